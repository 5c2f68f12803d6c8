"""Clip boundaries: which side of them a point is on, and where paths meet them.

A boundary is a polygon in the xy plane. The paths given to it have been mapped into that plane,
and their z is ignored. Once a path is split wherever it meets the boundary, each piece lies
wholly on one side, so a point or two of the piece tell which.

Here a line runs through a square, and is split where it enters and where it leaves:

>>> from ..curves.paths import polylines
>>> from ..curves.pieces import segments_of
>>> corners = np.array([[0.0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]])
>>> square = Boundaries(polylines(corners, np.array([4]), True), np.array([False]), np.zeros(1))
>>> line = polylines(np.array([[-1.0, 1, 0], [3, 1, 0]]), np.array([2]))
>>> which = np.array([0])
>>> met = square.meetings(line, which)
>>> pieces = split(line, segments_of(line), met.segments, met.t, square.slack[which])
>>> pieces.t_end.tolist()
[0.25, 0.75, 1.0]
>>> square.sides_of_pieces(line, pieces, met, which).tolist() == [HIDDEN, SHOWN, HIDDEN]
True
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths
from ..curves.pieces import Pieces, chords_of, points_at
from ..planar.regions import INSIDE, ON_EDGE, OUTSIDE, Regions, cross, dot, edge_directions
from .edge_index import EdgeIndex, left_normals

#: The sides of a boundary. A point may also be `ON_EDGE`.
SHOWN = INSIDE
HIDDEN = OUTSIDE
#: The fractions of a piece at which it is tested. At a round one, such as a half, a piece of a
#: symmetrical drawing could just touch the boundary.
PROBE_FRACTIONS = (0.381966, 0.707107)
#: A curved segment is halved until the part that crosses an edge spans this fraction of the slack.
_CROSSING_PRECISION = 1 / 8
#: A meeting nearer than this fraction to an end of its segment or edge may be a mere touch.
_NEAR_END = 1e-6
#: From so many pieces in a row, or on one edge, their sides are inferred rather than all tested.
_LONG_ROW = 8
#: How far beside an edge its two sides are looked at, in units of the slack.
_PROBE_DISTANCE = 2


class Meetings(NamedTuple):
    """The places where segments of paths cross or touch the edges of boundaries."""

    #: The segment, as the node at which it starts, and the parameter on it.
    segments: Integers
    t: Floats
    #: The edge, as a node of `Boundaries.rings`, and the parameter on it.
    edges: Integers
    edge_t: Floats

    def are_crossings(self) -> Flags:
        """Tell which are plain crossings: clear of the ends of both the segment and the edge."""
        return _are_midway(self.t) & _are_midway(self.edge_t)


_NO_MEETINGS = Meetings(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp), np.empty(0))


class Boundaries:
    """Numbered clip polygons. In each method, `which` has the boundary for each point or path.

    Attributes:
        rings: A closed polygon for each, without repeated points.
        inverted: Whether each hides its inside, and shows what is around it.
        slack: For each, the distance within which a point lies on it.
        edges: Finds the edges near a segment or region.
    """

    def __init__(self, rings: Paths, inverted: Flags, slack: Floats) -> None:
        self.rings = rings
        self.inverted = inverted
        self.slack = slack
        self.edges = EdgeIndex(rings, slack)
        self._regions = Regions(rings, np.arange(len(rings)), slack.repeat(rings.counts))

    def widened(self, factor: float) -> Boundaries:
        """Return the same boundaries with `factor` times the slack."""
        return self if factor == 1 else Boundaries(self.rings, self.inverted, factor * self.slack)

    def show(self, points: Floats, which: Integers) -> Flags:
        """Return whether each point is on the shown side, with no regard to the slack."""
        return np.asarray(self._regions.contain(points, which) != self.inverted[which])

    def steps_to_left(self, edges: Integers) -> Floats:
        """Return `(n, 3)`: for each edge, a step to its left that just clears the slack."""
        distances = _PROBE_DISTANCE * self.slack[self.rings.path_of(edges)]
        return np.asarray(left_normals(self.rings, edges) * distances[:, None])

    def show_beside(self, points: Floats, edges: Integers) -> Flags:
        """Return `(2, n)`: whether the left and the right side are shown, at points on edges."""
        distinct, places = np.unique(edges, return_inverse=True)
        if len(edges) < _LONG_ROW * len(distinct) or not len(edges):
            return self._tested_beside(points, edges)
        # The sides are the same all along an edge, unless the boundary meets itself there.
        probes = points_at(self.rings, distinct, np.full(len(distinct), PROBE_FRACTIONS[0]))
        are_shown = self._tested_beside(probes, distinct)[:, places]
        varies = np.isin(edges, self._edges_met_midway)
        are_shown[:, varies] = self._tested_beside(points[varies], edges[varies])
        return are_shown

    def sides(self, points: Floats, which: Integers) -> Integers:
        """Return SHOWN, ON_EDGE or HIDDEN for each point."""
        sides = self._regions.sides(points, which)
        return np.where(self.inverted[which], -sides, sides)

    def sides_of_pieces(
        self, paths: Paths, pieces: Pieces, meetings: Meetings, which: Integers
    ) -> Integers:
        """Return SHOWN, ON_EDGE or HIDDEN for the pieces of paths that are split at `meetings`.

        Testing a piece takes as long as there are edges beside it. So where a segment crosses
        edge after edge, as the teeth of a comb, its pieces just take turns after the first.
        """
        numbers = np.arange(len(pieces.segments))
        leaders = _leaders_of_rows(pieces, meetings)
        is_leader = leaders == numbers
        sides = np.full(len(numbers), ON_EDGE)
        sides[is_leader] = self._tested_sides(paths, pieces.take(is_leader), which)
        sides = np.where((numbers - leaders) % 2, -sides[leaders], sides[leaders])
        is_unsettled = ~is_leader & (sides == ON_EDGE)
        if is_unsettled.any():
            sides[is_unsettled] = self._tested_sides(paths, pieces.take(is_unsettled), which)
        return sides

    def meetings(self, paths: Paths, which: Integers) -> Meetings:
        """Return where the paths cross their boundaries, and where their nodes lie on them."""
        batches = [_NO_MEETINGS, *self.meetings_in_batches(paths, which)]
        return Meetings(*map(np.concatenate, zip(*batches, strict=True)))

    def meetings_in_batches(self, paths: Paths, which: Integers) -> Iterator[Meetings]:
        """Yield the `meetings` a few at a time."""
        for segments, edges in self.edges.near_segments(paths, which):
            # A row is one pair of a segment and an edge near it.
            slack = self.slack[self.rings.path_of(edges)]
            corners = self.rings.points[edges]
            directions, lengths = edge_directions(self.rings, edges)
            rows, t = _meetings_with_lines(paths, segments, corners, directions, lengths, slack)

            along = dot(points_at(paths, segments[rows], t) - corners[rows], directions[rows])
            is_on_edge = (along >= -slack[rows]) & (along <= lengths[rows] + slack[rows])
            rows = rows[is_on_edge]
            edge_t = np.clip(along[is_on_edge] / lengths[rows], 0, 1)
            yield Meetings(segments[rows], t[is_on_edge], edges[rows], edge_t)

    @cached_property
    def _edges_met_midway(self) -> Integers:
        """The edges that their own boundary meets elsewhere than at their ends."""
        batches = self.meetings_in_batches(self.rings, np.arange(len(self.rings)))
        found = [np.unique(each.edges[_are_midway(each.edge_t)]) for each in batches]
        return np.concatenate(found)

    def _tested_beside(self, points: Floats, edges: Integers) -> Flags:
        """Return `show_beside`, by looking beside every point."""
        which = self.rings.path_of(edges)
        to_left = self.steps_to_left(edges)
        return np.array([self.show(points + to_left, which), self.show(points - to_left, which)])

    def _tested_sides(self, paths: Paths, pieces: Pieces, which: Integers) -> Integers:
        """Return the side of each piece by some of its points."""
        boundary_of_piece = which[paths.path_of(pieces.segments)]
        votes = np.full(len(pieces.segments), ON_EDGE)
        for fraction in PROBE_FRACTIONS:
            votes += self.sides(points_within(paths, pieces, fraction), boundary_of_piece)
        return np.asarray(np.sign(votes))


def _are_midway(t: Floats) -> Flags:
    return np.asarray((t > _NEAR_END) & (t < 1 - _NEAR_END))


def _leaders_of_rows(pieces: Pieces, meetings: Meetings) -> Integers:
    """Return for each piece the first of the long row that it is in, or else the piece itself.

    A row is consecutive pieces of one segment, each with a single plain crossing at both ends.
    """
    numbers = np.arange(len(pieces.segments))
    if len(meetings.t) <= _LONG_ROW:
        return numbers
    # Complex numbers sort by their real part first, so each stands for a segment and a parameter.
    places = meetings.segments + 1j * meetings.t
    order = places.argsort(kind="stable")
    places = places[order]
    is_single_crossing = np.append(meetings.are_crossings()[order], False)
    is_single_crossing[: len(places) - 1] &= places[:-1] != places[1:]

    def is_at_crossing(t: Floats) -> Flags:
        found = places.searchsorted(pieces.segments + 1j * t)
        return np.asarray(is_single_crossing[found] & (t > 0) & (t < 1))

    is_between = is_at_crossing(pieces.t_start) & is_at_crossing(pieces.t_end)
    follows = np.zeros(len(numbers), bool)
    follows[1:] = is_between[1:] & is_between[:-1] & (pieces.t_start[1:] == pieces.t_end[:-1])
    follows[1:] &= pieces.segments[1:] == pieces.segments[:-1]
    leaders = np.maximum.accumulate(np.where(follows, 0, numbers))
    return np.where(np.bincount(leaders)[leaders] >= _LONG_ROW, leaders, numbers)


def _meetings_with_lines(
    paths: Paths,
    segments: Integers,
    origins: Floats,
    directions: Floats,
    lengths: Floats,
    slack: Floats,
) -> tuple[Integers, Floats]:
    """Return the row and the parameter of each place where a segment meets its endless line.

    Each row has a segment, and a line through an origin with a unit direction. A place is only
    exact if it is on the edge, which runs from that origin for the row's length.
    """

    def heights(rows: Integers, points: Floats) -> Floats:
        """Return how far `(rows, k, 3)` points lie to the left of their lines."""
        return cross(directions[rows, None], points - origins[rows, None])

    def may_cross(rows: Integers, hulls: Floats) -> Flags:
        hull_heights = heights(rows, hulls)
        low = hull_heights.min(axis=1)
        high = hull_heights.max(axis=1)
        is_coarse = high - low > _CROSSING_PRECISION * slack[rows]
        along = dot(hulls - origins[rows, None], directions[rows, None])
        is_before = along.max(axis=1) < -2 * slack[rows]
        is_beyond = along.min(axis=1) > lengths[rows] + 2 * slack[rows]
        return np.asarray((low < 0) & (high >= 0) & is_coarse & ~is_before & ~is_beyond)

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
