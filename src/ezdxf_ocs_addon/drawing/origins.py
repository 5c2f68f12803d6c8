"""Where each curve came from, in a user's terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..entity.storage.access import Entity
from .expansion import Expansion, Link, Shows
from .spaces import layer_of


class Origin(NamedTuple):
    #: What draws the curve, and what a user knows it by. They differ inside a picture.
    leaf: Entity
    entity: Entity
    blocks: tuple[Entity, ...]
    links: list[Link]


class Origins:
    """It keeps the entities' attributes, so that it still answers once they have been exploded."""

    def __init__(self, expansion: Expansion) -> None:
        self.expansion = expansion
        self._entities = [*expansion.leaves, *(link.entity for link in expansion.links())]
        self._namespaces = [each.dxf for each in self._entities]

    @cached_property
    def values(self) -> dict[Entity, dict[str, Any]]:
        return dict(zip(self._entities, map(vars, self._namespaces), strict=True))

    def of(self, leaf: int, way: int) -> Origin:
        entity, links = self.expansion.leaves[leaf], self.expansion.links_on(way)
        references: list[Entity] = []
        for link in links:
            if link.shows is Shows.PICTURE:
                return Origin(entity, link.entity, tuple(references), links)
            references.append(link.entity)
        return Origin(entity, entity, tuple(references), links)

    def layer(self, entity: Entity, links: Sequence[Link]) -> str:
        """Layer 0 takes the layer of what shows it."""
        outward = (entity, *(link.entity for link in reversed(links)))
        layers = (layer_of(each, self.values[each]) for each in outward)
        return next((layer for layer in layers if layer != "0"), "0")
