"""Finds a modelspace that is one flat part, standing or sloping.

Its curves are sampled through their blocks, and a plane is sought that holds all the points.
That costs as much as the rest of an audit, so two quick tests come first: `has_heights` rules
out a drawing without any z, and a look at the first few entities rules out most others.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.math import NULLVEC, Vec3

from ..blocks.inserts import base_point
from ..curves.planarity import (
    ANNOTATION,
    FLATNESS,
    GEOMETRY,
    SavedUCS,
    find_plane,
    is_one_line,
    saved_ucs,
    world_extrusions,
)
from ..curves.scene import Scene
from ..entity.frames import TABLE, spec_of
from ..entity.info import disagree
from ..entity.specs import Role
from ..entity.storage.access import attributes
from ..errors import LimitError
from ..maths.arrays import Floats
from ..maths.planes import NOISE_LIMIT

#: So many entities nearly always settle it, so that a large drawing costs no more than a small one.
_FIRST_LOOK = 24
#: The first entities span less than the whole part, so they are held to a looser flatness.
_FIRST_LOOK_FLATNESS = 10 * FLATNESS
#: A drawing whose blocks expand to more is not searched.
_MAX_POINTS = 2_000_000
#: Enough points on a curved segment to show its plane.
_STEPS_PER_SEGMENT = 4

#: By type. A spline's tangents, or an ellipse's axis, can take it out of the level of its points.
_DIRECTIONS = {
    name: directions
    for name in GEOMETRY & set(TABLE)
    if (directions := [each.name for each in TABLE[name].fields if each.role is Role.DIRECTION])
}


def has_heights(doc: Drawing, entities: Iterable[DXFEntity], points: Floats) -> bool:
    """Tell whether anything has a z: a point, a direction or a block's base point.

    `entities` are all those of the drawing, and `points` their `(n, 3)` world points.
    """
    if points[:, 2].any():
        return True
    if any(base_point(block)[0, 2] for block in doc.blocks):
        return True
    return any(
        Vec3(attributes(entity).get(name, NULLVEC)).z
        for entity in entities
        if entity.DXFTYPE in _DIRECTIONS
        for name in _DIRECTIONS[entity.DXFTYPE]
    )


def side_plane(doc: Drawing) -> Floats | None:
    """Return the normal of the one plane that all geometry lies in, unless that is horizontal."""
    modelspace = doc.modelspace()
    geometry = (entity for entity in modelspace if entity.DXFTYPE not in ANNOTATION)
    try:
        if _search(islice(geometry, _FIRST_LOOK), _FIRST_LOOK_FLATNESS, ucs=None).is_ruled_out:
            return None
        return _search(modelspace, FLATNESS, saved_ucs(modelspace)).normal
    except LimitError:
        return None


class _PlaneSearch(NamedTuple):
    """What some entities say about a side plane."""

    #: The normal of their own side plane, if they have one.
    normal: Floats | None = None
    #: Whether no drawing that includes them is reported as having one.
    is_ruled_out: bool = False


_UNDECIDED = _PlaneSearch()
_RULED_OUT = _PlaneSearch(is_ruled_out=True)


def _search(entities: Iterable[DXFEntity], flatness: float, ucs: SavedUCS | None) -> _PlaneSearch:
    """Seek the plane of some entities. `flatness` is the tolerance, as a fraction of their size.

    The saved `ucs` helps to choose the side from which the plane is seen.
    """
    scene = Scene(entities, _MAX_POINTS, pictures=False)
    types = [entity.DXFTYPE for entity in scene.tree.entities]
    if not set(types) <= GEOMETRY | ANNOTATION:  # a solid may lie anywhere
        return _RULED_OUT
    is_geometry = np.array([name in GEOMETRY for name in types], bool)
    curves = np.flatnonzero(is_geometry[scene.sources.entities])
    if not len(curves):
        return _UNDECIDED

    paths = scene.exact().take(curves)
    points = paths.sampled(paths.even_steps(_STEPS_PER_SEGMENT)).points
    size = float(np.ptp(points, axis=0).max())
    tolerance = flatness * size
    if is_one_line(points, tolerance):
        return _UNDECIDED
    is_level = np.ptp(points[:, 2]) <= 2 * tolerance
    if is_level:
        return _RULED_OUT

    facing = find_plane(points, world_extrusions(scene, curves), tolerance, ucs)
    if facing is None or np.hypot(*facing.normal[:2]) <= NOISE_LIMIT:
        return _RULED_OUT
    if any(_is_off_plane(entity) for entity in scene.tree.entities):  # `off-plane` says so
        return _RULED_OUT
    return _PlaneSearch(facing.normal)


def _is_off_plane(entity: DXFEntity) -> bool:
    """Tell whether an entity is geometry that should be flat, but states different heights."""
    return entity.DXFTYPE in GEOMETRY and disagree(spec_of(entity).stated_heights(entity))
