"""Measures the lines and arcs of a written copy against the source's exact curves.

The steps that made the copy say which part of which curve each written segment stands for. That
`Claim` tells where to look, and none of it is believed. Three measurements close the chain:

1. Each segment of the outlines against its part of the exact curve.
2. Each written segment against its piece of the outlines. An end may have moved across a gap.
3. What no written segment stands for must lie on one of its own layer and colour, judged at
   seven points of each piece.

A segment's deviation is the sum of the first two. Say that a chord is 0.008 from its ellipse, and
is written 0.003 off its place: that makes 0.011, and a tolerance of 0.01 refuses the copy.

All points and distances come from `geometry`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import FlattenError
from ...maths.arrays import Flags, Floats, Integers
from ...maths.curves.beziers import Beziers
from ...maths.curves.conics import Arcs
from ...maths.curves.paths import Paths
from ...maths.curves.pieces import Pieces
from ...maths.planar.nearby import points_along
from ...maths.planar.segments import ComplexPoints
from ...support.notes import NoteKind
from ..joining.arranging import Arrangement
from ..joining.outlines import NEGLIGIBLE_FRACTION, Outlines, require_few_points
from ..selecting import ShownEntity
from ..styles import Styles
from .geometry import BezierCurves, ConicArcs, LinesAndArcs, StraightLines, distances_to_lines
from .plain_reader import PlainFile

#: The check's samples follow splines and ellipses within this fraction of the tolerance.
SAMPLING_FRACTION = 0.05

#: Lines and arcs are compared at these parameters. Five points fix a conic.
_EVEN_T = np.linspace(0, 1, 5)
#: What was dropped is looked for at these, which no regular pattern of other lines would hit.
_UNEVEN_T = np.array([0, 0.118, 0.309, 0.5, 0.618, 0.854, 1])
#: A dropped duplicate must lie within this many tolerances of what is written. It is within one of
#: the curve that it repeats, and that curve may itself be dropped in favour of a third.
_DUPLICATE_REACH = 2
#: This fraction of the largest coordinate is its last digits: about nine units in the last place.
_LAST_DIGITS = 2e-15

_WIDE_GAP = NoteKind("{entity} would be joined across a gap of {gap:number}")
_TOO_FAR_OFF = NoteKind("{entity} would be off by {distance:number} in the copy")
_BROKEN_CHAIN = NoteKind("{entity} would not meet the next piece")
_MISSING_SEGMENT = NoteKind("{entity} would lose a part")
_CUT_TWICE = NoteKind("{entity} would be cut twice")
_LOST = NoteKind("{entity} would be lost, wholly or in part")


@dataclass(frozen=True)
class Claim:
    """The source's curves, and what the making of the copy says has become of them."""

    #: The exact curves, in the copy's coordinates, and for each curve its entity.
    curves: Paths
    shown: Sequence[ShownEntity]
    styles: Styles
    #: The curves as lines and arcs, and how those were made into the copy's entities.
    outlines: Outlines
    arrangement: Arrangement

    @property
    def pieces(self) -> Pieces:
        """For each segment of the copy, the piece of the outlines that it stands for."""
        return self.arrangement.pieces

    @cached_property
    def curve_of_segment(self) -> Integers:
        """For each segment of the copy, the curve that it comes from."""
        return self.outlines.owners[self.pieces.segments]

    @cached_property
    def curve_of_entity(self) -> Integers:
        """For each entity of the copy, the curve that its first segment comes from."""
        return self.curve_of_segment[self.arrangement.offsets[:-1]]

    @property
    def style_of_entity(self) -> Integers:
        """For each entity of the copy, the position of its style in `styles.distinct`."""
        return self.styles.numbers[self.curve_of_entity]

    @property
    def outline_segments(self) -> LinesAndArcs:
        """The outlines' segments, in the check's own class."""
        segments = self.outlines.segments
        return LinesAndArcs(segments.starts, segments.ends, segments.turns, segments.radials)

    def refusal(self, kind: NoteKind, curve: int | np.intp, **values: object) -> FlattenError:
        """Return an error whose note names a curve's entity."""
        return FlattenError(kind(entity=str(self.shown[int(curve)]), **values))

    def refuse_any(self, kind: NoteKind, faulty_curves: Integers) -> None:
        """Raise an error about the first of these curves, if there is one."""
        if len(faulty_curves):
            raise self.refusal(kind, faulty_curves[0])


class Measurements(NamedTuple):
    """How closely a copy that has passed follows its source."""

    #: The largest distance between the two, apart from the gaps that were closed and the
    #: duplicates that were dropped.
    deviation: float
    widest_gap: float


