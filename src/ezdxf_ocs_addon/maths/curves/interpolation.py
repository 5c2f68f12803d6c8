"""The cubic spline through given points. ezdxf fits the same one, in quadratic time."""

from __future__ import annotations

import numpy as np
from ezdxf.math import Vec3

from ..arrays import Floats
from .beziers import Nurbs

#: A point's pull falls to a half or less with each further point, so these close a loop.
_OVERLAP = 50


def cubic_through(points: Floats, start: Vec3 | None, end: Vec3 | None, *, periodic: bool) -> Nurbs:
    """Neighbouring points differ, and knots are as far apart as they are.

    An end leaves along its unit tangent or, without one, does not bend. A periodic curve repeats
    its first point.
    """
    overlap = _OVERLAP if periodic else 0
    chords = np.diff(points, axis=0)
    slopes = _slopes(
        chords.take(np.arange(-overlap, len(chords) + overlap), 0, mode="wrap"), start, end
    )
    slopes, thirds = (
        slopes[overlap : overlap + len(points)],
        np.linalg.norm(chords, axis=1)[:, None] / 3,
    )
    inner = np.stack(
        [points[:-1] + slopes[:-1] * thirds, points[1:] - slopes[1:] * thirds, points[1:]], axis=1
    )
    knots = np.repeat(np.cumsum([0.0, *(3 * thirds[:, 0])]), 3).tolist()
    control = np.concatenate([points[:1], inner.reshape(-1, 3)])
    return Nurbs(control, [1.0] * len(control), [knots[0], *knots, knots[-1]], 3)


def _slopes(chords: Floats, start: Vec3 | None, end: Vec3 | None) -> Floats:
    """Solve the tridiagonal system that makes the curvature continuous."""
    lengths = np.linalg.norm(chords, axis=1)
    steps, ways = lengths.tolist(), Vec3.list((chords / lengths[:, None]).tolist())
    rows = [(0.0, 2.0, 1.0, ways[0] * 3) if start is None else (0.0, 1.0, 0.0, start)]
    rows += [
        (after, 2 * (before + after), before, (way_in * after + way_out * before) * 3)
        for before, after, way_in, way_out in zip(steps, steps[1:], ways, ways[1:], strict=False)
    ]
    rows.append((1.0, 2.0, 0.0, ways[-1] * 3) if end is None else (0.0, 1.0, 0.0, end))
    reduced = [(0.0, Vec3())]
    for below, diagonal, above, value in rows:
        pivot = diagonal - below * reduced[-1][0]
        reduced.append((above / pivot, (value - reduced[-1][1] * below) / pivot))
    slopes = [Vec3()]
    for above, value in reversed(reduced[1:]):
        slopes.append(value - slopes[-1] * above)
    return np.array([slope.xyz for slope in slopes[:0:-1]])
