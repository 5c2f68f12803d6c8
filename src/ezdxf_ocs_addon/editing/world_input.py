"""Checks the world points that a script draws with, and finds the plane to store them in.

A planar entity is drawn in three steps: check the arguments, find the plane, and convert the
points to that plane's OCS. Each raises `GeometryError` rather than store something else than was
asked for.

>>> corners = checked_points([(0, 5, 0), (4, 5, 0), (4, 5, 3)], "a polyline", at_least=2)
>>> plane = plane_through(corners, normal=None)
>>> plane.normal
(0.0, -1.0, 0.0)
>>> flat, elevation = stored_points(corners, plane)
>>> flat.tolist(), elevation
([[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]], -5.0)
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from ezdxf.math import UVec, Vec3

from ..curves.planarity import FLATNESS, find_plane, spread, usual_side
from ..entity.storage.access import as_array, rounding_error
from ..errors import GeometryError, OptionError
from ..maths.arrays import Floats
from ..maths.axes import AXIS_LIMIT
from ..maths.curves.paths import HUGE
from ..maths.plane_fitting import principal_axes, without_residue
from ..maths.planes import UP, Plane, plane_for
from ..support import wording

Point: TypeAlias = UVec | Floats

#: How far a point may be off its plane, in drawing units. Files commonly carry six decimals.
_OFF_PLANE_DISTANCE = 1e-6
#: How far a direction may be off its plane, in degrees: enough for one typed with three decimals.
_OFF_PLANE_ANGLE = 0.1
#: How far the x and y of a stored normal keep from the arbitrary axis algorithm's limit.
_AXIS_LIMIT_CLEARANCE = 1e-13
#: The error of an arc's angles after a few steps of arithmetic, in radians.
_ARC_ANGLE_ERROR = 1e-15
#: How far that error may move the ends of a long arc, as a fraction of its size.
_ARC_END_ERROR = 1e-8
_NO_EXTRUSIONS = np.empty((0, 3))


def checked_point(value: object, name: str) -> Vec3:
    """Return an argument as a finite point. `name` is what an error calls it."""
    try:
        point = Vec3(value)
    except (TypeError, ValueError):
        raise GeometryError(f"{name} must be two or three numbers, not {value!r:.60}") from None
    if not all(abs(part) < HUGE for part in point):
        raise GeometryError(f"{name} must be finite and below {HUGE:g}, not {point}")
    return point


def checked_points(values: Iterable[Point], name: str, at_least: int) -> Floats:
    """Return an argument as `(n, 3)` finite points. `name` is the shape, such as "a polyline"."""
    if not np.iterable(values):
        raise GeometryError(f"{name} needs a list of points, not {values!r:.60}")
    points = as_array([checked_point(value, f"each point of {name}") for value in values])
    if len(points) < at_least:
        raise GeometryError(f"{name} needs at least {at_least} points, not {len(points)}")
    return points


def checked_length(value: object, name: str) -> float:
    """Return an argument as a positive, finite number. `name` is what an error calls it."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise GeometryError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def checked_attribs(
    dxfattribs: Any, plane: Plane, reserved: Iterable[str] = (), /, **worked_out: Any
) -> dict[str, Any]:
    """Return the caller's DXF attributes, with the plane's extrusion and the values `worked_out`.

    It is an error if the caller has given one of these too, as one of the two would be ignored.
    The same holds for the names that are `reserved` for values to come.
    """
    given = dict(dxfattribs or {})
    for name in ("extrusion", "elevation", *reserved, *worked_out):
        if name in given:
            raise OptionError(
                f"dxfattribs must not hold {name!r}, which follows from the other arguments"
            )
    extrusion = {} if plane.normal == UP else {"extrusion": plane.stored}
    return given | worked_out | extrusion


def plane_facing(normal: Point) -> Plane:
    """Return the plane of a normal, in a form from which all programs derive the same axes.

    At the limit of 1/64 the x axis jumps, and a reader's rounding would decide which way.
    """
    plane = plane_for(checked_point(normal, "the normal").xyz)
    if not plane.valid:
        raise GeometryError("the normal must not be (0, 0, 0)")
    x, y, z = plane.normal
    return plane_for((_clear_of_limit(x), _clear_of_limit(y), z))


def _clear_of_limit(component: float) -> float:
    """Return a unit normal's x or y, moved a little further from the limit if it is on it."""
    excess = abs(component) - AXIS_LIMIT
    if abs(excess) >= _AXIS_LIMIT_CLEARANCE:
        return component
    magnitude = AXIS_LIMIT + math.copysign(_AXIS_LIMIT_CLEARANCE, excess)
    return math.copysign(magnitude, component)


def tolerance_for(points: Floats, asked: float | None = None) -> float:
    """Return how far `(n, 3)` points may be off their plane, rounding included.

    Unless a script has `asked` for a distance, it is a millionth: less, if the shape is tiny.
    """
    if asked is None:
        size = float(np.ptp(points, axis=0).max())
        asked = min(_OFF_PLANE_DISTANCE, FLATNESS * size)
    elif not (isinstance(asked, Real) and 0 <= asked < math.inf):
        raise OptionError(f"the tolerance must be a distance of 0 or more, not {asked!r}")
    return float(asked) + rounding_error(points)


