"""Finds duplicates: the stretches of curves that lie on other curves, and so would be cut twice.

`overlaps` finds every part of a segment that runs along another segment, its *cover*. Not each
of those is a duplicate, and of two curves that lie on each other only one may go. This module
decides, in four steps:

1. It spares slits, where a ring runs back along itself on purpose. A *ring* is a closed curve
   that encloses an area. It keeps its slits only if it stays whole.
2. It picks the side of each overlap that is the duplicate: as a rule, the later curve.
3. It spares curves that only come close for a while, as a circle does to its tangent, and
   stretches that are too short to matter.
4. It spares what would be left without a cover, since that is a duplicate of something further
   away: see `covering`. The overlaps that remain are merged into stretches.

Here a line from x = 6 to 14 is drawn after one from x = 0 to 10:

>>> from ...maths.planar.segments import Segments
>>> lines = Segments.between(np.array([0j, 6]), np.array([10 + 0j, 14]), turns=np.zeros(2))
>>> outlines = Outlines(
...     lines,
...     # For each curve: where its segments start, whether it is closed, and its entity's type.
...     offsets=np.arange(3), closed=np.zeros(2, bool), types=np.array(["LINE", "LINE"]),
...     is_mark=np.zeros(2, bool),
...     # For each segment: whether it stands for a curved one, and its vertex of the exact curves.
...     is_chord=np.zeros(2, bool), nodes=np.array([0, 2]),
... )
>>> repeated = find_duplicates(outlines, operations=np.array([0, 0]), tolerance=0.01).repeated

The duplicate is the first half of curve 1. That curve is segment 1, so it lies between the
positions 1.0 and 1.5:

>>> repeated.curves.tolist(), repeated.starts.tolist(), repeated.stops.tolist()
([1], [1.0], [1.5])
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Integers
from ...maths.planar.segments import ComplexPoints
from .covering import still_covered
from .outlines import Outlines, Stretches
from .overlaps import Overlaps, find_overlaps

#: Curves that are close but not parallel must stay close for this many tolerances.
_LEAST_RETRACED_LENGTH = 10
#: A stretch that is this fraction of its curve is long enough, however short the curve is.
_NEARLY_WHOLE = 0.9
#: A place within this many tolerances of a curve's end or corner is at it.
_AT_END = 2


class Duplicates(NamedTuple):
    """The stretches that lie on other curves. An operation is a layer and a colour."""

    #: What lies on an earlier curve of its own operation. This is what the report counts.
    repeated: Stretches
    #: What is left out when contours are followed. It is the same, except that where an open
    #: curve and a closed one overlap, it is always the open one: the closed one stays whole.
    needless: Stretches
    #: What lies on an earlier curve of another operation. It is reported, but never dropped.
    #: It has no points, since those are compared only within one operation.
    shared: Stretches


def find_duplicates(outlines: Outlines, operations: Integers, tolerance: float) -> Duplicates:
    """Return the stretches that lie within `tolerance` of another curve, or of their own.

    `operations` has a number for each curve, which is the same for one layer and colour.
    """
    overlaps = find_overlaps(outlines, operations, tolerance)
    operation_of_segment = operations[outlines.owners]
    is_alike = operation_of_segment[overlaps.segments] == operation_of_segment[overlaps.covers]
    is_slit = _is_slit(outlines, overlaps, tolerance)

    def going(is_chosen: Flags, ranks: Integers) -> Stretches:
        duplicates = _true_duplicates(outlines, overlaps, is_chosen, tolerance)
        covered = still_covered(outlines, duplicates, ranks, tolerance)
        return _long_stretches(outlines, covered, tolerance)

    def giving_way(ranks: Integers) -> Stretches:
        """Return what can go, if each segment gives way to those of a lower rank."""
        gives_way = is_alike & (ranks[overlaps.segments] > ranks[overlaps.covers])
        stretches = going(gives_way & ~is_slit, ranks)
        # A ring that loses a part is a ring no more, and has no use for both sides of a slit.
        is_spared = is_slit & ~np.isin(outlines.owners[overlaps.segments], stretches.curves)
        return stretches if (is_spared == is_slit).all() else going(gives_way & ~is_spared, ranks)

    in_order = np.arange(len(outlines.segments))
    is_open = ~outlines.closed[outlines.owners]
    repeated = giving_way(in_order)
    if (is_open[overlaps.segments] == is_open[overlaps.covers]).all():
        needless = repeated
    else:
        needless = giving_way(in_order + len(in_order) * is_open)

    is_shared = ~is_alike & (overlaps.segments > overlaps.covers)
    shared = _true_duplicates(outlines, overlaps, is_shared, tolerance)
    return Duplicates(repeated, needless, _long_stretches(outlines, shared, tolerance))


def sparing_rings(outlines: Outlines, needless: Stretches, tolerance: float) -> Stretches:
    """Return the needless stretches, but for those that are only a part of a ring.

    This is for a flat copy written with `join=False`. Two parts that share an edge are both whole
    in it, so each counts as a contour. A ring that is repeated all round still counts once.
    """
    curve_lengths = outlines.lengths[needless.curves]
    is_whole_curve = needless.lengths(outlines) >= curve_lengths - _AT_END * tolerance
    is_on_ring = outlines.is_ring(tolerance)[needless.curves]
    return needless.take(is_whole_curve | ~is_on_ring)


def _is_slit(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Flags:
    """Return, for each overlap, whether it is a ring running back along itself.

    Such a slit leads into a keyhole. Both of its sides are needed, so it is no duplicate.
    """
    curves = outlines.owners[overlaps.segments]
    is_slit = (curves == outlines.owners[overlaps.covers]) & outlines.is_ring(tolerance)[curves]
    overlaps = overlaps.take(is_slit)

    # The two run opposite ways if a later point of the overlap is earlier on its cover.
    segments = outlines.segments.take(overlaps.segments)
    covers = outlines.segments.take(overlaps.covers)
    spans = overlaps.t_end - overlaps.t_start
    earlier_point = segments.at(overlaps.t_start + 0.25 * spans)
    later_point = segments.at(overlaps.t_start + 0.75 * spans)
    is_slit[is_slit] = covers.nearest(later_point) < covers.nearest(earlier_point)
    return np.asarray(is_slit)


def _true_duplicates(
    outlines: Outlines, overlaps: Overlaps, is_chosen: Flags, tolerance: float
) -> Overlaps:
    """Return the chosen overlaps in order, without those where curves only touch or meet."""
    rows = np.flatnonzero(is_chosen)
    overlaps = overlaps.take(rows[np.argsort(overlaps.starts[rows], kind="stable")])
    if not overlaps.is_parallel.all():
        overlaps = overlaps.take(overlaps.is_parallel | _is_retraced(outlines, overlaps, tolerance))
    stretches, stretch_of_overlap = _merged(outlines, overlaps, tolerance)
    return overlaps.take(_is_long(outlines, stretches, tolerance)[stretch_of_overlap])


def _long_stretches(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Stretches:
    """Return the stretches that sorted overlaps form, as far as they are long enough to matter."""
    stretches, _ = _merged(outlines, overlaps, tolerance)
    return stretches.take(_is_long(outlines, stretches, tolerance))


def _is_long(outlines: Outlines, stretches: Stretches, tolerance: float) -> Flags:
    """Return whether each stretch matters. Ends that overlap by the tolerance or less just meet."""
    lengths = stretches.lengths(outlines)
    is_nearly_whole_curve = lengths >= _NEARLY_WHOLE * outlines.lengths[stretches.curves]
    return np.asarray((lengths > tolerance) | is_nearly_whole_curve)


def _is_retraced(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Flags:
    """Return, for each of the sorted overlaps, whether one curve really follows the other there.

    This decides the overlaps that are not parallel. Two sets of chords of one spline weave about
    each other, and are duplicates. Curves that touch, or meet in a cusp, are just as close for a
    while, but then they drift apart.

    The difference shows in how the closeness stops. An *anchor* is a place where the two curves
    are parallel, or where one of them ends or turns a corner. A stretch is retraced from its first
    anchor to its last, if those are far enough apart. Curves that only touch have one at most.
    """
    stretches, stretch_of_overlap = _merged(outlines, overlaps, tolerance)
    first_overlaps = np.flatnonzero(np.diff(stretch_of_overlap, prepend=-1))

    # These are (2, n): a row for the overlaps' starts, and one for their ends.
    t = np.array([overlaps.t_start, overlaps.t_end])
    points = outlines.segments.take(overlaps.segments).at(t)
    along = outlines.distance_to(overlaps.segments + t)
    is_anchor = (
        overlaps.is_parallel
        | _is_at_corner(outlines, overlaps.segments, points, tolerance)
        | _is_at_corner(outlines, overlaps.covers, points, tolerance)
    )

    # How far along the outlines the first and the last anchor lie: of each overlap, then stretch.
    first_in_overlap = np.where(is_anchor, along, np.inf).min(axis=0)
    last_in_overlap = np.where(is_anchor, along, -np.inf).max(axis=0)
    first_anchor = np.minimum.reduceat(first_in_overlap, first_overlaps)
    last_anchor = np.maximum.reduceat(last_in_overlap, first_overlaps)
    nearly_whole_curve = _NEARLY_WHOLE * outlines.lengths[stretches.curves]
    least_length = np.minimum(_LEAST_RETRACED_LENGTH * tolerance, nearly_whole_curve)
    is_long_enough = last_anchor - first_anchor > least_length

    is_after_first = along[0] >= first_anchor[stretch_of_overlap]
    is_before_last = along[1] <= last_anchor[stretch_of_overlap]
    # Beyond the anchors, aligned chords go too. In the copy they would be parallel lines.
    is_within = (is_after_first & is_before_last) | overlaps.is_aligned
    return np.asarray(is_long_enough[stretch_of_overlap] & is_within)


def _is_at_corner(
    outlines: Outlines, rows: Integers, points: ComplexPoints, tolerance: float
) -> Flags:
    """Return whether `(k, n)` points are at a corner of `n` segments, or an end of their curves."""
    segments = outlines.segments
    curves = outlines.owners[rows]
    reach = _AT_END * tolerance
    is_start_corner, is_end_corner = outlines.corners[:, rows]
    is_there = is_start_corner & (np.abs(segments.starts[rows] - points) <= reach)
    is_there |= is_end_corner & (np.abs(segments.ends[rows] - points) <= reach)
    # A curve's end may be a few tiny segments away.
    is_there |= np.abs(segments.starts[outlines.offsets[curves]] - points) <= reach
    is_there |= np.abs(segments.ends[outlines.offsets[curves + 1] - 1] - points) <= reach
    return np.asarray(is_there)


def _merged(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> tuple[Stretches, Integers]:
    """Return the stretches that sorted overlaps form, and the stretch of each overlap.

    Overlaps on one curve belong together unless more than the tolerance is uncovered between them.
    """
    curves = outlines.owners[overlaps.segments]
    starts = overlaps.starts
    covered_up_to = np.maximum.accumulate(overlaps.stops)
    uncovered = outlines.distance_to(starts[1:]) - outlines.distance_to(covered_up_to[:-1])

    is_first = np.ones(len(curves), bool)
    is_first[1:] = (curves[1:] != curves[:-1]) | (uncovered > tolerance)
    is_last = np.roll(is_first, -1)
    stretches = Stretches(curves[is_first], starts[is_first], covered_up_to[is_last])
    return stretches, np.cumsum(is_first) - 1
