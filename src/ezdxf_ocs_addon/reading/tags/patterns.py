"""Works out, once for each sequence of group codes, which values make up which tag."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ezdxf.lldxf.types import POINT_CODES, SUBCLASS_MARKER, TYPE_TABLE

from ...dxf.codes import COMMENT, X_CODES

#: A record of so many groups seldom has the same ones as another, so it is not remembered.
LONG_RECORD = 200

_STRAY_CODES = frozenset(code for code in X_CODES if code < 1000)  # outside extended data


class UnpairedError(Exception):
    """The coordinate at `index` cannot be matched with the rest of its point."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    #: The indices of the values in the order of their tags; None if that is the file's order.
    order: Sequence[int] | None
    #: For each tag: its code, and where its value or its coordinates are in that order.
    tag_codes: Sequence[int]
    places: Sequence[int | slice]
    codes: frozenset[int]
    markers: int
    reordered: bool
    #: The y and z codes that belong to no point.
    strays: frozenset[int]
    #: Whether a point of group 10 has a z.
    has_z: bool
    #: For each value, in the file's order.
    is_number: bytes


def indices_of(code: int, codes: list[int]) -> list[int]:
    found, index = [], -1
    for _ in range(codes.count(code)):
        found.append(index := codes.index(code, index + 1))
    return found


def pattern_of(codes: Sequence[int], *, gather_strays: bool) -> Pattern:
    """With `gather_strays`, a z that stands apart from its x and y is joined to them too."""
    find = _remembered_pattern if len(codes) < LONG_RECORD else _pattern
    return find(tuple(codes), gather_strays)


def _pattern(codes: tuple[int, ...], gather_strays: bool) -> Pattern:
    order = [i for i, code in enumerate(codes) if code != COMMENT] if COMMENT in codes else None
    tag_codes, places, broken = _tags(codes if order is None else [codes[i] for i in order])
    if gather_strays:
        # Not in extended data, where AutoCAD itself repeats a y and z, nor any that is to spare.
        for code in _STRAY_CODES.intersection(tag_codes):
            x_code = X_CODES[code]
            if codes.count(code) == codes.count(x_code) == codes.count(x_code + 10):
                broken.add(x_code)
    if broken:
        order = _gathered(codes, order or range(len(codes)), places, broken)
        tag_codes, places, _ = _tags([codes[index] for index in order])
    present = frozenset(tag_codes)
    return Pattern(
        order=order,
        tag_codes=tag_codes,
        places=places,
        codes=present,
        markers=codes.count(SUBCLASS_MARKER),
        reordered=bool(broken),
        strays=present & _STRAY_CODES,
        has_z=30 in codes,
        is_number=bytes(map(TYPE_TABLE.__contains__, codes)),
    )


_remembered_pattern = lru_cache(maxsize=1024)(_pattern)


def _tags(codes: Sequence[int]) -> tuple[list[int], list[int | slice], set[int]]:
    """Join adjacent coordinates. Also return the codes of each x that no y follows."""
    tag_codes, lone, index = [], set(), 0
    places: list[int | slice] = []
    padded, count = [*codes, 0, 0], len(codes)
    while index < count:
        code, size = padded[index], 1
        if code in POINT_CODES:
            if padded[index + 1] == code + 10:
                size = 3 if padded[index + 2] == code + 20 else 2
            else:
                lone.add(code)
        tag_codes.append(code)
        places.append(index if size == 1 else slice(index, index + size))
        index += size
    return tag_codes, places, lone


def _gathered(
    codes: Sequence[int], indices: Sequence[int], places: list[int | slice], broken: set[int]
) -> list[int]:
    """Return `indices` so ordered that the coordinates of the `broken` points are adjacent."""
    adjacent = (tuple(indices[place]) for place in places if isinstance(place, slice))
    points = {point[0]: point for point in adjacent}
    taken = {index for point in points.values() for index in point}
    positions = defaultdict(list)
    for index in indices:
        positions[codes[index]].append(index)
    for code in broken:
        points.update(_scattered_points(code, positions, taken))
    taken = {index for point in points.values() for index in point}
    heads = (index for index in indices if index in points or index not in taken)
    return [each for index in heads for each in points.get(index, (index,))]


def _scattered_points(
    code: int, positions: dict[int, list[int]], taken: set[int]
) -> dict[int, tuple[int, ...]]:
    """Pair the n-th x with the n-th y and z. Unequal numbers of them would need a guess."""
    xs, ys = positions[code], positions[code + 10]
    zs = [z for z in positions[code + 20] if code + 20 in X_CODES or z in taken]
    for others in (ys, zs) if zs else (ys,):
        if len(others) != len(xs):
            loose = [index for index in ys + zs if index not in taken]
            lone = set(xs) - {y - 1 for y in ys}
            raise UnpairedError(min([*loose, *lone], default=xs[0]))
    return {point[0]: point for point in zip(*((xs, ys, zs) if zs else (xs, ys)), strict=True)}
