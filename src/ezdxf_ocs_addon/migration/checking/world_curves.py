"""Describes what an entity draws in the world, for comparing it before and after a change.

Equal points do not make equal entities: a wrongly flipped arc keeps its centre, and a wrongly
flipped text its insertion point. So the description is a list of *lines*, each an array of rows
that does not depend on how the entity is stored:

- each of its curves, sampled at even steps, `(n, 3)`;
- its defining points, `(n, 3)`, and a polyline's widths, `(1, k)`;
- all else that has a direction, as world vectors `(n, 3)`: its thickness, the axes of a text or
  a block reference, a hatch's pattern.

>>> import ezdxf
>>> msp = ezdxf.new().modelspace()
>>> flipped = msp.add_arc((1, 0), 1, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
>>> right, wrong = msp.add_arc((-1, 0), 1, 90, 180), msp.add_arc((-1, 0), 1, 0, 90)
>>> before, *after = world_curves_of([flipped, right, wrong])
>>> [round(curve_deviation(before, lines), 3) for lines in after]
[0.0, 1.414]
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf import entities as dxf
from ezdxf.lldxf import const
from ezdxf.math import Vec3

from ...blocks.inserts import grid_shape
from ...drawing.outlines.table import outlines_of
from ...entity.derived import baseline, reading_direction
from ...entity.frames import plane_of, spec_of
from ...entity.storage.access import as_array, attributes, elevation_z
from ...entity.storage.polylines import stated_tangent, widths_of
from ...entity.view import defining_points
from ...maths.arrays import Floats
from ...maths.curves.conics import Arcs

#: The steps are even, so that a curve which was turned round has the same samples.
_STEPS_PER_SEGMENT = 12


@np.errstate(all="ignore")
def world_curves_of(entities: Sequence[dxf.DXFEntity]) -> list[list[Floats]]:
    """Return for each entity the lines that describe it."""
    owners, curves = _sampled_curves(entities)
    lines = [_other_lines(entity) for entity in entities]
    for owner, curve in zip(owners, curves, strict=False):  # with no paths, one curve is empty
        lines[owner].append(curve)
    return lines


def curve_deviation(before: list[Floats], after: list[Floats]) -> float:
    """Return the largest distance between two descriptions, or infinity if they differ in shape.

    Each line may run either way, as the ends of an arc swap when it is set upright.
    """
    if [line.shape for line in before] != [line.shape for line in after]:
        return math.inf
    deviations = []
    for old, new in zip(before, after, strict=True):
        forwards = distances(old, new).max(initial=0.0)
        backwards = distances(old, new[::-1]).max(initial=0.0)
        deviations.append(float(min(forwards, backwards)))
    return max(deviations)


@np.errstate(invalid="ignore", over="ignore")
def distances(before: Floats, after: Floats) -> Floats:
    """Return the `(n,)` distances between the rows of two `(n, k)` arrays.

    A value that is not finite counts as unmoved if it is what it was, and else as infinitely far.
    """
    is_same = (before == after) | (np.isnan(before) & np.isnan(after))
    lengths = np.linalg.norm(np.where(is_same, 0.0, before - after), axis=1)
    return np.asarray(np.where(np.isnan(lengths), np.inf, lengths))


def spline_edges(entity: dxf.DXFEntity) -> list[dxf.SplineEdge]:
    """Return the spline edges of a hatch's boundary, in order. Other entities have none."""
    if not isinstance(entity, dxf.Hatch | dxf.MPolygon):
        return []
    edge_paths = (path for path in entity.paths if isinstance(path, dxf.EdgePath))
    return [edge for path in edge_paths for edge in path.edges if isinstance(edge, dxf.SplineEdge)]


