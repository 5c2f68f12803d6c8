"""Decides which curves of a layout are cut, and refuses geometry that cannot be known.

Each entity is judged once for each time that it is shown, with the layer that it has there.
Annotation is left out, and so is whatever is invisible or on a layer that is off, frozen or not
wanted. All else must give curves: a REGION or a missing block refuses the drawing, since the copy
would silently lack it. If nothing remains, the refusal says where the geometry is.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.layouts import Layout

from ..blocks.inheritance import LayerVisibility, Surroundings, layer_key, stated_attributes, walk
from ..blocks.inserts import is_hidden
from ..blocks.tree import BlockTree, Holds
from ..curves.planarity import ANNOTATION, GEOMETRY
from ..curves.scene import Scene
from ..drawing.outlines.face_edges import without_hidden_edges
from ..entity.plain_text import plain_name
from ..entity.provenance import origin_of
from ..errors import FlattenError, OptionError
from ..support.notes import Note, NoteKind
from ..support.wording import listing
from .layer_choice import LayerChoice, choose_layers, sorted_names

_NO_SUCH_LAYOUT = NoteKind("it has no layout {name!r}; it has {layouts:listing}")

# A refusal for geometry that cannot be known, and its causes.
_UNKNOWN_GEOMETRY = NoteKind(
    "some of its geometry cannot be known: {causes:listing; }. Replace that by lines in a CAD "
    "program, or leave it out with --skip-layers"
)
_UNKNOWN_TYPE = NoteKind("{count} {type} on layer {layer}")
_BROKEN_CURVES = NoteKind("{count} {type} on layer {layer}, whose numbers define no curve")
_TROUBLE_ON_LAYER = NoteKind("{cause}, on layer {layer}")
_NOT_FINITE = NoteKind("a block's position or scale is not finite")
_UNUSABLE_CLIP = NoteKind("block {name!r} is clipped {how}")

# A refusal for want of curves, and the facts that it lists.
_NOTHING_TO_CUT = NoteKind("{facts:listing; }")
_EMPTY_MODELSPACE = NoteKind("its modelspace has nothing to cut")
_EMPTY_LAYOUT = NoteKind("its layout {name!r} has nothing to cut")
_LEFT_OUT = NoteKind("left out: {types:tally}")
_CLIPPED_AWAY = NoteKind("clipping hides {types:tally}")
_ON_OTHER_LAYERS = NoteKind("there is geometry on layers that were left out: {layers:listing}")
_IN_HATCHES = NoteKind(
    "hatches are not cut, so have a CAD program draw their boundaries as polylines"
)
_IN_MODELSPACE = NoteKind("the modelspace has geometry, which is cut without --layout")
_IN_OTHER_LAYOUT = NoteKind("layout {name!r} has geometry: use --layout {argument}")
_IN_UNUSED_BLOCKS = NoteKind("there is geometry in blocks that are not inserted: {blocks}")

# What to check in a copy that is made.
_HIDDEN_BY_LAYER = NoteKind("layer {layer} is off or frozen, which hides {types:tally}")
_CUT_DESPITE_SKIPPING = NoteKind(
    "layer {layer} is skipped, but blocks that stand on it have geometry on other layers, "
    "which is cut: {layers:listing}"
)
_PARTLY_CLIPPED = NoteKind(
    "clipping hides a part of some curves, such as the {entity}; the copy has what is shown"
)
_CLIPPED_GRID = NoteKind(
    "a grid of block {blocks:listing} was clipped by one boundary for the whole grid; "
    "some programs clip each cell instead"
)
_VIEWPORTS_NOT_CUT = NoteKind("what the layout's viewports show of the modelspace is not cut")

#: The blocks of layouts, of dimensions' pictures and of arrowheads begin with one of these.
_SYSTEM_BLOCK_PREFIXES = ("*", "_", "$")
_MAX_BLOCKS_NAMED = 3
#: The viewport with this number is the sheet itself.
_SHEET_VIEWPORT = 1


class ShownEntity(NamedTuple):
    """An entity as it is shown in one place, with what it inherits from block references there.

    Its `str` names it for a message.
    """

    entity: DXFEntity
    layer: str
    #: Groups 62 and 420; None for one that it neither states nor inherits.
    color: int | None
    true_color: int | None
    linetype: str
    #: The block reference in the layout that shows it, if any.
    reference: DXFEntity | None

    def __str__(self) -> str:
        block = ""
        if self.reference is not None:
            block = f" in block {plain_name(self.reference.dxf.name)!r}"
        handle = self.entity.dxf.handle
        doc = self.entity.doc
        origin = None if doc is None else origin_of(doc)
        line = origin.lines.get(handle) if origin else None  # set where the handle is made up
        mark = f"handle {handle}" if line is None else f"line {line}"
        return f"{self.entity.DXFTYPE}{block} on layer {plain_name(self.layer)} ({mark})"


class Selection(NamedTuple):
    """The curves of a layout that are cut. There is at least one."""

    layout: Layout
    #: All of the layout, with its invisible entities and without the pictures of dimensions.
    scene: Scene
    #: For each curve to cut: its number in the scene, and the entity that it belongs to.
    curves: list[int]
    shown: list[ShownEntity]
    #: How many entities are not cut, by type.
    left_out: Counter[str]
    #: Where the copy may not have what was asked for.
    notes: list[Note]


class _Occurrence(NamedTuple):
    """A shown entity, with all that decides whether it is cut."""

    shown: ShownEntity
    #: The entity's number in the scene's tree, and the instance of the block that it is in.
    number: int
    instance: int
    #: The numbers of its curves in the scene.
    curves: range
    is_invisible: bool
    #: The layer that hides it by being off or frozen, if any.
    hiding_layer: str | None
    #: Why what a CAD program shows here cannot be known, if so.
    trouble: Note | None
    #: The layers of the block references around it.
    outer_layers: list[str]


def select(
    doc: Drawing,
    layout_name: str | None,
    layers: Collection[str] | None,
    skip_layers: Collection[str] | None,
    max_points: int,
) -> Selection:
    """Return what is cut of the named layout, or of the modelspace for None.

    Raises `FlattenError` if that is nothing, or if some of it cannot be known.
    """
    layout = _find_layout(doc, layout_name)
    scene = Scene(
        layout, max_points, pictures=False, hidden=True, fills=False, trim=without_hidden_edges
    )
    occurrences = list(_occurrences(doc, scene))
    used_layers = {occurrence.shown.layer for occurrence in occurrences}
    choice = choose_layers(doc, used_layers, layers, skip_layers)

    sorting = _Sorting(scene, choice)
    for occurrence in occurrences:
        sorting.add(occurrence)
    if causes := sorting.unknown_geometry():
        raise FlattenError(_UNKNOWN_GEOMETRY(causes=causes))
    if not sorting.curves:
        raise FlattenError(_NOTHING_TO_CUT(facts=tuple(_whereabouts(doc, layout, sorting))))

    notes = list(choice.notes)
    # Only someone who asks for a layer by name would be surprised that it is off.
    notes += sorting.skipping_notes() if layers is None else sorting.hiding_notes()
    notes += _clipping_notes(sorting)
    if _has_view_of_modelspace(doc, layout):
        notes.append(_VIEWPORTS_NOT_CUT())
    return Selection(layout, scene, sorting.curves, sorting.shown, sorting.left_out, notes)


def _find_layout(doc: Drawing, name: str | None) -> Layout:
    """Return the layout of this name, which is matched as a layer's is, or else the modelspace."""
    if name is None:
        return doc.modelspace()
    if not isinstance(name, str):
        raise OptionError(f"the layout must be given by its name, not as {name!r}")
    layouts = sorted(doc.layouts, key=lambda layout: layout.dxf.taborder)
    for layout in layouts:
        if layer_key(layout.name) == layer_key(name):
            return layout
    names = tuple(plain_name(layout.name) for layout in layouts)
    raise FlattenError(_NO_SUCH_LAYOUT(name=name, layouts=names))


