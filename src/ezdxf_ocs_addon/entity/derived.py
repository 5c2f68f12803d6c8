"""The values of a view that are no stored points, but follow from what an entity stores.

They are normals, radii, the ends of arcs and ellipses, and which way a block or a text runs. A
one-line text is a TEXT, ATTRIB or ATTDEF. Functions that take the entity's `plane` take and return
world coordinates.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC, X_AXIS, Vec3

from ..errors import GeometryError
from ..maths.angles import unit_vector
from ..maths.curves.conics import ellipse_half_axes
from ..maths.planes import NOISE_LIMIT, Plane
from ..maths.unit_squares import spanned_normal
from ..support import wording
from .storage.access import as_array, attributes, checked_points

# Planes and blocks


def plane_normal(entity: DXFEntity, plane: Plane) -> Vec3:
    """Return the unit normal of an entity whose extrusion gives its plane."""
    return plane.axes[2]


def image_normal(image: DXFEntity, plane: Plane) -> Vec3 | None:
    """Return the unit normal of an IMAGE or WIPEOUT, or None if its edges span no plane."""
    values = attributes(image)
    return spanned_normal(values.get("u_pixel", NULLVEC), values.get("v_pixel", NULLVEC))


def block_direction(insert: DXFEntity, plane: Plane) -> Vec3:
    """Return the unit direction of the x axis of a reference's block."""
    turned = unit_vector(insert.dxf.rotation)
    return plane.point_to_wcs(-turned if insert.dxf.xscale < 0 else turned) + NULLVEC


# Arcs and ellipses


def radius(circle: DXFEntity, plane: Plane) -> float:
    """Return the radius of a CIRCLE or ARC. One that is stored as negative is drawn as positive."""
    return abs(float(circle.dxf.radius))


def set_radius(circle: DXFEntity, plane: Plane, value: object) -> None:
    """Store the radius of a CIRCLE or ARC, or raise `GeometryError`."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise GeometryError(f"a positive number is needed, not {value!r}")
    circle.dxf.radius = float(value)


def arc_point(angle_name: str, arc: DXFEntity, plane: Plane) -> Vec3:
    """Return the point of an ARC at its "start_angle" or its "end_angle"."""
    from_center = unit_vector(arc.dxf.get_default(angle_name)) * radius(arc, plane)
    return plane.point_to_wcs(Vec3(arc.dxf.center) + from_center)


@np.errstate(all="ignore")
def ellipse_point(parameter_name: str, ellipse: DXFEntity, plane: Plane) -> Vec3:
    """Return the point of an ELLIPSE at its "start_param" or its "end_param"."""
    values = ellipse.dxf
    normals = plane.matrix[2:]
    half_axes = ellipse_half_axes(as_array([values.major_axis]), np.array([values.ratio]), normals)
    major, minor = Vec3.list(half_axes[0].tolist())
    degrees = float(np.degrees(values.get_default(parameter_name)))
    cos, sin, _ = unit_vector(degrees)
    return Vec3(values.center) + (major * cos + minor * sin)


def ellipse_normal(ellipse: DXFEntity, plane: Plane) -> Vec3:
    """Return the normal about which an ELLIPSE runs anticlockwise. A negative ratio reverses it."""
    return NULLVEC - plane.axes[2] if ellipse.dxf.ratio < 0 else plane.axes[2]


# Texts


def is_justified(values: Mapping[str, Any]) -> bool:
    """Tell whether a one-line text with these attributes uses its `align_point`.

    It does with every alignment but the default, which is left on the baseline.
    """
    return bool(values.get("halign") or values.get("valign"))


def is_stretched(text: DXFEntity) -> bool:
    """Tell whether a one-line text is aligned or fitted between its two points."""
    return attributes(text).get("halign") in (const.ALIGNED, const.FIT)


def anchor_field(text: DXFEntity) -> str:
    """Return the name of the point that a one-line text is placed by."""
    if is_justified(attributes(text)) and not is_stretched(text):
        return "align_point"
    return "insert"


def baseline(text: DXFEntity) -> Vec3:
    """Return the unit direction of a one-line text in its OCS, before any mirror flag.

    A stretched text runs from one of its points to the other, whatever its `rotation` says.
    """
    values = text.dxf
    if is_stretched(text) and values.hasattr("align_point"):
        span = Vec3(values.align_point - values.insert).replace(z=0.0)
        if not span.is_null:
            return span.normalize()
    return unit_vector(values.rotation)


def reading_direction(text: DXFEntity) -> Vec3:
    """Return the OCS direction in which the letters of a one-line text follow each other."""
    is_backward = text.dxf.text_generation_flag & const.BACKWARD
    return -baseline(text) if is_backward else baseline(text)


def world_reading_direction(text: DXFEntity, plane: Plane) -> Vec3:
    """Return the `reading_direction` of a one-line text in the world."""
    return plane.point_to_wcs(reading_direction(text))


def set_reading_direction(text: DXFEntity, plane: Plane, value: Any) -> None:
    """Turn a one-line text about the point that it is placed by, so that it reads this way.

    The direction may have any length. One outside the text's plane raises `GeometryError`.
    """
    wanted = _direction_in_plane(value, plane)
    turn = wanted.angle - reading_direction(text).angle
    values = text.dxf
    anchor_name = anchor_field(text)
    if is_justified(attributes(text)) and values.hasattr("align_point") and math.isfinite(turn):
        other_name = "align_point" if anchor_name == "insert" else "insert"
        anchor = Vec3(values.get(anchor_name))
        values.set(other_name, anchor + (Vec3(values.get(other_name)) - anchor).rotate(turn))
    is_backward = values.text_generation_flag & const.BACKWARD
    values.rotation = (-wanted if is_backward else wanted).angle_deg % 360

    mtext = getattr(text, "_embedded_mtext", None)  # it is what a multi-line attribute shows
    if mtext is not None:
        mtext.dxf.text_direction = plane.point_to_wcs(wanted)
        mtext.dxf.discard("rotation")


def _direction_in_plane(value: Any, plane: Plane) -> Vec3:
    """Return a script's world direction as a unit vector in an OCS, or raise `GeometryError`."""
    x, y, z = plane.to_ocs(checked_points(value, is_list=False))[0].tolist()
    length = math.hypot(x, y, z)
    if not length:
        raise GeometryError("a direction cannot be zero")
    if abs(z) > NOISE_LIMIT * length:
        normal = wording.point(plane.normal)
        raise GeometryError(f"the direction must lie in its plane, square to its normal {normal}")
    return Vec3(x / length, y / length).normalize()


def unwritten_mtext_direction(mtext: DXFEntity, plane: Plane) -> Vec3:
    """Return the direction of an MTEXT that states no `text_direction`.

    Its `rotation` is an angle in the OCS. Without that too, the format's default is the world's
    x axis. Where that does not lie in the text's plane, the x axis of the OCS is taken.
    """
    rotation = attributes(mtext).get("rotation")
    if rotation is None and abs(plane.normal[0]) <= NOISE_LIMIT:
        return X_AXIS
    return plane.point_to_wcs(unit_vector(rotation or 0.0))
