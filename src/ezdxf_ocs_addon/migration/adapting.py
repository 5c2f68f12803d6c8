"""Changes a document so that ezdxf writes all of it, in a form that other programs open."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import Dimension, Ellipse, LWPolyline, Polyline, factory
from ezdxf.entities.dxfgfx import acdb_entity
from ezdxf.lldxf.const import DXF12, DXF2007
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag
from ezdxf.math import Vec3

from ..drawing.spaces import all_entities, spaces
from ..entity.frames import plane_of, spec_of
from ..entity.storage.access import Entity, attributes
from ..entity.storage.polylines import lwpolyline_rows, polyline_heights
from ..maths.angles import is_full_ellipse
from ..reading.legacy.elevation import fill_heights
from ..support.wording import counted


def adapt(doc: Drawing, version: str) -> list[str]:
    """Return the repairs that a person may want to know of. No entity moves."""
    entities = list(all_entities(doc))
    mended: Counter[str] = Counter()
    for entity in entities:
        spec = spec_of(entity)
        if isinstance(spec.extrusion, str) and not spec.plane(entity).valid:
            entity.dxf.discard(spec.extrusion)
            mended["an invalid extrusion became +Z"] += 1
        if isinstance(entity, Polyline) and entity.is_2d_polyline:
            _level(entity)
        elif isinstance(entity, Dimension) and version == DXF12:
            _also_export(entity, "extrusion")
        elif isinstance(entity, Ellipse) and 1 < entity.dxf.ratio < math.inf:
            _swap_axes(entity)
            mended["an ELLIPSE with a ratio over 1 had its axes swapped"] += 1
        elif entity.DXFTYPE in ("LWPOLYLINE", "LEADER", "MLINE"):
            entity.preprocess_export = _always  # ezdxf would skip one with too few vertices
    repairs = list(_define_missing_entries(doc, entities))
    repairs += [f"{repair} ({counted(times, 'time')})" for repair, times in mended.items()]
    for linetype in doc.linetypes:
        _complete_pattern(linetype)
    if version >= DXF2007:
        for style in doc.dimstyles:
            _also_export(style, "dimpost", "dimapost")
    if version == DXF12:
        for layout in list(doc.layouts):  # it has one paperspace; `require_room` found these empty
            if not (layout.is_modelspace or layout.is_active_paperspace):
                doc.layouts.delete(layout.name)
        doc.header["$HANDLING"] = 1  # or extended data would point at nothing
    doc._dxfversion = doc.header["$ACADVER"] = version  # the setter logs a warning
    return repairs


def replace_lwpolylines(doc: Drawing) -> Iterator[tuple[LWPolyline, Polyline]]:
    """Put an equal POLYLINE, with the same handle, in the place of each LWPOLYLINE."""
    for space in spaces(doc):
        entities: list[Any] = space.block.entity_space.entities
        for index, old in enumerate(entities):
            if isinstance(old, LWPolyline) and old.is_alive:
                entities[index] = _as_polyline(old, doc)
                yield old, entities[index]


def _as_polyline(old: LWPolyline, doc: Drawing) -> Polyline:
    values = attributes(old)
    shared = (*acdb_entity.attribs, "thickness", "extrusion")
    new: Any = Polyline.new(old.dxf.handle)
    attributes(new).update({name: values[name] for name in shared if name in values})
    new.dxf.flags = old.dxf.flags & (Polyline.CLOSED | Polyline.GENERATE_LINETYPE_PATTERN)
    new.dxf.elevation = (0, 0, old.dxf.elevation)
    new.xdata = old.xdata
    if width := old.dxf.const_width:
        new.dxf.default_start_width = new.dxf.default_end_width = width
    factory.bind(new, doc)
    for x, y, start_width, end_width, bulge in lwpolyline_rows(old).tolist():
        vertex = factory.create_db_entry("VERTEX", {"location": (x, y, old.dxf.elevation)}, doc)
        attributes(vertex).update(layer=old.dxf.layer, bulge=bulge)
        if not width:
            attributes(vertex).update(start_width=start_width, end_width=end_width)
        new.vertices.append(vertex)
    new.set_owner(old.dxf.owner, old.dxf.paperspace)
    polyline: Polyline = new
    return polyline


def _level(polyline: Polyline) -> None:
    """State the height on the header and on every vertex: readers differ in which they use."""
    heights = polyline_heights(polyline)
    if heights[0] and len(set(heights)) == 1:
        polyline.dxf.elevation = (0, 0, heights[0])
        fill_heights(polyline.vertices, heights[0])


def _swap_axes(ellipse: Ellipse) -> None:
    """The format wants a ratio of at most 1. The old minor axis is a quarter turn further on."""
    values = ellipse.dxf
    minor_axis = Vec3(plane_of(ellipse).normal).cross(values.major_axis) * values.ratio
    if not is_full_ellipse(values.start_param, values.end_param):
        values.start_param = (values.start_param - math.pi / 2) % math.tau
        values.end_param = (values.end_param - math.pi / 2) % math.tau
    values.major_axis, values.ratio = minor_axis, 1 / values.ratio


def _always(tagwriter: Any) -> bool:
    return True


def _also_export(entity: Entity, *names: str) -> None:
    """Write attributes that the target version has, but that ezdxf leaves out of it."""
    export = entity.export_entity

    def export_all(tagwriter: Any) -> None:
        export(tagwriter)
        entity.dxf.export_dxf_attribs(tagwriter, filter(entity.dxf.hasattr, names))

    entity.export_entity = export_all


def _complete_pattern(linetype: Any) -> None:
    """From an old file, ezdxf keeps a pattern with stray tags and without its element types."""
    tags = linetype.pattern_tags.tags
    if tags.has_tag(74):
        return
    dashes = tags.find_all(49)
    length = tags.get_first_value(40, sum(abs(dash.value) for dash in dashes))
    pattern = [DXFTag(72, 65), DXFTag(73, len(dashes)), DXFTag(40, float(length))]
    linetype.pattern_tags.tags = Tags(chain(pattern, *((dash, DXFTag(74, 0)) for dash in dashes)))


def _define_missing_entries(doc: Drawing, entities: list[Entity]) -> Iterator[str]:
    """Other programs reject, or reset, a name that its table lacks."""
    users = [attributes(entity) for entity in chain(entities, doc.layers)]
    applications = {name for entity in entities if entity.xdata for name in entity.xdata.data}
    for label, table, names in (
        ("linetype", doc.linetypes, {values.get("linetype") for values in users}),
        ("text style", doc.styles, {values.get("style") for values in users}),
        ("dimension style", doc.dimstyles, {values.get("dimstyle") for values in users}),
        ("application", doc.appids, applications),
    ):
        for name in sorted(name for name in names if name and isinstance(name, str)):
            if name not in table:
                entry: Any = factory.create_db_entry(table.TABLE_TYPE, {}, doc)
                attributes(entry)["name"] = name  # as it is used, whatever ezdxf thinks of it
                table.add_entry(entry)
                yield f"the undefined {label} {name!r} was given a default definition"
