"""What an entity takes from the block references around it, and which layers hide it.

An entity on layer 0 takes the layer of its reference. A colour, linetype, lineweight or
transparency that is BYBLOCK takes the reference's. A reference inside a block inherits in the
same way, so the attributes in effect are worked out from the layout inward:

>>> import ezdxf
>>> from .tree import BlockTree
>>> doc = ezdxf.new()
>>> hole = doc.blocks.new("BOLT").add_circle((0, 0), 1, {"color": const.BYBLOCK})
>>> _ = doc.blocks.new("PLATE").add_blockref("BOLT", (0, 0), {"color": 1})
>>> _ = doc.modelspace().add_blockref("PLATE", (0, 0), {"layer": "STEEL"})
>>> [(_, _, surroundings)] = walk(Instances(BlockTree(doc.modelspace())))
>>> in_effect = surroundings.applied_to(stated_attributes(hole))
>>> in_effect["layer"], in_effect["color"]
('STEEL', 1)
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.entities.layer import AcCmTransparency
from ezdxf.lldxf import const

from ..drawing.spaces import layer_of
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from .instances import TOP, Instances
from .tree import Container

#: How many instances' surroundings are remembered. There can be millions of instances, but
#: they are mostly asked for in drawing order, where only the latest are needed again.
_MAX_REMEMBERED = 4096
#: The colour of a layer that states none: white on a screen, black on paper.
_DEFAULT_LAYER_COLOR = 7
#: The group code of a layer's transparency, in its extended data.
_TRANSPARENCY_CODE = 1071


class _InheritedProperty(NamedTuple):
    """A property that can be BYBLOCK."""

    #: The value of its attribute that means BYBLOCK, and the one that means BYLAYER.
    by_block: object
    by_layer: object
    #: All the DXF attributes that state it. They are inherited together.
    names: tuple[str, ...]


_PROPERTIES = {
    "color": _InheritedProperty(
        const.BYBLOCK, const.BYLAYER, ("color", "true_color", "color_name")
    ),
    "linetype": _InheritedProperty("BYBLOCK", "BYLAYER", ("linetype",)),
    "lineweight": _InheritedProperty(
        const.LINEWEIGHT_BYBLOCK, const.LINEWEIGHT_BYLAYER, ("lineweight",)
    ),
    "transparency": _InheritedProperty(const.TRANSPARENCY_BYBLOCK, None, ("transparency",)),
}


def layer_in_effect(own_layer: str, outer_layer: str) -> str:
    """Return the layer that an entity is shown on, inside a reference shown on `outer_layer`."""
    return outer_layer if own_layer == "0" else own_layer


def inherit(values: dict[str, Any], outer: Mapping[str, Any], doc: Drawing | None) -> None:
    """Change an entity's DXF attributes, in place, to those in effect inside a reference.

    `outer` has the reference's attributes in effect. It is empty outside any reference.
    """
    if not outer:
        return
    outer_layer = outer.get("layer", "0")
    layer = values["layer"] = layer_in_effect(values.get("layer", "0"), outer_layer)
    if outer.get("invisible"):
        values["invisible"] = 1
    for name, (by_block, by_layer, names) in _PROPERTIES.items():
        if name not in values or not _property_is(values, name, by_block):
            continue
        source = outer
        if _property_is(outer, name, by_layer) and layer.lower() != outer_layer.lower():
            # Copied as it is, BYLAYER would come to mean the entity's layer, not the reference's.
            source = looks_of_layer(doc, outer_layer)
        for each in names:
            values.pop(each, None)
        values.update((each, source[each]) for each in names if each in source)


def looks_of_layer(doc: Drawing | None, name: str) -> dict[str, Any]:
    """Return what BYLAYER means on a layer, as the DXF attributes of an entity.

    A layer that the layer table lacks has the default colour, linetype and lineweight.
    """
    looks = {
        "color": _DEFAULT_LAYER_COLOR,
        "linetype": "Continuous",
        "lineweight": const.LINEWEIGHT_DEFAULT,
    }
    if doc is None or name not in doc.layers:
        return looks
    layer = doc.layers.get(name)
    stated = attributes(layer)
    for each in ("linetype", "lineweight", "true_color"):
        if each in stated:
            looks[each] = stated[each]
    looks["color"] = layer.color  # the attribute itself is negative while the layer is off
    if layer.has_xdata(AcCmTransparency):
        for tag in layer.get_xdata(AcCmTransparency).find_all(_TRANSPARENCY_CODE):
            looks["transparency"] = tag.value
    return looks


def _property_is(values: Mapping[str, Any], name: str, meaning: object) -> bool:
    """Tell whether a property has the value `meaning`, which is its BYBLOCK or its BYLAYER.

    An unwritten property is BYLAYER. A true colour overrides any colour index.
    """
    if name == "color" and "true_color" in values:
        return False
    value = values.get(name, _PROPERTIES[name].by_layer)
    if isinstance(value, str):
        value = value.upper()
    return bool(value == meaning)


def stated_attributes(entity: DXFEntity) -> dict[str, Any]:
    """Return a copy of an entity's own DXF attributes, which always includes its layer."""
    return {**attributes(entity), "layer": layer_of(entity)}


