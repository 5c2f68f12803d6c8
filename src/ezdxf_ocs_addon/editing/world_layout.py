"""`wcs_layout`: adds entities by world points, and works out the OCS of each.

Each method checks its arguments, finds the entity's plane, converts the points into that plane
(all by `world_input`), and only then calls ezdxf. So after an error nothing has been added.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from ezdxf.entities import Arc, Circle, Dimension, Hatch, Insert, LWPolyline, Polyline, Text
from ezdxf.graphicsfactory import CreatorInterface
from ezdxf.lldxf import const
from ezdxf.math import Vec3

from ..curves.planarity import is_one_line
from ..entity.arguments import Needed, wrong_type
from ..entity.derived import is_justified
from ..entity.storage.access import as_array, rounding_error
from ..errors import BlockError, GeometryError, VersionError
from ..maths.arrays import Floats
from ..maths.curves.paths import polylines
from ..maths.planar.rings import shells_and_holes
from ..maths.planes import UP, Plane
from . import world_dimensions
from .world_dimensions import add_dimension
from .world_input import (
    Point,
    checked_attribs,
    checked_length,
    checked_point,
    checked_points,
    plane_facing,
    plane_near,
    plane_through,
    rotation_towards,
    stored_arc,
    stored_point,
    stored_points,
    tolerance_for,
)


class WCSLayout:
    """Draws in a layout or block by world points, and works out each entity's OCS.

    Each method returns the new ezdxf entity. A 2D point means z = 0. `dxfattribs` is as in
    ezdxf, without what the method works out, such as `extrusion`. Points off one plane raise
    `GeometryError`. After any error, nothing has been added.

    A `normal` points to the side that the entity is seen from, and may have any length. One
    that is found from points faces up; for a vertical plane it faces -Y, or else +X.
    """

    __slots__ = ("_layout",)

    def __init__(self, layout: CreatorInterface) -> None:
        if not isinstance(layout, CreatorInterface):
            raise wrong_type(Needed.LAYOUT, layout)
        self._layout = layout

    def __repr__(self) -> str:
        return f"<WCSLayout of {getattr(self._layout, 'name', 'a virtual layout')}>"

    def add_circle(
        self, center: Point, radius: float, *, normal: Point = UP, dxfattribs: Any = None
    ) -> Circle:
        """Add a CIRCLE around `center`, at right angles to `normal`."""
        plane = plane_facing(normal)
        stored = stored_point(checked_point(center, "the center"), plane)
        radius = checked_length(radius, "the radius")
        attribs = checked_attribs(dxfattribs, plane, center=stored, radius=radius)
        return self._layout.add_circle(stored, radius, attribs)

    def add_arc(self, start: Point, through: Point, end: Point, *, dxfattribs: Any = None) -> Arc:
        """Add the ARC from `start` through a second point to `end`.

        An ARC always runs anticlockwise about its normal, so it may be stored from `end` to
        `start`.
        """
        points = checked_points((start, through, end), "an arc", at_least=3)
        plane = plane_through(points, None)
        arc = stored_arc(points, plane)
        return self._layout.add_arc(**arc, dxfattribs=checked_attribs(dxfattribs, plane, **arc))

    def add_polyline(
        self,
        points: Iterable[Point],
        *,
        bulges: Iterable[float] | None = None,
        close: bool = False,
        normal: Point | None = None,
        tolerance: float | None = None,
        dxfattribs: Any = None,
    ) -> LWPolyline | Polyline:
        """Add a flat polyline: an LWPOLYLINE, or in R12 a 2D POLYLINE.

        `bulges` has a number for each point or for each segment: 0 is straight, and 1 is a half
        circle that runs anticlockwise as seen from the normal. Points that are no further than
        `tolerance` from a plane are moved onto it; the default is 1e-6, or less for a tiny shape.
        """
        world = checked_points(points, "a polyline", at_least=2)
        point_bulges = _checked_bulges(bulges, len(world), close)
        plane = plane_near(world, normal, tolerance)
        has_arcs = any(point_bulges if close else point_bulges[:-1])
        needs_plane = has_arcs and normal is None and plane.tilt
        if needs_plane and is_one_line(world, tolerance_for(world, tolerance)):
            raise GeometryError(
                "the points are on one sloping line, which leaves the plane of the bulges open: "
                "give a normal"
            )
        xy, height = stored_points(world, plane)
        rows = np.column_stack([xy, point_bulges]).tolist()
        if self._layout.dxfversion > const.DXF12:
            attribs = checked_attribs(dxfattribs, plane, elevation=height)
            return self._layout.add_lwpolyline(rows, "xyb", close=close, dxfattribs=attribs)
        attribs = checked_attribs(dxfattribs, plane, elevation=(0, 0, height))
        return self._add_2d_polyline(rows, height, close, attribs)

    def _add_2d_polyline(
        self, rows: list[list[float]], height: float, close: bool, attribs: dict[str, Any]
    ) -> Polyline:
        """Add the POLYLINE that stands for an LWPOLYLINE in R12. A row is x, y and a bulge."""
        if (width := attribs.pop("const_width", None)) is not None:
            attribs.update(default_start_width=width, default_end_width=width)
        polyline = self._layout.add_polyline2d(rows, "xyb", close=close, dxfattribs=attribs)
        for vertex in polyline.vertices:  # GDAL takes the height from these, and not the elevation
            vertex.dxf.location = Vec3(vertex.dxf.location).replace(z=height)
        return polyline

    def add_hatch(
        self,
        loops: Iterable[Iterable[Point]],
        *,
        normal: Point | None = None,
        tolerance: float | None = None,
        dxfattribs: Any = None,
    ) -> Hatch:
        """Add a solid HATCH. Each loop is a list of points, and a loop inside another is a hole.

        For a pattern, call its `set_pattern_fill`, with `style=0` to fill islands in holes too.
        `tolerance` is as in `add_polyline`. R12 has no HATCH, and raises ezdxf's `DXFVersionError`.
        """
        if self._layout.dxfversion <= const.DXF12:
            raise VersionError("R12 has no HATCH: draw in R2000 or later")
        rings = _checked_loops(loops)
        world = np.concatenate(rings)
        plane = plane_near(world, normal, tolerance)
        _, height = stored_points(world, plane)
        attribs = checked_attribs(dxfattribs, plane, elevation=(0, 0, height))
        loop_flags = _loop_flags([plane.to_ocs(ring) * (1, 1, 0) for ring in rings])
        hatch = self._layout.add_hatch(attribs.get("color", const.BLACK), attribs)
        for ring, flags in zip(rings, loop_flags, strict=True):
            xy, _ = stored_points(ring[:-1], plane)
            hatch.paths.add_polyline_path(xy.tolist(), flags=flags)
        return hatch

    def add_text(
        self,
        text: str,
        insert: Point,
        *,
        height: float | None = None,
        direction: Point | None = None,
        normal: Point = UP,
        dxfattribs: Any = None,
    ) -> Text:
        """Add a TEXT that is read from the side of `normal`, and runs along `direction`.

        The direction must lie in the plane; the default is the x axis of its OCS. With `halign`
        or `valign` in `dxfattribs`, the text is justified at `insert`. An `align_point` there
        is a world point. As in ezdxf, `height` comes before one in `dxfattribs`.
        """
        point = checked_point(insert, "the insertion point")
        plane = plane_facing(normal)
        attribs = _placed_attribs(dxfattribs, point, direction, plane)
        if height is not None:
            attribs["height"] = checked_length(height, "the height")
        if "align_point" in attribs:
            other = checked_point(attribs["align_point"], "the align_point")
            plane_through(as_array([point, other]), normal)  # raises if they are not in one plane
            attribs["align_point"] = stored_point(other, plane).replace(z=attribs["insert"].z)
        elif attribs.get("halign") in (const.ALIGNED, const.FIT):
            raise GeometryError("a text between two points needs an align_point in dxfattribs")
        elif is_justified(attribs):
            attribs["align_point"] = attribs["insert"]
        return self._layout.add_text(text, dxfattribs=attribs)

    def add_blockref(
        self,
        name: str,
        insert: Point,
        *,
        direction: Point | None = None,
        normal: Point = UP,
        dxfattribs: Any = None,
    ) -> Insert:
        """Add an INSERT with the block's x axis along `direction`, and its z along `normal`.

        The direction is as in `add_text`. A negative scale in `dxfattribs` reverses its axis.
        A block that the document lacks raises `BlockError`.
        """
        point = checked_point(insert, "the insertion point")
        attribs = _placed_attribs(dxfattribs, point, direction, plane_facing(normal))
        doc = self._layout.doc
        if not isinstance(name, str):
            raise wrong_type(Needed.BLOCK_NAME, name)
        if doc is not None and name not in doc.blocks:
            raise BlockError(f"there is no block {name!r}: define it first")
        return self._layout.add_blockref(name, attribs["insert"], attribs)

    def add_aligned_dim(
        self,
        p1: Point,
        p2: Point,
        base: Point,
        *,
        normal: Point | None = None,
        text: str = "<>",
        dimstyle: str = "Standard",
        override: Mapping[str, Any] | None = None,
        dxfattribs: Any = None,
    ) -> Dimension:
        """Add a DIMENSION of the distance between two points, with its line through `base`.

        Like all dimensions, it comes with its picture. In `text`, "<>" stands for the number.
        `override` has settings that differ from its style, such as `{"dimtxt": 0.25}`. A
        `text_midpoint` in `dxfattribs` is a world point. In R12 a dimension must face +Z.
        """
        geometry = world_dimensions.aligned(p1, p2, base, normal)
        return add_dimension(self._layout, geometry, text, dimstyle, override, dxfattribs)

    def add_linear_dim(
        self,
        p1: Point,
        p2: Point,
        base: Point,
        *,
        direction: Point,
        normal: Point | None = None,
        text: str = "<>",
        dimstyle: str = "Standard",
        override: Mapping[str, Any] | None = None,
        dxfattribs: Any = None,
    ) -> Dimension:
        """Add a DIMENSION of how far two points are apart along `direction`.

        Its line runs through `base`. The direction must lie in the plane of the three points.
        """
        geometry = world_dimensions.linear(p1, p2, base, direction, normal)
        return add_dimension(self._layout, geometry, text, dimstyle, override, dxfattribs)

    def add_radius_dim(
        self,
        center: Point,
        point: Point,
        *,
        normal: Point | None = None,
        text: str = "<>",
        dimstyle: str = "Standard",
        override: Mapping[str, Any] | None = None,
        dxfattribs: Any = None,
    ) -> Dimension:
        """Add a DIMENSION of a circle's radius, with its arrow at a `point` on the circle.

        Unless the circle is level, give its normal: two points leave the plane open.
        """
        geometry = world_dimensions.radial(const.DIM_RADIUS, center, point, normal)
        return add_dimension(self._layout, geometry, text, dimstyle, override, dxfattribs)

    def add_diameter_dim(
        self,
        center: Point,
        point: Point,
        *,
        normal: Point | None = None,
        text: str = "<>",
        dimstyle: str = "Standard",
        override: Mapping[str, Any] | None = None,
        dxfattribs: Any = None,
    ) -> Dimension:
        """Add a DIMENSION of a circle's diameter. The arguments are as in `add_radius_dim`."""
        geometry = world_dimensions.radial(const.DIM_DIAMETER, center, point, normal)
        return add_dimension(self._layout, geometry, text, dimstyle, override, dxfattribs)

    def add_angular_dim(
        self,
        center: Point,
        p1: Point,
        p2: Point,
        base: Point,
        *,
        normal: Point | None = None,
        text: str = "<>",
        dimstyle: str = "Standard",
        override: Mapping[str, Any] | None = None,
        dxfattribs: Any = None,
    ) -> Dimension:
        """Add a DIMENSION of the angle at `center` between two points, with its arc through `base`.

        Of the two angles between the points, it measures the one that holds `base`.
        """
        geometry = world_dimensions.angular(center, p1, p2, base, normal)
        return add_dimension(self._layout, geometry, text, dimstyle, override, dxfattribs)


