"""Which groups and header variables a version has, and what an unwritten one stands for.

ezdxf knows most of this. The tables here hold what files from CAD programs show besides.

Lineweights came with Release 2000. But -1 means "by layer", so a copy loses nothing without it:

>>> first_version("LINE", Key(BODY, 370))
'AC1015'
>>> is_default("LINE", Key(BODY, 370), "-1")
True
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.lldxf.attributes import DXFAttr
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2004, DXF2007, DXF2010, DXF2013, DXF2018
from ezdxf.lldxf.types import SUBCLASS_MARKER, TYPE_TABLE, is_pointer_code
from ezdxf.sections.headervars import HEADER_VAR_MAP

from .codes import ATTRIBUTES, COMMENT, FROZEN_LAYER_IN_R2000, MULTILEADERS, X_CODES
from .groups import (
    BODY,
    CONTEXT,
    EMBEDDED,
    FILL_COLOUR,
    FORM_NUMBER,
    LEADER,
    LEADER_LINE,
    MULTI_LINE,
    XDATA,
    Key,
    Schema,
    same_value,
)
from .markers import PLOT_SETTINGS_MARKER, VIEW_STYLE_MARKER

#: The header variables for a drawing's units. Release 12 does not define them, but its files
#: state them all the same, and they are needed.
UNITS = ("$INSUNITS", "$MEASUREMENT")
#: The groups with a DIMSTYLE's arrowheads: their names up to Release 14, and later their handles.
ARROWHEADS = {5: 342, 6: 343, 7: 344}
#: The points and numbers of which a DIMENSION uses only some, by its kind.
DIMENSION_EXTRAS = frozenset((13, 14, 15, 16, 23, 24, 25, 26, 33, 34, 35, 36, 40, 50))
#: Layer, linetype, colour, linetype scale and lineweight, which belong to the subclass AcDbEntity.
COMMON_CODES = (8, 6, 62, 48, 370)
#: The first version in which a hatch's spline edge has fit points, and a count of them.
SPLINE_EDGE_FIT_POINTS = DXF2010
_VIEW_STYLES = ("ACDBDETAILVIEWSTYLE", "ACDBSECTIONVIEWSTYLE")
#: Records that only style the screen or wait to be used, and that may be left out.
OPTIONAL_RECORDS = ("VISUALSTYLE", "SUN", *_VIEW_STYLES)

_TRUE_COLOUR_CODES = range(420, 430)
#: True colours, and their names, transparencies and gradients.
_R2004_COLOUR_CODES = range(420, 470)
#: All the codes that Release 12 has, outside extended data.
_R12_CODES = frozenset((*range(80), 105, *range(140, 148), *range(170, 179), 210, 220, 230))
#: Records of these types are lists of any groups.
_FREE_FORMS = ("XRECORD", "VISUALSTYLE", "MATERIAL")


def _since(
    version: str, keywords: Iterable[str], codes: Iterable[int], part: str = BODY
) -> dict[tuple[str, Key], str]:
    """Return rows for `_FIRST_VERSIONS`: each of the types has each of the groups since then."""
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
    **_since(DXF2004, ["LAYOUT", "PLOTSETTINGS"], [76, 77, 78, 333], PLOT_SETTINGS_MARKER),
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
    **_since(DXF2010, ATTRIBUTES, [280]),
    **_since(DXF2013, ["LAYER"], [348]),
    **_since(DXF2018, _VIEW_STYLES, [90, 300], VIEW_STYLE_MARKER),
}
#: Every other part but the body and extended data counts from Release 2000.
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
    """Return the first version with a group of a record or of the header, or None if unknown.

    Only versions that can be written count, so none is earlier than Release 12.
    """
    part, code = key
    if part.startswith("$"):
        return _FIRST_VERSIONS_OF_VARIABLES.get(part, DXF12)
    if (keyword, key) in _FIRST_VERSIONS:
        return _FIRST_VERSIONS[keyword, key]
    if part == FORM_NUMBER:
        return DXF2010
    is_anywhere = part == XDATA or code in (0, COMMENT)
    if is_anywhere or keyword in _FREE_FORMS or not is_parsed(keyword):
        return DXF12
    if part != BODY or code == SUBCLASS_MARKER:
        return _FIRST_VERSIONS_OF_PARTS.get(part, DXF2000)
    if attributes := definitions(keyword, code):
        # ezdxf also says Release 12 where it says nothing, even for codes that this did not have.
        first = min(attribute.dxfversion for attribute in attributes)
        return first if code in _R12_CODES else max(first, DXF2000)
    return DXF2004 if code in _R2004_COLOUR_CODES else None


def lacks(version: str, keyword: str, key: Key, is_downgrade: bool) -> bool:
    """Tell whether a version has no place for a group, so that a copy must leave it out.

    An unknown group stays, unless it comes from a later version to Release 12. So does what a
    later version has given up, such as `$ATTDIA`: by public reports, AutoCAD only warns of a
    header variable that it does not know.
    """
    first = first_version(keyword, key)
    if first is None:
        return is_downgrade and version == DXF12
    return version < first


def fits(schema: Schema, version: str) -> bool:
    """Tell whether one of the `OPTIONAL_RECORDS` has a form that the version can take.

    Any other object is kept in every version that has objects, even if it is newer. A GEODATA
    states its own form, in group 90.
    """
    if schema.keyword == "VISUALSTYLE":
        # Release 2010 follows each setting with a group 176, and Release 2013 counts them in 70.
        has_operations = 176 in schema.codes
        has_count = len(schema.places.get(Key(BODY, 70), ())) > 1
        return has_operations == (version >= DXF2010) and has_count == (version >= DXF2013)
    if schema.keyword in _VIEW_STYLES:
        return version < DXF2004 or 62 in schema.codes  # their colours came with Release 2004
    if schema.keyword == "SUN":
        return version >= DXF2007
    return True


def picture_length_code(version: str) -> int:
    """Return the group that has the length of a proxy picture."""
    return 92 if version < DXF2010 else 160


def frozen_layer_code(version: str) -> int:
    """Return the group in which a VIEWPORT has the handles of its frozen layers."""
    return FROZEN_LAYER_IN_R2000 if version == DXF2000 else 331


def has_handle_for_arrowhead(version: str, keyword: str, code: int) -> bool:
    """Tell whether a group is the name of an arrowhead, where the version has a handle instead."""
    return keyword == "DIMSTYLE" and code in ARROWHEADS and version >= DXF2000


def is_parsed(keyword: str) -> bool:
    """Tell whether ezdxf knows a type's attributes. Of other types it only stores the tags."""
    return not issubclass(factory.ENTITY_CLASSES.get(keyword, DXFTagStorage), DXFTagStorage)


