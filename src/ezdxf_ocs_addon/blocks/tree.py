"""The one walk through blocks: it reads each block once, and notes what contains what.

A container is an entity with others in it: a block reference, the set of its ATTRIBs, or a
dimension or table with its picture. A span is a row of other entities between containers.

A modelspace with a LINE, a reference to PLATE with an ATTRIB, and an ARC, where PLATE has a
CIRCLE and a row of three BOLTs, and BOLT has a POINT, gives:

    entities   0 LINE   1 CIRCLE   2 POINT   3 ATTRIB   4 ARC

    BOLT       range(2, 3)
    PLATE      range(1, 2), Container(BOLT, cells=3)
    attribs    range(3, 4)
    top        range(0, 1), Container(PLATE), Container(attribs), range(4, 5)

Each range is a span. Nothing is placed yet, so the size of a result is known before it is made.
`instances` then places the tree, for curves, references and exploding.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import filterfalse
from typing import TypeAlias

from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC, Vec3

from ..drawing.caveats import Caveats
from ..drawing.spaces import live_attribs
from ..entity.frames import spec_of
from ..entity.storage.access import Entity, attributes
from ..errors import BlockError
from ..maths.arrays import Floats
from ..support.notes import Note, NoteKind
from .inserts import drawn_entities, file_of, find_block, grid_shape, is_hidden
from .pictures import may_have_picture, picture_of


class Holds(Enum):
    BLOCK = auto()
    #: A reference's ATTRIBs. This container directly follows the one of its block.
    ATTRIBS = auto()
    #: The parts of a dimension, table, multileader or proxy.
    PICTURE = auto()


class Fault(Enum):
    """Why a block reference cannot be opened."""

    MISSING = NoteKind("block {name!r} is missing")
    EXTERNAL = NoteKind("block {name!r} is an external reference")
    ENDLESS = NoteKind("block {name!r} contains itself")

    def note(self, reference: Entity) -> Note:
        """Return the note that says so of a reference's block."""
        return self.value(name=block_name(reference))

    def reason(self, reference: Entity) -> str:
        return str(self.note(reference))


@dataclass(eq=False, slots=True)
class Container:
    """An entity that has other entities in it."""

    entity: Entity
    holds: Holds
    contents: Contents
    #: Of a reference's grid.
    cells: int = 1
    has_attribs: bool = False
    #: Of a picture.
    placement: Floats | None = None


#: A range is a span: some of `BlockTree.entities` that follow each other in one block or layout.
Item: TypeAlias = Container | range


@dataclass(eq=False, slots=True)
class Contents:
    """What a block, layout or picture has in it, in drawing order."""

    items: list[Item]
    block: BlockLayout | None = None
    base_point: Vec3 = NULLVEC
    #: A block in it, at any depth, that contains itself.
    endless: BlockLayout | None = None

    def containers(self) -> list[Container]:
        return [item for item in self.items if not isinstance(item, range)]


#: Asks for some contents to be filled with these entities, and goes on once that is done.
_Reading: TypeAlias = Iterator[tuple[Contents, Sequence[Entity]]]


