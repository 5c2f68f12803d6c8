"""The view of one entity in world coordinates.

A view holds nothing but its entity. Each access looks the name up in the frame table, reads or
writes the stored value, and converts it if its frame is the OCS. So it is never out of date.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from ezdxf.entities import AttDef, Attrib, Dimension, DXFEntity, MText, MultiLeader
from ezdxf.lldxf.attributes import XType
from ezdxf.math import Matrix44, Vec3
from numpy.typing import ArrayLike

from ..errors import AttributeNameError, GeometryError
from ..maths.arrays import Floats
from ..maths.planes import Plane
from ..support import wording
from . import placed_values
from .frames import TABLE, UNSCALED, checked_plane, spec_of
from .read_only import read_only
from .specs import WORLD, Derived, Field, Role, Spec
from .storage.access import checked_points, require_height

_USE_ENTITY = (
    "wcs(curve.entity) can be changed; "
    "in a block it has the block's coordinates, and a change shows in every reference"
)


class _TableNames:
    """Has a property for each name in the frame table, which `_read` answers.

    `__getattr__` alone would do, but Python calls it only after a slow, failed look-up.
    """

    __slots__ = ()


class WCSView(_TableNames):
    """A live view of an entity's points and directions in world coordinates.

    The names are those of `entity.dxf`. A single point or direction is a `Vec3`, or None if
    the entity has none. A list is a read-only `(n, 3)` array: assign a whole new one.
    Assignment writes through, or raises `GeometryError` and changes nothing. A 2D point means
    z = 0, as in ezdxf: it does not keep the entity's height.

    These further names can be set:
        radius: Of CIRCLE and ARC.
        text_direction: Of TEXT, ATTRIB and ATTDEF: a unit vector, within the text's plane.

    These are read-only:
        normal: Of whatever lies in a plane: a unit vector. An arc runs anticlockwise about it.
        start_point, end_point: Of ARC and ELLIPSE.
        direction: Of INSERT: the block's x axis, as a unit vector.
        measurement: Of a dimension: from its points, in its own plane. An angle is in degrees.

    A dimension also has `render()`, which draws its picture anew after its points have moved.
    """

    __slots__ = ("_entity",)
    _entity: DXFEntity

    def __init__(self, entity: DXFEntity) -> None:
        _set_entity(self, entity)

    def points(self) -> Floats:
        """Return all defining points as a new `(n, 3)` array."""
        spec = spec_of(self._entity)
        points = defining_points(self._entity, spec, self._plane(spec))
        return self._placed_points(points)

    def __getattr__(self, name: str) -> Any:
        if name == "render" and spec_of(self._entity).is_dimension:
            return self._render
        return _read(name, self)

    def __setattr__(self, name: str, value: Any) -> None:
        entity = self._entity
        spec = spec_of(entity)
        try:
            if (field := spec.by_name.get(name)) is not None:
                plane = self._plane(spec) if field.is_in_ocs else WORLD
                _set_field(entity, field, plane, value)
            elif (derived := spec.derived.get(name)) is None:
                raise _unknown_name(entity, spec, name)
            elif derived.write is None:
                raise AttributeNameError(f"{name} of {entity} cannot be set: {derived.instead}")
            else:
                derived.write(entity, self._plane(spec), value)
        except GeometryError as error:
            raise GeometryError(f"cannot set {name} of {entity}: {error}") from None
        entity.proxy_graphic = None  # a picture of it as it was

    def __dir__(self) -> list[str]:
        spec = spec_of(self._entity)
        methods = ["points", "render"] if spec.is_dimension else ["points"]
        return [*spec.by_name, *spec.derived, *methods]

    def __reduce__(self) -> tuple[Any, ...]:
        return WCSView, (self._entity,)

    def __repr__(self) -> str:
        entity = self._entity
        if not entity.is_alive:
            return f"<WCSView of a deleted {entity.DXFTYPE}>"
        spec = spec_of(entity)
        plane = spec.plane(entity)
        parts = []
        for field in spec.fields:
            if field.when is not None and not field.counts(entity):
                continue
            points = _world_points(entity, field, plane)
            if field.is_list:
                parts.append(f" {field.name}=[{len(points)} points]")
            elif len(points):
                vector = self._placed(Vec3(points[0].tolist()), field, plane)
                parts.append(f" {field.name}={wording.point(vector)}")
        return f"<WCSView of {entity}{''.join(parts)}>"

    def _render(self) -> None:
        """Draw a dimension's picture anew in its own plane, with its style and overrides.

        Its stored measurement is updated, and the old picture goes if nothing else uses it. What
        cannot be drawn raises `GeometryError`, and nothing changes. An `OCSWarning` tells if the
        measured points have left its plane, or if in R12 ezdxf would save it in another plane.
        """
        from .dimensions.rendering import render  # few scripts need it

        dimension = self._entity
        assert isinstance(dimension, Dimension)
        render(dimension, self._plane(spec_of(dimension)))

    def _placed(self, value: Any, source: Field | Derived, plane: Plane) -> Any:
        """Carry a single value from the entity's layout or block to the world.

        This view takes the two to be the same. `_PlacedView` does not.
        """
        return value

    def _placed_points(self, points: Floats) -> Floats:
        """Do what `_placed` does, for `(n, 3)` locations."""
        return points

    def _advice_on_list(self, name: str) -> str:
        """Return what to do instead of changing a list of points in place."""
        return (
            f"assign a new one, as in view.{name} = view.{name} + shift, "
            "or change a .copy() and assign that"
        )

    def _plane(self, spec: Spec) -> Plane:
        """Return the entity's OCS. A warning names the line that used the view."""
        return checked_plane(self._entity, spec, stacklevel=4)


