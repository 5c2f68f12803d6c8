"""Chains the pieces of a region's outline into rings that may touch, but never cross.

Piece i has the ends 2i and 2i + 1. Ends that lie together form a corner.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import Flags, Floats, Integers, offsets_of, owners_of
from ..curves.measures import area_vectors
from ..curves.paths import Paths
from ..curves.pieces import points_at, segments_of
from ..planar.regions import Regions
from .boundaries import PROBES

#: A ring with less than this share of its squared size has no area.
_NO_AREA = 1e-13
#: The direction in which a piece leaves a corner is judged over this share of its segment.
_LEAD = 1e-3


def chained(
    pieces: Paths, seen: Paths, regions: Integers, reach: Floats
) -> tuple[Paths, Integers, Flags]:
    """Return the rings, the region of each, and for each region whether it has loose ends.

    `seen` are the same pieces in the xy plane, where a region's ends meet within its `reach`.
    """
    ends, end_regions = np.stack([seen.starts, seen.ends], axis=1).reshape(-1, 3), regions.repeat(2)
    corners = _corners(ends[:, :2], end_regions, reach)
    has_failed = np.zeros(len(reach), bool)
    has_failed[end_regions[np.bincount(corners)[corners] % 2 == 1]] = True
    sound = np.flatnonzero(~has_failed[end_regions])
    if not len(sound):
        return pieces.take(sound), sound, has_failed
    cycles = list(_cycles(_partners(seen, regions, ends, corners, sound), corners.tolist()))
    piece, is_backward = np.divmod(np.concatenate(cycles), 2)
    ring_of = owners_of(np.array(list(map(len, cycles))))

    def as_rings(paths: Paths) -> Paths:
        chains = _snapped(paths, corners).take(piece).reversed(is_backward == 1)
        return chains.joined(ring_of, np.inf).closed_up(np.ones(len(cycles), bool), np.inf)

    rings, ring_regions = as_rings(pieces), regions[piece[np.diff(ring_of, prepend=-1) > 0]]
    has_area = np.linalg.norm(area_vectors(rings), axis=1) > _NO_AREA * rings.sizes() ** 2
    if len(doubtful := np.flatnonzero(~has_area)):  # the halves of a bow tie cancel out
        has_area[doubtful] = _enclose(as_rings(seen).take(doubtful), reach[ring_regions[doubtful]])
    return rings.take(np.flatnonzero(has_area)), ring_regions[has_area], has_failed


def _enclose(rings: Paths, reach: Floats) -> Flags:
    """Tell which rings hold a point beside them. The others only run there and back."""
    nodes = segments_of(rings).repeat(2)
    owners, probes = rings.path_of(nodes), points_at(rings, nodes, np.full(len(nodes), PROBES[0]))
    probes[:, :2] += np.resize([1, -1], len(nodes))[:, None] * reach[owners, None] * PROBES
    is_held = Regions(rings, np.arange(len(rings))).contain(probes, owners)
    return np.asarray(np.bincount(owners[is_held], minlength=len(rings)) > 0)


def _corners(points: Floats, regions: Integers, reach: Floats) -> Integers:
    """Number the points. Those of a region that are about within `reach` share their number."""
    cells = np.floor(points / reach[regions, None]).tolist()
    known: dict[tuple[int, float, float], int] = {}
    numbers = []
    for region, (x, y) in zip(regions.tolist(), cells, strict=True):
        around = ((region, x + i, y + j) for i, j in product((0, -1, 1), repeat=2))
        number = next((known[cell] for cell in around if cell in known), len(known))
        numbers.append(known.setdefault((region, x, y), number))
    return np.array(numbers, np.intp)


def _snapped(pieces: Paths, corners: Integers) -> Paths:
    """Give all ends of a corner the same point. GIS programs refuse rings that overlap by a bit."""
    nodes = np.column_stack([pieces.offsets[:-1], pieces.offsets[1:] - 1]).ravel()
    _, firsts, which = np.unique(corners, return_index=True, return_inverse=True)
    points = pieces.points.copy()
    points[nodes] = points[nodes[firsts[which]]]
    return replace(pieces, points=points)


def _partners(
    seen: Paths, regions: Integers, ends: Floats, corners: Integers, chosen: Integers
) -> dict[int, int]:
    """Pair the chosen ends at each corner, so that each pair has a filled wedge between it."""
    nodes = np.column_stack([seen.offsets[:-1], seen.offsets[1:] - 2]).ravel()
    leads = points_at(seen, nodes, np.tile([_LEAD, 1 - _LEAD], len(seen))) - ends
    angles = np.arctan2(leads[:, 1], leads[:, 0])
    order = chosen[np.lexsort([angles[chosen], corners[chosen]])]
    bounds = offsets_of(np.bincount(corners[chosen]))
    crowded = [slice(*bounds[each : each + 2]) for each in np.flatnonzero(np.diff(bounds) > 2)]

    # Round a corner, filled and empty wedges take turns. One look into the widest settles them.
    probes = np.zeros((len(crowded), 3))
    for probe, corner in zip(probes, crowded, strict=True):
        around = order[corner]
        wedges = np.diff(angles[around], append=angles[around[0]] + 2 * np.pi)
        order[corner] = around = np.roll(around, -wedges.argmax())
        angle = angles[around[0]] + PROBES[0] * wedges.max()
        distance = np.linalg.norm(leads[around], axis=1).min()
        probe[:2] = ends[around[0], :2] + distance * np.array([np.cos(angle), np.sin(angle)])
    if crowded:
        by_region = np.argsort(regions, kind="stable")
        areas = Regions(seen.take(by_region), regions[by_region])
        is_filled = areas.contain(probes, regions[order[[each.start for each in crowded]] // 2])
        for corner, filled in zip(crowded, is_filled.tolist(), strict=True):
            order[corner] = np.roll(order[corner], 0 if filled else 1)
    return dict(zip(order.tolist(), order.reshape(-1, 2)[:, ::-1].ravel().tolist(), strict=True))


def _cycles(partners: dict[int, int], corners: list[int]) -> Iterator[list[int]]:
    """Yield rings that pass no corner twice, each as the ends by which it enters its pieces."""
    for end in sorted(partners):
        trail: list[int] = []
        passed: dict[int, int] = {}
        while end in partners:
            passed[corners[end]] = len(trail)
            trail.append(end)
            del partners[end]
            end = partners.pop(end ^ 1)
            if corners[end] in passed:
                yield (ring := trail[passed[corners[end]] :])
                del trail[-len(ring) :]
                for each in ring:
                    del passed[corners[each]]
