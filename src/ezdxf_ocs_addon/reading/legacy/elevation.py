"""The rule for group 38, for `readfile` and for the hook in ezdxf's loaders.

Before Release 11, an entity's points could be 2D, with one height for all of them in group 38.
That height becomes the z of each point that is written without one. A written z wins, unless
every written z is zero. The rule works on tags, because a loaded entity no longer shows whether
its z was written.

>>> tags = [DXFTag(38, 7.0), DXFVertex(10, (1, 2)), DXFVertex(11, (3, 4, 5))]
>>> history = apply_elevation("LINE", [tags], is_height=True)
>>> [tag.value for tag in tags]
[(1.0, 2.0, 7.0), (3.0, 4.0, 5.0)]
>>> history.remarks[0].message
'group 38 is 7, but z is written as 5; the written z stands'

A POLYLINE and its vertices are records of their own, and each may have a group 38. Once all of
them are loaded, `settle_polyline` makes them agree.

The header's `$ELEVATION` is only a drawing aid, and moves nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, MutableSequence, Sequence
from itertools import chain
from typing import TypeAlias

from ezdxf.entities import DXFEntity, Polyline
from ezdxf.lldxf.types import XDATA_MARKER, DXFTag, DXFVertex

from ...dxf.codes import ELEVATION
from ...entity.frames import TABLE, UNKNOWN, location_codes
from ...entity.provenance import (
    CONFLICT,
    IGNORED,
    NO_HISTORY,
    History,
    Remark,
    history_of,
    set_history,
)
from ...entity.storage.access import elevation_z
from ...entity.storage.polylines import is_face_record, located_vertices, vertex_locations
from ...support.notes import NoteKind

_TOO_NEW = NoteKind(
    "group 38 is {height:number}, not applied: "
    "from Release 13 on, it is an elevation on LWPOLYLINE only"
)
_NO_POINT = NoteKind("group 38 is {height:number}, not applied: no point takes it")
_STATED_TWICE = NoteKind("group 38 stands twice; {height:number} is the last")
_WRITTEN_Z_WINS = NoteKind(
    "group 38 is {height:number}, but z is written as {z:number}; the written z stands"
)
_ZERO_Z_REPLACED = NoteKind(
    "group 38 is {height:number}, but every written z is 0; group 38 was applied"
)
_ON_A_VERTEX = NoteKind("on a vertex, {cause}")
_HEIGHTS_DIFFER = "the polyline's height is {height:number} and a vertex's {z:number}; "
_POLYLINE_WINS = NoteKind(_HEIGHTS_DIFFER + "the polyline's stands")
_VERTICES_WIN = NoteKind(_HEIGHTS_DIFFER + "the vertices' stands")

#: The group of the point in a POLYLINE or hatch that holds nothing but the elevation, in its z.
DUMMY_POINT = 10
#: In a hatch, group 10 is the dummy point only before this group.
_BOUNDARY_COUNT = 91
_VERTEX_FLAGS = 70

#: The two or three coordinates inside a point's tag. Changing them changes the tag.
_Coordinates: TypeAlias = MutableSequence[float]


def apply_elevation(dxftype: str, subclasses: Sequence[list[DXFTag]], is_height: bool) -> History:
    """Move an entity's group 38 into the z of its points, in place, and return what was done.

    `subclasses` are its tags, in one list or in one for each subclass. `is_height` says whether
    the group has that meaning: in Release 12 or older, in a file without a version, and in an
    entity without subclass markers. If not, the tags stay, and a value other than 0 is remarked on.
    """
    spec = TABLE.get(dxftype, UNKNOWN)
    if spec.elevation_code == ELEVATION or not spec.fields:  # an LWPOLYLINE, or nothing to lift
        return NO_HISTORY

    point_codes = location_codes(dxftype)
    points: list[_Coordinates] = []
    stated: list[float] = []
    # One pass, on the tags' private slots: this runs for each entity that ezdxf loads.
    for tags in subclasses:
        for tag in tags:
            if tag._code in point_codes:
                points.append(tag._value)
            elif tag._code == ELEVATION:
                stated.append(tag._value)
    if not stated:
        return NO_HISTORY
    height = stated[-1]
    if not is_height:
        return NO_HISTORY.remarking(IGNORED, _TOO_NEW(height=height)) if height else NO_HISTORY

    for tags in subclasses:  # or ezdxf would apply it in its own way
        tags[:] = [tag for tag in tags if tag._code != ELEVATION]
    if not height or (dxftype == "VERTEX" and _is_face_record(subclasses)):
        history = NO_HISTORY
    elif spec.elevation_code is not None:
        history = _lift([_dummy_point(subclasses)], height)
    elif points:
        history = _lift(points, height)
    else:
        history = NO_HISTORY.remarking(IGNORED, _NO_POINT(height=height))
    if len(stated) > 1 and len(set(stated)) > 1:
        return history.remarking(CONFLICT, _STATED_TWICE(height=height))
    return history


def _lift(points: Sequence[_Coordinates], height: float) -> History:
    """Give `height` to the points without a z, and to all of them if every written z is zero."""
    with_z = []
    for point in points:
        if len(point) == 2:
            point.append(height)
        else:
            with_z.append(point)
    if not with_z:
        return History(height)

    written = [point[2] for point in with_z]
    if not any(written):
        for point in with_z:
            point[2] = height
        return History(height).remarking(CONFLICT, _ZERO_Z_REPLACED(height=height))

    was_applied = len(with_z) < len(points)
    history = History(height if was_applied else None)
    farthest = max(written, key=lambda z: abs(z - height))
    if farthest == height:
        return history
    return history.remarking(CONFLICT, _WRITTEN_Z_WINS(height=height, z=farthest))


def _dummy_point(subclasses: Sequence[list[DXFTag]]) -> _Coordinates:
    """Return the point whose z is the elevation. It is added to the tags if it is unwritten."""
    tags = chain.from_iterable(subclasses)
    tag = next((each for each in tags if each.code in (DUMMY_POINT, _BOUNDARY_COUNT)), None)
    if tag is None or tag.code != DUMMY_POINT:
        tag = DXFVertex(DUMMY_POINT, (0, 0))
        _insert_before(subclasses[-1], (_BOUNDARY_COUNT, XDATA_MARKER), tag)
    coordinates: _Coordinates = tag._value
    return coordinates


def _insert_before(tags: list[DXFTag], codes: tuple[int, ...], new: DXFTag) -> None:
    """Insert a tag before the first one that has any of `codes`, or else at the end."""
    indices = (index for index, tag in enumerate(tags) if tag.code in codes)
    tags.insert(next(indices, len(tags)), new)


def _is_face_record(subclasses: Sequence[list[DXFTag]]) -> bool:
    tags = chain.from_iterable(subclasses)
    return any(tag._code == _VERTEX_FLAGS and is_face_record(tag._value) for tag in tags)


def settle_polyline(polyline: Polyline) -> None:
    """Make a loaded POLYLINE and its vertices agree on their height, if any had a group 38.

    A 2D polyline gets the height both as its elevation and on every vertex, because programs
    differ in which they read. A 3D polyline has no elevation: its vertices take its group 38,
    unless some of them have another height. The polyline's history then speaks for them all.
    """
    header = history_of(polyline)
    if header is NO_HISTORY and all(history_of(v) is NO_HISTORY for v in polyline.vertices):
        return
    is_2d = polyline.is_2d_polyline
    vertices = located_vertices(polyline)
    histories = [history_of(vertex) for vertex in vertices]
    remarks = [*header.remarks, *_first_remarks_on_vertices(histories)]

    # The values of group 38 that vertices took, and every z that they now have.
    lifts = [history.elevation for history in histories if history.elevation is not None]
    vertex_heights = set(vertex_locations(vertices)[:, 2].tolist())
    height = elevation_z(polyline) if is_2d else header.elevation
    applied = header.elevation  # the group 38 to report for the polyline as a whole

    if height:
        other_heights = vertex_heights - {0.0, height}
        if other_heights and (header.elevation is not None or lifts):
            kind = _POLYLINE_WINS if is_2d else _VERTICES_WIN
            remarks.append(Remark(CONFLICT, kind(height=height, z=min(other_heights))))
        if is_2d or not other_heights:
            _fill_heights(vertices, height)
            if height in lifts:
                applied = height
        else:
            applied = lifts[0] if lifts else None
    elif lifts:
        applied = lifts[0]
        if is_2d and len(vertex_heights) == 1:
            polyline.dxf.elevation = (0, 0, applied)

    if not is_2d and header.elevation is not None:  # `apply_elevation` put it in the dummy point
        polyline.dxf.elevation = (0, 0, 0)
    set_history(polyline, History(applied, tuple(remarks)))


def _first_remarks_on_vertices(histories: Iterable[History]) -> list[Remark]:
    """Return the vertices' first conflict and their first ignored group 38, as the polyline's."""
    remarks = [remark for history in histories for remark in history.remarks]
    firsts = []
    for rule in (CONFLICT, IGNORED):
        first = next((remark for remark in remarks if remark.rule == rule), None)
        if first is not None:
            firsts.append(Remark(rule, _ON_A_VERTEX(cause=first.note)))
    return firsts


def _fill_heights(vertices: Sequence[DXFEntity], height: float) -> None:
    """Give `height` to the vertices whose z is zero, which states none."""
    for vertex, (x, y, z) in zip(vertices, vertex_locations(vertices).tolist(), strict=True):
        if z == 0:
            vertex.dxf.location = (x, y, height)
