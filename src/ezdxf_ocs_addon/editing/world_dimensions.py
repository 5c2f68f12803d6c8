"""Makes the dimensions of `wcs_layout`: their definition points, their style and their picture.

A function for each type turns world points into a `DimensionGeometry`. `add_dimension` then has
the picture drawn for a virtual entity, and adds both only once that has worked.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import ezdxf
from ezdxf.document import Drawing
from ezdxf.entities import Dimension, DimStyle
from ezdxf.entities.dimstyle import DIM_ARROW_HEAD_ATTRIBS, DIM_LINETYPE_ATTRIBS
from ezdxf.graphicsfactory import CreatorInterface
from ezdxf.layouts import BaseLayout
from ezdxf.lldxf import const
from ezdxf.math import Vec3
from ezdxf.render.arrows import ARROWS

from ..curves.planarity import is_one_line
from ..entity.dimensions.rendering import draw_picture, loses_plane_on_saving, set_picture
from ..entity.storage.access import as_array, rounding_error
from ..errors import ArgumentTypeError, GeometryError, OptionError, VersionError
from ..maths.angles import unit_vector
from ..maths.planes import Plane
from ..support import wording
from .world_input import (
    Point,
    checked_attribs,
    checked_point,
    plane_through,
    rotation_towards,
    stored_point,
    tolerance_for,
)

#: The attributes that come with a dimension's picture.
_PICTURE_ATTRIBUTES = ("geometry", "insert", "actual_measurement")
#: A value in the file is one line, so this would break the file.
_LINE_BREAK = re.compile(r"\r\n?|\n")


class DimensionGeometry(NamedTuple):
    """Where a new dimension lies."""

    dimtype: int
    plane: Plane
    #: Its definition points and its angle, as DXF attributes.
    values: dict[str, Any]


def aligned(p1: Point, p2: Point, base: Point, normal: Point | None) -> DimensionGeometry:
    """Return the geometry of a dimension that measures from one point to another."""
    start, end, on_line = _checked(p1=p1, p2=p2, base=base)
    _require_apart(start, end, "p1 and p2")
    plane = plane_through(as_array([start, end, on_line]), normal)
    along = end - start
    along -= plane.axes[2] * along.dot(plane.axes[2])  # the points may be a little off the plane
    values = _linear_values(start, end, on_line, rotation_towards(along, plane), plane)
    return DimensionGeometry(const.DIM_ALIGNED, plane, values)


def linear(
    p1: Point, p2: Point, base: Point, direction: Point, normal: Point | None
) -> DimensionGeometry:
    """Return the geometry of a dimension that measures two points along a direction."""
    start, end, on_line, along = _checked(p1=p1, p2=p2, base=base, direction=direction)
    _require_apart(start, end, "p1 and p2")
    points = as_array([start, end, on_line])
    if normal is None and any(along) and is_one_line(points, tolerance_for(points)):
        # Many planes hold the points, so the direction decides.
        points = as_array([start, end, on_line, start + along.normalize(start.distance(end))])
    plane = plane_through(points, normal)
    values = _linear_values(start, end, on_line, rotation_towards(along, plane), plane)
    return DimensionGeometry(const.DIM_LINEAR, plane, values)


def _linear_values(
    start: Vec3, end: Vec3, on_line: Vec3, angle: float, plane: Plane
) -> dict[str, Any]:
    """Return the attributes of a dimension whose line runs through `on_line` at an OCS angle.

    The format's `defpoint` is where that line meets the second extension line.
    """
    along = plane.point_to_wcs(unit_vector(angle))
    line_end = on_line + along * (end - on_line).dot(along)
    return {"defpoint": line_end, "defpoint2": start, "defpoint3": end, "angle": angle}


def radial(dimtype: int, center: Point, point: Point, normal: Point | None) -> DimensionGeometry:
    """Return the geometry of a radius or diameter dimension whose arrow is at `point`."""
    middle, on_circle = _checked(center=center, point=point)
    _require_apart(middle, on_circle, "the center and the point")
    plane = plane_through(as_array([middle, on_circle]), normal)
    start = middle if dimtype == const.DIM_RADIUS else middle - (on_circle - middle)
    return DimensionGeometry(dimtype, plane, {"defpoint": start, "defpoint4": on_circle})


def angular(
    center: Point, p1: Point, p2: Point, base: Point, normal: Point | None
) -> DimensionGeometry:
    """Return the geometry of a dimension of that angle at `center` which holds `base`."""
    vertex, first, second, on_arc = _checked(center=center, p1=p1, p2=p2, base=base)
    for name, point in (("p1", first), ("p2", second), ("base", on_arc)):
        _require_apart(vertex, point, f"the center and {name}")
    if _is_on_ray(second, vertex, first):
        raise GeometryError("p1 and p2 lie in one direction from the center, and make no angle")
    if _is_on_ray(on_arc, vertex, first) or _is_on_ray(on_arc, vertex, second):
        raise GeometryError(
            "base is on a side of the angle, which leaves open which of two angles is meant: "
            "give a point between the sides"
        )
    plane = plane_through(as_array([vertex, first, second, on_arc]), normal)
    values = {"defpoint": on_arc, "defpoint2": first, "defpoint3": second, "defpoint4": vertex}
    return DimensionGeometry(const.DIM_ANGULAR_3P, plane, values)


def _checked(**arguments: Point) -> list[Vec3]:
    """Return arguments as finite points. An error calls each by its keyword."""
    return [checked_point(value, name) for name, value in arguments.items()]


def _require_apart(point: Vec3, other: Vec3, names: str) -> None:
    if point.distance(other) <= rounding_error(as_array([point, other])):
        raise GeometryError(f"{names} must be different points, not both {wording.point(point)}")


def _is_on_ray(point: Vec3, start: Vec3, through: Vec3) -> bool:
    """Tell whether a point is on the ray from `start` through another point, but for rounding."""
    points = as_array([point, start, through])
    is_ahead = (point - start).dot(through - start) > 0
    return is_ahead and is_one_line(points, rounding_error(points))


def add_dimension(
    layout: CreatorInterface,
    geometry: DimensionGeometry,
    text: str,
    dimstyle: str,
    override: Mapping[str, Any] | None,
    dxfattribs: Any,
) -> Dimension:
    """Add a dimension with its picture, or raise and add nothing."""
    if not isinstance(layout, BaseLayout):
        raise ArgumentTypeError("a dimension needs a layout or block of a document, for its style")
    doc = layout.doc
    if loses_plane_on_saving(doc, geometry.plane):
        raise VersionError(
            f"in R12, ezdxf would save this dimension without its normal "
            f"{wording.point(geometry.plane.normal)}: draw in R2000 or later"
        )
    if not (isinstance(dimstyle, str) and dimstyle in doc.dimstyles):
        known = wording.listing([style.dxf.name for style in doc.dimstyles])
        raise OptionError(f"there is no dimension style {dimstyle!r}; the document has {known}")
    settings = _checked_settings(override, doc)
    attribs = _dimension_attribs(geometry, text, dimstyle, dxfattribs)

    dimension = Dimension.new(dxfattribs=attribs, doc=doc)
    dimension.set_owner(None, paperspace=layout.is_any_paperspace)
    picture = draw_picture(dimension, geometry.plane, settings, "the dimension")
    layout.add_entity(dimension)
    dimension.set_acad_dstyle(settings)
    set_picture(dimension, picture)
    return dimension


def _dimension_attribs(
    geometry: DimensionGeometry, text: str, dimstyle: str, dxfattribs: Any
) -> dict[str, Any]:
    """Return all DXF attributes of a new dimension. The caller's `text_midpoint` is in the WCS."""
    attribs = checked_attribs(
        dxfattribs,
        geometry.plane,
        _PICTURE_ATTRIBUTES,
        dimtype=geometry.dimtype | const.DIM_BLOCK_EXCLUSIVE,
        dimstyle=dimstyle,
        text="<>" if text is None else _on_one_line(str(text)),
        **geometry.values,
    )
    if "text_midpoint" in attribs:
        midpoint = checked_point(attribs["text_midpoint"], "the text_midpoint")
        # This raises if the text is not in the dimension's plane.
        plane_through(as_array([attribs["defpoint"], midpoint]), geometry.plane.normal)
        attribs["text_midpoint"] = stored_point(midpoint, geometry.plane)
        attribs["dimtype"] |= const.DIM_USER_LOCATION_OVERRIDE
    return attribs


