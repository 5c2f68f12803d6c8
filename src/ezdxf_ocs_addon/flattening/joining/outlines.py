"""The curves to be cut, reduced to lines and circular arcs, and the ways to name parts of them.

The segments of all curves are numbered in one sequence. A part of one segment is a piece: its
number and two parameters (`Pieces`). A part of a curve is a stretch, which may span many
segments. It lies between two *positions*, each a segment's number plus a parameter on it:

>>> stretch = Stretches(curves=np.array([0]), starts=np.array([3.5]), stops=np.array([5.25]))
>>> pieces, _ = stretch.pieces()
>>> pieces.segments.tolist(), pieces.t_start.tolist(), pieces.t_end.tolist()
([3, 4, 5], [0.5, 0.0, 0.0], [1.0, 1.0, 0.25])
"""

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
from ...maths.curves.pieces import Pieces
from ...maths.planar.segments import ComplexPoints, Segments, as_complex
from ..selecting import ShownEntity

#: Below this fraction of the tolerance, a length is only rounding.
NEGLIGIBLE_FRACTION = 1e-3
#: The most points in the copy, and in the finer samples that it is compared with.
MAX_POINTS = 20_000_000
#: A curve has a corner where its direction jumps by more than this, in radians.
_CORNER_BEND = 0.5
#: An ARC whose angles differ by less, in radians, could be read as nothing or as a whole circle.
_LEAST_TURN = 1e-10
#: An arc is circular if its half axes differ by no more than both these fractions: of the
#: tolerance, and of its radius.
_OVALITY_BY_TOLERANCE = 0.01
_OVALITY_BY_RADIUS = 1e-6


@dataclass(frozen=True)
class Outlines:
    """The source's curves as segments. A curve that is one point has a segment of no length."""

    segments: Segments
    #: Where each curve's segments start, and then where the last one's stop.
    offsets: Integers
    #: For each curve: whether it is closed.
    closed: Flags
    #: For each curve: the type of entity that it becomes, unless it is joined or split.
    types: NDArray[np.str_]
    #: For each curve: whether it is a POINT in the source. That is a mark in its own right, while
    #: any other curve of no length is only a leftover.
    is_mark: Flags
    #: For each segment: whether it is a chord of a spline or an ellipse, and so not exact.
    is_chord: Flags
    #: For each segment: the node of the exact curves that it is drawn from.
    nodes: Integers

    @cached_property
    def owners(self) -> Integers:
        """The curve of each segment."""
        return owners_of(np.diff(self.offsets))

    @cached_property
    def lengths(self) -> Floats:
        """The length of each curve."""
        return np.add.reduceat(self.segments.lengths, self.offsets[:-1])

    @cached_property
    def areas(self) -> Floats:
        """The area that each curve encloses, if it is closed."""
        segments = self.segments
        firsts = self.offsets[:-1]
        origins = segments.starts[firsts][self.owners]
        # Each segment adds the triangle from the curve's start to its chord, and an arc also the
        # cap between that chord and itself. Both are signed, and doubled here.
        triangles = ((segments.starts - origins).conj() * (segments.ends - origins)).imag
        caps = np.abs(segments.radials) ** 2 * (segments.turns - np.sin(segments.turns))
        return np.asarray(np.abs(np.add.reduceat(triangles + caps, firsts)) / 2)

    @cached_property
    def corners(self) -> Flags:
        """`(2, segments)`: whether each start, and each end, is a corner or ends its curve."""
        segments = self.segments
        arriving = segments.headings(np.ones(len(segments)))
        bends = np.abs(np.angle(np.roll(segments.tangents, -1) * arriving.conj()))
        at_ends = bends > _CORNER_BEND
        at_ends[self.offsets[1:] - 1] = True
        return np.array([np.roll(at_ends, 1), at_ends])

    def box(self) -> Floats:
        """Return `(2, 2)`: the lowest and the highest x and y, judged at each eighth of an arc."""
        is_arc = self.segments.turns != 0
        on_arcs = self.segments.take(is_arc).at(np.linspace(0, 1, 9)[:, None])
        points = np.concatenate([self.segments.starts, self.segments.ends, on_arcs.ravel()])
        coordinates = np.array([points.real, points.imag])
        return np.array([coordinates.min(axis=1), coordinates.max(axis=1)])

    def is_ring(self, tolerance: float) -> Flags:
        """Return whether each curve is closed round an area, and does not just go there and back.

        Its area must exceed that of a sliver with its perimeter, as wide as the tolerance.
        """
        return np.asarray(self.closed & (self.areas > tolerance * self.lengths / 2))

    def is_dot(self, tolerance: float) -> Flags:
        """Return whether each curve has no length, though it is no mark."""
        return np.asarray((self.lengths <= NEGLIGIBLE_FRACTION * tolerance) & ~self.is_mark)

    def cut(self, pieces: Pieces) -> Segments:
        """Return the geometry of each piece."""
        return self.segments.take(pieces.segments).cut(pieces.t_start, pieces.t_end)

    def distance_to(self, positions: Floats) -> Floats:
        """Return the length of all segments up to each position."""
        rows = np.minimum(positions.astype(np.intp), len(self.segments) - 1)
        t = positions - rows
        return np.asarray(self._distance_to_segments[rows] + t * self.segments.lengths[rows])

    def stand_ins(self, operations: Integers) -> Integers:
        """Return a number for each curve that is the same for those that can replace each other.

        They are of one operation, and either both are marks or neither is.
        """
        return np.asarray(2 * operations + self.is_mark)

    def take(self, is_chosen: Flags) -> Outlines:
        """Return the chosen curves."""
        rows = is_chosen[self.owners]
        return Outlines(
            self.segments.take(rows),
            offsets=offsets_of(np.diff(self.offsets)[is_chosen]),
            closed=self.closed[is_chosen],
            types=self.types[is_chosen],
            is_mark=self.is_mark[is_chosen],
            is_chord=self.is_chord[rows],
            nodes=self.nodes[rows],
        )

    @cached_property
    def _distance_to_segments(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.segments.lengths)])


