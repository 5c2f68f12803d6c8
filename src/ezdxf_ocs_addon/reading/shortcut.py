"""Builds the commonest entities straight from their tags, in a third of ezdxf's time.

It applies only to records on which ezdxf's loaders do no more than this.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from ezdxf import entities as dxf
from ezdxf.entities import factory
from ezdxf.entities.dxfgfx import acdb_entity_group_codes
from ezdxf.entities.lwpolyline import LWPolylinePoints
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.types import POINT_CODES, SUBCLASS_MARKER
from ezdxf.math import Vec3

from ..entity.storage.access import Entity
from .legacy.elevation import ELEVATION
from .tags.patterns import Pattern
from .tags.records import Record

_CLASSES: dict[str, Any] = {
    cls.DXFTYPE: cls
    for cls in (
        *(dxf.Line, dxf.Point, dxf.Circle, dxf.Arc, dxf.Text, dxf.Insert),
        *(dxf.Solid, dxf.Face3d, DXFVertex, dxf.LWPolyline),
    )
}
_BASE = {5: "handle", 330: "owner"}
#: The place of each in a row of an LWPOLYLINE: x, y, start width, end width, bulge.
_COLUMNS = {40: 2, 41: 3, 42: 4}
_ROW_CODES = (10, *_COLUMNS, 90, 91)


class _Recipe(NamedTuple):
    cls: Any
    names: dict[int, str]
    points: list[str]


def built_directly(record: Record) -> Entity | None:
    """Return None for a record that needs ezdxf's loader."""
    recipe = _recipe(record.keyword, record.pattern) if record.keyword in _CLASSES else None
    if recipe is None or factory.ENTITY_CLASSES[record.keyword] != recipe.cls:
        return None
    entity: Entity = recipe.cls()
    names = recipe.names
    values = entity.dxf.__dict__
    for tag in record:
        if tag._code in names:
            values[names[tag._code]] = tag._value
    for name in recipe.points:
        values[name] = Vec3(*values[name])
    if recipe.cls is dxf.LWPolyline:
        entity.lwpoints = LWPolylinePoints(_rows(record))
    return entity


def _rows(lwpolyline: Record) -> list[list[float]]:
    rows = []
    for tag in lwpolyline:
        if tag._code == 10:
            rows.append([tag._value[0], tag._value[1], 0.0, 0.0, 0.0])
        elif tag._code in _COLUMNS and rows:
            rows[-1][_COLUMNS[tag._code]] = tag._value
    return rows


@lru_cache(maxsize=1024)
def _recipe(keyword: str, pattern: Pattern) -> _Recipe | None:
    cls = _CLASSES[keyword]
    is_lwpolyline = cls is dxf.LWPolyline
    known = _names(keyword)
    if pattern.strays or (is_lwpolyline and pattern.markers != 2):
        return None
    names, subclass = dict(_BASE), 0
    seen: set[int] = set()
    for code in pattern.tag_codes[1:]:
        subclass += code == SUBCLASS_MARKER
        if code in _BASE and (subclass or code in seen):
            return None
        seen.add(code)
        if code == SUBCLASS_MARKER or code in _BASE:
            continue
        if is_lwpolyline and subclass != (1 if code in acdb_entity_group_codes else 2):
            return None
        if code in known:
            names[code] = known[code]
        elif code not in (_ROW_CODES if is_lwpolyline else _settled(pattern)):
            return None
    return _Recipe(cls, names, [name for code, name in names.items() if code in POINT_CODES])


def _settled(pattern: Pattern) -> tuple[int, ...]:
    """The reader has taken group 38 out of each record without markers."""
    return () if pattern.markers else (ELEVATION,)


@lru_cache(maxsize=len(_CLASSES))
def _names(keyword: str) -> dict[int, str]:
    """Return the attribute of each group code that is stored just as it is written."""
    skipped = (10, 90) if keyword == "LWPOLYLINE" else (ELEVATION,)
    items = _CLASSES[keyword].DXFATTRIBS.build_group_code_items()
    return {code: name for code, name in items if code not in skipped}
