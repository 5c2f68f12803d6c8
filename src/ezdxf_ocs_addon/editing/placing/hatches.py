"""Places HATCH and MPOLYGON.

A hatch has an exact image under any transform that does not squash it: an arc of its boundary
can become an elliptic edge, and each line of its pattern has its own angle and spacing. The map
is never mirrored here. A mirrored hatch is placed facing down, and then set upright.
"""

from __future__ import annotations

import math

import numpy as np
from ezdxf.entities import (
    ArcEdge,
    DXFGraphic,
    EdgePath,
    EllipseEdge,
    LineEdge,
    MPolygon,
    PolylinePath,
    SplineEdge,
)
from ezdxf.entities.boundary_paths import AbstractBoundaryPath, AbstractEdge
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.lldxf import const
from ezdxf.math import Z_AXIS, Matrix44, UVec, Vec2, Vec3

from ...drawing.outlines.hatches import (
    ellipse_edge_params,
    path_of_each_loop,
    polyline_loops,
    spline_edge_nurbs,
)
from ...entity.storage.access import elevation_z
from ...maths.angles import is_full_turn, unit_vector
from ...support.notes import NoteKind
from .conics import Conic, lines_and_arcs, sampled_paths
from .placement import EntityToPlace, PlaneMap

GRADIENT_SCALED_UNEVENLY = NoteKind("its gradient cannot be scaled unevenly")


def place_polygon(to_place: EntityToPlace[DXFPolygon]) -> list[DXFGraphic]:
    """Place a HATCH or MPOLYGON. It loses its association, which is to entities of the block."""
    polygon = to_place.copy
    values = to_place.values
    plane_map = to_place.plane_map
    matrix = plane_map.at_height(elevation_z(polygon))

    if _must_be_sampled(polygon, plane_map):
        _sample_boundary(to_place)
    else:
        polygon.paths.paths[:] = [_placed_path(path, matrix, plane_map) for path in polygon.paths]
    for path in polygon.paths:
        path.source_boundary_objects = []
    values["elevation"] = Vec3(0, 0, matrix.origin.z)
    values.pop("associative", None)
    seeds = [_placed_point(seed, matrix) for seed in polygon.seeds]
    polygon.seeds = [(seed.x, seed.y) for seed in seeds]
    if "offset_vector" in values:
        values["offset_vector"] = matrix.transform_direction(values["offset_vector"])

    if not plane_map.is_squashed:
        _place_pattern(polygon, matrix, plane_map)
    if polygon.gradient:
        polygon.gradient.rotation = plane_map.angle(polygon.gradient.rotation)
        if polygon.gradient.kind and not plane_map.is_similar:
            to_place.flaws.append(GRADIENT_SCALED_UNEVENLY())
    to_place.set_extrusion(polygon)
    return [polygon]


def _must_be_sampled(polygon: DXFPolygon, plane_map: PlaneMap) -> bool:
    """Tell whether the boundary's image cannot be stated exactly."""
    if plane_map.is_squashed:
        return True
    if plane_map.is_similar or not isinstance(polygon, MPolygon):
        return False
    # An MPOLYGON has no edges to state an ellipse with; ezdxf would not save it.
    return any(not isinstance(path, PolylinePath) or path.has_bulge() for path in polygon.paths)


def _sample_boundary(to_place: EntityToPlace[DXFPolygon]) -> None:
    """Replace each loop of the boundary by straight lines, at its new place."""
    polygon = to_place.copy
    lines = sampled_paths(to_place)
    loops = np.split(lines.points[:, :2], lines.offsets[1:-1])
    path_flags = [path.path_type_flags for path in path_of_each_loop(to_place.source)]
    polygon.paths.clear()
    for loop, flags in zip(loops, path_flags, strict=False):
        polygon.paths.add_polyline_path(loop[:-1].tolist(), flags=flags)  # it repeats its start
    to_place.values.pop("offset_vector", None)  # the sampled loops include it


def _place_pattern(polygon: DXFPolygon, matrix: Matrix44, plane_map: PlaneMap) -> None:
    """Move each family of lines in the pattern, if there is one, and scale its dashes."""
    if not polygon.pattern:
        return
    polygon.dxf.pattern_angle = plane_map.angle(polygon.dxf.pattern_angle)
    polygon.dxf.unprotected_set("pattern_scale", polygon.dxf.pattern_scale * plane_map.scale)
    for line in polygon.pattern.lines:
        stretch = matrix.transform_direction(unit_vector(line.angle)).magnitude
        line.angle = plane_map.angle(line.angle)
        line.base_point = _placed_point(line.base_point, matrix)
        line.offset = Vec2(matrix.transform_direction(line.offset))
        line.dash_length_items = [dash * stretch for dash in line.dash_length_items]


def _placed_point(point: UVec, matrix: Matrix44) -> Vec2:
    """Return the image of a point's x and y. A third number, such as a bulge, is ignored."""
    return Vec2(matrix.transform((point[0], point[1], 0)))


