"""Places LWPOLYLINE and POLYLINE.

A bulge states a circular arc. So under an uneven scale, a polyline with bulges falls apart into
LINEs and ELLIPSEs, or is sampled where those are not possible.
"""

from __future__ import annotations

from ezdxf.entities import DXFEntity, DXFGraphic, Line, LWPolyline, Polyline
from ezdxf.math import NULLVEC, Vec3

from ...drawing.outlines.polylines import curve_vertices
from ...entity.storage.access import attributes, elevation_z
from ...entity.storage.polylines import (
    located_vertices,
    lwpolyline_elevation,
    lwpolyline_rows,
    stated_tangent,
    widths_of,
)
from ...support.notes import NoteKind
from .conics import as_ellipse, as_polyline, can_hold_ellipses, lines_and_arcs, world_paths
from .placement import EntityToPlace

WIDTH_LOST = NoteKind("its width is lost")
WIDTH_SCALED_UNEVENLY = NoteKind("its width cannot be scaled unevenly")

# The columns of an LWPOLYLINE's vertices, after x and y.
_WIDTHS = slice(2, 4)
_BULGE = 4


def place_lwpolyline(to_place: EntityToPlace[LWPolyline]) -> list[DXFGraphic]:
    """Place an LWPOLYLINE."""
    polyline = to_place.copy
    plane_map = to_place.plane_map
    rows = lwpolyline_rows(polyline)  # the copy's own array, which is changed in place
    if not plane_map.is_similar:
        has_bulges = bool(rows[:, _BULGE].any())
        if substitutes := _substitutes_if_uneven(to_place, has_bulges):
            return substitutes

    matrix = plane_map.at_height(lwpolyline_elevation(polyline))
    if len(rows):
        matrix.transform_array_inplace(rows, 2)
        rows[:, _WIDTHS] *= plane_map.scale
        if plane_map.is_mirrored:
            rows[:, _BULGE] *= -1
        rows += 0.0  # no negative zeros
    to_place.values["elevation"] = matrix.origin.z
    _scale_widths(polyline, ("const_width",), plane_map.scale)
    to_place.set_extrusion_and_thickness(polyline)
    return [polyline]


def place_polyline(to_place: EntityToPlace[Polyline]) -> list[DXFGraphic]:
    """Place a POLYLINE. A 3D polyline or a mesh has nothing to move but its world points."""
    polyline = to_place.copy
    if polyline.is_2d_polyline:
        return _place_2d_polyline(to_place)
    for vertex in located_vertices(polyline):
        values = attributes(vertex)
        values["location"] = to_place.placement.matrix.transform(values.get("location", NULLVEC))
    return [polyline]


def _place_2d_polyline(to_place: EntityToPlace[Polyline]) -> list[DXFGraphic]:
    polyline = to_place.copy
    plane_map = to_place.plane_map
    if not plane_map.is_similar:
        has_bulges = any(attributes(vertex).get("bulge") for vertex in curve_vertices(polyline))
        if substitutes := _substitutes_if_uneven(to_place, has_bulges):
            return substitutes

    vertices = located_vertices(polyline)
    old_points = [attributes(vertex).get("location", NULLVEC) for vertex in vertices]
    if height := elevation_z(polyline):  # an elevation overrides the vertices' own heights
        old_points = [Vec3(point.x, point.y, height) for point in old_points]
    points = list(plane_map.matrix.transform_vertices(old_points))
    heights = {point.z for point in points}
    to_place.values["elevation"] = Vec3(0, 0, heights.pop() if len(heights) == 1 else 0)

    for vertex, point in zip(vertices, points, strict=True):
        values = attributes(vertex)
        values["location"] = point
        _scale_widths(vertex, ("start_width", "end_width"), plane_map.scale)
        if plane_map.is_mirrored and values.get("bulge"):
            values["bulge"] *= -1
        if (angle := stated_tangent(vertex)) is not None:
            values["tangent"] = plane_map.angle(angle)
    _scale_widths(polyline, ("default_start_width", "default_end_width"), plane_map.scale)
    to_place.set_extrusion_and_thickness(polyline)
    return [polyline]


def _scale_widths(entity: DXFEntity, names: tuple[str, ...], scale: float) -> None:
    values = attributes(entity)
    for name in names:
        if name in values:
            values[name] *= scale


def _substitutes_if_uneven(
    to_place: EntityToPlace[LWPolyline | Polyline], has_bulges: bool
) -> list[DXFGraphic]:
    """Return what must replace an unevenly scaled polyline: nothing, if it has no arcs.

    Either way, a width cannot follow, which is noted as a flaw.
    """
    if not has_bulges:
        substitutes = []
    elif can_hold_ellipses(to_place):
        substitutes = _as_lines_and_ellipses(to_place)
    else:
        substitutes = as_polyline(to_place)
    if widths_of(to_place.source).any():
        to_place.flaws.append(WIDTH_LOST() if substitutes else WIDTH_SCALED_UNEVENLY())
    return substitutes


def _as_lines_and_ellipses(to_place: EntityToPlace[DXFGraphic]) -> list[DXFGraphic]:
    """Return an entity for each segment, or nothing if no bulge is large enough to matter."""
    segments = list(lines_and_arcs(world_paths(to_place)))
    if all(segment.conic is None for segment in segments):
        return []
    entities: list[DXFGraphic] = []
    for start, end, conic in segments:
        if conic is not None:
            entities.append(as_ellipse(to_place, conic))
            continue
        line = to_place.substitute(Line, start=start, end=end)
        if to_place.values.get("thickness"):
            to_place.set_extrusion_and_thickness(line)
        entities.append(line)
    return entities