class _MeantSegments(NamedTuple):
    """What each of the copy's `n` segments should be, judged from the outlines."""

    #: `(n, 5)`: its points at `_EVEN_T`.
    points: ComplexPoints
    #: `(n, 5)`: how far closing a gap may have moved each of them.
    leeway: Floats
    #: `(n,)`: the gap that it bridges, or else the one at its end.
    gaps: Floats
    is_clockwise: Flags


def measure(
    file: PlainFile, claim: Claim, extents: Floats, tolerance: float, gap: float | None
) -> Measurements:
    """Return the deviation and the widest gap, or raise `FlattenError` if the geometry is wrong.

    The file must be known to have as many segments as the claim. `extents` is the copy's box,
    `(2, 3)`, and `gap` is None unless curves were to be joined.
    """
    last_digits = _LAST_DIGITS * np.abs(extents).max()
    # What counts as no distance at all. A few steps of arithmetic each spoil the last digits.
    noise = NEGLIGIBLE_FRACTION * tolerance + 5 * last_digits
    curves = claim.curve_of_segment

    meant = _meant_segments(claim)
    widest_gap = float(meant.gaps.max())
    if widest_gap > (gap or 0) + 2 * noise:  # noise at both of its ends
        raise claim.refusal(_WIDE_GAP, curves[meant.gaps.argmax()], gap=widest_gap)

    written = _written_points(file, meant)
    misses = np.abs(written - meant.points) - meant.leeway
    deviations = np.maximum(misses.max(axis=1), 0)
    deviations += _outline_deviations(claim, tolerance)[claim.pieces.segments]
    deviations[deviations <= last_digits] = 0
    deviation = float(deviations.max())
    if not deviation <= tolerance:  # so that NaN fails
        raise claim.refusal(_TOO_FAR_OFF, curves[deviations.argmax()], distance=deviation)

    breaks = _gaps_to_successors(written, claim.arrangement.successors)
    if breaks.max() > 10 * noise:  # an ARC's ends come from its centre and angles, less exactly
        raise claim.refusal(_BROKEN_CHAIN, curves[breaks.argmax()])

    _check_nothing_lost(claim, tolerance, is_joined=gap is not None)
    return Measurements(deviation, widest_gap)


def _points_on(claim: Claim, pieces: Pieces, t: Floats) -> ComplexPoints:
    """Return `(len(pieces), len(t))` points on some pieces of the outlines."""
    on_segments = np.outer(pieces.t_start, 1 - t) + np.outer(pieces.t_end, t)
    return claim.outline_segments.take(pieces.segments).points(on_segments)


def _gaps_to_successors(points: ComplexPoints, successors: Integers) -> Floats:
    """Return how far each row's last point is from its successor's first, or 0 if it has none."""
    gaps = np.abs(points[successors, 0] - points[:, -1])
    return np.where(successors >= 0, gaps, 0.0)


def _meant_segments(claim: Claim) -> _MeantSegments:
    """Return what the claim makes of the outlines. It does not use the arranged segments."""
    pieces = claim.pieces
    successors = claim.arrangement.successors
    points = _points_on(claim, pieces, _EVEN_T)

    # A bridge is a line from the end of the segment before it to the start of its successor.
    # Its own piece only repeats the one before it.
    bridges = np.flatnonzero(claim.arrangement.is_bridge)
    bridge_starts = points[bridges - 1, -1]
    bridge_chords = points[successors[bridges], 0] - bridge_starts
    points[bridges] = bridge_starts[:, None] + np.outer(bridge_chords, _EVEN_T)

    # Any other gap was closed by moving ends, which drags along all but a segment's far end.
    has_successor = successors >= 0
    gap_at_end = _gaps_to_successors(points, successors)
    gap_at_start = np.zeros(len(points))
    gap_at_start[successors[has_successor]] = gap_at_end[has_successor]
    leeway = np.outer(gap_at_start, _EVEN_T < 1) + np.outer(gap_at_end, _EVEN_T > 0)

    gaps = gap_at_end.copy()
    gaps[bridges] = np.abs(bridge_chords)
    turns = claim.outline_segments.turns[pieces.segments] * (pieces.t_end - pieces.t_start)
    return _MeantSegments(points, leeway, gaps, is_clockwise=turns < 0)


def _written_points(file: PlainFile, meant: _MeantSegments) -> ComplexPoints:
    """Return `(n, 5)` points of the file's segments, in the order of the points meant.

    The file cannot say which way an ARC is cut, nor where a CIRCLE starts.
    """
    points = file.segments.points(_EVEN_T)
    types = file.types.repeat(np.diff(file.offsets))

    circles = np.flatnonzero(types == "CIRCLE")
    centres = (file.segments.starts - file.segments.radials)[circles, None]
    to_meant_start = np.exp(1j * np.angle(meant.points[circles, :1] - centres))
    points[circles] = centres + (points[circles] - centres) * to_meant_start

    is_backward = np.isin(types, ("ARC", "CIRCLE")) & meant.is_clockwise
    points[is_backward] = points[is_backward, ::-1]
    return points


