"""Cuts what clipped references show. The pieces stay in their own blocks' coordinates.

A span's outlines are taken outward through the references around it, and cut at each clip on the
way. So a piece is placed and sampled like any other outline.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..blocks.inserts import IDENTITY, composed, is_clipped
from ..blocks.instances import Instances
from ..blocks.spatial_filter import Clip, UnusableClipError, cell_offsets, clip_of
from ..blocks.tree import Holds
from ..drawing.outlines.entity_paths import EntityPaths
from ..drawing.outlines.fills import has_faces, is_hatch, island_depth
from ..entity.storage.access import Entity, attributes
from ..maths.arrays import Flags, Floats, Integers, distinct_rows, offsets_of, owners_of, ranges
from ..maths.clipping.boundaries import Boundaries
from ..maths.clipping.cutting import UNFILLED, clip
from ..maths.curves.paths import concatenated, polylines
from ..maths.planar.rings import shells_and_holes


class Shown(NamedTuple):
    """For each span that is shown: its first outline, how many it has, and its instance."""

    starts: Integers
    counts: Integers
    instances: Integers


class Clipping:
    """Adds the pieces to the outlines, and points the clipped spans at them."""

    def __init__(self, instances: Instances, drawn: EntityPaths, shown: Shown, fills: bool) -> None:
        self.owners, self.outlines = drawn
        self.shown = Shown(shown.starts.copy(), shown.counts.copy(), shown.instances)
        #: The references that are drawn whole, each with a text that completes "it is clipped".
        self.unclipped: dict[Entity, str] = {}
        #: The clipped references that have more than one cell.
        self.grids: list[Entity] = []
        #: For each outline: whether a clip has made it.
        self.is_cut = np.zeros(len(self.owners), bool)
        #: For each outline: a number that it shares with those that bound the same area.
        self.regions = np.arange(len(self.owners))
        self._instances, self._entities = instances, instances.tree.entities
        clips, numbers = self._read_clips()
        #: For each instance: whether it is clipped, or lies in one that is.
        self.is_clipped = instances.inside(numbers[instances.container_of] >= 0)
        if not clips:
            return
        of_hatch = np.array(list(map(is_hatch, self._entities)), bool)
        of_faces = np.array([has_faces(each, attributes(each)) for each in self._entities], bool)
        self._is_filled = (of_hatch | of_faces) & fills
        loops = of_hatch[self.owners]
        self.regions[loops] = np.searchsorted(self.owners, self.owners[loops])
        planes, rings, inverted, slack = zip(*clips, strict=True)
        polygons = polylines(np.concatenate(rings), np.array(list(map(len, rings))), closed=True)
        self._boundaries = Boundaries(polygons, np.array(inverted), np.array(slack))
        self._apply(numbers[instances.container_of], np.array(planes))

    def _read_clips(self) -> tuple[list[Clip], Integers]:
        """Return the distinct clips, and the number of each container's, or -1."""
        clips: list[Clip] = []
        containers = self._instances.containers
        numbers = np.full(len(containers) + 1, -1)
        known: dict[tuple[bytes, bytes, bool], int] = {}
        for row, container in enumerate(containers):
            if container.holds is Holds.BLOCK and is_clipped(insert := container.entity):
                try:
                    found = clip_of(insert)
                except UnusableClipError as error:
                    self.unclipped[insert] = str(error)
                    continue
                key = found.matrix.tobytes(), found.ring.tobytes(), found.is_inverted
                numbers[row] = known.setdefault(key, len(known))
                if len(known) > len(clips):
                    clips.append(found)
                if container.cells > 1:
                    self.grids.append(insert)
        return clips, numbers

    @np.errstate(all="ignore")
    def _apply(self, clips: Integers, planes: Floats) -> None:
        """`clips` has the number of the clip on each instance, or -1. Each clip has a plane."""
        instances = self._instances
        spans, at = np.arange(len(self.shown.starts)), self.shown.instances
        outward = np.broadcast_to(IDENTITY, (len(spans), 4, 3))
        while (goes_on := self.is_clipped[at] & (self.shown.counts[spans] > 0)).any():
            spans, at, outward = spans[goes_on], at[goes_on], outward[goes_on]
            if (here := clips[at] >= 0).any():
                which, matrices = clips[at[here]], outward[here]
                matrices[:, 3] += self._cell_offsets(at[here])
                failed = self._cut_spans(spans[here], composed(matrices, planes[which]), which)
                for instance in at[here][failed].tolist():
                    insert = instances.container(instance).entity
                    self.unclipped[insert] = "through a filled area that cannot be cut"
            outward, at = composed(outward, instances.local_matrices(at)), instances.parents[at]

    def _cell_offsets(self, chosen: Integers) -> Floats:
        instances, offsets = self._instances, np.zeros((len(chosen), 3))
        cells, containers = instances.cells[chosen], instances.container_of[chosen]
        for container in np.unique(containers[cells > 0]).tolist():
            rows = containers == container
            offsets[rows] = cell_offsets(instances.containers[container].entity, cells[rows])
        return offsets

    def _cut_spans(self, spans: Integers, matrices: Floats, which: Integers) -> Flags:
        """Cut those that lie alike in their clips only once. Return which have an uncut area."""
        starts, counts = self.shown.starts[spans], self.shown.counts[spans]
        keys = np.column_stack([starts, counts, which, matrices.reshape(-1, 12)])
        models, model_of = distinct_rows(keys)
        rows, model = ranges(starts[models], counts[models]), owners_of(counts[models])
        paths, chosen = self.outlines.take(rows), models[model]
        starts_region = np.diff([model, self.regions[rows]], prepend=-1).any(axis=0)
        is_loop = self._is_filled[self.owners[rows]] & paths.closed & (paths.counts > 1)
        regions = np.where(is_loop, np.cumsum(starts_region, dtype=np.intp), UNFILLED)
        ignored = self._ignored_islands(rows, regions)
        (pieces, sources, is_cut), failed = clip(
            paths, regions, ignored, matrices[chosen], which[chosen], self._boundaries
        )

        counts = np.bincount(model[sources], minlength=len(models))
        self.shown.starts[spans] = len(self.owners) + offsets_of(counts)[model_of]
        self.shown.counts[spans] = counts[model_of]
        self.outlines = concatenated([self.outlines, pieces])
        self.owners = np.append(self.owners, self.owners[rows[sources]])
        self.regions = np.append(self.regions, self.regions[rows[sources]])
        self.is_cut = np.append(self.is_cut, self.is_cut[rows[sources]] | is_cut)
        return np.isin(model_of, model[failed])

    def _ignored_islands(self, rows: Integers, regions: Integers) -> Flags:
        """Find the loops that a hatch's style fills over. A clip would change their depth."""
        ignored = np.zeros(len(rows), bool)
        loops = np.flatnonzero((regions != UNFILLED) & ~self.is_cut[rows])
        _, firsts, counts = np.unique(regions[loops], return_index=True, return_counts=True)
        for region in np.flatnonzero(counts > 1):
            members = loops[firsts[region] : firsts[region] + counts[region]]
            hatch = self._entities[self.owners[rows[members[0]]]]
            if (depth := island_depth(attributes(hatch))) is not None:
                paths = self.outlines.take(rows[members])
                polygons = shells_and_holes(paths.sampled(paths.steps(None)), depth)
                ignored[np.delete(members, np.concatenate(polygons))] = True
        return ignored