def _occurrences(doc: Drawing, scene: Scene) -> Iterator[_Occurrence]:
    """Yield each entity as often as it is shown, in the order of the scene's curves."""
    visibility = LayerVisibility(doc)
    numbers, instances = scene.sources
    curve_counts = Counter(zip(numbers.tolist(), instances.tolist(), strict=True))
    next_curve = 0
    for span, instance, surroundings in walk(scene.instances):
        path = surroundings.path()
        reference = path[0].entity if path else None
        outer_layers = surroundings.layers()
        outer_trouble = _trouble_around(scene, instance, surroundings)
        for number in span:
            entity = scene.tree.entities[number]
            fault = scene.tree.faults.get(number)  # of a reference whose block cannot be opened
            values = surroundings.applied_to(stated_attributes(entity))
            layer = values["layer"]
            shown = ShownEntity(
                entity,
                layer,
                values.get("color"),
                values.get("true_color"),
                values.get("linetype", "BYLAYER"),
                reference,
            )
            curves = range(next_curve, next_curve + curve_counts[number, instance])
            next_curve = curves.stop
            is_invisible = bool(values.get("invisible")) or is_hidden(entity)
            hiding = visibility.hiding_layer(layer, surroundings, is_reference=fault is not None)
            trouble = outer_trouble or (fault.note(entity) if fault else None)
            yield _Occurrence(
                shown, number, instance, curves, is_invisible, hiding, trouble, outer_layers
            )


