"""Splines as rational Bézier segments, which stay such segments under any affine transform.

A spline is cut at its knots, and each span between two knots becomes one segment. A segment
starts at its first control point, ends at its last, and lies within the convex hull of them all.

All cutting is one operation, `_control_points_between`: it gives the control points of the part
of a span between two parameters, by de Boor's algorithm. A Bézier segment is itself a span, with
knots at 0 and 1 only, so the same operation takes any part of a segment.

This quadratic spline has an inner knot, so it is two segments that meet at (2, 2):

>>> control = np.array([(0.0, 0, 0), (1, 2, 0), (3, 2, 0), (4, 0, 0)])
>>> spans = bezier_spans([Nurbs(control, [1, 1, 1, 1], [0, 0, 0, 1, 2, 2, 2], degree=2)])
>>> spans.ends[:, :, :2].tolist()
[[[0.0, 0.0], [2.0, 2.0]], [[2.0, 2.0], [4.0, 0.0]]]
>>> first_halves = spans.segments.parts(np.zeros(2), np.full(2, 0.5))
>>> first_halves.vectors[0, :, :2].tolist()
[[0.0, 0.0], [0.5, 1.0], [1.0, 1.5]]
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, norms, owners_of
from ..quadrature import integrals
from .curved_segments import CurvedSegments

#: How far a bounding box may fall short of a segment, as a fraction of the segment's size.
_EXTREMA_PRECISION = 1e-9
#: The search for extrema cuts a segment into so many parts at a time.
_EXTREMA_PARTS = 32
#: A part that has been cut so often is narrower than the rounding of its parameter.
_MAX_EXTREMA_DIVISIONS = 12
#: Cutting a span takes memory by the square of its degree, so only so many are cut at a time.
_SPANS_AT_ONCE = 512


class Nurbs(NamedTuple):
    """A valid spline: positive weights, and `len(points) + degree + 1` rising knots."""

    #: `(n, 3)` control points.
    points: Floats
    weights: list[float]
    knots: list[float]
    degree: int

    @property
    def stated_weights(self) -> list[float]:
        """The weights to store in an entity: none, if they are all the same."""
        return self.weights if len(set(self.weights)) > 1 else []


class Beziers(CurvedSegments):
    """Rational Bézier segments of one degree d.

    `vectors` is `(k, d + 1, 3)` and leads from each start to its control points, so the first is
    zero. `numbers` is `(k, d + 1)` and holds their weights.
    """

    @property
    def weights(self) -> Floats:
        return self.numbers

    @property
    def degree(self) -> int:
        return int(self.weights.shape[1]) - 1

    def factors(self, t: Floats) -> Floats:
        basis = _bernstein(self.degree, t)
        if (self.weights == 1).all():  # not rational: one table serves all
            return np.asarray(basis[None])
        weighted = basis * self.weights[:, None]
        totals = self.weights @ basis.T
        return np.asarray(weighted / totals[:, :, None])

    def displacements(self, t: Floats) -> Floats:
        control = _ControlPoints.of(self.vectors, self.weights)
        point = _blossoms(control, _bezier_knots(self.degree), [t[None, None]] * self.degree)
        return np.asarray(point.points[0].T)

    def parts(self, t_start: Floats, t_end: Floats) -> Beziers:
        control = _ControlPoints.of(self.vectors, self.weights)
        parts = _control_points_between(control, _bezier_knots(self.degree), t_start, t_end)
        points, weights = parts.by_segment()
        return Beziers(self.nodes, points - points[:, :1], weights / weights[:, :1])

    def reversed(self) -> Beziers:
        vectors = self.vectors[:, ::-1] - self.vectors[:, -1:]
        return replace(self, vectors=vectors, numbers=self.weights[:, ::-1])

    def hulls(self) -> Floats:
        return self.vectors

    def extrema(self, starts: Floats) -> Floats:
        """Return the lowest and the highest corner of the box around all the segments.

        The box starts as that of their ends. Each of its six sides is then pushed out as far as
        the segments get whose control points stick out of it.
        """
        # A lowest coordinate is the highest of its negative, so all six sides are found alike.
        control = self.vectors.transpose(1, 2, 0)
        heights = np.concatenate([control, -control], axis=1)  # (d + 1, 6, k)
        bases = np.concatenate([starts.T, -starts.T])
        box = np.maximum.reduce(bases + np.maximum(heights[-1], 0.0), axis=1)
        tops = np.maximum.reduce(heights)
        slack = _EXTREMA_PRECISION * np.maximum.reduce(tops)
        all_sides, all_rows = (bases + tops > box[:, None] + slack).nonzero()
        for first in range(0, len(all_rows), _SPANS_AT_ONCE):
            sides = all_sides[first : first + _SPANS_AT_ONCE]
            rows = all_rows[first : first + _SPANS_AT_ONCE]
            profiles = _Profiles(heights[:, sides, rows], self.weights[rows].T, bases[sides, rows])
            _push_out(box, sides, profiles, slack[rows])
        return np.array([-box[3:], box[:3]])

    def steps(self, tolerances: Floats) -> Floats:
        """This is Wang's bound, in Zheng and Sederberg's form for rational curves.

        It limits the second derivative by the second differences of the control points.
        """
        centred = self.vectors - self.vectors.sum(axis=1, keepdims=True) / (self.degree + 1)
        radius = norms(centred).max(axis=1, keepdims=True)
        weighted = centred * self.weights[:, :, None]
        differences = norms(np.diff(weighted, 2, axis=1))
        differences += radius * np.abs(np.diff(self.weights, 2, axis=1))
        second_derivative = self.degree * (self.degree - 1) * differences.max(axis=1, initial=0.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            squared_steps = second_derivative / (8 * self.weights.min(axis=1) * tolerances)
            steps = np.ceil(np.sqrt(squared_steps))
        is_straight = self._distances_from_chords() <= tolerances
        return np.where(is_straight, 1.0, steps)

    def lengths(self) -> Floats:
        def speeds(rows: Integers, t: Floats) -> Floats:
            _, velocities = self._motion(rows, t)
            return np.asarray(np.linalg.norm(velocities, axis=2, keepdims=True))

        # No curve is longer than its control polygon, and absurd weights press it against that.
        longest = self._polygon_lengths()
        return np.asarray(np.fmin(integrals(speeds, longest)[:, 0], longest))

    def area_vectors(self) -> Floats:
        """This integrates the area that the line from the start to the curve sweeps."""

        def swept(rows: Integers, t: Floats) -> Floats:
            positions, velocities = self._motion(rows, t)
            return np.asarray(np.cross(positions, velocities) / 2)

        return integrals(swept, self._polygon_lengths() ** 2)

    def _polygon_lengths(self) -> Floats:
        """Return `(k,)`: the length of the line through each segment's control points."""
        return np.asarray(np.linalg.norm(np.diff(self.vectors, axis=1), axis=2).sum(axis=1))

    def _motion(self, rows: Integers, t: Floats) -> tuple[Floats, Floats]:
        """Return the `(r, n, 3)` positions and velocities of `r` segments at `(r, n)` parameters.

        Positions are measured from each segment's start.
        """
        weights = self.weights[rows, :, None]
        homogeneous = np.concatenate([self.vectors[rows] * weights, weights], axis=2)
        values = _bernstein(self.degree, t) @ homogeneous
        derivatives = self.degree * _bernstein(self.degree - 1, t) @ np.diff(homogeneous, axis=1)
        weight = values[:, :, 3:]
        positions = values[:, :, :3] / weight
        # The quotient rule
        velocities = (derivatives[:, :, :3] - positions * derivatives[:, :, 3:]) / weight
        return positions, velocities

    def _distances_from_chords(self) -> Floats:
        """Return `(k,)`: how far each one's control points get from the line between its ends."""
        chords = self.vectors[:, -1:]
        squares = (chords * chords).sum(axis=2)
        fractions = (self.vectors * chords).sum(axis=2) / np.where(squares > 0, squares, 1)
        nearest = chords * fractions.clip(0.0, 1.0)[:, :, None]
        return np.asarray(norms(self.vectors - nearest).max(axis=1))


