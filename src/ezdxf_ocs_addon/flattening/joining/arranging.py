"""Arranges the segments as the entities of the copy: as drawn, joined, or one by one.

A slot drawn as two lines and two arcs is four entities `as_drawn`, and one closed POLYLINE when
`joined`. `one_by_one` splits either into LINEs and ARCs, in the same order.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...maths.arrays import Flags, Integers, offsets_of, owners_of
from ...maths.curves.pieces import Pieces
from ...maths.planar.segments import Segments
from .contours import Contours
from .gaps import NO_SUCCESSOR, close_gaps
from .outlines import NEGLIGIBLE_FRACTION, Outlines

#: An arc that turns by less, in radians, has a centre too far away to be stated precisely.
_FLAT_TURN = 1e-3
#: Such an arc becomes a LINE if it is within this fraction of the tolerance of its chord.
_FLAT_SAGITTA = 0.01
#: A polyline's arc may turn by a half circle, and its rounding. The bulge of a wider one makes
#: much of a small change at its ends.
_WIDEST_TURN = np.pi * (1 + 1e-9)


@dataclass(frozen=True)
class Arrangement:
    """The entities of the copy, and the part of the source that each segment stands for."""

    #: What is written, in order.
    segments: Segments
    #: For each segment: the piece of the outlines that it stands for.
    pieces: Pieces
    #: For each segment: whether it is a line across a gap. A bridge stands for nothing, and only
    #: repeats the piece before it.
    is_bridge: Flags
    #: For each segment: the one that was joined to its end, or NO_SUCCESSOR, which is -1.
    successors: Integers
    #: Where each entity's segments start, and then where the last one's stop.
    offsets: Integers
    #: For each entity: its DXF type, and whether it is closed.
    types: NDArray[np.str_]
    closed: Flags


def as_drawn(outlines: Outlines) -> Arrangement:
    """Return one entity for each curve."""
    count = len(outlines.segments)
    return Arrangement(
        segments=outlines.segments,
        pieces=Pieces(np.arange(count), np.zeros(count), np.ones(count)),
        is_bridge=np.zeros(count, bool),
        successors=np.full(count, NO_SUCCESSOR),
        offsets=outlines.offsets,
        types=outlines.types,
        closed=outlines.closed,
    )


def joined(outlines: Outlines, contours: Contours, tolerance: float) -> Arrangement:
    """Return one entity for each chain, with its gaps closed."""
    types = _chain_types(outlines, contours)
    is_in_polyline = (types == "POLYLINE").repeat(np.diff(contours.offsets))
    is_too_wide = is_in_polyline & (np.abs(outlines.cut(contours.pieces).turns) > _WIDEST_TURN)
    pieces, offsets = _halved(contours.pieces, contours.offsets, is_too_wide)

    successors = _successors(offsets, contours.closed)
    segments, needs_bridge = close_gaps(outlines.cut(pieces), successors, tolerance)

    # A segment that needs a bridge is doubled, and the second of the two becomes that line.
    rows, is_bridge, offsets = _doubling(needs_bridge, offsets)
    with_bridges = Segments(
        starts=np.where(is_bridge, segments.ends[rows], segments.starts[rows]),
        ends=np.where(is_bridge, segments.starts[successors[rows]], segments.ends[rows]),
        turns=np.where(is_bridge, 0, segments.turns[rows]),
        radials=np.where(is_bridge, 0, segments.radials[rows]),
    )
    return Arrangement(
        segments=with_bridges,
        pieces=pieces.take(rows),
        is_bridge=is_bridge,
        successors=_successors(offsets, contours.closed),
        offsets=offsets,
        types=types,
        closed=contours.closed,
    )


def one_by_one(whole: Arrangement, tolerance: float) -> Arrangement:
    """Return one entity for each segment that has a length, and one at least for each entity."""
    types = _segment_types(whole, tolerance)
    segments = replace(whole.segments, turns=np.where(types == "LINE", 0, whole.segments.turns))

    has_successor = whole.successors != NO_SUCCESSOR
    is_kept = (segments.lengths > 0) | has_successor
    firsts = whole.offsets[:-1]
    has_none = ~np.logical_or.reduceat(is_kept, firsts)
    is_kept[firsts[has_none]] = True

    new_numbers = np.cumsum(is_kept) - 1
    successors = np.where(has_successor, new_numbers[whole.successors], NO_SUCCESSOR)
    return Arrangement(
        segments=segments.take(is_kept),
        pieces=whole.pieces.take(is_kept),
        is_bridge=whole.is_bridge[is_kept],
        successors=successors[is_kept],
        offsets=np.arange(is_kept.sum() + 1),
        types=types[is_kept],
        closed=types[is_kept] == "CIRCLE",
    )


def _chain_types(outlines: Outlines, contours: Contours) -> NDArray[np.str_]:
    """Return the type of entity for each chain. A chain of one piece keeps its curve's type.

    But a part of a CIRCLE is an ARC, and an ARC that is closed across a gap is a POLYLINE.
    """
    first_pieces = contours.pieces.take(contours.offsets[:-1])
    types = outlines.types[outlines.owners[first_pieces.segments]]
    is_whole = np.abs(first_pieces.t_end - first_pieces.t_start) == 1
    types = np.where((types == "CIRCLE") & ~is_whole, "ARC", types)
    has_several = np.diff(contours.offsets) > 1
    return np.where(has_several | (contours.closed & (types != "CIRCLE")), "POLYLINE", types)


def _segment_types(whole: Arrangement, tolerance: float) -> NDArray[np.str_]:
    """Return the type of entity that each segment is by itself."""
    lengths = whole.segments.lengths
    turns = np.abs(whole.segments.turns)
    is_poor_arc = (turns < _FLAT_TURN) | (lengths < NEGLIGIBLE_FRACTION * tolerance)
    sagittas = lengths * turns / 8
    is_line = is_poor_arc & (sagittas <= _FLAT_SAGITTA * tolerance)
    types = whole.types.repeat(np.diff(whole.offsets))
    types = np.where(types == "POLYLINE", np.where(is_line, "LINE", "ARC"), types)
    return np.where((types == "ARC") & (turns == 2 * np.pi), "CIRCLE", types)


def _successors(offsets: Integers, closed: Flags) -> Integers:
    """Return the segment that follows each in its chain. A closed chain goes on with its first."""
    successors = np.arange(1, offsets[-1] + 1)
    successors[offsets[1:] - 1] = np.where(closed, offsets[:-1], NO_SUCCESSOR)
    return successors


def _doubling(which: Flags, offsets: Integers) -> tuple[Integers, Flags, Integers]:
    """Return how to repeat some items of the lists that start at `offsets`.

    That is the old item for each new one, whether it is the second of two, and the new offsets.
    """
    counts = np.where(which, 2, 1)
    rows = owners_of(counts)
    is_second = np.diff(rows, prepend=-1) == 0
    return rows, is_second, offsets_of(counts)[offsets]


def _halved(pieces: Pieces, offsets: Integers, which: Flags) -> tuple[Pieces, Integers]:
    """Return the pieces with some of them cut in two, and the new offsets of their chains."""
    rows, is_second_half, offsets = _doubling(which, offsets)
    is_first_half = which[rows] & ~is_second_half
    pieces = pieces.take(rows)
    middles = (pieces.t_start + pieces.t_end) / 2
    t_start = np.where(is_second_half, middles, pieces.t_start)
    t_end = np.where(is_first_half, middles, pieces.t_end)
    return Pieces(pieces.segments, t_start, t_end), offsets
