"""Places a block tree: an instance, with its matrix, for each time that some contents are shown.

The example in `block_tree` has these instances. They are made a level of nesting at a time:

    instance   0     1       2         3      4      5
    contents   top   PLATE   attribs   BOLT   BOLT   BOLT
    parent     0     0       0         1      1      1
    cell       0     0       0         0      1      2

Drawing order follows from sizes. The top has one span before PLATE, so instance 1 starts at 1.
PLATE has one before the BOLTs and each of those has one, so they start at 2, 3 and 4:

    span       LINE   CIRCLE   POINT   POINT   POINT   ATTRIB   ARC
    instance   0      1        3       4       5       2        0
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..drawing.caveats import Caveats, too_many
from ..drawing.outlines.table import IgnoresOCS, normals_of
from ..entity.frames import TABLE
from ..entity.storage.access import as_array
from ..maths.arrays import Flags, Floats, Integers, offsets_of, owners_of, ranges
from ..maths.curves.paths import HUGE
from .inserts import IDENTITY, composed, placements
from .tree import BlockTree, Container, Contents, Holds, Item

#: How many instances and spans there may be. Each takes some 300 bytes.
MAX_PLACEMENTS = 10_000_000

#: The instance of the entities that are in no block. It is its own parent.
TOP = 0


class Spans(NamedTuple):
    """Each time that a span of the tree's entities is shown, in drawing order."""

    starts: Integers
    stops: Integers
    instances: Integers


