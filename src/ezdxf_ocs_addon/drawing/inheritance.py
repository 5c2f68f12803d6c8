"""What an entity on layer 0, or with BYBLOCK properties, takes from its block reference."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ezdxf.lldxf import const

from ..entity.storage.access import attributes
from .expansion import Link

#: An attribute's value for BYBLOCK, and the attributes that are then taken.
_BY_BLOCK: dict[str, tuple[object, tuple[str, ...]]] = {
    "color": (const.BYBLOCK, ("color", "true_color", "color_name")),
    "linetype": ("BYBLOCK", ("linetype",)),
    "lineweight": (const.LINEWEIGHT_BYBLOCK, ("lineweight",)),
    "transparency": (const.TRANSPARENCY_BYBLOCK, ("transparency",)),
}


def inherit(values: dict[str, Any], outer: Mapping[str, Any]) -> None:
    """Change an entity's attributes to what they are inside a reference with `outer`."""
    if not outer:
        return
    if values.get("layer", "0") == "0":
        values["layer"] = outer.get("layer", "0")
    if outer.get("invisible"):
        values["invisible"] = 1
    for name, (by_block, taken) in _BY_BLOCK.items():
        if name not in values or (name == "color" and "true_color" in values):
            continue
        value = values[name]
        if (value.upper() if isinstance(value, str) else value) == by_block:
            for each in taken:
                values.pop(each, None)
            values.update((each, outer[each]) for each in taken if each in outer)


def inherited_along(links: Sequence[Link]) -> list[dict[str, Any]]:
    """Return the attributes that each link has in effect, after an empty set for the layout."""
    found: list[dict[str, Any]] = [{}]
    for link in links:
        values = dict(attributes(link.entity))
        inherit(values, found[-1])
        found.append(values)
    return found
