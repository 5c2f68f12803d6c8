"""What an entity draws, as sampled lines in world coordinates.

The audit's plan shows them, and a migration compares them. The samples are placed so that a
curve traversed backwards gives the same points in reverse.
"""

from __future__ import annotations

import math
from functools import singledispatch
from typing import Any

import numpy as np
from ezdxf import entities as dxf
from ezdxf.lldxf import const
from ezdxf.math import Vec3, arc_angle_span_deg, ellipse_param_span

from ..entity.frames import spec_of
from ..entity.specs import Kind
from ..entity.storage.access import Entity, as_array, elevation_z
from ..entity.storage.polylines import located_vertices, lwpolyline_rows
from ..entity.view import defining_points
from ..maths.axes import Floats
from ..maths.planes import Plane

_STEPS = np.linspace(0, 1, 33)
_BULGE_STEPS = np.linspace(0, 1, 12, endpoint=False)
_LETTER_WIDTH = 0.7  # of the height; a rough figure, as no font is loaded


@np.errstate(all="ignore")
def outlines(entity: Entity, plane: Plane) -> list[Floats]:
    """Return `(n, 3)` arrays, as they lie if the entity's extrusion is that of `plane`."""
    return _outlines(entity, plane)


def is_full_turn(start_degrees: float, end_degrees: float) -> bool:
    return math.isclose(arc_angle_span_deg(start_degrees, end_degrees), 360)


def is_full_ellipse(ellipse: Entity) -> bool:
    return math.isclose(
        ellipse_param_span(ellipse.dxf.start_param, ellipse.dxf.end_param), math.tau
    )


def is_stretched(text: Entity) -> bool:
    """Tell whether a text is aligned or fitted between its two points."""
    return text.dxf.halign in (3, 5)


def path_rows(polyline: Entity) -> Floats:
    """Return x, y, z, bulge, start width and end width of each vertex of a 2D polyline."""
    points = spec_of(polyline).fields[0].points(polyline)
    if isinstance(polyline, dxf.LWPolyline):
        rows = lwpolyline_rows(polyline)[:, [4, 2, 3]]
        if polyline.dxf.const_width:
            rows[:, 1:] = polyline.dxf.const_width
    else:
        start, end = polyline.dxf.default_start_width, polyline.dxf.default_end_width
        vertices = [vertex.dxf for vertex in located_vertices(polyline)]
        rows = np.array(
            [(v.bulge, v.get("start_width", start), v.get("end_width", end)) for v in vertices]
        )
    return np.column_stack([points, rows.reshape(-1, 3)])


@singledispatch
def _outlines(entity: Entity, plane: Plane) -> list[Floats]:
    spec = spec_of(entity)
    points = defining_points(entity, spec, plane)
    return list(points[:, None]) if spec.kind is Kind.MIXED else [points]


@_outlines.register
def _circle(circle: dxf.Circle, plane: Plane) -> list[Floats]:
    is_arc = isinstance(circle, dxf.Arc)
    angles = (circle.dxf.start_angle, circle.dxf.end_angle) if is_arc else (0, 360)
    return [plane.to_wcs(_arc(Vec3(circle.dxf.center), circle.dxf.radius, *angles))]


@_outlines.register
def _ellipse(ellipse: dxf.Ellipse, plane: Plane) -> list[Floats]:
    start, end, major = ellipse.dxf.start_param, ellipse.dxf.end_param, Vec3(ellipse.dxf.major_axis)
    minor = Vec3(plane.normal).cross(major) * ellipse.dxf.ratio
    return [_conic(Vec3(ellipse.dxf.center), major, minor, start, end)]


@_outlines.register(dxf.Solid)
@_outlines.register(dxf.Face3d)
def _quadrilateral(entity: Entity, plane: Plane) -> list[Floats]:
    order = [0, 1, 2, 3, 0] if isinstance(entity, dxf.Face3d) else [0, 1, 3, 2, 0]
    return [defining_points(entity, spec_of(entity), plane)[order]]


@_outlines.register(dxf.LWPolyline)
@_outlines.register(dxf.Polyline)
def _polyline(polyline: Entity, plane: Plane) -> list[Floats]:
    spec = spec_of(polyline)
    if spec.kind is Kind.WCS:
        return [defining_points(polyline, spec, plane)]
    rows = path_rows(polyline)
    return [plane.to_wcs(_bulged(rows[:, :3], rows[:, 3], polyline.is_closed))]


@_outlines.register
def _spline(spline: dxf.Spline, plane: Plane) -> list[Floats]:
    return [_sampled_spline(spline, defining_points(spline, spec_of(spline), plane))]


