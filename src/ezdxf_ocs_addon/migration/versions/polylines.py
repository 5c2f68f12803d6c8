"""Release 12 has no LWPOLYLINE: each becomes an equal POLYLINE."""

from __future__ import annotations

from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import LWPolyline, Polyline, factory
from ezdxf.entities.dxfgfx import acdb_entity

from ...drawing.spaces import spaces
from ...entity.storage.access import attributes
from ...entity.storage.polylines import lwpolyline_rows
from ..checking.places import Curves
from ..mending import entries_for
from ..records.draft import Draft
from ..records.entries import Entry
from ..records.groups import BODY, keys_of, split_xdata

_SHAPE_CODES = frozenset((10, 20, 30, 38, 40, 41, 42, 43, 66, 70, 90))


def replace_lwpolylines(draft: Draft, curves: Curves) -> int:
    """Each POLYLINE has the place and the handle of its LWPOLYLINE. Return their number."""
    twins: dict[Any, Polyline] = {}
    for space in spaces(draft.doc):
        entities: list[Any] = space.block.entity_space.entities
        for index, old in enumerate(entities):
            if isinstance(old, LWPolyline) and old.is_alive:
                twins[old] = entities[index] = _as_polyline(old, draft.doc)
    curves.note([old for old in twins if old not in curves])
    curves.update({new: curves.pop(old) for old, new in twins.items()})
    replacements = {}
    for entry in draft.entries_of(twins):
        head, *rest = entries_for(twins[entry.entity], draft)
        _take_shape(entry, head)
        replacements[entry] = [entry, *rest]
    draft.replace(replacements)
    return len(twins)


def _take_shape(entry: Entry, polyline: Entry) -> None:
    body, xdata = split_xdata(entry.tags)
    others = [
        tag
        for key, tag in zip(keys_of(body), body, strict=True)
        if key.part != BODY or key.code not in _SHAPE_CODES
    ]
    shape = [tag for tag in polyline.tags if tag[0] in _SHAPE_CODES]
    entry.change([(0, "POLYLINE"), *others[1:], *shape, *xdata])
    entry.keyword, entry.entity = "POLYLINE", polyline.entity


def _as_polyline(old: LWPolyline, doc: Drawing) -> Polyline:
    values = attributes(old)
    shared = (*acdb_entity.attribs, "thickness", "extrusion")
    new: Any = Polyline.new(old.dxf.handle)
    attributes(new).update({name: values[name] for name in shared if name in values})
    new.dxf.flags = old.dxf.flags & (Polyline.CLOSED | Polyline.GENERATE_LINETYPE_PATTERN)
    new.dxf.elevation = (0, 0, old.dxf.elevation)
    if width := old.dxf.const_width:
        new.dxf.default_start_width = new.dxf.default_end_width = width
    factory.bind(new, doc)
    for x, y, start_width, end_width, bulge in lwpolyline_rows(old).tolist():
        vertex = factory.create_db_entry("VERTEX", {"location": (x, y, old.dxf.elevation)}, doc)
        attributes(vertex).update({"bulge": bulge} if bulge else {}, layer=old.dxf.layer)
        if start_width or end_width:
            attributes(vertex).update(start_width=start_width, end_width=end_width)
        new.vertices.append(vertex)
    new.set_owner(old.dxf.owner, old.dxf.paperspace)
    polyline: Polyline = new
    return polyline
