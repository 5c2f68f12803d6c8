"""Places dimensions and multileaders, which show a picture made of other entities."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from ezdxf.entities import Dimension, DXFEntity, DXFGraphic, MultiLeader
from ezdxf.entitydb import EntitySpace
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC, TransformError

from ...blocks.inheritance import inherit
from ...blocks.matrices import composed
from ...blocks.pictures import multileader_parts, picture_of
from ...curves.scene import Scene
from ...entity.storage.access import attributes, document_of
from ...maths.arrays import Floats
from ...support.notes import NoteKind
from .placement import EntityToPlace
from .points import move_points

#: Places other entities, through their blocks, by a `(4, 3)` matrix.
PlaceAll: TypeAlias = Callable[[Iterable[DXFEntity], Floats], list[DXFGraphic]]

PICTURE_SCALED_UNEVENLY = NoteKind("its picture is scaled unevenly, until a CAD program redraws it")
MULTILEADER_TAKEN_APART = NoteKind("it is part of a MULTILEADER that became lines and text")

#: An angle runs anticlockwise from one leg to the other, so a mirror swaps these points.
_LEG_POINTS = {
    const.DIM_ANGULAR: (("defpoint2", "defpoint4"), ("defpoint3", "defpoint")),
    const.DIM_ANGULAR_3P: (("defpoint2", "defpoint3"),),
}
#: Two pictures are the same if they differ by this fraction of their largest coordinate at most.
_SAME_PICTURE = 1e-9


def place_dimension(to_place: EntityToPlace[Dimension], place_all: PlaceAll) -> list[DXFGraphic]:
    """Place a dimension, and give it a picture of its own.

    A mirrored dimension faces up: readers disagree on where a picture under -Z lies.
    """
    dimension = to_place.copy
    values = to_place.values
    picture = _placed_picture(to_place, place_all)
    # ezdxf makes a block of these entities when the dimension is added to a layout.
    dimension.virtual_block_content = EntitySpace(picture) if picture else None
    values.pop("insert", None)  # the picture's offset, which the new picture includes
    values.pop("actual_measurement", None)
    move_points(to_place)
    if to_place.plane_map.is_mirrored:
        for first, second in _LEG_POINTS.get(dimension.dimtype, ()):
            values[first], values[second] = values.get(second, NULLVEC), values.get(first, NULLVEC)
    _turn_angles(to_place)
    if not to_place.plane_map.is_similar:
        to_place.flaws.append(PICTURE_SCALED_UNEVENLY())
    return [dimension]


def _turn_angles(to_place: EntityToPlace[Dimension]) -> None:
    """Give a dimension the new angles of its line, its text and what it takes for horizontal."""
    values = to_place.values
    new_angle = to_place.plane_map.angle
    if to_place.copy.dimtype == Dimension.LINEAR or "angle" in values:
        values["angle"] = new_angle(values.get("angle", 0.0))
    if values.get("text_rotation"):  # 0 means the style's direction, and not an angle
        values["text_rotation"] = new_angle(values["text_rotation"])
    # This one is stored negated.
    horizontal = -new_angle(-values.get("horizontal_direction", 0.0)) % 360
    if horizontal:
        values["horizontal_direction"] = horizontal
    else:
        values.pop("horizontal_direction", None)


def place_multileader(
    to_place: EntityToPlace[MultiLeader], place_all: PlaceAll
) -> list[DXFGraphic]:
    """Place a multileader whole if ezdxf can, and otherwise as its lines and text."""
    if _transform_faithfully(to_place):
        return [to_place.copy]
    parts = _placed_picture(to_place, place_all)
    if not parts:
        raise TransformError("it cannot be drawn")
    source = to_place.source
    for part in parts:
        part.doc = source.doc
        values = attributes(part)
        inherit(values, attributes(source), source.doc)
        if "style" in values and values["style"] not in document_of(source).styles:
            del values["style"]  # a stored picture names fonts, and not styles
    to_place.flaws.append(MULTILEADER_TAKEN_APART())
    return parts


def _transform_faithfully(to_place: EntityToPlace[MultiLeader]) -> bool:
    """Apply ezdxf's transform to the copy, and tell whether all that it draws is then in place."""
    multileader = to_place.copy
    expected = to_place.placement.to_world(_drawn_points(to_place.source))
    xdata = multileader.xdata
    multileader.xdata = None  # it is moved later, as for every type, and must not be moved twice
    try:
        multileader.transform(to_place.placement.matrix)
        return _are_same_points(_drawn_points(multileader), expected)
    except (TransformError, ArithmeticError):
        return False
    finally:
        multileader.xdata = xdata


def _drawn_points(multileader: MultiLeader) -> Floats:
    """Return the `(n, 3)` nodes of all that a multileader draws."""
    return Scene(multileader_parts(multileader)).exact().points


def _are_same_points(points: Floats, others: Floats) -> bool:
    """Compare two `(n, 3)` arrays in any order, as a mirror swaps the corners of an arrowhead."""
    if points.shape != others.shape or not len(points):
        return False
    gaps = np.abs(np.sort(points, axis=0) - np.sort(others, axis=0))
    return bool(gaps.max() <= _SAME_PICTURE * np.abs(others).max())


def _placed_picture(to_place: EntityToPlace[DXFGraphic], place_all: PlaceAll) -> list[DXFGraphic]:
    """Return the entities of the source's picture, at their place in the world."""
    picture = picture_of(to_place.source)
    if picture is None:
        return []
    return place_all(picture.parts, composed(picture.placement, to_place.placement.array))