class Instances:
    def __init__(
        self, tree: BlockTree, *, keep_empty: bool = False, ignores_ocs: IgnoresOCS = None
    ) -> None:
        """A reference that shows no entity has no instances, unless `keep_empty` is set."""
        self.tree = tree
        self.doubts = Caveats()
        #: For all contents that are shown, the containers in them that get instances.
        self._kept = _kept_containers(tree, keep_empty)
        self._numbers = {contents: number for number, contents in enumerate(self._kept)}
        self.containers = [container for kept in self._kept.values() for container in kept]
        self._cells = _integers([container.cells for container in self.containers])
        # The top gets the last row in tables of containers, as its container's number is -1.
        inner = [*(container.contents for container in self.containers), tree.top]
        self._inner = _integers([self._numbers[contents] for contents in inner])

        levels = list(self._levels())
        bounds = offsets_of(_integers([level.shape[1] for level in levels])).tolist()
        #: The instances at each depth below the top.
        self.nested_levels = list(map(slice, bounds[1:-1], bounds[2:]))
        #: For each instance: its number in `containers`, the instance around it, its grid cell.
        self.container_of, self.parents, self.cells = np.concatenate(levels, axis=1)
        #: Its row in tables of all containers' cells.
        self._rows = offsets_of(self._cells)[self.container_of] + self.cells
        self._local, self._insertions = _local_placements(self.containers, self.doubts, ignores_ocs)
        #: `(n, 4, 3)`, into the world: three axes and an origin. Zero unless `is_finite`.
        self.matrices = self._composed()
        self.is_finite: Flags = np.asarray((np.abs(self.matrices) < HUGE).all(axis=(1, 2)))
        self.matrices[~self.is_finite] = 0

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def spans(self) -> Spans:
        sizes = self.tree.totals(lambda span: 1)

        def cell_size(container: Container) -> int:
            return sizes[container.contents]

        starts, rows = self.starts(cell_size, 1), []
        for number, contents in enumerate(self._kept):
            for item, before in zip(contents.items, _before(contents, cell_size, 1), strict=False):
                if isinstance(item, range):
                    rows.append((number, before, item.start, item.stop))
        owners, before_span, first, last = _integers(rows).reshape(-1, 4).T
        bounds = np.searchsorted(owners, np.arange(len(self._kept) + 1))
        row, instance = _members(bounds, self._inner[self.container_of])
        order = np.empty(len(row), np.intp)
        order[starts[instance] + before_span[row]] = np.arange(len(row))
        return Spans(first[row[order]], last[row[order]], instance[order])

    def each_span(self) -> Iterator[tuple[range, int]]:
        """Yield the numbers of some entities, and the instance that they are in."""
        for start, stop, instance in zip(*(part.tolist() for part in self.spans), strict=True):
            yield range(start, stop), instance

    def starts(self, cell_size: Callable[[Container], int], span_size: int) -> Integers:
        """Return where each instance starts in drawing order, given how much room things take."""
        before: list[int] = []
        for contents, kept in self._kept.items():
            if kept:
                sizes = _before(contents, cell_size, span_size)
                by_item = dict(zip(contents.items, sizes, strict=False))
                before += map(by_item.__getitem__, kept)
        steps = _integers(list(map(cell_size, self.containers)))
        starts, chosen = np.zeros(len(self), np.intp), self.container_of[1:]
        starts[1:] = _integers(before)[chosen] + self.cells[1:] * steps[chosen]
        for level in self.nested_levels:
            starts[level] += starts[self.parents[level]]
        return starts

    @property
    def depths(self) -> Integers:
        return owners_of(_integers([1, *(each.stop - each.start for each in self.nested_levels)]))

    def container(self, instance: int) -> Container:
        return self.containers[int(self.container_of[instance])]

    def local_matrices(self, chosen: Integers) -> Floats:
        """Return the matrices of some instances into those around them. The top has none."""
        return np.asarray(self._local[self._rows[chosen]])

    def insertion_points(self, chosen: Integers) -> Floats:
        """Return them in the world, for instances of blocks. A base point could round them."""
        outer, points = self.matrices[self.parents[chosen]], self._insertions[self._rows[chosen]]
        return np.asarray(np.einsum("ni,nij->nj", points, outer[:, :3]) + outer[:, 3])

    def path(self, instance: int) -> list[Container]:
        """Return the containers that lead to an instance, outermost first."""
        path = []
        while instance != TOP:
            path.append(self.container(instance))
            instance = self.parents[instance]
        return path[::-1]

    def ancestor(self, instance: int, levels: int) -> int:
        for _ in range(levels):
            instance = int(self.parents[instance])
        return instance

    def where(self, test: Callable[[Container], bool]) -> Flags:
        """Tell for each instance whether its own container passes `test`."""
        passes = np.array([*map(test, self.containers), False], bool)
        return np.asarray(passes[self.container_of])

    def inside(self, chosen: Flags) -> Flags:
        """Tell for each instance whether it is one of the chosen, or lies in one."""
        found: Flags = chosen.copy()
        for level in self.nested_levels:
            found[level] |= found[self.parents[level]]
        return found

    def around(self, chosen: Flags) -> Flags:
        """Tell for each instance whether it is one of the chosen, holds one, or has its ATTRIBs."""
        found: Flags = chosen.copy()
        for level in reversed(self.nested_levels):
            found[self.parents[level][found[level]]] = True
        found[self.attrib_owners[found]] = True
        return found

    @cached_property
    def attrib_owners(self) -> Integers:
        """For an instance of ATTRIBs, that of their block. For any other, itself."""
        # The cells of a reference's ATTRIBs directly follow as many cells of its block.
        cells = [each.cells * (each.holds is Holds.ATTRIBS) for each in self.containers]
        return np.asarray(np.arange(len(self)) - _integers([*cells, 0])[self.container_of])

    def _levels(self) -> Iterator[Integers]:
        """Yield the container, parent and cell of each instance, from the top down."""
        bounds = offsets_of(_integers(list(map(len, self._kept.values()))))
        level, first = _integers([[-1], [TOP], [0]]), 0
        while level.shape[1]:
            yield level
            container, parent = _members(bounds, self._inner[level[0]])
            cells = self._cells[container]
            parent, first = parent + first, first + level.shape[1]
            level = np.stack([container.repeat(cells), parent.repeat(cells), ranges(0, cells)])

    @np.errstate(all="ignore")
    def _composed(self) -> Floats:
        matrices = np.empty((len(self), 4, 3))
        matrices[TOP] = IDENTITY
        for level in self.nested_levels:
            matrices[level] = composed(
                self._local[self._rows[level]], matrices[self.parents[level]]
            )
        return matrices