class BezierSpans(NamedTuple):
    """The `k` spans of some splines, in order."""

    #: `(k,)`: the number of the spline that each belongs to.
    splines: Integers
    #: `(k, 2, 3)`: where each starts and ends.
    ends: Floats
    #: Their shapes. The nodes count the points in `ends`, so they are 0, 2, 4 and so on.
    segments: Beziers


def bezier_spans(splines: Sequence[Nurbs]) -> BezierSpans:
    """Return each span of some splines of one degree as a Bézier segment."""
    degree = splines[0].degree
    owners, control, knots = _spans_of(splines)
    origins = _local_origins(control.points)
    local = control._replace(points=control.points - origins)
    # A span runs between the middle two of its knots.
    points, weights = _control_points_between(
        local, knots, t_start=knots[degree - 1, 0], t_end=knots[degree, 0]
    ).by_segment()
    if np.count_nonzero(weights != 1.0):
        # Equal weights at both ends leave the curve as it is, and spread its samples more evenly.
        weights *= (weights[:, :1] / weights[:, -1:]) ** np.linspace(0, 1, degree + 1)
        weights = weights / weights[:, :1]
    ends = points[:, ::degree] + origins.T[:, None]
    segments = Beziers(np.arange(0, 2 * len(ends), 2), points - points[:, :1], weights)
    return BezierSpans(owners, ends, segments)


