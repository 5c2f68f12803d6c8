"""Works out, once for each sequence of group codes, which values make up which tag."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ezdxf.lldxf.types import POINT_CODES, SUBCLASS_MARKER

COMMENT = 999

#: The x code of each y and z code. Group 38 is a z only straight after groups 18 and 28.
X_CODES = {code + step: code for code in POINT_CODES for step in (10, 20) if code + step != 38}
XDATA_CODES = range(1000, 1072)


class UnpairedError(Exception):
    """The coordinate at `index` cannot be matched with the rest of its point."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    #: For each tag after the keyword: its code, and the indices of its values.
    tags: tuple[tuple[int, tuple[int, ...]], ...]
    codes: frozenset[int]
    markers: int
    reordered: bool
    #: The y and z codes that belong to no point.
    strays: frozenset[int]
    #: Whether a point of group 10 has a z.
    has_z: bool


def pattern_of(codes: Sequence[int], *, gather_strays: bool) -> Pattern:
    """With `gather_strays`, a z that stands apart from its x and y is joined to them too."""
    indices = [index for index, code in enumerate(codes) if index and code != COMMENT]
    points = _adjacent_points(codes, indices)
    taken = {index for point in points.values() for index in point}
    broken = {codes[x] for x, point in points.items() if len(point) == 1}
    if gather_strays:
        # Not in extended data, where AutoCAD itself repeats a y and z, nor any that is to spare.
        loose = {codes[index] for index in indices if index not in taken}
        for code in loose.intersection(X_CODES).difference(XDATA_CODES):
            if codes.count(code) == codes.count(X_CODES[code]):
                broken.add(X_CODES[code])
    if broken:
        positions = defaultdict(list)
        for index in indices:
            positions[codes[index]].append(index)
        for code in broken:
            points.update(_scattered_points(code, positions, taken))
        taken = {index for point in points.values() for index in point}
    tags = tuple(
        (codes[index], points.get(index, (index,)))
        for index in indices
        if index in points or index not in taken
    )
    present = frozenset(code for code, _ in tags)
    return Pattern(
        tags=tags,
        codes=present,
        markers=codes.count(SUBCLASS_MARKER),
        reordered=bool(broken),
        strays=present.intersection(X_CODES).difference(XDATA_CODES),
        has_z=30 in codes,
    )


def _adjacent_points(codes: Sequence[int], indices: list[int]) -> dict[int, tuple[int, ...]]:
    points = {}
    for rank, x in enumerate(indices):
        if (code := codes[x]) in POINT_CODES:
            following = [codes[index] for index in indices[rank + 1 : rank + 3]]
            size = 1 if following[:1] != [code + 10] else 3 if following[1:] == [code + 20] else 2
            points[x] = tuple(indices[rank : rank + size])
    return points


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
