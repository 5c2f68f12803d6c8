"""Block references: what they show, and where they put it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.entities import AttDef, Attrib
from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC, Matrix44
from ezdxf.xclip import get_spatial_filter

from ..entity.arguments import wrong_type
from ..entity.storage.access import Entity, as_array, attributes
from ..errors import GeometryError
from ..maths.angles import cos_sin
from ..maths.arrays import Floats, Integers, owners_of, ranges
from ..maths.axes import arbitrary_axis

#: A matrix here is `(4, 3)`: three rows for the axes, and one for the origin.
IDENTITY = np.eye(4, 3)


def find_block(entity: Entity, name: str | None) -> BlockLayout | None:
    block: BlockLayout | None = entity.doc.blocks.get(name) if entity.doc and name else None
    return block


def drawn_entities(block: BlockLayout) -> list[Entity]:
    """Return what a reference shows. An ATTDEF is only a template, unless it is constant."""
    return [entity for entity in block if not isinstance(entity, AttDef) or entity.is_const]


def base_point(block: BlockLayout) -> Floats:
    assert block.block is not None
    return as_array([block.block.dxf.base_point])


def file_of(item: Entity) -> str:
    return f"{item.doc.filename}: " if item.doc and item.doc.filename else ""


def is_hidden(entity: Entity) -> bool:
    """Tell whether an entity is invisible by group 60, or as an attribute by its flag."""
    is_attribute = isinstance(entity, Attrib | AttDef)
    return bool(attributes(entity).get("invisible") or (is_attribute and entity.is_invisible))


def is_clipped(entity: Entity) -> bool:
    clipping = get_spatial_filter(entity) if entity.extension_dict is not None else None
    return clipping is not None and clipping.is_alive and bool(clipping.dxf.is_clipping_enabled)


def grid_shape(insert: Entity) -> tuple[int, int]:
    """Return columns and rows. Without a spacing, all cells of a direction are one."""
    values = insert.dxf.__dict__  # `attributes`, without the call
    if "column_count" not in values and "row_count" not in values:
        return 1, 1
    get = values.get
    columns = get("column_count", 1) if get("column_spacing") else 1
    rows = get("row_count", 1) if get("row_spacing") else 1
    return max(columns, 1), max(rows, 1)


class Placements(NamedTuple):
    """Where references put their blocks: one row per grid cell, reference by reference."""

    cells: Integers  # how many each reference has
    linear: Floats  # (n, 3, 3): a block point less the base point, times this
    origins: Floats  # (n, 3): plus this
    offsets: Floats  # (n, 3): from the first cell; the ATTRIBs move by it


@np.errstate(invalid="ignore", over="ignore")
def placements(inserts: Sequence[Entity], normals: Floats | None) -> Placements:
    """Do for many references what `Insert.matrix44()` does for one, grids included."""
    stated = _Stated(inserts)
    axes, turned = _axes(stated, normals)
    stored = as_array([values.get("insert", NULLVEC) for values in stated.values])
    origins, linear = np.einsum("ni,nij->nj", stored, axes), turned * _scales(stated)
    if stated.names.isdisjoint(("column_count", "row_count")):
        return Placements(
            np.ones(len(inserts), np.intp), linear, origins + 0.0, np.zeros_like(origins)
        )

    # The spacing of a grid is turned with the reference, and never scaled.
    columns, rows = np.array(list(map(grid_shape, inserts)), np.intp).T
    cells = columns * rows
    owner = owners_of(cells)
    row, place = np.divmod(ranges(0, cells), columns[owner])
    offsets = (place * stated.column("column_spacing", 0.0)[owner])[:, None] * turned[owner, 0]
    offsets += (row * stated.column("row_spacing", 0.0)[owner])[:, None] * turned[owner, 1]
    return Placements(cells, linear[owner], origins[owner] + offsets, offsets)


@np.errstate(invalid="ignore", over="ignore")
def linear_maps(inserts: Sequence[Entity], normals: Floats | None) -> Floats:
    """Return `Placements.linear`, once for each reference."""
    stated = _Stated(inserts)
    return _axes(stated, normals)[1] * _scales(stated)


class _Stated:
    """The DXF attributes of many references. What none of them states need not be looked up."""

    def __init__(self, inserts: Sequence[Entity]) -> None:
        self.values = [insert.dxf.__dict__ for insert in inserts]
        self.names = set[str]().union(*self.values)

    def column(self, name: str, default: float) -> Floats:
        if name not in self.names:
            return np.full(len(self.values), default)
        return np.array([values.get(name, default) for values in self.values], np.float64)


def _axes(stated: _Stated, normals: Floats | None) -> tuple[Floats, Floats]:
    """Return the axes of each reference's OCS, and the same turned by its rotation."""
    axes = np.eye(3)[None] if normals is None else arbitrary_axis(normals)
    cos, sin = (part[:, None] for part in cos_sin(stated.column("rotation", 0.0)))
    x_axis, y_axis = cos * axes[:, 0] + sin * axes[:, 1], cos * axes[:, 1] - sin * axes[:, 0]
    return axes, np.stack(np.broadcast_arrays(x_axis, y_axis, axes[:, 2]), axis=1)


def _scales(stated: _Stated) -> Floats:
    return np.stack([stated.column(f"{axis}scale", 1.0) for axis in "xyz"], axis=1)[:, :, None]


def composed(inner: Floats, outer: Floats) -> Floats:
    """Return `inner`, then `outer`. Each is one matrix or many."""
    matrices: Floats = inner @ outer[..., :3, :]
    matrices[..., 3, :] += outer[..., 3, :]
    return matrices


def matrices44(matrices: Floats) -> list[Matrix44]:
    whole = np.zeros((len(matrices), 4, 4))
    whole[:, :, :3], whole[:, 3, 3] = matrices + 0.0, 1
    return list(map(Matrix44, whole.reshape(-1, 16).tolist()))


def as_matrix44(matrix: Floats) -> Matrix44:
    return matrices44(matrix[None])[0]


def as_affine(matrix: object) -> Floats:
    """Return a user's matrix as three axes and an origin."""
    if not isinstance(matrix, Matrix44):
        raise wrong_type("a Matrix44 is", matrix)
    rows = np.array(list(matrix.rows()))
    if not np.isfinite(rows).all():
        raise GeometryError("the matrix holds a number that is not finite")
    if not np.allclose(rows[:, 3], (0, 0, 0, 1), rtol=0, atol=1e-12):
        raise GeometryError("the matrix has a perspective: its last column must be 0, 0, 0, 1")
    return np.array(rows[:, :3], float)
