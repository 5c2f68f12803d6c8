"""Points and directions that an entity does not store, but that follow from what it does.

They are the ends of arcs and ellipses, and where a text stands and which way it reads. A one-line
text is a TEXT, ATTRIB or ATTDEF. Functions that take the entity's `plane` return world
coordinates.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.lldxf import const
from ezdxf.math import X_AXIS, Vec3

from ..maths.angles import unit_vector
from ..maths.curves.conics import ellipse_half_axes
from ..maths.planes import NOISE_LIMIT, Plane
from .storage.access import as_array, attributes

# Arcs and ellipses


def arc_point(angle_name: str, arc: DXFEntity, plane: Plane) -> Vec3:
    """Return the point of an ARC at its "start_angle" or its "end_angle"."""
    from_center = unit_vector(arc.dxf.get_default(angle_name)) * abs(arc.dxf.radius)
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


def unwritten_mtext_direction(mtext: DXFEntity, plane: Plane) -> Vec3:
    """Return the direction of an MTEXT that states no `text_direction`.

    Its `rotation` is an angle in the OCS. Without that too, the format's default is the world's
    x axis. Where that does not lie in the text's plane, the x axis of the OCS is taken.
    """
    rotation = attributes(mtext).get("rotation")
    if rotation is None and abs(plane.normal[0]) <= NOISE_LIMIT:
        return X_AXIS
    return plane.point_to_wcs(unit_vector(rotation or 0.0))
