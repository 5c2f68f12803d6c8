"""What one stored extrusion means: its axes, and which way its plane faces."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from ezdxf.math import Vec3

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
    """The OCS of an extrusion. An invalid extrusion is read as +Z."""

    stored: Triple
    valid: bool
    normal: Triple
    axes: tuple[Vec3, Vec3, Vec3]
    matrix: Floats  # the axes again, as rows
    tilt: float  # the sine of the angle to the vertical
    orientation: Orientation

    def point_to_wcs(self, point: Vec3) -> Vec3:
        if self.normal == UP:
            return point
        x_axis, y_axis, z_axis = self.axes
        return x_axis * point.x + y_axis * point.y + z_axis * point.z

    @np.errstate(invalid="ignore", over="ignore")
    def to_wcs(self, points: Floats) -> Floats:
        if self.normal == UP:
            return points
        # Not a matrix product: this order of operations gives the bulk path's very bits.
        x_axis, y_axis, z_axis = self.matrix
        return np.asarray(points[:, :1] * x_axis + points[:, 1:2] * y_axis + points[:, 2:] * z_axis)

    def to_ocs(self, points: Floats) -> Floats:
        return points @ self.matrix.T


@lru_cache(maxsize=4096)
def plane_for(extrusion: Triple) -> Plane:
    valid = bool(is_direction(np.array([extrusion]))[0])
    matrix = arbitrary_axis(extrusion if valid else UP)
    x_axis, y_axis, normal = Vec3.list(matrix.tolist())
    tilt = math.hypot(normal.x, normal.y)
    if tilt > NOISE_LIMIT:
        orientation = Orientation.TILTED
    else:
        orientation = Orientation.ALIGNED if normal.z > 0 else Orientation.FLIPPED
    return Plane(extrusion, valid, normal.xyz, (x_axis, y_axis, normal), matrix, tilt, orientation)
