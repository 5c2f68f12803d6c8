"""The boundaries and seeds of HATCH and MPOLYGON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import Vec2

from ...maths.arrays import Floats
from .access import (
    Entity,
    Storage,
    at_height,
    attributes,
    common_height,
    elevation_z,
    require_count,
    require_height,
)


def _boundary_slots(polygon: Entity) -> Iterator[tuple[Any, Any]]:
    """Yield (container, key) for each point of the boundary, in file order."""
    for path in polygon.paths:
        if isinstance(path, PolylinePath):
            yield from ((path.vertices, index) for index in range(len(path.vertices)))
            continue
        for edge in path.edges:
            if isinstance(edge, LineEdge):
                yield from ((vars(edge), "start"), (vars(edge), "end"))
            elif isinstance(edge, ArcEdge | EllipseEdge):
                yield vars(edge), "center"
            else:
                for points in (edge.control_points, edge.fit_points):
                    yield from ((points, index) for index in range(len(points)))


def boundary_offset(polygon: Entity) -> Floats:
    """An MPOLYGON states its loops from this point of its plane."""
    return at_height([attributes(polygon).get("offset_vector", (0, 0))], 0.0).reshape(3)


def _read_boundary(polygon: Entity) -> Floats:
    points = (container[key] for container, key in _boundary_slots(polygon))
    return at_height(points, elevation_z(polygon)) + boundary_offset(polygon)


def _write_boundary(polygon: Entity, points: Floats) -> None:
    points = points - boundary_offset(polygon)
    slots = list(_boundary_slots(polygon))
    require_count(points, len(slots), "each belongs to a boundary path")
    height = common_height(points, elevation_z(polygon))
    with_bulges = {id(path.vertices) for path in polygon.paths if isinstance(path, PolylinePath)}
    for (container, key), (x, y, _) in zip(slots, points.tolist(), strict=True):
        container[key] = (x, y, container[key][2]) if id(container) in with_bulges else Vec2(x, y)
    polygon.dxf.elevation = (0, 0, height)


def _write_seeds(hatch: Entity, points: Floats) -> None:
    require_height(points, elevation_z(hatch))
    hatch.seeds = [(x, y) for x, y, _ in points.tolist()]
    hatch.dxf.n_seed_points = len(points)


BOUNDARY_VERTICES = Storage(_read_boundary, _write_boundary)
SEEDS = Storage(lambda hatch: at_height(hatch.seeds, elevation_z(hatch)), _write_seeds)
