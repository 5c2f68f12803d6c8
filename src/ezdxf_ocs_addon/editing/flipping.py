"""`upright`: gives flipped entities the extrusion +Z, and leaves them where they are.

This module decides which entities can be mended, and says why the others cannot. `mirroring`
then restates their values.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity, Ellipse, Insert, Text
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.math import Vec3

from ..curves.scene import Scene
from ..drawing.spaces import live_attribs
from ..entity.arguments import Entities, as_entities
from ..entity.derived import is_stretched
from ..entity.frames import spec_of
from ..entity.specs import Effect, Kind
from ..entity.storage.access import attributes
from ..entity.view import defining_points
from ..errors import BlockError, LimitError, note_of
from ..maths.planes import DOWN, Orientation, Plane, plane_for
from ..support.notes import Note, NoteKind
from .mirroring import can_flip, flip
from .soundness import broken_numbers

#: How far, in drawing units, a point may move when rounding noise is taken from an extrusion.
TOLERANCE = 1e-6

#: A smaller tilt moves a point by no more than the rounding of its coordinates.
_NEGLIGIBLE_TILT = 1e-15

_SYMMETRIC_GRADIENTS = ("LINEAR", "CYLINDER", "INVCYLINDER", "SPHERICAL", "INVSPHERICAL")

# Why an entity is left as it is.
UNKNOWN_TYPE = NoteKind("its type is unknown, and so is its extrusion")
INVALID_EXTRUSION = NoteKind("its extrusion is invalid")
TILTED = NoteKind("its plane is tilted")
LONE_VERTEX = NoteKind("a vertex is mended with its POLYLINE")
NO_EQUAL_FACING_UP = NoteKind("{type} might look different if it faced up")
STRETCHED_TEXT = NoteKind(
    "text stretched between two points might look different if written backward"
)
MULTILINE_TEXT = NoteKind("multi-line text cannot be written backward")
ZERO_SCALE = NoteKind("it has a scale of zero")
ASYMMETRIC_GRADIENT = NoteKind(
    "its gradient is not symmetric, so its mirror image cannot be stated"
)
MOVES_TOO_FAR = NoteKind("its extrusion is not exactly -Z: mending would move it by {shift:number}")
SHIFT_UNKNOWN = NoteKind("its extrusion is not exactly -Z, and {problem}")
BROKEN_BLOCK = NoteKind("one of its blocks is missing, external or contains itself")


class LeftEntity(NamedTuple):
    """An entity that `upright` or `explode` left alone or could not make exact, and why."""

    entity: DXFEntity
    reason: str


@dataclass(frozen=True, repr=False)
class UprightReport:
    """What `upright` did. An entity that needed nothing is in neither list.

    Attributes:
        changed: The entities that now face +Z.
        left: Those that it did not touch, as pairs of `entity` and `reason`.
    """

    changed: list[DXFEntity] = field(default_factory=list)
    left: list[LeftEntity] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<UprightReport: {len(self.changed):,} changed, {len(self.left):,} left>"


def upright(entities: Entities, *, tolerance: float = TOLERANCE) -> UprightReport:
    """Give each flipped entity, and each flipped ATTRIB of one, the extrusion +Z.

    It covers the same place in the world afterwards. What is tilted, or has no equal under
    +Z, is left untouched and listed. An extrusion that is -Z but for rounding noise is mended
    only if no point moves by more than `tolerance`, in drawing units.

    >>> import ezdxf
    >>> hole = ezdxf.new().modelspace().add_circle((1, 2, 3), 1, {"extrusion": (0, 0, -1)})
    >>> len(upright(hole).changed), hole.dxf.center, hole.dxf.extrusion
    (1, Vec3(-1.0, 2.0, -3.0), Vec3(0.0, 0.0, 1.0))
    """
    changed, left = set_upright(as_entities(entities), tolerance)
    return UprightReport(changed, [LeftEntity(entity, str(why)) for entity, why in left.items()])


def set_upright(
    entities: Iterable[DXFEntity], tolerance: float = TOLERANCE
) -> tuple[list[DXFEntity], dict[DXFEntity, Note]]:
    """Do what `upright` does. Return the changed entities, and why each other one was left."""
    changed = []
    left = {}
    for entity, plane in _planes_not_facing_up(entities).items():
        reason = obstacle(entity, plane, tolerance) or broken_numbers(entity)
        if reason is None:
            flip(entity)
            changed.append(entity)
        else:
            left[entity] = reason
    return changed, left


def _planes_not_facing_up(entities: Iterable[DXFEntity]) -> dict[DXFEntity, Plane]:
    """Return the plane of each entity whose extrusion matters, and is not known to be +Z."""
    planes = {}
    for entity in _with_attribs(entities):
        spec = spec_of(entity)
        plane = spec.plane(entity)
        faces_up = plane.valid and plane.orientation is Orientation.ALIGNED
        is_fine = faces_up or spec.effect is Effect.NOTHING
        if spec.kind is Kind.UNKNOWN or not is_fine:
            planes[entity] = plane
    return planes


def _with_attribs(entities: Iterable[DXFEntity]) -> Iterator[DXFEntity]:
    for entity in entities:
        yield entity
        if isinstance(entity, Insert) and entity.is_alive:
            yield from live_attribs(entity)


def obstacle(entity: DXFEntity, plane: Plane, tolerance: float = TOLERANCE) -> Note | None:
    """Return why an entity that does not face up cannot be mended, or None if it can."""
    if spec_of(entity).kind is Kind.UNKNOWN:
        return UNKNOWN_TYPE()
    if not plane.valid:
        return INVALID_EXTRUSION()
    if plane.orientation is Orientation.TILTED:
        return TILTED()
    if entity.DXFTYPE == "VERTEX":
        return LONE_VERTEX()
    if not can_flip(entity):
        return NO_EQUAL_FACING_UP(type=entity.DXFTYPE)
    if reason := _changed_look(entity):
        return reason
    if plane.tilt <= _NEGLIGIBLE_TILT:
        return None
    try:
        shift = _shift_without_noise(entity, plane)
    except (BlockError, LimitError) as error:
        return SHIFT_UNKNOWN(problem=note_of(error) or str(error))
    return None if shift <= tolerance else MOVES_TOO_FAR(shift=shift)


def _changed_look(entity: DXFEntity) -> Note | None:
    """Return why this entity would look different facing up, though others of its type do not."""
    if isinstance(entity, Text):
        if is_stretched(entity):
            return STRETCHED_TEXT()
        if getattr(entity, "has_embedded_mtext_entity", False):
            return MULTILINE_TEXT()
    elif isinstance(entity, Insert):
        if 0 in (entity.dxf.xscale, entity.dxf.zscale):  # these two change their sign
            return ZERO_SCALE()
    elif isinstance(entity, DXFPolygon) and entity.gradient and entity.gradient.kind:
        gradient = entity.gradient
        is_shifted = bool(gradient.centered)  # despite its name, 0 means centred
        if is_shifted or gradient.name.upper() not in _SYMMETRIC_GRADIENTS:
            return ASYMMETRIC_GRADIENT()
    return None


@np.errstate(invalid="ignore", over="ignore")
def _shift_without_noise(entity: DXFEntity, plane: Plane) -> float:
    """Return the furthest that any point of an entity moves if its extrusion becomes exactly -Z."""
    if isinstance(entity, Ellipse):  # its centre and major axis stay
        minor_radius = Vec3(entity.dxf.major_axis).magnitude * abs(entity.dxf.ratio)
        return float(minor_radius * plane.tilt)
    scene = Scene([entity], hidden=True)
    if scene.tree.faults:
        raise BlockError(BROKEN_BLOCK())
    own_points = defining_points(entity, spec_of(entity), plane)
    before = np.concatenate([own_points, scene.sampled(None).points])
    after = plane_for(DOWN).to_wcs(plane.to_ocs(before))
    shift_in_plane = np.linalg.norm(after - before, axis=1).max(initial=0.0)
    thickness = abs(attributes(entity).get("thickness", 0.0))
    return float(shift_in_plane + thickness * plane.tilt)
