"""The length and the area of exact paths.

Both add up steps from node to node. A path's area is that of the polygon of its nodes, plus the
area between each curved segment and its chord. Areas are vectors along the normal, so the plane
may lie anyhow in space.

A curved segment states its own step, which map coordinates have not rounded. To keep that
precision, measure a block's paths before they are moved: only scale and turn them.

>>> from .paths import polylines
>>> corners = np.array([(0.0, 0, 0), (4, 0, 0), (4, 0, 3)])
>>> triangle = polylines(corners, np.array([3]), closed=True)
>>> lengths(triangle).tolist(), areas(triangle).tolist()
([12.0], [6.0])
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..plane_fitting import are_flat
from .paths import Paths

#: At so many points, a curved segment is tested for lying in its path's plane.
_FLATNESS_SAMPLES = 8


def lengths(paths: Paths) -> Floats:
    """Return each path's length: exact for lines and circular arcs, else within 1e-9 of it."""
    by_node = np.linalg.norm(_chords(paths), axis=1)
    for family in paths.curved:
        by_node[family.nodes] = family.lengths()
    return _sums_by_path(by_node, paths)


def areas(paths: Paths) -> Floats:
    """Return each path's area in its own plane, or NaN unless it is closed and flat.

    Where a path crosses itself, the parts that it runs round in opposite senses cancel.
    """
    result = np.full(len(paths), np.nan)
    closed = np.flatnonzero(paths.closed)
    if len(closed):
        loops = paths.take(closed)
        vectors = area_vectors(loops)
        samples = loops.sampled(loops.even_steps(_FLATNESS_SAMPLES))
        is_flat = are_flat(samples.points, samples.counts, likely_normals=vectors)
        result[closed] = np.where(is_flat, np.linalg.norm(vectors, axis=1), np.nan)
    return result


def area_vectors(loops: Paths) -> Floats:
    """Return `(m, 3)`: for each closed path, a normal that is as long as the path's area.

    Seen from the side that it points to, the path runs anticlockwise.
    """
    chords = _chords(loops)
    # One running sum serves all loops. It stays small, since each returns to its start.
    reached = np.cumsum(chords, axis=0)
    at_start = reached[loops.last_nodes]
    from_start = reached - np.repeat(at_start, loops.counts, axis=0)
    by_node = np.cross(from_start, chords) / 2  # the triangle of each chord and the loop's start
    for family in loops.curved:
        by_node[family.nodes] += family.area_vectors()
    return _sums_by_path(by_node, loops)


def _chords(paths: Paths) -> Floats:
    """Return `(n, 3)`: the vector from each node to the next of its path, or zero for the last."""
    chords = np.diff(paths.points, axis=0, append=paths.points[-1:])
    chords[paths.last_nodes] = 0
    for family in paths.curved:
        starts = np.zeros((len(family.nodes), 3))
        chords[family.nodes] = family.points(starts, t=np.ones(1))[:, 0]
    return chords


def _sums_by_path(by_node: Floats, paths: Paths) -> Floats:
    return np.asarray(np.add.reduceat(by_node, paths.first_nodes))