class BlockTree:
    def __init__(
        self,
        entities: Iterable[Entity],
        *,
        pictures: bool = True,
        hidden: bool = False,
        blocks: Iterable[BlockLayout] = (),
        entities_of: Callable[[BlockLayout], Sequence[Entity]] = drawn_entities,
    ) -> None:
        """Without `pictures`, a dimension is no container. With `hidden`, invisible entities
        count. `blocks` are read even if nothing refers to them. `entities_of` opens a block."""
        #: All that is no container, of all blocks.
        self.entities: list[Entity] = []
        #: References that cannot be opened are among `entities` too, and their containers empty.
        self.faults: dict[int, Fault] = {}
        #: Each comes after those that it contains.
        self.contents: list[Contents] = []
        self.blocks: dict[BlockLayout, Contents] = {}
        self.top = Contents([])
        self._pictures, self._hidden, self._entities_of = pictures, hidden, entities_of
        self._unfinished: set[Contents] = set()
        for block in blocks:
            self._walk(self._read_block(block))
        self._walk(self._fill(self.top, list(entities)))

    def blocks_inside_out(self) -> Iterator[tuple[BlockLayout, Contents]]:
        """Yield each block after those that it refers to, cycles aside."""
        for contents in self.contents:
            if contents.block is not None and self.blocks[contents.block] is contents:
                yield contents.block, contents

    def totals(self, weigh: Callable[[range], int], per_cell: int = 0) -> dict[Contents, int]:
        """Return the weight of all that each has in it, given the weight of a span."""
        totals: dict[Contents, int] = {}
        for contents in self.contents:
            total = 0
            for item in contents.items:  # `weight_of`, without the call
                if isinstance(item, range):
                    total += weigh(item)
                elif inner := totals[item.contents]:
                    total += item.cells * (inner + per_cell)
            totals[contents] = total
        return totals

    def _walk(self, reading: _Reading) -> None:
        pending = [reading]  # not recursive, so depth is no limit
        while pending:
            if (inner := next(pending[-1], None)) is None:
                pending.pop()
            else:
                pending.append(self._fill(*inner))

    def _fill(self, contents: Contents, entities: Sequence[Entity]) -> _Reading:
        self._unfinished.add(contents)
        shown = _shown(entities, self._hidden)
        types = [entity.DXFTYPE for entity in shown]
        nesting = {
            name
            for name in set(types)
            if name == "INSERT" or (self._pictures and may_have_picture(name))
        }
        opened: dict[tuple[object, str | None], tuple[Contents, Fault | None]] = {}
        done = 0
        for index in [at for at, name in enumerate(types) if name in nesting] if nesting else ():
            if done < index:
                contents.items.append(self._span_of(shown[done:index]))
            done = index + 1
            if types[index] != "INSERT":
                yield from self._add_picture(contents, shown[index])
                continue
            insert = shown[index]
            key = (insert.doc, insert.dxf.__dict__.get("name"))
            if (found := opened.get(key)) is None:
                if (block := find_block(insert, key[1])) is not None:
                    yield from self._read_block(block)
                found = opened[key] = self._open(contents, block)
            self._add_reference(contents, insert, found[0], found[1])
        if done < len(shown):
            contents.items.append(self._span_of(shown[done:]))
        self._unfinished.remove(contents)
        self.contents.append(contents)

    def _read_block(self, block: Entity) -> _Reading:
        if block not in self.blocks:
            base_point = attributes(block.block).get("base_point", NULLVEC)
            self.blocks[block] = Contents([], block, base_point)
            yield self.blocks[block], self._entities_of(block)

    def _open(self, outer: Contents, block: BlockLayout | None) -> tuple[Contents, Fault | None]:
        """Return the contents that a reference to this block gets: empty ones after a fault."""
        inner = Contents([]) if block is None else self.blocks[block]
        if block is None:
            fault = Fault.MISSING
        elif self._is_cycle(outer, inner):
            fault = Fault.ENDLESS
        elif not inner.items and block.block_record.is_xref and not len(block):
            fault = Fault.EXTERNAL
        else:
            return inner, None
        self.contents.append(empty := Contents([], block, inner.base_point))
        return empty, fault

    def _add_reference(
        self, outer: Contents, insert: Entity, inner: Contents, fault: Fault | None
    ) -> None:
        if fault is not None:
            self._add_fault(outer, insert, fault)
        attribs = insert.attribs and live_attribs(insert)
        if attribs and not self._hidden:
            attribs = list(filterfalse(is_hidden, attribs))
        columns, rows = grid_shape(insert)
        outer.items.append(Container(insert, Holds.BLOCK, inner, columns * rows, bool(attribs)))
        if attribs:
            self.contents.append(inner := Contents([self._span_of(attribs)]))
            outer.items.append(Container(insert, Holds.ATTRIBS, inner, columns * rows))

    def _add_picture(self, outer: Contents, entity: Entity) -> _Reading:
        if (picture := picture_of(entity)) is None:
            outer.items.append(self._span_of([entity]))
            return
        if isinstance(picture.parts, BlockLayout):
            yield from self._read_block(picture.parts)
            inner = self.blocks[picture.parts]
        else:
            yield (inner := Contents([])), list(picture.parts)
        if self._is_cycle(outer, inner):
            self._add_fault(outer, entity, Fault.ENDLESS)
        else:
            outer.items.append(Container(entity, Holds.PICTURE, inner, placement=picture.placement))

    def _is_cycle(self, outer: Contents, inner: Contents) -> bool:
        is_cycle = inner in self._unfinished
        if (endless := inner.block if is_cycle else inner.endless) is not None:
            outer.endless = endless
        return is_cycle

    def _add_fault(self, contents: Contents, entity: Entity, fault: Fault) -> None:
        self.faults[len(self.entities)] = fault
        contents.items.append(self._span_of([entity]))

    def _span_of(self, entities: Sequence[Entity]) -> range:
        start = len(self.entities)
        self.entities += entities
        return range(start, len(self.entities))


def block_name(reference: Entity) -> str:
    return str(attributes(reference).get(str(spec_of(reference).block)))


def count_faults(tree: BlockTree, doubts: Caveats) -> None:
    """Count the references that cannot be opened. A block that contains itself is an error."""
    for number, fault in tree.faults.items():
        entity = tree.entities[number]
        if fault is Fault.ENDLESS:
            raise BlockError(f"{file_of(entity)}{fault.reason(entity)}")
        (doubts.external if fault is Fault.EXTERNAL else doubts.missing)[block_name(entity)] += 1


def weight_of(
    item: Item, totals: dict[Contents, int], weigh: Callable[[range], int], per_cell: int = 0
) -> int:
    if isinstance(item, range):
        return weigh(item)
    inner = totals[item.contents]
    return item.cells * (inner + per_cell) if inner else 0


def _shown(entities: Sequence[Entity], hidden: bool) -> Sequence[Entity]:
    try:
        doubtful = [
            entity
            for entity in entities
            if "invisible" in (values := entity.dxf.__dict__) or "tag" in values
        ]
    except AttributeError:
        for entity in entities:
            spec_of(entity)  # names a deleted entity
        raise
    invisible = set() if hidden else set(filter(is_hidden, doubtful))
    return list(filterfalse(invisible.__contains__, entities)) if invisible else entities
