"""Which groups and header variables a version has, and what an unwritten one stands for.

ezdxf knows most of this. The tables here hold what files from CAD programs show besides.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2004, DXF2007, DXF2010, DXF2013, DXF2018
from ezdxf.lldxf.types import SUBCLASS_MARKER, TYPE_TABLE, is_pointer_code
from ezdxf.sections.headervars import HEADER_VAR_MAP

from .codes import COMMENT, FROZEN_LAYER_IN_R2000, X_CODES
from .groups import (
    BODY,
    CONTEXT,
    EMBEDDED,
    FILL_COLOUR,
    FORM_NUMBER,
    LEADER,
    LEADER_LINE,
    MULTI_LINE,
    MULTILEADERS,
    XDATA,
    Key,
    Schema,
    same_value,
)

#: Release 12 does not define these. Its files state them all the same, and they are needed.
UNITS = ("$INSUNITS", "$MEASUREMENT")
#: Up to Release 14 a DIMSTYLE has the names of its arrowheads, and later their handles.
ARROWHEADS = {5: 342, 6: 343, 7: 344}
#: The points and numbers of which a DIMENSION uses only some, by its kind.
DIMENSION_EXTRAS = frozenset((13, 14, 15, 16, 23, 24, 25, 26, 33, 34, 35, 36, 40, 50))
#: Layer, linetype, colour, linetype scale and lineweight, which belong to the subclass AcDbEntity.
COMMON_CODES = (8, 6, 62, 48, 370)
#: The first version in which a hatch's spline edge has fit points, and a count of them.
SPLINE_EDGE_FIT_POINTS = DXF2010
#: Records that only style the screen or wait to be used, and that may be left out.
OPTIONAL_RECORDS = ("VISUALSTYLE", "SUN", "ACDBDETAILVIEWSTYLE", "ACDBSECTIONVIEWSTYLE")
_VIEW_STYLES = OPTIONAL_RECORDS[2:]

_TRUE_COLOURS = range(420, 470)  # with their names, transparencies and gradients
_R12_CODES = frozenset((*range(80), 105, *range(140, 148), *range(170, 179), 210, 220, 230))
#: These are lists of any groups.
_FREE_FORMS = ("XRECORD", "VISUALSTYLE", "MATERIAL")


def _since(version: str, keywords: Iterable[str], codes: Iterable[int], part: str = BODY) -> Any:
    return {(keyword, Key(part, code)): version for code in codes for keyword in keywords}


#: The first version that has a group, where ezdxf does not say so, or says otherwise.
_FIRST_VERSIONS: dict[tuple[str, Key], str] = {
    **_since(DXF12, ["BLOCK"], [3]),
    **_since(DXF12, ["DIMSTYLE"], [105]),
    **_since(DXF12, ["POLYLINE", "INSERT"], [66]),
    **_since(DXF12, ["LTYPE"], [40, 49, 72, 73]),
    **_since(DXF2000, ["LTYPE"], [44, 45, 46, 50, 74, 75]),
    **_since(DXF2000, ["TABLE"], [71, 340]),
    **_since(DXF2004, ["MTEXT"], [45, 63, 90, 421, 431, 441]),
    **_since(DXF2004, ["HATCH", "MPOLYGON"], [470]),
    **_since(DXF2004, ["HATCH"], [63]),
    **_since(DXF2004, _VIEW_STYLES, [62]),
    **_since(DXF2004, ["LAYOUT", "PLOTSETTINGS"], [76, 77, 78, 333], "AcDbPlotSettings"),
    **_since(DXF2007, ["VPORT", "VIEWPORT"], [60, 63, 141, 142, 421, 431]),
    **_since(DXF2007, ["DIMENSION", "ARC_DIMENSION"], [73, 74, 75]),
    **_since(DXF2007, ["DIMSTYLE"], [90]),
    **_since(DXF2007, ["3DSOLID"], [350]),
    **_since(DXF2007, ["TABLESTYLE"], [1, 90, 91]),
    **_since(DXF2000, MULTILEADERS, [45, 178, 179, 294]),
    **_since(DXF2010, MULTILEADERS, [270]),
    **_since(DXF2010, MULTILEADERS, [272, 273], CONTEXT),
    **_since(DXF2010, MULTILEADERS, [271], LEADER),
    **_since(DXF2010, MULTILEADERS, [40, 92, 93, 170, 171, 340, 341], LEADER_LINE),
    **_since(DXF2010, ["MLEADERSTYLE"], [179, 271, 272, 273]),
    **_since(DXF2013, ["MLEADERSTYLE"], [298]),
    **_since(DXF2010, ["ATTRIB", "ATTDEF"], [280]),
    **_since(DXF2013, ["LAYER"], [348]),
    **_since(DXF2018, _VIEW_STYLES, [90, 300], "AcDbModelDocViewStyle"),
}
_FIRST_VERSIONS_OF_PARTS = {
    FILL_COLOUR: DXF2007,
    EMBEDDED: DXF2018,
    MULTI_LINE: DXF2018,
}
_FIRST_VERSIONS_OF_VARIABLES = {
    **{name: variable.mindxf for name, variable in HEADER_VAR_MAP.items()},
    **dict.fromkeys((*UNITS, "$PINSBASE"), DXF12),
    **dict.fromkeys(("$CEPSNID", "$DIMFIT", "$DIMUNIT", "$DELOBJ"), DXF2000),
    **dict.fromkeys(("$PICKSTYLE", "$SAVEIMAGES"), DXF2000),
    "$DRAGVS": DXF2007,
}


@lru_cache(maxsize=4096)
def first_version(keyword: str, key: Key) -> str | None:
    """Return the first version with a group of a record or of the header, if that is known."""
    part, code = key
    if part.startswith("$"):
        return _FIRST_VERSIONS_OF_VARIABLES.get(part, DXF12)
    if (keyword, key) in _FIRST_VERSIONS:
        return _FIRST_VERSIONS[keyword, key]
    if part == FORM_NUMBER:
        return DXF2010
    if part == XDATA or code in (0, COMMENT) or keyword in _FREE_FORMS or not is_parsed(keyword):
        return DXF12
    if part != BODY or code == SUBCLASS_MARKER:
        return _FIRST_VERSIONS_OF_PARTS.get(part, DXF2000)
    if found := definitions(keyword, code):
        first = min(definition.dxfversion for definition in found)
        return str(first if code in _R12_CODES else max(first, DXF2000))
    return DXF2004 if code in _TRUE_COLOURS else None


def lacks(version: str, keyword: str, key: Key, is_downgrade: bool) -> bool:
    """An unknown group stays, unless it comes from a later version to Release 12."""
    first = first_version(keyword, key)
    return is_downgrade and version == DXF12 if first is None else version < first


def fits(schema: Schema, version: str) -> bool:
    """Tell whether one of the optional records has a form that the version can take."""
    if schema.keyword == "VISUALSTYLE":
        # Release 2010 follows each setting with a group 176, and Release 2013 counts them in 70.
        counts = len(schema.places.get(Key(BODY, 70), ())) > 1
        return (176 in schema.codes, counts) == (version >= DXF2010, version >= DXF2013)
    if schema.keyword in _VIEW_STYLES:
        return version < DXF2004 or 62 in schema.codes
    return schema.keyword != "SUN" or version >= DXF2007


def picture_length_code(version: str) -> int:
    """Return the group that has the length of a proxy picture."""
    return 92 if version < DXF2010 else 160


def frozen_layer_code(version: str) -> int:
    """Return the group in which a VIEWPORT has the handles of its frozen layers."""
    return FROZEN_LAYER_IN_R2000 if version == DXF2000 else 331


def has_handle_for_arrowhead(version: str, keyword: str, code: int) -> bool:
    return keyword == "DIMSTYLE" and code in ARROWHEADS and version >= DXF2000


def is_parsed(keyword: str) -> bool:
    return not issubclass(factory.ENTITY_CLASSES.get(keyword, DXFTagStorage), DXFTagStorage)


@lru_cache(maxsize=4096)
def definitions(keyword: str, code: int) -> list[Any]:
    """Return ezdxf's definitions of the attributes that a group code may stand for."""
    known = factory.cls(keyword).DXFATTRIBS
    codes = (code, X_CODES.get(code))
    return [known.get(name) for each, name in known.build_group_code_items() if each in codes]


def is_default(keyword: str, key: Key, value: str) -> bool:
    """Tell whether leaving the group unwritten means the same."""
    if 420 <= key.code < 430:  # a true colour of 0 is black
        return False
    if key.part.startswith("$"):
        found = [HEADER_VAR_MAP[key.part]] if key.part in HEADER_VAR_MAP else []
    else:
        found = definitions(keyword, key.code)
    defaults = [_default(each.default, key.code) for each in found] or [_default(None, key.code)]
    return any(same_value(key.code, each.lower(), value.strip().lower()) for each in defaults)


def _default(default: Any, code: int) -> str:
    if default is None:
        return "0" if code in TYPE_TABLE or is_pointer_code(code) else ""
    if isinstance(default, str | int | float):
        return str(default)
    return str((*default, 0)[(code - X_CODES.get(code, code)) // 10])
