"""The loops of HATCH and MPOLYGON, each as one closed path.

A boundary path is a polyline, or a list of edges: lines, arcs, ellipses and splines. A
polyline counts as one edge here. The loops of all hatches are drawn together, in these steps:

1. Draw each edge by itself, those of one class at a time.
2. Leave out each hatch with an edge that defines no curve, so that it gets reported.
3. Join the edges of each boundary path into one loop or several: see `hatch_loops`.
4. Lift each loop to its hatch's elevation.

>>> import ezdxf
>>> hatch = ezdxf.new().modelspace().add_hatch()
>>> edges = hatch.paths.add_edge_path()
>>> _ = edges.add_line((0, 0), (4, 0)), edges.add_line((4, 3), (4, 0))  # the second is backwards
>>> loops([hatch]).paths.points[:, :2].tolist()
[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 0.0]]
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from ezdxf.entities import ArcEdge, EdgePath, EllipseEdge, LineEdge, PolylinePath, SplineEdge
from ezdxf.entities.boundary_paths import AbstractBoundaryPath, AbstractEdge
from ezdxf.entities.polygon import DXFPolygon

from ...entity.storage.access import as_array, elevation_z
from ...entity.storage.hatches import boundary_offset
from ...maths.angles import PARAMETER_NOISE, cos_sin, sweep
from ...maths.arrays import Floats, Integers, owners_of
from ...maths.curves.beziers import Nurbs
from ...maths.curves.conics import ellipse_half_axes
from ...maths.curves.paths import conic_arcs, polylines
from ...maths.planes import UP
from .entity_paths import EntityPaths, chains, in_order, one_each
from .hatch_loops import closed_loops
from .simple import circle_axes
from .splines import nurbs_from_control_points, nurbs_from_fit_points, spline_curves

_LoopEdge: TypeAlias = AbstractEdge | PolylinePath


def loops(polygons: Sequence[DXFPolygon]) -> EntityPaths:
    """Return a closed path for each loop of each HATCH or MPOLYGON, in its OCS."""
    boundary_paths = [path for polygon in polygons for path in polygon.paths]
    owner_of_path = owners_of(np.array([len(polygon.paths) for polygon in polygons]))
    path_of_loop, paths = _loops_of_paths(boundary_paths, owner_of_path)
    owners = owner_of_path[path_of_loop]

    origins = np.array(list(map(boundary_offset, polygons)))
    origins[:, 2] = list(map(elevation_z, polygons))
    flat_points = paths.points * (1, 1, 0)
    points = flat_points + np.repeat(origins[owners], paths.counts, axis=0)
    return EntityPaths(owners, replace(paths, points=points))


def path_of_each_loop(polygon: DXFPolygon) -> list[AbstractBoundaryPath]:
    """Return for each of a hatch's `loops` the boundary path that holds it."""
    paths = list(polygon.paths)
    numbers, _ = _loops_of_paths(paths, np.zeros(len(paths), np.intp))
    return [paths[number] for number in numbers]


def _loops_of_paths(paths: Sequence[AbstractBoundaryPath], hatch_of_path: Integers) -> EntityPaths:
    """Return the loops of the hatches whose edges are all sound. A loop's owner is its path."""
    edge_lists = list(map(_edges_of, paths))
    path_of_edge = owners_of(np.array(list(map(len, edge_lists)), np.intp))
    drawn, curves = _draw_edges([edge for edges in edge_lists for edge in edges])

    hatch_of_edge = hatch_of_path[path_of_edge]
    spoilt_hatches = np.delete(hatch_of_edge, np.delete(drawn, curves.not_finite()))
    sound = np.flatnonzero(~np.isin(hatch_of_edge[drawn], spoilt_hatches))
    return closed_loops(curves.take(sound), path_of_edge[drawn[sound]])


def _edges_of(path: AbstractBoundaryPath) -> Sequence[_LoopEdge]:
    if isinstance(path, PolylinePath):
        return [path] if len(path.vertices) else []
    assert isinstance(path, EdgePath)
    return path.edges


