"""Finds the parts of segments that run along other segments, within the tolerance.

This is the geometry of finding duplicates. `duplicates` decides what follows from it.

An overlap is a part of one segment, with the other segment that *covers* it. Below, B has an
overlap from t = 0 to 0.5 that is covered by A.

    A  0-----------6=======10
    B              6=======10------14

There are three searches:

1. Copies, which differ by rounding at most, are found by sorting. Only the first of a stack takes
   part in the other searches. They would find every pair in it, and a stack can have thousands.
2. Points, and curves of no length, have no direction. They are compared only with each other.
3. For the rest, the spatial index proposes pairs in which one segment ends on the other and runs
   its way. Each segment is then cut where its cover starts and ends, and the distance between
   the two is sampled along each part.

Only the later of two segments is reported, and an open curve's also where a closed one covers it.
Thousands of different segments in one place have too many pairs, and end in a `LimitError`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import LimitError
from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.nearby import BATCH_SIZE, IndexPairs, points_along
from ...maths.planar.segments import Segments
from ...support.notes import NoteKind
from .outlines import NEGLIGIBLE_FRACTION, Outlines

_TOO_MANY_OVERLAPS = NoteKind(
    "too many curves lie on one another to compare them all, as at ({x:number}, {y:number}). "
    "Delete the duplicates in a CAD program"
)

#: The index may propose so many pairs, counting repeats, and so many more for each segment.
_MOST_PROPOSALS = 5_000_000
_PROPOSALS_PER_SEGMENT = 40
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
    #: Whether they would count as parallel if neither were a chord.
    is_aligned: Flags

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
    negligible = NEGLIGIBLE_FRACTION * tolerance
    with_length = np.flatnonzero(outlines.segments.lengths > negligible)
    # A copy is closed if its original is, so whatever is decided for that is right for it too.
    copies, originals = _copies(outlines, with_length, 2 * operations + outlines.closed, tolerance)

    stand_ins = outlines.stand_ins(operations)
    points = outlines.offsets[:-1][outlines.lengths <= negligible]
    point_copies, points = _copies(outlines, points, stand_ins, tolerance)

    found = [copies, point_copies, *_coincident_points(outlines, points, stand_ins, tolerance)]
    is_closed = outlines.closed[outlines.owners]
    for earlier, later in _candidate_pairs(outlines, originals, tolerance):
        gives_way = is_closed[later] & ~is_closed[earlier]
        rows = np.append(later, earlier[gives_way])
        covers = np.append(earlier, later[gives_way])
        found.append(_covered_parts(outlines, rows, covers, tolerance))
    return concatenated(found)


def _copies(
    outlines: Outlines, rows: Integers, kinds: Integers, tolerance: float
) -> tuple[Overlaps, Integers]:
    """Return those of some segments that repeat an earlier one of their kind, and the others.

    `kinds` has a number for each curve. Segments are compared at their quarters, on a grid that is
    too fine to matter. A stack that lies across a line of the grid merely counts as two.
    """
    samples = outlines.segments.take(rows).at(_SAMPLE_FRACTIONS)
    cells = np.floor(samples.view(float) / (NEGLIGIBLE_FRACTION * tolerance / 2) + 0.5)
    keys = np.vstack([kinds[outlines.owners[rows]], cells[:, ::2], cells[:, 1::2]])

    # The sort is stable, so each stack begins with its earliest.
    order = np.lexsort(keys)
    is_copy = np.zeros(len(rows), bool)
    is_copy[1:] = ~np.diff(keys[:, order]).any(axis=0)
    firsts = order[~is_copy]
    copies = order[is_copy]
    originals = firsts[np.cumsum(~is_copy)[is_copy] - 1]
    distances = np.abs(samples[:, copies] - samples[:, originals]).max(axis=0)
    return _whole_segments(rows[copies], rows[originals], distances), rows[np.sort(firsts)]


def _coincident_points(
    outlines: Outlines, rows: Integers, kinds: Integers, tolerance: float
) -> Iterator[Overlaps]:
    """Yield those of some segments of no length that lie on an earlier one of their kind."""
    dots = outlines.segments.take(rows)
    kind_of_dot = kinds[outlines.owners[rows]]
    for earlier, later in _distinct_pairs(points_along(dots, dots.starts, tolerance), dots):
        distances = np.abs(dots.starts[later] - dots.starts[earlier])
        is_pair = (distances <= tolerance) & (kind_of_dot[earlier] == kind_of_dot[later])
        yield _whole_segments(rows[later], rows[earlier], distances).take(is_pair)


def _candidate_pairs(outlines: Outlines, rows: Integers, tolerance: float) -> Iterator[IndexPairs]:
    """Yield, in batches, each pair among some segments that may overlap, the earlier first.

    Where two overlap, an end of one lies on the other. Each end is looked up from a little
    further in, so that segments which merely follow each other are not found.
    """
    segments = outlines.segments.take(rows)
    inset = np.minimum(0.5, _END_INSET * tolerance / segments.lengths)
    t = np.array([inset, 1 - inset])
    probes = segments.at(t).ravel()  # those near the starts, then those near the ends
    inward = np.array([[1], [-1]]) * segments.headings(t)
    courses = (inward * (1 - inset) * segments.lengths).ravel()
    # The end of a chord may lie on any segment, so one chord widens the search for all.
    leeway = _CHORD_SEARCH_ANGLE if outlines.is_chord[rows].any() else _SEARCH_ANGLE

    found = points_along(segments, probes, tolerance, courses, leeway)
    proposals = (_not_in_a_row(segments, near, probe % len(segments)) for near, probe in found)
    for earlier, later in _distinct_pairs(proposals, segments):
        yield rows[earlier], rows[later]


def _not_in_a_row(segments: Segments, first: Integers, second: Integers) -> IndexPairs:
    """Return the pairs but for those of two lines of which each lies beyond an end of the other.

    A finely divided curve has many such lines within the tolerance of each other. They are no
    duplicates, and must not count towards the limit.
    """
    chords = segments.ends[first] - segments.starts[first]
    other_chords = segments.ends[second] - segments.starts[second]
    between_middles = segments.starts[second] - segments.starts[first] + (other_chords - chords) / 2
    half_lengths = (segments.lengths[first] + segments.lengths[second]) / 2
    may_overlap = np.zeros(len(first), bool)
    for rows in (first, second):
        along = (between_middles * segments.tangents[rows].conj()).real
        may_overlap |= (segments.turns[rows] != 0) | (np.abs(along) < half_lengths)
    return first[may_overlap], second[may_overlap]


def _distinct_pairs(proposals: Iterator[IndexPairs], segments: Segments) -> Iterator[IndexPairs]:
    """Yield, in batches, each proposed pair of two different segments once, the earlier first.

    Raise `LimitError` if there are too many.
    """
    count = len(segments)
    allowance = _MOST_PROPOSALS + _PROPOSALS_PER_SEGMENT * count
    # A pair is found up to four times. Coded as one number, it is easy to make distinct.
    codes = [np.empty(0, np.int64)]
    for first, second in proposals:
        allowance -= len(first)
        if allowance < 0:
            place = segments.take(first).at(0.5)[0].item()
            raise LimitError(_TOO_MANY_OVERLAPS(x=place.real, y=place.imag))
        lower = np.minimum(first, second).astype(np.int64)
        higher = np.maximum(first, second)
        codes.append(np.unique((lower * count + higher)[lower != higher]))
    distinct = np.unique(np.concatenate(codes))
    codes.clear()
    for start in range(0, len(distinct), BATCH_SIZE):
        yield np.divmod(distinct[start : start + BATCH_SIZE], count)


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
    is_aligned = angles <= _PARALLEL_ANGLE
    is_parallel = np.where(has_chord, keeps_distance, is_aligned)
    runs_along = (distances <= tolerance) & (has_chord | (angles <= _CORNER_ANGLE))
    overlaps = Overlaps(rows, t_start, t_end, covers, distances, is_parallel, is_aligned)
    return overlaps.take(runs_along)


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
    always = np.ones(count, bool)
    return Overlaps(segments, np.zeros(count), np.ones(count), covers, distances, always, always)


def concatenated(parts: Sequence[Overlaps]) -> Overlaps:
    """Return the overlaps of all parts, end to end."""
    columns = zip(*parts, strict=True)
    return Overlaps._make(np.concatenate(column) for column in columns)
