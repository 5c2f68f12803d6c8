"""The boundary points of HATCH and MPOLYGON, and the seed points of HATCH.

All are stored as 2D points of the OCS, at the entity's elevation. The boundary's points are the
vertices of polyline paths, the ends of line edges, the centres of arc and ellipse edges, and the
control and fit points of spline edges.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ezdxf.entities import (
    ArcEdge,
    DXFEntity,
    EdgePath,
    EllipseEdge,
    Hatch,
    LineEdge,
    PolylinePath,
    SplineEdge,
)
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.math import Vec2

from ...maths.arrays import Floats
from ...support.notes import NoteKind
from .access import (
    Storage,
    at_height,
    attributes,
    common_height,
    elevation_z,
    require_count,
    require_height,
)

#: Why the number of boundary points cannot change.
_HAS_BOUNDARY_PATHS = NoteKind("each belongs to a boundary path")


def boundary_offset(polygon: DXFEntity) -> Floats:
    """Return the OCS point from which an MPOLYGON states its loops, `(3,)`, with z = 0.

    For a HATCH it is the origin.
    """
    offset = attributes(polygon).get("offset_vector", (0, 0))
    return at_height([offset], 0.0).reshape(3)


def _boundary_slots(polygon: DXFPolygon) -> Iterator[tuple[Any, int | str]]:
    """Yield where each point of the boundary is kept, in file order, as `container[key]`.

    That is a list and an index, or an edge's dictionary of members and a name. So reading and
    writing share one walk, and cannot disagree about the order.
    """
    for path in polygon.paths:
        if isinstance(path, PolylinePath):
            for index in range(len(path.vertices)):
                yield path.vertices, index
            continue
        assert isinstance(path, EdgePath)
        for edge in path.edges:
            if isinstance(edge, LineEdge):
                yield vars(edge), "start"
                yield vars(edge), "end"
            elif isinstance(edge, ArcEdge | EllipseEdge):
                yield vars(edge), "center"
            else:
                assert isinstance(edge, SplineEdge)
                for points in (edge.control_points, edge.fit_points):
                    for index in range(len(points)):
                        yield points, index


def _read_boundary(polygon: DXFPolygon) -> Floats:
    points = (container[key] for container, key in _boundary_slots(polygon))
    return at_height(points, elevation_z(polygon)) + boundary_offset(polygon)


def _write_boundary(polygon: DXFPolygon, points: Floats) -> None:
    """Move the boundary's points. Bulges, radii and angles stay as they are."""
    points = points - boundary_offset(polygon)
    slots = list(_boundary_slots(polygon))
    require_count(points, len(slots), _HAS_BOUNDARY_PATHS)
    height = common_height(points, elevation_z(polygon))

    with_bulges = {id(path.vertices) for path in polygon.paths if isinstance(path, PolylinePath)}
    for (container, key), (x, y, _) in zip(slots, points.tolist(), strict=True):
        if id(container) in with_bulges:
            bulge = container[key][2]
            container[key] = (x, y, bulge)
        else:
            container[key] = Vec2(x, y)
    polygon.dxf.elevation = (0, 0, height)


def _read_seeds(hatch: Hatch) -> Floats:
    return at_height(hatch.seeds, elevation_z(hatch))


def _write_seeds(hatch: Hatch, points: Floats) -> None:
    """Replace the seeds. They must lie in the plane of the boundary."""
    require_height(points, elevation_z(hatch))
    hatch.seeds = [(x, y) for x, y, _ in points.tolist()]
    hatch.dxf.n_seed_points = len(points)


BOUNDARY_VERTICES = Storage(_read_boundary, _write_boundary)
SEEDS = Storage(_read_seeds, _write_seeds)
