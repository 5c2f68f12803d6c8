"""What a boundary leaves of filled regions.

The new outline is the region's own where that is shown, and the boundary where that runs over
the region. Both are cut where they meet, and the pieces are chained into rings.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ..axes import Floats, Integers
from ..measures import area_vectors
from ..paths import Paths, concatenated
from ..planes import NOISE_LIMIT
from ..ragged import Flags, owners_of
from .boundaries import PROBES, SHOWN, Boundaries, Meetings, split
from .lines import Clipped
from .regions import Regions, merged_boxes
from .segments import Pieces, boxes_of, paths_of, points_at, segments_of

#: In units of a boundary's slack: how far beside it the region is looked for, and how far apart
#: two ends may be that meet.
_BESIDE, _APART = 2, 8
#: A ring with less than this share of its squared size has no area.
_NO_AREA = 1e-13


class Planes(NamedTuple):
    """For each region, the way back from its boundary's plane into its own."""

    #: `(n, 4, 3)`. It stands only where `exist`: the region is flat, and not seen edge on.
    matrices: Floats
    exist: Flags


def planes_of(loops: Paths, regions: Integers, matrices: Floats) -> Planes:
    """`regions` numbers the loops' regions from 0, in order; each has a matrix."""
    probes = loops.sampled(loops.even_steps(4))
    owners = np.repeat(regions, probes.counts)
    firsts = np.searchsorted(owners, np.arange(len(matrices)))
    origins = probes.points[firsts]
    away = probes.points - origins[owners]
    normals = np.linalg.eigh(np.add.reduceat(away[:, :, None] * away[:, None], firsts))[1][:, :, 0]
    heights = np.maximum.reduceat(np.abs((away * normals[owners]).sum(axis=1)), firsts)
    sizes = np.maximum.reduceat(np.abs(away).max(axis=1), firsts)
    is_flat = heights <= NOISE_LIMIT * sizes + 1e-14 * np.abs(origins).max(axis=1)

    there = np.concatenate([matrices[:, :3, :2], normals[:, :, None]], axis=2)
    is_seen = np.abs(np.linalg.det(there)) > NOISE_LIMIT * np.linalg.norm(there, axis=1).prod(
        axis=1
    )
    back = np.linalg.inv(np.where(is_seen[:, None, None], there, np.eye(3)))
    back[:, 2] = 0
    seen_origins = np.einsum("ni,nij->nj", origins, matrices[:, :3]) + matrices[:, 3]
    shifts = origins - np.einsum("ni,nij->nj", seen_origins, back)
    return Planes(np.concatenate([back, shifts[:, None]], axis=1), is_flat & is_seen)


def clip_fills(
    loops: Paths, regions: Integers, matrices: Floats, which: Integers, boundaries: Boundaries
) -> tuple[Clipped, Flags, Flags]:
    """Return the new rings, and for each region whether it has changed and whether it failed.

    Each region has a plane, a `(4, 3)` matrix into that of its boundary, and that boundary's
    number. There are no rings for one that stays as it is, or whose pieces do not close.
    """
    flat = loops.transformed(matrices[regions, :3], matrices[regions, 3])
    meetings = boundaries.meetings(flat, which[regions])
    segments, slack = segments_of(flat), boundaries.slack[which]
    pieces = split(flat, segments, meetings.nodes, meetings.shares, slack[regions])
    owners = flat.path_of(pieces.nodes)
    is_shown = boundaries.sides_of_pieces(flat, pieces, which[regions]) == SHOWN
    edges, edge_regions = _edges_over(flat, regions, meetings, which, boundaries)

    has_changed = np.zeros(len(which), bool)
    has_changed[regions[owners[~is_shown]]] = has_changed[edge_regions] = True
    kept = np.flatnonzero(is_shown & has_changed[regions[owners]])
    pieces, owners = pieces.take(kept), owners[kept]
    starts_run = (np.diff(kept, prepend=-2) > 1) | (np.diff(owners, prepend=-1) != 0)
    starts_run |= boundaries.touch(
        points_at(flat, pieces.nodes, pieces.starts), which[regions[owners]]
    )
    own, seen = (
        paths_of(each, pieces).joined(np.cumsum(starts_run), np.inf) for each in (loops, flat)
    )

    back = planes_of(loops, regions, matrices).matrices[edge_regions]
    runs = concatenated([own, edges.transformed(back[:, :3], back[:, 3])])
    run_regions = np.append(regions[owners[starts_run]], edge_regions)
    seen = concatenated([seen, edges])
    ends = np.stack([seen.starts, seen.ends], axis=1)[:, :, :2]
    rings, ring_regions, has_failed = _chained(runs, ends, run_regions, _APART * slack)
    clipped = Clipped(rings, np.searchsorted(regions, ring_regions), np.ones(len(rings), bool))
    return clipped, has_changed & ~has_failed, has_failed


