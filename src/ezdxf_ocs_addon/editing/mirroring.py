"""Restates an entity that faces -Z so that it faces +Z, and covers the same place.

Under -Z, the stored point (x, y, z) lies at (-x, y, -z), and the stored angle a at 180 - a. So
the stored shape is mirrored in its y axis, and what ran anticlockwise then runs clockwise:

>>> import ezdxf
>>> arc = ezdxf.new().modelspace().add_arc((3, 2), 1, 0, 30, dxfattribs={"extrusion": DOWN})
>>> flip(arc)
>>> arc.dxf.center, arc.dxf.start_angle, arc.dxf.end_angle
(Vec3(-3.0, 2.0, 0.0), 150.0, 180.0)

`ezdxf.upright` does this for some types, and is used as far as it is right. A value is negated
as `0.0 - x`, since `-x` would write a zero as "-0.0".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import ezdxf.upright
from ezdxf.entities import (
    Arc,
    ArcEdge,
    Circle,
    DXFEntity,
    DXFGraphic,
    EdgePath,
    Ellipse,
    EllipseEdge,
    Insert,
    LineEdge,
    LWPolyline,
    Polyline,
    PolylinePath,
    Solid,
    SplineEdge,
    Text,
)
from ezdxf.entities.boundary_paths import AbstractEdge
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC, UVec, Vec2, Vec3

from ..entity.storage.access import attributes
from ..entity.storage.polylines import stated_tangent
from ..maths.angles import ANGLE_NOISE, PARAMETER_NOISE, is_full_ellipse, is_full_turn
from ..maths.planes import DOWN


def can_flip(entity: DXFEntity) -> bool:
    """Tell whether entities of this type can be restated facing up."""
    return _flipper_for(entity) is not None


def flip(entity: DXFEntity) -> None:
    """Restate a flipped entity, in place. `flipping.obstacle` must have found nothing in it."""
    flipper = _flipper_for(entity)
    if flipper is None:
        raise TypeError(f"{entity} cannot be flipped")
    values = attributes(entity)
    values["extrusion"] = Vec3(DOWN)  # without its rounding noise
    flipper(entity)
    values.pop("extrusion", None)
    for name, value in values.items():
        if isinstance(value, Vec3):
            values[name] = value + NULLVEC  # no negative zeros


def _mirrored_point(point: UVec) -> Vec2:
    return Vec2(0.0 - point[0], point[1])


def _mirrored_angle(degrees: float, mirrored_zero: float = 180.0) -> float:
    """Return an angle's image in the mirror that takes the angle 0 to `mirrored_zero`."""
    reduced = degrees % 360.0  # first, or a huge angle would swallow `mirrored_zero`
    return (mirrored_zero - reduced) % 360.0


def _mirrored_sweep(
    start: float, end: float, mirrored_zero: float = 180.0, noise: float = ANGLE_NOISE
) -> tuple[float, float]:
    """Return the start and end angle of an arc's mirror image, which again runs anticlockwise."""
    if is_full_turn(start, end, noise):
        return 0.0, 360.0  # mirrored, its two ends would coincide, and leave nothing
    return _mirrored_angle(end, mirrored_zero), _mirrored_angle(start, mirrored_zero)


def _flip_by_ezdxf(entity: DXFGraphic) -> None:
    ezdxf.upright.upright(entity)


def _flip_arc(arc: Arc) -> None:
    sweep = _mirrored_sweep(arc.dxf.start_angle, arc.dxf.end_angle)
    _flip_by_ezdxf(arc)  # which empties the arc from -180 to 180
    arc.dxf.start_angle, arc.dxf.end_angle = sweep


def _flip_ellipse(ellipse: Ellipse) -> None:
    """Its centre and major axis are in world coordinates. Only its minor axis is reversed."""
    values = ellipse.dxf
    start = values.start_param
    end = values.end_param
    if is_full_ellipse(start, end):
        values.start_param = 0.0
        values.end_param = math.tau
    else:
        values.start_param = -end % math.tau
        values.end_param = -start % math.tau


def _flip_lwpolyline(polyline: LWPolyline) -> None:
    if len(polyline):  # an empty one has nothing to mirror
        _flip_by_ezdxf(polyline)


def _flip_polyline(polyline: Polyline) -> None:
    polyline.vertices[:] = [vertex for vertex in polyline.vertices if vertex.is_alive]
    _flip_by_ezdxf(polyline)
    for vertex in polyline.vertices:
        if (angle := stated_tangent(vertex)) is not None:
            vertex.dxf.tangent = _mirrored_angle(angle)


