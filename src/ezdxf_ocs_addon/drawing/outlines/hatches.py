"""The loops of HATCH and MPOLYGON, each as one closed path.

A loop is stored as a polyline, or as a list of edges: lines, arcs, ellipses and splines. A
polyline counts as one edge here. The loops of all hatches are drawn together, in these steps:

1. Draw each edge by itself, those of one class at a time.
2. Leave out each hatch with an edge that defines no curve, so that it gets reported.
3. Turn round the edges that are stored against the direction of their loop.
4. Join each loop's edges and close it. A line bridges any gap that is more than rounding.
5. Lift the loop to its hatch's elevation.

>>> import ezdxf
>>> hatch = ezdxf.new().modelspace().add_hatch()
>>> edges = hatch.paths.add_edge_path()
>>> _ = edges.add_line((0, 0), (4, 0)), edges.add_line((4, 3), (4, 0))  # the second is backwards
>>> loops([hatch]).paths.points[:, :2].tolist()
[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 0.0]]
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from ezdxf.entities import ArcEdge, EdgePath, EllipseEdge, LineEdge, PolylinePath, SplineEdge
from ezdxf.entities.boundary_paths import AbstractEdge
from ezdxf.entities.polygon import DXFPolygon

from ...entity.storage.access import as_array, elevation_z
from ...entity.storage.hatches import boundary_offset
from ...maths.angles import PARAMETER_NOISE, cos_sin, sweep
from ...maths.arrays import Flags, Floats, Integers
from ...maths.curves.beziers import Nurbs
from ...maths.curves.conics import ellipse_half_axes
from ...maths.curves.paths import Paths, conic_arcs, polylines
from ...maths.planes import UP
from .entity_paths import EntityPaths, chains, in_order, one_each
from .simple import circle_axes
from .splines import nurbs_from_control_points, nurbs_from_fit_points, spline_curves

_LoopEdge: TypeAlias = AbstractEdge | PolylinePath

#: Two edges meet if their gap is within this fraction of the size of the smaller one.
_ROUNDED_GAP = 1e-5


def loops(polygons: Sequence[DXFPolygon]) -> EntityPaths:
    """Return a closed path for each loop of each HATCH or MPOLYGON, in its OCS."""
    edges, loop_of_edge, owner_of_loop = _all_edges(polygons)
    edge_of_path, paths = _draw_edges(edges)

    owner_of_edge = owner_of_loop[loop_of_edge]
    spoilt_owners = np.delete(owner_of_edge, edge_of_path)  # those of the edges without a path
    sound = np.flatnonzero(~np.isin(owner_of_edge[edge_of_path], spoilt_owners))
    paths = paths.take(sound)
    loop_of_path = loop_of_edge[edge_of_path[sound]]

    paths = paths.reversed(_run_backwards(paths, loop_of_path))
    paths = _closed_loops(paths, loop_of_path)
    owners = owner_of_loop[np.unique(loop_of_path)]

    origins = np.array(list(map(boundary_offset, polygons)))
    origins[:, 2] = list(map(elevation_z, polygons))
    flat_points = paths.points * (1, 1, 0)
    points = flat_points + np.repeat(origins[owners], paths.counts, axis=0)
    return EntityPaths(owners, replace(paths, points=points))


def _all_edges(polygons: Sequence[DXFPolygon]) -> tuple[list[_LoopEdge], Integers, Integers]:
    """Return all edges in file order, the loop of each edge, and the polygon of each loop.

    Loops are numbered through all the polygons. An empty one gets no number.
    """
    edges: list[_LoopEdge] = []
    loop_of_edge: list[int] = []
    owner_of_loop: list[int] = []
    for owner, polygon in enumerate(polygons):
        for path in polygon.paths:
            own_edges: Sequence[_LoopEdge]
            if isinstance(path, PolylinePath):
                own_edges = [path] if len(path.vertices) else []
            else:
                assert isinstance(path, EdgePath)
                own_edges = path.edges
            if own_edges:
                edges += own_edges
                loop_of_edge += [len(owner_of_loop)] * len(own_edges)
                owner_of_loop.append(owner)
    return edges, np.array(loop_of_edge, np.intp), np.array(owner_of_loop, np.intp)


# Drawing each edge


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


# Joining the edges. `loop_of_edge` is ascending, so that the edges of a loop are neighbours.


def _run_backwards(edges: Paths, loop_of_edge: Integers) -> Flags:
    """Tell which edges run against the direction of their loop, as some programs write them.

    A loop is suspect if two neighbours come closer in any other way than end to start. Such a loop
    is followed twice, once with its first edge turned, and the way with the smaller gaps wins.
    """
    starts = edges.starts
    ends = edges.ends
    end_to_start = np.linalg.norm(ends[:-1] - starts[1:], axis=1)
    end_to_end = np.linalg.norm(ends[:-1] - ends[1:], axis=1)
    start_to_start = np.linalg.norm(starts[:-1] - starts[1:], axis=1)
    start_to_end = np.linalg.norm(starts[:-1] - ends[1:], axis=1)
    closest_other = np.minimum(np.minimum(end_to_end, start_to_start), start_to_end)
    is_same_loop = loop_of_edge[1:] == loop_of_edge[:-1]
    suspects = np.unique(loop_of_edge[1:][is_same_loop & (closest_other < end_to_start)])

    is_backwards = np.zeros(len(edges), bool)
    for loop in suspects:
        first, stop = np.searchsorted(loop_of_edge, (loop, loop + 1))
        endpoints = list(zip(starts[first:stop].tolist(), ends[first:stop].tolist(), strict=True))
        _, is_turned = min(
            _follow_loop(endpoints, first_is_turned=False),
            _follow_loop(endpoints, first_is_turned=True),
        )
        is_backwards[first:stop] = is_turned
    return is_backwards


def _follow_loop(
    endpoints: list[tuple[list[float], list[float]]], first_is_turned: bool
) -> tuple[float, list[bool]]:
    """Walk round a loop, entering each edge by its nearer end. `endpoints` has each edge's two.

    Return the sum of the gaps on the way, and which edges were entered by their end.
    """
    start, end = endpoints[0]
    home = end if first_is_turned else start
    here = start if first_is_turned else end
    turned = [first_is_turned]
    total_gap = 0.0
    for start, end in endpoints[1:]:
        to_start = math.dist(here, start)
        to_end = math.dist(here, end)
        is_turned = to_end < to_start
        turned.append(is_turned)
        total_gap += to_end if is_turned else to_start
        here = start if is_turned else end
    return total_gap + math.dist(here, home), turned


def _closed_loops(edges: Paths, loop_of_edge: Integers) -> Paths:
    """Return one closed path for each loop.

    Ends that differ only by the file's rounding become one point, since a line between them
    could make the loop cross itself.
    """
    if not len(edges):
        return edges
    slack = _ROUNDED_GAP * edges.sizes()
    chained = edges.joined(loop_of_edge, np.minimum(slack[:-1], slack[1:]))

    first_edges = np.flatnonzero(np.diff(loop_of_edge, prepend=-1))
    last_edges = np.append(first_edges[1:], len(loop_of_edge)) - 1
    closing_slack = np.minimum(slack[first_edges], slack[last_edges])
    return chained.closed_up(np.ones(len(chained), bool), closing_slack)
