"""Decides which curves of a layout are cut, and refuses geometry that cannot be known.

Each entity is judged once for each time that it is shown, with the layer that it has there.
Annotation is left out, and so is whatever is invisible or on a layer that is off, frozen or not
wanted, or has a colour or linetype that is skipped. All else must give curves: a REGION or a
missing block refuses the drawing, since the copy would silently lack it. If nothing remains, the
refusal says where the geometry is.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.layouts import Layout

from ...blocks.inheritance import layer_key
from ...curves.planarity import ANNOTATION, GEOMETRY
from ...curves.scene import Scene
from ...drawing.outlines.face_edges import without_hidden_edges
from ...entity.plain_text import plain_name
from ...errors import FlattenError, OptionError
from ...support.notes import Note, NoteKind
from ..options import Options, advice_to_skip, as_names
from ..report import PlainNoteKind
from .layer_choice import LayerChoice, choose_layers, sorted_names
from .look_choice import LookChoice
from .occurrences import Occurrence, ShownEntity, occurrences_in
from .whereabouts import notes_on_other_layouts, notes_on_unused_blocks

_NO_SUCH_LAYOUT = NoteKind("it has no layout {name!r}; it has {layouts:listing}")

# A refusal for geometry that cannot be known, and its causes.
_UNKNOWN_GEOMETRY = NoteKind(
    "some of its geometry cannot be known: {causes:listing; }. Replace that by lines in a CAD "
    "program, or delete it there{or_skip}"
)
_OR_SKIP = NoteKind(". Or to leave it out, {advice}")
_UNKNOWN_TYPE = NoteKind("{count} {type} on layer {layer}")
_BROKEN_CURVES = NoteKind("{count} {type} on layer {layer}, whose numbers define no curve")
_TROUBLE_AT = NoteKind("{cause}, at the {entity}")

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

# What to check or to know of a copy that is made.
_HIDDEN_BY_LAYER = NoteKind(
    "layer {layer} is off or frozen, which hides {types:tally}; "
    "to cut that, turn the layer on and thaw it in a CAD program"
)
_CUT_DESPITE_SKIPPING = NoteKind(
    "layer {layer} is skipped, but blocks that stand on it have geometry on other layers, "
    "which is cut: {layers:listing}; to leave these blocks out whole, freeze layer {layer} in a "
    "CAD program"
)
_PARTLY_CLIPPED = PlainNoteKind(
    "clipping hides a part of some curves, such as the {entity}; the copy has what is shown"
)
_CLIPPED_GRID = NoteKind(
    "a grid of block {blocks:listing} was clipped by one boundary for the whole grid; "
    "some programs clip each cell instead. If yours does, replace the grid by single blocks there"
)
_VIEWPORTS_NOT_CUT = PlainNoteKind("what the layout's viewports show of the modelspace is not cut")

#: The viewport with this number is the sheet itself.
_SHEET_VIEWPORT = 1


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
    #: Where the copy may not have what was asked for, and what was skipped.
    notes: list[Note]


def select(doc: Drawing, options: Options, max_points: int) -> Selection:
    """Return what is cut of the layout that the options name, or else of the modelspace.

    Raises `FlattenError` if that is nothing, or if some of it cannot be known.
    """
    layout = _find_layout(doc, options.layout)
    scene = Scene(
        layout, max_points, pictures=False, hidden=True, fills=False, trim=without_hidden_edges
    )
    occurrences = list(occurrences_in(doc, scene))
    used_layers = {occurrence.shown.layer for occurrence in occurrences}
    choice = choose_layers(
        doc, used_layers, as_names(options.layers), as_names(options.skip_layers)
    )
    looks = LookChoice(list(options.skip_colors or ()), list(options.skip_linetypes or ()))

    sorting = _Sorting(scene, choice, looks)
    for occurrence in occurrences:
        sorting.add(occurrence)
    if causes := sorting.unknown_geometry():
        raise FlattenError(_UNKNOWN_GEOMETRY(causes=causes, or_skip=_safe_way_to_skip(sorting)))
    if not sorting.curves:
        raise FlattenError(_NOTHING_TO_CUT(facts=tuple(_whereabouts(doc, layout, sorting))))

    notes = list(choice.notes)
    # Only someone who asks for a layer by name would be surprised that it is off.
    notes += sorting.skipping_notes() if options.layers is None else sorting.hiding_notes()
    notes += looks.skipping_notes()
    notes += looks.unmatched_notes(sorting.shown)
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


class _Sorting:
    """Sorts occurrences into those that are cut, left out or unknown, and keeps the reasons."""

    def __init__(self, scene: Scene, choice: LayerChoice, looks: LookChoice) -> None:
        self.scene = scene
        self.looks = looks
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
        #: The layers with geometry that should be cut, and cannot be known.
        self.unknown_layers: set[str] = set()
        #: For each skipped layer, the layers that are cut of the blocks that stand on it.
        self._cut_despite_skipping = defaultdict[str, set[str]](set)
        #: The entities that stand for geometry and give no curves, by type and layer.
        self._lost = Counter[tuple[str, str]]()
        #: The first entity with each trouble on each layer. A block's name may mean nothing to
        #: a user, as that of an anonymous block does.
        self._troubles: dict[tuple[Note, str], ShownEntity] = {}

    def add(self, occurrence: Occurrence) -> None:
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
        elif not self._stands_for_block(occurrence) and self.looks.skips(occurrence.shown):
            self.left_out[dxftype] += 1
        elif occurrence.trouble is not None:
            self.unknown_layers.add(layer)
            self._troubles.setdefault((occurrence.trouble, layer), occurrence.shown)
        elif occurrence.curves:
            self._cut(occurrence)
        elif self.scene.is_lost(occurrence.number):
            self.unknown_layers.add(layer)
            self._lost[dxftype, plain_name(layer)] += 1
        else:  # it is empty, clipped away, or a face without a visible edge
            self.left_out[dxftype] += 1
            if self.scene.is_clipped[occurrence.instance]:
                self.clipped_away[dxftype] += 1

    def _stands_for_block(self, occurrence: Occurrence) -> bool:
        """Tell whether it is a reference whose block cannot be opened, and may have any colours."""
        return occurrence.number in self.scene.tree.faults

    def _cut(self, occurrence: Occurrence) -> None:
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
        for (trouble, _), shown in self._troubles.items():
            causes.append(_TROUBLE_AT(cause=trouble, entity=str(shown)))
        return tuple(causes)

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


def _safe_way_to_skip(sorting: _Sorting) -> Note | str:
    """Return advice to skip the layers of unknown geometry, or "" if that would lose more."""
    cut_keys = {layer_key(each.layer) for each in sorting.shown}
    is_safe = cut_keys and cut_keys.isdisjoint(map(layer_key, sorting.unknown_layers))
    return _OR_SKIP(advice=advice_to_skip(sorting.unknown_layers)) if is_safe else ""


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
    skipped = list(sorting.looks.skipping_notes())
    yield from skipped
    if sorting.clipped_away:
        yield _CLIPPED_AWAY(types=dict(sorting.clipped_away))
    if sorting.unwanted_layers:
        yield _ON_OTHER_LAYERS(layers=sorted_names(sorting.unwanted_layers))
    if "HATCH" in sorting.left_out or "MPOLYGON" in sorting.left_out:
        yield _IN_HATCHES()

    in_other_layouts = list(notes_on_other_layouts(doc, layout))
    yield from in_other_layouts
    has_likelier_place = in_other_layouts or sorting.unwanted_layers or sorting.hidden or skipped
    if not has_likelier_place:
        yield from notes_on_unused_blocks(doc, sorting.scene)
