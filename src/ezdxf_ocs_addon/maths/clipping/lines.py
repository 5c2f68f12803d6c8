"""What a boundary leaves of paths that are only drawn, not filled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, ranges
from ..curves.conics import Arcs
from ..curves.paths import Paths, concatenated
from ..curves.pieces import Pieces, paths_of
from .boundaries import HIDDEN, ON, Boundaries, split

#: Where a bend grazes the boundary, less than this share of it seems to lie on the boundary.
_GRAZE = 1e-4


class Clipped(NamedTuple):
    paths: Paths
    #: For each, the given path that it comes from. For a ring, the first of its region.
    sources: Integers
    is_cut: Flags


def clip_lines(paths: Paths, matrices: Floats, which: Integers, boundaries: Boundaries) -> Clipped:
    """Each path has a `(4, 3)` matrix into the plane of its boundary. What lies on that stays."""
    flat = paths.transformed(matrices[:, :3], matrices[:, 3])
    meetings = boundaries.meetings(flat, which)
    is_met = np.bincount(flat.path_of(meetings.nodes), minlength=len(flat)) > 0
    segments = ranges(flat.offsets[:-1][is_met], flat.counts[is_met] - 1)
    pieces = split(flat, segments, meetings.nodes, meetings.shares, boundaries.slack[which])
    sides = boundaries.sides_of_pieces(flat, pieces, which)
    owners = flat.path_of(pieces.nodes)

    is_cut = np.bincount(owners[sides == HIDDEN], minlength=len(flat)) > 0
    whole = np.flatnonzero(~is_cut & (boundaries.sides(flat.starts, which) != HIDDEN))
    chosen = is_cut[owners]
    parts, sources = _runs(paths, pieces.take(chosen), sides[chosen])
    return Clipped(
        concatenated([paths.take(whole), parts]),
        np.append(whole, sources),
        np.repeat([False, True], [len(whole), len(sources)]),
    )


def _runs(paths: Paths, pieces: Pieces, sides: Integers) -> tuple[Paths, Integers]:
    """Join the pieces that are shown and follow each other. Each path has a hidden piece."""
    owners, is_hidden = paths.path_of(pieces.nodes), sides == HIDDEN
    is_first = np.diff(owners, prepend=-1) != 0
    runs = np.cumsum(is_first | is_hidden)
    # The last run of a closed path goes on into its first.
    wraps = (runs == runs[np.searchsorted(owners, owners)]) & paths.closed[owners]
    wraps &= ~is_hidden[np.searchsorted(owners, owners)]
    runs[wraps] = runs[np.searchsorted(owners, owners[wraps], side="right") - 1]
    is_lap = wraps & _are_ellipses(paths)[owners]  # so that it becomes one arc
    pieces = Pieces(pieces.nodes, pieces.starts + is_lap, pieces.stops + is_lap)

    is_graze = (sides == ON) & (pieces.stops - pieces.starts < _GRAZE)
    is_kept = ~is_hidden & np.isin(runs, runs[~is_hidden & ~is_graze])
    order = np.lexsort([wraps, runs])
    order = order[is_kept[order]]
    pieces, runs, wraps = pieces.take(order), runs[order], (wraps & ~is_lap)[order]

    # A segment that only touches the boundary is not cut there.
    changes = np.abs(np.diff([pieces.nodes, runs, wraps], prepend=-1, append=-1)).sum(axis=0)
    firsts, lasts = np.flatnonzero(changes[:-1]), np.flatnonzero(changes[1:])
    pieces, runs = (
        Pieces(pieces.nodes[firsts], pieces.starts[firsts], pieces.stops[lasts]),
        runs[firsts],
    )
    sources = paths.path_of(pieces.nodes[np.diff(runs, prepend=-1) != 0])
    return paths_of(paths, pieces).joined(runs, np.inf), sources


def _are_ellipses(paths: Paths) -> Flags:
    found = np.zeros(len(paths), bool)
    for family in paths.curved:
        if isinstance(family, Arcs):
            found[paths.path_of(family.at[family.sweeps == 2 * np.pi])] = True
    return np.asarray(found & (paths.counts == 2))
