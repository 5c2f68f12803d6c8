"""What a dimension measures, from its definition points in its own plane.

The points are first taken into the OCS, and their heights above the plane are dropped. The rest
is plane geometry.

>>> import ezdxf
>>> from ...maths.planes import plane_for
>>> on_a_wall = {"dimtype": 1, "defpoint2": (0, 0, 0), "defpoint3": (3, 0, 4)}
>>> dimension = ezdxf.new().modelspace().new_entity("DIMENSION", on_a_wall)
>>> measurement(dimension, plane_for((0, -1, 0)))
5.0
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import NamedTuple

from ezdxf.entities import ArcDimension, Dimension, RadialDimensionLarge
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC, Vec2, Vec3

from ...errors import GeometryError
from ...maths.angles import ANGLE_NOISE, unit_vector
from ...maths.planes import Plane

#: The two points whose distance a type of DIMENSION measures.
_DISTANCE_POINTS = {
    const.DIM_ALIGNED: ("defpoint2", "defpoint3"),
    const.DIM_DIAMETER: ("defpoint", "defpoint4"),
    const.DIM_RADIUS: ("defpoint", "defpoint4"),
}
#: The points that make the sides of an angle.
_ANGLE_POINTS = {
    const.DIM_ANGULAR: ("defpoint", "defpoint2", "defpoint3", "defpoint4"),
    const.DIM_ANGULAR_3P: ("defpoint2", "defpoint3", "defpoint4"),
}
#: A height of this fraction of a distance changes only the ninth digit of that distance.
_ROUNDED_HEIGHT = 1e-4
#: The points that a dimension stores in its OCS. All others are world points.
_OCS_POINTS = ("defpoint5", "text_midpoint")


class MeasuredAngle(NamedTuple):
    """The angle of an angular or arc dimension, in its OCS."""

    vertex: Vec2
    #: The unit directions of its sides, in the order of the dimension's extension lines.
    first: Vec2
    second: Vec2
    #: From the vertex to a point of the dimension arc.
    to_arc: Vec2
    #: Whether it runs clockwise from the first side to the second.
    is_clockwise: bool

    @property
    def degrees(self) -> float:
        """Its size, from 0 to 360."""
        if self.is_clockwise:
            return _turn(self.second, self.first)
        return _turn(self.first, self.second)


def measurement(dimension: Dimension, plane: Plane) -> float:
    """Return the length that a dimension measures, or its angle in degrees. `plane` is its OCS.

    Raises `GeometryError` if its type is unknown, or if its points make no angle.
    """

    def distance(start: str, end: str, along: Vec2 | None = None) -> float:
        span = flat_point(dimension, end, plane) - flat_point(dimension, start, plane)
        return float(span.magnitude if along is None else abs(span.dot(along)))

    if isinstance(dimension, RadialDimensionLarge):
        # Despite ezdxf's name for it, group 15 is the point on the arc, as in a plain radius.
        return distance("defpoint", "jog_point")
    if isinstance(dimension, ArcDimension):
        radius = distance("defpoint4", "defpoint2")
        return radius * math.radians(measured_angle(dimension, plane).degrees)
    if is_angular(dimension):
        return measured_angle(dimension, plane).degrees
    if dimension.dimtype in _DISTANCE_POINTS:
        return distance(*_DISTANCE_POINTS[dimension.dimtype])
    if dimension.dimtype == const.DIM_LINEAR:
        return distance("defpoint2", "defpoint3", along=unit_vector(dimension.dxf.angle).vec2)
    if dimension.dimtype == const.DIM_ORDINATE:
        return distance("defpoint", "defpoint2", along=_ordinate_axis(dimension))
    raise GeometryError(f"{dimension} is of an unknown type of dimension, {dimension.dimtype}")


def dropped_height(dimension: Dimension, plane: Plane) -> float:
    """Return how far apart along the normal the points are that a dimension measures in its plane.

    It is 0 if that is only rounding. A linear dimension or an ordinate measures along a direction,
    and so drops nothing.
    """
    dimtype = const.DIM_ANGULAR_3P if isinstance(dimension, ArcDimension) else dimension.dimtype
    names = _DISTANCE_POINTS.get(dimtype) or _ANGLE_POINTS.get(dimtype, ())
    points = [Vec3(dimension.dxf.get(name, NULLVEC)) for name in names]
    spans = [end - start for start, end in combinations(points, 2)]
    height = max((abs(span.dot(plane.axes[2])) for span in spans), default=0.0)
    size = max((span.magnitude for span in spans), default=0.0)
    return float(height) if height > _ROUNDED_HEIGHT * size else 0.0


def is_angular(dimension: Dimension) -> bool:
    """Tell whether a dimension measures an angle. An ARC_DIMENSION may state such a type too."""
    states_angle = dimension.dimtype in (const.DIM_ANGULAR, const.DIM_ANGULAR_3P)
    return states_angle and dimension.DXFTYPE == "DIMENSION"


def flat_point(dimension: Dimension, name: str, plane: Plane) -> Vec2:
    """Return the x and y of one of a dimension's points in its OCS."""
    point = Vec3(dimension.dxf.get(name, NULLVEC))
    if name in _OCS_POINTS:
        return point.vec2
    x_axis, y_axis, _ = plane.axes
    return Vec2(point.dot(x_axis), point.dot(y_axis))


