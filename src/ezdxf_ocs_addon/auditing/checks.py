"""What the rules ask of one entity. Each check returns a message, or None for a pass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..blocks.inserts import find_block
from ..editing.flipping import obstacle
from ..entity.info import disagree
from ..entity.provenance import History
from ..entity.specs import Effect, Role, Spec
from ..entity.storage.access import Entity, attributes
from ..maths.planes import UP, Orientation, Plane
from ..support.wording import number, point
from .block_facts import BlockFacts

FACES_DOWN = "The entity faces down, and software that ignores this shows it mirrored."


@dataclass(slots=True)
class Subject:
    """An entity, with what several rules need to know of it."""

    entity: Entity
    spec: Spec
    plane: Plane
    heights: Sequence[float]
    history: History
    has_finite_points: bool
    blocks: BlockFacts


@lru_cache(maxsize=1024)
def _direction(plane: Plane) -> str:
    return point(plane.normal)


def _whereabouts(subject: Subject) -> str:
    """Say where the entity's first point is stored, and where it lies."""
    for field in subject.spec.planar or subject.spec.defining:
        if (stored := field.vector(subject.entity)) is not None:
            if not subject.spec.planar or subject.plane.normal == UP:
                return f"it lies at {point(stored.xyz)}"
            world = subject.plane.point_to_wcs(stored)
            return f"stored at {point(stored.xyz)}, lies at {point(world.xyz)}"
    return "it has no points"


def invalid_extrusion(subject: Subject) -> str | None:
    return f"extrusion {point(subject.plane.stored)} is read as +Z: {_whereabouts(subject)}"


def invalid_coordinate(subject: Subject) -> str | None:
    spec, entity = subject.spec, subject.entity
    if subject.has_finite_points and len(spec.fields) == len(spec.defining):
        return None
    for field in spec.fields:
        if field.role is Role.DEFINING:
            is_suspect = not subject.has_finite_points and field.counts(entity)
        else:  # for a single vector, NumPy would take most of the time
            vector = None if field.storage else field.vector(entity)
            is_suspect = vector is None or not math.isfinite(vector.magnitude)
        if is_suspect:
            points = field.points(entity)
            for bad in points[~np.isfinite(points).all(axis=1)]:
                return f"{field.name} holds {point(bad)}"
    return None if subject.has_finite_points else "its world coordinates overflow"


def broken_block(subject: Subject) -> str | None:
    name = attributes(subject.entity).get(str(subject.spec.block))
    if not name and subject.spec.block == "geometry":  # a picture is optional
        return None
    if (block := find_block(subject.entity, name)) is None:
        return f"block {name!r} is missing; {_whereabouts(subject)}"
    if (culprit := subject.blocks.endless(block)) is not None:
        through = "" if culprit is block else f" leads to block {culprit.name!r}, which"
        return f"block {name!r}{through} contains itself; {_whereabouts(subject)}"
    return None


def flipped(subject: Subject) -> str | None:
    return _whereabouts(subject) + ("" if subject.spec.planar else " and sweeps clockwise")


def beyond_upright(subject: Subject) -> str | None:
    reason = (
        obstacle(subject.entity, subject.plane)
        if subject.has_finite_points
        else "a point is not finite"
    )
    if reason is None:
        return None
    cause = "its extrusion is not exactly -Z" if reason.startswith("its extrusion") else reason
    return f"{FACES_DOWN} --upright leaves it, as {cause}. Redraw it in a CAD program."


def _scales(insert: Entity) -> tuple[float, float, float]:
    get = attributes(insert).get
    return get("xscale", 1.0), get("yscale", 1.0), get("zscale", 1.0)


def sheared_block(subject: Subject) -> str | None:
    scales, name = _scales(subject.entity), attributes(subject.entity).get("name")
    if abs(scales[0]) == abs(scales[1]) == abs(scales[2]):
        return None
    block = find_block(subject.entity, name)
    if block is None or not subject.blocks.is_sheared_by(block, scales):
        return None
    shear = f"scale {point(scales)} shears a turned block inside block {name!r}"
    return f"{shear}; {_whereabouts(subject)}"


def zero_scale(subject: Subject) -> str | None:
    scales, name = _scales(subject.entity), attributes(subject.entity).get("name")
    if all(scales):
        return None
    block = find_block(subject.entity, name)
    if all(scales[:2]) and (block is None or not subject.blocks.has_height(block)):
        return None  # 2D programs write a z scale of 0, and it changes nothing in a flat block
    return f"scale {point(scales)} squashes block {name!r}; {_whereabouts(subject)}"


def off_plane(subject: Subject) -> str | None:
    heights = subject.heights
    if not disagree(heights):
        return None
    span = f"{number(min(heights))} to {number(max(heights))}"
    return f"it should be flat, but its heights run from {span}; {_whereabouts(subject)}"


def axis_threshold(subject: Subject) -> str | None:
    plane = subject.plane
    return (
        f"extrusion {point(plane.normal)} is so near the limit of 1/64 that rounding would turn "
        f"its axes; {_whereabouts(subject)}"
    )


def legacy_elevation(subject: Subject) -> str | None:
    if subject.history.elevation is None:
        return None
    return f"height {number(subject.history.elevation)} is in group 38; {_whereabouts(subject)}"


def tilted(subject: Subject) -> str | None:
    return f"extrusion {_direction(subject.plane)}: {_whereabouts(subject)}"


def mirrored_block(subject: Subject) -> str | None:
    values = subject.entity.dxf
    is_flipped = subject.plane.orientation is Orientation.FLIPPED
    if (values.xscale * values.yscale < 0) == is_flipped:  # two mirrors cancel
        return None
    scale = point((values.xscale, values.yscale, values.zscale))
    cause = f"scale {scale} under extrusion -Z" if is_flipped else f"scale {scale}"
    return f"{cause} mirrors block {values.name!r}; {_whereabouts(subject)}"


def unnormalized_extrusion(subject: Subject) -> str | None:
    length = math.hypot(*subject.plane.stored)
    return f"extrusion {point(subject.plane.stored)} has length {number(length)}"


def extrusion_noise(subject: Subject) -> str | None:
    return f"extrusion {point(subject.plane.stored)} is not quite vertical; {_whereabouts(subject)}"


def harmless_extrusion(subject: Subject) -> str | None:
    if subject.spec.effect is Effect.PLACE:
        return None
    return "The extrusion does not place this entity's points, so they are right as they are."


def unknown_entity(subject: Subject) -> str | None:
    return f"where a {subject.entity.DXFTYPE} stores its points is not known, so it was not checked"
