"""The units of a drawing and of its copy, and the tolerance that follows from them."""

from __future__ import annotations

import math
from numbers import Integral
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.layouts import Layout
from ezdxf.lldxf import const

from ..curves.planarity import FLATNESS
from ..dxf.vocabulary import UNITS
from ..errors import FlattenError, OptionError
from ..maths.arrays import Floats
from ..support.notes import Note, NoteKind
from .report import PlainNoteKind

_NO_UNITS_TO_SCALE = NoteKind(
    "{lack}, so it cannot be scaled to {units}. Say which it is drawn in with --default-units, "
    "which counts for every file that states none, so flatten files in other units separately. "
    "It is about {extent:number} units across"
)
_NO_UNITS = NoteKind("it states no units")
_NO_SHEET_UNITS = NoteKind("the layout states no units and scale in its page setup")
_CONTRADICTED = NoteKind(
    "the file states its units as {stated}, but --source-units says {asked}, which makes the part "
    "{ratio:number} times as large; unless the file is wrong, use --default-units instead"
)
_PLOTTED_UNIT = NoteKind("{size:number} {units} on paper")
_DEFAULT_TAKEN = PlainNoteKind("no units are stated, so --default-units {units} was applied")
_PLOT_SCALE = PlainNoteKind(
    "the copy has the size that the layout is plotted in: 1 unit is {size:number} {units} on paper"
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

#: By a page setup's group 72. The third choice is pixels, which have no size.
_PAPER_UNITS = {0: _UNITS[1], 1: _UNITS[4]}
#: In a page setup: a value of group 75, and a bit of group 70.
_SCALED_TO_FIT = 0
_USES_STANDARD_SCALE = 16
#: Scales that differ by less than this fraction differ only by rounding.
_SAME_SCALE = 1e-6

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
    #: How many of the `source` units one unit of the drawing is. Only a sheet has a scale.
    plot_scale: float = 1.0
    #: What the user should know of how the source's units were found, if anything.
    note: Note | None = None

    @property
    def is_assumed(self) -> bool:
        """Whether the source states no units, and was given the default ones."""
        return self.note is not None and self.note.kind == _DEFAULT_TAKEN

    @property
    def factor(self) -> float:
        """What the source's lengths are multiplied by."""
        if self.source is None or self.copy is None:
            return 1.0
        return self.plot_scale * self.source.millimetres / self.copy.millimetres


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


def scaling_of(
    doc: Drawing,
    layout: Layout,
    box: Floats,
    units: str | None,
    source_units: str | None,
    default_units: str | None,
) -> Scaling:
    """Return the scaling of a layout for the options of these names, as `checked_units` gives them.

    Without any, the copy of a modelspace states just what the source does, and that of a sheet
    has the size and the units that it is plotted in. `box` is the lowest and highest corner of what
    is cut, `(2, 3)`: a refusal gives its size, as the only clue to units that are not stated.
    """
    if layout.is_modelspace:
        header = _units_in_header(doc)
        stated = _UNITS.get(header.get("$INSUNITS", 0))
        scale = 1.0
    else:
        stated, scale = _page_setup(doc, layout)
        header = _header_for(stated) if stated else {}

    source = stated
    note = None
    if source_units:
        source = _unit_named(source_units)
        note = _contradiction(stated, scale, source)
        scale = 1.0
    elif stated is None and default_units:
        source = _unit_named(default_units)
        note = _DEFAULT_TAKEN(units=default_units)
    elif stated and scale != 1:
        note = _PLOT_SCALE(size=scale, units=stated.name)

    if source is None:
        if units:
            lack = _NO_UNITS() if layout.is_modelspace else _NO_SHEET_UNITS()
            extent = float(f"{np.ptp(box, axis=0).max():.3g}")
            raise FlattenError(_NO_UNITS_TO_SCALE(lack=lack, units=units, extent=extent))
        return Scaling(None, None, header)
    copy = _unit_named(units) if units else source
    if units or source_units or stated is None:
        header = _header_for(copy)
    return Scaling(source, copy, header, scale, note)


def _units_in_header(doc: Drawing) -> dict[str, int]:
    """Return `$INSUNITS` and `$MEASUREMENT`, as far as a drawing states them."""
    values = {variable: doc.header.get(variable) for variable in UNITS}
    return {name: int(value) for name, value in values.items() if isinstance(value, Integral)}


def _page_setup(doc: Drawing, sheet: Layout) -> tuple[Unit | None, float]:
    """Return the units of a sheet's paper, and how many of them one drawing unit is plotted as.

    `$INSUNITS` is about the modelspace alone. Where the page setup does not tell, the result is
    None and 1.
    """
    setup = sheet.dxf
    # ezdxf makes up a page setup for a file that has none, as no file of Release 12 has.
    is_made_up = doc.dxfversion == const.DXF12 or (
        doc.loaded_dxfversion is not None and not setup.hasattr("plot_paper_units")
    )
    # CAD programs write a sheet that was never set up as 1:1 in inches, on paper of no size.
    has_paper = setup.paper_width > 0 and setup.paper_height > 0
    unit = _PAPER_UNITS.get(setup.plot_paper_units)
    if is_made_up or not has_paper or unit is None or setup.standard_scale_type == _SCALED_TO_FIT:
        return None, 1.0

    scale = setup.scale_numerator / setup.scale_denominator if setup.scale_denominator else 0
    is_usable = 0 < scale < math.inf
    if setup.plot_layout_flags & _USES_STANDARD_SCALE:  # then it is stated twice, and must agree
        on_paper, in_drawing = const.STD_SCALES.get(setup.standard_scale_type, (0, 1))
        is_usable &= math.isclose(scale, on_paper / in_drawing, rel_tol=_SAME_SCALE)
    return (unit, float(scale)) if is_usable else (None, 1.0)


def _contradiction(stated: Unit | None, scale: float, asked: Unit) -> Note | None:
    """Return a note if `source_units` gives a drawing another size than it states."""
    if stated is None:
        return None
    ratio = asked.millimetres / (scale * stated.millimetres)
    if math.isclose(ratio, 1):
        return None
    return _CONTRADICTED(
        stated=stated.name if scale == 1 else _PLOTTED_UNIT(size=scale, units=stated.name),
        asked=asked.name,
        ratio=ratio,
    )


def _unit_named(name: str) -> Unit:
    return _UNITS[_CODE_OF_NAME[name]]


def _header_for(unit: Unit) -> dict[str, int]:
    """Return the header variables that state a unit."""
    code = _CODE_OF_NAME[unit.name]
    return {"$INSUNITS": code, "$MEASUREMENT": 0 if code in _IMPERIAL_CODES else 1}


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
