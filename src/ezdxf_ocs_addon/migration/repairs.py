"""Repairs of entities, made in the document and in its records alike. No entity moves."""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import chain, count
from typing import Any

from ezdxf.entities import Ellipse, Polyline
from ezdxf.lldxf.const import DXF2000
from ezdxf.math import Vec3

from ..auditing.report import Report
from ..drawing.spaces import all_entities, spaces
from ..dxf.codes import ENDREP, REPEAT
from ..dxf.groups import Tag, first_value, keys_of, plain_handle, split_xdata, whole_number
from ..editing import flipping
from ..entity.frames import plane_of, spec_of
from ..entity.provenance import NO_HISTORY, history_of
from ..entity.specs import Effect
from ..entity.storage.access import Entity, attributes
from ..maths.angles import is_full_ellipse
from ..maths.planes import UP, Orientation
from ..support.wording import counted
from ..writing.references import DIMENSIONS
from .checking.places import ChangedCurves
from .records.merging import edited, with_values
from .records.target_file import TargetFile
from .records.text_record import TextRecord, exported, spelled


def write_heights(file: TargetFile) -> None:
    """The reader has put a polyline's group 38 on its header and on every vertex."""
    is_concerned = False
    for record in file.graphics():
        entity = record.entity
        if record.keyword == "POLYLINE":
            is_concerned = history_of(entity) is not NO_HISTORY
            if is_concerned and (entity.dxf.elevation[2] or first_value(record.tags, 30)):
                _restate(record, "elevation")
        elif record.keyword != "VERTEX":
            is_concerned = False
        elif is_concerned and entity.dxf.location[2]:
            _restate(record, "location")


def upright(file: TargetFile, curves: ChangedCurves, found: Report) -> tuple[int, tuple[str, ...]]:
    """Return how many entities were mended, and the place of each that was left, with why."""
    flipped = list(filter(_is_flipped, all_entities(file.doc)))
    vertices = (entity.vertices for entity in flipped if isinstance(entity, Polyline))
    version = max(file.doc.dxfversion, DXF2000)
    before = {
        record: _own_tags(record, version) for record in file.records_of(chain(flipped, *vertices))
    }
    drawn = ChangedCurves()
    drawn.note(flipped, loses_tilt=True)
    report = flipping.upright(entity for space in spaces(file.doc) for entity in space.block)
    curves.update((entity, drawn[entity]) for entity in report.changed)
    for record, tags in before.items():
        record.change(edited(record.tags, tags, _own_tags(record, version)))
    rows = {row.handle: row for row in found.entities}
    left = tuple(f"{rows[entity.dxf.handle].place}: {reason}" for entity, reason in report.left)
    return len(report.changed), left


def mend_values(file: TargetFile, curves: ChangedCurves, found: Report) -> list[str]:
    """Mend what other programs reject. Return the repairs."""
    mended: Counter[str] = Counter()
    handles = (each.handle for each in found.findings if each.rule == "invalid-extrusion")
    invalid_extrusions = [file.doc.entitydb[handle] for handle in handles if handle]
    for entity in invalid_extrusions:
        if isinstance(name := spec_of(entity).extrusion, str):  # a table's is only in its tags
            entity.dxf.set(name, UP)
        mended["an invalid extrusion became +Z"] += 1
    for record in file.records_of(invalid_extrusions):
        _write_values(record, spelled(210, UP))
    for record in file.graphics():
        if record.keyword == "ELLIPSE" and 1 < record.entity.dxf.ratio < math.inf:
            curves.note([record.entity])
            _swap_axes(record.entity)
            _restate(record, "major_axis", "ratio", "start_param", "end_param")
            mended["an ELLIPSE with a ratio over 1 had its axes swapped"] += 1
    return [f"{repair} ({counted(times, 'time')})" for repair, times in mended.items()]


def link_layouts(file: TargetFile) -> list[str]:
    """ezdxf finds the block of a layout whose pointer is missing or wrong. Return the repairs."""
    repairs = []
    for record in file.sections.get("OBJECTS", ()):
        if record.keyword == "LAYOUT" and (handle := record.entity.dxf.block_record_handle):
            schema, values = record.split()
            if plain_handle(schema.value(values, 330)) != plain_handle(handle):
                body, xdata = split_xdata(record.tags)
                at = schema.first(330) or len(body)
                record.change([*body[:at], (330, handle), *body[at + 1 :], *xdata])
                repairs.append(f"layout {record.entity.dxf.name!r} was linked to its block")
    return repairs


