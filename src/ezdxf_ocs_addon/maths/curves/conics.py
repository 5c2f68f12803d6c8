"""Arcs of circles and ellipses, which stay such arcs under any affine transform.

An arc is given by two conjugate half diameters. U leads from the centre to the arc's start, and
V from the centre to where the curve is a quarter turn further on. At the angle a, the arc is at

    start + U (cos a - 1) + V sin a

A transform only has to map U and V, which need not stay at right angles. The centre is never
computed: for a bulge of 1e-12, which files do have, it is too far away to keep any precision.

A bulge of 1 makes a half circle, which here passes below its chord from (0, 0) to (2, 0):

>>> ends = np.array([(0.0, 0, 0), (2, 0, 0)])
>>> arcs = Arcs.of_bulges(ends, np.array([1.0, 0]))
>>> (arcs.vectors[0] + 0).tolist()
[[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]
>>> arcs.displacements(np.array([0.5])).round(9).tolist()
[[1.0, -1.0, 0.0]]
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Integers, cross_products, norms, side_by_side
from ..quadrature import integrals
from .curved_segments import CurvedSegments

#: A smaller bulge lifts a chord by less than the rounding of its ends.
_LEAST_BULGE = 1e-15
#: Half axes that differ by less than this fraction are those of a circle.
_CIRCLE_PRECISION = 1e-13
#: Below this angle, in radians, `a - sin(a)` cancels its digits away, and a series is better.
_SMALL_SWEEP = 0.1
#: The factors of U and V that lead from the start to the corners around the whole ellipse.
_CORNERS_OF_ELLIPSE = [(0, 1), (0, -1), (-2, 1), (-2, -1)]


class Arcs(CurvedSegments):
    """Conic arcs. `vectors` is `(k, 2, 3)` and holds U and V; `numbers` is `(k, 1)`, the sweeps.

    The angle at the parameter t is t times the sweep.
    """

    @classmethod
    def of_bulges(cls, points: Floats, bulges: Floats) -> Arcs:
        """Return the arcs of a polyline with `(n, 3)` points and `(n,)` bulges.

        A bulge is the tangent of a quarter of the sweep from its point to the next, which is
        anticlockwise about z if the bulge is positive. Straight segments give no arc.
        Between points at different heights the arc is sheared, so that it meets both.
        """
        chords = points[1:] - points[:-1]
        is_straight = np.abs(bulges[:-1]) < _LEAST_BULGE  # not so NaN, which is to be noticed
        (nodes,) = (~is_straight & chords.any(axis=1)).nonzero()
        chords = chords[nodes]
        bulge = bulges[nodes, None]

        leftward = np.zeros(chords.shape)
        leftward[:, 0] = -chords[:, 1]
        leftward[:, 1] = chords[:, 0]
        apothem = (1 / bulge - bulge) / 4  # from the chord's middle to the centre, in chords
        u = -chords / 2 - leftward * apothem
        v = (chords * apothem - leftward / 2) * np.sign(bulge)
        return cls(nodes, side_by_side(u, v), 4 * np.arctan(np.abs(bulge)))

    @property
    def sweeps(self) -> Floats:
        """`(k,)`: the angle at each arc's end, from 0 to 2 pi."""
        return self.numbers[:, 0]

    @property
    def _u(self) -> Floats:
        return self.vectors[:, 0]

    @property
    def _v(self) -> Floats:
        return self.vectors[:, 1]

    def half_axes(self) -> tuple[Floats, Floats]:
        """Return the lengths of the longer and the shorter half axis of each arc's ellipse."""
        # Their squares are the eigenvalues of the matrix of these dot products.
        products = np.einsum("kai,kbi->abk", self.vectors, self.vectors)
        uu = products[0, 0]
        vv = products[1, 1]
        mean = (uu + vv) / 2.0
        deviation = np.hypot((uu - vv) / 2.0, products[0, 1])
        return np.sqrt(mean + deviation), np.sqrt(np.maximum(mean - deviation, 0.0))

    def factors(self, t: Floats) -> Floats:
        sweeps = self.numbers
        if len(sweeps) > 1 and (sweeps == sweeps[0]).all():  # as for circles: one table serves all
            sweeps = sweeps[:1]
        return _factors_at(sweeps * t)

    def displacements(self, t: Floats) -> Floats:
        factors = _factors_at(self.numbers * t[:, None])
        return np.asarray((factors @ self.vectors)[:, 0])

    def parts(self, t_start: Floats, t_end: Floats) -> Arcs:
        """A part may run on beyond t = 1, as one does that passes the start of a circle."""
        u, v = self._half_diameters_at(self.numbers * t_start[:, None])
        sweeps = self.numbers * (t_end - t_start)[:, None]
        return Arcs(self.nodes, side_by_side(u, v), sweeps)

    def reversed(self) -> Arcs:
        u, v = self._half_diameters_at(self.numbers)
        return replace(self, vectors=side_by_side(u, -v))

    def hulls(self) -> Floats:
        """A short arc lies between its chord and its end tangents, a long one in its ellipse."""
        is_short = self.sweeps <= np.pi / 2
        factors = np.zeros((len(is_short), len(_CORNERS_OF_ELLIPSE), 2))  # zeros give the start
        factors[is_short, 1, 1] = np.tan(self.sweeps[is_short] / 2)  # where the tangents meet
        factors[~is_short] = _CORNERS_OF_ELLIPSE
        return np.asarray(factors @ self.vectors)

    def extrema(self, starts: Floats) -> Floats:
        """Each coordinate has its extrema where tan(a) = V / U, if the arc gets that far."""
        both_ways = np.concatenate([self.vectors, -self.vectors], axis=2)  # highest, then lowest
        angles = np.arctan2(both_ways[:, 1], both_ways[:, 0]) % (2 * np.pi)
        angles[angles > self.numbers] = 0
        points = starts[:, None] + _factors_at(angles) @ self.vectors
        return np.asarray(points).reshape(-1, 3)

    def steps(self, tolerances: Floats) -> Floats:
        """A chord over the angle h misses a circle by 2 r sin^2(h / 4).

        It misses an ellipse by no more, if r is the longer half axis.
        """
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            radii, _ = self.half_axes()
            sines = np.sqrt(tolerances / (2.0 * radii))
            step_angles = 4.0 * np.arcsin(np.fmin(sines, 0.5))  # a third of a turn at most
            steps = np.ceil(self.sweeps / step_angles)
        is_whole = self.sweeps == 2 * np.pi  # in quarters, so that it comes out symmetric
        if np.count_nonzero(is_whole):
            steps = np.where(is_whole, np.ceil(steps / 4.0) * 4.0, steps)
        return np.asarray(steps)

    def lengths(self) -> Floats:
        """Those of circular arcs are exact, and the others are integrated."""
        longer, shorter = self.half_axes()
        lengths = (longer + shorter) / 2 * self.sweeps
        elliptic = np.flatnonzero(longer - shorter > _CIRCLE_PRECISION * longer)
        if len(elliptic):
            lengths[elliptic] = integrals(self.select(elliptic)._speeds, lengths[elliptic])[:, 0]
        return lengths

    def area_vectors(self) -> Floats:
        """A circle's segment has the area r^2 (a - sin a) / 2, and U x V stands for r^2."""
        angle = self.numbers
        square = angle**2
        series = angle**3 / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
        excess = np.where(angle < _SMALL_SWEEP, series, angle - np.sin(angle))
        return np.asarray(cross_products(self._u, self._v) * excess / 2)

    def _half_diameters_at(self, angles: Floats) -> tuple[Floats, Floats]:
        """Return the U and V that each arc would have if it started at its `(k, 1)` angle."""
        cos = np.cos(angles)
        sin = np.sin(angles)
        return self._u * cos + self._v * sin, self._v * cos - self._u * sin

    def _speeds(self, rows: Integers, t: Floats) -> Floats:
        """Return `(r, n, 1)`: the length per unit of t of `r` arcs, at `(r, n)` parameters."""
        sweeps = self.numbers[rows]
        angles = sweeps * t
        derivatives = np.stack([-np.sin(angles), np.cos(angles)], axis=2) @ self.vectors[rows]
        speeds = np.linalg.norm(derivatives, axis=2) * sweeps
        return np.asarray(speeds[:, :, None])


def _factors_at(angles: Floats) -> Floats:
    """Return `(k, n, 2)`: cos - 1 and sin of `(k, n)` angles.

    The tangent of the half angle gives both, and keeps the digits that cos - 1 would lose.
    """
    tangents = np.tan(angles / 2.0)
    sines = 2.0 * tangents / (1.0 + tangents * tangents)
    factors = np.empty((*angles.shape, 2))
    factors[:, :, 0] = -sines * tangents
    factors[:, :, 1] = sines
    return factors


def ellipse_half_axes(major: Floats, ratios: Floats, normals: Floats) -> Floats:
    """Return `(k, 2, 3)`: the major half axes, and the minor ones a quarter turn further on.

    The arguments are as an ELLIPSE stores them: `(k, 3)`, `(k,)` and `(k, 3)`.
    """
    half_axes = side_by_side(major, cross_products(normals, major))
    major_lengths, lengths = norms(half_axes).T
    scales = ratios * major_lengths / np.where(lengths, lengths, 1.0)
    half_axes[:, 1] *= scales[:, None]
    return half_axes
