"""What a GEODATA states, in either of its two forms.

The form of Release 2010 and later is documented, and ezdxf loads it. That of Release 2007 uses
some of the same group codes for other things, so it is read from the groups that the add-on's
reader kept. Whatever is not understood in it is refused.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, NamedTuple

from ezdxf.entities import Dictionary, GeoData, XRecord
from ezdxf.math import NULLVEC, Vec3

from ...entity.provenance import geodata_groups
from ...entity.storage.access import attributes
from ...errors import GeometryError
from ...maths.angles import unit_vector
from ...support.notes import NoteKind

NO_POINT_ON_MAP = NoteKind("it states no point on the map")
PARTLY_LOADED = NoteKind(
    "it has the form of Release 2007, of which ezdxf loads only a part; "
    "read the file with the add-on's readfile()"
)
NORTH_DIFFERS = NoteKind("its north direction, {angle:number}, is not that of the header")
UNDOCUMENTED_FACTORS = NoteKind("it has scale factors whose meaning is not documented")
LATER_SETTINGS = NoteKind("it has settings of a later release ({names}); save it as Release 2010")

# The group codes of the old form.
_POINT_IN_DRAWING = 10
_NORTHING = 40
_EASTING = 41
_HEIGHT = 42
_FACTORS = (43, 44, 45)
_UNIT = 46
_NORTH_ANGLE = 52
_COORDINATE_TYPE = 70
_SYSTEM = 301
#: In the record of later settings, the group that holds a setting's name.
_SETTING_NAME = 102


class GeoLocation(NamedTuple):
    """What both forms of GEODATA state.

    Attributes:
        coordinate_type: `GeoData.LOCAL_GRID` if the drawing has an origin and a north of its own,
            and `GeoData.PROJECTED_GRID` if it is drawn on the map's grid.
        in_drawing: One point, in world coordinates.
        on_map: The same point as easting, northing and height.
        north: The direction of the map's north in the drawing, of any length.
        horizontal_unit: The drawing's unit along x and y, in metres.
        vertical_unit: Its unit along z, in metres.
        scale_factor: From lengths on the ground to lengths on the map. It is NaN where it depends
            on the projection or on the height above sea level.
    """

    coordinate_type: int
    in_drawing: Vec3
    on_map: Vec3
    north: Vec3
    horizontal_unit: float
    vertical_unit: float
    scale_factor: float


def has_old_form(geodata: GeoData) -> bool:
    """Tell whether a GEODATA has the form of Release 2007."""
    return bool(geodata.dxf.version < 2)


def system_of(geodata: GeoData) -> str:
    """Return the definition of a GEODATA's coordinate system; empty if it has none."""
    if has_old_form(geodata):  # ezdxf does not load it
        return str((geodata_groups(geodata) or {}).get(_SYSTEM, ""))
    return geodata.coordinate_system_definition


def location_of(geodata: GeoData, header_north: float) -> GeoLocation:
    """Return what a GEODATA states. `header_north` is the drawing's $NORTHDIRECTION, in radians."""
    return _old_form(geodata, header_north) if has_old_form(geodata) else _new_form(geodata)


def _new_form(geodata: GeoData) -> GeoLocation:
    values = geodata.dxf
    stated = attributes(geodata)
    if values.coordinate_type == GeoData.LOCAL_GRID and "reference_point" not in stated:
        raise GeometryError(NO_POINT_ON_MAP())
    return GeoLocation(
        coordinate_type=values.coordinate_type,
        in_drawing=Vec3(values.design_point),
        on_map=Vec3(values.reference_point),
        north=Vec3(values.north_direction),
        horizontal_unit=values.horizontal_unit_scale,
        vertical_unit=stated.get("vertical_unit_scale", values.horizontal_unit_scale),
        scale_factor=_scale_factor(geodata),
    )


def _scale_factor(geodata: GeoData) -> float:
    """Return the scale factor of the new form, or NaN if it would have to be worked out."""
    values = geodata.dxf
    if values.sea_level_correction and values.sea_level_elevation:
        return math.nan
    if values.scale_estimation_method == GeoData.USER_SCALE:
        return float(values.user_scale_factor)
    return 1.0 if values.scale_estimation_method == GeoData.NONE else math.nan


def _old_form(geodata: GeoData, header_north: float) -> GeoLocation:
    groups = geodata_groups(geodata)
    if groups is None:
        raise GeometryError(PARTLY_LOADED())

    later_settings = _later_settings(geodata)
    own_type = groups.get(_COORDINATE_TYPE) or GeoData.LOCAL_GRID
    coordinate_type = later_settings.pop("COORDINATE_TYPE", own_type)
    if later_settings:
        raise GeometryError(LATER_SETTINGS(names=", ".join(later_settings)))

    # The angle is undocumented, so the header has to confirm it: clockwise from y. A drawing
    # on the grid is not turned, whatever it says of true north.
    angle = groups.get(_NORTH_ANGLE, 0.0)
    north = unit_vector(90 - angle)
    is_confirmed = north.isclose(unit_vector(90 - math.degrees(header_north)), abs_tol=1e-9)
    if not is_confirmed and coordinate_type != GeoData.PROJECTED_GRID:
        raise GeometryError(NORTH_DIFFERS(angle=angle))
    if not all(math.isclose(groups.get(code, 1), 1) for code in _FACTORS):
        raise GeometryError(UNDOCUMENTED_FACTORS())

    unit = groups.get(_UNIT, math.nan)
    return GeoLocation(
        coordinate_type=coordinate_type,
        in_drawing=Vec3(groups.get(_POINT_IN_DRAWING, NULLVEC)),
        on_map=Vec3(groups.get(_EASTING, 0), groups.get(_NORTHING, 0), groups.get(_HEIGHT, 0)),
        north=north,
        horizontal_unit=unit,
        vertical_unit=unit,
        scale_factor=1.0,
    )


def _later_settings(geodata: GeoData) -> dict[str, Any]:
    """Return, by name, the settings that the old form cannot hold.

    AutoCAD keeps them in a record beside it: each as a name, and then a value.
    """
    owned: object = geodata.get_extension_dict().dictionary if geodata.has_extension_dict else None
    record = owned.get("ACAD_XREC_ROUNDTRIP") if isinstance(owned, Dictionary) else None
    tags = record.tags if isinstance(record, XRecord) else []
    return {name.value: value.value for name, value in pairwise(tags) if name.code == _SETTING_NAME}
