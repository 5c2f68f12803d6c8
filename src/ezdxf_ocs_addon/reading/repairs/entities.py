"""Repairs the record of one entity, so that ezdxf loads all of it."""

from __future__ import annotations

from functools import lru_cache

from ezdxf.entities import factory
from ezdxf.lldxf.types import EMBEDDED_OBJ_MARKER, SUBCLASS_MARKER, XDATA_MARKER, DXFVertex

from ...dxf.codes import ATTRIBUTES, ELEVATION, LINE_3D, X_CODES
from ...dxf.markers import SUBCLASSES
from ...entity.frames import TABLE, location_codes
from ...entity.provenance import NO_HISTORY, FormRepair
from ...support.notes import NoteKind
from ..legacy.elevation import DUMMY_POINT, apply_elevation
from ..legacy.obsolete import converted_line
from ..tags.patterns import TO_Y, TO_Z, Pattern
from ..tags.records import Record, own_places
from ..tags.repair_log import RepairLog
from .markers import lacks_markers, misled_by_markers, with_markers, without_markers
from .texts import move_text_groups

DEFAULT_USED = NoteKind("{dxftype} has no {attribute}: ezdxf's default stands in for it")
VERTEX_HEIGHTS = NoteKind("LWPOLYLINE has no z per vertex: the one written was ignored")
SPARE_COORDINATE = NoteKind(
    "a coordinate of {dxftype} beside its complete point, group {code}, was ignored"
)
_COMPLETED_WITH_ZEROS = NoteKind("an {attribute} without an x was completed with zeros")
_MARKERS_REMOVED = FormRepair("subclass markers that are incomplete or too new were removed")
_MARKERS_RESTORED = FormRepair("the subclass markers of {dxftype} were restored")
_TEXT_GROUPS_MOVED = FormRepair(
    "an attribute's angle, alignment or plane was moved to where CAD programs write it"
)
_POINT_WITHOUT_X = NoteKind("{dxftype} has a point without its x, group {code}")
_NO_MARKERS = NoteKind("{dxftype} cannot be read without subclass markers")

_EXTRUSION = 210
#: In a VERTEX, the first corner of a polyface's face. Such a record needs no location.
_FIRST_FACE_CORNER = 71
#: What a type cannot do without, besides its points.
_REQUIRED_NUMBERS = {"CIRCLE": ["radius"], "ARC": ["radius", "start_angle", "end_angle"]}


def repair_entity(record: Record, is_old_file: bool, version: str, log: RepairLog) -> None:
    """Repair a record of the BLOCKS or ENTITIES section in place, and set its `history`.

    `is_old_file` says that the file declares Release 12 or older, or no version. `version` is
    the one that it will be loaded as. A record of an unknown type is left as it is.
    """
    if was_3d_line := record.keyword == LINE_3D:
        record.rename("LINE")
    dxftype = record.keyword
    if dxftype not in TABLE or dxftype not in factory.ENTITY_CLASSES:
        return
    pattern = record.pattern

    if pattern.strays:
        _settle_stray_coordinates(record, log)
    for name in _missing_attributes(dxftype, pattern):
        log.note(DEFAULT_USED, record.start, dxftype=dxftype, attribute=name)
    if dxftype == "LWPOLYLINE" and pattern.has_z and _has_vertex_heights(record):
        log.note(VERTEX_HEIGHTS, record.start)

    has_elevation = ELEVATION in pattern.codes
    if has_elevation:
        is_height = is_old_file or not pattern.markers
        record.history = apply_elevation(dxftype, [record], is_height)

    if lacks_markers(dxftype, pattern.markers, record):
        _restore_markers(record, log)
    elif pattern.markers:
        drop_misleading_markers(record, version, log)
    if pattern.markers and dxftype in ATTRIBUTES:
        _sort_attribute_groups(record, version, log)

    if has_elevation:
        _declare_elevation(record)
    if was_3d_line:
        record.history = converted_line(record.history)


def drop_misleading_markers(record: Record, version: str, log: RepairLog) -> None:
    """Remove the subclass markers of an entity or table entry if they would mislead ezdxf."""
    if misled_by_markers(record.keyword, record.pattern.markers, version):
        record[:] = without_markers(record)
        record.declare(SUBCLASS_MARKER)
        log.note(_MARKERS_REMOVED, record.start)


def _restore_markers(record: Record, log: RepairLog) -> None:
    dxftype = record.keyword
    if dxftype not in SUBCLASSES:
        raise log.error(_NO_MARKERS, record.start, dxftype=dxftype)
    record[:] = with_markers(dxftype, record)
    record.declare(SUBCLASS_MARKER)
    log.note(_MARKERS_RESTORED, record.start, dxftype=dxftype)