def _trouble_around(scene: Scene, instance: int, surroundings: Surroundings) -> Note | None:
    """Return why the references around an instance make its geometry unknown, if they do."""
    if not scene.instances.is_finite[instance]:
        return _NOT_FINITE()
    for container in surroundings.path():
        reference = container.entity
        if container.holds is Holds.BLOCK and reference in scene.unclipped:
            how = scene.unclipped[reference]
            return _UNUSABLE_CLIP(name=plain_name(reference.dxf.name), how=how)
    return None


class _Sorting:
    """Sorts occurrences into those that are cut, left out or unknown, and keeps the reasons."""

    def __init__(self, scene: Scene, choice: LayerChoice) -> None:
        self.scene = scene
        self._choice = choice
        #: These three are as in `Selection`.
        self.curves: list[int] = []
        self.shown: list[ShownEntity] = []
        self.left_out = Counter[str]()
        #: The layers that have geometry, and were not asked for.
        self.unwanted_layers: set[str] = set()
        #: What would be cut if a layer were not off or frozen: by that layer, and then by type.
        self.hidden = defaultdict[str, Counter[str]](Counter)
        #: What a clip hides wholly, by type.
        self.clipped_away = Counter[str]()
        #: For each skipped layer, the layers that are cut of the blocks that stand on it.
        self._cut_despite_skipping = defaultdict[str, set[str]](set)
        #: The entities that stand for geometry and give no curves, by type and layer.
        self._lost = Counter[tuple[str, str]]()
        #: Each trouble with a block reference once, in order. The values are not used.
        self._troubles: dict[Note, None] = {}

    def add(self, occurrence: _Occurrence) -> None:
        """Sort one in. The first reason that applies counts, so what is hidden is no trouble."""
        dxftype = occurrence.shown.entity.DXFTYPE
        layer = occurrence.shown.layer
        if occurrence.is_invisible or dxftype in ANNOTATION:
            self.left_out[dxftype] += 1
        elif layer not in self._choice.wanted:
            self.left_out[dxftype] += 1
            self.unwanted_layers.add(layer)
        elif occurrence.hiding_layer is not None:
            self.left_out[dxftype] += 1
            self.hidden[occurrence.hiding_layer][dxftype] += 1
        elif occurrence.trouble is not None:
            trouble = _TROUBLE_ON_LAYER(cause=occurrence.trouble, layer=plain_name(layer))
            self._troubles[trouble] = None
        elif occurrence.curves:
            self._cut(occurrence)
        elif self.scene.is_lost(occurrence.number):
            self._lost[dxftype, plain_name(layer)] += 1
        else:  # it is empty, clipped away, or a face without a visible edge
            self.left_out[dxftype] += 1
            if self.scene.is_clipped[occurrence.instance]:
                self.clipped_away[dxftype] += 1

    def _cut(self, occurrence: _Occurrence) -> None:
        self.curves += occurrence.curves
        self.shown += [occurrence.shown] * len(occurrence.curves)
        for outer_layer in occurrence.outer_layers:
            if layer_key(outer_layer) in self._choice.skipped_keys:
                self._cut_despite_skipping[outer_layer].add(occurrence.shown.layer)

    def unknown_geometry(self) -> tuple[Note, ...]:
        """Return a note for each kind of thing that should be cut, and cannot be known."""
        causes = []
        for (dxftype, layer), count in self._lost.items():
            kind = _BROKEN_CURVES if dxftype in GEOMETRY else _UNKNOWN_TYPE
            causes.append(kind(count=count, type=dxftype, layer=layer))
        return (*causes, *self._troubles)

    def hiding_notes(self) -> list[Note]:
        """Return a note for each layer that hides geometry by being off or frozen."""
        return [
            _HIDDEN_BY_LAYER(layer=plain_name(layer), types=dict(counts))
            for layer, counts in self.hidden.items()
        ]

    def skipping_notes(self) -> list[Note]:
        """Return a note for each skipped layer whose block references are still partly cut."""
        return [
            _CUT_DESPITE_SKIPPING(layer=plain_name(layer), layers=sorted_names(inner_layers))
            for layer, inner_layers in self._cut_despite_skipping.items()
        ]


