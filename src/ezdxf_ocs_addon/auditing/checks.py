"""The checks that the rules make of one entity.

A check returns a note that says what it found, or None if the entity passes. It is called only
for entities within its rule's `scope` (see `rules`). Where the scope is the whole test, as for
`flipped`, the check only describes the entity.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.math import Vec3

from ..blocks.inserts import find_block
from ..dxf.codes import DIMENSIONS
from ..editing.flipping import MOVES_TOO_FAR, SHIFT_UNKNOWN, obstacle
from ..entity.info import disagree
from ..entity.provenance import History
from ..entity.specs import Effect, Field, Role, Spec
from ..entity.storage.access import attributes
from ..maths.planes import UP, Orientation, Plane, Triple
from ..support.notes import Note, NoteKind
from ..writing.empty_entities import emptiness
from .block_facts import BlockFacts

# Where an entity is. One of these is the `where` of the notes below.
LIES_AT = NoteKind("it lies at {world:point}")
STORED_AT = NoteKind("stored at {stored:point}, lies at {world:point}")
NO_POINTS = NoteKind("it has no points")

INVALID_EXTRUSION = NoteKind("extrusion {extrusion:point} is read as +Z: {where}")
INVALID_POINT = NoteKind("{name} holds {point:point}")
OVERFLOW = NoteKind("its world coordinates overflow")
MISSING_BLOCK = NoteKind("block {block!r} is missing, so {effect}; {where}")
NO_PICTURE = NoteKind("the dimension has no picture: no lines, arrows or text")
NOTHING_SHOWN = NoteKind("the entity shows nothing")
CONTAINS_ITSELF = NoteKind("block {block!r} contains itself; {where}")
LEADS_TO_CYCLE = NoteKind(
    "block {block!r} leads to block {inner!r}, which contains itself; {where}"
)
SWEEPS_CLOCKWISE = NoteKind("{where} and sweeps clockwise")
SHEARS = NoteKind("scale {scale:point} shears a turned block inside block {block!r}; {where}")
SQUASHES = NoteKind("scale {scale:point} squashes block {block!r}; {where}")
HEIGHTS_DIFFER = NoteKind(
    "it should be flat, but its heights run from {lowest:number} to {highest:number}; {where}"
)
NEAR_AXIS_LIMIT = NoteKind(
    "extrusion {extrusion:point} is so near the limit of 1/64 that rounding would turn "
    "its axes; {where}"
)
HEIGHT_IN_GROUP_38 = NoteKind("height {height:number} is in group 38; {where}")
TILTED = NoteKind("extrusion {extrusion:point}: {where}")
#: `TILTED` and `STORED_AT` in one. A 3D drawing has it for most entities, so it must be cheap.
TILTED_STORED_AT = NoteKind("extrusion {extrusion:point}: " + STORED_AT.wording)
MIRRORS = NoteKind("scale {scale:point} mirrors block {block!r}; {where}")
MIRRORS_FACING_DOWN = NoteKind(
    "scale {scale:point} under extrusion -Z mirrors block {block!r}; {where}"
)
NOT_UNIT_LENGTH = NoteKind("extrusion {extrusion:point} has length {length:number}")
NOT_QUITE_VERTICAL = NoteKind("extrusion {extrusion:point} is not quite vertical; {where}")
UNKNOWN_TYPE = NoteKind(
    "where the type {type} stores its points is not known, so it was not checked"
)

# Advice that takes the place of a rule's usual remedy.
FACES_DOWN = "The entity faces down, and software that ignores this shows it mirrored."
BEYOND_UPRIGHT = NoteKind(
    FACES_DOWN + " --upright leaves it, as {cause}. Redraw it in a CAD program."
)
HARMLESS_EXTRUSION = NoteKind(
    "The extrusion does not place this entity's points, so they are right as they are."
)

REDRAW_DIMENSION = NoteKind(
    "A CAD program may object, and a viewer shows nothing. 'ezdxf-ocs migrate --repair' leaves it "
    "to the CAD program to draw the dimension anew; the add-on's wcs(dimension).render() draws it."
)

# Causes for `BEYOND_UPRIGHT`, beside those that `upright` gives.
POINT_NOT_FINITE = NoteKind("a point is not finite")
NOT_EXACTLY_DOWN = NoteKind("its extrusion is not exactly -Z")


@dataclass(slots=True)
class Subject:
    """The entity under check, with the facts that several checks need.

    Attributes:
        entity: The entity.
        spec: Its row of the frame table.
        plane: The plane that its extrusion gives.
        heights: The heights above that plane which its points and its elevation state.
        history: What reading did to it.
        has_finite_points: Whether its defining points are finite in world coordinates. Only a
            rule that `needs_points` may rely on this.
        blocks: Facts about the blocks of its drawing.
    """

    entity: DXFEntity
    spec: Spec
    plane: Plane
    heights: Sequence[float]
    history: History
    has_finite_points: bool
    blocks: BlockFacts


def invalid_extrusion(subject: Subject) -> Note:
    """Describe an entity whose extrusion gives no direction."""
    return INVALID_EXTRUSION(extrusion=subject.plane.stored, where=_whereabouts(subject))


def invalid_coordinate(subject: Subject) -> Note | None:
    """Find the first point or direction that is not finite, as stored or in the world."""
    for field in subject.spec.fields:
        if not _may_be_invalid(field, subject):
            continue
        points = field.points(subject.entity)
        invalid = points[~np.isfinite(points).all(axis=1)]
        if len(invalid):
            return INVALID_POINT(name=field.name, point=tuple(invalid[0].tolist()))
    return None if subject.has_finite_points else OVERFLOW()


def _may_be_invalid(field: Field, subject: Subject) -> bool:
    """Tell whether a field needs a closer look, for which NumPy is slow on a single vector."""
    if field.role is Role.DEFINING:
        return not subject.has_finite_points and field.counts(subject.entity)
    if field.storage:
        return True
    vector = field.vector(subject.entity)
    return vector is None or not math.isfinite(vector.magnitude)


def broken_block(subject: Subject) -> Note | None:
    """Find that the entity's block is missing, or that expanding it would never end."""
    name = attributes(subject.entity).get(str(subject.spec.block))
    if not name and subject.spec.block == "geometry":  # a dimension's picture is optional
        return None
    block = find_block(subject.entity, name)
    if block is None:
        effect = NO_PICTURE if subject.entity.DXFTYPE in DIMENSIONS else NOTHING_SHOWN
        return MISSING_BLOCK(block=name, effect=effect(), where=_whereabouts(subject))
    endless = subject.blocks.endless(block)
    if endless is None:
        return None
    if endless is block:
        return CONTAINS_ITSELF(block=name, where=_whereabouts(subject))
    return LEADS_TO_CYCLE(block=name, inner=endless.name, where=_whereabouts(subject))


