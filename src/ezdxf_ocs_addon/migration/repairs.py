"""Repairs of entities, each made in the document and in its records alike. No entity moves.

A function that returns notes returns those for the report's `repairs`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from itertools import chain, count
from typing import NamedTuple

from ezdxf.entities import DXFEntity, Ellipse, Polyline
from ezdxf.lldxf.const import DXF2000
from ezdxf.lldxf.tagwriter import TagWriter
from ezdxf.math import Vec3

from ..auditing.inspecting import Inspection
from ..auditing.rules import INVALID_EXTRUSION
from ..drawing.spaces import all_entities, spaces
from ..dxf.codes import DIMENSIONS, ENDREP, REPEAT
from ..dxf.groups import Tag, first_value, keys_of, plain_handle, split_xdata, whole_number
from ..editing import flipping
from ..entity.frames import plane_of, spec_of
from ..entity.provenance import NO_HISTORY, history_of
from ..entity.storage.access import attributes
from ..maths.angles import is_full_ellipse
from ..maths.planes import UP
from ..support.notes import Note, NoteKind
from .checking.places import ChangedCurves
from .records.merging import edited, with_values
from .records.target_file import TargetFile
from .records.text_record import TextRecord, exported, value_tags

_EXTRUSION_RESET = NoteKind("an invalid extrusion became +Z ({times:counted time})")
_AXES_SWAPPED = NoteKind(
    "an ELLIPSE with a ratio over 1 had its axes swapped ({times:counted time})"
)
_LAYOUT_LINKED = NoteKind("layout {name!r} was linked to its block")
_LAYOUT_RESTORED = NoteKind("the block {block!r} had no layout, and became {layout!r}")
_PICTURE_NAMES_REMOVED = NoteKind(
    "the name of a missing picture was removed from {dimensions:counted dimension}, "
    "so that a CAD program draws the lines and text anew"
)
_LAYER_COLOURS_RESET = NoteKind(
    "the invalid colour of {layers:counted layer} became 7, black or white"
)

_EXTRUSION = 210
#: In a LAYOUT's own subclass, the handle of its BLOCK_RECORD.
_LAYOUT_BLOCK = 330
#: In a dimension, the name of the block with its picture.
_PICTURE_NAME = 2
_NAME_CODES = {"linetype": 6, "style": 7}
_BLACK_OR_WHITE = 7
_FURTHER_PAPERSPACE = re.compile(r"\*paper_space\d+")


class UprightResult(NamedTuple):
    """What `upright` did to a file."""

    changed: int
    #: For each entity that it left, the reason, at the entity's place.
    left: list[Note]


# Repairs that any migration makes


def write_polyline_heights(file: TargetFile) -> None:
    """Write the z of each POLYLINE, and of its vertices, that the reader took from group 38.

    Other entities have theirs already. A polyline's is spread over several records, so the
    reader settles it only in the document.
    """
    is_in_lifted_polyline = False
    for record in file.graphics():
        if record.keyword == "POLYLINE":
            polyline = record.loaded_entity
            is_in_lifted_polyline = history_of(polyline) is not NO_HISTORY
            if is_in_lifted_polyline and (
                polyline.dxf.elevation[2] or first_value(record.tags, 30)
            ):
                _write_attributes(record, "elevation")
        elif record.keyword != "VERTEX":
            is_in_lifted_polyline = False
        elif is_in_lifted_polyline and record.loaded_entity.dxf.location[2]:
            _write_attributes(record, "location")


def upright(file: TargetFile, curves: ChangedCurves, audit: Inspection) -> UprightResult:
    """Set flipped entities upright, and make in their records only the changes that this needs."""
    flipped = list(filter(_is_flipped, all_entities(file.doc)))
    vertices = (entity.vertices for entity in flipped if isinstance(entity, Polyline))
    version = max(file.doc.dxfversion, DXF2000)  # in which ezdxf exports all types and groups
    exports_before = {
        record: _exported_tags(record, version)
        for record in file.records_of(chain(flipped, *vertices))
    }
    curves_before = ChangedCurves()
    curves_before.remember(flipped, loses_tilt=True)

    everything = [entity for space in spaces(file.doc) for entity in space.block]
    changed, reasons = flipping.set_upright(everything)

    curves.update((entity, curves_before[entity]) for entity in changed)
    for record, before in exports_before.items():
        record.change(edited(record.tags, before, _exported_tags(record, version)))
    rows = {row.handle: row for row in audit.rows}
    left = [reason.at(position=rows[each.dxf.handle].place) for each, reason in reasons.items()]
    return UprightResult(len(changed), left)


def reset_invalid_extrusions(file: TargetFile, audit: Inspection) -> list[Note]:
    """Write +Z where the audit found an extrusion that is no direction, and is read as +Z."""
    rows = (each.row for each in audit.observations if each.rule.name == INVALID_EXTRUSION)
    entities = [file.doc.entitydb[row.handle] for row in rows if row and row.handle]
    for entity in entities:
        attribute = spec_of(entity).extrusion
        if isinstance(attribute, str):  # a table's is only in its tags
            entity.dxf.set(attribute, UP)
    for record in file.records_of(entities):
        _write_tags(record, value_tags(_EXTRUSION, UP))
    return [_EXTRUSION_RESET(times=len(entities))] if entities else []


def mend_ellipse_ratios(file: TargetFile, curves: ChangedCurves) -> list[Note]:
    """Restate each ELLIPSE whose minor axis is the longer one, which other programs reject."""
    mended = 0
    for record, ellipse in file.graphics_of_class(Ellipse):
        if record.keyword == "ELLIPSE" and 1 < ellipse.dxf.ratio < math.inf:
            curves.remember([ellipse])
            _swap_axes(ellipse)
            _write_attributes(record, "major_axis", "ratio", "start_param", "end_param")
            mended += 1
    return [_AXES_SWAPPED(times=mended)] if mended else []


# Repairs that only a conversion makes


def link_layouts(file: TargetFile) -> list[Note]:
    """Point each LAYOUT at its block, which ezdxf finds even if the pointer is missing or wrong."""
    repairs = []
    for record in file.contents("OBJECTS"):
        if record.keyword != "LAYOUT":
            continue
        layout = record.loaded_entity
        handle = layout.dxf.block_record_handle
        schema, values = record.split()
        if handle and plain_handle(schema.value(values, _LAYOUT_BLOCK)) != plain_handle(handle):
            body, xdata = split_xdata(record.tags)
            place = schema.first(_LAYOUT_BLOCK) or len(body)
            body[place : place + 1] = [(_LAYOUT_BLOCK, handle)]
            record.change(body + xdata)
            repairs.append(_LAYOUT_LINKED(name=layout.dxf.name))
    return repairs


def restore_layouts(file: TargetFile) -> list[Note]:
    """Give a new layout to each further paperspace block that has none: it cannot do without."""
    doc = file.doc
    linked = {layout.block_record for layout in doc.layouts}
    names = (f"Layout{number}" for number in count(1))
    free_names = (name for name in names if name not in doc.layouts)
    repairs = []
    for block in doc.block_records:
        if block not in linked and _FURTHER_PAPERSPACE.fullmatch(block.dxf.name.lower()):
            name = next(free_names)
            doc.layouts.restore(name, block.dxf.name, taborder=len(doc.layouts))
            block.dxf.layout = doc.layouts.get(name).dxf.handle
            repairs.append(_LAYOUT_RESTORED(block=block.dxf.name, layout=name))
    return repairs


def drop_void_names(file: TargetFile) -> list[Note]:
    """Remove empty linetype and style names, and the name of a dimension's missing picture.

    Without these groups a CAD program falls back on its defaults, or draws the picture anew.
    """
    missing_pictures = 0
    for record in chain(file.graphics(), _layer_records(file)):
        if (entity := record.live_entity) is None:
            continue
        values = attributes(entity)
        void_codes = []
        for name, code in _NAME_CODES.items():
            if values.get(name) == "":
                del values[name]
                void_codes.append(code)
        names_picture = record.keyword in DIMENSIONS and "geometry" in values
        if names_picture and values["geometry"] not in file.doc.blocks:
            if values.pop("geometry"):  # an empty name is not worth a note
                missing_pictures += 1
            void_codes.append(_PICTURE_NAME)
        if void_codes:
            record.change([(code, value) for code, value in record.tags if code not in void_codes])
    return [_PICTURE_NAMES_REMOVED(dimensions=missing_pictures)] if missing_pictures else []


def mend_layer_colours(file: TargetFile) -> list[Note]:
    """Give colour 7 to each layer that is BYBLOCK or BYLAYER, as some of LibreCAD's are."""
    mended = 0
    for record in _layer_records(file):
        colour = whole_number(first_value(record.tags, 62, str(_BLACK_OR_WHITE)))
        if not 1 <= abs(colour) <= 255:
            is_off = colour < 0
            record.loaded_entity.dxf.color = -_BLACK_OR_WHITE if is_off else _BLACK_OR_WHITE
            _write_attributes(record, "color")
            mended += 1
    return [_LAYER_COLOURS_RESET(layers=mended)] if mended else []


