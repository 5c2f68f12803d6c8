"""What a boundary leaves of filled regions.

The new outline has two kinds of piece: the region's own outline where that is shown, and the
boundary where that runs over the region. So a disc whose left half is hidden keeps its right half
circle, and gains a diameter from the boundary. Both outlines are split where they meet, the
pieces that belong are picked, and `closing` links them into rings.

All decisions are made in the boundary's plane, on paths called *flat* here. But the result keeps
the region's own coordinates: its pieces are cut from the given loops at the same parameters, and
only the boundary's pieces are mapped back into the region's plane.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, distinct_rows
from ..curves.paths import Paths, concatenated
from ..curves.pieces import Pieces, boxes_of, paths_of, points_at, segments_of
from ..planar.regions import ON_EDGE, Regions, edge_directions
from ..plane_fitting import fit_planes
from ..planes import NOISE_LIMIT
from .boundaries import PROBE_FRACTIONS, SHOWN, Boundaries, Meetings, points_within, split
from .closing import close_rings
from .lines import Clipped

#: How far beside a boundary the region is looked for, in units of the boundary's slack.
_PROBE_DISTANCE = 2
#: How far apart two ends may be that meet, in the same units.
_MEETING_DISTANCE = 8
#: A curved segment is sampled in so many steps to find its region's plane.
_PLANE_STEPS = 4


class Fills(NamedTuple):
    """Filled regions that are to be clipped, numbered from 0."""

    loops: Paths
    #: The region of each loop. The numbers do not fall.
    regions: Integers
    #: `(regions, 4, 3)`: the maps into the plane of each region's boundary, and back.
    matrices: Floats
    matrices_back: Floats
    #: The boundary of each region.
    which: Integers


def maps_back(loops: Paths, regions: Integers, matrices: Floats) -> tuple[Floats, Flags]:
    """Return for each region the map from its boundary's plane into its own, and if it has one.

    It has none if it is not flat, or is seen edge on. The arguments are as in `Fills`, and the
    maps are `(regions, 4, 3)`.
    """
    samples = loops.sampled(loops.even_steps(_PLANE_STEPS))
    planes = fit_planes(samples.points, np.bincount(regions.repeat(samples.counts)))

    # This maps a vector to its x and y in the boundary's plane, and its height above the region's.
    forward = np.concatenate([matrices[:, :3, :2], planes.normals[:, :, None]], axis=2)
    largest_determinants = np.linalg.norm(forward, axis=1).prod(axis=1)
    is_seen = np.abs(np.linalg.det(forward)) > NOISE_LIMIT * largest_determinants
    back = np.linalg.inv(np.where(is_seen[:, None, None], forward, np.eye(3)))
    back[:, 2] = 0  # whatever its z, a point lands at no height

    flat_origins = np.einsum("ni,nij->nj", planes.origins, matrices[:, :3]) + matrices[:, 3]
    shifts = planes.origins - np.einsum("ni,nij->nj", flat_origins, back)
    return np.concatenate([back, shifts[:, None]], axis=1), planes.is_flat & is_seen


def clip_fills(fills: Fills, boundaries: Boundaries) -> tuple[Clipped, Flags, Flags]:
    """Return the new rings, and for each region whether it has changed and whether it failed.

    A region fails if its pieces do not close. There are no rings for it, nor for one that stays
    as it is.
    """
    loops, regions, matrices, matrices_back, which = fills
    flat = loops.transformed(matrices[regions, :3], matrices[regions, 3])
    slack = boundaries.slack[which]
    meetings = boundaries.meetings(flat, which[regions])
    pieces = split(flat, segments_of(flat), meetings.segments, meetings.t, slack[regions])
    piece_regions = regions[flat.path_of(pieces.segments)]
    is_shown = boundaries.sides_of_pieces(flat, pieces, which[regions]) == SHOWN
    flat_edges, edge_regions = _edges_over(flat, fills, meetings, boundaries)

    has_changed = np.zeros(len(which), bool)
    has_changed[piece_regions[~is_shown]] = True
    has_changed[edge_regions] = True

    kept = np.flatnonzero(is_shown & has_changed[piece_regions])
    pieces = pieces.take(kept)
    follows_gap = np.diff(kept, prepend=-2) > 1
    starts_run = follows_gap | _start_at_junctions(flat, pieces, fills, boundaries)
    run_of_piece = np.cumsum(starts_run, dtype=np.intp)
    runs = paths_of(loops, pieces).joined(run_of_piece, np.inf)
    flat_runs = paths_of(flat, pieces).joined(run_of_piece, np.inf)
    run_regions = piece_regions[kept[starts_run]]

    back = matrices_back[edge_regions]
    edges = flat_edges.transformed(back[:, :3], back[:, 3])
    rings, ring_regions, has_failed = close_rings(
        strands=concatenated([runs, edges]),
        flat=concatenated([flat_runs, flat_edges]),
        regions=np.append(run_regions, edge_regions),
        reach=_MEETING_DISTANCE * slack,
    )
    first_loops = np.searchsorted(regions, ring_regions)
    clipped = Clipped(rings, first_loops, is_cut=np.ones(len(rings), bool))
    return clipped, has_changed & ~has_failed, has_failed


def _start_at_junctions(flat: Paths, pieces: Pieces, fills: Fills, boundaries: Boundaries) -> Flags:
    """Return whether each piece starts where the new outline may leave the old one.

    That is at the start of a loop, on the boundary, and where loops touch each other. Elsewhere
    a piece can be joined at once to the one before it.
    """
    owners = flat.path_of(pieces.segments)
    regions = fills.regions[owners]
    starts = points_at(flat, pieces.segments, pieces.t_start)
    starts_loop = np.diff(owners, prepend=-1) != 0
    is_on_boundary = boundaries.sides(starts, fills.which[regions]) == ON_EDGE
    _, places = distinct_rows(np.column_stack([regions, starts + 0.0]))  # makes -0.0 into 0.0
    is_shared = np.bincount(places)[places] > 1
    return np.asarray(starts_loop | is_on_boundary | is_shared)


def _edges_over(
    flat: Paths, fills: Fills, meetings: Meetings, boundaries: Boundaries
) -> tuple[Paths, Integers]:
    """Return the pieces of the boundaries that have a region on their shown side, and which."""
    # Each region gets its own copy of the edges near it, to be split where that region meets them.
    copy_regions, edges = boundaries.edges_near(_region_boxes(flat, fills), fills.which)
    whole_edges = Pieces(edges, np.zeros(len(edges)), np.ones(len(edges)))
    copies = paths_of(boundaries.rings, whole_edges)
    copy_boundaries = fills.which[copy_regions]
    slack = boundaries.slack[copy_boundaries]

    # The copies are sorted by region and edge, so one number for the two finds a meeting's copy.
    stride = len(boundaries.rings.points)
    met_regions = fills.regions[flat.path_of(meetings.segments)]
    copy_keys = copy_regions * stride + edges
    met_copies = np.searchsorted(copy_keys, met_regions * stride + meetings.edges)
    pieces = split(copies, segments_of(copies), copies.offsets[met_copies], meetings.edge_t, slack)

    copy = copies.path_of(pieces.segments)
    directions, _ = edge_directions(boundaries.rings, edges[copy])
    left_normals = directions[:, [1, 0, 2]] * (-1, 1, 0)
    to_left = left_normals * (_PROBE_DISTANCE * slack[copy, None])
    on_edge = points_within(copies, pieces, PROBE_FRACTIONS[0])
    shows_left = boundaries.show(on_edge + to_left, copy_boundaries[copy])
    shows_right = boundaries.show(on_edge - to_left, copy_boundaries[copy])
    on_shown_side = on_edge + np.where(shows_left[:, None], to_left, -to_left)
    is_over_region = Regions(flat, fills.regions).contain(on_shown_side, copy_regions[copy])
    # Where a boundary runs back along itself, both of its sides are alike and it bounds nothing.
    is_kept = is_over_region & (shows_left != shows_right)
    return paths_of(copies, pieces.take(is_kept)), copy_regions[copy[is_kept]]


def _region_boxes(flat: Paths, fills: Fills) -> Floats:
    """Return an `(n, 4)` box around each region: the lowest x and y, then the highest."""
    boxes = boxes_of(flat, segments_of(flat))
    segment_regions = np.repeat(fills.regions, flat.counts - 1)
    firsts = np.searchsorted(segment_regions, np.arange(len(fills.which)))
    lows = np.minimum.reduceat(boxes[:, :2], firsts)
    highs = np.maximum.reduceat(boxes[:, 2:], firsts)
    return np.hstack([lows, highs])
