"""Closes the open strands of a region's outline into rings that may touch, but never cross.

A strand is an open path. As in `planar.chains`, strand n has the ends 2n and 2n + 1.

1. Ends that lie together form a corner. A region fails if a corner has an odd number of ends.
2. The ends at each corner are paired. Where there are more than two, each is paired with its
   neighbour across a filled wedge.
3. The pairs are followed into closed chains. A chain that passes a corner twice is split there.
4. Rings that enclose nothing are dropped.

Take two filled squares that touch at one point. Four ends meet there, and step 2 pairs those of
each square, so the result is two squares and not a figure of eight.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Flags, Floats, Integers, offsets_of, owners_of
from ..curves.measures import area_vectors
from ..curves.paths import Paths
from ..curves.pieces import points_at, segments_of
from ..planar.chains import Chains, follow_chains
from ..planar.nearby import BoxTree, all_pairs
from ..planar.regions import Regions, boxes_at
from .boundaries import PROBE_FRACTIONS

#: A ring whose area is less than this fraction of its squared size may have none.
#: Its size is how far it gets from its start.
_NEGLIGIBLE_AREA = 1e-13
#: The direction in which a strand leaves a corner is judged over this range of the parameter.
_LEAD_RANGE = 1e-3
#: A direction along which no segment is likely to run.
_ODD_DIRECTION = PROBE_FRACTIONS
_UNPAIRED = -1


def close_rings(
    strands: Paths, flat: Paths, regions: Integers, reach: Floats
) -> tuple[Paths, Integers, Flags]:
    """Return the rings, the region of each, and for each region whether it has loose ends.

    A region with loose ends gets no rings.

    Args:
        strands: What the rings are made of.
        flat: The same strands, node for node, in the xy plane of the clip boundary. How they
            meet is decided there.
        regions: The region of each strand.
        reach: For each region, the distance in that plane within which its ends meet.
            Ends up to twice as far apart may meet too.
    """
    end_regions = regions.repeat(2)
    corners = _corners(flat.points[_end_nodes(flat)], end_regions, reach)
    is_at_odd_corner = np.bincount(corners)[corners] % 2 == 1
    has_failed = np.zeros(len(reach), bool)
    has_failed[end_regions[is_at_odd_corner]] = True
    sound_ends = np.flatnonzero(~has_failed[end_regions])
    if not len(sound_ends):
        return strands.take(sound_ends), sound_ends, has_failed

    partners = _partners(flat, regions, corners, sound_ends)
    cycles = _simple_cycles(follow_chains(partners), corners)
    rings = _as_rings(strands, cycles, corners)
    ring_regions = end_regions[cycles.entries[cycles.offsets[:-1]]]

    areas = np.linalg.norm(area_vectors(rings), axis=1)
    has_area = areas > _NEGLIGIBLE_AREA * rings.sizes() ** 2
    doubtful = np.flatnonzero(~has_area)
    if len(doubtful):  # the halves of a bow tie cancel out, though it encloses something
        flat_rings = _as_rings(flat, cycles, corners).take(doubtful)
        has_area[doubtful] = _enclose_anything(flat_rings, reach[ring_regions[doubtful]])
    return rings.take(np.flatnonzero(has_area)), ring_regions[has_area], has_failed


def _end_nodes(strands: Paths) -> Integers:
    """Return the node at each end."""
    return np.column_stack([strands.offsets[:-1], strands.offsets[1:] - 1]).ravel()


def _corners(points: Floats, regions: Integers, reach: Floats) -> Integers:
    """Return the corner of each end, which is known by the first end that lies there.

    The ends of a region are rounded to a grid as wide as its `reach`. Cells that are adjacent,
    or are linked by adjacent cells, make one corner.
    """
    keys = np.column_stack([regions, np.floor(points[:, :2] / reach[regions, None])])
    cells, first_ends, cell_of_end = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    boxes = boxes_at(cells[:, 1:])
    cell_regions = regions[first_ends]
    tree = BoxTree.of_boxes(boxes, cell_regions)
    cell, adjacent = all_pairs(tree.overlapping(np.add(boxes, (-1, -1, 1, 1)), cell_regions))

    corners = first_ends[cell_of_end.ravel()]
    while ((own := corners[first_ends[cell]]) != (other := corners[first_ends[adjacent]])).any():
        np.minimum.at(corners, own, other)  # each corner joins the earliest beside it
        while (corners[corners] != corners).any():  # which may itself have joined another
            corners = corners[corners]
    return corners


def _partners(flat: Paths, regions: Integers, corners: Integers, chosen: Integers) -> Integers:
    """Return the partner of each end: the next at its corner, across a filled wedge.

    Only the `chosen` ends are paired. Each corner has an even number of them.
    """
    ends = flat.points[_end_nodes(flat)]
    end_segments = np.column_stack([flat.offsets[:-1], flat.offsets[1:] - 2]).ravel()
    lead_t = np.tile([_LEAD_RANGE, 1 - _LEAD_RANGE], len(flat))
    leads = points_at(flat, end_segments, lead_t) - ends
    angles = np.arctan2(leads[:, 1], leads[:, 0])
    # The ends, corner by corner and anticlockwise. The first two will be a pair, and so on.
    order = chosen[np.lexsort([angles[chosen], corners[chosen]])]

    # Round a corner, filled and empty wedges take turns. One look into the widest settles them.
    offsets = offsets_of(np.bincount(corners[chosen]))
    crowded = np.flatnonzero(np.diff(offsets) > 2)
    if len(crowded):
        fans = [order[offsets[corner] : offsets[corner + 1]] for corner in crowded]
        probes = np.zeros((len(fans), 3))
        for probe, fan in zip(probes, fans, strict=True):
            fan[:], into_wedge = _from_widest_wedge(fan, angles, leads)
            probe[:2] = ends[fan[0], :2] + into_wedge
        by_region = np.argsort(regions, kind="stable")
        areas = Regions(flat.take(by_region), regions[by_region])  # together, the strands close
        strands = crowded // 2  # a corner has the number of an end
        is_filled = areas.contain(probes, regions[strands])
        for fan, starts_filled in zip(fans, is_filled.tolist(), strict=True):
            if not starts_filled:
                fan[:] = np.roll(fan, 1)  # each fan is a view of `order`

    partners = np.full(len(ends), _UNPAIRED)
    partners[order[0::2]] = order[1::2]
    partners[order[1::2]] = order[0::2]
    return partners


def _from_widest_wedge(fan: Integers, angles: Floats, leads: Floats) -> tuple[Integers, Floats]:
    """Return a corner's ends with the widest wedge after the first, and a short step into it.

    `fan` has the ends anticlockwise. `angles` and `leads` tell how each strand leaves its end.
    """
    wedges = np.diff(angles[fan], append=angles[fan[0]] + 2 * np.pi)
    fan = np.roll(fan, -wedges.argmax())
    angle = angles[fan[0]] + PROBE_FRACTIONS[0] * wedges.max()
    distance = np.linalg.norm(leads[fan], axis=1).min()
    return fan, distance * np.array([np.cos(angle), np.sin(angle)])


def _simple_cycles(chains: Chains, corners: Integers) -> Chains:
    """Return the closed chains, split into cycles that pass no corner twice."""
    entries = chains.entries.tolist()
    corner_of = corners.tolist()
    cycles: list[list[int]] = []
    for (first, stop), is_closed in zip(
        pairwise(chains.offsets.tolist()), chains.closed.tolist(), strict=True
    ):
        if is_closed:
            cycles += _split_at_repeated_corners(entries[first:stop], corner_of)
    counts = np.array([len(cycle) for cycle in cycles])
    return Chains(np.concatenate(cycles), offsets_of(counts), np.ones(len(cycles), bool))


def _split_at_repeated_corners(entries: list[int], corner_of: list[int]) -> Iterator[list[int]]:
    """Yield a cycle each time that a closed chain comes back to a corner on its trail."""
    trail: list[int] = []
    place_on_trail: dict[int, int] = {}
    for entry in entries:
        place_on_trail[corner_of[entry]] = len(trail)
        trail.append(entry)
        reached = corner_of[entry ^ 1]
        if reached in place_on_trail:
            cycle = trail[place_on_trail[reached] :]
            del trail[-len(cycle) :]
            for passed in cycle:
                del place_on_trail[corner_of[passed]]
            yield cycle


def _as_rings(strands: Paths, cycles: Chains, corners: Integers) -> Paths:
    """Return a closed path for each cycle.

    All ends of a corner get the very same point: GIS programs refuse rings that overlap by a bit.
    """
    end_nodes = _end_nodes(strands)
    points = strands.points.copy()
    points[end_nodes] = points[end_nodes[corners]]
    snapped = replace(strands, points=points)
    in_order = snapped.take(cycles.entries // 2).reversed(cycles.entries % 2 == 1)
    ring_of_strand = owners_of(np.diff(cycles.offsets))
    return in_order.joined(ring_of_strand, slack=np.inf).closed_up(cycles.closed, slack=np.inf)


def _enclose_anything(rings: Paths, reach: Floats) -> Flags:
    """Return whether each ring holds a point beside it. The others only run there and back."""
    segments = segments_of(rings).repeat(2)
    owners = rings.path_of(segments)
    probes = points_at(rings, segments, np.full(len(segments), PROBE_FRACTIONS[0]))
    signs = np.resize([1, -1], len(segments))  # a probe on either side of each segment
    probes[:, :2] += signs[:, None] * reach[owners, None] * _ODD_DIRECTION
    is_held = Regions(rings, np.arange(len(rings))).contain(probes, owners)
    return np.asarray(np.bincount(owners[is_held], minlength=len(rings)) > 0)
