"""The edges that a 3DFACE or a polyface mesh shows. The hidden ones only divide a larger face.

A face is given here as a polyface mesh states it: a list of corner numbers. These count from 1,
and are negative where the edge that starts at the corner is hidden. So [1, -2, 3, 4] lacks its
edge from corner 2 to corner 3, and shows as the open path 3, 4, 1, 2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity, Face3d, Polyline

from ...entity.storage.access import attributes
from ...entity.storage.polylines import is_face_record, located_vertices, vertex_locations
from ...maths.arrays import Floats
from ...maths.curves.paths import polylines
from .entity_paths import EntityPaths, in_order
from .simple import vectors

_CORNER_NAMES = ("vtx0", "vtx1", "vtx2", "vtx3")
#: In a 3DFACE's `invisible_edges`, bit i stands for the edge that starts at corner i.
_EDGE_BITS = 0b1111


class _FaceEdge(NamedTuple):
    is_visible: bool
    start: list[float]
    end: list[float]


def polyface_faces(polyface: Polyline) -> list[list[int]]:
    """Return the faces of a polyface mesh, each as its signed corner numbers."""
    records = (attributes(vertex) for vertex in polyface.vertices if vertex.is_alive)
    return [
        [record[name] for name in _CORNER_NAMES if record.get(name)]
        for record in records
        if is_face_record(record.get("flags", 0))
    ]


def without_hidden_edges(entities: Sequence[DXFEntity], outlines: EntityPaths) -> EntityPaths:
    """Return the `outlines` of `entities`, with open paths for each face that hides an edge."""
    redrawn: list[int] = []
    owners: list[int] = []
    runs: list[list[list[float]]] = []
    closed: list[bool] = []
    for owner in np.unique(outlines.owners).tolist():
        found = _faces_if_any_edge_is_hidden(entities[owner])
        if found is None:
            continue
        redrawn.append(owner)
        for run, is_closed in _visible_runs(*found):
            owners.append(owner)
            runs.append(run)
            closed.append(is_closed)
    if not redrawn:
        return outlines

    corners = np.array([corner for run in runs for corner in run]).reshape(-1, 3)
    counts = np.array([len(run) for run in runs], np.intp)
    paths = polylines(corners, counts, np.array(closed, bool))
    visible = EntityPaths(np.array(owners, np.intp), paths)
    return in_order([outlines.without(np.array(redrawn)), visible])


def _faces_if_any_edge_is_hidden(entity: DXFEntity) -> tuple[Floats, list[list[int]]] | None:
    """Return an entity's corners, `(n, 3)`, and all its faces. None if it hides no edge."""
    if isinstance(entity, Face3d):
        if hidden_bits := attributes(entity).get("invisible_edges", 0) & _EDGE_BITS:
            face = [-(edge + 1) if hidden_bits & (1 << edge) else edge + 1 for edge in range(4)]
            corners = np.concatenate([vectors([entity], name) for name in _CORNER_NAMES])
            return corners, [face]
    elif isinstance(entity, Polyline) and entity.is_poly_face_mesh and not entity.is_polygon_mesh:
        faces = polyface_faces(entity)
        if any(number < 0 for face in faces for number in face):
            return vertex_locations(located_vertices(entity)), faces
    return None


def _visible_runs(
    corners: Floats, faces: list[list[int]]
) -> Iterator[tuple[list[list[float]], bool]]:
    """Yield the points of each unbroken run of visible edges, and whether it is a whole face."""
    points = corners.tolist()
    for face in faces:
        edges = _edges_of(face, points)
        hidden = [index for index, edge in enumerate(edges) if not edge.is_visible]
        if hidden:  # begin there, so that no run is cut in two at the first corner
            edges = edges[hidden[0] :] + edges[: hidden[0]]
        for is_visible, group in groupby(edges, key=lambda edge: edge.is_visible):
            if is_visible:
                run = list(group)
                is_whole_face = not hidden and len(run) > 2
                yield [run[0].start, *(edge.end for edge in run)], is_whole_face


def _edges_of(face: list[int], points: list[list[float]]) -> list[_FaceEdge]:
    """Return a face's edges in order, but for those of no length: a triangle repeats a corner."""
    starts = [points[abs(number) - 1] for number in face]
    ends = starts[1:] + starts[:1]
    return [
        _FaceEdge(number > 0, start, end)
        for number, start, end in zip(face, starts, ends, strict=True)
        if start != end
    ]
