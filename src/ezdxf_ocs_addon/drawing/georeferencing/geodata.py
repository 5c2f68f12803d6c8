"""`georeference`: the matrix that takes a drawing's world coordinates onto the map.

A GEODATA ties one point of the drawing to one point of the map, and says which way north is. For
a drawing with a local grid, the matrix moves that point to the origin, turns north onto +Y, scales
from the drawing's unit to the map's, and moves on to the point on the map. For a drawing that is
on the map's grid already, it only changes the unit.

What would need a guess or a projection is refused.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import GeoData
from ezdxf.math import NULLVEC, Z_AXIS, Matrix44, Vec3

from ...entity.arguments import Needed, wrong_type
from ...entity.storage.access import attributes
from ...errors import GeometryError, note_of
from ...maths.planes import NOISE_LIMIT
from ...support.notes import Note, NoteKind
from .locations import GeoLocation, has_old_form, location_of, system_of
from .map_grids import MapGrid, grid_of

NOT_MAP_COORDINATES = NoteKind(
    "the drawing's coordinates are not the map's: its origin lies at {origin:point} in {crs}"
)
_NO_EPSG_CODE = NoteKind("a system without an EPSG code")
CANNOT_BE_APPLIED = NoteKind(
    "the drawing's geographic location (GEODATA) cannot be applied: {cause}"
)

# The causes of that.
GEODATA_MISSING = NoteKind("the modelspace names one, but the file does not hold it")
DEGREES_WITHOUT_SYSTEM = NoteKind(
    "it names no coordinate system, and its place seems to be a longitude and a latitude; "
    "assign a coordinate system in the CAD program"
)
DEGREES_ON_A_GRID = NoteKind(
    "its place, {place:point}, seems to be a longitude and a latitude, "
    "though its coordinate system is a map grid; set the location again in the CAD program"
)
NOT_UPRIGHT = NoteKind("its up direction is {up:point}, not +Z")
NO_DRAWING_UNIT = NoteKind("it does not say how long the drawing's unit is")
DRAWN_IN_DEGREES = NoteKind("it says that the drawing is in degrees, or in unknown coordinates")
VARYING_SCALE = NoteKind(
    "its scale depends on the projection or the height above sea level; "
    "give it a scale factor of its own in the CAD program"
)
NO_NORTH = NoteKind("it has no north direction")
POINT_NOT_FINITE = NoteKind("its point in the drawing or on the map is not a number")
OFF_THE_GRID = NoteKind(
    "it says that the drawing is on the map's grid, but also that "
    "{in_drawing:point} lies at {on_map:point}"
)

#: Units within this fraction of each other count as one, as the foot and the US survey foot do.
_SAME_UNIT = 3e-6
#: Two places on the map are the same within this many of its units.
_SAME_PLACE = 1e-3
#: Two longitudes or latitudes are the same within this many degrees.
_SAME_DEGREES = 0.01
#: The place on the globe that a GEODATA may state besides: its latitude, then its longitude.
_GEORSS_POINT = re.compile(r">\s*(-?\d+\.?\d*)[\s,]+(-?\d+\.?\d*)\s*<")


@dataclass(frozen=True, eq=False)
class Georeference:
    """The result of `georeference`: where a drawing lies on the map.

    Attributes:
        matrix: From the world to the map's easting, northing and height, in the map's unit.
        crs: The map's coordinate system, such as "EPSG:27700". None if the file gives no code.
    """

    matrix: Matrix44
    crs: str | None


def georeference(doc: Drawing) -> Georeference | None:
    """Return where the modelspace lies on the map, or None if it has no geographic location.

    A location that cannot be applied raises `GeometryError`, such as one in degrees alone.

    >>> import ezdxf
    >>> doc = ezdxf.new(units=ezdxf.units.MM)
    >>> geodata = doc.modelspace().new_geodata()
    >>> geodata.setup_local_grid(design_point=(0, 0), reference_point=(1_000_000, 6_000_000))
    >>> geo = georeference(doc)
    >>> geo.crs, geo.matrix.transform((2000, 500))
    ('EPSG:3395', Vec3(1000002.0, 6000000.5, 0.0))
    """
    if not isinstance(doc, Drawing):
        raise wrong_type(Needed.DOCUMENT, doc)
    try:
        return _georeference(doc)
    except GeometryError as error:
        refusal = CANNOT_BE_APPLIED(cause=note_of(error))
        raise GeometryError(refusal.at(file=doc.filename or None)) from None


def map_note(doc: Drawing) -> Note | None:
    """Return the audit's note on a drawing's location: where it lies, or why that is unknown.

    It is None if the drawing has no location, or its coordinates are the map's.
    """
    try:
        found = _georeference(doc)
    except GeometryError as error:
        return CANNOT_BE_APPLIED(cause=note_of(error))
    if found is None or _is_identity(found.matrix):
        return None
    return NOT_MAP_COORDINATES(origin=found.matrix.origin.xyz, crs=found.crs or _NO_EPSG_CODE())


def _is_identity(matrix: Matrix44) -> bool:
    return bool(np.allclose(list(matrix), list(Matrix44()), rtol=0, atol=1e-12))


def _georeference(doc: Drawing) -> Georeference | None:
    """Do what `georeference` does, but refuse with the cause alone."""
    geodata: object = doc.modelspace().get_geodata()
    if geodata is None:
        return None
    if not isinstance(geodata, GeoData):
        raise GeometryError(GEODATA_MISSING())
    if not geodata.is_alive:
        return None

    definition = system_of(geodata)
    grid = grid_of(definition) if definition.strip() else None
    location = location_of(geodata, doc.header.get("$NORTHDIRECTION", 0.0))
    if grid is None:
        if _may_be_degrees(location.on_map):
            raise GeometryError(DEGREES_WITHOUT_SYSTEM())
        grid = MapGrid(crs=None, unit=1.0)
    elif _is_degrees(location, geodata):
        if location.coordinate_type == GeoData.LOCAL_GRID:
            raise GeometryError(DEGREES_ON_A_GRID(place=location.on_map.xyz))
        location = location._replace(on_map=NULLVEC)  # on the grid, it is only a marker

    up = Vec3(attributes(geodata).get("up_direction", Z_AXIS))
    if not math.hypot(up.x, up.y) < NOISE_LIMIT * up.z:
        raise GeometryError(NOT_UPRIGHT(up=up.xyz))
    return Georeference(_matrix(location, grid.unit), grid.crs)


def _may_be_degrees(place: Vec3) -> bool:
    """Tell whether x and y are small enough to be a longitude and a latitude.

    They may be in either order, and the longitude may be counted eastwards up to 360.
    """
    smaller, larger = sorted((abs(place.x), abs(place.y)))
    return bool(smaller <= 90 and larger <= 360)


def _is_degrees(location: GeoLocation, geodata: GeoData) -> bool:
    """Tell whether a location's place is a longitude and a latitude, though it names a map grid.

    A grid has small coordinates too, near its origin, so their size does not show it. They must
    also match the place on the globe, if the GEODATA states one. If not, they count as degrees for
    a drawing that is on the grid, as Civil 3D writes them, and in the old form, which holds
    degrees or grid coordinates in the same groups.
    """
    place = location.on_map
    if place.vec2.is_null or not _may_be_degrees(place):
        return False
    if has_old_form(geodata):
        return True
    on_globe = _GEORSS_POINT.search(geodata.dxf.geo_rss_tag or "")
    if on_globe is None:
        return location.coordinate_type == GeoData.PROJECTED_GRID
    degrees = sorted(map(float, on_globe.groups()))
    return bool(np.allclose(sorted(place.vec2), degrees, rtol=0, atol=_SAME_DEGREES))


def _matrix(location: GeoLocation, map_unit: float) -> Matrix44:
    """Return the matrix from the world to a map whose unit is `map_unit` metres."""
    if not (0 < location.horizontal_unit < math.inf and 0 < location.vertical_unit < math.inf):
        raise GeometryError(NO_DRAWING_UNIT())
    horizontal_scale = location.horizontal_unit / map_unit
    vertical_scale = location.vertical_unit / map_unit
    if location.coordinate_type == GeoData.PROJECTED_GRID:
        return _change_of_unit(location, horizontal_scale, vertical_scale)
    if location.coordinate_type == GeoData.LOCAL_GRID:
        return _from_local_grid(location, horizontal_scale, vertical_scale)
    raise GeometryError(DRAWN_IN_DEGREES())


def _from_local_grid(
    location: GeoLocation, horizontal_scale: float, vertical_scale: float
) -> Matrix44:
    """Return the matrix for a drawing that has an origin and a north of its own."""
    if not 0 < location.scale_factor < math.inf:
        raise GeometryError(VARYING_SCALE())
    north = location.north
    length = math.hypot(north.x, north.y)
    if not 0 < length < math.inf:
        raise GeometryError(NO_NORTH())
    if not all(map(math.isfinite, (*location.in_drawing, *location.on_map))):
        raise GeometryError(POINT_NOT_FINITE())

    # Of the turn that takes north onto +Y, each times the scale.
    sin = north.x / length * horizontal_scale * location.scale_factor
    cos = north.y / length * horizontal_scale * location.scale_factor
    turn_and_scale = Matrix44.ucs(Vec3(cos, sin), Vec3(-sin, cos), Vec3(0, 0, vertical_scale))
    to_origin = Matrix44.translate(*-location.in_drawing)
    onto_map = Matrix44.translate(*location.on_map)
    return to_origin @ turn_and_scale @ onto_map


def _change_of_unit(
    location: GeoLocation, horizontal_scale: float, vertical_scale: float
) -> Matrix44:
    """Return the matrix for a drawing that is on the map's grid already.

    The location's two points, if it states them, must bear that out.
    """
    if abs(horizontal_scale - 1) < _SAME_UNIT:
        horizontal_scale = 1.0
    if abs(vertical_scale - 1) < _SAME_UNIT:
        vertical_scale = 1.0
    stated = location.on_map.vec2
    expected = location.in_drawing.vec2 * horizontal_scale
    if not stated.is_null and not expected.distance(stated) <= _SAME_PLACE:
        raise GeometryError(
            OFF_THE_GRID(in_drawing=location.in_drawing.xyz, on_map=location.on_map.xyz)
        )
    return Matrix44.scale(horizontal_scale, horizontal_scale, vertical_scale)
