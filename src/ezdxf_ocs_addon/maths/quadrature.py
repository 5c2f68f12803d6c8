"""Integrals from 0 to 1 of many functions at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from .arrays import Floats, Integers

_PRECISION = 1e-12
_MAX_HALVINGS = 50
#: Intervals at a time, which bounds the memory.
_CHUNK = 2048


def _lobatto_rule(count: int) -> tuple[Floats, Floats]:
    """Unlike Gauss's rule it samples both ends, so a cusp close to one is noticed."""
    polynomial = legendre.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], polynomial.deriv().roots().real, [1]])
    weights = 1 / polynomial(nodes) ** 2
    return (nodes + 1) / 2, weights / weights.sum()


_NODES, _WEIGHTS = _lobatto_rule(12)


def integrals(function: Callable[[Integers, Floats], Floats], scales: Floats) -> Floats:
    """Halve each interval until that no longer changes its sum, compared with its scale.

    `function(rows, t)` gives the values of the functions `rows` at `(k, n)` places, as
    `(k, n, d)`. The result is `(len(scales), d)`.
    """

    def sums(rows: Integers, starts: Floats, width: float) -> Floats:
        chunks = (slice(first, first + _CHUNK) for first in range(0, len(rows) or 1, _CHUNK))
        values = (function(rows[each], starts[each, None] + width * _NODES) for each in chunks)
        return np.concatenate([width * _WEIGHTS @ each for each in values])

    rows, starts, width = np.arange(len(scales)), np.zeros(len(scales)), 1.0
    rough = sums(rows, starts, width)
    totals = np.zeros_like(rough)
    for _ in range(_MAX_HALVINGS):
        width /= 2
        left, right = sums(rows, starts, width), sums(rows, starts + width, width)
        fine = left + right
        goes_on = np.abs(fine - rough).max(axis=1) > _PRECISION * scales[rows]
        np.add.at(totals, rows[~goes_on], fine[~goes_on])
        rows, starts = np.tile(rows[goes_on], 2), starts[goes_on]
        starts = np.concatenate([starts, starts + width])
        rough = np.concatenate([left[goes_on], right[goes_on]])
        if not len(rows):
            break
    np.add.at(totals, rows, rough)
    return totals
