"""Decides which curves of the modelspace are cut, and refuses geometry that cannot be known."""

from __future__ import annotations

from collections import Counter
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
from ..support.wording import tally

_LISTED = 10
_NOT_FINITE = "a block's position or scale is not finite"


class Cut(NamedTuple):
    """An entity, once for each time that it is shown."""

    entity: Entity
    layer: str
    #: Those of `color` and `true_color` that it has in effect.
    colour: dict[str, int]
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
    annotation: Counter[str] = field(default_factory=Counter)
    hidden: Counter[str] = field(default_factory=Counter)
    other_layers: Counter[str] = field(default_factory=Counter)

    @property
    def left_out(self) -> Counter[str]:
        return self.annotation + self.hidden + self.other_layers


class _Shown(NamedTuple):
    leaf: int
    cut: Cut
    is_hidden: bool
    #: Why what is shown here is not what is stored.
    trouble: str | None


def select(doc: Drawing, scene: Scene, layers: Collection[str] | None) -> Selection:
    """`scene` holds the modelspace with its invisible entities, and without pictures."""
    wanted = None if layers is None else {name.casefold() for name in layers}
    known = {layer.dxf.name.casefold() for layer in doc.layers}
    selection, unknowable = Selection(), Counter[str]()
    unreadable: dict[str, None] = {}
    firsts, curve = scene.firsts.tolist(), 0
    for leaf, cut, is_invisible, trouble in _all_shown(doc, scene):
        dxftype, count = cut.entity.DXFTYPE, firsts[leaf + 1] - firsts[leaf]
        known.add(cut.layer.casefold())
        if wanted is not None and cut.layer.casefold() not in wanted:
            selection.other_layers[dxftype] += 1
        elif is_invisible:
            selection.hidden[dxftype] += 1
        elif dxftype in ANNOTATION:
            selection.annotation[dxftype] += 1
        elif trouble or (not count and scene.is_lost(leaf)):
            broken = ", whose numbers define no curve" if dxftype in GEOMETRY else ""
            if trouble:
                unreadable[f"{trouble}, on layer {cut.layer}"] = None
            else:
                unknowable[f"{dxftype} on layer {cut.layer}{broken}"] += 1
        else:
            selection.curves += range(curve, curve + count)
            selection.cuts += [cut] * count
        curve += count * (trouble != _NOT_FINITE)
    for name in layers or ():
        if name.casefold() not in known:
            raise FlattenError(f"it has no layer {name!r}")
    if causes := [*(f"{count} {name}" for name, count in unknowable.items()), *unreadable]:
        more = f"; and {len(causes) - _LISTED:,} more" if len(causes) > _LISTED else ""
        raise FlattenError(
            f"some of its geometry cannot be known: {'; '.join(causes[:_LISTED])}{more}. Replace "
            "that by lines in a CAD program, or leave it out by naming the layers to cut (--layers)"
        )
    if not selection.curves:
        left_out = f"; left out: {tally(selection.left_out)}" if selection.left_out else ""
        raise FlattenError(f"its modelspace has nothing to cut{left_out}")
    return selection


def _all_shown(doc: Drawing, scene: Scene) -> Iterator[_Shown]:
    frozen = {layer.dxf.name.casefold() for layer in doc.layers if layer.is_frozen()}
    dark = frozen | {layer.dxf.name.casefold() for layer in doc.layers if layer.is_off()}
    expansion = scene.expansion
    for first, last, _, way, is_finite in zip(*scene.placed, strict=True):
        links = expansion.links_on(way)
        *_, outer = around = inherited_along(links)
        # Freezing a reference's layer hides all of it; turning it off, only what takes that layer.
        is_frozen = any(values.get("layer", "0").casefold() in frozen for values in around[1:])
        clipped = (
            f"block {link.entity.dxf.name!r} is clipped"
            for link in links
            if is_clipped(link.entity)
        )
        trouble = next(clipped, None) if is_finite else _NOT_FINITE
        for leaf in range(first, last):
            entity, fault = expansion.leaves[leaf], expansion.faults.get(leaf)
            values = {**attributes(entity), "layer": layer_of(entity)}
            inherit(values, outer)
            cut = Cut(
                entity, values["layer"], colour_of(values), links[0].entity if links else None
            )
            is_dark = cut.layer.casefold() in (frozen if fault else dark)
            is_invisible = (
                is_frozen or is_dark or bool(values.get("invisible")) or is_hidden(entity)
            )
            yield _Shown(
                leaf, cut, is_invisible, trouble or (fault.reason(entity) if fault else None)
            )


def colour_of(values: Mapping[str, Any]) -> dict[str, int]:
    return {name: values[name] for name in ("color", "true_color") if name in values}
