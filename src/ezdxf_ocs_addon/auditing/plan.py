"""The plan in an audit's report: where entities lie, and where ignoring the OCS would put them.

The modelspace is drawn twice. The actual sheet has all of it. The naive sheet has only the
entities with a finding that other software misplaces, drawn as if they had no extrusion.
Both are lines in the world; `formats.svg` chooses the views and draws them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, MText, Text

from ..curves.scene import Scene
from ..entity.frames import plane_of, spec_of
from ..entity.specs import Effect, Kind
from ..entity.storage.access import attributes
from ..maths.arrays import Flags, Floats, Integers
from ..maths.curves.paths import HUGE, Paths, concatenated, polylines
from ..maths.planes import UP, Orientation, plane_for
from .labels import PlanLabel, label_of
from .side_plane import side_plane

#: Browsers slow down beyond this.
_MAX_POINTS_PER_SHEET = 1_200_000
#: How far a chord may be from its curve, as a fraction of the drawing's size.
_TOLERANCE_PER_SIZE = 1 / 4000
#: Further texts are drawn as dots.
_MAX_LABELS = 20_000
#: The lines of further instances cannot be picked out by the references around them.
_MAX_PICKABLE_INSTANCES = 50_000
#: A text's box has four corners, and the first again.
_POINTS_PER_BOX = 5

#: A plane is steep if a view from above shows less than this fraction of its area.
_STEEP_FRACTION = 0.75
_MAX_SIDE_VIEWS = 2
#: Normals that agree to this many decimals are counted together.
_NORMAL_DECIMALS = 4
#: Planes share a side view if the cosine between them is at least this.
_PARALLEL_COSINE = 1 - 1e-8

_EntityTest: TypeAlias = Callable[[DXFEntity], bool]


class Sheet(NamedTuple):
    """One drawing of the modelspace, or of a part of it."""

    #: Polylines in the world. A text's line is its box.
    lines: Paths
    #: The words of each text, by the number of its line.
    labels: dict[int, PlanLabel]
    #: The numbers of the lines of each entity with a finding, by its handle.
    shapes: dict[str, list[int]]


@dataclass(frozen=True)
class Plan:
    """All that a report needs to draw one file."""

    #: Everything, where it truly lies.
    actual: Sheet
    #: The entities that ignoring the OCS moves, where it puts them. None if there are none.
    naive: Sheet | None
    #: For each line of `actual`, whether its entity or a reference around it has a finding.
    affected: Flags
    #: The normals of the planes that deserve a view of their own.
    sides: list[Floats]
    #: Whether some lines were left out, as there were too many.
    is_partial: bool


@np.errstate(all="ignore")
def draw_plan(doc: Drawing, affected: Collection[str | None]) -> Plan:
    """Return the plan of a document. `affected` holds the handles of the entities to highlight."""

    def is_affected(entity: DXFEntity) -> bool:
        handle = attributes(entity).get("handle")
        return handle is not None and handle in affected

    def is_misplaced(entity: DXFEntity) -> bool:
        return is_affected(entity) and _moves_without_ocs(entity)

    actual = _ModelspaceCurves(doc, ignores_ocs=None)
    tolerance = actual.size() * _TOLERANCE_PER_SIZE
    actual_sheet = actual.sheet(np.arange(len(actual.paths)), tolerance, is_affected)
    are_affected = actual.curves_of(is_affected)[: len(actual_sheet.lines)]
    is_partial = actual.is_partial

    naive_sheet = None
    if actual.curves_of(is_misplaced).any():
        naive = _ModelspaceCurves(doc, ignores_ocs=is_misplaced)
        moved = np.flatnonzero(naive.curves_of(is_misplaced))
        naive_sheet = naive.sheet(moved, tolerance, is_misplaced)
        is_partial |= naive.is_partial

    side = side_plane(doc)
    if side is None:
        sides = _commonest_steep(actual.scene.normals(np.flatnonzero(are_affected)))
    else:
        sides = [side]
    return Plan(actual_sheet, naive_sheet, are_affected, sides, is_partial)


def _moves_without_ocs(entity: DXFEntity) -> bool:
    """Tell whether ignoring an entity's extrusion puts all of it somewhere else."""
    spec = spec_of(entity)
    if spec.effect is not Effect.PLACE or spec.kind is Kind.MIXED:
        return False
    return spec.plane(entity).orientation is not Orientation.ALIGNED


def _commonest_steep(normals: Floats) -> list[Floats]:
    """Return the commonest of `(n, 3)` unit normals that are steep, and not parallel."""
    normals = normals[np.abs(normals[:, 2]) < _STEEP_FRACTION]
    sides: list[Floats] = []
    while len(normals) and len(sides) < _MAX_SIDE_VIEWS:
        rounded = normals.round(_NORMAL_DECIMALS) + 0.0
        _, firsts, counts = np.unique(rounded, axis=0, return_index=True, return_counts=True)
        commonest = normals[firsts[counts.argmax()]]
        sides.append(commonest)
        normals = normals[np.abs(normals @ commonest) < _PARALLEL_COSINE]
    return sides


