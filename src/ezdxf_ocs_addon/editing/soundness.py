"""Tells whether an entity's numbers are fit to be mirrored, without drawing it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from ezdxf.entities import DXFEntity, EdgePath, LWPolyline, Polyline, PolylinePath, SplineEdge
from ezdxf.entities.boundary_paths import AbstractBoundaryPath, AbstractEdge
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.math import Vec2, Vec3

from ..drawing.outlines.hatches import spline_edge_nurbs
from ..entity.storage.access import attributes
from ..entity.storage.polylines import located_vertices, lwpolyline_rows
from ..maths.curves.paths import HUGE
from ..support.notes import Note, NoteKind

NOT_FINITE = NoteKind("it holds a number that is not finite")
BROKEN_CURVE = NoteKind("it holds a broken curve, or a number that is not finite")

_VECTORS = (Vec2, Vec3)


def broken_numbers(entity: DXFEntity) -> Note | None:
    """Return why an entity's values cannot be mirrored, or None if all are sound."""
    if not _are_finite(attributes(entity).values()):
        return NOT_FINITE()
    return None if _has_sound_lists(entity) else BROKEN_CURVE()


def _has_sound_lists(entity: DXFEntity) -> bool:
    """Tell whether the vertices or edges of an entity, if it has any, define a curve."""
    if isinstance(entity, LWPolyline):
        return bool((abs(lwpolyline_rows(entity)) < HUGE).all())
    if isinstance(entity, Polyline):
        return all(_are_finite(attributes(vertex).values()) for vertex in located_vertices(entity))
    if isinstance(entity, DXFPolygon):
        return all(map(_is_sound_path, entity.paths))
    return True


def _is_sound_path(path: AbstractBoundaryPath) -> bool:
    if isinstance(path, PolylinePath):
        return _are_finite(chain.from_iterable(path.vertices))
    assert isinstance(path, EdgePath)
    return all(map(_is_sound_edge, path.edges))


def _is_sound_edge(edge: AbstractEdge) -> bool:
    if not isinstance(edge, SplineEdge):
        return _are_finite(vars(edge).values())
    curve = spline_edge_nurbs(edge)
    return curve is not None and _are_finite([*curve.points.flat, *curve.weights])


def _are_finite(values: Iterable[object]) -> bool:
    """Tell whether all numbers and vectors among some values are below `HUGE`, and so no NaN."""
    for value in values:
        size = value.magnitude if isinstance(value, _VECTORS) else value
        if isinstance(size, float) and not abs(size) < HUGE:
            return False
    return True
