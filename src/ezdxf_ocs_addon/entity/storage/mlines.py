"""MLINE: each vertex also stores the directions and offsets of the parallel lines."""

from __future__ import annotations

import numpy as np
from ezdxf.lldxf.const import DXFError

from ...errors import GeometryError
from ...maths.arrays import Floats
from .access import Entity, Storage, as_array, as_vectors, require_count, rounding_error


def _read_mline(mline: Entity) -> Floats:
    return as_array(mline.get_locations())


def _write_mline(mline: Entity, points: Floats) -> None:
    present = _read_mline(mline)
    require_count(points, len(present), "each has line parameters of its own")
    shifts = points - present
    if np.abs(shifts - shifts[:1]).max(initial=0.0) > rounding_error(points):
        trial = mline.copy()
        try:
            trial.generate_geometry(as_vectors(points))
        except (ArithmeticError, AssertionError, DXFError) as error:
            raise GeometryError(f"ezdxf cannot lay out its lines: {error!r}") from None
        laid_out = _read_mline(trial)
        if len(laid_out) != len(points) or abs(laid_out - points).max() > rounding_error(points):
            raise GeometryError("the points must be distinct and lie in the entity's plane")
        mline.vertices = trial.vertices
    for vertex, point in zip(mline.vertices, as_vectors(points), strict=True):
        vertex.location = point


MLINE_VERTICES = Storage(_read_mline, _write_mline)
MLINE_START = Storage(
    lambda mline: _read_mline(mline)[:1],
    lambda mline, start: _write_mline(mline, np.concatenate([start, _read_mline(mline)[1:]])),
    is_list=False,
)
