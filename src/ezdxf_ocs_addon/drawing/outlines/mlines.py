"""MLINE: its parallel lines, and the caps and joints that its style asks for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf.entities import MLineStyle as Style

from ...entity.frames import plane_of
from ...entity.storage.access import Entity, as_array
from ...maths.axes import Floats
from ...maths.paths import Paths, conic_arcs, polylines
from .drawn import Drawn, in_order


def mlines(entities: Sequence[Entity]) -> Drawn:
    return in_order(
        [
            Drawn(np.full(len(paths), owner), paths)
            for owner, mline in enumerate(entities)
            for paths in _parts(mline)
        ]
    )


def has_breaks(mline: Entity) -> bool:
    """After a line's offset come the places at which it stops and starts."""
    return any(any(line[1:]) for vertex in mline.vertices for line in vertex.line_params)


def _parts(mline: Entity) -> Iterator[Paths]:
    offsets = [[line[0] if len(line) else 0.0 for line in v.line_params] for v in mline.vertices]
    if len(offsets) < 2 or len(set(map(len, offsets))) > 1 or not offsets[0]:
        return
    miters = as_array([vertex.miter_direction for vertex in mline.vertices])
    lines = as_array(mline.get_locations()) + np.array(offsets).T[:, :, None] * miters
    yield polylines(lines.reshape(-1, 3), np.full(len(lines), len(offsets)), mline.is_closed)
    flags = mline.style.dxf.flags if mline.doc and mline.style and len(lines) > 1 else 0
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


def _rungs(lines: Floats) -> Paths:
    return polylines(lines[[0, -1]].swapaxes(0, 1).reshape(-1, 3), np.full(lines.shape[1], 2))


def _half_circle(ends: Floats, outward: Floats, mline: Entity) -> Paths:
    radial = (ends[0] - ends[1]) / 2
    across = np.cross(plane_of(mline).normal, radial)
    half_axes = np.array([[radial, across if across @ outward > 0 else -across]])
    return conic_arcs(ends.mean(axis=0)[None], half_axes, np.zeros(1), np.full(1, 180.0))
