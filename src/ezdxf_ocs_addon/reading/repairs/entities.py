"""Repairs the record of one entity, so that ezdxf loads all of it."""

from __future__ import annotations

from functools import lru_cache

from ezdxf.entities import factory
from ezdxf.lldxf.types import EMBEDDED_OBJ_MARKER, SUBCLASS_MARKER, XDATA_MARKER, DXFVertex

from ...dxf.codes import LINE_3D, X_CODES
from ...dxf.markers import SUBCLASSES
from ...entity.frames import TABLE, location_codes
from ...entity.provenance import NO_HISTORY
from ..legacy.elevation import ELEVATION, apply_elevation
from ..legacy.obsolete import converted_line
from ..tags.patterns import Pattern
from ..tags.records import Record
from ..tags.repair_log import RepairLog
from .attributes import move_text_groups
from .markers import lacks_markers, misled_by_markers, with_markers, without_markers

_EXTRUSION = 210


def repair_entity(record: Record, is_old_file: bool, version: str, log: RepairLog) -> None:
    """`is_old_file` goes by the version that the file declares; `version` is the one loaded."""
    pattern = record.pattern
    if was_3d_line := record.keyword == LINE_3D:
        record.rename("LINE")
    dxftype = record.keyword
    if dxftype not in TABLE or dxftype not in factory.ENTITY_CLASSES:
        return
    if pattern.strays:
        _adopt_strays(record, log)
    for name in _unwritten(dxftype, pattern):
        log.note(f"{dxftype} has no {name}: ezdxf's default stands in for it", record.start)
    if dxftype == "LWPOLYLINE" and pattern.has_z and _has_vertex_heights(record):
        log.note("LWPOLYLINE has no z per vertex: the one written was ignored", record.start)
    if ELEVATION in pattern.codes:
        record.history = apply_elevation(dxftype, [record], is_old_file or not pattern.markers)
    if lacks_markers(dxftype, pattern.markers, record):
        _restore_markers(record, log)
    elif pattern.markers:
        drop_misleading_markers(record, version, log)
    if pattern.markers and dxftype in ("ATTRIB", "ATTDEF"):
        _sort_attribute_groups(record, version, log)
    # A 38 that says nothing may stay in a record that needs nothing else. ezdxf fails on a SHAPE's.
    is_changed = record.history is not NO_HISTORY or record.repaired is not None
    if ELEVATION in pattern.codes and (is_changed or dxftype == "SHAPE"):
        record.declare(ELEVATION, *_height_codes(dxftype))
    if was_3d_line:
        record.history = converted_line(record.history)


def drop_misleading_markers(record: Record, version: str, log: RepairLog) -> None:
    if misled_by_markers(record.keyword, record.pattern.markers, version):
        record[:] = without_markers(record)
        record.declare(SUBCLASS_MARKER)
        log.note("subclass markers that are incomplete or too new were removed", record.start)


def _sort_attribute_groups(record: Record, version: str, log: RepairLog) -> None:
    ends = (SUBCLASS_MARKER, EMBEDDED_OBJ_MARKER, XDATA_MARKER)
    cuts = [*(index for index, tag in enumerate(record) if tag._code in ends), len(record)]
    if len(cuts) < 4 or record[cuts[2]].code != SUBCLASS_MARKER:
        return
    text, attribute = record[cuts[1] : cuts[2]], record[cuts[2] : cuts[3]]
    if moved := move_text_groups(text, attribute, version):
        record[cuts[1] : cuts[3]] = text + attribute
        record.declare(*moved, *(code for code, x_code in X_CODES.items() if x_code in moved))
        message = (
            "an attribute's angle, alignment or plane was moved to where CAD programs write it"
        )
        log.note(message, record.start)


def _restore_markers(record: Record, log: RepairLog) -> None:
    dxftype = record.keyword
    if dxftype not in SUBCLASSES:
        raise log.error(f"{dxftype} cannot be read without subclass markers", record.start)
    record[:] = with_markers(dxftype, record)
    record.declare(SUBCLASS_MARKER)
    log.note(f"the subclass markers of {dxftype} were restored", record.start)


@lru_cache(maxsize=256)
def _height_codes(dxftype: str) -> tuple[int, ...]:
    if TABLE[dxftype].elevation_code == 10:  # a dummy point, which may have been unwritten
        return 10, 20, 30
    return tuple(code + 20 for code in location_codes(dxftype))


def _adopt_strays(record: Record, log: RepairLog) -> None:
    """A y or z without an x is complete only where the format fixes the other coordinates."""
    strays = record.pattern.strays
    spec = TABLE[record.keyword]
    for code in sorted({X_CODES[stray] for stray in strays}):
        is_dummy = code == 10 and spec.elevation_code == 10
        if code in record.pattern.codes:
            spare = f"a coordinate of {record.keyword} beside its complete point, group {code},"
            log.note(f"{spare} was ignored", record.start)
        elif is_dummy or (code == _EXTRUSION and spec.extrusion is not None):
            y = record.get_first_value(code + 10, 0.0)
            z = record.get_first_value(code + 20, 0.0 if is_dummy else 1.0)
            index = record.tag_index(min(strays & {code + 10, code + 20}))
            record[index] = DXFVertex(code, (0.0, y, z))
            record.remove_tags((code + 10, code + 20))
            record.declare(code, code + 10, code + 20)
            name = "elevation" if is_dummy else "extrusion"
            log.note(f"an {name} without an x was completed with zeros", record.start)
        elif code in location_codes(record.keyword):
            cause = f"{record.keyword} has a point without its x, group {code}"
            raise log.error(cause, record.start)


@lru_cache(maxsize=256)
def _unwritten(dxftype: str, pattern: Pattern) -> tuple[str, ...]:
    """Name what the entity cannot do without, and lacks."""
    definitions = factory.cls(dxftype).DXFATTRIBS
    names = [
        field.name
        for field in TABLE[dxftype].defining
        if not (field.storage or field.when or field.unwritten or dxftype == "BLOCK")
    ]
    names += {"CIRCLE": ["radius"], "ARC": ["radius", "start_angle", "end_angle"]}.get(dxftype, [])
    if dxftype == "VERTEX" and 71 not in pattern.codes:  # a face record needs no location
        names.append("location")
    found = ((name, definitions.get(name)) for name in names)
    return tuple(name for name, attrib in found if attrib and attrib.code not in pattern.codes)


def _has_vertex_heights(lwpolyline: Record) -> bool:
    stated = (0.0, lwpolyline.get_first_value(ELEVATION, 0.0))
    return any(z not in stated for tag in lwpolyline.find_all(10) for z in tag.value[2:])
