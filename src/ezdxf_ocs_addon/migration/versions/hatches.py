"""From Release 2010 on, a hatch's spline edge states how many fit points it has, even if none."""

from __future__ import annotations

from ezdxf.lldxf.const import DXF2010

from ..records.draft import Draft
from ..records.groups import Tag, same_value

_DEGREE, _EDGE_TYPE, _COUNT = 94, 72, 97
_FRAME = (_DEGREE, 73, 74, 95, 96, 40, 10, 20, 42)
_FIT_DATA = (11, 21, 12, 22, 13, 23)


def convert_spline_edges(draft: Draft, version: str) -> None:
    is_required = version >= DXF2010
    if is_required != (draft.doc.dxfversion >= DXF2010):
        for entry in draft.graphics():
            if entry.keyword in ("HATCH", "MPOLYGON"):
                entry.change(_with_counts(entry.tags, is_required))


def _with_counts(tags: list[Tag], is_required: bool) -> list[Tag]:
    codes = [*(code for code, _ in tags), 0]

    def after(start: int, skipped: tuple[int, ...]) -> int:
        return next(index for index in range(start, len(codes)) if codes[index] not in skipped)

    for start in reversed([index for index, code in enumerate(codes) if code == _DEGREE]):
        at = after(start, _FRAME)
        # The loop ends in a group 97 too, so the edge's own is followed by that or another edge.
        has_count = codes[at] == _COUNT and codes[after(at + 1, _FIT_DATA)] in (_COUNT, _EDGE_TYPE)
        if is_required and not has_count and codes[at] not in (11, 21):
            tags.insert(at, (_COUNT, "0"))
        elif not is_required and has_count and same_value(_COUNT, tags[at][1], "0"):
            del tags[at]
    return tags
