"""The modelspace from above: where entities lie, and where ignoring the OCS would put them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing

from ..drawing.outlines.table import Naive
from ..drawing.scene import Scene
from ..entity.frames import spec_of
from ..entity.specs import Effect, Kind
from ..entity.storage.access import Entity, attributes
from ..maths.axes import Floats
from ..maths.paths import Paths
from ..maths.planes import Orientation
from ..maths.ragged import Flags

#: Points for each layer of a plan. Browsers slow down beyond it.
MAX_POINTS = 1_200_000
#: How far a chord may be from its curve, as a share of the drawing's size.
_TOLERANCE = 1 / 4000


class Sketch(NamedTuple):
    """Three layers of lines. In each, a row of NaN lifts the pen."""

    context: Floats
    actual: Floats
    naive: Floats


@dataclass(frozen=True)
class Plan:
    sketch: Sketch
    is_partial: bool


def draw_plan(doc: Drawing, affected: Collection[str | None]) -> Plan:
    """`affected` holds the handles of the entities to highlight."""

    def is_affected(entity: Entity) -> bool:
        handle = attributes(entity).get("handle")
        return handle is not None and handle in affected

    def is_misplaced(entity: Entity) -> bool:
        spec = spec_of(entity)
        moves = is_affected(entity) and spec.effect is Effect.PLACE and spec.kind is not Kind.MIXED
        return moves and spec.plane(entity).orientation is not Orientation.ALIGNED

    scene, is_partial = _scene(doc, None)
    paths, marked = scene.exact(), _shown_through(scene, is_affected)
    size = float(np.ptp(paths.bounds(), axis=0).max()) if len(paths) else 0.0
    layers = [paths.take(np.flatnonzero(rows)) for rows in (~marked, marked, marked[:0])]
    if _shown_through(scene, is_misplaced).any():
        naive = _scene(doc, is_misplaced)[0]
        layers[2] = naive.exact().take(np.flatnonzero(_shown_through(naive, is_misplaced)))
    strokes, cut = zip(*(_strokes(layer, size * _TOLERANCE) for layer in layers), strict=True)
    return Plan(Sketch(*strokes), is_partial or any(cut))


def _scene(doc: Drawing, naive: Naive) -> tuple[Scene, bool]:
    scene = Scene(doc.modelspace(), MAX_POINTS, naive=naive)
    return scene, scene.leave_out_excess()


def _shown_through(scene: Scene, test: Callable[[Entity], bool]) -> Flags:
    """Tell for each curve whether its entity, or one that leads to it, passes `test`."""
    leaves = np.array(list(map(test, scene.expansion.leaves)), bool)
    ways = scene.expansion.ways_through(lambda link: test(link.entity))
    return np.asarray(leaves[scene.sources.leaves] | ways[scene.sources.ways])


def _strokes(paths: Paths, tolerance: float) -> tuple[Floats, bool]:
    """Also tell whether any had to be left out."""
    steps = paths.steps(tolerance)
    room = np.searchsorted(np.cumsum(steps)[paths.offsets[1:] - 1], MAX_POINTS, side="right")
    lines = paths.take(np.arange(room)).sampled(steps[: paths.offsets[room]])
    return np.insert(lines.points, lines.offsets[1:], np.nan, axis=0), bool(room < len(paths))
