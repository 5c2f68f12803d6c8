"""Judges a difference that no one declared: harmless, to be reported, or a reason to refuse."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ezdxf.lldxf.types import SUBCLASS_MARKER, is_pointer_code

from ...reading.tags.patterns import X_CODES
from ...reading.tags.records import handle_code
from ..records.groups import BODY, EMBEDDED, MULTI_LINE, OWNER, PICTURE, XDATA, Key, same_value
from ..versions.vocabulary import (
    ARROWHEADS,
    DIMENSION_EXTRAS,
    UNITS,
    definitions,
    has_handle_for_arrowhead,
    is_default,
    lacks,
)

_LAYOUT_NAMES = ("MODEL_SPACE", "PAPER_SPACE")
#: The table entries that decide how entities look.
LOOKS = ("LAYER", "LTYPE", "STYLE")
#: Texts and names, coordinates, sizes and angles, visibility, colour, flags and counts.
_ESSENTIAL_CODES = frozenset(
    (
        *range(1, 5),
        *range(6, 63),
        *range(70, 100),
        *range(110, 150),
        *range(210, 240),
        *range(300, 310),
    )
)
#: A viewport's outline, whether an image is clipped on the inside, and where a leader meets text.
_SHAPING = (("VIEWPORT", 340), ("IMAGE", 290), ("WIPEOUT", 290), ("MULTILEADER", 271))
_DERIVED = (("TABLE", 2), ("TABLE", 70), ("TABLE", 71), ("CLASS", 91), ("BLOCK_RECORD", 340))
_VIEWPORT_FRAME = (8, 10, 20, 30, 40, 41, 68, 69)


class Difference(NamedTuple):
    keyword: str
    is_graphic: bool
    key: Key
    #: The values under that key, in the source and in the target.
    old: list[str]
    new: list[str]
    #: All that the target's record has.
    target: dict[Key, list[str]]
    version: str
    is_downgrade: bool

    def is_zero(self) -> bool:
        return all(same_value(self.key.code, value, "0") for value in self.old)


def _is_structure(d: Difference) -> bool:
    part, code = d.key
    if part == PICTURE:
        return code != 310
    is_new_handle = code == handle_code(d.keyword) and (not d.old or d.keyword == "TABLE")
    is_own = part == BODY and (code in (SUBCLASS_MARKER, 66, 67) or (d.keyword, code) in _DERIVED)
    return part == OWNER or is_own or is_new_handle


def _is_required_addition(d: Difference) -> bool:
    if d.keyword == "DICTIONARY":
        return d.new[: len(d.old)] == d.old
    is_point = d.key.code in X_CODES or d.key.code in X_CODES.values()
    is_plain = is_point or all(is_default(d.keyword, d.key, value) for value in d.new)
    return not d.old and (
        is_plain or not d.is_graphic or d.keyword == "BLOCK" or d.key.part == MULTI_LINE
    )


def _is_unused(d: Difference) -> bool:
    is_extra = d.keyword == "DIMENSION" and d.key.code in DIMENSION_EXTRAS
    is_unused = d.key.part == MULTI_LINE or ((is_extra or d.key.code == 38) and d.is_zero())
    return is_unused and not d.new


def _is_newer_default(d: Difference) -> bool:
    if not d.is_downgrade or d.new or d.keyword == "DIMSTYLE" or is_essential(d):
        return False
    is_name = d.key.part.startswith("$") and d.key.code == 9
    return is_name or all(is_default(d.keyword, d.key, value) for value in d.old)


def _is_renamed(d: Difference) -> bool:
    if d.keyword == "BLOCK" and d.key.code in (2, 3):
        return all(name[1:].upper() in _LAYOUT_NAMES for name in d.old + d.new if name)
    if has_handle_for_arrowhead(d.version, d.keyword, d.key.code) and not d.new:
        return not "".join(d.old).strip() or Key(BODY, ARROWHEADS[d.key.code]) in d.target
    return False


def _is_pointer(d: Difference) -> bool:
    if d.key.part == XDATA or is_essential(d):
        return False
    is_link = is_pointer_code(d.key.code) or d.key.part.startswith("{")
    was_null = is_pointer_code(d.key.code) and not "".join(d.old).strip("0 ")
    if d.keyword == "DIMSTYLE" and d.key.part == BODY and d.key.code not in ARROWHEADS.values():
        return was_null  # it is a setting, such as a linetype, whose record stays
    return was_null or (
        is_link and not d.new and d.is_downgrade and lacks(d.version, d.keyword, d.key)
    )


#: Why each is harmless. They apply only where the version changes.
EQUIVALENCES: dict[str, Callable[[Difference], bool]] = {
    "Markers, owners, counts and the like follow from what is compared": _is_structure,
    "The version requires a group or entry that the source left out": _is_required_addition,
    "The entity makes no use of the group": _is_unused,
    "The version lacks the group, and its value was the default": _is_newer_default,
    "Layout blocks and arrowheads are named in another way": _is_renamed,
    "A pointer led nowhere, or to a record whose loss is judged by itself": _is_pointer,
}


def is_harmless(difference: Difference) -> bool:
    return any(applies(difference) for applies in EQUIVALENCES.values())


def is_essential(d: Difference) -> bool:
    """Tell whether it alters position, shape, text or what is visible."""
    part, code = d.key
    if part.startswith("$"):
        return part in (*UNITS, "$INSBASE")
    shapes = part == BODY and (code == 60 or (d.keyword, code) in _SHAPING)
    if d.is_graphic and shapes and not d.is_zero():
        return True
    if part == EMBEDDED and d.keyword in ("ATTRIB", "ATTDEF"):  # multi-line text
        return True
    if d.is_downgrade and not d.new:
        is_setting = d.keyword == "VIEWPORT" and part == BODY and code not in _VIEWPORT_FRAME
        if is_setting or lacks(d.version, d.keyword, d.key):
            return False
    return (d.is_graphic or d.keyword in LOOKS) and (part == XDATA or code in _ESSENTIAL_CODES)


def is_layout_block(keyword: str, name: str) -> bool:
    """Versions differ in which empty blocks stand for their layouts."""
    return (
        keyword in ("BLOCK", "ENDBLK") and name[:1] in "*$" and name[1:].startswith(_LAYOUT_NAMES)
    )


def group_name(keyword: str, key: Key) -> str:
    part, code = key
    if part.startswith("$"):
        return part
    found = definitions(keyword, code) if part == BODY else []
    return f"{keyword}.{found[0].name} (group {code})" if found else f"{keyword} group {code}"
