"""The units that a drawing states, and the tolerance that follows from them."""

from __future__ import annotations

from typing import NamedTuple

from ezdxf.document import Drawing

from ..drawing.planarity import FLATNESS
from ..maths.axes import Floats

_TOLERANCE_MM = 0.01
_SURVEY_FOOT = 1_200_000 / 3937


class Unit(NamedTuple):
    name: str
    millimetres: float


#: By `$INSUNITS`. ezdxf's own table lacks several.
_UNITS = {
    1: Unit("in", 25.4),
    2: Unit("ft", 304.8),
    3: Unit("mi", 1_609_344),
    4: Unit("mm", 1),
    5: Unit("cm", 10),
    6: Unit("m", 1e3),
    7: Unit("km", 1e6),
    8: Unit("microinch", 25.4e-6),
    9: Unit("mil", 25.4e-3),
    10: Unit("yd", 914.4),
    11: Unit("angstrom", 1e-7),
    12: Unit("nm", 1e-6),
    13: Unit("micron", 1e-3),
    14: Unit("dm", 100),
    15: Unit("dam", 1e4),
    16: Unit("hm", 1e5),
    17: Unit("Gm", 1e12),
    18: Unit("au", 1.495978707e14),
    19: Unit("light year", 9.4607304725808e18),
    20: Unit("pc", 3.0856775814914e19),
    21: Unit("US survey ft", _SURVEY_FOOT),
    22: Unit("US survey in", _SURVEY_FOOT / 12),
    23: Unit("US survey yd", _SURVEY_FOOT * 3),
    24: Unit("US survey mi", _SURVEY_FOOT * 5280),
}


def unit_of(doc: Drawing) -> Unit | None:
    return _UNITS.get(doc.header.get("$INSUNITS"))


def default_tolerance(unit: Unit | None, box: Floats) -> float:
    """It is never finer than the coordinates can be stated."""
    wanted = _TOLERANCE_MM / unit.millimetres if unit else FLATNESS * (box[1] - box[0]).max()
    return float(max(wanted, 1e-13 * abs(box).max(), 1e-300))
