"""The check's own geometry: points on lines, arcs, conics and Bézier curves, and distances.

`maths` can do all of this, and the copy is drawn with it. A fault there would move the copy and
its yardstick alike, so the formulas are written here a second time, as plainly as precision
allows. Only the numbers that define each curve are taken over.

A point is a complex number, x + iy. The parameter `t` runs from 0 to 1 along each curve. An array
of parameters or points has a row for each curve; one row of parameters may serve them all.

A bulge of 1 from (1, 0) to (-1, 0) is the upper half of the unit circle:

>>> arc = LinesAndArcs.of_bulges(np.array([1 + 0j]), np.array([-1 + 0j]), np.array([1.0]))
>>> bool(abs(arc.points(np.array([0.5])) - 1j) < 1e-15)
True
>>> arc.distances(np.array([[3j, 1 - 1j]])).round(12).tolist()
[[2.0, 1.0]]
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.segments import ComplexPoints

#: A smaller bulge lifts a segment off its chord by less than the rounding of its ends.
_STRAIGHT_BULGE = 1e-15
#: However coarse the precision, a conic is sampled at least this often, in radians.
_WIDEST_STEP = math.tau / 3


class LinesAndArcs(NamedTuple):
    """Straight and circular segments. Each field has the shape `(n,)`.

    An arc is described from its start, since the centre of a nearly straight one is too far
    away to be stated precisely.
    """

    starts: ComplexPoints
    ends: ComplexPoints
    #: The angle that each sweeps, in radians and anticlockwise if positive; 0 for a line.
    turns: Floats
    #: From an arc's centre to its start. A line has no use for it.
    radials: ComplexPoints

    @classmethod
    def of_bulges(cls, starts: ComplexPoints, ends: ComplexPoints, bulges: Floats) -> LinesAndArcs:
        """Return a polyline's segments. A bulge is the tangent of a quarter of the turn."""
        chords = ends - starts
        is_arc = (np.abs(bulges) >= _STRAIGHT_BULGE) & (chords != 0)
        bulge = bulges[is_arc]
        # The centre is half way along the chord, and this many chords to its left.
        to_the_left = (1 / bulge - bulge) / 4
        radials = np.zeros(len(starts), complex)
        radials[is_arc] = -chords[is_arc] * (0.5 + 1j * to_the_left)
        turns = np.where(is_arc, 4 * np.arctan(bulges), 0.0)
        return cls(starts, ends, turns, radials)

    def take(self, rows: Integers | Flags) -> LinesAndArcs:
        return LinesAndArcs(
            self.starts[rows], self.ends[rows], self.turns[rows], self.radials[rows]
        )

    def lengths(self) -> Floats:
        """Return `(n,)`."""
        chords = np.abs(self.ends - self.starts)
        return np.where(self.turns == 0, chords, np.abs(self.turns * self.radials))

    def points(self, t: Floats) -> ComplexPoints:
        """Return `(n, m)` points for `(n, m)` or `(m,)` parameters. 0 and 1 give the very ends."""
        t = np.broadcast_to(t, (len(self.starts), t.shape[-1]))
        starts = self.starts[:, None]
        ends = self.ends[:, None]
        points = starts + (ends - starts) * t
        arcs = np.flatnonzero(self.turns)
        radials = self.radials[arcs, None]
        angles = self.turns[arcs, None] * t[arcs]
        points[arcs] = starts[arcs] + _along_conic(radials, 1j * radials, angles)
        return np.where(t == 1, ends, points)

    def parts(self, t_start: Floats, t_end: Floats) -> LinesAndArcs:
        """Return the part of each segment from one parameter to another, which may be lower."""
        starts, ends = self.points(np.column_stack([t_start, t_end])).T
        radials = self.radials * np.exp(1j * self.turns * t_start)
        return LinesAndArcs(starts, ends, self.turns * (t_end - t_start), radials)

    def distances(self, points: ComplexPoints) -> Floats:
        """Return how far each of `(n, m)` points is from the segment of its row."""
        distances = distances_to_lines(points, self.starts, self.ends)
        arcs = np.flatnonzero(self.turns)
        distances[arcs] = _distances_to_arcs(points[arcs], self.take(arcs))
        return distances


class StraightLines(NamedTuple):
    """The simplest of the three families of exact curves. Each field has the shape `(n,)`."""

    starts: ComplexPoints
    ends: ComplexPoints

    def points(self, rows: Integers, t: Floats) -> ComplexPoints:
        """Return `(k, m)` points of the `k` lines in `rows`, for `(k, m)` parameters."""
        starts = self.starts[rows, None]
        return np.asarray(starts + (self.ends[rows, None] - starts) * t)

    def steps_within(self, precision: float) -> Floats:
        """Return how many chords each line needs: it is its own."""
        return np.ones(len(self.starts))


