"""Dimensions and multileaders, which show pictures made of other entities."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeAlias

import numpy as np
from ezdxf.entitydb import EntitySpace
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC, TransformError

from ...blocks.inheritance import inherit
from ...blocks.pictures import multileader_parts, picture_of
from ...curves.scene import Scene
from ...entity.storage.access import Entity, attributes
from ...maths.arrays import Floats
from .placement import EntityToPlace
from .points import move_points

#: Places other entities, through their blocks, by a `(4, 3)` matrix.
PlaceAll: TypeAlias = Callable[[Iterable[Entity], Floats], list[Entity]]

#: An angle runs anticlockwise from one leg to the other, so a mirror swaps these points.
_LEGS = {
    const.DIM_ANGULAR: (("defpoint2", "defpoint4"), ("defpoint3", "defpoint")),
    const.DIM_ANGULAR_3P: (("defpoint2", "defpoint3"),),
}


def place_dimension(job: EntityToPlace, place_all: PlaceAll) -> list[Entity]:
    """A mirrored dimension faces up: readers disagree on where a picture under -Z lies."""
    values, onto = job.values, job.map
    job.copy.virtual_block_content = EntitySpace(_picture(job, place_all)) or None
    values.pop("insert", None)
    values.pop("actual_measurement", None)
    move_points(job)
    for one, other in _LEGS.get(job.copy.dimtype, ()) if onto.is_mirrored else ():
        values[one], values[other] = values.get(other, NULLVEC), values.get(one, NULLVEC)
    if job.copy.dimtype == job.copy.LINEAR or "angle" in values:
        values["angle"] = onto.angle(values.get("angle", 0.0))
    if values.get("text_rotation"):
        values["text_rotation"] = onto.angle(values["text_rotation"])
    if horizontal := -onto.angle(-values.get("horizontal_direction", 0.0)) % 360:
        values["horizontal_direction"] = horizontal
    else:
        values.pop("horizontal_direction", None)
    if not onto.is_similar:
        job.flaws.append("its picture is scaled unevenly, until a CAD program redraws it")
    return [job.copy]


def place_multileader(job: EntityToPlace, place_all: PlaceAll) -> list[Entity]:
    """It stays one only if ezdxf's transform moves all that it draws to the right place."""
    matrix = job.placement.array
    expected = _nodes(job.source) @ matrix[:3] + matrix[3]
    xdata, job.copy.xdata = job.copy.xdata, None
    with suppress(TransformError, ArithmeticError):
        found = _nodes(job.copy.transform(job.placement.matrix))
        if _is_same_cloud(found, expected):
            job.copy.xdata = xdata
            return [job.copy]
    parts = _picture(job, place_all)
    if not parts:
        raise TransformError("it cannot be drawn")
    for part in parts:
        values, part.doc = attributes(part), job.source.doc
        inherit(values, attributes(job.source), job.source.doc)
        if (
            "style" in values and values["style"] not in part.doc.styles
        ):  # a stored picture names fonts
            del values["style"]
    job.flaws.append("it is part of a MULTILEADER that became lines and text")
    return parts


def _picture(job: EntityToPlace, place_all: PlaceAll) -> list[Entity]:
    if (picture := picture_of(job.source)) is None:
        return []
    outer = job.placement.array
    matrix = picture.placement @ outer[:3]
    matrix[3] += outer[3]
    return place_all(picture.parts, matrix)


def _nodes(multileader: Entity) -> Floats:
    return Scene(multileader_parts(multileader)).exact().points


def _is_same_cloud(points: Floats, others: Floats) -> bool:
    """In any order, as a mirror swaps the corners of an arrowhead."""
    if points.shape != others.shape or not len(points):
        return False
    gaps = np.abs(np.sort(points, axis=0) - np.sort(others, axis=0))
    return bool(gaps.max() <= 1e-9 * np.abs(others).max())
