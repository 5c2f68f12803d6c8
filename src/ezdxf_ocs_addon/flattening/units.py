"""The units of a drawing and of its copy, and the tolerance that follows from them."""

from __future__ import annotations

from numbers import Integral
from typing import NamedTuple

from ezdxf.document import Drawing

from ..curves.planarity import FLATNESS
from ..dxf.vocabulary import UNITS
from ..errors import FlattenError, OptionError
from ..maths.arrays import Floats
from ..support.notes import NoteKind

_NO_UNITS_TO_SCALE = NoteKind(
    "it states no units, so it cannot be scaled to {units}. "
    "Say which it is drawn in, with --source-units"
)

_DEFAULT_TOLERANCE_MM = 0.01
#: No tolerance is finer than this fraction of the largest coordinate, which has 16 digits.
_FINEST_FRACTION = 1e-13
#: A drawing that is one point at the origin still needs a tolerance above zero.
_FINEST_TOLERANCE = 1e-300
#: In millimetres.
_SURVEY_FOOT = 1_200_000 / 3937


class Unit(NamedTuple):
    """A unit of length: its name in options and reports, and its size."""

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

#: Those that help and errors name first.
COMMON_UNITS = ("mm", "cm", "m", "in", "ft")

_CODE_OF_NAME = {unit.name: code for code, unit in _UNITS.items()}
#: The values of `$INSUNITS` that go with a `$MEASUREMENT` of 0. For metric units it is 1.
_IMPERIAL_CODES = (1, 2, 3, 8, 9, 10, 21, 22, 23, 24)
#: What else an option may say for a unit.
_LONG_NAMES = {
    "mm": ("millimeter", "millimeters", "millimetre", "millimetres"),
    "cm": ("centimeter", "centimeters", "centimetre", "centimetres"),
    "m": ("meter", "meters", "metre", "metres"),
    "in": ("inch", "inches"),
    "ft": ("foot", "feet"),
}


class Scaling(NamedTuple):
    """How the source's units become the copy's. Both are None if none are known."""

    source: Unit | None
    copy: Unit | None
    #: The copy's `$INSUNITS` and `$MEASUREMENT`, as far as it has them.
    header: dict[str, int]

    @property
    def factor(self) -> float:
        """What the source's lengths are multiplied by."""
        if self.source is None or self.copy is None:
            return 1.0
        return self.source.millimetres / self.copy.millimetres


def checked_units(name: object) -> str | None:
    """Return a unit's usual name for any spelling, or None for None. Else raise `OptionError`.

    >>> checked_units("Millimetres")
    'mm'
    """
    if name is None:
        return None
    spelling = str(name).strip().lower()
    for usual in _CODE_OF_NAME:
        if spelling == usual.lower() or spelling in _LONG_NAMES.get(usual, ()):
            return usual
    rarer = [usual for usual in _CODE_OF_NAME if usual not in COMMON_UNITS]
    choices = ", ".join([*COMMON_UNITS, *rarer])
    raise OptionError(f"unknown units {name!r}; choose one of {choices}")


def scaling_of(doc: Drawing, units: str | None, source_units: str | None) -> Scaling:
    """Return the scaling for the options of these names, as `checked_units` gives them.

    Without either, the copy states just what the source does.
    """
    stated = {}
    for variable in UNITS:
        value = doc.header.get(variable)
        if isinstance(value, Integral):
            stated[variable] = int(value)

    source_code = _CODE_OF_NAME[source_units] if source_units else stated.get("$INSUNITS", 0)
    source = _UNITS.get(source_code)
    if units and source is None:
        raise FlattenError(_NO_UNITS_TO_SCALE(units=units))

    copy_units = units or source_units
    if not copy_units:
        return Scaling(source, source, stated)
    code = _CODE_OF_NAME[copy_units]
    header = {"$INSUNITS": code, "$MEASUREMENT": 0 if code in _IMPERIAL_CODES else 1}
    return Scaling(source, _UNITS[code], header)


def default_tolerance(unit: Unit | None, box: Floats) -> float:
    """Return 0.01 mm in `unit`, or without a unit a small fraction of the drawing's size.

    `box` is the drawing's lowest and highest corner, `(2, 3)`. The result is never finer than
    coordinates there can be stated.
    """
    if unit is None:
        low, high = box
        wanted = FLATNESS * (high - low).max()
    else:
        wanted = _DEFAULT_TOLERANCE_MM / unit.millimetres
    return float(max(wanted, _FINEST_FRACTION * abs(box).max(), _FINEST_TOLERANCE))