@dataclass(eq=False, repr=False, slots=True)
class Surroundings:
    """The containers around some entities, and what those entities inherit from them."""

    #: The innermost container, and what is around that. Both are None in a layout.
    container: Container | None
    outer: Surroundings | None
    #: The DXF attributes that the innermost container has in effect. Empty in a layout.
    attributes: Mapping[str, Any]
    #: The document of the outermost container, whose layers say what BYLAYER means.
    doc: Drawing | None

    @property
    def layer(self) -> str:
        """The layer that an entity on layer 0 is shown on."""
        layer: str = self.attributes.get("layer", "0")
        return layer

    def layers(self) -> list[str]:
        """Return the layer that each container is shown on, outermost first."""
        layers = []
        level = self
        while level.outer is not None:
            layers.append(level.layer)
            level = level.outer
        return layers[::-1]

    def path(self) -> list[Container]:
        """Return the containers, outermost first."""
        path = []
        level: Surroundings | None = self
        while level is not None and level.container is not None:
            path.append(level.container)
            level = level.outer
        return path[::-1]

    def applied_to(self, stated: Mapping[str, Any]) -> dict[str, Any]:
        """Return the DXF attributes in effect here for an entity that states these."""
        values = dict(stated)
        inherit(values, self.attributes, self.doc)
        return values


_IN_LAYOUT = Surroundings(container=None, outer=None, attributes={}, doc=None)


class Inheritance:
    """Gives the `Surroundings` of the entities of any instance.

    `attributes_of` and `document_of` read a container's entity. A result that must outlive its
    entities passes functions that read from what it has kept.
    """

    def __init__(
        self,
        instances: Instances,
        attributes_of: Callable[[DXFEntity], Mapping[str, Any]] = stated_attributes,
        document_of: Callable[[DXFEntity], Drawing | None] = attrgetter("doc"),
    ) -> None:
        self._instances = instances
        self._attributes_of = attributes_of
        self._document_of = document_of
        self._remembered = {TOP: _IN_LAYOUT}

    def surroundings(self, instance: int) -> Surroundings:
        """Return the surroundings of the entities directly in an instance."""
        remembered = self._remembered
        unknown = []
        while instance not in remembered:
            unknown.append(instance)
            instance = int(self._instances.parents[instance])
        found = remembered[instance]
        if len(remembered) > _MAX_REMEMBERED:
            remembered = self._remembered = {TOP: _IN_LAYOUT}
        for instance in reversed(unknown):
            found = remembered[instance] = self._enter(self._instances.container(instance), found)
        return found

    def _enter(self, container: Container, outer: Surroundings) -> Surroundings:
        """Return the surroundings inside a container that itself stands in `outer`."""
        doc = self._document_of(container.entity) if outer.container is None else outer.doc
        in_effect = outer.applied_to(self._attributes_of(container.entity))
        return Surroundings(container, outer, in_effect, doc)


def walk(instances: Instances) -> Iterator[tuple[range, int, Surroundings]]:
    """Yield each span that is shown, in drawing order, with its instance and its surroundings.

    A span is a range of numbers in `instances.tree.entities`.
    """
    inheritance = Inheritance(instances)
    for span, instance in instances.each_span():
        yield span, instance, inheritance.surroundings(instance)


@lru_cache(maxsize=4096)
def layer_key(name: str) -> str:
    """Return a key that is equal for all spellings of one layer's name.

    `casefold` would go too far: it makes one layer of Maße and Masse.
    """
    return unescaped(name).lower()


class LayerVisibility:
    """Which layers of a document are off or frozen, and so what they hide.

    Without a document there are no layers, and nothing is hidden.
    """

    def __init__(self, doc: Drawing | None) -> None:
        layers = [] if doc is None else list(doc.layers)
        self._frozen = {layer_key(layer.dxf.name) for layer in layers if layer.is_frozen()}
        off = {layer_key(layer.dxf.name) for layer in layers if layer.is_off()}
        self._off_or_frozen = off | self._frozen

    @property
    def hides_nothing(self) -> bool:
        """Whether no layer is off or frozen."""
        return not self._off_or_frozen

    def is_off_or_frozen(self, layer: str) -> bool:
        """Tell whether a layer hides what is shown on it."""
        return layer_key(layer) in self._off_or_frozen

    def hiding_layer(
        self, layer: str, surroundings: Surroundings, *, is_reference: bool = False
    ) -> str | None:
        """Return the layer that hides an entity shown on `layer`, or None if none does.

        Freezing a reference's layer hides all of its block. Turning that layer off hides only
        what is shown on it. So with `is_reference`, a layer that is merely off does not count.
        The entity's own layer is named first, and then the outermost frozen one around it.
        """
        if layer_key(layer) in (self._frozen if is_reference else self._off_or_frozen):
            return layer
        if self._frozen:
            for outer_layer in surroundings.layers():
                if layer_key(outer_layer) in self._frozen:
                    return outer_layer
        return None
