"""World coordinates of many entities, through nested blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import attrgetter
from typing import Any, Literal, overload

import numpy as np
from ezdxf.math import Vec3

from ..drawing.caveats import Caveats, too_many
from ..drawing.outlines.table import normals_of
from ..drawing.point_arrays import PointGroup, assemble, gather_all
from ..entity.arguments import Entities, as_entities
from ..entity.frames import TABLE
from ..entity.storage.access import Entity
from ..errors import BlockError
from ..maths.arrays import Floats, Integers, offsets_of, owners_of, ranges
from ..support.collector import collector_paused
from .inserts import Placements, file_of, placements
from .instances import attrib_offsets
from .tree import BlockTree, Contents, Fault, Holds, count_faults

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
    entities, doubts = as_entities(entities), Caveats()
    if expand_blocks:
        points, counts = _expanded(entities, doubts, max_points, return_index)
    else:
        points, counts = gather_all(entities, doubts)
    doubts.warn()
    return (points, owners_of(counts)) if return_index and counts is not None else points


@collector_paused()  # until the tree is gone, so that the collector never has to look at it
def _expanded(
    entities: Sequence[Entity], doubts: Caveats, max_points: int, with_counts: bool
) -> tuple[Floats, Integers | None]:
    blocks = _BlockPoints(entities, doubts)
    return blocks.expanded(max_points), blocks.counts() if with_counts else None


class _BlockPoints:
    """Points need no tolerance, so a block's are put together once, and then copied whole."""

    def __init__(self, entities: Sequence[Entity], doubts: Caveats) -> None:
        tree = BlockTree(entities, pictures=False, hidden=True)
        _require_blocks(tree)
        count_faults(tree, doubts)
        self._tree, self._doubts = tree, doubts
        sound, entities = np.ones(len(tree.entities), bool), tree.entities
        if tree.faults:
            sound[list(tree.faults)] = False
            entities = list(compress(entities, sound))
        self._counts = np.zeros(len(sound), np.intp)
        self._own, self._counts[sound] = gather_all(entities, doubts)
        self._offsets = offsets_of(self._counts)
        offsets = self._offsets.tolist()
        self._totals = tree.totals(lambda span: offsets[span.stop] - offsets[span.start])
        #: Less their base points. Each is dropped once the last that refers to it has its copies.
        self._blocks: dict[Contents, Floats] = {}
        outer = (*(contents for _, contents in tree.blocks_inside_out()), tree.top)
        self._last_user = {each.contents: one for one in outer for each in one.containers()}

    def expanded(self, max_points: int) -> Floats:
        if (total := self._totals[self._tree.top]) > max_points:
            raise too_many(total, "points", f"max_points={max_points:,}")
        for contents in self._tree.contents:
            if contents.block is not None and self._totals[contents]:
                self._blocks[contents] = self._points_of(contents) - Vec3(contents.base_point).xyz
        return self._points_of(self._tree.top)

    def counts(self) -> Integers:
        """Return how many points each of the outermost entities has."""
        counts: list[int] = []
        for item in self._tree.top.items:
            if isinstance(item, range):
                if item.start not in self._tree.faults:  # its empty container follows
                    counts += self._counts[item.start : item.stop].tolist()
            elif item.holds is Holds.BLOCK:
                counts.append(item.cells * self._totals[item.contents])
            else:
                counts[-1] += item.cells * self._totals[item.contents]
        return np.array(counts, np.intp)

    def _points_of(self, contents: Contents) -> Floats:
        if len(contents.items) == 1 and isinstance(span := contents.items[0], range):
            return self._own[self._offsets[span.start] : self._offsets[span.stop]]
        return assemble(self._parts(contents), len(contents.items))[0]

    def _parts(self, contents: Contents) -> Iterator[PointGroup]:
        """Yield the points of the spans, of all ATTRIBs, and of each block's references."""
        items: list[Any] = contents.items
        spans, attribs, references = [], [], defaultdict(list)
        for position, item in enumerate(items):
            if isinstance(item, range):
                spans.append(position)
            elif item.contents in self._blocks:
                references[item.contents].append(position)
            elif item.holds is Holds.ATTRIBS:  # else it is a grid of nothing, of any size
                attribs.append(position)
        starts, counts = self._rows([items[position] for position in spans])
        yield PointGroup(
            np.array(spans, np.intp), counts, self._own.take(ranges(starts, counts), axis=0)
        )
        if attribs:
            containers = [items[position] for position in attribs]
            starts, counts = self._rows([each.contents.items[0] for each in containers])
            cells = np.array([each.cells for each in containers], np.intp)
            sizes = np.repeat(counts, cells)
            points = self._own[ranges(np.repeat(starts, cells), sizes)]
            points += np.repeat(attrib_offsets(containers), sizes, axis=0)
            yield PointGroup(np.array(attribs), cells * counts, points)
        for block, positions in references.items():
            inserts = [items[position].entity for position in positions]
            placed = placements(inserts, normals_of(TABLE["INSERT"], inserts, self._doubts, None))
            is_last = self._last_user[block] is contents
            points = self._blocks.pop(block) if is_last else self._blocks[block]
            yield PointGroup(
                np.array(positions), placed.cells * len(points), _copies(points, placed)
            )

    def _rows(self, spans: Sequence[range]) -> tuple[Integers, Integers]:
        starts, stops = (
            self._offsets[np.fromiter(map(attrgetter(end), spans), np.intp, len(spans))]
            for end in ("start", "stop")
        )
        return starts, stops - starts


@np.errstate(invalid="ignore", over="ignore")
def _copies(points: Floats, placed: Placements) -> Floats:
    homogeneous = np.column_stack([points, np.ones(len(points))])
    matrices = np.concatenate([placed.linear, placed.origins[:, None]], axis=1)
    copies: Floats = homogeneous @ matrices
    return copies.reshape(-1, 3)


def _require_blocks(tree: BlockTree) -> None:
    for number, fault in tree.faults.items():
        if fault is Fault.MISSING:
            insert = tree.entities[number]
            raise BlockError(
                f"{file_of(insert)}{insert} refers to the missing block {insert.dxf.name!r}"
            )