class _ControlPoints(NamedTuple):
    """The `j` control points of each of `k` spans.

    The spans are on the last axis, as NumPy is several times as fast along a long last axis.
    """

    points: Floats  # (j, 3, k)
    weights: Floats  # (j, 1, k)

    @classmethod
    def of(cls, points: Floats, weights: Floats) -> _ControlPoints:
        """Rearrange `(k, j, 3)` points and `(k, j)` weights."""
        return cls(points.transpose(1, 2, 0).copy(), weights.T[:, None].copy())

    def take(self, spans: Integers | slice) -> _ControlPoints:
        return _ControlPoints(self.points[:, :, spans], self.weights[:, :, spans])

    def by_segment(self) -> tuple[Floats, Floats]:
        """Return the `(k, j, 3)` points and the `(k, j)` weights."""
        return self.points.transpose(2, 0, 1).copy(), self.weights[:, 0].T.copy()


def _spans_of(splines: Sequence[Nurbs]) -> tuple[Integers, _ControlPoints, Floats]:
    """Return, for each span that is not empty, its spline, its control points and its knots.

    A span of degree d depends on d + 1 control points and 2 d knots, here `(2 d, 1, k)`.
    """
    degree = splines[0].degree
    point_counts = np.array([len(spline.points) for spline in splines])
    points = np.concatenate([spline.points for spline in splines])
    weights = np.fromiter(chain.from_iterable(spline.weights for spline in splines), np.float64)
    knots = np.fromiter(chain.from_iterable(spline.knots for spline in splines), np.float64)

    owners = owners_of(point_counts - degree)
    # Each earlier spline has d more points than spans.
    first_points = np.arange(len(owners)) + owners * degree
    # Each earlier spline has d + 1 more knots than points, and no span needs a spline's first.
    first_knots = first_points + owners * (degree + 1) + 1
    span_knots = knots[first_knots[:, None] + np.arange(2 * degree)]
    has_length = span_knots[:, degree] > span_knots[:, degree - 1]

    rows = first_points[has_length, None] + np.arange(degree + 1)
    control = _ControlPoints.of(points.take(rows, axis=0), weights[rows])
    return owners[has_length], control, span_knots[has_length].T[:, None].copy()


def _local_origins(points: Floats) -> Floats:
    """Return `(3, k)` origins near spans with `(j, 3, k)` control points.

    Far from its origin, as in map coordinates, arithmetic would round a span's shape. A
    coordinate is that of the first control point only where subtracting it is exact, else 0.
    """
    first = points[0]
    is_near = np.maximum.reduce(np.abs(points - first)) <= np.abs(first) / 2.0
    return np.where(is_near, first, 0.0)


def _bezier_knots(degree: int) -> Floats:
    """Return the `(2 d, 1, 1)` knots of a span that is a Bézier segment."""
    return np.repeat([0.0, 1.0], degree)[:, None, None]


class _Profiles(NamedTuple):
    """One coordinate of each of `r` Bézier segments."""

    #: `(d + 1, r)`: that of the control points, measured from `bases`, and their weights.
    heights: Floats
    weights: Floats
    #: `(r,)`
    bases: Floats