def measured_angle(dimension: Dimension, plane: Plane) -> MeasuredAngle:
    """Return the angle that holds the arc of an angular or arc dimension."""
    try:
        if is_angular(dimension) and dimension.dimtype == const.DIM_ANGULAR:
            return _angle_between_lines(dimension, plane)
        return _angle_at_vertex(dimension, plane)
    except ZeroDivisionError:
        raise GeometryError(
            f"{dimension} has no angle: its sides are parallel, or one of them has no length"
        ) from None


def _angle_at_vertex(dimension: Dimension, plane: Plane) -> MeasuredAngle:
    """Return the angle of three points. If its arc's point is on a side, it is anticlockwise."""
    vertex = flat_point(dimension, "defpoint4", plane)
    first = (flat_point(dimension, "defpoint2", plane) - vertex).normalize()
    second = (flat_point(dimension, "defpoint3", plane) - vertex).normalize()
    to_arc = flat_point(dimension, "defpoint", plane) - vertex
    is_clockwise = _turn(first, second) + ANGLE_NOISE < _turn(first, to_arc) < 360 - ANGLE_NOISE
    return MeasuredAngle(vertex, first, second, to_arc, is_clockwise)


def _angle_between_lines(dimension: Dimension, plane: Plane) -> MeasuredAngle:
    """Return that one of the four angles between two lines which holds the arc's point."""
    first_start = flat_point(dimension, "defpoint2", plane)
    second_start = flat_point(dimension, "defpoint4", plane)
    first = (flat_point(dimension, "defpoint3", plane) - first_start).normalize()
    second = (flat_point(dimension, "defpoint", plane) - second_start).normalize()
    sine = first.det(second)
    if abs(sine) <= math.radians(ANGLE_NOISE):
        raise ZeroDivisionError("the lines are parallel, but for rounding")
    vertex = first_start + first * ((second_start - first_start).det(second) / sine)
    to_arc = flat_point(dimension, "defpoint5", plane) - vertex
    # The arc's point is between the sides if it is a positive multiple of each, added up.
    first_side = -first if to_arc.det(second) / sine < 0 else first
    second_side = -second if first.det(to_arc) / sine < 0 else second
    return MeasuredAngle(vertex, first_side, second_side, to_arc, first_side.det(second_side) < 0)


def _ordinate_axis(dimension: Dimension) -> Vec2:
    """Return the unit direction in the OCS along which an ordinate is measured."""
    x_axis = unit_vector(-dimension.dxf.horizontal_direction).vec2  # that angle is stored negated
    return x_axis if dimension.dxf.dimtype & const.DIM_ORDINATE_TYPE else x_axis.orthogonal()


def _turn(start: Vec2, end: Vec2) -> float:
    """Return the anticlockwise angle from one direction to another, in degrees."""
    return math.degrees(math.atan2(start.det(end), start.dot(end))) % 360
