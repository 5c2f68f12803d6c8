"""LWPOLYLINE, POLYLINE in all its forms, and MESH."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT

from ...entity.frames import spec_of
from ...entity.storage.access import Entity, attributes, column, elevation_z
from ...entity.storage.lists import MESH_VERTICES
from ...entity.storage.polylines import located_vertices, lwpolyline_tables, vertex_locations
from ...maths.arrays import Floats, owners_of
from ...maths.curves.paths import polylines
from .entity_paths import EntityPaths, chains, in_order
from .face_edges import polyface_faces


def light_polylines(entities: Sequence[Entity]) -> EntityPaths:
    rows, counts = lwpolyline_tables(entities)
    points = rows[:, :3].copy()
    points[:, 2] = np.repeat(column(entities, "elevation", 0), counts)
    return chains(points, counts, column(entities, "flags", 0) % 2 == 1, rows[:, 4])


def curve_vertices(polyline: Entity) -> list[Entity]:
    """Return the vertices that a POLYLINE passes through: not the frame of a smoothed one."""
    return [
        vertex
        for vertex in located_vertices(polyline)
        if not attributes(vertex).get("flags", 0) & VTX_SPLINE_FRAME_CONTROL_POINT
    ]


def heavy_polylines(entities: Sequence[Entity]) -> EntityPaths:
    is_mesh = [each.is_poly_face_mesh or each.is_polygon_mesh for each in entities]
    lists = [
        [] if mesh else curve_vertices(each) for each, mesh in zip(entities, is_mesh, strict=True)
    ]
    vertices, counts = list(chain.from_iterable(lists)), np.array(list(map(len, lists)))
    points, bulges = vertex_locations(vertices), None
    if spec_of(entities[0]).planar:
        heights = np.repeat(list(map(elevation_z, entities)), counts)
        points[:, 2] = np.where(heights != 0, heights, points[:, 2])
        bulges = column(vertices, "bulge", 0)
    lines = chains(points, counts, column(entities, "flags", 0) % 2 == 1, bulges)
    faces = (_faces(i, *_mesh_of(entities[i])) for i in np.flatnonzero(is_mesh).tolist())
    return in_order([lines, *faces])


def meshes(entities: Sequence[Entity]) -> EntityPaths:
    return in_order(
        [_faces(i, MESH_VERTICES.read(e), list(e.faces)) for i, e in enumerate(entities)]
    )


def _faces(owner: int, points: Floats, faces: Sequence[Sequence[int]]) -> EntityPaths:
    """A mesh that names a vertex which it lacks is not drawn at all, and so gets reported."""
    corners = np.fromiter(chain.from_iterable(faces), np.intp)
    counts = np.array([len(face) for face in faces if len(face)], np.intp)
    if not ((corners >= 0) & (corners < len(points))).all():
        corners = counts = corners[:0]
    is_new = np.ones(len(corners), bool)  # a triangle may repeat a corner
    is_new[1:] = (np.diff(corners) != 0) | (np.diff(owners_of(counts)) != 0)
    counts = np.bincount(owners_of(counts)[is_new], minlength=len(counts))
    return EntityPaths(
        np.full(len(counts), owner), polylines(points[corners[is_new]], counts, True)
    )


def _mesh_of(polyline: Entity) -> tuple[Floats, list[list[int]]]:
    if polyline.is_polygon_mesh:
        points = vertex_locations(curve_vertices(polyline))
        return points, list(_grid_faces(polyline, len(points)))
    faces = [[abs(corner) - 1 for corner in face] for face in polyface_faces(polyline)]
    return vertex_locations(located_vertices(polyline)), faces


def _grid_faces(mesh: Entity, count: int) -> Iterator[list[int]]:
    values = mesh.dxf
    rows, columns = values.m_count, values.n_count
    if count < len(located_vertices(mesh)):  # smoothed: the counts are those of its frame
        rows, columns = values.m_smooth_density, values.n_smooth_density
    if rows * columns != count or min(rows, columns) < 1:
        return
    for row in range(rows - (not mesh.is_m_closed)):
        for place in range(columns - (not mesh.is_n_closed)):
            steps = ((0, 0), (0, 1), (1, 1), (1, 0))
            yield [(row + down) % rows * columns + (place + on) % columns for down, on in steps]
