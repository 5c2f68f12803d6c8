"""How an entity's stored points are reached, and the checks that their writers share.

A writer checks everything before it changes anything.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFNamespace
from ezdxf.math import NULLVEC, Vec3

from ...errors import GeometryError
from ...maths.arrays import Floats, Integers

#: Any ezdxf entity. The frame table, not the type checker, knows which class it is.
Entity: TypeAlias = Any

_Copied = TypeVar("_Copied", bound=DXFEntity | DXFNamespace)

_XYZ = attrgetter("xyz")


@dataclass(frozen=True)
class Storage:
    """How to reach one named point, or list of points, as an `(n, 3)` array."""

    read: Callable[[Entity], Floats]
    write: Callable[[Entity, Floats], None]
    is_list: bool = True
    #: A faster `read` for many entities: all their points, and how many each has.
    read_many: Callable[[Sequence[Entity]], tuple[Floats, Integers]] | None = None
    #: A faster way to the first point.
    read_first: Callable[[Entity], Vec3 | None] | None = None


def attributes(entity: DXFEntity) -> dict[str, Any]:
    """Return the DXF attributes that are set. `entity.dxf.x` is slow for those that aren't."""
    values: dict[str, Any] = entity.dxf.__dict__
    return values


def document_of(entity: DXFEntity) -> Drawing:
    """Return the document of an entity that is known to be in one."""
    assert entity.doc is not None, f"{entity} is in no document"
    return entity.doc


def shallow_copy(original: _Copied) -> _Copied:
    """Return a second object with the same members: an entity, or its `dxf` namespace.

    Nothing that the members hold is copied. `copy.copy` will not do: it gives a namespace that
    shares its attributes with the original.
    """
    duplicate = object.__new__(type(original))
    vars(duplicate).update(vars(original))
    return duplicate


def column(entities: Sequence[DXFEntity], name: str, default: float) -> Floats:
    return np.array([entity.dxf.__dict__.get(name, default) for entity in entities], np.float64)


def as_array(vectors: Sequence[Any]) -> Floats:
    """Return `(n, 3)` floats for ezdxf vectors or tuples."""
    try:
        numbers = np.fromiter(chain.from_iterable(map(_XYZ, vectors)), np.float64, 3 * len(vectors))
    except AttributeError:
        return as_array([Vec3(vector) for vector in vectors])
    return numbers.reshape(-1, 3)


def at_height(points: Iterable[Any], height: float) -> Floats:
    return np.array([(point[0], point[1], height) for point in points], np.float64).reshape(-1, 3)


def rounding_error(points: Floats) -> float:
    return 1e-9 + 1e-14 * float(np.abs(points).max(initial=0.0))


def require_height(points: Floats, height: float) -> None:
    gap = float(np.abs(points[:, 2] - height).max(initial=0.0))
    if not gap <= rounding_error(points):
        raise GeometryError(f"a point lies {gap:g} off the entity's plane")


def common_height(points: Floats, present: float) -> float:
    """Return the one z of `points`: the present elevation, or that of a parallel plane."""
    if len(points) == 0 or abs(points[0, 2] - present) <= rounding_error(points):
        height = present
    else:
        height = float(points[0, 2])
    require_height(points, height)
    return height


def require_count(points: Floats, count: int, reason: str) -> None:
    if len(points) != count:
        raise GeometryError(f"{count} points are needed, not {len(points)}: {reason}")


def as_vectors(points: Floats) -> list[Vec3]:
    return [Vec3(point) for point in points.tolist()]


def elevation_z(entity: DXFEntity) -> float:
    """Return the height in the dummy point of a POLYLINE, HATCH or MPOLYGON."""
    return float(Vec3(attributes(entity).get("elevation", NULLVEC)).z)
