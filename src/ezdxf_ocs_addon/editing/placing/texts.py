"""Text, and the other entities that an anchor, an angle and sizes place."""

from __future__ import annotations

import math

from ezdxf.entities import Text
from ezdxf.math import X_AXIS, Matrix44, Vec3

from ...blocks.inserts import is_hidden
from ...entity.frames import TABLE, plane_of
from ...entity.storage.access import Entity, attributes
from ...entity.texts import baseline
from ...maths.angles import unit_vector
from .placement import MATRIX_NOISE, EntityToPlace, unit
from .points import move_points

_MAX_OBLIQUE = 85.0  # the format's limit


class _Stretch:
    """What becomes of a unit square whose base runs along `direction`, in the stored plane."""

    def __init__(self, job: EntityToPlace, direction: Vec3) -> None:
        along, up = job.map.matrix.transform_directions((direction, direction.orthogonal()))
        self.direction = unit(along, -unit(up, X_AXIS).orthogonal())
        self.angle = self.direction.angle_deg % 360
        self.width, self.height = along.magnitude, up.dot(self.direction.orthogonal())
        self.lean = up.dot(self.direction)
        self.is_sheared = abs(self.lean) > 1e3 * MATRIX_NOISE * up.magnitude
        if job.map.is_squashed:
            job.flaws.append("it cannot be squashed flat")
            self.width = self.height = max(self.width, abs(self.height)) or 1.0
            self.lean, self.is_sheared = 0.0, False


def place_text(job: EntityToPlace) -> list[Entity]:
    _place_lettering(job, baseline(job.copy), "height", "width")
    return [job.copy]


def place_shape(job: EntityToPlace) -> list[Entity]:
    _place_lettering(job, unit_vector(job.copy.dxf.rotation), "size", "xscale")
    return [job.copy]


def place_attribute(job: EntityToPlace) -> list[Entity]:
    """Away from its reference, an attribute is plain text."""
    attribute = job.copy
    if attribute.has_embedded_mtext_entity:
        mtext = attribute.virtual_mtext_entity()
        own = {
            k: v for k, v in attributes(mtext).items() if k not in ("_entity", "handle", "owner")
        }
        job.copy = job.substitute("MTEXT", **own)
        job.copy.text = mtext.text
        job.source, job.plane = mtext, plane_of(mtext)
    else:
        own = {k: v for k, v in job.values.items() if k in Text.DXFATTRIBS}
        job.copy = job.substitute("TEXT", **own)
    if is_hidden(attribute):
        job.values["invisible"] = 1
    return place_mtext(job) if attribute.has_embedded_mtext_entity else place_text(job)


def place_mtext(job: EntityToPlace) -> list[Entity]:
    mtext, plane, onto = job.copy, job.plane, job.map
    stated = Vec3(TABLE["MTEXT"].by_name["text_direction"].vector(job.source))
    direction = unit(Vec3(stated.dot(plane.axes[0]), stated.dot(plane.axes[1])), X_AXIS)
    stretch = _Stretch(job, direction)
    if not (onto.is_similar or onto.is_squashed):
        job.flaws.append("multi-line text cannot be sheared or scaled unevenly")
    before, after = plane.point_to_wcs(direction), onto.plane.point_to_wcs(stretch.direction)
    job.values.update(text_direction=before, extrusion=plane.axes[2])
    job.values.pop("rotation", None)
    anchor = job.placement.matrix.transform(mtext.dxf.insert)
    # Under an even scale ezdxf's transform is right, and it knows the columns and inline sizes.
    into = _frame(before, plane.axes[2], mtext.dxf.insert, 1)
    into.inverse()
    columns = mtext.columns.linked_columns if mtext.columns else []
    anchors = [job.placement.matrix.transform(column.dxf.insert) for column in columns]
    xdata, mtext.xdata = mtext.xdata, None
    mtext.transform(into @ _frame(after, onto.plane.axes[2], anchor, stretch.height))
    mtext.xdata = xdata
    for column, moved in zip(columns, anchors, strict=True):
        column.dxf.insert = moved
    job.values.update(insert=anchor, text_direction=after)
    if "width" in job.values:
        job.values["width"] *= stretch.width / stretch.height
    job.face(mtext)
    return [mtext]


def place_underlay(job: EntityToPlace) -> list[Entity]:
    values = job.copy.dxf
    stretch = _Stretch(job, unit_vector(values.rotation))
    if stretch.is_sheared:
        job.flaws.append("it cannot be sheared")
    move_points(job)
    job.values.update(
        rotation=stretch.angle,
        scale_x=values.scale_x * stretch.width,
        scale_y=values.scale_y * stretch.height,
    )
    return [job.copy]


def _place_lettering(job: EntityToPlace, direction: Vec3, height: str, width: str) -> None:
    values, stretch = job.values, _Stretch(job, direction)
    old = {name: job.copy.dxf.get_default(name) for name in (height, width, "oblique")}
    move_points(job)
    values.update({"rotation": stretch.angle, height: old[height] * stretch.height})
    if not job.map.is_similar:
        values[width] = old[width] * stretch.width / stretch.height
        sense = -1 if values.get("text_generation_flag", 0) & 6 in (2, 4) else 1  # mirrored once
        slope = math.tan(math.radians(old["oblique"])) * stretch.width + sense * stretch.lean
        slant = math.degrees(math.atan2(slope, stretch.height))
        values["oblique"] = max(-_MAX_OBLIQUE, min(slant, _MAX_OBLIQUE))
        if stretch.is_sheared or abs(slant) > _MAX_OBLIQUE:
            job.flaws.append("it is sheared, which a slant of its letters only comes near")


def _frame(x_axis: Vec3, normal: Vec3, origin: Vec3, scale: float) -> Matrix44:
    return Matrix44.ucs(x_axis * scale, normal.cross(x_axis) * scale, normal * scale, origin)
