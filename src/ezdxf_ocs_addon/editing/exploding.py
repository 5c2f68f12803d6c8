"""`explode` and `wcs_entities`: the entities that block references show, in the same place.

`expansion` makes them as virtual entities, without touching the drawing. `wcs_entities` yields
those, and `explode` then puts them in their references' stead.
"""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFGraphic, Insert
from ezdxf.layouts import BaseLayout
from ezdxf.lldxf.const import DXFError

from ..curves.world_curves import checked_tolerance
from ..entity.arguments import Entities, as_entities
from ..entity.frames import spec_of
from ..entity.storage.access import document_of
from ..errors import OCSWarning
from ..support.collector import collector_paused
from ..support.notes import NoteKind
from ..support.wording import printable
from .deleting import delete_references
from .draw_order import Parts, replace_in_order
from .expansion import Expansion, expand
from .flipping import LeftEntity
from .placing.table import face_up

#: How many different reasons one warning names.
_MAX_REASONS = 10

IN_NO_LAYOUT = NoteKind("it is in no layout")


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
    expansion = expand(_references(given), checked_tolerance(tolerance), for_saving=False)
    report = _report_on(expansion)
    _warn(report.approximated, report.left)
    return _parts_and_copies(given, expansion.parts)


def explode(entities: Entities, *, tolerance: float | None = None) -> ExplodeReport:
    """Replace each block reference among `entities` by what it shows, through all blocks.

    An entity keeps its type where that is exact, and faces +Z where `upright` can manage it.
    `tolerance` holds where a curve must become a polyline, as in `wcs_curves`. A reference is
    replaced wholly, or left and listed. Entities with no exact form are listed, and give one
    `OCSWarning`. A huge expansion raises `LimitError` before anything is changed.

    The parts take their reference's place in the draw order and in groups, and other pointers to
    it are cleared. A large drawing is not searched anew for each small call: a handle that you
    write into an existing record between two such calls is found only if it has a reactor.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.blocks.new("HOLE").add_circle((1, 2), 1)
    >>> _ = doc.modelspace().add_blockref("HOLE", (10, 0), {"xscale": -2})
    >>> [(made.dxftype(), made.dxf.center) for made in explode(doc.modelspace()).created]
    [('ELLIPSE', Vec3(8.0, 2.0, 0.0))]
    """
    references = _references(as_entities(entities))
    layouts = {
        reference: layout
        for reference in references
        if (layout := reference.get_layout()) is not None
    }
    expansion = expand(list(layouts), checked_tolerance(tolerance), for_saving=True)
    for reference in references:
        if reference not in layouts:
            expansion.left[reference] = IN_NO_LAYOUT()
    report = _report_on(expansion)
    _warn(report.approximated, [])  # before any change, in case warnings are errors
    _replace(expansion.parts, layouts)
    return report


def _references(entities: Iterable[DXFEntity]) -> list[Insert]:
    """Return the block references among some entities, each once."""
    # `spec_of` comes first, as it refuses what is no entity, or a deleted one.
    found = [each for each in entities if spec_of(each).block and isinstance(each, Insert)]
    return list(dict.fromkeys(found))


def _report_on(expansion: Expansion) -> ExplodeReport:
    """Put an expansion into words."""
    return ExplodeReport(
        created=[entity for made in expansion.parts.values() for entity in made],
        left=[LeftEntity(reference, str(why)) for reference, why in expansion.left.items()],
        approximated=[
            LeftEntity(entity, "; ".join(map(str, flaws)))
            for entity, flaws in expansion.flaws.items()
        ],
    )


def _warn(approximated: Sequence[LeftEntity], left: Sequence[LeftEntity]) -> None:
    """Give the caller of a public function one warning, with the commonest reasons."""
    counts = Counter(f"{entity.DXFTYPE} not exact, as {reason}" for entity, reason in approximated)
    counts.update(f"INSERT left whole, as {reason}" for _, reason in left)
    if not counts:
        return
    message = "; ".join(f"{count} {text}" for text, count in counts.most_common(_MAX_REASONS))
    if len(counts) > _MAX_REASONS:
        message += "; and more"
    warnings.warn(printable(message), OCSWarning, stacklevel=3)


def _parts_and_copies(entities: Iterable[DXFEntity], parts: Parts) -> Iterator[DXFEntity]:
    """Yield the parts of each entity that has some, and a copy of each other one."""
    for entity in entities:
        if entity in parts:
            yield from parts[entity]
        else:
            yield _upright_copy(entity)


def _upright_copy(entity: DXFEntity) -> DXFEntity:
    """Return a virtual copy that faces up if it can, or the entity itself if it has no copy."""
    try:
        copy = entity.copy()
    except (DXFError, ArithmeticError, AttributeError):  # an unknown type, or a broken dimension
        return entity
    if not isinstance(copy, Insert):
        face_up(copy)
    return copy


@collector_paused()
def _replace(parts: Parts, layouts: Mapping[Insert, BaseLayout]) -> None:
    """Give the parts their reference's place in the draw order and in its groups, and delete it."""
    by_layout: defaultdict[BaseLayout, dict[DXFEntity, Sequence[DXFGraphic]]] = defaultdict(dict)
    by_document: defaultdict[Drawing, dict[DXFEntity, Sequence[DXFGraphic]]] = defaultdict(dict)
    for reference, layout in layouts.items():
        if reference in parts:
            by_layout[layout][reference] = parts[reference]
            by_document[document_of(reference)][reference] = parts[reference]
    for layout, parts_in_layout in by_layout.items():
        replace_in_order(layout, parts_in_layout)
    for doc, parts_in_document in by_document.items():
        delete_references(doc, parts_in_document)