def redraw_dimension(subject: Subject) -> Note | None:
    """Return the advice for a dimension whose picture is missing, or else None."""
    entity = subject.entity
    if entity.DXFTYPE in DIMENSIONS and find_block(entity, entity.dxf.get("geometry")) is None:
        return REDRAW_DIMENSION()
    return None


def empty_entity(subject: Subject) -> Note | None:
    """Find that an entity lacks the vertices or faces without which AutoCAD rejects it."""
    return emptiness(subject.entity)


def flipped(subject: Subject) -> Note:
    """Describe an entity that faces down.

    One without OCS points, such as an ELLIPSE, lies where it says, but runs the other way.
    """
    where = _whereabouts(subject)
    return where if subject.spec.planar else SWEEPS_CLOCKWISE(where=where)


def beyond_upright(subject: Subject) -> Note | None:
    """Return the advice for a flipped entity that `upright` would leave, or else None."""
    if not subject.has_finite_points:
        return BEYOND_UPRIGHT(cause=POINT_NOT_FINITE())
    cause = obstacle(subject.entity, subject.plane)
    if cause is None:
        return None
    if cause.kind in (MOVES_TOO_FAR, SHIFT_UNKNOWN):
        # A report groups findings by their advice, so that must not differ for each entity.
        cause = NOT_EXACTLY_DOWN()
    return BEYOND_UPRIGHT(cause=cause)


def sheared_block(subject: Subject) -> Note | None:
    """Find that a reference's uneven scale shears a turned reference inside its block."""
    scale = _scale_of(subject.entity)
    if abs(scale[0]) == abs(scale[1]) == abs(scale[2]):
        return None
    name = attributes(subject.entity).get("name")
    block = find_block(subject.entity, name)
    if block is None or not subject.blocks.is_sheared_by(block, scale):
        return None
    return SHEARS(scale=scale, block=name, where=_whereabouts(subject))


