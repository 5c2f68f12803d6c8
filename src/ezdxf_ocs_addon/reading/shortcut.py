"""Builds the commonest entities straight from their tags, in a third of ezdxf's time.

For a plain LINE or CIRCLE, all that ezdxf's loader comes down to is storing each tag's value
under the name of its attribute. A *recipe* lists these names, for one type and one pattern of
group codes. A pattern with anything else in it, such as extended data, has no recipe, and its
records go to ezdxf's loader.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import NamedTuple

from ezdxf.entities import (
    Arc,
    Circle,
    DXFEntity,
    Face3d,
    Insert,
    Line,
    LWPolyline,
    Point,
    Solid,
    Text,
    factory,
)
from ezdxf.entities.dxfgfx import acdb_entity_group_codes
from ezdxf.entities.lwpolyline import LWPolylinePoints
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.types import POINT_CODES, SUBCLASS_MARKER
from ezdxf.math import Vec3

from ..dxf.codes import ATTRIBS_FOLLOW, ELEVATION
from .tags.patterns import Pattern
from .tags.records import Record

_CLASSES: dict[str, type[DXFEntity]] = {
    cls.DXFTYPE: cls
    for cls in (Line, Point, Circle, Arc, Text, Insert, Solid, Face3d, DXFVertex, LWPolyline)
}
#: The attributes that stand before the first subclass, by group code.
_BASE_ATTRIBUTES = {5: "handle", 330: "owner"}

# The subclasses of an LWPOLYLINE, by their rank: that of all entities, and its own.
_COMMON_SUBCLASS = 1
_OWN_SUBCLASS = 2
# Its groups that are no attributes.
_VERTEX = 10
_VERTEX_COUNT = 90
_VERTEX_ID = 91
#: ezdxf keeps a row for each vertex: x, y, start width, end width, bulge. These are the columns
#: of the last three, by group code.
_COLUMNS = {40: 2, 41: 3, 42: 4}
_VERTEX_CODES = (_VERTEX, _VERTEX_COUNT, _VERTEX_ID, *_COLUMNS)


class _Recipe(NamedTuple):
    """How to build the entities of one type and pattern."""

    entity_class: type[DXFEntity]
    #: The attribute that each group code's value is stored in.
    names: dict[int, str]
    #: Those of the attributes that are points.
    point_names: list[str]


def built_directly(record: Record) -> DXFEntity | None:
    """Return a record's entity, not yet in a document, or None if it needs ezdxf's loader."""
    keyword = record.keyword
    if keyword not in _CLASSES or (recipe := _recipe(keyword, record.pattern)) is None:
        return None
    if record.repaired and ATTRIBS_FOLLOW in record.repaired:  # which its pattern may lack
        return None
    entity_class, names, point_names = recipe
    if factory.ENTITY_CLASSES[keyword] is not entity_class:  # a user has registered their own
        return None
    entity = entity_class()
    values = entity.dxf.__dict__
    for tag in record:
        if tag._code in names:
            values[names[tag._code]] = tag._value
    for name in point_names:
        values[name] = Vec3(*values[name])
    if type(entity) is LWPolyline:
        entity.lwpoints = LWPolylinePoints(_vertex_rows(record))
    return entity


def _vertex_rows(lwpolyline: Record) -> list[list[float]]:
    """Return a row for each vertex. Widths and a bulge belong to the vertex before them."""
    rows = []
    for tag in lwpolyline:
        if tag._code == _VERTEX:
            rows.append([tag._value[0], tag._value[1], 0.0, 0.0, 0.0])
        elif tag._code in _COLUMNS and rows:
            rows[-1][_COLUMNS[tag._code]] = tag._value
    return rows


@lru_cache(maxsize=1024)
def _recipe(keyword: str, pattern: Pattern) -> _Recipe | None:
    """Return the recipe for a type and pattern, or None if ezdxf's loader would do more."""
    if pattern.strays or not _has_plain_subclasses(keyword, pattern):
        return None
    if keyword == "LWPOLYLINE":
        handled_elsewhere = set(_VERTEX_CODES)
    elif not pattern.markers:
        handled_elsewhere = {ELEVATION}  # the repairs have taken it out of such a record
    else:
        handled_elsewhere = set()

    known = _attribute_names(keyword)
    names = dict(_BASE_ATTRIBUTES)
    for code in pattern.tag_codes[1:]:
        if code == SUBCLASS_MARKER or code in _BASE_ATTRIBUTES:
            continue
        if code in known:
            names[code] = known[code]
        elif code not in handled_elsewhere:
            return None
    point_names = [name for code, name in names.items() if code in POINT_CODES]
    return _Recipe(_CLASSES[keyword], names, point_names)


def _has_plain_subclasses(keyword: str, pattern: Pattern) -> bool:
    """Tell whether each group stands in a subclass in which ezdxf would find it.

    The handle and the owner must stand once, before any subclass. Beyond that, only an
    LWPOLYLINE's loader minds where a group is.
    """
    is_lwpolyline = keyword == "LWPOLYLINE"
    if is_lwpolyline and pattern.markers != _OWN_SUBCLASS:
        return False
    codes = pattern.tag_codes
    subclass = 0
    for code in codes[1:]:
        if code == SUBCLASS_MARKER:
            subclass += 1
        elif code in _BASE_ATTRIBUTES:
            if subclass > 0 or codes.count(code) > 1:
                return False
        elif is_lwpolyline:
            expected = _COMMON_SUBCLASS if code in acdb_entity_group_codes else _OWN_SUBCLASS
            if subclass != expected:
                return False
    return True


@cache
def _attribute_names(keyword: str) -> dict[int, str]:
    """Return the attribute of each group code that a type stores just as it is written."""
    not_as_written = (_VERTEX, _VERTEX_COUNT) if keyword == "LWPOLYLINE" else (ELEVATION,)
    items = _CLASSES[keyword].DXFATTRIBS.build_group_code_items()
    return {code: name for code, name in items if code not in not_as_written}
