"""The entities that their points and directions describe, as the frame table lists them."""

from __future__ import annotations

import math

import numpy as np
from ezdxf.entities import Helix
from ezdxf.math import NULLVEC, X_AXIS, Vec3

from ...drawing.outlines.splines import nurbs_of
from ...entity.frames import TABLE, spec_of
from ...entity.specs import Effect, Kind, Role
from ...entity.storage.access import Entity, as_array
from ...entity.storage.lists import FIT_POINTS
from ...maths.arrays import Floats
from .placement import MATRIX_NOISE, EntityToPlace, unit


def move_points(job: EntityToPlace) -> list[Entity]:
    """Move every point and direction, and the plane. Sizes and angles are the caller's."""
    entity, values, spec = job.copy, job.values, spec_of(job.copy)
    moved = {}
    for field in spec.fields:
        matrix = job.map.matrix if field.frame is Kind.OCS else job.placement.matrix
        if field.storage is not None:
            if len(points := field.storage.read(entity)):
                field.storage.write(
                    entity, points @ job.placement.array[:3] + job.placement.array[3]
                )
        elif field.role is Role.DIRECTION:
            if (vector := field.vector(entity)) is not None and any(vector):
                moved[field.name] = matrix.transform_direction(vector)
        elif (field.name in values or field.counts(entity)) and (
            point := field.vector(entity)
        ) is not None:
            moved[field.name] = matrix.transform(point)
    values.update(moved)
    if spec.effect is Effect.PLACE:
        job.set_plane(entity)
    elif spec.effect is Effect.FACING:
        job.face(entity, str(spec.extrusion))
    return [entity]


def place_line_or_point(job: EntityToPlace) -> list[Entity]:
    """Their extrusion only directs their thickness, so it can lean."""
    values = job.values
    for each in TABLE[job.copy.DXFTYPE].fields:
        values[each.name] = job.placement.matrix.transform(values.get(each.name, NULLVEC))
    values.pop("extrusion", None)
    if values.get("thickness"):
        depth = job.placement.matrix.transform_direction(job.plane.axes[2])
        if depth.magnitude_xy <= MATRIX_NOISE * depth.magnitude:
            values["thickness"] *= depth.z
        else:
            values.update(
                thickness=values["thickness"] * depth.magnitude, extrusion=depth.normalize()
            )
    return [job.copy]


def place_ray(job: EntityToPlace) -> list[Entity]:
    move_points(job)
    if not any(direction := job.copy.dxf.unit_vector):
        return [job.substitute("POINT", location=job.copy.dxf.start)]
    job.values["unit_vector"] = direction.normalize()
    return [job.copy]


def place_spline(job: EntityToPlace) -> list[Entity]:
    spline = job.copy
    tangents = [job.values[name] for name in ("start_tangent", "end_tangent") if name in job.values]
    if isinstance(spline, Helix) and (scale := _even_scale(job, np.eye(3) + 0.5, np.eye(3))):
        job.values.update(
            radius=spline.dxf.radius * scale, turn_height=spline.dxf.turn_height * scale
        )
        if job.placement.matrix.determinant() < 0:
            job.values["handedness"] = int(not spline.dxf.handedness)
    elif isinstance(spline, Helix):
        spline = job.copy = _restated(job, job.substitute("SPLINE", flags=spline.dxf.flags))
    elif len(spline.fit_points) and not _even_scale(
        job, np.diff(FIT_POINTS.read(spline), axis=0), as_array(tangents)
    ):
        _restated(job, spline)  # a curve fitted to the moved points would be another one
    move_points(job)
    for name in ("start_tangent", "end_tangent", "axis_vector"):
        if name in job.values:
            job.values[name] = unit(job.values[name], job.values[name])
    if "extrusion" in job.values and job.plane.valid:
        job.values["extrusion"] = job.map.plane.axes[2]
    return [spline]


def place_leader(job: EntityToPlace) -> list[Entity]:
    move_points(job)
    values = job.values
    values["horizontal_direction"] = unit(Vec3(job.copy.dxf.horizontal_direction), X_AXIS)
    values.update(
        {
            name: values[name] * job.map.scale
            for name in ("text_width", "text_height")
            if name in values
        }
    )
    values.pop("annotation_handle", None)  # it names an entity of the block
    values["annotation_type"] = 3  # none
    if job.copy.dxf.path_type == 1 and not job.map.is_similar:
        job.flaws.append("its spline is fitted anew through its points")
    if job.copy.dxf.has_arrowhead and not _keeps_size(job):
        job.flaws.append("its arrowhead has the size that its dimension style gives")
    return [job.copy]


def place_tolerance(job: EntityToPlace) -> list[Entity]:
    move_points(job)
    job.values["x_axis_vector"] = unit(Vec3(job.copy.dxf.x_axis_vector), X_AXIS)
    if not _keeps_size(job):
        job.flaws.append("its size is that of its dimension style")
    return [job.copy]


def place_mline(job: EntityToPlace) -> list[Entity]:
    matrix = job.placement.matrix
    for vertex in job.copy.vertices:
        along, miter = matrix.transform_directions((vertex.line_direction, vertex.miter_direction))
        vertex.location = matrix.transform(vertex.location)
        vertex.line_direction, vertex.miter_direction = unit(along, X_AXIS), unit(miter, X_AXIS)
        vertex.line_params = [
            (
                *(offset * miter.magnitude for offset in line[:1]),
                *(mark * along.magnitude for mark in line[1:]),
            )
            for line in vertex.line_params
        ]
    job.values["scale_factor"] = job.copy.dxf.scale_factor * job.map.scale
    job.face(job.copy)
    if not job.map.is_similar:
        job.flaws.append("its caps, and its spacing once it is edited, cannot be scaled unevenly")
    return [job.copy]


def _keeps_size(job: EntityToPlace) -> bool:
    return job.map.is_similar and math.isclose(job.map.scale, 1)


def _even_scale(job: EntityToPlace, *parts: Floats) -> float | None:
    """Return the one factor by which all these vectors grow, if there is one."""
    vectors = np.concatenate(parts)
    vectors = vectors[vectors.any(axis=1)]
    if not len(vectors):
        return 1.0
    factors = np.linalg.norm(vectors @ job.placement.array[:3], axis=1) / np.linalg.norm(
        vectors, axis=1
    )
    return float(factors[0]) if np.ptp(factors) <= MATRIX_NOISE * factors[0] else None


def _restated(job: EntityToPlace, spline: Entity) -> Entity:
    """State the source's curve by control points alone."""
    if (curve := nurbs_of(job.source)) is not None:
        spline.control_points, spline.knots, spline.fit_points = (
            curve.points.tolist(),
            curve.knots,
            [],
        )
        spline.weights = curve.stated_weights
        spline.dxf.degree = curve.degree
    return spline
