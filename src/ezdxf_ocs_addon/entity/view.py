"""One entity in world coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.lldxf.attributes import XType
from ezdxf.math import Matrix44, Vec3

from ..errors import AttributeNameError, GeometryError
from ..maths.arrays import Floats
from ..maths.axes import as_points
from ..maths.planes import UP, Plane, plane_for
from ..support import wording
from .followers import follow
from .frames import UNSCALED, spec_of
from .info import checked_plane
from .specs import Field, Kind, Role, Spec
from .storage.access import Entity, require_height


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
        return self._placed_points(defining_points(self._entity, spec, self._plane(spec)))

    def __getattr__(self, name: str) -> Any:
        if name in (spec := spec_of(self._entity)).derived:
            return self._placed(spec, name, spec.derived[name](self._entity, self._plane(spec)))
        field = self._find(spec, name)
        plane = self._plane(spec) if field.frame is Kind.OCS else plane_for(UP)
        if _is_list(field):
            points = self._placed_points(plane.to_wcs(field.points(self._entity)))
            points.flags.writeable = False
            return points
        vector = field.vector(self._entity)
        return None if vector is None else self._placed(spec, name, plane.point_to_wcs(vector))

    def __setattr__(self, name: str, value: Any) -> None:
        entity, spec = self._entity, spec_of(self._entity)
        field = self._find(spec, name)
        plane = self._plane(spec) if field.frame is Kind.OCS else plane_for(UP)
        before = None if _is_list(field) else field.vector(entity)
        try:
            points = _checked_points(value, _is_list(field))
            stored = plane.to_ocs(points) if field.frame is Kind.OCS else points
            if field.storage is None:
                _write_attribute(entity, name, stored)
            else:
                field.storage.write(entity, stored)
        except GeometryError as error:
            raise GeometryError(f"cannot set {name} of {entity}: {error}") from None
        entity.proxy_graphic = None  # a picture of it in its old place
        if before is not None:
            follow(entity, name, Vec3(points[0].tolist()) - plane.point_to_wcs(before), plane)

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
            points = world_points(entity, field, spec.plane(entity))
            if _is_list(field):
                parts.append(f" {field.name}=[{len(points)} points]")
            elif len(points):
                vector = self._placed(spec, field.name, Vec3(points[0].tolist()))
                parts.append(f" {field.name}={wording.point(vector)}")
        return f"<WCSView of {entity}{''.join(parts)}>"

    def _placed(self, spec: Spec, name: str, vector: Vec3) -> Vec3:
        """Carry a point or direction from the entity's layout or block to the world."""
        return vector

    def _placed_points(self, points: Floats) -> Floats:
        return points

    def _plane(self, spec: Spec) -> Plane:
        return checked_plane(self._entity, spec, stacklevel=4)

    def _find(self, spec: Spec, name: str) -> Field:
        if name in spec.derived:
            raise AttributeNameError(
                f"{name} of {self._entity} follows from its other values, and cannot be set"
            )
        if name not in spec.by_name:
            raise AttributeNameError(
                f"{self._entity.DXFTYPE} has no point or direction {name!r}; "
                f"it has {', '.join([*spec.by_name, *spec.derived]) or 'none that is known'}"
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

    def _placed(self, spec: Spec, name: str, vector: Vec3) -> Vec3:
        if name in UNSCALED:
            turned = self._matrix.transform_direction(vector)
            return turned.normalize(vector.magnitude) if turned.magnitude else turned
        if name in spec.by_name and spec.by_name[name].role is Role.DIRECTION:
            return self._matrix.transform_direction(vector)
        return self._matrix.transform(vector)

    @np.errstate(invalid="ignore", over="ignore")
    def _placed_points(self, points: Floats) -> Floats:
        rows = np.array(list(self._matrix.rows()))[:, :3]
        return np.asarray(points @ rows[:3] + rows[3])


def placed_view(entity: DXFEntity, matrix: Matrix44) -> WCSView:
    """Return a read-only view. `matrix` leads from the entity's layout or block to the world."""
    return _PlacedView(entity, matrix)


def world_points(entity: Entity, field: Field, plane: Plane) -> Floats:
    points = field.points(entity)
    return plane.to_wcs(points) if field.frame is Kind.OCS else points


def defining_points(entity: Entity, spec: Spec, plane: Plane) -> Floats:
    parts = [world_points(entity, field, plane) for field in spec.defining if field.counts(entity)]
    return np.concatenate(parts) if parts else np.empty((0, 3))


def _is_list(field: Field) -> bool:
    return field.storage is not None and field.storage.is_list


def _checked_points(value: Any, is_list: bool) -> Floats:
    points = as_points(value)
    if points.ndim != (2 if is_list else 1):
        wanted = "a list of points" if is_list else "one point"
        raise GeometryError(f"{wanted} is needed, not an array of shape {points.shape}")
    if not np.isfinite(points).all():
        raise GeometryError("coordinates must be finite")
    return points.reshape(-1, 3)


def _write_attribute(entity: Entity, name: str, points: Floats) -> None:
    vector = Vec3(points[0].tolist())
    definition = entity.DXFATTRIBS.get(name)
    if definition.xtype is XType.point2d:
        require_height(points, 0.0)
    if not definition.is_valid_value(vector):  # ezdxf would put its default there in silence
        raise GeometryError(f"{wording.point(vector)} is not a valid value")
    entity.dxf.set(name, vector)
