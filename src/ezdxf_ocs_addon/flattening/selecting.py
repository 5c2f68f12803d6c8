"""Decides which curves of the modelspace are cut, and refuses geometry that cannot be known."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ezdxf.document import Drawing

from ..drawing.blocks import is_clipped, is_hidden
from ..drawing.inheritance import inherit, inherited_along
from ..drawing.planarity import ANNOTATION, GEOMETRY
from ..drawing.scene import Scene
from ..drawing.spaces import layer_of
from ..entity.provenance import origin_of
from ..entity.storage.access import Entity, attributes
from ..errors import FlattenError
from ..support.wording import listing, tally

_NOT_FINITE = "a block's position or scale is not finite"


class Cut(NamedTuple):
    """An entity, once for each time that it is shown."""

    entity: Entity
    layer: str
    #: Those of `color` and `true_color` that it has in effect.
    colour: dict[str, int]
    linetype: str
    #: The reference in the modelspace that shows it, if any.
    reference: Entity | None

    def __str__(self) -> str:
        inside = f" in block {self.reference.dxf.name!r}" if self.reference else ""
        handle, origin = self.entity.dxf.handle, origin_of(self.entity.doc)
        line = origin.lines.get(handle) if origin else None  # set where the handle is made up
        mark = f"handle {handle}" if line is None else f"line {line}"
        return f"{self.entity.DXFTYPE}{inside} on layer {self.layer} ({mark})"


@dataclass
class Selection:
    #: Numbers of the scene's curves, and what each belongs to.
    curves: list[int] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    #: By type.
    left_out: Counter[str] = field(default_factory=Counter)
    #: What would be cut if a layer were not off or frozen: by that layer, then by type.
    dark: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def darkness(self) -> list[str]:
        return [
            f"layer {layer} is off or frozen, which hides {tally(counts)}"
            for layer, counts in self.dark.items()
        ]


class _Shown(NamedTuple):
    number: int
    instance: int
    cut: Cut
    is_hidden: bool
    #: The layer that hides it by being off or frozen.
    dark_layer: str | None
    #: Why what is shown here is not what is stored.
    trouble: str | None


def select(doc: Drawing, scene: Scene, layers: Collection[str] | None) -> Selection:
    """`scene` holds the modelspace with its invisible entities, and without pictures."""
    wanted = None if layers is None else {name.casefold() for name in layers}
    used: set[str] = set()
    selection, unknowable = Selection(), Counter[str]()
    unreadable: dict[str, None] = {}
    counts, curve = Counter(zip(*(each.tolist() for each in scene.sources), strict=True)), 0
    for number, instance, cut, is_invisible, dark_layer, trouble in _all_shown(doc, scene):
        dxftype, count = cut.entity.DXFTYPE, counts[number, instance]
        used.add(cut.layer)
        is_wanted = wanted is None or cut.layer.casefold() in wanted
        if not is_wanted or is_invisible or dxftype in ANNOTATION:
            selection.left_out[dxftype] += 1
        elif dark_layer is not None:
            selection.left_out[dxftype] += 1
            selection.dark[dark_layer][dxftype] += 1
        elif trouble or (not count and scene.is_lost(number)):
            broken = ", whose numbers define no curve" if dxftype in GEOMETRY else ""
            if trouble:
                unreadable[f"{trouble}, on layer {cut.layer}"] = None
            else:
                unknowable[f"{dxftype} on layer {cut.layer}{broken}"] += 1
        else:
            selection.curves += range(curve, curve + count)
            selection.cuts += [cut] * count
        curve += count
    known = {name.casefold() for name in (*used, *(layer.dxf.name for layer in doc.layers))}
    for name in layers or ():
        if name.casefold() not in known:
            in_use = f"; its entities are on {listing(sorted(used))}" if used else ""
            raise FlattenError(f"it has no layer {name!r}{in_use}")
    if causes := [*(f"{count} {name}" for name, count in unknowable.items()), *unreadable]:
        raise FlattenError(
            f"some of its geometry cannot be known: {listing(causes, '; ')}. Replace "
            "that by lines in a CAD program, or leave it out by naming the layers to cut (--layers)"
        )
    if not selection.curves:
        left_out = [f"left out: {tally(selection.left_out)}"] if selection.left_out else []
        facts = ["its modelspace has nothing to cut", *left_out, *selection.darkness()]
        raise FlattenError(listing(facts, "; "))
    return selection


def _all_shown(doc: Drawing, scene: Scene) -> Iterator[_Shown]:
    frozen = {layer.dxf.name.casefold() for layer in doc.layers if layer.is_frozen()}
    dark = frozen | {layer.dxf.name.casefold() for layer in doc.layers if layer.is_off()}
    tree, instances = scene.tree, scene.instances
    for span, instance in instances.each_span():
        path = instances.path(instance)
        *_, outer = around = inherited_along(path)
        # Freezing a reference's layer hides all of it; turning it off, only what takes that layer.
        around_layers = (values.get("layer", "0") for values in around[1:])
        frozen_layer = next((name for name in around_layers if name.casefold() in frozen), None)
        clipped = (
            f"block {container.entity.dxf.name!r} is clipped"
            for container in path
            if is_clipped(container.entity)
        )
        trouble = next(clipped, None) if instances.is_finite[instance] else _NOT_FINITE
        for number in span:
            entity, fault = tree.entities[number], tree.faults.get(number)
            values = {**attributes(entity), "layer": layer_of(entity)}
            inherit(values, outer, doc)
            layer, linetype = values["layer"], values.get("linetype", "BYLAYER")
            yield _Shown(
                number,
                instance,
                Cut(entity, layer, colour_of(values), linetype, path[0].entity if path else None),
                bool(values.get("invisible")) or is_hidden(entity),
                layer if layer.casefold() in (frozen if fault else dark) else frozen_layer,
                trouble or (fault.reason(entity) if fault else None),
            )


def colour_of(values: Mapping[str, Any]) -> dict[str, int]:
    return {name: values[name] for name in ("color", "true_color") if name in values}