@_outlines.register
def _text(text: dxf.Text, plane: Plane) -> list[Floats]:
    """A box that starts at the text's anchor and runs the way that it reads."""
    values = text.dxf
    anchor = [field for field in spec_of(text).defining if field.counts(text)][-1]
    start = Vec3(anchor.vector(text))
    width = _LETTER_WIDTH * values.height * values.width * max(len(values.text), 1)
    along = Vec3.from_deg_angle(values.rotation)
    if is_stretched(text):
        start, width = Vec3(values.insert), (start - values.insert).magnitude
        along = Vec3.from_angle((anchor.vector(text) - start).angle)
    up = along.orthogonal()
    if values.text_generation_flag & const.BACKWARD:
        along = -along
    if values.text_generation_flag & const.UPSIDE_DOWN:
        up = -up
    up = (up + along * float(np.tan(np.radians(values.oblique)))) * values.height
    along *= width
    start -= along * {1: 0.5, 2: 1, 4: 0.5}.get(values.halign, 0)
    start -= up * {2: 0.5, 3: 1}.get(values.valign, 0)
    box = as_array([start, start + along, start + along + up, start + up, start])
    return [plane.to_wcs(box), plane.to_wcs(box[:1])]  # the lone corner tells which way it reads


@_outlines.register(dxf.Hatch)
@_outlines.register(dxf.MPolygon)
def _polygon(polygon: Entity, plane: Plane) -> list[Floats]:
    curves = []
    for path in polygon.paths:
        if isinstance(path, dxf.PolylinePath):
            rows = np.array(path.vertices, np.float64).reshape(-1, 3)
            curves.append(_bulged(rows.copy(), rows[:, 2], bool(path.is_closed)))
        else:
            curves.extend(map(_edge, path.edges))
    for curve in curves:
        curve[:, 2] = elevation_z(polygon)
    return [plane.to_wcs(curve) for curve in curves]


def _edge(edge: Any) -> Floats:
    if isinstance(edge, dxf.LineEdge):
        return as_array([edge.start, edge.end])
    if isinstance(edge, dxf.ArcEdge):
        return _arc(Vec3(edge.center), edge.radius, edge.start_angle, edge.end_angle)
    if isinstance(edge, dxf.SplineEdge):
        return _sampled_spline(edge, as_array([*edge.control_points, *edge.fit_points]))
    major = Vec3(edge.major_axis)
    if is_full_turn(edge.start_angle, edge.end_angle):
        start, end = 0.0, math.tau
    else:
        angles = np.radians([edge.start_angle, edge.end_angle])
        start, end = np.arctan2(np.sin(angles), np.cos(angles) * edge.ratio).tolist()
    return _conic(Vec3(edge.center), major, major.orthogonal() * edge.ratio, start, end)


def _arc(center: Vec3, radius: float, start: float, end: float) -> Floats:
    if is_full_turn(start, end):  # from the top, which a mirror leaves in place
        return _conic(center, Vec3(0, radius), Vec3(-radius, 0), 0, math.tau)
    return _conic(center, Vec3(radius, 0), Vec3(0, radius), math.radians(start), math.radians(end))


def _conic(center: Vec3, major: Vec3, minor: Vec3, start: float, end: float) -> Floats:
    span = ellipse_param_span(start, end) if math.isfinite(start + end) else math.nan
    params = ((0 if math.isclose(span, math.tau) else start) + span * _STEPS)[:, None]
    points: Floats = np.cos(params) * major.xyz + np.sin(params) * minor.xyz + center.xyz
    return points


def _bulged(points: Floats, bulges: Floats, is_closed: bool) -> Floats:
    if is_closed:
        points = np.concatenate([points, points[:1]])
    if len(points) < 2 or not bulges[: len(points) - 1].any():
        return points
    half_angle = 2 * np.arctan(bulges[: len(points) - 1, None])
    # As complex numbers, each sample is its segment's start plus a share of the chord.
    reach = np.sin(half_angle * _BULGE_STEPS) / np.sin(half_angle)
    share = np.where(half_angle == 0, 0, reach * np.exp(1j * half_angle * (_BULGE_STEPS - 1)))
    flat = points[:, 0] + 1j * points[:, 1]
    samples = flat[:-1, None] + np.diff(flat)[:, None] * share
    kept = (half_angle != 0) | (_BULGE_STEPS == 0)
    heights = np.broadcast_to(points[:-1, 2:], samples.shape)
    curve = np.column_stack([samples.real[kept], samples.imag[kept], heights[kept]])
    return np.concatenate([curve, points[-1:]])


def _sampled_spline(spline: Any, frame: Floats) -> Floats:
    """Fall back on its points where ezdxf cannot evaluate it."""
    try:
        return as_array(list(spline.construction_tool().approximate(max(32, len(frame)))))
    except (ArithmeticError, AssertionError, LookupError, ValueError, const.DXFError):
        return frame
