"""Where a drawing lies on the map. What would need a guess or a projection is refused."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import Dictionary, GeoData, XRecord
from ezdxf.math import NULLVEC, Z_AXIS, Matrix44, Vec3

from ...entity.arguments import wrong_type
from ...entity.provenance import GEODATA_GROUPS
from ...entity.storage.access import attributes
from ...errors import GeometryError
from ...maths.angles import unit_vector
from ...maths.planes import NOISE_LIMIT
from ...support.wording import number, point, printable
from .map_grids import MapGrid, grid_of

#: The foot and the US survey foot differ by less than this share.
_SAME_UNIT = 3e-6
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


class _Location(NamedTuple):
    """What both forms of GEODATA state."""

    coordinate_type: int
    in_drawing: Vec3
    on_map: Vec3
    north: Vec3
    #: The drawing's units in metres.
    horizontal_unit: float
    vertical_unit: float
    #: From lengths on the ground to lengths on the map.
    scale_factor: float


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
        raise wrong_type("a document is", doc)
    try:
        return _georeference(doc)
    except GeometryError as cause:
        file = f"{doc.filename}: " if doc.filename else ""
        raise GeometryError(printable(f"{file}{_refusal(cause)}")) from None


def map_note(doc: Drawing) -> str | None:
    """Say, for the audit, that the drawing's coordinates are not the map's."""
    try:
        found = _georeference(doc)
    except GeometryError as cause:
        return _refusal(cause)
    if found is None or np.allclose(list(found.matrix), list(Matrix44()), rtol=0, atol=1e-12):
        return None
    return (
        "the drawing's coordinates are not the map's: its origin lies at "
        f"{point(found.matrix.origin)} in {found.crs or 'a system without an EPSG code'}"
    )


def _refusal(cause: GeometryError) -> str:
    return f"the drawing's geographic location (GEODATA) cannot be applied: {cause}"


def _georeference(doc: Drawing) -> Georeference | None:
    geodata: object = doc.modelspace().get_geodata()
    if geodata is None:
        return None
    if not isinstance(geodata, GeoData):
        raise GeometryError("the modelspace names one, but the file does not hold it")
    if not geodata.is_alive:
        return None
    grid = _grid(geodata)
    if geodata.dxf.version < 2:
        location = _old_form(geodata, doc.header.get("$NORTHDIRECTION", 0.0))
    else:
        location = _new_form(geodata)
    if grid is None:
        if _may_be_degrees(location.on_map):
            raise GeometryError(
                "it names no coordinate system, and its place seems to be a longitude and a "
                "latitude; assign a coordinate system in the CAD program"
            )
        grid = MapGrid(None, 1.0)
    elif location.coordinate_type == GeoData.LOCAL_GRID and _is_degrees(location.on_map, geodata):
        raise GeometryError(
            f"its place, {point(location.on_map)}, seems to be a longitude and a latitude, "
            "though its coordinate system is a map grid; set the location again in the CAD program"
        )
    up = Vec3(attributes(geodata).get("up_direction", Z_AXIS))
    if not math.hypot(up.x, up.y) < NOISE_LIMIT * up.z:
        raise GeometryError(f"its up direction is {point(up)}, not +Z")
    return Georeference(_matrix(location, grid.unit), grid.crs)


def _grid(geodata: GeoData) -> MapGrid | None:
    definition = geodata.coordinate_system_definition
    return grid_of(definition) if definition.strip() else None


def _may_be_degrees(place: Vec3) -> bool:
    """In either order, and with a longitude that is counted eastwards up to 360."""
    smaller, larger = sorted((abs(place.x), abs(place.y)))
    return bool(smaller <= 90 and larger <= 360)


def _is_degrees(place: Vec3, geodata: GeoData) -> bool:
    """A grid has small coordinates too, near its origin. So it takes more than their size.

    The old form holds degrees or grid coordinates in the same groups, and does not say which.
    """
    if place.vec2.is_null or not _may_be_degrees(place):
        return False
    if geodata.dxf.version < 2:
        return True
    stated = _GEORSS_POINT.search(geodata.dxf.geo_rss_tag or "")
    degrees = sorted(map(float, stated.groups())) if stated else math.nan
    return bool(np.allclose(sorted(place.vec2), degrees, rtol=0, atol=0.01))


def _new_form(geodata: GeoData) -> _Location:
    values, stated = geodata.dxf, attributes(geodata)
    if values.scale_estimation_method not in (GeoData.NONE, GeoData.USER_SCALE):
        factor = math.nan
    else:
        is_scaled = values.scale_estimation_method == GeoData.USER_SCALE
        factor = values.user_scale_factor if is_scaled else 1.0
    if values.sea_level_correction and values.sea_level_elevation:
        factor = math.nan
    if values.coordinate_type == GeoData.LOCAL_GRID and "reference_point" not in stated:
        raise GeometryError("it states no point on the map")
    return _Location(
        values.coordinate_type,
        Vec3(values.design_point),
        Vec3(values.reference_point),
        Vec3(values.north_direction),
        values.horizontal_unit_scale,
        stated.get("vertical_unit_scale", values.horizontal_unit_scale),
        factor,
    )


def _old_form(geodata: GeoData, header_north: float) -> _Location:
    """The form of Release 2007 files. It states the northing first."""
    groups = getattr(geodata, GEODATA_GROUPS, None)
    if groups is None:
        raise GeometryError(
            "it has the form of Release 2007, of which ezdxf loads only a part; "
            "read the file with the add-on's readfile()"
        )
    on_map = Vec3(groups.get(41, 0), groups.get(40, 0), groups.get(42, 0))
    # Group 52 is undocumented, so the header has to confirm it: clockwise from y.
    angle = groups.get(52, 0.0)
    north = unit_vector(90 - angle)
    if not north.isclose(unit_vector(90 - math.degrees(header_north)), abs_tol=1e-9):
        raise GeometryError(f"its north direction, {number(angle)}, is not that of the header")
    if not all(math.isclose(groups.get(code, 1), 1) for code in (43, 44, 45)):
        raise GeometryError("it has scale factors whose meaning is not documented")
    newer = _newer_settings(geodata)
    kind = newer.pop("COORDINATE_TYPE", groups.get(70) or GeoData.LOCAL_GRID)
    if newer:
        raise GeometryError(
            f"it has settings of a later release ({', '.join(newer)}); save it as Release 2010"
        )
    unit = groups.get(46, math.nan)
    return _Location(kind, Vec3(groups.get(10, NULLVEC)), on_map, north, unit, unit, 1.0)


def _newer_settings(geodata: GeoData) -> dict[str, Any]:
    """AutoCAD keeps what the old form cannot hold in a record beside it: a name, then a value."""
    owned: object = geodata.get_extension_dict().dictionary if geodata.has_extension_dict else None
    record = owned.get("ACAD_XREC_ROUNDTRIP") if isinstance(owned, Dictionary) else None
    tags = record.tags if isinstance(record, XRecord) else []
    return {name.value: value.value for name, value in pairwise(tags) if name.code == 102}


def _matrix(location: _Location, map_unit: float) -> Matrix44:
    kind, in_drawing, on_map, north, horizontal, vertical, factor = location
    if not (0 < horizontal < math.inf and 0 < vertical < math.inf):
        raise GeometryError("it does not say how long the drawing's unit is")
    horizontal, vertical = horizontal / map_unit, vertical / map_unit
    if kind == GeoData.PROJECTED_GRID:
        return _change_of_unit(location, horizontal, vertical)
    if kind != GeoData.LOCAL_GRID:
        raise GeometryError("it says that the drawing is in degrees, or in unknown coordinates")
    if not 0 < factor < math.inf:
        raise GeometryError(
            "its scale depends on the projection or the height above sea level; "
            "give it a scale factor of its own in the CAD program"
        )
    length = math.hypot(north.x, north.y)
    if not 0 < length < math.inf:
        raise GeometryError("it has no north direction")
    if not all(map(math.isfinite, (*in_drawing, *on_map))):
        raise GeometryError("its point in the drawing or on the map is not a number")
    sin, cos = (part / length * horizontal * factor for part in (north.x, north.y))
    turned = Matrix44.ucs(Vec3(cos, sin), Vec3(-sin, cos), Vec3(0, 0, vertical))
    return Matrix44.translate(*-in_drawing) @ turned @ Matrix44.translate(*on_map)


def _change_of_unit(location: _Location, horizontal: float, vertical: float) -> Matrix44:
    """The drawing is on the map's grid already. Its two points, if stated, must bear that out."""
    horizontal, vertical = (
        1.0 if abs(scale - 1) < _SAME_UNIT else scale for scale in (horizontal, vertical)
    )
    on_map = location.on_map.vec2
    if not on_map.is_null and not (location.in_drawing.vec2 * horizontal).distance(on_map) <= 1e-3:
        raise GeometryError(
            f"it says that the drawing is on the map's grid, but also that "
            f"{point(location.in_drawing)} lies at {point(location.on_map)}"
        )
    return Matrix44.scale(horizontal, horizontal, vertical)
