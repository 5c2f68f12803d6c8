"""The package's array types, and ragged arrays: lists of different lengths, held end to end.

Such lists are described by their `counts`. Three lists of 2, 0 and 3 items have five in all:

>>> counts = np.array([2, 0, 3])
>>> offsets_of(counts).tolist()
[0, 2, 2, 5]
>>> owners_of(counts).tolist()
[0, 0, 2, 2, 2]
>>> ranges(np.array([10, 20, 30]), counts).tolist()
[10, 11, 30, 31, 32]
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]

#: The error that some steps of arithmetic leave in a point, relative to its largest coordinate.
COORDINATE_ROUNDING = 1e-14

#: A point's three floats as one opaque item.
_POINT_BYTES = np.dtype((np.void, 3 * 8))
#: For x, y and z: the axis after it and the axis before it, going round.
_NEXT_AXES = np.array([1, 2, 0])
_PREVIOUS_AXES = np.array([2, 0, 1])


def offsets_of(counts: Integers) -> Integers:
    """Return where each list starts, and then where the last one ends."""
    offsets = np.zeros(len(counts) + 1, np.intp)
    counts.cumsum(out=offsets[1:])
    return offsets


def owners_of(counts: Integers) -> Integers:
    """Return, for each item, the number of the list that it belongs to."""
    return np.arange(len(counts)).repeat(counts)


def ranges(starts: Integers | int, counts: Integers) -> Integers:
    """Return `range(start, start + count)` for each start and count, end to end."""
    offsets = offsets_of(counts)
    return (starts - offsets[:-1]).repeat(counts) + np.arange(offsets[-1])


def put_rows(points: Floats, rows: Integers, values: Floats) -> None:
    """Do `points[rows] = values` for `(n, 3)` arrays, of which `points` is contiguous.

    NumPy scatters the rows much faster if it takes each as a single item.
    """
    points.view(_POINT_BYTES).put(rows, np.ascontiguousarray(values).view(_POINT_BYTES))


def distinct_rows(table: Floats) -> tuple[Integers, Integers]:
    """Return the index of one row of each kind, and for each row the number of its kind.

    Rows are of one kind if their bytes are equal, so 0.0 differs from -0.0.
    """
    if len(table) == 1:
        return np.zeros(1, np.intp), np.zeros(1, np.intp)
    table = np.ascontiguousarray(table)
    row_bytes = np.dtype((np.void, table.itemsize * table.shape[1]))
    whole_rows = table.view(row_bytes).ravel()
    _, examples, kind_of_row = np.unique(whole_rows, return_index=True, return_inverse=True)
    return examples, kind_of_row


# NumPy's own forms of these three spend far longer on their arguments than on a few rows.


def side_by_side(*arrays: Floats) -> Floats:
    """Return `np.stack(arrays, axis=1)`."""
    return np.concatenate([array[:, None] for array in arrays], axis=1)


def norms(vectors: Floats) -> Floats:
    """Return the lengths of vectors along the last axis."""
    return np.asarray(np.sqrt(np.add.reduce(vectors * vectors, axis=-1)))


def cross_products(first: Floats, second: Floats) -> Floats:
    """Return the cross products of `(n, 3)` vectors, row by row."""
    forward = first.take(_NEXT_AXES, axis=1) * second.take(_PREVIOUS_AXES, axis=1)
    backward = first.take(_PREVIOUS_AXES, axis=1) * second.take(_NEXT_AXES, axis=1)
    return np.asarray(forward - backward)
