"""Restates settings: the header's variables, and the arrowheads that a single dimension overrides.

An arrowhead is a block. AutoCAD's own ones are named without their block's underscore, so "DOT"
stands for the block "_DOT", which need not be in the file.
"""

from __future__ import annotations

from ezdxf.document import Drawing
from ezdxf.entities import BlockRecord
from ezdxf.lldxf.const import DXF12, acad_maint_ver
from ezdxf.render.arrows import ARROWS
from ezdxf.sections.headervars import HEADER_VAR_MAP, version_specific_group_code

from ...dxf.codes import DIMENSIONS
from ...dxf.vocabulary import ARROWHEADS
from ...support.notes import Note, NoteKind
from ...writing.names import UNNAMED_STYLE
from ...writing.references import ARROWHEAD, VARIABLE_USES, dimension_overrides
from ..records.target_file import VARIABLE_NAME, TargetFile

_ARROWHEAD_RESET = NoteKind("the arrowhead {name!r} does not exist; {variable} is now the default")

_BOOLEAN = 290
# Group codes in extended data
_XDATA_TEXT = 1000
_XDATA_HANDLE = 1005
_XDATA_INTEGER = 1070
#: For each DIMSTYLE group that points at an arrowhead, the older one that names it.
_ARROWHEAD_NAME_CODES = {handle_code: name_code for name_code, handle_code in ARROWHEADS.items()}


def convert_header(file: TargetFile, version: str, keeps_version: bool) -> list[Note]:
    """Restate the variables that depend on the version or name something. Return the repairs."""
    if version == DXF12:
        file.set_variable("$HANDLING", 70, "1")  # or extended data would point at nothing
    else:
        file.remove_variable("$HANDLING")  # handles are always on
    if (maintenance := file.variable("$ACADMAINTVER")) is not None:
        stated_code, _ = maintenance
        code = version_specific_group_code("$ACADMAINTVER", version)
        if not keeps_version or stated_code != code:
            file.set_variable("$ACADMAINTVER", code, str(acad_maint_ver.get(version, 0)))
    if (frame := file.variable("$XCLIPFRAME")) is not None:
        _, value = frame
        code = version_specific_group_code("$XCLIPFRAME", version)
        if code != _BOOLEAN or float(value) <= 1:  # only later versions also have the value 2
            file.set_variable("$XCLIPFRAME", code, value)
    return _convert_names_in_header(file, version)


def _convert_names_in_header(file: TargetFile, version: str) -> list[Note]:
    """Have each variable that names a style, arrowhead or UCS name one that can exist."""
    repairs = []
    for variable, table in VARIABLE_USES.items():
        if (tag := file.variable(variable)) is None:
            continue
        code, name = tag
        if code >= VARIABLE_NAME:  # a name has a lower code
            continue
        if name.upper() == UNNAMED_STYLE and version > DXF12:
            name = "Standard"
        elif table == ARROWHEAD and not _arrowhead_exists(name, file.doc):
            repairs.append(_ARROWHEAD_RESET(name=name, variable=variable))
            name = ""
        elif table == "UCS" and name not in file.doc.ucs:
            name = ""  # an unnamed one, with the same axes
        right_code = HEADER_VAR_MAP[variable].code
        if (right_code, name) != tag:
            file.set_variable(variable, right_code, name)
    return repairs


def convert_dimension_arrowheads(file: TargetFile, version: str) -> int:
    """Restate the arrowheads that dimensions and leaders override. Return how many records change.

    An override is two tags of extended data: a DIMSTYLE's group code, and its value. Release 12
    names an arrowhead's block there, and later versions point at it.
    """
    changed = 0
    for record in file.graphics():
        if record.keyword not in (*DIMENSIONS, "LEADER") or "DSTYLE" not in record.text:
            continue
        tags = record.tags
        for place, setting in dimension_overrides(*record.split()):
            code, value = tags[place + 1]
            if version == DXF12 and setting in _ARROWHEAD_NAME_CODES and code == _XDATA_HANDLE:
                tags[place] = (_XDATA_INTEGER, str(_ARROWHEAD_NAME_CODES[setting]))
                tags[place + 1] = (_XDATA_TEXT, _arrowhead_name(value, file.doc))
            elif version > DXF12 and setting in ARROWHEADS and code == _XDATA_TEXT:
                tags[place] = (_XDATA_INTEGER, str(ARROWHEADS[setting]))
                tags[place + 1] = (_XDATA_HANDLE, _arrowhead_handle(value, file.doc))
        if tags != record.tags:
            changed += 1
            record.change(tags)
    return changed


def arrowhead_block(name: str, doc: Drawing) -> str | None:
    """Return the name of an arrowhead's block, which is added if it is one of AutoCAD's own.

    It is None for one that is missing, and for the default arrowhead, which has no name or block.
    """
    own_name = name.upper().removeprefix("_")
    if own_name and ARROWS.is_acad_arrow(own_name):
        return ARROWS.create_block(doc.blocks, own_name)
    return _defined_block(name, doc) if name else None


def _defined_block(name: str, doc: Drawing) -> str | None:
    """Return the name, with or without a first underscore, if the document has such a block."""
    return next((each for each in (name, f"_{name}") if each in doc.blocks), None)


def _arrowhead_exists(name: str, doc: Drawing) -> bool:
    is_autocads = ARROWS.is_acad_arrow(name.upper().removeprefix("_"))
    return is_autocads or _defined_block(name, doc) is not None


def _arrowhead_name(handle: str, doc: Drawing) -> str:
    """Return the name of the arrowhead that a handle points at, or else that of the default."""
    block = doc.entitydb.get(handle.strip())
    return ARROWS.arrow_name(block.dxf.name) if isinstance(block, BlockRecord) else ""


def _arrowhead_handle(name: str, doc: Drawing) -> str:
    """Return the handle of a named arrowhead's block, or else "0" for the default."""
    block = arrowhead_block(name, doc)
    return "0" if block is None else str(doc.blocks[block].block_record_handle)
