"""Where a record refers to another, by name or by handle.

A name belongs to a table, such as "LAYER", and is defined by one record and used by others. A
copy that renames it must do so everywhere. A handle of another record is called a pointer, and
must lead to a record of the right type.

An attribute's tag is no name here, and is never changed, since programs look values up by it. The
reference forbids a space in one, but AutoCAD is reported to load and keep it.

>>> from ..dxf.groups import split
>>> schema, values = split("0\\nINSERT\\n8\\nCut lines\\n2\\nBOLT")
>>> name_uses(schema, values, lists={})
[(1, 'LAYER'), (2, 'BLOCK')]
>>> with_new_names(schema, values, {"LAYER": {"Cut lines": "Cut_lines"}}, lists={})
['INSERT', 'Cut_lines', 'BOLT']
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ezdxf.entities import DXFGraphic, factory
from ezdxf.lldxf.types import SUBCLASS_MARKER, is_pointer_code

from ..dxf.codes import ATTRIBUTES, DIMENSIONS, VARIABLE_NAME
from ..dxf.groups import (
    BODY,
    CONTEXT,
    OWNER,
    XDATA,
    Key,
    Schema,
    per_schema,
    plain_handle,
    whole_number,
)
from ..dxf.vocabulary import ARROWHEADS
from ..entity.plain_text import unescaped

#: The table of each record that defines a name, in group 2.
DEFINITIONS = {
    **{name: name for name in ("LAYER", "LTYPE", "STYLE", "DIMSTYLE", "APPID", "UCS", "VIEW")},
    **{"VPORT": "VPORT", "BLOCK": "BLOCK", "BLOCK_RECORD": "BLOCK"},
}
#: Stands for a table where a name is an arrowhead's. That has no table of its own: "DOT" means
#: the block "_DOT", and other names mean their own blocks.
ARROWHEAD = "arrowhead"
#: The names of some objects count as a table too. This has the table by the dictionary entry that
#: leads to their list, or to the variable that names the current one.
NAMED_OBJECTS = {
    **{f"ACAD_{table}": table for table in ("GROUP", "LAYOUT", "MLINESTYLE", "MLEADERSTYLE")},
    "CMLEADERSTYLE": "MLEADERSTYLE",
}

#: The types that name a text style in group 7.
_TEXTS = ("TEXT", "MTEXT", *ATTRIBUTES, "RTEXT", "ARCALIGNEDTEXT", "TABLESTYLE")
#: The types that have a dimension style, and may override its settings.
_DIMENSION_STYLE_USERS = (*DIMENSIONS, "LEADER", "TOLERANCE")
#: The table that a group names an entry of, in every entity.
_ENTITY_USES = {8: "LAYER", 6: "LTYPE"}
#: The same by record type, for all other names.
_USES: dict[str, dict[int, str]] = {
    **{keyword: {7: "STYLE"} for keyword in _TEXTS},
    **{keyword: {2: "BLOCK", 3: "DIMSTYLE"} for keyword in DIMENSIONS},
    **{keyword: {3: "DIMSTYLE"} for keyword in ("LEADER", "TOLERANCE")},
    **{keyword: {8: "LAYER"} for keyword in ("LAYER_FILTER", "LAYER_INDEX")},
    "LAYER": {6: "LTYPE"},
    "MLINE": {2: "MLINESTYLE"},
    "MLINESTYLE": {2: "MLINESTYLE", 6: "LTYPE"},
    "LAYOUT": {1: "LAYOUT", 6: "VIEW"},
    "PLOTSETTINGS": {6: "VIEW"},
    "INSERT": {2: "BLOCK"},
    "ACAD_TABLE": {2: "BLOCK", 7: "STYLE"},
    "BLOCK": {3: "BLOCK"},
    "DIMSTYLE": dict.fromkeys(ARROWHEADS, ARROWHEAD),
}
#: The group that holds names, in a record that an entry of `NAMED_OBJECTS` leads to.
_LISTED_NAMES = {"DICTIONARY": 3, "DICTIONARYVAR": 1}
_XDATA_USES = {1001: "APPID", 1003: "LAYER"}
_UCS_NAMES = ("UCSNAME", "UCSBASE", "UCSORTHOREF")
#: The table that a header variable names an entry of.
VARIABLE_USES = {
    "$CLAYER": "LAYER",
    "$DIMSTYLE": "DIMSTYLE",
    "$CMLSTYLE": "MLINESTYLE",
    **dict.fromkeys(("$TEXTSTYLE", "$DIMTXSTY"), "STYLE"),
    **dict.fromkeys(("$CELTYPE", "$DIMLTYPE", "$DIMLTEX1", "$DIMLTEX2"), "LTYPE"),
    **dict.fromkeys(("$DIMBLK", "$DIMBLK1", "$DIMBLK2", "$DIMLDRBLK"), ARROWHEAD),
    **{f"${space}{name}": "UCS" for space in ("", "P") for name in _UCS_NAMES},
}

#: A pointer with this type must lead to a record, but to whichever.
ANY_TYPE = "*"
#: The type that a pointer must lead to unless it is 0, by its record's type and its group code.
#: Other pointers lead nowhere in the files of CAD programs too.
_POINTER_TYPES = {
    ("LAYER", 390): "ACDBPLACEHOLDER",
    ("LAYER", 347): "MATERIAL",
    ("DIMSTYLE", 340): "STYLE",
    **{("DIMSTYLE", code): "BLOCK_RECORD" for code in (341, *ARROWHEADS.values())},
    **{("DIMSTYLE", code): "LTYPE" for code in (345, 346, 347)},
    **{("VIEWPORT", code): "LAYER" for code in (331, 341)},
    **{(keyword, 348): "VISUALSTYLE" for keyword in ("VPORT", "VIEW", "VIEWPORT")},
    ("LTYPE", 340): "STYLE",
    ("IMAGE", 340): "IMAGEDEF",
    ("BLOCK_RECORD", 340): "LAYOUT",
    ("MLINE", 340): "MLINESTYLE",
    ("MULTILEADER", 340): "MLEADERSTYLE",
    ("MULTILEADER", 341): "LTYPE",
    ("MULTILEADER", 343): "STYLE",
    ("MLEADERSTYLE", 340): "LTYPE",
    ("MLEADERSTYLE", 342): "STYLE",
    ("LEADER", 340): ANY_TYPE,
    ("3DSOLID", 350): ANY_TYPE,
}
#: The same outside a record's body, in whatever type of record.
_POINTER_TYPES_OF_PARTS = {
    Key("{ACAD_XDICTIONARY", 360): "DICTIONARY",
    Key(CONTEXT, 340): "STYLE",
    Key("$CMATERIAL", 347): "MATERIAL",
    Key("$INTERFEREOBJVS", 345): "VISUALSTYLE",
    Key("$INTERFEREVPVS", 346): "VISUALSTYLE",
    Key("$DRAGVS", 349): "VISUALSTYLE",
}
#: These groups hold handles that point to nothing in particular, and are left as they are.
_ARBITRARY_HANDLES = range(320, 330)


class Pointer(NamedTuple):
    """A group of a record that holds the handle of another."""

    place: int
    key: Key
    #: The type of record that it must lead to, or None if it need not lead anywhere.
    wanted: str | None

    def holds(self, handle: str, types: Mapping[str, str]) -> bool:
        """Tell whether `handle` leads to a fitting record, given each handle's record type."""
        found = types.get(plain_handle(handle))
        return found is not None and self.wanted in (None, ANY_TYPE, found)


