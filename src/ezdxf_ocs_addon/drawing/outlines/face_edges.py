"""The edges that a 3DFACE or a polyface mesh shows. The hidden ones only divide a larger face."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...entity.storage.access import Entity, attributes
from ...entity.storage.polylines import is_face_record, located_vertices, vertex_locations
from ...maths.arrays import Floats
from ...maths.curves.paths import polylines
from .entity_paths import EntityPaths, in_order
from .simple import vectors

_CORNERS = ("vtx0", "vtx1", "vtx2", "vtx3")


def polyface_faces(polyface: Entity) -> list[list[int]]:
    """Corners count from 1, and are negative where the edge that starts there is hidden."""
    records = (attributes(vertex) for vertex in polyface.vertices if vertex.is_alive)
    return [
        [record[name] for name in _CORNERS if record.get(name)]
        for record in records
        if is_face_record(record.get("flags", 0))
    ]


def without_hidden_edges(entities: Sequence[Entity], drawn: EntityPaths) -> EntityPaths:
    """Draw each face that has a hidden edge as open paths along its other edges."""
    redrawn, owners, runs, closed = [], [], [], []
    for owner in np.unique(drawn.owners).tolist():
        entity = entities[owner]
        if entity.DXFTYPE in ("3DFACE", "POLYLINE") and (found := _faces_with_hidden_edges(entity)):
            redrawn.append(owner)
            points, faces = found[0].tolist(), found[1]
            for face in faces:
                for run, is_closed in _visible_runs(points, face):
                    owners.append(owner)
                    runs.append(run)
                    closed.append(is_closed)
    if not redrawn:
        return drawn
    kept = np.flatnonzero(~np.isin(drawn.owners, redrawn))
    corners = np.array([corner for run in runs for corner in run]).reshape(-1, 3)
    edges = polylines(corners, np.array(list(map(len, runs)), np.intp), np.array(closed, bool))
    return in_order(
        [
            EntityPaths(drawn.owners[kept], drawn.paths.take(kept)),
            EntityPaths(np.array(owners, np.intp), edges),
        ]
    )


def _faces_with_hidden_edges(entity: Entity) -> tuple[Floats, list[list[int]]] | None:
    """Return its corners, and its faces as a polyface mesh states them."""
    if entity.DXFTYPE == "3DFACE":
        if bits := attributes(entity).get("invisible_edges", 0) & 0b1111:
            face = [-(edge + 1) if bits >> edge & 1 else edge + 1 for edge in range(4)]
            return np.concatenate([vectors([entity], name) for name in _CORNERS]), [face]
    elif entity.is_poly_face_mesh and not entity.is_polygon_mesh:
        faces = polyface_faces(entity)
        if any(corner < 0 for face in faces for corner in face):
            return vertex_locations(located_vertices(entity)), faces
    return None


def _visible_runs(
    points: list[list[float]], face: list[int]
) -> Iterator[tuple[list[list[float]], bool]]:
    """Yield the corners of each, and whether it is the whole face."""
    corners = [points[abs(number) - 1] for number in face]
    edges = [
        (number > 0, start, end)
        for number, start, end in zip(face, corners, corners[1:] + corners[:1], strict=True)
        if start != end  # a triangle repeats a corner
    ]
    hidden = [index for index, (is_visible, _, _) in enumerate(edges) if not is_visible]
    if hidden:
        edges = edges[hidden[0] :] + edges[: hidden[0]]
    for is_visible, group in groupby(edges, key=lambda edge: edge[0]):
        if is_visible:
            run = list(group)
            yield [run[0][1], *(end for _, _, end in run)], not hidden and len(run) > 2
