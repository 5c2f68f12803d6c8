"""Reads a DXF file of any release."""

from __future__ import annotations

import os
from collections import Counter
from itertools import chain
from typing import IO, Any

from ezdxf.document import Drawing
from ezdxf.entities import DXFTagStorage, LWPolyline, Polyline
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import DXFTag

from ..errors import OCSError
from ..provenance import NO_HISTORY, History, Origin, set_history, set_origin
from ..walking import census
from ..wording import tally
from . import codepages, versions
from .bypass import plain_ezdxf
from .elevation import settle_polyline
from .entities import mend_entity
from .handles import handle_number, mend_handles
from .header import Header
from .journal import Journal, Unit
from .markers import keep_unmarked_tags, oldest_version
from .obsolete import LINE_3D, REPEAT, Census, expand_arrays
from .records import Compiler, Record, new_record
from .source import open_source
from .structure import split_blocks, split_sections
from .tables import mend_tables

# The sections that ezdxf turns into entities, in its order.
_LOADED = ("TABLES", "CLASSES", "ENTITIES", "BLOCKS", "OBJECTS")


def readfile(path: str | os.PathLike[str], *, encoding: str | None = None) -> Drawing:
    """Read a DXF file of any release, ASCII or binary, into an ordinary ezdxf document.

    Heights in group 38 end up in z, and obsolete entities become current ones. `audit` lists
    all that was converted, repaired or guessed. `encoding` overrides the file's code page.

    Raises `ReadError` if the file cannot be read without a guess, `OSError` if not at all.
    """
    filename = os.fspath(path)
    with open(filename, "rb") as stream:
        doc = _Loader(filename).load(stream, encoding)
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
    return _Loader(name if isinstance(name, str) else "<stream>").load(binary_stream, encoding)


