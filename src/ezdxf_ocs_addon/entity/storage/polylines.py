"""LWPOLYLINE, POLYLINE and VERTEX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from ezdxf.lldxf.const import (
    VTX_3D_POLYFACE_MESH_VERTEX,
    VTX_3D_POLYGON_MESH_VERTEX,
    VTX_CURVE_FIT_TANGENT,
)
from ezdxf.math import NULLVEC, Vec3

from ...errors import GeometryError
from ...maths.arrays import Floats, Integers
from ..parents import parent_of
from .access import (
    Entity,
    Storage,
    as_array,
    as_vectors,
    at_height,
    attributes,
    common_height,
    elevation_z,
    require_count,
    require_height,
    rounding_error,
)

# LWPOLYLINE: a packed array of x, y, start width, end width, bulge


def lwpolyline_elevation(entity: Entity) -> float:
    return float(attributes(entity).get("elevation", 0.0))


def lwpolyline_rows(entity: Entity) -> Floats:
    rows: Floats = entity.lwpoints.values.reshape(-1, 5)  # emptied, it has shape (0,)
    return rows


def lwpolyline_tables(entities: Sequence[Entity]) -> tuple[Floats, Integers]:
    """Return the rows of all, and how many each has."""
    tables = [entity.lwpoints.values for entity in entities]
    counts = np.fromiter(map(len, tables), np.intp, len(tables))
    if not counts.all():
        tables = [lwpolyline_rows(entity) for entity in entities]
    return np.concatenate(tables), counts


def _read_lwpolylines(entities: Sequence[Entity]) -> tuple[Floats, Integers]:
    rows, counts = lwpolyline_tables(entities)
    points = rows[:, :3]
    points[:, 2] = np.repeat(list(map(lwpolyline_elevation, entities)), counts)
    return points, counts


def _read_lwpolyline(entity: Entity) -> Floats:
    points = lwpolyline_rows(entity)[:, :3].copy()
    points[:, 2] = lwpolyline_elevation(entity)
    return points


def _first_of_lwpolyline(entity: Entity) -> Vec3 | None:
    rows = entity.lwpoints.values
    return Vec3(rows.item(0), rows.item(1), lwpolyline_elevation(entity)) if len(rows) else None


def _write_lwpolyline(entity: Entity, points: Floats) -> None:
    height = common_height(points, lwpolyline_elevation(entity))
    rows = np.zeros((len(points), 5))
    rows[:, :2] = points[:, :2]
    if (widths_and_bulges := lwpolyline_rows(entity)[:, 2:]).any():
        require_count(points, len(widths_and_bulges), "each has its own widths and bulge")
        rows[:, 2:] = widths_and_bulges
    entity.lwpoints.values = rows
    entity.dxf.elevation = height


LWPOLYLINE_VERTICES = Storage(
    _read_lwpolyline,
    _write_lwpolyline,
    read_many=_read_lwpolylines,
    read_first=_first_of_lwpolyline,
)


# POLYLINE and VERTEX


def is_face_record(vertex_flags: int) -> bool:
    """Tell whether a VERTEX lists the corners of a polyface's face, and is no point."""
    both = VTX_3D_POLYFACE_MESH_VERTEX | VTX_3D_POLYGON_MESH_VERTEX
    return vertex_flags & both == VTX_3D_POLYFACE_MESH_VERTEX


def located_vertices(polyline: Entity) -> list[Entity]:
    living = [vertex for vertex in polyline.vertices if vertex.is_alive]
    if not polyline.is_poly_face_mesh:
        return living
    return [vertex for vertex in living if not is_face_record(vertex.dxf.flags)]


def stated_tangent(vertex: Entity) -> float | None:
    """Return a curve-fit tangent in degrees. Where the flag announces one, 0 may go unwritten."""
    default = 0.0 if vertex.dxf.flags & VTX_CURVE_FIT_TANGENT else None
    tangent: float | None = attributes(vertex).get("tangent", default)
    return tangent


def widths_of(polyline: Entity) -> Floats:
    """Return the start and end width at each vertex of an LWPOLYLINE or POLYLINE."""
    values = polyline.dxf
    if polyline.DXFTYPE == "LWPOLYLINE":
        rows = lwpolyline_rows(polyline)[:, 2:4]
        return np.where(rows.any(axis=1, keepdims=True), rows, values.const_width)
    start, end = values.default_start_width, values.default_end_width
    own = map(attributes, located_vertices(polyline))
    widths = [(each.get("start_width", start), each.get("end_width", end)) for each in own]
    return np.array(widths, np.float64).reshape(-1, 2)


def vertex_locations(vertices: Iterable[Entity]) -> Floats:
    return as_array([attributes(vertex).get("location", NULLVEC) for vertex in vertices])


def _on_plane_of(polyline: Entity, points: Floats) -> Floats:
    """A 2D polyline's non-zero elevation wins; otherwise each vertex keeps its z."""
    if polyline is not None and (height := elevation_z(polyline)):
        points[:, 2] = height
    return points


def _read_polyline_3d(polyline: Entity) -> Floats:
    return vertex_locations(located_vertices(polyline))


def _read_polyline_2d(polyline: Entity) -> Floats:
    return _on_plane_of(polyline, _read_polyline_3d(polyline))


def _is_flat(polyline: Entity) -> bool:
    points = _read_polyline_2d(polyline)
    return len(points) == 0 or bool(np.ptp(points[:, 2]) <= rounding_error(points))


def polyline_heights(polyline: Entity) -> list[float]:
    """Return every height that a 2D polyline states. Under an elevation, z = 0 states none."""
    heights: list[float] = _read_polyline_3d(polyline)[:, 2].tolist()
    elevation = elevation_z(polyline)
    return [elevation, *filter(None, heights)] if elevation or not heights else heights


def _write_polyline_3d(polyline: Entity, points: Floats) -> None:
    vertices = located_vertices(polyline)
    require_count(points, len(vertices), "each is a VERTEX with data of its own")
    for vertex, point in zip(vertices, as_vectors(points), strict=True):
        vertex.dxf.location = point


def _write_polyline_2d(polyline: Entity, points: Floats) -> None:
    if not _is_flat(polyline):  # already off its plane: each vertex keeps its z
        _write_polyline_3d(polyline, points)
        return
    height = common_height(points, elevation_z(polyline))
    _write_polyline_3d(polyline, at_height(points, height))
    polyline.dxf.elevation = (0, 0, height)


def _read_vertex_2d(vertex: Entity) -> Floats:
    return _on_plane_of(parent_of(vertex), vertex_locations([vertex]))


def _write_vertex_2d(vertex: Entity, points: Floats) -> None:
    height = float(_read_vertex_2d(vertex)[0, 2])
    try:
        require_height(points, height)
        points = at_height(points, height)
    except GeometryError:
        if (parent := parent_of(vertex)) is not None and _is_flat(parent):
            raise
    vertex.dxf.location = as_vectors(points)[0]


POLYLINE_3D_VERTICES = Storage(_read_polyline_3d, _write_polyline_3d)
POLYLINE_2D_VERTICES = Storage(_read_polyline_2d, _write_polyline_2d)
VERTEX_2D_LOCATION = Storage(_read_vertex_2d, _write_vertex_2d, is_list=False)
