"""The modelspace in lines: where entities lie, and where ignoring the OCS would put them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import MText, Text

from ..drawing.scene import Scene
from ..entity.frames import plane_of, spec_of
from ..entity.specs import Effect, Kind
from ..entity.storage.access import Entity, attributes
from ..maths.axes import Floats, Integers
from ..maths.paths import HUGE, Paths, concatenated, polylines
from ..maths.planes import UP, Orientation, plane_for
from ..maths.ragged import Flags
from .labels import Label, label_of
from .side_plane import side_plane

#: Points for each sheet of a plan. Browsers slow down beyond it.
MAX_POINTS = 1_200_000
#: How far a chord may be from its curve, as a share of the drawing's size.
_TOLERANCE = 1 / 4000
#: Further texts are dots, and further placed blocks cannot be picked out.
_MAX_LABELS, _MAX_WAYS = 20_000, 50_000
#: A plane counts as a side if a view from above shows less than this share of its area.
_STEEP = 0.75
_MAX_SIDES = 2

Test: TypeAlias = Callable[[Entity], bool]


class Sheet(NamedTuple):
    """Lines in the world. A text's line is its box."""

    lines: Paths
    #: By the number of the line.
    labels: dict[int, Label]
    #: The lines of each entity with a finding, by its handle.
    shapes: dict[str, list[int]]


@dataclass(frozen=True)
class Plan:
    actual: Sheet
    #: The entities that ignoring the OCS moves, where it puts them.
    naive: Sheet | None
    #: For each line of `actual`, whether its entity has a finding.
    affected: Flags
    #: The normals of the planes that deserve a view of their own.
    sides: list[Floats]
    is_partial: bool


@np.errstate(all="ignore")
def draw_plan(doc: Drawing, affected: Collection[str | None]) -> Plan:
    """`affected` holds the handles of the entities to highlight."""

    def is_affected(entity: Entity) -> bool:
        handle = attributes(entity).get("handle")
        return handle is not None and handle in affected

    def is_misplaced(entity: Entity) -> bool:
        spec = spec_of(entity)
        moves = is_affected(entity) and spec.effect is Effect.PLACE and spec.kind is not Kind.MIXED
        return moves and spec.plane(entity).orientation is not Orientation.ALIGNED

    true = _Draft(doc, None)
    size = float(np.ptp(true.paths.bounds(), axis=0).max()) if len(true.paths) else 0.0
    actual = true.sheet(np.arange(len(true.paths)), size * _TOLERANCE, is_affected)
    marked, naive = true.shown_through(is_affected)[: len(actual.lines)], None
    is_partial = true.is_partial
    if true.shown_through(is_misplaced).any():
        wrong = _Draft(doc, is_misplaced)
        moved = np.flatnonzero(wrong.shown_through(is_misplaced))
        naive = wrong.sheet(moved, size * _TOLERANCE, is_misplaced)
        is_partial |= wrong.is_partial
    side = side_plane(doc)
    sides = true.steep_normals(np.flatnonzero(marked)) if side is None else [side]
    return Plan(actual, naive, marked, sides, is_partial)


class _Draft:
    """The exact curves of the modelspace. A row is the number of one."""

    def __init__(self, doc: Drawing, naive: Test | None) -> None:
        scene = Scene(doc.modelspace(), MAX_POINTS, naive=naive)
        self.is_partial = scene.leave_out_excess()
        self.paths = scene.exact()
        self._scene, self._naive, self._expansion = scene, naive, scene.expansion
        self._leaves, self._ways = scene.sources

    def shown_through(self, test: Test) -> Flags:
        """Tell for each curve whether its entity, or one that leads to it, passes `test`."""
        leaves = np.array(list(map(test, self._expansion.leaves)), bool)
        ways = self._expansion.ways_through(lambda link: test(link.entity))
        return np.asarray(leaves[self._leaves] | ways[self._ways])

    def sheet(self, rows: Integers, tolerance: float, has_shape: Test) -> Sheet:
        paths = self.paths.take(rows)
        steps = paths.steps(tolerance)
        room = np.searchsorted(np.cumsum(steps)[paths.offsets[1:] - 1], MAX_POINTS, side="right")
        self.is_partial |= bool(room < len(rows))
        rows, order = rows[:room], np.arange(room)
        lines = paths.take(order).sampled(steps[: paths.offsets[room]])
        labels, boxes = self._labels(rows)
        order[list(labels)] = room + np.arange(len(labels))
        lines = concatenated([lines, polylines(boxes, np.full(len(labels), 5))]).take(order)
        return Sheet(lines, labels, self._shapes(rows, has_shape))

    def steep_normals(self, rows: Integers) -> list[Floats]:
        """Return the commonest among these curves' planes, each from the side that it faces."""
        leaves, which = np.unique(self._leaves[rows], return_inverse=True)
        own = np.array([plane_of(self._expansion.leaves[leaf]).matrix for leaf in leaves.tolist()])
        axes = own.reshape(-1, 3, 3)[which] @ self._linear[self._ways[rows]]
        normals = np.cross(axes[:, 0], axes[:, 1])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        normals[np.einsum("ni,ni->n", normals, axes[:, 2]) < 0] *= -1
        normals = normals[np.abs(normals[:, 2]) < _STEEP]
        sides: list[Floats] = []
        while len(normals) and len(sides) < _MAX_SIDES:
            _, firsts, counts = np.unique(
                normals.round(4) + 0.0, axis=0, return_index=True, return_counts=True
            )
            sides.append(normals[firsts[counts.argmax()]])
            normals = normals[np.abs(normals @ sides[-1]) < 1 - 1e-8]
        return sides

    @cached_property
    def _linear(self) -> Floats:
        """The matrix of each way. That of the top, -1, is the last."""
        placed = self._scene.placed
        linear = np.zeros((placed.ways.max(initial=0) + 2, 3, 3))
        linear[placed.ways] = placed.matrices[:, :3]
        return linear

    def _labels(self, rows: Integers) -> tuple[dict[int, Label], Floats]:
        entities, anchors = self._expansion.leaves, self.paths.starts
        is_text = np.array([isinstance(entity, Text | MText) for entity in entities], bool)
        labels, boxes = {}, [np.empty((0, 3))]
        for line in np.flatnonzero(is_text[self._leaves[rows]])[:_MAX_LABELS].tolist():
            row = rows[line]
            text = entities[self._leaves[row]]
            plane = plane_for(UP) if self._naive and self._naive(text) else plane_of(text)
            if found := label_of(text, plane):
                box = anchors[row] + found[1] @ self._linear[self._ways[row]]
                if (np.abs(box) < HUGE).all():
                    labels[line] = found[0]
                    boxes.append(box)
        return labels, np.concatenate(boxes)

    def _shapes(self, rows: Integers, test: Test) -> dict[str, list[int]]:
        on_way: dict[int, list[Entity]] = {}
        shapes = defaultdict(list)
        for line in np.flatnonzero(self.shown_through(test)[rows]).tolist():
            leaf, way = self._expansion.leaves[self._leaves[rows[line]]], self._ways[rows[line]]
            if way not in on_way and len(on_way) < _MAX_WAYS:
                links = self._expansion.links_on(way)
                on_way[way] = [link.entity for link in links if test(link.entity)]
            for entity in (*on_way.get(way, ()), *filter(test, [leaf])):
                shapes[entity.dxf.handle].append(line)
        return dict(shapes)
