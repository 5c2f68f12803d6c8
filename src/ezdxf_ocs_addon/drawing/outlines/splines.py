"""The drawers of SPLINE, HELIX and LEADER, and how a file's spline data become a curve.

A spline may state control points with knots, or fit points that it passes through, or both. The
control points are exact, so they are tried first. If they define no curve, one is fitted. If that
fails too, the entity gets no path, and is reported.

Missing knots are made up, and equal weights are as good as none:

>>> points = np.array([(0.0, 0, 0), (1, 2, 0), (2, 0, 0)])
>>> curve = nurbs_from_control_points(points, weights=[], knots=[], degree=2, is_closed=False)
>>> curve.knots
[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]
>>> print(nurbs_from_control_points(points, weights=[], knots=[], degree=3, is_closed=False))
None
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from ezdxf.entities import Leader, Spline
from ezdxf.math import UVec, Vec3, open_uniform_knot_vector

from ...entity.storage.access import as_array, attributes
from ...entity.storage.other_types import CONTROL_POINTS, FIT_POINTS
from ...maths.arrays import Floats, norms
from ...maths.curves.beziers import Nurbs
from ...maths.curves.interpolation import cubic_through
from ...maths.curves.paths import HUGE, coincide, spline_paths
from .entity_paths import EntityPaths, chains, in_order
from .simple import flagged_as_closed

_MAX_DEGREE = 25  # the format's limit
#: The `path_type` of a LEADER that is a spline, rather than straight lines.
_SPLINE_LEADER = 1

#: A spline is closed if its ends are within this fraction of its size: with the flag, and without.
_CLOSING_GAP_IF_FLAGGED = 1e-6
_CLOSING_GAP = 1e-12
#: Rounding may put a knot out of order by this fraction of the curve's range of parameters.
_KNOT_DISORDER = 1e-9
#: Below this a length counts as none: dividing by it would overflow.
_TINY_LENGTH = 1 / HUGE


def splines(entities: Sequence[Spline]) -> EntityPaths:
    """Return the path of each SPLINE or HELIX that defines a curve. It is closed if its ends meet.

    The flag alone does not close it: it only allows a wider gap.
    """
    curves = list(map(nurbs_of, entities))
    owners, paths = spline_curves(curves)
    if not len(paths):
        return EntityPaths(owners, paths)
    gaps = norms(paths.ends - paths.starts)
    # Sizes take long to find, so first try one that no spline can exceed.
    largest = np.abs(np.concatenate([curve.points for curve in curves if curve])).max()
    if gaps.min() > _CLOSING_GAP_IF_FLAGGED * 4 * largest:
        return EntityPaths(owners, paths)
    is_flagged = flagged_as_closed(entities)[owners]
    allowed_gaps = np.where(is_flagged, _CLOSING_GAP_IF_FLAGGED, _CLOSING_GAP) * paths.sizes()
    is_closed = coincide(paths.starts, paths.ends) | (gaps <= allowed_gaps)
    return EntityPaths(owners, paths.closed_up(is_closed) if is_closed.any() else paths)


def leaders(entities: Sequence[Leader]) -> EntityPaths:
    """Return the path of each LEADER, straight or a spline, without its arrowhead."""
    curves: list[Nurbs | None] = []
    straight: list[Floats] = []
    for leader in entities:
        points = as_array(leader.vertices)
        curve = None
        if leader.dxf.path_type == _SPLINE_LEADER and len(points) > 2:
            tangents = (points[1] - points[0], points[-1] - points[-2])
            curve = nurbs_from_fit_points(points, tangents)
        curves.append(curve)
        straight.append(points if curve is None else np.empty((0, 3)))
    lines = chains(np.concatenate(straight), np.array(list(map(len, straight))))
    return in_order([lines, spline_curves(curves)])


def spline_curves(curves: Sequence[Nurbs | None]) -> EntityPaths:
    """Return an open path for each curve that is not None. Its owner is the curve's index."""
    owners = np.array([index for index, curve in enumerate(curves) if curve is not None], np.intp)
    return EntityPaths(owners, spline_paths([curve for curve in curves if curve is not None]))


