"""Turns exact curves in the xy plane into LINE, ARC, CIRCLE, POLYLINE and POINT."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..drawing.doubts import too_many
from ..maths.axes import Floats
from ..maths.conics import Arcs
from ..maths.paths import Paths
from ..maths.ragged import Flags, offsets_of
from .selecting import Cut

#: For the copy, and for the finer samples that it is compared with.
MAX_POINTS = 20_000_000


class Simple(NamedTuple):
    dxftype: str
    points: Sequence[Sequence[float]]  # x, y and bulge
    #: The radius, and an ARC's two angles.
    measures: tuple[float, ...] = ()
    is_closed: bool = False


def circular_arcs(paths: Paths, cuts: Sequence[Cut], tolerance: float) -> Flags:
    """Tell for each node whether an arc that is still circular starts there."""
    flags = np.zeros(len(paths.points), bool)
    is_ellipse = np.array([cut.entity.DXFTYPE == "ELLIPSE" for cut in cuts])
    for arcs in (family for family in paths.bends if isinstance(family, Arcs)):
        longer, shorter = arcs.half_axes()
        is_round = longer - shorter <= np.minimum(tolerance / 100, 1e-6 * longer)
        flags[arcs.at] = (
            is_round & (longer > 0) & (arcs.sweeps > 0) & ~is_ellipse[paths.path_of(arcs.at)]
        )
    return flags


def as_lines(paths: Paths, steps: Floats) -> Paths:
    if not steps.sum() <= MAX_POINTS:
        raise too_many(steps.sum(), "points at this tolerance", f"{MAX_POINTS:,}")
    return paths.sampled(steps)


def reduced(
    paths: Paths, cuts: Sequence[Cut], circular: Flags, tolerance: float
) -> Iterator[Simple]:
    """Yield one entity for each path."""
    steps = np.where(circular, 1, paths.steps(tolerance))
    lines = as_lines(paths, steps)
    radials, turns = np.zeros((len(paths.points), 2)), np.zeros(len(paths.points))
    for arcs in (family for family in paths.bends if isinstance(family, Arcs)):
        (ux, vx), (uy, vy) = arcs.vectors[:, :, 0].T, arcs.vectors[:, :, 1].T
        radials[arcs.at], turns[arcs.at] = (
            arcs.vectors[:, 0, :2],
            arcs.sweeps * np.sign(ux * vy - uy * vx),
        )
    rows = np.column_stack([lines.points[:, :2], np.zeros(len(lines.points))]) + 0.0
    rows[offsets_of(steps.astype(np.intp))[:-1][circular], 2] = np.tan(turns[circular] / 4)
    for index, cut in enumerate(cuts):
        node, is_closed = paths.offsets[index], bool(paths.closed[index])
        vertices = rows[lines.offsets[index] : lines.offsets[index + 1]].tolist()
        start, end = vertices[0][:2], vertices[-1][:2]
        if cut.entity.DXFTYPE in ("ARC", "CIRCLE") and circular[node]:
            yield _arc(start, end, radials[node].tolist(), float(turns[node]))
        elif len(vertices) == 1:
            yield Simple("POINT", vertices)
        elif cut.entity.DXFTYPE == "LINE":
            yield Simple("LINE", vertices)
        else:
            is_closed = is_closed and len(vertices) > 2
            yield Simple("POLYLINE", vertices[: len(vertices) - is_closed], (), is_closed)


def _arc(start: list[float], end: list[float], radial: list[float], turn: float) -> Simple:
    x, y = start[0] - radial[0], start[1] - radial[1]
    center, radius = [(x + 0.0, y + 0.0, 0.0)], math.hypot(*radial)
    if abs(turn) == math.tau:
        return Simple("CIRCLE", center, (radius,))
    angles = [math.degrees(math.atan2(point[1] - y, point[0] - x)) % 360 for point in (start, end)]
    first, last = angles if turn > 0 else angles[::-1]
    return Simple("ARC", center, (radius, first, last))
