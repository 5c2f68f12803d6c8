"""MULTILEADER: everything is in `context`."""

from __future__ import annotations

from typing import Any

from ...errors import GeometryError
from ...maths.arrays import Floats
from .access import Entity, Storage, as_array, as_vectors, require_count


def _leader_lines(mleader: Entity) -> list[Any]:
    return [line for leader in mleader.context.leaders for line in leader.lines]


def _read_leader_lines(mleader: Entity) -> Floats:
    return as_array([vertex for line in _leader_lines(mleader) for vertex in line.vertices])


def _write_leader_lines(mleader: Entity, points: Floats) -> None:
    require_count(points, len(_read_leader_lines(mleader)), "each belongs to a leader line")
    vectors = iter(as_vectors(points))
    for line in _leader_lines(mleader):
        line.vertices = [next(vectors) for _ in line.vertices]


def _contents(mleader: Entity) -> list[Any]:
    return [data for data in (mleader.context.mtext, mleader.context.block) if data][:1]


def _write_content_insert(mleader: Entity, points: Floats) -> None:
    if not _contents(mleader):
        raise GeometryError("it has no content")
    _contents(mleader)[0].insert = as_vectors(points)[0]


MULTILEADER_VERTICES = Storage(_read_leader_lines, _write_leader_lines)
MULTILEADER_INSERT = Storage(
    lambda mleader: as_array([content.insert for content in _contents(mleader)]),
    _write_content_insert,
    is_list=False,
)
