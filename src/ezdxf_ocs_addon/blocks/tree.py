"""The one walk through blocks: it reads each block once, and notes what contains what.

A container is an entity with others in it: a block reference, the set of its ATTRIBs, or a
dimension or table with its picture. A span is a row of other entities between containers.
A cell is one copy in the grid of a reference (a MINSERT). Most containers have one cell.

A modelspace with a LINE, a reference to PLATE with an ATTRIB, and an ARC, where PLATE has a
CIRCLE and a row of three BOLTs, and BOLT has a POINT, gives:

    entities   0 LINE   1 CIRCLE   2 POINT   3 ATTRIB   4 ARC

    BOLT       range(2, 3)
    PLATE      range(1, 2), Container(BOLT, cells=3)
    attribs    range(3, 4)
    top        range(0, 1), Container(PLATE), Container(attribs), range(4, 5)

Each of the four rows is a `Contents`, and each range is a span. Nothing is placed yet, so
`sizes` can count a result before it is made. `instances` then places the tree in the world.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Insert
from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC, Vec3

from ..drawing.caveats import Caveats
from ..drawing.spaces import live_attribs
from ..entity.frames import spec_of
from ..entity.storage.access import attributes
from ..errors import BlockError
from ..maths.arrays import Floats
from ..support.notes import Note, NoteKind
from .inserts import drawn_entities, find_block, grid_shape, is_hidden
from .pictures import may_have_picture, picture_of


class Holds(Enum):
    """What a container has in it."""

    #: The block of a reference.
    BLOCK = auto()
    #: A reference's ATTRIBs. This container directly follows the one of its block.
    ATTRIBS = auto()
    #: The parts of a dimension, table, multileader or proxy.
    PICTURE = auto()


#: For loops over references, as looking up a member of an enum is slow.
_HOLDS_BLOCK = Holds.BLOCK


class Fault(Enum):
    """Why the block of a reference, or of a picture, cannot be opened."""

    MISSING = NoteKind("block {name!r} is missing")
    EXTERNAL = NoteKind("block {name!r} is an external reference")
    ENDLESS = NoteKind("block {name!r} contains itself")

    def note(self, reference: DXFEntity) -> Note:
        """Return the note that says so of a reference's block."""
        return self.value(name=block_name(reference))


@dataclass(eq=False, slots=True)
class Container:
    """An entity that has other entities in it."""

    entity: DXFEntity
    holds: Holds
    contents: Contents
    #: How many times a reference's grid shows the contents.
    cells: int = 1
    #: Whether a container of this reference's ATTRIBs follows.
    has_attribs: bool = False
    #: For a picture: the `(4, 3)` matrix from its parts into the block or layout of `entity`.
    placement: Floats | None = None

    @property
    def insert(self) -> Insert:
        """The entity of a container that holds a block or ATTRIBs."""
        assert isinstance(self.entity, Insert)
        return self.entity


#: A range is a span: some of `BlockTree.entities` that follow each other in one block or layout.
Item: TypeAlias = Container | range


@dataclass(eq=False, slots=True)
class Contents:
    """What a block, layout, picture or set of ATTRIBs has in it, in drawing order."""

    items: list[Item]
    #: The block that these are the contents of, if any, and its base point.
    block: BlockLayout | None = None
    base_point: Vec3 = NULLVEC
    #: A block in it, at any depth, that contains itself.
    endless: BlockLayout | None = None

    def containers(self) -> list[Container]:
        """Return the items that are no spans."""
        return [item for item in self.items if isinstance(item, Container)]


#: A step of the walk. Where it would call itself, it yields empty contents and the entities to
#: fill them with. `BlockTree._walk` fills them, and then lets the step go on.
_WalkStep: TypeAlias = Iterator[tuple[Contents, Sequence[DXFEntity]]]
#: The contents that a reference gets, and the fault that leaves them empty, if there is one.
_OpenedBlock: TypeAlias = tuple[Contents, Fault | None]


