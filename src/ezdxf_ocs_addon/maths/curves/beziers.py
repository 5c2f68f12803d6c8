"""Splines, cut at their knots into rational Bézier pieces. Any transform keeps them such."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, offsets_of, owners_of, ranges
from ..quadrature import integrals
from .curved_segments import CurvedSegments

_REACH_PRECISION = 1e-9  # of a piece's size
_MAX_HALVINGS = 60


class Nurbs(NamedTuple):
    """A valid spline: positive weights, and `len(points) + degree + 1` rising knots."""

    points: Floats
    weights: list[float]
    knots: list[float]
    degree: int

    @property
    def stated_weights(self) -> list[float]:
        """A spline that is not rational states none."""
        return self.weights if len(set(self.weights)) > 1 else []


class Beziers(CurvedSegments):
    """Pieces of one degree: `vectors` lead to the control points, `numbers` are the weights."""

    @property
    def degree(self) -> int:
        return int(self.numbers.shape[1]) - 1

    def steps(self, tolerances: Floats) -> Floats:
        # Wang's bound, in Zheng and Sederberg's form for rational curves.
        weights, middle = self.numbers, self.vectors.mean(axis=1, keepdims=True)
        centred = self.vectors - middle
        radius = np.linalg.norm(centred, axis=2).max(axis=1, keepdims=True)
        bending = np.linalg.norm(np.diff(centred * weights[:, :, None], 2, axis=1), axis=2)
        bending += radius * np.abs(np.diff(weights, 2, axis=1))
        worst = self.degree * (self.degree - 1) * bending.max(axis=1, initial=0.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            steps = np.ceil(np.sqrt(worst / (8 * weights.min(axis=1) * tolerances)))
        return np.where(self._distance_from_chord() <= tolerances, 1.0, steps)

    def factors(self, shares: Floats) -> Floats:
        basis = _bernstein(self.degree, shares)
        if (self.numbers == 1).all():
            return np.asarray(basis[None])
        weighted = basis * self.numbers[:, None]
        return np.asarray(weighted / (self.numbers @ basis.T)[:, :, None])

    def extrema(self, starts: Floats) -> Floats:
        """Halve the pieces whose control points stick out of the box, until none does."""
        points, weights = _by_control_point(starts[:, None] + self.vectors, self.numbers)
        slack = _REACH_PRECISION * np.abs(points - points[0]).max(axis=(0, 1))
        low, high = np.full((3, 1), np.inf), np.full((3, 1), -np.inf)
        for _ in range(_MAX_HALVINGS):
            ends = np.hstack([points[0], points[-1]])
            low, high = (
                np.minimum(low, ends.min(axis=1)[:, None]),
                np.maximum(high, ends.max(axis=1)[:, None]),
            )
            outside = (points.min(axis=0) < low - slack) | (points.max(axis=0) > high + slack)
            if not (unsettled := outside.any(axis=0)).any():
                break
            points, weights = _halves(points[:, :, unsettled], weights[:, :, unsettled])
            slack = np.tile(slack[unsettled], 2)
        return np.hstack([low, high]).T

    def lengths(self) -> Floats:
        def speeds(rows: Integers, shares: Floats) -> Floats:
            return np.asarray(np.linalg.norm(self._motion(rows, shares)[1], axis=2, keepdims=True))

        # No curve is longer than its control polygon, and absurd weights press it against that.
        longest = self._polygon_lengths()
        return np.asarray(np.fmin(integrals(speeds, longest)[:, 0], longest))

    def area_vectors(self) -> Floats:
        def swept(rows: Integers, shares: Floats) -> Floats:
            return np.asarray(np.cross(*self._motion(rows, shares)) / 2)

        return integrals(swept, self._polygon_lengths() ** 2)

    def reversed(self) -> Beziers:
        vectors = self.vectors[:, ::-1] - self.vectors[:, -1:]
        return replace(self, vectors=vectors, numbers=self.numbers[:, ::-1])

    def _polygon_lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.vectors, axis=1), axis=2).sum(axis=1))

    def _motion(self, rows: Integers, shares: Floats) -> tuple[Floats, Floats]:
        """Return the places and the velocities of some pieces, at `(k, n)` shares."""
        weights = self.numbers[rows, :, None]
        frame = np.concatenate([self.vectors[rows] * weights, weights], axis=2)
        values = _bernstein(self.degree, shares) @ frame
        rates = self.degree * _bernstein(self.degree - 1, shares) @ np.diff(frame, axis=1)
        places = values[:, :, :3] / values[:, :, 3:]
        return places, (rates[:, :, :3] - places * rates[:, :, 3:]) / values[:, :, 3:]

    def _distance_from_chord(self) -> Floats:
        chord = self.vectors[:, -1:]
        square = (chord * chord).sum(axis=2)
        along = (self.vectors * chord).sum(axis=2) / np.where(square > 0, square, 1)
        misses = self.vectors - chord * np.clip(along, 0, 1)[:, :, None]
        return np.asarray(np.linalg.norm(misses, axis=2).max(axis=1))


def _bernstein(degree: int, shares: Floats) -> Floats:
    powers, t = np.arange(degree + 1), shares[..., None]
    binomials = np.array([math.comb(degree, power) for power in powers.tolist()])
    return np.asarray(binomials * t**powers * (1 - t) ** powers[::-1])


def pieces(splines: Sequence[Nurbs]) -> tuple[Integers, Floats, Floats, Floats]:
    """For splines of one degree, return each piece's spline, two ends, vectors and weights."""
    degree = splines[0].degree
    counts = np.array([len(spline.points) for spline in splines])
    points = np.concatenate([spline.points for spline in splines])
    weights = np.fromiter(chain.from_iterable(spline.weights for spline in splines), np.float64)
    knots = np.fromiter(chain.from_iterable(spline.knots for spline in splines), np.float64)
    owners = owners_of(counts - degree)
    first = ranges(offsets_of(counts)[:-1], counts - degree)
    window = knots[(first + owners * (degree + 1))[:, None] + np.arange(1, 2 * degree + 1)]
    is_span = window[:, degree] > window[:, degree - 1]
    rows, spans = first[is_span, None] + np.arange(degree + 1), window[is_span].T[:, None].copy()
    frame = _by_control_point(points.take(rows, axis=0), weights[rows])
    origins = _near_origins(frame[0])
    frame = frame[0] - origins, frame[1]
    corners = [_blossom(*frame, spans, index) for index in range(degree + 1)]
    points, weights = (
        np.stack(part).transpose(2, 0, 1).copy() for part in zip(*corners, strict=True)
    )
    weights = weights[:, :, 0]
    # Equal weights at both ends leave the curve as it is, and spread its samples more evenly.
    weights *= (weights[:, :1] / weights[:, -1:]) ** np.linspace(0, 1, degree + 1)
    ends = points[:, [0, -1]] + origins.T[:, None]
    return owners[is_span], ends, points - points[:, :1], weights / weights[:, :1]


