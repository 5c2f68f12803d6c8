"""A hatch's boundary: the fit points of its spline edges, and the entities that it follows."""

from __future__ import annotations

from ezdxf.entities import SplineEdge

from ...entity.storage.access import Entity
from ...support.wording import counted
from ...writing.groups import BODY, Key, Tag, keys_of, plain_handle, same_value, whole_number
from ...writing.vocabulary import SPLINE_EDGE_FIT_POINTS
from ..checking.losses import Losses
from ..records.target_file import TargetFile

_DEGREE, _EDGE_TYPE, _COUNT = 94, 72, 97
_FRAME = (_DEGREE, 73, 74, 95, 96, 40, 10, 20, 42)
_FIT_DATA = (11, 21, 12, 22, 13, 23)


def convert_hatches(file: TargetFile, version: str, losses: Losses) -> list[str]:
    """Return what to check."""
    hatches = [record for record in file.graphics() if record.keyword in ("HATCH", "MPOLYGON")]
    handles = set(map(plain_handle, file.doc.entitydb.keys())) if hatches else set()
    has_fit_points, unfit = version >= SPLINE_EDGE_FIT_POINTS, 0
    for record in hatches:
        tags = before = record.tags
        if any(code == _DEGREE for code, _ in tags):
            tags = _with_counts(list(tags), has_fit_points)
            edges = [] if has_fit_points else _fitted_edges(record.entity)
            unfit += not all(edge.control_points for edge in edges)
            if spare := [edge for edge in edges if edge.control_points]:
                losses.add(f"{record.keyword} group {_FIT_DATA[0]}")
                for edge in spare:  # the control points alone give the curve
                    edge.fit_points = []
        if (tags := _without_lost_sources(tags, handles)) != before:
            record.change(tags)
    note = (
        f"{counted(unfit, 'hatch', 'hatches')} with a spline of fit points alone in the boundary "
        "may be rejected by other programs; R2010 would hold that"
    )
    return [note] if unfit else []


def _fitted_edges(hatch: Entity) -> list[SplineEdge]:
    edges = (edge for path in hatch.paths for edge in getattr(path, "edges", ()))
    return [edge for edge in edges if isinstance(edge, SplineEdge) and edge.fit_points]


def _without_lost_sources(tags: list[Tag], handles: set[str]) -> list[Tag]:
    """Each loop ends in the count of its source entities, and their handles."""
    kept: list[Tag] = []
    count_at = None
    for key, tag in zip(keys_of(tags), tags, strict=True):
        if key != Key(BODY, 330):
            count_at = len(kept) if key.code == _COUNT else None
        elif count_at is not None and plain_handle(tag[1]) not in handles:
            kept[count_at] = (_COUNT, str(whole_number(kept[count_at][1]) - 1))
            continue
        kept.append(tag)
    return kept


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
        elif not is_required and has_count:
            has_control_points = 10 in codes[start:at]
            if has_control_points or same_value(_COUNT, tags[at][1], "0"):
                del tags[at : after(at + 1, _FIT_DATA)]
    return tags
