"""Regions of the xy plane, each bounded by closed paths and read even-odd. z is ignored."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, owners_of, ranges
from ..curves.paths import Paths
from ..curves.pieces import boxes_of, chords_of, segments_of

#: So many neighbouring boxes share a box on the next level of a search.
_FAN = 8
#: Queries at a time, which bounds the memory.
_CHUNK = 1 << 15


class Regions:
    def __init__(self, loops: Paths, region_of: Integers) -> None:
        """`region_of` has a number for each loop, in rising order."""
        self.loops, self._nodes = loops, segments_of(loops)
        regions = np.repeat(region_of, loops.counts - 1)
        self._levels = [_Level(boxes_of(loops, self._nodes), regions, None)]
        while np.bincount(self._levels[-1].regions).max(initial=0) > _FAN:
            self._levels.append(_coarser(self._levels[-1]))

    def segments_near(self, boxes: Floats, regions: Integers) -> tuple[Integers, Integers]:
        """Return pairs of a box's row, and a segment of its region that may reach into it."""
        found = [
            self._search(boxes, regions, np.arange(start, min(start + _CHUNK, len(boxes))))
            for start in range(0, len(boxes) or 1, _CHUNK)
        ]
        rows, segments = map(np.concatenate, zip(*found, strict=True))
        return rows, self._nodes[segments]

    def contain(self, points: Floats, regions: Integers) -> Flags:
        """Count the crossings of a ray along x. A chord stands in for a bend that is clear of
        the point, since both cross the ray equally often, give or take two."""
        rays = points[:, [0, 1, 0, 1]]
        rays[:, 2] = np.inf
        rows, nodes = self.segments_near(rays, regions)

        def may_enclose(pairs: Integers, hulls: Floats) -> Flags:
            away = hulls[:, :, :2] - points[rows[pairs], None, :2]
            return np.asarray(((away.min(axis=1) <= 0) & (away.max(axis=1) >= 0)).all(axis=1))

        chords = chords_of(self.loops, nodes, may_enclose)
        start, end = (chords.ends - points[rows[chords.rows], None]).swapaxes(0, 1)
        rises = end[:, 1] > 0
        crosses = ((start[:, 1] > 0) != rises) & ((cross(start, end - start) > 0) == rises)
        return np.asarray(np.bincount(rows[chords.rows[crosses]], minlength=len(points)) % 2 == 1)

    def _search(
        self, boxes: Floats, regions: Integers, rows: Integers
    ) -> tuple[Integers, Integers]:
        top = self._levels[-1].regions
        firsts, lasts = (np.searchsorted(top, regions[rows] + step) for step in (0, 1))
        for level in reversed(self._levels):
            rows, found = rows[owners_of(lasts - firsts)], ranges(firsts, lasts - firsts)
            ours, theirs = boxes[rows], level.boxes[found]
            meet = ((ours[:, :2] <= theirs[:, 2:]) & (theirs[:, :2] <= ours[:, 2:])).all(axis=1)
            rows, found = rows[meet], found[meet]
            if level.members is not None:
                firsts, lasts = level.members[found], level.members[found + 1]
        return rows, found


class _Level(NamedTuple):
    boxes: Floats
    regions: Integers
    #: Where each box's members start on the level below, and where the last one's end.
    members: Integers | None


def _coarser(level: _Level) -> _Level:
    boxes, regions, _ = level
    firsts = np.flatnonzero(ranges(0, np.bincount(regions)) % _FAN == 0)
    return _Level(merged_boxes(boxes, firsts), regions[firsts], np.append(firsts, len(boxes)))


def merged_boxes(boxes: Floats, firsts: Integers) -> Floats:
    low, high = np.minimum.reduceat(boxes[:, :2], firsts), np.maximum.reduceat(boxes[:, 2:], firsts)
    return np.hstack([low, high])


def cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1])
