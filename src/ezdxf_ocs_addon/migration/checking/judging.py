"""Judges a difference that a conversion did not declare.

There are three verdicts, tried in this order:

1. It `is_harmless`: one of the `EQUIVALENCES` shows that both files say the same.
2. It `is_essential`: a value is changed or added, or the drawing needs what is gone. So the file
   is refused.
3. Otherwise it is a loss, which the report lists.

On the way to Release 12, a LINE's linetype scale of 1 is harmless, one of 2 is a loss, and its
invisibility is essential.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import APP_DATA_MARKER, SUBCLASS_MARKER

from ...dxf.codes import (
    ATTRIBUTES,
    DICTIONARIES,
    ELEVATION,
    FOLLOWERS,
    PAPERSPACE,
    X_CODES,
    handle_code,
)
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
)
from ...writing.references import Pointer, dictionary_entries, is_pointer, pointers, wanted_type
from .difference import Difference, TargetFacts
from .pairing import FileRecord

#: The table entries that decide how entities look.
APPEARANCE_TABLES = ("LAYER", "LTYPE", "STYLE")
MARKER = Key(BODY, SUBCLASS_MARKER)
PAPERSPACE_FLAG = Key(BODY, 67)

_INVISIBLE = 60
_VERTICES_FOLLOW = 66
_PICTURE_DATA = 310
_LINEWEIGHT = 370
#: A BLOCK has its name twice.
_NAME, _REPEATED_NAME = Key(BODY, 2), Key(BODY, 3)
#: A dictionary's entry is a name, and a soft or a hard pointer.
_ENTRY_NAME = Key(BODY, 3)
_ENTRY_KEYS = (_ENTRY_NAME, Key(BODY, 350), Key(BODY, 360))

#: After a "$" in Release 12, and a "*" later.
_LAYOUT_BLOCK_NAMES = ("MODEL_SPACE", "PAPER_SPACE")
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
#: The variables that decide how large the drawing is, and how its entities are shown.
_ESSENTIAL_VARIABLES = (
    *(*UNITS, "$INSBASE", "$DWGCODEPAGE"),
    *("$LTSCALE", "$PSLTSCALE", "$PDMODE", "$PDSIZE", "$FILLMODE", "$ATTMODE"),
)
#: Groups that decide what an entity shows. Unless 0, they are essential in every version.
_SHAPING_GROUPS = (
    ("VIEWPORT", 340),  # its outline
    ("IMAGE", 290),  # whether it is clipped on the inside
    ("WIPEOUT", 290),
    ("MULTILEADER", 271),  # where it meets its text
    ("POLYLINE", _VERTICES_FOLLOW),
)
#: Groups whose values follow from other groups or records.
_DERIVED_GROUPS = {
    *(("TABLE", code) for code in (2, 70, 71)),  # its name, and the number of its entries
    *(("LTYPE", code) for code in (40, 72, 73, 74)),  # length, alignment, count, kinds of dashes
    ("CLASS", 91),  # the number of its instances
    ("BLOCK_RECORD", 340),  # its layout
}
#: A DIMSTYLE's text fill and its colour, arc symbol, fixed extension lines and text direction.
_DIMENSION_SWITCHES = (69, 70, 90, 290, 294)
_FOUR_CORNERED = ("3DFACE", "SOLID", "TRACE")
_FOURTH_CORNER = 13


def is_harmless(difference: Difference) -> bool:
    """Tell whether both files say the same in spite of a difference."""
    return any(applies(difference) for applies in EQUIVALENCES.values())


def is_essential(difference: Difference) -> bool:
    """Tell whether a difference alters position, shape, text, what is visible or how it is read."""
    keyword = difference.keyword
    part, code = difference.key
    if not difference.is_only_lost:  # a wrong value is worse than none, wherever it stands
        return True
    if part.startswith("$"):
        return part in _ESSENTIAL_VARIABLES and not difference.is_forced_by_version
    if part == OWNER or difference.key == MARKER:
        return True
    is_entity = difference.record.is_graphic
    shapes = part == BODY and (code == _INVISIBLE or (keyword, code) in _SHAPING_GROUPS)
    if is_entity and shapes and not difference.was_zero:
        return True
    if part == EMBEDDED and keyword in ATTRIBUTES:  # text of several lines
        return True
    if difference.is_forced_by_version or not (is_entity or keyword in APPEARANCE_TABLES):
        return False
    return part == XDATA or code in _ESSENTIAL_CODES


def is_bookkeeping(keyword: str, key: Key, is_in_source: bool) -> bool:
    """Tell whether a group may have any value: the version's rules and `PlaceCheck` vouch for it.

    Such are a new handle, groups 66 and 67, and the length of a proxy picture.
    """
    part, code = key
    if part == PICTURE:
        return code != _PICTURE_DATA
    is_new_handle = code == handle_code(keyword) and (not is_in_source or keyword == "TABLE")
    return part == BODY and (code in (_VERTICES_FOLLOW, PAPERSPACE_FLAG.code) or is_new_handle)


def changes_its_space(record: FileRecord, twin: FileRecord, target: TargetFacts) -> bool:
    """Tell whether an entity's group 67 has changed, and now disagrees with its owner.

    Some programs go by that flag. `PlaceCheck` goes by the owner, and would not notice.
    """
    code = PAPERSPACE_FLAG.code
    if code not in twin.schema.codes and code not in record.schema.codes:
        return False
    if twin.section != "ENTITIES" or twin.keyword in FOLLOWERS or target.version == DXF12:
        return False
    was_flagged = whole_number(record.schema.value(record.values, code)) != 0
    is_flagged = whole_number(twin.schema.value(twin.values, code)) != 0
    is_owned_by_paperspace = twin.schema.owner(twin.values) in target.owners.blocks[PAPERSPACE]
    return is_flagged not in (was_flagged, is_owned_by_paperspace)


def is_layout_block(keyword: str, name: str) -> bool:
    """Tell whether a record opens or ends the block of a layout. Versions differ in these."""
    is_layouts = name[:1] in "*$" and name[1:].startswith(_LAYOUT_BLOCK_NAMES)
    return keyword in ("BLOCK", "ENDBLK") and is_layouts


# Each of the following tells whether one of the `EQUIVALENCES` applies, or a part of one.


def _follows_from_the_rest(difference: Difference) -> bool:
    """Tell whether it is a right marker or owner, a count, or other bookkeeping."""
    keyword = difference.keyword
    key = difference.key
    if key == MARKER:
        return _has_right_markers(difference)
    if key.part == OWNER:
        return _has_right_owner(difference)
    is_r12_polyline = keyword == "POLYLINE" and difference.target.version == DXF12
    if is_r12_polyline and key.code == _VERTICES_FOLLOW and not difference.new:
        return False  # Release 12 needs it
    is_derived = key.part == BODY and (keyword, key.code) in _DERIVED_GROUPS
    if keyword == "LTYPE" and difference.old:
        is_derived = False  # what a pattern states must stay
    return is_derived or is_bookkeeping(keyword, key, bool(difference.old))


def _has_right_markers(difference: Difference) -> bool:
    """Tell whether the twin has the source's markers by their later names, or those of its type."""
    if difference.new == [NEW_MARKERS.get(marker, marker) for marker in difference.old]:
        return True
    twin = difference.twin
    flags = whole_number(twin.schema.value(twin.values, 70))
    return are_right(difference.new, difference.keyword, flags, difference.target.version)