def _edges_over(
    flat: Paths, regions: Integers, meetings: Meetings, which: Integers, boundaries: Boundaries
) -> tuple[Paths, Integers]:
    """Return the pieces of the boundaries that have a region on their shown side, and which."""
    firsts = np.searchsorted(np.repeat(regions, flat.counts - 1), np.arange(len(which)))
    boxes = merged_boxes(boxes_of(flat, segments_of(flat)), firsts)
    # Each region has its own copy of the edges near it, to cut where it meets them.
    owners, edges = boundaries.edges_near(boxes, which)
    stride = len(boundaries.rings.points)
    copies = paths_of(boundaries.rings, _whole(edges))
    met = regions[flat.path_of(meetings.nodes)] * stride + meetings.edges
    nodes = 2 * np.searchsorted(owners * stride + edges, met)
    slack = boundaries.slack[which[owners]]
    pieces = split(copies, segments_of(copies), nodes, meetings.edge_shares, slack)

    rows = pieces.nodes // 2
    shares = pieces.starts + PROBES[0] * (pieces.stops - pieces.starts)
    probes, along = points_at(copies, pieces.nodes, shares), boundaries.directions(edges[rows])[0]
    beside = along[:, [1, 0, 2]] * (-1, 1, 0) * (_BESIDE * slack[rows, None])
    left, right = (boundaries.show(probes + sign * beside, which[owners[rows]]) for sign in (1, -1))
    probes += np.where(left[:, None], beside, -beside)
    is_kept = (left != right) & Regions(flat, regions).contain(probes, owners[rows])
    return paths_of(copies, pieces.take(is_kept)), owners[rows[is_kept]]


def _whole(nodes: Integers) -> Pieces:
    return Pieces(nodes, np.zeros(len(nodes)), np.ones(len(nodes)))


def _chained(
    runs: Paths, ends: Floats, regions: Integers, reach: Floats
) -> tuple[Paths, Integers, Flags]:
    """Return the rings that the runs form, the region of each, and the regions with loose ends."""
    corners = _corners(ends.reshape(-1, 2), np.repeat(regions, 2), reach)
    has_failed = np.zeros(len(reach), bool)
    has_failed[np.repeat(regions, 2)[np.bincount(corners)[corners] % 2 == 1]] = True
    cycles = list(_cycles(corners.tolist(), np.flatnonzero(~has_failed[regions]).tolist()))
    run, is_backward = np.divmod(np.array([end for each in cycles for end in each], np.intp), 2)
    ring_of = owners_of(np.array(list(map(len, cycles)), np.intp))
    rings = runs.take(run).reversed(is_backward == 1).joined(ring_of, np.inf)
    rings = rings.closed_up(np.ones(len(rings), bool), np.inf)
    if not len(rings):
        return rings, run, has_failed
    areas = np.linalg.norm(area_vectors(rings), axis=1)
    kept = np.flatnonzero(areas > _NO_AREA * rings.sizes() ** 2)
    return rings.take(kept), regions[run[np.searchsorted(ring_of, kept)]], has_failed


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


def _cycles(corners: list[int], runs: list[int]) -> Iterator[list[int]]:
    """Yield rings that pass no corner twice, each as the ends by which it enters its runs.

    Run i has the ends 2i and 2i + 1, and each corner has an even number of ends.
    """
    unused: defaultdict[int, dict[int, None]] = defaultdict(dict)
    for run in runs:
        for end in (2 * run, 2 * run + 1):
            unused[corners[end]][end] = None
    for corner in list(unused):
        trail: list[int] = []
        passed: dict[int, int] = {}
        while unused[corner]:
            passed[corner] = len(trail)
            trail.append(end := next(iter(unused[corner])))
            del unused[corner][end], unused[corner := corners[end ^ 1]][end ^ 1]
            if corner in passed:
                yield (ring := trail[passed[corner] :])
                del trail[passed[corner] :]
                for each in ring:
                    del passed[corners[each]]
