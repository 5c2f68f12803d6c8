"""The arbitrary axis algorithm on arrays: the object coordinate system (OCS) of an extrusion.

A planar entity stores only the normal of its plane, the extrusion. The format derives three unit
axes from it:

- Az is the extrusion.
- Ax is world Z x Az. Where Az is so near to vertical that this would be unstable, it is
  world Y x Az instead.
- Ay is Az x Ax.

The OCS has the world's origin, so a conversion is a rotation and nothing more.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..errors import GeometryError
from .arrays import Flags, Floats

#: NumPy takes ezdxf's vectors, although its own type does not say so.
Coordinates: TypeAlias = "ArrayLike | Iterable[float] | Sequence[Iterable[float]]"

#: Below this in both x and y, a unit extrusion takes its x axis from world Y, not world Z.
AXIS_LIMIT = 1 / 64

#: The x, y and z of `n` vectors, each `(n,)`. NumPy is faster on these than on `(n, 3)` rows.
_Components: TypeAlias = tuple[Floats, Floats, Floats]

#: So many points with an extrusion each keep the temporary arrays within the CPU's cache.
_POINTS_AT_ONCE = 8192
# Between these lengths, a vector's squared components neither vanish nor overflow.
_SHORTEST_SQUARABLE = 1e-150
_LONGEST_SQUARABLE = 1e150


def arbitrary_axis(extrusion: Coordinates) -> Floats:
    """Return the axes of the OCS that an extrusion defines.

    `extrusion` has shape `(..., 3)` and any length. The result has shape `(..., 3, 3)`,
    with rows Ax, Ay, Az. A zero or non-finite extrusion raises `GeometryError`.

    >>> arbitrary_axis((0, 0, -1)).tolist()
    [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, -1.0]]
    """
    normals = _as_extrusions(extrusion)
    axes = np.array(_axis_components(normals.reshape(-1, 3)))
    rows: Floats = axes.transpose(2, 0, 1).reshape((*normals.shape, 3))
    return rows + 0.0  # no negative zeros


def to_wcs(points: Coordinates, extrusion: Coordinates) -> Floats:
    """Convert OCS points to world coordinates.

    `points` has shape `(..., 3)`, or `(..., 2)` for z = 0. `extrusion` has shape `(3,)`, or
    `(..., 3)` to broadcast against the points. The result is a new `(..., 3)` array.

    >>> to_wcs([(1, 2, 3), (4, 5, 6)], (0, 0, -1)).tolist()
    [[-1.0, 2.0, -3.0], [-4.0, 5.0, -6.0]]
    """
    return _convert(points, extrusion, into_ocs=False)


def to_ocs(points: Coordinates, extrusion: Coordinates) -> Floats:
    """Convert world points to the OCS of an extrusion. Shapes are those of `to_wcs`.

    >>> to_ocs((3, 1, 2), (1, 0, 0)).tolist()
    [1.0, 2.0, 3.0]
    """
    return _convert(points, extrusion, into_ocs=True)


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


def is_direction(normals: Floats) -> Flags:
    """Tell for each of `(n, 3)` extrusions whether it is finite and not zero."""
    return np.asarray(np.isfinite(normals).all(axis=1) & normals.any(axis=1))


def _as_floats(values: Coordinates, name: str) -> Floats:
    """Return an argument as an array. `name` is what an error calls it."""
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise GeometryError(f"{name} must be a regular array of numbers: {error}") from None


def _as_extrusions(extrusion: Coordinates) -> Floats:
    """Return an argument as `(..., 3)` floats."""
    normals = _as_floats(extrusion, "the extrusion")
    if normals.ndim == 0 or normals.shape[-1] != 3:
        raise GeometryError(f"the extrusion must have shape (..., 3), not {normals.shape}")
    return normals


def _unit_components(normals: Floats) -> _Components:
    """Return `(n, 3)` extrusions as unit vectors. Raise if one is zero or not finite."""
    x, y, z = np.ascontiguousarray(normals.T)
    with np.errstate(over="ignore", under="ignore"):
        length = np.sqrt(x * x + y * y + z * z)
    is_ordinary = (length > _SHORTEST_SQUARABLE) & (length < _LONGEST_SQUARABLE)
    if is_ordinary.all():
        return x / length, y / length, z / length
    is_valid = is_direction(normals)
    if not is_valid.all():
        culprit = tuple(normals[~is_valid][0].tolist())
        raise GeometryError(f"an extrusion must be finite and not zero, got {culprit}")
    # The squares left the range of a float, so bring those vectors to a length of about 1 first.
    scale = np.where(is_ordinary, 1.0, np.abs(normals).max(axis=1))
    return _unit_components(normals / scale[:, None])


def _axis_components(normals: Floats) -> tuple[_Components, _Components, _Components]:
    """Return Ax, Ay and Az for `(n, 3)` extrusions."""
    x, y, z = _unit_components(normals)
    is_near_z = (np.abs(x) < AXIS_LIMIT) & (np.abs(y) < AXIS_LIMIT)
    # (0, 1, 0) x Az is (z, 0, -x), and (0, 0, 1) x Az is (-y, x, 0).
    a = np.where(is_near_z, z, -y)
    b = np.where(is_near_z, 0.0, x)
    c = np.where(is_near_z, -x, 0.0)
    length = np.sqrt(a * a + b * b + c * c)
    a /= length
    b /= length
    c /= length
    x_axis = (a, b, c)
    y_axis = (y * c - z * b, z * a - x * c, x * b - y * a)
    return x_axis, y_axis, (x, y, z)


@np.errstate(invalid="ignore", over="ignore")
def _convert(points: Coordinates, extrusion: Coordinates, *, into_ocs: bool) -> Floats:
    """Return points converted from their OCS to the world, or the other way."""
    given = as_points(points)
    normals = _as_extrusions(extrusion)
    if normals.ndim == 1:
        matrix = arbitrary_axis(normals)
        return given @ np.ascontiguousarray(matrix.T if into_ocs else matrix)
    try:
        shape = np.broadcast_shapes(given.shape, normals.shape)
    except ValueError:
        raise GeometryError(
            f"points of shape {given.shape} do not match extrusions of shape {normals.shape}"
        ) from None
    given = np.broadcast_to(given, shape).reshape(-1, 3)
    normals = np.broadcast_to(normals, shape).reshape(-1, 3)
    return _convert_each(given, normals, into_ocs=into_ocs).reshape(shape)


def _convert_each(points: Floats, normals: Floats, *, into_ocs: bool) -> Floats:
    """Return `(n, 3)` points converted, each by its own extrusion."""
    result = np.empty(points.shape)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        rows = slice(start, start + _POINTS_AT_ONCE)
        axes = _axis_components(normals[rows])
        # An OCS coordinate is the dot product with an axis. The way back takes the transpose.
        factors = axes if into_ocs else zip(*axes, strict=True)
        x, y, z = np.ascontiguousarray(points[rows].T)
        for column, (of_x, of_y, of_z) in enumerate(factors):
            result[rows, column] = x * of_x + y * of_y + z * of_z
    return result
