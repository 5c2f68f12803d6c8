"""Decides which ends meet, and follows curves from end to end.

Curve n has the ends 2n and 2n + 1, so `end ^ 1` is its other end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers, offsets_of
from ...maths.planar.nearby import close_pairs
from ...maths.planar.segments import ComplexPoints

ALONE, CROWDED = -1, -2


class Ends(NamedTuple):
    points: ComplexPoints
    #: Only ends with the same number can meet.
    operations: Integers
    #: Of the curve that each belongs to.
    lengths: Floats
    #: The other end of that curve.
    opposites: Integers


class Chains(NamedTuple):
    #: The end by which each curve is entered, chain after chain.
    entries: Integers
    offsets: Integers
    closed: Flags

    @property
    def outer_ends(self) -> Integers:
        """A row for each chain: its first end and its last."""
        heads, tails = self.entries[self.offsets[:-1]], self.entries[self.offsets[1:] - 1] ^ 1
        return np.column_stack([heads, tails])

    def totals(self, lengths: Floats) -> Floats:
        """Return the length of each chain, given that of each curve."""
        return np.add.reduceat(lengths[self.entries // 2], self.offsets[:-1])


def partners_among(ends: Ends, chosen: Integers, reach: float, margin: float) -> Integers:
    """Return for each chosen end the one that it meets, or ALONE, or CROWDED if that is in doubt.

    Two ends meet if any other in reach is more than twice as far from them, plus `margin`, and
    is not itself left without a partner. With `margin` = `reach`, no other may be in reach.
    """
    pairs = chosen[np.array(close_pairs(ends.points[chosen], ends.operations[chosen], reach))]
    own, other = np.hstack([pairs, pairs[::-1]])
    distances = np.abs(ends.points[own] - ends.points[other])
    would_fold = (ends.opposites[own] == other) & (ends.lengths[own] <= 2 * distances)
    rows = np.flatnonzero(~would_fold)
    rows = rows[np.lexsort((distances[rows], own[rows]))]
    own, other, distances = own[rows], other[rows], distances[rows]

    nearest = np.flatnonzero(np.diff(own, prepend=-1))
    next_distances = np.append(np.where(own[1:] == own[:-1], distances[1:], np.inf), np.inf)
    clear = nearest[next_distances[nearest] > 2 * distances[nearest] + margin]
    partners = np.full(len(ends.points), ALONE)
    partners[own] = CROWDED
    partners[own[clear]] = other[clear]
    _keep_mutual(partners)
    partners[own[(partners[other] == CROWDED) & (ends.lengths[other] > reach)]] = CROWDED
    _keep_mutual(partners)
    return partners[chosen]


def _keep_mutual(partners: Integers) -> None:
    paired = np.flatnonzero(partners >= 0)
    partners[paired[partners[partners[paired]] != paired]] = CROWDED


def followed(partners: Integers) -> Chains:
    """Chains come in the order of their earliest curves, and run the way that those do."""
    partner, is_done = partners.tolist(), bytearray(len(partners) // 2)
    entries: list[int] = []
    counts, closed = [], []
    for curve, done in enumerate(is_done):
        if done:
            continue
        chain = [first := 2 * curve]
        while (end := partner[chain[-1] ^ 1]) >= 0 and end != first:
            chain.append(end)
        closed.append(end == first)
        if end != first:
            chain.reverse()
            while (end := partner[chain[-1]]) >= 0:
                chain.append(end ^ 1)
            chain.reverse()
        for end in chain:
            is_done[end >> 1] = True
        entries += chain
        counts.append(len(chain))
    return Chains(np.array(entries, np.intp), offsets_of(np.array(counts)), np.array(closed))
