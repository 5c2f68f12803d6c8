"""World coordinates of many entities, through nested blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, overload

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.layouts import BlockLayout

from ..entity.frames import TABLE
from ..entity.storage.access import Entity, attributes
from ..errors import BlockError
from ..maths.axes import Floats, Integers
from ..maths.ragged import ranges
from .blocks import (
    Content,
    Nesting,
    Placements,
    base_point,
    file_of,
    grid_shape,
    live_attribs,
    placements,
)
from .doubts import Doubts, too_many
from .point_arrays import Part, assemble, extrusions, gather, gather_all

#: The default limit of an expansion: 1.2 GB of coordinates.
MAX_POINTS = 50_000_000


@overload
def wcs_points(
    entities: Iterable[DXFEntity],
    *,
    expand_blocks: bool = ...,
    return_index: Literal[False] = ...,
    max_points: int = ...,
) -> Floats: ...
@overload
def wcs_points(
    entities: Iterable[DXFEntity],
    *,
    expand_blocks: bool = ...,
    return_index: Literal[True],
    max_points: int = ...,
) -> tuple[Floats, Integers]: ...
@overload
def wcs_points(
    entities: Iterable[DXFEntity],
    *,
    expand_blocks: bool = ...,
    return_index: bool,
    max_points: int = ...,
) -> Floats | tuple[Floats, Integers]: ...
def wcs_points(
    entities: Iterable[DXFEntity],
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
    doubts = Doubts()
    if expand_blocks:
        points, counts = expanded_points(list(entities), doubts, max_points)
    else:
        points, counts = gather_all(list(entities), doubts)
    doubts.warn()
    return (points, np.repeat(np.arange(len(counts)), counts)) if return_index else points


def expanded_points(
    entities: Sequence[Entity], doubts: Doubts, max_points: int = MAX_POINTS
) -> tuple[Floats, Integers]:
    """Return the points through all blocks, and how many each entity has."""
    top = Content(entities)
    nesting = Nesting(top.references)
    _require_sound_blocks(top, nesting)
    levels: dict[BlockLayout, _Level] = {}
    for block, content in nesting.contents.items():
        levels[block] = _Level(content, levels, doubts)
    root = _Level(top, levels, doubts)
    if root.size > max_points:
        raise too_many(root.size, "points", f"max_points={max_points:,}")

    users = Counter(inner for level in levels.values() for inner in level.content.references)
    users.update(top.references.keys())
    expanded: dict[BlockLayout, Floats] = {}
    for block, level in levels.items():
        expanded[block] = level.expand(expanded)[0] - base_point(block)
        for inner in level.content.references:
            users[inner] -= 1
            if not users[inner]:
                del expanded[inner]
    return root.expand(expanded)


class _Level:
    """One list of entities: its own points are gathered at once, its blocks' on request."""

    def __init__(self, content: Content, inner: dict[BlockLayout, _Level], doubts: Doubts) -> None:
        self.content = content
        self._doubts = doubts
        self._parts = list(gather(content.entities, content.plain, doubts))
        self._attribs: dict[BlockLayout, tuple[Floats, Integers]] = {}
        self.size: int = sum(len(part.points) for part in self._parts)
        for block, positions in content.references.items():
            inserts = [content.entities[position] for position in positions]
            if block.block_record.is_xref and not len(block):
                doubts.external[block.name] += len(inserts)
            self._attribs[block] = _attrib_points(inserts, doubts)
            for insert, extra in zip(inserts, self._attribs[block][1].tolist(), strict=True):
                columns, rows = grid_shape(insert)
                self.size += columns * rows * (inner[block].size + extra)

    def expand(self, expanded: dict[BlockLayout, Floats]) -> tuple[Floats, Integers]:
        parts = list(self._parts)
        for block in self.content.references:
            parts.extend(self._place(block, expanded[block]))
        return assemble(parts, len(self.content.entities))

    def _place(self, block: BlockLayout, block_points: Floats) -> Iterator[Part]:
        attrib_points, attrib_counts = self._attribs[block]
        # A grid that draws nothing passed the limit, however many cells it has.
        drawn = attrib_counts + len(block_points) > 0
        positions = np.array(self.content.references[block], np.intp)[drawn]
        if not len(positions):
            return
        inserts = [self.content.entities[position] for position in positions.tolist()]
        values = list(map(attributes, inserts))
        placed = placements(inserts, extrusions(TABLE["INSERT"], inserts, values, self._doubts))
        yield Part(positions, placed.cells * len(block_points), _copies(block_points, placed))
        if len(attrib_points):
            counts = attrib_counts[drawn]
            yield Part(positions, placed.cells * counts, _per_cell(attrib_points, counts, placed))


@np.errstate(invalid="ignore", over="ignore")
def _copies(points: Floats, placed: Placements) -> Floats:
    homogeneous = np.column_stack([points, np.ones(len(points))])
    matrices = np.concatenate([placed.linear, placed.origins[:, None]], axis=1)
    copies: Floats = homogeneous @ matrices
    return copies.reshape(-1, 3)


def _attrib_points(inserts: Sequence[Entity], doubts: Doubts) -> tuple[Floats, Integers]:
    """Return the points of the references' ATTRIBs, and how many each reference has."""
    owned = [
        (owner, attrib)
        for owner, insert in enumerate(inserts)
        if insert.attribs
        for attrib in live_attribs(insert)
    ]
    points, counts = gather_all([attrib for _, attrib in owned], doubts)
    totals = np.zeros(len(inserts), np.intp)
    np.add.at(totals, np.array([owner for owner, _ in owned], np.intp), counts)
    return points, totals


def _per_cell(points: Floats, counts: Integers, placed: Placements) -> Floats:
    """Repeat each reference's points for each cell. ATTRIBs are already placed in the first."""
    sizes = np.repeat(counts, placed.cells)
    starts = np.repeat(np.cumsum(counts) - counts, placed.cells)
    moved: Floats = points[ranges(starts, sizes)] + np.repeat(placed.offsets, sizes, axis=0)
    return moved


def _require_sound_blocks(top: Content, nesting: Nesting) -> None:
    for content in (top, *nesting.contents.values()):
        for insert in content.missing:
            raise BlockError(
                f"{file_of(insert)}{insert} refers to the missing block {insert.dxf.name!r}"
            )
    for block in nesting.endless.values():
        raise BlockError(f"{file_of(block)}block {block.name!r} contains itself")