def plane_through(points: Floats, normal: Point | None) -> Plane:
    """Return the plane of `(n, 3)` points, or raise if they are not in one.

    Without a normal it faces up, else -Y, else +X, as a flat copy's guess does.
    """
    plane, refusal = _nearest_plane(points, normal, tolerance_for(points))
    if refusal:
        raise GeometryError(refusal)
    return plane


def plane_near(points: Floats, normal: Point | None, tolerance: float | None) -> Plane:
    """Do what `plane_through` does, for a method that takes a `tolerance`. A refusal names it."""
    plane, refusal = _nearest_plane(points, normal, tolerance_for(points, tolerance))
    if refusal:
        enough = _rounded_up(spread(points, plane.matrix[2]) / 2)
        raise GeometryError(f"{refusal}; tolerance={enough:g} would move them onto it")
    return plane


def _nearest_plane(points: Floats, normal: Point | None, tolerance: float) -> tuple[Plane, str]:
    """Return the plane that suits the points best, and why to refuse it: "" if it holds them."""
    plane = plane_facing(_normal_of(points, tolerance) if normal is None else normal)
    heights = (points - points[0]) @ plane.matrix[2]
    if np.ptp(heights) <= 2 * tolerance:
        return plane, ""
    wanted = "one plane" if normal is None else "a plane with the normal given"
    distances = np.abs(heights - np.median(heights))
    return plane, (
        f"the points are not in {wanted}: {wording.point(points[distances.argmax()])} "
        f"is {wording.number(distances.max())} off"
    )


def _rounded_up(distance: float) -> float:
    """Return a number of two digits that is a little larger than a distance."""
    return float(f"{distance * 1.06:.2g}")  # rounding to two digits takes off less than 5 %


def _normal_of(points: Floats, tolerance: float) -> Floats:
    """Return the normal of the simplest plane that holds the points, or else of the nearest.

    A plane that holds them exactly comes before a simpler one that only nearly does.
    """
    fitted = principal_axes(points)[0]
    rounding = rounding_error(points)
    is_exactly_flat = spread(points, fitted) <= 2 * rounding
    facing = find_plane(points, _NO_EXTRUSIONS, rounding if is_exactly_flat else tolerance)
    return without_residue(usual_side(fitted) if facing is None else facing.normal)


def stored_points(points: Floats, plane: Plane) -> tuple[Floats, float]:
    """Return the `(n, 2)` x and y of world points in their plane's OCS, and their elevation."""
    stored = plane.to_ocs(points) + 0.0  # no negative zeros
    heights = stored[:, 2]
    return stored[:, :2], float(heights.min() + heights.max()) / 2


def stored_point(point: Vec3, plane: Plane) -> Vec3:
    """Return a world point in a plane's OCS."""
    return Vec3([point.dot(axis) + 0.0 for axis in plane.axes])


def stored_arc(points: Floats, plane: Plane) -> dict[str, Any]:
    """Return the DXF attributes of the arc from the first of three points, through the second."""
    # Points of the plane are complex numbers here. They are measured from the first point, so
    # that map coordinates cost no digits.
    from_first = plane.to_ocs(points[1:] - points[0]).tolist()
    middle = complex(*from_first[0][:2])
    last = complex(*from_first[1][:2])

    twice_area = (middle.conjugate() * last).imag  # of their triangle; positive if anticlockwise
    is_line = abs(twice_area) <= rounding_error(points) * max(abs(middle), abs(last))
    circumcenter_times_area = middle * last * (last - middle).conjugate() * 0.5j
    center = math.inf if is_line else circumcenter_times_area / twice_area
    radius = abs(center)
    if is_line:
        raise GeometryError("an arc needs three different points that are not on one line")
    allowed_error = max(tolerance_for(points), _ARC_END_ERROR * max(abs(middle), abs(last)))
    if radius * _ARC_ANGLE_ERROR > allowed_error:
        raise GeometryError(
            f"an arc needs points that are not on one line, or nearly so: with a radius of "
            f"{radius:.3g}, an ARC's angles could not place its ends; a polyline's bulge can"
        )

    start, end = (0, last) if twice_area > 0 else (last, 0)  # an ARC always runs anticlockwise
    flat, elevation = stored_points(points, plane)
    return {
        "center": Vec3(flat[0, 0] + center.real, flat[0, 1] + center.imag, elevation),
        "radius": radius,
        "start_angle": _angle_of(start - center),
        "end_angle": _angle_of(end - center),
    }


def rotation_towards(direction: Point, plane: Plane) -> float:
    """Return the OCS angle of a world direction, in degrees. It must lie in the plane."""
    given = checked_point(direction, "the direction")
    if not any(given):
        raise GeometryError("the direction must not be (0, 0, 0)")
    x, y, z = stored_point(given, plane)
    degrees_off = math.degrees(math.atan2(abs(z), math.hypot(x, y)))
    if degrees_off > _OFF_PLANE_ANGLE:
        raise GeometryError(
            f"the direction {wording.point(given)} must be at right angles to the normal "
            f"{wording.point(plane.normal)}, but is {degrees_off:.3g} degrees off; "
            "give the normal of a plane that holds it"
        )
    return _angle_of(complex(x, y))


def _angle_of(direction: complex) -> float:
    """Return an angle in degrees that is at least 0, and below 360."""
    return math.degrees(cmath.phase(direction)) % 360 % 360  # -1e-20 % 360 is 360
