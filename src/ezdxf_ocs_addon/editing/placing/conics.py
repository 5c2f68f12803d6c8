"""Places CIRCLE, ARC and ELLIPSE, and makes what stands in for an arc that is no longer circular.

An arc of a circle or ellipse is `center + u cos t + v sin t`. Any transform keeps that form: it
only maps `center`, `u` and `v`. But `u` and `v` are then no longer at right angles, as the axes of
an ELLIPSE must be. Shifting `t` to where the radius is greatest gives those. For a unit circle
that is stretched to twice its height:

>>> stretched = Conic(Vec3(), u=Vec3(1, 0), v=Vec3(0, 2), start=0, end=math.tau)
>>> ellipse = stretched.by_its_axes()
>>> ellipse.u.round(9), ellipse.ratio
(Vec3(0.0, 2.0, 0.0), 0.5)

Where no ELLIPSE is possible, as in R12 or in a squashed plane, the curve becomes a polyline.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ezdxf.entities import Arc, Circle, DXFGraphic, Ellipse, Polyline
from ezdxf.entities.polyline import DXFVertex
from ezdxf.lldxf.const import DXF12
from ezdxf.math import NULLVEC, Vec3

from ...drawing.caveats import too_many
from ...drawing.outlines.table import outlines_of
from ...entity.storage.access import as_vectors, attributes
from ...maths.angles import ANGLE_NOISE, is_full_ellipse, is_full_turn
from ...maths.curves.conics import Arcs
from ...maths.curves.paths import Paths
from .limit import require_room
from .placement import LEAST_RATIO, MATRIX_NOISE, EntityToPlace, unit

#: For one curve that becomes a polyline.
_MAX_VERTICES = 1_000_000
#: In radians. A flatter arc is nearer to its chord than an ellipse of that size can be stated.
_LEAST_SWEEP = 1e-7


class Conic(NamedTuple):
    """An elliptic arc: `center + u cos t + v sin t`, for t from `start` to `end`, in radians."""

    center: Vec3
    u: Vec3
    v: Vec3
    start: float
    end: float

    def by_its_axes(self) -> Conic:
        """Return the same arc, with the major half axis as `u` and the minor one as `v`."""
        shift = self._major_axis_parameter()
        cos = math.cos(shift)
        sin = math.sin(shift)
        major = self.u * cos + self.v * sin
        minor = self.v * cos - self.u * sin
        if is_full_turn(math.degrees(self.start), math.degrees(self.end)):
            return Conic(self.center, major, minor, 0.0, math.tau)
        start = (self.start - shift) % math.tau
        end = (self.end - shift) % math.tau
        return Conic(self.center, major, minor, start, end)

    def _major_axis_parameter(self) -> float:
        """Return the t at which the radius is greatest: tan 2t = 2 u.v / (u.u - v.v)."""
        skew = 2 * self.u.dot(self.v)
        excess = self.u.magnitude_square - self.v.magnitude_square
        noise = MATRIX_NOISE * self.u.magnitude_square
        if abs(skew) <= noise and excess >= -noise:
            return 0.0  # `u` will do, and for a circle the formula would follow the noise
        return math.atan2(skew, excess) / 2

    def anticlockwise(self, normal: Vec3) -> tuple[Conic, bool]:
        """Return the same arc, anticlockwise about `normal`, and whether its ends swapped."""
        if self.u.cross(self.v).dot(normal) >= 0:
            return self, False
        reversed_arc = Conic(self.center, self.u, -self.v, -self.end, -self.start)
        return reversed_arc.by_its_axes(), True

    @property
    def ratio(self) -> float:
        """The minor axis over the major one, for a conic that is given by its axes."""
        return float(min(self.v.magnitude / (self.u.magnitude or 1), 1))


def place_arc(to_place: EntityToPlace[Circle]) -> list[DXFGraphic]:
    """Place a CIRCLE or ARC. Under an uneven scale it becomes an ELLIPSE, or a polyline."""
    arc = to_place.copy
    values = to_place.values
    plane_map = to_place.plane_map
    center = plane_map.matrix.transform(arc.dxf.center)
    radius = abs(arc.dxf.radius)
    start = values.get("start_angle", 0.0)
    end = values.get("end_angle", 360.0)

    if not plane_map.is_similar:
        to_wcs = plane_map.plane.point_to_wcs
        u = to_wcs(plane_map.x * radius)
        v = to_wcs(plane_map.y * radius)
        conic = Conic(to_wcs(center), u, v, math.radians(start), math.radians(end))
        return _ellipse_or_polyline(to_place, conic)

    values["center"] = center
    values["radius"] = radius * plane_map.scale
    if isinstance(arc, Arc) and not is_full_turn(start, end):
        if abs(end - start) <= ANGLE_NOISE:
            end = start  # an empty arc must not become a full one by rounding
        if plane_map.is_mirrored:
            start, end = -end, -start
        values["start_angle"] = (start + plane_map.rotation) % 360
        values["end_angle"] = (end + plane_map.rotation) % 360
    to_place.set_extrusion_and_thickness(arc)
    return [arc]


def place_ellipse(to_place: EntityToPlace[Ellipse]) -> list[DXFGraphic]:
    """Place an ELLIPSE. One that becomes too thin to be stated becomes a polyline."""
    values = to_place.copy.dxf
    major = Vec3(values.major_axis)
    minor_direction = unit(to_place.plane.axes[2].cross(major), otherwise=NULLVEC)
    minor = minor_direction * major.magnitude * values.ratio
    is_full = is_full_ellipse(values.start_param, values.end_param)
    matrix = to_place.placement.matrix
    conic = Conic(
        center=matrix.transform(values.center),
        u=matrix.transform_direction(major),
        v=matrix.transform_direction(minor),
        start=0.0 if is_full else values.start_param,
        end=math.tau if is_full else values.end_param,
    )
    return _ellipse_or_polyline(to_place, conic)


def _ellipse_or_polyline(to_place: EntityToPlace[DXFGraphic], conic: Conic) -> list[DXFGraphic]:
    conic = conic.by_its_axes()
    if can_hold_ellipses(to_place) and conic.ratio >= LEAST_RATIO:
        return [as_ellipse(to_place, conic)]
    return as_polyline(to_place)


def can_hold_ellipses(to_place: EntityToPlace[DXFGraphic]) -> bool:
    """Tell whether an ELLIPSE may stand in: not in a squashed plane, and not in R12."""
    doc = to_place.copy.doc
    return not to_place.plane_map.is_squashed and (doc is None or doc.dxfversion > DXF12)


def as_ellipse(to_place: EntityToPlace[DXFGraphic], conic: Conic) -> Ellipse:
    """Return the ELLIPSE for a conic that is in world coordinates, and given by its axes."""
    conic, _ = conic.anticlockwise(to_place.plane_map.plane.axes[2])
    copy = to_place.copy
    ellipse = copy if isinstance(copy, Ellipse) else to_place.substitute(Ellipse)
    attributes(ellipse).update(
        center=conic.center,
        major_axis=conic.u,
        ratio=conic.ratio,
        start_param=conic.start,
        end_param=conic.end,
    )
    to_place.set_extrusion_and_thickness(ellipse)
    return ellipse


def as_polyline(to_place: EntityToPlace[DXFGraphic]) -> list[DXFGraphic]:
    """Return a 2D POLYLINE within the tolerance of the entity, or nothing if it draws nothing."""
    lines = sampled_paths(to_place)
    if not len(lines):
        return []
    height = float(lines.points[0, 2])
    is_closed = bool(lines.closed[0])
    points = lines.points[:-1] if is_closed else lines.points  # a closed path repeats its start
    polyline = to_place.substitute(Polyline, elevation=Vec3(0, 0, height), flags=int(is_closed))
    for x, y, _ in points.tolist():
        vertex = DXFVertex.new(dxfattribs={"location": (x, y, height)}, doc=polyline.doc)
        polyline.vertices.append(vertex)
    to_place.set_extrusion_and_thickness(polyline)
    return [polyline]


def world_paths(to_place: EntityToPlace[DXFGraphic]) -> Paths:
    """Return the exact curves that the entity draws, in world coordinates."""
    source = to_place.source
    known = to_place.sampling.paths
    if source not in known:
        known[source] = outlines_of([source]).paths
    matrix = to_place.placement.array
    return known[source].transformed(matrix[:3], matrix[3])


def sampled_paths(to_place: EntityToPlace[DXFGraphic]) -> Paths:
    """Return the entity's curves as lines within the tolerance, in the new OCS.

    Too many vertices, for this curve or for the whole call, raise `LimitError`.
    """
    sampling = to_place.sampling
    paths = world_paths(to_place).transformed(to_place.plane_map.plane.matrix.T)
    steps = paths.steps(sampling.tolerance)
    vertex_count = steps.sum()
    if not vertex_count <= _MAX_VERTICES:  # or not a number
        raise too_many(vertex_count, "vertices for one curve", f"{_MAX_VERTICES:,}")
    sampling.vertex_count += vertex_count
    require_room(sampling.vertex_count)
    return paths.sampled(steps)


class LineOrArc(NamedTuple):
    """One segment of a polyline after a transform. `conic` is None if it is straight."""

    start: Vec3
    end: Vec3
    conic: Conic | None


def lines_and_arcs(path: Paths) -> Iterator[LineOrArc]:
    """Yield the segments of one polyline's path, with each arc by its axes.

    A straight segment of no length is left out.
    """
    arcs_by_node = {}
    for arcs in path.curved:
        assert isinstance(arcs, Arcs), "a polyline has no other curved segments"
        for index, node in enumerate(arcs.nodes.tolist()):
            sweep = float(arcs.sweeps[index])
            if sweep > _LEAST_SWEEP:
                arcs_by_node[node] = (as_vectors(arcs.vectors[index]), sweep)
    for node, (start, end) in enumerate(pairwise(as_vectors(path.points))):
        if node in arcs_by_node:
            (u, v), sweep = arcs_by_node[node]  # `u` leads from the centre to the start
            yield LineOrArc(start, end, Conic(start - u, u, v, 0.0, sweep).by_its_axes())
        elif start != end:
            yield LineOrArc(start, end, None)
