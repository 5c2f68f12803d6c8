"""The header variables that a conversion must state in another way."""

from __future__ import annotations

from ezdxf.lldxf.const import DXF12, acad_maint_ver
from ezdxf.render.arrows import ARROWS
from ezdxf.sections.headervars import HEADER_VAR_MAP, version_specific_group_code

from ...writing.names import UNNAMED_STYLE
from ...writing.references import ARROWHEAD, VARIABLE_USES
from ..records.target_file import TargetFile


def convert_header(file: TargetFile, version: str) -> list[str]:
    """Return the repairs."""
    if version == DXF12:
        file.set_variable("$HANDLING", 70, "1")  # or extended data would point at nothing
    else:
        file.remove_variable("$HANDLING")  # handles are always on
    for name in ("$ACADMAINTVER", "$XCLIPFRAME"):
        if (tag := file.variable(name)) is not None:
            code = version_specific_group_code(name, version)
            value = str(acad_maint_ver.get(version, 0)) if name == "$ACADMAINTVER" else tag[1]
            if code != 290 or float(value) <= 1:
                file.set_variable(name, code, value)
    repairs = []
    for name, table in VARIABLE_USES.items():
        if (tag := file.variable(name)) is None or tag[0] >= 9:
            continue
        value = tag[1]
        if value.upper() == UNNAMED_STYLE and version > DXF12:
            value = "Standard"
        elif table == ARROWHEAD and not _is_arrowhead(value, file):
            repairs.append(f"the arrowhead {value!r} does not exist; {name} is now the default")
            value = ""
        elif table == "UCS" and value not in file.doc.ucs:
            value = ""  # an unnamed one, with the same axes
        if (wanted := (HEADER_VAR_MAP[name].code, value)) != tag:
            file.set_variable(name, *wanted)
    return repairs


def _is_arrowhead(name: str, file: TargetFile) -> bool:
    is_own = ARROWS.is_acad_arrow(name.upper().removeprefix("_"))
    return is_own or name in file.doc.blocks or f"_{name}" in file.doc.blocks
