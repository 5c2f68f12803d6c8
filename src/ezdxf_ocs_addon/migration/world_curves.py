"""Checks that an entity which was re-expressed still draws the same thing in the world."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from ezdxf import entities as dxf
from ezdxf.math import Vec3

from ..drawing.blocks import grid_shape
from ..drawing.outlines import outlines, path_rows
from ..entity.frames import plane_of
from ..entity.storage.access import Entity, as_array, attributes, elevation_z
from ..maths.axes import Floats


def world_curves(entity: Entity) -> list[Floats]:
    """Return the entity's curves, and lines that stand for all else that has a direction."""
    plane = plane_of(entity)
    thickness = Vec3(0, 0, attributes(entity).get("thickness", 0.0))
    marks = [[thickness], *_marks(entity)]
    curves = outlines(entity, plane) + [plane.to_wcs(as_array(mark)) for mark in marks]
    if isinstance(entity, dxf.LWPolyline | dxf.Polyline):
        curves.append(path_rows(entity)[:, 4:].reshape(1, -1))  # the widths
    return curves


@np.errstate(invalid="ignore", over="ignore")
def distances(before: Floats, after: Floats) -> Floats:
    """Return one for each row. A value that is not finite must stay what it was."""
    same = (before == after) | (np.isnan(before) & np.isnan(after))
    lengths = np.linalg.norm(np.where(same, 0.0, before - after), axis=1)
    return np.asarray(np.where(np.isnan(lengths), np.inf, lengths))


def curve_deviation(before: list[Floats], after: list[Floats]) -> float:
    """A curve may have been turned round: a mended arc's ends swap."""
    if [line.shape for line in before] != [line.shape for line in after]:
        return math.inf
    return max(
        min(float(distances(old, way).max(initial=0.0)) for way in (new, new[::-1]))
        for old, new in zip(before, after, strict=True)
    )


def _marks(entity: Entity) -> Iterator[list[Vec3]]:
    """Yield points and directions in the entity's OCS."""
    values = entity.dxf
    if isinstance(entity, dxf.Insert):
        x_axis = Vec3.from_deg_angle(values.rotation)
        y_axis = x_axis.orthogonal()
        columns, rows = grid_shape(entity)
        yield [x_axis * values.xscale]
        yield [y_axis * values.yscale]
        yield [Vec3(0, 0, values.zscale)]
        yield [x_axis * values.column_spacing * (columns - 1)]
        yield [y_axis * values.row_spacing * (rows - 1)]
    elif isinstance(entity, dxf.Polyline):
        tangents = (vertex.dxf.get("tangent") for vertex in entity.vertices)
        yield from ([Vec3.from_deg_angle(angle)] for angle in tangents if angle is not None)
    elif isinstance(entity, dxf.Hatch | dxf.MPolygon):
        yield [Vec3(seed[0], seed[1], elevation_z(entity)) for seed in entity.seeds]
        for line in entity.pattern.lines if entity.pattern else ():
            yield from ([Vec3(line.base_point)], [Vec3(line.offset)])
            yield [Vec3.from_deg_angle(line.angle)]
        if entity.gradient:
            yield [Vec3.from_deg_angle(entity.gradient.rotation)]
