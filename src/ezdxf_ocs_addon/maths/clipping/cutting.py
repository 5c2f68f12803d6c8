"""Clips a mixture of plain paths and the loops of filled regions.

Cutting takes far more memory for a piece than the piece does in the result, and a path may cross
every edge of its boundary. So the paths are cut in batches. Where a boundary has many corners,
the crossings are first counted without being kept, which sizes the batches and finds a result
that is too large before any of it is made.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths, concatenated
from .boundaries import Boundaries
from .edge_index import FEW_CORNERS
from .fills import Fills, clip_fills, maps_back
from .lines import Clipped, clip_lines

#: The region of a path that bounds none.
UNFILLED = -1
#: Factors for a boundary's slack, tried in turn on a region whose new outline does not close.
#: Ends that miss a boundary by about its slack are neither on it nor off it; a wider one decides.
_WIDENINGS = (1, 30, 1000)
#: About so many pieces are made at a time. Each takes up to 1 kB meanwhile.
_PIECES_AT_ONCE = 100_000


@np.errstate(all="ignore")
def clip(
    paths: Paths,
    regions: Integers,
    is_ignored: Flags,
    matrices: Floats,
    which: Integers,
    boundaries: Boundaries,
    check_size: Callable[[int], None],
) -> tuple[Clipped, Integers]:
    """Return what is shown, in the paths' order, and the loops that had to be left whole.

    A region that is not flat, lies on one line or is seen edge on has no area to cut. Its loops
    are clipped as plain paths.

    Args:
        regions: For each path, the region that it bounds, or UNFILLED. The regions' numbers rise.
        is_ignored: For each path, whether it is a loop that its region is filled over. It bounds
            nothing, and goes if its region is cut.
        matrices: `(n, 4, 3)`. Each maps a path into the plane of its boundary.
        which: The boundary of each path.
        check_size: Is told, as the work goes on, how many points the result has at least. It
            raises if those are too many.
    """
    piece_counts = _likely_piece_counts(paths, regions, matrices, which, boundaries, check_size)
    parts = []
    left_whole = []
    point_count = 0
    for rows in _batches(piece_counts, regions):
        shown, failed = _clip_batch(
            paths.take(rows),
            regions[rows],
            is_ignored[rows],
            matrices[rows],
            which[rows],
            boundaries,
        )
        point_count += len(shown.paths.points)
        check_size(point_count)
        parts.append(shown.with_sources_among(rows))
        left_whole.append(rows[failed])
    return _in_source_order(parts), np.concatenate(left_whole)


def _likely_piece_counts(
    paths: Paths,
    regions: Integers,
    matrices: Floats,
    which: Integers,
    boundaries: Boundaries,
    check_size: Callable[[int], None],
) -> Integers:
    """Return roughly how many pieces cutting makes of each path, and of its boundary if filled."""
    corner_counts = boundaries.rings.counts[which] - 1
    counts = paths.counts
    if corner_counts.max() > FEW_CORNERS and counts @ corner_counts > _PIECES_AT_ONCE:
        crossing_count = 0
        for rows in _batches(paths.counts, regions):
            flat = paths.take(rows).transformed(matrices[rows, :3], matrices[rows, 3])
            for meetings in boundaries.meetings_in_batches(flat, which[rows]):
                counts[rows] += np.bincount(flat.path_of(meetings.segments), minlength=len(rows))
                crossing_count += int(meetings.are_crossings().sum())
                check_size(crossing_count)  # each is the end of a piece that is shown
    return np.asarray(counts + corner_counts * (regions != UNFILLED))


def _batches(sizes: Integers, regions: Integers) -> Iterator[Integers]:
    """Yield runs of paths whose sizes add up to about `_PIECES_AT_ONCE`. No region is divided."""
    # An open path of a hatch may lie between two of its loops.
    last_so_far = np.maximum.accumulate(regions)
    loops_from_here = np.where(regions == UNFILLED, regions.max() + 1, regions)
    next_to_come = np.minimum.accumulate(loops_from_here[::-1])[::-1]
    starts = np.flatnonzero(np.append(True, last_so_far[:-1] != next_to_come[1:]))
    sizes_before = (np.cumsum(sizes) - sizes)[starts]
    _, firsts = np.unique(sizes_before // _PIECES_AT_ONCE, return_index=True)
    for start, stop in pairwise([*starts[firsts].tolist(), len(sizes)]):
        yield np.arange(start, stop)


def _clip_batch(
    paths: Paths,
    regions: Integers,
    is_ignored: Flags,
    matrices: Floats,
    which: Integers,
    boundaries: Boundaries,
) -> tuple[Clipped, Integers]:
    """Return what `clip` does, for paths that are cut all at once."""
    loops = np.flatnonzero(regions != UNFILLED)
    matrices_back = np.zeros_like(matrices)
    if len(loops):
        firsts, numbers = _renumbered(regions, loops)
        back, has_area = maps_back(paths.take(loops), numbers, matrices[firsts])
        matrices_back[loops] = back[numbers]
        loops = loops[has_area[numbers]]

    lines = np.setdiff1d(np.arange(len(paths)), loops)
    shown_lines = clip_lines(paths.take(lines), matrices[lines], which[lines], boundaries)
    parts = [shown_lines.with_sources_among(lines)]

    pending = loops[~is_ignored[loops]]
    changed_regions = []
    for widening in _WIDENINGS:
        if not len(pending):
            break
        firsts, numbers = _renumbered(regions, pending)
        fills = Fills(
            paths.take(pending), numbers, matrices[firsts], matrices_back[firsts], which[firsts]
        )
        rings, has_changed, has_failed = clip_fills(fills, boundaries.widened(widening))
        parts.append(rings.with_sources_among(pending))
        changed_regions += regions[firsts[has_changed]].tolist()
        pending = pending[has_failed[numbers]]

    whole = loops[~np.isin(regions[loops], changed_regions)]
    parts.append(Clipped(paths.take(whole), whole, np.zeros(len(whole), bool)))
    return _in_source_order(parts), pending


def _renumbered(regions: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """Return the first of the chosen paths in each region, and their regions counted from 0."""
    _, firsts, numbers = np.unique(regions[chosen], return_index=True, return_inverse=True)
    return chosen[firsts], numbers


def _in_source_order(parts: list[Clipped]) -> Clipped:
    """Return the parts as one, sorted by the paths that they come from."""
    paths = concatenated([part.paths for part in parts])
    sources = np.concatenate([part.sources for part in parts])
    is_cut = np.concatenate([part.is_cut for part in parts])
    order = np.argsort(sources, kind="stable")
    return Clipped(paths.take(order), sources[order], is_cut[order])