class BlockTree:
    """Some entities and all the blocks that they lead to, as containers and spans.

    Args:
        entities: What the top of the tree has in it, such as a layout.
        pictures: Whether dimensions, tables, multileaders and proxies are containers.
        hidden: Whether invisible entities are included.
        blocks: Further blocks to read, even if nothing refers to them.
        entities_of: Gives the entities of a block, in the order in which they are drawn.
    """

    def __init__(
        self,
        entities: Iterable[DXFEntity],
        *,
        pictures: bool = True,
        hidden: bool = False,
        blocks: Iterable[BlockLayout] = (),
        entities_of: Callable[[BlockLayout], Sequence[DXFEntity]] = drawn_entities,
    ) -> None:
        #: Every entity that is no container, of all blocks. Spans are ranges in this list.
        self.entities: list[DXFEntity] = []
        #: By their numbers in `entities`: the references and pictures that cannot be opened.
        #: Such a reference is a span of its own, followed by a container with empty contents.
        self.faults: dict[int, Fault] = {}
        #: All contents, each after those that it contains. So `top` is the last.
        self.contents: list[Contents] = []
        self.blocks: dict[BlockLayout, Contents] = {}
        self.top = Contents([])
        self._opens_pictures = pictures
        self._includes_hidden = hidden
        self._entities_of = entities_of
        #: The contents that the walk is inside of. To meet one of them again is a cycle.
        self._unfinished: set[Contents] = set()
        for block in blocks:
            self._walk(self._read_block(block))
        self._walk(self._fill(self.top, list(entities)))

    @property
    def is_one_span(self) -> bool:
        """Whether the top shows just `entities`, each once, so that nothing needs placing."""
        return self.top.items == [range(len(self.entities))]

    def blocks_inside_out(self) -> Iterator[tuple[BlockLayout, Contents]]:
        """Yield each block with its contents, after the blocks that it refers to, cycles aside."""
        for contents in self.contents:
            if contents.block is not None and self.blocks[contents.block] is contents:
                yield contents.block, contents

    def _walk(self, first: _WalkStep) -> None:
        """Run a step and all that it asks for. With a stack of its own, depth is no limit."""
        stack = [first]
        while stack:
            request = next(stack[-1], None)
            if request is None:
                stack.pop()
            else:
                stack.append(self._fill(*request))

    def _read_block(self, block: BlockLayout) -> _WalkStep:
        """Have a block's contents filled, unless that is done or under way."""
        if block not in self.blocks:
            assert block.block is not None
            base_point = attributes(block.block).get("base_point", NULLVEC)
            self.blocks[block] = Contents([], block, base_point)
            yield self.blocks[block], self._entities_of(block)

    def _fill(self, contents: Contents, entities: Sequence[DXFEntity]) -> _WalkStep:
        """Add a container for each entity that has others in it, and spans for the rest."""
        self._unfinished.add(contents)
        entities = self._included(entities)

        # By document and name, as many references share a block, and looking one up is slow.
        opened: dict[tuple[Drawing | None, str | None], _OpenedBlock] = {}
        span_start = 0
        for position in self._possible_containers(entities):
            if span_start < position:
                contents.items.append(self._new_span(entities[span_start:position]))
            span_start = position + 1
            entity = entities[position]
            if not isinstance(entity, Insert):
                yield from self._add_picture(contents, entity)
                continue
            name = entity.dxf.__dict__.get("name")  # `attributes`, without the call
            key = (entity.doc, name)
            if (found := opened.get(key)) is None:
                block = find_block(entity, name)
                if block is not None:
                    yield from self._read_block(block)
                found = opened[key] = self._open_block(contents, block)
            self._add_reference(contents, entity, found)
        if span_start < len(entities):
            contents.items.append(self._new_span(entities[span_start:]))

        self._unfinished.remove(contents)
        self.contents.append(contents)

    def _included(self, entities: Sequence[DXFEntity]) -> Sequence[DXFEntity]:
        """Return the entities that belong in the tree. A deleted entity is an error."""
        try:
            # Nothing else can be invisible. This is far quicker than `is_hidden` for all.
            candidates = [
                entity
                for entity in entities
                if "invisible" in (values := entity.dxf.__dict__) or "tag" in values
            ]
        except AttributeError:
            for entity in entities:
                spec_of(entity)  # raises an error that names the deleted entity
            raise
        invisible = set() if self._includes_hidden else set(filter(is_hidden, candidates))
        return [each for each in entities if each not in invisible] if invisible else entities

    def _possible_containers(self, entities: Sequence[DXFEntity]) -> list[int]:
        """Return the positions of the references, and of the types that may have a picture."""
        types = [entity.DXFTYPE for entity in entities]
        container_types = {
            dxftype
            for dxftype in set(types)
            if dxftype == "INSERT" or (self._opens_pictures and may_have_picture(dxftype))
        }
        if not container_types:
            return []
        return [position for position, dxftype in enumerate(types) if dxftype in container_types]

    def _open_block(self, outer: Contents, block: BlockLayout | None) -> _OpenedBlock:
        """Return what a reference in `outer` gets of a block that has been read."""
        inner = Contents([]) if block is None else self.blocks[block]
        if block is None:
            fault = Fault.MISSING
        elif self._closes_cycle(outer, inner):
            fault = Fault.ENDLESS
        elif not inner.items and block.block_record.is_xref and not len(block):
            fault = Fault.EXTERNAL
        else:
            return inner, None
        empty = Contents([], block, inner.base_point)
        self.contents.append(empty)
        return empty, fault

    def _add_reference(self, outer: Contents, insert: Insert, opened: _OpenedBlock) -> None:
        """Add a container for a reference's block, and one for its ATTRIBs if it has any."""
        inner, fault = opened
        if fault is not None:
            self._add_fault(outer, insert, fault)
        attribs = live_attribs(insert) if insert.attribs else None
        if attribs and not self._includes_hidden:
            attribs = [attrib for attrib in attribs if not is_hidden(attrib)]
        columns, rows = grid_shape(insert)
        cells = columns * rows
        outer.items.append(Container(insert, _HOLDS_BLOCK, inner, cells, bool(attribs)))
        if attribs:
            of_attribs = Contents([self._new_span(attribs)])
            self.contents.append(of_attribs)
            outer.items.append(Container(insert, Holds.ATTRIBS, of_attribs, cells))

    def _add_picture(self, outer: Contents, entity: DXFEntity) -> _WalkStep:
        """Add a container for an entity's picture, or a span if it turns out to have none."""
        picture = picture_of(entity)
        if picture is None:
            outer.items.append(self._new_span([entity]))
            return
        if isinstance(picture.parts, BlockLayout):
            yield from self._read_block(picture.parts)
            inner = self.blocks[picture.parts]
        else:
            inner = Contents([])
            yield inner, list(picture.parts)
        if self._closes_cycle(outer, inner):
            self._add_fault(outer, entity, Fault.ENDLESS)
        else:
            outer.items.append(Container(entity, Holds.PICTURE, inner, placement=picture.placement))

    def _closes_cycle(self, outer: Contents, inner: Contents) -> bool:
        """Tell whether `inner` already lies around `outer`, and keep `outer.endless` current."""
        if inner in self._unfinished:
            outer.endless = inner.block
            return True
        if inner.endless is not None:
            outer.endless = inner.endless
        return False

    def _add_fault(self, contents: Contents, entity: DXFEntity, fault: Fault) -> None:
        self.faults[len(self.entities)] = fault
        contents.items.append(self._new_span([entity]))

    def _new_span(self, entities: Sequence[DXFEntity]) -> range:
        """Append some entities to `entities`, and return their numbers."""
        start = len(self.entities)
        self.entities += entities
        return range(start, len(self.entities))


def block_name(reference: DXFEntity) -> str:
    """Return the name of the block that a reference, dimension or table states."""
    attribute = str(spec_of(reference).block)
    return str(attributes(reference).get(attribute))


def block_error(note: Note, entity: DXFEntity) -> BlockError:
    """Return the error for a note, naming the entity's file if it was read from one."""
    filename = entity.doc.filename if entity.doc else None
    return BlockError(note.at(file=filename or None))


def count_faults(tree: BlockTree, caveats: Caveats) -> None:
    """Count the references that cannot be opened. A block that contains itself is an error."""
    for number, fault in tree.faults.items():
        entity = tree.entities[number]
        if fault is Fault.ENDLESS:
            raise block_error(fault.note(entity), entity)
        counts = caveats.external if fault is Fault.EXTERNAL else caveats.missing
        counts[block_name(entity)] += 1
