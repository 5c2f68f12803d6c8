"""The modelspace from above: where entities lie, and where ignoring the OCS would put them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import Circle, Dimension, Ellipse, Insert
from ezdxf.layouts import BlockLayout

from ..drawing.blocks import Nesting, base_point, find_block, grid_shape, live_attribs, placements
from ..drawing.outlines import outlines
from ..entity.frames import plane_of, spec_of
from ..entity.specs import Effect
from ..entity.storage.access import Entity
from ..maths.axes import Floats
from ..maths.planes import UP, Orientation, Plane, plane_for

#: Points for each layer of a plan, and of each block in it. Browsers slow down beyond it.
MAX_POINTS = 1_200_000
#: In a drawing with more entities than this, circles are drawn as octagons.
_CROWDED = 20_000

_PEN_UP = np.full((1, 3), np.nan)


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
    sketcher = _Sketcher(affected, is_crowded=len(doc.modelspace()) > _CROWDED)
    references = (
        find_block(entity, entity.dxf.name) for entity in doc.modelspace().query("INSERT")
    )
    nesting = Nesting(block for block in references if block is not None)
    with np.errstate(all="ignore"):
        for block, content in nesting.contents.items():
            sketch = sketcher.sketch(content.entities)
            sketcher.blocks[block] = Sketch(*(layer - base_point(block) for layer in sketch))
        return Plan(sketcher.sketch(doc.modelspace()), sketcher.is_partial)


class _Layer:
    def __init__(self) -> None:
        self.room = MAX_POINTS
        self.lines: list[Floats] = [np.empty((0, 3))]

    def add(self, lines: Iterable[Floats]) -> None:
        for line in lines:
            self.room -= len(line) + 1
            if self.room >= 0:
                self.lines += (line, _PEN_UP)


class _Sketcher:
    def __init__(self, affected: Collection[str | None], is_crowded: bool) -> None:
        self._affected, self._is_crowded = affected, is_crowded
        self.blocks: dict[BlockLayout, Sketch] = {}
        self.is_partial = False

    def sketch(self, entities: Iterable[Entity]) -> Sketch:
        layers = [_Layer() for _ in Sketch._fields]
        for entity in entities:
            self._draw(entity, layers)
        self.is_partial |= any(layer.room < 0 for layer in layers)
        return Sketch(*(np.concatenate(layer.lines) for layer in layers))

    def _draw(self, entity: Entity, layers: Sequence[_Layer]) -> None:
        context, actual, naive = layers
        spec = spec_of(entity)
        plane = spec.plane(entity)
        is_affected = entity.dxf.handle in self._affected
        moves = is_affected and spec.effect is Effect.PLACE
        moves = moves and plane.orientation is not Orientation.ALIGNED
        own = actual if is_affected else context
        if isinstance(entity, Insert):
            for attrib in live_attribs(entity):
                self._draw(attrib, layers)
            block = find_block(entity, entity.dxf.name)
            if block is not None and block in self.blocks:
                inner = self.blocks[block]
                own.add(self._placed(entity, plane, inner.context, own))
                actual.add(self._placed(entity, plane, inner.actual, actual))
                for lines in (inner.naive, inner.context) if moves else (inner.naive,):
                    naive.add(self._placed(entity, plane_for(UP), lines, naive))
                return
        elif isinstance(entity, Dimension):
            context.add(_picture(entity, plane))
        step = 4 if self._is_crowded and isinstance(entity, Circle | Ellipse) else 1
        if own.room >= 0:
            own.add(line[::step] for line in outlines(entity, plane))
            if moves:
                naive.add(line[::step] for line in outlines(entity, plane_for(UP)))

    def _placed(self, insert: Entity, plane: Plane, lines: Floats, onto: _Layer) -> list[Floats]:
        columns, rows = grid_shape(insert)
        if not len(lines):
            return []
        if columns * rows * len(lines) > onto.room:
            self.is_partial = True
            return []
        placed = placements([insert], np.array([plane.normal]))
        return [(lines @ placed.linear + placed.origins[:, None]).reshape(-1, 3)]


def _picture(dimension: Entity, plane: Plane) -> list[Floats]:
    block = find_block(dimension, dimension.dxf.get("geometry"))
    offset = plane.point_to_wcs(dimension.dxf.insert).xyz
    parts = [part for part in block or () if part.DXFTYPE in ("LINE", "ARC", "SOLID")]
    return [line + offset for part in parts for line in outlines(part, plane_of(part))]
