"""A dimension's own arrowheads: Release 12 names their blocks, and later versions point at them."""

from __future__ import annotations

from ezdxf.document import Drawing
from ezdxf.entities import BlockRecord
from ezdxf.lldxf.const import DXF12
from ezdxf.render.arrows import ARROWS

from ...dxf.vocabulary import ARROWHEADS
from ...writing.references import DIMENSIONS, dimension_overrides
from ..records.target_file import TargetFile

_NAME_CODES = {handle_code: name_code for name_code, handle_code in ARROWHEADS.items()}


def convert_arrowheads(file: TargetFile, version: str) -> int:
    """Return how many dimensions were changed."""
    changed = 0
    for record in file.graphics():
        if record.keyword not in (*DIMENSIONS, "LEADER") or "DSTYLE" not in record.text:
            continue
        tags = record.tags
        for at, setting in dimension_overrides(*record.split()):
            code, value = tags[at + 1]
            if version == DXF12 and setting in _NAME_CODES and code == 1005:
                name = _name(value, file.doc)
                tags[at : at + 2] = (1070, str(_NAME_CODES[setting])), (1000, name)
            elif version > DXF12 and setting in ARROWHEADS and code == 1000:
                handle = _handle(value, file.doc)
                tags[at : at + 2] = (1070, str(ARROWHEADS[setting])), (1005, handle)
        if tags != record.tags:
            changed += 1
            record.change(tags)
    return changed


def arrowhead_block(name: str, doc: Drawing) -> str | None:
    """Return the name of an arrowhead's block, which is added if it is one of AutoCAD's own."""
    own = name.upper().removeprefix("_")
    if own and ARROWS.is_acad_arrow(own):
        return ARROWS.create_block(doc.blocks, own)
    return next((each for each in (name, f"_{name}") if name and each in doc.blocks), None)


def _name(handle: str, doc: Drawing) -> str:
    block = doc.entitydb.get(handle.strip())
    return ARROWS.arrow_name(block.dxf.name) if isinstance(block, BlockRecord) else ""


def _handle(name: str, doc: Drawing) -> str:
    block = arrowhead_block(name, doc)
    return "0" if block is None else str(doc.blocks[block].block_record_handle)
