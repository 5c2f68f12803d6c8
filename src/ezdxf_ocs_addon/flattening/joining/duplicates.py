"""Finds where curves lie on one another, wholly or in part."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers, owners_of
from ...maths.planar.nearby import close_pairs, points_along
from .outlines import NEGLIGIBLE_FRACTION, Outlines, Stretches

#: Angles in radians. Exact segments are parallel below the first. Above the second they form a
#: sharp corner, however close they are.
_PARALLEL, _SHARP = 0.001, 0.01
#: Two sets of chords of one curve can differ by this angle.
_CHORD_LEEWAY = 0.5
#: Curves that are close but not parallel must be so for this many tolerances.
_LEAST_RUN = 10
_SHARES = np.linspace(0, 1, 5)[:, None]
_BATCH = 1 << 15


class Duplicates(NamedTuple):
    #: What lies on an earlier curve of its layer and colour.
    repeated: Stretches
    #: What contours are followed without: the same, but an open curve gives way to a closed one.
    needless: Stretches
    #: What lies on an earlier curve of another layer or colour.
    shared: Stretches


class _Overlaps(NamedTuple):
    """Each is a part of a segment, between two shares, that runs along another segment."""

    segments: Integers
    covers: Integers
    firsts: Floats
    lasts: Floats
    distances: Floats
    #: The two keep their distance. If not, they only stay within the tolerance.
    is_parallel: Flags

    def take(self, rows: Integers | Flags) -> _Overlaps:
        return _Overlaps._make(column[rows] for column in self)


def find_duplicates(outlines: Outlines, operations: Integers, tolerance: float) -> Duplicates:
    """`operations` has a number for each curve, the same for one layer and colour."""
    owners = outlines.owners
    twins, others = _twins(outlines, operations, tolerance)
    parts = [twins, _dots(outlines, operations, tolerance)]
    parts += [
        _overlaps(outlines, *pairs, tolerance) for pairs in _neighbours(outlines, others, tolerance)
    ]
    found = _Overlaps._make(map(np.concatenate, zip(*parts, strict=True)))
    found = found.take(~_is_slit(outlines, found, tolerance))
    own, other = owners[found.segments], owners[found.covers]
    is_alike, is_later = operations[own] == operations[other], found.segments > found.covers
    closed = outlines.closed
    gives_way = np.where(closed[own] == closed[other], is_later, closed[other])
    return Duplicates(
        *(
            _stretches(outlines, found.take(rows), tolerance)
            for rows in (is_alike & is_later, is_alike & gives_way, ~is_alike & is_later)
        )
    )


def sparing_rings(outlines: Outlines, needless: Stretches, tolerance: float) -> Stretches:
    """Unless they are joined, closed curves that only share an edge are contours, each of them."""
    curves = needless.curves
    is_whole = needless.lengths(outlines) >= outlines.lengths[curves] - 2 * tolerance
    return needless.take(is_whole | ~outlines.is_ring(tolerance)[curves])


def _twins(
    outlines: Outlines, operations: Integers, tolerance: float
) -> tuple[_Overlaps, Integers]:
    """Return the segments that repeat another to the bit, and the rest that have a length.

    A search would find every pair in a stack of copies, and there can be thousands in one.
    """
    rows = np.flatnonzero(outlines.segments.lengths > NEGLIGIBLE_FRACTION * tolerance)
    segments, curves = outlines.segments.take(rows), outlines.owners[rows]
    keys = np.array(
        [
            *(operations[curves], outlines.closed[curves], segments.turns, segments.radials.real),
            *(segments.radials.imag, segments.starts.real, segments.starts.imag),
            *(segments.ends.real, segments.ends.imag),
        ]
    )
    order = np.lexsort(keys)
    is_first = np.ones(len(rows), bool)
    is_first[1:] = np.diff(keys[:, order]).any(axis=0)
    rows = rows[order]
    originals = rows[is_first][np.cumsum(is_first) - 1]
    return _whole(rows[~is_first], originals[~is_first], 0.0), np.sort(rows[is_first])


def _dots(outlines: Outlines, operations: Integers, tolerance: float) -> _Overlaps:
    """Return the points, and curves of no length, that lie on another such."""
    curves = np.flatnonzero(outlines.lengths <= NEGLIGIBLE_FRACTION * tolerance)
    rows = outlines.offsets[curves]
    points = outlines.segments.starts[rows]
    kinds = 2 * operations[curves] + (outlines.types[curves] == "POINT")
    earlier, later = np.sort(close_pairs(points, kinds, tolerance), axis=0)
    return _whole(rows[later], rows[earlier], np.abs(points[later] - points[earlier]))


def _whole(segments: Integers, covers: Integers, distances: Floats | float) -> _Overlaps:
    zeros = np.zeros(len(segments))
    return _Overlaps(segments, covers, zeros, zeros + 1, zeros + distances, zeros == 0)


def _neighbours(
    outlines: Outlines, rows: Integers, tolerance: float
) -> Iterator[tuple[Integers, Integers]]:
    """Yield the pairs of segments that may overlap, both ways round.

    Where two do, an end of one lies inside the other, or else they have the same ends. Each end
    is tried from a little further in, so that mere neighbours in a chain are not found.
    """
    segments, is_chord = outlines.segments.take(rows), outlines.is_chord[rows]
    inward = np.minimum(0.5, 2 * tolerance / segments.lengths)
    shares = np.array([inward, 1 - inward])
    points = segments.at(shares).ravel()
    headings = segments.headings(shares).ravel()
    # The end of a chord may be tried on any segment, so one chord widens the search for all.
    leeway = _CHORD_LEEWAY if is_chord.any() else 4 * _SHARP
    found = [np.empty(0, np.int64)]
    for near, ends in points_along(segments, points, tolerance, headings, leeway):
        pairs = np.sort([near, ends % len(rows)], axis=0).astype(np.int64)
        found.append((pairs[0] * len(rows) + pairs[1])[pairs[0] != pairs[1]])
    keys = np.unique(np.concatenate(found))
    for at in range(0, len(keys), _BATCH):
        first, second = rows[np.array(np.divmod(keys[at : at + _BATCH], len(rows)))]
        yield from ((first, second), (second, first))


def _overlaps(outlines: Outlines, rows: Integers, covers: Integers, tolerance: float) -> _Overlaps:
    """Cut each segment where its cover starts and ends, and keep the parts that run along it."""
    own, cover = outlines.segments.take(rows), outlines.segments.take(covers)
    zeros = np.zeros(len(rows))
    marks = np.sort([zeros, own.nearest(cover.starts), own.nearest(cover.ends), zeros + 1], axis=0)
    middles = own.at((marks[:-1] + marks[1:]) / 2)
    feet, lengths = cover.nearest(middles), np.diff(marks, axis=0) * own.lengths
    part, pair = np.nonzero(
        (feet > 0) & (feet < 1) & (lengths > NEGLIGIBLE_FRACTION * tolerance / 2)
    )
    firsts, lasts, rows, covers = marks[part, pair], marks[part + 1, pair], rows[pair], covers[pair]
    points, cover = own.take(pair).at(firsts + _SHARES * (lasts - firsts)), cover.take(pair)
    distances, drifts = cover.distances(points).max(axis=0), np.ptp(cover.offsets(points), axis=0)
    has_chord, slopes = (
        outlines.is_chord[rows] | outlines.is_chord[covers],
        drifts / lengths[part, pair],
    )
    is_parallel = np.where(
        has_chord, drifts <= NEGLIGIBLE_FRACTION * tolerance, slopes <= _PARALLEL
    )
    found = _Overlaps(rows, covers, firsts, lasts, distances, is_parallel)
    return found.take((distances <= tolerance) & (has_chord | (slopes <= _SHARP)))


def _is_slit(outlines: Outlines, found: _Overlaps, tolerance: float) -> Flags:
    """A closed outline may go back along itself, as into a keyhole. It stays whole."""
    own, cover = outlines.segments.take(found.segments), outlines.segments.take(found.covers)
    curves = outlines.owners[found.segments]
    shares = cover.nearest(own.at(found.firsts + _SHARES[[1, 3]] * (found.lasts - found.firsts)))
    is_own = curves == outlines.owners[found.covers]
    return np.asarray(is_own & outlines.is_ring(tolerance)[curves] & (shares[1] < shares[0]))


def _stretches(outlines: Outlines, found: _Overlaps, tolerance: float) -> Stretches:
    # A row of lines, each just within the tolerance of the next, must not shrink to its first.
    drifts = np.zeros(len(outlines.segments))
    np.maximum.at(drifts, found.segments, found.distances)
    found = found.take(
        found.distances + drifts[found.covers] <= (1 + NEGLIGIBLE_FRACTION) * tolerance
    )
    found = found.take(np.argsort(found.segments + found.firsts, kind="stable"))
    found = found.take(found.is_parallel | _is_retraced(outlines, found, tolerance))
    stretches, _ = _merged(outlines, found, tolerance)
    lengths = stretches.lengths(outlines)
    # Ends that overlap by less than the tolerance just meet.
    counts = (lengths > tolerance) | (lengths >= 0.9 * outlines.lengths[stretches.curves])
    return stretches.take(counts)


def _merged(outlines: Outlines, found: _Overlaps, tolerance: float) -> tuple[Stretches, Integers]:
    """Join sorted overlaps that follow one another on a curve. Also return the first of each."""
    curves, firsts = outlines.owners[found.segments], found.segments + found.firsts
    reached = np.maximum.accumulate(found.segments + found.lasts)
    holes = outlines.distance_to(firsts[1:]) - outlines.distance_to(reached[:-1])
    is_new = np.ones(len(curves), bool)
    is_new[1:] = (curves[1:] != curves[:-1]) | (holes > tolerance)
    heads = np.flatnonzero(is_new)
    return Stretches(curves[heads], firsts[heads], reached[np.roll(is_new, -1)]), heads


def _is_retraced(outlines: Outlines, found: _Overlaps, tolerance: float) -> Flags:
    """Tell which overlaps lie between two places where the curves are parallel, or one ends.

    Curves that touch, or meet in a cusp, are as close for a while, but then they drift apart.
    """
    stretches, heads = _merged(outlines, found, tolerance)
    members = owners_of(np.diff(heads, append=len(found.segments)))
    segments, curves = outlines.segments, outlines.owners[np.array([found.segments, found.covers])]
    curve_ends = np.vstack(
        [segments.starts[outlines.offsets[curves]], segments.ends[outlines.offsets[curves + 1] - 1]]
    )
    shares = np.array([found.firsts, found.lasts])
    points, places = (
        segments.take(found.segments).at(shares),
        outlines.distance_to(found.segments + shares),
    )
    is_anchor = found.is_parallel | (np.abs(curve_ends[:, None] - points) <= 2 * tolerance).any(
        axis=0
    )
    low = np.minimum.reduceat(np.where(is_anchor, places, np.inf).min(axis=0), heads)
    high = np.maximum.reduceat(np.where(is_anchor, places, -np.inf).max(axis=0), heads)
    is_long = high - low > np.minimum(
        _LEAST_RUN * tolerance, 0.9 * outlines.lengths[stretches.curves]
    )
    return np.asarray(is_long[members] & (places[0] >= low[members]) & (places[1] <= high[members]))