def _clipping_notes(sorting: _Sorting) -> Iterator[Note]:
    """Yield notes on clips that shorten what is cut, or that programs apply differently."""
    scene = sorting.scene
    is_shortened = scene.cut_from[sorting.curves] >= 0
    if is_shortened.any():
        yield _PARTLY_CLIPPED(entity=str(sorting.shown[int(is_shortened.argmax())]))
    if scene.clipped_grids:
        yield _CLIPPED_GRID(blocks=sorted_names(scene.clipped_grids))


def _has_view_of_modelspace(doc: Drawing, layout: Layout) -> bool:
    """Tell whether a paperspace layout has a viewport that may show something."""
    if layout.is_modelspace or not len(doc.modelspace()):
        return False
    numbers = [entity.dxf.id for entity in layout if entity.DXFTYPE == "VIEWPORT"]
    return len(numbers) > 1 or any(number > _SHEET_VIEWPORT for number in numbers)


def _whereabouts(doc: Drawing, layout: Layout, sorting: _Sorting) -> Iterator[Note]:
    """Yield that a layout has nothing to cut, and then where the drawing's geometry is."""
    if layout.is_modelspace:
        yield _EMPTY_MODELSPACE()
    else:
        yield _EMPTY_LAYOUT(name=plain_name(layout.name))
    if sorting.left_out:
        yield _LEFT_OUT(types=dict(sorting.left_out))
    yield from sorting.hiding_notes()
    if sorting.clipped_away:
        yield _CLIPPED_AWAY(types=dict(sorting.clipped_away))
    if sorting.unwanted_layers:
        yield _ON_OTHER_LAYERS(layers=sorted_names(sorting.unwanted_layers))
    if "HATCH" in sorting.left_out or "MPOLYGON" in sorting.left_out:
        yield _IN_HATCHES()

    in_other_layouts = list(_other_layout_notes(doc, layout))
    yield from in_other_layouts
    has_likelier_place = in_other_layouts or sorting.unwanted_layers or sorting.hidden
    if not has_likelier_place and (unused := _unused_blocks(doc, sorting.scene)):
        yield _IN_UNUSED_BLOCKS(blocks=listing(list(map(repr, unused)), most=_MAX_BLOCKS_NAMED))


def _other_layout_notes(doc: Drawing, chosen: Layout) -> Iterator[Note]:
    """Yield how to cut each other layout that has geometry."""
    for layout in doc.layouts:
        if layout.layout_key == chosen.layout_key:
            continue
        entities = BlockTree(layout, pictures=False).entities
        if not any(entity.DXFTYPE in GEOMETRY for entity in entities):
            continue
        if layout.is_modelspace:
            yield _IN_MODELSPACE()
        else:
            name = plain_name(layout.name)
            yield _IN_OTHER_LAYOUT(name=name, argument=name if name.isalnum() else f'"{name}"')


def _unused_blocks(doc: Drawing, scene: Scene) -> list[str]:
    """Return the names of the user's blocks that have geometry, and are not in the scene."""
    return [
        plain_name(block.name)
        for block in doc.blocks
        if not block.name.startswith(_SYSTEM_BLOCK_PREFIXES)
        and block not in scene.tree.blocks
        and any(entity.DXFTYPE in GEOMETRY for entity in block)
    ]
