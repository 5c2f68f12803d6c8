"""After an assignment, brings along what else decides where the entity is drawn."""

from __future__ import annotations

from functools import singledispatch

from ezdxf import entities as dxf
from ezdxf.math import Matrix44, Vec3

from ..maths.planes import Plane
from .storage.access import Entity


@singledispatch
def follow(entity: Entity, name: str, shift: Vec3, plane: Plane) -> None:
    """The single point or direction `name` has changed by `shift`, in the world."""


@follow.register
def _mtext(mtext: dxf.MText, name: str, shift: Vec3, plane: Plane) -> None:
    if name == "text_direction":  # ezdxf does not save (1, 0, 0), and the angle would come back
        mtext.dxf.discard("rotation")
    elif mtext.columns:
        for column in mtext.columns.linked_columns:
            column.dxf.insert += shift


@follow.register(dxf.Attrib)
@follow.register(dxf.AttDef)
def _attribute(attribute: Entity, name: str, shift: Vec3, plane: Plane) -> None:
    """A multi-line attribute is placed by its embedded MTEXT, so it moves as a whole."""
    if not attribute.has_embedded_mtext_entity:
        return
    attribute._embedded_mtext.dxf.insert += shift
    other = "align_point" if name == "insert" else "insert"
    if attribute.dxf.hasattr(other):
        attribute.dxf.set(
            other, attribute.dxf.get(other) + [shift.dot(axis) for axis in plane.axes]
        )


@follow.register
def _multileader(multileader: dxf.MultiLeader, name: str, shift: Vec3, plane: Plane) -> None:
    """The leaders end at the content."""
    context = multileader.context
    context.base_point += shift
    for leader in context.leaders:
        leader.last_leader_point += shift
    if context.block and len(context.block._matrix) == 16:
        context.block.matrix44 *= Matrix44.translate(*shift)
