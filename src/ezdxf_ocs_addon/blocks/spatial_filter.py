"""Reads the boundary that XCLIP has put on a block reference, from its SPATIAL_FILTER."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity, SpatialFilter
from ezdxf.math import UVec, Vec2
from ezdxf.xclip import (
    ACAD_INVERTEDCLIP_ROUNDTRIP,
    ACAD_INVERTEDCLIP_ROUNDTRIP_COMPARE,
    get_roundtrip_xrecord,
    get_spatial_filter,
)

from ..maths.arrays import Floats, Integers
from ..maths.curves.paths import HUGE
from ..maths.planes import NOISE_LIMIT, UP
from ..support.notes import Note, NoteKind
from .inserts import grid_shape
from .matrices import IDENTITY, composed, from_matrix44

#: What lies on the boundary is shown. It may miss the boundary by this fraction of the
#: boundary's width, or by this fraction of its largest coordinate, whichever is more.
_SLACK_PER_WIDTH = 1e-9
_SLACK_PER_COORDINATE = 1e-13
#: A wider boundary may stand for a half plane, and then says nothing of the size of what it cuts.
_MAX_TELLING_WIDTH = 1e4
#: Beyond any map in millimetres. Rounding would blur such a boundary visibly.
_MAX_COORDINATE = 1e11
#: The slope by which the filter's extrusion may differ from the normal of the boundary's plane.
_MAX_EXTRUSION_SLOPE = 1e3 * NOISE_LIMIT
#: The relative difference up to which two stored copies of a boundary are the same.
_COPY_TOLERANCE = 1e-9
#: The group code of a boundary's vertex in an XRECORD.
_VERTEX_CODE = 10

# Each of these completes "it is clipped ...".
_IN_DEPTH = NoteKind("in depth")
_TOO_LARGE = NoteKind("by a boundary whose coordinates are too large")
_ENCLOSES_NOTHING = NoteKind("by a boundary that encloses nothing")
_UNCLEAR_PLANE = NoteKind("by a boundary whose plane is unclear")
_STALE_INVERSION = NoteKind("by an inverted boundary that has been changed since")


class Clip(NamedTuple):
    """The boundary of a clipped reference. It reaches through the block, square to its plane."""

    #: `(4, 3)`: from the block into the boundary's plane. It sets z to 0.
    matrix: Floats
    #: `(n, 3)`: the polygon in that plane. It ends with its first point, and repeats no other.
    ring: Floats
    #: Whether the outside is shown, rather than the inside.
    is_inverted: bool
    #: The distance within which a point counts as on the boundary.
    slack: float


class UnusableClipError(Exception):
    """A clip cannot be applied. Its `note` completes "it is clipped ..."."""

    def __init__(self, note: Note) -> None:
        super().__init__(note)
        self.note = note


@np.errstate(all="ignore")
def clip_of(insert: DXFEntity) -> Clip:
    """Return the clip of a reference that `is_clipped`, or raise `UnusableClipError`."""
    spatial_filter = get_spatial_filter(insert)
    assert spatial_filter is not None
    if spatial_filter.dxf.has_front_clipping_plane or spatial_filter.dxf.has_back_clipping_plane:
        raise UnusableClipError(_IN_DEPTH())
    matrix = _block_to_plane(spatial_filter)
    ring, is_inverted = _boundary(spatial_filter)

    largest_coordinate = np.abs([*ring, matrix[3]]).max()
    if not largest_coordinate < _MAX_COORDINATE:
        raise UnusableClipError(_TOO_LARGE())
    if np.linalg.matrix_rank(ring - ring[0]) < 2:
        raise UnusableClipError(_ENCLOSES_NOTHING())
    width = min(np.ptp(ring[:, :2], axis=0).min(), _MAX_TELLING_WIDTH)
    slack = max(_SLACK_PER_WIDTH * width, _SLACK_PER_COORDINATE * largest_coordinate)
    return Clip(matrix, ring, is_inverted, slack)


@np.errstate(all="ignore")
def cell_offsets(insert: DXFEntity, cells: Integers) -> Floats:
    """Return `(n, 3)`: how far some cells of a grid lie from the first, in the block's coordinates.

    In AutoCAD the whole grid shares one boundary, which is placed with the first cell.
    """
    dxf = insert.dxf
    column_count, _ = grid_shape(insert)
    rows, columns = np.divmod(cells, column_count)
    offsets = np.zeros((len(cells), 3))
    offsets[:, 0] = columns * dxf.column_spacing / (dxf.xscale or 1)
    offsets[:, 1] = rows * dxf.row_spacing / (dxf.yscale or 1)
    return offsets


def _block_to_plane(spatial_filter: SpatialFilter) -> Floats:
    """Return `Clip.matrix`.

    The filter stores two matrices, both from the world as it was when the clip was made: one
    into the block, and one into the boundary's plane.
    """
    world_to_block = from_matrix44(spatial_filter.inverse_insert_matrix)
    world_to_plane = from_matrix44(spatial_filter.transform_matrix)
    try:
        linear = np.linalg.inv(world_to_block[:3])
    except np.linalg.LinAlgError:
        raise UnusableClipError(_UNCLEAR_PLANE()) from None
    block_to_world = np.vstack([linear, -world_to_block[3] @ linear])
    matrix: Floats = composed(block_to_world, world_to_plane) * (1, 1, 0)
    is_usable = (
        _states_one_plane(spatial_filter, world_to_plane)
        and np.abs(matrix).max() < HUGE
        and np.linalg.matrix_rank(matrix[:3]) == 2
    )
    if not is_usable:
        raise UnusableClipError(_UNCLEAR_PLANE())
    return matrix


def _states_one_plane(spatial_filter: SpatialFilter, world_to_plane: Floats) -> bool:
    """Tell whether a filter's origin and extrusion only restate the plane of its matrix."""
    normal = np.array(spatial_filter.dxf.extrusion.xyz) @ world_to_plane[:3]
    if not np.hypot(normal[0], normal[1]) <= _MAX_EXTRUSION_SLOPE * abs(normal[2]):
        return False
    if (world_to_plane == IDENTITY).all():  # the writer may have left the matrix at its default
        return bool(normal @ UP > 0 and Vec2(spatial_filter.dxf.origin).is_null)
    return True


