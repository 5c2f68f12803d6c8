"""The loops of HATCH and MPOLYGON, each with its edges joined in order."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath, SplineEdge

from ...entity.storage.access import Entity, as_array, elevation_z
from ...entity.storage.hatches import boundary_offset
from ...maths.angles import PARAMETER_NOISE, cos_sin, sweep
from ...maths.arrays import Flags, Floats, Integers
from ...maths.curves.beziers import Nurbs
from ...maths.curves.conics import ellipse_half_axes
from ...maths.curves.paths import Paths, conic_arcs, polylines
from ...maths.planes import UP
from .entity_paths import EntityPaths, chains, in_order, one_each
from .simple import circle_axes
from .splines import controlled, fitted, spline_curves

#: Two edges meet if their gap is within this share of the smaller one.
_ROUNDED_GAP = 1e-5


def loops(polygons: Sequence[Entity]) -> EntityPaths:
    owners: list[int] = []
    edges: list[Any] = []
    loop_of_edge: list[int] = []
    for owner, polygon in enumerate(polygons):
        for path in polygon.paths:
            parts = (
                ([path] if len(path.vertices) else [])
                if isinstance(path, PolylinePath)
                else path.edges
            )
            if parts:
                edges += parts
                loop_of_edge += [len(owners)] * len(parts)
                owners.append(owner)
    drawn, paths = _edges(edges)
    owner_of_loop, loop = np.array(owners, np.intp), np.array(loop_of_edge, np.intp)
    # One edge that defines no curve spoils its hatch, which is then reported.
    spoilt = owner_of_loop[np.delete(loop, drawn)]
    sound = np.flatnonzero(~np.isin(owner_of_loop[loop[drawn]], spoilt))
    paths, loop = paths.take(sound), loop[drawn[sound]]
    paths = _closed_loops(paths.reversed(_run_backwards(paths, loop)), loop)
    found = owner_of_loop[np.unique(loop)]
    origins = np.array(list(map(boundary_offset, polygons)))
    origins[:, 2] = list(map(elevation_z, polygons))
    points = paths.points * (1, 1, 0) + np.repeat(origins[found], paths.counts, axis=0)
    return EntityPaths(found, replace(paths, points=points))


def ellipse_edge_params(start: Floats, end: Floats, ratio: Floats) -> tuple[Floats, Floats]:
    """An edge states true angles from its major axis. Return its parameters, in degrees."""
    first, last = (
        np.degrees(np.arctan2(sin, cos * np.abs(ratio))) for cos, sin in map(cos_sin, (start, end))
    )
    return first, np.where(sweep(start, end, PARAMETER_NOISE) == 360, first + 360, last)


def _closed_loops(edges: Paths, loop: Integers) -> Paths:
    """Bridging a gap that is only the file's rounding could make the loop cross itself."""
    if not len(edges):
        return edges
    slack = _ROUNDED_GAP * edges.sizes()
    firsts = np.flatnonzero(np.diff(loop, prepend=-1))
    lasts = np.append(firsts[1:], len(loop)) - 1
    chained = edges.joined(loop, np.minimum(slack[:-1], slack[1:]))
    return chained.closed_up(np.ones(len(chained), bool), np.minimum(slack[firsts], slack[lasts]))


def _edges(edges: Sequence[Any]) -> EntityPaths:
    members = defaultdict(list)
    for index, edge in enumerate(edges):
        members[type(edge)].append(index)
    parts = []
    for kind, indices in members.items():
        owners, paths = _EDGE_DRAWERS[kind]([edges[index] for index in indices])
        parts.append(EntityPaths(np.array(indices)[owners], paths))
    return in_order(parts)


def polyline_loops(paths: Sequence[PolylinePath]) -> EntityPaths:
    rows = np.array([vertex for path in paths for vertex in path.vertices], np.float64)
    counts = np.array([len(path.vertices) for path in paths])
    return chains(np.column_stack([rows[:, :2], np.zeros(len(rows))]), counts, True, rows[:, 2])


def _line_edges(edges: Sequence[LineEdge]) -> EntityPaths:
    points = as_array([point for edge in edges for point in (edge.start, edge.end)])
    return one_each(polylines(points, np.full(len(edges), 2)))


def _conic_edges(edges: Sequence[Any]) -> EntityPaths:
    """ezdxf states a clockwise edge by the angles of its anticlockwise twin."""
    start, end = np.array([(edge.start_angle, edge.end_angle) for edge in edges], np.float64).T
    if isinstance(edges[0], ArcEdge):
        half_axes = circle_axes(np.array([edge.radius for edge in edges], np.float64))
    else:
        major = as_array([edge.major_axis for edge in edges])
        ratio = np.array([edge.ratio for edge in edges], np.float64)
        half_axes = ellipse_half_axes(major, ratio, np.array([UP]))
        start, end = ellipse_edge_params(start, end, ratio)
    paths = conic_arcs(as_array([edge.center for edge in edges]), half_axes, start, end)
    return one_each(paths.reversed(np.array([not edge.ccw for edge in edges])))


def spline_edge_nurbs(edge: SplineEdge) -> Nurbs | None:
    frame = as_array(edge.control_points), edge.weights, edge.knot_values, edge.degree
    tangents, is_closed = (edge.start_tangent, edge.end_tangent), bool(edge.periodic)
    return controlled(*frame, is_closed) or fitted(as_array(edge.fit_points), tangents, is_closed)


_EDGE_DRAWERS: dict[type, Callable[[Sequence[Any]], EntityPaths]] = {
    PolylinePath: polyline_loops,
    LineEdge: _line_edges,
    ArcEdge: _conic_edges,
    EllipseEdge: _conic_edges,
    SplineEdge: lambda edges: spline_curves(list(map(spline_edge_nurbs, edges))),
}


def _run_backwards(edges: Paths, loop: Integers) -> Flags:
    """Some programs write an edge against the direction of its loop."""
    backwards = np.zeros(len(edges), bool)
    starts, ends = edges.starts, edges.ends
    gaps, others = (np.linalg.norm(ends[:-1] - part[1:], axis=1) for part in (starts, ends))
    others = np.minimum(others, np.linalg.norm(starts[:-1] - starts[1:], axis=1))
    others = np.minimum(others, np.linalg.norm(starts[:-1] - ends[1:], axis=1))
    for suspect in np.unique(loop[1:][(loop[1:] == loop[:-1]) & (others < gaps)]):
        members = slice(*np.searchsorted(loop, (suspect, suspect + 1)))
        pairs = list(zip(starts[members].tolist(), ends[members].tolist(), strict=True))
        backwards[members] = min(_followed(pairs, first) for first in (False, True))[1]
    return backwards


def _followed(ends: list[tuple[Any, Any]], first_is_turned: bool) -> tuple[float, list[bool]]:
    """Enter each edge by its nearer end. Return the gaps' sum, and which edges were turned."""
    turned, total = [first_is_turned], 0.0
    here = ends[0][not first_is_turned]
    for pair in ends[1:]:
        gap, is_turned = min((math.dist(here, pair[end]), end) for end in (False, True))
        total, here = total + gap, pair[not is_turned]
        turned.append(is_turned)
    return total + math.dist(here, ends[0][first_is_turned]), turned
