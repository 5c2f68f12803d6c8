"""Checks the world points that a script draws with, and finds the plane to store them in."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from ezdxf.math import UVec, Vec3

from ..curves.planarity import FLATNESS, find_plane, spread, usual_side
from ..entity.storage.access import as_array, rounding_error
from ..errors import GeometryError
from ..maths.arrays import Floats
from ..maths.axes import AXIS_LIMIT
from ..maths.curves.paths import HUGE
from ..maths.planes import Plane, plane_for
from ..support import wording

Point: TypeAlias = UVec | Floats

#: How far a point may be off its plane, in drawing units. Files commonly carry six decimals.
_OFF_PLANE = 1e-6
#: How far a direction may be off its plane, in degrees: enough for one typed with three decimals.
_OFF_PLANE_ANGLE = 0.1
#: How far a stored normal keeps from the limit of 1/64.
_CLEARANCE = 1e-13
#: The relative error of a few steps of arithmetic.
_ROUNDING = 1e-15
_NO_EXTRUSIONS = np.empty((0, 3))


def checked_point(value: Any, name: str) -> Vec3:
    try:
        point = Vec3(value)
    except (TypeError, ValueError):
        raise GeometryError(f"{name} must be two or three numbers, not {value!r:.60}") from None
    if not all(abs(part) < HUGE for part in point):
        raise GeometryError(f"{name} must be finite and below {HUGE:g}, not {point}")
    return point


def checked_points(values: Iterable[Point], name: str, at_least: int) -> Floats:
    if not np.iterable(values):
        raise GeometryError(f"{name} needs a list of points, not {values!r:.60}")
    points = as_array([checked_point(value, f"each point of {name}") for value in values])
    if len(points) < at_least:
        raise GeometryError(f"{name} needs at least {at_least} points, not {len(points)}")
    return points


def plane_facing(normal: Point) -> Plane:
    """Return the plane of a normal, in a form from which all programs derive the same axes.

    At the limit of 1/64 the x axis jumps, and a reader's rounding would decide which way.
    """
    plane = plane_for(checked_point(normal, "the normal").xyz)
    if not plane.valid:
        raise GeometryError("the normal must not be (0, 0, 0)")
    x, y, z = plane.normal
    return plane_for((_clear_of_limit(x), _clear_of_limit(y), z))


def _clear_of_limit(part: float) -> float:
    excess = abs(part) - AXIS_LIMIT
    if abs(excess) >= _CLEARANCE:
        return part
    return math.copysign(AXIS_LIMIT + math.copysign(_CLEARANCE, excess), part)


def tolerance_for(points: Floats) -> float:
    size = float(np.ptp(points, axis=0).max())
    return min(_OFF_PLANE, FLATNESS * size) + rounding_error(points)


def plane_through(points: Floats, normal: Point | None) -> Plane:
    """Return the plane of the points. Without a normal, it faces as a flat copy's guess does."""
    plane = plane_facing(_found_normal(points) if normal is None else normal)
    name = "one plane" if normal is None else "a plane with the normal given"
    _require_level(points, plane.matrix[2], tolerance_for(points), name)
    return plane


def _found_normal(points: Floats) -> Floats:
    """A plane that holds the points exactly comes before a simpler one that only nearly does."""
    centred = points - points.mean(axis=0)
    # Not by `principal_axes`, which squares the coordinates and so loses a thin shape's plane.
    fitted = np.linalg.svd(centred, full_matrices=len(points) < 3)[2][2]
    exact = rounding_error(points)
    tolerance = exact if spread(points, fitted) <= 2 * exact else tolerance_for(points)
    facing = find_plane(points, _NO_EXTRUSIONS, tolerance)
    normal = usual_side(fitted) if facing is None else facing.normal
    return np.where(np.abs(normal) < _ROUNDING, 0.0, normal)


def _require_level(points: Floats, normal: Floats, tolerance: float, plane: str) -> None:
    heights = (points - points[0]) @ normal
    if not np.ptp(heights) <= 2 * tolerance:
        gaps = np.abs(heights - np.median(heights))
        raise GeometryError(
            f"the points are not in {plane}: {wording.point(points[gaps.argmax()])} "
            f"is {wording.number(gaps.max())} off"
        )


def stored_points(points: Floats, plane: Plane) -> tuple[Floats, float]:
    """Return the x and y of points in their plane's OCS, and the elevation that they share."""
    stored = plane.to_ocs(points) + 0.0
    return stored[:, :2], float(stored[:, 2].min() + stored[:, 2].max()) / 2


def stored_point(point: Vec3, plane: Plane) -> Vec3:
    return Vec3([point.dot(axis) + 0.0 for axis in plane.axes])


def stored_arc(points: Floats, plane: Plane) -> dict[str, Any]:
    """Return the DXF attributes of the arc through three points of a plane."""
    # From the first point, so that map coordinates cost no digits.
    out, chord = (complex(x, y) for x, y, _ in plane.to_ocs(points[1:] - points[0]).tolist())
    turn = (out.conjugate() * chord).imag  # twice the triangle's area; positive if anticlockwise
    is_line = abs(turn) <= rounding_error(points) * max(abs(out), abs(chord))
    to_center = math.inf if is_line else out * chord * (chord - out).conjugate() * 0.5j / turn
    if abs(to_center) * _ROUNDING > tolerance_for(points):  # its angles could not place its ends
        raise GeometryError("an arc needs three different points that are not on one line")
    angles = [_degrees(end - to_center) for end in (0, chord)]
    flat, height = stored_points(points, plane)
    return {
        "center": Vec3(flat[0, 0] + to_center.real, flat[0, 1] + to_center.imag, height),
        "radius": abs(to_center),
        **dict(
            zip(("start_angle", "end_angle"), angles if turn > 0 else angles[::-1], strict=True)
        ),
    }


def rotation_towards(direction: Point, plane: Plane) -> float:
    """Return the OCS angle of a world direction, which must lie in the plane."""
    given = checked_point(direction, "the direction")
    if not any(given):
        raise GeometryError("the direction must not be (0, 0, 0)")
    x, y, z = stored_point(given, plane)
    if (off := math.degrees(math.atan2(abs(z), math.hypot(x, y)))) > _OFF_PLANE_ANGLE:
        raise GeometryError(
            f"the direction {wording.point(given)} must be at right angles to the normal "
            f"{wording.point(plane.normal)}, but is {off:.3g} degrees off; "
            "give the normal of a plane that holds it"
        )
    return _degrees(complex(x, y))


def _degrees(direction: complex) -> float:
    return math.degrees(cmath.phase(direction)) % 360 % 360  # -1e-20 % 360 is 360
