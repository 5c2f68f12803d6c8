"""Makes the segments of a chain meet exactly.

Between a segment and its successor there may be a gap. It is closed in the first way that fits:

1. Ends that have run past each other, as at an overdrawn corner, are trimmed to their crossing.
2. Ends within the tolerance are moved together.
3. Any other gap is left for a line to bridge, so that nothing moves by more than the tolerance.

Here a line along x overshoots a corner at (10, 0), and the next one starts below that corner:

>>> lines = Segments.between(np.array([0, 10 - 0.5j]), np.array([10.5, 10 + 7.5j]), np.zeros(2))
>>> closed, needs_bridge = close_gaps(lines, successors=np.array([1, NO_SUCCESSOR]), tolerance=0.01)
>>> closed.ends[0].round(9).item(), closed.starts[1].round(9).item(), needs_bridge.tolist()
((10+0j), (10+0j), [False, False])
"""

from __future__ import annotations

import numpy as np

from ...maths.arrays import Flags, Floats, Integers
from ...maths.planar.segments import ComplexPoints, Segments
from .outlines import NEGLIGIBLE_FRACTION

#: The successor of the last segment of an open chain.
NO_SUCCESSOR = -1
#: Newton's method finds a crossing in so many steps, as it starts within the gap.
_NEWTON_STEPS = 4
#: An end may be trimmed by its gap times this, which allows for rounding.
_TRIM_ALLOWANCE = 1 + 1e-9


def close_gaps(
    segments: Segments, successors: Integers, tolerance: float
) -> tuple[Segments, Flags]:
    """Return the segments trimmed and moved together, and whether each still needs a bridge.

    `successors` has, for each segment, the one that goes on from its end, or NO_SUCCESSOR.
    """
    # A negligible piece may have been left out on either side of a gap, and widened it.
    reach = (1 + 2 * NEGLIGIBLE_FRACTION) * tolerance
    before_wide = np.flatnonzero(_gap_widths(segments, successors) > reach)
    if len(before_wide):
        segments = _trimmed(segments, before_wide, successors[before_wide], reach)
    widths = _gap_widths(segments, successors)
    needs_bridge = widths > reach
    before_narrow = np.flatnonzero((widths > 0) & ~needs_bridge)
    return _moved_together(segments, before_narrow, successors[before_narrow]), needs_bridge


def _gap_widths(segments: Segments, successors: Integers) -> Floats:
    """Return the distance from each segment's end to its successor's start, or 0 without one."""
    widths = np.abs(segments.starts[successors] - segments.ends)
    return np.where(successors == NO_SUCCESSOR, 0, widths)


@np.errstate(all="ignore")  # parallel segments have no crossing
def _trimmed(segments: Segments, before: Integers, after: Integers, reach: float) -> Segments:
    """Return the segments with overshoots cut back, for the gaps from `before` to `after`.

    A line between such ends would make the contour cross itself, or run back along itself. They
    are cut back only to a corner that is within the gap's width of both, and only if each segment
    keeps more than half.
    """
    incoming = segments.take(before)
    outgoing = segments.take(after)
    allowed_moves = _TRIM_ALLOWANCE * np.abs(outgoing.starts - incoming.ends)
    t_start = np.zeros(len(segments))
    t_end = np.ones(len(segments))
    # One may end on the other, or the two may cross. A later corner that fits replaces an earlier.
    for corners in (incoming.ends, outgoing.starts, _crossings(incoming, outgoing)):
        t_incoming = incoming.nearest(corners)
        t_outgoing = outgoing.nearest(corners)
        new_ends = np.array([incoming.at(t_incoming), outgoing.at(t_outgoing)])
        do_meet = np.abs(new_ends[0] - new_ends[1]) <= reach
        moves = np.maximum(np.abs(new_ends - incoming.ends), np.abs(new_ends - outgoing.starts))
        is_near = moves.max(axis=0) <= allowed_moves
        fits = do_meet & is_near & (t_incoming > 0.5) & (t_outgoing < 0.5)
        t_end[before[fits]] = t_incoming[fits]
        t_start[after[fits]] = t_outgoing[fits]
    return segments.cut(t_start, t_end)


def _crossings(incoming: Segments, outgoing: Segments) -> ComplexPoints:
    """Return where each pair of segments crosses, near the end of the incoming one.

    Each step crosses their tangents at the places nearest to the last estimate.
    """
    estimates = incoming.ends
    for _ in range(_NEWTON_STEPS):
        t_incoming = incoming.nearest(estimates)
        t_outgoing = outgoing.nearest(estimates)
        origins = incoming.at(t_incoming)
        headings = incoming.headings(t_incoming)
        # Multiplying by this turns the outgoing tangent onto the x axis.
        turn = outgoing.headings(t_outgoing).conj()
        heights = ((outgoing.at(t_outgoing) - origins) * turn).imag
        climb_rates = (headings * turn).imag
        estimates = origins + headings * (heights / climb_rates)
    return estimates


def _moved_together(segments: Segments, before: Integers, after: Integers) -> Segments:
    """Return the segments with the end of each in `before` on the start of that in `after`.

    A line's end moves to an arc's, so that the arc keeps its centre. Two of a kind meet half way.
    """
    is_arc = segments.turns != 0
    old_ends = segments.ends[before]
    old_starts = segments.starts[after]
    at_arc = np.where(is_arc[before], old_ends, old_starts)
    half_way = (old_ends + old_starts) / 2
    joints = np.where(is_arc[before] == is_arc[after], half_way, at_arc)
    starts = segments.starts.copy()
    starts[after] = joints
    ends = segments.ends.copy()
    ends[before] = joints

    # An arc that has moved keeps its turn and gets a new centre. The others stay, to the bit.
    is_moved = (starts != segments.starts) | (ends != segments.ends)
    moved = Segments.between(starts, ends, np.where(is_moved, segments.turns, 0))
    turns = np.where(is_moved, moved.turns, segments.turns)
    radials = np.where(is_moved, moved.radials, segments.radials)
    return Segments(starts, ends, turns, radials)