class Stretches(NamedTuple):
    """Parts of curves, sorted along the outlines. Each runs from one position to a later one."""

    curves: Integers
    starts: Floats
    stops: Floats

    def take(self, rows: Flags) -> Stretches:
        """Return the chosen stretches."""
        return Stretches(self.curves[rows], self.starts[rows], self.stops[rows])

    def lengths(self, outlines: Outlines) -> Floats:
        """Return the length of each, along its curve."""
        return outlines.distance_to(self.stops) - outlines.distance_to(self.starts)

    def pieces(self) -> tuple[Pieces, Integers]:
        """Return the stretches cut wherever a segment ends, and how many pieces each has."""
        first_segments = np.floor(self.starts).astype(np.intp)
        counts = np.ceil(self.stops).astype(np.intp) - first_segments
        segments = ranges(first_segments, counts)
        t_start = np.clip(self.starts.repeat(counts) - segments, 0, 1)
        t_end = np.clip(self.stops.repeat(counts) - segments, 0, 1)
        return Pieces(segments, t_start, t_end), counts


def reduced(paths: Paths, shown: Sequence[ShownEntity], tolerance: float) -> Outlines:
    """Return the outlines of paths in the xy plane. `shown` has the entity of each path.

    Arcs that are still circular stay arcs. Other curved segments become chords within `tolerance`.
    """
    source_types = np.array([each.entity.DXFTYPE for each in shown])
    radials, turns = _circular_arcs(paths, source_types, tolerance)
    steps = np.where(turns != 0, 1, paths.steps(tolerance))
    require_few_points(steps.sum())
    samples = paths.sampled(steps)

    # A segment starts at each sample but a curve's last, and at a curve's only one.
    is_point = samples.counts == 1
    segment_counts = np.maximum(samples.counts - 1, 1)
    starts = ranges(samples.offsets[:-1], segment_counts)
    nodes = owners_of(steps.astype(np.intp))[starts]
    ends_at_start = is_point.repeat(segment_counts) | (np.abs(turns[nodes]) == math.tau)
    ends = np.where(ends_at_start, starts, starts + 1)
    points = as_complex(samples.points)
    segments = Segments(points[starts], points[ends], turns[nodes], radials[nodes])

    is_curved = np.zeros(len(paths.points), bool)
    for family in paths.curved:
        is_curved[family.nodes] = True
    types = _entity_types(source_types, segment_counts, is_point, turns[paths.offsets[:-1]])
    return Outlines(
        segments,
        offsets=offsets_of(segment_counts),
        closed=(paths.closed & (segment_counts > 1)) | (types == "CIRCLE"),
        types=types,
        is_mark=source_types == "POINT",
        is_chord=(is_curved & (turns == 0))[nodes],
        nodes=nodes,
    )


def require_few_points(count: float) -> None:
    """Raise `LimitError` if sampling would make more than `MAX_POINTS` points."""
    if not count <= MAX_POINTS:  # true for NaN too
        raise too_many(count, "points at this tolerance", f"{MAX_POINTS:,}")


def _circular_arcs(
    paths: Paths, source_types: NDArray[np.str_], tolerance: float
) -> tuple[ComplexPoints, Floats]:
    """Return the radial and the turn of the circular arc that starts at each node, or zeros.

    An ELLIPSE never counts as circular.
    """
    radials = np.zeros(len(paths.points), complex)
    turns = np.zeros(len(paths.points))
    for arcs in paths.curved:
        if not isinstance(arcs, Arcs):
            continue
        types = source_types[paths.path_of(arcs.nodes)]
        longer, shorter = arcs.half_axes()
        allowed = np.minimum(_OVALITY_BY_TOLERANCE * tolerance, _OVALITY_BY_RADIUS * longer)
        has_size = (longer > 0) & (arcs.sweeps > 0)
        is_circular = (longer - shorter <= allowed) & has_size & (types != "ELLIPSE")

        is_nearly_whole = (arcs.sweeps > math.tau - _LEAST_TURN) & (types == "ARC")
        sweeps = np.where(is_nearly_whole, math.tau, arcs.sweeps)
        radial, tangent = as_complex(arcs.vectors[is_circular]).T
        senses = np.sign((radial.conj() * tangent).imag)  # 1 if anticlockwise
        radials[arcs.nodes[is_circular]] = radial
        turns[arcs.nodes[is_circular]] = sweeps[is_circular] * senses
    return radials, turns


def _entity_types(
    source_types: NDArray[np.str_], segment_counts: Integers, is_point: Flags, first_turns: Floats
) -> NDArray[np.str_]:
    """Return the type of entity that each curve becomes: its own if that fits, else POLYLINE."""
    is_single = segment_counts == 1
    sweeps = np.abs(first_turns)
    is_arc = np.isin(source_types, ("ARC", "CIRCLE")) & is_single & (sweeps > _LEAST_TURN)
    is_circle = is_arc & (sweeps == math.tau)
    is_line = (source_types == "LINE") & is_single
    return np.select(
        [is_circle, is_arc, is_point, is_line], ["CIRCLE", "ARC", "POINT", "LINE"], "POLYLINE"
    )
