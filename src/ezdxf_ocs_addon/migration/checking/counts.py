"""Checks the counts that a migration says it has changed, by counting the written items.

Declaring a group allows any value in it. So a changed count is read here as other programs read
it: from where it stands, up to the next group that ends its items.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from ezdxf.lldxf import const
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.counts import M_COUNT, N_COUNT, SIMPLE_COUNTS
from ...dxf.groups import BODY, Key, whole_number
from .pairing import FileRecord


class _Reach(NamedTuple):
    """What a count applies to."""

    #: The group of each item. Of several, the first that occurs.
    item_codes: tuple[int, ...]
    end_codes: tuple[int, ...] = ()
    groups_per_item: int = 1


_PATH_ENDS = (92, 75, 76, 98)
_HATCH = {
    91: _Reach((92,), (99,)),
    93: _Reach((72, 10), _PATH_ENDS),
    95: _Reach((40,), (72, *_PATH_ENDS)),
    96: _Reach((10,), (72, *_PATH_ENDS)),
    97: _Reach((11, 330), (72, 97, *_PATH_ENDS)),
    78: _Reach((53,)),
    79: _Reach((49,), (53,)),
    98: _Reach((10,)),
}
#: By a record's type and the code of its count.
_REACHES = {
    **{
        keyword: {each.count_code: _Reach((each.item_code,)) for each in all_counted}
        for keyword, all_counted in SIMPLE_COUNTS.items()
    },
    "HATCH": _HATCH,
    "MPOLYGON": _HATCH,
    "MESH": {
        92: _Reach((10,), (93,)),
        93: _Reach((90,), (94,)),
        94: _Reach((90,), (95,), groups_per_item=2),
        95: _Reach((140,), (90,)),
    },
    "MLINE": {
        72: _Reach((11,)),
        73: _Reach((74,)),  # at each of the vertices
        74: _Reach((41,), (74, 75, 11)),
        75: _Reach((42,), (74, 75, 11)),
    },
}
_MLINE_LINES = ("MLINE", 73)
_MLINE_VERTEX = Key(BODY, 11)


class WrongCount(NamedTuple):
    """A count that does not match its items."""

    code: int
    stated: int
    found: int


def changed_counts(source: FileRecord, changed: FileRecord) -> list[int]:
    """Return the codes of the counts whose values a change to a record has altered."""
    keyword = source.keyword
    codes = (M_COUNT, N_COUNT) if keyword == "POLYLINE" else _REACHES.get(keyword, ())
    keys = (Key(BODY, code) for code in codes)
    return [key.code for key in keys if source.values_of(key) != changed.values_of(key)]


def new_wrong_count(
    source: FileRecord, twin: FileRecord, codes: Collection[int], following: Iterable[FileRecord]
) -> WrongCount | None:
    """Return a count with one of the `codes` that is wrong in the twin, and was not so before.

    `following` are the written records after the twin.
    """
    if twin.keyword == "POLYLINE":
        vertices = list(takewhile(lambda record: record.keyword == "VERTEX", following))
        return next((each for each in _wrong_sizes(twin, vertices) if each.code in codes), None)
    new = Counter(_wrong_counts(twin, codes)) - Counter(_wrong_counts(source, codes))
    return next(iter(new), None)


def _wrong_counts(record: FileRecord, codes: Collection[int]) -> Iterator[WrongCount]:
    for code in codes:
        reach = _REACHES[record.keyword][code]
        for place in record.schema.places.get(Key(BODY, code), ()):
            stated = whole_number(record.values[place])
            found = _items_after(record, place, reach)
            if (record.keyword, code) == _MLINE_LINES:
                found //= len(record.values_of(_MLINE_VERTEX)) or 1
            if stated != found:
                yield WrongCount(code, stated, found)


def _items_after(record: FileRecord, place: int, reach: _Reach) -> int:
    """Return how many items a count has. The only count of its kind may stand anywhere."""
    if record.keyword in SIMPLE_COUNTS and record.keyword != "HELIX":
        return len(record.values_of(Key(BODY, reach.item_codes[0])))
    codes = record.schema.codes
    ends = (SUBCLASS_MARKER, *reach.end_codes)
    later = map(codes.__getitem__, range(place + 1, len(codes)))
    groups = Counter(takewhile(lambda code: code not in ends, later))
    found = next((groups[code] for code in reach.item_codes if groups[code]), 0)
    return found // reach.groups_per_item


def _wrong_sizes(polyline: FileRecord, vertices: list[FileRecord]) -> Iterator[WrongCount]:
    """Yield those of a mesh's two counts that do not match the VERTEX records after it."""
    m_count = _number(polyline, M_COUNT)
    n_count = _number(polyline, N_COUNT)
    if _number(polyline, 70) & const.POLYLINE_POLYFACE:
        is_point = const.VTX_3D_POLYGON_MESH_VERTEX
        faces = sum(
            71 in each.schema.codes and not _number(each, 70) & is_point for each in vertices
        )
        right_m, right_n = len(vertices) - faces, faces
    elif _number(polyline, 70) & const.POLYLINE_3D_POLYMESH:
        own = sum(not _number(each, 70) & const.VTX_SPLINE_VERTEX_CREATED for each in vertices)
        right_m, right_n = own // (n_count or 1), own // (m_count or 1)
    else:
        return
    if m_count != right_m:
        yield WrongCount(M_COUNT, m_count, right_m)
    if n_count != right_n:
        yield WrongCount(N_COUNT, n_count, right_n)


def _number(record: FileRecord, code: int) -> int:
    return whole_number(record.schema.value(record.values, code))
