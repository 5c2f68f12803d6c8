"""Chooses the direction that a part is seen from, or says why it is not flat."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, combinations_with_replacement

import numpy as np

from ..drawing.planarity import (
    Facing,
    find_plane,
    is_one_line,
    likely_normals,
    principal_axes,
    side_of,
)
from ..errors import FlattenError
from ..maths.axes import Floats
from ..maths.paths import Paths
from ..maths.planes import UP
from .report import normal_option
from .selecting import Cut

_LISTED = 3
_FITTED = 4


def choose_view(
    paths: Paths,
    cuts: Sequence[Cut],
    extrusions: Floats,
    normal: Floats | None,
    project: bool,
    tolerance: float,
    unit: str,
) -> Facing:
    """`unit` follows each length in a refusal."""
    asked = None if normal is None else Facing(normal, "as asked")
    if project:
        return asked or Facing(np.array(UP), "the default for projecting")
    lines = paths.sampled(paths.even_steps(8))
    facing = asked or find_plane(lines.points, extrusions, tolerance)
    if facing is not None and depth(paths, facing.normal) <= 2 * tolerance:
        return facing
    sizes = lines.sizes()
    nearest = asked or side_of(_main_plane(lines, sizes, extrusions, tolerance), extrusions)
    culprits = _culprits(_distances(lines, sizes, nearest.normal), cuts, tolerance, unit)
    option = normal_option(nearest.normal.tolist())
    plane = "a plane that faces the normal asked for" if asked else "one plane"
    raise FlattenError(
        f"it is not in {plane}, within {tolerance:.3g}{unit}. Furthest off: {culprits}. "
        f"To project it all the same, use --project --normal {option}"
        + (" (the side is a guess; the other gives the mirror image)" if nearest.is_guess else "")
    )


def depth(paths: Paths, normal: Floats) -> float:
    """Return how far the true curves reach along `normal`."""
    return float(np.ptp(paths.transformed(np.outer(normal, UP)).bounds()[:, 2]))


def _main_plane(lines: Paths, sizes: Floats, extrusions: Floats, tolerance: float) -> Floats:
    """Return the normal of the plane that most of the drawing lies in, by size before number."""

    def share(normal: Floats) -> tuple[float, int]:
        is_inside = _distances(lines, sizes, normal) <= 2 * tolerance
        return float(sizes[is_inside].sum()), int(is_inside.sum())

    # A stray tilts the plane that is fitted to all, but not one through the largest curves.
    largest = np.argsort(-sizes, kind="stable")[:_FITTED]
    samples = (
        lines.take(np.array(pair)).points for pair in combinations_with_replacement(largest, 2)
    )
    fitted = (principal_axes(each)[0] for each in samples if not is_one_line(each, tolerance))
    return max(chain(likely_normals(lines.points, extrusions, tolerance), fitted), key=share)


def _distances(lines: Paths, sizes: Floats, normal: Floats) -> Floats:
    """Measure each curve from the middle level, where a curve counts by its size."""
    heights, firsts = lines.points @ normal, lines.offsets[:-1]
    order = firsts[ranks := np.argsort(heights[firsts], kind="stable")]
    weights = np.cumsum(sizes[ranks] if sizes.any() else np.ones(len(sizes)))
    level = heights[order[np.searchsorted(weights, weights[-1] / 2)]]
    return np.asarray(np.maximum.reduceat(np.abs(heights - level), firsts))


def _culprits(distances: Floats, cuts: Sequence[Cut], tolerance: float, unit: str) -> str:
    listed: dict[str, float] = {}
    for index in np.argsort(-distances, kind="stable")[: 100 * _LISTED].tolist():
        if not listed or (len(listed) < _LISTED and distances[index] > tolerance):
            listed.setdefault(str(cuts[index]), distances[index])
    return "; ".join(f"{name} by {distance:.6g}{unit}" for name, distance in listed.items())
