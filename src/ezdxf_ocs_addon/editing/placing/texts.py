"""Places text, and the other entities that have an anchor, an angle and sizes.

Such an entity fills a box. The image of that box is a parallelogram, which `_BoxImage` describes
by a new angle, a factor for the width, one for the height, and a lean. A TEXT can state all
four, as its letters can slant. An MTEXT or an underlay cannot lean.
"""

from __future__ import annotations

import math

from ezdxf.entities import DXFGraphic, MText, Shape, Text, Underlay
from ezdxf.entities.attrib import BaseAttrib
from ezdxf.lldxf import const
from ezdxf.math import X_AXIS, Matrix44, Vec3

from ...blocks.inserts import is_hidden
from ...entity.derived import baseline
from ...entity.frames import TABLE, plane_of
from ...entity.storage.access import attributes
from ...maths.angles import unit_vector
from ...support.notes import NoteKind
from .placement import MATRIX_NOISE, EntityToPlace, unit
from .points import move_points

#: The format's limit on the slant of letters, in degrees.
_MAX_OBLIQUE = 85.0
#: A box is sheared if it leans by more than this fraction of its side.
_SHEAR_NOISE = 1e3 * MATRIX_NOISE

SQUASHED = NoteKind("it cannot be squashed flat")
MTEXT_DISTORTED = NoteKind("multi-line text cannot be sheared or scaled unevenly")
UNDERLAY_SHEARED = NoteKind("it cannot be sheared")
LETTERS_SHEARED = NoteKind("it is sheared, which a slant of its letters only comes near")


class _BoxImage:
    """What becomes of a unit square whose base runs along `direction`, in the entity's OCS.

    A square that is squashed flat is kept as a square of its longer side, and that is a flaw.

    Attributes:
        direction: The unit vector along its new base, in the new OCS.
        angle: The same in degrees.
        width: The length of its base.
        height: Its height, at right angles to the base.
        lean: How far its top is shifted along the base.
        is_sheared: Whether `lean` is more than rounding.
    """

    def __init__(self, to_place: EntityToPlace[DXFGraphic], direction: Vec3) -> None:
        matrix = to_place.plane_map.matrix
        base = matrix.transform_direction(direction)
        side = matrix.transform_direction(direction.orthogonal())
        square_to_side = -unit(side, otherwise=X_AXIS).orthogonal()
        self.direction = unit(base, otherwise=square_to_side)
        self.angle = self.direction.angle_deg % 360
        self.width = base.magnitude
        self.height = side.dot(self.direction.orthogonal())
        self.lean = side.dot(self.direction)
        self.is_sheared = abs(self.lean) > _SHEAR_NOISE * side.magnitude
        if to_place.plane_map.is_squashed:
            to_place.flaws.append(SQUASHED())
            self.width = self.height = max(self.width, abs(self.height)) or 1.0
            self.lean = 0.0
            self.is_sheared = False


def place_text(to_place: EntityToPlace[Text]) -> list[DXFGraphic]:
    """Place a TEXT."""
    _place_lettering(to_place, baseline(to_place.copy), height_name="height", width_name="width")
    return [to_place.copy]


def place_shape(to_place: EntityToPlace[Shape]) -> list[DXFGraphic]:
    """Place a SHAPE, which is one symbol from a font."""
    direction = unit_vector(to_place.copy.dxf.rotation)
    _place_lettering(to_place, direction, height_name="size", width_name="xscale")
    return [to_place.copy]


def _place_lettering(
    to_place: EntityToPlace[DXFGraphic], direction: Vec3, height_name: str, width_name: str
) -> None:
    """Place a TEXT or SHAPE along `direction`. The names are of its height and width factor."""
    values = to_place.values
    box = _BoxImage(to_place, direction)
    old_height = to_place.copy.dxf.get_default(height_name)
    old_width_factor = to_place.copy.dxf.get_default(width_name)
    old_oblique = to_place.copy.dxf.get_default("oblique")
    move_points(to_place)
    values["rotation"] = box.angle
    values[height_name] = old_height * box.height
    if to_place.plane_map.is_similar:
        return

    values[width_name] = old_width_factor * box.width / box.height
    flags = values.get("text_generation_flag", 0)
    is_mirrored_once = bool(flags & const.BACKWARD) != bool(flags & const.UPSIDE_DOWN)
    lean = -box.lean if is_mirrored_once else box.lean
    shift_of_top = math.tan(math.radians(old_oblique)) * box.width + lean
    oblique = math.degrees(math.atan2(shift_of_top, box.height))
    values["oblique"] = max(-_MAX_OBLIQUE, min(oblique, _MAX_OBLIQUE))
    if box.is_sheared or abs(oblique) > _MAX_OBLIQUE:
        to_place.flaws.append(LETTERS_SHEARED())


