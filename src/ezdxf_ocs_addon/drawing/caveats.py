"""How a result for many entities says what it left out, assumed or refused."""

from __future__ import annotations

import warnings
from collections import Counter
from dataclasses import dataclass, field, fields

from ..errors import LimitError, OCSWarning
from ..support.notes import Note, NoteKind
from ..support.wording import printable

TOO_MANY = NoteKind("this would take {count:,} {things}; the limit is {limit}")
FAR_TOO_MANY = NoteKind("this would take more than 10^18 {things}; the limit is {limit}")
_LARGEST_COUNT_SHOWN = 10**18


def _reported_as(label: str) -> dict[str, NoteKind]:
    """Return the metadata for a field of `Caveats`: the kind of note that lists its counts."""
    return {"kind": NoteKind(label + ": {counts:tally}")}


@dataclass
class Caveats:
    """What one call left out or assumed, counted as it goes, so that it can warn once at its end.

    Each field counts by entity type or, for block references, by the name of the block.

    >>> caveats = Caveats()
    >>> caveats.undrawn["SPLINE"] += 2
    >>> print(*caveats.notes())
    left out, as they cannot be drawn: 2 SPLINE
    """

    unknown: Counter[str] = field(
        default_factory=Counter, metadata=_reported_as("left out, as their points are unknown")
    )
    undrawn: Counter[str] = field(
        default_factory=Counter, metadata=_reported_as("left out, as they cannot be drawn")
    )
    external: Counter[str] = field(
        default_factory=Counter,
        metadata=_reported_as("left out, as unresolved external references"),
    )
    missing: Counter[str] = field(
        default_factory=Counter, metadata=_reported_as("left out, as references to missing blocks")
    )
    unopened: Counter[str] = field(
        default_factory=Counter,
        metadata=_reported_as("listed, though their blocks are missing or external"),
    )
    unplaced: Counter[str] = field(
        default_factory=Counter,
        metadata=_reported_as("listed without a place, as their position or scale is not finite"),
    )
    unclipped: Counter[str] = field(
        default_factory=Counter, metadata=_reported_as("drawn whole, though clipped")
    )
    clipped_grids: Counter[str] = field(
        default_factory=Counter,
        metadata=_reported_as(
            "clipped by one boundary for the whole grid, where ezdxf clips each cell"
        ),
    )
    assumed_upright: Counter[str] = field(
        default_factory=Counter, metadata=_reported_as("read as +Z, for want of a valid extrusion")
    )

    def notes(self) -> list[Note]:
        """Return a note for each field that has counted anything."""
        notes = []
        for each in fields(self):
            if counts := getattr(self, each.name):
                kind: NoteKind = each.metadata["kind"]
                notes.append(kind(counts=dict(counts)))
        return notes

    def warn(self) -> None:
        """Give one `OCSWarning` with all notes, to the caller of the function that calls this."""
        if notes := self.notes():
            warnings.warn(printable("; ".join(map(str, notes))), OCSWarning, stacklevel=3)


def too_many(count: float, things: str, limit: str) -> LimitError:
    """Return the error for work that would make `count` of `things`, such as "points"."""
    if count < _LARGEST_COUNT_SHOWN:
        return LimitError(TOO_MANY(count=int(count), things=things, limit=limit))
    return LimitError(FAR_TOO_MANY(things=things, limit=limit))
