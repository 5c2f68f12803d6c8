"""The curves to be cut as lines and arcs, and two ways to name a part of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..maths.axes import Floats, Integers
from ..maths.ragged import Flags, owners_of, ranges
from ..maths.segments import Segments

#: Below this share of the tolerance, a length is rounding.
ROUNDING = 1e-3


@dataclass(frozen=True)
class Outlines:
    """The source's curves as segments. A curve that is one point has a segment of no length.

    A position on them is a segment's number plus a share of it: 3.5 is the middle of segment 3.
    """

    segments: Segments
    #: Where each curve's segments start.
    offsets: Integers
    closed: Flags
    #: The entity that each curve becomes, unless it is joined or split.
    types: NDArray[np.str_]
    #: Which segments are chords of a spline or an ellipse, and so not exact.
    is_chord: Flags
    #: For each segment, the node of the exact curves that it is drawn from.
    nodes: Integers

    @cached_property
    def owners(self) -> Integers:
        """The curve of each segment."""
        return owners_of(np.diff(self.offsets))

    @cached_property
    def lengths(self) -> Floats:
        return np.add.reduceat(self.segments.lengths, self.offsets[:-1])

    def is_ring(self, tolerance: float) -> Flags:
        """Tell which curves are closed round an area, and do not just go there and back."""
        segments, firsts = self.segments, self.offsets[:-1]
        origins = segments.starts[firsts][self.owners]
        triangles = ((segments.starts - origins).conj() * (segments.ends - origins)).imag
        caps = np.abs(segments.radials) ** 2 * (segments.turns - np.sin(segments.turns))
        areas = np.abs(np.add.reduceat(triangles + caps, firsts)) / 2
        return np.asarray(self.closed & (areas > tolerance * self.lengths / 2))

    @cached_property
    def _distances(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.segments.lengths)])

    def distance_to(self, positions: Floats) -> Floats:
        """Return the length of all segments up to each position."""
        rows = np.minimum(positions.astype(np.intp), len(self.segments) - 1)
        return np.asarray(self._distances[rows] + (positions - rows) * self.segments.lengths[rows])


class Pieces(NamedTuple):
    """Each is a segment of the outlines from one share to another, which may be the lower."""

    rows: Integers
    firsts: Floats
    lasts: Floats

    def take(self, chosen: Integers | Flags) -> Pieces:
        return Pieces._make(column[chosen] for column in self)

    def of(self, outlines: Outlines) -> Segments:
        return outlines.segments.take(self.rows).cut(self.firsts, self.lasts)


class Stretches(NamedTuple):
    """Parts of curves, each between two positions on the outlines, in order."""

    curves: Integers
    firsts: Floats
    lasts: Floats

    def take(self, rows: Flags) -> Stretches:
        return Stretches._make(column[rows] for column in self)

    def lengths(self, outlines: Outlines) -> Floats:
        return outlines.distance_to(self.lasts) - outlines.distance_to(self.firsts)

    def pieces(self) -> tuple[Pieces, Integers]:
        """Cut them where segments end. Also return how many pieces each has."""
        starts = np.floor(self.firsts).astype(np.intp)
        counts = np.ceil(self.lasts).astype(np.intp) - starts
        rows = ranges(starts, counts)
        firsts, lasts = (
            np.clip(each.repeat(counts) - rows, 0, 1) for each in (self.firsts, self.lasts)
        )
        return Pieces(rows, firsts, lasts), counts