def _has_right_owner(difference: Difference) -> bool:
    """Tell whether an object that no dictionary lists keeps its owner, or gains one that exists.

    The version's rules vouch for the owners of all other records.
    """
    record, twin, _, target = difference
    if twin.section != "OBJECTS" or plain_handle(twin.handle) in target.owners.listers:
        return True
    old_owner = record.schema.owner(record.values)
    new_owner = twin.schema.owner(twin.values)
    return old_owner == new_owner or (not difference.old and new_owner in target.types)


def _is_required_addition(difference: Difference) -> bool:
    """Tell whether a dictionary has only gained entries, or a new group says what was implied."""
    keyword = difference.keyword
    key = difference.key
    if keyword in DICTIONARIES and key in _ENTRY_KEYS:
        return _keeps_its_entries(difference)
    if difference.old or key == MARKER or (keyword == "BLOCK" and key.code == _REPEATED_NAME.code):
        return False
    x_code = X_CODES.get(key.code, key.code)
    if keyword in _FOUR_CORNERED and x_code == _FOURTH_CORNER:
        return True  # a copy of the third corner, which `PlaceCheck` checks
    if _is_plot_flag_of_defpoints(difference):
        return True
    has_x = Key(key.part, x_code) in difference.record.schema.places
    completes_a_point = key.code != x_code and has_x
    is_layer_name = key.code == 8
    is_zero = all(same_value(key.code, value, "0") for value in difference.new)
    if (completes_a_point or is_layer_name) and is_zero:
        return True
    return all(is_default(keyword, key, value) for value in difference.new)


def _keeps_its_entries(difference: Difference) -> bool:
    """Tell whether a dictionary still lists each of its objects that the target has."""
    record, twin, _, target = difference
    listed = {handle for _, handle in dictionary_entries(twin.schema, twin.values)}
    names = set(twin.values_of(_ENTRY_NAME))
    return all(
        handle in listed and (name in names or not name.isascii())  # which may now have escapes
        for name, handle in dictionary_entries(record.schema, record.values)
        if handle in target.types
    )


def _is_plot_flag_of_defpoints(difference: Difference) -> bool:
    """Tell whether it says if the layer Defpoints is plotted, which no program does anyway."""
    is_plot_flag = difference.keyword == "LAYER" and difference.key.code == 290
    return is_plot_flag and difference.record.name == "DEFPOINTS"


