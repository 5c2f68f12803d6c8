"""Where each curve came from, in a user's terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from ezdxf.colors import RGB, int2rgb
from ezdxf.entities import DXFTagStorage, MText, Text
from ezdxf.lldxf import const

from ..blocks.inheritance import inherit, looks_of_layer
from ..blocks.tree import Container, Holds
from ..drawing.spaces import layer_of
from ..dxf.colors import on_paper
from ..entity.storage.access import Entity
from .references import ReferenceTable
from .scene import Scene

#: On deleting these, ezdxf drops more than their attributes.
_COPIED = (Text, MText, DXFTagStorage)
_COLOR_NAMES = ["color", "true_color"]


class CurveSource(NamedTuple):
    #: What draws the curve, and what a user knows it by. They differ inside a picture.
    part: Entity
    entity: Entity
    blocks: tuple[Entity, ...]
    path: list[Container]

    @property
    def depth_in_entity(self) -> int:
        """How many containers lie between `part` and the block or layout of `entity`."""
        return len(self.path) - len(self.blocks)


class CurveSources:
    """It keeps the entities' attributes, so that it still answers once they have been exploded."""

    def __init__(self, scene: Scene) -> None:
        self.instances = instances = scene.instances
        self.references = ReferenceTable(instances, scene)
        self._entities = [*instances.tree.entities, *(each.entity for each in instances.containers)]
        # One pass, since fetching the entities from memory is most of its cost.
        kept = list(chain.from_iterable(map(attrgetter("dxf", "doc", "__class__"), self._entities)))
        self._namespaces, self._docs = kept[0::3], kept[1::3]
        copied = {kind for kind in set(kept[2::3]) if issubclass(kind, _COPIED)}
        fragile = [each for each in self._entities if type(each) in copied] if copied else []
        self._twins = {each: _twin(each) for each in fragile}
        self._layers: dict[tuple[object, str], dict[str, Any]] = {}

    @cached_property
    def values(self) -> dict[Entity, dict[str, Any]]:
        return dict(zip(self._entities, map(vars, self._namespaces), strict=True))

    @cached_property
    def _doc_of(self) -> dict[Entity, Any]:
        return dict(zip(self._entities, self._docs, strict=True))

    def of(self, number: int, instance: int) -> CurveSource:
        entity, path = self.instances.tree.entities[number], self.instances.path(instance)
        references: list[Entity] = []
        for container in path:
            if container.holds is Holds.PICTURE:
                return CurveSource(entity, container.entity, tuple(references), path)
            references.append(container.entity)
        return CurveSource(entity, entity, tuple(references), path)

    def undeleted(self, entity: Entity) -> Entity:
        """Return a text in a form that can be read even if it has been deleted since."""
        return entity if entity.is_alive else self._twins.get(entity, entity)

    def layer(self, entity: Entity, path: Sequence[Container]) -> str:
        """Layer 0 takes the layer of what contains it."""
        outward = (entity, *(container.entity for container in reversed(path)))
        return next((layer for layer in map(self._own_layer, outward) if layer != "0"), "0")

    def color(self, origin: CurveSource) -> RGB:
        """Colour 7, and BYBLOCK outside any block, are black, as on paper."""
        inward = [*(container.entity for container in origin.path), origin.part]
        doc = self._doc_of[inward[0]]
        looks: dict[str, Any] = {}
        for entity in inward:
            outer, looks = looks, self._own_color(entity)
            inherit(looks, outer, doc)
        if "true_color" not in looks and looks.get("color", const.BYLAYER) == const.BYLAYER:
            if (key := (doc, looks["layer"])) not in self._layers:
                self._layers[key] = looks_of_layer(*key)
            looks = self._layers[key]
        if "true_color" in looks:
            return int2rgb(looks["true_color"])
        return on_paper(abs(looks["color"]))

    def _own_layer(self, entity: Entity) -> str:
        return layer_of(self._twins.get(entity, entity), self.values[entity])

    def _own_color(self, entity: Entity) -> dict[str, Any]:
        values = self.values[entity]
        if isinstance(entity, DXFTagStorage):  # ezdxf keeps only its raw tags
            values = self._twins[entity].graphic_properties()
        stated = {name: values[name] for name in _COLOR_NAMES if name in values}
        return {**stated, "layer": self._own_layer(entity)}


def _twin(entity: Entity) -> Entity:
    twin = object.__new__(type(entity))
    vars(twin).update(vars(entity))
    return twin
