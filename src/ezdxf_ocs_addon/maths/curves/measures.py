"""The length and the area of exact paths.

Both add up steps from node to node. A bend states its own step, which map coordinates have not
rounded. So measure a block's paths before they are moved: only scale and turn them.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, owners_of
from ..planes import NOISE_LIMIT
from .paths import Paths

#: At so many points, a bend is tested for lying in its path's plane.
_PROBES = 8


def lengths(paths: Paths) -> Floats:
    """Return each path's length: exact for lines and circular arcs, else within 1e-9 of it."""
    parts = np.linalg.norm(_steps(paths), axis=1)
    for family in paths.curved:
        parts[family.at] = family.lengths()
    return _totals(parts, paths)


def areas(paths: Paths) -> Floats:
    """Return each path's area in its own plane, or NaN unless it is closed and flat.

    Where a path crosses itself, the parts that it runs round in opposite senses cancel.
    """
    found = np.full(len(paths), np.nan)
    closed = np.flatnonzero(paths.closed)
    if len(closed):
        loops = paths.take(closed)
        sizes = np.linalg.norm(area_vectors(loops), axis=1)
        found[closed] = np.where(_are_flat(loops), sizes, np.nan)
    return found


def area_vectors(loops: Paths) -> Floats:
    """Return `(m, 3)`: as long as each closed path's area, towards where it runs anticlockwise."""
    steps = _steps(loops)
    reached = np.cumsum(steps, axis=0)  # it stays small, since each loop returns to its start
    reached -= np.repeat(reached[loops.offsets[1:] - 1], loops.counts, axis=0)
    parts = np.cross(reached, steps) / 2
    for family in loops.curved:
        parts[family.at] += family.area_vectors()
    return _totals(parts, loops)


def _steps(paths: Paths) -> Floats:
    """Return the vector from each node to the next of its path; zero for the last."""
    steps = np.diff(paths.points, axis=0, append=paths.points[-1:])
    steps[paths.offsets[1:] - 1] = 0
    for family in paths.curved:
        steps[family.at] = family.points(np.zeros((len(family.at), 3)), np.ones(1))[:, 0]
    return steps


def _totals(parts: Floats, paths: Paths) -> Floats:
    return np.asarray(np.add.reduceat(parts, paths.offsets[:-1]))


def _are_flat(paths: Paths) -> Flags:
    """Tell which paths leave the plane that fits them best by no more than noise."""
    away = paths.points - np.repeat(paths.starts, paths.counts, axis=0)
    probes = Paths(away, paths.offsets, paths.closed, paths.curved)
    probes = probes.sampled(probes.even_steps(_PROBES))
    points, firsts = probes.points, probes.offsets[:-1]
    scatter = _totals(points[:, :, None] * points[:, None], probes)
    normals = np.linalg.eigh(scatter)[1][:, :, 0]
    heights = np.abs(np.einsum("ni,ni->n", points, normals[owners_of(probes.counts)]))
    allowed = NOISE_LIMIT * paths.sizes() + 1e-14 * np.abs(paths.starts).max(axis=1)
    return np.asarray(np.maximum.reduceat(heights, firsts) <= allowed)
