"""Reads a DXF file of any release."""

from __future__ import annotations

import os
from collections import Counter
from itertools import chain
from typing import IO, Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFTagStorage, LWPolyline, Polyline
from ezdxf.lldxf.const import DXF12, DXFError
from ezdxf.lldxf.types import DXFTag

from ..drawing.spaces import census
from ..entity.provenance import Origin, set_origin
from ..support.wording import tally
from .legacy import versions
from .legacy.elevation import settle_polyline
from .legacy.obsolete import Census, expand_arrays
from .loading import ENTITY_SECTIONS, load_document
from .repairs.entities import mend_entity
from .repairs.handles import handle_number, mend_handles
from .repairs.header import Header
from .repairs.markers import keep_unmarked_tags, oldest_version
from .repairs.structure import GRAPHIC_SECTIONS, split_blocks, split_sections
from .repairs.tables import mend_tables
from .tags import codepages
from .tags.compiler import Compiler
from .tags.journal import Journal, Unit
from .tags.records import LINE_3D, REPEAT, new_record
from .tags.source import open_source


def readfile(path: str | os.PathLike[str], *, encoding: str | None = None) -> Drawing:
    """Read a DXF file of any release, ASCII or binary, into an ordinary ezdxf document.

    Heights in group 38 end up in z, and obsolete entities become current ones. `audit` lists
    all that was converted, repaired or guessed. `encoding` overrides the file's code page.

    Raises `ReadError` if the file cannot be read without a guess, `OSError` if not at all.
    """
    filename = os.fspath(path)
    with open(filename, "rb") as stream:
        doc = _read(stream, encoding, Journal(filename))
    doc.filename = filename
    return doc


def read(binary_stream: IO[bytes], *, encoding: str | None = None) -> Drawing:
    r"""Do what `readfile` does, for a stream of bytes.

    >>> import io
    >>> tags = "0 SECTION 2 ENTITIES 0 POINT 38 7 10 1 20 2 0 ENDSEC 0 EOF"
    >>> doc = read(io.BytesIO(tags.replace(" ", "\n").encode()))
    >>> doc.modelspace()[0].dxf.location
    Vec3(1.0, 2.0, 7.0)
    """
    name = getattr(binary_stream, "name", None)
    return _read(binary_stream, encoding, Journal(name if isinstance(name, str) else "<stream>"))


class _File(NamedTuple):
    #: Records at first, and entities once they are loaded.
    sections: dict[str, list[Any]]
    header: Header
    origin: Origin
    saving_encoding: str


def _read(stream: IO[bytes], encoding: str | None, journal: Journal) -> Drawing:
    file = _parse(stream, encoding, journal)
    _mend(file, journal)
    doc, starts = load_document(file.sections, file.header, journal)
    if journal.unit is not Unit.BYTE:
        file.origin.lines = starts
    _finish(doc, file, journal)
    if lost := file.origin.census - census(doc):
        raise journal.error(f"ezdxf would lose {tally(lost)} on loading this file", 1)
    file.origin.remarks = journal.remarks()
    return doc


def _parse(stream: IO[bytes], encoding: str | None, journal: Journal) -> _File:
    encoding = None if encoding is None else codepages.checked_encoding(encoding)
    source, compiler = open_source(stream, journal), Compiler(journal)
    sections = split_sections(compiler.records(source.records), journal)
    sections.pop("THUMBNAILIMAGE", None)  # as ezdxf does
    header = Header(sections.get("HEADER"), journal)
    sections["HEADER"] = [header.record]
    version, codepage = header.version(), header.text("$DWGCODEPAGE")

    texts = compiler.undecoded_texts()
    if source.was_transcoded or encoding is None:
        encoding = source.marked_encoding
    elif not codepages.is_ascii_compatible(encoding):
        raise journal.error(f"the file is not encoded in {encoding}", 1)
    encoding = encoding or codepages.choose_encoding(
        texts, versions.text_era(version), codepage, journal
    )
    codepages.note_undecodable(texts, encoding, journal)
    compiler.decode(encoding)
    saving_encoding = codepages.saving_encoding(texts, encoding, codepage)
    return _File(sections, header, Origin(version), saving_encoding)


def _mend(file: _File, journal: Journal) -> None:
    sections, header, origin, _ = file
    is_old = versions.is_r12_or_older(origin.version)
    blocks, entities = split_blocks(sections, journal)
    tables = sections.get("TABLES") or [new_record("SECTION", 1, DXFTag(2, "TABLES"))]
    sections["TABLES"] = mend_tables(tables, [block.head for block in blocks], is_old, journal)
    for name in GRAPHIC_SECTIONS:
        sections[name] = [new_record("SECTION", 1, DXFTag(2, name))]
    sections["ENTITIES"] += entities
    for block in blocks:
        end = block.end or new_record("ENDBLK", block.head.start)
        sections["BLOCKS"] += [block.head, *block.entities, end]

    highest = mend_handles(chain(*(sections.get(name, ()) for name in ENTITY_SECTIONS)), journal)
    seed = max(handle_number(header.text("$HANDSEED") or ""), highest + 1)
    header.set_text("$HANDSEED", 5, f"{seed:X}")

    for record in chain(sections["BLOCKS"], entities):
        if record.keyword == LINE_3D:
            origin.converted[LINE_3D] += 1
        mend_entity(record, is_old, journal)

    counter = Census(journal)
    for records in (entities, *(block.entities for block in blocks)):
        counter.count(records)
    origin.census = counter.entities
    origin.converted += Counter({REPEAT: counter.arrays})
    header.set_text("$ACADVER", 1, _version_to_load(origin, journal))


def _version_to_load(origin: Origin, journal: Journal) -> str:
    """An old file with newer entities is raised, or saving it would drop them."""
    version = versions.loadable(origin.version)
    newer = {name: count for name, count in origin.census.items() if oldest_version(name) > DXF12}
    if version == DXF12 and newer:
        version = max(map(oldest_version, newer))
        release = versions.release_name(version)
        journal.note(f"the document was raised to {release} for {tally(newer)}")
    return version


def _finish(doc: Drawing, file: _File, journal: Journal) -> None:
    sections, origin = file.sections, file.origin
    doc.encoding = file.saving_encoding
    for entity in chain(sections["BLOCKS"], sections["ENTITIES"]):
        if isinstance(entity, Polyline):
            settle_polyline(entity)
        elif type(entity) is DXFTagStorage:
            keep_unmarked_tags(entity)
        elif isinstance(entity, LWPolyline) and not entity.is_alive:
            origin.census["LWPOLYLINE"] -= 1
            journal.note("ezdxf replaced the LWPOLYLINE around an MTEXT by its frame flag")
    heads = {entity for entity in sections["BLOCKS"] if entity.DXFTYPE == "BLOCK"}
    origin.added_blocks = {
        block.name
        for block in doc.blocks
        if block.block not in heads and len(block) and not block.is_any_layout
    }
    if origin.converted[REPEAT]:
        try:
            for block in doc.blocks:
                expand_arrays(block)
        except (DXFError, ArithmeticError) as error:
            raise journal.error(f"a REPEAT array cannot be expanded: {error}", 1) from error
    if any(table.head.dxf.handle is None for table in doc.tables.tables()):
        doc.tables.create_table_handles()
    doc._loaded_dxfversion = origin.version or DXF12
    set_origin(doc, origin)
