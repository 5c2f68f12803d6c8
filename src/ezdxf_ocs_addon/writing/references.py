"""Where a record refers to another, by name or by handle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ezdxf.entities import DXFGraphic, factory
from ezdxf.lldxf.types import is_pointer_code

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
#: No table of its own: "DOT" stands for the block "_DOT", and other names for their own blocks.
ARROWHEAD = "arrowhead"
DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")

DICTIONARIES = ("DICTIONARY", "ACDBDICTIONARYWDFLT")
#: Objects whose names count as a table, by the entry for the dictionary that lists them or for
#: the variable that names the current one.
NAMED_OBJECTS = {
    **{f"ACAD_{table}": table for table in ("GROUP", "LAYOUT", "MLINESTYLE", "MLEADERSTYLE")},
    "CMLEADERSTYLE": "MLEADERSTYLE",
}

_TEXTS = ("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "RTEXT", "ARCALIGNEDTEXT", "TABLESTYLE")
#: The table that a group names an entry of, besides each entity's layer and linetype.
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
_LISTED_NAMES = {"DICTIONARY": 3, "DICTIONARYVAR": 1}
_XDATA_USES = {1001: "APPID", 1003: "LAYER"}
_UCS_NAMES = ("UCSNAME", "UCSBASE", "UCSORTHOREF")
VARIABLE_USES = {
    "$CLAYER": "LAYER",
    "$DIMSTYLE": "DIMSTYLE",
    "$CMLSTYLE": "MLINESTYLE",
    **dict.fromkeys(("$TEXTSTYLE", "$DIMTXSTY"), "STYLE"),
    **dict.fromkeys(("$CELTYPE", "$DIMLTYPE", "$DIMLTEX1", "$DIMLTEX2"), "LTYPE"),
    **dict.fromkeys(("$DIMBLK", "$DIMBLK1", "$DIMBLK2", "$DIMLDRBLK"), ARROWHEAD),
    **{f"${space}{name}": "UCS" for space in ("", "P") for name in _UCS_NAMES},
}

ANY_TYPE = "*"
#: What a pointer must lead to, unless it is 0. Others lead nowhere in files of CAD programs too.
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
_POINTER_TYPES_OF_PARTS = {
    Key("{ACAD_XDICTIONARY", 360): "DICTIONARY",
    Key(CONTEXT, 340): "STYLE",
    Key("$CMATERIAL", 347): "MATERIAL",
    Key("$INTERFEREOBJVS", 345): "VISUALSTYLE",
    Key("$INTERFEREVPVS", 346): "VISUALSTYLE",
    Key("$DRAGVS", 349): "VISUALSTYLE",
}


class Pointer(NamedTuple):
    place: int
    key: Key
    wanted: str | None

    def holds(self, handle: str, types: Mapping[str, str]) -> bool:
        """Tell whether it leads to a fitting record, given each handle's record type."""
        found = types.get(plain_handle(handle))
        return found is not None and self.wanted in (None, ANY_TYPE, found)


@per_schema
def pointers(schema: Schema) -> list[Pointer]:
    """Return all but the owner."""
    return [
        Pointer(place, key, wanted_type(schema.keyword, key))
        for key, places in schema.places.items()
        if is_pointer(key)
        for place in places
    ]


def wanted_type(keyword: str, key: Key) -> str | None:
    if key.part == BODY:
        return _POINTER_TYPES.get((keyword, key.code))
    return _POINTER_TYPES_OF_PARTS.get(key)


def is_pointer(key: Key) -> bool:
    """Groups 320 to 329 hold any handles, and are left as they are."""
    return key.part != OWNER and is_pointer_code(key.code) and not 320 <= key.code < 330


def dictionary_entries(schema: Schema, values: Sequence[str]) -> list[tuple[str, str]]:
    """Return each name that a dictionary lists, with its handle."""
    names = [at for at in schema.places.get(Key(BODY, 3), ()) if at + 1 < len(values)]
    return [
        (values[at], plain_handle(values[at + 1])) for at in names if schema.codes[at + 1] > 300
    ]


def name_uses(
    schema: Schema, values: Sequence[str], lists: Mapping[str, str]
) -> list[tuple[int, str]]:
    """Return the place and the table of each name that a record defines or uses.

    `lists` has the table of each record that an entry of `NAMED_OBJECTS` leads to, by its handle.
    """
    uses = _name_uses(schema)
    if (code := _LISTED_NAMES.get(schema.keyword)) and (table := lists.get(schema.handle(values))):
        return uses + [(at, table) for at in schema.places.get(Key(BODY, code), ())]
    if schema.keyword in DIMENSIONS or schema.keyword in ("LEADER", "TOLERANCE"):
        overrides = dimension_overrides(schema, values)
        return uses + [(at + 1, ARROWHEAD) for at, code in overrides if code in ARROWHEADS]
    return uses


def dimension_overrides(schema: Schema, values: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yield where each of an entity's own settings starts, and its group code in a DIMSTYLE."""
    for start in schema.places.get(Key(XDATA, 1000), ()):
        if values[start] == "DSTYLE":
            for at in range(start + 2, len(values) - 1, 2):  # past the opening brace
                if schema.codes[at] != 1070:
                    break
                yield at, whole_number(values[at])


def with_new_names(
    schema: Schema,
    values: Sequence[str],
    renamed: Mapping[str, Mapping[str, str]],
    lists: Mapping[str, str],
) -> list[str]:
    """`renamed` has the new names by table. A name also loses its escapes, which are not legal."""
    result = list(values)
    for place, table in name_uses(schema, values, lists):
        name = unescaped(values[place])
        if table == ARROWHEAD:
            blocks = {old.lower(): new for old, new in renamed.get("BLOCK", {}).items()}
            result[place] = blocks.get(name.lower(), name)
        else:
            result[place] = renamed.get(table, {}).get(name, name)
    return result


@per_schema
def _name_uses(schema: Schema) -> list[tuple[int, str]]:
    keyword, uses = schema.keyword, []
    tables = _USES.get(keyword, {}) | ({2: DEFINITIONS[keyword]} if keyword in DEFINITIONS else {})
    for (part, code), places in schema.places.items():
        if part == XDATA:
            table = _XDATA_USES.get(code)
        elif part.startswith("$"):
            table = VARIABLE_USES.get(part) if code < 9 else None
        elif part != BODY:
            table = "STYLE" if code == 7 and keyword in _TEXTS else None
        elif code in (6, 8) and code not in tables and _is_entity(schema):
            table, places = "LAYER" if code == 8 else "LTYPE", places[:1]
        else:
            table = tables.get(code)
            places = places[:1] if code == 2 else places  # a table's cells have more
            places = places[-1:] if table == "LAYOUT" else places  # after its page setup's name
        uses += [(place, table) for place in places if table]
    return uses


def _is_entity(schema: Schema) -> bool:
    """One of an unknown type is told by its layer, which comes before its own subclass."""
    if schema.keyword in ("BLOCK", "ENDBLK") or issubclass(
        factory.ENTITY_CLASSES.get(schema.keyword, object), DXFGraphic
    ):
        return True
    layer, markers = schema.first(8), schema.places.get(Key(BODY, 100), [])
    is_known = schema.keyword in factory.ENTITY_CLASSES and schema.keyword != "ACAD_TABLE"
    return layer is not None and not is_known and sum(at < layer for at in markers) <= 1
