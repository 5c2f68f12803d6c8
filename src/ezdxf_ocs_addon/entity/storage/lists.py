"""The plain lists of points of SPLINE, MESH and LEADER."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...errors import GeometryError
from ...maths.arrays import Floats
from .access import Entity, Storage, as_array, as_vectors, require_count


def _packed(name: str, counted_by: Callable[[Entity], object] | None = None) -> Storage:
    """A packed list of points. `counted_by` gives other data that goes by their number."""

    def read(entity: Entity) -> Floats:
        return np.array(getattr(entity, name).values, np.float64).reshape(-1, 3)

    def write(entity: Entity, points: Floats) -> None:
        if counted_by is not None and counted_by(entity):
            require_count(points, len(read(entity)), "other data of the entity goes by them")
        setattr(entity, name, points.tolist())

    return Storage(read, write)


def _write_leader(leader: Entity, points: Floats) -> None:
    if len(points) < 2:
        raise GeometryError("a leader needs two points")
    leader.set_vertices(as_vectors(points))


CONTROL_POINTS = _packed("control_points", lambda spline: len(spline.knots) + len(spline.weights))
FIT_POINTS = _packed("fit_points")
MESH_VERTICES = _packed("vertices", lambda mesh: len(mesh.faces) + len(mesh.edges))
LEADER_VERTICES = Storage(lambda leader: as_array(leader.vertices), _write_leader)
