"""A hatch's boundary: the fit points of its spline edges, and the entities that it follows."""

from __future__ import annotations

from ezdxf.entities import SplineEdge
from ezdxf.math import Vec2

from ...drawing.outlines.hatches import spline_edge_nurbs
from ...dxf.groups import BODY, Key, Tag, keys_of, plain_handle, same_value, whole_number
from ...dxf.vocabulary import SPLINE_EDGE_FIT_POINTS
from ...support.wording import counted
from ..checking.losses import Losses
from ..checking.places import ChangedCurves
from ..checking.world_curves import spline_edges
from ..records.target_file import TargetFile
from ..records.text_record import spelled

_DEGREE, _EDGE_TYPE, _COUNT = 94, 72, 97
_FRAME = (_DEGREE, 73, 74, 95, 96, 40, 10, 20, 42)
_FIT_DATA = (11, 21, 12, 22, 13, 23)


def convert_hatches(
    file: TargetFile, version: str, curves: ChangedCurves, losses: Losses
) -> list[str]:
    """Return what to check."""
    hatches = [record for record in file.graphics() if record.keyword in ("HATCH", "MPOLYGON")]
    handles = set(map(plain_handle, file.doc.entitydb.keys())) if hatches else set()
    in_older_form = 0
    for record in hatches:
        before, edges = record.tags, spline_edges(record.entity)
        tags = before.copy()
        if version < SPLINE_EDGE_FIT_POINTS and any(edge.fit_points for edge in edges):
            curves.note([record.entity])
            _drop_fit_points(tags, edges)
            losses.add(f"{record.keyword} group {_FIT_DATA[0]}")
        if edges:
            _set_counts(tags, is_required=version >= SPLINE_EDGE_FIT_POINTS)
            in_older_form += version < SPLINE_EDGE_FIT_POINTS and tags != before
        if (tags := _without_lost_sources(tags, handles)) != before:
            record.change(tags)
    note = (
        f"the spline edges of {counted(in_older_form, 'hatch', 'hatches')} now have the form from "
        "before R2010, which GDAL misreads; for GDAL, choose R2010 or later"
    )
    return [note] if in_older_form else []


def _drop_fit_points(tags: list[Tag], edges: list[SplineEdge]) -> None:
    """An edge that has no control points gets those of the curve through its fit points."""
    for edge, start in zip(reversed(edges), _starts(tags), strict=False):
        if not edge.fit_points:
            continue
        at = _after(tags, start, _FRAME)
        del tags[at : _after(tags, at + 1, _FIT_DATA)]  # with their count
        if not edge.control_points and (spline := spline_edge_nurbs(edge)) is not None:
            edge.control_points = Vec2.list(spline.points.tolist())
            edge.knot_values, edge.degree, edge.periodic = spline.knots, spline.degree, 0
            sizes = spline.degree, 0, 0, len(spline.knots), len(spline.points)
            tags[start:at] = [
                *zip(_FRAME, map(str, sizes), strict=False),
                *((40, repr(float(knot))) for knot in spline.knots),
                *(tag for point in edge.control_points for tag in spelled(10, point)),
            ]
        edge.fit_points = []


def _set_counts(tags: list[Tag], is_required: bool) -> None:
    for start in _starts(tags):
        at = _after(tags, start, _FRAME)
        code, value = tags[at] if at < len(tags) else (0, "")
        # The loop ends in a group 97 too, so the edge's own is followed by that or another edge.
        following = [code for code, _ in tags[_after(tags, at + 1, _FIT_DATA) :][:1]]
        has_count = code == _COUNT and following in ([_COUNT], [_EDGE_TYPE])
        if is_required and not has_count and code not in (11, 21):
            tags.insert(at, (_COUNT, "0"))
        elif not is_required and has_count and same_value(_COUNT, value, "0"):
            del tags[at]


def _starts(tags: list[Tag]) -> list[int]:
    """Return where the spline edges start, the last first, so that each may change its length."""
    return [index for index, (code, _) in enumerate(tags) if code == _DEGREE][::-1]


def _after(tags: list[Tag], start: int, skipped: tuple[int, ...]) -> int:
    others = (index for index in range(start, len(tags)) if tags[index][0] not in skipped)
    return next(others, len(tags))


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
