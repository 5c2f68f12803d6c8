"""Applies the clips of block references to a scene's outlines.

A clip on a reference cuts everything inside it, at any depth. So each span is taken outward
through the instances around it, a level at a time, with its matrix into the current level. At
each clip on the way, its outlines are cut, and the span is pointed at the pieces that are left.

The pieces stay in their own block's coordinates and are appended to the outlines. So they are
placed and sampled like any other. If a block has the outlines 0 and 1, and the second of two
references clips outline 0 in two and hides outline 1:

    span       before     after
    first      0, 1       0, 1
    second     0, 1       2, 3     (both pieces of 0)

The geometry of cutting is in `maths.clipping`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity

from ..blocks.inserts import is_clipped
from ..blocks.instances import Instances
from ..blocks.matrices import IDENTITY, composed
from ..blocks.points import require_points_within
from ..blocks.spatial_filter import Clip, UnusableClipError, cell_offsets, clip_of
from ..blocks.tree import Holds
from ..drawing.outlines.entity_paths import EntityPaths
from ..drawing.outlines.fills import has_faces, is_hatch, island_depth
from ..entity.storage.access import attributes
from ..maths.arrays import Flags, Floats, Integers, distinct_rows, offsets_of, owners_of, ranges
from ..maths.clipping.boundaries import Boundaries
from ..maths.clipping.cutting import UNFILLED, clip
from ..maths.curves.paths import Paths, concatenated, polylines
from ..maths.planar.rings import shells_and_holes
from ..support.notes import Note, NoteKind

#: Completes "it is clipped ...".
_UNCUTTABLE_AREA = NoteKind("through a filled area that cannot be cut")
#: In place of a clip's number.
_NO_CLIP = -1


class OutlineRuns(NamedTuple):
    """For each time that a span is shown, the run of outlines that it shows. All are `(n,)`."""

    #: The number of the first outline, and how many there are.
    starts: Integers
    counts: Integers
    #: The instance that places them.
    instances: Integers


class Clipping:
    """A scene's outlines and runs after all clips. Without a clip, they are as they were given.

    With `fills`, a hatch or face is cut as an area, and closed along the boundary. If the clips
    leave more than `max_points`, that is a `LimitError`.

    Attributes:
        outlines: The given outlines, followed by all pieces.
        runs: What each span shows of them.
        owners: For each outline, the number of its entity.
        is_cut: For each outline, whether a clip has changed its shape.
        regions: For each outline, a number that it shares with those that bound the same area.
        is_clipped: For each instance, whether it has a usable clip, or lies in one that has.
        unclipped: The references whose clips could not be applied, wholly or in part. Each note
            completes "it is clipped".
        grids: The clipped references that have more than one cell.
    """

    def __init__(
        self,
        instances: Instances,
        outlines: EntityPaths,
        runs: OutlineRuns,
        fills: bool,
        max_points: int,
    ) -> None:
        self._instances = instances
        self._max_points = max_points
        self._entities = instances.tree.entities
        self.outlines = outlines.paths
        self.runs = OutlineRuns(runs.starts.copy(), runs.counts.copy(), runs.instances)
        self.owners = outlines.owners
        self.is_cut = np.zeros(len(self.owners), bool)
        self.regions = np.arange(len(self.owners))
        self.unclipped: dict[DXFEntity, Note] = {}
        self.grids: list[DXFEntity] = []

        clips, clip_numbers = self._read_clips()
        self.is_clipped = instances.inside(clip_numbers != _NO_CLIP)
        if not clips:
            return
        are_hatches = np.array([is_hatch(each) for each in self._entities], bool)
        have_faces = np.array([has_faces(each, attributes(each)) for each in self._entities], bool)
        #: For each entity, whether it is cut as an area.
        self._is_filled = (are_hatches | have_faces) & fills
        # All loops of a hatch bound one area, which gets the number of the first.
        is_hatch_loop = are_hatches[self.owners]
        self.regions[is_hatch_loop] = np.searchsorted(self.owners, self.owners[is_hatch_loop])
        self._boundaries = _boundaries_of(clips)
        self._cut_outward(clip_numbers, np.array([each.matrix for each in clips]))
        offsets = self.outlines.offsets
        point_counts = offsets[self.runs.starts + self.runs.counts] - offsets[self.runs.starts]
        require_points_within(int(point_counts.sum()), max_points)

    def _check_size(self, least_count: int) -> None:
        require_points_within(least_count, self._max_points, "points or more")

    def _read_clips(self) -> tuple[list[Clip], Integers]:
        """Return the distinct clips, and for each instance the number of its own, or `_NO_CLIP`."""
        containers = self._instances.containers
        clips: list[Clip] = []
        number_by_key: dict[tuple[bytes, bytes, bool], int] = {}
        numbers = np.full(len(containers) + 1, _NO_CLIP)  # the last is for the top
        for row, container in enumerate(containers):
            insert = container.entity
            if container.holds is not Holds.BLOCK or not is_clipped(insert):
                continue
            try:
                found = clip_of(insert)
            except UnusableClipError as error:
                self.unclipped[insert] = error.note
                continue
            key = (found.matrix.tobytes(), found.ring.tobytes(), found.is_inverted)
            if key not in number_by_key:
                number_by_key[key] = len(clips)
                clips.append(found)
            numbers[row] = number_by_key[key]
            if container.cells > 1:
                self.grids.append(insert)
        return clips, numbers[self._instances.container_of]

    @np.errstate(all="ignore")
    def _cut_outward(self, clip_numbers: Integers, clip_matrices: Floats) -> None:
        """Take all runs outward through their instances, and cut them at each clip.

        `clip_numbers` has a row for each instance. `clip_matrices` has each clip's `Clip.matrix`.
        """
        instances = self._instances
        # For each run that is still on its way: its number, the instance that it has reached,
        # and its matrix into the contents of that instance.
        runs = np.arange(len(self.runs.starts))
        reached = self.runs.instances
        matrices = np.broadcast_to(IDENTITY, (len(runs), 4, 3))
        while (goes_on := self.is_clipped[reached] & (self.runs.counts[runs] > 0)).any():
            runs = runs[goes_on]
            reached = reached[goes_on]
            matrices = matrices[goes_on]

            meets_clip = clip_numbers[reached] != _NO_CLIP
            if meets_clip.any():
                clipped = reached[meets_clip]
                clips = clip_numbers[clipped]
                into_first_cell = matrices[meets_clip]
                into_first_cell[:, 3] += self._cell_offsets(clipped)
                into_plane = composed(into_first_cell, clip_matrices[clips])
                has_failed = self._cut_runs(runs[meets_clip], into_plane, clips)
                for instance in clipped[has_failed].tolist():
                    self.unclipped[instances.container(instance).entity] = _UNCUTTABLE_AREA()

            matrices = composed(matrices, instances.local_matrices(reached))
            reached = instances.parents[reached]

    def _cell_offsets(self, chosen: Integers) -> Floats:
        """Return `(n, 3)`: how far some instances lie from the first cells of their grids."""
        cells = self._instances.cells[chosen]
        containers = self._instances.container_of[chosen]
        offsets = np.zeros((len(chosen), 3))
        for container in np.unique(containers[cells > 0]).tolist():
            insert = self._instances.containers[container].entity
            rows = containers == container
            offsets[rows] = cell_offsets(insert, cells[rows])
        return offsets

    def _cut_runs(self, runs: Integers, matrices: Floats, clips: Integers) -> Flags:
        """Cut each run by one clip. Tell for each whether an area in it had to be left whole.

        Each run has a matrix into the plane of its clip, and the number of that clip.
        """
        # Runs of the same outlines that lie alike in the same clip share a model, which is cut.
        starts = self.runs.starts[runs]
        counts = self.runs.counts[runs]
        keys = np.column_stack([starts, counts, clips, matrices.reshape(-1, 12)])
        models, model_of_run = distinct_rows(keys)
        offsets = self.outlines.offsets
        self._check_size(int((offsets[starts + counts] - offsets[starts])[models].sum()))
        outlines = ranges(starts[models], counts[models])
        model_of_path = owners_of(counts[models])
        run_of_path = models[model_of_path]

        paths = self.outlines.take(outlines)
        regions = self._filled_regions(paths, outlines, model_of_path)
        is_ignored = self._ignored_islands(outlines, regions)
        (pieces, path_of_piece, is_cut), failed_paths = clip(
            paths,
            regions,
            is_ignored,
            matrices[run_of_path],
            clips[run_of_path],
            self._boundaries,
            self._check_size,
        )

        piece_counts = np.bincount(model_of_path[path_of_piece], minlength=len(models))
        self.runs.starts[runs] = len(self.outlines) + offsets_of(piece_counts)[model_of_run]
        self.runs.counts[runs] = piece_counts[model_of_run]
        self._append(pieces, outlines[path_of_piece], is_cut)
        return np.isin(model_of_run, model_of_path[failed_paths])

    def _filled_regions(self, paths: Paths, outlines: Integers, models: Integers) -> Integers:
        """Return a rising number for the area that each path bounds, or `UNFILLED` for a line.

        Each path has its number among the outlines, and that of its model. One hatch in two
        models is two areas.
        """
        is_new_model = np.diff(models, prepend=-1) != 0
        is_new_region = np.diff(self.regions[outlines], prepend=-1) != 0
        numbers = np.cumsum(is_new_model | is_new_region, dtype=np.intp)
        is_loop = self._is_filled[self.owners[outlines]] & paths.closed & (paths.counts > 1)
        return np.where(is_loop, numbers, UNFILLED)

    def _ignored_islands(self, outlines: Integers, regions: Integers) -> Flags:
        """Tell for some outlines whether each is an island that its hatch's style fills over.

        That goes by how deep a loop is nested, which a cut would change. So it is settled first.
        """
        is_ignored = np.zeros(len(outlines), bool)
        loops = np.flatnonzero((regions != UNFILLED) & ~self.is_cut[outlines])
        _, firsts, counts = np.unique(regions[loops], return_index=True, return_counts=True)
        for region in np.flatnonzero(counts > 1):
            members = loops[firsts[region] : firsts[region] + counts[region]]
            hatch = self._entities[self.owners[outlines[members[0]]]]
            max_depth = island_depth(attributes(hatch))
            if max_depth is not None:
                paths = self.outlines.take(outlines[members])
                polygons = shells_and_holes(paths.sampled(paths.steps(None)), max_depth)
                is_ignored[np.delete(members, np.concatenate(polygons))] = True
        return is_ignored

    def _append(self, pieces: Paths, originals: Integers, is_cut: Flags) -> None:
        """Add pieces to the outlines. `originals` has the outline that each is a piece of."""
        self.outlines = concatenated([self.outlines, pieces])
        self.owners = np.append(self.owners, self.owners[originals])
        self.regions = np.append(self.regions, self.regions[originals])
        self.is_cut = np.append(self.is_cut, self.is_cut[originals] | is_cut)


def _boundaries_of(clips: list[Clip]) -> Boundaries:
    points = np.concatenate([each.ring for each in clips])
    counts = np.array([len(each.ring) for each in clips])
    are_inverted = np.array([each.is_inverted for each in clips])
    slacks = np.array([each.slack for each in clips])
    return Boundaries(polylines(points, counts, closed=True), are_inverted, slacks)
