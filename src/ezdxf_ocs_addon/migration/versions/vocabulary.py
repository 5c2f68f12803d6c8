"""Which group codes and header variables a version has, and what an unwritten one stands for."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2004, DXF2018
from ezdxf.lldxf.types import TYPE_TABLE, is_pointer_code
from ezdxf.sections.headervars import HEADER_VAR_MAP

from ...reading.tags.patterns import COMMENT, X_CODES
from ..records.groups import BODY, EMBEDDED, MULTI_LINE, XDATA, Key, same_value

#: Release 12 does not define these. Its files state them all the same, and they are needed.
UNITS = ("$INSUNITS", "$MEASUREMENT")
#: Up to Release 14 a DIMSTYLE has the names of its arrowheads, and later their handles.
ARROWHEADS = {5: 342, 6: 343, 7: 344}
#: The points and numbers of which a DIMENSION uses only some, by its kind.
DIMENSION_EXTRAS = frozenset((13, 14, 15, 16, 23, 24, 25, 26, 33, 34, 35, 36, 40, 50))

_TRUE_COLOURS = range(420, 470)  # with their names, transparencies and gradients
_R12_CODES = frozenset((*range(80), 105, *range(140, 148), *range(170, 179), 210, 220, 230))


def lacks(version: str, keyword: str, key: Key) -> bool:
    """Tell whether a version is too old for a group of a record or of the header."""
    part, code = key
    if part.startswith("$"):
        variable = HEADER_VAR_MAP.get(part)
        return variable is not None and version < variable.mindxf and part not in UNITS
    if part == XDATA or code in (0, COMMENT) or not is_parsed(keyword):
        return False
    if part in (EMBEDDED, MULTI_LINE):
        return version < DXF2018
    found = definitions(keyword, code)
    if version == DXF12 and (part != BODY or code not in _R12_CODES):
        return True
    if (keyword, code) == ("BLOCK", 3):  # its name again, which ezdxf has no attribute for
        return False
    if part != BODY or keyword in ("XRECORD", "VISUALSTYLE", "MATERIAL"):
        return False  # these are lists of any groups
    if version < DXF2004 and code in _TRUE_COLOURS and not found:
        return True
    if version == DXF12 and not found:
        return keyword != "LTYPE" or code not in (40, 49, 72, 73)
    return bool(found) and all(version < definition.dxfversion for definition in found)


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


def has_handle_for_arrowhead(version: str, keyword: str, code: int) -> bool:
    return keyword == "DIMSTYLE" and code in ARROWHEADS and version >= DXF2000