def _boundary(spatial_filter: SpatialFilter) -> tuple[Floats, bool]:
    """Return `Clip.ring` and `Clip.is_inverted`.

    For older programs, an inverted clip stores a frame with a slit into the hole. The hole
    itself is in an XRECORD, with a copy of that frame to tell whether it is still current.
    """
    ring = _closed_ring(spatial_filter.boundary_vertices)
    record = get_roundtrip_xrecord(spatial_filter)
    if record is None or not record.has_section(ACAD_INVERTEDCLIP_ROUNDTRIP):
        return ring, False

    def ring_in(section: str) -> Floats:
        tags = record.get_section(section)
        return _closed_ring(tag.value for tag in tags if tag.code == _VERTEX_CODE)

    def is_stored_ring(other: Floats) -> bool:
        return other.shape == ring.shape and np.allclose(other, ring, rtol=_COPY_TOLERANCE)

    hole = ring_in(ACAD_INVERTEDCLIP_ROUNDTRIP)
    frame = ring_in(ACAD_INVERTEDCLIP_ROUNDTRIP_COMPARE)
    if not (is_stored_ring(frame) or is_stored_ring(hole)):
        raise UnusableClipError(_STALE_INVERSION())
    return hole, True


def _closed_ring(vertices: Iterable[UVec]) -> Floats:
    """Return stored vertices as a ring, `(n, 3)`. Two are the opposite corners of a rectangle."""
    corners = [(*Vec2(each), 0.0) for each in vertices] or [(0.0, 0.0, 0.0)]
    if len(corners) == 2:
        (left, bottom, _), (right, top, _) = corners
        corners = [corners[0], (right, bottom, 0.0), corners[1], (left, top, 0.0)]
    ring = np.array([*corners, corners[0]])
    differs_from_previous = np.diff(ring, axis=0).any(axis=1)
    return np.asarray(ring[np.append(True, differs_from_previous)])