class _Loader:
    def __init__(self, filename: str) -> None:
        self._journal = Journal(filename)
        #: ezdxf replaces each record by its entity, in place.
        self._sections: dict[str, list[Any]] = {}
        #: By section, and position from its end: ezdxf removes some sections' first records.
        self._histories: list[tuple[str, int, History]] = []
        self._lines: list[tuple[str, int, int]] = []

    def load(self, stream: IO[bytes], encoding: str | None) -> Drawing:
        header, version, saving_encoding = self._read_records(stream, encoding)
        origin = Origin(version)
        self._mend(header, origin)
        doc = Drawing()
        try:
            with plain_ezdxf():
                doc._load_section_dict(self._sections)
            self._finish(doc, origin)
        except (MemoryError, Warning):
            raise
        except Exception as error:  # ezdxf answers bad content with errors of many classes
            raise self._failure(error) from error
        doc.encoding = saving_encoding
        origin.remarks = self._journal.remarks()
        set_origin(doc, origin)
        self._require_all_entities(doc, origin)
        return doc

    def _read_records(
        self, stream: IO[bytes], encoding: str | None
    ) -> tuple[Header, str | None, str]:
        journal = self._journal
        encoding = None if encoding is None else codepages.checked_encoding(encoding)
        source, compiler = open_source(stream, journal), Compiler(journal)
        self._sections = split_sections(compiler.records(source.records), journal)
        self._sections.pop("THUMBNAILIMAGE", None)  # as ezdxf does
        header = Header(self._sections.get("HEADER"), journal)
        self._sections["HEADER"] = [header.record]
        version, codepage = header.version(), header.text("$DWGCODEPAGE")

        texts = compiler.undecoded_texts()
        if source.was_transcoded or encoding is None:
            encoding = source.marked_encoding
        elif not codepages.is_ascii_compatible(encoding):
            raise journal.error(f"the file is not encoded in {encoding}", 1)
        encoding = encoding or codepages.choose_encoding(texts, version, codepage, journal)
        codepages.note_undecodable(texts, encoding, journal)
        compiler.decode(encoding)
        return header, version, codepages.saving_encoding(texts, encoding, codepage)

    def _mend(self, header: Header, origin: Origin) -> None:
        journal, sections = self._journal, self._sections
        is_old = versions.is_r12_or_older(origin.version)
        if "TABLES" in sections:
            sections["TABLES"] = mend_tables(sections["TABLES"], is_old, journal)
        blocks, entities = split_blocks(sections, journal)
        for name in ("BLOCKS", "ENTITIES"):
            sections[name] = [new_record("SECTION", 1, DXFTag(2, name))]
        sections["ENTITIES"] += entities
        for block in blocks:
            end = block.end or new_record("ENDBLK", block.head.start)
            sections["BLOCKS"] += [block.head, *block.entities, end]

        highest = mend_handles(chain(*(sections.get(name, ()) for name in _LOADED)), journal)
        if handle_number(header.text("$HANDSEED") or "") <= highest:
            header.set_text("$HANDSEED", 5, f"{highest + 1:X}")

        for name in ("BLOCKS", "ENTITIES"):
            for position, record in enumerate(sections[name], -len(sections[name])):
                if record.keyword == LINE_3D:
                    origin.converted[LINE_3D] += 1
                if (history := mend_entity(record, is_old, journal)) is not NO_HISTORY:
                    self._histories.append((name, position, history))
                if 5 not in record.shape.codes and record.keyword not in ("SECTION", "VERTEX"):
                    self._lines.append((name, position, record.start))

        counter = Census(journal)
        for records in (entities, *(block.entities for block in blocks)):
            counter.count(records)
        origin.census = counter.entities
        origin.converted += Counter({REPEAT: counter.arrays})
        header.set_text("$ACADVER", 1, self._version_to_load(origin))

    def _version_to_load(self, origin: Origin) -> str:
        """An old file with newer entities is raised, or saving it would drop them."""
        version = versions.loadable(origin.version)
        newer = {
            name: count for name, count in origin.census.items() if oldest_version(name) > DXF12
        }
        if version == DXF12 and newer:
            version = max(map(oldest_version, newer))
            self._journal.note(
                f"the document was raised to {versions.release_name(version)} for {tally(newer)}"
            )
        return version

    def _finish(self, doc: Drawing, origin: Origin) -> None:
        sections = self._sections
        for name, position, history in self._histories:
            set_history(sections[name][position], history)
        if self._journal.unit is not Unit.BYTE:
            for name, position, line in self._lines:
                if (entity := sections[name][position]).is_alive:
                    origin.lines[entity.dxf.handle] = line
        for entity in chain(sections["BLOCKS"], sections["ENTITIES"]):
            if isinstance(entity, Polyline) and self._histories:
                settle_polyline(entity)
            elif type(entity) is DXFTagStorage:
                keep_unmarked_tags(entity)
            elif isinstance(entity, LWPolyline) and not entity.is_alive:
                origin.census["LWPOLYLINE"] -= 1
                self._journal.note(
                    "ezdxf replaced the LWPOLYLINE around an MTEXT by its frame flag"
                )
        loaded = {entity for entity in sections["BLOCKS"] if entity.DXFTYPE == "BLOCK"}
        origin.added_blocks = {
            block.name
            for block in doc.blocks
            if block.block not in loaded and len(block) and not block.is_any_layout
        }
        if origin.converted[REPEAT]:
            for block in doc.blocks:
                expand_arrays(block)
        if any(table.head.dxf.handle is None for table in doc.tables.tables()):
            doc.tables.create_table_handles()
        doc._loaded_dxfversion = origin.version or DXF12

    def _require_all_entities(self, doc: Drawing, origin: Origin) -> None:
        if lost := origin.census - census(doc):
            raise self._journal.error(f"ezdxf would lose {tally(lost)} on loading this file", 1)

    def _failure(self, error: Exception) -> OCSError:
        records = chain(*(self._sections.get(name, ()) for name in _LOADED))
        record = next((item for item in records if isinstance(item, Record)), None)
        subject = "this file" if record is None else f"this {record.keyword}"
        cause = f"{subject} cannot be loaded: {type(error).__name__}: {error}"
        return self._journal.error(cause, 1 if record is None else record.start)
