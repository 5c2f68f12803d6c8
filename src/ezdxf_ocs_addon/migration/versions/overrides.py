"""A dimension's own arrowheads: Release 12 names their blocks, and has no handles for them."""

from __future__ import annotations

from ezdxf.entities import BlockRecord
from ezdxf.render.arrows import ARROWS

from ..records.draft import Draft
from .vocabulary import ARROWHEADS

_NAME_CODES = {str(handle_code): str(name_code) for name_code, handle_code in ARROWHEADS.items()}


def name_arrowheads(draft: Draft) -> int:
    """Return how many dimensions were changed."""
    changed = 0
    for entry in draft.graphics():
        if entry.keyword != "DIMENSION" or (1000, "DSTYLE") not in (tags := entry.tags):
            continue
        for index in range(tags.index((1000, "DSTYLE")), len(tags) - 1):
            (code, variable), (kind, handle) = tags[index : index + 2]
            if (code, kind) == (1070, 1005) and variable.strip() in _NAME_CODES:
                block = draft.doc.entitydb.get(handle.strip())
                name = ARROWS.arrow_name(block.dxf.name) if isinstance(block, BlockRecord) else ""
                tags[index : index + 2] = (1070, _NAME_CODES[variable.strip()]), (1000, name)
        changed += tags != entry.tags
        entry.change(tags)
    return changed
