"""Places a block tree: an instance, with its matrix, for each time that some contents are shown.

*Contents* are the entities of a layout, of a block, of a reference's ATTRIBs or of a picture. A
*container* is the entity that shows some contents, once for each *cell* of its grid. A *span* is a
row of other entities between containers. A *size* is whatever the caller counts, such as spans.

Take a modelspace with a LINE, a reference to PLATE with an ATTRIB, and an ARC. PLATE has a CIRCLE
and a row of three BOLTs, and BOLT has a POINT. That gives these instances. They are made a level
of nesting at a time, so that NumPy handles all of one level together:

    instance   0     1       2         3      4      5
    contents   top   PLATE   attribs   BOLT   BOLT   BOLT
    parent     0     0       0         1      1      1
    cell       0     0       0         0      1      2

That is not the order in which they are drawn, which follows from sizes. The top has one span
before PLATE, so the spans of instance 1 start at place 1. PLATE has one span before the BOLTs,
and each of those has one, so they start at 2, 3 and 4:

    place      0      1        2       3       4       5        6
    span       LINE   CIRCLE   POINT   POINT   POINT   ATTRIB   ARC
    instance   0      1        3       4       5       2        0
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

import numpy as np
from ezdxf.math import NULLVEC

from ..drawing.caveats import Caveats, too_many
from ..drawing.outlines.table import IgnoresOCS
from ..entity.storage.access import as_array
from ..maths.arrays import Flags, Floats, Integers, offsets_of, owners_of, ranges
from ..maths.curves.paths import HUGE
from .cells import cell_counts, cell_matrices
from .matrices import IDENTITY, composed
from .sizes import Sizes
from .tree import BlockTree, Container, Contents, Holds

#: How many block references there may be, with each cell of a grid. Each takes some 400 bytes.
MAX_PLACEMENTS = 10_000_000
#: How many spans and pictures they may show. An ordinary reference brings up to three: the span
#: in its block, that of its ATTRIBs, and the one that follows it.
_MAX_PARTS = 3 * MAX_PLACEMENTS

#: The instance of the entities that are in no block. It is its own parent.
TOP = 0
#: The number of the top's container, which does not exist. A table with a row for each container
#: gets one more row at its end for the top, and can then be indexed by `container_of`.
_NO_CONTAINER = -1


class Spans(NamedTuple):
    """Each time that a span is shown, in drawing order. All three arrays are `(n,)`."""

    #: The span is `BlockTree.entities[start:stop]`.
    starts: Integers
    stops: Integers
    #: The instance that it is shown in.
    instances: Integers


class Instances:
    """All instances of a tree, as arrays with a row for each. An instance is a row's number.

    A reference that shows no entity gets no instances, unless `keep_empty` is set.
    `ignores_ocs` picks references to place as if they had no extrusion. More than
    `MAX_PLACEMENTS` references raise `LimitError` before any instance is made.

    Attributes:
        containers: The containers that have instances.
        container_of: `(n,)`: each instance's number in `containers`; -1 for the top.
        parents: `(n,)`: the instance around it.
        cells: `(n,)`: which cell of its container's grid it is.
        nested_levels: A slice of the instances for each depth below the top, from the outside in.
        matrices: `(n, 4, 3)`: from its contents into the world. Zero unless `is_finite`.
        is_finite: `(n,)`: whether all numbers of its matrix are below `HUGE` in size.
        caveats: Counts the references whose extrusion is invalid.
    """

    def __init__(
        self, tree: BlockTree, *, keep_empty: bool = False, ignores_ocs: IgnoresOCS = None
    ) -> None:
        self.tree = tree
        self.caveats = Caveats()
        #: All contents that are shown, each with those of its containers that get instances.
        self._shown = _shown_contents(tree, keep_empty)
        self.containers = [container for kept in self._shown.values() for container in kept]

        levels = list(self._levels())
        level_ends = accumulate(level.shape[1] for level in levels)
        self.nested_levels = [slice(start, stop) for start, stop in pairwise(level_ends)]
        self.container_of, self.parents, self.cells = np.concatenate(levels, axis=1)

        #: For each cell of each container: its matrix into the contents around the container.
        self._local_matrices = cell_matrices(self.containers, self.caveats, ignores_ocs)
        self._local_insertion_points = self._local_matrices[:, 3].copy()
        _subtract_base_points(self._local_matrices, self.containers)

        self.matrices = np.empty((len(self), 4, 3))
        self.matrices[TOP] = IDENTITY
        self.is_finite: Flags = np.ones(len(self), bool)
        if self.nested_levels:
            self._place_nested_levels()

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def spans(self) -> Spans:
        """Every span of every instance, in drawing order."""
        sizes = Sizes(self.tree, of_span=lambda span: 1)

        # The spans of each contents, once. A place counts the spans that are shown before one.
        table: list[tuple[int, int, int]] = []
        table_offsets = [0]
        for contents in self._shown:
            for item, place in zip(contents.items, sizes.starts_in[contents], strict=True):
                if isinstance(item, range):
                    table.append((item.start, item.stop, place))
            table_offsets.append(len(table))
        starts, stops, places_in_contents = _integers(table).reshape(-1, 3).T

        # The same for each instance of those contents.
        rows, instances = _rows_of(_integers(table_offsets), self._contents_of[self.container_of])
        places = self.starts(sizes)[instances] + places_in_contents[rows]
        order = np.empty(len(rows), np.intp)
        order[places] = np.arange(len(rows))  # `argsort`, for numbers that each occur once
        rows = rows[order]
        return Spans(starts[rows], stops[rows], instances[order])

    def each_span(self) -> Iterator[tuple[range, int]]:
        """Yield `spans` one by one: the numbers of some entities, and their instance."""
        starts, stops, instances = self.spans
        yield from zip(map(range, starts.tolist(), stops.tolist()), instances.tolist(), strict=True)

    def starts(self, sizes: Sizes) -> Integers:
        """Return, for each instance, the size of all items and cells that are drawn before it."""
        container_starts: list[int] = []
        for contents, containers in self._shown.items():
            if containers:
                start_of = dict(zip(contents.items, sizes.starts_in[contents], strict=True))
                container_starts += [start_of[container] for container in containers]

        # First within the parent, and then within the whole.
        starts = self._for_each_instance(container_starts)
        starts += self.cells * self.cell_sizes(sizes)
        for level in self.nested_levels:
            starts[level] += starts[self.parents[level]]
        return starts

    def cell_sizes(self, sizes: Sizes) -> Integers:
        """Return the size of each instance, with all that is in it. The top's is given as 0."""
        return self._for_each_instance([sizes.of_cell[each] for each in self.containers])

    @property
    def depths(self) -> Integers:
        """For each instance, how many containers lead to it."""
        depths = np.zeros(len(self), np.intp)
        for depth, level in enumerate(self.nested_levels, 1):
            depths[level] = depth
        return depths

    def container(self, instance: int) -> Container:
        """Return the container of an instance other than the top."""
        return self.containers[int(self.container_of[instance])]

    def local_matrices(self, chosen: Integers) -> Floats:
        """Return `(k, 4, 3)`: the matrices of some nested instances into their parents."""
        return np.asarray(self._local_matrices[self._cell_rows[chosen]])

    def insertion_points(self, chosen: Integers) -> Floats:
        """Return `(k, 3)`: where some instances of blocks have their base points in the world.

        Their own matrices would give the same, but rounded if a base point is far out.
        """
        points = self._local_insertion_points[self._cell_rows[chosen]]
        outer = self.matrices[self.parents[chosen]]
        return np.asarray(np.einsum("ni,nij->nj", points, outer[:, :3]) + outer[:, 3])

    def path(self, instance: int) -> list[Container]:
        """Return the containers that lead to an instance, outermost first."""
        path = []
        while instance != TOP:
            path.append(self.container(instance))
            instance = self.parents[instance]
        return path[::-1]

    def ancestor(self, instance: int, levels: int) -> int:
        """Return the instance that lies so many levels further out."""
        for _ in range(levels):
            instance = int(self.parents[instance])
        return instance

    def where(self, test: Callable[[Container], bool]) -> Flags:
        """Tell for each instance whether its own container passes `test`. The top never does."""
        passes = np.array([*map(test, self.containers), False], bool)
        return np.asarray(passes[self.container_of])

    def holding(self, holds: Holds) -> Flags:
        """Tell for each instance whether it is one of a block, of ATTRIBs, or of a picture.

        A picture is the parts of a dimension, table, multileader or proxy.
        """
        return self.where(lambda container: container.holds is holds)

    def inside(self, chosen: Flags) -> Flags:
        """Tell for each instance whether it is one of the chosen, or lies in one."""
        found: Flags = chosen.copy()
        for level in self.nested_levels:
            found[level] |= found[self.parents[level]]
        return found

    def around(self, chosen: Flags) -> Flags:
        """Tell for each instance whether it is one of the chosen, or has one in it.

        Here, the instance of a block also has its reference's ATTRIBs in it.
        """
        found: Flags = chosen.copy()
        for level in reversed(self.nested_levels):
            parents = self.parents[level]
            found[parents[found[level]]] = True
        found[self.attrib_owners[found]] = True
        return found

    @cached_property
    def attrib_owners(self) -> Integers:
        """For an instance of ATTRIBs, that of the block in the same cell. For any other, itself."""
        # The cells of a reference's ATTRIBs directly follow as many cells of its block.
        steps_back = [each.cells if each.holds is Holds.ATTRIBS else 0 for each in self.containers]
        return np.asarray(np.arange(len(self)) - self._for_each_instance(steps_back))

    def _for_each_instance(self, by_container: Sequence[int]) -> Integers:
        """Turn a value for each container into one for each instance. The top gets 0."""
        return np.asarray(_integers([*by_container, 0])[self.container_of])

    def _levels(self) -> Iterator[Integers]:
        """Yield `(3, k)` for each level from the top down: containers, parents and cells."""
        level = _integers([[_NO_CONTAINER], [TOP], [0]])
        yield level
        if not self.containers:
            return
        container_offsets = _integers([0, *accumulate(map(len, self._shown.values()))])
        cells = cell_counts(self.containers)
        has_grids = np.count_nonzero(cells > 1)
        first_instance = TOP
        for _ in range(_depth_of(self._shown)):
            containers, parents = _rows_of(container_offsets, self._contents_of[level[0]])
            parents += first_instance
            first_instance += level.shape[1]
            level = _integers([containers, parents, np.zeros(len(parents), np.intp)])
            if has_grids:
                counts = cells[containers]
                level = level.repeat(counts, axis=1)
                level[2] = ranges(0, counts)
            yield level

    @cached_property
    def _contents_of(self) -> Integers:
        """For each container, and then for the top: the number in `_shown` of what it holds."""
        numbers = {contents: number for number, contents in enumerate(self._shown)}
        inside = [numbers[container.contents] for container in self.containers]
        return _integers([*inside, numbers[self.tree.top]])

    @cached_property
    def _cell_rows(self) -> Integers:
        """For each instance: its row in the tables of local matrices and insertion points."""
        return np.asarray(offsets_of(cell_counts(self.containers))[self.container_of] + self.cells)

    @np.errstate(all="ignore")
    def _place_nested_levels(self) -> None:
        """Fill in `matrices` and `is_finite` for all instances but the top."""
        for level in self.nested_levels:
            local = self._local_matrices[self._cell_rows[level]]
            self.matrices[level] = composed(local, self.matrices[self.parents[level]])
        self.is_finite[:] = (np.abs(self.matrices) < HUGE).all(axis=(1, 2))
        self.matrices[~self.is_finite] = 0


