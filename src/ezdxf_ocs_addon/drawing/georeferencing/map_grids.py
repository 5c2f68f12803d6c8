"""The coordinate system that a GEODATA names: Autodesk's XML or, in the old form, WKT."""

from __future__ import annotations

import math
import re
from typing import NamedTuple
from xml.etree import ElementTree

from ...errors import GeometryError

#: In metres, by the names of Autodesk's dictionary. There, a plain foot is the US survey foot.
_UNITS = {"meter": 1.0, "metre": 1.0, "kilometer": 1000.0, "foot": 1200 / 3937, "ifoot": 0.3048}
_EAST_NORTH = ["east", "north"]

_NO_GRID = "its coordinate system is in degrees or of an unknown kind, not a map grid"
_WKT_UNIT = re.compile(r'UNIT\["[^"]*",([-+0-9.E]+)')
_WKT_AXIS = re.compile(r'AXIS\["[^"]*",(\w+)')
#: The system's own code is closed by the last bracket. That of its unit lies one deeper.
_WKT_CODE = re.compile(r'AUTHORITY\["EPSG","?([0-9]+)"?\]\]$')


class MapGrid(NamedTuple):
    """A projected system whose x is the easting and whose y is the northing."""

    crs: str | None
    unit: float  # in metres


def grid_of(definition: str) -> MapGrid:
    """Raise `GeometryError`, with the cause alone, for anything else."""
    definition = definition.replace("^J", "\n").strip()
    code, unit, axes = (_read_xml if definition.startswith("<") else _read_wkt)(definition)
    if axes and [axis.strip().lower() for axis in axes] != _EAST_NORTH:
        raise GeometryError(f"its map's axes point {' and '.join(axes)}, not east and north")
    return MapGrid(f"EPSG:{code}" if code else None, unit)


def _read_xml(definition: str) -> tuple[str | None, float, list[str]]:
    try:
        root = ElementTree.fromstring(definition)
    except (ElementTree.ParseError, ValueError) as error:
        raise GeometryError(f"its coordinate system cannot be read ({error})") from None
    system = root.find("{*}ProjectedCoordinateSystem")
    if system is None:
        raise GeometryError(_NO_GRID)
    axis = system.find("{*}Axis")
    unit = "" if axis is None else axis.get("uom", "")
    if unit.lower() not in _UNITS:
        raise GeometryError(f"its map has the unknown unit {unit!r}")
    codes = (
        alias.get("id", "")
        for alias in root.findall("{*}Alias")
        if alias.get("type") == "CoordinateSystem"
        and alias.findtext("{*}Namespace") == "EPSG Code"
        and alias.findtext("{*}ObjectId") in (None, system.get("id"))
    )
    axes = system.findall("{*}Axis/{*}CoordinateSystemAxis")
    axes.sort(key=lambda each: each.findtext("{*}AxisOrder", ""))
    directions = [each.findtext("{*}AxisDirection", "nowhere") for each in axes]
    return next(filter(str.isdecimal, codes), None), _UNITS[unit.lower()], directions


def _read_wkt(definition: str) -> tuple[str | None, float, list[str]]:
    """What stands before the projection describes the globe, in degrees."""
    compact = "".join(definition.upper().split())
    own = compact.partition("PROJECTION[")[2]
    if not compact.startswith("PROJCS[") or not own:
        raise GeometryError(_NO_GRID)
    stated, code = _WKT_UNIT.search(own), _WKT_CODE.search(own)
    try:
        unit = float(stated[1] if stated else "")
    except ValueError:
        unit = math.nan
    if not 0 < unit < math.inf:
        raise GeometryError("its map states no unit")
    return code[1] if code else None, unit, _WKT_AXIS.findall(own)
