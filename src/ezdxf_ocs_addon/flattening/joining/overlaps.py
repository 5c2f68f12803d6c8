"""Finds the parts of segments that run along other segments, within the tolerance.

This is the geometry of finding duplicates. `duplicates` decides what follows from it.

An overlap is a part of one segment, with the other segment that *covers* it. Below, A has an
overlap from t = 0.6 to 1 that is covered by B. B has one from t = 0 to 0.5, covered by A.

    A  0-----------6=======10
    B              6=======10------14

There are three searches:

1. Exact copies are found by sorting. Only the first of a stack takes part in the third search,
   which would otherwise find every pair in it, and a stack can have thousands.
2. Points, and curves of no length, have no direction. They are compared only with each other.
3. For the rest, the spatial index proposes pairs in which one segment ends on the other and runs
   its way. Each segment is then cut where its cover starts and ends, and the distance between
   the two is sampled along each part.

The first two report only the later of two segments of one operation. The third reports both.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.nearby import BATCH_SIZE, IndexPairs, close_pairs, points_along
from ...maths.planar.segments import Segments
from .outlines import NEGLIGIBLE_FRACTION, Outlines

#: Exact segments are parallel if the angle between them is at most this, in radians.
_PARALLEL_ANGLE = 0.001
#: Above this angle they form a sharp corner, and do not overlap however close they are.
_CORNER_ANGLE = 0.01
#: The index proposes exact segments up to this angle, which leaves a margin.
_SEARCH_ANGLE = 4 * _CORNER_ANGLE
#: Two sets of chords of the same curve can differ by this angle.
_CHORD_SEARCH_ANGLE = 0.5
#: A segment's ends are looked up from this many tolerances further in.
_END_INSET = 2
#: The fractions of a part at which its distance from the cover is measured, as a column.
_SAMPLE_FRACTIONS = np.linspace(0, 1, 5)[:, None]


class Overlaps(NamedTuple):
    """Parts of segments that each run along another segment. All fields are `(n,)`."""

    #: The number of the segment, and the parameters between which it is covered.
    segments: Integers
    t_start: Floats
    t_end: Floats
    #: The number of the segment that covers it.
    covers: Integers
    #: The greatest distance between the two.
    distances: Floats
    #: Whether they keep their distance. If not, they converge, though within the tolerance.
    is_parallel: Flags

    @property
    def starts(self) -> Floats:
        """The position on the outlines at which each starts."""
        return self.segments + self.t_start

    @property
    def stops(self) -> Floats:
        """The position on the outlines at which each stops."""
        return self.segments + self.t_end

    def take(self, rows: Integers | Flags) -> Overlaps:
        """Return the chosen overlaps."""
        return Overlaps._make(column[rows] for column in self)


def find_overlaps(outlines: Outlines, operations: Integers, tolerance: float) -> Overlaps:
    """Return the overlaps among the segments. `operations` has the operation of each curve."""
    has_length = outlines.segments.lengths > NEGLIGIBLE_FRACTION * tolerance
    copies, originals = _exact_copies(outlines, np.flatnonzero(has_length), operations)
    found = [copies, _coincident_points(outlines, operations, tolerance)]
    for first, second in _candidate_pairs(outlines, originals, tolerance):
        found.append(_covered_parts(outlines, first, second, tolerance))
        found.append(_covered_parts(outlines, second, first, tolerance))
    return _concatenated(found)


def _exact_copies(
    outlines: Outlines, rows: Integers, operations: Integers
) -> tuple[Overlaps, Integers]:
    """Return those of some segments that repeat an earlier one to the bit, and the others.

    A copy's curve must also be of the same operation, and closed if the original's is. So
    whatever is decided for the original against a third segment is right for the copy too.
    """
    segments = outlines.segments.take(rows)
    curves = outlines.owners[rows]
    columns = [operations[curves], outlines.closed[curves], segments.turns]
    for points in (segments.radials, segments.starts, segments.ends):
        columns += [points.real, points.imag]
    keys = np.array(columns)

    # The sort is stable, so each stack of equal segments begins with its earliest.
    order = np.lexsort(keys)
    sorted_rows = rows[order]
    is_copy = np.zeros(len(rows), bool)
    is_copy[1:] = ~np.diff(keys[:, order]).any(axis=0)
    originals = sorted_rows[~is_copy]
    stack = np.cumsum(~is_copy) - 1
    distances = np.zeros(is_copy.sum())
    copies = _whole_segments(sorted_rows[is_copy], originals[stack[is_copy]], distances)
    return copies, np.sort(originals)


def _coincident_points(outlines: Outlines, operations: Integers, tolerance: float) -> Overlaps:
    """Return the points, and the curves of no length, that lie on an earlier one of their kind."""
    curves = np.flatnonzero(outlines.lengths <= NEGLIGIBLE_FRACTION * tolerance)
    rows = outlines.offsets[curves]
    points = outlines.segments.starts[rows]
    first, second = close_pairs(points, outlines.stand_ins(operations)[curves], tolerance)
    earlier = np.minimum(first, second)
    later = np.maximum(first, second)
    return _whole_segments(rows[later], rows[earlier], np.abs(points[later] - points[earlier]))


def _candidate_pairs(outlines: Outlines, rows: Integers, tolerance: float) -> Iterator[IndexPairs]:
    """Yield, in batches, each pair among some segments that may overlap, once.

    Where two overlap, an end of one lies on the other. Each end is looked up from a little
    further in, so that segments which merely follow each other are not found.
    """
    segments = outlines.segments.take(rows)
    count = len(segments)
    inset = np.minimum(0.5, _END_INSET * tolerance / segments.lengths)
    t = np.array([inset, 1 - inset])
    probes = segments.at(t).ravel()  # those near the starts, then those near the ends
    headings = segments.headings(t).ravel()
    # The end of a chord may lie on any segment, so one chord widens the search for all.
    leeway = _CHORD_SEARCH_ANGLE if outlines.is_chord[rows].any() else _SEARCH_ANGLE

    # A pair is found up to four times. Coded as one number, it is easy to make distinct.
    codes = [np.empty(0, np.int64)]
    for near, probe in points_along(segments, probes, tolerance, headings, leeway):
        probed = probe % count
        lower = np.minimum(near, probed).astype(np.int64)
        higher = np.maximum(near, probed)
        codes.append((lower * count + higher)[lower != higher])
    distinct = np.unique(np.concatenate(codes))
    for start in range(0, len(distinct), BATCH_SIZE):
        lower, higher = np.divmod(distinct[start : start + BATCH_SIZE], count)
        yield rows[lower], rows[higher]


def _covered_parts(
    outlines: Outlines, rows: Integers, covers: Integers, tolerance: float
) -> Overlaps:
    """Return the parts of the segments in `rows` that run along those in `covers`, pair by pair."""
    segment = outlines.segments.take(rows)
    cover = outlines.segments.take(covers)
    pair, t_start, t_end = _parts_alongside(segment, cover, tolerance)

    # From here on there is a row for each part.
    rows = rows[pair]
    covers = covers[pair]
    cover = cover.take(pair)
    lengths = (t_end - t_start) * segment.lengths[pair]
    samples = segment.take(pair).at(t_start + _SAMPLE_FRACTIONS * (t_end - t_start))
    distances = cover.distances(samples).max(axis=0)
    sideways_drifts = np.ptp(cover.signed_distances(samples), axis=0)
    angles = sideways_drifts / lengths

    # A chord's direction says little about its curve's, so only distances count for it.
    has_chord = outlines.is_chord[rows] | outlines.is_chord[covers]
    keeps_distance = sideways_drifts <= NEGLIGIBLE_FRACTION * tolerance
    is_parallel = np.where(has_chord, keeps_distance, angles <= _PARALLEL_ANGLE)
    runs_along = (distances <= tolerance) & (has_chord | (angles <= _CORNER_ANGLE))
    return Overlaps(rows, t_start, t_end, covers, distances, is_parallel).take(runs_along)


def _parts_alongside(
    segment: Segments, cover: Segments, tolerance: float
) -> tuple[Integers, Floats, Floats]:
    """Return the parts of segments that are beside their covers, and not beyond the covers' ends.

    A part is given as the row of its pair, and its two parameters. The cover's ends cut a segment
    into three parts, of which some may be empty. Two can be beside it, as when two arcs of one
    circle overlap at both ends.
    """
    at_cover_start = segment.nearest(cover.starts)
    at_cover_end = segment.nearest(cover.ends)
    count = len(segment)
    cuts = np.sort([np.zeros(count), at_cover_start, at_cover_end, np.ones(count)], axis=0)
    t_start = cuts[:-1]  # (3, pairs)
    t_end = cuts[1:]

    middles = segment.at((t_start + t_end) / 2)
    t_on_cover = cover.nearest(middles)
    is_beside = (t_on_cover > 0) & (t_on_cover < 1)
    # Half of what is negligible, so that the shortest segment in the search can still be covered.
    has_length = (t_end - t_start) * segment.lengths > NEGLIGIBLE_FRACTION * tolerance / 2
    part, pair = np.nonzero(is_beside & has_length)
    return pair, t_start[part, pair], t_end[part, pair]


def _whole_segments(segments: Integers, covers: Integers, distances: Floats) -> Overlaps:
    """Return overlaps that each span a whole segment, parallel to its cover."""
    count = len(segments)
    is_parallel = np.ones(count, bool)
    return Overlaps(segments, np.zeros(count), np.ones(count), covers, distances, is_parallel)


def _concatenated(parts: Sequence[Overlaps]) -> Overlaps:
    """Return the overlaps of all parts, end to end."""
    columns = zip(*parts, strict=True)
    return Overlaps._make(np.concatenate(column) for column in columns)
