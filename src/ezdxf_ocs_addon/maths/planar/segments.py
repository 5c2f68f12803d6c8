"""Lines and circular arcs in the xy plane, in bulk. A point is a complex number, x + iy."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths, polylines

ComplexPoints: TypeAlias = NDArray[np.complex128]


@dataclass(frozen=True)
class Segments:
    """A place on a segment is given as a share of its length, from 0 to 1."""

    starts: ComplexPoints
    ends: ComplexPoints
    #: The angle that each sweeps, anticlockwise if positive; 0 for a line.
    turns: Floats
    #: From the centre to the start; 0 for a line. The centre of a flat arc has no precision.
    radials: ComplexPoints

    @classmethod
    def between(cls, starts: ComplexPoints, ends: ComplexPoints, turns: Floats) -> Segments:
        """None may be a whole circle."""
        swings = _swings(turns)
        radials = np.divide(ends - starts, swings, np.zeros_like(starts), where=swings != 0)
        return cls(starts, ends, np.where(radials == 0, 0.0, turns), radials)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def _velocities(self) -> ComplexPoints:
        """At the start, for the whole length."""
        return np.where(self.turns == 0, self.ends - self.starts, 1j * self.turns * self.radials)

    @cached_property
    def lengths(self) -> Floats:
        return np.abs(self._velocities)

    @cached_property
    def tangents(self) -> ComplexPoints:
        """The unit direction at each start."""
        return np.divide(
            self._velocities, self.lengths, np.ones_like(self.starts), where=self.lengths > 0
        )

    @cached_property
    def curvatures(self) -> Floats:
        return self.turns / np.where(self.lengths > 0, self.lengths, 1)

    def take(self, rows: Integers | Flags) -> Segments:
        return Segments(self.starts[rows], self.ends[rows], self.turns[rows], self.radials[rows])

    def at(self, shares: Floats | float) -> ComplexPoints:
        """`shares` may have more axes in front. A share of 0 or 1 gives the very end."""
        points = self.starts + (self.ends - self.starts) * shares
        if self.turns.any():
            on_arcs = self.starts + self.radials * _swings(self.turns * shares)
            points = np.where(self.turns == 0, points, on_arcs)
        return np.where(shares == 1, self.ends, points)

    def headings(self, shares: Floats) -> ComplexPoints:
        """Return the unit direction at each share."""
        return np.asarray(self.tangents * np.exp(1j * self.turns * shares))

    def cut(self, first: Floats, last: Floats) -> Segments:
        """Return the part of each between two shares. It runs backward if `last` is the lower."""
        radials = self.radials * np.exp(1j * self.turns * first)
        return Segments(self.at(first), self.at(last), self.turns * (last - first), radials)

    def nearest(self, points: ComplexPoints) -> Floats:
        """Return the share at which each segment is nearest to its point."""
        local, curvatures = (points - self.starts) * self.tangents.conj(), self.curvatures
        angles = np.arctan2(curvatures * local.real, 1 - curvatures * local.imag)
        angles += 2 * np.pi * np.round((self.turns / 2 - angles) / (2 * np.pi))
        along = np.divide(angles, curvatures, local.real.copy(), where=curvatures != 0)
        return np.asarray(np.clip(along / np.where(self.lengths > 0, self.lengths, np.inf), 0, 1))

    def distances(self, points: ComplexPoints) -> Floats:
        return np.asarray(np.abs(points - self.at(self.nearest(points))))

    def offsets(self, points: ComplexPoints, rows: Integers | slice = slice(None)) -> Floats:
        """Return how far each point is to the left of its segment's whole line or circle."""
        local = (points - self.starts[rows]) * self.tangents[rows].conj()
        x, y, curvatures = local.real, local.imag, self.curvatures[rows]
        to_centre = np.sqrt((curvatures * x) ** 2 + (1 - curvatures * y) ** 2)
        return np.asarray((2 * y - curvatures * (x * x + y * y)) / (1 + to_centre))

    def as_paths(self) -> Paths:
        """Return a path for each. It has two halves, since no bulge can state a whole circle."""
        points = self.at(np.array([[0.0], [0.5], [1.0]])).T.ravel()
        rows = np.column_stack([points.real, points.imag, np.zeros(len(points))])
        return polylines(rows, np.full(len(self), 3), False, np.tan(self.turns / 8).repeat(3))


def as_complex(rows: Floats) -> ComplexPoints:
    """Return the x and y of each row."""
    return np.asarray(rows[..., 0] + 1j * rows[..., 1])


def _swings(angles: Floats) -> ComplexPoints:
    """Return exp(i angle) - 1, with small angles exact."""
    return np.asarray(2j * np.sin(angles / 2) * np.exp(0.5j * angles))
