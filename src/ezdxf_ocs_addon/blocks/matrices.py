"""Affine matrices as NumPy arrays, so that many can be applied at once.

A matrix here is `(4, 3)`: three rows for the images of the axes, and one for the origin. It is
ezdxf's `Matrix44` without the last column, so a point `p` goes to `p @ matrix[:3] + matrix[3]`.
The first three rows are its linear part.
"""

from __future__ import annotations

import numpy as np
from ezdxf.math import Matrix44

from ..entity.arguments import Needed, wrong_type
from ..errors import GeometryError
from ..maths.arrays import Floats

IDENTITY = np.eye(4, 3)

#: How far the last column of a `Matrix44` may be from 0, 0, 0, 1 by rounding alone.
_MAX_PERSPECTIVE = 1e-12


def composed(inner: Floats, outer: Floats) -> Floats:
    """Return the matrix that applies `inner`, then `outer`. Each is `(4, 3)` or `(n, 4, 3)`."""
    matrices: Floats = inner @ outer[..., :3, :]
    matrices[..., 3, :] += outer[..., 3, :]
    return matrices


def homogeneous(points: Floats) -> Floats:
    """Return `(n, 3)` points with a fourth coordinate of 1, so that `@ matrix` also moves them."""
    return np.column_stack([points, np.ones(len(points))])


def to_matrices44(matrices: Floats) -> list[Matrix44]:
    """Return `(n, 4, 3)` matrices as ezdxf's, without negative zeros."""
    square = np.zeros((len(matrices), 4, 4))
    square[:, :, :3] = matrices + 0.0
    square[:, 3, 3] = 1
    return list(map(Matrix44, square.reshape(-1, 16).tolist()))


def to_matrix44(matrix: Floats) -> Matrix44:
    """Return one `(4, 3)` matrix as ezdxf's."""
    return to_matrices44(matrix[None])[0]


def from_matrix44(matrix: Matrix44) -> Floats:
    """Return one of ezdxf's matrices as `(4, 3)`. Its last column is ignored."""
    return np.array([row[:3] for row in matrix.rows()], float)


def checked_matrix(matrix: object) -> Floats:
    """Return a user's `Matrix44` as `(4, 3)`, or raise if it is not finite and affine."""
    if not isinstance(matrix, Matrix44):
        raise wrong_type(Needed.MATRIX, matrix)
    rows = np.array(list(matrix.rows()))
    if not np.isfinite(rows).all():
        raise GeometryError("the matrix holds a number that is not finite")
    if not np.allclose(rows[:, 3], (0, 0, 0, 1), rtol=0, atol=_MAX_PERSPECTIVE):
        raise GeometryError("the matrix has a perspective: its last column must be 0, 0, 0, 1")
    return from_matrix44(matrix)
