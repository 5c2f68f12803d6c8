"""What an entity on layer 0, or with BYBLOCK properties, takes from its block reference."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities.layer import AcCmTransparency
from ezdxf.lldxf import const

from ..entity.storage.access import attributes
from .tree import Container


class _Property(NamedTuple):
    by_block: object
    by_layer: object
    #: The attributes that state it.
    names: tuple[str, ...]


_PROPERTIES = {
    "color": _Property(const.BYBLOCK, const.BYLAYER, ("color", "true_color", "color_name")),
    "linetype": _Property("BYBLOCK", "BYLAYER", ("linetype",)),
    "lineweight": _Property(const.LINEWEIGHT_BYBLOCK, const.LINEWEIGHT_BYLAYER, ("lineweight",)),
    "transparency": _Property(const.TRANSPARENCY_BYBLOCK, None, ("transparency",)),
}


def inherit(values: dict[str, Any], outer: Mapping[str, Any], doc: Drawing | None) -> None:
    """Change an entity's attributes to what they are inside a reference with `outer`."""
    if not outer:
        return
    layer = outer.get("layer", "0")
    if values.get("layer", "0") == "0":
        values["layer"] = layer
    if outer.get("invisible"):
        values["invisible"] = 1
    for name, (by_block, by_layer, names) in _PROPERTIES.items():
        if name not in values or not _says(values, name, by_block):
            continue
        # On another layer, the reference's BYLAYER would come to mean that one.
        is_resolved = _says(outer, name, by_layer) and values["layer"].lower() != layer.lower()
        source = looks_of_layer(doc, layer) if is_resolved else outer
        for each in names:
            values.pop(each, None)
        values.update((each, source[each]) for each in names if each in source)


def inherited_along(path: Sequence[Container]) -> list[dict[str, Any]]:
    """Return the attributes that each container has in effect, after none for the layout."""
    found: list[dict[str, Any]] = [{}]
    for container in path:
        values = dict(attributes(container.entity))
        inherit(values, found[-1], container.entity.doc)
        found.append(values)
    return found


def looks_of_layer(doc: Drawing | None, name: str) -> dict[str, Any]:
    """Return what BYLAYER means there, as an entity's attributes."""
    looks = {"color": 7, "linetype": "Continuous", "lineweight": const.LINEWEIGHT_DEFAULT}
    if doc is not None and name in doc.layers:
        layer = doc.layers.get(name)
        stated = attributes(layer)
        looks.update((each, stated[each]) for each in (*looks, "true_color") if each in stated)
        looks["color"] = layer.color  # which is stored negative while the layer is off
        if layer.has_xdata(AcCmTransparency):
            tags = layer.get_xdata(AcCmTransparency).find_all(1071)
            looks.update(("transparency", tag.value) for tag in tags)
    return looks


def _says(values: Mapping[str, Any], name: str, meaning: object) -> bool:
    """An unwritten property is BYLAYER. A true colour stands against any index."""
    if name == "color" and "true_color" in values:
        return False
    value = values.get(name, _PROPERTIES[name].by_layer)
    return bool((value.upper() if isinstance(value, str) else value) == meaning)
