"""Cuts what clipped references show. The pieces stay in their own blocks' coordinates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..entity.storage.access import Entity, attributes
from ..maths.axes import Floats, Integers
from ..maths.clipping.boundaries import Boundaries
from ..maths.clipping.fills import clip_fills, planes_of
from ..maths.clipping.lines import Clipped, clip_lines
from ..maths.paths import Paths, concatenated, polylines
from ..maths.ragged import Flags, distinct_rows, offsets_of, owners_of, ranges
from ..maths.rings import shells_and_holes
from .block_tree import Holds
from .blocks import composed, is_clipped
from .clips import Clip, UnusableClipError, clip_of
from .fills import has_faces, is_hatch, island_depth
from .instances import Instances
from .outlines.drawn import Drawn
from .pictures import IDENTITY

#: Ends that miss a boundary by about its slack are neither on it nor off it. A wider one decides.
_WIDENINGS = (1, 30, 1000)


class Shown(NamedTuple):
    """For each span that is shown: its first outline, how many it has, and its instance."""

    starts: Integers
    counts: Integers
    instances: Integers


class Clipping:
    """Adds the pieces to the outlines, and points the clipped spans at them."""

    def __init__(self, instances: Instances, drawn: Drawn, shown: Shown, fills: bool) -> None:
        self.owners, self.outlines = drawn
        self.shown = shown
        #: The references that are drawn whole, each with a text that completes "it is clipped".
        self.unclipped: dict[Entity, str] = {}
        #: For each outline: whether a clip has made it.
        self.is_cut = np.zeros(len(self.owners), bool)
        #: For each outline: a number that it shares with those that bound the same area.
        self.regions = np.arange(len(self.owners))
        self._instances, self._fills = instances, fills
        self._clips: list[Clip] = []
        numbers = self._read_clips()
        if self._clips:
            with np.errstate(all="ignore"):
                self._apply(numbers[instances.container_of])

    def _read_clips(self) -> Integers:
        """Return the number of each container's clip, or -1. Copies of a clip share theirs."""
        containers = self._instances.containers
        numbers = np.full(len(containers) + 1, -1)
        known: dict[tuple[bytes, bytes, bool], int] = {}
        for row, container in enumerate(containers):
            if container.holds is Holds.BLOCK and is_clipped(insert := container.entity):
                try:
                    clip = clip_of(insert)
                except UnusableClipError as error:
                    self.unclipped[insert] = str(error)
                    continue
                key = clip.matrix.tobytes(), clip.ring.tobytes(), clip.is_inverted
                numbers[row] = known.setdefault(key, len(known))
                if len(known) > len(self._clips):
                    self._clips.append(clip)
        return numbers

    def _apply(self, clips: Integers) -> None:
        """Go outward from each span, and cut it at each clip on the way."""
        instances, entities = self._instances, self._instances.tree.entities
        self._is_filled = np.array([is_hatch(e) or has_faces(e, attributes(e)) for e in entities])
        self._is_filled &= self._fills
        of_hatch = np.array(list(map(is_hatch, entities)), bool)[self.owners]
        self.regions[of_hatch] = np.searchsorted(self.owners, self.owners[of_hatch])
        planes, is_inside = (
            np.array([each.matrix for each in self._clips]),
            instances.inside(clips >= 0),
        )

        spans, at = np.arange(len(self.shown.starts)), self.shown.instances
        outward = np.broadcast_to(IDENTITY, (len(spans), 4, 3))
        while (goes_on := is_inside[at] & (self.shown.counts[spans] > 0)).any():
            spans, at, outward = spans[goes_on], at[goes_on], outward[goes_on]
            if (here := clips[at] >= 0).any():
                which = clips[at[here]]
                failed = self._cut_spans(spans[here], composed(outward[here], planes[which]), which)
                for instance in at[here][failed].tolist():
                    insert = instances.container(instance).entity
                    self.unclipped[insert] = "through a filled area that cannot be cut"
            outward, at = composed(outward, instances.local_matrices(at)), instances.parents[at]

    def _cut_spans(self, spans: Integers, matrices: Floats, which: Integers) -> Flags:
        """Cut those that lie alike in their clips only once. Return which have an uncut area."""
        starts, counts = self.shown.starts[spans], self.shown.counts[spans]
        keys = np.column_stack([starts, counts, which, matrices.reshape(-1, 12)])
        models, model_of = distinct_rows(keys)
        rows, owners = ranges(starts[models], counts[models]), owners_of(counts[models])
        clipped, failed = self._cut(rows, owners, matrices[models], which[models])

        order = np.argsort(clipped.sources, kind="stable")
        sources = clipped.sources[order]
        bounds = len(self.owners) + offsets_of(np.bincount(owners[sources], minlength=len(models)))
        self.shown.starts[spans], self.shown.counts[spans] = (
            bounds[model_of],
            np.diff(bounds)[model_of],
        )
        self.outlines = concatenated([self.outlines, clipped.paths.take(order)])
        self.owners = np.append(self.owners, self.owners[rows[sources]])
        self.regions = np.append(self.regions, self.regions[rows[sources]])
        self.is_cut = np.append(self.is_cut, self.is_cut[rows[sources]] | clipped.is_cut[order])
        return np.isin(model_of, owners[failed])

    def _cut(
        self, rows: Integers, owners: Integers, matrices: Floats, which: Integers
    ) -> tuple[Clipped, Integers]:
        """Return the pieces of some outlines, and the positions of those that are left uncut."""
        paths, matrices, which = self.outlines.take(rows), matrices[owners], which[owners]
        changes = np.diff(np.stack([owners, self.regions[rows]]), prepend=-1).any(axis=0)
        regions = np.cumsum(changes) - 1

        def numbered(chosen: Integers) -> tuple[Integers, Integers]:
            """Return the first of the chosen in each region, and their regions counted from 0."""
            _, firsts, numbers = np.unique(regions[chosen], return_index=True, return_inverse=True)
            return chosen[firsts], numbers

        loops = np.flatnonzero(
            self._is_filled[self.owners[rows]] & paths.closed & (paths.counts > 1)
        )
        if len(loops):
            firsts, numbers = numbered(loops)
            loops = loops[planes_of(paths.take(loops), numbers, matrices[firsts]).exist[numbers]]
        lines = np.setdiff1d(np.arange(len(rows)), loops)
        found = clip_lines(paths.take(lines), matrices[lines], which[lines], self._boundaries(1))
        parts = [found._replace(sources=lines[found.sources])]

        pending, changed = loops[~self._are_ignored(rows[loops], regions[loops])], []
        for widening in _WIDENINGS:
            if len(pending):
                (firsts, numbers), boundaries = numbered(pending), self._boundaries(widening)
                found, has_changed, has_failed = clip_fills(
                    paths.take(pending), numbers, matrices[firsts], which[firsts], boundaries
                )
                parts.append(found._replace(sources=pending[found.sources]))
                changed += regions[firsts[has_changed]].tolist()
                pending = pending[has_failed[numbers]]
        whole = loops[~np.isin(regions[loops], changed)]
        parts.append(Clipped(paths.take(whole), whole, np.zeros(len(whole), bool)))
        pieces, sources, is_cut = zip(*parts, strict=True)
        return Clipped(
            concatenated(pieces), np.concatenate(sources), np.concatenate(is_cut)
        ), pending

    def _are_ignored(self, rows: Integers, regions: Integers) -> Flags:
        """Find the islands that a hatch's style fills over. A clip would change their depth."""
        ignored = np.zeros(len(rows), bool)
        _, firsts, counts = np.unique(regions, return_index=True, return_counts=True)
        for first, count in zip(
            firsts[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True
        ):
            depth = island_depth(
                attributes(self._instances.tree.entities[self.owners[rows[first]]])
            )
            if depth is not None and not self.is_cut[rows[first]]:
                loops: Paths = self.outlines.take(rows[first : first + count])
                polygons = shells_and_holes(loops.sampled(loops.steps(None)), depth)
                ignored[first : first + count] = True
                ignored[first + np.concatenate(polygons)] = False
        return ignored

    def _boundaries(self, widening: int) -> Boundaries:
        _, rings, inverted, slack = zip(*self._clips, strict=True)
        paths = polylines(np.concatenate(rings), np.array(list(map(len, rings))), closed=True)
        return Boundaries(paths, np.array(inverted), widening * np.array(slack))