@lru_cache(maxsize=4096)
def definitions(keyword: str, code: int) -> list[DXFAttr]:
    """Return ezdxf's definitions of the attributes that a group code may stand for.

    A point is defined under its x code, and is also found by those of its y and z.
    """
    attributes = factory.cls(keyword).DXFATTRIBS
    wanted = (code, X_CODES.get(code))
    found = [
        attributes.get(name)
        for own_code, name in attributes.build_group_code_items()
        if own_code in wanted
    ]
    return [attribute for attribute in found if attribute is not None]


def is_default(keyword: str, key: Key, value: str) -> bool:
    """Tell whether leaving a group unwritten means the same as its value."""
    part, code = key
    if code in _TRUE_COLOUR_CODES:  # 0 is black, and not the lack of a colour
        return False
    if not part.startswith("$"):
        defaults = [attribute.default for attribute in definitions(keyword, code)]
    elif part in HEADER_VAR_MAP:
        defaults = [HEADER_VAR_MAP[part].default]
    else:
        defaults = []
    written = value.strip().lower()
    return any(
        same_value(code, _as_written(default, code).lower(), written)
        for default in defaults or [None]
    )


def _as_written(default: str | float | Iterable[float] | None, code: int) -> str:
    """Return one of ezdxf's defaults as the value of a group. Without one, it is zero or empty."""
    if default is None:
        return "0" if code in TYPE_TABLE or is_pointer_code(code) else ""
    if isinstance(default, str | int | float):
        return str(default)
    coordinates = (*default, 0)  # a point may lack its z
    axis = (code - X_CODES.get(code, code)) // 10
    return str(coordinates[axis])
