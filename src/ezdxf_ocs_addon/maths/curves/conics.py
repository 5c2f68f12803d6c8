"""Arcs of circles and ellipses, which stay such arcs under any transform."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Integers
from ..quadrature import integrals
from .curved_segments import CurvedSegments

#: A smaller bulge lifts a chord by less than the rounding of its ends.
_LEAST_BULGE = 1e-15


class Arcs(CurvedSegments):
    """At the angle t, an arc is at its start + U (cos t - 1) + V sin t.

    `vectors` holds U, from the centre to the start, and V. `numbers` holds the last t. The
    centre itself would lose all precision for a bulge of 1e-12, and files do have those.
    """

    @classmethod
    def of_bulges(cls, points: Floats, bulges: Floats) -> Arcs:
        """Each bulge leads from its point to the next, anticlockwise about z if positive."""
        chords = np.diff(points, axis=0)
        at: Integers = np.flatnonzero(~(np.abs(bulges[:-1]) < _LEAST_BULGE) & chords.any(axis=1))
        chords, bulge = chords[at], bulges[at, None]
        across = np.column_stack([-chords[:, 1], chords[:, 0], np.zeros(len(at))])
        depth = (1 / bulge - bulge) / 4
        radial = -chords / 2 - across * depth
        onward = (chords * depth - across / 2) * np.sign(bulge)
        return cls(at, np.stack([radial, onward], axis=1), 4 * np.arctan(np.abs(bulge)))

    @property
    def sweeps(self) -> Floats:
        return self.numbers[:, 0]

    def half_axes(self) -> tuple[Floats, Floats]:
        """Return the longer and the shorter one of each arc's ellipse."""
        u, v = self.vectors[:, 0], self.vectors[:, 1]
        uu, uv, vv = (np.einsum("ki,ki->k", *pair) for pair in ((u, u), (u, v), (v, v)))
        mean, spread = (uu + vv) / 2, np.hypot((uu - vv) / 2, uv)
        return np.sqrt(mean + spread), np.sqrt(np.maximum(mean - spread, 0))

    def steps(self, tolerances: Floats) -> Floats:
        # A chord over the angle h misses a circle by 2 r sin^2(h / 4), and its image by no more.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            share = np.sqrt(tolerances / (2 * self.half_axes()[0]))
            steps = np.ceil(self.sweeps / (4 * np.arcsin(np.fmin(share, 0.5))))
        is_whole = self.sweeps == 2 * np.pi  # in quarters, so that it comes out symmetric
        return np.asarray(np.where(is_whole, np.ceil(steps / 4) * 4, steps))

    def factors(self, shares: Floats) -> Floats:
        sweeps = self.numbers
        if (sweeps == sweeps[:1]).all():  # as for circles: one table serves all
            sweeps = sweeps[:1]
        return _factors(sweeps * shares)

    def extrema(self, starts: Floats) -> Floats:
        u, v = self.vectors[:, 0], self.vectors[:, 1]
        angles = np.hstack([np.arctan2(v, u), np.arctan2(-v, -u)]) % (2 * np.pi)
        angles[angles > self.numbers] = 0
        return np.asarray(starts[:, None] + _factors(angles) @ self.vectors).reshape(-1, 3)

    def lengths(self) -> Floats:
        longer, shorter = self.half_axes()
        lengths = (longer + shorter) / 2 * self.sweeps
        oval = np.flatnonzero(longer - shorter > 1e-13 * longer)
        if len(oval):
            lengths[oval] = integrals(self.select(oval)._speeds, lengths[oval])[:, 0]
        return lengths

    def area_vectors(self) -> Floats:
        t, square = self.numbers, self.numbers**2
        # For a small t, t - sin t cancels its digits away.
        series = t**3 / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
        excess = np.where(t < 0.1, series, t - np.sin(t))
        return np.asarray(np.cross(self.vectors[:, 0], self.vectors[:, 1]) * excess / 2)

    def _speeds(self, rows: Integers, shares: Floats) -> Floats:
        sweeps = self.numbers[rows]
        rates = np.stack([-np.sin(sweeps * shares), np.cos(sweeps * shares)], axis=2)
        speeds = np.linalg.norm(rates @ self.vectors[rows], axis=2) * sweeps
        return np.asarray(speeds[:, :, None])

    def reversed(self) -> Arcs:
        u, v = self.vectors[:, 0], self.vectors[:, 1]
        cos, sin = np.cos(self.numbers), np.sin(self.numbers)
        return replace(self, vectors=np.stack([u * cos + v * sin, u * sin - v * cos], axis=1))


def _factors(angles: Floats) -> Floats:
    """Return cos - 1 and sin. One tangent gives both, and keeps small angles exact."""
    tangents = np.tan(angles / 2)
    sines = 2 * tangents / (1 + tangents * tangents)
    return np.stack([-sines * tangents, sines], axis=2)


def ellipse_half_axes(major: Floats, ratios: Floats, normals: Floats) -> Floats:
    """Return `(k, 2, 3)`: the major half axes, and the minor ones a quarter turn further on."""
    across = np.cross(normals, major)
    lengths = np.linalg.norm(across, axis=1)
    scales = ratios * np.linalg.norm(major, axis=1) / np.where(lengths, lengths, 1)
    return np.stack([major, across * scales[:, None]], axis=1)