def attrib_offsets(containers: Sequence[Container]) -> Floats:
    """Return how far ATTRIBs move in each cell. They are already placed in the first."""
    if all(each.cells == 1 for each in containers):
        return np.zeros((len(containers), 3))
    inserts = [each.entity for each in containers]
    return placements(inserts, normals_of(TABLE["INSERT"], inserts, None, None)).offsets


def _kept_containers(tree: BlockTree, keep_empty: bool) -> dict[Contents, list[Container]]:
    """Count from the inside out, refuse too many, then drop the contents that are never shown."""
    counts: dict[Contents, int] = {}
    kept: dict[Contents, list[Container]] = {}
    for contents in tree.contents:
        containers = contents.containers()
        kept[contents] = [
            each for each in containers if counts[each.contents] or each.has_attribs or keep_empty
        ]
        nested = sum(each.cells * (1 + counts[each.contents]) for each in kept[contents])
        counts[contents] = len(contents.items) - len(containers) + nested
    if counts[tree.top] > MAX_PLACEMENTS:
        raise too_many(counts[tree.top], "block references", f"{MAX_PLACEMENTS:,}")
    shown = {tree.top}
    for contents in reversed(tree.contents):
        if kept[contents] and contents in shown:
            shown.update(each.contents for each in kept[contents])
    return {contents: containers for contents, containers in kept.items() if contents in shown}


def _before(
    contents: Contents, cell_size: Callable[[Container], int], span_size: int
) -> Iterator[int]:
    """Yield, for each item, the size of the items before it."""

    def size(item: Item) -> int:
        return span_size if isinstance(item, range) else item.cells * cell_size(item)

    return accumulate(map(size, contents.items), initial=0)


def _members(bounds: Integers, lists: Integers) -> tuple[Integers, Integers]:
    """Return the rows of some lists of a table, and for each the position of its list."""
    counts = bounds[lists + 1] - bounds[lists]
    return ranges(bounds[lists], counts), owners_of(counts)


def _integers(values: Sequence[object]) -> Integers:
    return np.array(values, np.intp)


@np.errstate(all="ignore")
def _local_placements(
    containers: Sequence[Container], doubts: Caveats, ignores_ocs: IgnoresOCS
) -> tuple[Floats, Floats]:
    """Return a matrix and an insertion point for each cell, in the contents around it."""
    cells = [container.cells for container in containers]
    matrices, insertions = np.empty((sum(cells), 4, 3)), np.zeros((sum(cells), 3))
    for holds in Holds:
        is_chosen = [container.holds is holds for container in containers]
        if not any(is_chosen):
            continue
        rows = np.repeat(is_chosen, cells)
        chosen = [container for container in containers if container.holds is holds]
        entities = [container.entity for container in chosen]
        if holds is Holds.PICTURE:
            matrices[rows] = [container.placement for container in chosen]
        elif holds is Holds.ATTRIBS:
            matrices[rows, :3], matrices[rows, 3] = np.eye(3), attrib_offsets(chosen)
        else:
            placed = placements(
                entities, normals_of(TABLE["INSERT"], entities, doubts, ignores_ocs)
            )
            bases = as_array([each.contents.base_point for each in chosen]).repeat(placed.cells, 0)
            matrices[rows, :3], insertions[rows] = placed.linear, placed.origins
            matrices[rows, 3] = placed.origins - np.einsum("ni,nij->nj", bases, placed.linear)
    return matrices, insertions
