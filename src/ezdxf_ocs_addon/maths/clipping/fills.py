"""What a boundary leaves of filled regions.

The new outline is the region's own where that is shown, and the boundary where that runs over
the region. Both are cut where they meet, and the pieces are chained into rings.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, distinct_rows
from ..curves.paths import Paths, concatenated
from ..curves.pieces import Pieces, boxes_of, paths_of, points_at, segments_of
from ..planar.regions import Regions, merged_boxes
from ..planes import NOISE_LIMIT
from .boundaries import PROBES, SHOWN, Boundaries, Meetings, split
from .chaining import chained
from .lines import Clipped

#: In units of a boundary's slack: how far beside it the region is looked for, and how far apart
#: two ends may be that meet.
_BESIDE, _APART = 2, 8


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
    starts = points_at(flat, pieces.nodes, pieces.starts)
    starts_run |= boundaries.touch(starts, which[regions[owners]])
    places = distinct_rows(np.column_stack([regions[owners], starts + 0.0]))[1]
    starts_run |= np.bincount(places)[places] > 1  # where loops touch each other
    own, seen = (
        paths_of(each, pieces).joined(np.cumsum(starts_run), np.inf) for each in (loops, flat)
    )

    back = planes_of(loops, regions, matrices).matrices[edge_regions]
    runs = concatenated([own, edges.transformed(back[:, :3], back[:, 3])])
    run_regions = np.append(regions[owners[starts_run]], edge_regions)
    rings, ring_regions, has_failed = chained(
        runs, concatenated([seen, edges]), run_regions, _APART * slack
    )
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
