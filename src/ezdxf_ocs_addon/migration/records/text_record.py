"""One record of the file that is being written, as text: each value keeps its spelling."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ezdxf.lldxf.tagwriter import TagWriter
from ezdxf.lldxf.types import TYPE_TABLE

from ...dxf.codes import COMMENT
from ...dxf.groups import Schema, Tag, parsed, split, values_by_key
from ...entity.storage.access import Entity
from ...reading.tags.records import Concerned, Record, label
from ...writing.text import decoded


@dataclass(slots=True, eq=False)
class TextRecord:
    keyword: str
    #: Its lines, joined by line feeds.
    text: str
    #: Its rank among the source's records; None if it is new.
    number: int | None = None
    #: What a repair or conversion has changed in it; None if there was none.
    declared: Concerned | None = None
    #: What ezdxf made of it.
    entity: Entity = None
    #: The text that was split last, and its schema.
    _known: tuple[str, Schema] | None = None

    @classmethod
    def of(cls, record: Record, encoding: str) -> TextRecord:
        if record.written is None:
            return cls.new(parsed("".join(tag.dxfstr() for tag in record)[:-1]))
        (number, text), record.written = record.written, None  # or it would be held twice
        own = cls(record.keyword, decoded(text, encoding), number, record.repaired)
        if record.repaired is not None:
            own.tags = list(_as_mended(record, own.tags))
        return own

    @classmethod
    def new(cls, tags: Sequence[Tag]) -> TextRecord:
        return cls(tags[0][1], "\n".join(f"{label(code)}\n{value}" for code, value in tags))

    @property
    def tags(self) -> list[Tag]:
        return parsed(self.text)

    @tags.setter
    def tags(self, tags: Sequence[Tag]) -> None:
        labels = {int(line): line for line in dict.fromkeys(self.text.split("\n")[::2])}
        lines = [f"{labels.get(code) or label(code)}\n{value}" for code, value in tags]
        self.text = "\n".join(lines)

    def split(self) -> tuple[Schema, list[str]]:
        if self._known is not None and self._known[0] is self.text:
            return self._known[1], self.text.split("\n")[1::2]
        schema, values = split(self.text)
        self._known = self.text, schema
        return schema, values

    def set_values(self, values: Sequence[str]) -> None:
        lines = self.text.split("\n")
        lines[1::2] = values
        self.text = "\n".join(lines)

    def change(self, tags: Sequence[Tag]) -> None:
        """Take new tags as a change that the report declares, not as the same in another form."""
        old, new = values_by_key(self.tags), values_by_key(tags)
        changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
        if changed:
            concerned = (key.part if key.part.startswith("$") else key.code for key in changed)
            self.declared = frozenset(concerned).union(self.declared or ())
            self.tags = tags


def exported(
    export: Callable[[Any], object], version: str, *, zeros: bool = True
) -> list[TextRecord]:
    """Return what one of ezdxf's `export_dxf` methods writes; with `zeros`, set defaults too."""
    stream = io.StringIO()
    writer = TagWriter(stream, version)
    writer.force_optional = zeros
    export(writer)
    records: list[list[Tag]] = []
    for tag in parsed(stream.getvalue()[:-1]) if stream.tell() else ():
        if tag[0] == 0:
            records.append([])
        records[-1].append(tag)
    return list(map(TextRecord.new, records))


def spelled(code: int, value: Any) -> list[Tag]:
    """Return the tags of a number, a text or a point."""
    if isinstance(value, str | int | float):
        return [(code, str(value))]
    return [(code + 10 * axis, str(float(number))) for axis, number in enumerate(value)]


def _as_mended(record: Record, written: list[Tag]) -> Iterator[Tag]:
    """Yield the record's tags, each spelled as in the file if the file has it."""
    spellings = dict(_by_value(written))
    # For ezdxf's sake, the reader has joined these.
    chunks = {code: iter([v for c, v in written if c == code]) for code in (1, 3)}
    for tag in record:
        if record.keyword == "MTEXT" and tag.code in chunks:
            yield tag.code, next(chunks[tag.code])
        elif isinstance(tag.value, bytes):
            yield tag.code, tag.value.hex().upper()
        else:
            for code, text in spelled(tag.code, tag.value):
                yield code, spellings.get((code, float(text)), text) if code in TYPE_TABLE else text
    yield from (tag for tag in written if tag[0] == COMMENT)


def _by_value(tags: Iterable[Tag]) -> Iterator[tuple[tuple[int, float], str]]:
    for code, text in tags:
        if code in TYPE_TABLE:
            try:
                yield (code, float(text)), text
            except ValueError:  # such as a decimal comma
                continue
