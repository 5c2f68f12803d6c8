"""The view of one entity in world coordinates.

A view holds nothing but its entity. Each access looks the name up in the frame table, reads or
writes the stored value, and converts it if its frame is the OCS. So it is never out of date.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.entities import AttDef, Attrib, DXFEntity, MText, MultiLeader
from ezdxf.lldxf.attributes import XType
from ezdxf.math import Matrix44, Vec3
from numpy.typing import ArrayLike

from ..errors import AttributeNameError, GeometryError
from ..maths.arrays import Floats
from ..maths.axes import as_points
from ..maths.planes import UP, Plane, plane_for
from ..support import wording
from .frames import UNSCALED, checked_plane, spec_of
from .specs import Field, Kind, Role, Spec
from .storage.access import require_height

_WORLD = plane_for(UP)


class WCSView:
    """A live view of an entity's points and directions in world coordinates.

    The names are those of `entity.dxf`. A single point or direction is a `Vec3`, or None if
    the entity has none. A list is a read-only `(n, 3)` array: assign a whole new one.
    Assignment writes through, or raises `GeometryError` and changes nothing. A 2D point means
    z = 0, as in ezdxf: it does not keep the entity's height.

    Derived and read-only: `start_point` and `end_point` of ARC and ELLIPSE, and
    `text_direction` of TEXT, ATTRIB and ATTDEF.
    """

    __slots__ = ("_entity",)
    _entity: DXFEntity

    def __init__(self, entity: DXFEntity) -> None:
        object.__setattr__(self, "_entity", entity)

    def points(self) -> Floats:
        """Return all defining points as a new `(n, 3)` array."""
        spec = spec_of(self._entity)
        points = defining_points(self._entity, spec, self._plane(spec))
        return self._placed_points(points)

    def __getattr__(self, name: str) -> Any:
        entity = self._entity
        spec = spec_of(entity)
        if name in spec.derived:
            derived_vector = spec.derived[name](entity, self._plane(spec))
            return self._placed_vector(spec, name, derived_vector)

        field = self._stored_field(spec, name)
        plane = self._plane(spec) if field.frame is Kind.OCS else _WORLD
        if field.is_list:
            points = self._placed_points(plane.to_wcs(field.points(entity)))
            points.flags.writeable = False  # a change to it would not reach the entity
            return points
        vector = field.vector(entity)
        if vector is None:
            return None
        return self._placed_vector(spec, name, plane.point_to_wcs(vector))

    def __setattr__(self, name: str, value: Any) -> None:
        entity = self._entity
        spec = spec_of(entity)
        field = self._stored_field(spec, name)
        plane = self._plane(spec) if field.frame is Kind.OCS else _WORLD
        stored_before = None if field.is_list else field.vector(entity)
        try:
            points = _checked_points(value, field.is_list)
            _write(entity, field, plane.to_ocs(points) if field.frame is Kind.OCS else points)
        except GeometryError as error:
            raise GeometryError(f"cannot set {name} of {entity}: {error}") from None

        entity.proxy_graphic = None  # a picture of it in its old place
        if stored_before is not None:
            shift = Vec3(points[0].tolist()) - plane.point_to_wcs(stored_before)
            _update_dependents(entity, name, shift, plane)

    def __dir__(self) -> list[str]:
        spec = spec_of(self._entity)
        return [*spec.by_name, *spec.derived, "points"]

    def __reduce__(self) -> tuple[Any, ...]:
        return WCSView, (self._entity,)

    def __repr__(self) -> str:
        entity = self._entity
        if not entity.is_alive:
            return f"<WCSView of a deleted {entity.DXFTYPE}>"
        spec = spec_of(entity)
        parts = []
        for field in spec.fields:
            if field.when is not None and not field.counts(entity):
                continue
            points = _world_points(entity, field, spec.plane(entity))
            if field.is_list:
                parts.append(f" {field.name}=[{len(points)} points]")
            elif len(points):
                vector = self._placed_vector(spec, field.name, Vec3(points[0].tolist()))
                parts.append(f" {field.name}={wording.point(vector)}")
        return f"<WCSView of {entity}{''.join(parts)}>"

    def _placed_vector(self, spec: Spec, name: str, vector: Vec3) -> Vec3:
        """Carry a point or direction from the entity's layout or block to the world.

        This view takes the two to be the same. `_PlacedView` does not.
        """
        return vector

    def _placed_points(self, points: Floats) -> Floats:
        """Do what `_placed_vector` does, for `(n, 3)` locations."""
        return points

    def _plane(self, spec: Spec) -> Plane:
        """Return the entity's OCS. A warning names the line that used the view."""
        return checked_plane(self._entity, spec, stacklevel=4)

    def _stored_field(self, spec: Spec, name: str) -> Field:
        """Return the field of this name, or raise `AttributeNameError`."""
        if name in spec.derived:
            raise AttributeNameError(
                f"{name} of {self._entity} follows from its other values, and cannot be set"
            )
        if name not in spec.by_name:
            known = ", ".join([*spec.by_name, *spec.derived]) or "none that is known"
            raise AttributeNameError(
                f"{self._entity.DXFTYPE} has no point or direction {name!r}; it has {known}"
            )
        return spec.by_name[name]


