"""Finds duplicates: the stretches of curves that lie on other curves, and so would be cut twice.

`overlaps` finds every part of a segment that runs along another segment, its *cover*. Not each
of those is a duplicate, and of two curves that lie on each other only one may go. This module
decides, in four steps:

1. It spares slits, where a ring runs back along itself on purpose. A *ring* is a closed curve
   that encloses an area.
2. It picks the side of each overlap that is the duplicate: as a rule, the later curve.
3. It spares curves that only come close for a while, as a circle does to its tangent, and those
   whose cover is itself a duplicate of something further away.
4. It merges the overlaps that are left into stretches, and forgets those too short to matter.

Here a line from x = 6 to 14 is drawn after one from x = 0 to 10:

>>> from ...maths.planar.segments import Segments
>>> lines = Segments.between(np.array([0j, 6]), np.array([10 + 0j, 14]), turns=np.zeros(2))
>>> outlines = Outlines(
...     lines,
...     # For each curve: where its segments start, whether it is closed, and its entity's type.
...     offsets=np.arange(3), closed=np.zeros(2, bool), types=np.array(["LINE", "LINE"]),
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

from ...maths.arrays import Flags, Integers, owners_of
from ...maths.planar.segments import ComplexPoints
from .outlines import NEGLIGIBLE_FRACTION, Outlines, Stretches
from .overlaps import Overlaps, find_overlaps

#: Curves that are close but not parallel must stay close for this many tolerances.
_LEAST_RETRACED_LENGTH = 10
#: A stretch that is this fraction of its curve is long enough, however short the curve is.
_NEARLY_WHOLE = 0.9
#: A place within this many tolerances of a curve's end is at that end.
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
    # Overlaps come both ways round, except exact copies and points, which list only the later.
    overlaps = find_overlaps(outlines, operations, tolerance)
    overlaps = overlaps.take(~_is_slit(outlines, overlaps, tolerance))

    curves = outlines.owners[overlaps.segments]
    covering_curves = outlines.owners[overlaps.covers]
    is_same_operation = operations[curves] == operations[covering_curves]
    is_later = overlaps.segments > overlaps.covers
    is_closed = outlines.closed[curves]
    is_cover_closed = outlines.closed[covering_curves]
    gives_way = np.where(is_closed == is_cover_closed, is_later, is_cover_closed)

    def stretches_of(chosen: Flags) -> Stretches:
        return _duplicate_stretches(outlines, overlaps.take(chosen), tolerance)

    return Duplicates(
        repeated=stretches_of(is_same_operation & is_later),
        needless=stretches_of(is_same_operation & gives_way),
        shared=stretches_of(~is_same_operation & is_later),
    )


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
    is_on_own_curve = curves == outlines.owners[overlaps.covers]
    is_ring = outlines.is_ring(tolerance)[curves]

    # The two run opposite ways if a later point of the overlap is earlier on its cover.
    segments = outlines.segments.take(overlaps.segments)
    covers = outlines.segments.take(overlaps.covers)
    spans = overlaps.t_end - overlaps.t_start
    earlier_point = segments.at(overlaps.t_start + 0.25 * spans)
    later_point = segments.at(overlaps.t_start + 0.75 * spans)
    runs_back = covers.nearest(later_point) < covers.nearest(earlier_point)
    return np.asarray(is_on_own_curve & is_ring & runs_back)


def _duplicate_stretches(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Stretches:
    """Return the stretches that can go, if each of these overlaps gives way to its cover."""
    overlaps = overlaps.take(_stays_covered(outlines, overlaps, tolerance))
    overlaps = overlaps.take(np.argsort(overlaps.starts, kind="stable"))
    overlaps = overlaps.take(overlaps.is_parallel | _is_retraced(outlines, overlaps, tolerance))
    stretches, _ = _merged(outlines, overlaps, tolerance)

    # Two ends that overlap by no more than the tolerance simply meet.
    lengths = stretches.lengths(outlines)
    is_nearly_whole_curve = lengths >= _NEARLY_WHOLE * outlines.lengths[stretches.curves]
    return stretches.take((lengths > tolerance) | is_nearly_whole_curve)


def _stays_covered(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Flags:
    """Return, for each overlap, whether it is still within the tolerance if its cover goes too.

    Take a row of lines, each just within the tolerance of the next. Each is covered by the one
    before it, but the row must not shrink to its first line. So the cover's distance from its
    own cover counts as well.
    """
    distance_to_cover = np.zeros(len(outlines.segments))
    np.maximum.at(distance_to_cover, overlaps.segments, overlaps.distances)
    total_distances = overlaps.distances + distance_to_cover[overlaps.covers]
    return np.asarray(total_distances <= (1 + NEGLIGIBLE_FRACTION) * tolerance)


def _is_retraced(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> Flags:
    """Return, for each of the sorted overlaps, whether one curve really follows the other there.

    This decides the overlaps that are not parallel. Two sets of chords of one spline weave about
    each other, and are duplicates. Curves that touch, or meet in a cusp, are just as close for a
    while, but then they drift apart.

    The difference shows in how the closeness stops. An *anchor* is a place where the two curves
    are parallel, or where one of them ends. A stretch is retraced from its first anchor to its
    last, if those are far enough apart. Curves that only touch are anchored at that spot alone.
    """
    stretches, first_overlaps = _merged(outlines, overlaps, tolerance)
    stretch_of_overlap = owners_of(np.diff(first_overlaps, append=len(overlaps.segments)))

    # These are (2, n): a row for the overlaps' starts, and one for their ends.
    t = np.array([overlaps.t_start, overlaps.t_end])
    points = outlines.segments.take(overlaps.segments).at(t)
    along = outlines.distance_to(overlaps.segments + t)
    is_anchor = (
        overlaps.is_parallel
        | _is_at_curve_end(outlines, overlaps.segments, points, tolerance)
        | _is_at_curve_end(outlines, overlaps.covers, points, tolerance)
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
    return np.asarray(is_long_enough[stretch_of_overlap] & is_after_first & is_before_last)


def _is_at_curve_end(
    outlines: Outlines, segments: Integers, points: ComplexPoints, tolerance: float
) -> Flags:
    """Return whether `(k, n)` points are at either end of the curves that own `n` segments."""
    curves = outlines.owners[segments]
    curve_starts = outlines.segments.starts[outlines.offsets[curves]]
    curve_ends = outlines.segments.ends[outlines.offsets[curves + 1] - 1]
    is_at_start = np.abs(curve_starts - points) <= _AT_END * tolerance
    is_at_end = np.abs(curve_ends - points) <= _AT_END * tolerance
    return np.asarray(is_at_start | is_at_end)


def _merged(outlines: Outlines, overlaps: Overlaps, tolerance: float) -> tuple[Stretches, Integers]:
    """Return the stretches that sorted overlaps form, and the first overlap of each.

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
    return stretches, np.flatnonzero(is_first)
