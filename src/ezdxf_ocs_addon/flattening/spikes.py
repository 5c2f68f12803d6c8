"""Finds a spline that shoots out within a sliver of its parameter range.

Programs that sample a spline at even steps pass over the sliver, so its author may never have
seen what it draws.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..drawing.outlines.splines import nurbs_of
from ..entity.storage.access import Entity
from ..maths.curves.beziers import Beziers, pieces

_SLIVER = 0.5  # of the mean span between knots
_FAST = 100  # times the length that the other spans draw for as much of the parameter
_SAMPLES = 17
_FAR = 0.1  # of the size of the other spans
#: Very uneven weights hurry a span at its ends, so those are taken as spans of their own.
_RATIONAL_PARTS = (0, 0.002, 0.998, 1)


class Spike(NamedTuple):
    """The slivers' shares of the whole spline."""

    of_range: float
    of_length: float


@np.errstate(all="ignore")
def spike_of(spline: Entity) -> Spike | None:
    """A sliver alone is no spike: exporters also squeeze an outline's straight edges into one."""
    is_rational = len(set(spline.weights)) > 1
    if (len(set(spline.knots)) < 3 and not is_rational) or (nurbs := nurbs_of(spline)) is None:
        return None
    spans = np.diff(nurbs.knots[nurbs.degree : len(nurbs.points) + 1])
    parts = np.array(_RATIONAL_PARTS if is_rational else (0, 1), float)
    spans = np.outer(spans[spans > 0], np.diff(parts)).ravel()
    is_thin = spans < _SLIVER * spans.mean()
    if not is_thin.any():
        return None
    _, ends, vectors, weights = pieces([nurbs])
    shares = np.linspace(parts[:-1], parts[1:], _SAMPLES, axis=1).ravel()
    points = Beziers(np.arange(len(ends)), vectors, weights).points(ends[:, 0], shares)
    points = points.reshape(len(spans), _SAMPLES, 3)
    lengths = np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)
    is_fast = is_thin & (lengths / spans > _FAST * lengths[~is_thin].sum() / spans[~is_thin].sum())
    if not is_fast.any():
        return None
    slivers, rest = points[is_fast], points[~is_fast].reshape(-1, 3)
    low, high = rest.min(axis=0), rest.max(axis=0)
    is_closed = np.linalg.norm(points[-1, -1] - points[0, 0]) <= 1e-3 * lengths.sum()
    is_outline = is_closed and 2 * is_fast.sum() > len(spans)  # drawn mostly by its slivers
    beyond = 0 if is_outline else np.maximum(low - slivers, slivers - high).max()
    detour = (lengths[is_fast] - 2 * np.linalg.norm(slivers[:, -1] - slivers[:, 0], axis=1)).max()
    if not max(beyond, detour) > _FAR * (high - low).max():
        return None
    return Spike(spans[is_fast].sum() / spans.sum(), lengths[is_fast].sum() / lengths.sum())
