"""What a row of the frame table can say about a type, and how it is applied to an entity."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

from ezdxf.math import NULLVEC, Vec3

from ..maths.arrays import Floats
from ..maths.planes import UP, Plane, StringEnum, plane_for
from .storage.access import Entity, Storage, as_array, attributes


class Kind(StringEnum):
    """How an entity stores its points, whatever its extrusion.

    WCS: in world coordinates. OCS: in those of its own plane. MIXED: some in each, as in a
    dimension. NONE: it has no points. UNKNOWN: its type is not known.
    """

    WCS = "WCS"
    OCS = "OCS"
    MIXED = "MIXED"
    NONE = "NONE"
    UNKNOWN = "UNKNOWN"


class Role(Enum):
    DEFINING = auto()  # a location that `points()` lists
    LOCATION = auto()  # any other location
    DIRECTION = auto()  # a direction or an offset: no height applies to it


class Effect(Enum):
    """What an entity's extrusion decides."""

    NOTHING = auto()  # at most the direction of its thickness
    FACING = auto()  # the side that it is read from; its points stay
    PLACE = auto()  # its position or its sweep


@dataclass(frozen=True)
class Field:
    """One named point, direction or list of points."""

    name: str
    frame: Kind
    role: Role = Role.DEFINING
    #: Whether a defining point is in use, judged from the entity's attributes.
    when: Callable[[Mapping[str, Any]], object] | None = None
    #: Its value where the file has none, if ezdxf's default is not right.
    unwritten: Callable[[Entity], Any] | None = None
    #: For what is no plain attribute of `entity.dxf`: how to reach it, and its group code.
    storage: Storage | None = None
    code: int | None = None

    def vector(self, entity: Entity) -> Vec3 | None:
        """Return a single point or direction as stored, or None. Of a list, return the first."""
        if self.storage is not None:
            if self.storage.read_first is not None:
                return self.storage.read_first(entity)
            points = self.storage.read(entity)
            return Vec3(points[0].tolist()) if len(points) else None
        if (value := attributes(entity).get(self.name)) is not None:
            return Vec3(value)
        if self.unwritten is not None:
            value = self.unwritten(entity)
        else:
            value = entity.dxf.get_default(self.name)
            if value is None and self.role is Role.DEFINING:
                value = NULLVEC
        return None if value is None else Vec3(value)

    def points(self, entity: Entity) -> Floats:
        """Return the stored value as `(n, 3)`."""
        if self.storage is not None:
            return self.storage.read(entity)
        vector = self.vector(entity)
        return as_array([] if vector is None else [vector])

    def counts(self, entity: Entity) -> bool:
        """Tell whether this is one of the entity's defining points."""
        in_use = self.when is None or bool(self.when(attributes(entity)))
        return in_use and self.role is Role.DEFINING


@dataclass(frozen=True, eq=False)
class Spec:
    """One row of the table."""

    kind: Kind
    fields: tuple[Field, ...] = ()
    effect: Effect = Effect.NOTHING
    #: The attribute that holds the extrusion, or a function that finds it.
    extrusion: str | Callable[[Entity], Any] | None = "extrusion"
    #: The heights that the entity states, if they are not just the z of its OCS points.
    heights: Callable[[Entity], Sequence[float]] | None = None
    #: The group code of an `elevation` attribute: 38 for a number, 10 for a dummy point.
    elevation_code: int | None = None
    #: The attribute that names a block which the entity draws.
    block: str | None = None
    #: Attributes with a point's group code that are neither locations nor directions.
    not_spatial: tuple[str, ...] = ()
    #: No source settles the frame.
    unsettled: bool = False
    #: Further names of the view, worked out from the stored ones.
    derived: Mapping[str, Callable[[Entity, Plane], Vec3]] = dataclasses.field(default_factory=dict)

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @cached_property
    def defining(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.role is Role.DEFINING)

    @cached_property
    def planar(self) -> tuple[Field, ...]:
        """The defining fields that are stored in the OCS."""
        return tuple(field for field in self.defining if field.frame is Kind.OCS)

    @property
    def is_spline(self) -> bool:
        """Nothing of a SPLINE or HELIX depends on its normal."""
        return "control_points" in self.by_name

    def stored_extrusion(self, entity: Entity) -> Any:
        if callable(self.extrusion):
            return self.extrusion(entity)
        return None if self.extrusion is None else attributes(entity).get(self.extrusion)

    def plane(self, entity: Entity) -> Plane:
        extrusion = self.stored_extrusion(entity)
        return plane_for(UP if extrusion is None else Vec3(extrusion).xyz)

    def stated_heights(self, entity: Entity) -> Sequence[float]:
        if self.heights is not None:
            return self.heights(entity)
        heights = []
        for field in self.planar:
            in_use = field.when is None or field.when(attributes(entity))
            if in_use and (point := field.vector(entity)) is not None:
                heights.append(point.z)
        return heights
