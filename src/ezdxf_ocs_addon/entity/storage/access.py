"""Access to what an entity stores: its attributes, and its points as `(n, 3)` arrays.

The `require_` functions are the checks that the writers of points share. A writer makes all its
checks first, so that a refusal leaves the entity as it was.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFNamespace
from ezdxf.math import NULLVEC, UVec, Vec3
from numpy.typing import ArrayLike

from ...errors import GeometryError
from ...maths.arrays import Floats, Integers
from ...maths.axes import as_points
from ...support.notes import NoteKind

_Holder = TypeVar("_Holder", bound=DXFEntity)
_Copied = TypeVar("_Copied", bound=DXFEntity | DXFNamespace)

_OFF_THE_PLANE = NoteKind(
    "a point lies {gap:g} off the entity's plane; "
    "for another plane, draw the entity anew with wcs_layout(layout)"
)
_WRONG_COUNT = NoteKind("{needed} points are needed, not {given}: {cause}")

#: A change of frame may move a coordinate by the sum of these: a length, and a fraction of the
#: largest coordinate.
_ABSOLUTE_ERROR = 1e-9
_RELATIVE_ERROR = 1e-14

_XYZ = attrgetter("xyz")


@dataclass(frozen=True)
class Storage(Generic[_Holder]):
    """How to read and write points that one class of entity keeps outside `entity.dxf`.

    Attributes:
        read: Returns the points as a new `(n, 3)` array.
        write: Stores an `(n, 3)` array, or raises `GeometryError` and changes nothing.
        is_list: False for a single point. Then n is 1, or 0 if the entity lacks the point.
        read_many: An optional, faster `read` for many entities. It returns all their points,
            end to end, and how many each has.
        read_first: An optional, faster way to the first point. It returns None if there is none.
    """

    read: Callable[[_Holder], Floats]
    write: Callable[[_Holder, Floats], None]
    is_list: bool = True
    read_many: Callable[[Sequence[_Holder]], tuple[Floats, Integers]] | None = None
    read_first: Callable[[_Holder], Vec3 | None] | None = None


# Entities and their attributes


def attributes(entity: DXFEntity) -> dict[str, Any]:
    """Return the DXF attributes that are set, by name, without ezdxf's defaults.

    It is the entity's own dictionary, and no copy. `entity.dxf.name` is slow where the attribute
    is not set, and hides that it is not.
    """
    values: dict[str, Any] = entity.dxf.__dict__
    return values


def column(entities: Sequence[DXFEntity], name: str, default: float) -> Floats:
    """Return one numeric attribute of each entity, `(n,)`, with `default` where it is not set."""
    return np.array([entity.dxf.__dict__.get(name, default) for entity in entities], np.float64)


def elevation_z(entity: DXFEntity) -> float:
    """Return the elevation of a POLYLINE, HATCH or MPOLYGON.

    These state it as the z of a dummy point, whose x and y mean nothing.
    """
    return float(Vec3(attributes(entity).get("elevation", NULLVEC)).z)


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


# Between ezdxf's vectors and arrays


def as_array(vectors: Sequence[UVec]) -> Floats:
    """Return ezdxf's vectors, or tuples, as an `(n, 3)` array. A 2D point gets z = 0."""
    coordinates = chain.from_iterable(map(_XYZ, vectors))
    try:
        numbers = np.fromiter(coordinates, np.float64, 3 * len(vectors))
    except AttributeError:  # only a Vec3 has `xyz`
        return as_array([Vec3(vector) for vector in vectors])
    return numbers.reshape(-1, 3)


def as_vectors(points: Floats) -> list[Vec3]:
    """Return the rows of an `(n, 3)` array as ezdxf's vectors."""
    return [Vec3(point) for point in points.tolist()]


def at_height(points: Iterable[UVec], height: float) -> Floats:
    """Return the x and y of each point with `height` as its z, `(n, 3)`."""
    rows = [(point[0], point[1], height) for point in points]
    return np.array(rows, np.float64).reshape(-1, 3)


# Checks before writing


def checked_points(value: ArrayLike, *, is_list: bool) -> Floats:
    """Return what a script assigned as `(n, 3)` finite numbers, or raise `GeometryError`."""
    points = as_points(value)
    if points.ndim != (2 if is_list else 1):
        wanted = "a list of points" if is_list else "one point"
        raise GeometryError(f"{wanted} is needed, not an array of shape {points.shape}")
    if not np.isfinite(points).all():
        raise GeometryError("coordinates must be finite")
    return points.reshape(-1, 3)


def rounding_error(points: Floats) -> float:
    """Return how far rounding may have moved coordinates as large as those of `points`."""
    return _ABSOLUTE_ERROR + _RELATIVE_ERROR * float(np.abs(points).max(initial=0.0))


def require_height(points: Floats, height: float) -> None:
    """Raise `GeometryError` unless each of the `(n, 3)` points has this z, but for rounding."""
    gap = float(np.abs(points[:, 2] - height).max(initial=0.0))
    if not gap <= rounding_error(points):
        raise GeometryError(_OFF_THE_PLANE(gap=gap))


def common_height(points: Floats, present: float) -> float:
    """Return the z that all `points` share, or raise `GeometryError` if they share none.

    `present` is the entity's elevation. Where only rounding tells the two apart it is returned,
    so that writing points back does not make the plane drift.
    """
    if len(points) == 0 or abs(points[0, 2] - present) <= rounding_error(points):
        height = present
    else:
        height = float(points[0, 2])
    require_height(points, height)
    return height


def require_count(points: Floats, count: int, reason: NoteKind) -> None:
    """Raise `GeometryError` unless there are `count` points. `reason` says why that is fixed."""
    if len(points) != count:
        raise GeometryError(_WRONG_COUNT(needed=count, given=len(points), cause=reason()))