def _sort_attribute_groups(record: Record, version: str, log: RepairLog) -> None:
    """Apply `move_text_groups` to an attribute that has its three subclasses."""
    part_codes = (SUBCLASS_MARKER, EMBEDDED_OBJ_MARKER, XDATA_MARKER)
    starts = [index for index, tag in enumerate(record) if tag._code in part_codes]
    if len(starts) < 3 or record[starts[2]].code != SUBCLASS_MARKER:
        return
    text_start = starts[1]
    attribute_start = starts[2]
    end = starts[3] if len(starts) > 3 else len(record)
    text = record[text_start:attribute_start]
    attribute = record[attribute_start:end]
    if moved := move_text_groups(text, attribute, version):
        record[text_start:end] = text + attribute
        moved_y_and_z = [code for code, x_code in X_CODES.items() if x_code in moved]
        record.declare(*moved, *moved_y_and_z)
        log.note(_TEXT_GROUPS_MOVED, record.start)


def _declare_elevation(record: Record) -> None:
    """Declare that a record's group 38 has gone into its z values, so that a copy is rewritten.

    A group 38 that said nothing may stay in a record that needs no other change. But ezdxf cannot
    open a file that has one on a SHAPE.
    """
    is_changed = record.history is not NO_HISTORY or record.repaired is not None
    if is_changed or record.keyword == "SHAPE":
        record.declare(ELEVATION, *_height_codes(record.keyword))


@lru_cache(maxsize=256)
def _height_codes(dxftype: str) -> tuple[int, ...]:
    """Return the groups that applying group 38 may change or add in a type."""
    if TABLE[dxftype].elevation_code == DUMMY_POINT:  # which may have been unwritten
        return DUMMY_POINT, DUMMY_POINT + TO_Y, DUMMY_POINT + TO_Z
    return tuple(code + TO_Z for code in location_codes(dxftype))


def _settle_stray_coordinates(record: Record, log: RepairLog) -> None:
    """Complete, pass over or refuse each y or z that belongs to no point.

    It can be completed only where the format fixes the missing coordinates: in an extrusion, and
    in the dummy point of an elevation.
    """
    dxftype = record.keyword
    spec = TABLE[dxftype]
    for code in sorted({X_CODES[stray] for stray in record.pattern.strays}):
        if code in record.pattern.codes:
            log.note(SPARE_COORDINATE, record.start, dxftype=dxftype, code=code)
        elif code == DUMMY_POINT and spec.elevation_code == DUMMY_POINT:
            _complete_point(record, code, default_z=0.0)
            log.note(_COMPLETED_WITH_ZEROS, record.start, attribute="elevation")
        elif code == _EXTRUSION and spec.extrusion is not None:
            _complete_point(record, code, default_z=1.0)
            log.note(_COMPLETED_WITH_ZEROS, record.start, attribute="extrusion")
        elif code in location_codes(dxftype):
            raise log.error(_POINT_WITHOUT_X, record.start, dxftype=dxftype, code=code)


def _complete_point(record: Record, x_code: int, default_z: float) -> None:
    """Replace a stray y, z or both by a point whose x is zero."""
    y_code = x_code + TO_Y
    z_code = x_code + TO_Z
    y = record.get_first_value(y_code, 0.0)
    z = record.get_first_value(z_code, default_z)
    index = record.tag_index(y_code if y_code in record.pattern.strays else z_code)
    record[index] = DXFVertex(x_code, (0.0, y, z))
    record.remove_tags((y_code, z_code))
    record.declare(x_code, y_code, z_code)


@lru_cache(maxsize=256)
def _missing_attributes(dxftype: str, pattern: Pattern) -> tuple[str, ...]:
    """Return the names of the attributes that an entity cannot do without, and lacks."""
    if dxftype == "BLOCK":  # its base point is the origin unless it says otherwise
        return ()
    required = [
        field.name
        for field in TABLE[dxftype].defining
        if not (field.storage or field.when or field.unwritten)
    ]
    required += _REQUIRED_NUMBERS.get(dxftype, [])
    if dxftype == "VERTEX" and _FIRST_FACE_CORNER not in pattern.codes:
        required.append("location")

    definitions = factory.cls(dxftype).DXFATTRIBS
    missing = []
    for name in required:
        definition = definitions.get(name)
        if definition and definition.code not in pattern.codes:
            missing.append(name)
    return tuple(missing)


def _has_vertex_heights(lwpolyline: Record) -> bool:
    """Tell whether a vertex has a z that is neither zero nor the polyline's elevation."""
    harmless = (0.0, lwpolyline.get_first_value(ELEVATION, 0.0))
    vertices = [lwpolyline[place].value for place in own_places(lwpolyline, 10)]
    return any(len(vertex) == 3 and vertex[2] not in harmless for vertex in vertices)
