"""Clips a mixture of plain paths and the loops of filled regions."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..curves.paths import Paths, concatenated
from .boundaries import Boundaries
from .fills import clip_fills, planes_of
from .lines import Clipped, clip_lines

#: The region of a path that bounds none.
UNFILLED = -1
#: Ends that miss a boundary by about its slack are neither on it nor off it. A wider one decides.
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

    Each path has a region, a `(4, 3)` matrix into the plane of its boundary, and that boundary's
    number. Regions rise. An ignored loop bounds nothing, and goes if its region is cut.
    """
    loops = np.flatnonzero(regions != UNFILLED)
    if len(loops):
        firsts, numbers = _renumbered(regions, loops)
        loops = loops[planes_of(paths.take(loops), numbers, matrices[firsts]).exist[numbers]]
    lines = np.setdiff1d(np.arange(len(paths)), loops)
    found = clip_lines(paths.take(lines), matrices[lines], which[lines], boundaries)
    parts = [found._replace(sources=lines[found.sources])]

    pending, changed = loops[~is_ignored[loops]], []
    for widening in _WIDENINGS:
        if not len(pending):
            break
        (firsts, numbers), wider = _renumbered(regions, pending), boundaries.widened(widening)
        found, has_changed, has_failed = clip_fills(
            paths.take(pending), numbers, matrices[firsts], which[firsts], wider
        )
        parts.append(found._replace(sources=pending[found.sources]))
        changed += regions[firsts[has_changed]].tolist()
        pending = pending[has_failed[numbers]]
    whole = loops[~np.isin(regions[loops], changed)]
    parts.append(Clipped(paths.take(whole), whole, np.zeros(len(whole), bool)))
    return _in_order(parts), pending


def _renumbered(regions: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """Return the first of the chosen paths in each region, and their regions counted from 0."""
    _, firsts, numbers = np.unique(regions[chosen], return_index=True, return_inverse=True)
    return chosen[firsts], numbers


def _in_order(parts: list[Clipped]) -> Clipped:
    paths, sources, is_cut = zip(*parts, strict=True)
    order = np.argsort(np.concatenate(sources), kind="stable")
    return Clipped(
        concatenated(paths).take(order),
        np.concatenate(sources)[order],
        np.concatenate(is_cut)[order],
    )