class _PlacedView(WCSView):
    """The read-only view of an entity where a block reference shows it."""

    __slots__ = ("_matrix",)
    _matrix: Matrix44

    def __init__(self, entity: DXFEntity, matrix: Matrix44) -> None:
        super().__init__(entity)
        object.__setattr__(self, "_matrix", matrix)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeNameError(
            f"cannot set {name}: a curve's view is read-only. wcs(curve.entity) can be changed; "
            "in a block it has the block's coordinates, and a change shows in every reference"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _PlacedView, (self._entity, self._matrix)

    def _placed_vector(self, spec: Spec, name: str, vector: Vec3) -> Vec3:
        if name in UNSCALED:
            turned = self._matrix.transform_direction(vector)
            return turned.normalize(vector.magnitude) if turned.magnitude else turned
        if name in spec.by_name and spec.by_name[name].role is Role.DIRECTION:
            return self._matrix.transform_direction(vector)
        return self._matrix.transform(vector)

    @np.errstate(invalid="ignore", over="ignore")
    def _placed_points(self, points: Floats) -> Floats:
        rows = np.array(list(self._matrix.rows()))
        linear = rows[:3, :3]
        translation = rows[3, :3]
        return np.asarray(points @ linear + translation)


def placed_view(entity: DXFEntity, matrix: Matrix44) -> WCSView:
    """Return a read-only view. `matrix` leads from the entity's layout or block to the world."""
    return _PlacedView(entity, matrix)


# Reading


def defining_points(entity: DXFEntity, spec: Spec, plane: Plane) -> Floats:
    """Return an entity's defining points in the world, `(n, 3)`. `plane` is its OCS."""
    parts = [_world_points(entity, field, plane) for field in spec.defining if field.counts(entity)]
    return np.concatenate(parts) if parts else np.empty((0, 3))


def _world_points(entity: DXFEntity, field: Field, plane: Plane) -> Floats:
    points = field.points(entity)
    return plane.to_wcs(points) if field.frame is Kind.OCS else points


# Writing


def _checked_points(value: ArrayLike, is_list: bool) -> Floats:
    """Return what a script assigned as `(n, 3)` finite numbers, or raise `GeometryError`."""
    points = as_points(value)
    if points.ndim != (2 if is_list else 1):
        wanted = "a list of points" if is_list else "one point"
        raise GeometryError(f"{wanted} is needed, not an array of shape {points.shape}")
    if not np.isfinite(points).all():
        raise GeometryError("coordinates must be finite")
    return points.reshape(-1, 3)


def _write(entity: DXFEntity, field: Field, points: Floats) -> None:
    """Store `(n, 3)` points that are in the field's own frame, or raise `GeometryError`."""
    if field.storage is not None:
        field.storage.write(entity, points)
        return
    vector = Vec3(points[0].tolist())
    definition = entity.DXFATTRIBS.get(field.name)
    assert definition is not None, "the frame table names only attributes that ezdxf has"
    if definition.xtype is XType.point2d:
        require_height(points, 0.0)
    if not definition.is_valid_value(vector):  # ezdxf would put its default there in silence
        raise GeometryError(f"{wording.point(vector)} is not a valid value")
    entity.dxf.set(field.name, vector)


def _update_dependents(entity: DXFEntity, name: str, shift: Vec3, plane: Plane) -> None:
    """Bring along whatever else decides where the entity is drawn.

    Its single point or direction `name` has just changed by `shift`, in the world.
    """
    if isinstance(entity, MText):
        _update_mtext(entity, name, shift)
    elif isinstance(entity, Attrib | AttDef):
        _move_multi_line_attribute(entity, name, shift, plane)
    elif isinstance(entity, MultiLeader):
        _move_leader_ends(entity, shift)


def _update_mtext(mtext: MText, name: str, shift: Vec3) -> None:
    """Drop the angle that a new direction replaces, or move the further columns along."""
    if name == "text_direction":  # ezdxf does not save (1, 0, 0), and the angle would come back
        mtext.dxf.discard("rotation")
    elif mtext.columns:
        for column in mtext.columns.linked_columns:
            column.dxf.insert += shift


def _move_multi_line_attribute(
    attribute: Attrib | AttDef, name: str, shift: Vec3, plane: Plane
) -> None:
    """Move an attribute's embedded MTEXT, which places it, and its other point along."""
    mtext = attribute._embedded_mtext
    if mtext is None:
        return
    mtext.dxf.insert += shift
    other_name = "align_point" if name == "insert" else "insert"
    if attribute.dxf.hasattr(other_name):
        shift_in_ocs = [shift.dot(axis) for axis in plane.axes]
        attribute.dxf.set(other_name, attribute.dxf.get(other_name) + shift_in_ocs)


def _move_leader_ends(multileader: MultiLeader, shift: Vec3) -> None:
    """Move the ends of the leaders, and a block's own matrix, along with the content."""
    context = multileader.context
    context.base_point += shift
    for leader in context.leaders:
        leader.last_leader_point += shift
    if context.block and len(context.block._matrix) == 4 * 4:  # a file may leave it out
        context.block.matrix44 *= Matrix44.translate(*shift)
