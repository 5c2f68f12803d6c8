"""Lists of different lengths, held end to end in one array."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Flags: TypeAlias = NDArray[np.bool_]

_ROW = np.dtype((np.void, 24))


def offsets_of(counts: Integers) -> Integers:
    """Return where each list starts, and then where the last one ends."""
    offsets = np.zeros(len(counts) + 1, np.intp)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def owners_of(counts: Integers) -> Integers:
    """Return, for each item, the number of its list."""
    return np.repeat(np.arange(len(counts)), counts)


def ranges(starts: Integers | int, counts: Integers) -> Integers:
    """Return `range(start, start + count)` for each pair, end to end."""
    offsets = offsets_of(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


def put_rows(points: Floats, rows: Integers, values: Floats) -> None:
    """Do `points[rows] = values`. NumPy scatters whole rows much faster as single items."""
    points.view(_ROW).put(rows, np.ascontiguousarray(values).view(_ROW))


def distinct_rows(table: Floats) -> tuple[Integers, Integers]:
    """Return one row's number for each distinct row, and for each row which of those it is."""
    table = np.ascontiguousarray(table)
    whole_rows = table.view(np.dtype((np.void, table.itemsize * table.shape[1]))).ravel()
    _, models, model_of = np.unique(whole_rows, return_index=True, return_inverse=True)
    return models, model_of


Floats: TypeAlias = NDArray[np.float64]

Integers: TypeAlias = NDArray[np.intp]
