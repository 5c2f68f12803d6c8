"""Clip boundaries: which side of them a point is on, and where paths meet them."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths
from ..curves.pieces import Pieces, boxes_of, chords_of, points_at, segments_of
from ..planar.regions import Regions, cross, dot

SHOWN, ON, HIDDEN = 1, 0, -1
#: Where a piece is tested. At a round share, it could just touch the boundary.
PROBES = (0.381966, 0.707107)


class Meetings(NamedTuple):
    """Where segments cross or touch a boundary's edges, each as a share of its parameter."""

    nodes: Integers
    shares: Floats
    edges: Integers
    edge_shares: Floats


class Boundaries:
    def __init__(self, rings: Paths, inverted: Flags, slack: Floats) -> None:
        """Each ring is a closed polygon, without repeated points. An inverted one hides its
        inside. What is within `slack` of a ring lies on it."""
        self.rings, self.inverted, self.slack = rings, inverted, slack
        self._regions = Regions(rings, np.arange(len(rings)))

    def widened(self, factor: float) -> Boundaries:
        wider = copy(self)
        wider.slack = factor * self.slack
        return wider

    def edges_near(self, boxes: Floats, which: Integers) -> tuple[Integers, Integers]:
        return self._regions.segments_near(boxes + self.slack[which, None] * (-1, -1, 1, 1), which)

    def directions(self, edges: Integers) -> tuple[Floats, Floats]:
        """Return each edge's unit vector and length."""
        steps = self.rings.points[edges + 1] - self.rings.points[edges]
        lengths = np.hypot(steps[:, 0], steps[:, 1])
        return steps / lengths[:, None], lengths

    def show(self, points: Floats, which: Integers) -> Flags:
        return np.asarray(self._regions.contain(points, which) != self.inverted[which])

    def touch(self, points: Floats, which: Integers) -> Flags:
        rows, edges = self.edges_near(points[:, [0, 1, 0, 1]], which)
        (along, lengths), away = self.directions(edges), points[rows] - self.rings.points[edges]
        beyond = np.abs(dot(away, along) - lengths / 2) - lengths / 2
        is_near = np.maximum(np.abs(cross(along, away)), beyond) <= self.slack[which[rows]]
        return np.asarray(np.bincount(rows[is_near], minlength=len(points)) > 0)

    def sides(self, points: Floats, which: Integers) -> Integers:
        sides = np.where(self.show(points, which), SHOWN, HIDDEN)
        return np.where(self.touch(points, which), ON, sides)

    def sides_of_pieces(self, paths: Paths, pieces: Pieces, which: Integers) -> Integers:
        """The pieces do not cross the boundary. `which` is for each path."""
        which, spans = which[paths.path_of(pieces.nodes)], pieces.stops - pieces.starts
        probes = (points_at(paths, pieces.nodes, pieces.starts + each * spans) for each in PROBES)
        return np.asarray(np.sign(sum(self.sides(points, which) for points in probes)))

    def meetings(self, paths: Paths, which: Integers) -> Meetings:
        """`which` has the boundary of each path."""
        segments = segments_of(paths)
        which = np.repeat(which, paths.counts - 1)
        pairs, edges = self.edges_near(boxes_of(paths, segments), which)
        nodes, slack = segments[pairs], self.slack[which[pairs]]
        corners, (along, lengths) = self.rings.points[edges], self.directions(edges)

        def heights(rows: Integers, points: Floats) -> Floats:
            """Return how far `(k, n, 3)` points lie to the left of their edges' lines."""
            return cross(along[rows, None], points - corners[rows, None])

        def may_cross(rows: Integers, hulls: Floats) -> Flags:
            found = heights(rows, hulls)
            low, high = found.min(axis=1), found.max(axis=1)
            return np.asarray((low < 0) & (high >= 0) & (high - low > slack[rows] / 8))

        chords = chords_of(paths, nodes, may_cross)
        before, after = heights(chords.rows, chords.ends).T
        crosses = (before < 0) != (after < 0)
        first, last = chords.shares[crosses].T
        crossings = first + (last - first) * before[crosses] / (before - after)[crosses]

        ends = paths.points[nodes[:, None] + (0, 1)]
        touching, end = np.nonzero(np.abs(heights(np.arange(len(nodes)), ends)) <= slack[:, None])

        rows, shares = np.append(chords.rows[crosses], touching), np.append(crossings, end)
        reached = dot(points_at(paths, nodes[rows], shares) - corners[rows], along[rows])
        on_edge = (reached >= -slack[rows]) & (reached <= lengths[rows] + slack[rows])
        rows, shares, reached = rows[on_edge], shares[on_edge], reached[on_edge]
        return Meetings(nodes[rows], shares, edges[rows], np.clip(reached / lengths[rows], 0, 1))


def split(paths: Paths, whole: Integers, nodes: Integers, shares: Floats, slack: Floats) -> Pieces:
    """Cut the `whole` segments at some shares, in order. `slack` is for each path: a smaller
    cutting is only rounding, and is left out."""
    nodes = np.concatenate([whole, whole, nodes])
    shares = np.concatenate([np.zeros(len(whole)), np.ones(len(whole)), shares])
    order = np.lexsort([shares, nodes])
    nodes, shares = nodes[order], shares[order]
    pieces = Pieces(nodes[:-1], shares[:-1], shares[1:])
    pieces = pieces.take((nodes[:-1] == nodes[1:]) & (shares[:-1] < shares[1:]))
    start, middle, stop = (
        points_at(paths, pieces.nodes, each)
        for each in (pieces.starts, (pieces.starts + pieces.stops) / 2, pieces.stops)
    )
    sizes = np.maximum(np.abs(middle - start), np.abs(stop - start))[:, :2].max(axis=1)
    is_whole = pieces.stops - pieces.starts == 1  # it may be long in z
    return pieces.take(is_whole | (sizes > slack[paths.path_of(pieces.nodes)]))
