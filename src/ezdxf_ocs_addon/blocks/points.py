"""The defining points of many entities in world coordinates, through nested blocks.

Blocks are expanded from the inside out: the points of a block are put together once, and then
copied whole for each cell of each reference to it. So time and memory follow the number of
points. `Instances` works from the outside in and keeps a matrix for every placed block, which
curves need for their tolerance and their clips. For points that can be far too much: a block
of one point, nested six deep and ten wide, takes 30 MB here and over 400 MB as instances. Both
ways share the tree, its sizes and the matrices of its cells.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import compress
from typing import Literal, overload

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.math import Vec3

from ..drawing.caveats import Caveats, too_many
from ..drawing.point_arrays import PointGroup, assemble, gather_all
from ..entity.arguments import Entities, as_entities
from ..maths.arrays import Floats, Integers, offsets_of, owners_of, ranges
from ..support.collector import collector_paused
from ..support.notes import NoteKind
from .cells import cell_counts, cell_matrices
from .matrices import homogeneous
from .sizes import Sizes
from .tree import BlockTree, Container, Contents, Fault, Holds, block_error, count_faults

_REFERS_TO_MISSING_BLOCK = NoteKind("{reference} refers to the missing block {name!r}")

#: The default limit of an expansion: 1.2 GB of coordinates.
MAX_POINTS = 50_000_000


@overload
def wcs_points(
    entities: Entities,
    *,
    expand_blocks: bool = ...,
    return_index: Literal[False] = ...,
    max_points: int = ...,
) -> Floats: ...
@overload
def wcs_points(
    entities: Entities,
    *,
    expand_blocks: bool = ...,
    return_index: Literal[True],
    max_points: int = ...,
) -> tuple[Floats, Integers]: ...
@overload
def wcs_points(
    entities: Entities,
    *,
    expand_blocks: bool = ...,
    return_index: bool,
    max_points: int = ...,
) -> Floats | tuple[Floats, Integers]: ...
def wcs_points(
    entities: Entities,
    *,
    expand_blocks: bool = False,
    return_index: bool = False,
    max_points: int = MAX_POINTS,
) -> Floats | tuple[Floats, Integers]:
    """Return the defining points of all entities, in order, as one `(n, 3)` array.

    With `expand_blocks`, a block reference gives its block's points for each grid cell, then
    its ATTRIBs' for each cell, in place of its insertion point. A missing or self-containing
    block raises `BlockError`; more than `max_points` raise `LimitError` before any is made.

    With `return_index`, an `(n,)` array follows: each row's position in `entities`.

    Entities whose points are unknown, and external references, give one `OCSWarning`.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.blocks.new("PIN").add_point((1, 0))
    >>> _ = doc.modelspace().add_blockref("PIN", (10, 0), {"xscale": -2})
    >>> wcs_points(doc.modelspace(), expand_blocks=True).tolist()
    [[8.0, 0.0, 0.0]]
    """
    entities = as_entities(entities)
    caveats = Caveats()
    if expand_blocks:
        points, counts = _expanded(entities, caveats, max_points, return_index)
    else:
        points, counts = gather_all(entities, caveats)
    caveats.warn()
    return (points, owners_of(counts)) if return_index and counts is not None else points


def require_points_within(count: float, max_points: int, things: str = "points") -> None:
    """Raise `LimitError` unless so many points are allowed. NaN is too many."""
    if not count <= max_points:
        raise too_many(count, things, f"max_points={max_points:,}")


@collector_paused()  # until the tree is gone, so that the collector never has to look at it
def _expanded(
    entities: Sequence[DXFEntity], caveats: Caveats, max_points: int, with_counts: bool
) -> tuple[Floats, Integers | None]:
    """Return all points through blocks and, `with_counts`, how many each entity gives."""
    tree = BlockTree(entities, pictures=False, hidden=True)
    _refuse_missing_blocks(tree)
    count_faults(tree, caveats)
    tree_points = _TreePoints(tree, caveats)
    return tree_points.expanded(max_points), tree_points.counts() if with_counts else None


def _refuse_missing_blocks(tree: BlockTree) -> None:
    for number, fault in tree.faults.items():
        if fault is Fault.MISSING:
            insert = tree.entities[number]
            note = _REFERS_TO_MISSING_BLOCK(reference=str(insert), name=insert.dxf.name)
            raise block_error(note, insert)


class _TreePoints:
    """The points of a tree without pictures."""

    def __init__(self, tree: BlockTree, caveats: Caveats) -> None:
        self._tree = tree
        self._caveats = caveats
        # An external reference is among the entities, but its insertion point is not wanted.
        entities = tree.entities
        has_points = np.ones(len(entities), bool)
        if tree.faults:
            has_points[list(tree.faults)] = False
            entities = list(compress(entities, has_points))
        points, counts = gather_all(entities, caveats)
        #: The points of the tree's entities, each in its own block.
        self._own_points = points
        #: For each of those entities: how many points it has, and where they start.
        self._counts = np.zeros(len(has_points), np.intp)
        self._counts[has_points] = counts
        self._offsets = offsets_of(self._counts)

        offsets = self._offsets.tolist()
        self._sizes = Sizes(tree, of_span=lambda span: offsets[span.stop] - offsets[span.start])
        #: The expanded points of blocks, measured from their base points.
        self._block_points: dict[Contents, Floats] = {}
        #: How many contents have yet to copy each block. At 0, its points are dropped.
        self._users_left: Counter[Contents] = Counter()

    def expanded(self, max_points: int) -> Floats:
        """Return `(n, 3)`: all points in the world, in drawing order."""
        require_points_within(self._sizes.total, max_points)
        blocks = [
            contents
            for _, contents in self._tree.blocks_inside_out()
            if self._sizes.of_contents[contents]
        ]
        for contents in (*blocks, self._tree.top):
            self._users_left.update({each.contents for each in contents.containers()})
        for contents in blocks:
            self._block_points[contents] = self._points_of(contents) - Vec3(contents.base_point).xyz
        return self._points_of(self._tree.top)

    def counts(self) -> Integers:
        """Return how many points each of the outermost entities gives."""
        counts: list[int] = []
        for item in self._tree.top.items:
            if isinstance(item, range):
                if item.start not in self._tree.faults:  # else its empty container follows
                    counts += self._counts[item.start : item.stop].tolist()
            elif item.holds is Holds.BLOCK:
                counts.append(self._sizes.of_container(item))
            else:  # the ATTRIBs of the reference before
                counts[-1] += self._sizes.of_container(item)
        return np.array(counts, np.intp)

    def _points_of(self, contents: Contents) -> Floats:
        """Return the points of some contents, once the blocks in them have been expanded."""
        if len(contents.items) == 1 and isinstance(span := contents.items[0], range):
            return self._own_points[self._offsets[span.start] : self._offsets[span.stop]]
        points, _ = assemble(self._groups(contents), len(contents.items))
        return points

    def _groups(self, contents: Contents) -> Iterator[PointGroup]:
        """Yield the points of the spans, of all ATTRIBs, and of the references to each block."""
        # Each holds items by their positions in the contents.
        spans: dict[int, range] = {}
        attribs: dict[int, Container] = {}
        references: dict[int, Container] = {}
        for position, item in enumerate(contents.items):
            if not isinstance(item, Container):
                spans[position] = item
            elif item.contents in self._block_points:  # not so a grid of nothing, of any size
                references[position] = item
            elif item.holds is Holds.ATTRIBS:
                attribs[position] = item
        if spans:
            starts, counts = self._rows_of(list(spans.values()))
            points = self._own_points.take(ranges(starts, counts), axis=0)
            yield PointGroup(_positions(spans), counts, points)
        if attribs:
            yield self._attrib_points(attribs)
        if references:
            yield from self._copies_of_blocks(references)

    def _attrib_points(self, attribs: dict[int, Container]) -> PointGroup:
        """Return the points of some references' ATTRIBs, for each cell of their grids."""
        containers = list(attribs.values())
        cells = cell_counts(containers)
        spans = [
            item for each in containers for item in each.contents.items if isinstance(item, range)
        ]
        starts, counts = self._rows_of(spans)  # ATTRIBs are always one span
        counts_by_cell = counts.repeat(cells)
        points = self._own_points[ranges(starts.repeat(cells), counts_by_cell)]
        points += cell_matrices(containers)[:, 3].repeat(counts_by_cell, axis=0)
        return PointGroup(_positions(attribs), cells * counts, points)

    def _copies_of_blocks(self, references: dict[int, Container]) -> Iterator[PointGroup]:
        """Yield the points of each block, placed in every cell of the references to it."""
        positions = _positions(references)
        containers = list(references.values())
        cells = cell_counts(containers)
        first_cells = offsets_of(cells)
        matrices = cell_matrices(containers, self._caveats)
        rows_by_block: defaultdict[Contents, list[int]] = defaultdict(list)
        for row, container in enumerate(containers):
            rows_by_block[container.contents].append(row)

        for block, row_list in rows_by_block.items():
            rows = np.array(row_list, np.intp)
            points = self._take_block_points(block)
            with np.errstate(invalid="ignore", over="ignore"):
                copies = homogeneous(points) @ matrices[ranges(first_cells[rows], cells[rows])]
            yield PointGroup(positions[rows], cells[rows] * len(points), copies.reshape(-1, 3))

    def _take_block_points(self, block: Contents) -> Floats:
        """Return a block's expanded points, and forget them if no further contents need them."""
        self._users_left[block] -= 1
        if self._users_left[block]:
            return self._block_points[block]
        return self._block_points.pop(block)

    def _rows_of(self, spans: Sequence[range]) -> tuple[Integers, Integers]:
        """Return where each span starts in `_own_points`, and how many points it has."""
        starts = self._offsets[np.array([span.start for span in spans], np.intp)]
        stops = self._offsets[np.array([span.stop for span in spans], np.intp)]
        return starts, stops - starts


def _positions(items: Collection[int]) -> Integers:
    return np.fromiter(items, np.intp, len(items))
