"""The curves to be cut reduced to lines and circular arcs, and two ways to name a part of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...drawing.caveats import too_many
from ...maths.arrays import Flags, Floats, Integers, offsets_of, owners_of, ranges
from ...maths.curves.conics import Arcs
from ...maths.curves.paths import Paths
from ...maths.curves.pieces import Pieces as _SharedPieces
from ...maths.planar.segments import ComplexPoints, Segments, as_complex
from ..selecting import ShownEntity

#: Below this share of the tolerance, a length is rounding.
NEGLIGIBLE_FRACTION = 1e-3
#: For the copy, and for the finer samples that it is compared with.
MAX_POINTS = 20_000_000
#: An ARC whose angles differ by less, in radians, could be read as nothing or as a whole circle.
_LEAST_TURN = 1e-10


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

    def cut(self, pieces: Pieces | _SharedPieces) -> Segments:
        """Return the geometry of each piece."""
        numbers, starts, stops = pieces
        return self.segments.take(numbers).cut(starts, stops)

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

    @property
    def nodes(self) -> Integers:
        return self.rows

    @property
    def starts(self) -> Floats:
        return self.firsts

    @property
    def stops(self) -> Floats:
        return self.lasts

    def take(self, chosen: Integers | Flags) -> Pieces:
        return Pieces._make(column[chosen] for column in self)

    def of(self, outlines: Outlines) -> Segments:
        return outlines.segments.take(self.rows).cut(self.firsts, self.lasts)


class Stretches(NamedTuple):
    """Parts of curves, each between two positions on the outlines, in order."""

    curves: Integers
    firsts: Floats
    lasts: Floats

    @property
    def starts(self) -> Floats:
        return self.firsts

    @property
    def stops(self) -> Floats:
        return self.lasts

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


def reduced(paths: Paths, cuts: Sequence[ShownEntity], tolerance: float) -> Outlines:
    """Arcs that are still circular stay arcs. Other bends become chords within `tolerance`."""
    drawn_as = np.array([cut.entity.DXFTYPE for cut in cuts])
    radials, turns = _circular_arcs(paths, drawn_as, tolerance)
    steps = np.where(turns != 0, 1, paths.steps(tolerance))
    lines = as_lines(paths, steps)
    is_start = np.ones(len(lines.points), bool)
    is_start[lines.offsets[1:] - 1] = lines.counts == 1
    counts, starts = np.maximum(lines.counts - 1, 1), np.flatnonzero(is_start)
    ends = starts + np.repeat(lines.counts > 1, counts)
    points, nodes = as_complex(lines.points), owners_of(steps.astype(np.intp))[starts]
    ends = np.where(np.abs(turns[nodes]) == math.tau, starts, ends)
    segments = Segments(points[starts], points[ends], turns[nodes], radials[nodes])
    is_bend = np.zeros(len(paths.points), bool)
    for family in paths.curved:
        is_bend[family.at] = True
    first_turns = np.abs(turns[paths.offsets[:-1]])
    is_arc = np.isin(drawn_as, ("ARC", "CIRCLE")) & (first_turns > _LEAST_TURN) & (counts == 1)
    types = np.select(
        [is_arc & (first_turns == math.tau), is_arc, lines.counts == 1],
        ["CIRCLE", "ARC", "POINT"],
        np.where((drawn_as == "LINE") & (counts == 1), "LINE", "POLYLINE"),
    )
    closed = (paths.closed & (counts > 1)) | (types == "CIRCLE")
    is_chord = (is_bend & (turns == 0))[nodes]
    return Outlines(segments, offsets_of(counts), closed, types, is_chord, nodes)


def as_lines(paths: Paths, steps: Floats) -> Paths:
    if not steps.sum() <= MAX_POINTS:
        raise too_many(steps.sum(), "points at this tolerance", f"{MAX_POINTS:,}")
    return paths.sampled(steps)


def _circular_arcs(
    paths: Paths, drawn_as: NDArray[np.str_], tolerance: float
) -> tuple[ComplexPoints, Floats]:
    """Return the radial and the turn of the circular arc at each node, or zeros."""
    radials, turns = np.zeros(len(paths.points), complex), np.zeros(len(paths.points))
    for arcs in (family for family in paths.curved if isinstance(family, Arcs)):
        (longer, shorter), owners = arcs.half_axes(), paths.path_of(arcs.at)
        is_round = longer - shorter <= np.minimum(tolerance / 100, 1e-6 * longer)
        is_round &= (longer > 0) & (arcs.sweeps > 0) & (drawn_as[owners] != "ELLIPSE")
        radial, onward = as_complex(arcs.vectors[is_round]).T
        radials[arcs.at[is_round]] = radial
        is_whole = (arcs.sweeps > math.tau - _LEAST_TURN) & (drawn_as[owners] == "ARC")
        sweeps = np.where(is_whole, math.tau, arcs.sweeps)
        turns[arcs.at[is_round]] = sweeps[is_round] * np.sign((radial.conj() * onward).imag)
    return radials, turns
