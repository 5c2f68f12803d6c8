"""The defining points of many entities at once, in world coordinates.

Converting entity by entity is slow, so the work is turned round:

1. `by_spec` groups the entities by their row of the frame table.
2. For each field of a group, `stored_points` reads one array, which is converted as a whole.
3. `assemble` puts the rows of all these arrays back into the order of the entities.

Here the starts of both lines are read together, then their ends, and then the circle's centre:

>>> import ezdxf
>>> msp = ezdxf.new().modelspace()
>>> entities = [
...     msp.add_line((1, 0), (2, 0)),
...     msp.add_circle((3, 0), 1, {"extrusion": (0, 0, -1)}),
...     msp.add_line((4, 0), (5, 0)),
... ]
>>> points, counts = gather_all(entities, Caveats())
>>> points[:, 0].tolist(), counts.tolist()
([1.0, 2.0, -3.0, 4.0, 5.0], [2, 1, 2])

A *position* is an index into the list of entities. `values` are the attributes of each entity of
a group, from `attributes_of_each`: they are fetched once for all its fields.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.math import Z_AXIS

from ..entity.frames import TABLE, VARIANTS, spec_of
from ..entity.parents import parent_of
from ..entity.specs import Field, Kind, Spec
from ..entity.storage.access import as_array
from ..maths.arrays import Floats, Integers, put_rows, ranges
from ..maths.axes import arbitrary_axis, is_direction
from ..maths.planes import UP
from .caveats import Caveats

#: Entities at a time, so that they stay in the CPU's cache from one pass over them to the next.
_BATCH_SIZE = 8192


class PointGroup(NamedTuple):
    """Some of the points of some entities.

    Attributes:
        positions: `(m,)`, ascending: which entities.
        counts: `(m,)`: how many of the points each of them has.
        points: `(n, 3)`: those of the first entity, then those of the second, and so on.
    """

    positions: Integers
    counts: Integers
    points: Floats


def gather_all(entities: Sequence[DXFEntity], caveats: Caveats) -> tuple[Floats, Integers]:
    """Return all defining points in entity order, `(n, 3)`, and how many each entity has."""
    all_points = [np.empty((0, 3))]
    all_counts = [np.empty(0, np.intp)]
    for start in range(0, len(entities), _BATCH_SIZE):
        batch = entities[start : start + _BATCH_SIZE]
        points, counts = assemble(_points_by_field(batch, caveats), len(batch))
        all_points.append(points)
        all_counts.append(counts)
    return np.concatenate(all_points), np.concatenate(all_counts)


def _points_by_field(entities: Sequence[DXFEntity], caveats: Caveats) -> Iterator[PointGroup]:
    """Yield the world points of each defining field of each group of entities."""
    for spec, members in by_spec(entities, range(len(entities))):
        group = [entities[position] for position in members]
        if not spec.defining:
            # A SEQEND or a mesh's face record has no points to miss, but a 3DSOLID has.
            if spec.kind is not Kind.NONE and group[0].DXFTYPE not in VARIANTS:
                caveats.unknown[group[0].DXFTYPE] += len(group)
            continue
        values = attributes_of_each(group)
        normals = extrusions(spec, group, values, caveats) if spec.planar else None
        positions = np.array(members, np.intp)
        for field in spec.defining:
            points, counts = stored_points(field, group, values)
            if field.frame is Kind.OCS and normals is not None:
                points = _to_wcs(points, counts, normals)
            yield PointGroup(positions, counts, points)


def assemble(parts: Iterable[PointGroup], entity_count: int) -> tuple[Floats, Integers]:
    """Return the points of all parts in entity order, `(n, 3)`, and how many each entity has.

    An entity that has points in several parts gets them in the order of the parts.
    """
    filled = [part for part in parts if len(part.points)]
    totals = np.zeros(entity_count, np.intp)
    for part in filled:
        totals[part.positions] += part.counts
    if len(filled) == 1:  # it is in order already
        return np.ascontiguousarray(filled[0].points), totals

    result = np.empty((int(totals.sum()), 3))
    next_row = np.cumsum(totals) - totals  # for each entity, where its next point goes
    for positions, counts, points in filled:
        put_rows(result, ranges(next_row[positions], counts), points)
        next_row[positions] += counts
    return result, totals


def by_spec(
    entities: Sequence[DXFEntity], positions: Iterable[int]
) -> Iterator[tuple[Spec, list[int]]]:
    """Split `positions` into groups of one entity type and one row. Yield the row and the group."""
    by_type: defaultdict[str, list[int]] = defaultdict(list)
    for position in positions:
        by_type[entities[position].DXFTYPE].append(position)
    for dxftype, members in by_type.items():
        if dxftype not in VARIANTS:
            yield spec_of(entities[members[0]]), members
            continue
        by_variant: defaultdict[Spec, list[int]] = defaultdict(list)
        for position in members:
            by_variant[spec_of(entities[position])].append(position)
        yield from by_variant.items()


def attributes_of_each(group: Sequence[DXFEntity]) -> list[dict[str, Any]]:
    """Return the `attributes` of each entity. A deleted one is a `GeometryError`."""
    try:
        return [entity.dxf.__dict__ for entity in group]  # `attributes`, without the call
    except AttributeError:
        for entity in group:
            spec_of(entity)  # raises for a deleted entity, and names it
        raise


def extrusions(
    spec: Spec, group: Sequence[DXFEntity], values: Sequence[dict[str, Any]], caveats: Caveats
) -> Floats | None:
    """Return a valid extrusion for each entity, `(m, 3)`, or None if none of them states any.

    They need not be of unit length. Where +Z has to be assumed, `caveats` counts it.
    """
    if isinstance(spec.extrusion, str):
        name = spec.extrusion
        stored = [stated.get(name) for stated in values]
    else:
        stored = list(map(spec.stored_extrusion, group))
    if spec is TABLE["VERTEX"]:
        caveats.assumed_upright.update("VERTEX" for vertex in group if parent_of(vertex) is None)
    if all(vector is None for vector in stored):
        return None

    normals = as_array([Z_AXIS if vector is None else vector for vector in stored])
    is_invalid = ~is_direction(normals)
    if invalid_count := int(np.count_nonzero(is_invalid)):
        caveats.assumed_upright[group[0].DXFTYPE] += invalid_count
        normals[is_invalid] = UP
    return normals


def stored_points(
    field: Field, group: Sequence[DXFEntity], values: Sequence[dict[str, Any]]
) -> tuple[Floats, Integers]:
    """Return one field of all entities as it is stored, `(n, 3)`, and how many points each has."""
    if field.storage is not None:
        if field.storage.read_many is not None:
            return field.storage.read_many(group)
        lists = list(map(field.storage.read, group))
        return np.concatenate(lists), np.fromiter(map(len, lists), np.intp, len(lists))

    if field.when is None:
        name = field.name
        try:
            return as_array([stated[name] for stated in values]), np.ones(len(group), np.intp)
        except KeyError:
            pass  # some entity leaves it unwritten, so each has to be asked for its default
    vectors = [
        field.vector(entity) if field.when is None or field.when(stated) else None
        for entity, stated in zip(group, values, strict=True)
    ]
    counts = np.array([vector is not None for vector in vectors], np.intp)
    return as_array([vector for vector in vectors if vector is not None]), counts


@np.errstate(invalid="ignore", over="ignore")
def _to_wcs(points: Floats, counts: Integers, normals: Floats) -> Floats:
    """Return `(n, 3)` OCS points in the world. `counts[i]` in turn have the extrusion `normals[i]`.

    Each is x * x_axis + y * y_axis + z * z_axis, summed in this order, so that the result has the
    same bits as the view's. It is done in place for one world coordinate at a time, which is
    faster for long polylines than a matrix for each point.
    """
    axes = arbitrary_axis(normals)  # (m, 3, 3), with each axis as a row
    x, y, z = np.ascontiguousarray(points.T)
    result = np.empty(points.shape)
    for coordinate in range(3):
        x_term, y_term, z_term = np.repeat(axes[:, :, coordinate].T, counts, axis=1)
        x_term *= x
        y_term *= y
        z_term *= z
        x_term += y_term
        np.add(x_term, z_term, out=result[:, coordinate])
    if not np.isfinite(result).all():  # under +Z, one bad coordinate must not spoil the others
        is_upright = np.repeat((axes[:, 2] == UP).all(axis=1), counts)
        result[is_upright] = points[is_upright]
    return result