def nurbs_of(spline: Spline) -> Nurbs | None:
    """Return the curve of a SPLINE or HELIX, or None if its data define none."""
    values = attributes(spline)
    is_closed = bool(values.get("flags", 0) & Spline.CLOSED)
    degree = values.get("degree", 3)
    curve = nurbs_from_control_points(
        CONTROL_POINTS.read(spline), spline.weights, spline.knots, degree, is_closed
    )
    if curve is not None:
        return curve
    tangents = (values.get("start_tangent"), values.get("end_tangent"))
    return nurbs_from_fit_points(FIT_POINTS.read(spline), tangents, is_closed)


# From control points


def nurbs_from_control_points(
    points: Floats, weights: Sequence[float], knots: Sequence[float], degree: int, is_closed: bool
) -> Nurbs | None:
    """Return the curve of `(n, 3)` control points, or None if the data do not fit together.

    A complete spline has n + degree + 1 knots. A closed one may instead be in the periodic form,
    which states each point and each knot span once, and so has n + 1 knots, or none.
    """
    count = len(points)
    if count == 1:
        return _single_point(points)
    weights = list(weights) if len(set(weights)) > 1 else [1.0] * count
    knots = list(knots)
    if not 0 < degree <= _MAX_DEGREE or count <= degree or len(weights) != count:
        return None

    is_periodic = is_closed and len(knots) in (0, count + 1) and (points[0] != points[-1]).any()
    if is_periodic:
        knots = _unwrapped_knots(knots or range(count + 1), degree)
        points = np.concatenate([points, points[:degree]])
        weights = weights + weights[:degree]
    elif not knots:
        knots = open_uniform_knot_vector(count, degree + 1)

    if len(knots) != len(points) + degree + 1 or not min(weights) > 0:
        return None
    sorted_knots = _sorted_knots(knots, degree)
    return None if sorted_knots is None else Nurbs(points, weights, sorted_knots, degree)


def _unwrapped_knots(period: Sequence[float], degree: int) -> list[float]:
    """Return a periodic spline's complete knots: its spans, with `degree` more at each end."""
    spans = [high - low for low, high in pairwise(period)]
    indices = range(-degree - 1, len(spans) + degree)
    return list(accumulate(spans[index % len(spans)] for index in indices))


def _sorted_knots(knots: list[float], degree: int) -> list[float] | None:
    """Return a spline's complete knots in ascending order, or None if they cannot be used.

    They must be finite, in order but for rounding, and give the curve a range of parameters.
    """
    if not abs(sum(knots)) < HUGE:
        return None
    first = degree
    last = -degree - 1
    ascending = sorted(knots)
    if ascending != knots:
        disorder = np.abs(np.subtract(ascending, knots)).max()
        if not disorder <= _KNOT_DISORDER * (knots[last] - knots[first]):
            return None
    return ascending if ascending[last] > ascending[first] else None


def _single_point(points: Floats) -> Nurbs:
    """Return a straight spline of no length at the one point of `points`."""
    return Nurbs(np.repeat(points, 2, axis=0), [1.0, 1.0], [0.0, 0.0, 1.0, 1.0], 1)


# From fit points


def nurbs_from_fit_points(
    points: Floats, tangents: tuple[UVec | None, UVec | None], is_closed: bool = False
) -> Nurbs | None:
    """Return the cubic through `(n, 3)` points, with knots as far apart as they are.

    It is None if there are no points, or one is not finite. `tangents` are the directions at the
    start and the end, where these are stated. A closed curve is smooth all round unless it states
    both.
    """
    if not len(points) or not np.abs(points).max() < HUGE:
        return None
    points = _without_repeats(points)
    if len(points) == 1:
        return _single_point(points)
    if is_closed and not coincide(points[:1], points[-1:])[0]:
        points = np.concatenate([points, points[:1]])
    start, end = map(_unit_tangent, tangents)
    is_periodic = is_closed and (start is None or end is None)
    return cubic_through(points, start, end, periodic=is_periodic)


def _without_repeats(points: Floats) -> Floats:
    """Return the points but for each that is the same as the one before it."""
    steps = np.abs(np.diff(points, axis=0)).max(axis=1)
    is_new = np.ones(len(points), bool)
    is_new[1:] = ~coincide(points[1:], points[:-1]) & (steps > _TINY_LENGTH)
    return points[is_new]


def _unit_tangent(tangent: UVec | None) -> Vec3 | None:
    """Return a tangent at unit length, or None if it is missing or has no direction."""
    if tangent is None:
        return None
    vector = Vec3(tangent)
    return vector.normalize() if _TINY_LENGTH < vector.magnitude < HUGE else None
