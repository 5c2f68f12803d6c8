"""Chooses the direction that a part is seen from, or says why it is not flat."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..drawing.planarity import Facing, find_plane, likely_normals
from ..errors import FlattenError
from ..maths.axes import Floats
from ..maths.paths import Paths
from ..maths.planes import UP
from .report import normal_option
from .selecting import Cut

_LISTED = 3


def choose_view(
    paths: Paths,
    cuts: Sequence[Cut],
    extrusions: Floats,
    normal: Floats | None,
    project: bool,
    tolerance: float,
) -> Facing:
    asked = None if normal is None else Facing(normal, "as asked")
    if project:
        return asked or Facing(np.array(UP), "the default for projecting")
    lines = paths.sampled(paths.even_steps(8))
    facing = asked or find_plane(lines.points, extrusions, tolerance)
    if facing is not None and depth(paths, facing.normal) <= 2 * tolerance:
        return facing
    normals = (
        [normal]
        if normal is not None
        else list(likely_normals(lines.points, extrusions, tolerance))
    )
    raise FlattenError(_off_plane(lines, cuts, normals, tolerance, is_asked=normal is not None))


def depth(paths: Paths, normal: Floats) -> float:
    """Return how far the true curves reach along `normal`."""
    return float(np.ptp(paths.transformed(np.outer(normal, UP)).bounds()[:, 2]))


def _off_plane(
    lines: Paths,
    cuts: Sequence[Cut],
    normals: Sequence[Floats],
    tolerance: float,
    *,
    is_asked: bool,
) -> str:
    """Measure from the plane that most curves lie in."""

    def misses(normal: Floats) -> Floats:
        heights = lines.points @ normal
        level = np.sort(heights[lines.offsets[:-1]])[(len(lines) - 1) // 2]
        return np.asarray(np.maximum.reduceat(np.abs(heights - level), lines.offsets[:-1]))

    normal = max(normals, key=lambda each: int((misses(each) <= 2 * tolerance).sum()))
    distances = misses(normal)
    listed: dict[str, float] = {}
    for index in np.argsort(-distances, kind="stable")[: 100 * _LISTED].tolist():
        if not listed or (len(listed) < _LISTED and distances[index] > tolerance):
            listed.setdefault(str(cuts[index]), distances[index])
    plane = "a plane that faces the normal asked for" if is_asked else "one plane"
    return (
        f"it is not in {plane}, within {tolerance:.3g}. Furthest off: "
        + "; ".join(f"{name} by {distance:.6g}" for name, distance in listed.items())
        + f". To project it all the same, use --project --normal {normal_option(normal.tolist())}"
    )
