"""Follows curves from end to end, once it is known which ends meet.

Curve n has the ends 2n, its start, and 2n + 1. So `end // 2` is an end's curve, and `end ^ 1` is
the other end of that curve. A chain lists the end by which it enters each curve: an odd number
means that it runs through the curve backward.

Here the end of curve 0 meets the end of curve 2, and curve 1 is closed in itself:

>>> chains = follow_chains(np.array([-1, 5, 3, 2, -1, 1]))
>>> chains.entries, chains.offsets, chains.closed
(array([0, 5, 2]), array([0, 2, 3]), array([False,  True]))
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, offsets_of


class Chains(NamedTuple):
    """Sequences of curves that follow one another. Each curve is in exactly one."""

    #: The end by which each curve is entered, chain after chain.
    entries: Integers
    #: Where each chain's entries start, and then where the last one's stop.
    offsets: Integers
    #: For each chain: whether its last end meets its first.
    closed: Flags

    @property
    def outer_ends(self) -> Integers:
        """`(chains, 2)`: the first and the last end of each chain."""
        first_entries = self.entries[self.offsets[:-1]]
        last_entries = self.entries[self.offsets[1:] - 1]
        return np.column_stack([first_entries, last_entries ^ 1])

    def lengths(self, curve_lengths: Floats) -> Floats:
        """Return the length of each chain, given that of each curve."""
        return np.add.reduceat(curve_lengths[self.entries // 2], self.offsets[:-1])


def follow_chains(partners: Integers) -> Chains:
    """Return the chains that the curves form.

    Chains come in the order of their earliest curves, and run the way that those do. A closed
    chain starts with its earliest curve.

    Args:
        partners: For each end, the end that it meets, or a negative number. It must be mutual.
    """
    partner_of = partners.tolist()
    is_used = bytearray(len(partners) // 2)
    entries: list[int] = []
    counts = []
    closed = []
    for curve in range(len(is_used)):
        if is_used[curve]:
            continue
        start = 2 * curve
        chain, is_closed = _walk(partner_of, start)
        if not is_closed and partner_of[start] >= 0:
            backward, _ = _walk(partner_of, partner_of[start])
            chain = [entry ^ 1 for entry in reversed(backward)] + chain
        for entry in chain:
            is_used[entry // 2] = True
        entries += chain
        counts.append(len(chain))
        closed.append(is_closed)
    return Chains(np.array(entries, np.intp), offsets_of(np.array(counts)), np.array(closed))


def _walk(partner_of: list[int], first_entry: int) -> tuple[list[int], bool]:
    """Return the entries from this one onward, and whether they lead back to it."""
    entries = [first_entry]
    entry = partner_of[first_entry ^ 1]
    while entry >= 0 and entry != first_entry:
        entries.append(entry)
        entry = partner_of[entry ^ 1]
    return entries, entry == first_entry
