"""Joins the edges of hatches' boundary paths into closed loops.

A boundary path should list the edges of one loop, each starting where the last one ends. But some
programs put several loops into one path, list edges out of order or backwards, or leave gaps. So:

1. Edges that do follow each other are joined to a *run*. A run that returns to its start is a
   loop, and so is an edge that is closed in itself.
2. If a path has several other runs, the ends of their edges are paired anew, the nearest first.
   That order is taken if it leaves less to bridge than the order of the file.
3. Where such a chain comes to the same corner twice, it is cut into two loops that touch.
4. A line bridges each gap that is more than rounding.

Here are the sides of a triangle, of which the second is backwards, and then a loop of two edges:

>>> from ...maths.curves.paths import polylines
>>> corners = [0, 4, 4 + 3j, 4, 4 + 3j, 0, 7, 8, 9j, 9j, 7]
>>> points = np.array([(corner.real, corner.imag, 0.0) for corner in corners])
>>> edges = polylines(points, np.array([2, 2, 2, 3, 2]))
>>> boundary_paths, loops = closed_loops(edges, np.zeros(5, int))
>>> boundary_paths.tolist(), loops.counts.tolist(), loops.points[:4, :2].tolist()
([0, 0], [4, 4], [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 0.0]])
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Floats, Integers, offsets_of, owners_of
from ...maths.curves.paths import Paths, coincide
from ...maths.planar.chains import Chains, follow_chains
from ...maths.planar.nearby import close_pairs
from ...maths.planar.segments import ComplexPoints, as_complex
from .entity_paths import EntityPaths

#: Two edges meet if their gap is within this fraction of the size of the smaller one.
_ROUNDED_GAP = 1e-5
#: A length counts as none if it is less than this fraction of its boundary path's size.
_NEGLIGIBLE = 1e-9
#: Two ends are at the same corner if they are within this fraction of their path's size.
_SAME_CORNER = 1e-6
#: How far apart two ends may be in each round of pairing, as a fraction of their path's size.
#: Small steps keep the neighbours of an end few, as `close_pairs` needs.
_REACHES = np.geomspace(_SAME_CORNER, 2, 12).tolist()
#: A chain is paired with itself only across less than this fraction of its length. Otherwise a
#: short edge between two wider gaps would become a loop.
_WIDEST_CLOSING_GAP = 0.5
_UNPAIRED = -1


class _Runs(NamedTuple):
    """`n` runs of edges. As in `planar.chains`, run i has the ends 2i and 2i + 1."""

    curves: Paths
    #: `(n,)`, ascending: the boundary path that each belongs to.
    paths: Integers
    #: `(n,)`: the sum of the sizes of its edges, which is about its length.
    lengths: Floats
    #: `(2n,)`: how wide a gap at each end is only rounding.
    slack: Floats
    #: `(n,)`: whether it returns to its start.
    is_loop: Flags


def closed_loops(edges: Paths, path_of_edge: Integers) -> EntityPaths:
    """Return the loops that edges in the xy plane form. A loop's owner is its boundary path.

    `path_of_edge` is ascending, and all numbers are finite. Ends that differ only by the file's
    rounding become one point, since a line between them could make the loop cross itself.
    """
    if not len(edges):
        return EntityPaths(path_of_edge, edges)
    runs = _runs_of(edges, path_of_edge)
    if not _are_loose(runs.paths, runs.is_loop).any():
        slack = runs.slack.reshape(-1, 2).min(axis=1)
        return EntityPaths(runs.paths, runs.curves.closed_up(np.ones(len(slack), bool), slack))
    ends, lengths = _in_units_of_paths(runs)
    path_of_end = runs.paths.repeat(2)
    chains = follow_chains(_partners(runs.is_loop, ends, lengths, path_of_end))
    return _joined(runs, _cut_where_touching(chains, _corners(ends, lengths, path_of_end)))


def _runs_of(edges: Paths, path_of_edge: Integers) -> _Runs:
    """Return the runs of edges that follow each other as listed.

    Edges of no length are dropped. Each edge of a loose run is a run of its own.
    """
    sizes = edges.sizes()
    kept = np.flatnonzero(sizes >= _NEGLIGIBLE * _largest_of_path(sizes, path_of_edge))
    edges = edges.take(kept)
    path_of_edge = path_of_edge[kept]
    sizes = sizes[kept]
    starts = edges.starts
    ends = edges.ends
    slack = _ROUNDED_GAP * sizes

    def meet(earlier: Integers, later: Integers) -> Flags:
        return coincide(ends[earlier], starts[later], np.minimum(slack[earlier], slack[later]))

    numbers = np.arange(len(edges))
    is_closed = coincide(ends, starts, slack) & (sizes > 0)
    begins_run = np.ones(len(edges), bool)
    begins_run[1:] = (np.diff(path_of_edge) != 0) | ~meet(numbers[:-1], numbers[1:])
    begins_run[1:] |= is_closed[:-1] | is_closed[1:]
    # What follows a return to the start begins at that point too, so one test finds all returns.
    first_of_run = np.maximum.accumulate(numbers * begins_run)
    returns = meet(numbers, first_of_run) & (sizes > 0)
    begins_run[1:] |= returns[:-1]

    ends_run = np.roll(begins_run, -1)
    is_loose = _are_loose(path_of_edge[ends_run], returns[ends_run])
    begins_run |= is_loose[np.cumsum(begins_run) - 1]

    firsts = np.flatnonzero(begins_run)
    lasts = np.append(firsts[1:], len(edges)) - 1
    return _Runs(
        curves=edges.joined(np.cumsum(begins_run), np.minimum(slack[:-1], slack[1:])),
        paths=path_of_edge[firsts],
        lengths=np.add.reduceat(sizes, firsts),
        slack=np.column_stack([slack[firsts], slack[lasts]]).ravel(),
        is_loop=returns[lasts],
    )


def _are_loose(path_of_run: Integers, is_loop: Flags) -> Flags:
    """Tell which runs are open, and have another open one in their path to be joined to."""
    open_counts = np.bincount(path_of_run, ~is_loop)
    return np.asarray(~is_loop & (open_counts[path_of_run] > 1))


def _largest_of_path(values: Floats, paths: Integers) -> Floats:
    """Return for each value the largest that has the same number in the ascending `paths`."""
    is_first = np.diff(paths, prepend=-1) != 0
    largest = np.maximum.reduceat(values, np.flatnonzero(is_first))
    return np.asarray(largest[np.cumsum(is_first) - 1])


def _in_units_of_paths(runs: _Runs) -> tuple[ComplexPoints, Floats]:
    """Return the runs' ends and lengths over their paths' sizes, so that one search serves all."""
    path_of_end = runs.paths.repeat(2)
    ends = np.column_stack([as_complex(runs.curves.starts), as_complex(runs.curves.ends)]).ravel()
    ends -= ends[np.searchsorted(path_of_end, path_of_end)]
    sizes = _largest_of_path(np.maximum(np.abs(ends), runs.lengths.repeat(2)), path_of_end)
    sizes[sizes == 0] = 1
    return ends / sizes, runs.lengths / sizes[::2]


def _partners(
    is_loop: Flags, ends: ComplexPoints, lengths: Floats, path_of_end: Integers
) -> Integers:
    """Return for each end of a run the end that it is joined to."""
    of_loops = np.where(is_loop.repeat(2), np.arange(len(ends)) ^ 1, _UNPAIRED)
    as_listed = _completed_as_listed(of_loops, path_of_end)
    nearest = _completed_as_listed(_paired(of_loops, ends, lengths, path_of_end), path_of_end)
    savings = np.abs(ends - ends[as_listed]) - np.abs(ends - ends[nearest])
    is_shorter = np.bincount(path_of_end, savings) > _NEGLIGIBLE
    return np.where(is_shorter[path_of_end], nearest, as_listed)


def _paired(
    partners: Integers, ends: ComplexPoints, lengths: Floats, path_of_end: Integers
) -> Integers:
    """Return `partners` with its unpaired ends paired within each path, the nearest first."""
    partners = partners.copy()
    for reach in _REACHES:
        free = np.flatnonzero(partners == _UNPAIRED)
        if not len(free):
            break
        pairs = np.sort(free[np.array(close_pairs(ends[free], path_of_end[free], reach))], axis=0)
        if not pairs.size:
            continue
        first, second = pairs
        gaps = np.abs(ends[first] - ends[second])
        # Where several ends meet, the order of the file decides, and not the noise in the gaps.
        order = np.lexsort((first, second - first, np.maximum(gaps, _NEGLIGIBLE)))
        is_allowed = ~_close_too_early(pairs, gaps, follow_chains(partners), lengths)
        for one, other in pairs.T[order[is_allowed[order]]].tolist():
            if partners[one] == partners[other] == _UNPAIRED:
                partners[one] = other
                partners[other] = one
    return partners


def _close_too_early(pairs: Integers, gaps: Floats, chains: Chains, lengths: Floats) -> Flags:
    """Tell which of the `(2, k)` pairs are the two ends of a chain that is far from closed."""
    chain_of_run = np.empty(len(lengths), np.intp)
    chain_of_run[chains.entries // 2] = owners_of(np.diff(chains.offsets))
    chain, other_chain = chain_of_run[pairs // 2]
    is_wide = gaps >= _WIDEST_CLOSING_GAP * chains.lengths(lengths)[chain]
    return np.asarray((chain == other_chain) & is_wide)


def _completed_as_listed(partners: Integers, path_of_end: Integers) -> Integers:
    """Return `partners` with all open chains of each path joined to one loop, as listed."""
    chains = follow_chains(partners)
    entries, exits = chains.outer_ends[~chains.closed].T
    paths = path_of_end[entries]
    is_last = np.diff(paths, append=-1) != 0
    following = np.where(is_last, np.searchsorted(paths, paths), np.arange(len(paths)) + 1)
    completed = partners.copy()
    completed[exits] = entries[following]
    completed[entries[following]] = exits
    return completed


def _corners(ends: ComplexPoints, lengths: Floats, path_of_end: Integers) -> Integers:
    """Return for each end a number that it shares with the ends at the same corner.

    The ends of a tiny run share none, or it would pass for a loop.
    """
    corners = np.arange(len(ends))
    of_long_runs = np.flatnonzero(lengths.repeat(2) > 2 * _SAME_CORNER)
    pairs = np.array(close_pairs(ends[of_long_runs], path_of_end[of_long_runs], _SAME_CORNER))
    first, second = np.sort(of_long_runs[pairs], axis=0)
    np.minimum.at(corners, second, first)
    return corners


def _cut_where_touching(chains: Chains, corners: Integers) -> Chains:
    """Return closed chains, cut into smaller ones so that none comes to a corner twice.

    As one figure of eight, two loops that touch could run opposite ways, and their areas cancel.
    """
    corner_of = corners.tolist()
    loops = []
    for entries in np.split(chains.entries, chains.offsets[1:-1]):
        trail: dict[int, int] = {}  # by corner, the entry by which the walk has left it
        for entry in entries.tolist():
            corner = corner_of[entry]
            backward = []
            while corner in trail:
                backward.append(trail.popitem()[1])
            if backward:
                loops.append(backward[::-1])
            trail[corner] = entry
        loops.append(list(trail.values()))
    counts = np.array(list(map(len, loops)))
    return Chains(np.concatenate(loops), offsets_of(counts), np.ones(len(loops), bool))


def _joined(runs: _Runs, chains: Chains) -> EntityPaths:
    """Return a closed path for each chain of runs."""
    entries = chains.entries
    in_order = runs.curves.take(entries // 2).reversed(entries % 2 == 1)
    slack = np.minimum(runs.slack[entries[:-1] ^ 1], runs.slack[entries[1:]])
    loops = in_order.joined(owners_of(np.diff(chains.offsets)), slack)
    outer_ends = chains.outer_ends
    loops = loops.closed_up(chains.closed, runs.slack[outer_ends].min(axis=1))
    return EntityPaths(runs.paths[outer_ends[:, 0] // 2], loops)
