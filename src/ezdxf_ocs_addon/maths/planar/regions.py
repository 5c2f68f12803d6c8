"""Point in polygon, for many regions of the xy plane at once. z is ignored.

A region is bounded by closed paths, its loops, and is read by the even-odd rule: a point is
inside if a ray from it crosses the loops an odd number of times. A spatial index finds the few
segments that each ray can cross.

Here is a square with a square hole, and a point in the metal, in the hole, and on the edge:

>>> from ..curves.paths import polylines
>>> square = np.array([[0.0, 0, 0], [3, 0, 0], [3, 3, 0], [0, 3, 0]])
>>> loops = polylines(np.vstack([square, square / 3 + (1, 1, 0)]), np.array([4, 4]), closed=True)
>>> plate = Regions(loops, np.array([0, 0]))
>>> points = np.array([[0.5, 1.5, 0], [1.5, 1.5, 0], [3, 1.5, 0]])
>>> plate.sides(points, np.array([0, 0, 0])).tolist() == [INSIDE, OUTSIDE, ON_EDGE]
True
"""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths
from ..curves.pieces import boxes_of, chords_of, segments_of
from .nearby import BoxTree

#: Where a point lies. A sum of these is a vote, in which a point on the edge abstains.
INSIDE = 1
ON_EDGE = 0
OUTSIDE = -1


class Regions:
    """Numbered regions, indexed for questions about points.

    The methods take `(n, 3)` points, and for each the number of the region to test it against.
    """

    def __init__(self, loops: Paths, region_of: Integers, slack: Floats | float = 0.0) -> None:
        """Index the loops' segments.

        Args:
            region_of: The region of each loop. The numbers must not fall.
            slack: How far from a segment a point still lies on it: one value for all, or one
                for each node of the loops, for the segment that starts there.
        """
        self._loops = loops
        self._nodes = segments_of(loops)
        self._slack = np.full(len(loops.points), slack)
        boxes = boxes_of(loops, self._nodes) + self._slack[self._nodes, None] * (-1, -1, 1, 1)
        self._left_sides = boxes[:, 0]
        self._tree = BoxTree.of_boxes(boxes, np.repeat(region_of, loops.counts - 1))

    def contain(self, points: Floats, regions: Integers) -> Flags:
        """Return whether each point is inside its region. One on the edge may go either way."""
        crossings = np.zeros(len(points), np.intp)
        for rows, segments in self._tree.overlapping(_rays_from(points), regions):
            np.add.at(crossings, self._ray_crossings(points, rows, segments), 1)
        return np.asarray(crossings % 2 == 1)

    def sides(self, points: Floats, regions: Integers) -> Integers:
        """Return INSIDE, ON_EDGE or OUTSIDE for each point. The loops must be polygons."""
        crossings = np.zeros(len(points), np.intp)
        is_on_edge = np.zeros(len(points), bool)
        for rows, segments in self._tree.overlapping(_rays_from(points), regions):
            np.add.at(crossings, self._ray_crossings(points, rows, segments), 1)
            is_in_box = self._left_sides[segments] <= points[rows, 0]
            if is_in_box.any():
                near = rows[is_in_box]
                is_on_edge[near[self._lie_on(points[near], segments[is_in_box])]] = True
        return np.where(is_on_edge, ON_EDGE, np.where(crossings % 2, INSIDE, OUTSIDE))

    def _lie_on(self, points: Floats, segments: Integers) -> Flags:
        """Return whether each point is within the slack of its straight segment."""
        edges = self._nodes[segments]
        directions, lengths = edge_directions(self._loops, edges)
        from_start = points - self._loops.points[edges]
        beside = np.abs(cross(directions, from_start))
        beyond_ends = np.abs(dot(from_start, directions) - lengths / 2) - lengths / 2
        return np.asarray(np.maximum(beside, beyond_ends) <= self._slack[edges])

    def _ray_crossings(self, points: Floats, rows: Integers, segments: Integers) -> Integers:
        """Return a point's row once for each time that its ray crosses a segment paired with it.

        A curved segment is halved until each part's hull is clear of the point. Its chord can
        then stand in for it, since both cross the ray equally often, give or take an even number.
        """
        nodes = self._nodes[segments]
        origins = points[rows]
        if not self._loops.curved:
            corners = self._loops.points
            return rows[_cross_x_axis(corners[nodes] - origins, corners[nodes + 1] - origins)]

        def may_enclose_origin(pairs: Integers, hulls: Floats) -> Flags:
            from_origin = hulls[:, :, :2] - origins[pairs, None, :2]
            straddles = (from_origin.min(axis=1) <= 0) & (from_origin.max(axis=1) >= 0)
            return np.asarray(straddles.all(axis=1))

        chords = chords_of(self._loops, nodes, may_enclose_origin)
        ends = chords.ends - origins[chords.rows, None]
        return rows[chords.rows[_cross_x_axis(ends[:, 0], ends[:, 1])]]


def _rays_from(points: Floats) -> Floats:
    """Return the `(n, 4)` box of a ray along x from each point."""
    rays = boxes_at(points)
    rays[:, 2] = np.inf
    return rays


def _cross_x_axis(starts: Floats, ends: Floats) -> Flags:
    """Return whether each line crosses the positive x axis. An end on it counts as below it."""
    ends_above = ends[:, 1] > 0
    changes_side = (starts[:, 1] > 0) != ends_above
    # A line that rises to the right of the origin runs anticlockwise about it.
    is_to_the_right = (cross(starts, ends - starts) > 0) == ends_above
    return np.asarray(changes_side & is_to_the_right)


def boxes_at(points: Floats) -> Floats:
    """Return an `(n, 4)` box of no size at each point."""
    return points[:, [0, 1, 0, 1]]


def edge_directions(polygons: Paths, edges: Integers) -> tuple[Floats, Floats]:
    """Return the `(n, 3)` unit vectors and the lengths of the edges that start at these nodes."""
    steps = polygons.points[edges + 1] - polygons.points[edges]
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    return steps / np.where(lengths > 0, lengths, 1)[:, None], lengths


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross products in the xy plane: positive where `second` points to the left."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def dot(first: Floats, second: Floats) -> Floats:
    """Return the dot products in the xy plane."""
    return np.asarray(first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1])
