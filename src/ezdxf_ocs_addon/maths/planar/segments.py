"""Lines and circular arcs in the xy plane, many at once.

A point is a complex number, x + iy, so multiplying by `exp(i angle)` turns it about the origin.
A place on a segment is its parameter `t`: the fraction of its length, from 0 to 1.

An arc is computed from its start and never from its centre. The centre of a nearly straight arc
is so far away that its coordinates have no precision left.

Here are a line and an anticlockwise half circle, both from (0, 0) to (2, 0):

>>> both = Segments.between(np.array([0j, 0j]), np.array([2 + 0j, 2 + 0j]), np.array([0, np.pi]))
>>> both.lengths.round(4).tolist()
[2.0, 3.1416]
>>> both.at(0.5).round(4).tolist()
[(1+0j), (1-1j)]
"""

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
    """`n` lines and circular arcs.

    The methods take one parameter or point for each segment, as `(n,)`, or several, as `(k, n)`.
    """

    starts: ComplexPoints
    ends: ComplexPoints
    #: The angle in radians that each sweeps, anticlockwise if positive; 0 for a line.
    turns: Floats
    #: The vector from an arc's centre to its start; 0 for a line.
    radials: ComplexPoints

    @classmethod
    def between(cls, starts: ComplexPoints, ends: ComplexPoints, turns: Floats) -> Segments:
        """Return the segments with these ends and turns. None may be a whole circle."""
        unit_chords = _unit_chords(turns)
        is_arc = unit_chords != 0
        radials = np.divide(ends - starts, unit_chords, out=np.zeros_like(starts), where=is_arc)
        return cls(starts, ends, np.where(radials == 0, 0.0, turns), radials)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def _velocities(self) -> ComplexPoints:
        """The derivative by `t` at each start: along the tangent, and as long as the segment."""
        return np.where(self.turns == 0, self.ends - self.starts, 1j * self.turns * self.radials)

    @cached_property
    def lengths(self) -> Floats:
        """The length along each segment."""
        return np.abs(self._velocities)

    @cached_property
    def tangents(self) -> ComplexPoints:
        """The unit direction at each start; along x for a segment of no length."""
        along_x = np.ones_like(self.starts)
        return np.divide(self._velocities, self.lengths, out=along_x, where=self.lengths > 0)

    @cached_property
    def curvatures(self) -> Floats:
        """1 / radius, with the sign of the turn; 0 for a line."""
        return self.turns / np.where(self.lengths > 0, self.lengths, 1)

    def take(self, rows: Integers | Flags) -> Segments:
        """Return the chosen segments."""
        return Segments(self.starts[rows], self.ends[rows], self.turns[rows], self.radials[rows])

    def at(self, t: Floats | float) -> ComplexPoints:
        """Return the point at each parameter. 0 and 1 give the ends themselves, to the bit."""
        points = self.starts + (self.ends - self.starts) * t
        if self.turns.any():
            on_arcs = self.starts + self.radials * _unit_chords(self.turns * t)
            points = np.where(self.turns == 0, points, on_arcs)
        return np.where(t == 1, self.ends, points)

    def headings(self, t: Floats) -> ComplexPoints:
        """Return the unit direction at each parameter."""
        return np.asarray(self.tangents * np.exp(1j * self.turns * t))

    def cut(self, start: Floats, stop: Floats) -> Segments:
        """Return the part of each between two parameters. It runs backward if `stop` is lower."""
        radials = self.radials * np.exp(1j * self.turns * start)
        return Segments(self.at(start), self.at(stop), self.turns * (stop - start), radials)

    def nearest(self, points: ComplexPoints) -> Floats:
        """Return the parameter at which each segment is nearest to its point."""
        ahead, left = self._local(points, slice(None))
        curvatures = self.curvatures
        # Seen from an arc's centre, the point lies at this angle from the start.
        angles = np.arctan2(curvatures * ahead, 1 - curvatures * left)
        # Of the angles that differ by whole turns, take the one nearest to the arc's middle.
        angles += 2 * np.pi * np.round((self.turns / 2 - angles) / (2 * np.pi))
        travelled = np.divide(angles, curvatures, out=ahead.copy(), where=curvatures != 0)
        t = travelled / np.where(self.lengths > 0, self.lengths, np.inf)
        return np.asarray(np.clip(t, 0, 1))

    def distances(self, points: ComplexPoints) -> Floats:
        """Return the distance from each point to its segment."""
        return np.asarray(np.abs(points - self.at(self.nearest(points))))

    def signed_distances(
        self, points: ComplexPoints, rows: Integers | slice = slice(None)
    ) -> Floats:
        """Return how far each point is to the left of its segment's whole line or circle.

        `rows` has the segment of each point, if they are not simply in the same order.
        """
        ahead, left = self._local(points, rows)
        curvatures = self.curvatures[rows]
        radii_from_centre = np.sqrt((curvatures * ahead) ** 2 + (1 - curvatures * left) ** 2)
        # This is (1 - radii_from_centre) / curvature, in a form that holds for lines too.
        numerators = 2 * left - curvatures * (ahead * ahead + left * left)
        return np.asarray(numerators / (1 + radii_from_centre))

    def as_paths(self) -> Paths:
        """Return a path for each. It has two halves, since no bulge can state a whole circle."""
        nodes = self.at(np.array([[0.0], [0.5], [1.0]])).T.ravel()
        points = np.column_stack([nodes.real, nodes.imag, np.zeros(len(nodes))])
        half_bulges = np.tan(self.turns / 8)  # a bulge is the tangent of a quarter of the turn
        return polylines(points, np.full(len(self), 3), False, half_bulges.repeat(3))

    def _local(self, points: ComplexPoints, rows: Integers | slice) -> tuple[Floats, Floats]:
        """Return how far each point is ahead of its segment's start, and how far to the left."""
        local = (points - self.starts[rows]) * self.tangents[rows].conj()
        return local.real, local.imag


def as_complex(points: Floats) -> ComplexPoints:
    """Return x + iy for `(..., 2)` or `(..., 3)` points."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def _unit_chords(angles: Floats) -> ComplexPoints:
    """Return `exp(i angle) - 1`, the chord of the unit circle, precise for small angles too."""
    return np.asarray(2j * np.sin(angles / 2) * np.exp(0.5j * angles))
