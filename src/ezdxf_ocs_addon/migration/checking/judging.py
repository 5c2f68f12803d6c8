"""Judges a difference that no one declared: harmless, to be reported, or a reason to refuse."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.codes import X_CODES, handle_code
from ...dxf.groups import (
    BODY,
    EMBEDDED,
    MULTI_LINE,
    OWNER,
    PICTURE,
    XDATA,
    Key,
    plain_handle,
    same_value,
    whole_number,
)
from ...dxf.markers import NEW_MARKERS, are_right
from ...dxf.vocabulary import (
    ARROWHEADS,
    DIMENSION_EXTRAS,
    UNITS,
    has_handle_for_arrowhead,
    is_default,
    lacks,
)
from ...writing.owners import FOLLOWERS, PAPERSPACE, Owners
from ...writing.references import (
    DICTIONARIES,
    Pointer,
    dictionary_entries,
    is_pointer,
    pointers,
    wanted_type,
)
from .pairing import FileRecord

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
_SHAPING = (
    ("VIEWPORT", 340),  # its outline
    ("IMAGE", 290),  # whether it is clipped on the inside
    ("WIPEOUT", 290),
    ("MULTILEADER", 271),  # where it meets its text
    ("POLYLINE", 66),  # that vertices follow
)
_DERIVED = {
    *(("TABLE", 2), ("TABLE", 70), ("TABLE", 71), ("CLASS", 91), ("BLOCK_RECORD", 340)),
    *(("LTYPE", code) for code in (40, 72, 73, 74)),
}
#: A DIMSTYLE's text fill and its colour, arc symbol, fixed extension lines and text direction.
_DIMENSION_SWITCHES = (69, 70, 90, 290, 294)
_VIEWPORT_FRAME = (8, 10, 20, 30, 40, 41, 68, 69)
_FACES = ("3DFACE", "SOLID", "TRACE")


class Target(NamedTuple):
    version: str
    is_downgrade: bool
    #: The type of each record in the written file, by its handle.
    types: Mapping[str, str]
    owners: Owners


class Difference(NamedTuple):
    record: FileRecord
    twin: FileRecord
    key: Key
    target: Target

    @property
    def keyword(self) -> str:
        return self.record.keyword

    @property
    def old(self) -> list[str]:
        return self.record.values_of(self.key)

    @property
    def new(self) -> list[str]:
        return self.twin.values_of(self.key)

    @property
    def is_lacking(self) -> bool:
        """Whether the group is gone because the version has no place for it."""
        version, is_downgrade, *_ = self.target
        is_setting = version == DXF12 and self.keyword == "VIEWPORT" and self.key.part == BODY
        return not self.new and (
            lacks(version, self.keyword, self.key, is_downgrade)
            or (is_setting and self.key.code not in _VIEWPORT_FRAME)
        )

    def is_zero(self) -> bool:
        return all(same_value(self.key.code, value, "0") for value in self.old)


def is_structure(keyword: str, key: Key, is_in_source: bool) -> bool:
    """Whatever its value: the rules of the version and the second reading vouch for these."""
    part, code = key
    if part == PICTURE:
        return code != 310
    is_new_handle = code == handle_code(keyword) and (not is_in_source or keyword == "TABLE")
    return part == BODY and (code in (66, 67) or is_new_handle)


def changes_its_space(record: FileRecord, twin: FileRecord, target: Target) -> bool:
    """Some programs go by group 67. The second reading goes by the owner, and would not tell."""
    if 67 not in twin.schema.codes and 67 not in record.schema.codes:
        return False
    if twin.section != "ENTITIES" or twin.keyword in FOLLOWERS or target.version == DXF12:
        return False
    old, new = (whole_number(each.schema.value(each.values, 67)) != 0 for each in (record, twin))
    is_in_paperspace = twin.schema.owner(twin.values) in target.owners.blocks[PAPERSPACE]
    return new not in (old, is_in_paperspace)


def _has_right_markers(d: Difference) -> bool:
    flags = whole_number(d.twin.schema.value(d.twin.values, 70))
    is_renamed = d.new == [NEW_MARKERS.get(marker, marker) for marker in d.old]
    return is_renamed or are_right(d.new, d.keyword, flags, d.target.version)


def _has_right_owner(d: Difference) -> bool:
    """The rules vouch for all but an object that no dictionary lists, which keeps its own."""
    if d.twin.section != "OBJECTS" or plain_handle(d.twin.handle) in d.target.owners.listers:
        return True
    old, new = (each.schema.owner(each.values) for each in (d.record, d.twin))
    return old == new or (not d.old and new in d.target.types)


def _is_structure(d: Difference) -> bool:
    if d.key == (BODY, SUBCLASS_MARKER):
        return _has_right_markers(d)
    if d.key.part == OWNER:
        return _has_right_owner(d)
    if (d.keyword, d.key.code, d.target.version) == ("POLYLINE", 66, DXF12) and not d.new:
        return False
    is_derived = d.key.part == BODY and (d.keyword, d.key.code) in _DERIVED
    if d.keyword == "LTYPE":
        is_derived = is_derived and not d.old
    return is_derived or is_structure(d.keyword, d.key, bool(d.old))


def _is_required_addition(d: Difference) -> bool:
    if d.keyword in DICTIONARIES and d.key.part == BODY and d.key.code in (3, 350, 360):
        old = dictionary_entries(d.record.schema, d.record.values)
        kept = {handle for _, handle in dictionary_entries(d.twin.schema, d.twin.values)}
        names = dict.fromkeys(d.twin.values_of(Key(BODY, 3)))
        return all(
            handle in kept and (name in names or not name.isascii())
            for name, handle in old
            if handle in d.target.types
        )
    if d.old or d.key == (BODY, SUBCLASS_MARKER) or (d.keyword, d.key.code) == ("BLOCK", 3):
        return False
    code = X_CODES.get(d.key.code, d.key.code)
    if d.keyword in _FACES and code == 13:
        return True  # a copy of the third corner, which the second reading checks
    if d.record.name == "DEFPOINTS" and (d.keyword, code) == ("LAYER", 290):
        return True  # no program plots it
    is_last_coordinate = d.key.code != code and Key(d.key.part, code) in d.record.schema.places
    if (is_last_coordinate or code == 8) and all(same_value(d.key.code, v, "0") for v in d.new):
        return True
    return all(is_default(d.keyword, d.key, value) for value in d.new)


def _is_unused(d: Difference) -> bool:
    is_extra = d.keyword == "DIMENSION" and d.key.code in DIMENSION_EXTRAS
    is_unused = d.key.part == MULTI_LINE or ((is_extra or d.key.code == 38) and d.is_zero())
    return is_unused and not d.new


def _is_newer_default(d: Difference) -> bool:
    is_rewritten = d.target.is_downgrade and d.record.section != "OBJECTS"
    if d.new or not (d.is_lacking or is_rewritten) or is_essential(d):
        return False
    is_name = d.key.part.startswith("$") and d.key.code == 9
    if d.keyword == "DIMSTYLE":  # ezdxf's defaults for it are not those of CAD programs
        return d.is_lacking and d.key.code in _DIMENSION_SWITCHES and d.is_zero()
    if d.record.name == "DEFPOINTS" and (d.keyword, d.key.code) == ("LAYER", 290):
        return True
    is_by_layer = d.key.code == 370 and all(same_value(370, value, "-1") for value in d.old)
    return is_name or is_by_layer or all(is_default(d.keyword, d.key, value) for value in d.old)


def _is_renamed(d: Difference) -> bool:
    if (d.keyword, d.key) == ("BLOCK", (BODY, 3)):
        return d.new == d.twin.values_of(Key(BODY, 2))
    if d.keyword in ("BLOCK", "BLOCK_RECORD") and d.key.code == 2:
        return all(name[1:].upper() in _LAYOUT_NAMES for name in d.old + d.new if name)
    if has_handle_for_arrowhead(d.target.version, d.keyword, d.key.code) and not d.new:
        has_handle = Key(BODY, ARROWHEADS[d.key.code]) in d.twin.schema.places
        return has_handle or not "".join(d.old).strip()
    if (d.keyword, d.target.version) == ("DIMSTYLE", DXF12) and d.key.code in ARROWHEADS:
        handles = d.record.values_of(Key(BODY, ARROWHEADS[d.key.code]))
        return not d.old and any(map(plain_handle, handles))
    return False


def _is_pointer(d: Difference) -> bool:
    part, code = d.key
    types = d.target.types
    if (part.startswith("{") and code == 102) or (part.startswith("$") and code == 9):
        # What encloses pointers goes with them.
        inside = [each for each in pointers(d.record.schema) if each.key.part == part]
        holds = any(each.holds(d.record.values[each.place], types) for each in inside)
        return not d.new and (d.is_lacking if holds or not inside else True)
    if not is_pointer(d.key):
        return False
    if d.is_lacking and not is_essential(d):
        # A DIMSTYLE's pointer is a setting, such as a linetype, whose record stays.
        is_setting = d.keyword == "DIMSTYLE" and part == BODY and code not in ARROWHEADS.values()
        return not is_setting or not any(map(plain_handle, d.old))
    pointer = Pointer(0, d.key, wanted_type(d.keyword, d.key))
    old, new = (
        [plain_handle(each) for each in handles if pointer.holds(each, types)]
        for handles in (d.old, d.new)
    )
    is_sound = all(pointer.holds(h, types) or not plain_handle(h) or h in d.old for h in d.new)
    is_stand_in = not old and pointer.wanted is not None and (d.old or not d.record.is_graphic)
    return is_sound and (old == new or bool(is_stand_in))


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
    """Tell whether it alters position, shape, text, what is visible or how it is read."""
    part, code = d.key
    if part.startswith("$"):
        return part in (*UNITS, "$INSBASE")
    if part == OWNER or d.key == (BODY, SUBCLASS_MARKER):
        return True
    shapes = part == BODY and (code == 60 or (d.keyword, code) in _SHAPING)
    if d.record.is_graphic and shapes and not d.is_zero():
        return True
    if part == EMBEDDED and d.keyword in ("ATTRIB", "ATTDEF"):  # multi-line text
        return True
    if d.is_lacking or not (d.record.is_graphic or d.keyword in LOOKS):
        return False
    return len(d.new) >= len(d.old) or part == XDATA or code in _ESSENTIAL_CODES


def is_layout_block(keyword: str, name: str) -> bool:
    """Versions differ in which empty blocks stand for their layouts."""
    return (
        keyword in ("BLOCK", "ENDBLK") and name[:1] in "*$" and name[1:].startswith(_LAYOUT_NAMES)
    )
