"""Corrects the counts that are too low, too high or missing, where the right one is beyond doubt.

Only counts are changed, to the number of items that the record has. That is beyond doubt unless
the items show that some of them are lost or run together: a spline has too few knots for its
control points, say, or a face uses a vertex that is not there. Such a record stays as it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, takewhile
from operator import attrgetter

from ezdxf.lldxf import const
from ezdxf.lldxf.types import APP_DATA_MARKER, DXFTag

from ...dxf import counts
from ...dxf.counts import M_COUNT, N_COUNT
from ...entity.provenance import AMBIGUOUS_COUNT, DAMAGED, FormRepair
from ...support.notes import NoteKind
from ..tags.patterns import LONG_RECORD, Pattern
from ..tags.records import Record, own_codes, own_places
from ..tags.repair_log import RepairLog
from .count_places import TYPES_WITH_COUNTS, Count, counts_in

_TOO_LOW = FormRepair(
    "the count of {items} in {dxftype} (group {code}) was too low, and was raised"
)
_TOO_HIGH = NoteKind(
    "the count of {items} in {dxftype} (group {code}) was too high, "
    "and was lowered to those that are there: some may be lost"
)
_MISSING = FormRepair("the count of {items} in {dxftype} (group {code}) was missing, and was added")

_CONCERNED_TYPES = TYPES_WITH_COUNTS | {"POLYLINE"}
_FLAGS = 70
_FACE_CORNERS = (71, 72, 73, 74)


def repair_counts(section: Sequence[Record], version: str, log: RepairLog) -> None:
    """Correct the counts in a section's records, whose tags must still be as the file had them."""
    for index, record in enumerate(section):
        keyword = record.keyword
        if keyword not in _CONCERNED_TYPES:
            continue
        if keyword == "POLYLINE":
            _repair_mesh_size(section, index, log)
            continue
        find = _remembered_counts if len(record) < LONG_RECORD else _counts_of
        found = find(keyword, record.pattern, version)
        for count in found:
            if not count.is_stated or record[count.place]._value != count.found:
                _repair_record(record, found, log)
                break


def _counts_of(keyword: str, pattern: Pattern, version: str) -> list[Count]:
    return counts_in(keyword, own_codes(pattern.tag_codes), version)


_remembered_counts = lru_cache(maxsize=1024)(_counts_of)


def _repair_record(record: Record, found: list[Count], log: RepairLog) -> None:
    """Correct all the wrong counts of a record or, if one of them is in doubt, none."""
    wrong = [each for each in found if not each.is_stated or record[each.place].value != each.found]
    for count in wrong:
        if not _is_beyond_doubt(count, record, found):
            _note_ambiguous(record, count.counted.name, log)
            return
    for count in wrong:
        stated = record[count.place].value if count.is_stated else None
        _note_correction(
            record, count.counted.name, count.counted.count_code, stated, count.found, log
        )
    # From the end, so that an added tag does not move the places that are still to come.
    for count in sorted(wrong, key=attrgetter("place"))[::-1]:
        stop = count.place + 1 if count.is_stated else count.place
        record[count.place : stop] = [DXFTag(count.counted.count_code, count.found)]


def _note_correction(
    record: Record, items: str, code: int, stated: int | None, right: int, log: RepairLog
) -> None:
    """Log and declare that a count changes. `stated` is None for one that is missing."""
    kind = _MISSING if stated is None else _TOO_LOW if stated < right else _TOO_HIGH
    log.note(kind, record.start, items=items, dxftype=record.keyword, code=code)
    record.declare(code)


def _note_ambiguous(record: Record, items: str, log: RepairLog) -> None:
    log.note(AMBIGUOUS_COUNT, record.start, rule=DAMAGED, items=items, dxftype=record.keyword)


# Whether the items are whole


def _is_beyond_doubt(count: Count, record: Record, all_counts: list[Count]) -> bool:
    """Tell whether the items of a count agree with each other, so that their number is right."""
    tags = record[count.part]
    codes = own_codes([tag.code for tag in tags])
    match count.counted:
        case counts.KNOTS | counts.CONTROL_POINTS:
            return _is_whole_spline(tags, degree_code=71, weight_code=41)
        case counts.EDGE_KNOTS | counts.EDGE_CONTROL_POINTS:
            return _is_whole_spline(tags, degree_code=94, weight_code=42)
        case counts.PATHS:  # each has one count of its own
            return codes.count(93) <= count.found
        case counts.PATH_VERTICES:  # an edge's end or radius shows that it has lost its type
            return 11 not in codes and 40 not in codes
        case counts.PATH_EDGES:  # each has one start or centre, but for splines
            return all(edge.count(10) == 1 or 94 in edge for edge in _split_at(72, codes))
        case counts.PATTERN_LINES:  # each has one base point
            return codes.count(43) == count.found
        case counts.MLINE_VERTICES:  # each has one direction
            return codes.count(12) == count.found
        case counts.MLINE_LINES:  # each has its counts at every vertex
            return all(
                max(vertex.count(74), vertex.count(75)) == count.found
                for vertex in _split_at(11, codes)
            )
        case counts.MESH_VERTICES | counts.MESH_FACES | counts.MESH_EDGES | counts.MESH_CREASES:
            return _is_whole_mesh(record, all_counts)
    return True


def _split_at(code: int, codes: Sequence[int]) -> list[Sequence[int]]:
    """Return the stretches of `codes` that each start with one code."""
    starts = [index for index, each in enumerate(codes) if each == code]
    return [codes[start:stop] for start, stop in pairwise([*starts, len(codes)])]