def _shown_contents(tree: BlockTree, keep_empty: bool) -> dict[Contents, list[Container]]:
    """Return the contents that are shown, inside out, with their containers that get instances.

    Raise `LimitError` if they would be too many.
    """
    if tree.is_one_span:
        return {tree.top: []}

    def placements_of_cell(container: Container, inside: int) -> int:
        return 1 + inside if inside or container.has_attribs or keep_empty else 0

    sizes = Sizes(tree, lambda span: 1, placements_of_cell)
    if sizes.total > MAX_PLACEMENTS:  # or else neither limit can be exceeded
        _require_within_limits(tree, sizes)

    shown: dict[Contents, list[Container]] = {}
    reached = {tree.top}
    for contents in reversed(tree.contents):
        if contents in reached:
            shown[contents] = [each for each in contents.containers() if sizes.of_cell[each]]
            reached.update([container.contents for container in shown[contents]])
    return dict(reversed(shown.items()))


def _depth_of(shown: dict[Contents, list[Container]]) -> int:
    """Return how many levels lie below the top, given the result of `_shown_contents`."""
    depths: dict[Contents, int] = {}
    for contents, containers in shown.items():
        depths[contents] = max([depths[each.contents] + 1 for each in containers], default=0)
    return max(depths.values())


def _require_within_limits(tree: BlockTree, placements: Sizes) -> None:
    """Raise `LimitError` if too much would be placed. Cells of no size in `placements` are not."""

    def count(holds: Holds, of_span: int) -> int:
        def of_cell(container: Container, inside: int) -> int:
            return (container.holds is holds) + inside if placements.of_cell[container] else 0

        return Sizes(tree, lambda span: of_span, of_cell).total

    if (references := count(Holds.BLOCK, of_span=0)) > MAX_PLACEMENTS:
        raise too_many(references, "block references", f"{MAX_PLACEMENTS:,}")
    if (parts := count(Holds.PICTURE, of_span=1)) > _MAX_PARTS:
        raise too_many(parts, "separate parts of blocks", f"{_MAX_PARTS:,}")


def _subtract_base_points(matrices: Floats, containers: Sequence[Container]) -> None:
    """Change the result of `cell_matrices`, so that it takes a block's points as stored."""
    is_moved = [
        each.holds is Holds.BLOCK and each.contents.base_point != NULLVEC for each in containers
    ]
    if not any(is_moved):
        return
    references = list(compress(containers, is_moved))
    base_points = as_array([each.contents.base_point for each in references])
    base_points = base_points.repeat(cell_counts(references), axis=0)
    rows = np.repeat(is_moved, cell_counts(containers))
    with np.errstate(all="ignore"):
        matrices[rows, 3] -= np.einsum("ni,nij->nj", base_points, matrices[rows, :3])


def _rows_of(offsets: Integers, lists: Integers) -> tuple[Integers, Integers]:
    """Return the rows of some lists in a table, and for each row its position in `lists`.

    List `i` has the rows from `offsets[i]` up to `offsets[i + 1]`.
    """
    starts = offsets[lists]
    counts = offsets[1:][lists] - starts
    return ranges(starts, counts), owners_of(counts)


def _integers(values: Sequence[object]) -> Integers:
    return np.array(values, np.intp)
