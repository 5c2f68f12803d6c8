"""ACAD_TABLE: ezdxf saves the tags that it loaded, whatever `dxf` says."""

from __future__ import annotations

from typing import Any

from ezdxf.lldxf.types import DXFVertex

from ...maths.arrays import Floats
from .access import Entity, Storage, as_array, as_vectors


def table_extrusion(table: Entity) -> Any:
    return next((tag.value for tag in table.xtags if tag.code == 210), None)


def _write_table_insert(table: Entity, points: Floats) -> None:
    table.dxf.insert = as_vectors(points)[0]
    for block_reference in table.xtags.subclasses[2:3]:
        block_reference.set_first(DXFVertex(10, points[0].tolist()))


TABLE_INSERT = Storage(
    lambda table: as_array([table.dxf.insert]), _write_table_insert, is_list=False
)
