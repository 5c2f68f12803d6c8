"""What some entities draw, through all blocks: exact paths, and where each is placed.

Curves, bounds, the audit's plan, flat copies and their verification all start here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity

from ..blocks.instances import Instances
from ..blocks.points import MAX_POINTS
from ..blocks.tree import BlockTree, block_name, count_faults, weight_of
from ..drawing.caveats import Caveats, too_many
from ..drawing.outlines.entity_paths import EntityPaths
from ..drawing.outlines.table import IgnoresOCS, outlines_of, should_draw
from ..entity.frames import plane_of
from ..entity.storage.access import Entity
from ..maths.arrays import Flags, Floats, Integers, distinct_rows, offsets_of, owners_of, ranges
from ..maths.curves.paths import Paths
from .clipping import Clipping, Shown

#: Below this many points at a time, one call for all is faster than a call for each placement.
_SHORT_RUN = 100
#: Matrices that agree to this many bits share their samples.
_METRIC_BITS = 36


class Sources(NamedTuple):
    """For each curve: its number in `BlockTree.entities`, and the instance that it is in."""

    entities: Integers
    instances: Integers


class Scene:
    def __init__(
        self,
        entities: Iterable[Entity],
        max_points: int = MAX_POINTS,
        *,
        pictures: bool = True,
        hidden: bool = False,
        ignores_ocs: IgnoresOCS = None,
        trim: Callable[[Sequence[Entity], EntityPaths], EntityPaths] | None = None,
        fills: bool = True,
    ) -> None:
        """`trim` may take parts out of the entities' outlines, before they are placed.

        Without `fills`, a clip leaves a hatch or face open, with only its own edges.
        """
        self.tree = BlockTree(entities, pictures=pictures, hidden=hidden)
        self.max_points, self._fills = max_points, fills
        self._ignores_ocs, self._doubts = ignores_ocs, Caveats()
        drawn = outlines_of(self.tree.entities, self._doubts, None, ignores_ocs)
        self._has_outline = np.bincount(drawn.owners, minlength=len(self.tree.entities)) > 0
        #: The paths of each entity in its own block.
        self._drawn = drawn = trim(self.tree.entities, drawn) if trim else drawn
        #: Where each entity's paths start among those, and where its nodes do.
        self._firsts = np.searchsorted(drawn.owners, np.arange(len(self.tree.entities) + 1))
        self._nodes = drawn.paths.offsets[self._firsts]

    def leave_out_excess(self) -> bool:
        """Drop the outermost entities that pass `max_points`. Return whether there were any."""
        totals, top = self.tree.totals(self._weigh, per_cell=1), self.tree.top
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
    def instances(self) -> Instances:
        self._require_room(self.tree.totals(self._weigh)[self.tree.top])
        return Instances(self.tree, ignores_ocs=self._ignores_ocs)

    @cached_property
    def _whole(self) -> Shown:
        """What the spans would show without clips."""
        starts, stops, instances = self.instances.spans
        counts = (self._firsts[stops] - self._firsts[starts]) * self.instances.is_finite[instances]
        return Shown(self._firsts[starts], counts, instances)

    @cached_property
    def _clipping(self) -> Clipping:
        return Clipping(self.instances, self._drawn, self._whole, self._fills)

    @cached_property
    def _rows(self) -> Integers:
        """For each curve, its number among the outlines."""
        return ranges(self._clipping.shown.starts, self._clipping.shown.counts)

    @cached_property
    def sources(self) -> Sources:
        _, counts, instances = self._clipping.shown
        return Sources(self._clipping.owners[self._rows], np.repeat(instances, counts))

    @property
    def cut_from(self) -> Integers:
        """For each curve: -1, or if a clip has cut it a number that the rings of an area share."""
        return np.where(self._clipping.is_cut, self._clipping.regions, -1)[self._rows]

    @property
    def unclipped(self) -> dict[Entity, str]:
        """The references that are drawn whole, each with a text that completes "it is clipped"."""
        return self._clipping.unclipped

    @property
    def clipped_grids(self) -> Counter[str]:
        """By the block's name. Programs disagree on how a grid is clipped."""
        return Counter(map(block_name, self._clipping.grids))

    @property
    def is_clipped(self) -> Flags:
        """For each instance: whether a clip is applied to it, or to one around it."""
        return self._clipping.is_clipped

    def has_curves(self) -> tuple[Flags, Flags]:
        """Tell which instances have curves of their own, before clipping and after it."""
        drawing = self._whole.instances[self._whole.counts > 0]
        everything = np.arange(len(self.instances))
        return np.isin(everything, drawing), np.isin(everything, self.sources.instances)

    def exact(self, *, at_origin: bool = False) -> Paths:
        """Return every curve in the world, in the order of `sources`.

        `at_origin` only scales and turns a block's curves, so map coordinates do not round them.
        """
        paths = self._clipping.outlines.take(self._rows)
        if len(self.instances) == 1:
            return paths
        matrices = self.instances.matrices[self.sources.instances]
        return paths.transformed(matrices[:, :3], None if at_origin else matrices[:, 3])

    def sampled(self, tolerance: float | None) -> Paths:
        """Do the same, in lines only. A block is sampled once for each way that it is scaled."""
        if len(self.instances) == 1:
            paths = self.exact()
            self._require_room((steps := paths.steps(tolerance)).sum())
            return paths.sampled(steps)
        starts, counts, instances = self._clipping.shown
        matrices = self.instances.matrices[instances]
        keys = np.column_stack([starts, counts, _metrics(matrices[:, :3])])
        models, model_of = distinct_rows(keys)
        local = self._clipping.outlines.take(ranges(starts[models], counts[models]))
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

    def normals(
        self, curves: Integers, has_plane: Callable[[DXFEntity], bool] = lambda entity: True
    ) -> Floats:
        """Return the unit normals in the world, `(n, 3)`, of the planes of some curves' entities.

        Each points to the side that the entity's extrusion does, so a mirror within the plane
        does not turn it over. A curve gives no row if its entity fails `has_plane`, or if a
        reference squashes its plane to a line.
        """
        numbers, entity_of = np.unique(self.sources.entities[curves], return_inverse=True)
        own_axes = np.zeros((len(numbers), 3, 3))
        for row, number in enumerate(numbers.tolist()):
            if has_plane(entity := self.tree.entities[number]):
                own_axes[row] = plane_of(entity).matrix
        linear = self.instances.matrices[self.sources.instances[curves], :3]
        x_axes, y_axes, z_axes = (own_axes[entity_of] @ linear).swapaxes(0, 1)

        normals = np.cross(x_axes, y_axes)
        is_turned_over = (normals * z_axes).sum(axis=1) < 0
        normals[is_turned_over] *= -1
        lengths = np.linalg.norm(normals, axis=1)
        has_area = lengths > 0
        return np.asarray(normals[has_area] / lengths[has_area, None])

    def is_lost(self, number: int) -> bool:
        """Tell whether one of the tree's entities stands for geometry, but has no paths."""
        return not self._has_outline[number] and should_draw(self.tree.entities[number])

    def doubts(self) -> Caveats:
        """Count what is not drawn as it should be. A block that contains itself is an error."""
        entities, doubts = self.tree.entities, Caveats()
        count_faults(self.tree, doubts)
        for number in np.flatnonzero(~self._has_outline).tolist():
            if number not in self.tree.faults and self.is_lost(number):
                doubts.undrawn[entities[number].DXFTYPE] += 1
        starts, stops, instances = self.instances.spans
        for span in np.flatnonzero(~self.instances.is_finite[instances]).tolist():
            doubts.undrawn.update(each.DXFTYPE for each in entities[starts[span] : stops[span]])
        doubts.assumed_upright = (
            self._doubts.assumed_upright + self.instances.doubts.assumed_upright
        )
        doubts.unclipped = Counter(entity.DXFTYPE for entity in self.unclipped)
        doubts.clipped_grids = self.clipped_grids
        return doubts

    def _weigh(self, span: range) -> int:
        return int(self._nodes[span.stop] - self._nodes[span.start])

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
