"""Sorts the closed loops of one plane into polygons with holes."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Integers, owners_of, ranges
from ..curves.measures import area_vectors
from ..curves.paths import Paths
from .segments import ComplexPoints

#: Loops may touch, so up to this many points of each vote on whether it is inside another.
_PROBES = 15
#: A point within this share of an edge's length lies on it.
_TOUCHING = 1e-9
#: With more rings than this in a ring's reach, a closer look pays.
_CROWD = 200
#: Pairs of an edge and a point at a time, which bounds the memory.
_CHUNK = 1 << 18


def shells_and_holes(rings: Paths, max_depth: int | None = None) -> list[list[int]]:
    """Return each shell, then its holes, by index. A ring in an odd number of others is a hole.

    The rings are closed paths of lines.
    """
    if len(rings) < 2:
        return [[index] for index in range(len(rings))]
    areas = area_vectors(rings)
    axes = np.argsort(np.abs(areas).sum(axis=0))[:2]  # seen along the axis nearest their normal
    largest_first = np.argsort(-np.linalg.norm(areas, axis=1), kind="stable")
    parents = _parents(rings.points[:, axes], rings.offsets, largest_first[::-1]).tolist()
    depths = {-1: -1}
    polygons: dict[int, list[int]] = {}
    for index in largest_first.tolist():
        depth = depths[index] = depths[parents[index]] + 1
        if max_depth is None or depth <= max_depth:
            polygons.setdefault(parents[index] if depth % 2 else index, []).append(index)
    return [polygons[index] for index in sorted(polygons)]


def _parents(points: Floats, offsets: Integers, smallest_first: Integers) -> Integers:
    """Return the smallest ring around each, or -1. Each ring in turn adopts the orphans in it."""
    turned = _along_grain(points, offsets)
    low, high = (pick.reduceat(turned, offsets[:-1]) for pick in (np.minimum, np.maximum))
    middles = (low + high) / 2
    places, centres = (each @ np.array([1, 1j]) for each in (turned, middles))
    # Sorted along x, or else y, the middles within a ring's reach are one slice.
    orders = np.argsort(middles, axis=0).T
    rising = np.sort(middles, axis=0).T
    firsts = np.column_stack([rising[i].searchsorted(low[:, i], "left") for i in (0, 1)])
    lasts = np.column_stack([rising[i].searchsorted(high[:, i], "right") for i in (0, 1)])
    shorter = np.argmin(lasts - firsts, axis=1).tolist()
    parents, is_orphan = np.full(len(low), -1), np.zeros(len(low), bool)
    for ring in smallest_first.tolist():
        axis, other = shorter[ring], 1 - shorter[ring]
        near = orders[axis, firsts[ring, axis] : lasts[ring, axis]]
        near = near[is_orphan[near]]
        if len(near) > _CROWD:
            near = near[_are_abreast(places[offsets[ring] : offsets[ring + 1]], centres[near])]
        across = middles[near, other]
        near = near[(low[ring, other] <= across) & (across <= high[ring, other])]
        if len(near):
            inside = near[
                _are_held(points[offsets[ring] : offsets[ring + 1]], points, offsets, near)
            ]
            parents[inside], is_orphan[inside] = ring, False
        is_orphan[ring] = True
    return parents


def _are_abreast(ring: ComplexPoints, points: ComplexPoints) -> Flags:
    """Tell which points lie in the strip that holds a ring. Slots in a fan share no grain."""
    turn = np.exp(-0.5j * np.angle(np.square(np.diff(ring)).sum()))
    own, across = ((ring - ring[0]) * turn).imag, ((points - ring[0]) * turn).imag
    return np.asarray((own.min() <= across) & (across <= own.max()))


def _along_grain(points: Floats, offsets: Integers) -> Floats:
    """Turn the points so that long rings lie along x. Slanting slots would have huge boxes."""
    places = (points - points[0]) @ np.array([1, 1j])
    # Squaring doubles an edge's angle, so opposite edges agree and a round ring's cancel.
    squares = np.diff(places, append=0) ** 2
    squares[offsets[1:] - 1] = 0
    sizes = np.add.reduceat(np.abs(squares), offsets[:-1])
    grain = np.mean(np.add.reduceat(squares, offsets[:-1]) / np.where(sizes, sizes, 1))
    if abs(grain) < 0.25:
        return points
    places *= np.exp(-0.5j * np.angle(grain))
    return np.column_stack([places.real, places.imag])


def _are_held(outer: Floats, points: Floats, offsets: Integers, rings: Integers) -> Flags:
    """The points that vote are middles of edges, since corners are often shared."""
    edge_counts = offsets[rings + 1] - offsets[rings] - 1
    counts = np.minimum(edge_counts, _PROBES)
    owners = owners_of(counts)
    edges = offsets[rings][owners] + ranges(0, counts) * edge_counts[owners] // counts[owners]
    sides = _sides(outer, (points[edges] + points[edges + 1]) / 2)
    return np.asarray(np.bincount(owners, sides, len(rings)) >= 0)


def _sides(ring: Floats, probes: Floats) -> Floats:
    """Return 1 for a point inside, -1 for one outside and 0 for one on the ring.

    A ray from each point crosses only the edges level with it. The rays run along the axis
    that gives fewer such pairs.
    """
    slack = _TOUCHING * np.abs(np.diff(ring, axis=0)).sum(axis=1)
    choices = []
    for axis in (0, 1):
        order, ends = np.argsort(probes[:, axis]), (ring[:-1, axis], ring[1:, axis])
        firsts = np.searchsorted(probes[order, axis], np.minimum(*ends) - slack, "left")
        counts = np.searchsorted(probes[order, axis], np.maximum(*ends) + slack, "right") - firsts
        choices.append((counts.sum(), axis, order, firsts, counts))
    _, axis, order, firsts, counts = min(choices)
    crossings, touches = np.zeros(len(probes), np.intp), np.zeros(len(probes), bool)
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _CHUNK)) + 1
    for chunk in np.split(np.arange(len(counts)), cuts):
        edges, rows = np.repeat(chunk, counts[chunk]), order[ranges(firsts[chunk], counts[chunk])]
        start, end = ring[edges] - probes[rows], ring[edges + 1] - probes[rows]
        turn = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
        is_beyond = end[:, axis] > 0
        crosses = ((start[:, axis] > 0) != is_beyond) & ((turn > 0) == is_beyond)
        crossings += np.bincount(rows[crosses], minlength=len(probes))
        is_in_line = np.abs(turn) <= _TOUCHING * np.square(end - start).sum(axis=1)
        touches[rows[is_in_line & ((start * end).sum(axis=1) <= 0)]] = True
    return np.where(touches, 0.0, crossings % 2 * 2.0 - 1)
