"""The rule for group 38, for `readfile` and for the hook in ezdxf's loaders.

It works on tags, because a loaded entity no longer shows whether z was written.
"""

from __future__ import annotations

from collections.abc import MutableSequence, Sequence
from itertools import chain
from typing import TypeAlias, cast

from ezdxf.lldxf.types import XDATA_MARKER, DXFTag, DXFVertex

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
from ...entity.storage.access import Entity, elevation_z
from ...entity.storage.polylines import is_face_record, located_vertices, vertex_locations
from ...support.wording import number

ELEVATION = 38
_BOUNDARY_COUNT = 91  # in a HATCH, group 10 is the dummy point only before this one

_Point: TypeAlias = MutableSequence[float]  # the coordinates inside a point's tag


def apply_elevation(dxftype: str, groups: Sequence[list[DXFTag]], holds: bool) -> History:
    """Move an entity's group 38 into the z of its points, in place.

    `groups` are its tags, in one list or one for each subclass. `holds` says whether the rule
    does: in Release 12 or older, without a version, or without subclass markers.
    """
    spec = TABLE.get(dxftype, UNKNOWN)
    if spec.elevation_code == ELEVATION or not spec.fields:
        return NO_HISTORY
    codes = location_codes(dxftype)
    points: list[_Point] = []
    stated: list[float] = []
    # One pass, on the tags' private slots: this runs for each entity that ezdxf loads.
    for tags in groups:
        for tag in tags:
            if tag._code in codes:
                points.append(tag._value)
            elif tag._code == ELEVATION:
                stated.append(tag._value)
    if not stated:
        return NO_HISTORY
    height = stated[-1]
    if not holds:
        reason = "from Release 13 on, it is an elevation on LWPOLYLINE only"
        return _ignored(height, reason) if height else NO_HISTORY
    for tags in groups:  # or ezdxf would apply it in its own way
        tags[:] = [tag for tag in tags if tag._code != ELEVATION]
    if not height or (dxftype == "VERTEX" and _is_face_record(groups)):
        history = NO_HISTORY
    elif spec.elevation_code is not None:
        history = _lift([_dummy_point(groups)], height)
    else:
        history = _lift(points, height) if points else _ignored(height, "no point takes it")
    if len(stated) > 1 and len(set(stated)) > 1:
        return history.remarking(CONFLICT, f"group 38 stands twice; {number(height)} is the last")
    return history


def settle_polyline(polyline: Entity) -> None:
    """Put the height on the header and on every vertex: readers differ in which they use."""
    header = history_of(polyline)
    if header is NO_HISTORY and all(history_of(v) is NO_HISTORY for v in polyline.vertices):
        return
    vertices = located_vertices(polyline)
    own = [history_of(vertex) for vertex in vertices]
    lifted = [history.elevation for history in own if history.elevation is not None]
    heights = set(vertex_locations(vertices)[:, 2].tolist())
    remarks = list(header.remarks)
    for rule in (CONFLICT, IGNORED):  # one vertex speaks for all
        said = [remark for history in own for remark in history.remarks if remark.rule == rule]
        remarks += [Remark(rule, f"on a vertex, {each.message}") for each in said[:1]]
    history = History(header.elevation, tuple(remarks))

    is_2d = polyline.is_2d_polyline
    level = elevation_z(polyline) if is_2d else header.elevation
    if level:
        others = heights - {0.0, level}
        if others and (header.elevation is not None or lifted):
            winner = "the polyline's stands" if is_2d else "the vertices' stands"
            history = history.remarking(
                CONFLICT,
                f"the polyline's height is {number(level)} and a vertex's {number(min(others))}; "
                f"{winner}",
            )
        if is_2d or not others:
            fill_heights(vertices, level)
            history = history._replace(elevation=level if level in lifted else header.elevation)
        else:
            history = history._replace(elevation=lifted[0] if lifted else None)
    elif lifted:
        history = history._replace(elevation=lifted[0])
        if is_2d and len(heights) == 1:
            polyline.dxf.elevation = (0, 0, lifted[0])
    if not is_2d and header.elevation is not None:
        polyline.dxf.elevation = (0, 0, 0)
    set_history(polyline, history)


def fill_heights(vertices: Sequence[Entity], height: float) -> None:
    """Give `height` to the vertices that state none."""
    for vertex, (x, y, z) in zip(vertices, vertex_locations(vertices).tolist(), strict=True):
        if z == 0:
            vertex.dxf.location = (x, y, height)


def _lift(points: Sequence[_Point], height: float) -> History:
    written = []
    for point in points:
        if len(point) == 2:
            point.append(height)
        else:
            written.append(point)
    if not written:
        return History(height)
    heights = [point[2] for point in written]
    if any(heights):
        history = History(height if len(written) < len(points) else None)
        farthest = max(heights, key=lambda z: abs(z - height))
        if farthest == height:
            return history
        outcome = f"z is written as {number(farthest)}; the written z stands"
    else:
        for point in written:
            point[2] = height
        history, outcome = History(height), "every written z is 0; group 38 was applied"
    return history.remarking(CONFLICT, f"group 38 is {number(height)}, but {outcome}")


def _ignored(height: float, reason: str) -> History:
    return NO_HISTORY.remarking(IGNORED, f"group 38 is {number(height)}, not applied: {reason}")


def _dummy_point(groups: Sequence[list[DXFTag]]) -> _Point:
    """Find the point whose z is the elevation. Add it if it is unwritten."""
    for tag in chain(*groups):
        if tag.code == _BOUNDARY_COUNT:
            break
        if tag.code == 10:
            return cast(_Point, tag._value)
    tags, dummy = groups[-1], DXFVertex(10, (0, 0))
    stops = (index for index, tag in enumerate(tags) if tag.code in (_BOUNDARY_COUNT, XDATA_MARKER))
    tags.insert(next(stops, len(tags)), dummy)
    return cast(_Point, dummy._value)


def _is_face_record(groups: Sequence[list[DXFTag]]) -> bool:
    return any(tag._code == 70 and is_face_record(tag._value) for tags in groups for tag in tags)
