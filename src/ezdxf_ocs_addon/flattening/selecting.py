"""Decides which curves of a layout are cut, and refuses geometry that cannot be known."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.layouts import Layout

from ..blocks.inheritance import inherit, inherited_along
from ..blocks.inserts import is_hidden
from ..blocks.tree import BlockTree, Holds
from ..curves.planarity import ANNOTATION, GEOMETRY
from ..curves.scene import Scene
from ..drawing.outlines.face_edges import without_hidden_edges
from ..drawing.spaces import layer_of
from ..entity.plain_text import plain_name, unescaped
from ..entity.provenance import origin_of
from ..entity.storage.access import Entity, attributes
from ..errors import FlattenError, OptionError
from ..support.wording import listing, tally

_COLOURS = ("color", "true_color")
_NOT_FINITE = "a block's position or scale is not finite"


class ShownEntity(NamedTuple):
    """An entity, once for each time that it is shown."""

    entity: Entity
    layer: str
    #: Those of `color` and `true_color` that it has in effect.
    colour: dict[str, int]
    linetype: str
    #: The reference in the modelspace that shows it, if any.
    reference: Entity | None

    def __str__(self) -> str:
        inside = f" in block {plain_name(self.reference.dxf.name)!r}" if self.reference else ""
        handle, origin = self.entity.dxf.handle, origin_of(self.entity.doc)
        line = origin.lines.get(handle) if origin else None  # set where the handle is made up
        mark = f"handle {handle}" if line is None else f"line {line}"
        return f"{self.entity.DXFTYPE}{inside} on layer {plain_name(self.layer)} ({mark})"


@dataclass
class Selection:
    layout: Layout
    #: All of the layout, with its invisible entities and without pictures.
    scene: Scene
    #: Numbers of the scene's curves, and what each belongs to.
    curves: list[int] = field(default_factory=list)
    cuts: list[ShownEntity] = field(default_factory=list)
    #: By type.
    left_out: Counter[str] = field(default_factory=Counter)
    #: What would be cut if a layer were not off or frozen: by that layer, then by type.
    switched_off: defaultdict[str, Counter[str]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    #: What a clip hides wholly, by type.
    clipped_away: Counter[str] = field(default_factory=Counter)
    #: Where the copy may not have what was asked for, a sentence each.
    doubts: list[str] = field(default_factory=list)

    def switched_off_notes(self) -> list[str]:
        return [
            f"layer {plain_name(layer)} is off or frozen, which hides {tally(counts)}"
            for layer, counts in self.switched_off.items()
        ]


class _Shown(NamedTuple):
    number: int
    instance: int
    cut: ShownEntity
    is_hidden: bool
    #: The layer that hides it by being off or frozen.
    hiding_layer: str | None
    #: Why what is shown here is not what is stored.
    trouble: str | None
    #: Those of the block references that show it.
    outer_layers: list[str]


def select(
    doc: Drawing,
    layout_name: str | None,
    layers: Collection[str] | None,
    skip_layers: Collection[str] | None,
    max_points: int,
) -> Selection:
    layout = _layout(doc, layout_name)
    scene = Scene(
        layout, max_points, pictures=False, hidden=True, fills=False, trim=without_hidden_edges
    )
    selection, shown = Selection(layout, scene), list(_all_shown(doc, scene))
    used = {each.cut.layer for each in shown}
    wanted, skipped = _chosen_layers(selection, used, layers, skip_layers)
    unknowable, unwanted = Counter[str](), set[str]()
    unreadable: dict[str, None] = {}
    not_skipped, is_clipped = defaultdict[str, set[str]](set), scene.is_clipped
    counts, curve = Counter(zip(*(each.tolist() for each in scene.sources), strict=True)), 0
    for number, instance, cut, is_invisible, hiding_layer, trouble, outer_layers in shown:
        dxftype, count = cut.entity.DXFTYPE, counts[number, instance]
        if is_invisible or dxftype in ANNOTATION:
            selection.left_out[dxftype] += 1
        elif cut.layer not in wanted:
            selection.left_out[dxftype] += 1
            unwanted.add(cut.layer)
        elif hiding_layer is not None:
            selection.left_out[dxftype] += 1
            selection.switched_off[hiding_layer][dxftype] += 1
        elif trouble:
            unreadable[f"{trouble}, on layer {plain_name(cut.layer)}"] = None
        elif count:
            selection.curves += range(curve, curve + count)
            selection.cuts += [cut] * count
            for layer in outer_layers:
                if layer_key(layer) in skipped:
                    not_skipped[layer].add(cut.layer)
        elif scene.is_lost(number):
            broken = ", whose numbers define no curve" if dxftype in GEOMETRY else ""
            unknowable[f"{dxftype} on layer {plain_name(cut.layer)}{broken}"] += 1
        else:  # it is empty, clipped away, or a face without a visible edge
            selection.left_out[dxftype] += 1
            if is_clipped[instance]:
                selection.clipped_away[dxftype] += 1
        curve += count
    if causes := [*(f"{count} {name}" for name, count in unknowable.items()), *unreadable]:
        raise FlattenError(
            f"some of its geometry cannot be known: {listing(causes, '; ')}. Replace "
            "that by lines in a CAD program, or leave it out with --skip-layers"
        )
    if not selection.curves:
        place = "its modelspace" if layout.is_modelspace else f"its {_title(layout)}"
        facts = [f"{place} has nothing to cut", *_whereabouts(selection, unwanted)]
        raise FlattenError(listing(facts, "; "))
    if layers is not None:
        selection.doubts += selection.switched_off_notes()
    else:
        selection.doubts += (
            f"layer {plain_name(layer)} is skipped, but blocks that stand on it have geometry on "
            f"other layers, which is cut: {_names(inner)}"
            for layer, inner in not_skipped.items()
        )
    selection.doubts += _clipping_notes(selection)
    if not layout.is_modelspace and _looks_into_the_model(layout):
        selection.doubts.append("what the layout's viewports show of the modelspace is not cut")
    return selection


def _clipping_notes(selection: Selection) -> Iterator[str]:
    scene = selection.scene
    if (is_cut := scene.cut_from[selection.curves] >= 0).any():
        first = selection.cuts[int(is_cut.argmax())]
        yield (
            f"clipping hides a part of some curves, such as the {first}; the copy has what is shown"
        )
    if scene.clipped_grids:
        yield (
            f"a grid of block {_names(set(scene.clipped_grids))} was clipped by one boundary for "
            "the whole grid; some programs clip each cell instead"
        )


def _layout(doc: Drawing, name: str | None) -> Layout:
    if name is None:
        return doc.modelspace()
    if not isinstance(name, str):
        raise OptionError(f"the layout must be given by its name, not as {name!r}")
    layouts = sorted(doc.layouts, key=lambda layout: layout.dxf.taborder)
    for layout in layouts:
        if layer_key(layout.name) == layer_key(name):
            return layout
    names = [plain_name(layout.name) for layout in layouts]
    raise FlattenError(f"it has no layout {name!r}; it has {listing(names)}")


def _chosen_layers(
    selection: Selection,
    used: set[str],
    layers: Collection[str] | None,
    skip_layers: Collection[str] | None,
) -> tuple[set[str], set[str]]:
    """Return the names of the layers to cut, and the keys of those to skip.

    One list of layers to skip may serve a whole folder, so a missing one is only a doubt.
    """
    known = [*(layer.dxf.name for layer in selection.layout.doc.layers), *used]
    asked, skipped = (_named_layers(names or (), known) for names in (layers, skip_layers))
    in_use = f"; its entities are on {_names(used)}" if used else ""
    if asked.unknown:
        raise FlattenError(f"it has no layer {asked.unknown[0]!r}{in_use}")
    if skipped.unknown:
        missing = listing(list(map(repr, skipped.unknown)), " or ")
        selection.doubts.append(f"the drawing has no layer {missing} to skip{in_use}")
    selection.doubts += (
        f"{plain_name(name)!r} was taken as the name of one layer; if several were meant, "
        r"write each comma that is part of a name as \,"
        for name in (*asked.ambiguous, *skipped.ambiguous)
    )
    kept = {layer for layer in used if layer_key(layer) not in skipped.keys}
    if layers is not None:
        kept = {layer for layer in kept if layer_key(layer) in asked.keys}
    return kept, skipped.keys


@lru_cache(maxsize=4096)
def layer_key(name: str) -> str:
    """Equal for all spellings of one layer. `casefold` would make one layer of Maße and Masse."""
    return unescaped(name).lower()


class _Named(NamedTuple):
    keys: set[str]
    #: The names that no layer has.
    unknown: list[str]
    #: The layers with a comma that were put together from names which could mean others too.
    ambiguous: list[str]


def _named_layers(names: Collection[str], layers: Iterable[str]) -> _Named:
    """A command line is split at commas before any drawing is read, so names can be pieces.

    They are put together again only where some piece is not itself a layer.
    """
    known = {layer_key(layer): layer for layer in layers}
    asked = {layer_key(name): name for name in names}
    pieces = {key: {piece.strip() for piece in key.split(",")} for key in known if "," in key}
    whole = [key for key, own in pieces.items() if own <= asked.keys() and not own <= known.keys()]
    uses = Counter(piece for key in whole for piece in pieces[key])
    return _Named(
        {*whole, *(asked.keys() - uses.keys())},
        [name for key, name in asked.items() if key not in known and key not in uses],
        [known[key] for key in whole if any(uses[p] > 1 or p in known for p in pieces[key])],
    )


def _whereabouts(selection: Selection, unwanted: set[str]) -> Iterator[str]:
    """Say where the geometry is, when none is to be cut."""
    doc = selection.layout.doc
    if selection.left_out:
        yield f"left out: {tally(selection.left_out)}"
    yield from selection.switched_off_notes()
    if selection.clipped_away:
        yield f"clipping hides {tally(selection.clipped_away)}"
    if unwanted:
        yield f"there is geometry on layers that were left out: {_names(unwanted)}"
    if not selection.left_out.keys().isdisjoint(("HATCH", "MPOLYGON")):
        yield "hatches are not cut, so have a CAD program draw their boundaries as polylines"
    others = [
        layout
        for layout in doc.layouts
        if layout.layout_key != selection.layout.layout_key and _has_geometry(layout)
    ]
    for layout in others:
        if layout.is_modelspace:
            yield "the modelspace has geometry, which is cut without --layout"
        else:
            yield f"{_title(layout)} has geometry: use --layout {_quoted(plain_name(layout.name))}"
    if not (others or unwanted or selection.switched_off):
        unused = [
            repr(plain_name(block.name))
            for block in doc.blocks
            if not block.name.startswith(("*", "_", "$"))  # a layout, picture or arrowhead
            and block not in selection.scene.tree.blocks
            and any(entity.DXFTYPE in GEOMETRY for entity in block)
        ]
        if unused:
            yield f"there is geometry in blocks that are not inserted: {listing(unused, most=3)}"


def _has_geometry(layout: Layout) -> bool:
    return any(each.DXFTYPE in GEOMETRY for each in BlockTree(layout, pictures=False).entities)


def _looks_into_the_model(layout: Layout) -> bool:
    """One viewport, with the number 1, is the sheet itself."""
    numbers = [each.dxf.id for each in layout if each.DXFTYPE == "VIEWPORT"]
    return (len(numbers) > 1 or max(numbers, default=0) > 1) and len(layout.doc.modelspace()) > 0


def _title(layout: Layout) -> str:
    return f"layout {plain_name(layout.name)!r}"


def _quoted(name: str) -> str:
    return name if name.isalnum() else f'"{name}"'


def _names(layers: set[str]) -> str:
    return listing(sorted(map(plain_name, layers)))


def _all_shown(doc: Drawing, scene: Scene) -> Iterator[_Shown]:
    frozen = {layer_key(layer.dxf.name) for layer in doc.layers if layer.is_frozen()}
    off = frozen | {layer_key(layer.dxf.name) for layer in doc.layers if layer.is_off()}
    tree, instances = scene.tree, scene.instances
    for span, instance in instances.each_span():
        path = instances.path(instance)
        *_, outer = around = inherited_along(path)
        # Freezing a reference's layer hides all of it; turning it off, only what takes that layer.
        outer_layers = [values.get("layer", "0") for values in around[1:]]
        frozen_layer = next((name for name in outer_layers if layer_key(name) in frozen), None)
        clipped = (
            f"block {plain_name(each.entity.dxf.name)!r} is clipped {scene.unclipped[each.entity]}"
            for each in path
            if each.holds is Holds.BLOCK and each.entity in scene.unclipped
        )
        trouble = next(clipped, None) if instances.is_finite[instance] else _NOT_FINITE
        for number in span:
            entity, fault = tree.entities[number], tree.faults.get(number)
            values = {**attributes(entity), "layer": layer_of(entity)}
            inherit(values, outer, doc)
            layer, linetype = values["layer"], values.get("linetype", "BYLAYER")
            colour = {name: values[name] for name in _COLOURS if name in values}
            yield _Shown(
                number,
                instance,
                ShownEntity(entity, layer, colour, linetype, path[0].entity if path else None),
                bool(values.get("invisible")) or is_hidden(entity),
                layer if layer_key(layer) in (frozen if fault else off) else frozen_layer,
                trouble or (fault.reason(entity) if fault else None),
                outer_layers,
            )
