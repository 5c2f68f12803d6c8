"""The coordinate system that a GEODATA names: Autodesk's XML or, in the old form, WKT.

Nothing is projected, so only three things are read: the system's EPSG code, its unit, and which
way its axes point.

>>> grid_of('PROJCS["x",PROJECTION["y"],UNIT["foot",0.3048],AUTHORITY["EPSG","2222"]]')
MapGrid(crs='EPSG:2222', unit=0.3048)
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple
from xml.etree import ElementTree

from ...errors import GeometryError
from ...support.notes import NoteKind

UNREADABLE_SYSTEM = NoteKind("its coordinate system cannot be read ({error})")
NO_MAP_GRID = NoteKind("its coordinate system is in degrees or of an unknown kind, not a map grid")
UNKNOWN_MAP_UNIT = NoteKind("its map has the unknown unit {unit!r}")
NO_MAP_UNIT = NoteKind("its map states no unit")
OTHER_MAP_AXES = NoteKind("its map's axes point {directions}, not east and north")

#: In metres, by the names of Autodesk's dictionary. There, a plain foot is the US survey foot.
_UNITS = {"meter": 1.0, "metre": 1.0, "kilometer": 1000.0, "foot": 1200 / 3937, "ifoot": 0.3048}

_WKT_UNIT = re.compile(r'UNIT\["[^"]*",([-+0-9.E]+)')
_WKT_AXIS = re.compile(r'AXIS\["[^"]*",(\w+)')
#: The system's own code is closed by the last bracket. That of its unit lies one deeper.
_WKT_CODE = re.compile(r'AUTHORITY\["EPSG","?([0-9]+)"?\]\]$')


class MapGrid(NamedTuple):
    """A projected system with an easting and a northing, which are the x and y of the map."""

    crs: str | None  # such as "EPSG:27700"
    unit: float  # in metres


class _StatedSystem(NamedTuple):
    """What a definition states, in either notation."""

    epsg_code: str | None
    unit: float  # in metres
    axis_directions: list[str]  # empty if it states none


def grid_of(definition: str) -> MapGrid:
    """Return the grid that a definition describes. Any other system is a `GeometryError`."""
    definition = definition.replace("^J", "\n").strip()  # DXF's code for a line break
    is_xml = definition.startswith("<")
    code, unit, directions = _read_xml(definition) if is_xml else _read_wkt(definition)
    # Many systems list north first. A drawing's x is the easting all the same.
    if directions and sorted(each.strip().lower() for each in directions) != ["east", "north"]:
        raise GeometryError(OTHER_MAP_AXES(directions=" and ".join(directions)))
    return MapGrid(f"EPSG:{code}" if code else None, unit)


def _read_xml(definition: str) -> _StatedSystem:
    """Read a projected system from Autodesk's XML. In a path, `{*}` matches any namespace."""
    try:
        root = ElementTree.fromstring(definition)
    except (ElementTree.ParseError, ValueError) as error:
        raise GeometryError(UNREADABLE_SYSTEM(error=str(error))) from None
    system = root.find("{*}ProjectedCoordinateSystem")
    if system is None:
        raise GeometryError(NO_MAP_GRID())

    axis_list = system.find("{*}Axis")
    unit_name = "" if axis_list is None else axis_list.get("uom", "")
    if unit_name.lower() not in _UNITS:
        raise GeometryError(UNKNOWN_MAP_UNIT(unit=unit_name))

    axes = system.findall("{*}Axis/{*}CoordinateSystemAxis")
    axes.sort(key=lambda axis: axis.findtext("{*}AxisOrder", ""))
    directions = [axis.findtext("{*}AxisDirection", "nowhere") for axis in axes]
    return _StatedSystem(_epsg_code(root, system), _UNITS[unit_name.lower()], directions)


def _epsg_code(root: ElementTree.Element, system: ElementTree.Element) -> str | None:
    """Return the EPSG code of `system` itself. Its datum and ellipsoid have aliases too."""
    for alias in root.findall("{*}Alias"):
        code = alias.get("id", "")
        if (
            alias.get("type") == "CoordinateSystem"
            and alias.findtext("{*}Namespace") == "EPSG Code"
            and alias.findtext("{*}ObjectId") in (None, system.get("id"))
            and code.isdecimal()
        ):
            return code
    return None


def _read_wkt(definition: str) -> _StatedSystem:
    """Read a projected system from well-known text (WKT).

    What stands before the projection describes the globe, in degrees, and is passed over.
    """
    compact = "".join(definition.upper().split())
    _, _, grid_part = compact.partition("PROJECTION[")
    if not compact.startswith("PROJCS[") or not grid_part:
        raise GeometryError(NO_MAP_GRID())

    unit_match = _WKT_UNIT.search(grid_part)
    try:
        unit = float(unit_match[1]) if unit_match else math.nan
    except ValueError:
        unit = math.nan
    if not 0 < unit < math.inf:
        raise GeometryError(NO_MAP_UNIT())

    code_match = _WKT_CODE.search(grid_part)
    return _StatedSystem(code_match[1] if code_match else None, unit, _WKT_AXIS.findall(grid_part))
