"""From a stream to repaired records: all of reading that does not need ezdxf's document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain
from typing import IO, NamedTuple

from ezdxf.lldxf.const import DXF12

from ..dxf.codes import ENTITY_SECTIONS, LINE_3D, REPEAT
from ..dxf.versions import is_r12_or_older
from ..entity.provenance import Origin
from ..support.notes import NoteKind
from .legacy.obsolete import EntityCounter
from .repairs.blocks import repair_blocks
from .repairs.counts import repair_counts
from .repairs.entities import repair_entity
from .repairs.handles import repair_handles
from .repairs.header import Header
from .repairs.markers import version_to_load
from .repairs.ranges import repair_ranges
from .repairs.structure import Structure, split_sections
from .repairs.tables import repair_dictionaries, repair_tables
from .tags import codepages
from .tags.compiler import Compiler
from .tags.repair_log import RepairLog
from .tags.source import Source, open_source

_WRONG_ENCODING = NoteKind("the file is not encoded in {encoding}")

#: Of records that share a handle, the one in the earlier of these sections keeps it. Objects and
#: table entries come first, because pointers lead to them.
_SECTIONS_BY_CLAIM_TO_HANDLES = ("OBJECTS", "TABLES", "CLASSES", "BLOCKS", "ENTITIES")


class Encodings(NamedTuple):
    """How a file's text is encoded, and how a copy's could be. Each is the name of a codec."""

    #: The one in which it was read.
    read: str
    #: The one of ezdxf's code pages that holds most of the text.
    best_page: str
    #: The one that the header names, if that is usable.
    named: str | None
    #: Whether all of the text is ASCII, so that none of these matters.
    is_ascii: bool


@dataclass
class ParsedFile:
    """A file's repaired records, and all that was found out about it on the way."""

    source: Source
    log: RepairLog
    #: The records. Loading replaces those of the `ENTITY_SECTIONS` by their entities, in place.
    structure: Structure
    header: Header
    encodings: Encodings
    #: What its document will know of it. Loading completes this.
    origin: Origin
    #: The version to load it as, which may be newer than the one that it declares.
    version: str
    #: The first handle above all that are in use.
    free_handle: str
    #: How many entities of each type the document must have, counted from the records.
    census: Counter[str]


def parse_file(
    stream: IO[bytes],
    name: str,
    encoding: str | None,
    *,
    keeps_text: bool = False,
    oldest: str = DXF12,
) -> ParsedFile:
    """Return a file's records, repaired so that ezdxf can load them, or raise `ReadError`.

    `name` is the file's name in messages, and `encoding` the user's choice, if any. With
    `keeps_text`, each record also remembers how it was written. A file that is older than
    `oldest` is repaired to be loaded as that version.
    """
    if encoding is not None:
        encoding = codepages.checked_encoding(encoding)
    log = RepairLog(name)

    # Split it into records and sections.
    source = open_source(stream, log)
    compiler = Compiler(log, keeps_text)
    structure = split_sections(compiler.records(source.records), log)
    header = Header(structure.section("HEADER"), log)
    origin = Origin(header.version())

    # Decode its text, as the repairs compare names.
    texts = compiler.tag_makers.undecoded_texts()
    codepage = header.text("$DWGCODEPAGE")
    encoding = _stated_encoding(encoding, source, log)
    encodings = _encodings(texts, encoding, origin.version, codepage, log)
    compiler.tag_makers.decode(encodings.read)

    # Repair numbers, while each record still has the tags that its pattern says.
    sections = structure.sections
    for name in ENTITY_SECTIONS:
        repair_counts(sections.get(name, ()), origin.version or DXF12, log)
    repair_counts(structure.strays, origin.version or DXF12, log)
    repair_ranges(sections, compiler.tag_makers, log)

    # Repair what holds the drawing together.
    blocks, entities = repair_blocks(structure, log)
    graphics = [*sections.get("BLOCKS", ())[1:], *entities]
    version = max(version_to_load(origin.version, graphics), oldest)
    repair_tables(structure.section("TABLES"), [block.head for block in blocks], version, log)
    claimants = chain(*(sections.get(each, ()) for each in _SECTIONS_BY_CLAIM_TO_HANDLES))
    free_handles = repair_handles(claimants, header.text("$HANDSEED") or "", log)
    repair_dictionaries(sections.get("OBJECTS", []), free_handles, log)

    # Repair each entity.
    is_old_file = is_r12_or_older(origin.version)
    for record in graphics:
        if record.keyword == LINE_3D:
            origin.converted[LINE_3D] += 1
        repair_entity(record, is_old_file, version, log)

    # Count them, so that loading can show that it lost none.
    counter = EntityCounter(log)
    counter.count(entities)
    for block in blocks:
        counter.count(block.entities)
    if counter.arrays:
        origin.converted[REPEAT] = counter.arrays

    return ParsedFile(
        source=source,
        log=log,
        structure=structure,
        header=header,
        encodings=encodings,
        origin=origin,
        version=version,
        free_handle=next(free_handles),
        census=counter.entities,
    )


def _stated_encoding(given: str | None, source: Source, log: RepairLog) -> str | None:
    """Return the encoding that overrides the header, if there is one.

    The user's choice wins over a byte-order mark, but not over UTF-16 or UTF-32.
    """
    if given is None or source.was_transcoded:
        return source.marked_encoding
    if not codepages.is_ascii_compatible(given):
        raise log.error(_WRONG_ENCODING, 1, encoding=given)
    return given


def _encodings(
    texts: Collection[bytes],
    stated: str | None,
    version: str | None,
    codepage: str | None,
    log: RepairLog,
) -> Encodings:
    """Return the encodings of a file whose values that are not ASCII are `texts`."""
    read = stated or codepages.choose_encoding(texts, version, codepage, log)
    codepages.note_lost_characters(texts, read, log)
    named = codepages.codepage_encoding(codepage) if codepage else None
    return Encodings(read, codepages.best_page(texts, read, named), named, is_ascii=not texts)
