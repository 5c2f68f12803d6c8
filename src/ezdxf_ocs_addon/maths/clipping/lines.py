"""What a boundary leaves of paths that are only drawn, not filled.

A path is split where it meets the boundary, and its hidden pieces are dropped. Each run of
pieces between two hidden ones becomes a path. So a circle whose left half is hidden becomes one
arc, though that half circle passes the circle's start and is found as two pieces.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers, ranges
from ..curves.conics import Arcs
from ..curves.paths import Paths, concatenated
from ..curves.pieces import Pieces, paths_of
from ..planar.regions import ON_EDGE
from .boundaries import HIDDEN, Boundaries, split

#: Where a curved segment grazes the boundary, a range of its parameter smaller than this seems
#: to lie on the boundary.
_GRAZING_RANGE = 1e-4


class Clipped(NamedTuple):
    """The paths that a clip leaves, in the coordinates in which they were given."""

    paths: Paths
    #: For each, the given path that it comes from. For a new ring, the first of its region.
    sources: Integers
    #: For each, whether the clip has made it. If not, it is its source unchanged.
    is_cut: Flags

    def with_sources_among(self, chosen: Integers) -> Clipped:
        """Return this result for `paths.take(chosen)`, with its sources numbered as in `paths`."""
        return self._replace(sources=chosen[self.sources])


def clip_lines(paths: Paths, matrices: Floats, which: Integers, boundaries: Boundaries) -> Clipped:
    """Return what is shown of the paths. What lies on a boundary counts as shown.

    Args:
        matrices: `(n, 4, 3)`. Each maps a path into the plane of its boundary.
        which: The boundary of each path.
    """
    flat = paths.transformed(matrices[:, :3], matrices[:, 3])
    meetings = boundaries.meetings(flat, which)
    is_met = np.bincount(flat.path_of(meetings.segments), minlength=len(flat)) > 0
    segments = ranges(flat.offsets[:-1][is_met], flat.counts[is_met] - 1)
    pieces = split(flat, segments, meetings.segments, meetings.t, boundaries.slack[which])
    sides = boundaries.sides_of_pieces(flat, pieces, meetings, which)
    owners = flat.path_of(pieces.segments)

    is_cut = np.bincount(owners[sides == HIDDEN], minlength=len(flat)) > 0
    starts_shown = boundaries.sides(flat.starts, which) != HIDDEN
    whole = np.flatnonzero(~is_cut & starts_shown)
    of_cut_path = is_cut[owners]
    parts, sources = _shown_runs(paths, pieces.take(of_cut_path), sides[of_cut_path])
    return Clipped(
        paths=concatenated([paths.take(whole), parts]),
        sources=np.append(whole, sources),
        is_cut=np.repeat([False, True], [len(whole), len(sources)]),
    )


def _shown_runs(paths: Paths, pieces: Pieces, sides: Integers) -> tuple[Paths, Integers]:
    """Return a path for each run of shown pieces, and the path that it comes from.

    The pieces are in order along their paths, and each of those paths has a hidden one.
    """
    owners = paths.path_of(pieces.segments)
    is_hidden = sides == HIDDEN
    runs, is_wrapped = _numbered_runs(owners, is_hidden, paths.closed)

    # On a whole ellipse the parameter simply goes on past 1, so that the run becomes one arc.
    is_second_lap = is_wrapped & _are_whole_ellipses(paths)[owners]
    pieces = Pieces(pieces.segments, pieces.t_start + is_second_lap, pieces.t_end + is_second_lap)

    is_grazing = (sides == ON_EDGE) & (pieces.t_end - pieces.t_start < _GRAZING_RANGE)
    real_runs = runs[~is_hidden & ~is_grazing]
    is_kept = ~is_hidden & np.isin(runs, real_runs)
    order = np.lexsort([is_wrapped, runs])
    kept = order[is_kept[order]]

    starts_over = is_wrapped & ~is_second_lap
    pieces, runs = _rejoined(pieces.take(kept), runs[kept], starts_over[kept])
    starts_run = np.diff(runs, prepend=-1) != 0
    sources = paths.path_of(pieces.segments[starts_run])
    return paths_of(paths, pieces).joined(runs, np.inf), sources


def _numbered_runs(owners: Integers, is_hidden: Flags, closed: Flags) -> tuple[Integers, Flags]:
    """Return the run of each piece, and whether the piece has wrapped round to its path's end.

    A run begins with each path and with each hidden piece. But the first run of a closed path
    continues the last one, and so takes its number.
    """
    starts_path = np.diff(owners, prepend=-1) != 0
    runs = np.cumsum(starts_path | is_hidden)
    first_of_path = np.searchsorted(owners, owners, side="left")
    last_of_path = np.searchsorted(owners, owners, side="right") - 1
    is_wrapped = closed[owners] & (runs == runs[first_of_path]) & ~is_hidden[first_of_path]
    return np.where(is_wrapped, runs[last_of_path], runs), is_wrapped


def _rejoined(pieces: Pieces, runs: Integers, starts_over: Flags) -> tuple[Pieces, Integers]:
    """Return the pieces and their runs, with consecutive pieces of one segment made one.

    So a segment that only touches the boundary is not cut there. `starts_over` marks the pieces
    whose parameter does not go on from those before the path's end.
    """
    keys = np.array([pieces.segments, runs, starts_over])
    is_break = np.count_nonzero(np.diff(keys, prepend=-1, append=-1), axis=0) > 0
    firsts = np.flatnonzero(is_break[:-1])
    lasts = np.flatnonzero(is_break[1:])
    merged = Pieces(pieces.segments[firsts], pieces.t_start[firsts], pieces.t_end[lasts])
    return merged, runs[firsts]


def _are_whole_ellipses(paths: Paths) -> Flags:
    """Return whether each path is a single segment that is a whole circle or ellipse."""
    has_full_turn = np.zeros(len(paths), bool)
    for family in paths.curved:
        if isinstance(family, Arcs):
            has_full_turn[paths.path_of(family.nodes[family.sweeps == 2 * np.pi])] = True
    return np.asarray(has_full_turn & (paths.counts == 2))
