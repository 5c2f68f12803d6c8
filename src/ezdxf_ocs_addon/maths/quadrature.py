"""Integrals from 0 to 1 of many functions at once, for the lengths and areas of curves.

The method is adaptive Gauss-Lobatto quadrature. Each interval is estimated as a whole and as two
halves. Where the estimates agree the interval is done, and otherwise its halves go on to the
next round. Each round handles the open intervals of all the functions together.

The integrals of t, t^2 and t^3:

>>> def powers(rows, t):
...     return (t ** (rows[:, None] + 1))[:, :, None]
>>> integrals(powers, scales=np.ones(3)).round(6).tolist()
[[0.5], [0.333333], [0.25]]
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from .arrays import Floats, Integers

#: Given the numbers of `k` functions and `(k, n)` parameters, it returns `(k, n, d)` values.
Integrand: TypeAlias = Callable[[Integers, Floats], Floats]

#: An interval is done when halving changes its integral by less than this, relative to its scale.
_INTEGRAL_PRECISION = 1e-12
_MAX_INTERVAL_HALVINGS = 50
#: This bounds the memory.
_INTERVALS_AT_ONCE = 2048


def _lobatto_rule(count: int) -> tuple[Floats, Floats]:
    """Return the places and the weights of Lobatto's rule for the interval from 0 to 1.

    Unlike Gauss's rule it samples both ends, so a cusp close to one is noticed.
    """
    polynomial = legendre.Legendre.basis(count - 1)
    places = np.concatenate([[-1], polynomial.deriv().roots().real, [1]])
    weights = 1 / polynomial(places) ** 2
    return (places + 1) / 2, weights / weights.sum()


_RULE_PLACES, _RULE_WEIGHTS = _lobatto_rule(12)


def integrals(function: Integrand, scales: Floats) -> Floats:
    """Return `(m, d)`: the integrals of `m` functions with `d` components each.

    `scales` is `(m,)`, and has the rough size of each integral, to judge its error by.
    """
    # The open intervals: the function that each belongs to, and where it starts.
    rows = np.arange(len(scales))
    starts = np.zeros(len(scales))
    width = 1.0
    coarse = _estimates(function, rows, starts, width)
    totals = np.zeros_like(coarse)
    for _ in range(_MAX_INTERVAL_HALVINGS):
        width /= 2
        left = _estimates(function, rows, starts, width)
        right = _estimates(function, rows, starts + width, width)
        fine = left + right
        is_open = np.abs(fine - coarse).max(axis=1) > _INTEGRAL_PRECISION * scales[rows]
        np.add.at(totals, rows[~is_open], fine[~is_open])

        rows = np.tile(rows[is_open], 2)
        starts = np.concatenate([starts[is_open], starts[is_open] + width])
        coarse = np.concatenate([left[is_open], right[is_open]])
        if not len(rows):
            break
    np.add.at(totals, rows, coarse)  # the best there is for intervals that never settled
    return totals


def _estimates(function: Integrand, rows: Integers, starts: Floats, width: float) -> Floats:
    """Return `(k, d)`: the rule's estimate for each of `k` intervals of one width."""
    estimates = []
    # Even without intervals the function is called once, as only it knows `d`.
    for first in range(0, max(len(rows), 1), _INTERVALS_AT_ONCE):
        batch = slice(first, first + _INTERVALS_AT_ONCE)
        values = function(rows[batch], starts[batch, None] + width * _RULE_PLACES)
        estimates.append(width * _RULE_WEIGHTS @ values)
    return np.concatenate(estimates)
