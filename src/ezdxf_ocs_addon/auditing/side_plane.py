"""Finds a modelspace that is one flat part, standing or sloping."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np
from ezdxf.document import Drawing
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
from ..entity.storage.access import Entity, attributes
from ..errors import LimitError
from ..maths.arrays import Floats
from ..maths.planes import NOISE_LIMIT

#: So many entities nearly always settle it, so that a large drawing costs no more than a small one.
_FIRST_LOOK = 24
_MAX_POINTS = 2_000_000

#: A spline's tangents, or an ellipse's axis, can take it out of the level of its points.
_DIRECTIONS = {
    name: directions
    for name in GEOMETRY & set(TABLE)
    if (directions := [each.name for each in TABLE[name].fields if each.role is Role.DIRECTION])
}


def has_heights(doc: Drawing, entities: Iterable[Entity], points: Floats) -> bool:
    """Tell whether any of their points or directions, or any block's base point, has a z."""
    directions = (
        attributes(entity).get(name, NULLVEC)
        for entity in entities
        if entity.DXFTYPE in _DIRECTIONS
        for name in _DIRECTIONS[entity.DXFTYPE]
    )
    return bool(
        points[:, 2].any()
        or any(base_point(block)[0, 2] for block in doc.blocks)
        or any(Vec3(each).z for each in directions)
    )


def side_plane(doc: Drawing) -> Floats | None:
    """Return the normal of the one plane that all geometry lies in, unless that is horizontal."""
    modelspace = doc.modelspace()
    try:
        first = islice(
            (entity for entity in modelspace if entity.DXFTYPE not in ANNOTATION), _FIRST_LOOK
        )
        if _look(first, 10 * FLATNESS, None)[1]:
            return None
        return _look(modelspace, FLATNESS, saved_ucs(modelspace))[0]
    except LimitError:
        return None


def _look(
    entities: Iterable[Entity], flatness: float, ucs: SavedUCS | None
) -> tuple[Floats | None, bool]:
    """Return their side plane if they have one, and whether they rule one out."""
    scene = Scene(entities, _MAX_POINTS, pictures=False)
    types = [each.DXFTYPE for each in scene.tree.entities]
    if not set(types) <= GEOMETRY | ANNOTATION:  # a solid may lie anywhere
        return None, True
    curves = np.flatnonzero(
        np.array([name in GEOMETRY for name in types], bool)[scene.sources.entities]
    )
    if not len(curves):
        return None, False
    paths = scene.exact().take(curves)
    points = paths.sampled(paths.even_steps(4)).points
    tolerance = flatness * float(np.ptp(points, axis=0).max())
    if is_one_line(points, tolerance):
        return None, False
    is_level = np.ptp(points[:, 2]) <= 2 * tolerance
    facing = (
        None if is_level else find_plane(points, world_extrusions(scene, curves), tolerance, ucs)
    )
    if facing is None or np.hypot(*facing.normal[:2]) <= NOISE_LIMIT:
        return None, True
    flat = (each for each in scene.tree.entities if each.DXFTYPE in GEOMETRY)
    if any(disagree(spec_of(each).stated_heights(each)) for each in flat):  # `off-plane` says so
        return None, True
    return facing.normal, False
