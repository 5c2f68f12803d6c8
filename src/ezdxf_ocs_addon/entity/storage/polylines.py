"""The vertices of LWPOLYLINE and POLYLINE, and the location of a single VERTEX.

An LWPOLYLINE holds one array with a row for each vertex, and one elevation for all of them.

A POLYLINE holds VERTEX entities, and has four forms. The 3D polyline, the polygon mesh and the
polyface mesh are stored in the WCS. The 2D polyline is stored in its OCS, and states its height
twice: as its elevation, and as the z of each vertex. An elevation other than 0 wins. Otherwise
each vertex keeps its own z, even where that takes it off the plane.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from ezdxf.entities import DXFEntity, LWPolyline, Polyline
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.const import (
    VTX_3D_POLYFACE_MESH_VERTEX,
    VTX_3D_POLYGON_MESH_VERTEX,
    VTX_CURVE_FIT_TANGENT,
)
from ezdxf.math import NULLVEC, Vec3

from ...errors import GeometryError
from ...maths.arrays import Floats, Integers
from ...support.notes import NoteKind
from ..parents import parent_of
from .access import (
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

# Why the number of vertices cannot change.
_HAS_WIDTHS_OR_BULGES = NoteKind("each has its own widths and bulge")
_HAS_VERTEX_ENTITIES = NoteKind("each is a VERTEX with data of its own")


# LWPOLYLINE


def lwpolyline_elevation(polyline: DXFEntity) -> float:
    """Return the OCS height of all vertices of an LWPOLYLINE."""
    return float(attributes(polyline).get("elevation", 0.0))


def lwpolyline_rows(polyline: LWPolyline) -> Floats:
    """Return x, y, start width, end width and bulge of each vertex, `(n, 5)`. It is no copy."""
    rows: Floats = polyline.lwpoints.values.reshape(-1, 5)  # emptied, it has shape (0,)
    return rows


def lwpolyline_tables(polylines: Sequence[LWPolyline]) -> tuple[Floats, Integers]:
    """Return the `lwpolyline_rows` of all, end to end in a new array, and how many each has."""
    tables = [polyline.lwpoints.values for polyline in polylines]
    counts = np.fromiter(map(len, tables), np.intp, len(tables))
    if not counts.all():  # an empty one has to be reshaped before it can be joined
        tables = [lwpolyline_rows(polyline) for polyline in polylines]
    return np.concatenate(tables), counts


def _read_lwpolyline(polyline: LWPolyline) -> Floats:
    points = lwpolyline_rows(polyline)[:, :3].copy()
    points[:, 2] = lwpolyline_elevation(polyline)
    return points


def _read_lwpolylines(polylines: Sequence[LWPolyline]) -> tuple[Floats, Integers]:
    rows, counts = lwpolyline_tables(polylines)
    elevations = list(map(lwpolyline_elevation, polylines))
    points = rows[:, :3]
    points[:, 2] = np.repeat(elevations, counts)
    return points, counts


def _read_first_of_lwpolyline(polyline: LWPolyline) -> Vec3 | None:
    rows = polyline.lwpoints.values
    if not len(rows):
        return None
    return Vec3(rows.item(0), rows.item(1), lwpolyline_elevation(polyline))


def _write_lwpolyline(polyline: LWPolyline, points: Floats) -> None:
    """Replace the vertices. Their number can change only if none has a width or a bulge."""
    height = common_height(points, lwpolyline_elevation(polyline))
    rows = np.zeros((len(points), 5))
    rows[:, :2] = points[:, :2]
    widths_and_bulges = lwpolyline_rows(polyline)[:, 2:]
    if widths_and_bulges.any():
        require_count(points, len(widths_and_bulges), _HAS_WIDTHS_OR_BULGES)
        rows[:, 2:] = widths_and_bulges
    polyline.lwpoints.values = rows
    polyline.dxf.elevation = height


LWPOLYLINE_VERTICES = Storage(
    _read_lwpolyline,
    _write_lwpolyline,
    read_many=_read_lwpolylines,
    read_first=_read_first_of_lwpolyline,
)


# What the vertices of a polyline state


def is_face_record(vertex_flags: int) -> bool:
    """Tell whether a VERTEX of a polyface mesh lists the corners of a face, and is no point.

    The mesh's points have both of the mesh flags, and its faces have only one.
    """
    mesh_flags = VTX_3D_POLYFACE_MESH_VERTEX | VTX_3D_POLYGON_MESH_VERTEX
    return vertex_flags & mesh_flags == VTX_3D_POLYFACE_MESH_VERTEX


def located_vertices(polyline: Polyline) -> list[DXFVertex]:
    """Return the vertices that are points: neither deleted ones, nor a mesh's face records."""
    living = [vertex for vertex in polyline.vertices if vertex.is_alive]
    if not polyline.is_poly_face_mesh:
        return living
    return [vertex for vertex in living if not is_face_record(vertex.dxf.flags)]


