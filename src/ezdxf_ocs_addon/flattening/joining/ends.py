"""Decides which ends of curves meet.

As in `planar.chains`, curve n has the ends 2n and 2n + 1. Two ends meet if each is clearly the
other's nearest. Where that is in doubt, as where three lines start at one point, none is joined:
a wrong guess would send the tool along the wrong line.

Here curve 1 starts where curve 0 ends, and ends at a point where both 2 and 3 start:

>>> points = np.array([0, 10, 10, 20, 20, 30, 20, 20 + 10j])
>>> every = np.arange(8)
>>> ends = Ends(points, np.zeros(8, int), lengths=np.full(8, 10.0), opposites=every ^ 1)
>>> partners = partners_among(ends, every, reach=0.01, margin=0.01)
>>> partners.tolist() == [ALONE, 2, 1, CROWDED, CROWDED, ALONE, CROWDED, ALONE]
True
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...maths.arrays import Floats, Integers
from ...maths.planar.nearby import close_pairs
from ...maths.planar.segments import ComplexPoints
from .outlines import NEGLIGIBLE_FRACTION

#: In place of a partner: no other end is in reach.
ALONE = -1
#: In place of a partner: others are in reach, but none is clearly the one.
CROWDED = -2


class Ends(NamedTuple):
    """The ends of `n` curves. All fields are `(2n,)`."""

    points: ComplexPoints
    #: The operation of each end's curve. Only ends with the same number can meet.
    operations: Integers
    #: The length of each end's curve.
    lengths: Floats
    #: The other end of that curve.
    opposites: Integers


def partners_among(ends: Ends, chosen: Integers, reach: float, margin: float) -> Integers:
    """Return for each chosen end the chosen end that it meets, or ALONE, or CROWDED.

    Two ends meet if any other in reach is more than twice as far from them, plus `margin`, and
    is not itself left without a partner. With `margin` equal to `reach`, no other may be in reach.
    """
    end, neighbour, distances = _neighbours(ends, chosen, reach)
    is_nearest = np.diff(end, prepend=-1) != 0
    next_distances = np.full(len(end), np.inf)
    next_distances[:-1] = np.where(is_nearest[1:], np.inf, distances[1:])
    is_clearly_nearest = is_nearest & (next_distances > 2 * distances + margin)

    partners = np.full(len(ends.points), ALONE)
    partners[end] = CROWDED
    partners[end[is_clearly_nearest]] = neighbour[is_clearly_nearest]
    _keep_mutual(partners)

    # A third end that is left over makes a branch, unless its curve is only a speck.
    has_rival = (partners[neighbour] == CROWDED) & (ends.lengths[neighbour] > reach)
    partners[end[has_rival]] = CROWDED
    _keep_mutual(partners)
    return partners[chosen]


def partners_across(ends: Ends, chosen: Integers, gap: float) -> Integers:
    """Return what `partners_among` does, for ends that may be up to `gap` apart.

    So wide a reach may well hold other ends, and the clearly nearest one wins.
    """
    return partners_among(ends, chosen, gap, margin=NEGLIGIBLE_FRACTION * gap)


def _neighbours(ends: Ends, chosen: Integers, reach: float) -> tuple[Integers, Integers, Floats]:
    """Return each end, an end in reach of it, and their distance: sorted by end, nearest first."""
    first, second = close_pairs(ends.points[chosen], ends.operations[chosen], reach)
    end = chosen[np.append(first, second)]
    neighbour = chosen[np.append(second, first)]
    distances = np.abs(ends.points[end] - ends.points[neighbour])
    # The ends of a short and fairly straight curve are near each other, but it is no loop.
    would_fold = (ends.opposites[end] == neighbour) & (ends.lengths[end] <= 2 * distances)
    rows = np.flatnonzero(~would_fold)
    rows = rows[np.lexsort((distances[rows], end[rows]))]
    return end[rows], neighbour[rows], distances[rows]


def _keep_mutual(partners: Integers) -> None:
    """Mark each end as CROWDED whose partner has not chosen it in turn."""
    paired = np.flatnonzero(partners >= 0)
    is_one_sided = partners[partners[paired]] != paired
    partners[paired[is_one_sided]] = CROWDED