def _near_origins(points: Floats) -> Floats:
    """Work near a piece, or map coordinates round its shape. These subtract without rounding."""
    is_near = (np.abs(points - points[0]) <= np.abs(points[0]) / 2).all(axis=0)
    return np.where(is_near, points[0], 0.0)


def _by_control_point(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return `(j, 3, k)` and `(j, 1, k)`: NumPy is several times as fast along a long last axis."""
    return points.transpose(1, 2, 0).copy(), weights.T[:, None].copy()


def _blossom(points: Floats, weights: Floats, knots: Floats, index: int) -> tuple[Floats, Floats]:
    """Run de Boor's steps at the span's end `index` times, and at its start for the rest."""
    degree = len(points) - 1
    for step in range(degree):
        low, high = knots[step:degree], knots[degree : 2 * degree - step]
        at = knots[degree if step < index else degree - 1]
        points, weights = _between_neighbours(points, weights, (at - low) / (high - low))
    return points[0], weights[0]


def _between_neighbours(
    points: Floats, weights: Floats, share: Floats | float
) -> tuple[Floats, Floats]:
    """A share of 0 or 1 gives the very point, and a coordinate that both have stays exact."""
    mixed = (1 - share) * weights[:-1] + share * weights[1:]
    pull = share * weights[1:] / mixed
    between = points[:-1] + pull * (points[1:] - points[:-1])
    np.copyto(between, points[1:], where=pull == 1)
    return between, mixed


def _halves(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    levels = [(points, weights)]
    while len(levels[-1][0]) > 1:
        levels.append(_between_neighbours(*levels[-1], 0.5))
    points, weights = (
        np.stack([np.hstack([level[0], level[-1]]) for level in part])
        for part in zip(*levels, strict=True)
    )
    return points, weights