def _draw_edges(edges: Sequence[_LoopEdge]) -> EntityPaths:
    """Return one path for each edge that defines a curve. Its owner is the index of the edge."""
    by_class = defaultdict(list)
    for index, edge in enumerate(edges):
        by_class[type(edge)].append(index)
    parts = []
    for edge_class, indices in by_class.items():
        owners, paths = _EDGE_DRAWERS[edge_class]([edges[index] for index in indices])
        parts.append(EntityPaths(np.array(indices)[owners], paths))
    return in_order(parts)


def polyline_loops(paths: Sequence[PolylinePath]) -> EntityPaths:
    """Return each of a hatch's polylines as a closed path at z = 0, whatever its flag says."""
    rows = np.array([vertex for path in paths for vertex in path.vertices], np.float64)
    points = np.column_stack([rows[:, :2], np.zeros(len(rows))])
    counts = np.array([len(path.vertices) for path in paths])
    return chains(points, counts, closed=True, bulges=rows[:, 2])


def _line_edges(edges: Sequence[LineEdge]) -> EntityPaths:
    points = as_array([point for edge in edges for point in (edge.start, edge.end)])
    return one_each(polylines(points, np.full(len(edges), 2)))


def _arc_edges(edges: Sequence[ArcEdge]) -> EntityPaths:
    radii = np.array([edge.radius for edge in edges], np.float64)
    start, end = _angles_of(edges)
    return _conic_edges(edges, circle_axes(radii), start, end)


def _ellipse_edges(edges: Sequence[EllipseEdge]) -> EntityPaths:
    major_axes = as_array([edge.major_axis for edge in edges])
    ratios = np.array([edge.ratio for edge in edges], np.float64)
    half_axes = ellipse_half_axes(major_axes, ratios, np.array([UP]))
    start, end = ellipse_edge_params(*_angles_of(edges), ratios)
    return _conic_edges(edges, half_axes, start, end)


def _angles_of(edges: Sequence[ArcEdge | EllipseEdge]) -> tuple[Floats, Floats]:
    angles = np.array([(edge.start_angle, edge.end_angle) for edge in edges], np.float64)
    return angles[:, 0], angles[:, 1]


def _conic_edges(
    edges: Sequence[ArcEdge | EllipseEdge], half_axes: Floats, start: Floats, end: Floats
) -> EntityPaths:
    """Return each edge's arc between two parameters in degrees, running as the edge does.

    ezdxf states a clockwise edge by the angles of its anticlockwise twin.
    """
    centers = as_array([edge.center for edge in edges])
    is_clockwise = np.array([not edge.ccw for edge in edges])
    return one_each(conic_arcs(centers, half_axes, start, end).reversed(is_clockwise))


def ellipse_edge_params(start: Floats, end: Floats, ratio: Floats) -> tuple[Floats, Floats]:
    """Return the start and end parameters of ellipse edges, in degrees. All arrays are `(n,)`.

    Unlike an ELLIPSE, an edge states true angles from its major axis. A full turn stays one.
    """

    def parameter_at(angle: Floats) -> Floats:
        cos, sin = cos_sin(angle)
        return np.asarray(np.degrees(np.arctan2(sin, cos * np.abs(ratio))))

    first = parameter_at(start)
    is_full_turn = sweep(start, end, PARAMETER_NOISE) == 360
    return first, np.where(is_full_turn, first + 360, parameter_at(end))


def _spline_edges(edges: Sequence[SplineEdge]) -> EntityPaths:
    return spline_curves(list(map(spline_edge_nurbs, edges)))


def spline_edge_nurbs(edge: SplineEdge) -> Nurbs | None:
    """Return a spline edge's curve, or None if its data define none. Control points come first."""
    is_closed = bool(edge.periodic)
    curve = nurbs_from_control_points(
        as_array(edge.control_points), edge.weights, edge.knot_values, edge.degree, is_closed
    )
    if curve is not None:
        return curve
    tangents = (edge.start_tangent, edge.end_tangent)
    return nurbs_from_fit_points(as_array(edge.fit_points), tangents, is_closed)


#: Each takes edges of the class that is its key.
_EDGE_DRAWERS: dict[type, Callable[[Sequence[Any]], EntityPaths]] = {
    PolylinePath: polyline_loops,
    LineEdge: _line_edges,
    ArcEdge: _arc_edges,
    EllipseEdge: _ellipse_edges,
    SplineEdge: _spline_edges,
}
