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

from ..arrays import COORDINATE_ROUNDING, Flags, Floats, Integers, distinct_rows, norms, offsets_of
from ..curves.paths import Paths, concatenated
from ..curves.pieces import Pieces, paths_of, points_at, segments_of
from ..planar.regions import ON_EDGE, Regions
from ..plane_fitting import fit_planes
from ..planes import NOISE_LIMIT
from .boundaries import PROBE_FRACTIONS, SHOWN, Boundaries, Meetings, points_within, split
from .closing import close_rings
from .lines import Clipped

#: How far apart two ends may be that meet, in units of the boundary's slack.
_MEETING_DISTANCE = 8
#: A curved segment is sampled in so many steps to find its region's plane.
_PLANE_STEPS = 4
#: A region that is narrower than this fraction of its length is only a line.
_LEAST_WIDTH = 1e-9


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

    It has none if it is not flat, lies on one line, or is seen edge on. The arguments are as in
    `Fills`, and the maps are `(regions, 4, 3)`.
    """
    samples = loops.sampled(loops.even_steps(_PLANE_STEPS))
    counts = np.bincount(regions.repeat(samples.counts))
    planes = fit_planes(samples.points, counts)
    has_plane = planes.is_flat & ~_lie_on_lines(samples.points, counts)

    # This maps a vector to its x and y in the boundary's plane, and its height above the region's.
    forward = np.concatenate([matrices[:, :3, :2], planes.normals[:, :, None]], axis=2)
    largest_determinants = np.linalg.norm(forward, axis=1).prod(axis=1)
    is_seen = np.abs(np.linalg.det(forward)) > NOISE_LIMIT * largest_determinants
    back = np.linalg.inv(np.where(is_seen[:, None, None], forward, np.eye(3)))
    back[:, 2] = 0  # whatever its z, a point lands at no height

    flat_origins = np.einsum("ni,nij->nj", planes.origins, matrices[:, :3]) + matrices[:, 3]
    shifts = planes.origins - np.einsum("ni,nij->nj", flat_origins, back)
    return np.concatenate([back, shifts[:, None]], axis=1), has_plane & is_seen


def _lie_on_lines(points: Floats, counts: Integers) -> Flags:
    """Tell for sets of points, which lie end to end, whether each lies on one line."""
    firsts = offsets_of(counts)[:-1]
    from_first = points - points[firsts].repeat(counts, axis=0)
    distances = norms(from_first)
    sizes = np.maximum.reduceat(distances, firsts)
    is_furthest = distances == sizes.repeat(counts)
    furthest = np.maximum.reduceat(np.arange(len(points)) * is_furthest, firsts)
    spanned_areas = norms(np.cross(from_first, from_first[furthest].repeat(counts, axis=0)))
    least_widths = _LEAST_WIDTH * sizes + COORDINATE_ROUNDING * norms(points[firsts])
    return np.asarray(np.maximum.reduceat(spanned_areas, firsts) <= least_widths * sizes)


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
    is_shown = boundaries.sides_of_pieces(flat, pieces, meetings, which[regions]) == SHOWN
    flat_edges, edge_regions = _edges_over(flat, fills, meetings, boundaries)

    has_changed = np.zeros(len(which), bool)
    has_changed[piece_regions[~is_shown]] = True
    has_changed[edge_regions] = True

    kept = np.flatnonzero(is_shown & has_changed[piece_regions])
    pieces = pieces.take(kept)
    follows_gap = np.diff(kept, prepend=-2) > 1
    starts_run = _start_runs(flat, pieces, follows_gap, fills, boundaries)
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


def _start_runs(
    flat: Paths, pieces: Pieces, follows_gap: Flags, fills: Fills, boundaries: Boundaries
) -> Flags:
    """Return whether each piece starts where the new outline may leave the old one.

    That is after a gap, at the start of a loop, where loops touch each other, and on the boundary.
    Elsewhere a piece can be joined at once to the one before it.
    """
    owners = flat.path_of(pieces.segments)
    regions = fills.regions[owners]
    starts = points_at(flat, pieces.segments, pieces.t_start)
    starts_loop = np.diff(owners, prepend=-1) != 0
    _, places = distinct_rows(np.column_stack([regions, starts + 0.0]))  # makes -0.0 into 0.0
    is_shared = np.bincount(places)[places] > 1
    starts_run: Flags = follows_gap | starts_loop | is_shared
    rest = ~starts_run
    starts_run[rest] = boundaries.sides(starts[rest], fills.which[regions[rest]]) == ON_EDGE
    return starts_run


def _edges_over(
    flat: Paths, fills: Fills, meetings: Meetings, boundaries: Boundaries
) -> tuple[Paths, Integers]:
    """Return the pieces of the boundaries that have a region on their shown side, and which."""
    # Each region gets its own copy of the edges near it, to be split where that region meets them.
    # One number stands for a region and an edge, so that a meeting can find its copy.
    stride = len(boundaries.rings.points)
    near_regions, near_edges = boundaries.edges.near_regions(flat, fills.regions, fills.which)
    met_keys = fills.regions[flat.path_of(meetings.segments)] * stride + meetings.edges
    copy_keys = np.union1d(near_regions * stride + near_edges, met_keys)
    copy_regions, edges = np.divmod(copy_keys, stride)
    whole_edges = Pieces(edges, np.zeros(len(edges)), np.ones(len(edges)))
    copies = paths_of(boundaries.rings, whole_edges)
    slack = boundaries.slack[fills.which[copy_regions]]

    met_copies = np.searchsorted(copy_keys, met_keys)
    pieces = split(copies, segments_of(copies), copies.offsets[met_copies], meetings.edge_t, slack)

    copy = copies.path_of(pieces.segments)
    to_left = boundaries.steps_to_left(edges[copy])
    on_edge = points_within(copies, pieces, PROBE_FRACTIONS[0])
    shows_left, shows_right = boundaries.show_beside(on_edge, edges[copy])
    on_shown_side = on_edge + np.where(shows_left[:, None], to_left, -to_left)
    is_over_region = Regions(flat, fills.regions).contain(on_shown_side, copy_regions[copy])
    # Where a boundary runs back along itself, both of its sides are alike and it bounds nothing.
    is_kept = is_over_region & (shows_left != shows_right)
    return paths_of(copies, pieces.take(is_kept)), copy_regions[copy[is_kept]]