class _PlacedView(WCSView):
    """The read-only view of an entity where a block reference shows it.

    An ellipse's `major_axis` is where the stored axis ends up. Under an uneven scale, that need
    not be the longest axis of what is drawn.
    """

    __slots__ = ("_matrix",)
    _matrix: Matrix44

    def __init__(self, entity: DXFEntity, matrix: Matrix44) -> None:
        super().__init__(entity)
        object.__setattr__(self, "_matrix", matrix)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeNameError(f"cannot set {name}: a curve's view is read-only. {_USE_ENTITY}")

    def __reduce__(self) -> tuple[Any, ...]:
        return _PlacedView, (self._entity, self._matrix)

    def _render(self) -> None:
        """Refuse: the picture belongs to every place where the dimension is shown."""
        raise AttributeNameError(f"cannot render: a curve's view is read-only. {_USE_ENTITY}")

    def _placed(self, value: Any, source: Field | Derived, plane: Plane) -> Any:
        if isinstance(source, Derived):
            return source.placed(value, plane, self._matrix)
        if source.role is not Role.DIRECTION:
            return placed_values.location(value, plane, self._matrix)
        if source.name in UNSCALED:
            return placed_values.direction(value, plane, self._matrix)
        return placed_values.offset(value, plane, self._matrix)

    @np.errstate(invalid="ignore", over="ignore")
    def _placed_points(self, points: Floats) -> Floats:
        rows = np.array(list(self._matrix.rows()))
        linear = rows[:3, :3]
        translation = rows[3, :3]
        return np.asarray(points @ linear + translation)

    def _advice_on_list(self, name: str) -> str:
        return f"change a .copy() of it. {_USE_ENTITY}"


#: Fills a view's slot. `__setattr__` is taken by the names of the entity.
_set_entity = vars(WCSView)["_entity"].__set__


def placed_view(entity: DXFEntity, matrix: Matrix44) -> WCSView:
    """Return a read-only view. `matrix` leads from the entity's layout or block to the world."""
    return _PlacedView(entity, matrix)


# Reading


def _read(name: str, view: WCSView) -> Any:
    """Return what a name of a view stands for, or raise `AttributeNameError`."""
    entity = view._entity
    spec = spec_of(entity)
    field = spec.by_name.get(name)
    if field is None:
        derived = spec.derived.get(name)
        if derived is None:
            raise _unknown_name(entity, spec, name)
        plane = checked_plane(entity, spec, stacklevel=3)
        value = derived.read(entity, plane)
        return None if value is None else view._placed(value, derived, plane)

    plane = checked_plane(entity, spec, stacklevel=3) if field.is_in_ocs else WORLD
    if field.is_list:
        points = view._placed_points(plane.to_wcs(field.points(entity)))
        return read_only(points, view._advice_on_list(name))
    vector = field.vector(entity)
    return None if vector is None else view._placed(plane.point_to_wcs(vector), field, plane)


for _name in {name for spec in TABLE.values() for name in (*spec.by_name, *spec.derived)}:
    _help = f"The entity's `{_name}` in the world, if its type has one."
    setattr(_TableNames, _name, property(partial(_read, _name), doc=_help))


def _unknown_name(entity: DXFEntity, spec: Spec, name: str) -> AttributeNameError:
    """Return the error for a name that an entity's view lacks."""
    known = ", ".join([*spec.by_name, *spec.derived]) or "none that is known"
    message = f"{entity.DXFTYPE} has no point or direction {name!r}; it has {known}"
    if entity.dxf.is_supported(name):
        message += f". For the value as it is stored, use entity.dxf.{name}"
    return AttributeNameError(message)


def defining_points(entity: DXFEntity, spec: Spec, plane: Plane) -> Floats:
    """Return an entity's defining points in the world, `(n, 3)`. `plane` is its OCS."""
    parts = [_world_points(entity, field, plane) for field in spec.defining if field.counts(entity)]
    return np.concatenate(parts) if parts else np.empty((0, 3))


def _world_points(entity: DXFEntity, field: Field, plane: Plane) -> Floats:
    points = field.points(entity)
    return plane.to_wcs(points) if field.is_in_ocs else points


# Writing


def _set_field(entity: DXFEntity, field: Field, plane: Plane, value: ArrayLike) -> None:
    """Store a script's world points, or raise `GeometryError`. `plane` is the field's frame."""
    stored_before = None if field.is_list else field.vector(entity)
    points = checked_points(value, is_list=field.is_list)
    _write(entity, field, plane.to_ocs(points) if field.is_in_ocs else points)
    if stored_before is not None:
        shift = Vec3(points[0].tolist()) - plane.point_to_wcs(stored_before)
        _update_dependents(entity, field.name, shift, plane)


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
