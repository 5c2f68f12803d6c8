"""CIRCLE, ARC and ELLIPSE, and what stands in for an arc that is no longer circular."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ezdxf.entities import Arc, factory
from ezdxf.lldxf.const import DXF12
from ezdxf.math import Vec3

from ...drawing.caveats import too_many
from ...drawing.outlines.table import outlines_of
from ...entity.storage.access import Entity, as_vectors, attributes
from ...maths.angles import ANGLE_NOISE, is_full_ellipse, is_full_turn
from ...maths.curves.paths import Paths
from .limit import require_room
from .placement import LEAST_RATIO, MATRIX_NOISE, EntityToPlace, unit

#: For one curve that becomes a polyline.
_MAX_VERTICES = 1_000_000
#: A flatter arc is nearer to its chord than an ellipse of that size can be stated.
_LEAST_SWEEP = 1e-7


class Conic(NamedTuple):
    """It lies at center + u cos t + v sin t, for t from `start` to `end`, in radians."""

    center: Vec3
    u: Vec3
    v: Vec3
    start: float
    end: float

    def by_its_axes(self) -> Conic:
        """Return the same arc, with the major half axis as `u` and the minor one as `v`."""
        u, v = self.u, self.v
        twice, excess = 2 * u.dot(v), u.magnitude_square - v.magnitude_square
        noise = MATRIX_NOISE * u.magnitude_square
        shift = 0.0 if abs(twice) <= noise and excess >= -noise else math.atan2(twice, excess) / 2
        cos, sin = math.cos(shift), math.sin(shift)
        if is_full_turn(math.degrees(self.start), math.degrees(self.end)):
            start, end = 0.0, math.tau
        else:
            start, end = (self.start - shift) % math.tau, (self.end - shift) % math.tau
        return Conic(self.center, u * cos + v * sin, v * cos - u * sin, start, end)

    def anticlockwise(self, normal: Vec3) -> tuple[Conic, bool]:
        """Return the same arc, turning about `normal`, and whether its ends had to swap."""
        if self.u.cross(self.v).dot(normal) >= 0:
            return self, False
        return Conic(self.center, self.u, -self.v, -self.end, -self.start).by_its_axes(), True

    @property
    def ratio(self) -> float:
        return float(min(self.v.magnitude / (self.u.magnitude or 1), 1))


def place_arc(job: EntityToPlace) -> list[Entity]:
    values, onto = job.values, job.map
    radius, is_arc = abs(job.copy.dxf.radius), isinstance(job.copy, Arc)
    start, end = values.get("start_angle", 0.0), values.get("end_angle", 360.0)
    center = onto.matrix.transform(job.copy.dxf.center)
    if not onto.is_similar:
        axes = (onto.plane.point_to_wcs(axis * radius) for axis in (onto.x, onto.y))
        u, v = axes
        conic = Conic(onto.plane.point_to_wcs(center), u, v, math.radians(start), math.radians(end))
        return _ellipse_or_polyline(job, conic)
    values.update(center=center, radius=radius * onto.scale)
    if is_arc and not is_full_turn(start, end):
        end = start if abs(end - start) <= ANGLE_NOISE else end
        angles = (-end, -start) if onto.is_mirrored else (start, end)
        values["start_angle"], values["end_angle"] = ((angle + onto.turn) % 360 for angle in angles)
    job.set_plane(job.copy)
    return [job.copy]


def place_ellipse(job: EntityToPlace) -> list[Entity]:
    values, matrix = job.copy.dxf, job.placement.matrix
    major = Vec3(values.major_axis)
    minor = unit(job.plane.axes[2].cross(major), Vec3()) * major.magnitude * values.ratio
    start, end = values.start_param, values.end_param
    u, v = matrix.transform_directions((major, minor))
    params = (0.0, math.tau) if is_full_ellipse(start, end) else (start, end)
    return _ellipse_or_polyline(job, Conic(matrix.transform(values.center), u, v, *params))


def can_hold_ellipses(job: EntityToPlace) -> bool:
    doc = job.copy.doc
    return not job.map.is_squashed and (doc is None or doc.dxfversion > DXF12)


def as_ellipse(job: EntityToPlace, conic: Conic) -> Entity:
    """`conic` is given by its axes."""
    conic, _ = conic.anticlockwise(job.map.plane.axes[2])
    is_ellipse = job.copy.DXFTYPE == "ELLIPSE"
    ellipse = job.copy if is_ellipse else job.substitute("ELLIPSE")
    attributes(ellipse).update(
        center=conic.center,
        major_axis=conic.u,
        ratio=conic.ratio,
        start_param=conic.start,
        end_param=conic.end,
    )
    job.set_plane(ellipse)
    return ellipse


def world_paths(job: EntityToPlace) -> Paths:
    known, matrix = job.run.outlines, job.placement.array
    if job.source not in known:
        known[job.source] = outlines_of([job.source]).paths
    return known[job.source].transformed(matrix[:3], matrix[3])


def sampled(job: EntityToPlace) -> Paths:
    """Return the entity's curves as lines within the tolerance, in the new OCS."""
    paths = world_paths(job).transformed(job.map.plane.matrix.T)
    steps = paths.steps(job.run.tolerance)
    if not steps.sum() <= _MAX_VERTICES:
        raise too_many(steps.sum(), "vertices for one curve", f"{_MAX_VERTICES:,}")
    job.run.sampled += steps.sum()
    require_room(job.run.sampled)
    return paths.sampled(steps)


def as_polyline(job: EntityToPlace) -> list[Entity]:
    lines = sampled(job)
    if not len(lines):
        return []
    height, is_closed = float(lines.points[0, 2]), bool(lines.closed[0])
    polyline = job.substitute("POLYLINE", elevation=Vec3(0, 0, height), flags=int(is_closed))
    for x, y, _ in lines.points[: len(lines.points) - is_closed].tolist():
        polyline.vertices.append(factory.new("VERTEX", {"location": (x, y, height)}, job.copy.doc))
    job.set_plane(polyline)
    return [polyline]


def segments(paths: Paths) -> Iterator[tuple[Vec3, Vec3, Conic | None]]:
    """Yield the ends of each line or arc of one path, and the arc by its axes."""
    points = as_vectors(paths.points)
    arcs = {
        at: (as_vectors(vectors), float(numbers[0]))
        for family in paths.curved
        for at, vectors, numbers in zip(
            family.at.tolist(), family.vectors, family.numbers, strict=True
        )
    }
    for index, (start, end) in enumerate(pairwise(points)):
        conic = None
        if index in arcs and arcs[index][1] > _LEAST_SWEEP:
            (u, v), sweep = arcs[index]
            conic = Conic(start - u, u, v, 0.0, sweep).by_its_axes()
        if conic is not None or start != end:
            yield start, end, conic


def _ellipse_or_polyline(job: EntityToPlace, conic: Conic) -> list[Entity]:
    conic = conic.by_its_axes()
    if can_hold_ellipses(job) and conic.ratio >= LEAST_RATIO:
        return [as_ellipse(job, conic)]
    return as_polyline(job)
