"""What becomes of a view's values under the matrix of a block reference.

Each function takes a value in the coordinates of an entity's block, the entity's plane there, and
the matrix from the block to the world. It returns the value in the world.

>>> mirror = Matrix44.scale(-2, 2, 2)
>>> level = plane_for((0, 0, 1))
>>> normal(level.axes[2], level, mirror), radius(1.5, level, mirror)
(Vec3(0.0, 0.0, -1.0), 3.0)
"""

from __future__ import annotations

from ezdxf.math import Matrix44, Vec3

from ..maths.planes import Plane, plane_for
from ..maths.unit_squares import is_square, spanned_normal

#: A circle whose axes differ by no more than this fraction is still a circle. CAD programs leave
#: such differences between the x and y scales of a reference that was only turned or mirrored.
#: `explode` allows less, since the circle that it makes must be in the very same place.
_ROUND_ENOUGH = 1e-9


def location(point: Vec3, plane: Plane, matrix: Matrix44) -> Vec3:
    """Return a point, moved with its block."""
    return matrix.transform(point)


def offset(vector: Vec3, plane: Plane, matrix: Matrix44) -> Vec3:
    """Return a vector that grows with its block, such as the major axis of an ellipse."""
    return matrix.transform_direction(vector)


def direction(vector: Vec3, plane: Plane, matrix: Matrix44) -> Vec3:
    """Return a vector that turns with its block and keeps its length, unless nothing is left."""
    turned = matrix.transform_direction(vector)
    return turned.normalize(vector.magnitude) if turned.magnitude else turned


def normal(vector: Vec3, plane: Plane, matrix: Matrix44) -> Vec3 | None:
    """Return the unit normal about which an anticlockwise arc still runs anticlockwise.

    That is not the normal under the matrix, which may lean or point to the other side. It is None
    if the matrix squashes the plane to a line.
    """
    x_axis, y_axis, _ = matrix.transform_directions(plane_for(vector.xyz).axes)
    return spanned_normal(x_axis, y_axis)


def radius(length: float, plane: Plane, matrix: Matrix44) -> float | None:
    """Return the radius of a circle in the plane, or None if it becomes an ellipse."""
    x_axis, y_axis, _ = matrix.transform_directions(plane.axes)
    return length * x_axis.magnitude if is_square(x_axis, y_axis, _ROUND_ENOUGH) else None


def unchanged(number: float, plane: Plane, matrix: Matrix44) -> float:
    """Return a number that no reference changes, such as the measurement of a dimension."""
    return number
