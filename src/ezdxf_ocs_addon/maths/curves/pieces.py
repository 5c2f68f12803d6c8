"""Parts of a path's segments. A segment is known by the node that it starts at."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from .conics import Arcs
from .curved_segments import CurvedSegments
from .paths import Paths, polylines

#: After so many halvings, a chord misses its bend by less than rounding.
_HALVINGS = 28


class Pieces(NamedTuple):
    """Parts of segments, each from one value of its segment's parameter t to another."""

    segments: Integers
    t_start: Floats
    t_end: Floats

    @property
    def nodes(self) -> Integers:
        return self.segments

    @property
    def starts(self) -> Floats:
        return self.t_start

    @property
    def stops(self) -> Floats:
        return self.t_end

    def take(self, rows: Integers | Flags) -> Pieces:
        return Pieces(self.nodes[rows], self.starts[rows], self.stops[rows])


class Chords(NamedTuple):
    """Straight stand-ins for parts of some segments."""

    rows: Integers  # among the segments that were asked for
    t: Floats  # (k, 2)
    ends: Floats  # (k, 2, 3)

    @property
    def shares(self) -> Floats:
        return self.t


def segments_of(paths: Paths) -> Integers:
    return np.delete(np.arange(len(paths.points)), paths.offsets[1:] - 1)


def points_at(paths: Paths, nodes: Integers, shares: Floats) -> Floats:
    """The shares 0 and 1 give the very nodes."""
    starts, ends = paths.points[nodes], paths.points[nodes + 1]
    points: Floats = starts + shares[:, None] * (ends - starts)
    for rows, bends in _bends_at(paths, nodes):
        points[rows] = starts[rows] + _advance(bends, shares[rows])
    points[shares == 1] = ends[shares == 1]
    return points


def paths_of(paths: Paths, pieces: Pieces) -> Paths:
    """Return a path for each piece."""
    ends = [points_at(paths, pieces.nodes, shares) for shares in (pieces.starts, pieces.stops)]
    lines = polylines(np.stack(ends, axis=1).reshape(-1, 3), np.full(len(pieces.nodes), 2))
    parts = (
        replace(_part(bends, pieces.starts[rows], pieces.stops[rows]), at=2 * rows)
        for rows, bends in _bends_at(paths, pieces.nodes)
    )
    return replace(lines, curved=tuple(parts))


def boxes_of(paths: Paths, nodes: Integers) -> Floats:
    """Return a box around each segment, seen along z: the lowest x and y, then the highest."""
    starts, ends = paths.points[nodes, :2], paths.points[nodes + 1, :2]
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    for rows, bends in _bends_at(paths, nodes):
        hull = starts[rows, None] + _hull(bends)[:, :, :2]
        low[rows] = np.minimum(low[rows], hull.min(axis=1))
        high[rows] = np.maximum(high[rows], hull.max(axis=1))
    return np.hstack([low, high])


def chords_of(
    paths: Paths, nodes: Integers, is_unsettled: Callable[[Integers, Floats], Flags]
) -> Chords:
    """Halve the bends while `is_unsettled(rows, hulls)`. A part lies within its hull's points."""
    ends = np.stack([paths.points[nodes], paths.points[nodes + 1]], axis=1)
    whole = Chords(np.arange(len(nodes)), np.tile([0.0, 1.0], (len(nodes), 1)), ends)
    found, is_straight = [], np.ones(len(nodes), bool)
    for rows, bends in _bends_at(paths, nodes):
        is_straight[rows], chords = False, _take(whole, rows)
        for _ in range(_HALVINGS):
            hulls = np.hstack([chords.ends[:, :1] + _hull(bends), chords.ends[:, 1:]])
            goes_on = is_unsettled(chords.rows, hulls)
            if not goes_on.any():
                break
            found.append(_take(chords, ~goes_on))
            chords, bends = _halves(_take(chords, goes_on), bends.select(np.flatnonzero(goes_on)))
        found.append(chords)
    return Chords(*map(np.concatenate, zip(_take(whole, is_straight), *found, strict=True)))


def _take(chords: Chords, rows: Integers | Flags) -> Chords:
    return Chords(chords.rows[rows], chords.shares[rows], chords.ends[rows])


def _halves(chords: Chords, bends: CurvedSegments) -> tuple[Chords, CurvedSegments]:
    count = len(chords.rows)
    middles = chords.ends[:, 0] + _advance(bends, np.full(count, 0.5))
    twice, starts = np.tile(np.arange(count), 2), np.repeat([0.0, 0.5], count)
    halves = _take(chords, twice)
    halves.shares[:count, 1] = halves.shares[count:, 0] = chords.shares.mean(axis=1)
    halves.ends[:count, 1] = halves.ends[count:, 0] = middles
    return halves, _part(bends.select(twice), starts, starts + 0.5)


def _bends_at(paths: Paths, nodes: Integers) -> Iterator[tuple[Integers, CurvedSegments]]:
    """Yield, for each family, the rows of `nodes` that start one of its bends, and those bends."""
    for family in paths.curved:
        numbers = np.full(len(paths.points), -1)
        numbers[family.at] = np.arange(len(family.at))
        if len(rows := np.flatnonzero(numbers[nodes] >= 0)):
            yield rows, family.select(numbers[nodes[rows]])


def _advance(bends: CurvedSegments, shares: Floats) -> Floats:
    """Return the vector from each bend's start to its own share."""
    if isinstance(bends, Arcs):
        return np.asarray((bends.factors(shares[:, None]) @ bends.vectors)[:, 0])
    return _control_point(bends, shares, shares, 0)[0]


def _part(bends: CurvedSegments, starts: Floats, stops: Floats) -> CurvedSegments:
    if isinstance(bends, Arcs):
        u, v, angles = bends.vectors[:, 0], bends.vectors[:, 1], bends.numbers * starts[:, None]
        cos, sin = np.cos(angles), np.sin(angles)
        vectors = np.stack([u * cos + v * sin, v * cos - u * sin], axis=1)
        return Arcs(bends.at, vectors, bends.numbers * (stops - starts)[:, None])
    found = (_control_point(bends, starts, stops, each) for each in range(bends.numbers.shape[1]))
    points, weights = (np.stack(part, axis=1) for part in zip(*found, strict=True))
    return replace(bends, vectors=points - points[:, :1], numbers=weights / weights[:, :1])


def _control_point(
    beziers: CurvedSegments, starts: Floats, stops: Floats, index: int
) -> tuple[Floats, Floats]:
    """Run de Casteljau's steps at the part's stop `index` times, and at its start for the rest."""
    weights = beziers.numbers[:, :, None]
    frame = np.concatenate([beziers.vectors * weights, weights], axis=2)
    for step in range(frame.shape[1] - 1):
        share = (stops if step < index else starts)[:, None, None]
        frame = (1 - share) * frame[:, :-1] + share * frame[:, 1:]
    return frame[:, 0, :3] / frame[:, 0, 3:], frame[:, 0, 3]


def _hull(bends: CurvedSegments) -> Floats:
    """Return vectors from each bend's start to points that, with its end, enclose it."""
    if not isinstance(bends, Arcs):
        return bends.vectors
    is_short = bends.sweeps <= np.pi / 2
    factors = np.zeros((len(is_short), 4, 2))
    factors[~is_short] = [(0, 1), (0, -1), (-2, 1), (-2, -1)]  # around the whole ellipse
    factors[is_short, 1, 1] = np.tan(bends.sweeps[is_short] / 2)  # where the tangents meet
    return np.asarray(factors @ bends.vectors)
