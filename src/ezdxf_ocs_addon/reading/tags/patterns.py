"""Works out from a record's group codes which of its values make up which tag.

A file writes a point as two or three groups, such as 10, 20 and 30; ezdxf holds it as one tag.
Which values belong together depends on the codes alone, and most records of a file have the
same codes as many others. So that is worked out once, as a `Pattern`.

>>> circle = pattern_of([0, 8, 10, 20, 40], gather_strays=True)
>>> circle.tag_codes, circle.value_indices
([0, 8, 10, 40], [0, 1, slice(2, 4, None), 4])

If a writer has scattered the coordinates, the n-th x goes with the n-th y and z. Each point
then stands where its x stood:

>>> line = pattern_of([0, 10, 11, 20, 21], gather_strays=True)
>>> line.order, line.tag_codes
([0, 1, 3, 2, 4], [0, 10, 11])
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ezdxf.lldxf.types import POINT_CODES, SUBCLASS_MARKER, TYPE_TABLE

from ...dxf.codes import COMMENT, X_CODES

#: A record of so many groups seldom has the same ones as another, so it is not remembered.
LONG_RECORD = 200

#: What to add to the group code of an x for that of its y and its z.
TO_Y = 10
TO_Z = 20

_FIRST_XDATA_CODE = 1000
#: Those of extended data are not among them: AutoCAD itself repeats a y and z there.
_Y_AND_Z_CODES = frozenset(code for code in X_CODES if code < _FIRST_XDATA_CODE)

#: The indices of each point's coordinates among a record's values, by the index of its x.
_PointsByX: TypeAlias = dict[int, tuple[int, ...]]


class UnpairedError(Exception):
    """The coordinate at `index` cannot be matched with the rest of its point."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    """What follows from one sequence of group codes. Patterns compare and hash by identity."""

    #: The indices of the file's values in the order of their tags, without comments.
    #: None if the values can stay as they are.
    order: Sequence[int] | None
    #: The group code of each tag. A point has that of its x.
    tag_codes: Sequence[int]
    #: For each tag, where its value is in that order; for a point, a slice.
    value_indices: Sequence[int | slice]
    #: The `tag_codes` as a set.
    codes: frozenset[int]
    #: How many subclass markers there are.
    markers: int
    #: Whether scattered coordinates were gathered.
    reordered: bool
    #: The codes of each y and z that belongs to no point.
    strays: frozenset[int]
    #: Whether there is a group 30, the z for group 10.
    has_z: bool
    #: For each value, in the file's order: 1 if it is a number, else 0.
    is_number: bytes


def pattern_of(codes: Sequence[int], *, gather_strays: bool) -> Pattern:
    """Return the pattern of a record's group codes.

    An x is always joined to its y. With `gather_strays`, a z that stands apart from its x and y
    is joined to them too. Raises `UnpairedError` where that would need a guess.
    """
    find = _remembered_pattern if len(codes) < LONG_RECORD else _new_pattern
    return find(tuple(codes), gather_strays)


def _new_pattern(codes: tuple[int, ...], gather_strays: bool) -> Pattern:
    order = None
    if COMMENT in codes:
        order = [index for index, code in enumerate(codes) if code != COMMENT]
    tags = _join_adjacent(codes if order is None else [codes[index] for index in order])

    scattered = tags.lone_x_codes
    if gather_strays:
        scattered.update(_x_codes_of_strays(codes, tags.codes))
    if scattered:
        order = _gathering_order(codes, order or range(len(codes)), tags.value_indices, scattered)
        tags = _join_adjacent([codes[index] for index in order])

    present = frozenset(tags.codes)
    return Pattern(
        order=order,
        tag_codes=tags.codes,
        value_indices=tags.value_indices,
        codes=present,
        markers=codes.count(SUBCLASS_MARKER),
        reordered=bool(scattered),
        strays=present & _Y_AND_Z_CODES,
        has_z=30 in codes,
        is_number=bytes(map(TYPE_TABLE.__contains__, codes)),
    )


_remembered_pattern = lru_cache(maxsize=1024)(_new_pattern)


class _JoinedTags(NamedTuple):
    """The tags that groups make where they stand. The first two fields are as in `Pattern`."""

    codes: list[int]
    value_indices: list[int | slice]
    #: The code of each x that its y does not follow.
    lone_x_codes: set[int]


def _join_adjacent(codes: Sequence[int]) -> _JoinedTags:
    """Return the tags that come of joining each x to the y and z straight after it."""
    tag_codes = []
    value_indices: list[int | slice] = []
    lone_x_codes = set()
    padded = [*codes, 0, 0]  # so that even the last group has two to look ahead to
    count = len(codes)
    index = 0
    while index < count:
        code = padded[index]
        size = 1
        if code in POINT_CODES:
            if padded[index + 1] == code + TO_Y:
                size = 3 if padded[index + 2] == code + TO_Z else 2
            else:
                lone_x_codes.add(code)
        tag_codes.append(code)
        value_indices.append(index if size == 1 else slice(index, index + size))
        index += size
    return _JoinedTags(tag_codes, value_indices, lone_x_codes)


def _x_codes_of_strays(codes: Sequence[int], tag_codes: Iterable[int]) -> list[int]:
    """Return the x code of each stray y or z that has a point to go to, and is not one too many."""
    x_codes = []
    for stray in _Y_AND_Z_CODES.intersection(tag_codes):
        x_code = X_CODES[stray]
        if codes.count(stray) == codes.count(x_code) == codes.count(x_code + TO_Y):
            x_codes.append(x_code)
    return x_codes


def _gathering_order(
    codes: Sequence[int],
    indices: Sequence[int],
    value_indices: Iterable[int | slice],
    scattered_x_codes: Iterable[int],
) -> list[int]:
    """Return `indices` so ordered that the coordinates of each point are adjacent.

    `indices` are those of all values but comments, and `value_indices` refer to them.
    """
    adjacent = [tuple(indices[each]) for each in value_indices if isinstance(each, slice)]
    points: _PointsByX = {point[0]: point for point in adjacent}
    already_joined = _coordinates_in(points)

    indices_by_code = defaultdict(list)
    for index in indices:
        indices_by_code[codes[index]].append(index)
    for x_code in scattered_x_codes:
        points.update(_pair_by_rank(x_code, indices_by_code, already_joined))

    coordinates = _coordinates_in(points)
    order: list[int] = []
    for index in indices:
        if index in points:
            order.extend(points[index])
        elif index not in coordinates:
            order.append(index)
    return order


def _coordinates_in(points: _PointsByX) -> set[int]:
    return {index for point in points.values() for index in point}


def _pair_by_rank(
    x_code: int, indices_by_code: Mapping[int, list[int]], already_joined: set[int]
) -> _PointsByX:
    """Return the points of one group code: the n-th x with the n-th y and z.

    Raises `UnpairedError` if there are not as many of each.
    """
    xs = indices_by_code.get(x_code, [])
    ys = indices_by_code.get(x_code + TO_Y, [])
    zs = indices_by_code.get(x_code + TO_Z, [])
    if x_code + TO_Z not in X_CODES:  # group 38 is a z only where it follows its x and y
        zs = [z for z in zs if z in already_joined]

    axes = (xs, ys, zs) if zs else (xs, ys)
    if any(len(axis) != len(xs) for axis in axes):
        without_x = [index for index in ys + zs if index not in already_joined]
        without_y = set(xs) - {y - 1 for y in ys}
        raise UnpairedError(min([*without_x, *without_y], default=xs[0]))
    return {point[0]: point for point in zip(*axes, strict=True)}
