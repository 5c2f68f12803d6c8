"""Clips a mixture of plain paths and the loops of filled regions."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths, concatenated
from .boundaries import Boundaries
from .fills import Fills, clip_fills, maps_back
from .lines import Clipped, clip_lines

#: The region of a path that bounds none.
UNFILLED = -1
#: Factors for a boundary's slack, tried in turn on a region whose new outline does not close.
#: Ends that miss a boundary by about its slack are neither on it nor off it; a wider one decides.
_WIDENINGS = (1, 30, 1000)


@np.errstate(all="ignore")
def clip(
    paths: Paths,
    regions: Integers,
    is_ignored: Flags,
    matrices: Floats,
    which: Integers,
    boundaries: Boundaries,
) -> tuple[Clipped, Integers]:
    """Return what is shown, in the paths' order, and the loops that had to be left whole.

    A region that is not flat, or is seen edge on, has no area to cut. Its loops are clipped as
    plain paths.

    Args:
        regions: For each path, the region that it bounds, or UNFILLED. The regions' numbers rise.
        is_ignored: For each path, whether it is a loop that its region is filled over. It bounds
            nothing, and goes if its region is cut.
        matrices: `(n, 4, 3)`. Each maps a path into the plane of its boundary.
        which: The boundary of each path.
    """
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
