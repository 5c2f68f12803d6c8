"""Reads the records of a file from its bytes, and finds each one's twin in another file.

A record's *twin* is the record of the written file that stands for it. This reader is the check's
own: it repairs nothing and does without ezdxf, so a fault in either cannot hide itself.
"""

from __future__ import annotations

import io
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ezdxf.sections.tables import TABLENAMES

from ...dxf.codes import COMMENT, GRAPHIC_SECTIONS, handle_code
from ...dxf.groups import Key, Schema, find_schema, split
from ...reading.tags.records import joined
from ...reading.tags.repair_log import RepairLog
from ...reading.tags.source import open_source
from ...writing.text import decoded

#: Records that only end something. They are not compared unless they have further tags: ezdxf
#: will not open a file that lacks one.
TERMINATORS = ("ENDSEC", "ENDTAB", "EOF")
#: Records that are paired by their name even if they have a group 5.
KNOWN_BY_NAME = ("SECTION", "TABLE", "CLASS")
_NAMED = frozenset((*KNOWN_BY_NAME, "BLOCK", *TABLENAMES))


class FileRecord(NamedTuple):
    """A record as it stands in a file's bytes."""

    #: Its index among the file's records.
    number: int
    #: Its line or, in a binary file, its byte.
    start: int
    #: The name of the section that holds it.
    section: str
    keyword: str
    schema: Schema
    #: One for each tag, as it is written.
    values: list[str]
    #: Empty if it has none, or is known by its name.
    handle: str
    #: In upper case: its own name in group 2, or for an entity the name of its block, if any.
    name: str

    def values_of(self, key: Key) -> list[str]:
        """Return the values of all its tags with a key, in order."""
        return [self.values[at] for at in self.schema.places.get(key, ())]

    @property
    def is_graphic(self) -> bool:
        """Whether it is an entity, or the BLOCK or ENDBLK around some."""
        return self.section in GRAPHIC_SECTIONS and self.keyword != "SECTION"

    def changed_to(self, text: str) -> FileRecord:
        """Return a record in the same place, with the tags in `text`."""
        schema, values = split(text)
        code = handle_code(schema.keyword)
        has_handle = schema.keyword not in KNOWN_BY_NAME and code in schema.codes
        handle = values[schema.codes.index(code)] if has_handle else ""
        return self._replace(keyword=schema.keyword, schema=schema, values=values, handle=handle)


def file_records(data: bytes, encoding: str, log: RepairLog) -> Iterator[FileRecord]:
    """Yield a file's records, but for bare terminators. `log` learns what `start` counts."""
    section = ""
    open_blocks = [""]  # a stack of names, since an ENDBLK may be missing
    raw_records = open_source(io.BytesIO(data), log).records
    for number, (start, codes, values, labels) in enumerate(raw_records):
        keyword = values[0].strip().upper().decode("latin-1")
        if keyword == "ENDSEC":
            section = ""
            open_blocks = [""]
        if keyword in TERMINATORS and {0, COMMENT}.issuperset(codes):
            continue

        name = open_blocks[-1]
        if keyword in _NAMED:
            name = _first(2, codes, values).decode(encoding, "replace").strip().upper()
        if keyword == "SECTION":
            section = name
            open_blocks = [""]
        elif keyword == "BLOCK":
            open_blocks.append(name)
        elif keyword == "ENDBLK" and len(open_blocks) > 1:
            open_blocks.pop()

        handle = ""
        if keyword not in KNOWN_BY_NAME:
            handle = _first(handle_code(keyword), codes, values).decode("latin-1")
        lines = b"\n".join(values)
        if lines.isascii():  # as most are, and then the encoding does not matter
            texts = lines.decode("ascii").split("\n")
            schema = find_schema(tuple(codes), texts)
        else:
            schema, texts = split(decoded(joined(codes, values, labels), encoding))
        yield FileRecord(number, start, section, keyword, schema, texts, handle, name)


def _first(code: int, codes: list[int], values: list[bytes]) -> bytes:
    return values[codes.index(code)] if code in codes else b""


class Twins:
    """The written file's records that have not been paired yet.

    Most come in the source's order. So they are read only as far as needed, and those that are
    passed over wait until they are asked for.
    """

    def __init__(self, records: Iterable[FileRecord]) -> None:
        self._unread = iter(records)
        self._waiting: defaultdict[tuple[str, ...], deque[FileRecord]] = defaultdict(deque)

    def take(self, source: FileRecord) -> FileRecord | None:
        """Remove and return the first record with the identity of `source`, or return None."""
        identity = _identity(source)
        if waiting := self._waiting.get(identity):
            return waiting.popleft()
        for record in self._unread:
            if _identity(record) == identity:
                return record
            self._waiting[_identity(record)].append(record)
        return None

    def rest(self) -> list[FileRecord]:
        """Return those that no one took, in the file's order."""
        passed_over = [record for waiting in self._waiting.values() for record in waiting]
        return sorted([*passed_over, *self._unread], key=lambda record: record.number)


def _identity(record: FileRecord) -> tuple[str, ...]:
    """Return what twins share: the type, and the handle or else the name, block or section."""
    if record.handle:
        return record.keyword, record.handle
    return record.keyword, "", record.name or record.section