def wcs_layout(layout: CreatorInterface) -> WCSLayout:
    """Return a way to draw in a layout or block by world points, on any plane.

    >>> import ezdxf
    >>> world = wcs_layout(ezdxf.new().modelspace())
    >>> wall = world.add_polyline([(0, 5, 0), (40, 5, 0), (40, 5, 25)], close=True)
    >>> wall.dxf.extrusion, wall.dxf.elevation
    (Vec3(0.0, -1.0, 0.0), -5.0)
    """
    return WCSLayout(layout)


def _placed_attribs(
    dxfattribs: Any, insert: Vec3, direction: Point | None, plane: Plane
) -> dict[str, Any]:
    """Return the DXF attributes of a TEXT or INSERT at a world point, along a world direction."""
    rotation = {} if direction is None else {"rotation": rotation_towards(direction, plane)}
    return checked_attribs(dxfattribs, plane, insert=stored_point(insert, plane), **rotation)


def _checked_bulges(bulges: Iterable[float] | None, count: int, close: bool) -> list[float]:
    """Return a bulge for each of `count` points. An open polyline's last one may be left out."""
    try:
        numbers = [0.0] * count if bulges is None else list(map(float, bulges))
    except (TypeError, ValueError):
        raise GeometryError(f"bulges must be a list of numbers, not {bulges!r:.60}") from None
    if not all(map(math.isfinite, numbers)):
        raise GeometryError("bulges must be finite")
    if len(numbers) == count - 1 and not close:
        return [*numbers, 0.0]
    if len(numbers) != count:
        needed = count if close else f"{count - 1} or {count}"
        raise GeometryError(f"{count} points need {needed} bulges, not {len(numbers)}")
    return numbers