@per_schema
def pointers(schema: Schema) -> list[Pointer]:
    """Return a record's pointers, but for that to its owner."""
    return [
        Pointer(place, key, wanted_type(schema.keyword, key))
        for key, places in schema.places.items()
        if is_pointer(key)
        for place in places
    ]


def wanted_type(keyword: str, key: Key) -> str | None:
    """Return the type of record that a pointer must lead to, or None if it may lead nowhere."""
    if key.part == BODY:
        return _POINTER_TYPES.get((keyword, key.code))
    return _POINTER_TYPES_OF_PARTS.get(key)


def is_pointer(key: Key) -> bool:
    """Tell whether a group holds the handle of another record, other than the owner."""
    return key.part != OWNER and is_pointer_code(key.code) and key.code not in _ARBITRARY_HANDLES


def dictionary_entries(schema: Schema, values: Sequence[str]) -> list[tuple[str, str]]:
    """Return each name that a dictionary lists, with the handle that follows it."""
    entries = []
    for place in schema.places.get(Key(BODY, 3), ()):
        has_handle = place + 1 < len(values) and schema.codes[place + 1] > 300  # 350 or 360
        if has_handle:
            entries.append((values[place], plain_handle(values[place + 1])))
    return entries


def name_uses(
    schema: Schema, values: Sequence[str], lists: Mapping[str, str]
) -> list[tuple[int, str]]:
    """Return the place and the table of each name that a record defines or uses.

    `lists` has the table of each record that an entry of `NAMED_OBJECTS` leads to, by its handle.
    """
    uses = _name_uses_of_schema(schema)
    if schema.keyword in _LISTED_NAMES and (table := lists.get(schema.handle(values))):
        listed = schema.places.get(Key(BODY, _LISTED_NAMES[schema.keyword]), ())
        return uses + [(place, table) for place in listed]
    if schema.keyword in _DIMENSION_STYLE_USERS:
        overrides = dimension_overrides(schema, values)
        return uses + [(place + 1, ARROWHEAD) for place, code in overrides if code in ARROWHEADS]
    return uses


