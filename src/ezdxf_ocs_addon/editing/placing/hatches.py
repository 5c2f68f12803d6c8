"""HATCH and MPOLYGON. A hatch, with its pattern, has an exact image under any transform."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from ezdxf.entities import (
    ArcEdge,
    EdgePath,
    EllipseEdge,
    LineEdge,
    MPolygon,
    PolylinePath,
    SplineEdge,
)
from ezdxf.math import Z_AXIS, Matrix44, Vec2, Vec3

from ...drawing.outlines.hatches import ellipse_edge_params, polyline_loops, spline_edge_nurbs
from ...entity.storage.access import Entity, elevation_z
from ...maths.angles import is_full_turn, unit_vector
from .conics import Conic, sampled, segments
from .placement import EntityToPlace, PlaneMap


def place_polygon(job: EntityToPlace) -> list[Entity]:
    polygon, onto = job.copy, job.map
    matrix = onto.at_height(elevation_z(polygon))
    # An MPOLYGON has no edges to state an ellipse with; ezdxf would not save it.
    is_stuck = (
        isinstance(polygon, MPolygon)
        and not onto.is_similar
        and any(isinstance(path, EdgePath) or path.has_bulge() for path in polygon.paths)
    )
    if onto.is_squashed or is_stuck:
        lines = sampled(job)
        flags = [path.path_type_flags for path in polygon.paths]
        polygon.paths.clear()
        for loop, flag in zip(
            np.split(lines.points[:, :2], lines.offsets[1:-1]), flags, strict=False
        ):
            polygon.paths.add_polyline_path(loop[:-1].tolist(), flags=flag)
        job.values.pop("offset_vector", None)  # the sampled loops include it
    else:
        polygon.paths.paths[:] = [_path(path, matrix, onto) for path in polygon.paths]
    for path in polygon.paths:  # they name entities of the block
        path.source_boundary_objects = []
    job.values.update(elevation=Vec3(0, 0, matrix.origin.z))
    job.values.pop("associative", None)
    polygon.seeds = [tuple(_point(seed, matrix)) for seed in polygon.seeds]
    if "offset_vector" in job.values:
        job.values["offset_vector"] = matrix.transform_direction(job.values["offset_vector"])
    if polygon.pattern and not onto.is_squashed:
        _place_pattern(polygon, matrix, onto)
    if polygon.gradient:
        polygon.gradient.rotation = onto.angle(polygon.gradient.rotation)
        if polygon.gradient.kind and not onto.is_similar:
            job.flaws.append("its gradient cannot be scaled unevenly")
    job.face(polygon)
    return [polygon]


def _place_pattern(polygon: Entity, matrix: Matrix44, onto: PlaneMap) -> None:
    polygon.dxf.pattern_angle = onto.angle(polygon.dxf.pattern_angle)
    polygon.dxf.unprotected_set("pattern_scale", polygon.dxf.pattern_scale * onto.scale)
    for line in polygon.pattern.lines:
        stretch = matrix.transform_direction(unit_vector(line.angle)).magnitude
        line.angle, line.base_point = onto.angle(line.angle), _point(line.base_point, matrix)
        line.offset = Vec2(matrix.transform_direction(line.offset))
        line.dash_length_items = [dash * stretch for dash in line.dash_length_items]


def _point(point: Any, matrix: Matrix44) -> Vec2:
    return Vec2(matrix.transform((point[0], point[1], 0)))


def _path(path: Any, matrix: Matrix44, onto: PlaneMap) -> Any:
    if isinstance(path, EdgePath):
        path.edges = [_edge(edge, matrix, onto) for edge in path.edges]
    elif onto.is_similar or not path.has_bulge():
        path.vertices = [(*_point(vertex, matrix), vertex[2]) for vertex in path.vertices]
    else:
        return _as_edges(path, matrix)
    return path


def _as_edges(path: PolylinePath, matrix: Matrix44) -> EdgePath:
    edges, rows = EdgePath(), np.array(list(matrix.rows()))[:, :3]
    edges.path_type_flags = path.path_type_flags & ~2  # the flag of a polyline
    for start, end, conic in segments(polyline_loops([path]).paths.transformed(rows[:3], rows[3])):
        if conic is None:
            edges.add_line(start.vec2, end.vec2)
        else:
            edges.edges.append(_ellipse_edge(conic, True))
    return edges


def _edge(edge: Any, matrix: Matrix44, onto: PlaneMap) -> Any:
    if isinstance(edge, LineEdge):
        edge.start, edge.end = _point(edge.start, matrix), _point(edge.end, matrix)
    elif isinstance(edge, SplineEdge):
        _place_spline_edge(edge, matrix, onto)
    elif isinstance(edge, ArcEdge) and onto.is_similar:
        edge.center, edge.radius = _point(edge.center, matrix), edge.radius * onto.scale
        if not is_full_turn(edge.start_angle, edge.end_angle):
            edge.start_angle, edge.end_angle = (
                onto.angle(edge.start_angle),
                onto.angle(edge.end_angle),
            )
    else:
        is_arc = isinstance(edge, ArcEdge)
        major, ratio = (
            (Vec3(abs(edge.radius), 0), 1) if is_arc else (Vec3(edge.major_axis), edge.ratio)
        )
        start, end = np.radians(
            ellipse_edge_params(*np.array([edge.start_angle, edge.end_angle, ratio]))
        ).tolist()
        u, v = matrix.transform_directions((major, major.orthogonal() * ratio))
        return _ellipse_edge(
            Conic(matrix.transform(edge.center), u, v, start, end).by_its_axes(), edge.ccw
        )
    return edge


def _ellipse_edge(conic: Conic, is_forward: bool) -> EllipseEdge:
    """An edge states true angles, anticlockwise, and by a flag whether it runs against them."""
    edge, (conic, is_swapped) = EllipseEdge(), conic.anticlockwise(Z_AXIS)
    edge.center, edge.major_axis, edge.ratio = conic.center.vec2, conic.u.vec2, conic.ratio
    edge.ccw = is_forward != is_swapped
    if conic.end - conic.start != math.tau:
        edge.start_angle, edge.end_angle = (
            math.degrees(math.atan2(math.sin(t) * conic.ratio, math.cos(t))) % 360
            for t in (conic.start, conic.end)
        )
    return edge


def _place_spline_edge(edge: SplineEdge, matrix: Matrix44, onto: PlaneMap) -> None:
    if not onto.is_similar and (curve := spline_edge_nurbs(edge)):
        # A curve fitted to the moved points would be another one.
        edge.control_points = Vec2.list(curve.points[:, :2].tolist())
        edge.knot_values, edge.degree, edge.fit_points = curve.knots, curve.degree, []
        edge.weights = curve.stated_weights
    edge.control_points = [_point(point, matrix) for point in edge.control_points]
    edge.fit_points = [_point(point, matrix) for point in edge.fit_points]
    edge.start_tangent, edge.end_tangent = (
        None if tangent is None else Vec2(matrix.transform_direction(tangent) / onto.scale)
        for tangent in (edge.start_tangent, edge.end_tangent)
    )
