"""The notes that concern the source: what its author may not have meant to be cut so.

Each function takes the shown entity of each curve, and yields a note only if there is cause. A
note to check says what to do, and doing that ends it. Any other is a plain note.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import LWPolyline, Polyline, Spline

from ..auditing.inspecting import Observation, inspect_drawing
from ..auditing.rules import INVALID_EXTRUSION, RULES
from ..curves.planarity import is_one_line
from ..entity import provenance
from ..entity.plain_text import plain_name
from ..entity.storage.polylines import widths_of
from ..maths.arrays import Floats
from ..maths.curves.paths import Paths
from ..support.notes import Note, NoteKind
from .options import advice_to_skip, as_typed
from .report import PlainNoteKind
from .selecting import ShownEntity
from .selecting.layer_choice import sorted_names
from .selecting.selection import Selection
from .spikes import spike_of

_SEEN_EDGE_ON = NoteKind(
    "the whole part is seen edge on, and has become a line; "
    "to find its own plane, flatten this file without --project and --normal"
)
_DISTORTED = NoteKind(
    "projecting has shortened or distorted {count:counted curve}, most of all the {entity}; "
    "move what must keep its shape into the plane, in a CAD program"
)
_DOTS = NoteKind("{dots}; --join drops such curves")
_LASTING_DOTS = PlainNoteKind("{dots}")
_ONE_DOT = NoteKind("1 curve in the copy has no length: the {entity} at ({x:number}, {y:number})")
_SEVERAL_DOTS = NoteKind(
    "{count:counted curve} in the copy have no length, "
    "such as the {entity} at ({x:number}, {y:number})"
)
_WIDE_POLYLINES = PlainNoteKind(
    "the copy has the centre line of {count:counted polyline} with a width"
)
_SPIKE = NoteKind(
    "the {entity} may have a spike{others}: {percent_of_range:.2g}% of its parameter range "
    "draws {of_length:.0%} of its length, and CAD programs may not show that. Look at the copy "
    "with --preview, and redraw the spline if the spike is not meant"
)
_FURTHER_SPIKES = NoteKind(", as may {count:,} more")
_DASHED = NoteKind(
    "dashed lines (centre or bend lines?) are solid in the copy: {layers:listing}; "
    "if they are not to be cut, use {option}"
)
_ALL_DASHED = PlainNoteKind("all lines are dashed in the drawing, and solid in the copy")
_NOT_PLOTTED = NoteKind(
    "the copy has what is not plotted: {layers:listing}; if that is not to be cut, {advice}"
)
_NONE_PLOTTED = NoteKind(
    "all of the copy is from layers that are not plotted; "
    "if it is the part, move it to a plotted layer in a CAD program"
)
_COUNT_ON_LAYER = NoteKind("{count:,} on layer {layer}")
_SEVERAL_FINDINGS = NoteKind("{cause} (and {count:,} more; the audit lists them)")
_WITH_REMEDY = NoteKind("{cause}. {remedy}")

#: The audit's rules under which other programs may read the source's geometry otherwise.
_AMBIGUITY_RULES = (
    INVALID_EXTRUSION,
    "axis-threshold",
    "off-plane",
    "zero-scale",
    provenance.CONFLICT,
    provenance.IGNORED,
    provenance.REPAIRED,
    provenance.DAMAGED,
)
#: The tables whose entries have no say in what is cut, so that repairs to them do not matter.
_IRRELEVANT_TABLES = ("STYLE", "DIMSTYLE", "APPID", "VIEW", "UCS")
#: In so many steps a curved segment is sampled, to see whether it leaves the plane.
_PROJECTION_STEPS = 4


def projection_notes(
    world: Paths, axes: Floats, shown: Sequence[ShownEntity], tolerance: float
) -> Iterator[Note]:
    """Yield a note if looking along the last of `axes` changes the shape of any curve."""
    lines = world.sampled(world.even_steps(_PROJECTION_STEPS)).transformed(axes.T)
    if is_one_line(lines.points * (1, 1, 0), tolerance) and not is_one_line(
        lines.points, tolerance
    ):
        yield _SEEN_EDGE_ON()
        return
    heights = lines.points[:, 2]
    highest = np.maximum.reduceat(heights, lines.first_nodes)
    lowest = np.minimum.reduceat(heights, lines.first_nodes)
    depths = highest - lowest
    is_distorted = depths > 2 * tolerance  # a flat curve may be off to either side
    if is_distorted.any():
        yield _DISTORTED(count=int(is_distorted.sum()), entity=str(shown[int(depths.argmax())]))


def dot_notes(flat: Paths, shown: Sequence[ShownEntity], is_joined: bool) -> Iterator[Note]:
    """Yield a note on the curves that have no length in the copy, though they are no POINT."""
    is_point = np.array([each.entity.DXFTYPE == "POINT" for each in shown])
    dots = np.flatnonzero((flat.sizes() == 0) & ~is_point)
    if len(dots):
        x, y, _ = flat.starts[dots[0]].tolist()
        kind = _ONE_DOT if len(dots) == 1 else _SEVERAL_DOTS
        found = kind(count=len(dots), entity=str(shown[dots[0]]), x=x, y=y)
        can_be_dropped = not is_joined and len(dots) < len(shown)
        yield _DOTS(dots=found) if can_be_dropped else _LASTING_DOTS(dots=found)


def width_notes(shown: Sequence[ShownEntity]) -> Iterator[Note]:
    """Yield a note on the polylines that have a width, as their edges may be what is meant."""
    polylines = {each.entity for each in shown if isinstance(each.entity, LWPolyline | Polyline)}
    wide = [polyline for polyline in polylines if widths_of(polyline).any()]
    if wide:
        yield _WIDE_POLYLINES(count=len(wide))


def spike_notes(shown: Sequence[ShownEntity]) -> Iterator[Note]:
    """Yield a note on the splines that shoot out where a CAD program may not show it."""
    splines = {each.entity: each for each in shown if isinstance(each.entity, Spline)}
    spiked = []
    for spline, shown_spline in splines.items():
        spike = spike_of(spline)
        if spike is not None:
            spiked.append((shown_spline, spike))
    if spiked:
        first, spike = spiked[0]
        yield _SPIKE(
            entity=str(first),
            others=_FURTHER_SPIKES(count=len(spiked) - 1) if len(spiked) > 1 else "",
            percent_of_range=100 * spike.of_range,
            of_length=spike.of_length,
        )


def dash_notes(shown: Sequence[ShownEntity], dashed_linetypes: Sequence[str]) -> Iterator[Note]:
    """Yield a note on the dashed curves, which may be only guides. The names are `Styles`'s."""
    curves = zip(shown, dashed_linetypes, strict=True)
    dashed = Counter(each.layer for each, linetype in curves if linetype)
    if dashed.total() == len(shown):  # skipping them would leave nothing
        yield _ALL_DASHED()
    elif dashed:
        names = sorted_names(set(dashed_linetypes) - {""})
        yield _DASHED(layers=_counts_on_layers(dashed), option=as_typed("--skip-linetypes", names))