def write_arrays(file: TargetFile) -> None:
    """Replace an obsolete array's REPEAT and ENDREP by the copies that the reader made for it."""
    replacements = {}
    for record in file.graphics():
        if record.keyword in (REPEAT, ENDREP):
            copies = file.array_copies.get(record.loaded_entity, ())
            replacements[record] = _new_records(copies, file)
    file.replace(replacements)


def _new_records(entities: Iterable[DXFEntity], file: TargetFile) -> list[TextRecord]:
    """Return the records of entities that the source lacks, with their vertices or attributes."""
    version = file.doc.dxfversion
    records = [record for entity in entities for record in exported(entity.export_dxf, version)]
    for record in records:
        record.entity = file.doc.entitydb[first_value(record.tags, 5)]
    return records


def _layer_records(file: TargetFile) -> list[TextRecord]:
    return [record for record in file.contents("TABLES") if record.keyword == "LAYER"]


def _is_flipped(entity: DXFEntity) -> bool:
    """Tell whether an entity is placed by its extrusion, and that is -Z."""
    spec = spec_of(entity)
    return spec.is_flipped_by(spec.plane(entity))


def _exported_tags(record: TextRecord, version: str) -> list[Tag]:
    """Return ezdxf's tags for a record's entity, without its handle, owner and extended data."""

    def export(writer: TagWriter) -> None:
        writer.write_tag2(0, record.keyword)
        record.loaded_entity.export_entity(writer)

    return exported(export, version, with_defaults=False)[0].tags


def _write_attributes(record: TextRecord, *names: str) -> None:
    """Write into a record the values that these attributes of its entity now have."""
    entity = record.loaded_entity
    tags = []
    for name in names:
        definition = entity.DXFATTRIBS.get(name)
        assert definition is not None
        tags += value_tags(definition.code, entity.dxf.get_default(name))
    _write_tags(record, tags)


def _write_tags(record: TextRecord, tags: list[Tag]) -> None:
    """Set some groups of a record, adding those that it lacks."""
    guide = [(0, record.keyword), *tags]
    record.change(with_values(record.tags, guide, keys_of(guide)[1:]))


def _swap_axes(ellipse: Ellipse) -> None:
    """Make the minor axis the major one. It is a quarter turn further on, so parameters go back."""
    values = ellipse.dxf
    minor_axis = Vec3(plane_of(ellipse).normal).cross(values.major_axis) * values.ratio
    if not is_full_ellipse(values.start_param, values.end_param):
        values.start_param = (values.start_param - math.pi / 2) % math.tau
        values.end_param = (values.end_param - math.pi / 2) % math.tau
    values.major_axis = minor_axis
    values.ratio = 1 / values.ratio
