"""Reads the boundary that XCLIP has put on a block reference, from its SPATIAL_FILTER."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from ezdxf.math import Matrix44, UVec, Vec2
from ezdxf.xclip import (
    ACAD_INVERTEDCLIP_ROUNDTRIP,
    ACAD_INVERTEDCLIP_ROUNDTRIP_COMPARE,
    get_roundtrip_xrecord,
    get_spatial_filter,
)

from ..entity.storage.access import Entity
from ..maths.arrays import Floats, Integers
from ..maths.curves.paths import HUGE
from ..maths.planes import NOISE_LIMIT, UP
from .inserts import IDENTITY, composed, grid_shape

#: What lies on the boundary is shown. It may miss it by this share of the boundary's width, or of
#: its coordinates.
_OF_WIDTH, _OF_COORDINATES = 1e-9, 1e-13
#: A vast boundary may stand for a half plane, and then says nothing of the size of what it cuts.
_MAX_WIDTH = 1e4
#: Beyond any map in millimetres. Rounding would blur such a boundary visibly.
_MAX_COORDINATE = 1e11


class Clip(NamedTuple):
    """The boundary reaches through the block along the z axis of its own plane."""

    #: `(4, 3)`, from the block into that plane. It drops z.
    matrix: Floats
    #: `(n, 3)`: closed, and without repeated points.
    ring: Floats
    is_inverted: bool
    slack: float


class UnusableClipError(Exception):
    """Its text completes "it is clipped ..."."""


@np.errstate(all="ignore")
def clip_of(insert: Entity) -> Clip:
    """The reference must be clipped."""
    spatial: Entity = get_spatial_filter(insert)
    if spatial.dxf.has_front_clipping_plane or spatial.dxf.has_back_clipping_plane:
        raise UnusableClipError("in depth")
    matrix, (ring, is_inverted) = _matrix(spatial), _boundary(spatial)
    magnitude = np.abs([*ring, matrix[3]]).max()
    if not magnitude < _MAX_COORDINATE:
        raise UnusableClipError("by a boundary whose coordinates are too large")
    if np.linalg.matrix_rank(ring - ring[0]) < 2:
        raise UnusableClipError("by a boundary that encloses nothing")
    width = min(np.ptp(ring[:, :2], axis=0).min(), _MAX_WIDTH)
    return Clip(matrix, ring, is_inverted, max(_OF_WIDTH * width, _OF_COORDINATES * magnitude))


@np.errstate(all="ignore")
def cell_offsets(insert: Entity, cells: Integers) -> Floats:
    """Return how far some cells of a grid lie from the first, in the block's coordinates.

    In AutoCAD the whole grid shares one boundary, which is placed with the first cell.
    """
    dxf, (rows, columns) = insert.dxf, np.divmod(cells, grid_shape(insert)[0])
    offsets = np.column_stack([columns * dxf.column_spacing, rows * dxf.row_spacing, 0 * cells])
    return np.asarray(offsets / (dxf.xscale or 1, dxf.yscale or 1, 1))


def _matrix(spatial: Entity) -> Floats:
    """The filter has two: one from the world, as it was at the time, into the block, and one from
    that world into the boundary's plane. Its origin and extrusion only restate that plane."""
    to_block, to_plane = _rows(spatial.inverse_insert_matrix), _rows(spatial.transform_matrix)
    try:
        linear = np.linalg.inv(to_block[:3])
    except np.linalg.LinAlgError:
        linear = np.full((3, 3), np.nan)
    matrix = composed(np.vstack([linear, -to_block[3] @ linear]), to_plane) * (1, 1, 0)
    normal = np.array(spatial.dxf.extrusion.xyz) @ to_plane[:3]
    is_stated = np.hypot(*normal[:2]) <= 1e3 * NOISE_LIMIT * abs(normal[2])
    if (to_plane == IDENTITY).all():
        is_stated &= normal @ UP > 0 and Vec2(spatial.dxf.origin).is_null
    if not (is_stated and np.abs(matrix).max() < HUGE and np.linalg.matrix_rank(matrix[:3]) == 2):
        raise UnusableClipError("by a boundary whose plane is unclear")
    return matrix


def _boundary(spatial: Entity) -> tuple[Floats, bool]:
    """For older programs, an inverted clip stores a frame with a slit into the hole. The hole
    itself is in an XRECORD, with a copy of that frame to tell whether it is still current."""
    ring, record = _ring(spatial.boundary_vertices), get_roundtrip_xrecord(spatial)
    if record is None or not record.has_section(ACAD_INVERTEDCLIP_ROUNDTRIP):
        return ring, False
    hole, frame = (
        _ring(tag.value for tag in record.get_section(name) if tag.code == 10)
        for name in (ACAD_INVERTEDCLIP_ROUNDTRIP, ACAD_INVERTEDCLIP_ROUNDTRIP_COMPARE)
    )
    if not any(
        each.shape == ring.shape and np.allclose(each, ring, 1e-9) for each in (frame, hole)
    ):
        raise UnusableClipError("by an inverted boundary that has been changed since")
    return hole, True


def _ring(vertices: Iterable[UVec]) -> Floats:
    corners = [(*Vec2(each), 0.0) for each in vertices] or [(0.0, 0.0, 0.0)]
    if len(corners) == 2:  # a rectangle
        (left, bottom, _), (right, top, _) = corners
        corners = [corners[0], (right, bottom, 0.0), corners[1], (left, top, 0.0)]
    ring = np.array([*corners, corners[0]])
    return np.asarray(ring[np.append(True, np.diff(ring, axis=0).any(axis=1))])


def _rows(matrix: Matrix44) -> Floats:
    return np.array(list(matrix.rows()), float)[:, :3]