def _is_unused(difference: Difference) -> bool:
    """Tell whether a group is gone that said nothing, such as a dimension's spare point."""
    part, code = difference.key
    if difference.new:
        return False
    if part == MULTI_LINE:  # where an attribute does have further lines, those are judged
        return True
    is_spare = difference.keyword == "DIMENSION" and code in DIMENSION_EXTRAS
    return (is_spare or code == ELEVATION) and difference.was_zero


def _is_dropped_default(difference: Difference) -> bool:
    """Tell whether an older version goes without a group that had its default value."""
    keyword = difference.keyword
    key = difference.key
    is_rewritten = difference.target.is_downgrade and difference.record.section != "OBJECTS"
    is_dropped = not difference.new and (difference.is_forced_by_version or is_rewritten)
    if not is_dropped or is_essential(difference):
        return False
    if keyword == "DIMSTYLE":  # ezdxf's defaults for it are not those of CAD programs
        is_off = key.code in _DIMENSION_SWITCHES and difference.was_zero
        return is_off and difference.is_forced_by_version
    if _is_plot_flag_of_defpoints(difference) or is_variable_name(key):
        return True
    if key.code == _LINEWEIGHT and all(same_value(key.code, old, "-1") for old in difference.old):
        return True  # by layer
    return all(is_default(keyword, key, value) for value in difference.old)


def is_variable_name(key: Key) -> bool:
    """Tell whether it is the group 9 before a header variable's value, which is judged apart."""
    return key.part.startswith("$") and key.code == 9


def _is_named_otherwise(difference: Difference) -> bool:
    """Tell whether the same block or arrowhead is meant, in the way of the target's version."""
    record, twin, key, target = difference
    keyword = record.keyword
    if keyword == "BLOCK" and key == _REPEATED_NAME:
        return difference.new == twin.values_of(_NAME)
    if keyword in ("BLOCK", "BLOCK_RECORD") and key.code == _NAME.code:
        names = filter(None, difference.old + difference.new)
        return all(name[1:].upper() in _LAYOUT_BLOCK_NAMES for name in names)
    if has_handle_for_arrowhead(target.version, keyword, key.code) and not difference.new:
        gains_handle = Key(BODY, ARROWHEADS[key.code]) in twin.schema.places
        had_name = bool("".join(difference.old).strip())
        return gains_handle or not had_name
    if keyword == "DIMSTYLE" and target.version == DXF12 and key.code in ARROWHEADS:
        handles = record.values_of(Key(BODY, ARROWHEADS[key.code]))
        return not difference.old and any(map(plain_handle, handles))
    return False


def _is_void_pointer(difference: Difference) -> bool:
    """Tell whether a pointer has changed, or gone, only because it would lead nowhere."""
    key = difference.key
    is_brace = key.part.startswith("{") and key.code == APP_DATA_MARKER
    if is_brace or is_variable_name(key):
        return _goes_with_its_pointers(difference)
    if not is_pointer(key):
        return False
    if difference.is_forced_by_version and not is_essential(difference):
        # A DIMSTYLE's pointer is a setting, such as a linetype: it is lost though its record stays.
        is_style = difference.keyword == "DIMSTYLE" and key.part == BODY
        is_setting = is_style and key.code not in ARROWHEADS.values()
        return not (is_setting and any(map(plain_handle, difference.old)))
    return _leads_to_the_same_records(difference)


def _goes_with_its_pointers(difference: Difference) -> bool:
    """Tell whether a list's braces, or a variable's name, are gone with void pointers inside."""
    record, _, key, target = difference
    if difference.new:
        return False
    inside = [pointer for pointer in pointers(record.schema) if pointer.key.part == key.part]
    any_holds = any(each.holds(record.values[each.place], target.types) for each in inside)
    return (bool(inside) and not any_holds) or difference.is_forced_by_version


def _leads_to_the_same_records(difference: Difference) -> bool:
    """Tell whether a group's sound pointers stay, and no new void one comes.

    Where it had none and must lead to a certain type, a standard record may stand in.
    """
    types = difference.target.types
    pointer = Pointer(0, difference.key, wanted_type(difference.keyword, difference.key))

    def sound(handles: Iterable[str]) -> list[str]:
        return [plain_handle(handle) for handle in handles if pointer.holds(handle, types)]

    for handle in difference.new:
        if plain_handle(handle) and handle not in difference.old and not sound([handle]):
            return False
    old_records = sound(difference.old)
    if old_records == sound(difference.new):
        return True
    is_new_to_entity = not difference.old and difference.record.is_graphic
    return not old_records and pointer.wanted is not None and not is_new_to_entity


#: The harmless differences, each by its reason. They apply only in a conversion.
EQUIVALENCES: dict[str, Callable[[Difference], bool]] = {
    "Markers, owners, counts and the like follow from what is compared": _follows_from_the_rest,
    "The version requires a group or entry that the source left out": _is_required_addition,
    "The entity makes no use of the group": _is_unused,
    "The version lacks the group, and its value was the default": _is_dropped_default,
    "Layout blocks and arrowheads are named in another way": _is_named_otherwise,
    "A pointer led nowhere, or to a record whose loss is judged by itself": _is_void_pointer,
}
