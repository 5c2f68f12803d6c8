"""MLINE: its parallel lines, and the caps and joints that its style asks for.

Each vertex has a miter direction, and a list of parameters for each of the parallel lines. The
first parameter says how far along the miter the line passes. Any further ones are its *breaks*:
distances along the next segment at which the line starts and stops in turn.

Below, `lines` is always `(lines, vertices, 3)`: where each line passes each vertex.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ezdxf.entities import MLine, MLineStyle

from ...entity.frames import plane_of
from ...entity.storage.access import as_array
from ...maths.arrays import Floats, offsets_of
from ...maths.curves.paths import Paths, coincide, conic_arcs, polylines
from .entity_paths import EntityPaths, in_order


class _MLineEnd(NamedTuple):
    """One end of an MLINE: two indices of vertices, and the style's flags for its caps."""

    vertex: int
    neighbour: int
    line_flag: int
    outer_arc_flag: int
    inner_arcs_flag: int


_START = _MLineEnd(
    0, 1, MLineStyle.START_SQUARE, MLineStyle.START_ROUND, MLineStyle.START_INNER_ARC
)
_END = _MLineEnd(-1, -2, MLineStyle.END_SQUARE, MLineStyle.END_ROUND, MLineStyle.END_INNER_ARC)


def mlines(entities: Sequence[MLine]) -> EntityPaths:
    """Return the lines of each MLINE, then its joints, then its caps."""
    parts = [
        EntityPaths(np.full(len(paths), owner), paths)
        for owner, mline in enumerate(entities)
        for paths in _parts(mline)
    ]
    return in_order(parts)


def _parts(mline: MLine) -> Iterator[Paths]:
    """Yield what one MLINE draws: nothing, unless two or more vertices state the same lines."""
    offsets = [
        [parameters[0] if len(parameters) else 0.0 for parameters in vertex.line_params]
        for vertex in mline.vertices
    ]
    line_counts = set(map(len, offsets))
    if len(offsets) < 2 or len(line_counts) > 1 or not offsets[0]:
        return
    miters = as_array([vertex.miter_direction for vertex in mline.vertices])
    offsets_by_line = np.array(offsets).T
    lines = as_array(mline.get_locations()) + offsets_by_line[:, :, None] * miters
    for index, line in enumerate(lines):
        breaks = [vertex.line_params[index][1:] for vertex in mline.vertices]
        yield _strokes(line, breaks, mline.is_closed)

    style = mline.style if mline.doc and len(lines) > 1 else None
    flags = style.dxf.flags if isinstance(style, MLineStyle) else 0
    lines = lines[np.argsort(offsets[0])]  # from one side to the other
    if flags & MLineStyle.MITER:
        yield _cross_lines(lines if mline.is_closed else lines[:, 1:-1])
    if mline.start_caps and not mline.is_closed:
        yield from _caps(mline, lines, _START, flags)
    if mline.end_caps and not mline.is_closed:
        yield from _caps(mline, lines, _END, flags)


def _strokes(line: Floats, breaks: Sequence[Sequence[float]], is_closed: bool) -> Paths:
    """Return the unbroken stretches of one line, `(vertices, 3)`, given each segment's breaks."""
    is_broken = any(len(distances) > 1 or any(distances) for distances in breaks)
    if not is_broken:
        return polylines(line, np.array([len(line)]), is_closed)

    corners = np.concatenate([line, line[:1]]) if is_closed else line
    endpoints: list[Floats] = []  # two for each stroke
    for (start, end), distances in zip(pairwise(corners), breaks, strict=False):
        direction = (end - start) / (np.linalg.norm(end - start) or 1)
        endpoints += [start + direction * distance for distance in distances or (0,)]
        if len(endpoints) % 2:  # the last stroke runs on to the end of the segment
            endpoints.append(end)
    strokes = polylines(np.array(endpoints), np.full(len(endpoints) // 2, 2))

    has_gap_after = ~coincide(strokes.ends[:-1], strokes.starts[1:])
    gaps_before = offsets_of(has_gap_after.astype(np.intp))
    return strokes.joined(gaps_before)


def _cross_lines(lines: Floats) -> Paths:
    """Return, at each vertex, a line from the first of `lines` to the last."""
    endpoints = np.stack([lines[0], lines[-1]], axis=1)
    return polylines(endpoints.reshape(-1, 3), np.full(len(endpoints), 2))


def _caps(mline: MLine, lines: Floats, end: _MLineEnd, flags: int) -> Iterator[Paths]:
    """Yield the caps at one end. Arcs join the lines in pairs, from the outside inwards."""
    if flags & end.line_flag:
        yield _cross_lines(lines[:, [end.vertex]])
    tips = lines[:, end.vertex]
    outward = tips[0] - lines[0, end.neighbour]
    for pair in range(len(lines) // 2):
        if flags & (end.outer_arc_flag if pair == 0 else end.inner_arcs_flag):
            yield _half_circle(tips[[pair, -1 - pair]], outward, mline)


def _half_circle(endpoints: Floats, outward: Floats, mline: MLine) -> Paths:
    """Return the half circle between two points of the MLINE's plane that bulges `outward`."""
    to_first = (endpoints[0] - endpoints[1]) / 2
    to_apex = np.cross(plane_of(mline).normal, to_first)
    if not to_apex @ outward > 0:
        to_apex = -to_apex
    centers = endpoints.mean(axis=0, keepdims=True)
    return conic_arcs(centers, np.array([[to_first, to_apex]]), np.zeros(1), np.full(1, 180.0))