def _flip_insert(insert: Insert) -> None:
    _flip_by_ezdxf(insert)  # which negates its x scale
    if insert.dxf.column_spacing:  # the spacing does not follow the scale
        insert.dxf.column_spacing = -insert.dxf.column_spacing


def _flip_text(text: Text) -> None:
    """Text that was seen from behind becomes text that is written backward."""
    values = text.dxf
    for name in ("insert", "align_point"):
        if values.hasattr(name):
            x, y, z = values.get(name)
            values.set(name, (0.0 - x, y, 0.0 - z))
    values.rotation = -values.rotation % 360.0
    if values.thickness:
        values.thickness = -values.thickness
    # ezdxf's setter would reset the flags if the file has set one that it doesn't know.
    values.unprotected_set("text_generation_flag", values.text_generation_flag ^ const.BACKWARD)


def _flip_polygon(polygon: DXFPolygon) -> None:
    """Mirror a HATCH or MPOLYGON: its boundary, its seed points and its fill."""
    values = polygon.dxf
    values.elevation = (0, 0, 0.0 - Vec3(values.elevation).z)
    for path in polygon.paths:
        if isinstance(path, PolylinePath):
            path.vertices = [(0.0 - x, y, 0.0 - bulge) for x, y, bulge in path.vertices]
        elif isinstance(path, EdgePath):
            for edge in path.edges:
                _flip_edge(edge)
    polygon.seeds = [(0.0 - seed[0], float(seed[1])) for seed in polygon.seeds]
    if values.hasattr("offset_vector"):
        values.offset_vector = _mirrored_point(values.offset_vector)
    if polygon.pattern:
        values.pattern_angle = _mirrored_angle(values.pattern_angle)
        for line in polygon.pattern.lines:
            line.angle = _mirrored_angle(line.angle)
            line.base_point = _mirrored_point(line.base_point)
            line.offset = _mirrored_point(line.offset)
    if polygon.gradient:
        polygon.gradient.rotation = _mirrored_angle(polygon.gradient.rotation)


def _flip_edge(edge: AbstractEdge) -> None:
    """Mirror one edge of a hatch's boundary. It still leads from the same end to the other."""
    if isinstance(edge, LineEdge):
        edge.start = _mirrored_point(edge.start)
        edge.end = _mirrored_point(edge.end)
    elif isinstance(edge, ArcEdge):
        edge.center = _mirrored_point(edge.center)
        edge.start_angle, edge.end_angle = _mirrored_sweep(edge.start_angle, edge.end_angle)
        edge.ccw = not edge.ccw
    elif isinstance(edge, EllipseEdge):
        edge.center = _mirrored_point(edge.center)
        edge.major_axis = _mirrored_point(edge.major_axis)
        # Its angles are measured from its major axis, which is mirrored too, so 0 stays 0.
        edge.start_angle, edge.end_angle = _mirrored_sweep(
            edge.start_angle, edge.end_angle, mirrored_zero=0.0, noise=PARAMETER_NOISE
        )
        edge.ccw = not edge.ccw
    elif isinstance(edge, SplineEdge):
        edge.control_points = [_mirrored_point(point) for point in edge.control_points]
        edge.fit_points = [_mirrored_point(point) for point in edge.fit_points]
        if edge.start_tangent is not None:
            edge.start_tangent = _mirrored_point(edge.start_tangent)
        if edge.end_tangent is not None:
            edge.end_tangent = _mirrored_point(edge.end_tangent)


#: Each serves its class's subclasses too: SOLID's is TRACE's, and TEXT's is ATTRIB's.
_FLIPPERS: dict[type, Callable[[Any], None]] = {
    Circle: _flip_by_ezdxf,
    Solid: _flip_by_ezdxf,
    Arc: _flip_arc,
    Ellipse: _flip_ellipse,
    LWPolyline: _flip_lwpolyline,
    Polyline: _flip_polyline,
    Insert: _flip_insert,
    Text: _flip_text,
    DXFPolygon: _flip_polygon,
}


def _flipper_for(entity: DXFEntity) -> Callable[[Any], None] | None:
    """Return the function for an entity's class or its nearest base class, if there is one."""
    for entity_class in type(entity).__mro__:
        if entity_class in _FLIPPERS:
            return _FLIPPERS[entity_class]
    return None