def plotting_notes(doc: Drawing, shown: Sequence[ShownEntity]) -> Iterator[Note]:
    """Yield a note on the curves whose layers are not plotted, which may be only guides."""
    on_layer = Counter(each.layer for each in shown)
    not_plotted = Counter(
        {layer: on_layer[layer] for layer in on_layer if not _is_plotted(doc, layer)}
    )
    if not_plotted == on_layer:
        yield _NONE_PLOTTED()
    elif not_plotted:
        yield _NOT_PLOTTED(
            layers=_counts_on_layers(not_plotted), advice=advice_to_skip(not_plotted)
        )


def _is_plotted(doc: Drawing, layer: str) -> bool:
    """Tell whether a layer appears on paper. DEFPOINTS never does, whatever its flag says."""
    if layer.upper() == "DEFPOINTS":
        return False
    return layer not in doc.layers or bool(doc.layers.get(layer).dxf.plot)


def _counts_on_layers(counts: Counter[str]) -> tuple[Note, ...]:
    """Return "3 on layer BEND" for each layer, the largest count first."""
    return tuple(
        _COUNT_ON_LAYER(count=count, layer=plain_name(layer))
        for layer, count in counts.most_common()
    )


def audit_notes(doc: Drawing, selection: Selection) -> Iterator[Note]:
    """Yield the audit's findings by which other programs may see another part.

    They concern the file, the entities that are cut, or a block reference. Of those with one rule
    and one remedy, the first is given and the rest are counted.
    """
    entities = {each.entity for each in selection.shown}
    entities.update(container.entity for container in selection.scene.instances.containers)
    inspection = inspect_drawing(doc, rules=_AMBIGUITY_RULES, entities=entities)

    by_rule_and_remedy = {name: defaultdict[str, list[Note]](list) for name in RULES}
    for observation in filter(_may_affect_the_cut, inspection.observations):
        by_remedy = by_rule_and_remedy[observation.rule.name]
        by_remedy[observation.as_finding().remedy].append(observation.placed_note)
    for by_remedy in by_rule_and_remedy.values():
        for remedy, (first, *others) in by_remedy.items():
            found = _SEVERAL_FINDINGS(cause=first, count=len(others)) if others else first
            yield _WITH_REMEDY(cause=found, remedy=remedy)


def _may_affect_the_cut(observation: Observation) -> bool:
    """Tell whether an observation is anything but a repair that leaves the curves as they are."""
    note = observation.note
    if provenance.is_only_of_form(note) or note.cause.kind == provenance.IMAGE_NOT_LOADED:
        return False
    remark = provenance.Remark(observation.rule.name, note)
    return provenance.table_of(remark) not in _IRRELEVANT_TABLES
