"""Where each curve came from, in a user's terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..entity.storage.access import Entity
from .block_tree import Container, Holds
from .instances import Instances
from .spaces import layer_of


class Origin(NamedTuple):
    #: What draws the curve, and what a user knows it by. They differ inside a picture.
    part: Entity
    entity: Entity
    blocks: tuple[Entity, ...]
    path: list[Container]


class Origins:
    """It keeps the entities' attributes, so that it still answers once they have been exploded."""

    def __init__(self, instances: Instances) -> None:
        self.instances = instances
        self._entities = [*instances.tree.entities, *(each.entity for each in instances.containers)]
        self._namespaces = [each.dxf for each in self._entities]

    @cached_property
    def values(self) -> dict[Entity, dict[str, Any]]:
        return dict(zip(self._entities, map(vars, self._namespaces), strict=True))

    def of(self, number: int, instance: int) -> Origin:
        entity, path = self.instances.tree.entities[number], self.instances.path(instance)
        references: list[Entity] = []
        for container in path:
            if container.holds is Holds.PICTURE:
                return Origin(entity, container.entity, tuple(references), path)
            references.append(container.entity)
        return Origin(entity, entity, tuple(references), path)

    def layer(self, entity: Entity, path: Sequence[Container]) -> str:
        """Layer 0 takes the layer of what contains it."""
        outward = (entity, *(container.entity for container in reversed(path)))
        layers = (layer_of(each, self.values[each]) for each in outward)
        return next((layer for layer in layers if layer != "0"), "0")
