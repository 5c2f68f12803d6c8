"""Where each container puts its contents in the block or layout around it, cell by cell.

This is `Insert.matrix44()` for many references at once, and for every cell of their grids. A
block is moved so that its base point is the origin, scaled, turned about the z axis of the
reference's OCS, and moved to the insertion point. The spacing of a grid is turned with the
reference, but never scaled:

>>> import ezdxf
>>> from .tree import BlockTree
>>> doc = ezdxf.new()
>>> _ = doc.blocks.new("BOLT")
>>> row = doc.modelspace().add_blockref("BOLT", (5, 0), {"rotation": 90, "xscale": 3})
>>> _ = row.grid(size=(1, 2), spacing=(0, 10))
>>> first, second = cell_matrices(BlockTree([row]).top.containers())
>>> first[0].tolist(), first[3].tolist(), second[3].tolist()
([0.0, 3.0, 0.0], [5.0, 0.0, 0.0], [5.0, 10.0, 0.0])
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.math import NULLVEC

from ..drawing.caveats import Caveats
from ..drawing.outlines.table import IgnoresOCS, normals_of
from ..drawing.point_arrays import attributes_of_each
from ..entity.frames import TABLE
from ..entity.storage.access import as_array
from ..maths.angles import cos_sin
from ..maths.arrays import Floats, Integers, owners_of, ranges
from ..maths.planes import axes_for
from .inserts import grid_shape
from .matrices import IDENTITY
from .tree import Container, Holds


def cell_counts(containers: Sequence[Container]) -> Integers:
    """Return how many cells each container has."""
    return np.array([container.cells for container in containers], np.intp)


def cell_matrices(
    containers: Sequence[Container], caveats: Caveats | None = None, ignores_ocs: IgnoresOCS = None
) -> Floats:
    """Return `(n, 4, 3)`: a matrix for each cell of each container, one container after another.

    A block's matrix takes points that are measured from its base point, so its origin is the
    cell's insertion point. A base point far from the origin would otherwise round that.
    `caveats` counts the references whose extrusion is invalid.
    """
    if not containers:
        return np.empty((0, 4, 3))
    kinds = [container.holds for container in containers]
    if kinds.count(kinds[0]) == len(kinds):
        return _matrices_of_one_kind(containers, caveats, ignores_ocs)
    cells = cell_counts(containers)
    matrices = np.empty((cells.sum(), 4, 3))
    for holds in Holds:
        if holds in kinds:
            is_chosen = [kind is holds for kind in kinds]
            chosen = list(compress(containers, is_chosen))
            rows = np.repeat(is_chosen, cells)
            matrices[rows] = _matrices_of_one_kind(chosen, caveats, ignores_ocs)
    return matrices


@np.errstate(all="ignore")
def _matrices_of_one_kind(
    containers: Sequence[Container], caveats: Caveats | None, ignores_ocs: IgnoresOCS
) -> Floats:
    """Return `cell_matrices` for containers that all hold blocks, or pictures, or ATTRIBs."""
    holds = containers[0].holds
    entities = [container.entity for container in containers]
    if holds is Holds.BLOCK:
        return _InsertArrays(entities, caveats, ignores_ocs).cell_matrices()
    if holds is Holds.PICTURE:
        return np.array([container.placement for container in containers], np.float64)
    # ATTRIBs are stored where the first cell shows them, and only move with the grid.
    cell_count = cell_counts(containers).sum()
    matrices = np.tile(IDENTITY, (cell_count, 1, 1))
    if cell_count > len(containers):
        _, offsets = _InsertArrays(entities).grid_offsets()
        matrices[:, 3] = offsets
    return matrices


@np.errstate(all="ignore")
def linear_maps(inserts: Sequence[DXFEntity]) -> Floats:
    """Return `(n, 3, 3)`: the axes of each reference's block, turned and scaled."""
    return _InsertArrays(inserts).linear_maps()


class _InsertArrays:
    """The DXF attributes of `n` references, as arrays."""

    def __init__(
        self,
        inserts: Sequence[DXFEntity],
        caveats: Caveats | None = None,
        ignores_ocs: IgnoresOCS = None,
    ) -> None:
        self._inserts = inserts
        self._values = attributes_of_each(inserts)
        self._stated_names = set[str]().union(*self._values)
        normals = normals_of(TABLE["INSERT"], inserts, caveats, ignores_ocs)
        #: `(n, 3, 3)`, or `(1, 3, 3)` if none has an extrusion: the axes of each OCS.
        self._ocs_axes = IDENTITY[None, :3] if normals is None else axes_for(normals)
        #: `(n, 3, 3)`: those axes, turned by each reference's rotation.
        self._turned_axes = _turned(self._ocs_axes, self._numbers("rotation", 0.0))

    def linear_maps(self) -> Floats:
        """Return `(n, 3, 3)`: the turned axes, each scaled by its own factor."""
        maps = self._turned_axes.copy()
        for axis, name in enumerate(("xscale", "yscale", "zscale")):
            if name in self._stated_names:
                maps[:, axis] *= self._numbers(name, 1.0)[:, None]
        return maps

    def cell_matrices(self) -> Floats:
        """Return a `(4, 3)` matrix for each cell of each reference."""
        in_ocs = as_array([values.get("insert", NULLVEC) for values in self._values])
        matrices = np.empty((len(in_ocs), 4, 3))
        matrices[:, :3] = self.linear_maps()
        matrices[:, 3] = np.einsum("ni,nij->nj", in_ocs, self._ocs_axes) + 0.0
        if self._stated_names.isdisjoint(("column_count", "row_count")):
            return matrices
        owners, offsets = self.grid_offsets()
        matrices = matrices[owners]
        matrices[:, 3] += offsets
        return matrices

    def grid_offsets(self) -> tuple[Integers, Floats]:
        """Return each cell's reference, and its offset from that one's first cell, row by row."""
        column_counts, row_counts = np.array(list(map(grid_shape, self._inserts)), np.intp).T
        cells = column_counts * row_counts
        owners = owners_of(cells)
        rows, columns = np.divmod(ranges(0, cells), column_counts[owners])
        along_x = columns * self._numbers("column_spacing", 0.0)[owners]
        along_y = rows * self._numbers("row_spacing", 0.0)[owners]
        offsets = along_x[:, None] * self._turned_axes[owners, 0]
        offsets += along_y[:, None] * self._turned_axes[owners, 1]
        return owners, offsets

    def _numbers(self, name: str, default: float) -> Floats:
        """Return one attribute of every reference. Most are stated by none of them."""
        if name not in self._stated_names:
            return np.full(len(self._values), default)
        return np.array([values.get(name, default) for values in self._values], np.float64)


def _turned(axes: Floats, degrees: Floats) -> Floats:
    """Return `(n, 3, 3)`: sets of axes, each turned anticlockwise about its own z axis."""
    cos, sin = cos_sin(degrees[:, None])
    x_axes = axes[:, 0]
    y_axes = axes[:, 1]
    turned = np.empty((len(degrees), 3, 3))
    turned[:, 0] = cos * x_axes + sin * y_axes
    turned[:, 1] = cos * y_axes - sin * x_axes
    turned[:, 2] = axes[:, 2]
    return turned
