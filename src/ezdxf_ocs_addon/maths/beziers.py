"""Splines, cut at their knots into rational Bézier pieces. Any transform keeps them such."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .axes import Floats, Integers
from .bends import Bends
from .ragged import offsets_of, owners_of, ranges

_REACH_PRECISION = 1e-9  # of a piece's size
_MAX_HALVINGS = 60


class Nurbs(NamedTuple):
    """A valid spline: positive weights, and `len(points) + degree + 1` rising knots."""

    points: Floats
    weights: Floats
    knots: Floats
    degree: int


class Beziers(Bends):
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

    def offsets(self, shares: Floats) -> Floats:
        powers, t = np.arange(self.degree + 1), shares[:, None]
        binomials = [math.comb(self.degree, power) for power in powers.tolist()]
        basis = binomials * t**powers * (1 - t) ** powers[::-1]
        weights = self.numbers[:, :, None]
        return np.asarray((basis @ (self.vectors * weights)) / (basis @ weights))

    def outposts(self, starts: Floats) -> Floats:
        """Halve the pieces whose control points stick out of the box, until none does."""
        points, weights = starts[:, None] + self.vectors, self.numbers
        slack = _REACH_PRECISION * np.abs(self.vectors).max(axis=(1, 2))[:, None]
        low, high = np.full(3, np.inf), np.full(3, -np.inf)
        for _ in range(_MAX_HALVINGS):
            ends = points[:, [0, -1]].reshape(-1, 3)
            low, high = np.minimum(low, ends.min(axis=0)), np.maximum(high, ends.max(axis=0))
            outside = (points.min(axis=1) < low - slack) | (points.max(axis=1) > high + slack)
            if not (unsettled := outside.any(axis=1)).any():
                break
            points, weights = _halves(points[unsettled], weights[unsettled])
            slack = np.tile(slack[unsettled], (2, 1))
        return np.array([low, high])

    def reversed(self) -> Beziers:
        vectors = self.vectors[:, ::-1] - self.vectors[:, -1:]
        return replace(self, vectors=vectors, numbers=self.numbers[:, ::-1])

    def _distance_from_chord(self) -> Floats:
        chord = self.vectors[:, -1:]
        square = (chord * chord).sum(axis=2)
        along = (self.vectors * chord).sum(axis=2) / np.where(square > 0, square, 1)
        misses = self.vectors - chord * np.clip(along, 0, 1)[:, :, None]
        return np.asarray(np.linalg.norm(misses, axis=2).max(axis=1))


def pieces(splines: Sequence[Nurbs]) -> tuple[Integers, Floats, Floats]:
    """For splines of one degree, return each piece's spline, control points and weights."""
    degree = splines[0].degree
    counts = np.array([len(spline.points) for spline in splines])
    points, weights, knots = (np.concatenate([each[i] for each in splines]) for i in range(3))
    owners = owners_of(counts - degree)
    first = ranges(offsets_of(counts)[:-1], counts - degree)
    window = knots[(first + owners * (degree + 1))[:, None] + np.arange(1, 2 * degree + 1)]
    is_span = window[:, degree] > window[:, degree - 1]
    rows, window = first[is_span, None] + np.arange(degree + 1), window[is_span]
    corners = [_blossom(points[rows], weights[rows], window, i) for i in range(degree + 1)]
    points, weights = (np.stack(part, axis=1) for part in zip(*corners, strict=True))
    # Equal weights at both ends leave the curve as it is, and spread its samples more evenly.
    weights *= (weights[:, :1] / weights[:, -1:]) ** np.linspace(0, 1, degree + 1)
    return owners[is_span], points, weights / weights[:, :1]


def _blossom(points: Floats, weights: Floats, knots: Floats, index: int) -> tuple[Floats, Floats]:
    """Run de Boor's steps at the span's end `index` times, and at its start for the rest."""
    degree = points.shape[1] - 1
    for step in range(degree):
        low, high = knots[:, step:degree], knots[:, degree : 2 * degree - step]
        at = knots[:, degree if step < index else degree - 1, None]
        points, weights = _between_neighbours(points, weights, (at - low) / (high - low))
    return points[:, 0], weights[:, 0]


def _between_neighbours(
    points: Floats, weights: Floats, share: Floats | float
) -> tuple[Floats, Floats]:
    """A share of 0 or 1 gives the very point, and a coordinate that both have stays exact."""
    mixed = (1 - share) * weights[:, :-1] + share * weights[:, 1:]
    pull = (share * weights[:, 1:] / mixed)[:, :, None]
    before, after = points[:, :-1], points[:, 1:]
    return np.where(pull == 1, after, before + pull * (after - before)), mixed


def _halves(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    levels = [(points, weights)]
    while levels[-1][0].shape[1] > 1:
        levels.append(_between_neighbours(*levels[-1], 0.5))
    points, weights = (
        np.concatenate([np.stack([level[:, end] for level in part], axis=1) for end in (0, -1)])
        for part in zip(*levels, strict=True)
    )
    return points, weights
