"""How a result for many entities says what it left out, assumed or refused."""

from __future__ import annotations

import warnings
from collections import Counter

from ..errors import LimitError, OCSWarning
from ..support.notes import Note, NoteKind
from ..support.wording import printable

TOO_MANY = NoteKind("this would take {count:,} {things}; the limit is {limit}")
FAR_TOO_MANY = NoteKind("this would take more than 10^18 {things}; the limit is {limit}")
_LARGEST_COUNT_SHOWN = 10**18


class _CountedField:
    """A field of `Caveats`. Its counter is made on first use, as most calls count nothing."""

    def __init__(self, label: str) -> None:
        #: The kind of note that lists its counts.
        self.kind = NoteKind(label + ": {counts:tally}")

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, caveats: Caveats | None, owner: type) -> Counter[str]:
        counts: Counter[str] = Counter()
        if caveats is not None:
            setattr(caveats, self._name, counts)  # which is found before this descriptor
        return counts


class Caveats:
    """What one call left out or assumed, counted as it goes, so that it can warn once at its end.

    Each field counts by entity type or, for block references, by the name of the block.

    >>> caveats = Caveats()
    >>> caveats.undrawn["SPLINE"] += 2
    >>> print(*caveats.notes())
    left out, as they cannot be drawn: 2 SPLINE
    """

    unknown = _CountedField("left out, as their points are unknown")
    undrawn = _CountedField("left out, as they cannot be drawn")
    external = _CountedField("left out, as unresolved external references")
    missing = _CountedField("left out, as references to missing blocks")
    unopened = _CountedField("listed, though their blocks are missing or external")
    unplaced = _CountedField("listed without a place, as their position or scale is not finite")
    unclipped = _CountedField("drawn whole, though clipped")
    clipped_grids = _CountedField(
        "clipped by one boundary for the whole grid, where ezdxf clips each cell"
    )
    assumed_upright = _CountedField("read as +Z, for want of a valid extrusion")

    def __init__(self, **counts: Counter[str]) -> None:
        vars(self).update(counts)

    def add(self, other: Caveats) -> None:
        """Count all that `other` has counted."""
        for name, counts in vars(other).items():
            getattr(self, name).update(counts)

    def notes(self) -> list[Note]:
        """Return a note for each field that has counted anything."""
        used = vars(self)
        if not used:
            return []
        fields = vars(Caveats).items()
        return [field.kind(counts=dict(used[name])) for name, field in fields if used.get(name)]

    def warn(self) -> None:
        """Give one `OCSWarning` with all notes, to the caller of the function that calls this."""
        if notes := self.notes():
            warnings.warn(printable("; ".join(map(str, notes))), OCSWarning, stacklevel=3)


def too_many(count: float, things: str, limit: str) -> LimitError:
    """Return the error for work that would make `count` of `things`, such as "points"."""
    if count < _LARGEST_COUNT_SHOWN:
        return LimitError(TOO_MANY(count=int(count), things=things, limit=limit))
    return LimitError(FAR_TOO_MANY(things=things, limit=limit))
