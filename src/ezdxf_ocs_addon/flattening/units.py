"""The units of a drawing and of its copy, and the tolerance that follows from them."""

from __future__ import annotations

from numbers import Integral
from typing import NamedTuple

from ezdxf.document import Drawing

from ..curves.planarity import FLATNESS
from ..errors import FlattenError, OptionError
from ..maths.arrays import Floats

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


COMMON_UNITS = ("mm", "cm", "m", "in", "ft")

_CODES = {unit.name: code for code, unit in _UNITS.items()}
_IMPERIAL = (1, 2, 3, 8, 9, 10, 21, 22, 23, 24)
_SPELLINGS = {
    **{name.lower(): name for name in _CODES},
    **{"inch": "in", "inches": "in", "foot": "ft", "feet": "ft"},
    **{
        f"{prefix}{word}": f"{prefix[:1]}m"
        for prefix in ("", "centi", "milli")
        for word in ("meter", "meters", "metre", "metres")
    },
}


class Scaling(NamedTuple):
    """How the source's units become the copy's."""

    source: Unit | None
    copy: Unit | None
    #: The copy's `$INSUNITS` and `$MEASUREMENT`, as far as it has them.
    header: dict[str, int]

    @property
    def factor(self) -> float:
        return self.source.millimetres / self.copy.millimetres if self.source and self.copy else 1.0


def checked_units(name: object) -> str | None:
    """Return the usual spelling."""
    if name is None:
        return None
    if (found := _SPELLINGS.get(str(name).strip().lower())) is None:
        others = [each for each in _CODES if each not in COMMON_UNITS]
        raise OptionError(
            f"unknown units {name!r}; choose one of {', '.join([*COMMON_UNITS, *others])}"
        )
    return found


def scaling_of(doc: Drawing, units: str | None, source_units: str | None) -> Scaling:
    """The names are from `checked_units`."""
    stated = {name: doc.header.get(name) for name in ("$INSUNITS", "$MEASUREMENT")}
    header = {name: int(value) for name, value in stated.items() if isinstance(value, Integral)}
    source = _UNITS.get(_CODES[source_units] if source_units else header.get("$INSUNITS", 0))
    if units and not source:
        raise FlattenError(
            f"it states no units, so it cannot be scaled to {units}. "
            "Say which it is drawn in, with --source-units"
        )
    if not (name := units or source_units):
        return Scaling(source, source, header)
    code = _CODES[name]
    header = {"$INSUNITS": code, "$MEASUREMENT": int(code not in _IMPERIAL)}
    return Scaling(source, _UNITS[code], header)


def default_tolerance(unit: Unit | None, box: Floats) -> float:
    """It is never finer than the coordinates can be stated."""
    wanted = _TOLERANCE_MM / unit.millimetres if unit else FLATNESS * (box[1] - box[0]).max()
    return float(max(wanted, 1e-13 * abs(box).max(), 1e-300))
