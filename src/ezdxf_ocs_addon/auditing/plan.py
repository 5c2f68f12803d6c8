"""The modelspace in lines: where entities lie, and where ignoring the OCS would put them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import MText, Text

from ..curves.scene import Scene
from ..entity.frames import plane_of, spec_of
from ..entity.specs import Effect, Kind
from ..entity.storage.access import Entity, attributes
from ..maths.arrays import Flags, Floats, Integers
from ..maths.curves.paths import HUGE, Paths, concatenated, polylines
from ..maths.planes import UP, Orientation, plane_for
from .labels import Label, label_of
from .side_plane import side_plane

#: Points for each sheet of a plan. Browsers slow down beyond it.
MAX_POINTS = 1_200_000
#: How far a chord may be from its curve, as a share of the drawing's size.
_TOLERANCE = 1 / 4000
#: Further texts are dots, and further placed blocks cannot be picked out.
_MAX_LABELS, _MAX_INSTANCES = 20_000, 50_000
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

    true = _Modelspace(doc, None)
    size = float(np.ptp(true.paths.bounds(), axis=0).max()) if len(true.paths) else 0.0
    actual = true.sheet(np.arange(len(true.paths)), size * _TOLERANCE, is_affected)
    marked, naive = true.shown_through(is_affected)[: len(actual.lines)], None
    is_partial = true.is_partial
    if true.shown_through(is_misplaced).any():
        wrong = _Modelspace(doc, is_misplaced)
        moved = np.flatnonzero(wrong.shown_through(is_misplaced))
        naive = wrong.sheet(moved, size * _TOLERANCE, is_misplaced)
        is_partial |= wrong.is_partial
    side = side_plane(doc)
    sides = true.steep_normals(np.flatnonzero(marked)) if side is None else [side]
    return Plan(actual, naive, marked, sides, is_partial)


class _Modelspace:
    """The exact curves of the modelspace. A row is the number of one."""

    def __init__(self, doc: Drawing, ignores_ocs: Test | None) -> None:
        scene = Scene(doc.modelspace(), MAX_POINTS, ignores_ocs=ignores_ocs)
        self.is_partial = scene.leave_out_excess()
        self.paths = scene.exact()
        self._entities, self._instances = scene.tree.entities, scene.instances
        self._entity_of, self._instance_of = scene.sources
        self._linear, self._ignores_ocs = scene.instances.matrices[:, :3], ignores_ocs

    def shown_through(self, test: Test) -> Flags:
        """Tell for each curve whether its entity, or one that leads to it, passes `test`."""
        own = np.array(list(map(test, self._entities)), bool)
        around = self._instances.inside(self._instances.where(lambda each: test(each.entity)))
        return np.asarray(own[self._entity_of] | around[self._instance_of])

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
        numbers, which = np.unique(self._entity_of[rows], return_inverse=True)
        own = np.array([plane_of(self._entities[each]).matrix for each in numbers.tolist()])
        axes = own.reshape(-1, 3, 3)[which] @ self._linear[self._instance_of[rows]]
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

    def _labels(self, rows: Integers) -> tuple[dict[int, Label], Floats]:
        entities, anchors = self._entities, self.paths.starts
        is_text = np.array([isinstance(entity, Text | MText) for entity in entities], bool)
        labels, boxes = {}, [np.empty((0, 3))]
        for line in np.flatnonzero(is_text[self._entity_of[rows]])[:_MAX_LABELS].tolist():
            row = rows[line]
            text = entities[self._entity_of[row]]
            plane = (
                plane_for(UP) if self._ignores_ocs and self._ignores_ocs(text) else plane_of(text)
            )
            if found := label_of(text, plane):
                box = anchors[row] + found[1] @ self._linear[self._instance_of[row]]
                if (np.abs(box) < HUGE).all():
                    labels[line] = found[0]
                    boxes.append(box)
        return labels, np.concatenate(boxes)

    def _shapes(self, rows: Integers, test: Test) -> dict[str, list[int]]:
        around: dict[int, list[Entity]] = {}
        shapes = defaultdict(list)
        for line in np.flatnonzero(self.shown_through(test)[rows]).tolist():
            own, instance = self._entity_of[rows[line]], self._instance_of[rows[line]]
            if instance not in around and len(around) < _MAX_INSTANCES:
                path = self._instances.path(instance)
                around[instance] = [each.entity for each in path if test(each.entity)]
            for entity in (*around.get(instance, ()), *filter(test, [self._entities[own]])):
                shapes[entity.dxf.handle].append(line)
        return dict(shapes)
