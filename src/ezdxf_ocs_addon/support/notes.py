"""Notes: what the package has to tell a user, kept as data until it is shown.

A note has a kind, a place and values. Code selects, counts and groups notes by these, and
never by their words, so a message can be reworded without changing what happens. `str(note)`
is called only where a note reaches the user: in a report, an error or a terminal.

>>> GAP = NoteKind("{ends:counted open end} at most {gap:number} apart")
>>> note = GAP(ends=2, gap=0.1 + 0.2).at(file="part.dxf", position="line 12")
>>> note.kind == GAP, note["ends"]
(True, 2)
>>> print(note)
part.dxf, line 12: 2 open ends at most 0.3 apart

An error keeps its note, and users pickle errors with the results of a batch. So the three
classes here must stay loadable, and an error's values are plain data: numbers, text, paths,
other notes, and tuples or dicts of these.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

from .wording import counted, listing, number, point, tally


@dataclass(frozen=True)
class NoteKind:
    """One thing that can be said. Call it with the values, by name, to make a `Note`.

    `wording` is a template for `str.format`. A field may also have one of these formats:

    - `{gap:number}` and `{centre:point}`: rounded for reading
    - `{count:counted curve}` or `{count:counted entity/entities}`: "1 curve", "2 entities"
    - `{types:tally}`: a mapping, as "2 ARC, 1 LINE"
    - `{names:listing}`, or with a separator `{causes:listing; }`: the first ten of a sequence
    """

    wording: str

    def __call__(self, **values: object) -> Note:
        return Note(self, tuple(values.items()))


class Place(NamedTuple):
    """What a note is about. Either part may be unknown."""

    file: str | None = None
    #: Within the file, such as "line 12" or "Model[3] CIRCLE on layer 0, handle 2F".
    position: str | None = None

    def __str__(self) -> str:
        return ", ".join(part for part in self if part)


_NOWHERE = Place()


@dataclass(frozen=True)
class Note:
    """One remark, warning or refusal.

    A value may itself be a note, such as an optional piece of advice. A note that only
    introduces another, as "not migrated, as {cause}" does, calls that value `cause`.
    """

    kind: NoteKind
    values: tuple[tuple[str, Any], ...] = ()
    place: Place = _NOWHERE

    def __getitem__(self, name: str) -> Any:
        return dict(self.values)[name]

    def __str__(self) -> str:
        words = _FORMATTER.vformat(self.kind.wording, (), dict(self.values))
        return f"{self.place}: {words}" if any(self.place) else words

    def at(self, *, file: object = None, position: str | None = None) -> Note:
        """Return the note with a place. A part that is not given stays as it is."""
        name = self.place.file if file is None else str(file)
        return replace(self, place=Place(name, position or self.place.position))

    @property
    def cause(self) -> Note:
        """The note without its place, and without the notes that only introduce it."""
        inner = dict(self.values).get("cause")
        return inner.cause if isinstance(inner, Note) else replace(self, place=_NOWHERE)

    def with_paths(self, new_names: Mapping[str, str]) -> Note:
        """Return the note with files renamed, in its place and in the values that are paths."""

        def renamed(value: object) -> object:
            if isinstance(value, Note):
                return value.with_paths(new_names)
            return Path(new_names.get(str(value), value)) if isinstance(value, Path) else value

        values = tuple((name, renamed(value)) for name, value in self.values)
        file = self.place.file and new_names.get(self.place.file, self.place.file)
        return Note(self.kind, values, self.place._replace(file=file))


def shared_by(notes: Sequence[Note]) -> Note:
    """Return what notes of one kind have in common. A value that differs reads "...".

    >>> MISSING = NoteKind("it has no layer {name!r}")
    >>> print(shared_by([MISSING(name="CUT"), MISSING(name="BEND")]))
    it has no layer ...
    """
    first = notes[0]
    values = tuple(
        (name, value if all(note[name] == value for note in notes) else ...)
        for name, value in first.values
    )
    return Note(first.kind, values)


class _NoteFormatter(Formatter):
    """Adds the formats that `NoteKind` lists, and shows `...` for a value that is left out."""

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return value if value is ... else super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("counted "):
            singular, _, plural = format_spec.removeprefix("counted ").partition("/")
            plural = plural or f"{singular}s"
            return f"... {plural}" if value is ... else counted(value, singular, plural)
        if value is ...:
            return "..."
        if format_spec.startswith("listing"):
            return listing(list(map(str, value)), format_spec.removeprefix("listing") or ", ")
        if format_spec == "number":
            return number(value)
        if format_spec == "point":
            return point(value)
        if format_spec == "tally":
            return tally(value)
        return format(value, format_spec)


_FORMATTER = _NoteFormatter()
