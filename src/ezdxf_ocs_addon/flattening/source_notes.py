"""The lines to check that concern the source: what it may not mean as it is cut."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import LWPolyline, Polyline

from ..auditing.auditor import audit
from ..auditing.rules import by_rule
from ..blocks.inheritance import looks_of_layer
from ..curves.planarity import is_one_line
from ..curves.scene import Scene
from ..entity import provenance
from ..entity.plain_text import plain_name
from ..entity.storage.access import attributes
from ..entity.storage.polylines import widths_of
from ..maths.arrays import Floats
from ..maths.curves.paths import Paths
from ..support.wording import counted, listing, number
from .selecting import ShownEntity
from .spikes import spike_of

#: The audit's rules under which other programs may read the source's geometry otherwise.
_AMBIGUITIES = (
    *("invalid-extrusion", "axis-threshold", "off-plane", "zero-scale"),
    *(provenance.CONFLICT, provenance.IGNORED, provenance.REPAIRED),
)
#: A repair of a table's entry is reported by the entry's type. These have no say in what is cut.
_OTHER_TABLES = ("STYLE ", "DIMSTYLE ", "APPID ", "VIEW ", "UCS ")


def projection_notes(
    world: Paths, axes: Floats, cuts: Sequence[ShownEntity], tolerance: float
) -> Iterator[str]:
    lines = world.sampled(world.even_steps(4)).transformed(axes.T)
    heights, firsts = lines.points[:, 2], lines.offsets[:-1]
    depths = np.maximum.reduceat(heights, firsts) - np.minimum.reduceat(heights, firsts)
    if is_one_line(lines.points * (1, 1, 0), tolerance):
        yield "the whole part is seen edge on, and has become a line"
    elif count := int((depths > 2 * tolerance).sum()):
        yield (
            f"projecting has shortened or distorted {counted(count, 'curve')}, "
            f"most of all the {cuts[int(depths.argmax())]}"
        )


def curve_notes(flat: Paths, cuts: Sequence[ShownEntity]) -> Iterator[str]:
    is_point = np.array([cut.entity.DXFTYPE == "POINT" for cut in cuts])
    if len(dots := np.flatnonzero((flat.sizes() == 0) & ~is_point)):
        x, y, _ = map(number, flat.starts[dots[0]].tolist())
        count, place = counted(len(dots), "curve"), f"the {cuts[dots[0]]} at ({x}, {y})"
        if len(dots) == 1:
            yield f"{count} in the copy has no length: {place}"
        else:
            yield f"{count} in the copy have no length, such as {place}"
    polylines = {cut.entity for cut in cuts if isinstance(cut.entity, LWPolyline | Polyline)}
    if wide := sum(bool(widths_of(polyline).any()) for polyline in polylines):
        yield f"the copy has the centre line of {counted(wide, 'polyline')} with a width"


def spike_notes(cuts: Sequence[ShownEntity]) -> Iterator[str]:
    splines = {cut.entity: cut for cut in cuts if cut.entity.DXFTYPE == "SPLINE"}
    if spikes := [(cut, spike) for spline, cut in splines.items() if (spike := spike_of(spline))]:
        cut, spike = spikes[0]
        others = f", as may {len(spikes) - 1:,} more" if spikes[1:] else ""
        yield (
            f"the {cut} may have a spike{others}: {100 * spike.of_range:.2g}% of its parameter "
            f"range draws {spike.of_length:.0%} of its length, and CAD programs may not show that"
        )


def layer_notes(doc: Drawing, cuts: Sequence[ShownEntity]) -> Iterator[str]:
    """Name what is cut though it may be only a guide."""
    dashed, unplotted = Counter[str](), Counter[str]()
    styles = Counter((cut.layer, cut.linetype) for cut in cuts)
    for (layer, linetype), count in styles.items():
        if linetype.upper() == "BYLAYER":
            linetype = looks_of_layer(doc, layer)["linetype"]
        if linetype in doc.linetypes and _has_gaps(doc, linetype):
            dashed[layer] += count
        if not _is_plotted(doc, layer):
            unplotted[layer] += count
    if dashed:
        yield f"dashed lines (centre or bend lines?) are solid in the copy: {_by_layer(dashed)}"
    if unplotted:
        yield f"the copy has what is not plotted: {_by_layer(unplotted)}"


def audit_notes(doc: Drawing, scene: Scene, cuts: Sequence[ShownEntity]) -> Iterator[str]:
    handles = {None, *(attributes(cut.entity).get("handle") for cut in cuts)}
    handles.update(attributes(each.entity).get("handle") for each in scene.instances.containers)
    findings = (f for f in audit(doc).findings if f.rule in _AMBIGUITIES and f.handle in handles)
    for _, (first, *others) in by_rule(
        f for f in findings if not f.message.startswith(_OTHER_TABLES)
    ):
        yield f"{first}" + (f" (and {len(others):,} more; the audit lists them)" if others else "")


def _has_gaps(doc: Drawing, linetype: str) -> bool:
    return any(
        dash.value < 0 for dash in doc.linetypes.get(linetype).pattern_tags.tags.find_all(49)
    )


def _is_plotted(doc: Drawing, layer: str) -> bool:
    is_switched_off = layer in doc.layers and not doc.layers.get(layer).dxf.plot
    return not is_switched_off and layer.upper() != "DEFPOINTS"


def _by_layer(counts: Counter[str]) -> str:
    return listing(
        [f"{count:,} on layer {plain_name(layer)}" for layer, count in counts.most_common()]
    )
