"""What some entities draw, through all blocks: exact paths, and where each is placed.

Curves, bounds, the audit's plan, flat copies and their verification all start here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..entity.storage.access import Entity
from ..errors import BlockError
from ..maths.axes import Floats, Integers
from ..maths.paths import Paths
from ..maths.ragged import offsets_of, owners_of, ranges
from .blocks import file_of, is_clipped
from .doubts import Doubts, too_many
from .expansion import Expansion, Fault, Placed, block_name, weight_of
from .outlines.table import Naive, outlines_of, should_draw
from .points import MAX_POINTS

#: Below this many points at a time, one call for all is faster than a call for each placement.
_SHORT_RUN = 100
#: Matrices that agree to this many bits share their samples.
_METRIC_BITS = 36


class Sources(NamedTuple):
    """For each curve: its entity among the leaves, and the way that leads to it."""

    leaves: Integers
    ways: Integers


class Scene:
    def __init__(
        self,
        entities: Iterable[Entity],
        max_points: int = MAX_POINTS,
        *,
        pictures: bool = True,
        hidden: bool = False,
        naive: Naive = None,
    ) -> None:
        self.expansion = Expansion(entities, pictures=pictures, hidden=hidden, naive=naive)
        self.max_points = max_points
        leaves = self.expansion.leaves
        #: The paths of each leaf in its own block, and the leaf of each.
        self.owners, self.library = outlines_of(leaves, self.expansion.doubts, naive=naive)
        #: Where each leaf's paths start in the library.
        self.firsts = np.searchsorted(self.owners, np.arange(len(leaves) + 1))
        self._nodes = self.library.offsets[self.firsts]

    def leave_out_excess(self) -> bool:
        """Drop the outermost entities that pass `max_points`. Return whether there were any."""
        totals, top = self.expansion.totals(self._weigh, per_cell=1), self.expansion.groups[-1]
        if totals[top] <= self.max_points:
            return False
        room, items, top.items = self.max_points, top.items, []
        for item in items:
            if isinstance(item, range):
                stop = np.searchsorted(self._nodes, self._nodes[item.start] + room, "right") - 1
                item = range(item.start, min(item.stop, int(stop)))
            if (weight := weight_of(item, totals, self._weigh, per_cell=1)) <= room:
                top.items.append(item)
                room -= weight
        return True

    @cached_property
    def placed(self) -> Placed:
        self._require_room(self.expansion.totals(self._weigh)[self.expansion.groups[-1]])
        return self.expansion.place()

    @cached_property
    def _runs(self) -> tuple[Integers, Integers]:
        """For each placed run: its first path in the library, and how many it has."""
        starts = self.firsts[self.placed.firsts]
        return starts, (self.firsts[self.placed.lasts] - starts) * self.placed.is_finite

    @cached_property
    def sources(self) -> Sources:
        return Sources(self.owners[ranges(*self._runs)], np.repeat(self.placed.ways, self._runs[1]))

    def run_of_curves(self) -> Integers:
        """Return, for each curve, its row in `placed`."""
        return owners_of(self._runs[1])

    def exact(self) -> Paths:
        """Return every curve in the world, in the order of `sources`."""
        paths = self.library.take(ranges(*self._runs))
        if len(self.expansion.groups) == 1:
            return paths
        matrices = np.repeat(self.placed.matrices, self._runs[1], axis=0)
        return paths.transformed(matrices[:, :3], matrices[:, 3])

    def sampled(self, tolerance: float | None) -> Paths:
        """Do the same, in lines only. A block is sampled once for each way that it is scaled."""
        if len(self.expansion.groups) == 1:
            paths = self.exact()
            self._require_room((steps := paths.steps(tolerance)).sum())
            return paths.sampled(steps)
        (starts, counts), matrices = self._runs, self.placed.matrices
        keys = np.ascontiguousarray(np.column_stack([starts, counts, _metrics(matrices[:, :3])]))
        whole_rows = keys.view(np.dtype((np.void, keys.itemsize * keys.shape[1]))).ravel()
        _, models, model_of = np.unique(whole_rows, return_index=True, return_inverse=True)
        local = self.library.take(ranges(starts[models], counts[models]))
        scaled = local.transformed(np.repeat(matrices[models, :3], counts[models], axis=0))
        steps, bounds = scaled.steps(tolerance), offsets_of(counts[models])
        uses = np.bincount(model_of, minlength=len(models))
        self._require_room(float(steps @ np.repeat(uses, np.diff(local.offsets[bounds]))))
        lines = local.sampled(steps)
        rows = lines.offsets[bounds]
        points = _copies(lines.points, rows[model_of], np.diff(rows)[model_of], matrices)
        chosen = ranges(bounds[model_of], counts)
        offsets, closed = offsets_of(lines.counts[chosen]), lines.closed[chosen]
        points[offsets[1:][closed] - 1] = points[offsets[:-1][closed]]
        return Paths(points, offsets, closed)

    def is_lost(self, leaf: int) -> bool:
        """Tell whether a leaf stands for geometry, but has no paths."""
        return self.firsts[leaf] == self.firsts[leaf + 1] and should_draw(
            self.expansion.leaves[leaf]
        )

    def doubts(self) -> Doubts:
        """Count what is not drawn as it should be. A block that contains itself is an error."""
        expansion = self.expansion
        doubts = Doubts(assumed_upright=expansion.doubts.assumed_upright)
        for leaf in np.flatnonzero(np.diff(self.firsts) == 0).tolist():
            entity, fault = expansion.leaves[leaf], expansion.faults.get(leaf)
            if fault is Fault.ENDLESS:
                raise BlockError(f"{file_of(entity)}{fault.reason(entity)}")
            if fault is not None:
                (doubts.external if fault is Fault.EXTERNAL else doubts.missing)[
                    block_name(entity)
                ] += 1
            elif self.is_lost(leaf):
                doubts.undrawn[entity.DXFTYPE] += 1
        for run in np.flatnonzero(~self.placed.is_finite).tolist():
            lost = expansion.leaves[self.placed.firsts[run] : self.placed.lasts[run]]
            doubts.undrawn.update(entity.DXFTYPE for entity in lost)
        cut = {link.entity for link in expansion.links() if is_clipped(link.entity)}
        doubts.unclipped = Counter(entity.DXFTYPE for entity in cut)
        return doubts

    def _weigh(self, run: range) -> int:
        return int(self._nodes[run.stop] - self._nodes[run.start])

    def _require_room(self, count: float) -> None:
        if not count <= self.max_points:
            raise too_many(count, "points", f"max_points={self.max_points:,}")


def _metrics(linear: Floats) -> Floats:
    """Return what a turn or a mirror leaves of each matrix, rounded: all that a tolerance sees."""
    products = (linear @ linear.swapaxes(1, 2)).reshape(-1, 9)[:, [0, 1, 2, 4, 5, 8]]
    lengths = np.sqrt(products[:, [0, 3, 5]])
    scales = lengths[:, [0, 0, 0, 1, 1, 2]] * lengths[:, [0, 1, 2, 1, 2, 2]]
    unit = np.ldexp(1.0, np.frexp(scales * 1.1)[1] - _METRIC_BITS)  # 1.1: off the powers of two
    return np.asarray(np.round(products / np.where(unit > 0, unit, 1)) * unit + 0.0)


def _copies(points: Floats, starts: Integers, counts: Integers, matrices: Floats) -> Floats:
    """Return `points[start : start + count]` under each matrix, end to end."""
    offsets = offsets_of(counts)
    if offsets[-1] <= _SHORT_RUN * len(counts):
        owners, chosen = owners_of(counts), points.take(ranges(starts, counts), axis=0)
        result: Floats = matrices[:, 3].take(owners, axis=0)
        for axis in range(3):
            result += chosen[:, axis, None] * matrices[:, axis].take(owners, axis=0)
        return result
    homogeneous, result = (
        np.column_stack([points, np.ones(len(points))]),
        np.empty((offsets[-1], 3)),
    )
    for start, count, at, matrix in zip(
        starts.tolist(), counts.tolist(), offsets.tolist(), matrices, strict=False
    ):
        np.dot(homogeneous[start : start + count], matrix, out=result[at : at + count])
    return result