def _sampled_curves(entities: Sequence[dxf.DXFEntity]) -> tuple[list[int], list[Floats]]:
    """Return the index of the entity that draws each curve, and each curve's `(n, 3)` line."""
    owners, paths = outlines_of(entities)
    sampled = paths.sampled(paths.even_steps(_STEPS_PER_SEGMENT))
    curves = np.split(sampled.points, sampled.offsets[1:-1])
    for arcs in paths.curved:
        if not isinstance(arcs, Arcs):
            continue
        for row in np.flatnonzero(arcs.sweeps == math.tau):
            start = arcs.nodes[row]
            path = paths.path_of(start)
            is_only_segment = paths.offsets[path + 1] - paths.offsets[path] == 2
            if is_only_segment:
                curves[path] = _whole_conic(paths.points[start], arcs.vectors[row])
    return owners.tolist(), curves


def _whole_conic(start: Floats, half_axes: Floats) -> Floats:
    """Return `(4, 3)` rows for a whole circle or ellipse that do not depend on where it starts.

    They are its centre, and the sum of the outer products of its `(2, 3)` conjugate half axes,
    scaled to a length. That sum is the same for every pair of them.
    """
    centre = start - half_axes[0]
    spread = half_axes.T @ half_axes / (np.linalg.norm(half_axes) or 1)
    return np.vstack([centre, spread])


def _other_lines(entity: dxf.DXFEntity) -> list[Floats]:
    """Return the lines of an entity's description that are not its curves."""
    plane = plane_of(entity)
    thickness = Vec3(0, 0, attributes(entity).get("thickness", 0.0))
    lines = [plane.to_wcs(as_array(vectors)) for vectors in ([thickness], *_ocs_vectors(entity))]
    if not spline_edges(entity):  # which may lose their fit points
        lines.append(defining_points(entity, spec_of(entity), plane))
    if isinstance(entity, dxf.LWPolyline | dxf.Polyline):
        lines.append(widths_of(entity).reshape(1, -1))
    return lines


def _ocs_vectors(entity: dxf.DXFEntity) -> Iterator[list[Vec3]]:
    """Yield, in the entity's OCS, the directions and points that its curves do not show."""
    if isinstance(entity, dxf.Insert):
        yield from ([axis] for axis in _insert_axes(entity))
    elif isinstance(entity, dxf.Text):
        yield from ([axis] for axis in _letter_axes(entity))
    elif isinstance(entity, dxf.Polyline):
        angles = map(stated_tangent, entity.vertices)
        yield from ([Vec3.from_deg_angle(angle)] for angle in angles if angle is not None)
    elif isinstance(entity, dxf.Hatch | dxf.MPolygon):
        yield from _fill_vectors(entity)


def _insert_axes(insert: dxf.Insert) -> list[Vec3]:
    """Return the block's three scaled axes, and the two sides of a grid of copies."""
    values = insert.dxf
    x_axis = Vec3.from_deg_angle(values.rotation)
    y_axis = x_axis.orthogonal()
    columns, rows = grid_shape(insert)
    return [
        x_axis * values.xscale,
        y_axis * values.yscale,
        Vec3(0, 0, values.zscale),
        x_axis * values.column_spacing * (columns - 1),
        y_axis * values.row_spacing * (rows - 1),
    ]


def _letter_axes(text: dxf.Text) -> list[Vec3]:
    """Return the direction of reading times the width factor, and a letter's slanted stem."""
    values = text.dxf
    along = reading_direction(text)
    up = baseline(text).orthogonal()
    if values.text_generation_flag & const.UPSIDE_DOWN:
        up = -up
    slant = float(np.tan(np.radians(values.oblique)))
    return [along * values.width, (up + along * slant) * values.height]


def _fill_vectors(hatch: dxf.Hatch | dxf.MPolygon) -> Iterator[list[Vec3]]:
    """Yield a hatch's seed points, and what places its pattern and its gradient."""
    yield [Vec3(seed[0], seed[1], elevation_z(hatch)) for seed in hatch.seeds]
    if hatch.pattern:
        for line in hatch.pattern.lines:
            yield [Vec3(line.base_point)]
            yield [Vec3(line.offset)]
            yield [Vec3.from_deg_angle(line.angle)]
    if hatch.gradient and hatch.gradient.kind:
        yield [Vec3.from_deg_angle(hatch.gradient.rotation)]