def _push_out(box: Floats, sides: Integers, profiles: _Profiles, slack: Floats) -> None:
    """Raise each profile's side of a `(6,)` box to within `slack` of the profile's highest point.

    The profiles are cut into parts, whose ends raise the box. The parts whose control points
    still stick out of it are cut again.
    """
    heights, weights, bases = profiles
    division = _division(len(heights) - 1)
    for _ in range(_MAX_EXTREMA_DIVISIONS):
        shape = (len(heights), _EXTREMA_PARTS, len(sides))
        part_weights = (division @ weights).reshape(shape)
        part_heights = (division @ (heights * weights)).reshape(shape) / part_weights
        np.maximum.at(box, sides, bases + np.maximum.reduce(part_heights[0]))
        parts, rows = (bases + np.maximum.reduce(part_heights) > box[sides] + slack).nonzero()
        if not len(rows):
            return
        heights = part_heights[:, parts, rows]
        weights = part_weights[:, parts, rows]
        sides, bases, slack = sides[rows], bases[rows], slack[rows]


@cache
def _division(degree: int) -> Floats:
    """Return the matrix that gives the control values of a segment's even parts from its own.

    Its rows are for the first control point of each part, then for the second of each, and so on.
    """
    # Each column is what becomes of a control value of 1, where all others are 0.
    units = np.tile(np.eye(degree + 1), _EXTREMA_PARTS)[:, None]
    t_start = np.arange(_EXTREMA_PARTS).repeat(degree + 1) / _EXTREMA_PARTS
    control = _ControlPoints(units, np.ones(units.shape))
    t_end = t_start + 1 / _EXTREMA_PARTS
    parts = _control_points_between(control, _bezier_knots(degree), t_start, t_end)
    return parts.points.reshape(-1, degree + 1)


def _control_points_between(
    control: _ControlPoints, knots: Floats, t_start: Floats, t_end: Floats
) -> _ControlPoints:
    """Return the Bézier control points of each span's part between two `(k,)` parameters.

    Control point i is the blossom that has `t_end` for i of its arguments, and `t_start` for
    the rest.
    """
    degree = len(control.points) - 1
    takes_end = _takes_end(degree)
    if knots.shape[2] != len(t_start):
        knots = np.broadcast_to(knots, (2 * degree, 1, len(t_start)))
    result = _ControlPoints(np.empty(control.points.shape), np.empty(control.weights.shape))
    for first in range(0, len(t_start), _SPANS_AT_ONCE):
        spans = slice(first, first + _SPANS_AT_ONCE)
        arguments = list(np.where(takes_end, t_end[spans], t_start[spans]))
        blossoms = _blossoms(control.take(spans), knots[:, :, spans], arguments)
        result.points[:, :, spans] = blossoms.points
        result.weights[:, :, spans] = blossoms.weights
    return result


@cache
def _takes_end(degree: int) -> Flags:
    """Return `(d, d + 1, 1, 1)`: for each step, which control points of a part take its end."""
    return np.less.outer(np.arange(degree), np.arange(degree + 1))[:, :, None, None]


def _blossoms(
    control: _ControlPoints, knots: Floats, arguments: Sequence[Floats]
) -> _ControlPoints:
    """Return `m` points for each span, each of which is left after a run of de Boor's algorithm.

    Each step of the algorithm has its own parameters, an `(m, 1, k)` array in `arguments`. A run
    that has the same t in all its steps gives the curve's point at t.
    """
    degree = len(arguments)
    # The runs are on a new second axis, so that each step does them all at once.
    points = control.points[:, None]
    weights = control.weights[:, None]
    for step, t in enumerate(arguments):
        low = knots[step:degree, None]
        high = knots[degree : 2 * degree - step, None]
        points, weights = _between_neighbours(points, weights, (t - low) / (high - low))
    return _ControlPoints(points[0], weights[0])


def _between_neighbours(
    points: Floats, weights: Floats, fractions: Floats
) -> tuple[Floats, Floats]:
    """Return the weighted point at a fraction of the way from each control point to the next.

    A fraction of 0 or 1 gives the very point, and a coordinate that both have stays exact.
    """
    from_next = fractions * weights[1:]
    new_weights = (1.0 - fractions) * weights[:-1] + from_next
    pull = from_next / new_weights
    new_points = points[:-1] + pull * (points[1:] - points[:-1])
    np.copyto(new_points, points[1:], where=pull == 1.0)
    return new_points, new_weights


def _bernstein(degree: int, t: Floats) -> Floats:
    """Return `(..., degree + 1)`: the Bernstein polynomials' values at parameters of any shape."""
    powers = np.arange(degree + 1.0)
    binomials = np.array([math.comb(degree, power) for power in range(degree + 1)], np.float64)
    t = t[..., None]
    return np.asarray(binomials * t**powers * (1.0 - t) ** powers[::-1])
