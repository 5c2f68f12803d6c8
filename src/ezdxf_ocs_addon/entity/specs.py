"""What a row of the frame table can say about an entity type, and how it is applied to an entity.

A row is a `Spec`, and has a `Field` for each named point, direction or list of points. This one
says that a CIRCLE stores its centre in its OCS, so that its extrusion decides where it lies:

>>> import ezdxf
>>> spec = Spec(Kind.OCS, (Field("center", Kind.OCS),), Effect.PLACE)
>>> hole = ezdxf.new().modelspace().add_circle((1, 2, 3), 1, {"extrusion": (0, 0, -1)})
>>> stored = spec.by_name["center"].vector(hole)
>>> spec.plane(hole).point_to_wcs(stored)
Vec3(-1.0, 2.0, -3.0)
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

from ezdxf.entities import DXFEntity
from ezdxf.math import NULLVEC, Matrix44, UVec, Vec3

from ..maths.arrays import Floats
from ..maths.planes import UP, Orientation, Plane, StringEnum, plane_for
from .storage.access import Storage, as_array, attributes

#: The frame of points that are stored in the WCS, and of an entity without an extrusion.
WORLD = plane_for(UP)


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
    """What a field is to its entity."""

    DEFINING = auto()  # a location that `points()` lists, such as the centre of a circle
    LOCATION = auto()  # any other location, such as the seed of a hatch
    DIRECTION = auto()  # a direction or an offset: no elevation or translation applies to it


class Effect(Enum):
    """What an entity's extrusion decides."""

    NOTHING = auto()  # at most the direction of its thickness, as for a LINE
    FACING = auto()  # the side that it is read from, while its points stay, as for an MTEXT
    PLACE = auto()  # its position, as for a CIRCLE, or its sweep, as for an ELLIPSE


@dataclass(frozen=True)
class Field:
    """One named point, direction or list of points of an entity type.

    Attributes:
        name: Its name in the view. Without a `storage`, it is also the name in `entity.dxf`.
        frame: The coordinates that it is stored in: `Kind.WCS` or `Kind.OCS`.
        role: Whether it is a defining point, another location or a direction.
        when: For a defining point that only some entities use: tells from an entity's
            attributes whether this one does.
        unwritten: Returns its value where the file has none, if ezdxf's default is not right.
        storage: How to reach it, if it is no plain attribute of `entity.dxf`. It is a storage for
            the class of entity that the row describes.
        code: The group code of a field that has a `storage`, if its points have a z in the file.
    """

    name: str
    frame: Kind
    role: Role = Role.DEFINING
    when: Callable[[Mapping[str, Any]], bool] | None = None
    unwritten: Callable[[DXFEntity], UVec | None] | None = None
    storage: Storage[Any] | None = None
    code: int | None = None

    @cached_property
    def is_list(self) -> bool:
        """Whether it is a list of points, rather than one point or direction."""
        return self.storage is not None and self.storage.is_list

    @cached_property
    def is_in_ocs(self) -> bool:
        """Whether it is stored in the entity's own plane, rather than in the world."""
        return self.frame is Kind.OCS

    def vector(self, entity: DXFEntity) -> Vec3 | None:
        """Return a single point or direction as stored, or None. Of a list, return the first."""
        if self.storage is not None:
            if self.storage.read_first is not None:
                return self.storage.read_first(entity)
            points = self.storage.read(entity)
            return Vec3(points[0].tolist()) if len(points) else None
        value = entity.dxf.__dict__.get(self.name)
        if value is None:
            value = self._default(entity)
        return None if value is None else Vec3(value)

    def points(self, entity: DXFEntity) -> Floats:
        """Return the value as stored, `(n, 3)`. For a single point n is 1, or 0 without one."""
        if self.storage is not None:
            return self.storage.read(entity)
        vector = self.vector(entity)
        return as_array([] if vector is None else [vector])

    def counts(self, entity: DXFEntity) -> bool:
        """Tell whether this is one of the entity's defining points."""
        is_in_use = self.when is None or self.when(attributes(entity))
        return is_in_use and self.role is Role.DEFINING

    def _default(self, entity: DXFEntity) -> UVec | None:
        """Return the value of an attribute that is not set, or None if it then has none."""
        if self.unwritten is not None:
            return self.unwritten(entity)
        default = entity.dxf.get_default(self.name)
        return NULLVEC if default is None and self.role is Role.DEFINING else default


