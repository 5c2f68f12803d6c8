"""The defining points of many entities at once: read type by type, then put back in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..entity.frames import TABLE, VARIANTS, spec_of
from ..entity.parents import parent_of
from ..entity.specs import Field, Kind, Spec
from ..entity.storage.access import Entity, as_array
from ..maths.arrays import Floats, Integers, put_rows, ranges
from ..maths.axes import arbitrary_axis, is_direction
from ..maths.planes import UP, plane_for
from .caveats import Caveats

_Z_AXIS = plane_for(UP).axes[2]
_BATCH = 8192  # entities at a time, so that they stay in the CPU's cache from pass to pass


class PointGroup(NamedTuple):
    """Points of some entities: `counts[i]` rows in turn for the entity at `positions[i]`."""

    positions: Integers  # ascending
    counts: Integers
    points: Floats


def gather_all(entities: Sequence[Entity], doubts: Caveats) -> tuple[Floats, Integers]:
    """Return all points in entity order, and how many each entity has."""
    batches = (entities[start : start + _BATCH] for start in range(0, len(entities) or 1, _BATCH))
    found = [assemble(gather(each, range(len(each)), doubts), len(each)) for each in batches]
    points, counts = zip(*found, strict=True)
    return np.concatenate(points), np.concatenate(counts)


def gather(
    entities: Sequence[Entity], positions: Iterable[int], doubts: Caveats
) -> Iterator[PointGroup]:
    """Yield the world points of the entities at `positions`, a field at a time."""
    for spec, members in by_spec(entities, positions):
        group = [entities[position] for position in members]
        if not spec.defining:
            if spec.kind is not Kind.NONE and group[0].DXFTYPE not in VARIANTS:
                doubts.unknown[group[0].DXFTYPE] += len(group)
            continue
        try:
            values = [entity.dxf.__dict__ for entity in group]  # `attributes`, without the call
        except AttributeError:
            for entity in group:
                spec_of(entity)  # names a deleted entity
            raise
        normals = extrusions(spec, group, values, doubts) if spec.planar else None
        where = np.array(members, np.intp)
        for item in spec.defining:
            points, counts = stored_points(item, group, values)
            if item.frame is Kind.OCS and normals is not None:
                points = _to_wcs(points, counts, normals)
            yield PointGroup(where, counts, points)


def assemble(parts: Iterable[PointGroup], entity_count: int) -> tuple[Floats, Integers]:
    """Return all points in entity order, and how many each entity has."""
    filled = [part for part in parts if len(part.points)]
    totals = np.zeros(entity_count, np.intp)
    for part in filled:
        totals[part.positions] += part.counts
    if len(filled) == 1:
        return np.ascontiguousarray(filled[0].points), totals
    result = np.empty((int(totals.sum()), 3))
    cursor = np.cumsum(totals) - totals
    for positions, counts, points in filled:
        put_rows(result, ranges(cursor[positions], counts), points)
        cursor[positions] += counts
    return result, totals


def extrusions(
    spec: Spec, group: Sequence[Entity], values: Sequence[dict[str, Any]], doubts: Caveats
) -> Floats | None:
    """Return one valid extrusion per entity, or None if none of them has any."""
    if isinstance(spec.extrusion, str):
        name = spec.extrusion
        stored = [attribs.get(name) for attribs in values]
    else:
        stored = list(map(spec.stored_extrusion, group))
    if spec is TABLE["VERTEX"]:
        doubts.assumed_upright.update("VERTEX" for vertex in group if parent_of(vertex) is None)
    if all(vector is None for vector in stored):
        return None
    normals = as_array([_Z_AXIS if vector is None else vector for vector in stored])
    if (invalid := ~is_direction(normals)).any():
        doubts.assumed_upright[group[0].DXFTYPE] += int(invalid.sum())
        normals[invalid] = UP
    return normals


def by_spec(
    entities: Sequence[Entity], positions: Iterable[int]
) -> Iterator[tuple[Spec, list[int]]]:
    by_type: defaultdict[str, list[int]] = defaultdict(list)
    for position in positions:
        by_type[entities[position].DXFTYPE].append(position)
    for dxftype, members in by_type.items():
        if dxftype not in VARIANTS:
            yield spec_of(entities[members[0]]), members
            continue
        variants: defaultdict[Spec, list[int]] = defaultdict(list)
        for position in members:
            variants[spec_of(entities[position])].append(position)
        yield from variants.items()


def stored_points(
    item: Field, group: Sequence[Entity], values: Sequence[dict[str, Any]]
) -> tuple[Floats, Integers]:
    if item.storage is not None:
        if item.storage.read_many is not None:
            return item.storage.read_many(group)
        lists = list(map(item.storage.read, group))
        return np.concatenate(lists), np.fromiter(map(len, lists), np.intp, len(lists))
    name, when = item.name, item.when
    if when is None:
        try:
            return as_array([attribs[name] for attribs in values]), np.ones(len(group), np.intp)
        except KeyError:
            pass  # some entity leaves it unwritten
    vectors = [
        item.vector(entity) if when is None or when(attribs) else None
        for entity, attribs in zip(group, values, strict=True)
    ]
    counts = np.array([vector is not None for vector in vectors], np.intp)
    return as_array([vector for vector in vectors if vector is not None]), counts


@np.errstate(invalid="ignore", over="ignore")
def _to_wcs(points: Floats, counts: Integers, normals: Floats) -> Floats:
    axes = arbitrary_axis(normals)
    x, y, z = np.ascontiguousarray(points.T)
    result = np.empty(points.shape)
    for column in range(3):
        a, b, c = np.repeat(axes[:, :, column].T, counts, axis=1)
        a *= x
        b *= y
        c *= z
        a += b
        np.add(a, c, out=result[:, column])
    if not np.isfinite(result).all():  # under +Z, one bad coordinate must not spoil the others
        upright = np.repeat((axes[:, 2] == UP).all(axis=1), counts)
        result[upright] = points[upright]
    return result