def place_attribute(to_place: EntityToPlace[BaseAttrib]) -> list[DXFGraphic]:
    """Place an ATTRIB or ATTDEF. Away from its reference, it is a plain TEXT or MTEXT."""
    attribute = to_place.copy
    visibility = {"invisible": 1} if is_hidden(attribute) else {}
    if not attribute.has_embedded_mtext_entity:
        values = {name: value for name, value in to_place.values.items() if name in Text.DXFATTRIBS}
        text = to_place.substitute(Text, **(values | visibility))
        return place_text(to_place.continued_with(text))
    embedded = attribute.virtual_mtext_entity()
    values = dict(attributes(embedded))
    for name in ("_entity", "handle", "owner"):  # ezdxf's ties to that very entity
        values.pop(name, None)
    mtext = to_place.substitute(MText, **(values | visibility))
    mtext.text = embedded.text
    return place_mtext(to_place.continued_with(mtext, plane_of(embedded)))


def place_mtext(to_place: EntityToPlace[MText]) -> list[DXFGraphic]:
    """Place an MTEXT. Its letters follow the height of its box, and its line length the width."""
    mtext = to_place.copy
    values = to_place.values
    old_plane = to_place.plane
    plane_map = to_place.plane_map

    stated = Vec3(TABLE["MTEXT"].by_name["text_direction"].vector(to_place.source))
    in_ocs = Vec3(stated.dot(old_plane.axes[0]), stated.dot(old_plane.axes[1]))
    direction = unit(in_ocs, otherwise=X_AXIS)
    box = _BoxImage(to_place, direction)
    if not (plane_map.is_similar or plane_map.is_squashed):
        to_place.flaws.append(MTEXT_DISTORTED())

    old_direction = old_plane.point_to_wcs(direction)
    new_direction = plane_map.plane.point_to_wcs(box.direction)
    new_anchor = to_place.placement.matrix.transform(mtext.dxf.insert)
    values.update(text_direction=old_direction, extrusion=old_plane.axes[2])
    values.pop("rotation", None)
    out_of_old_frame = _frame(old_direction, old_plane.axes[2], mtext.dxf.insert, scale=1)
    out_of_old_frame.inverse()
    into_new_frame = _frame(new_direction, plane_map.plane.axes[2], new_anchor, scale=box.height)
    _transform_evenly(mtext, out_of_old_frame @ into_new_frame, to_place.placement.matrix)

    values.update(insert=new_anchor, text_direction=new_direction)
    if "width" in values:
        values["width"] *= box.width / box.height
    to_place.set_extrusion(mtext)
    return [mtext]


def _frame(x_axis: Vec3, normal: Vec3, origin: Vec3, scale: float) -> Matrix44:
    """Return the map from a text's own coordinates to the world."""
    return Matrix44.ucs(x_axis * scale, normal.cross(x_axis) * scale, normal * scale, origin)


def _transform_evenly(mtext: MText, even: Matrix44, actual: Matrix44) -> None:
    """Scale an MTEXT by the `even` transform, and put its further columns where `actual` does.

    Under an even scale ezdxf's transform is right, and it knows the columns and inline sizes.
    """
    columns = mtext.columns.linked_columns if mtext.columns else []
    anchors = [actual.transform(column.dxf.insert) for column in columns]
    xdata = mtext.xdata
    mtext.xdata = None  # it is moved later, as for every type, and must not be moved twice
    mtext.transform(even)
    mtext.xdata = xdata
    for column, anchor in zip(columns, anchors, strict=True):
        column.dxf.insert = anchor


def place_underlay(to_place: EntityToPlace[Underlay]) -> list[DXFGraphic]:
    """Place a PDF, DWF or DGN underlay."""
    underlay = to_place.copy
    box = _BoxImage(to_place, unit_vector(underlay.dxf.rotation))
    if box.is_sheared:
        to_place.flaws.append(UNDERLAY_SHEARED())
    move_points(to_place)
    to_place.values.update(
        rotation=box.angle,
        scale_x=underlay.dxf.scale_x * box.width,
        scale_y=underlay.dxf.scale_y * box.height,
    )
    return [underlay]
