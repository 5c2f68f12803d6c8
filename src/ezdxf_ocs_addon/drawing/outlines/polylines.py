"""The drawers of LWPOLYLINE, POLYLINE in all its forms, and MESH.

A polyline draws one path. A mesh draws a closed path round each of its faces.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from ezdxf.entities import LWPolyline, Mesh, Polyline
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT

from ...entity.frames import spec_of
from ...entity.storage.access import attributes, column, elevation_z
from ...entity.storage.other_types import MESH_VERTICES
from ...entity.storage.polylines import located_vertices, lwpolyline_tables, vertex_locations
from ...maths.arrays import Floats, owners_of
from ...maths.curves.paths import polylines
from .entity_paths import EntityPaths, chains, in_order
from .face_edges import polyface_faces
from .simple import flagged_as_closed

#: The corners of a cell of a polygon mesh, in order, as steps of row and column from the first.
_CELL_CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))


def light_polylines(entities: Sequence[LWPolyline]) -> EntityPaths:
    """Return the path of each LWPOLYLINE that has vertices, without its widths."""
    rows, counts = lwpolyline_tables(entities)
    points = rows[:, :3].copy()
    points[:, 2] = column(entities, "elevation", 0).repeat(counts)
    return chains(points, counts, flagged_as_closed(entities), bulges=rows[:, 4])


def curve_vertices(polyline: Polyline) -> list[DXFVertex]:
    """Return the vertices that a POLYLINE passes through: not the frame of a smoothed one."""
    return [
        vertex
        for vertex in located_vertices(polyline)
        if not attributes(vertex).get("flags", 0) & VTX_SPLINE_FRAME_CONTROL_POINT
    ]


def heavy_polylines(entities: Sequence[Polyline]) -> EntityPaths:
    """Return the paths of POLYLINEs. Either all of them are 2D polylines, or none is."""
    mesh_parts = []
    vertex_lists: list[list[DXFVertex]] = []
    for owner, polyline in enumerate(entities):
        if polyline.is_poly_face_mesh or polyline.is_polygon_mesh:
            mesh_parts.append(_face_outlines(owner, *_points_and_faces(polyline)))
            vertex_lists.append([])
        else:
            vertex_lists.append(curve_vertices(polyline))

    vertices = list(chain.from_iterable(vertex_lists))
    counts = np.array(list(map(len, vertex_lists)))
    points = vertex_locations(vertices)
    bulges = None
    if spec_of(entities[0]).planar:  # an elevation other than 0 overrides the vertices' z
        elevations = np.repeat(list(map(elevation_z, entities)), counts)
        points[:, 2] = np.where(elevations != 0, elevations, points[:, 2])
        bulges = column(vertices, "bulge", 0)
    lines = chains(points, counts, flagged_as_closed(entities), bulges)
    return in_order([lines, *mesh_parts])


def meshes(entities: Sequence[Mesh]) -> EntityPaths:
    """Return the faces of each MESH as they are stored, without subdivision."""
    parts = [
        _face_outlines(owner, MESH_VERTICES.read(mesh), list(mesh.faces))
        for owner, mesh in enumerate(entities)
    ]
    return in_order(parts)


def _face_outlines(owner: int, points: Floats, faces: Sequence[Sequence[int]]) -> EntityPaths:
    """Return a closed path for each face of one mesh. A face lists indices into `points`.

    A mesh that names a vertex which it lacks is not drawn at all, and so gets reported.
    """
    corners = np.fromiter(chain.from_iterable(faces), np.intp)
    if not ((corners >= 0) & (corners < len(points))).all():
        return in_order([])
    counts = np.array([len(face) for face in faces if len(face)], np.intp)
    face_of_corner = owners_of(counts)

    is_new = np.ones(len(corners), bool)  # a triangle may repeat a corner
    is_new[1:] = (np.diff(corners) != 0) | (np.diff(face_of_corner) != 0)
    counts = np.bincount(face_of_corner[is_new], minlength=len(counts))
    paths = polylines(points[corners[is_new]], counts, closed=True)
    return EntityPaths(np.full(len(counts), owner), paths)


def _points_and_faces(mesh: Polyline) -> tuple[Floats, list[list[int]]]:
    """Return the points of a polygon or polyface mesh, and its faces as indices into them."""
    if mesh.is_polygon_mesh:
        points = vertex_locations(curve_vertices(mesh))
        return points, list(_grid_faces(mesh, len(points)))
    faces = [[abs(number) - 1 for number in face] for face in polyface_faces(mesh)]
    return vertex_locations(located_vertices(mesh)), faces


def _grid_faces(mesh: Polyline, point_count: int) -> Iterator[list[int]]:
    """Yield the cells of a polygon mesh, whose points form a grid, row by row.

    There are none if the grid's stated size does not match the number of points.
    """
    is_smoothed = point_count < len(located_vertices(mesh))  # its counts are then its frame's
    rows = mesh.dxf.m_smooth_density if is_smoothed else mesh.dxf.m_count
    columns = mesh.dxf.n_smooth_density if is_smoothed else mesh.dxf.n_count
    if rows * columns != point_count or min(rows, columns) < 1:
        return
    # A closed mesh also has cells from its last row or column back to its first.
    cell_rows = rows if mesh.is_m_closed else rows - 1
    cell_columns = columns if mesh.is_n_closed else columns - 1
    for m in range(cell_rows):
        for n in range(cell_columns):
            yield [
                (m + m_step) % rows * columns + (n + n_step) % columns
                for m_step, n_step in _CELL_CORNERS
            ]