def _on_one_line(text: str) -> str:
    """Return a text with MTEXT's code for each of its line breaks."""
    return _LINE_BREAK.sub(r"\\P", text)


def _checked_settings(override: Mapping[str, Any] | None, doc: Drawing) -> dict[str, Any]:
    """Return a script's overrides as a style would hold them, or raise `OptionError`."""
    if not isinstance(override, Mapping | None):
        raise OptionError(f"override must be a dict such as {{'dimtxt': 2}}, not {override!r:.60}")
    settings = {name: _checked_setting(name, value) for name, value in (override or {}).items()}
    for name, value in settings.items():
        if not _is_defined(name, value, doc):
            raise OptionError(f"override has {value!r} for {name}, which the document lacks")
    return settings


def _checked_setting(name: str, value: object) -> Any:
    """Return the value of one override in the type of its setting, or raise `OptionError`."""
    if not (str(name).startswith("dim") and name in DimStyle.DXFATTRIBS):
        raise OptionError(f"override has {name!r}, which is no setting of a dimension style")
    try:
        stored = DimStyle.new(dxfattribs={name: value}).dxf.get(name)
    except (TypeError, ValueError, OverflowError, ezdxf.DXFError):
        stored = None
    if stored is None or (isinstance(stored, float) and not math.isfinite(stored)):
        raise OptionError(f"override has {value!r:.60} for {name}, which is not a valid value")
    return _on_one_line(stored) if isinstance(stored, str) else stored


def _is_defined(name: str, value: Any, doc: Drawing) -> bool:
    """Tell whether the arrowhead, linetype or text style that a setting names, if any, exists."""
    if name in DIM_ARROW_HEAD_ATTRIBS:
        return value in ARROWS or value in doc.blocks
    if name in DIM_LINETYPE_ATTRIBS:
        return value in doc.linetypes
    return name != "dimtxsty" or value in doc.styles
