"""An attribute written in the order of Autodesk's reference, which ezdxf misreads.

The reference lists the text's angle, alignment and extrusion after the attribute's own marker.
CAD programs write them before it, and ezdxf looks for them only there.
"""

from __future__ import annotations

from typing import Any

from ezdxf.lldxf.const import DXF2018
from ezdxf.lldxf.types import DXFTag

#: The text's groups, each with the value that says nothing.
_DEFAULTS: dict[int, Any] = {
    **{39: 0, 41: 1, 50: 0, 51: 0, 7: "STANDARD", 71: 0, 72: 0},
    **{11: (0, 0, 0), 210: (0, 0, 1)},
}
#: From R2018 on, a 71 with one of these values is the attribute's type; 72 and 11 are its own too.
_TYPES, _OWN_SINCE_2018 = (1, 2, 4), (71, 72, 11)


def move_text_groups(text: list[DXFTag], attribute: list[DXFTag], version: str) -> list[int]:
    """Move tags from the attribute's subclass to the text's, if it matters. Return their codes."""
    taken = {tag.code for tag in text}
    if version >= DXF2018 and any(tag.code == 71 and tag.value in _TYPES for tag in attribute):
        taken.update(_OWN_SINCE_2018)
    misplaced = [tag for tag in attribute if tag.code in _DEFAULTS and tag.code not in taken]
    if all(map(_says_nothing, misplaced)):
        return []
    codes = [tag.code for tag in misplaced]
    text += misplaced
    attribute[:] = [tag for tag in attribute if tag.code not in codes]
    return codes


def _says_nothing(tag: DXFTag) -> bool:
    value = tag.value.upper() if tag.code == 7 else tag.value
    return bool(value == _DEFAULTS[tag.code])