def _outline_deviations(claim: Claim, tolerance: float) -> Floats:
    """Return how far each segment of the outlines is from its part of the exact curve.

    The segments that are drawn from one node divide the parameter from there to the next node
    evenly. Each part starts and ends with its segment, so the distance holds in both directions.
    """
    segments = claim.outline_segments
    nodes = claim.outlines.nodes
    segments_per_node = np.bincount(nodes, minlength=len(claim.curves.points))
    _check_all_nodes_drawn(claim, segments_per_node > 0)
    # Each segment is number `rank` of the `count` that are drawn from its node.
    counts = segments_per_node[nodes]
    ranks = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)

    places = _in_plane(claim.curves.points)
    next_places = places[_next_nodes(claim.curves)]
    families = _families(claim.curves, places, next_places, nodes)
    steps = _steps_per_segment(segments, counts, families, SAMPLING_FRACTION * tolerance)

    deviations = np.full(len(nodes), np.inf)
    for exact, exact_rows in families:
        is_member = exact_rows >= 0
        for step_count in np.unique(steps[is_member]).tolist():
            rows = np.flatnonzero(is_member & (steps == step_count))
            t = np.linspace(0, 1, step_count + 1)
            true = exact.points(exact_rows[rows], (ranks[rows, None] + t) / counts[rows, None])
            # The next node states exactly where the last part ends.
            is_last = ranks[rows] == counts[rows] - 1
            true[is_last, -1] = next_places[nodes[rows[is_last]]]
            deviations[rows] = _misses(segments.take(rows), true, t)
    return deviations


def _in_plane(points: Floats) -> ComplexPoints:
    """Return x + iy for points whose last axis holds x, y and z."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def _next_nodes(curves: Paths) -> Integers:
    """Return the node that each one leads to. A curve's last node leads to itself."""
    next_nodes = np.arange(1, len(curves.points) + 1)
    next_nodes[curves.last_nodes] -= 1
    return next_nodes


def _check_all_nodes_drawn(claim: Claim, is_drawn: Flags) -> None:
    """Check that segments start from each node but a curve's last, unless that is its only one."""
    curves = claim.curves
    should_be_drawn = np.ones(len(curves.points), bool)
    should_be_drawn[curves.last_nodes] = curves.counts == 1
    faulty_nodes = np.flatnonzero(is_drawn != should_be_drawn)
    claim.refuse_any(_MISSING_SEGMENT, curves.path_of(faulty_nodes))


class _ExactFamily(NamedTuple):
    """The source's lines, or its conics, or its Bézier curves of one degree."""

    curves: StraightLines | ConicArcs | BezierCurves
    #: For each segment of the outlines: which of these it is drawn from, or -1.
    rows: Integers


def _families(
    curves: Paths, places: ComplexPoints, next_places: ComplexPoints, nodes: Integers
) -> list[_ExactFamily]:
    """Return the exact curves in the check's own classes.

    `places` and `next_places` have a row for each node, and `nodes` one for each outline segment.
    """
    families = []
    is_straight = np.ones(len(places), bool)
    for curved in curves.curved:
        starts = places[curved.nodes]
        vectors = _in_plane(curved.vectors)
        exact: ConicArcs | BezierCurves
        if isinstance(curved, Arcs):
            exact = ConicArcs(starts, vectors[:, 0], vectors[:, 1], curved.sweeps)
        else:
            assert isinstance(curved, Beziers), "there is no third family of curved segments"
            exact = BezierCurves(starts, vectors, curved.weights)
        row_of_node = np.full(len(places), -1)
        row_of_node[curved.nodes] = np.arange(len(starts))
        families.append(_ExactFamily(exact, row_of_node[nodes]))
        is_straight[curved.nodes] = False
    lines = StraightLines(places, next_places)
    return [*families, _ExactFamily(lines, np.where(is_straight[nodes], nodes, -1))]


def _steps_per_segment(
    segments: LinesAndArcs, counts: Integers, families: Sequence[_ExactFamily], precision: float
) -> Integers:
    """Return in how many steps the exact curve is sampled along each segment of the outlines.

    `counts` says, for each, how many segments are drawn from its node.
    """
    steps = np.ones(len(counts))
    for exact, exact_rows in families:
        rows = np.flatnonzero(exact_rows >= 0)
        from_node_to_node = np.fmax(exact.steps_within(precision), 1)
        steps[rows] = np.ceil(from_node_to_node[exact_rows[rows]] / counts[rows])
    steps[segments.turns != 0] = len(_EVEN_T) - 1
    require_few_points(steps.sum())
    return steps.astype(np.intp)


