"""Makes the virtual entities that block references show. The drawing is not changed.

A reference is expanded wholly or not at all, in two passes over its blocks:

1. Each block is read once, to find what cannot be exploded, such as a missing block or a type
   that cannot be moved. The size of the rest is counted, and a huge result is refused.
2. Each instance of each block is visited in draw order, and `placing` moves its entities. If
   one of them fails, all that was made for that reference is dropped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ezdxf.entities import DXFEntity, DXFGraphic, Insert
from ezdxf.lldxf.const import DXF12

from ..blocks.inheritance import walk
from ..blocks.inserts import is_clipped, is_hidden
from ..blocks.instances import Instances
from ..blocks.tree import BlockTree, Contents, Holds, Item
from ..entity.storage.access import attributes, document_of
from ..errors import LimitError
from ..support.collector import collector_paused
from ..support.notes import Note, NoteKind
from .draw_order import Parts, shown_in_draw_order
from .placing.limit import require_room, size_of
from .placing.placement import Placement, Sampling
from .placing.table import Placed, can_place, place

# Why a reference is left whole, beside the faults of its blocks.
HOLDS_UNMOVABLE = NoteKind("it holds {entity}, which cannot be moved")
CLIPPED = NoteKind("block {name!r} is clipped")
INVISIBLE_ATTRIBUTE = NoteKind(
    "it has an invisible attribute, and Release 12 has no invisible text"
)
NOT_FINITE = NoteKind("its position or scale is not finite")
MOVING_FAILED = NoteKind("{entity} cannot be moved: {problem}")
TILTED_DIMENSION = NoteKind("it has a tilted dimension, which ezdxf saves flat in R12")


class Expansion(NamedTuple):
    """What became of some references. Each of them is in `parts` or in `left`."""

    parts: Parts
    #: Why a reference must stay whole.
    left: dict[DXFEntity, Note]
    #: For each new entity that is not exact, how it differs from what the reference shows.
    flaws: dict[DXFEntity, list[Note]]


@collector_paused()
def expand(references: Sequence[Insert], tolerance: float | None, *, for_saving: bool) -> Expansion:
    """Return the entities that each reference shows, or why it cannot be exploded.

    With `for_saving`, a reference also stays whole if its document's version cannot hold the
    result. `tolerance` holds where a curve becomes a polyline.
    """
    tree = BlockTree(references, hidden=True, entities_of=shown_in_draw_order)
    reasons = _drop_obstructed(tree, for_saving)
    require_room(size_of(tree))
    if _has_pictures(tree):  # their placers open them
        free = [reference for reference in references if reference not in reasons]
        tree = BlockTree(free, pictures=False, hidden=True, entities_of=shown_in_draw_order)
    placed, failures = _place_contents(tree, Sampling(tolerance), for_saving)
    reasons.update(failures)

    parts: dict[DXFEntity, list[DXFGraphic]] = {}
    expansion = Expansion(parts, left={}, flaws={})
    for reference in references:
        if reference in reasons:
            expansion.left[reference] = reasons[reference]
            continue
        parts[reference] = []
        for entities, flaws in placed[reference]:
            parts[reference] += entities
            if flaws:
                expansion.flaws.update(dict.fromkeys(entities, flaws))
    return expansion


def _drop_obstructed(tree: BlockTree, for_saving: bool) -> dict[DXFEntity, Note]:
    """Take the references that cannot be exploded faithfully out of a tree, and return why."""
    obstacles = _Obstacles(tree, for_saving)
    reasons: dict[DXFEntity, Note] = {}
    for item in tree.top.items:
        if (reason := obstacles.in_item(item)) is not None:
            reasons.setdefault(_reference_of(item, tree), reason)
    tree.top.items = [item for item in tree.top.items if _reference_of(item, tree) not in reasons]
    return reasons


def _has_pictures(tree: BlockTree) -> bool:
    """Tell whether a tree has opened the picture of a dimension or the like."""
    containers = (each for contents in tree.contents for each in contents.containers())
    return any(container.holds is Holds.PICTURE for container in containers)


def _reference_of(item: Item, tree: BlockTree) -> DXFEntity:
    """Return the reference that an item at the top stands for. There, a span is a faulty one."""
    return tree.entities[item.start] if isinstance(item, range) else item.entity


class _Obstacles:
    """Finds the first thing that cannot be exploded, at any depth, in the items of a tree."""

    def __init__(self, tree: BlockTree, for_saving: bool) -> None:
        self._tree = tree
        self._for_saving = for_saving
        self._by_contents: dict[Contents, Note | None] = {}
        for contents in tree.contents:  # each comes after those that it contains
            if contents is not tree.top:
                reasons = filter(None, map(self.in_item, contents.items))
                self._by_contents[contents] = next(reasons, None)

    def in_item(self, item: Item) -> Note | None:
        """Return the first obstacle in a span or a container, or None."""
        if isinstance(item, range):
            return next(filter(None, map(self._in_entity, item)), None)
        if item.holds is Holds.PICTURE and not can_place(item.entity):
            return HOLDS_UNMOVABLE(entity=str(item.entity))
        if is_clipped(item.entity):
            return CLIPPED(name=item.entity.dxf.name)
        return self._by_contents[item.contents]

    def _in_entity(self, number: int) -> Note | None:
        entity = self._tree.entities[number]
        if (fault := self._tree.faults.get(number)) is not None:
            return fault.note(entity)
        is_invisible_attribute = "tag" in attributes(entity) and is_hidden(entity)
        if self._for_saving and is_invisible_attribute and _is_in_r12(entity):
            return INVISIBLE_ATTRIBUTE()
        return None if can_place(entity) else HOLDS_UNMOVABLE(entity=str(entity))


def _place_contents(
    tree: BlockTree, sampling: Sampling, for_saving: bool
) -> tuple[defaultdict[DXFEntity, list[Placed]], dict[DXFEntity, Note]]:
    """Return what was placed for each reference, and why some of them could not be finished."""
    placed: defaultdict[DXFEntity, list[Placed]] = defaultdict(list)
    failures: dict[DXFEntity, Note] = {}
    instances = Instances(tree)
    for span, instance, surroundings in walk(instances):
        reference = surroundings.path()[0].entity
        if not instances.is_finite[instance]:
            failures[reference] = NOT_FINITE()
        if reference in failures:
            continue
        placement = Placement(instances.matrices[instance])
        for entity in tree.entities[span.start : span.stop]:
            try:
                result = place(entity, placement, surroundings.attributes, sampling)
            except (LimitError, MemoryError):
                raise
            except Exception as error:  # ezdxf answers bad content with errors of many classes
                problem = str(error) or type(error).__name__
                failures[reference] = MOVING_FAILED(entity=str(entity), problem=problem)
                break
            if for_saving and entity.DXFTYPE == "DIMENSION" and _loses_tilt(result.entities[0]):
                failures[reference] = TILTED_DIMENSION()
                break
            placed[reference].append(result)
    return placed, failures


def _loses_tilt(dimension: DXFEntity) -> bool:
    """Tell whether a dimension has an extrusion that ezdxf would not save."""
    return _is_in_r12(dimension) and "extrusion" in attributes(dimension)


def _is_in_r12(entity: DXFEntity) -> bool:
    return document_of(entity).dxfversion == DXF12