def _placed_path(
    path: AbstractBoundaryPath, matrix: Matrix44, plane_map: PlaneMap
) -> AbstractBoundaryPath:
    """Return one loop of the boundary at its new place: the loop itself, unless it needs edges."""
    if isinstance(path, EdgePath):
        path.edges = [_placed_edge(edge, matrix, plane_map) for edge in path.edges]
    elif isinstance(path, PolylinePath):
        if not plane_map.is_similar and path.has_bulge():
            return _as_edge_path(path, matrix)
        points = [_placed_point(vertex, matrix) for vertex in path.vertices]
        path.vertices = [
            (point.x, point.y, vertex[2])
            for point, vertex in zip(points, path.vertices, strict=True)
        ]
    return path


def _as_edge_path(path: PolylinePath, matrix: Matrix44) -> EdgePath:
    """Return the image of a loop with bulges, as straight and elliptic edges."""
    rows = np.array(list(matrix.rows()))[:, :3]
    loop = polyline_loops([path]).paths.transformed(rows[:3], rows[3])
    edge_path = EdgePath()
    edge_path.path_type_flags = path.path_type_flags & ~const.BOUNDARY_PATH_POLYLINE
    for start, end, conic in lines_and_arcs(loop):
        if conic is None:
            edge_path.add_line(start.vec2, end.vec2)
        else:
            edge_path.edges.append(_ellipse_edge(conic, is_forward=True))
    return edge_path


def _placed_edge(edge: AbstractEdge, matrix: Matrix44, plane_map: PlaneMap) -> AbstractEdge:
    """Return an edge at its new place: the edge itself, unless it is or becomes elliptic."""
    if isinstance(edge, LineEdge):
        edge.start = _placed_point(edge.start, matrix)
        edge.end = _placed_point(edge.end, matrix)
    elif isinstance(edge, SplineEdge):
        _place_spline_edge(edge, matrix, plane_map)
    elif isinstance(edge, ArcEdge) and plane_map.is_similar:
        edge.center = _placed_point(edge.center, matrix)
        edge.radius *= plane_map.scale
        if not is_full_turn(edge.start_angle, edge.end_angle):
            edge.start_angle = plane_map.angle(edge.start_angle)
            edge.end_angle = plane_map.angle(edge.end_angle)
    elif isinstance(edge, ArcEdge | EllipseEdge):
        return _ellipse_edge(_placed_conic(edge, matrix), is_forward=edge.ccw)
    return edge


def _placed_conic(edge: ArcEdge | EllipseEdge, matrix: Matrix44) -> Conic:
    """Return the image of a circular or elliptic edge, by its axes."""
    if isinstance(edge, ArcEdge):
        major = Vec3(abs(edge.radius), 0)
        ratio = 1.0
    else:
        major = Vec3(edge.major_axis)
        ratio = edge.ratio
    # An edge states true angles, and a conic needs the parameters at those angles.
    stated = np.array([edge.start_angle, edge.end_angle, ratio])
    start, end = np.radians(ellipse_edge_params(*stated)).tolist()
    u = matrix.transform_direction(major)
    v = matrix.transform_direction(major.orthogonal() * ratio)
    return Conic(matrix.transform(edge.center), u, v, start, end).by_its_axes()


def _ellipse_edge(conic: Conic, *, is_forward: bool) -> EllipseEdge:
    """Return the edge for a conic by its axes. With `is_forward`, the loop runs from its start.

    An edge states true angles, anticlockwise, and by a flag whether the loop runs against them.
    """
    conic, is_swapped = conic.anticlockwise(Z_AXIS)
    edge = EllipseEdge()
    edge.center = conic.center.vec2
    edge.major_axis = conic.u.vec2
    edge.ratio = conic.ratio
    edge.ccw = is_forward != is_swapped
    if conic.end - conic.start != math.tau:  # a new edge is a full ellipse
        edge.start_angle = _true_angle(conic.start, conic.ratio)
        edge.end_angle = _true_angle(conic.end, conic.ratio)
    return edge


def _true_angle(t: float, ratio: float) -> float:
    """Return the angle from an ellipse's major axis to its point at parameter `t`, in degrees."""
    return math.degrees(math.atan2(math.sin(t) * ratio, math.cos(t))) % 360


def _place_spline_edge(edge: SplineEdge, matrix: Matrix44, plane_map: PlaneMap) -> None:
    """Move a spline edge. Under an uneven scale, control points replace its fit points."""
    if not plane_map.is_similar and (curve := spline_edge_nurbs(edge)):
        # A curve fitted to the moved points would be another one.
        edge.control_points = Vec2.list(curve.points[:, :2].tolist())
        edge.knot_values = curve.knots
        edge.degree = curve.degree
        edge.fit_points = []
        edge.weights = curve.stated_weights
    edge.control_points = [_placed_point(point, matrix) for point in edge.control_points]
    edge.fit_points = [_placed_point(point, matrix) for point in edge.fit_points]
    if edge.start_tangent is not None:
        edge.start_tangent = Vec2(matrix.transform_direction(edge.start_tangent) / plane_map.scale)
    if edge.end_tangent is not None:
        edge.end_tangent = Vec2(matrix.transform_direction(edge.end_tangent) / plane_map.scale)