def dimension_overrides(schema: Schema, values: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yield the place of each setting of its style that an entity overrides, and which it is.

    They are extended data: the text "DSTYLE", an opening brace, and then pairs of groups. The
    first of a pair, a group 1070, has the setting's code in a DIMSTYLE, and the second its value.
    """
    for start in schema.places.get(Key(XDATA, 1000), ()):
        if values[start] == "DSTYLE":
            for place in range(start + 2, len(values) - 1, 2):
                if schema.codes[place] != 1070:
                    break
                yield place, whole_number(values[place])


def with_new_names(
    schema: Schema,
    values: Sequence[str],
    renamed: Mapping[str, Mapping[str, str]],
    lists: Mapping[str, str],
) -> list[str]:
    """Return a record's values with its names replaced, as `renamed` has them by table.

    Every name also loses its escapes, which are not legal. `lists` is as for `name_uses`.
    """
    result = list(values)
    for place, table in name_uses(schema, values, lists):
        name = unescaped(values[place])
        if table == ARROWHEAD:  # not among the names that were gathered, so its case may differ
            blocks = {old.lower(): new for old, new in renamed.get("BLOCK", {}).items()}
            result[place] = blocks.get(name.lower(), name)
        else:
            result[place] = renamed.get(table, {}).get(name, name)
    return result


@per_schema
def _name_uses_of_schema(schema: Schema) -> list[tuple[int, str]]:
    """Return those of `name_uses` that do not depend on a record's values."""
    uses = []
    for key, places in schema.places.items():
        table, naming_places = _names_in_group(schema, key, places)
        if table is not None:
            uses += [(place, table) for place in naming_places]
    return uses


def _names_in_group(schema: Schema, key: Key, places: list[int]) -> tuple[str | None, list[int]]:
    """Return the table that a group names entries of, if any, and at which of its places."""
    keyword = schema.keyword
    part, code = key
    if part == XDATA:
        return _XDATA_USES.get(code), places
    if part.startswith("$"):
        is_text_value = code < VARIABLE_NAME
        return (VARIABLE_USES.get(part) if is_text_value else None), places
    if part != BODY:
        return ("STYLE" if code == 7 and keyword in _TEXTS else None), places
    if code == 2 and keyword in DEFINITIONS:
        return DEFINITIONS[keyword], places[:1]

    table = _USES.get(keyword, {}).get(code)
    if table is None and code in _ENTITY_USES and _is_entity(schema):
        return _ENTITY_USES[code], places[:1]
    if code == 2:
        return table, places[:1]  # in an ACAD_TABLE, the cells have further groups 2
    if table == "LAYOUT":
        return table, places[-1:]  # the name of its page setup comes first
    return table, places


def _is_entity(schema: Schema) -> bool:
    """Tell whether a record has an entity's common groups.

    One of an unknown type is told by its layer, which comes before its own subclass.
    """
    ezdxf_class = factory.ENTITY_CLASSES.get(schema.keyword)
    if schema.keyword in ("BLOCK", "ENDBLK"):
        return True
    if ezdxf_class is not None and issubclass(ezdxf_class, DXFGraphic):
        return True
    if (
        ezdxf_class is not None and schema.keyword != "ACAD_TABLE"
    ):  # of that, it only keeps the tags
        return False
    layer_place = schema.first(8)
    if layer_place is None:
        return False
    marker_places = schema.places.get(Key(BODY, SUBCLASS_MARKER), [])
    return sum(place < layer_place for place in marker_places) <= 1