def vertex_locations(vertices: Iterable[DXFEntity]) -> Floats:
    """Return the locations as stored, `(n, 3)`, without regard to their polyline's elevation."""
    return as_array([attributes(vertex).get("location", NULLVEC) for vertex in vertices])


def stated_tangent(vertex: DXFEntity) -> float | None:
    """Return the curve-fit tangent of a VERTEX in degrees, or None if it has none.

    Where the flag announces a tangent, an angle of 0 may go unwritten.
    """
    default = 0.0 if vertex.dxf.flags & VTX_CURVE_FIT_TANGENT else None
    tangent: float | None = attributes(vertex).get("tangent", default)
    return tangent


def widths_of(polyline: LWPolyline | Polyline) -> Floats:
    """Return the start and end width of the segment that begins at each vertex, `(n, 2)`.

    A vertex that states no width takes the polyline's.
    """
    if isinstance(polyline, LWPolyline):
        own_widths = lwpolyline_rows(polyline)[:, 2:4]
        has_own = own_widths.any(axis=1, keepdims=True)
        return np.where(has_own, own_widths, polyline.dxf.const_width)
    default_start = polyline.dxf.default_start_width
    default_end = polyline.dxf.default_end_width
    widths = [
        (stated.get("start_width", default_start), stated.get("end_width", default_end))
        for stated in map(attributes, located_vertices(polyline))
    ]
    return np.array(widths, np.float64).reshape(-1, 2)


def polyline_heights(polyline: DXFEntity) -> list[float]:
    """Return every height that a 2D POLYLINE states, its elevation first.

    An elevation of 0 leaves the height to the vertices, if there are any. Under any other
    elevation, a vertex with z = 0 states no height.
    """
    assert isinstance(polyline, Polyline)
    vertex_heights: list[float] = _read_polyline_3d(polyline)[:, 2].tolist()
    elevation = elevation_z(polyline)
    if vertex_heights and not elevation:
        return vertex_heights
    return [elevation, *(height for height in vertex_heights if height)]


# POLYLINE


def _read_polyline_3d(polyline: Polyline) -> Floats:
    return vertex_locations(located_vertices(polyline))


def _write_polyline_3d(polyline: Polyline, points: Floats) -> None:
    vertices = located_vertices(polyline)
    require_count(points, len(vertices), _HAS_VERTEX_ENTITIES)
    for vertex, point in zip(vertices, as_vectors(points), strict=True):
        vertex.dxf.location = point


def _read_polyline_2d(polyline: Polyline) -> Floats:
    points = _read_polyline_3d(polyline)
    _apply_elevation(polyline, points)
    return points


def _write_polyline_2d(polyline: Polyline, points: Floats) -> None:
    """Replace the vertices. A flat polyline stays flat, though it may move to a parallel plane."""
    if not _is_flat(polyline):  # already off its plane: each vertex keeps its z
        _write_polyline_3d(polyline, points)
        return
    height = common_height(points, elevation_z(polyline))
    _write_polyline_3d(polyline, at_height(points, height))
    polyline.dxf.elevation = (0, 0, height)


def _apply_elevation(polyline: Polyline, points: Floats) -> None:
    """Set the z of `points` to the elevation of a 2D polyline, unless that is 0."""
    if elevation := elevation_z(polyline):
        points[:, 2] = elevation


def _is_flat(polyline: Polyline) -> bool:
    """Tell whether all vertices of a 2D polyline lie at one height."""
    points = _read_polyline_2d(polyline)
    return len(points) == 0 or bool(np.ptp(points[:, 2]) <= rounding_error(points))


POLYLINE_3D_VERTICES = Storage(_read_polyline_3d, _write_polyline_3d)
POLYLINE_2D_VERTICES = Storage(_read_polyline_2d, _write_polyline_2d)


# One VERTEX of a 2D POLYLINE


def _read_vertex_2d(vertex: DXFVertex) -> Floats:
    points = vertex_locations([vertex])
    if (parent := parent_of(vertex)) is not None:
        _apply_elevation(parent, points)
    return points


def _write_vertex_2d(vertex: DXFVertex, points: Floats) -> None:
    """Move a vertex. It can change its height only if it belongs to no flat polyline."""
    height = float(_read_vertex_2d(vertex)[0, 2])
    try:
        require_height(points, height)
    except GeometryError:
        # Asked only here, as it takes a pass over all the vertices.
        if (parent := parent_of(vertex)) is not None and _is_flat(parent):
            raise
    else:
        points = at_height(points, height)
    vertex.dxf.location = as_vectors(points)[0]


VERTEX_2D_LOCATION = Storage(_read_vertex_2d, _write_vertex_2d, is_list=False)
