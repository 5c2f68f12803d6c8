"""LWPOLYLINE and POLYLINE."""

from __future__ import annotations

from ezdxf.math import NULLVEC, Vec3

from ...drawing.outlines.polylines import curve_vertices
from ...entity.storage.access import Entity, attributes, elevation_z
from ...entity.storage.polylines import (
    located_vertices,
    lwpolyline_elevation,
    lwpolyline_rows,
    stated_tangent,
    widths_of,
)
from .conics import as_ellipse, as_polyline, can_hold_ellipses, segments, world_paths
from .placement import EntityToPlace


def place_light_polyline(job: EntityToPlace) -> list[Entity]:
    rows = lwpolyline_rows(job.copy)
    if not job.map.is_similar and (parts := _uneven(job, bool(rows[:, 4].any()))):
        return parts
    matrix = job.map.at_height(lwpolyline_elevation(job.copy))
    if len(rows):
        matrix.transform_array_inplace(rows, 2)
        rows[:, 2:] *= (job.map.scale, job.map.scale, -1 if job.map.is_mirrored else 1)
        rows += 0.0  # no negative zeros
    job.values["elevation"] = matrix.origin.z
    _scale_widths(job, job.copy, "const_width")
    job.set_plane(job.copy)
    return [job.copy]


def place_heavy_polyline(job: EntityToPlace) -> list[Entity]:
    polyline, onto = job.copy, job.map
    vertices = located_vertices(polyline)
    locations = [attributes(vertex).get("location", NULLVEC) for vertex in vertices]
    if not polyline.is_2d_polyline:
        for vertex, point in zip(
            vertices, job.placement.matrix.transform_vertices(locations), strict=True
        ):
            attributes(vertex)["location"] = point
        return [polyline]
    if not onto.is_similar:
        has_bulges = any(attributes(vertex).get("bulge") for vertex in curve_vertices(polyline))
        if parts := _uneven(job, has_bulges):
            return parts
    if height := elevation_z(polyline):
        locations = [Vec3(point.x, point.y, height) for point in locations]
    points = list(onto.matrix.transform_vertices(locations))
    heights = {point.z for point in points}
    job.values["elevation"] = Vec3(0, 0, heights.pop() if len(heights) == 1 else 0)
    for vertex, point in zip(vertices, points, strict=True):
        attributes(vertex)["location"] = point
        _scale_widths(job, vertex, "start_width", "end_width")
        if onto.is_mirrored and attributes(vertex).get("bulge"):
            attributes(vertex)["bulge"] *= -1
        if (angle := stated_tangent(vertex)) is not None:
            attributes(vertex)["tangent"] = onto.angle(angle)
    _scale_widths(job, polyline, "default_start_width", "default_end_width")
    job.set_plane(polyline)
    return [polyline]


def _scale_widths(job: EntityToPlace, entity: Entity, *names: str) -> None:
    values = attributes(entity)
    for name in names:
        if name in values:
            values[name] *= job.map.scale


def _uneven(job: EntityToPlace, has_bulges: bool) -> list[Entity]:
    """Return what replaces an unevenly scaled polyline, if anything must."""
    parts = []
    if has_bulges and not can_hold_ellipses(job):
        parts = as_polyline(job)
    elif has_bulges:
        found = list(segments(world_paths(job)))
        for start, end, conic in found if any(conic for *_, conic in found) else ():
            parts.append(
                as_ellipse(job, conic) if conic else job.substitute("LINE", start=start, end=end)
            )
            if job.values.get("thickness"):
                job.set_plane(parts[-1])
    if widths_of(job.source).any():
        job.flaws.append("its width is lost" if parts else "its width cannot be scaled unevenly")
    return parts
