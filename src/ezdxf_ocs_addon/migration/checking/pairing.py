"""Reads the records of two files from their bytes, and finds each one's twin."""

from __future__ import annotations

import io
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ezdxf.sections.tables import TABLENAMES

from ...dxf.codes import COMMENT, handle_code
from ...dxf.groups import Key, Schema, find_schema, split
from ...reading.repairs.structure import GRAPHIC_SECTIONS
from ...reading.tags.records import joined
from ...reading.tags.repair_log import RepairLog
from ...reading.tags.source import open_source
from ...writing.text import decoded

#: Bare, these hold nothing, and ezdxf will not open a file that lacks one.
PUNCTUATION = ("ENDSEC", "ENDTAB", "EOF")
KNOWN_BY_NAME = ("SECTION", "TABLE", "CLASS")


class FileRecord(NamedTuple):
    number: int
    #: Its line or, in a binary file, its byte.
    start: int
    section: str
    keyword: str
    schema: Schema
    values: list[str]
    handle: str
    #: Group 2 of a record that is known by it; for an entity, the name of its block.
    name: str

    def values_of(self, key: Key) -> list[str]:
        return [self.values[at] for at in self.schema.places.get(key, ())]

    @property
    def is_graphic(self) -> bool:
        return self.section in GRAPHIC_SECTIONS and self.keyword != "SECTION"

    def changed_to(self, text: str) -> FileRecord:
        schema, values = split(text)
        keyword, code = schema.keyword, handle_code(schema.keyword)
        has_handle = keyword not in KNOWN_BY_NAME and code in schema.codes
        handle = values[schema.codes.index(code)] if has_handle else ""
        return self._replace(keyword=keyword, schema=schema, values=values, handle=handle)


def file_records(data: bytes, encoding: str, log: RepairLog) -> Iterator[FileRecord]:
    """Nothing is mended or interpreted: the bytes are only split into tags."""
    section, blocks = "", [""]
    records = open_source(io.BytesIO(data), log).records
    for number, (start, codes, values, labels) in enumerate(records):
        keyword = values[0].strip().upper().decode("latin-1")
        if keyword == "ENDSEC":
            section, blocks = "", [""]
        if keyword in PUNCTUATION and {0, COMMENT}.issuperset(codes):
            continue
        name = blocks[-1]
        if keyword in KNOWN_BY_NAME or keyword == "BLOCK" or keyword in TABLENAMES:
            name = _first(2, codes, values).decode(encoding, "replace").strip().upper()
        if keyword == "SECTION":
            section, blocks = name, [""]
        elif keyword == "BLOCK":
            blocks.append(name)
        elif keyword == "ENDBLK" and len(blocks) > 1:
            blocks.pop()
        handle = b"" if keyword in KNOWN_BY_NAME else _first(handle_code(keyword), codes, values)
        if (lines := b"\n".join(values)).isascii():
            texts = lines.decode("ascii").split("\n")
            schema = find_schema(tuple(codes), texts)
        else:
            schema, texts = split(decoded(joined(codes, values, labels), encoding))
        yield FileRecord(
            number, start, section, keyword, schema, texts, handle.decode("latin-1"), name
        )


def _first(code: int, codes: list[int], values: list[bytes]) -> bytes:
    return values[codes.index(code)] if code in codes else b""


class Twins:
    """The target's records that have not been paired yet. Most come in the source's order."""

    def __init__(self, records: Iterable[FileRecord]) -> None:
        self._unread = iter(records)
        self._waiting: defaultdict[tuple[str, ...], deque[FileRecord]] = defaultdict(deque)

    def take(self, source: FileRecord) -> FileRecord | None:
        """Twins have one type and handle. Without a handle, they have one name and one rank."""
        key = _key(source)
        if waiting := self._waiting.get(key):
            return waiting.popleft()
        for record in self._unread:
            if _key(record) == key:
                return record
            self._waiting[_key(record)].append(record)
        return None

    def rest(self) -> list[FileRecord]:
        found = [record for waiting in self._waiting.values() for record in waiting]
        return sorted([*found, *self._unread], key=lambda record: record.number)


def _key(record: FileRecord) -> tuple[str, ...]:
    if record.handle:
        return record.keyword, record.handle
    return record.keyword, "", record.name or record.section
