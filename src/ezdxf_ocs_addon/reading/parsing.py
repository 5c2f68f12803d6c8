"""From a stream to repaired records: all of reading that does not need ezdxf's document."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import IO, NamedTuple

from ezdxf.lldxf.const import DXF12

from ..dxf import versions
from ..dxf.codes import LINE_3D, REPEAT
from ..entity.provenance import Origin
from .legacy.obsolete import Census
from .repairs.entities import repair_entity
from .repairs.handles import repair_handles
from .repairs.header import Header
from .repairs.markers import version_to_load
from .repairs.objects import repair_objects
from .repairs.structure import Structure, repair_blocks, split_sections
from .repairs.tables import repair_tables
from .tags import codepages
from .tags.compiler import Compiler
from .tags.repair_log import RepairLog
from .tags.source import Source, open_source

#: Pointers lead to objects and table entries, so these have the first claim to a handle.
_CLAIMS = ("OBJECTS", "TABLES", "CLASSES", "BLOCKS", "ENTITIES")


class Encodings(NamedTuple):
    #: That of the file.
    read: str
    #: The one of ezdxf's code pages that holds most of the text.
    best_page: str
    #: The one that the header names.
    named: str | None
    is_ascii: bool


@dataclass
class ParsedFile:
    source: Source
    log: RepairLog
    structure: Structure
    header: Header
    encodings: Encodings
    origin: Origin
    #: The version to load it as, which may be newer than the one that it declares.
    version: str
    free_handle: str
    #: Entities by type, counted from the records.
    census: Counter[str]


def parse_file(
    stream: IO[bytes],
    name: str,
    encoding: str | None,
    *,
    keeps_text: bool = False,
    oldest: str = DXF12,
) -> ParsedFile:
    """With `keeps_text`, each record also remembers how it was written.

    A file that is older than `oldest` is repaired to be loaded as that version.
    """
    encoding = None if encoding is None else codepages.checked_encoding(encoding)
    log = RepairLog(name)
    source, compiler = open_source(stream, log), Compiler(log, keeps_text)
    structure = split_sections(compiler.records(source.records), log)
    header = Header(structure.section("HEADER"), log)
    origin = Origin(header.version())
    encodings = _encodings(compiler.undecoded_texts(), encoding, source, header, log)
    compiler.decode(encodings.read)

    blocks, entities = repair_blocks(structure, log)
    graphics = [*structure.sections.get("BLOCKS", ())[1:], *entities]
    version = max(version_to_load(origin.version, graphics), oldest)
    repair_tables(structure.section("TABLES"), [block.head for block in blocks], version, log)
    claimants = chain(*(structure.sections.get(name, ()) for name in _CLAIMS))
    free_handles = repair_handles(claimants, header.text("$HANDSEED") or "", log)
    repair_objects(structure.sections.get("OBJECTS", []), free_handles, log)

    is_old = versions.is_r12_or_older(origin.version)
    for record in graphics:
        if record.keyword == LINE_3D:
            origin.converted[LINE_3D] += 1
        repair_entity(record, is_old, version, log)
    census = Census(log)
    for records in (entities, *(block.entities for block in blocks)):
        census.count(records)
    origin.converted += Counter({REPEAT: census.arrays})
    free = next(free_handles)
    return ParsedFile(
        source, log, structure, header, encodings, origin, version, free, census.entities
    )


def _encodings(
    texts: set[bytes], given: str | None, source: Source, header: Header, log: RepairLog
) -> Encodings:
    codepage = header.text("$DWGCODEPAGE")
    if source.was_transcoded or given is None:
        given = source.marked_encoding
    elif not codepages.is_ascii_compatible(given):
        raise log.error(f"the file is not encoded in {given}", 1)
    era = codepages.text_era(header.version())
    encoding = given or codepages.choose_encoding(texts, era, codepage, log)
    codepages.note_undecodable(texts, encoding, log)
    named = codepages.codepage_encoding(codepage) if codepage else None
    return Encodings(encoding, codepages.best_page(texts, encoding, named), named, not texts)
