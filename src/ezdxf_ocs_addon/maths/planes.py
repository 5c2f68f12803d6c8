"""What one stored extrusion means: its axes, and which way its plane faces.

A drawing has few distinct extrusions, so `plane_for` works each out once.

>>> plane = plane_for((0, 0, -2))
>>> plane.normal, str(plane.orientation)
((0.0, 0.0, -1.0), 'FLIPPED')
>>> plane.point_to_wcs(Vec3(1, 2, 3))
Vec3(-1.0, 2.0, -3.0)
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from ezdxf.math import Matrix44, Vec3

from .arrays import Floats
from .axes import arbitrary_axis, is_direction

Triple: TypeAlias = tuple[float, float, float]

#: The largest tilt, in radians, that is called rounding noise. Points are still placed by it.
NOISE_LIMIT = 1e-6

UP: Triple = (0.0, 0.0, 1.0)
DOWN: Triple = (0.0, 0.0, -1.0)


class StringEnum(str, Enum):
    """An enum that prints as its value on every supported Python."""

    def __str__(self) -> str:
        return str(self.value)


class Orientation(StringEnum):
    """Which way an extrusion points: along +Z, along -Z, or neither."""

    ALIGNED = "ALIGNED"
    FLIPPED = "FLIPPED"
    TILTED = "TILTED"


@dataclass(frozen=True, slots=True, eq=False)
class Plane:
    """The object coordinate system (OCS) of an extrusion. Its origin is the world's."""

    #: The extrusion as it was given, of any length.
    stored: Triple
    #: Whether that is finite and not zero. If not, the fields below are those of +Z.
    valid: bool
    #: The extrusion as a unit vector.
    normal: Triple
    #: The OCS's x, y and z axes in world coordinates.
    axes: tuple[Vec3, Vec3, Vec3]
    #: `(3, 3)`: the same axes, as rows.
    matrix: Floats
    #: The same again, for a single point, which ezdxf converts in one compiled call.
    matrix44: Matrix44
    #: The sine of the angle between the normal and the vertical.
    tilt: float
    orientation: Orientation

    def point_to_wcs(self, point: Vec3) -> Vec3:
        """Return one OCS point in world coordinates."""
        if self.normal == UP:
            return point
        return self.matrix44.transform_direction(point)

    @np.errstate(invalid="ignore", over="ignore")
    def to_wcs(self, points: Floats) -> Floats:
        """Return `(n, 3)` OCS points in world coordinates: the same array, if nothing changes."""
        if self.normal == UP:
            return points
        # Not a matrix product: this order of operations gives the same bits as `axes.to_wcs`
        # does with an extrusion for each point.
        x_axis, y_axis, z_axis = self.matrix
        return np.asarray(points[:, :1] * x_axis + points[:, 1:2] * y_axis + points[:, 2:] * z_axis)

    def to_ocs(self, points: Floats) -> Floats:
        """Return `(n, 3)` world points in this OCS."""
        return points @ self.matrix.T


@lru_cache(maxsize=4096)
def plane_for(extrusion: Triple) -> Plane:
    """Return the OCS of an extrusion. One that is zero or not finite is read as +Z."""
    valid = bool(is_direction(np.array([extrusion]))[0])
    matrix = arbitrary_axis(extrusion if valid else UP)
    x_axis, y_axis, normal = Vec3.list(matrix.tolist())
    tilt = math.hypot(normal.x, normal.y)
    if tilt > NOISE_LIMIT:
        orientation = Orientation.TILTED
    elif normal.z > 0:
        orientation = Orientation.ALIGNED
    else:
        orientation = Orientation.FLIPPED
    axes = (x_axis, y_axis, normal)
    return Plane(extrusion, valid, normal.xyz, axes, matrix, Matrix44.ucs(*axes), tilt, orientation)


def axes_for(normals: Floats) -> Floats:
    """Return the `arbitrary_axis` of `(n, 3)` valid extrusions, not to be written to.

    A script that asks entity by entity meets the same few planes, so one alone is looked up.
    """
    if len(normals) == 1:
        return plane_for(tuple(normals[0].tolist())).matrix[None]
    return arbitrary_axis(normals)
