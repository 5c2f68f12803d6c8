"""The cubic spline through given points, as a SPLINE's fit points define it.

Each pair of neighbouring points is joined by a cubic Bézier segment, over a parameter range as
long as its chord. The derivatives at the points follow from asking for continuous curvature,
which is a tridiagonal system. Solving it as such takes linear time: ezdxf finds the same curve,
but in quadratic time.

>>> points = np.array([(0.0, 0, 0), (3, 4, 0), (6, 0, 0)])
>>> spline = cubic_through(points, None, None, periodic=False)
>>> spline.points[:, :2].round(9).tolist()
[[0.0, 0.0], [1.0, 2.0], [2.0, 4.0], [3.0, 4.0], [4.0, 4.0], [5.0, 2.0], [6.0, 0.0]]
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ezdxf.math import Vec3

from ..arrays import Floats
from .beziers import Nurbs

#: A loop is solved as an open curve that runs on for so many points at either end. A point's
#: influence falls to a half or less with each further point, so these close it smoothly.
_LOOP_OVERLAP = 50


class _Equation(NamedTuple):
    """One row of the system: `before * x[i - 1] + own * x[i] + after * x[i + 1] = value`."""

    before: float
    own: float
    after: float
    value: Vec3


def cubic_through(points: Floats, start: Vec3 | None, end: Vec3 | None, *, periodic: bool) -> Nurbs:
    """Return the cubic spline through `(n, 3)` points, of which no neighbours are equal.

    `start` and `end` are unit tangents. An end without one has no curvature. The points of a
    periodic curve end with its first.
    """
    chords = np.diff(points, axis=0)
    overlap = _LOOP_OVERLAP if periodic else 0
    extended = chords.take(np.arange(-overlap, len(chords) + overlap), axis=0, mode="wrap")
    derivatives = _solve(_equations(extended, start, end))[overlap : overlap + len(points)]

    thirds = np.linalg.norm(chords, axis=1)[:, None] / 3
    leaving = points[:-1] + derivatives[:-1] * thirds
    arriving = points[1:] - derivatives[1:] * thirds
    by_segment = np.stack([leaving, arriving, points[1:]], axis=1)
    control = np.concatenate([points[:1], by_segment.reshape(-1, 3)])

    # Triple knots make each span a Bézier segment, and a fourth clamps each end.
    parameters = np.cumsum([0.0, *(3 * thirds[:, 0])])
    knots = np.repeat(parameters, 3).tolist()
    return Nurbs(control, [1.0] * len(control), [knots[0], *knots, knots[-1]], degree=3)


def _equations(chords: Floats, start: Vec3 | None, end: Vec3 | None) -> list[_Equation]:
    """Return an equation for the derivative at each point, given the chords between them."""
    lengths = np.linalg.norm(chords, axis=1)
    directions = Vec3.list((chords / lengths[:, None]).tolist())

    if start is None:
        equations = [_Equation(0.0, 2.0, 1.0, directions[0] * 3)]
    else:
        equations = [_Equation(0.0, 1.0, 0.0, start)]

    neighbours = zip(pairwise(lengths.tolist()), pairwise(directions), strict=True)
    for (length_in, length_out), (direction_in, direction_out) in neighbours:
        value = (direction_in * length_out + direction_out * length_in) * 3
        equations.append(_Equation(length_out, 2 * (length_in + length_out), length_in, value))

    if end is None:
        equations.append(_Equation(1.0, 2.0, 0.0, directions[-1] * 3))
    else:
        equations.append(_Equation(0.0, 1.0, 0.0, end))
    return equations


def _solve(equations: Sequence[_Equation]) -> Floats:
    """Return the `(n, 3)` solution of a tridiagonal system, by the Thomas algorithm."""
    # Going forward, reduce each row to `x[i] + factor * x[i + 1] = rest`.
    reduced = []
    factor = 0.0
    rest = Vec3()
    for before, own, after, value in equations:
        pivot = own - before * factor
        factor = after / pivot
        rest = (value - rest * before) / pivot
        reduced.append((factor, rest))

    backwards = []
    unknown = Vec3()
    for factor, rest in reversed(reduced):
        unknown = rest - unknown * factor
        backwards.append(unknown.xyz)
    return np.array(backwards[::-1])
