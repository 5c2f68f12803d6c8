"""Restates a hatch's boundary: the fit points of its spline edges, and the entities it follows.

A boundary loop with one spline edge has these groups, of which the middle line came with R2010:

    72 edge type, 94 degree, 73, 74, 95, 96, 40 knots, 10 20 42 control points
    97 number of fit points, 11 21 fit points, 12 22 13 23 end tangents
    97 number of source entities, 330 their handles

Programs read them by position, so the first 97 must be there from R2010 on, and not before.
"""

from __future__ import annotations

from collections.abc import Collection

from ezdxf.entities import SplineEdge
from ezdxf.math import Vec2

from ...drawing.outlines.hatches import spline_edge_nurbs
from ...dxf.groups import BODY, Key, Tag, keys_of, plain_handle, same_value, whole_number
from ...dxf.vocabulary import SPLINE_EDGE_FIT_POINTS
from ...support.notes import Note, NoteKind
from ..checking.losses import Losses
from ..checking.places import ChangedCurves
from ..checking.world_curves import spline_edges
from ..records.target_file import TargetFile
from ..records.text_record import value_tags

_OLDER_EDGE_FORM = NoteKind(
    "the spline edges of {hatches:counted hatch/hatches} now have the form from before R2010, "
    "which GDAL misreads; for GDAL, choose R2010 or later"
)

_EDGE_TYPE = 72
_DEGREE = 94
_COUNT = 97
_FIT_POINT = (11, 21)
#: The groups of a spline edge up to its last control point, and those after its group 97.
_CONTROL_CODES = (_DEGREE, 73, 74, 95, 96, 40, 10, 20, 42)
_FIT_CODES = (*_FIT_POINT, 12, 22, 13, 23)
_SOURCE_ENTITY = Key(BODY, 330)


def convert_hatches(
    file: TargetFile, version: str, curves: ChangedCurves, losses: Losses
) -> list[Note]:
    """Restate the boundaries of all HATCH and MPOLYGON records. Return what to check."""
    hatches = [record for record in file.graphics() if record.keyword in ("HATCH", "MPOLYGON")]
    if not hatches:
        return []
    handles = set(map(plain_handle, file.doc.entitydb.keys()))
    has_fit_points = version >= SPLINE_EDGE_FIT_POINTS
    in_older_form = 0
    for record in hatches:
        before = record.tags
        tags = before.copy()
        edges = spline_edges(record.loaded_entity)
        if not has_fit_points and any(edge.fit_points for edge in edges):
            curves.remember([record.loaded_entity])
            _drop_fit_points(tags, edges)
            losses.add(f"{record.keyword} group {_FIT_POINT[0]}")
        if edges:
            _set_fit_point_counts(tags, is_required=has_fit_points)
            if not has_fit_points and tags != before:
                in_older_form += 1
        tags = _without_missing_sources(tags, handles)
        if tags != before:
            record.change(tags)
    return [_OLDER_EDGE_FORM(hatches=in_older_form)] if in_older_form else []


def _drop_fit_points(tags: list[Tag], edges: list[SplineEdge]) -> None:
    """Remove the fit points, with their count and tangents, from a hatch's tags and its edges.

    An edge that has no control points gets those of the curve through its fit points.
    """
    for edge, start in zip(reversed(edges), _edge_starts_backwards(tags), strict=False):
        if not edge.fit_points:
            continue
        count_place = _skip(tags, start, _CONTROL_CODES)
        del tags[count_place : _skip(tags, count_place + 1, _FIT_CODES)]
        if not edge.control_points and (spline := spline_edge_nurbs(edge)) is not None:
            edge.degree = spline.degree
            edge.periodic = 0
            edge.knot_values = [float(knot) for knot in spline.knots]
            edge.control_points = Vec2.list(spline.points.tolist())
            tags[start:count_place] = _control_tags(edge)
        edge.fit_points = []


def _control_tags(edge: SplineEdge) -> list[Tag]:
    """Return the tags, from its degree on, of a spline edge that has no weights or fit points."""
    return [
        (_DEGREE, str(edge.degree)),
        (73, "0"),  # not rational
        (74, "0"),  # not periodic
        (95, str(len(edge.knot_values))),
        (96, str(len(edge.control_points))),
        *((40, repr(knot)) for knot in edge.knot_values),
        *(tag for point in edge.control_points for tag in value_tags(10, point)),
    ]


def _set_fit_point_counts(tags: list[Tag], is_required: bool) -> None:
    """Add or remove, in each spline edge without fit points, the count that says so."""
    for start in _edge_starts_backwards(tags):
        place = _skip(tags, start, _CONTROL_CODES)
        code, value = _tag_at(tags, place)
        following_code, _ = _tag_at(tags, _skip(tags, place + 1, _FIT_CODES))
        # The loop ends in a group 97 too, so the edge's own is followed by that or another edge.
        has_count = code == _COUNT and following_code in (_COUNT, _EDGE_TYPE)
        if is_required and not has_count and code not in _FIT_POINT:
            tags.insert(place, (_COUNT, "0"))
        elif not is_required and has_count and same_value(_COUNT, value, "0"):
            del tags[place]


def _edge_starts_backwards(tags: list[Tag]) -> list[int]:
    """Return where the spline edges start, the last first, so that each may change its length."""
    return [place for place, (code, _) in enumerate(tags) if code == _DEGREE][::-1]


def _skip(tags: list[Tag], start: int, codes: Collection[int]) -> int:
    """Return the first place from `start` on whose group is not one of `codes`, or the end."""
    others = (place for place in range(start, len(tags)) if tags[place][0] not in codes)
    return next(others, len(tags))


def _tag_at(tags: list[Tag], place: int) -> Tag:
    """Return the tag at a place or, past the end, the group 0 that the next record starts with."""
    return tags[place] if place < len(tags) else (0, "")


def _without_missing_sources(tags: list[Tag], handles: Collection[str]) -> list[Tag]:
    """Return the tags without the pointers to source entities that are not among `handles`."""
    kept: list[Tag] = []
    count_place = None  # in `kept`, while we are among the pointers that a count announces
    for key, (code, value) in zip(keys_of(tags), tags, strict=True):
        if key != _SOURCE_ENTITY:
            count_place = len(kept) if code == _COUNT else None
        elif count_place is not None and plain_handle(value) not in handles:
            _, count = kept[count_place]
            kept[count_place] = (_COUNT, str(whole_number(count) - 1))
            continue
        kept.append((code, value))
    return kept
