"""Clip boundaries: which side of them a point is on, and where paths meet them.

A boundary is a polygon in the xy plane. The paths given to it have been mapped into that plane,
and their z is ignored. Once a path is split wherever it meets the boundary, each piece lies
wholly on one side, so a point or two of the piece tell which.

Here a line runs through a square, and is split where it enters and where it leaves:

>>> from ..curves.paths import polylines
>>> corners = np.array([[0.0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]])
>>> square = Boundaries(polylines(corners, np.array([4]), True), np.array([False]), np.zeros(1))
>>> line = polylines(np.array([[-1.0, 1, 0], [3, 1, 0]]), np.array([2]))
>>> which = np.array([0])
>>> met = square.meetings(line, which)
>>> pieces = split(line, segments_of(line), met.segments, met.t, square.slack[which])
>>> pieces.t_end.tolist()
[0.25, 0.75, 1.0]
>>> square.sides_of_pieces(line, pieces, which).tolist() == [HIDDEN, SHOWN, HIDDEN]
True
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths
from ..curves.pieces import Pieces, boxes_of, chords_of, points_at, segments_of
from ..planar.nearby import IndexPairs
from ..planar.regions import INSIDE, ON_EDGE, OUTSIDE, Regions, cross, dot, edge_directions

#: The sides of a boundary. A point may also be `ON_EDGE`.
SHOWN = INSIDE
HIDDEN = OUTSIDE
#: The fractions of a piece at which it is tested. At a round one, such as a half, a piece of a
#: symmetrical drawing could just touch the boundary.
PROBE_FRACTIONS = (0.381966, 0.707107)
#: A curved segment is halved until the part that crosses an edge spans this fraction of the slack.
_CROSSING_PRECISION = 1 / 8


class Meetings(NamedTuple):
    """The places where segments of paths cross or touch the edges of boundaries."""

    #: The segment, as the node at which it starts, and the parameter on it.
    segments: Integers
    t: Floats
    #: The edge, as a node of `Boundaries.rings`, and the parameter on it.
    edges: Integers
    edge_t: Floats


class Boundaries:
    """Numbered clip polygons. In each method, `which` has the boundary for each point or path.

    Attributes:
        rings: A closed polygon for each, without repeated points.
        inverted: Whether each hides its inside, and shows what is around it.
        slack: For each, the distance within which a point lies on it.
    """

    def __init__(self, rings: Paths, inverted: Flags, slack: Floats) -> None:
        self.rings = rings
        self.inverted = inverted
        self.slack = slack
        self._regions = Regions(rings, np.arange(len(rings)), slack.repeat(rings.counts))

    def widened(self, factor: float) -> Boundaries:
        """Return the same boundaries with `factor` times the slack."""
        return self if factor == 1 else Boundaries(self.rings, self.inverted, factor * self.slack)

    def edges_near(self, boxes: Floats, which: Integers) -> IndexPairs:
        """Return the sorted pairs of an `(n, 4)` box and an edge that may be within the slack."""
        return self._regions.segments_near(boxes, which)

    def show(self, points: Floats, which: Integers) -> Flags:
        """Return whether each point is on the shown side, with no regard to the slack."""
        return np.asarray(self._regions.contain(points, which) != self.inverted[which])

    def sides(self, points: Floats, which: Integers) -> Integers:
        """Return SHOWN, ON_EDGE or HIDDEN for each point."""
        sides = self._regions.sides(points, which)
        return np.where(self.inverted[which], -sides, sides)

    def sides_of_pieces(self, paths: Paths, pieces: Pieces, which: Integers) -> Integers:
        """Return SHOWN, ON_EDGE or HIDDEN for pieces that do not cross their paths' boundaries."""
        boundary_of_piece = which[paths.path_of(pieces.segments)]
        votes = np.full(len(pieces.segments), ON_EDGE)
        for fraction in PROBE_FRACTIONS:
            votes += self.sides(points_within(paths, pieces, fraction), boundary_of_piece)
        return np.asarray(np.sign(votes))

    def meetings(self, paths: Paths, which: Integers) -> Meetings:
        """Return where the paths cross their boundaries, and where their nodes lie on them."""
        all_segments = segments_of(paths)
        boundary_of_segment = np.repeat(which, paths.counts - 1)
        near, edges = self.edges_near(boxes_of(paths, all_segments), boundary_of_segment)

        # From here on, a row is one pair of a segment and an edge near it.
        segments = all_segments[near]
        slack = self.slack[boundary_of_segment[near]]
        corners = self.rings.points[edges]
        directions, lengths = edge_directions(self.rings, edges)
        rows, t = _meetings_with_lines(paths, segments, corners, directions, slack)

        along_edge = dot(points_at(paths, segments[rows], t) - corners[rows], directions[rows])
        is_on_edge = (along_edge >= -slack[rows]) & (along_edge <= lengths[rows] + slack[rows])
        rows = rows[is_on_edge]
        edge_t = np.clip(along_edge[is_on_edge] / lengths[rows], 0, 1)
        return Meetings(segments[rows], t[is_on_edge], edges[rows], edge_t)


