"""Compares a written file with the document that it was written from."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.types import is_pointer_code
from ezdxf.math import Vec3

from ..drawing.doubts import Doubts
from ..drawing.point_arrays import gather_all
from ..drawing.spaces import census, layer_of, spaces
from ..entity.frames import TABLE, UNKNOWN
from ..entity.specs import Role
from ..entity.storage.access import Entity, attributes
from ..maths.axes import Floats, Integers
from ..support.wording import number, tally
from .details import Details, details
from .world_curves import distances
from .writing import unescaped

#: A change in one of these fails the migration. The loss of any other is reported as a doubt.
_ESSENTIAL = frozenset(
    """layer linetype color true_color lineweight style dimstyle font name geometry text tag prompt
    flags thickness extrusion radius ratio start_angle end_angle start_param end_param height width
    size char_height rotation oblique halign valign text_generation_flag xscale yscale zscale
    column_count row_count column_spacing row_spacing const_width default_start_width
    default_end_width m_count n_count degree dimtype content pattern_name solid_fill invisible_edges
    """.split()  # noqa: SIM905
)
#: Bookkeeping that ezdxf sets on saving. Heights are compared through the world points.
_UNCOMPARED = frozenset(
    ("_entity", "handle", "owner", "paperspace", "attribs_follow", "elevation", "n_seed_points")
)


class MismatchError(Exception):
    """Says what differs. The migrator adds the file's name."""


class _Item(NamedTuple):
    """An entity or table entry, as it was when the snapshot was taken."""

    position: int | str
    dxftype: str
    definitions: Any
    values: dict[str, Any]
    details: Details


class _Space(NamedTuple):
    name: str
    is_block: bool
    items: list[_Item]
    points: Floats
    counts: Integers


class Snapshot:
    """Holds no reference to the document, so that nothing done to it later can hide a loss."""

    def __init__(self, doc: Drawing) -> None:
        self.census = census(doc)
        self.spaces: dict[str, _Space] = {}
        for space in spaces(doc):
            placed: list[tuple[Any, Entity]] = list(zip(*space.placed_entities(), strict=True))
            if space.is_block:
                placed.append(("base point", space.block.block))
            elif not placed:
                continue
            points, counts = gather_all([entity for _, entity in placed], Doubts())
            items = [_item(position, entity) for position, entity in placed]
            self.spaces[_key(space.block.name)] = _Space(
                space.name, space.is_block, items, points, counts
            )
        self.entries = {
            (entry.DXFTYPE, _key(entry.dxf.name)): _item(entry.dxf.name, entry)
            for table in (doc.layers, doc.linetypes, doc.styles, doc.dimstyles)
            for entry in table
        }


