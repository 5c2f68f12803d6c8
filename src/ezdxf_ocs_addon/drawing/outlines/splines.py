"""SPLINE, HELIX, and the splines of leaders and hatch edges."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from ezdxf.math import Vec3, open_uniform_knot_vector

from ...entity.storage.access import Entity, as_array, attributes, column
from ...entity.storage.lists import CONTROL_POINTS, FIT_POINTS
from ...maths.arrays import Floats
from ...maths.curves.beziers import Nurbs
from ...maths.curves.fitting import cubic_through
from ...maths.curves.paths import HUGE, coincide, spline_paths
from .entity_paths import EntityPaths, chains, in_order

_MAX_DEGREE = 25  # the format's limit
#: A spline that is flagged as closed is so if its ends are within this share of its size.
_CLOSING_GAP = 1e-6


def splines(entities: Sequence[Entity]) -> EntityPaths:
    owners, paths = spline_curves(list(map(nurbs_of, entities)))
    if not len(paths):
        return EntityPaths(owners, paths)
    is_flagged = column(entities, "flags", 0)[owners] % 2 == 1
    gaps = np.linalg.norm(paths.ends - paths.starts, axis=1)
    extents = paths.sizes()
    is_closed = coincide(paths.starts, paths.ends) | (
        gaps <= np.where(is_flagged, _CLOSING_GAP, 1e-12) * extents
    )
    return EntityPaths(owners, paths.closed_up(is_closed) if is_closed.any() else paths)


def leaders(entities: Sequence[Entity]) -> EntityPaths:
    lists = [as_array(leader.vertices) for leader in entities]
    smooth = [
        fitted(points, (points[1] - points[0], points[-1] - points[-2]))
        if leader.dxf.path_type == 1 and len(points) > 2
        else None
        for leader, points in zip(entities, lists, strict=True)
    ]
    straight = [
        points[:0] if curve else points for points, curve in zip(lists, smooth, strict=True)
    ]
    lines = chains(np.concatenate(straight), np.array(list(map(len, straight))))
    return in_order([lines, spline_curves(smooth)])


def spline_curves(found: Sequence[Nurbs | None]) -> EntityPaths:
    owners = np.array([index for index, each in enumerate(found) if each is not None], np.intp)
    return EntityPaths(owners, spline_paths([each for each in found if each is not None]))


def nurbs_of(spline: Entity) -> Nurbs | None:
    """Return None for a spline whose data define no curve."""
    values = attributes(spline)
    is_closed = bool(values.get("flags", 0) & 1)
    frame = CONTROL_POINTS.read(spline), spline.weights, spline.knots, values.get("degree", 3)
    tangents = values.get("start_tangent"), values.get("end_tangent")
    return controlled(*frame, is_closed) or fitted(FIT_POINTS.read(spline), tangents, is_closed)


def controlled(
    points: Floats, weights: Sequence[float], knots: Sequence[float], degree: int, is_closed: bool
) -> Nurbs | None:
    if len(points) == 1:
        return _single_point(points)
    count, rising = len(points), list(knots)
    pulls = list(weights) if len(set(weights)) > 1 else [1.0] * count
    if not 0 < degree <= _MAX_DEGREE or count <= degree or len(pulls) != count:
        return None
    if is_closed and len(rising) in (0, count + 1) and (points[0] != points[-1]).any():
        # The periodic form states each point, and each span, once.
        spans = [high - low for low, high in pairwise(rising or range(count + 1))]
        rising = list(
            accumulate(spans[index % count] for index in range(-degree - 1, count + degree))
        )
        points, pulls = np.concatenate([points, points[:degree]]), pulls + pulls[:degree]
    elif not rising:
        rising = open_uniform_knot_vector(count, degree + 1)
    if len(rising) != len(points) + degree + 1 or not (min(pulls) > 0 and abs(sum(rising)) < HUGE):
        return None
    span, mended = rising[len(points)] - rising[degree], sorted(rising)
    is_rising = mended == rising or np.abs(np.subtract(mended, rising)).max() <= 1e-9 * span
    return (
        Nurbs(points, pulls, mended, degree)
        if is_rising and mended[len(points)] > mended[degree]
        else None
    )


def fitted(points: Floats, tangents: Sequence[Any], is_closed: bool = False) -> Nurbs | None:
    """Return the cubic through `points`, with knots as far apart as they are."""
    if not len(points) or not np.abs(points).max() < HUGE:
        return None
    points = points[
        np.concatenate(
            [
                [True],
                ~coincide(points[1:], points[:-1])
                & (np.abs(np.diff(points, axis=0)).max(axis=1) > 1 / HUGE),
            ]
        )
    ]
    if len(points) == 1:
        return _single_point(points)
    start, end = (
        Vec3(each).normalize()
        if each is not None and 1 / HUGE < Vec3(each).magnitude < HUGE
        else None
        for each in tangents
    )
    if is_closed and not coincide(points[:1], points[-1:])[0]:
        points = np.concatenate([points, points[:1]])
    return cubic_through(points, start, end, periodic=is_closed and (start is None or end is None))


def _single_point(points: Floats) -> Nurbs:
    return Nurbs(np.repeat(points, 2, axis=0), [1.0, 1.0], [0.0, 0.0, 1.0, 1.0], 1)