def zero_scale(subject: Subject) -> Note | None:
    """Find that a scale of zero squashes a reference's block."""
    scale = _scale_of(subject.entity)
    if all(scale):
        return None
    name = attributes(subject.entity).get("name")
    if all(scale[:2]):
        # 2D programs write a z scale of 0, and it changes nothing in a flat block.
        block = find_block(subject.entity, name)
        if block is None or not subject.blocks.has_height(block):
            return None
    return SQUASHES(scale=scale, block=name, where=_whereabouts(subject))


def mirrored_block(subject: Subject) -> Note | None:
    """Find that a reference shows the mirror image of its block."""
    scale = _scale_of(subject.entity)
    is_mirrored_by_scale = scale[0] * scale[1] < 0
    is_flipped = subject.plane.orientation is Orientation.FLIPPED
    if is_mirrored_by_scale == is_flipped:  # two mirrors cancel
        return None
    kind = MIRRORS_FACING_DOWN if is_flipped else MIRRORS
    return kind(scale=scale, block=subject.entity.dxf.name, where=_whereabouts(subject))


def off_plane(subject: Subject) -> Note | None:
    """Find that the points of a flat entity state different heights."""
    heights = subject.heights
    if not disagree(heights):
        return None
    return HEIGHTS_DIFFER(lowest=min(heights), highest=max(heights), where=_whereabouts(subject))


def axis_threshold(subject: Subject) -> Note:
    """Describe an entity whose extrusion is where the arbitrary axis algorithm changes its rule."""
    return NEAR_AXIS_LIMIT(extrusion=subject.plane.normal, where=_whereabouts(subject))


def legacy_elevation(subject: Subject) -> Note:
    """Describe an entity whose height was read from group 38."""
    return HEIGHT_IN_GROUP_38(height=subject.history.elevation, where=_whereabouts(subject))


def tilted(subject: Subject) -> Note:
    """Describe an entity whose plane is not horizontal."""
    plane = subject.plane
    stored = _first_point(subject)
    if stored is None or not subject.spec.planar:
        return TILTED(extrusion=plane.normal, where=_whereabouts(subject))
    world = plane.point_to_wcs(stored)
    return TILTED_STORED_AT(extrusion=plane.normal, stored=stored.xyz, world=world.xyz)


def unnormalized_extrusion(subject: Subject) -> Note:
    """Describe an extrusion whose length is not 1."""
    extrusion = subject.plane.stored
    return NOT_UNIT_LENGTH(extrusion=extrusion, length=math.hypot(*extrusion))


def extrusion_noise(subject: Subject) -> Note:
    """Describe an entity whose extrusion is vertical but for rounding."""
    return NOT_QUITE_VERTICAL(extrusion=subject.plane.stored, where=_whereabouts(subject))


def harmless_extrusion(subject: Subject) -> Note | None:
    """Return the advice for an entity that its odd extrusion cannot misplace, or else None."""
    return None if subject.spec.effect is Effect.PLACE else HARMLESS_EXTRUSION()


def unknown_entity(subject: Subject) -> Note:
    """Describe an entity of a type that the frame table lacks."""
    return UNKNOWN_TYPE(type=subject.entity.DXFTYPE)


def _whereabouts(subject: Subject) -> Note:
    """Say where the entity's first point lies and, if that differs, where it is stored."""
    stored = _first_point(subject)
    if stored is None:
        return NO_POINTS()
    if not subject.spec.planar or subject.plane.normal == UP:
        return LIES_AT(world=stored.xyz)
    return STORED_AT(stored=stored.xyz, world=subject.plane.point_to_wcs(stored).xyz)


def _first_point(subject: Subject) -> Vec3 | None:
    """Return the entity's first OCS point as stored or, if its type has none, its first point."""
    for field in subject.spec.planar or subject.spec.defining:
        if (stored := field.vector(subject.entity)) is not None:
            return stored
    return None


def _scale_of(insert: DXFEntity) -> Triple:
    values = attributes(insert)
    return values.get("xscale", 1.0), values.get("yscale", 1.0), values.get("zscale", 1.0)