def _meetings_with_lines(
    paths: Paths, segments: Integers, origins: Floats, directions: Floats, slack: Floats
) -> tuple[Integers, Floats]:
    """Return the row and the parameter of each place where a segment meets its endless line.

    Each row has a segment, and a line through an origin with a unit direction.
    """

    def heights(rows: Integers, points: Floats) -> Floats:
        """Return how far `(rows, k, 3)` points lie to the left of their lines."""
        return cross(directions[rows, None], points - origins[rows, None])

    def may_cross(rows: Integers, hulls: Floats) -> Flags:
        hull_heights = heights(rows, hulls)
        low = hull_heights.min(axis=1)
        high = hull_heights.max(axis=1)
        is_coarse = high - low > _CROSSING_PRECISION * slack[rows]
        return np.asarray((low < 0) & (high >= 0) & is_coarse)

    chords = chords_of(paths, segments, may_cross)
    start_heights, end_heights = heights(chords.rows, chords.ends).T
    crosses = (start_heights < 0) != (end_heights < 0)
    t_start, t_end = chords.t[crosses].T
    drops = (start_heights - end_heights)[crosses]
    crossing_t = t_start + (t_end - t_start) * start_heights[crosses] / drops

    ends = paths.points[segments[:, None] + (0, 1)]
    is_touching = np.abs(heights(np.arange(len(segments)), ends)) <= slack[:, None]
    touching_rows, touching_t = np.nonzero(is_touching)  # the column, 0 or 1, is the parameter
    return np.append(chords.rows[crosses], touching_rows), np.append(crossing_t, touching_t)


def split(
    paths: Paths, segments: Integers, cut_segments: Integers, cut_t: Floats, slack: Floats
) -> Pieces:
    """Return the pieces of some segments, in order along the paths.

    Args:
        segments: Those to return, whether they are cut or not.
        cut_segments, cut_t: The segment and the parameter of each cut, in any order.
        slack: For each path. An offcut no larger than this is only rounding, and is left out.
    """
    marked = np.concatenate([segments, segments, cut_segments])
    t = np.concatenate([np.zeros(len(segments)), np.ones(len(segments)), cut_t])
    order = np.lexsort([t, marked])
    marked = marked[order]
    t = t[order]
    is_piece = (marked[:-1] == marked[1:]) & (t[:-1] < t[1:])
    pieces = Pieces(marked[:-1], t[:-1], t[1:]).take(is_piece)

    start = points_at(paths, pieces.segments, pieces.t_start)
    middle = points_at(paths, pieces.segments, (pieces.t_start + pieces.t_end) / 2)
    end = points_at(paths, pieces.segments, pieces.t_end)
    sizes = np.maximum(np.abs(middle - start), np.abs(end - start))[:, :2].max(axis=1)
    is_whole = pieces.t_end - pieces.t_start == 1  # it stays, as it may be long in z
    return pieces.take(is_whole | (sizes > slack[paths.path_of(pieces.segments)]))


def points_within(paths: Paths, pieces: Pieces, fraction: float) -> Floats:
    """Return the point at a fraction of each piece."""
    t = pieces.t_start + fraction * (pieces.t_end - pieces.t_start)
    return points_at(paths, pieces.segments, t)
