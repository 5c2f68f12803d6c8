"""Parts of a path's segments, whether straight or curved: their points, boxes and chords.

A segment is known by the number of the node that it starts at, and a place on it by its
parameter t, from 0 at its start to 1 at its end. Clipping cuts paths into such pieces.

>>> corner = polylines(np.array([(0.0, 0, 0), (4, 0, 0), (4, 2, 0)]), np.array([3]))
>>> segments_of(corner).tolist()
[0, 1]
>>> piece = Pieces(np.array([0]), t_start=np.array([0.25]), t_end=np.array([0.75]))
>>> paths_of(corner, piece).points.tolist()
[[1.0, 0.0, 0.0], [3.0, 0.0, 0.0]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Flags, Floats, Integers
from .curved_segments import CurvedSegments
from .paths import Paths, polylines

#: After so many halvings, a chord misses its curve by less than rounding.
_MAX_CHORD_HALVINGS = 28

#: Given `(k,)` rows and `(k, h, 3)` hulls, it tells which parts to halve: see `chords_of`.
NeedsHalving: TypeAlias = Callable[[Integers, Floats], Flags]


class Pieces(NamedTuple):
    """Parts of `k` segments, each from one value of its segment's parameter to another.

    Where outlines are joined, `t_end` may be the lower: such a piece runs backwards.
    """

    #: `(k,)`: the number of each one's segment. In `Paths`, that is the node that it starts at.
    segments: Integers
    t_start: Floats
    t_end: Floats

    def take(self, rows: Integers | Flags) -> Pieces:
        return Pieces(self.segments[rows], self.t_start[rows], self.t_end[rows])


class Chords(NamedTuple):
    """`k` straight lines, each of which stands in for a part of a segment."""

    #: `(k,)`: the position of each one's segment among those that were asked for.
    rows: Integers
    #: `(k, 2)`: the segment's parameters at the chord's two ends.
    t: Floats
    #: `(k, 2, 3)`: the points there.
    ends: Floats

    def take(self, which: Integers | Flags) -> Chords:
        return Chords(self.rows[which], self.t[which], self.ends[which])


def segments_of(paths: Paths) -> Integers:
    """Return the numbers of all segments, which are all nodes but the last of each path."""
    return np.delete(np.arange(len(paths.points)), paths.last_nodes)


def points_at(paths: Paths, segments: Integers, t: Floats) -> Floats:
    """Return `(k, 3)`: the point of each segment at its own `t`. 0 and 1 give the very nodes."""
    starts = paths.points[segments]
    ends = paths.points[segments + 1]
    points: Floats = starts + t[:, None] * (ends - starts)
    for rows, curved in _curved_among(paths, segments):
        points[rows] = starts[rows] + curved.displacements(t[rows])
    points[t == 1] = ends[t == 1]
    return points


def paths_of(paths: Paths, pieces: Pieces) -> Paths:
    """Return each piece as an exact path of one segment."""
    starts = points_at(paths, pieces.segments, pieces.t_start)
    ends = points_at(paths, pieces.segments, pieces.t_end)
    points = np.stack([starts, ends], axis=1).reshape(-1, 3)
    lines = polylines(points, counts=np.full(len(starts), 2))
    families = []
    for rows, curved in _curved_among(paths, pieces.segments):
        parts = curved.parts(pieces.t_start[rows], pieces.t_end[rows])
        families.append(replace(parts, nodes=lines.first_nodes[rows]))
    return replace(lines, curved=tuple(families))


def boxes_of(paths: Paths, segments: Integers) -> Floats:
    """Return `(k, 4)`: a box around each segment, as the lowest x and y and then the highest.

    That of a curved segment may be larger than it need be.
    """
    starts = paths.points[segments, :2]
    ends = paths.points[segments + 1, :2]
    low = np.minimum(starts, ends)
    high = np.maximum(starts, ends)
    for rows, curved in _curved_among(paths, segments):
        hulls = starts[rows, None] + curved.hulls()[:, :, :2]
        low[rows] = np.minimum(low[rows], hulls.min(axis=1))
        high[rows] = np.maximum(high[rows], hulls.max(axis=1))
    return np.hstack([low, high])


def chords_of(paths: Paths, segments: Integers, needs_halving: NeedsHalving) -> Chords:
    """Return chords for some segments, in no order, as fine as the caller needs them.

    A straight segment is its own chord. A curved one is halved again and again, wherever
    `needs_halving(rows, hulls)` says so. `rows` are positions in `segments`, and each part lies
    within the convex hull of its points in `hulls`. So a caller that looks for a crossing halves
    only the few parts that may hold one.
    """
    count = len(segments)
    ends = np.stack([paths.points[segments], paths.points[segments + 1]], axis=1)
    whole = Chords(np.arange(count), np.tile([0.0, 1.0], (count, 1)), ends)
    is_straight = np.ones(count, bool)
    refined: list[Chords] = []
    for rows, curved in _curved_among(paths, segments):
        is_straight[rows] = False
        refined += _refined(whole.take(rows), curved, needs_halving)
    batches = [whole.take(is_straight), *refined]
    return Chords(
        np.concatenate([batch.rows for batch in batches]),
        np.concatenate([batch.t for batch in batches]),
        np.concatenate([batch.ends for batch in batches]),
    )


def _refined(
    chords: Chords, curved: CurvedSegments, needs_halving: NeedsHalving
) -> Iterator[Chords]:
    """Yield the chords that are fine enough after each round of halving `curved`."""
    for _ in range(_MAX_CHORD_HALVINGS):
        starts = chords.ends[:, :1]
        hulls = np.hstack([starts + curved.hulls(), chords.ends[:, 1:]])
        is_coarse = needs_halving(chords.rows, hulls)
        if not is_coarse.any():
            break
        yield chords.take(~is_coarse)
        chords, curved = _halved(chords.take(is_coarse), curved.select(np.flatnonzero(is_coarse)))
    yield chords


def _halved(chords: Chords, curved: CurvedSegments) -> tuple[Chords, CurvedSegments]:
    """Return the chords and the curves of all first halves, and then of all second halves."""
    count = len(chords.rows)
    middles = chords.ends[:, 0] + curved.displacements(np.full(count, 0.5))
    twice = np.tile(np.arange(count), 2)
    halves = chords.take(twice)
    halves.t[:count, 1] = halves.t[count:, 0] = chords.t.mean(axis=1)
    halves.ends[:count, 1] = halves.ends[count:, 0] = middles
    t_start = np.repeat([0.0, 0.5], count)
    return halves, curved.select(twice).parts(t_start, t_start + 0.5)


def _curved_among(paths: Paths, segments: Integers) -> Iterator[tuple[Integers, CurvedSegments]]:
    """Yield, for each family that has some of `segments`, their positions there and shapes."""
    for family in paths.curved:
        positions, rows = paths.find_in(family, segments)
        if len(positions):
            yield positions, family.select(rows)
