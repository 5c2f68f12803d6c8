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

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

from .wording import counted, listing, number, point, tally

_FEWEST_WORDS_IN_A_HEADING = 3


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
        return Note(self, values)


class Place(NamedTuple):
    """What a note is about. Either part may be unknown."""

    file: str | None = None
    #: Within the file, such as "line 12" or "Model[3] CIRCLE on layer 0, handle 2F".
    position: str | None = None

    def __str__(self) -> str:
        return ", ".join(part for part in self if part)


_NOWHERE = Place()


@dataclass(slots=True)  # not frozen, which would triple the time to make one
class Note:
    """One remark, warning or refusal.

    A value may itself be a note, such as an optional piece of advice. A note that only
    introduces another, as "not migrated, as {cause}" does, calls that value `cause`.
    """

    kind: NoteKind
    values: Mapping[str, Any]
    place: Place = _NOWHERE

    def __hash__(self) -> int:
        return hash((self.kind, frozenset(self.values.items()), self.place))

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def __str__(self) -> str:
        words = ""
        for text, name, show in _parsed(self.kind.wording):
            words += text
            if name is not None:
                words += show(self.values[name])
        return f"{self.place}: {words}" if self.place.file or self.place.position else words

    def at(self, *, file: object = None, position: str | None = None) -> Note:
        """Return the note with a place. A part that is not given stays as it is."""
        name = self.place.file if file is None else str(file)
        return replace(self, place=Place(name, position or self.place.position))

    @property
    def cause(self) -> Note:
        """The note without its place, and without the notes that only introduce it."""
        inner = self.values.get("cause")
        return inner.cause if isinstance(inner, Note) else replace(self, place=_NOWHERE)

    def with_paths(self, new_names: Mapping[str, str]) -> Note:
        """Return the note with files renamed, in its place and in the values that are paths."""

        def renamed(value: object) -> object:
            if isinstance(value, Note):
                return value.with_paths(new_names)
            return Path(new_names.get(str(value), value)) if isinstance(value, Path) else value

        values = {name: renamed(value) for name, value in self.values.items()}
        file = self.place.file and new_names.get(self.place.file, self.place.file)
        return Note(self.kind, values, self.place._replace(file=file))


def heading_for(notes: Sequence[Note]) -> str:
    """Return the words that notes of one kind have in common, without their places.

    A value that differs reads "...". The heading ends there, unless it has hardly begun.

    >>> MISSING = NoteKind("it has no layer {name!r}; it has {names:listing}")
    >>> heading_for([MISSING(name="CUT", names=["0"]), MISSING(name="BEND", names=["0"])])
    'it has no layer ...'
    """
    words = ""
    for text, name, show in _parsed(notes[0].kind.wording):
        words += text
        if name is None:
            continue
        shown = {show(note[name]) for note in notes}
        if len(shown) == 1:
            words += shown.pop()
        elif len(words.split()) < _FEWEST_WORDS_IN_A_HEADING:
            words += "..."
        else:
            return f"{words}..."
    return words


class _Phrase(NamedTuple):
    """A stretch of a wording: fixed text, and the value that follows it, if any."""

    text: str
    value_name: str | None
    show: Callable[[Any], str]


@cache
def _parsed(wording: str) -> list[_Phrase]:
    """Return the phrases of a wording.

    An audit words a note for each of thousands of entities, so this is done once for each kind.
    """
    return [
        _Phrase(text, name, _way_to_show(spec or "", conversion))
        for text, name, spec, conversion in Formatter().parse(wording)
    ]


def _way_to_show(spec: str, conversion: str | None) -> Callable[[Any], str]:
    """Return the function that words a value in a format."""
    if spec.startswith("counted "):
        singular, _, plural = spec.removeprefix("counted ").partition("/")
        return partial(counted, singular=singular, plural=plural)
    if spec.startswith("listing"):
        return partial(_listed, separator=spec.removeprefix("listing") or ", ")
    if spec in _NAMED_FORMATS:
        return _NAMED_FORMATS[spec]
    if conversion:
        return f"{{!{conversion}:{spec}}}".format
    return f"{{:{spec}}}".format if spec else str


def _listed(items: Sequence[object], separator: str) -> str:
    return listing(list(map(str, items)), separator)


_NAMED_FORMATS: dict[str, Callable[[Any], str]] = {"number": number, "point": point, "tally": tally}
