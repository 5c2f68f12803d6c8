"""The plane that fits points best, by least squares.

The points' offsets from a point of the plane are the rows of a matrix. Its singular value
decomposition gives their principal axes, and the axis along which they spread least is the
plane's normal. The eigenvectors of their scatter matrix are the same axes in theory, but that
matrix squares the coordinates, and so loses the plane of a long, thin shape.

>>> wall = [(0, 5, 0), (4, 5, 0), (4, 5, 3), (0, 5, 3)]
>>> warped = [(0, 0, 0), (4, 0, 0), (4, 3, 1), (0, 3, 0)]
>>> planes = fit_planes(np.array(wall + warped, float), counts=np.array([4, 4]))
>>> planes.is_flat.tolist()
[True, False]
>>> np.abs(planes.normals[0]).round(9).tolist()
[0.0, 1.0, 0.0]
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import COORDINATE_ROUNDING, Flags, Floats, Integers, norms, offsets_of
from .planes import NOISE_LIMIT, UP

#: What a few steps of arithmetic leave in a unit vector where there should be a zero.
_RESIDUE = 1e-15


class FittedPlanes(NamedTuple):
    """One plane for each of `m` sets of points."""

    #: `(m, 3)`: the first point of each set, which its plane passes through.
    origins: Floats
    #: `(m, 3)` unit normals. Which side they face is arbitrary.
    normals: Floats
    #: `(m,)`: whether the set leaves its plane by no more than noise.
    is_flat: Flags


def principal_axes(points: Floats) -> Floats:
    """Return the principal axes of `(n, d)` points, as the rows of a `(d, d)` array.

    They run from the least spread to the most. So in space the first is the normal of the plane
    that fits best, and the last is the direction of the line that does. Signs are arbitrary.
    """
    return _axes_of(points - points.mean(axis=0))


def fit_planes(points: Floats, counts: Integers) -> FittedPlanes:
    """Return, for each set of points, the plane through its first point that fits it best.

    The sets lie end to end in the `(n, 3)` `points`, and `counts` has their sizes, each 1 or
    more. Noise is `NOISE_LIMIT` of a set's size, plus the rounding of its coordinates.
    """
    firsts = offsets_of(counts)[:-1]
    origins = points[firsts]
    from_origin = points - np.repeat(origins, counts, axis=0)

    # Most sets are level, and a decomposition costs more than all the rest.
    normals = np.tile(UP, (len(counts), 1))
    needs_fit = np.logical_or.reduceat(from_origin[:, 2] != 0, firsts)
    for count in np.unique(counts[needs_fit]):  # NumPy takes a stack of matrices of one shape
        sets = np.flatnonzero(needs_fit & (counts == count))
        stack = from_origin[firsts[sets, None] + np.arange(count)]
        normals[sets] = _axes_of(stack)[:, 0]

    return FittedPlanes(origins, normals, _are_within_noise(from_origin, counts, origins, normals))


def are_flat(points: Floats, counts: Integers, likely_normals: Floats) -> Flags:
    """Tell for sets of points, as for `fit_planes`, whether each lies in a plane but for noise.

    `likely_normals` is `(m, 3)`, of any lengths. Only sets that leave those planes need a fit.
    """
    origins = points[offsets_of(counts)[:-1]]
    from_origin = points - origins.repeat(counts, axis=0)
    lengths = norms(likely_normals)[:, None]
    normals = np.divide(likely_normals, lengths, np.tile(UP, (len(counts), 1)), where=lengths > 0)
    is_flat = _are_within_noise(from_origin, counts, origins, normals)
    doubtful = ~is_flat
    if doubtful.any():
        is_flat[doubtful] = fit_planes(points[doubtful.repeat(counts)], counts[doubtful]).is_flat
    return is_flat


def _are_within_noise(
    from_origin: Floats, counts: Integers, origins: Floats, normals: Floats
) -> Flags:
    """Tell whether each set, measured from its origin, lies in the plane of its normal."""
    firsts = offsets_of(counts)[:-1]
    heights = np.einsum("ni,ni->n", from_origin, np.repeat(normals, counts, axis=0))
    furthest_off = np.maximum.reduceat(np.abs(heights), firsts)
    sizes = np.sqrt(np.maximum.reduceat(np.einsum("ni,ni->n", from_origin, from_origin), firsts))
    noise = NOISE_LIMIT * sizes + COORDINATE_ROUNDING * np.abs(origins).max(axis=1)
    return np.asarray(furthest_off <= noise)


def without_residue(directions: Floats) -> Floats:
    """Return unit vectors with exact zeros where they have only rounding, so a wall is upright."""
    return np.where(np.abs(directions) < _RESIDUE, 0.0, directions)


def _axes_of(vectors: Floats) -> Floats:
    """Return the `(..., d, d)` principal axes of `(..., n, d)` vectors, least spread first."""
    count, dimensions = vectors.shape[-2:]
    # The reduced form has only `count` axes, and the full one takes memory for `count` squared.
    _, _, axes = np.linalg.svd(vectors, full_matrices=count < dimensions)
    return without_residue(axes[..., ::-1, :])
