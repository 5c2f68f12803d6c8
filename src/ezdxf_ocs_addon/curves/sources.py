"""Where each curve came from, in a user's terms: its entity, references, layer and colour."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeVar, cast

from ezdxf.colors import RGB, int2rgb
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFTagStorage, Insert, MText, Text
from ezdxf.lldxf import const

from ..blocks.inheritance import Inheritance, Surroundings, layer_in_effect, looks_of_layer
from ..blocks.instances import TOP
from ..blocks.tree import Holds
from ..drawing.spaces import layer_of
from ..dxf.colors import on_paper
from ..entity.plain_text import text_of
from ..entity.storage.access import shallow_copy
from .kept_attributes import KeptAttributes
from .reference_table import ReferenceTable
from .scene import Scene

_Entity = TypeVar("_Entity", bound=DXFEntity)

#: On deleting these, ezdxf drops more than their attributes: their text, or their raw tags.
_TYPES_TO_COPY = (Text, MText, DXFTagStorage)
_COLOR_ATTRIBUTES = ["color", "true_color"]


class CurveSource(NamedTuple):
    """What draws a curve, in one place where it is shown."""

    #: The entity that has the geometry, such as one LINE in the picture of a dimension.
    part: DXFEntity
    #: What a user knows it by: the entity whose picture it is in, or else `part` itself.
    entity: DXFEntity
    #: The references that lead to `entity`, outermost first.
    blocks: tuple[Insert, ...]
    #: The instance that `part` is in.
    instance: int
    #: What `part` inherits there.
    surroundings: Surroundings
    #: How many containers lie between `entity`'s block or layout and `part`: 0 outside pictures.
    depth_in_entity: int


class CurveSources:
    """Looks up the sources of a scene's curves. It still answers once they have been exploded."""

    def __init__(self, scene: Scene) -> None:
        self.instances = scene.instances
        self.references = ReferenceTable(self.instances, scene)
        containers = [container.entity for container in self.instances.containers]
        entities = [*scene.tree.entities, *containers]
        self.kept = KeptAttributes(entities)
        # Testing each class once is much quicker than `isinstance` for each entity.
        classes = {each for each in set(map(type, entities)) if issubclass(each, _TYPES_TO_COPY)}
        to_copy = [each for each in entities if type(each) in classes] if classes else []
        self._copies = {entity: shallow_copy(entity) for entity in to_copy}
        self._inheritance = Inheritance(self.instances, self._layer_and_color, self.kept.document)
        self._looks_by_layer: dict[tuple[Drawing | None, str], dict[str, Any]] = {}

    def source_of(self, number: int, instance: int) -> CurveSource:
        """Return the source for one of the tree's entities, in one of its instances."""
        part = self.instances.tree.entities[number]
        surroundings = self._inheritance.surroundings(instance)
        path = surroundings.path()
        blocks: list[Insert] = []
        for container in path:
            if container.holds is Holds.PICTURE:
                depth = len(path) - len(blocks)
                return CurveSource(
                    part, container.entity, tuple(blocks), instance, surroundings, depth
                )
            blocks.append(container.insert)
        return CurveSource(part, part, tuple(blocks), instance, surroundings, 0)

    def undeleted(self, entity: _Entity) -> _Entity:
        """Return an entity or, if it is a text that has been deleted since, a copy of it."""
        return entity if entity.is_alive else cast(_Entity, self._copies.get(entity, entity))

    def instance_of_entity(self, source: CurveSource) -> int:
        """Return the instance that `source.entity` stands in, outside of its own picture."""
        return self.instances.ancestor(source.instance, source.depth_in_entity)

    def layer_of_part(self, source: CurveSource) -> str:
        """Return the layer that `source.part` is shown on."""
        return layer_in_effect(self._own_layer(source.part), source.surroundings.layer)

    def layer_of_entity(self, source: CurveSource) -> str:
        """Return the layer that `source.entity` is shown on. Its picture may use others too."""
        surroundings = self._inheritance.surroundings(self.instance_of_entity(source))
        return layer_in_effect(self._own_layer(source.entity), surroundings.layer)

    def color(self, source: CurveSource) -> RGB:
        """Return the colour that a part is shown in.

        Colour 7, and BYBLOCK outside any block, are black, as on paper.
        """
        looks = source.surroundings.applied_to(self._layer_and_color(source.part))
        if "true_color" not in looks and looks.get("color", const.BYLAYER) == const.BYLAYER:
            looks = self._looks_of_layer(looks["layer"], source)
        if "true_color" in looks:
            return int2rgb(looks["true_color"])
        return on_paper(abs(looks["color"]))

    def text(self, source: CurveSource) -> str | None:
        """Return what a part says, or None if it is no text."""
        return text_of(self.undeleted(source.part), self.kept.attributes(source.part))

    def is_visible(self, source: CurveSource) -> bool:
        """Tell whether no layer hides a part. The layer of a picture's entity hides all of it."""
        visibility = self.references.visibility(self._document(source))
        if visibility.hides_nothing:
            return True
        around = source.surroundings
        if source.depth_in_entity and visibility.hiding_layer(self.layer_of_entity(source), around):
            return False
        return visibility.hiding_layer(self.layer_of_part(source), around) is None

    def _document(self, source: CurveSource) -> Drawing | None:
        """Return the document whose layers count. A part of a picture may be in none or another."""
        return (
            self.kept.document(source.part) if source.instance == TOP else source.surroundings.doc
        )

    def _looks_of_layer(self, layer: str, source: CurveSource) -> dict[str, Any]:
        doc = self._document(source)
        if (doc, layer) not in self._looks_by_layer:
            self._looks_by_layer[doc, layer] = looks_of_layer(doc, layer)
        return self._looks_by_layer[doc, layer]

    def _own_layer(self, entity: DXFEntity) -> str:
        return layer_of(self._copies.get(entity, entity), self.kept.attributes(entity))

    def _layer_and_color(self, entity: DXFEntity) -> dict[str, Any]:
        """Return those of an entity's own DXF attributes that a curve can inherit."""
        copy = self._copies.get(entity)
        if isinstance(copy, DXFTagStorage):  # ezdxf keeps only its raw tags
            values = copy.graphic_properties()
        else:
            values = self.kept.attributes(entity)
        stated = {name: values[name] for name in _COLOR_ATTRIBUTES if name in values}
        return {**stated, "layer": self._own_layer(entity)}
