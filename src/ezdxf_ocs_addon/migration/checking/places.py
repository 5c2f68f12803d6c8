"""Checks that plain ezdxf finds each entity of the written file where the source has it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing

from ...drawing.caveats import Caveats
from ...drawing.point_arrays import gather_all
from ...drawing.spaces import Space, spaces
from ...editing import flipping
from ...entity.frames import plane_of
from ...entity.storage.access import Entity
from ...maths.arrays import Floats, Integers
from ...support.wording import number
from .world_curves import curve_deviation, distances, world_curves_of


class MismatchError(Exception):
    """Says what differs. The migrator adds the file's name."""


class _Drawn(NamedTuple):
    lines: list[Floats]
    allowance: float


class ChangedCurves(dict[Entity, _Drawn]):
    """What entities drew before they were re-expressed."""

    def note(self, entities: list[Entity], *, loses_tilt: bool = False) -> None:
        """Of one that is changed twice, what it drew at first counts."""
        entities = [entity for entity in entities if entity not in self]
        for entity, lines in zip(entities, world_curves_of(entities), strict=True):
            allowed = max(rounding_allowance(line).max(initial=1e-9) for line in lines)
            if loses_tilt and (tilt := plane_of(entity).tilt):
                # The marks among the curves are not all points of the entity.
                size = max(np.abs(line).max(initial=0) for line in lines)
                allowed += flipping.TOLERANCE + tilt * size
            self[entity] = _Drawn(lines, allowed)


class _Space(NamedTuple):
    name: str
    is_block: bool
    positions: Sequence[int | str]
    types: list[str]
    points: Floats
    counts: Integers
    curves: dict[int, _Drawn]

    def place(self, index: int) -> str:
        return f"{self.name}[{self.positions[index]}] {self.types[index]}"


class Places:
    """Holds no reference to the document, so that nothing done to it later can hide a loss."""

    def __init__(
        self, doc: Drawing, curves: ChangedCurves, comparable: Callable[[str], str]
    ) -> None:
        self._comparable = comparable
        self._spaces = {name: space for name, space, _ in self._read(doc, curves)}

    def compare(self, written: Drawing, renamed_blocks: Mapping[str, str]) -> float:
        """Return the largest deviation, or raise `MismatchError` for more than rounding."""
        deviation = 0.0
        missing = {renamed_blocks.get(k, k).lower(): space for k, space in self._spaces.items()}
        for name, space, entities in self._read(written, ChangedCurves()):
            key = name.lower()
            if key in missing:
                deviation = max(deviation, _compare(missing.pop(key), space, entities))
            elif not space.is_block:  # a new block is an arrowhead
                raise MismatchError(f"{space.name} would gain entities")
        for space in missing.values():
            raise MismatchError(f"{space.name} would be lost")
        return deviation

    def _read(self, doc: Drawing, curves: ChangedCurves) -> list[tuple[str, _Space, list[Entity]]]:
        placed = [(each, *_placed_entities(each)) for each in spaces(doc)]
        points, counts = gather_all([entity for *_, own in placed for entity in own], Caveats())
        found = []
        for each, positions, entities in placed:
            if not entities:
                continue
            own_counts, counts = np.split(counts, [len(entities)])
            own_points, points = np.split(points, [own_counts.sum()])
            types = [entity.DXFTYPE for entity in entities]
            drawn = {i: curves[entity] for i, entity in enumerate(entities) if entity in curves}
            space = _Space(
                each.name, each.is_block, positions, types, own_points, own_counts, drawn
            )
            found.append((self._comparable(each.block.name), space, entities))
        return found


def _placed_entities(space: Space) -> tuple[Sequence[int | str], list[Entity]]:
    positions, entities = space.placed_entities()
    if space.is_block:
        return [*positions, "base point"], [*entities, space.block.block]
    return positions, entities


def rounding_allowance(points: Floats) -> Floats:
    """Return, for each point, the distance that floating-point rounding can explain."""
    sizes = np.abs(np.where(np.isfinite(points), points, 0.0)).max(axis=1, initial=0.0)
    return np.asarray(1e-9 + 1e-13 * sizes)


def _compare(source: _Space, target: _Space, entities: list[Entity]) -> float:
    if len(source.types) != len(target.types):
        counts = f"{len(target.types)} entities, not {len(source.types)}"
        raise MismatchError(f"{source.name} would have {counts}")
    for index, dxftype in enumerate(target.types):
        is_replaced = index in source.curves and dxftype == "POLYLINE"
        if dxftype != source.types[index] and not is_replaced:
            raise MismatchError(f"{source.place(index)} would become {dxftype}")
    for index in np.flatnonzero(source.counts != target.counts).tolist():
        counts = f"{target.counts[index]} points, not {source.counts[index]}"
        raise MismatchError(f"{source.place(index)} would have {counts}")
    if not source.curves and np.array_equal(source.points, target.points):
        return 0.0
    moved = distances(source.points, target.points)
    for row in np.flatnonzero(moved > rounding_allowance(source.points)):
        index = int(np.searchsorted(np.cumsum(source.counts), row, side="right"))
        raise MismatchError(f"{source.place(index)} would move by {number(moved[row])}")
    largest = float(moved.max(initial=0.0))
    written = world_curves_of([entities[index] for index in source.curves]) if source.curves else []
    for (index, (lines, allowance)), after in zip(source.curves.items(), written, strict=True):
        deviation = curve_deviation(lines, after)
        if not deviation <= allowance:
            curve = f"the curve of {source.place(index)}"
            raise MismatchError(f"{curve} would move by {number(deviation)}")
        largest = max(largest, deviation)
    return largest
