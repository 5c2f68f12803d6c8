"""Lists each entity of a scene as often as it is shown, with what is in effect there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity

from ...blocks.inheritance import LayerVisibility, Surroundings, stated_attributes, walk
from ...blocks.inserts import is_hidden
from ...blocks.sizes import Sizes
from ...blocks.tree import Holds
from ...curves.planarity import ANNOTATION
from ...curves.scene import Scene
from ...drawing.caveats import too_many
from ...entity.plain_text import plain_name
from ...entity.provenance import origin_of
from ...maths.arrays import offsets_of
from ...support.notes import Note, NoteKind
from ..looks import Looks, Style

_NOT_FINITE = NoteKind("a block's position or scale is not finite")
_UNUSABLE_CLIP = NoteKind("block {name!r} is clipped {how}")

#: How often blocks may repeat entities that give nothing to cut, such as texts and XLINEs. The
#: limit on points does not count these, and each takes about a kilobyte.
_MAX_IDLE_REPEATS = 500_000


class ShownEntity(NamedTuple):
    """An entity as it is shown in one place, with what it inherits from block references there.

    Its `str` names it for a message.
    """

    entity: DXFEntity
    layer: str
    style: Style
    #: The name of the linetype in effect.
    linetype: str
    #: The block reference in the layout that shows it, if any.
    reference: DXFEntity | None

    def __str__(self) -> str:
        block = ""
        if self.reference is not None:
            block = f" in block {plain_name(self.reference.dxf.name)!r}"
        handle = self.entity.dxf.handle
        doc = self.entity.doc
        origin = None if doc is None else origin_of(doc)
        line = origin.lines.get(handle) if origin else None  # set where the handle is made up
        mark = f"handle {handle}" if line is None else f"line {line}"
        return f"{self.entity.DXFTYPE}{block} on layer {plain_name(self.layer)} ({mark})"


class Occurrence(NamedTuple):
    """A shown entity, with all that decides whether it is cut."""

    shown: ShownEntity
    #: The entity's number in the scene's tree, and the instance of the block that it is in.
    number: int
    instance: int
    #: The numbers of its curves in the scene.
    curves: range
    is_invisible: bool
    #: The layer that hides it by being off or frozen, if any.
    hiding_layer: str | None
    #: Why what a CAD program shows here cannot be known, if so.
    trouble: Note | None
    #: The layers of the block references around it.
    outer_layers: list[str]


def occurrences_in(doc: Drawing, scene: Scene) -> Iterator[Occurrence]:
    """Yield each entity as often as it is shown, in the order of the scene's curves."""
    _require_few_idle_repeats(scene)
    visibility = LayerVisibility(doc)
    looks = Looks(doc)
    numbers, instances = scene.sources
    curve_counts = Counter(zip(numbers.tolist(), instances.tolist(), strict=True))
    next_curve = 0
    for span, instance, surroundings in walk(scene.instances):
        path = surroundings.path()
        reference = path[0].entity if path else None
        outer_layers = surroundings.layers()
        outer_trouble = _trouble_around(scene, instance, surroundings)
        for number in span:
            entity = scene.tree.entities[number]
            fault = scene.tree.faults.get(number)  # of a reference whose block cannot be opened
            values = surroundings.applied_to(stated_attributes(entity))
            layer = values["layer"]
            style = looks.style(values)
            shown = ShownEntity(entity, layer, style, looks.linetype(values), reference)
            curves = range(next_curve, next_curve + curve_counts[number, instance])
            next_curve = curves.stop
            is_invisible = bool(values.get("invisible")) or is_hidden(entity)
            hiding = visibility.hiding_layer(layer, surroundings, is_reference=fault is not None)
            trouble = outer_trouble or (fault.note(entity) if fault else None)
            yield Occurrence(
                shown, number, instance, curves, is_invisible, hiding, trouble, outer_layers
            )


def _require_few_idle_repeats(scene: Scene) -> None:
    """Raise `LimitError` if blocks repeat too much that is not cut, before any is placed."""
    entities = scene.tree.entities
    is_idle = ~scene.has_outline | np.array([each.DXFTYPE in ANNOTATION for each in entities], bool)
    idle_before = offsets_of(is_idle.astype(np.intp)).tolist()
    sizes = Sizes(scene.tree, lambda span: idle_before[span.stop] - idle_before[span.start])
    repeats = sizes.total - idle_before[-1]
    if repeats > _MAX_IDLE_REPEATS:
        things = "copies of entities in blocks that are not cut, such as texts"
        raise too_many(repeats, things, f"{_MAX_IDLE_REPEATS:,}")


def _trouble_around(scene: Scene, instance: int, surroundings: Surroundings) -> Note | None:
    """Return why the references around an instance make its geometry unknown, if they do."""
    if not scene.instances.is_finite[instance]:
        return _NOT_FINITE()
    for container in surroundings.path():
        reference = container.entity
        if container.holds is Holds.BLOCK and reference in scene.unclipped:
            how = scene.unclipped[reference]
            return _UNUSABLE_CLIP(name=plain_name(reference.dxf.name), how=how)
    return None
