"""Replaces block references by the entities that they show, in the same place."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Insert
from ezdxf.lldxf.const import DXF12, DXFError

from ..blocks.inheritance import inherited_along
from ..blocks.inserts import is_clipped, is_hidden
from ..blocks.instances import Instances
from ..blocks.tree import BlockTree, Contents, Holds, Item
from ..curves.world_curves import checked_tolerance
from ..entity.arguments import Entities, as_entities
from ..entity.frames import spec_of
from ..entity.storage.access import Entity, attributes
from ..errors import LimitError, OCSWarning
from ..support.collector import collector_paused
from ..support.wording import printable
from .deleting import delete_references
from .draw_order import replace_in_order, shown_in_draw_order
from .flipping import LeftEntity
from .placing.limit import require_room, size_of
from .placing.placement import Placement, Run
from .placing.table import can_place, face_up, place


@dataclass(frozen=True)
class ExplodeReport:
    """What `explode` did.

    Attributes:
        created: The new entities. Those of one reference follow each other in draw order.
        left: The references that were left whole, as pairs of `entity` and `reason`.
        approximated: Those of `created` that have no exact form, as pairs of `entity` and
            `reason`, which says how it differs.
    """

    created: list[DXFEntity] = field(default_factory=list)
    left: list[LeftEntity] = field(default_factory=list)
    approximated: list[LeftEntity] = field(default_factory=list)

    def __repr__(self) -> str:
        return (
            f"<ExplodeReport: {len(self.created):,} created, {len(self.left):,} left, "
            f"{len(self.approximated):,} approximated>"
        )


def wcs_entities(entities: Entities, *, tolerance: float | None = None) -> Iterator[DXFEntity]:
    """Yield virtual entities in their world position, through all blocks. Nothing is changed.

    They are what `explode` would make, and copies of the other entities. A reference that
    cannot be exploded is yielded whole. That, and what has no exact form, gives one `OCSWarning`.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.blocks.new("HOLE").add_circle((1, 2), 1)
    >>> _ = doc.modelspace().add_blockref("HOLE", (10, 0), {"xscale": -1})
    >>> [(hole.dxf.center, hole.dxf.extrusion) for hole in wcs_entities(doc.modelspace())]
    [(Vec3(9.0, 2.0, 0.0), Vec3(0.0, 0.0, 1.0))]
    """
    given = as_entities(entities)
    parts, report = _exploded(_references(given), checked_tolerance(tolerance), for_saving=False)
    _warn(report.approximated, report.left)
    return (
        each for entity in given for each in (parts[entity] if entity in parts else [_copy(entity)])
    )


def explode(entities: Entities, *, tolerance: float | None = None) -> ExplodeReport:
    """Replace each block reference among `entities` by what it shows, through all blocks.

    An entity keeps its type where that is exact, and faces +Z where `upright` can manage it.
    `tolerance` holds where a curve must become a polyline, as in `wcs_curves`. A reference is
    replaced wholly, or left and listed. Entities with no exact form are listed, and give one
    `OCSWarning`. A huge expansion raises `LimitError` before anything is changed.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.blocks.new("HOLE").add_circle((1, 2), 1)
    >>> _ = doc.modelspace().add_blockref("HOLE", (10, 0), {"xscale": -2})
    >>> [(made.dxftype(), made.dxf.center) for made in explode(doc.modelspace()).created]
    [('ELLIPSE', Vec3(8.0, 2.0, 0.0))]
    """
    references = _references(as_entities(entities))
    layouts = {reference: reference.get_layout() for reference in references}
    placed = [reference for reference in references if layouts[reference] is not None]
    parts, report = _exploded(placed, checked_tolerance(tolerance), for_saving=True)
    report.left.extend(
        LeftEntity(each, "it is in no layout") for each in references if layouts[each] is None
    )
    _warn(report.approximated, [])  # before any change, in case warnings are errors
    _replace(parts)
    return report


def _references(entities: Iterable[Entity]) -> list[Entity]:
    return list(
        {each: None for each in entities if spec_of(each).block and isinstance(each, Insert)}
    )


@collector_paused()
def _exploded(
    references: Sequence[Entity], tolerance: float | None, *, for_saving: bool
) -> tuple[dict[Entity, list[Entity]], ExplodeReport]:
    """Return the virtual entities for each reference that can be exploded."""
    reasons = _obstacles(references, for_saving)
    parts: dict[Entity, list[Entity]] = {each: [] for each in references if each not in reasons}
    flaws: defaultdict[Entity, list[LeftEntity]] = defaultdict(list)
    tree = BlockTree(parts, pictures=False, hidden=True, entities_of=shown_in_draw_order)
    run = Run(tolerance)
    instances = Instances(tree)
    for span, instance in instances.each_span():
        path, placement = instances.path(instance), Placement(instances.matrices[instance])
        reference, outer = path[0].entity, inherited_along(path)[-1]
        if not instances.is_finite[instance]:
            reasons[reference] = "its position or scale is not finite"
        for entity in () if reference in reasons else tree.entities[span.start : span.stop]:
            try:
                made = place(entity, placement, outer, run)
            except (LimitError, MemoryError):
                raise
            except Exception as error:  # ezdxf answers bad content with errors of many classes
                reasons[reference] = f"{entity} cannot be moved: {error or type(error).__name__}"
                break
            if for_saving and entity.DXFTYPE == "DIMENSION" and _loses_tilt(made.entities[0]):
                reasons[reference] = "it has a tilted dimension, which ezdxf saves flat in R12"
                break
            parts[reference] += made.entities
            if made.flaws:
                flaws[reference] += (
                    LeftEntity(each, "; ".join(made.flaws)) for each in made.entities
                )
    parts = {reference: made for reference, made in parts.items() if reference not in reasons}
    return parts, ExplodeReport(
        [entity for made in parts.values() for entity in made],
        [LeftEntity(each, reasons[each]) for each in references if each in reasons],
        [flaw for reference in parts for flaw in flaws.get(reference, ())],
    )


def _loses_tilt(dimension: Entity) -> bool:
    return bool(dimension.doc.dxfversion == DXF12 and "extrusion" in attributes(dimension))


def _obstacles(references: Sequence[Entity], for_saving: bool) -> dict[Entity, str]:
    """Find the references that cannot be exploded faithfully, and refuse a huge expansion."""
    tree = BlockTree(references, hidden=True)
    inside: dict[Contents, str | None] = {}

    def of_entity(position: int) -> str | None:
        entity, fault = tree.entities[position], tree.faults.get(position)
        if fault is not None:
            return fault.reason(entity)
        if (
            for_saving
            and "tag" in attributes(entity)
            and is_hidden(entity)
            and entity.doc.dxfversion == DXF12
        ):
            return "it has an invisible attribute, and Release 12 has no invisible text"
        return None if can_place(entity) else f"it holds {entity}, which cannot be moved"

    def of_item(item: Item) -> str | None:
        if isinstance(item, range):
            return next(filter(None, map(of_entity, item)), None)
        if item.holds is Holds.PICTURE and not can_place(item.entity):
            return f"it holds {item.entity}, which cannot be moved"
        if is_clipped(item.entity):
            return f"block {item.entity.dxf.name!r} is clipped"
        return inside[item.contents]

    *blocks, top = tree.contents
    for contents in blocks:
        inside[contents] = next(filter(None, map(of_item, contents.items)), None)
    owners = [
        tree.entities[item.start] if isinstance(item, range) else item.entity for item in top.items
    ]
    reasons: dict[Entity, str] = {}
    for owner, item in zip(owners, top.items, strict=True):
        if why := of_item(item):
            reasons.setdefault(owner, why)
    top.items = [
        item for owner, item in zip(owners, top.items, strict=True) if owner not in reasons
    ]

    require_room(size_of(tree))
    return reasons


@collector_paused()
def _replace(parts: dict[Entity, list[Entity]]) -> None:
    """The parts take their reference's place in the draw order and in its groups."""
    by_owner: defaultdict[Entity, dict[Entity, list[Entity]]] = defaultdict(dict)
    for reference, made in parts.items():
        by_owner[reference.get_layout().block_record][reference] = made
    by_document: defaultdict[Drawing, list[Entity]] = defaultdict(list)
    for owner, replacements in by_owner.items():
        replace_in_order(next(iter(replacements)).get_layout(), replacements)
        by_document[owner.doc] += replacements
    for doc, references in by_document.items():
        _replace_in_groups(doc, parts)
        delete_references(doc, references)


def _replace_in_groups(doc: Drawing, parts: dict[Entity, list[Entity]]) -> None:
    for name, group in list(doc.groups):
        if any(member in parts for member in group):
            group.set_data([each for old in group for each in parts.get(old, (old,))])
            for member in group:  # ezdxf 1.3 leaves this out
                member.append_reactor_handle(group.dxf.handle)
            if not len(group):
                doc.groups.delete(name)


def _copy(entity: Entity) -> Entity:
    try:
        copy = entity.copy()
    except (DXFError, ArithmeticError, AttributeError):  # an unknown type, or a broken dimension
        return entity
    if not isinstance(copy, Insert):
        face_up(copy)
    return copy


def _warn(approximated: Sequence[LeftEntity], left: Sequence[LeftEntity]) -> None:
    notes = Counter(f"{entity.DXFTYPE} not exact, as {reason}" for entity, reason in approximated)
    notes.update(f"INSERT left whole, as {reason}" for _, reason in left)
    if notes:
        message = "; ".join(f"{count} {note}" for note, count in notes.most_common(10))
        warnings.warn(
            printable(message + "; and more" * (len(notes) > 10)), OCSWarning, stacklevel=3
        )
