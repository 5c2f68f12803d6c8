"""The settings that a dimension is drawn with, put so that ezdxf reads them as the format means.

ezdxf's renderer is made for the styles that scripts define. Given one from a CAD program, it
would round every length to a whole number, or fail on a plain suffix.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import Dimension, DimStyleOverride
from ezdxf.lldxf import const

from .measuring import is_angular

#: Where a CAD program's defaults for a drawing in inches differ from ezdxf's, which are metric.
INCH_STYLE: Mapping[str, Any] = {
    "dimasz": 0.18,
    "dimexo": 0.0625,
    "dimexe": 0.18,
    "dimtxt": 0.18,
    "dimcen": 0.09,
    "dimgap": 0.09,
    "dimtih": 1,
    "dimtoh": 1,
    "dimtad": 0,
    "dimtofl": 0,
    "dimdli": 0.38,
    "dimaltf": 25.4,
    "dimaltd": 2,
    "dimzin": 0,
    "dimdec": 4,
    "dimtdec": 4,
    "dimdsep": ord("."),
}
#: The values of DIMLUNIT that ezdxf has no notation for.
_OTHER_NOTATIONS = {
    1: "scientific notation",
    3: "feet and inches",
    4: "feet and inches",
    5: "fractions",
}
#: The settings of the first end of a dimension, each with that of the second.
_END_SETTINGS = (
    ("dimse1", "dimse2"),
    ("dimsd1", "dimsd2"),
    ("dimblk1", "dimblk2"),
    ("dimltex1", "dimltex2"),
)
#: The values of DIMJUST that put the text at one end, each with that for the other end.
_OTHER_END = {1: 2, 2: 1, 3: 4, 4: 3}


def settings_for(dimension: Dimension, override: Mapping[str, Any]) -> DimStyleOverride:
    """Return a dimension's style with its own overrides and `override`, ready for the renderer.

    Changes to the result do not reach the dimension.
    """
    style = DimStyleOverride(dimension, dict(override))
    for name, default in _unstated_settings(style.doc).items():
        style[name] = style.get(name, default)
    if not style.get("dimrnd"):  # 0 means no rounding
        style["dimrnd"] = None
    if style.get("dimadec", 0) < 0:  # as many decimals as lengths have
        style["dimadec"] = style.get("dimdec", 0)
    if (factor := style.get("dimlfac", 1.0)) < 0:  # it counts on sheets only
        style["dimlfac"] = -factor if dimension.dxf.paperspace else 1.0
    style["dimpost"] = _text_pattern(style.get("dimpost", ""), is_angular(dimension))
    return style


def _unstated_settings(doc: Drawing) -> dict[str, Any]:
    """Return the settings that a document's styles have where they state none."""
    if doc.loaded_dxfversion is None:  # a new document, which goes by ezdxf's own defaults
        return {}
    if doc.loaded_dxfversion >= const.DXF2000:  # such a file leaves out these values
        return {**INCH_STYLE, "dimadec": 0, "dimazin": 0}
    # An old file may have no styles at all, and then its header says how dimensions look.
    variables = (name for name in doc.header.varnames() if name.startswith("$DIM"))
    settings = {name[1:].lower(): doc.header[name] for name in variables}
    for name, variable in (("dimdec", "$LUPREC"), ("dimadec", "$AUPREC")):
        if variable in doc.header:  # dimensions had the decimals of all other numbers
            settings.setdefault(name, doc.header[variable])
    return {"dimdsep": ord("."), **settings}


def _text_pattern(dimpost: str, is_angle: bool) -> str:
    """Return DIMPOST with "<>" for the number. Without that mark it is a suffix for lengths."""
    if "<>" not in dimpost:
        dimpost = "<>" if is_angle else f"<>{dimpost}"
    return dimpost.replace("{", "{{").replace("}", "}}")  # ezdxf hands it to `str.format`


def swap_ends(style: DimStyleOverride) -> None:
    """Give each end of a dimension the settings of the other."""
    for first, second in _END_SETTINGS:
        style[first], style[second] = style.get(second, ""), style.get(first, "")
    justification = style.get("dimjust", 0)
    style["dimjust"] = _OTHER_END.get(justification, justification)


def unwritten_notations(style: DimStyleOverride) -> list[str]:
    """Return the ways of writing a length that a style asks for, and that ezdxf does not have."""
    notation = _OTHER_NOTATIONS.get(style.get("dimlunit"))
    notations = [notation] if notation else []
    return [*notations, "alternate units"] if style.get("dimalt") else notations
