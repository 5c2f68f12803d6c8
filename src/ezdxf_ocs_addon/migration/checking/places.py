"""Checks that plain ezdxf finds each entity of the written file where the source has it.

Before the file is written, the type and the world points of each entity are copied from the
source's document. The written file is then opened without the add-on, and each layout and block
must hold the same, in the same order. An entity that was re-expressed, such as an arc that was set
upright, must also draw the curves that it drew before: see `world_curves`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity

from ...drawing.caveats import Caveats
from ...drawing.point_arrays import gather_all
from ...drawing.spaces import Space, spaces
from ...editing import flipping
from ...entity.frames import plane_of
from ...maths.arrays import Floats, Integers
from ...support.notes import NoteKind
from .mismatch import MismatchError
from .world_curves import curve_deviation, distances, world_curves_of

_SPACE_GAINS_ENTITIES = NoteKind("{space} would gain entities")
_SPACE_LOST = NoteKind("{space} would be lost")
_OTHER_ENTITY_COUNT = NoteKind("{space} would have {found} entities, not {expected}")
_OTHER_TYPE = NoteKind("{entity} would become {dxftype}")
_OTHER_POINT_COUNT = NoteKind("{entity} would have {found} points, not {expected}")
_POINT_MOVES = NoteKind("{entity} would move by {distance:number}")
_CURVE_MOVES = NoteKind("the curve of {entity} would move by {distance:number}")

#: Rounding may move a point by this many drawing units, plus this part of its largest coordinate.
_ABSOLUTE_ALLOWANCE = 1e-9
_RELATIVE_ALLOWANCE = 1e-13


class OriginalCurves(NamedTuple):
    """What an entity drew before it was re-expressed."""

    #: As `world_curves_of` returns them.
    lines: list[Floats]
    #: How far they may move, in drawing units.
    allowance: float


class ChangedCurves(dict[DXFEntity, OriginalCurves]):
    """What each entity that was re-expressed drew before."""

    def remember(self, entities: Iterable[DXFEntity], *, loses_tilt: bool = False) -> None:
        """Record what entities draw, before a change. Of several changes, the first counts.

        With `loses_tilt`, an extrusion that is vertical but for rounding noise is about to become
        exactly so, and the curves may move by as much as that explains.
        """
        new = [entity for entity in entities if entity not in self]
        for entity, lines in zip(new, world_curves_of(new), strict=True):
            allowance = max(
                _rounding_allowance(line).max(initial=_ABSOLUTE_ALLOWANCE) for line in lines
            )
            if loses_tilt and (tilt := plane_of(entity).tilt):
                # The lines also hold directions, which `upright`'s tolerance does not cover.
                size = max(np.abs(line).max(initial=0) for line in lines)
                allowance += flipping.TOLERANCE + tilt * size
            self[entity] = OriginalCurves(lines, allowance)


class _SpaceSnapshot(NamedTuple):
    """The `n` entities of a layout or block, as plain data."""

    name: str
    is_block: bool
    #: Each one's index in the space, or "base point" for the BLOCK itself.
    positions: Sequence[int | str]
    types: list[str]
    #: `(m, 3)`: the world points of all, one entity after the other.
    points: Floats
    #: `(n,)`: how many of the points each has.
    counts: Integers
    #: Of those that were re-expressed, by their index among the `n`.
    curves: dict[int, OriginalCurves]

    def describe(self, index: int) -> str:
        """Return where an entity is, such as "Model[3] ARC"."""
        return f"{self.name}[{self.positions[index]}] {self.types[index]}"


class PlaceCheck:
    """Where a document's entities lie, for comparing with the written file.

    It holds no reference to the document, so that nothing done to that later can hide a loss.
    `comparable` gives a block's name the same characters in either file.
    """

    def __init__(
        self, doc: Drawing, curves: ChangedCurves, comparable: Callable[[str], str]
    ) -> None:
        self._comparable = comparable
        self._snapshots = {
            comparable(block_name): snapshot for block_name, snapshot, _ in _snapshots(doc, curves)
        }

    def compare(self, written: Drawing, renamed_blocks: Mapping[str, str]) -> float:
        """Return the farthest that a point moved. Raise `MismatchError` for more than rounding."""
        unmatched = {
            renamed_blocks.get(block_name, block_name).lower(): snapshot
            for block_name, snapshot in self._snapshots.items()
        }
        deviation = 0.0
        for block_name, target, entities in _snapshots(written, ChangedCurves()):
            source = unmatched.pop(self._comparable(block_name).lower(), None)
            if source is not None:
                _require_same_entities(source, target)
                deviation = max(deviation, _point_deviation(source, target))
                deviation = max(deviation, _curve_deviation(source, entities))
            elif not target.is_block:  # a new block is an arrowhead
                raise MismatchError(_SPACE_GAINS_ENTITIES(space=target.name))
        if unmatched:
            lost = next(iter(unmatched.values()))
            raise MismatchError(_SPACE_LOST(space=lost.name))
        return deviation


def _snapshots(
    doc: Drawing, curves: ChangedCurves
) -> list[tuple[str, _SpaceSnapshot, Sequence[DXFEntity]]]:
    """Return each space that is not empty: the name of its block, its snapshot, its entities."""
    placed = [(space, *_placed_entities(space)) for space in spaces(doc)]
    # One call for the whole document is much faster than one for each of many small blocks.
    everything = [entity for _, _, entities in placed for entity in entities]
    later_points, later_counts = gather_all(everything, Caveats())
    found = []
    for space, positions, entities in placed:
        if not entities:
            continue
        counts, later_counts = np.split(later_counts, [len(entities)])
        points, later_points = np.split(later_points, [counts.sum()])
        snapshot = _SpaceSnapshot(
            name=space.name,
            is_block=space.is_block,
            positions=positions,
            types=[entity.DXFTYPE for entity in entities],
            points=points,
            counts=counts,
            curves={at: curves[entity] for at, entity in enumerate(entities) if entity in curves},
        )
        found.append((space.block.name, snapshot, entities))
    return found


def _placed_entities(space: Space) -> tuple[Sequence[int | str], Sequence[DXFEntity]]:
    """Return a space's positions and entities. A block's end with its BLOCK: the base point."""
    positions, entities = space.placed_entities()
    if not space.is_block:
        return positions, entities
    head = space.block.block
    assert head is not None
    return [*positions, "base point"], [*entities, head]


def _rounding_allowance(points: Floats) -> Floats:
    """Return for `(n, k)` points the `(n,)` distances that floating-point rounding can explain."""
    finite = np.where(np.isfinite(points), points, 0.0)
    sizes = np.abs(finite).max(axis=1, initial=0.0)
    return np.asarray(_ABSOLUTE_ALLOWANCE + _RELATIVE_ALLOWANCE * sizes)


def _require_same_entities(source: _SpaceSnapshot, target: _SpaceSnapshot) -> None:
    """Raise unless both have the same types in the same order, each with as many points."""
    if len(source.types) != len(target.types):
        sizes = {"found": len(target.types), "expected": len(source.types)}
        raise MismatchError(_OTHER_ENTITY_COUNT(space=source.name, **sizes))
    for index, dxftype in enumerate(target.types):
        replaces_lwpolyline = index in source.curves and dxftype == "POLYLINE"
        if dxftype != source.types[index] and not replaces_lwpolyline:
            raise MismatchError(_OTHER_TYPE(entity=source.describe(index), dxftype=dxftype))
    differs = source.counts != target.counts
    if differs.any():
        index = int(differs.argmax())
        sizes = {"found": int(target.counts[index]), "expected": int(source.counts[index])}
        raise MismatchError(_OTHER_POINT_COUNT(entity=source.describe(index), **sizes))


def _point_deviation(source: _SpaceSnapshot, target: _SpaceSnapshot) -> float:
    """Return the farthest that a point moved, or raise if one moved too far."""
    if np.array_equal(source.points, target.points):
        return 0.0
    moved = distances(source.points, target.points)
    is_too_far = moved > _rounding_allowance(source.points)
    if is_too_far.any():
        row = is_too_far.argmax()
        index = int(np.searchsorted(np.cumsum(source.counts), row, side="right"))
        raise MismatchError(_POINT_MOVES(entity=source.describe(index), distance=float(moved[row])))
    return float(moved.max(initial=0.0))


def _curve_deviation(source: _SpaceSnapshot, written: Sequence[DXFEntity]) -> float:
    """Return the farthest that a re-expressed entity's curve moved, or raise if it is too far."""
    if not source.curves:
        return 0.0
    written_curves = world_curves_of([written[index] for index in source.curves])
    largest = 0.0
    for (index, original), lines in zip(source.curves.items(), written_curves, strict=True):
        deviation = curve_deviation(original.lines, lines)
        if not deviation <= original.allowance:  # which NaN fails too
            raise MismatchError(_CURVE_MOVES(entity=source.describe(index), distance=deviation))
        largest = max(largest, deviation)
    return largest
