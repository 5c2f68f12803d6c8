"""Turns exact curves in the xy plane into lines and circular arcs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..drawing.doubts import too_many
from ..maths.axes import Floats
from ..maths.conics import Arcs
from ..maths.paths import Paths
from ..maths.ragged import offsets_of, owners_of
from ..maths.segments import Points, Segments, as_points
from .outlines import Outlines
from .selecting import Cut

#: For the copy, and for the finer samples that it is compared with.
MAX_POINTS = 20_000_000
#: An ARC whose angles differ by less, in radians, could be read as nothing or as a whole circle.
_LEAST_TURN = 1e-10


def reduced(paths: Paths, cuts: Sequence[Cut], tolerance: float) -> Outlines:
    """Arcs that are still circular stay arcs. Other bends become chords within `tolerance`."""
    drawn_as = np.array([cut.entity.DXFTYPE for cut in cuts])
    radials, turns = _circular_arcs(paths, drawn_as, tolerance)
    steps = np.where(turns != 0, 1, paths.steps(tolerance))
    lines = as_lines(paths, steps)
    is_start = np.ones(len(lines.points), bool)
    is_start[lines.offsets[1:] - 1] = lines.counts == 1
    counts, starts = np.maximum(lines.counts - 1, 1), np.flatnonzero(is_start)
    ends = starts + np.repeat(lines.counts > 1, counts)
    points, nodes = as_points(lines.points), owners_of(steps.astype(np.intp))[starts]
    ends = np.where(np.abs(turns[nodes]) == math.tau, starts, ends)
    segments = Segments(points[starts], points[ends], turns[nodes], radials[nodes])
    is_bend = np.zeros(len(paths.points), bool)
    for family in paths.bends:
        is_bend[family.at] = True
    first_turns = np.abs(turns[paths.offsets[:-1]])
    is_arc = np.isin(drawn_as, ("ARC", "CIRCLE")) & (first_turns > _LEAST_TURN) & (counts == 1)
    types = np.select(
        [is_arc & (first_turns == math.tau), is_arc, lines.counts == 1],
        ["CIRCLE", "ARC", "POINT"],
        np.where((drawn_as == "LINE") & (counts == 1), "LINE", "POLYLINE"),
    )
    closed = (paths.closed & (counts > 1)) | (types == "CIRCLE")
    is_chord = (is_bend & (turns == 0))[nodes]
    return Outlines(segments, offsets_of(counts), closed, types, is_chord, nodes)


def as_lines(paths: Paths, steps: Floats) -> Paths:
    if not steps.sum() <= MAX_POINTS:
        raise too_many(steps.sum(), "points at this tolerance", f"{MAX_POINTS:,}")
    return paths.sampled(steps)


def _circular_arcs(
    paths: Paths, drawn_as: NDArray[np.str_], tolerance: float
) -> tuple[Points, Floats]:
    """Return the radial and the turn of the circular arc at each node, or zeros."""
    radials, turns = np.zeros(len(paths.points), complex), np.zeros(len(paths.points))
    for arcs in (family for family in paths.bends if isinstance(family, Arcs)):
        (longer, shorter), owners = arcs.half_axes(), paths.path_of(arcs.at)
        is_round = longer - shorter <= np.minimum(tolerance / 100, 1e-6 * longer)
        is_round &= (longer > 0) & (arcs.sweeps > 0) & (drawn_as[owners] != "ELLIPSE")
        radial, onward = as_points(arcs.vectors[is_round]).T
        radials[arcs.at[is_round]] = radial
        is_whole = (arcs.sweeps > math.tau - _LEAST_TURN) & (drawn_as[owners] == "ARC")
        sweeps = np.where(is_whole, math.tau, arcs.sweeps)
        turns[arcs.at[is_round]] = sweeps[is_round] * np.sign((radial.conj() * onward).imag)
    return radials, turns
