"""Arranges the segments as the entities of the copy: as drawn, joined, or one by one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...maths.arrays import Flags, Floats, Integers, offsets_of, owners_of, ranges
from ...maths.planar.segments import ComplexPoints, Segments
from .contours import Contours
from .outlines import NEGLIGIBLE_FRACTION, Outlines, Pieces

#: An arc that turns by less has a centre too far away to be stated precisely.
_FLAT_TURN = 1e-3


@dataclass(frozen=True)
class Arrangement:
    #: What is written, in order, and the part of the outlines that each stands for.
    segments: Segments
    pieces: Pieces
    #: Which segments are lines across a gap. They stand for nothing.
    is_bridge: Flags
    #: For each segment, the one that goes on from its end, or -1.
    successors: Integers
    #: For each entity: where its segments start, its type, and whether it is closed.
    offsets: Integers
    types: NDArray[np.str_]
    closed: Flags


def as_drawn(outlines: Outlines) -> Arrangement:
    """One entity for each curve."""
    count = len(outlines.segments)
    return Arrangement(
        outlines.segments,
        Pieces(np.arange(count), np.zeros(count), np.ones(count)),
        np.zeros(count, bool),
        np.full(count, -1),
        outlines.offsets,
        outlines.types,
        outlines.closed,
    )


def joined(outlines: Outlines, contours: Contours, tolerance: float) -> Arrangement:
    """One entity for each chain.

    Ends that run past each other are trimmed, and those within the tolerance move together. A line
    spans any other gap.
    """
    pieces, offsets, closed = contours.pieces, contours.offsets, contours.closed
    counts = np.diff(offsets)
    types = outlines.types[outlines.owners[pieces.rows[offsets[:-1]]]]
    is_whole = np.abs(pieces.lasts - pieces.firsts)[offsets[:-1]] == 1
    types = np.where((types == "CIRCLE") & ~is_whole, "ARC", types)
    types = np.where((counts > 1) | (closed & (types != "CIRCLE")), "POLYLINE", types)

    # The bulge of more than a half circle makes much of a small change at its ends.
    is_wide = np.abs(pieces.of(outlines).turns) > np.pi * (1 + 1e-9)
    is_wide &= (types == "POLYLINE").repeat(counts)
    pieces, offsets = _halved(pieces, is_wide), offsets_of(1 + is_wide)[offsets]
    segments, successors = pieces.of(outlines), _successors(offsets, closed)

    reach = (1 + 2 * NEGLIGIBLE_FRACTION) * tolerance
    segments = _trimmed(
        segments, np.where(_gaps(segments, successors) > reach, successors, -1), reach
    )
    gaps = _gaps(segments, successors)
    needs_bridge = gaps > reach
    segments = _snapped(segments, np.where((gaps > 0) & ~needs_bridge, successors, -1))
    rows = owners_of(1 + needs_bridge)
    is_bridge = np.diff(rows, prepend=-1) == 0
    segments = Segments(
        np.where(is_bridge, segments.ends[rows], segments.starts[rows]),
        np.where(is_bridge, segments.starts[successors[rows]], segments.ends[rows]),
        np.where(is_bridge, 0, segments.turns[rows]),
        np.where(is_bridge, 0, segments.radials[rows]),
    )
    offsets = offsets_of(1 + needs_bridge)[offsets]
    successors = _successors(offsets, closed)
    return Arrangement(segments, pieces.take(rows), is_bridge, successors, offsets, types, closed)


def one_by_one(whole: Arrangement, tolerance: float) -> Arrangement:
    """One entity for each segment that has a length, and one at least for each entity."""
    segments, counts = whole.segments, np.diff(whole.offsets)
    turns, types = np.abs(segments.turns), whole.types.repeat(counts)
    is_flat = (turns < _FLAT_TURN) | (segments.lengths < NEGLIGIBLE_FRACTION * tolerance)
    is_line = is_flat & (segments.lengths * turns / 8 <= tolerance / 100)
    types = np.where(types == "POLYLINE", np.where(is_line, "LINE", "ARC"), types)
    types[(types == "ARC") & (turns == 2 * np.pi)] = "CIRCLE"
    segments = replace(segments, turns=np.where(types == "LINE", 0, segments.turns))
    is_kept = (segments.lengths > 0) | (whole.successors >= 0)
    is_kept[whole.offsets[:-1]] |= ~np.logical_or.reduceat(is_kept, whole.offsets[:-1])
    successors = np.where(whole.successors < 0, -1, np.cumsum(is_kept)[whole.successors] - 1)
    return Arrangement(
        segments.take(is_kept),
        whole.pieces.take(is_kept),
        whole.is_bridge[is_kept],
        successors[is_kept],
        np.arange(is_kept.sum() + 1),
        types[is_kept],
        types[is_kept] == "CIRCLE",
    )


def _successors(offsets: Integers, closed: Flags) -> Integers:
    successors = np.arange(1, offsets[-1] + 1)
    successors[offsets[1:] - 1] = np.where(closed, offsets[:-1], -1)
    return successors


def _gaps(segments: Segments, successors: Integers) -> Floats:
    return np.where(successors < 0, 0, np.abs(segments.starts[successors] - segments.ends))


@np.errstate(all="ignore")  # parallel segments have no crossing
def _trimmed(segments: Segments, successors: Integers, reach: float) -> Segments:
    """Cut overshoots back to where the two segments meet, if that is within the gap of both ends.

    A line between the ends would make the contour cross itself, or run back along itself.
    """
    before = np.flatnonzero(successors >= 0)
    if not len(before):
        return segments
    after = successors[before]
    one, other = segments.take(before), segments.take(after)
    gaps = (1 + 1e-9) * np.abs(other.starts - one.ends)
    firsts, lasts = np.zeros(len(segments)), np.ones(len(segments))
    for corners in (one.ends, other.starts, _crossings(one, other)):
        last, first = one.nearest(corners), other.nearest(corners)
        new = np.array([one.at(last), other.at(first)])
        moves = np.maximum(np.abs(new - one.ends), np.abs(new - other.starts)).max(axis=0)
        fits = (np.abs(new[0] - new[1]) <= reach) & (moves <= gaps) & (last > 0.5) & (first < 0.5)
        lasts[before[fits]], firsts[after[fits]] = last[fits], first[fits]
    return segments.cut(firsts, lasts)


def _crossings(one: Segments, other: Segments) -> ComplexPoints:
    """Return where each pair crosses near the end of `one`, by crossing their tangents in turn."""
    points = one.ends
    for _ in range(4):
        own, theirs = one.nearest(points), other.nearest(points)
        start, heading, across = one.at(own), one.headings(own), other.headings(theirs).conj()
        distances = ((other.at(theirs) - start) * across).imag / (heading * across).imag
        points = start + heading * distances
    return points


def _halved(pieces: Pieces, which: Flags) -> Pieces:
    counts = 1 + which
    rows, firsts, lasts = pieces.take(owners_of(counts))
    middles, is_second = (firsts + lasts) / 2, ranges(0, counts) == 1
    is_first = which.repeat(counts) & ~is_second
    return Pieces(rows, np.where(is_second, middles, firsts), np.where(is_first, middles, lasts))


def _snapped(segments: Segments, successors: Integers) -> Segments:
    """Move ends together: a line's to an arc's, which so keeps its centre; else both half way."""
    before = np.flatnonzero(successors >= 0)
    after, is_arc = successors[before], segments.turns != 0
    starts, ends = segments.starts.copy(), segments.ends.copy()
    ends[before] = starts[after] = np.where(
        is_arc[before] == is_arc[after],
        (ends[before] + starts[after]) / 2,
        np.where(is_arc[before], ends[before], starts[after]),
    )
    is_moved = (starts != segments.starts) | (ends != segments.ends)
    moved = Segments.between(starts, ends, np.where(is_moved, segments.turns, 0))
    return Segments(
        starts,
        ends,
        np.where(is_moved, moved.turns, segments.turns),
        np.where(is_moved, moved.radials, segments.radials),
    )
