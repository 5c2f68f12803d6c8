"""Checks that an entity which was re-expressed still draws the same thing in the world."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf import entities as dxf
from ezdxf.lldxf import const
from ezdxf.math import Vec3

from ...blocks.inserts import grid_shape
from ...drawing.outlines.table import outlines_of
from ...entity.frames import plane_of, spec_of
from ...entity.storage.access import Entity, as_array, attributes, elevation_z
from ...entity.storage.polylines import stated_tangent, widths_of
from ...entity.texts import baseline, reading_direction
from ...entity.view import defining_points
from ...maths.arrays import Floats
from ...maths.curves.conics import Arcs

_STEPS = 12  # even steps, so that a curve which was turned round has the same samples


@np.errstate(all="ignore")
def world_curves_of(entities: Sequence[Entity]) -> list[list[Floats]]:
    """Return each entity's curves, and lines that stand for all else that has a direction."""
    owners, paths = outlines_of(entities)
    lines = paths.sampled(paths.even_steps(_STEPS))
    curves = np.split(lines.points, lines.offsets[1:-1])
    for arcs in (family for family in paths.curved if isinstance(family, Arcs)):
        for row in np.flatnonzero(arcs.sweeps == math.tau):
            path = paths.path_of(arcs.at[row])
            if paths.offsets[path + 1] - paths.offsets[path] == 2:
                curves[path] = _whole_conic(paths.points[arcs.at[row]], arcs.vectors[row])
    found = [_other_lines(entity) for entity in entities]
    for owner, curve in zip(owners.tolist(), curves, strict=False):
        found[owner].append(curve)
    return found


def spline_edges(entity: Entity) -> list[dxf.SplineEdge]:
    paths = entity.paths if isinstance(entity, dxf.Hatch | dxf.MPolygon) else ()
    edges = (edge for path in paths for edge in getattr(path, "edges", ()))
    return [edge for edge in edges if isinstance(edge, dxf.SplineEdge)]


def _whole_conic(start: Floats, half_axes: Floats) -> Floats:
    """Describe it by what does not depend on where it starts: its centre and its spread."""
    spread = half_axes.T @ half_axes / (np.linalg.norm(half_axes) or 1)
    return np.vstack([start - half_axes[0], spread])


def _other_lines(entity: Entity) -> list[Floats]:
    spec, plane = spec_of(entity), plane_of(entity)
    thickness = Vec3(0, 0, attributes(entity).get("thickness", 0.0))
    lines = [plane.to_wcs(as_array(mark)) for mark in ([thickness], *_marks(entity))]
    if not spline_edges(entity):  # which may lose their fit points
        lines.append(defining_points(entity, spec, plane))
    if isinstance(entity, dxf.LWPolyline | dxf.Polyline):
        lines.append(widths_of(entity).reshape(1, -1))
    return lines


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
    elif isinstance(entity, dxf.Text):
        along, up = reading_direction(entity), baseline(entity).orthogonal()
        up = -up if values.text_generation_flag & const.UPSIDE_DOWN else up
        yield [along * values.width]
        yield [(up + along * float(np.tan(np.radians(values.oblique)))) * values.height]
    elif isinstance(entity, dxf.Polyline):
        tangents = map(stated_tangent, entity.vertices)
        yield from ([Vec3.from_deg_angle(angle)] for angle in tangents if angle is not None)
    elif isinstance(entity, dxf.Hatch | dxf.MPolygon):
        yield [Vec3(seed[0], seed[1], elevation_z(entity)) for seed in entity.seeds]
        for line in entity.pattern.lines if entity.pattern else ():
            yield from ([Vec3(line.base_point)], [Vec3(line.offset)])
            yield [Vec3.from_deg_angle(line.angle)]
        if entity.gradient and entity.gradient.kind:
            yield [Vec3.from_deg_angle(entity.gradient.rotation)]
