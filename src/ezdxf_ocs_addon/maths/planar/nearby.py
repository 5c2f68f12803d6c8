"""Finds what lies near what in the xy plane, without trying every pair."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from .segments import ComplexPoints, Segments

_CROWD = 24
_BATCH = 1 << 15


def close_pairs(points: ComplexPoints, groups: Integers, reach: float) -> tuple[Integers, Integers]:
    """Return each pair of points of one group that are within `reach`, once.

    Where more than `_CROWD` points are that close, each is paired with only so many.
    """
    firsts, seconds = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    # Two points that are close share a strip, or else one of those that are shifted by a half.
    across = (points.real - points.real[:1]) / (2.5 * reach)
    plain = np.floor(across)
    for strips in (plain, np.floor(across + 0.5)):
        order = np.lexsort((points.imag, strips, groups))
        rows = np.arange(len(points))
        for ahead in range(1, _CROWD + 1):
            rows = rows[rows + ahead < len(points)]
            first, second = order[rows], order[rows + ahead]
            goes_on = (strips[first] == strips[second]) & (groups[first] == groups[second])
            goes_on &= points.imag[second] - points.imag[first] <= reach
            if not len(rows := rows[goes_on]):
                break
            is_pair = goes_on & (np.abs(points[first] - points[second]) <= reach)
            if strips is not plain:
                is_pair &= plain[first] != plain[second]
            firsts.append(first[is_pair])
            seconds.append(second[is_pair])
    return np.concatenate(firsts), np.concatenate(seconds)


def points_along(
    segments: Segments,
    points: ComplexPoints,
    reach: float,
    headings: ComplexPoints | None = None,
    leeway: Floats | float = 0.0,
) -> Iterator[tuple[Integers, Integers]]:
    """Yield, in batches, the numbers of each segment and point that may be within `reach`.

    If the points have `headings`, a pair also needs the segment to run that way somewhere, or
    the opposite way, within its `leeway` in radians. A pair can come twice.
    """
    if not len(points) or not len(segments):
        return
    # The square of a direction is the same for both ways along it.
    own_axes = segments.tangents**2 * np.exp(1j * segments.turns)
    own_spreads = np.abs(segments.turns) + 2 * leeway
    if headings is None:
        headings, own_spreads = np.zeros_like(points), own_spreads + 2
    middles, half_lengths = segments.at(0.5), segments.lengths / 2
    levels, order = _tree(points, headings**2, float(np.median(half_lengths)))
    everything = np.arange(len(segments))
    waiting = [(0, everything, np.zeros_like(everything))]
    while waiting:
        depth, rows, nodes = waiting.pop()
        if len(rows) > _BATCH:
            half = len(rows) // 2
            waiting += [(depth, rows[:half], nodes[:half]), (depth, rows[half:], nodes[half:])]
            continue
        level = levels[depth]
        centres, room = level.centres[nodes], level.radii[nodes] + reach
        is_near = _within(centres - middles[rows], room + half_lengths[rows])
        is_near &= _within(
            level.axes[nodes] - own_axes[rows], level.spreads[nodes] + own_spreads[rows]
        )
        near = np.flatnonzero(is_near)
        near = near[np.abs(segments.offsets(centres[near], rows[near])) <= room[near]]
        rows, nodes = rows[near], nodes[near]
        if depth + 1 == len(levels):
            yield rows, order[nodes]
        elif len(rows):
            waiting.append((depth + 1, rows.repeat(2), (2 * nodes[:, None] + (0, 1)).ravel()))


class _Level(NamedTuple):
    """For each node of a tree: a circle round its points, and one round their directions."""

    centres: ComplexPoints
    radii: Floats
    axes: ComplexPoints
    spreads: Floats


def _tree(
    points: ComplexPoints, axes: ComplexPoints, weight: float
) -> tuple[list[_Level], Integers]:
    """Build a k-d tree, in which node n has the children 2n and 2n + 1 on the next level.

    Return it with the point in each leaf. `weight` is the distance that a turn counts as.
    """
    keys = np.array([points.real, points.imag, axes.real, axes.imag])
    depth = (len(points) - 1).bit_length()
    order = np.arange(1 << depth, dtype=np.intp) * len(points) >> depth  # some repeat, to fill it
    weighted = keys * np.array([1, 1, weight, weight])[:, None]
    for level in range(depth - 1):
        rows = order.reshape(1 << level, -1)
        sample = weighted[:, rows[:, :: max(1, rows.shape[1] // 16)].T]
        widest = np.ptp(sample, axis=1).argmax(axis=0)
        halves = np.argpartition(keys[widest[:, None], rows], rows.shape[1] // 2, axis=1)
        order = np.take_along_axis(rows, halves, axis=1).ravel()
    low = high = keys[:, order]
    levels = []
    for _ in range(depth + 1):
        (x, y, u, v), (dx, dy, du, dv) = (low + high) / 2, (high - low) / 2
        levels.append(_Level(x + 1j * y, np.hypot(dx, dy), u + 1j * v, np.hypot(du, dv)))
        low, high = np.minimum(low[:, ::2], low[:, 1::2]), np.maximum(high[:, ::2], high[:, 1::2])
    return levels[::-1], order


def _within(vectors: ComplexPoints, lengths: Floats) -> Flags:
    return np.asarray(vectors.real**2 + vectors.imag**2 <= lengths**2)