@dataclass
class Comparison:
    """Raises `MismatchError` for a loss or a move, and gathers the lesser changes."""

    version: str
    max_deviation: float = 0.0
    lost_attributes: Counter[str] = field(default_factory=Counter)

    def compare(self, source: Snapshot, target: Snapshot, records: Counter[str]) -> None:
        if missing := (records - source.census) or (records - target.census):
            raise MismatchError(f"{tally(missing)} would be lost")
        for key, space in source.spaces.items():
            if key not in target.spaces:
                raise MismatchError(f"{space.name} would be lost")
            self._compare_spaces(space, target.spaces[key])
        for key, space in target.spaces.items():  # new blocks are ezdxf's arrowheads
            if key not in source.spaces and not space.is_block:
                raise MismatchError(f"{space.name} would gain entities")
        if surplus := source.census - records:
            raise MismatchError(f"{tally(surplus)} would be added")
        for name, entry in source.entries.items():
            if name not in target.entries:
                raise MismatchError(f"{entry.dxftype} {entry.position!r} would be lost")
            self._compare_items("TABLES", entry, target.entries[name])

    def _compare_spaces(self, source: _Space, target: _Space) -> None:
        if len(source.items) != len(target.items):
            counts = f"{len(target.items)} entities, not {len(source.items)}"
            raise MismatchError(f"{source.name} would have {counts}")
        for before, after in zip(source.items, target.items, strict=True):
            self._compare_items(source.name, before, after)
        for index in np.flatnonzero(source.counts != target.counts):
            counts = f"{target.counts[index]} points, not {source.counts[index]}"
            raise MismatchError(f"{_place(source.name, source.items[index])} would have {counts}")
        moved = distances(source.points, target.points)
        for row in np.flatnonzero(moved > rounding_allowance(source.points)):
            item = source.items[np.searchsorted(np.cumsum(source.counts), row, side="right")]
            raise MismatchError(f"{_place(source.name, item)} would move by {number(moved[row])}")
        self.max_deviation = max(self.max_deviation, float(moved.max(initial=0.0)))

    def _compare_items(self, space: str, before: _Item, after: _Item) -> None:
        if before.dxftype != after.dxftype:
            raise MismatchError(f"{_place(space, before)} would become {after.dxftype}")
        for name, value in before.details.items():
            written = after.details.get(name)
            if name == "extended data" and written:  # ezdxf may append its own
                written = written[: len(value)]
            if not _same(value, written):
                raise MismatchError(f"the {name} of {_place(space, before)} would change")
        if before.values == after.values:
            return
        for name in sorted(before.values.keys() | after.values.keys()):
            definition = before.definitions.get(name)
            old, new = (item.values.get(name, definition.default) for item in (before, after))
            if old is None or _same(old, new) or _is_bookkeeping(before.dxftype, name, definition):
                continue
            if definition.dxfversion <= self.version and _is_essential(before.dxftype, name):
                change = f"from {old!r} to {new!r}"
                raise MismatchError(f"{name} of {_place(space, before)} would change {change}")
            if name in before.values:
                self.lost_attributes[f"{before.dxftype}.{name}"] += 1


def rounding_allowance(points: Floats) -> Floats:
    """Return, for each point, the distance that floating-point rounding can explain."""
    sizes = np.abs(np.where(np.isfinite(points), points, 0.0)).max(axis=1, initial=0.0)
    return np.asarray(1e-9 + 1e-13 * sizes)


def _key(name: str) -> str:
    return unescaped(name).lower()


def _place(space: str, item: _Item) -> str:
    return f"{space}[{item.position}] {item.dxftype}"


def _item(position: int | str, entity: Entity) -> _Item:
    spec = TABLE.get(entity.DXFTYPE, UNKNOWN)
    skipped = _UNCOMPARED.union(item.name for item in spec.defining)
    values = {name: value for name, value in attributes(entity).items() if name not in skipped}
    if entity.dxf.is_supported("layer") and "layer" not in values:
        values["layer"] = layer_of(entity)
    return _Item(position, entity.DXFTYPE, entity.DXFATTRIBS, values, details(entity))


def _is_essential(dxftype: str, name: str) -> bool:
    direction = TABLE.get(dxftype, UNKNOWN).by_name.get(name)
    is_direction = direction is not None and direction.role is Role.DIRECTION
    if dxftype == "VIEWPORT":  # Release 12 holds only a part of its settings
        return name in ("layer", "width", "height")
    return name in _ESSENTIAL or is_direction


def _is_bookkeeping(dxftype: str, name: str, definition: Any) -> bool:
    """Tell whether ezdxf works the value out anew on saving."""
    derived = (("BLOCK", "flags"), ("MLINE", "flags"), ("ARC_DIMENSION", "dimtype"))
    return is_pointer_code(definition.code) or (dxftype, name) in derived


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, Vec3) and isinstance(new, Vec3):
        old, new = old.xyz, new.xyz
    if old == new:
        return True
    if isinstance(old, str) and isinstance(new, str):
        return unescaped(old) == unescaped(new)
    if isinstance(old, float | int) and isinstance(new, float | int):
        return math.isclose(old, new, rel_tol=1e-12, abs_tol=1e-12) or (old != old and new != new)
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        return _same(list(old.items()), list(new.items()))
    return False
