"""What some entities draw, through all blocks and clips: exact paths, and where each is placed.

Curves, bounds, the audit's plan, flat copies and their verification all start here.

Each entity of the block tree is drawn once, in its own block. Those paths are its outlines. A
clip adds the pieces that it leaves as further outlines. A curve is one outline in one instance:

>>> import ezdxf
>>> doc = ezdxf.new()
>>> _ = doc.blocks.new("PIN").add_line((0, 0), (1, 0))
>>> _ = doc.modelspace().add_blockref("PIN", (10, 0)).grid((1, 2), (0, 5))
>>> scene = Scene(doc.modelspace())
>>> scene.sources.entities.tolist(), scene.sources.instances.tolist()
([0, 0], [1, 2])
>>> scene.exact().ends.tolist()
[[11.0, 0.0, 0.0], [16.0, 0.0, 0.0]]

Nothing is placed until it is asked for, and its size is checked first.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity

from ..blocks.inserts import is_clipped
from ..blocks.instances import Instances
from ..blocks.points import MAX_POINTS, require_points_within
from ..blocks.sizes import Sizes
from ..blocks.tree import BlockTree, Container, Item, block_name, count_faults
from ..drawing.caveats import Caveats
from ..drawing.outlines.entity_paths import EntityPaths
from ..drawing.outlines.table import IgnoresOCS, outlines_of, should_draw
from ..entity.frames import plane_of
from ..errors import LimitError
from ..maths.arrays import Flags, Floats, Integers, ranges
from ..maths.curves.paths import Paths
from ..support.notes import Note
from .clipping import Clipping, OutlineRuns
from .sampling import sample_and_place

#: In `Scene.cut_from`: a curve that no clip has cut.
UNCUT = -1


class SourceNumbers(NamedTuple):
    """Where each curve comes from. Both arrays are `(n,)`."""

    #: The number of its entity in `BlockTree.entities`.
    entities: Integers
    #: The instance that it is shown in.
    instances: Integers


class Scene:
    """The curves of some entities, numbered in drawing order.

    Args:
        entities: Such as a layout.
        max_points: Placing or sampling more points than this raises `LimitError`.
        pictures: Whether dimensions and the like are drawn, as for `BlockTree`.
        hidden: Whether invisible entities are drawn.
        ignores_ocs: Picks entities to draw as if they had no extrusion.
        trim: Takes parts out of the entities' outlines, before they are placed.
        fills: Whether a clip closes a hatch or face along its boundary. If not, it leaves them
            open, with only their own edges.
    """

    def __init__(
        self,
        entities: Iterable[DXFEntity],
        max_points: int = MAX_POINTS,
        *,
        pictures: bool = True,
        hidden: bool = False,
        ignores_ocs: IgnoresOCS = None,
        trim: Callable[[Sequence[DXFEntity], EntityPaths], EntityPaths] | None = None,
        fills: bool = True,
    ) -> None:
        self.tree = BlockTree(entities, pictures=pictures, hidden=hidden)
        self.max_points = max_points
        self._ignores_ocs = ignores_ocs
        self._fills = fills
        self._outline_caveats = Caveats()

        entity_count = len(self.tree.entities)
        outlines = outlines_of(self.tree.entities, self._outline_caveats, None, ignores_ocs)
        #: How many paths each entity has, before `trim`.
        self._path_counts = np.bincount(outlines.owners, minlength=entity_count)
        #: The paths of each entity in its own block.
        self._outlines = trim(self.tree.entities, outlines) if trim else outlines

    def leave_out_excess(self) -> bool:
        """Drop the outermost entities that exceed `max_points`, and tell whether there were any.

        This is for a picture, where a part is better than an error. Call it before anything else.
        """
        was_too_large = self._keep_what_fits()
        if self.tree.is_one_span:
            return was_too_large
        try:
            _ = self._clipping
        except LimitError:  # a clip can make many pieces of one line
            self._leave_out_clipped()
            return True
        return was_too_large

    def _leave_out_clipped(self) -> None:
        """Drop the outermost references that are clipped, or have a clipped one in them."""
        clips = Sizes(
            self.tree, lambda span: 0, lambda each, inside: inside + is_clipped(each.entity)
        )
        top = self.tree.top
        top.items = [
            item for item in top.items if isinstance(item, range) or not clips.of_cell[item]
        ]
        for outdated in ("instances", "_unclipped_runs"):
            vars(self).pop(outdated, None)

    def _keep_what_fits(self) -> bool:
        """Drop the outermost entities that exceed `max_points` before any clip. Tell if any did."""

        def size_of_cell(container: Container, nodes: int) -> int:
            return nodes + 1 if nodes else 0  # placing it is work too

        sizes = Sizes(self.tree, self._count_nodes, size_of_cell)
        if sizes.total <= self.max_points:
            return False
        room = self.max_points
        kept: list[Item] = []
        for item in self.tree.top.items:
            if isinstance(item, range):
                item = self._shortened(item, room)
                size = self._count_nodes(item)
            else:
                size = sizes.of_container(item)
            if size <= room:
                kept.append(item)
                room -= size
        self.tree.top.items = kept
        return True

    @cached_property
    def instances(self) -> Instances:
        """The tree, placed. Too many points raise `LimitError` here."""
        self._require_nodes_within_limit()
        return Instances(self.tree, ignores_ocs=self._ignores_ocs)

    @cached_property
    def sources(self) -> SourceNumbers:
        """The entity and the instance of each curve."""
        runs = self._clipping.runs
        entities = self._clipping.owners[self._outline_numbers]
        return SourceNumbers(entities, runs.instances.repeat(runs.counts))

    @property
    def cut_from(self) -> Integers:
        """For each curve that a clip has cut, the number of what it is a piece of. Else `UNCUT`.

        The rings that are left of one hatch or face share a number.
        """
        by_outline = np.where(self._clipping.is_cut, self._clipping.regions, UNCUT)
        return np.asarray(by_outline[self._outline_numbers])

    @property
    def unclipped(self) -> dict[DXFEntity, Note]:
        """The references whose clips cannot be applied. Each note completes "it is clipped"."""
        return self._clipping.unclipped

    @property
    def clipped_grids(self) -> Counter[str]:
        """The number of clipped grids, by block name. Programs disagree on how those look."""
        return Counter(map(block_name, self._clipping.grids))

    @property
    def is_clipped(self) -> Flags:
        """For each instance: whether a clip is applied to it, or to one around it."""
        return self._clipping.is_clipped

    @property
    def has_outline(self) -> Flags:
        """For each of the tree's entities: whether it has any paths in its own block."""
        return np.diff(self._outline_offsets) > 0

    def has_curves(self) -> tuple[Flags, Flags]:
        """Tell for each instance whether it has curves of its own: before clipping, and after."""
        all_instances = np.arange(len(self.instances))
        runs = self._unclipped_runs
        before = np.isin(all_instances, runs.instances[runs.counts > 0])
        after = np.isin(all_instances, self.sources.instances)
        return before, after

    def exact(self, *, at_origin: bool = False) -> Paths:
        """Return every curve in the world, with its arcs and splines.

        `at_origin` only scales and turns a block's curves, so map coordinates do not round them.
        """
        if self.tree.is_one_span:
            self._require_nodes_within_limit()
            return self._outlines.paths
        paths = self._clipping.outlines.take(self._outline_numbers)
        if len(self.instances) == 1:
            return paths
        matrices = self.instances.matrices[self.sources.instances]
        return paths.transformed(matrices[:, :3], None if at_origin else matrices[:, 3])

    def sampled(self, tolerance: float | None) -> Paths:
        """Return every curve in the world, as a polyline within `tolerance` of it."""
        if not self.tree.is_one_span and len(self.instances) > 1:
            runs = self._clipping.runs
            matrices = self.instances.matrices[runs.instances]
            outlines = self._clipping.outlines
            return sample_and_place(outlines, runs, matrices, tolerance, self.max_points)
        paths = self.exact()
        steps = paths.steps(tolerance)
        require_points_within(steps.sum(), self.max_points)
        return paths.sampled(steps)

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
        return not self._path_counts[number] and should_draw(self.tree.entities[number])

    def caveats(self) -> Caveats:
        """Count what is not drawn as it should be. A block that contains itself is an error."""
        caveats = Caveats()
        count_faults(self.tree, caveats)
        caveats.add(self._outline_caveats)
        for number in (self._path_counts == 0).nonzero()[0].tolist():
            if number not in self.tree.faults and self.is_lost(number):
                caveats.undrawn[self.tree.entities[number].DXFTYPE] += 1
        if not self.tree.is_one_span:
            self._count_misplaced(caveats)
        return caveats

    def _count_misplaced(self, caveats: Caveats) -> None:
        """Count what references fail to place or to clip as they should."""
        caveats.add(self.instances.caveats)
        starts, stops, instances = self.instances.spans
        for span in (~self.instances.is_finite[instances]).nonzero()[0].tolist():
            entities = self.tree.entities[starts[span] : stops[span]]
            caveats.undrawn.update(entity.DXFTYPE for entity in entities)
        for insert in self.unclipped:
            caveats.unclipped[insert.DXFTYPE] += 1
        for insert in self._clipping.grids:
            caveats.clipped_grids[block_name(insert)] += 1

    @cached_property
    def _outline_offsets(self) -> Integers:
        """Where each entity starts among the outlines, and where the last one ends."""
        return self._outlines.owners.searchsorted(np.arange(len(self.tree.entities) + 1))

    @cached_property
    def _node_offsets(self) -> Integers:
        """The same among the outlines' nodes."""
        return self._outlines.paths.offsets[self._outline_offsets]

    @cached_property
    def _unclipped_runs(self) -> OutlineRuns:
        """The outlines that each span would show without clips."""
        starts, stops, instances = self.instances.spans
        firsts = self._outline_offsets[starts]
        counts = self._outline_offsets[stops] - firsts
        counts[~self.instances.is_finite[instances]] = 0
        return OutlineRuns(firsts, counts, instances)

    @cached_property
    def _clipping(self) -> Clipping:
        runs = self._unclipped_runs
        return Clipping(self.instances, self._outlines, runs, self._fills, self.max_points)

    @cached_property
    def _outline_numbers(self) -> Integers:
        """For each curve, its number in `Clipping.outlines`."""
        runs = self._clipping.runs
        return ranges(runs.starts, runs.counts)

    def _require_nodes_within_limit(self) -> None:
        if self.tree.is_one_span:
            count = len(self._outlines.paths.points)
        else:
            count = Sizes(self.tree, self._count_nodes).total
        require_points_within(count, self.max_points)

    def _count_nodes(self, span: range) -> int:
        return int(self._node_offsets[span.stop] - self._node_offsets[span.start])

    def _shortened(self, span: range, max_nodes: int) -> range:
        """Return as many of a span's first entities as have at most `max_nodes` together."""
        last_offset = self._node_offsets[span.start] + max_nodes
        stop = int(np.searchsorted(self._node_offsets, last_offset, side="right")) - 1
        return range(span.start, min(span.stop, stop))
