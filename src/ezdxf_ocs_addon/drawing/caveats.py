"""How a result in bulk says what it left out, assumed or refused."""

from __future__ import annotations

import warnings
from collections import Counter
from dataclasses import dataclass, field

from ..errors import LimitError, OCSWarning
from ..support import wording
from ..support.notes import NoteKind

TOO_MANY = NoteKind("this would take {count:,} {things}; the limit is {limit}")
FAR_TOO_MANY = NoteKind("this would take more than 10^18 {things}; the limit is {limit}")
_LARGEST_COUNT_SHOWN = 10**18

_LABELS = {
    "unknown": "left out, as their points are unknown",
    "undrawn": "left out, as they cannot be drawn",
    "external": "left out, as unresolved external references",
    "missing": "left out, as references to missing blocks",
    "unopened": "listed, though their blocks are missing or external",
    "unplaced": "listed without a place, as their position or scale is not finite",
    "unclipped": "drawn whole, though clipped",
    "clipped_grids": "clipped by one boundary for the whole grid, where ezdxf clips each cell",
    "assumed_upright": "read as +Z, for want of a valid extrusion",
}


@dataclass
class Caveats:
    """Counts by entity type, or by the name of a block."""

    unknown: Counter[str] = field(default_factory=Counter)
    undrawn: Counter[str] = field(default_factory=Counter)
    external: Counter[str] = field(default_factory=Counter)
    missing: Counter[str] = field(default_factory=Counter)
    unopened: Counter[str] = field(default_factory=Counter)
    unplaced: Counter[str] = field(default_factory=Counter)
    unclipped: Counter[str] = field(default_factory=Counter)
    clipped_grids: Counter[str] = field(default_factory=Counter)
    assumed_upright: Counter[str] = field(default_factory=Counter)

    def warn(self) -> None:
        """Give one warning, to the caller of the function that calls this."""
        found = ((label, getattr(self, name)) for name, label in _LABELS.items())
        if message := "; ".join(
            f"{label}: {wording.tally(counts)}" for label, counts in found if counts
        ):
            warnings.warn(wording.printable(message), OCSWarning, stacklevel=3)


def too_many(count: float, things: str, limit: str) -> LimitError:
    """Return the error for work that would make `count` of `things`, such as "points"."""
    if count < _LARGEST_COUNT_SHOWN:
        return LimitError(TOO_MANY(count=int(count), things=things, limit=limit))
    return LimitError(FAR_TOO_MANY(things=things, limit=limit))
