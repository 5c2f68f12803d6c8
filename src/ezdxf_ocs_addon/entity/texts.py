"""Where text stands, and which way it reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ezdxf.lldxf import const
from ezdxf.math import X_AXIS, Vec3

from ..maths.angles import unit_vector
from ..maths.planes import NOISE_LIMIT, Plane
from .storage.access import Entity, attributes


def is_justified(values: Mapping[str, Any]) -> object:
    return values.get("halign") or values.get("valign")


def is_stretched(text: Entity) -> bool:
    """Tell whether a text is aligned or fitted between its two points."""
    return attributes(text).get("halign") in (const.ALIGNED, const.FIT)


def anchor_field(text: Entity) -> str:
    """Name the point that a TEXT, ATTRIB or ATTDEF is placed by."""
    return "align_point" if is_justified(attributes(text)) and not is_stretched(text) else "insert"


def baseline(text: Entity) -> Vec3:
    """Return the unit direction of a one-line text in its OCS, before any mirror flag."""
    values = text.dxf
    is_spanned = is_stretched(text) and values.hasattr("align_point")
    if is_spanned and not (way := Vec3(values.align_point - values.insert).replace(z=0.0)).is_null:
        return way.normalize()
    return unit_vector(values.rotation)


def reading_direction(text: Entity) -> Vec3:
    """Return the direction in which its letters follow each other, in its OCS."""
    return -baseline(text) if text.dxf.text_generation_flag & const.BACKWARD else baseline(text)


def unwritten_mtext_direction(mtext: Entity, plane: Plane) -> Vec3:
    """`rotation` is an angle in the OCS. Without it too, the format's default is world x."""
    rotation = attributes(mtext).get("rotation")
    if rotation is None and abs(plane.normal[0]) <= NOISE_LIMIT:
        return X_AXIS
    return plane.point_to_wcs(unit_vector(rotation or 0.0))
