"""Reads a flat copy as the simplest program would, and compares it with the source's curves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..drawing.outlines.drawn import Drawn, chains, in_order
from ..drawing.outlines.simple import circle_axes
from ..errors import FlattenError
from ..maths.axes import Floats
from ..maths.distances import furthest
from ..maths.paths import Paths, conic_arcs
from ..maths.ragged import Flags
from ..support.wording import number
from ..writing.text import unescaped
from .reducing import as_lines
from .selecting import Cut

#: The source's other curves are sampled within this share of the tolerance.
PRECISION = 0.05
#: Circular arcs are compared at so many steps; five points already fix a conic.
_ARC_STEPS = 8

_TYPES = (b"LINE", b"ARC", b"CIRCLE", b"POLYLINE", b"POINT", b"VERTEX", b"SEQEND")
#: Heights, thickness and the extrusion, with the values that a simple reader takes for granted.
_PLAIN = {30: 0, 31: 0, 38: 0, 39: 0, 210: 0, 220: 0, 230: 1}

Record = dict[int, bytes]


def verify(
    path: Path, encoding: str, source: Paths, circular: Flags, cuts: Sequence[Cut], tolerance: float
) -> float:
    """Return the largest deviation, in either direction. `source` is in the copy's coordinates."""
    entities = _entities(path)
    if len(entities) != len(cuts):
        raise FlattenError(f"the copy would have {len(entities)} entities, not {len(cuts)}")
    for (record, _), cut in zip(entities, cuts, strict=True):
        layer = record.get(8, b"0").decode(encoding, "surrogateescape")
        if unescaped(layer) != unescaped(cut.layer):
            raise FlattenError(f"{cut} would be on layer {layer}")
    true = as_lines(source, np.where(circular, _ARC_STEPS, source.steps(PRECISION * tolerance)))
    written = _curves(entities, true.starts)
    lines = _aligned(as_lines(written, written.even_steps(_ARC_STEPS)), true)
    deviation, index = max(furthest(true, lines), furthest(lines, true))
    if not deviation <= tolerance:
        raise FlattenError(f"{cuts[index]} would be off by {number(deviation)} in the copy")
    return deviation


def _entities(path: Path) -> list[tuple[Record, list[Record]]]:
    """Return each entity with its vertices."""
    lines = path.read_bytes().split(b"\n")
    tags = iter(zip(map(int, lines[0:-1:2]), lines[1::2], strict=False))
    records: list[Record] = []
    for pair in pairwise(tags):
        if pair == ((0, b"SECTION"), (2, b"ENTITIES")):
            break
    for code, value in tags:
        if (code, value) == (0, b"ENDSEC"):
            break
        if code == 0:
            records.append({})
        records[-1][code] = value
        if (code == 0 and value not in _TYPES) or (code in _PLAIN and float(value) != _PLAIN[code]):
            raise FlattenError(f"the copy would not be plain 2D: group {code} is {value.decode()}")
    found: list[tuple[Record, list[Record]]] = []
    for record in records:
        if record[0] == b"VERTEX":
            found[-1][1].append(record)
        elif record[0] != b"SEQEND":
            found.append((record, []))
    return found


def _curves(entities: Sequence[tuple[Record, list[Record]]], starts: Floats) -> Paths:
    """A circle has no start of its own, so it takes the direction of its twin's."""
    rows, counts, closed, arcs, arc_owners = [], [], [], [], []
    for index, (record, vertices) in enumerate(entities):
        x, y = float(record[10]), float(record[20])
        points = [(float(v[10]), float(v[20]), float(v.get(42, 0))) for v in vertices]
        if record[0] == b"LINE":
            points = [(x, y, 0.0), (float(record[11]), float(record[21]), 0.0)]
        elif record[0] == b"POINT":
            points = [(x, y, 0.0)]
        elif record[0] != b"POLYLINE":
            angle = math.degrees(math.atan2(starts[index, 1] - y, starts[index, 0] - x))
            ends = (record[50], record[51]) if record[0] == b"ARC" else (angle, angle + 360)
            arcs.append((x, y, 0.0, float(record[40]), *map(float, ends)))
            arc_owners.append(index)
        rows += points
        counts.append(len(points))
        closed.append(int(record.get(70, 0)) % 2 == 1)
    table, conics = np.array(rows).reshape(-1, 3), np.array(arcs).reshape(-1, 6)
    straight = chains(table * (1, 1, 0), np.array(counts), np.array(closed), table[:, 2])
    round_ = conic_arcs(conics[:, :3], circle_axes(conics[:, 3]), conics[:, 4], conics[:, 5])
    paths = in_order([straight, Drawn(np.array(arc_owners, np.intp), round_)]).paths
    if len(paths) != len(entities):
        raise FlattenError("a polyline of the copy would have no vertices")
    return paths


def _aligned(lines: Paths, twins: Paths) -> Paths:
    """An ARC always runs anticlockwise. Turning one round changes no distance, only the speed."""
    second = twins.points[np.minimum(twins.offsets[:-1] + 1, twins.offsets[1:] - 1)]
    is_arc = lines.counts == _ARC_STEPS + 1
    ends = (lines.offsets[:-1] + is_arc, lines.offsets[1:] - 1 - is_arc)
    forward, backward = (np.linalg.norm(lines.points[end] - second, axis=1) for end in ends)
    return lines.reversed(is_arc & (twins.counts == lines.counts) & (backward < forward))
