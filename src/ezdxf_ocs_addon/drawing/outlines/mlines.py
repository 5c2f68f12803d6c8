"""MLINE: its parallel lines, and the caps and joints that its style asks for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from ezdxf.entities import MLineStyle as Style

from ...entity.frames import plane_of
from ...entity.storage.access import Entity, as_array
from ...maths.arrays import Floats, offsets_of
from ...maths.curves.paths import Paths, coincide, conic_arcs, polylines
from .entity_paths import EntityPaths, in_order


def mlines(entities: Sequence[Entity]) -> EntityPaths:
    return in_order(
        [
            EntityPaths(np.full(len(paths), owner), paths)
            for owner, mline in enumerate(entities)
            for paths in _parts(mline)
        ]
    )


def _parts(mline: Entity) -> Iterator[Paths]:
    offsets = [[line[0] if len(line) else 0.0 for line in v.line_params] for v in mline.vertices]
    if len(offsets) < 2 or len(set(map(len, offsets))) > 1 or not offsets[0]:
        return
    miters = as_array([vertex.miter_direction for vertex in mline.vertices])
    lines = as_array(mline.get_locations()) + np.array(offsets).T[:, :, None] * miters
    for index, line in enumerate(lines):
        yield _strokes(line, [v.line_params[index][1:] for v in mline.vertices], mline.is_closed)
    style = mline.style if mline.doc and len(lines) > 1 else None
    flags = style.dxf.flags if isinstance(style, Style) else 0
    lines = lines[np.argsort(offsets[0])]
    if flags & Style.MITER:
        yield _rungs(lines if mline.is_closed else lines[:, 1:-1])
    for end, neighbour, is_shown, square, outer, inner in (
        (0, 1, mline.start_caps, Style.START_SQUARE, Style.START_ROUND, Style.START_INNER_ARC),
        (-1, -2, mline.end_caps, Style.END_SQUARE, Style.END_ROUND, Style.END_INNER_ARC),
    ):
        if not is_shown or mline.is_closed:
            continue
        if flags & square:
            yield _rungs(lines[:, [end]])
        outward = lines[0, end] - lines[0, neighbour]
        for pair in range(len(lines) // 2):
            if flags & (inner if pair else outer):
                yield _half_circle(lines[[pair, -1 - pair], end], outward, mline)


def _strokes(line: Floats, breaks: Sequence[Sequence[float]], is_closed: bool) -> Paths:
    """`breaks` has, for each segment, the distances at which the line starts and stops in turn."""
    if not any(len(marks) > 1 or any(marks) for marks in breaks):
        return polylines(line, np.array([len(line)]), is_closed)
    ends: list[Floats] = []
    corners = np.concatenate([line, line[:1]]) if is_closed else line
    for (start, end), marks in zip(pairwise(corners), breaks, strict=False):
        way = (end - start) / (np.linalg.norm(end - start) or 1)
        ends += [start + way * mark for mark in marks or (0,)]
        ends += [end] * (len(ends) % 2)
    strokes = polylines(np.array(ends), np.full(len(ends) // 2, 2))
    return strokes.joined(
        offsets_of((~coincide(strokes.ends[:-1], strokes.starts[1:])).astype(np.intp))
    )


def _rungs(lines: Floats) -> Paths:
    return polylines(lines[[0, -1]].swapaxes(0, 1).reshape(-1, 3), np.full(lines.shape[1], 2))


def _half_circle(ends: Floats, outward: Floats, mline: Entity) -> Paths:
    radial = (ends[0] - ends[1]) / 2
    across = np.cross(plane_of(mline).normal, radial)
    half_axes = np.array([[radial, across if across @ outward > 0 else -across]])
    return conic_arcs(ends.mean(axis=0)[None], half_axes, np.zeros(1), np.full(1, 180.0))
