"""The points and directions of the view that an entity does not store."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from ezdxf.math import Vec3

from ..maths.angles import unit_vector
from ..maths.curves.conics import ellipse_half_axes
from ..maths.planes import Plane
from .storage.access import Entity, as_array
from .texts import reading_direction

Derived: TypeAlias = dict[str, Callable[[Entity, Plane], Vec3]]


def _arc_point(name: str, arc: Entity, plane: Plane) -> Vec3:
    way = unit_vector(arc.dxf.get_default(name)) * abs(arc.dxf.radius)
    return plane.point_to_wcs(Vec3(arc.dxf.center) + way)


@np.errstate(all="ignore")
def _ellipse_point(name: str, ellipse: Entity, plane: Plane) -> Vec3:
    values = ellipse.dxf
    axes = ellipse_half_axes(
        as_array([values.major_axis]), np.array([values.ratio]), plane.matrix[2:]
    )
    major, minor = Vec3.list(axes[0].tolist())
    cos, sin, _ = unit_vector(float(np.degrees(values.get_default(name))))
    return Vec3(values.center) + (major * cos + minor * sin)


OF_ARC: Derived = {f"{end}_point": partial(_arc_point, f"{end}_angle") for end in ("start", "end")}
OF_ELLIPSE: Derived = {
    f"{end}_point": partial(_ellipse_point, f"{end}_param") for end in ("start", "end")
}
OF_TEXT: Derived = {
    "text_direction": lambda text, plane: plane.point_to_wcs(reading_direction(text))
}