class ConicArcs(NamedTuple):
    """Arcs of circles and ellipses. Each field has the shape `(n,)`.

    At the angle a, an arc is at its centre + radial cos a + tangent sin a.
    """

    starts: ComplexPoints
    #: From the centre to the start.
    radials: ComplexPoints
    #: From the centre to where the conic is a quarter turn later.
    tangents: ComplexPoints
    #: The angle at the end, in radians.
    sweeps: Floats

    def points(self, rows: Integers, t: Floats) -> ComplexPoints:
        """Return `(k, m)` points of the `k` arcs in `rows`, for `(k, m)` parameters."""
        angles = self.sweeps[rows, None] * t
        moves = _along_conic(self.radials[rows, None], self.tangents[rows, None], angles)
        return np.asarray(self.starts[rows, None] + moves)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def steps_within(self, precision: float) -> Floats:
        """Return how many chords, over even steps of `t`, stay within `precision` of each arc.

        A chord over the angle h misses a circle of the radius r by 2 r sin²(h / 4). An ellipse
        is a squashed circle of its major radius, so its chords miss by no more.
        """
        # The conic is the sum of two circular motions in opposite senses, whose radii add up.
        anticlockwise = np.abs(self.radials - 1j * self.tangents) / 2
        clockwise = np.abs(self.radials + 1j * self.tangents) / 2
        major_radii = anticlockwise + clockwise
        step_angles = 4 * np.arcsin(np.sqrt(precision / (2 * major_radii)))
        steps = np.ceil(self.sweeps / np.fmin(step_angles, _WIDEST_STEP))
        in_quarters = 4 * np.ceil(steps / 4)
        return np.asarray(np.where(self.sweeps == math.tau, in_quarters, steps))


class BezierCurves(NamedTuple):
    """Rational Bézier curves of one degree."""

    #: `(n,)`
    starts: ComplexPoints
    #: `(n, degree + 1)`: the control points, measured from the start.
    controls: ComplexPoints
    #: `(n, degree + 1)`
    weights: Floats

    @property
    def degree(self) -> int:
        return int(self.weights.shape[1]) - 1

    def points(self, rows: Integers, t: Floats) -> ComplexPoints:
        """Return `(k, m)` points of the `k` curves in `rows`, for `(k, m)` parameters.

        Each is the mean of the control points, weighted by their Bernstein polynomials.
        """
        weighted_sum = np.zeros(t.shape, complex)
        total_weight = np.zeros(t.shape)
        for index in range(self.degree + 1):
            bernstein = math.comb(self.degree, index) * t**index * (1 - t) ** (self.degree - index)
            weight = bernstein * self.weights[rows, index, None]
            weighted_sum += weight * self.controls[rows, index, None]
            total_weight += weight
        return np.asarray(self.starts[rows, None] + weighted_sum / total_weight)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def steps_within(self, precision: float) -> Floats:
        """Return how many chords, over even steps of `t`, stay within `precision` of each curve.

        Chords over steps of 1/n miss a curve by at most 1/(8 n²) of its largest second
        derivative. The control points' second differences limit that: this is Wang's bound, in
        Zheng and Sederberg's form for rational curves.
        """
        centred = self.controls - self.controls.mean(axis=1, keepdims=True)
        radii = np.abs(centred).max(axis=1, keepdims=True)
        of_points = np.abs(np.diff(centred * self.weights, 2, axis=1))
        of_weights = radii * np.abs(np.diff(self.weights, 2, axis=1))
        differences = (of_points + of_weights).max(axis=1, initial=0.0)
        derivatives = self.degree * (self.degree - 1) * differences / self.weights.min(axis=1)
        steps = np.ceil(np.sqrt(derivatives / (8 * precision)))
        # A curve stays among its control points, so one chord will do if they are all near it.
        off_chord = distances_to_lines(self.controls, self.controls[:, 0], self.controls[:, -1])
        return np.where(off_chord.max(axis=1) <= precision, 1.0, steps)


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def distances_to_lines(points: ComplexPoints, starts: ComplexPoints, ends: ComplexPoints) -> Floats:
    """Return how far each of `(n, m)` points is from the straight segment of its row."""
    chords = (ends - starts)[:, None]
    from_starts = points - starts[:, None]
    t_of_foot = np.where(chords == 0, 0.0, (from_starts / chords).real)
    nearest = chords * np.clip(t_of_foot, 0, 1)
    return np.asarray(np.abs(from_starts - nearest))


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def _distances_to_arcs(points: ComplexPoints, arcs: LinesAndArcs) -> Floats:
    """Return how far each of `(n, m)` points is from the arc of its row.

    A point within the arc's angle is measured to the circle, and any other to the nearer end.
    """
    from_starts = points - arcs.starts[:, None]
    radials = arcs.radials[:, None]
    turns = arcs.turns[:, None]
    # Divided by its radial, the arc starts at 1 on the unit circle. The point is then at 1 + z.
    z = from_starts / radials
    # This is |1 + z| - 1, in a form that keeps its digits for a huge radius.
    off_unit_circle = (2 * z.real + np.abs(z) ** 2) / (np.abs(1 + z) + 1)
    to_circle = np.abs(off_unit_circle) * np.abs(radials)
    to_ends = np.minimum(np.abs(from_starts), np.abs(points - arcs.ends[:, None]))
    angles = (np.angle(1 + z) * np.sign(turns)) % math.tau
    return np.where(angles <= np.abs(turns), np.fmin(to_circle, to_ends), to_ends)


def _along_conic(radials: ComplexPoints, tangents: ComplexPoints, angles: Floats) -> ComplexPoints:
    """Return the way from a conic's start to its point at each angle."""
    cosines_less_one = -2 * np.sin(angles / 2) ** 2  # cos - 1 would lose a small angle
    return np.asarray(radials * cosines_less_one + tangents * np.sin(angles))
