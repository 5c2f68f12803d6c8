"""Places the entities that points and directions describe, such as LINE, SPLINE and LEADER.

`move_points` moves whatever the frame table lists for a type. The other placers add what that
leaves out: sizes, directions that must keep the length 1, and curves that are fitted to points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from ezdxf.entities import DXFGraphic, Helix, Leader, MLine, Point, Spline, Tolerance, XLine
from ezdxf.math import NULLVEC, X_AXIS, Vec3

from ...drawing.outlines.splines import nurbs_of
from ...entity.frames import TABLE, plane_of, spec_of
from ...entity.specs import Effect, Kind, Role
from ...entity.storage.access import as_array
from ...entity.storage.other_types import FIT_POINTS
from ...maths.angles import unit_vector
from ...maths.arrays import Floats
from ...support.notes import NoteKind
from ..pointers import NO_ANNOTATION
from .placement import MATRIX_NOISE, EntityToPlace, Placement, is_along_z, unit

LEADER_REFITTED = NoteKind("its spline is fitted anew through its points")
ARROWHEAD_NOT_SCALED = NoteKind("its arrowhead has the size that its dimension style gives")
TOLERANCE_NOT_SCALED = NoteKind("its size is that of its dimension style")
MLINE_SCALED_UNEVENLY = NoteKind(
    "its caps, and its spacing once it is edited, cannot be scaled unevenly"
)

#: A LEADER's `path_type` when a spline runs through its points.
_SPLINE_PATH = 1
_TANGENTS = ("start_tangent", "end_tangent")
#: A transform that scales all six alike scales every direction alike: three oblique directions
#: reveal shear, and the three axes reveal uneven scales.
_PROBE_DIRECTIONS = np.concatenate([np.eye(3) + 0.5, np.eye(3)])


def move_points(to_place: EntityToPlace[DXFGraphic]) -> list[DXFGraphic]:
    """Move every point and direction of the copy, and its plane. Sizes and angles stay."""
    entity = to_place.copy
    values = to_place.values
    spec = spec_of(entity)
    moved = {}  # stored at the end, since an unwritten field's default may depend on another
    for field in spec.fields:
        matrix = to_place.plane_map.matrix if field.frame is Kind.OCS else to_place.placement.matrix
        if field.storage is not None:
            points = field.storage.read(entity)
            if len(points):
                field.storage.write(entity, to_place.placement.to_world(points))
        elif field.role is Role.DIRECTION:
            direction = field.vector(entity)
            if direction is not None and any(direction):
                moved[field.name] = matrix.transform_direction(direction)
        elif field.name in values or field.counts(entity):
            point = field.vector(entity)
            if point is not None:
                moved[field.name] = matrix.transform(point)
    values.update(moved)
    if spec.effect is Effect.PLACE:
        to_place.set_extrusion_and_thickness(entity)
    elif spec.effect is Effect.FACING:
        to_place.set_extrusion(entity, str(spec.extrusion))
    return [entity]


def place_line_or_point(to_place: EntityToPlace[DXFGraphic]) -> list[DXFGraphic]:
    """Place a LINE or POINT. Its extrusion only directs its thickness, so that can lean."""
    values = to_place.values
    matrix = to_place.placement.matrix
    for field in TABLE[to_place.copy.DXFTYPE].fields:
        values[field.name] = matrix.transform(values.get(field.name, NULLVEC))
    values.pop("extrusion", None)
    if values.get("thickness"):
        depth = matrix.transform_direction(to_place.plane.axes[2])
        if is_along_z(depth):
            values["thickness"] *= depth.z
        else:
            values["thickness"] *= depth.magnitude
            values["extrusion"] = depth.normalize()
    return [to_place.copy]


def place_point(to_place: EntityToPlace[Point]) -> list[DXFGraphic]:
    """Place a POINT, and turn its symbol. That angle runs clockwise in its OCS."""
    values = to_place.values
    in_block = to_place.plane.point_to_wcs(unit_vector(-values.pop("angle", 0.0)))
    direction = to_place.placement.matrix.transform_direction(in_block)
    place_line_or_point(to_place)
    x_axis, y_axis, _ = plane_of(to_place.copy).axes
    angle = -Vec3(direction.dot(x_axis), direction.dot(y_axis)).angle_deg % 360
    if 0 < angle < 360:
        values["angle"] = angle
    return [to_place.copy]


def place_ray(to_place: EntityToPlace[XLine]) -> list[DXFGraphic]:
    """Place a RAY or XLINE. If a scale of zero takes its direction away, a POINT remains."""
    move_points(to_place)
    ray = to_place.copy
    direction = ray.dxf.unit_vector
    if not any(direction):
        return [to_place.substitute(Point, location=ray.dxf.start)]
    to_place.values["unit_vector"] = direction.normalize()
    return [ray]


def place_spline(to_place: EntityToPlace[Spline]) -> list[DXFGraphic]:
    """Place a SPLINE. Control points give the exact image under any transform.

    Fit points do so only if the chords between them and the tangents all grow alike. Otherwise a
    curve fitted to the moved points would be another one, so control points replace them.
    """
    spline = to_place.copy
    if len(spline.fit_points):
        chords = np.diff(FIT_POINTS.read(spline), axis=0)
        tangents = as_array(
            [to_place.values[name] for name in _TANGENTS if name in to_place.values]
        )
        if not _common_scale(np.concatenate([chords, tangents]), to_place.placement):
            _state_by_control_points(spline, to_place.source)
    return _move_spline(to_place)


def place_helix(to_place: EntityToPlace[Helix]) -> list[DXFGraphic]:
    """Place a HELIX. Unless all directions are scaled alike, it becomes a plain SPLINE."""
    helix = to_place.copy
    scale = _common_scale(_PROBE_DIRECTIONS, to_place.placement)
    if not scale:
        spline = to_place.substitute(Spline, flags=helix.dxf.flags)
        _state_by_control_points(spline, to_place.source)
        return _move_spline(to_place.continued_with(spline))
    to_place.values["radius"] = helix.dxf.radius * scale
    to_place.values["turn_height"] = helix.dxf.turn_height * scale
    if to_place.placement.matrix.determinant() < 0:
        to_place.values["handedness"] = int(not helix.dxf.handedness)
    return _move_spline(to_place)


def _move_spline(to_place: EntityToPlace[Spline]) -> list[DXFGraphic]:
    """Move the points of a SPLINE or HELIX, and keep its directions at length 1."""
    move_points(to_place)
    values = to_place.values
    for name in (*_TANGENTS, "axis_vector"):
        if name in values:
            values[name] = unit(values[name], otherwise=values[name])
    if "extrusion" in values and to_place.plane.valid:
        values["extrusion"] = to_place.plane_map.plane.axes[2]
    return [to_place.copy]


def _common_scale(vectors: Floats, placement: Placement) -> float | None:
    """Return the one factor by which all these `(n, 3)` vectors grow, or None if there is none."""
    vectors = vectors[vectors.any(axis=1)]
    if not len(vectors):
        return 1.0
    old_lengths = np.linalg.norm(vectors, axis=1)
    new_lengths = np.linalg.norm(vectors @ placement.array[:3], axis=1)
    factors = new_lengths / old_lengths
    return float(factors[0]) if np.ptp(factors) <= MATRIX_NOISE * factors[0] else None


def _state_by_control_points(spline: Spline, source: Spline) -> None:
    """Give `spline` the curve of `source`, by control points alone."""
    curve = nurbs_of(source)
    if curve is None:
        return
    spline.control_points = curve.points.tolist()
    spline.knots = curve.knots
    spline.fit_points = []
    spline.weights = curve.stated_weights
    spline.dxf.degree = curve.degree


def place_leader(to_place: EntityToPlace[Leader]) -> list[DXFGraphic]:
    """Place a LEADER. It loses its tie to its annotation, which is an entity of the block."""
    move_points(to_place)
    leader = to_place.copy
    values = to_place.values
    values["horizontal_direction"] = unit(Vec3(leader.dxf.horizontal_direction), otherwise=X_AXIS)
    for name in ("text_width", "text_height"):
        if name in values:
            values[name] *= to_place.plane_map.scale
    values.pop("annotation_handle", None)
    values["annotation_type"] = NO_ANNOTATION
    if leader.dxf.path_type == _SPLINE_PATH and not to_place.plane_map.is_similar:
        to_place.flaws.append(LEADER_REFITTED())
    if leader.dxf.has_arrowhead and not _keeps_size(to_place):
        to_place.flaws.append(ARROWHEAD_NOT_SCALED())
    return [leader]


def place_tolerance(to_place: EntityToPlace[Tolerance]) -> list[DXFGraphic]:
    """Place a TOLERANCE, the frame of a geometric tolerance. It has no size of its own."""
    move_points(to_place)
    frame = to_place.copy
    to_place.values["x_axis_vector"] = unit(Vec3(frame.dxf.x_axis_vector), otherwise=X_AXIS)
    if not _keeps_size(to_place):
        to_place.flaws.append(TOLERANCE_NOT_SCALED())
    return [frame]


def _keeps_size(to_place: EntityToPlace[DXFGraphic]) -> bool:
    plane_map = to_place.plane_map
    return plane_map.is_similar and math.isclose(plane_map.scale, 1)


def place_mline(to_place: EntityToPlace[MLine]) -> list[DXFGraphic]:
    """Place an MLINE, and scale the distances that each vertex stores for each of its lines."""
    mline = to_place.copy
    matrix = to_place.placement.matrix
    for vertex in mline.vertices:
        along = matrix.transform_direction(vertex.line_direction)
        miter = matrix.transform_direction(vertex.miter_direction)
        vertex.location = matrix.transform(vertex.location)
        vertex.line_direction = unit(along, otherwise=X_AXIS)
        vertex.miter_direction = unit(miter, otherwise=X_AXIS)
        vertex.line_params = [
            _scaled_line_params(params, miter.magnitude, along.magnitude)
            for params in vertex.line_params
        ]
    to_place.values["scale_factor"] = mline.dxf.scale_factor * to_place.plane_map.scale
    to_place.set_extrusion(mline)
    if not to_place.plane_map.is_similar:
        to_place.flaws.append(MLINE_SCALED_UNEVENLY())
    return [mline]


def _scaled_line_params(
    params: Sequence[float], miter_scale: float, line_scale: float
) -> tuple[float, ...]:
    """Scale one line's offset along the miter, and then its starts and breaks along the line."""
    offset = [distance * miter_scale for distance in params[:1]]
    breaks = [distance * line_scale for distance in params[1:]]
    return (*offset, *breaks)
