"""One record of the file that is being written, kept as text so that values keep their spelling.

A record is a group 0 and the tags up to the next one: an entity, a table entry, an object, or the
opening of a section. The whole header is one record, as it holds no further group 0.

>>> record = TextRecord.new([(0, "CIRCLE"), (40, "2.50")])
>>> record.change([(0, "CIRCLE"), (40, "2.50"), (39, "1.0")])
>>> record.tags, record.declared
([(0, 'CIRCLE'), (40, '2.50'), (39, '1.0')], frozenset({39}))
"""

from __future__ import annotations

import io
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ezdxf.entities import DXFEntity
from ezdxf.lldxf.tagwriter import TagWriter
from ezdxf.lldxf.types import TYPE_TABLE

from ...dxf.codes import COMMENT, code_line
from ...dxf.groups import Schema, Tag, parsed, split, values_by_key
from ...reading.tags.records import Concerned, Record
from ...writing.text import decoded

#: An MTEXT's text is any number of groups 3, and a last group 1.
_MTEXT_TEXT_CODES = (1, 3)


@dataclass(slots=True, eq=False)
class TextRecord:
    """A record's text, with its link to the source and to ezdxf's document.

    There are two ways to edit it. `change` declares what it alters, and the check then expects
    exactly that. Setting `tags` or `text` declares nothing: it is for giving the same content
    another form, and the check judges each difference that results.
    """

    #: The value of its group 0, such as "LINE".
    keyword: str
    #: Its lines, joined by line feeds: a group code, its value, and so on.
    text: str
    #: Its index among the source's records, or None if it is new.
    number: int | None = None
    #: The group codes and header variables that were declared as changed, or None.
    declared: Concerned | None = None
    #: What ezdxf made of it, or None if it was not loaded. ezdxf may have destroyed it since.
    entity: DXFEntity | None = None
    #: The text that was split last, and its schema.
    _last_split: tuple[str, Schema] | None = None

    @classmethod
    def of(cls, record: Record, encoding: str) -> TextRecord:
        """Return one of the reader's records, with its repairs. This takes over its text."""
        if record.written is None:  # the reader added it
            lines = "".join(tag.dxfstr() for tag in record)
            return cls.new(parsed(lines.removesuffix("\n")))
        number, data = record.written
        record.written = None  # or the file would be in memory twice
        own = cls(record.keyword, decoded(data, encoding), number, record.repaired)
        if record.repaired is not None:
            own.tags = list(_repaired_tags(record, own.tags))
        return own

    @classmethod
    def new(cls, tags: Sequence[Tag]) -> TextRecord:
        """Return a record that the source lacks."""
        _, keyword = tags[0]
        return cls(keyword, "\n".join(f"{code_line(code)}\n{value}" for code, value in tags))

    @property
    def loaded_entity(self) -> DXFEntity:
        """The entity of a record that is known to have one."""
        assert self.entity is not None, f"the {self.keyword} was not loaded"
        return self.entity

    @property
    def live_entity(self) -> DXFEntity | None:
        """The entity, or None if there is none or ezdxf has destroyed it."""
        entity = self.entity
        return entity if entity is not None and entity.is_alive else None

    @property
    def tags(self) -> list[Tag]:
        """A new list of its tags. On setting them, a group code keeps the source's padding."""
        return parsed(self.text)

    @tags.setter
    def tags(self, tags: Sequence[Tag]) -> None:
        own_lines = {int(line): line for line in dict.fromkeys(self.text.split("\n")[::2])}
        lines = [f"{own_lines.get(code) or code_line(code)}\n{value}" for code, value in tags]
        self.text = "\n".join(lines)

    @property
    def schema(self) -> Schema:
        """What each of its groups means."""
        schema, _ = self.split()
        return schema

    def split(self) -> tuple[Schema, list[str]]:
        """Return its schema, and a new list of its values."""
        if self._last_split is not None and self._last_split[0] is self.text:
            return self._last_split[1], self.text.split("\n")[1::2]
        schema, values = split(self.text)
        self._last_split = (self.text, schema)
        return schema, values

    def set_values(self, values: Sequence[str]) -> None:
        """Replace all values and keep the group codes, without declaring a change."""
        lines = self.text.split("\n")
        lines[1::2] = values
        self.text = "\n".join(lines)

    def change(self, tags: Sequence[Tag]) -> None:
        """Replace the tags, and declare each group or header variable whose values differ."""
        old = values_by_key(self.tags)
        new = values_by_key(tags)
        changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
        if changed:
            self.declare(key.part if key.part.startswith("$") else key.code for key in changed)
            self.tags = tags

    def declare(self, codes_or_variables: Iterable[int | str]) -> None:
        """Add group codes, or names of header variables, to those that are declared as changed."""
        self.declared = frozenset(codes_or_variables).union(self.declared or ())


def exported(
    export: Callable[[TagWriter], object], version: str, *, with_defaults: bool = True
) -> list[TextRecord]:
    """Return the records that one of ezdxf's `export_dxf` methods writes.

    Without `with_defaults`, ezdxf leaves out an optional attribute that is set to its default.
    """
    stream = io.StringIO()
    writer = TagWriter(stream, version)
    writer.force_optional = with_defaults
    export(writer)
    text = stream.getvalue()
    if not text:
        return []
    records: list[list[Tag]] = []
    for code, value in parsed(text.removesuffix("\n")):
        if code == 0:
            records.append([])
        records[-1].append((code, value))
    return list(map(TextRecord.new, records))


def value_tags(code: int, value: str | float | Iterable[float]) -> list[Tag]:
    """Return the tags of a text, a number or a point.

    >>> value_tags(10, (1, 2))
    [(10, '1.0'), (20, '2.0')]
    """
    if isinstance(value, str | int | float):
        return [(code, str(value))]
    return [(code + 10 * axis, str(float(number))) for axis, number in enumerate(value)]


def _repaired_tags(record: Record, written: list[Tag]) -> Iterator[Tag]:
    """Yield the tags of a record that the reader repaired. `written` are those in the file.

    A number that the file has too is spelled as it is there. Comments move to the end.
    """
    spellings = _number_spellings(written)
    # For ezdxf's sake the reader has joined these, so they are taken from the file.
    text_pieces = {
        code: iter([value for each, value in written if each == code]) for code in _MTEXT_TEXT_CODES
    }
    for tag in record:
        if record.keyword == "MTEXT" and tag.code in text_pieces:
            yield tag.code, next(text_pieces[tag.code])
        elif isinstance(tag.value, bytes):
            yield tag.code, tag.value.hex().upper()
        else:
            for code, text in value_tags(tag.code, tag.value):
                unused = spellings.get((code, float(text))) if code in TYPE_TABLE else None
                yield code, unused.popleft() if unused else text
    yield from ((code, value) for code, value in written if code == COMMENT)


def _number_spellings(tags: Iterable[Tag]) -> dict[tuple[int, float], deque[str]]:
    """Return the texts of the numbers in their order, by group code and value."""
    spellings = defaultdict[tuple[int, float], deque[str]](deque)
    for code, text in tags:
        if code in TYPE_TABLE:
            try:
                spellings[code, float(text)].append(text)
            except ValueError:  # such as a decimal comma
                continue
    return spellings
