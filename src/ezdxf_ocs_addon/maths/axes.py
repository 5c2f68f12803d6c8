"""The arbitrary axis algorithm on arrays. Knows no entity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import GeometryError
from .arrays import Floats

#: NumPy takes ezdxf's vectors, although its own type does not say so.
Coordinates: TypeAlias = "ArrayLike | Iterable[float] | Sequence[Iterable[float]]"

#: Below this in both x and y, a unit extrusion takes its x axis from world Y, not world Z.
AXIS_LIMIT = 1 / 64

# Rows per step with an extrusion each, so that the temporaries stay in the CPU's cache.
_CHUNK = 8192


def arbitrary_axis(extrusion: Coordinates) -> Floats:
    """Return the axes of the OCS that an extrusion defines.

    `extrusion` has shape `(..., 3)` and any length. The result has shape `(..., 3, 3)`,
    with rows Ax, Ay, Az. A zero or non-finite extrusion raises `GeometryError`.

    >>> arbitrary_axis((0, 0, -1)).tolist()
    [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, -1.0]]
    """
    normals = _as_extrusions(extrusion)
    axes = np.array(_axis_components(normals.reshape(-1, 3)))
    rows: Floats = np.moveaxis(axes, -1, 0).reshape((*normals.shape, 3))
    return rows + 0.0  # no negative zeros


def to_wcs(points: Coordinates, extrusion: Coordinates) -> Floats:
    """Convert OCS points to world coordinates.

    `points` has shape `(..., 3)`, or `(..., 2)` for z = 0. `extrusion` has shape `(3,)`, or
    `(..., 3)` to broadcast against the points. The result is a new `(..., 3)` array.

    >>> to_wcs([(1, 2, 3), (4, 5, 6)], (0, 0, -1)).tolist()
    [[-1.0, 2.0, -3.0], [-4.0, 5.0, -6.0]]
    """
    return _convert(points, extrusion, inverse=False)


def to_ocs(points: Coordinates, extrusion: Coordinates) -> Floats:
    """Convert world points to the OCS of an extrusion. Shapes are those of `to_wcs`.

    >>> to_ocs((3, 1, 2), (1, 0, 0)).tolist()
    [1.0, 2.0, 3.0]
    """
    return _convert(points, extrusion, inverse=True)


def as_points(points: Coordinates) -> Floats:
    """Return `(..., 3)` floats, with z = 0 for 2D points."""
    array = _as_floats(points, "points")
    if array.shape == (0,):
        return np.empty((0, 3))
    if array.ndim == 0 or array.shape[-1] not in (2, 3):
        raise GeometryError(f"points must have shape (..., 2) or (..., 3), not {array.shape}")
    if array.shape[-1] == 2:
        return np.concatenate([array, np.zeros((*array.shape[:-1], 1))], axis=-1)
    return array


def _as_floats(values: Coordinates, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise GeometryError(f"{name} must be a regular array of numbers: {error}") from None


def _as_extrusions(extrusion: Coordinates) -> Floats:
    normals = _as_floats(extrusion, "the extrusion")
    if normals.ndim == 0 or normals.shape[-1] != 3:
        raise GeometryError(f"the extrusion must have shape (..., 3), not {normals.shape}")
    return normals


def is_direction(normals: Floats) -> NDArray[np.bool_]:
    """Tell for each of `(n, 3)` extrusions whether it is finite and not zero."""
    return np.asarray(np.isfinite(normals).all(axis=1) & normals.any(axis=1))


def _unit_components(normals: Floats) -> tuple[Floats, Floats, Floats]:
    x, y, z = np.ascontiguousarray(normals.T)
    with np.errstate(over="ignore", under="ignore"):
        length = np.sqrt(x * x + y * y + z * z)
    extreme = ~((length > 1e-150) & (length < 1e150))
    if not extreme.any():
        return x / length, y / length, z / length
    valid = is_direction(normals)
    if not valid.all():
        culprit = tuple(normals[~valid][0].tolist())
        raise GeometryError(f"an extrusion must be finite and not zero, got {culprit}")
    # The squares left the range of a float.
    scale = np.where(extreme, np.abs(normals).max(axis=1), 1.0)
    return _unit_components(normals / scale[:, None])


def _axis_components(normals: Floats) -> list[list[Floats]]:
    """Return `axes[row][column]`, each an array with one value per extrusion."""
    x, y, z = _unit_components(normals)
    steep = (np.abs(x) < AXIS_LIMIT) & (np.abs(y) < AXIS_LIMIT)
    # (0, 1, 0) x Az where the extrusion is steep, else (0, 0, 1) x Az
    a, b, c = np.where(steep, z, -y), np.where(steep, 0.0, x), np.where(steep, -x, 0.0)
    length = np.sqrt(a * a + b * b + c * c)
    a, b, c = a / length, b / length, c / length
    return [[a, b, c], [y * c - z * b, z * a - x * c, x * b - y * a], [x, y, z]]


@np.errstate(invalid="ignore", over="ignore")
def _convert(points: Coordinates, extrusion: Coordinates, *, inverse: bool) -> Floats:
    given, normals = as_points(points), _as_extrusions(extrusion)
    if normals.ndim == 1:
        matrix = arbitrary_axis(normals)
        return given @ np.ascontiguousarray(matrix.T if inverse else matrix)
    try:
        shape = np.broadcast_shapes(given.shape, normals.shape)
    except ValueError:
        raise GeometryError(
            f"points of shape {given.shape} do not match extrusions of shape {normals.shape}"
        ) from None
    given, normals = (np.broadcast_to(array, shape).reshape(-1, 3) for array in (given, normals))
    result = np.empty(given.shape)
    for start in range(0, len(given), _CHUNK):
        rows = slice(start, start + _CHUNK)
        axes = _axis_components(normals[rows])
        x, y, z = np.ascontiguousarray(given[rows].T)
        for column, (a, b, c) in enumerate(axes if inverse else zip(*axes, strict=True)):
            result[rows, column] = x * a + y * b + z * c
    return result.reshape(shape)
