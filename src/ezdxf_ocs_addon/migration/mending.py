"""Changes to the document that its records must follow. No entity moves."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any

from ezdxf.entities import Ellipse, Polyline, factory
from ezdxf.lldxf.const import DXF2000
from ezdxf.math import Vec3

from ..auditing.report import Report
from ..drawing.spaces import all_entities, spaces
from ..editing import flipping
from ..entity.frames import plane_of, spec_of
from ..entity.provenance import NO_HISTORY, history_of
from ..entity.specs import Effect
from ..entity.storage.access import Entity, attributes
from ..maths.angles import is_full_ellipse
from ..maths.planes import UP, Orientation
from ..reading.tags.records import ENDREP, REPEAT
from ..support.wording import counted
from .checking.places import Curves
from .records.draft import Draft
from .records.entries import Entry, exported, spelled
from .records.groups import BODY, Key, Tag, edited, first_value, keys_of, with_values


def write_heights(draft: Draft) -> None:
    """The reader has put a polyline's group 38 on its header and on every vertex."""
    is_concerned = False
    for entry in draft.graphics():
        entity = entry.entity
        if entry.keyword == "POLYLINE":
            is_concerned = history_of(entity) is not NO_HISTORY
            if is_concerned and (entity.dxf.elevation[2] or first_value(entry.tags, 30)):
                _restate(entry, "elevation")
        elif entry.keyword != "VERTEX":
            is_concerned = False
        elif is_concerned and entity.dxf.location[2]:
            _restate(entry, "location")


def upright(draft: Draft, curves: Curves, found: Report) -> tuple[int, tuple[str, ...]]:
    """Return how many entities were mended, and the place of each that was left, with why."""
    flipped = list(filter(_is_flipped, all_entities(draft.doc)))
    vertices = (entity.vertices for entity in flipped if isinstance(entity, Polyline))
    version = max(draft.doc.dxfversion, DXF2000)
    before = {
        entry: _own_tags(entry, version) for entry in draft.entries_of(chain(flipped, *vertices))
    }
    drawn = Curves()
    drawn.note(flipped, loses_tilt=True)
    report = flipping.upright(entity for space in spaces(draft.doc) for entity in space.block)
    curves.update((entity, drawn[entity]) for entity in report.changed)
    for entry, tags in before.items():
        entry.change(edited(entry.tags, tags, _own_tags(entry, version)))
    rows = {row.handle: row for row in found.entities}
    left = tuple(f"{rows[entity.dxf.handle].place}: {reason}" for entity, reason in report.left)
    return len(report.changed), left


def mend_values(draft: Draft, found: Report) -> list[str]:
    """Mend what other programs reject. Return the repairs."""
    mended: Counter[str] = Counter()
    handles = (each.handle for each in found.findings if each.rule == "invalid-extrusion")
    invalid_extrusions = [draft.doc.entitydb[handle] for handle in handles if handle]
    for entity in invalid_extrusions:
        if isinstance(name := spec_of(entity).extrusion, str):  # a table's is only in its tags
            entity.dxf.set(name, UP)
        mended["an invalid extrusion became +Z"] += 1
    for entry in draft.entries_of(invalid_extrusions):
        _write_values(entry, spelled(210, UP))
    for entry in draft.graphics():
        if entry.keyword == "ELLIPSE" and 1 < entry.entity.dxf.ratio < math.inf:
            _swap_axes(entry.entity)
            _restate(entry, "major_axis", "ratio", "start_param", "end_param")
            mended["an ELLIPSE with a ratio over 1 had its axes swapped"] += 1
    return [f"{repair} ({counted(times, 'time')})" for repair, times in mended.items()]


def link_layouts(draft: Draft) -> list[str]:
    """ezdxf finds the block of a layout whose pointer leads nowhere. Return the repairs."""
    repairs = []
    for entry in draft.sections.get("OBJECTS", ()):
        if entry.keyword == "LAYOUT" and (handle := entry.entity.dxf.block_record_handle):
            tags, keys = entry.tags, keys_of(entry.tags)
            for index in (index for index, key in enumerate(keys) if key == Key(BODY, 330)):
                if tags[index][1].strip().upper() != handle.strip().upper():
                    tags[index] = (330, handle)
                    repairs.append(f"layout {entry.entity.dxf.name!r} was linked to its block")
            entry.change(tags)
    return repairs


def write_arrays(draft: Draft) -> None:
    """Put the copies that the reader made in the place of REPEAT and ENDREP."""
    replacements: dict[Entry, list[Entry]] = {}
    for entry in draft.graphics():
        if entry.keyword in (REPEAT, ENDREP):
            copies = draft.copies.get(entry.entity, ())
            replacements[entry] = [new for copy in copies for new in entries_for(copy, draft)]
    draft.replace(replacements)


