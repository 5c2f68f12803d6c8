"""Two ways in which ezdxf would turn or misplace a text that is validly written."""

from __future__ import annotations

from collections.abc import Iterable

from ezdxf.entities import DXFEntity
from ezdxf.lldxf.const import DXF2018
from ezdxf.lldxf.types import EMBEDDED_OBJ_MARKER, DXFTag

from ...entity.storage.access import attributes

_STYLE = 7
#: The groups of an attribute's text that may be misplaced, each with its default.
_TEXT_DEFAULTS: dict[int, object] = {
    _STYLE: "STANDARD",
    11: (0, 0, 0),  # alignment point
    39: 0,  # thickness
    41: 1,  # width factor
    50: 0,  # rotation
    51: 0,  # oblique angle
    71: 0,  # mirroring
    72: 0,  # horizontal alignment
    210: (0, 0, 1),  # extrusion
}
# From Release 2018 on, the attribute's subclass has groups 71, 72 and 11 of its own. That shows
# by its group 71 being a type of attribute: of one line, or of several in an ATTRIB or ATTDEF.
_ATTRIBUTE_TYPE = 71
_ATTRIBUTE_TYPES = (1, 2, 4)
_OWN_SINCE_2018 = (_ATTRIBUTE_TYPE, 72, 11)

# Groups of an MTEXT. After the column type, group 50 is a column's height.
_DIRECTION = 11
_ROTATION = 50
_COLUMN_TYPE = 75


def move_text_groups(text: list[DXFTag], attribute: list[DXFTag], version: str) -> list[int]:
    """Move the text's tags of an ATTRIB or ATTDEF to where ezdxf reads them. Return their codes.

    `text` and `attribute` are its two subclasses, and both are changed in place. Autodesk's
    reference lists the text's angle, alignment and extrusion after the attribute's own marker.
    CAD programs write them before it, and ezdxf looks for them only there. Nothing is moved if
    all the misplaced tags have their defaults.
    """
    codes_to_leave = {tag.code for tag in text}
    if version >= DXF2018 and any(map(_is_attribute_type, attribute)):
        codes_to_leave.update(_OWN_SINCE_2018)
    misplaced = [
        tag for tag in attribute if tag.code in _TEXT_DEFAULTS and tag.code not in codes_to_leave
    ]
    if all(map(_has_default, misplaced)):
        return []
    moved_codes = [tag.code for tag in misplaced]
    text += misplaced
    attribute[:] = [tag for tag in attribute if tag.code not in moved_codes]
    return moved_codes


def _is_attribute_type(tag: DXFTag) -> bool:
    return tag.code == _ATTRIBUTE_TYPE and tag.value in _ATTRIBUTE_TYPES


def _has_default(tag: DXFTag) -> bool:
    value = tag.value.upper() if tag.code == _STYLE else tag.value
    return bool(value == _TEXT_DEFAULTS[tag.code])


def settle_direction(mtext: DXFEntity, tags: Iterable[DXFTag]) -> None:
    """Leave a loaded MTEXT only its direction or its rotation: whichever its `tags` have last.

    The last one counts. ezdxf keeps both and saves them in an order of its own, which could turn
    the text.
    """
    last = None
    in_column_data = False
    for tag in tags:
        code = tag._code
        if code == EMBEDDED_OBJ_MARKER:
            break
        in_column_data = in_column_data or code == _COLUMN_TYPE
        if code == _DIRECTION or (code == _ROTATION and not in_column_data):
            last = tag
    values = attributes(mtext)
    values.pop("rotation", None)
    if last is not None and last.code == _ROTATION:
        values.pop("text_direction", None)
        values["rotation"] = last.value
