"""How a text or a POINT stands in the world, for a map that draws its own symbol in its place.

Each function takes the `matrix` from the entity's block or layout to the world.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ezdxf.entities import MText, Text
from ezdxf.lldxf import const
from ezdxf.math import Z_AXIS, Matrix44, Vec3

from ..entity.derived import reading_direction
from ..entity.frames import TABLE, plane_of
from ..maths.angles import unit_vector
from ..maths.planes import NOISE_LIMIT, plane_for

#: A rotation is rounded to this many decimals.
_ROTATION_DECIMALS = 10


class Symbol(NamedTuple):
    """The pose of a text or a POINT. What does not apply to it is None."""

    #: Measured square to the baseline. None unless it is finite.
    height: float | None = None
    #: Anticlockwise from the x axis, seen from above. None if its direction is seen end on.
    rotation: float | None = None
    #: Whether the letters appear as their mirror image, seen from above.
    mirrored: bool | None = None


def symbol_of_text(text: Text | MText, matrix: Matrix44) -> Symbol:
    """Return the height of a text, the way that it reads, and whether it is mirrored."""
    plane = plane_of(text)
    if isinstance(text, MText):
        along = Vec3(TABLE["MTEXT"].by_name["text_direction"].points(text)[0])
        stated_height = text.dxf.char_height
        front = plane.axes[2]
    else:
        along = plane.point_to_wcs(reading_direction(text))
        stated_height = text.dxf.height
        front = -plane.axes[2] if _is_mirrored_by_flags(text) else plane.axes[2]
    up = front.cross(along)
    height_per_up = stated_height / up.magnitude if up.magnitude else math.nan

    along, up = matrix.transform_directions((along, up))
    front = along.cross(up)
    # The matrix may slant the letters, so only the part of `up` across the baseline counts.
    across = front.magnitude / along.magnitude if along.magnitude else up.magnitude
    height = abs(height_per_up) * across
    return Symbol(
        height=height if math.isfinite(height) else None,
        rotation=_rotation_from_above(along),
        mirrored=front.z < -NOISE_LIMIT * front.magnitude,
    )


def symbol_of_point(values: Mapping[str, Any], matrix: Matrix44) -> Symbol:
    """Return the rotation of a POINT that has these DXF attributes.

    Its `angle` is measured in the OCS and, unlike other angles of the format, runs clockwise.
    """
    plane = plane_for(Vec3(values.get("extrusion", Z_AXIS)).xyz)
    along = plane.point_to_wcs(unit_vector(-values.get("angle", 0.0)))
    return Symbol(rotation=_rotation_from_above(matrix.transform_direction(along)))


def _is_mirrored_by_flags(text: Text) -> bool:
    """Tell whether a text is backward or upside down. Both together only turn it."""
    flags = text.dxf.text_generation_flag
    return bool(flags & const.BACKWARD) != bool(flags & const.UPSIDE_DOWN)


def _rotation_from_above(direction: Vec3) -> float | None:
    """Return the angle of a direction from 0 up to 360 degrees, or None if it is seen end on."""
    if not math.hypot(direction.x, direction.y) > NOISE_LIMIT * direction.magnitude:
        return None
    return float(round(direction.angle_deg % 360, _ROTATION_DECIMALS) % 360)  # it may round to 360