def restore_layouts(file: TargetFile) -> list[str]:
    """A paperspace block cannot do without its layout. Return the repairs."""
    doc, repairs = file.doc, []
    linked = {layout.block_record for layout in doc.layouts}
    names = (name for number in count(1) if (name := f"Layout{number}") not in doc.layouts)
    for block in doc.block_records:
        if block not in linked and re.fullmatch(r"\*paper_space\d+", block.dxf.name.lower()):
            doc.layouts.restore(name := next(names), block.dxf.name, len(doc.layouts))
            block.dxf.layout = doc.layouts.get(name).dxf.handle
            repairs.append(f"the block {block.dxf.name!r} had no layout, and became {name!r}")
    return repairs


def drop_void_names(file: TargetFile) -> list[str]:
    """Without these groups a CAD program falls back on its defaults. Return the repairs."""
    pictures = 0
    layers = (record for record in file.sections.get("TABLES", ()) if record.keyword == "LAYER")
    for record in chain(file.graphics(), layers):
        if not record.entity.is_alive:
            continue
        values = attributes(record.entity)
        void = []
        for code, name in ((6, "linetype"), (7, "style")):
            if values.get(name) == "":
                void.append(code)
                del values[name]
        if (
            record.keyword in DIMENSIONS
            and "geometry" in values
            and values["geometry"] not in file.doc.blocks
        ):
            void.append(2)
            pictures += bool(values.pop("geometry"))
        if void:
            record.change([tag for tag in record.tags if tag[0] not in void])
    repair = f"the name of a missing picture was removed from {counted(pictures, 'dimension')}"
    return [repair] if pictures else []


def mend_layer_colours(file: TargetFile) -> list[str]:
    """A layer cannot be BYBLOCK or BYLAYER, as some of LibreCAD's are. Return the repairs."""
    mended = 0
    for record in file.sections.get("TABLES", ()):
        if record.keyword == "LAYER":
            colour = whole_number(first_value(record.tags, 62, "7"))
            if not 1 <= abs(colour) <= 255:
                record.entity.dxf.color = -7 if colour < 0 else 7  # a layer that is off stays so
                _restate(record, "color")
                mended += 1
    repair = f"the invalid colour of {counted(mended, 'layer')} became 7, black or white"
    return [repair] if mended else []


def write_arrays(file: TargetFile) -> None:
    """Put the copies that the reader made in the place of REPEAT and ENDREP."""
    replacements: dict[TextRecord, list[TextRecord]] = {}
    for record in file.graphics():
        if record.keyword in (REPEAT, ENDREP):
            copies = file.copies.get(record.entity, ())
            replacements[record] = [new for copy in copies for new in records_for(copy, file)]
    file.replace(replacements)


def records_for(entity: Entity, file: TargetFile) -> list[TextRecord]:
    """Return the records of an entity that the source lacks, and of its vertices or attributes."""
    records = exported(entity.export_dxf, file.doc.dxfversion)
    for record in records:
        record.entity = file.doc.entitydb[first_value(record.tags, 5)]
    return records


def _is_flipped(entity: Entity) -> bool:
    spec = spec_of(entity)
    return spec.effect is Effect.PLACE and spec.plane(entity).orientation is Orientation.FLIPPED


def _own_tags(record: TextRecord, version: str) -> list[Tag]:
    def export(writer: Any) -> None:
        writer.write_tag2(0, record.keyword)
        record.entity.export_entity(writer)

    return exported(export, version, zeros=False)[0].tags


def _restate(record: TextRecord, *names: str) -> None:
    """Write the values that the entity's attributes now have."""
    entity = record.entity
    values = ((entity.DXFATTRIBS.get(name).code, entity.dxf.get_default(name)) for name in names)
    _write_values(record, [tag for code, value in values for tag in spelled(code, value)])


def _write_values(record: TextRecord, tags: list[Tag]) -> None:
    guide = [(0, record.keyword), *tags]
    record.change(with_values(record.tags, guide, keys_of(guide)[1:]))


def _swap_axes(ellipse: Ellipse) -> None:
    """The format wants a ratio of at most 1. The old minor axis is a quarter turn further on."""
    values = ellipse.dxf
    minor_axis = Vec3(plane_of(ellipse).normal).cross(values.major_axis) * values.ratio
    if not is_full_ellipse(values.start_param, values.end_param):
        values.start_param = (values.start_param - math.pi / 2) % math.tau
        values.end_param = (values.end_param - math.pi / 2) % math.tau
    values.major_axis, values.ratio = minor_axis, 1 / values.ratio