@dataclass(frozen=True)
class Derived:
    """A name of the view that is no stored point, but follows from what the entity stores.

    Attributes:
        read: Returns its value from the entity and its plane, in the coordinates of the entity's
            layout or block.
        placed: Carries that value through block references. See `placed_values`.
        write: Stores a script's value, or raises `GeometryError` and changes nothing.
        instead: Without a `write`: what a script that tries to set it should do.
    """

    read: Callable[[Any, Plane], Any]
    placed: Callable[[Any, Plane, Matrix44], Any]
    write: Callable[[Any, Plane, Any], None] | None = None
    instead: str = ""


@dataclass(frozen=True, eq=False)
class Spec:
    """One row of the frame table: how the entities of one type store their geometry.

    Attributes:
        kind: The frame of its points, taken together.
        fields: Its points and directions. `points()` lists the defining ones in this order.
        effect: What its extrusion decides.
        extrusion: The attribute that holds the extrusion, or a function that finds it. None if
            the type has no extrusion, or ignores it.
        heights: Returns the heights that an entity states, if they are not just the z of its
            OCS points.
        elevation_code: The group code of an `elevation` attribute: 38 for a number, and 10 for
            a dummy point whose z is the elevation.
        block: The attribute that names a block which the entity draws.
        not_spatial: Attributes with a point's group code that are neither locations nor
            directions, such as the size of an image.
        unsettled: Whether the published descriptions of the format leave its frame in doubt.
        derived: The further names of the view.
    """

    kind: Kind
    fields: tuple[Field, ...] = ()
    effect: Effect = Effect.NOTHING
    extrusion: str | Callable[[DXFEntity], UVec | None] | None = "extrusion"
    heights: Callable[[DXFEntity], Sequence[float]] | None = None
    elevation_code: int | None = None
    block: str | None = None
    not_spatial: tuple[str, ...] = ()
    unsettled: bool = False
    derived: Mapping[str, Derived] = dataclasses.field(default_factory=dict)

    @cached_property
    def by_name(self) -> dict[str, Field]:
        """All fields, by their names."""
        return {field.name: field for field in self.fields}

    @cached_property
    def defining(self) -> tuple[Field, ...]:
        """The fields that are defining points."""
        return tuple(field for field in self.fields if field.role is Role.DEFINING)

    @cached_property
    def planar(self) -> tuple[Field, ...]:
        """The defining fields that are stored in the OCS."""
        return tuple(field for field in self.defining if field.is_in_ocs)

    @property
    def is_dimension(self) -> bool:
        """Whether this is the row of one of the three types of dimension."""
        return "measurement" in self.derived

    @property
    def is_spline(self) -> bool:
        """Whether this is the row of SPLINE or HELIX, of which nothing depends on the normal."""
        return "control_points" in self.by_name

    def stored_extrusion(self, entity: DXFEntity) -> UVec | None:
        """Return the extrusion as the entity states it, valid or not. None if it states none."""
        extrusion = self.extrusion
        if isinstance(extrusion, str):
            return entity.dxf.__dict__.get(extrusion)
        return None if extrusion is None else extrusion(entity)

    def plane(self, entity: DXFEntity) -> Plane:
        """Return the entity's OCS. A missing or invalid extrusion is read as +Z."""
        extrusion = self.stored_extrusion(entity)
        return WORLD if extrusion is None else plane_for(Vec3(extrusion).xyz)

    def is_flipped_by(self, plane: Plane) -> bool:
        """Tell whether this type is placed by its extrusion, and that of `plane` is -Z."""
        return self.effect is Effect.PLACE and plane.orientation is Orientation.FLIPPED

    def stated_heights(self, entity: DXFEntity) -> Sequence[float]:
        """Return each OCS height that the entity states. In a flat entity they all agree."""
        if self.heights is not None:
            return self.heights(entity)
        heights = []
        for field in self.planar:
            is_in_use = field.when is None or field.when(attributes(entity))
            if is_in_use and (point := field.vector(entity)) is not None:
                heights.append(point.z)
        return heights
