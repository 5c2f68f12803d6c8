"""Keeps a duplicate from going where its cover goes too, and leaves nothing near enough.

Take a row of lines, each 0.004 from the next, and a tolerance of 0.01. Each is covered by the one
before it, but the row must not shrink to its first line. Lines 1 and 2 give way to line 0. Line 3
is too far from that, so it stays, and lines 4 and 5 give way to it.

Nearly all overlaps are *safe*: their distance and that of their cover from its own cover add up to
no more than the tolerance. The others are decided one by one, each after those of its cover.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...maths.arrays import Floats, Integers
from .outlines import NEGLIGIBLE_FRACTION, Outlines
from .overlaps import Overlaps, concatenated

#: Parts of one segment, each as its lower and its higher parameter.
_Parts = list[tuple[float, float]]


def still_covered(
    outlines: Outlines, overlaps: Overlaps, ranks: Integers, tolerance: float
) -> Overlaps:
    """Return the parts of sorted overlaps that can all go, and leave a curve within the tolerance.

    `ranks` has a number for each segment, which is lower for a cover than for what it covers.
    """
    distance_to_cover = np.zeros(len(outlines.segments))
    np.maximum.at(distance_to_cover, overlaps.segments, overlaps.distances)
    total_distances = overlaps.distances + distance_to_cover[overlaps.covers]
    is_safe = total_distances <= (1 + NEGLIGIBLE_FRACTION) * tolerance
    if is_safe.all():
        return overlaps

    safe = overlaps.take(is_safe)
    rows = np.flatnonzero(~is_safe)
    doubtful = overlaps.take(rows[np.argsort(ranks[overlaps.segments[rows]], kind="stable")])
    staying: defaultdict[int, _Parts] = defaultdict(lambda: [(0.0, 1.0)])
    for segment, t_start, t_end in zip(safe.segments, safe.t_start, safe.t_end, strict=True):
        staying[segment] = _without(staying[segment], t_start, t_end)

    covered = concatenated([safe, _where_covers_stay(outlines, doubtful, staying)])
    return covered.take(np.argsort(covered.starts, kind="stable"))


def _where_covers_stay(
    outlines: Outlines, overlaps: Overlaps, staying: defaultdict[int, _Parts]
) -> Overlaps:
    """Return the parts of overlaps whose covers stay. Each is taken out of `staying` in turn."""
    offsets, rates = _cover_to_segment(outlines, overlaps)
    rows = []
    parts: _Parts = []
    for row, (segment, cover) in enumerate(zip(overlaps.segments, overlaps.covers, strict=True)):
        if not staying[segment]:
            continue
        for part_of_cover in staying[cover]:
            lower, higher = sorted(offsets[row] + rates[row] * t for t in part_of_cover)
            t_start = max(lower, overlaps.t_start[row])
            t_end = min(higher, overlaps.t_end[row])
            if t_start < t_end:
                rows.append(row)
                parts.append((t_start, t_end))
                staying[segment] = _without(staying[segment], t_start, t_end)
    t_starts, t_ends = np.reshape(parts, (-1, 2)).T
    return overlaps.take(np.array(rows, np.intp))._replace(t_start=t_starts, t_end=t_ends)


def _cover_to_segment(outlines: Outlines, overlaps: Overlaps) -> tuple[Floats, Floats]:
    """Return for each overlap an offset and a rate, which take its cover's `t` to its segment's."""
    # Not at the overlap's ends: where a circle starts, its parameter is both 0 and 1.
    t = overlaps.t_start + np.array([[0.25], [0.75]]) * (overlaps.t_end - overlaps.t_start)
    points = outlines.segments.take(overlaps.segments).at(t)
    t_on_cover = outlines.segments.take(overlaps.covers).nearest(points)
    advance = t_on_cover[1] - t_on_cover[0]
    is_point = advance == 0
    rates = (t[1] - t[0]) / np.where(is_point, 1, advance)
    return np.where(is_point, 0, t[0] - rates * t_on_cover[0]), np.where(is_point, 1, rates)


def _without(parts: _Parts, t_start: float, t_end: float) -> _Parts:
    """Return what is left of some parts outside two parameters.

    >>> _without([(0, 0.5), (0.6, 1)], 0.25, 0.75)
    [(0, 0.25), (0.75, 1)]
    """
    before = [(lower, min(higher, t_start)) for lower, higher in parts if lower < t_start]
    after = [(max(lower, t_end), higher) for lower, higher in parts if higher > t_end]
    return before + after
