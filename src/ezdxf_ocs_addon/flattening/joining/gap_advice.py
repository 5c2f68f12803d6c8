"""Finds the gap to suggest for a drawing with open ends.

Ever wider gaps are tried. Each trial proposes the widest distance that it would close, rounded up
to two digits. That proposal is then tried itself, so the advice closes as many ends as it says.
A slot with 0.3 mm missing thus gets the advice 0.31, which closes 2 ends.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.segments import Segments
from .ends import ALONE, CROWDED, Ends, partners_across

#: Ends that are further apart than this fraction of their curves' length, or of the drawing's
#: size, are not called a gap.
_WIDEST_FRACTION = 0.1
#: Each trial is this many times as wide as the one before.
_WIDENING_FACTOR = 4
#: Once more than this fraction of the ends have several others in reach, no wider gap is tried.
_MOST_CROWDED = 0.25
#: The advice exceeds the widest distance by this fraction at least, to be clear of its rounding.
_CLEARANCE = 1e-6


class GapAdvice(NamedTuple):
    """A gap to ask for, and how many open ends it would close."""

    gap: float
    closed_ends: int


def advise_gap(
    ends: Ends, free: Integers, is_open: Flags, gap: float, segments: Segments
) -> GapAdvice | None:
    """Return the least gap that closes the most open ends, or None if none closes any.

    Args:
        free: The ends that a gap could join.
        is_open: For each of those, whether it is reported as open. Only these are counted.
        gap: The widest that has been closed already.
        segments: The drawing, for its size.
    """
    if not is_open.any():
        return None
    limit = _WIDEST_FRACTION * min(_diagonal(segments), float(ends.lengths[free].max()))
    best = GapAdvice(gap, 0)
    while gap < limit:
        gap = min(_WIDENING_FACTOR * gap, limit)
        partners = partners_across(ends, free, gap)
        is_closed = (partners >= 0) & is_open
        widths = _plausible_widths(ends, free[is_closed], partners[is_closed])
        if len(widths) > best.closed_ends:
            proposal = _rounded_up(float(widths.max()))
            closed_ends = int(((partners_across(ends, free, proposal) >= 0) & is_open).sum())
            if closed_ends > best.closed_ends:
                best = GapAdvice(proposal, closed_ends)
        if not (partners == ALONE).any() or (partners == CROWDED).mean() > _MOST_CROWDED:
            break
    return best if best.closed_ends else None


def _plausible_widths(ends: Ends, first: Integers, second: Integers) -> Floats:
    """Return the distances of those pairs of ends that are close for the length of their curves."""
    widths = np.abs(ends.points[first] - ends.points[second])
    mean_lengths = (ends.lengths[first] + ends.lengths[second]) / 2
    return np.asarray(widths[widths <= _WIDEST_FRACTION * mean_lengths])


def _diagonal(segments: Segments) -> float:
    """Return the diagonal of the box around the segments' ends and middles."""
    points = segments.at(np.array([[0.0], [0.5], [1.0]]))
    return math.hypot(np.ptp(points.real), np.ptp(points.imag))


def _rounded_up(width: float) -> float:
    """Return the next number of two significant digits that is clearly above `width`.

    >>> _rounded_up(0.3), _rounded_up(1234)
    (0.31, 1300.0)
    """
    decimals = 1 - math.floor(math.log10(width))
    scale = 10.0**decimals
    two_digits = math.floor(width * scale * (1 + _CLEARANCE))
    return round((two_digits + 1) / scale, decimals)
