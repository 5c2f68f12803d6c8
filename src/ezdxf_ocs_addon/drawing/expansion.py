"""Where each entity of nested blocks is shown: one composed matrix for each time that it is.

Each block is read once. Its size is known before any placement is made.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC

from ..entity.frames import TABLE, spec_of
from ..entity.storage.access import Entity, as_array, attributes
from ..maths.axes import Floats, Integers
from ..maths.paths import HUGE
from ..maths.ragged import Flags, offsets_of, owners_of, ranges
from .blocks import drawn_entities, find_block, grid_shape, is_hidden, live_attribs, placements
from .doubts import Doubts, too_many
from .outlines.table import Naive, normals_of
from .pictures import IDENTITY, may_have_picture, picture_of

#: How many times blocks may be placed in all. Each time takes some 300 bytes.
MAX_PLACEMENTS = 10_000_000

#: The way to an entity that is in no block.
TOP = -1


class Shows(Enum):
    BLOCK = auto()
    ATTRIBS = auto()
    PICTURE = auto()


class Fault(Enum):
    """Why a block reference cannot be opened."""

    MISSING = "is missing"
    EXTERNAL = "is an external reference"
    ENDLESS = "contains itself"

    def reason(self, reference: Entity) -> str:
        return f"block {block_name(reference)!r} {self.value}"


class Link(NamedTuple):
    """An entity that shows other entities."""

    entity: Entity
    shows: Shows
    inner: Group
    cells: int = 1
    #: For a block: its base point. For a picture: its placement.
    position: object = None


@dataclass(eq=False)
class Group:
    """The content of a block, picture or layout in order: links, and runs of `leaves`."""

    items: list[Link | range] = field(default_factory=list)


class Placed(NamedTuple):
    """Each showing of a run of leaves, in drawing order."""

    firsts: Integers
    lasts: Integers  # one past the run's end
    matrices: Floats  # (n, 4, 3): three axes and an origin
    ways: Integers  # the last step of the way that leads to it
    is_finite: Flags  # if not, its matrix is zero


class Expansion:
    def __init__(
        self,
        entities: Iterable[Entity],
        *,
        pictures: bool = True,
        hidden: bool = False,
        naive: Naive = None,
    ) -> None:
        """Without `pictures`, a dimension is a leaf. With `hidden`, invisible entities count."""
        #: The entities that show no others, of all groups.
        self.leaves: list[Entity] = []
        #: By position: the leaves that are block references.
        self.faults: dict[int, Fault] = {}
        #: Each comes after those that it shows. The last holds `entities`.
        self.groups: list[Group] = []
        self.doubts = Doubts()
        self._pictures, self._hidden, self._naive = pictures, hidden, naive
        self._known: dict[Hashable, Group] = {}
        self._blocks: dict[tuple[object, str | None], BlockLayout | None] = {}
        self._open: set[Group] = set()
        self._links: list[Link] = []
        self._step_links = self._step_parents = np.empty(0, np.intp)
        pending = [self._fill(Group(), list(entities))]  # not recursive, so depth is no limit
        while pending:
            if (inner := next(pending[-1], None)) is None:
                pending.pop()
            else:
                pending.append(self._fill(*inner))

    def totals(self, weigh: Callable[[range], int], per_cell: int = 0) -> dict[Group, int]:
        """Return the weight of all that each group shows."""
        totals: dict[Group, int] = {}
        for group in self.groups:
            totals[group] = sum(weight_of(item, totals, weigh, per_cell) for item in group.items)
        return totals

    @np.errstate(all="ignore")
    def place(self) -> Placed:
        """Compose the matrices from the top down, a level of nesting at a time."""
        if (count := self.totals(lambda run: 1, per_cell=1)[self.groups[-1]]) > MAX_PLACEMENTS:
            raise too_many(count, "block references", f"{MAX_PLACEMENTS:,}")
        sizes = self.totals(lambda run: 1)
        numbers = {group: number for number, group in enumerate(self.groups)}
        kept = [
            [item for item in group.items if isinstance(item, range) or sizes[item.inner]]
            for group in self.groups
        ]
        items: list[Any] = [item for content in kept for item in content]
        bounds = offsets_of(np.array(list(map(len, kept)), np.intp))
        # For a run: its first and last leaf. For a link: its group, and that group's size.
        rows = [
            (item.start, item.stop, 0) if isinstance(item, range)
            else (numbers[item.inner], sizes[item.inner], item.cells)
            for item in items
        ]  # fmt: skip
        first, second, cells = np.array(rows, np.intp).reshape(-1, 3).T
        before = offsets_of(np.where(cells > 0, second * cells, 1))
        total = sizes[self.groups[-1]]
        runs, ways = np.empty((2, total), np.intp)
        matrices = np.empty((total, 4, 3))
        steps = [np.empty((2, 0), np.intp)]
        step_count = 0

        group, matrix = np.array([len(self.groups) - 1]), IDENTITY[None]
        way, position = np.array([TOP]), np.zeros(1, np.intp)
        while len(group):
            counts = np.diff(bounds)[group]
            item, parent = ranges(bounds[group], counts), owners_of(counts)
            at = position[parent] + before[item] - before[bounds[group[parent]]]
            is_run = cells[item] == 0
            runs[at[is_run]], ways[at[is_run]] = item[is_run], way[parent[is_run]]
            matrices[at[is_run]] = matrix[parent[is_run]]

            item, parent, at = item[~is_run], parent[~is_run], at[~is_run]
            distinct, which = np.unique(item, return_inverse=True)
            links = [items[index] for index in distinct.tolist()]
            cell, row = ranges(0, cells[item]), owners_of(cells[item])
            local = self._local_matrices(links)[offsets_of(cells[distinct])[which[row]] + cell]
            outer = matrix[parent[row]]
            matrix = local @ outer[:, :3]
            matrix[:, 3] += outer[:, 3]
            steps.append(np.stack([len(self._links) + which[row], way[parent[row]]]))
            self._links += links
            group, position = first[item[row]], at[row] + cell * second[item[row]]
            way = step_count + np.arange(len(row))
            step_count += len(row)
        self._step_links, self._step_parents = np.concatenate(steps, axis=1)
        is_finite = np.asarray((np.abs(matrices) < HUGE).all(axis=(1, 2)))
        matrices[~is_finite] = 0
        return Placed(first[runs], second[runs], matrices, ways, is_finite)

    def links(self) -> Iterator[Link]:
        """Yield the links of all groups, each once."""
        return (item for group in self.groups for item in group.items if isinstance(item, Link))

    def links_on(self, way: int) -> list[Link]:
        """Return the links that lead to a placed run, outermost first."""
        links = []
        while way != TOP:
            links.append(self._links[self._step_links[way]])
            way = self._step_parents[way]
        return links[::-1]

    def ways_through(self, test: Callable[[Link], bool]) -> Flags:
        """Tell for each way, `TOP` included, whether any link on it passes `test`."""
        found = np.append(np.array(list(map(test, self._links)), bool)[self._step_links], False)
        ancestors = np.append(self._step_parents, TOP)
        while (ancestors != TOP).any():  # each round looks twice as far up
            found, ancestors = found | found[ancestors], ancestors[ancestors]
        return found

    def way_out_of(self, way: int, steps: int) -> int:
        for _ in range(steps):
            way = int(self._step_parents[way])
        return way

    def _fill(
        self, group: Group, entities: Sequence[Entity]
    ) -> Iterator[tuple[Group, Sequence[Entity]]]:
        """Yield each new inner group with its entities, and go on once it has been filled."""
        self._open.add(group)
        shown = _shown(entities, self._hidden)
        types = [entity.DXFTYPE for entity in shown]
        special = {
            name
            for name in set(types)
            if name == "INSERT" or (self._pictures and may_have_picture(name))
        }
        done = 0
        for index in (
            [index for index, name in enumerate(types) if name in special] if special else ()
        ):
            self._add_leaves(group, shown[done:index])
            done = index + 1
            if types[index] == "INSERT":
                yield from self._add_reference(group, shown[index])
            elif (picture := picture_of(shown[index])) is None:
                self._add_leaves(group, [shown[index]])
            else:
                link = Link(shown[index], Shows.PICTURE, group, 1, picture.placement)
                yield from self._add_link(group, link, picture.parts)
        self._add_leaves(group, shown[done:])
        self._open.remove(group)
        self.groups.append(group)

    def _add_reference(
        self, group: Group, insert: Entity
    ) -> Iterator[tuple[Group, Sequence[Entity]]]:
        key = (insert.doc, attributes(insert).get("name"))
        if key not in self._blocks:
            self._blocks[key] = find_block(insert, key[1])
        block: Entity = self._blocks[key]
        columns, rows = grid_shape(insert)
        if block is None:
            self._add_fault(group, insert, Fault.MISSING)
        elif block not in self._known and block.block_record.is_xref and not len(block):
            self._add_fault(group, insert, Fault.EXTERNAL)
        else:
            base = attributes(block.block).get("base_point", NULLVEC)
            yield from self._add_link(
                group, Link(insert, Shows.BLOCK, group, columns * rows, base), block
            )
        if insert.attribs:
            link = Link(insert, Shows.ATTRIBS, group, columns * rows)
            yield from self._add_link(group, link, live_attribs(insert))

    def _add_link(
        self, group: Group, link: Link, content: BlockLayout | Sequence[Entity]
    ) -> Iterator[tuple[Group, Sequence[Entity]]]:
        if not isinstance(content, BlockLayout):
            yield (inner := Group()), list(content)
        elif content in self._known:
            inner = self._known[content]
        else:
            inner = self._known[content] = Group()
            yield inner, drawn_entities(content)
        if inner in self._open:
            self._add_fault(group, link.entity, Fault.ENDLESS)
        else:
            group.items.append(link._replace(inner=inner))

    def _add_fault(self, group: Group, entity: Entity, fault: Fault) -> None:
        self.faults[len(self.leaves)] = fault
        self._add_leaves(group, [entity])

    def _add_leaves(self, group: Group, entities: Sequence[Entity]) -> None:
        if entities:
            group.items.append(range(len(self.leaves), len(self.leaves) + len(entities)))
            self.leaves += entities

    def _local_matrices(self, links: Sequence[Link]) -> Floats:
        """Return a matrix for each cell of each link, from its group into the group around it."""
        cells = np.array([link.cells for link in links], np.intp)
        shows = np.array([link.shows.value for link in links], np.intp)
        kinds = {kind: np.repeat(shows == kind.value, cells) for kind in Shows}
        matrices = np.empty((cells.sum(), 4, 3))
        for kind, rows in kinds.items():
            if not (chosen := [link for link in links if link.shows is kind]):
                continue
            if kind is Shows.PICTURE:
                matrices[rows] = [link.position for link in chosen]
                continue
            inserts = [link.entity for link in chosen]
            doubts = self.doubts if kind is Shows.BLOCK else None
            naive = self._naive if kind is Shows.BLOCK else None
            placed = placements(inserts, normals_of(TABLE["INSERT"], inserts, doubts, naive))
            if kind is Shows.ATTRIBS:  # they are already placed in the first cell
                matrices[rows, :3], matrices[rows, 3] = np.eye(3), placed.offsets
            else:
                bases = np.repeat(
                    as_array([link.position for link in chosen]), placed.cells, axis=0
                )
                matrices[rows, :3] = placed.linear
                matrices[rows, 3] = placed.origins - np.einsum("ni,nij->nj", bases, placed.linear)
        return matrices


def block_name(reference: Entity) -> str:
    return str(attributes(reference).get(str(spec_of(reference).block)))


def weight_of(
    item: Link | range, totals: dict[Group, int], weigh: Callable[[range], int], per_cell: int = 0
) -> int:
    if isinstance(item, range):
        return weigh(item)
    inner = totals[item.inner]
    return item.cells * (inner + per_cell) if inner else 0


def _shown(entities: Sequence[Entity], hidden: bool) -> Sequence[Entity]:
    try:
        values = [entity.dxf.__dict__ for entity in entities]
    except AttributeError:
        for entity in entities:
            spec_of(entity)  # names a deleted entity
        raise
    if hidden:
        return entities
    return [
        entity
        for entity, each in zip(entities, values, strict=True)
        if not (("invisible" in each or "tag" in each) and is_hidden(entity))
    ]