class _ModelspaceCurves:
    """The exact curves of the modelspace, as many as fit a sheet. A curve is given by its number.

    `ignores_ocs` picks the entities to draw as if they had no extrusion.
    """

    def __init__(self, doc: Drawing, ignores_ocs: _EntityTest | None) -> None:
        self.scene = Scene(doc.modelspace(), _MAX_POINTS_PER_SHEET, ignores_ocs=ignores_ocs)
        #: Whether anything has been left out, here or by `sheet`.
        self.is_partial = self.scene.leave_out_excess()
        self.paths = self.scene.exact()
        self._ignores_ocs = ignores_ocs
        self._entities = self.scene.tree.entities
        self._instances = self.scene.instances
        self._entity_of, self._instance_of = self.scene.sources

    def size(self) -> float:
        """Return the longest side of the box around all curves."""
        return float(np.ptp(self.paths.bounds(), axis=0).max()) if len(self.paths) else 0.0

    def curves_of(self, test: _EntityTest) -> Flags:
        """Tell for each curve whether its entity, or one that leads to it, passes `test`."""
        entity_passes = np.array(list(map(test, self._entities)), bool)
        container_passes = self._instances.where(lambda container: test(container.entity))
        is_inside_one = self._instances.inside(container_passes)
        return np.asarray(entity_passes[self._entity_of] | is_inside_one[self._instance_of])

    def sheet(self, curves: Integers, tolerance: float, has_shape: _EntityTest) -> Sheet:
        """Return a sheet with a line for each of these curves, or for as many as fit.

        `has_shape` picks the entities for `Sheet.shapes`.
        """
        lines = self._sampled(curves, tolerance)
        self.is_partial |= len(lines) < len(curves)
        curves = curves[: len(lines)]

        # A text is drawn as its anchor. Put its box in that one's place.
        labels, corners = self._labels(curves)
        boxes = polylines(corners, np.full(len(labels), _POINTS_PER_BOX))
        chosen = np.arange(len(lines))
        chosen[list(labels)] = len(lines) + np.arange(len(boxes))
        lines = concatenated([lines, boxes]).take(chosen)
        return Sheet(lines, labels, self._shapes(curves, has_shape))

    def _sampled(self, curves: Integers, tolerance: float) -> Paths:
        """Return polylines for as many of the first curves as fit a sheet."""
        paths = self.paths.take(curves)
        steps = paths.steps(tolerance)
        last_nodes = paths.offsets[1:] - 1
        points_so_far = np.cumsum(steps)[last_nodes]
        count = np.searchsorted(points_so_far, _MAX_POINTS_PER_SHEET, side="right")
        return paths.take(np.arange(count)).sampled(steps[: paths.offsets[count]])

    def _labels(self, curves: Integers) -> tuple[dict[int, PlanLabel], Floats]:
        """Return the texts' labels by position in `curves`, and their boxes' points, end to end."""
        anchors = self.paths.starts
        is_text = np.array([isinstance(each, Text | MText) for each in self._entities], bool)
        text_lines = np.flatnonzero(is_text[self._entity_of[curves]])
        labels = {}
        boxes = [np.empty((0, 3))]
        for line in text_lines[:_MAX_LABELS].tolist():
            curve = curves[line]
            text = self._entities[self._entity_of[curve]]
            is_naive = self._ignores_ocs is not None and self._ignores_ocs(text)
            found = label_of(text, plane_for(UP) if is_naive else plane_of(text))
            if found is None:
                continue
            label, box_from_anchor = found
            linear = self._instances.matrices[self._instance_of[curve], :3]
            box = anchors[curve] + box_from_anchor @ linear
            if (np.abs(box) < HUGE).all():
                labels[line] = label
                boxes.append(box)
        return labels, np.concatenate(boxes)

    def _shapes(self, curves: Integers, test: _EntityTest) -> dict[str, list[int]]:
        """Return, by handle, the positions in `curves` of what each entity that passes shows."""
        passing_around: dict[int, list[DXFEntity]] = {}  # by instance
        shapes = defaultdict(list)
        for line in np.flatnonzero(self.curves_of(test)[curves]).tolist():
            entity = self._entities[self._entity_of[curves[line]]]
            instance = self._instance_of[curves[line]]
            if instance not in passing_around and len(passing_around) < _MAX_PICKABLE_INSTANCES:
                path = self._instances.path(instance)
                passing_around[instance] = [each.entity for each in path if test(each.entity)]
            for outer in passing_around.get(instance, ()):
                shapes[outer.dxf.handle].append(line)
            if test(entity):
                shapes[entity.dxf.handle].append(line)
        return dict(shapes)