def _misses(segments: LinesAndArcs, true: ComplexPoints, t: Floats) -> Floats:
    """Return how far each segment is from its row of points, which the exact curve has at `t`.

    The ends must match. In between, a curve may run along its chord at any speed. An arc must
    keep pace, which tells it from one that goes round the other way or further.
    """
    at_ends = np.maximum(np.abs(true[:, 0] - segments.starts), np.abs(true[:, -1] - segments.ends))
    inner = true[:, 1:-1]
    misses = distances_to_lines(inner, segments.starts, segments.ends)
    arcs = np.flatnonzero(segments.turns)
    misses[arcs] = np.abs(segments.take(arcs).points(t[1:-1]) - inner[arcs])
    return np.asarray(np.maximum(at_ends, misses.max(axis=1, initial=0.0)))


def _check_nothing_lost(claim: Claim, tolerance: float, is_joined: bool) -> None:
    """Check that nothing is written twice, and that what is not written need not be.

    Joining may drop a duplicate, and a curve of no length that is not a POINT in the source.
    Otherwise, only a segment of no length may go, and only if more of its curve is written.
    """
    owners = claim.outlines.owners
    kept = claim.pieces.take(~claim.arrangement.is_bridge)
    between = _between(kept, segment_count=len(owners))
    claim.refuse_any(_CUT_TWICE, owners[between.segments[between.t_end < between.t_start]])

    dropped = between.take(between.t_end > between.t_start)
    if is_joined:
        is_lost = ~_are_duplicates(claim, dropped, kept, reach=_DUPLICATE_REACH * tolerance)
        is_lost &= ~_are_dots(claim, tolerance)[owners[dropped.segments]]
    else:
        has_length = claim.outline_segments.take(dropped.segments).lengths() > 0
        is_lost = has_length | ~np.isin(owners[dropped.segments], owners[kept.segments])
    claim.refuse_any(_LOST, owners[dropped.segments[is_lost]])


def _are_dots(claim: Claim, tolerance: float) -> Flags:
    """Return which curves have no length to speak of, though they are no POINT in the source."""
    lengths = np.bincount(claim.outlines.owners, claim.outline_segments.lengths())
    is_point = np.array([each.entity.DXFTYPE == "POINT" for each in claim.shown])
    return np.asarray((lengths <= NEGLIGIBLE_FRACTION * tolerance) & ~is_point)


def _between(kept: Pieces, segment_count: int) -> Pieces:
    """Return the pieces of each segment before, between and after those that are kept.

    Each runs from the segment's start or a kept piece's end to the next kept piece or the
    segment's end. If 0.2 to 0.5 is kept, these are 0 to 0.2 and 0.5 to 1. Where two kept pieces
    overlap, the one between them runs backward.
    """
    segments = np.concatenate([np.arange(segment_count), kept.segments])
    starts = np.concatenate([np.zeros(segment_count), np.maximum(kept.t_start, kept.t_end)])
    stops = np.concatenate([np.ones(segment_count), np.minimum(kept.t_start, kept.t_end)])
    sorted_starts = starts[np.lexsort((starts, segments))]
    sorted_stops = stops[np.lexsort((stops, segments))]
    return Pieces(np.sort(segments), sorted_starts, sorted_stops)


def _are_duplicates(claim: Claim, dropped: Pieces, kept: Pieces, reach: float) -> Flags:
    """Return which dropped pieces lie within `reach` of kept ones of their layer and colour.

    A POINT counts only as the duplicate of a POINT, and nothing else does. The search is shared
    with the making of the copy, but it only proposes pairs: a fault in it could refuse a good
    copy, and could not pass a bad one.
    """
    outlines = claim.outlines
    is_point = outlines.types == "POINT"
    group_of_segment = (2 * claim.styles.operations + is_point)[outlines.owners]
    points = _points_on(claim, dropped, _UNEVEN_T).ravel()
    point_groups = group_of_segment[dropped.segments].repeat(len(_UNEVEN_T))
    kept_groups = group_of_segment[kept.segments]

    is_covered = np.zeros(len(points), bool)
    for kept_rows, point_rows in points_along(outlines.cut(kept), points, reach):
        candidates = kept.take(kept_rows)
        segments = claim.outline_segments.take(candidates.segments)
        parts = segments.parts(candidates.t_start, candidates.t_end)
        is_near = parts.distances(points[point_rows, None])[:, 0] <= reach
        is_alike = kept_groups[kept_rows] == point_groups[point_rows]
        is_covered[point_rows[is_near & is_alike]] = True
    return np.asarray(is_covered.reshape(-1, len(_UNEVEN_T)).all(axis=1))
