"""Finds the gap to suggest for a drawing with open ends, if one is safe to close.

A gap is advised only if all of this holds:

- It closes a contour.
- It is at most 1 mm, and a hundredth of the part's longer side. A drawing without units is taken
  to be in millimetres, and the advice says so if that matters.
- Each pair of ends that it joins looks like a break in an outline: see `_is_safe`.

A few ever wider gaps are tried. Each proposes the least gap that closes the same contours, rounded
up to two digits: a plate with 0.3 mm missing gets the proposal 0.31. The proposal that really
closes the most contours is the advice. The proposals do not depend on the gap that was asked for,
so following the advice never brings a second one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.chains import Chains, follow_chains
from .contours import Contacts, Contours
from .ends import partners_across
from .outlines import Outlines

_WIDEST_IN_MILLIMETRES = 1.0
_WIDEST_BY_PART = 0.01
#: This fraction of a part of up to a metre is within a millimetre, whatever its units are.
_WIDEST_BY_PART_IN_ANY_UNITS = 0.001
#: Ends that are further apart than this fraction of their chains' length are no break in a line.
_WIDEST_BY_CHAIN = 0.1
#: Two ends are side by side if their directions differ by less than this, in radians.
_SIDE_BY_SIDE = 0.2
#: The gaps that are tried, as fractions of the widest. A narrow one may succeed in a crowd.
_TRIAL_FRACTIONS = (1 / 64, 1 / 16, 1 / 4, 1)
#: The advice exceeds the widest distance by this fraction at least, to be clear of its rounding.
_CLEARANCE = 1e-6


class GapAdvice(NamedTuple):
    """A gap to ask for, and how many open ends and contours it would close."""

    gap: float
    closed_ends: int
    closed_contours: int


def widest_safe_gap(outlines: Outlines, millimetres_per_unit: float) -> float:
    """Return the widest gap that may be advised."""
    by_part = _WIDEST_BY_PART * _longer_side(outlines)
    return min(_WIDEST_IN_MILLIMETRES / millimetres_per_unit, by_part)


def is_small_in_any_units(gap: float, outlines: Outlines) -> bool:
    """Tell whether a gap is so small a fraction of the part that its units need not be known."""
    return gap <= _WIDEST_BY_PART_IN_ANY_UNITS * _longer_side(outlines)


def _longer_side(outlines: Outlines) -> float:
    low, high = outlines.box()
    return float((high - low).max())


def advise_gap(
    contours: Contours,
    joined_across: Callable[[float], Contours],
    is_dashed: Flags,
    tolerance: float,
    limit: float,
) -> GapAdvice | None:
    """Return the least safe gap that closes the most contours, or None if none closes any more.

    Args:
        contours: Those of the copy as it is.
        joined_across: Returns the contours that a gap would give.
        is_dashed: For each curve.
        limit: The widest gap to advise.
    """
    if limit <= tolerance:
        return None
    only_joined = joined_across(tolerance)
    most_contours = max(contours.closed_count, only_joined.closed_count)
    advice = None
    for gap in sorted(set(_proposals(only_joined.contacts, is_dashed, limit))):
        trial = joined_across(gap)
        closed_ends = _count_unexplained(contours) - _count_unexplained(trial)
        if trial.closed_count > most_contours and closed_ends > 0:
            most_contours = trial.closed_count
            advice = GapAdvice(gap, closed_ends, trial.closed_count - contours.closed_count)
    return advice


def _count_unexplained(contours: Contours) -> int:
    """Return how many ends are open, apart from those where a duplicate was taken out."""
    return int((~contours.is_at_duplicate).sum())


def _proposals(contacts: Contacts, is_dashed: Flags, limit: float) -> Iterator[float]:
    """Yield gaps up to `limit` that close a chain, and join only what is safe to join."""
    is_dashed_end = _is_on_dashed_chain(contacts, is_dashed)
    for fraction in _TRIAL_FRACTIONS:
        first, second = _joined_ends(contacts, fraction * limit)
        if not len(first):
            continue
        widths = np.abs(contacts.ends.points[first] - contacts.ends.points[second])
        is_safe = _is_safe(contacts, is_dashed_end, first, second)
        narrowest_unsafe = widths[~is_safe].min(initial=np.inf)
        needed = map(_rounded_up, _widths_that_close(contacts, first, second, widths).tolist())
        gap = max((each for each in needed if each <= limit and each < narrowest_unsafe), default=0)
        # With another gap, other ends may be clearly the nearest.
        if gap and _is_safe(contacts, is_dashed_end, *_joined_ends(contacts, gap)).all():
            yield gap


def _joined_ends(contacts: Contacts, gap: float) -> tuple[Integers, Integers]:
    """Return the ends that a gap would join, and the partner of each."""
    partners = partners_across(contacts.ends, contacts.free, gap)
    return contacts.free[partners >= 0], partners[partners >= 0]


def _is_safe(contacts: Contacts, is_dashed: Flags, first: Integers, second: Integers) -> Flags:
    """Return whether each pair of ends looks like a break in an outline.

    The ends of dashed lines do not. Nor do those of short strokes, such as dashes that are drawn
    one by one, or those of two lines that stop side by side, as bend lines do.
    """
    ends = contacts.ends
    widths = np.abs(ends.points[first] - ends.points[second])
    mean_lengths = (ends.lengths[first] + ends.lengths[second]) / 2
    angles = np.abs(np.angle(contacts.headings[first] / contacts.headings[second]))
    is_break = (widths <= _WIDEST_BY_CHAIN * mean_lengths) & (angles >= _SIDE_BY_SIDE)
    return np.asarray(is_break & ~is_dashed[first] & ~is_dashed[second])


def _is_on_dashed_chain(contacts: Contacts, is_dashed: Flags) -> Flags:
    """Return for each end whether it is the outer end of a chain that has a dashed curve."""
    chains = follow_chains(contacts.partners)
    has_dashes = _highest_by_chain(chains, is_dashed[contacts.curves].repeat(2)) > 0
    return np.isin(np.arange(len(contacts.partners)), chains.outer_ends[has_dashes])


def _widths_that_close(
    contacts: Contacts, first: Integers, second: Integers, widths: Floats
) -> Floats:
    """Return the widest gap in each chain that is closed by joining these ends."""
    partners = contacts.partners.copy()
    partners[first] = second
    chains = follow_chains(partners)
    width_at_end = np.zeros(len(partners))
    width_at_end[first] = widths
    widest = _highest_by_chain(chains, width_at_end)
    return np.asarray(widest[chains.closed & (widest > 0)])


def _highest_by_chain(chains: Chains, value_of_end: Floats | Flags) -> Floats:
    """Return for each chain the highest value among the ends by which it enters its curves."""
    return np.asarray(np.maximum.reduceat(value_of_end[chains.entries], chains.offsets[:-1]), float)


def _rounded_up(width: float) -> float:
    """Return the next number of two significant digits that is clearly above `width`.

    >>> _rounded_up(0.3), _rounded_up(1234)
    (0.31, 1300.0)
    """
    decimals = 1 - math.floor(math.log10(width))
    scale = 10.0**decimals
    two_digits = math.floor(width * scale * (1 + _CLEARANCE))
    return round((two_digits + 1) / scale, decimals)