def _loop_flags(rings: list[Floats]) -> list[int]:
    """Return the flags that tell a hatch's outer loops, their holes, and what lies inside those.

    ezdxf goes by them alone when a hatch's style leaves out holes or islands.
    """
    paths = polylines(np.concatenate(rings), np.array([len(ring) for ring in rings]), closed=True)
    flags = [const.BOUNDARY_PATH_DEFAULT] * len(rings)
    for shell, *holes in shells_and_holes(paths, max_depth=1):
        flags[shell] = const.BOUNDARY_PATH_EXTERNAL
        for hole in holes:
            flags[hole] = const.BOUNDARY_PATH_OUTERMOST
    return flags


def _checked_loops(loops: Any) -> list[Floats]:
    """Return a hatch's loops as `(n, 3)` arrays, each ending with its first point again.

    One loop may be given by itself, and not in a list.
    """
    if not np.iterable(loops):
        raise GeometryError(f"a hatch needs a list of loops, not {loops!r:.60}")
    given = [list(each) if np.iterable(each) else each for each in loops]
    if not given:
        raise GeometryError("a hatch needs at least one loop")
    first = given[0]
    is_list_of_points = isinstance(first, list) and first and isinstance(first[0], Real)
    if is_list_of_points:
        given = [given]
    rings = []
    for loop in given:
        points = checked_points(loop, "a hatch's loop", at_least=3)
        if is_one_line(points, rounding_error(points)):
            raise GeometryError("a hatch's loop encloses nothing: its points are on one line")
        is_closed = (points[0] == points[-1]).all()
        rings.append(points if is_closed else np.concatenate([points, points[:1]]))
    return rings