def _is_whole_spline(tags: Sequence[DXFTag], degree_code: int, weight_code: int) -> bool:
    """Tell whether the knots and any weights suit the control points, or there are none of all."""
    knots = len(own_places(tags, counts.KNOTS.item_code))
    points = len(own_places(tags, counts.CONTROL_POINTS.item_code))
    if not points:  # then its fit points define it
        return not knots
    degree: int = next((tags[place].value for place in own_places(tags, degree_code)), 3)
    return knots == points + degree + 1 and len(own_places(tags, weight_code)) in (0, points)


def _is_whole_mesh(mesh: Record, all_counts: list[Count]) -> bool:
    """Tell whether a MESH's faces and edges are complete, and use only vertices that it has."""
    by_list = {count.counted: count for count in all_counts}
    faces = by_list[counts.MESH_FACES]
    edges = by_list[counts.MESH_EDGES]
    entries = [tag.value for tag in mesh[faces.part] if tag.code == faces.counted.item_code]
    ends = [tag.value for tag in mesh[edges.part] if tag.code == edges.counted.item_code]
    # Both lists are of one group. Only a count says where the first ends.
    has_right_size = faces.is_stated and mesh[faces.place].value == faces.found
    if not (edges.is_stated or has_right_size) or len(ends) % 2:
        return False

    corners = []
    place = 0
    while place < len(entries):
        size = entries[place]
        if not 0 < size < len(entries) - place:
            return False
        corners += entries[place + 1 : place + 1 + size]
        place += 1 + size
    return all(0 <= index < by_list[counts.MESH_VERTICES].found for index in corners + ends)


# Meshes that are a POLYLINE, whose items are the VERTEX records after it


def _repair_mesh_size(section: Sequence[Record], index: int, log: RepairLog) -> None:
    """Correct the two counts of the POLYLINE at `index`, if it is a polyface or a polygon mesh."""
    polyline = section[index]
    flags = _number(polyline, _FLAGS)
    if not flags & (const.POLYLINE_POLYFACE | const.POLYLINE_3D_POLYMESH):
        return
    following = map(section.__getitem__, range(index + 1, len(section)))
    vertices = list(takewhile(lambda record: record.keyword == "VERTEX", following))
    if flags & const.POLYLINE_POLYFACE:
        _repair_polyface(polyline, vertices, log)
    else:
        _repair_polygon_mesh(polyline, vertices, log)


def _repair_polyface(polyface: Record, records: list[Record], log: RepairLog) -> None:
    """Correct the counts of vertices and faces. The format lets a writer leave them out, or 0."""
    faces = list(filter(_is_face, records))
    vertices = len(records) - len(faces)
    wrong = [
        (items, code, right)
        for items, code, right in (("vertices", M_COUNT, vertices), ("faces", N_COUNT, len(faces)))
        if _number(polyface, code) not in (0, right)
    ]
    corners = (abs(_number(face, code)) for face in faces for code in _FACE_CORNERS)
    if wrong and max(corners, default=0) > vertices:
        _note_ambiguous(polyface, "vertices", log)
        return
    for items, code, right in wrong:
        _set_mesh_size(polyface, items, code, right, log)


def _is_face(vertex: Record) -> bool:
    """Tell whether a VERTEX of a polyface lists the corners of a face, and is no point."""
    if _FACE_CORNERS[0] not in vertex.pattern.codes:
        return False
    return not _number(vertex, _FLAGS) & const.VTX_3D_POLYGON_MESH_VERTEX


def _repair_polygon_mesh(mesh: Record, records: list[Record], log: RepairLog) -> None:
    """Supply the number of rows or columns from the other. Of two stated, either may be off."""
    rows = _number(mesh, M_COUNT)
    columns = _number(mesh, N_COUNT)
    if rows * columns == len(records):
        return
    # A smoothed mesh also has the vertices of its fitted surface.
    is_fitted = const.VTX_SPLINE_VERTEX_CREATED
    vertices = sum(not _number(record, _FLAGS) & is_fitted for record in records)
    if rows * columns == vertices or not vertices:
        return
    if not columns and rows > 0 and vertices % rows == 0:
        _set_mesh_size(mesh, "columns", N_COUNT, vertices // rows, log)
    elif not rows and columns > 0 and vertices % columns == 0:
        _set_mesh_size(mesh, "rows", M_COUNT, vertices // columns, log)
    else:
        _note_ambiguous(mesh, "rows and columns", log)


def _set_mesh_size(polyline: Record, items: str, code: int, right: int, log: RepairLog) -> None:
    """Set one of the two counts. If it is missing, it is put after the flags or the first count."""
    if places := own_places(polyline, code):
        _note_correction(polyline, items, code, polyline[places[0]].value, right, log)
        polyline[places[0]] = DXFTag(code, right)
    else:
        _note_correction(polyline, items, code, None, right, log)
        before = own_places(polyline, M_COUNT if code == N_COUNT else _FLAGS)[0]
        polyline.insert(before + 1, DXFTag(code, right))


def _number(record: Record, code: int) -> int:
    """Return the first value of one of a record's own groups, or 0 if it has none."""
    if APP_DATA_MARKER not in record.pattern.codes:  # quicker, for the many vertices of a mesh
        return int(record.get_first_value(code, 0))
    return next((record[place].value for place in own_places(record, code)), 0)
