"""Chooses the direction that a part is seen from, or says why it is not flat."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, combinations_with_replacement

import numpy as np

from ..curves.planarity import (
    Facing,
    SavedUCS,
    find_plane,
    is_one_line,
    likely_normals,
    principal_axes,
    side_of,
)
from ..errors import FlattenError
from ..maths.arrays import Flags, Floats, offsets_of
from ..maths.curves.paths import Paths
from ..maths.planes import NOISE_LIMIT, UP
from .report import normal_option
from .selecting import ShownEntity

_LISTED = 3
_FITTED = 4


def choose_view(
    paths: Paths,
    cuts: Sequence[ShownEntity],
    extrusions: Floats,
    normal: Floats | None,
    project: bool,
    tolerance: float,
    unit: str,
    ucs: SavedUCS | None = None,
) -> Facing:
    """`unit` follows each length in a refusal."""
    asked = None if normal is None else Facing(normal, "as asked")
    if project:
        return asked or Facing(np.array(UP), "the default for projecting")
    pieces = _Pieces(paths, tolerance)
    facing = asked or find_plane(pieces.points, extrusions, tolerance, ucs)
    if facing is not None and depth(paths, facing.normal) <= 2 * tolerance:
        return facing
    nearest = asked or facing or _main_plane(pieces, extrusions, tolerance, ucs)
    distances = np.maximum.reduceat(pieces.distances(nearest.normal), pieces.lines.offsets[:-1])
    advice = "--project"
    if tuple(nearest.normal) != UP:
        advice += f" --normal {normal_option(nearest.normal.tolist())}"
    if nearest.is_guess:
        advice += " (the side is a guess; the other gives the mirror image)"
    plane = "a plane that faces the normal asked for" if asked else "one plane"
    raise FlattenError(
        f"it is not in {plane}, within {tolerance:.3g}{unit}. "
        f"Furthest off: {_culprits(distances, cuts, tolerance, unit)}. "
        f"To project it {'from above' if advice == '--project' else 'all the same'}, use {advice}"
    )


def depth(paths: Paths, normal: Floats) -> float:
    """Return how far the true curves reach along `normal`."""
    return float(np.ptp(paths.transformed(np.outer(normal, UP)).bounds()[:, 2]))


class _Pieces:
    """A drawing as its single lines, arcs, spline spans and points, however they are grouped."""

    def __init__(self, paths: Paths, tolerance: float) -> None:
        steps = paths.even_steps(8)
        self.lines, self._tolerance = paths.sampled(steps), tolerance
        self.points = self.lines.points
        self._nodes = offsets_of(steps.astype(np.intp))[:-1]
        self._is_piece = np.ones(len(self._nodes), bool)
        self._is_piece[paths.offsets[1:] - 1] = paths.counts == 1
        self._next = np.arange(1, len(self.points) + 1)
        self._next[self.lines.offsets[1:] - 1] -= 1
        self._chords = self.points[self._next] - self.points

    def distances(self, normal: Floats) -> Floats:
        """Measure each point from the middle level, where a line counts as long as it looks."""
        heights = self.points @ normal
        lengths = np.linalg.norm(np.cross(self._chords, normal), axis=1)
        order = np.argsort(heights, kind="stable")
        weights = np.cumsum(lengths[order] if lengths.any() else np.ones(len(lengths)))
        return np.asarray(
            np.abs(heights - heights[order[np.searchsorted(weights, weights[-1] / 2)]])
        )

    def inside(self, normal: Floats) -> Flags:
        return self.distances(normal) <= 2 * self._tolerance

    def share(self, inside: Flags) -> float:
        """Return the share of the pieces that have all their points `inside`."""
        is_whole = np.logical_and.reduceat(inside & inside[self._next], self._nodes)
        return float(is_whole[self._is_piece].mean())

    def length(self, inside: Flags) -> float:
        return float(np.linalg.norm(self._chords[inside & inside[self._next]], axis=1).sum())

    def corners(self, inside: Flags) -> int:
        return len(np.unique(self.points[self._nodes[inside[self._nodes]]], axis=0))


def _main_plane(
    pieces: _Pieces, extrusions: Floats, tolerance: float, ucs: SavedUCS | None
) -> Facing:
    """Return a tilted plane only if most pieces lie in it, and more of the drawing than is level.

    Length alone would not do: the two lines to one stray height can be the longest by far.
    """
    lines, up = pieces.lines, np.array(UP)
    # A stray tilts the plane that is fitted to all, but not one through the largest curves.
    largest = np.argsort(-lines.sizes(), kind="stable")[:_FITTED]
    samples = (
        lines.take(np.array(pair)).points for pair in combinations_with_replacement(largest, 2)
    )
    fitted = (principal_axes(each)[0] for each in samples if not is_one_line(each, tolerance))
    normals = chain(likely_normals(pieces.points, extrusions, tolerance), fitted)
    tilted = ((each, pieces.inside(each)) for each in normals if np.hypot(*each[:2]) > NOISE_LIMIT)
    normal, inside = max(tilted, key=lambda plane: pieces.share(plane[1]))
    level = pieces.inside(up)
    if not (
        pieces.share(inside) > max(0.5, pieces.share(level))
        and pieces.length(inside) >= pieces.length(level)
        and pieces.corners(inside) >= pieces.corners(level)
    ):
        normal, inside = up, level
    return side_of(normal, pieces.points[inside], extrusions, tolerance, ucs)


def _culprits(distances: Floats, cuts: Sequence[ShownEntity], tolerance: float, unit: str) -> str:
    listed: dict[str, float] = {}
    for index in np.argsort(-distances, kind="stable")[: 100 * _LISTED].tolist():
        if not listed or (len(listed) < _LISTED and distances[index] > tolerance):
            listed.setdefault(str(cuts[index]), distances[index])
    return "; ".join(f"{name} by {distance:.6g}{unit}" for name, distance in listed.items())
