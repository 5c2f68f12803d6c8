"""Finds a spike: where a spline shoots out within a sliver of its parameter range.

Programs that sample a spline at even steps pass over the sliver, so its author may never have
seen what it draws. A cutting machine would follow it.

Take the knots 0, 1, 1.0001, 2 and 3. The second span is *thin*: far narrower than the mean. If it
still draws a good length, it is a *sliver*. That alone is no spike, as exporters also squeeze an
outline's straight edges into such spans. It is one only if it also strays: it leaves the box of
the other spans, or goes out and comes back.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity, Spline

from ..drawing.outlines.splines import nurbs_of
from ..maths.arrays import Flags, Floats
from ..maths.curves.beziers import Nurbs, bezier_spans

#: A thin span is narrower than this fraction of the mean span.
_THIN_FRACTION = 0.5
#: A sliver draws this many times the length that the wide spans do for as much of the parameter.
_SLIVER_SPEED = 100
#: A spike strays by more than this fraction of the size of the other spans.
_STRAY_FRACTION = 0.1
#: A spline is closed if its ends are no further apart than this fraction of its length.
_CLOSING_FRACTION = 1e-3
_SAMPLES_PER_SPAN = 17
#: Very uneven weights hurry a span at its ends. So each span of a rational spline is divided at
#: these values of t, and its ends are judged as spans of their own.
_RATIONAL_DIVISIONS = (0, 0.002, 0.998, 1)


class Spike(NamedTuple):
    """How much of a spline its slivers are."""

    #: Their fraction of its parameter range.
    of_range: float
    #: Their fraction of its length.
    of_length: float


@np.errstate(all="ignore")
def spike_of(spline: DXFEntity) -> Spike | None:
    """Return the spike of a SPLINE, or None if it has none."""
    if not isinstance(spline, Spline):
        return None
    is_rational = len(set(spline.weights)) > 1
    has_inner_knots = len(set(spline.knots)) > 2
    nurbs = nurbs_of(spline) if is_rational or has_inner_knots else None
    if nurbs is None:
        return None

    divisions = np.array(_RATIONAL_DIVISIONS if is_rational else (0, 1), float)
    widths = _span_widths(nurbs, divisions)
    is_thin = widths < _THIN_FRACTION * widths.mean()
    if not is_thin.any():
        return None

    samples = _span_samples(nurbs, divisions)
    lengths = np.linalg.norm(np.diff(samples, axis=1), axis=2).sum(axis=1)
    usual_speed = lengths[~is_thin].sum() / widths[~is_thin].sum()
    is_sliver = is_thin & (lengths / widths > _SLIVER_SPEED * usual_speed)
    if not (is_sliver.any() and _slivers_stray(samples, lengths, is_sliver)):
        return None
    return Spike(widths[is_sliver].sum() / widths.sum(), lengths[is_sliver].sum() / lengths.sum())


def _span_widths(nurbs: Nurbs, divisions: Floats) -> Floats:
    """Return `(s,)`: the parameter range of each span, after each is divided at `divisions`."""
    between_knots = np.diff(nurbs.knots[nurbs.degree : len(nurbs.points) + 1])
    return np.outer(between_knots[between_knots > 0], np.diff(divisions)).ravel()


def _span_samples(nurbs: Nurbs, divisions: Floats) -> Floats:
    """Return `(s, n, 3)`: points at even steps along each of the same spans, with both ends."""
    spans = bezier_spans([nurbs])
    t = np.linspace(divisions[:-1], divisions[1:], _SAMPLES_PER_SPAN, axis=1).ravel()
    return spans.segments.points(spans.ends[:, 0], t).reshape(-1, _SAMPLES_PER_SPAN, 3)


def _slivers_stray(samples: Floats, lengths: Floats, is_sliver: Flags) -> bool:
    """Tell whether a sliver gets far beyond the other spans, or makes a long detour."""
    slivers = samples[is_sliver]
    others = samples[~is_sliver].reshape(-1, 3)
    low = others.min(axis=0)
    high = others.max(axis=0)

    # If slivers draw most of a closed outline, the other spans' box says nothing of its size.
    gap = np.linalg.norm(samples[-1, -1] - samples[0, 0])
    is_closed = gap <= _CLOSING_FRACTION * lengths.sum()
    is_outline_of_slivers = is_closed and 2 * is_sliver.sum() > len(is_sliver)
    beyond_box = 0 if is_outline_of_slivers else np.maximum(low - slivers, slivers - high).max()

    chord_lengths = np.linalg.norm(slivers[:, -1] - slivers[:, 0], axis=1)
    detour = (lengths[is_sliver] - 2 * chord_lengths).max()  # a half circle is still no detour
    return bool(max(beyond_box, detour) > _STRAY_FRACTION * (high - low).max())