def entries_for(entity: Entity, draft: Draft) -> list[Entry]:
    """Return the records of an entity that the source lacks, and of its vertices or attributes."""
    entries = exported(entity.export_dxf, draft.doc.dxfversion)
    for entry in entries:
        entry.entity = draft.doc.entitydb[first_value(entry.tags, 5)]
    return entries


def define_missing_entries(draft: Draft) -> tuple[list[Entity], list[str]]:
    """Other programs reject, or reset, a name that its table lacks. Return entries and repairs."""
    doc, used = draft.doc, defaultdict(set)
    users: Iterable[Entity] = chain((entry.entity for entry in draft.graphics()), doc.layers)
    for entity in users:
        if entity.is_alive:
            values = attributes(entity)
            for name in values.keys() & {"linetype", "style", "dimstyle"}:
                used[name].add(values[name])
            if entity.xdata:
                used["application"].update(entity.xdata.data)
    defined, repairs = [], []
    for label, table, names in (
        ("linetype", doc.linetypes, used["linetype"]),
        ("text style", doc.styles, used["style"]),
        ("dimension style", doc.dimstyles, used["dimstyle"]),
        ("application", doc.appids, used["application"]),
    ):
        missing = []
        for name in sorted(name for name in names if name and isinstance(name, str)):
            if name not in table:  # in any letter case
                defined.append(new_table_entry(table, name))
                missing.append(repr(name))
        if missing:
            repairs.append(f"a default definition was added for the {label} {', '.join(missing)}")
    return defined, repairs


def new_table_entry(table: Any, name: str) -> Entity:
    entry: Entity = factory.create_db_entry(table.TABLE_TYPE, {}, table.doc)
    attributes(entry)["name"] = name  # as it is used, whatever ezdxf thinks of it
    if entry.DXFTYPE == "LTYPE":
        entry.setup_pattern([0.0])  # continuous
    elif entry.DXFTYPE == "LAYER":
        entry.set_required_attributes()
    table.add_entry(entry)
    return entry


def write_table_entries(draft: Draft, entities: list[Entity], with_handles: bool) -> None:
    """Add them to tables that otherwise stay as they are."""
    section, version = draft.section("TABLES"), draft.doc.dxfversion
    for entity in entities:
        kind = entity.DXFTYPE
        heads = (e for e in section if e.keyword == "TABLE" and first_value(e.tags, 2) == kind)
        if (head := next(heads, None)) is None:
            table = next(each for each in draft.doc.tables.tables() if kind == each.TABLE_TYPE)
            table.head.dxf.owner, table.head.dxf.count = "0", 0
            (head,) = exported(table.head.export_dxf, version)
            section[1:1] = [head, Entry.new([(0, "ENDTAB")])]  # linetypes must precede layers
        start = section.index(head)
        end = next(i for i in range(start, len(section)) if section[i].keyword == "ENDTAB")
        (entry,) = exported(entity.export_dxf, version, zeros=False)
        if not with_handles:
            entry.tags = entry.tags[:1] + entry.tags[2:]
        section.insert(end, entry)
        if float(first_value(head.tags, 70, "inf")) < end - start:  # the most that it may hold
            head.change([(c, str(end - start) if c == 70 else value) for c, value in head.tags])


def _is_flipped(entity: Entity) -> bool:
    spec = spec_of(entity)
    return spec.effect is Effect.PLACE and spec.plane(entity).orientation is Orientation.FLIPPED


def _own_tags(entry: Entry, version: str) -> list[Tag]:
    def export(writer: Any) -> None:
        writer.write_tag2(0, entry.keyword)
        entry.entity.export_entity(writer)

    return exported(export, version, zeros=False)[0].tags


def _restate(entry: Entry, *names: str) -> None:
    """Write the values that the entity's attributes now have."""
    entity = entry.entity
    values = ((entity.DXFATTRIBS.get(name).code, entity.dxf.get_default(name)) for name in names)
    _write_values(entry, [tag for code, value in values for tag in spelled(code, value)])


def _write_values(entry: Entry, tags: list[Tag]) -> None:
    guide = [(0, entry.keyword), *tags]
    entry.change(with_values(entry.tags, guide, keys_of(guide)[1:]))


def _swap_axes(ellipse: Ellipse) -> None:
    """The format wants a ratio of at most 1. The old minor axis is a quarter turn further on."""
    values = ellipse.dxf
    minor_axis = Vec3(plane_of(ellipse).normal).cross(values.major_axis) * values.ratio
    if not is_full_ellipse(values.start_param, values.end_param):
        values.start_param = (values.start_param - math.pi / 2) % math.tau
        values.end_param = (values.end_param - math.pi / 2) % math.tau
    values.major_axis, values.ratio = minor_axis, 1 / values.ratio
