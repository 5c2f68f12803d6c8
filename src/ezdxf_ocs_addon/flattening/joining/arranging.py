"""Arranges the segments as the entities of the copy: as drawn, joined, or one by one.

A slot drawn as two lines and two arcs is four entities `as_drawn`, and one closed POLYLINE when
`joined`. `one_by_one` splits either into LINEs and ARCs, in the same order.

Two kinds of arc are divided on the way. In a polyline, one of more than a half circle is halved,
since GDAL misreads a bulge over 1. And one that is too flat for an ARC to state becomes chords.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...errors import FlattenError
from ...maths.arrays import Flags, Floats, Integers, offsets_of, owners_of, ranges
from ...maths.curves.pieces import Pieces
from ...maths.planar.segments import Segments
from ...support.notes import NoteKind
from .contours import Contours
from .gaps import NO_SUCCESSOR, close_gaps
from .outlines import NEGLIGIBLE_FRACTION, Outlines, require_few_points

_ONLY_DOTS = NoteKind("none of its curves has a length, so joining leaves nothing to cut")

#: An arc that turns by less, in radians, has a centre too far away to be stated precisely.
_FLAT_TURN = 1e-3
#: Such an arc becomes a LINE if it is within this fraction of the tolerance of its chord.
_FLAT_SAGITTA = 0.01
#: The last digits of an ARC's centre and angles move its ends by this fraction of its radius.
_ARC_ROUNDING = 2e-15
#: Where that matters, the arc becomes chords within this fraction of the tolerance.
_CHORD_SAGITTA = 0.5
#: An arc that exceeds a half circle by no more than this, in radians, is meant to be one.
_HALF_CIRCLE_ROUNDING = 1e-9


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


def arrange(
    outlines: Outlines, contours: Contours, tolerance: float, *, join: bool, segments: bool
) -> Arrangement:
    """Return the entities of the copy. `join` and `segments` are the options of `flatten`."""
    if join:
        whole = joined(outlines, contours, tolerance, segments)
    else:
        whole = as_drawn(outlines, tolerance, segments)
    return one_by_one(whole, tolerance) if segments else _without_large_bulges(whole)


def as_drawn(outlines: Outlines, tolerance: float, will_split: bool) -> Arrangement:
    """Return one entity for each curve. `will_split` says whether `one_by_one` is to follow."""
    if will_split:
        part_counts = _chord_counts(outlines.segments, tolerance)
    else:
        is_in_polyline = (outlines.types == "POLYLINE")[outlines.owners]
        part_counts = np.where(is_in_polyline & _is_too_wide(outlines.segments, tolerance), 2, 1)
    count = len(outlines.segments)
    whole_segments = Pieces(np.arange(count), np.zeros(count), np.ones(count))
    pieces, offsets = _divided(whole_segments, outlines.offsets, part_counts)
    return Arrangement(
        segments=outlines.cut(pieces),
        pieces=pieces,
        is_bridge=np.zeros(offsets[-1], bool),
        successors=np.full(offsets[-1], NO_SUCCESSOR),
        offsets=offsets,
        types=outlines.types,
        closed=outlines.closed,
    )


def joined(
    outlines: Outlines, contours: Contours, tolerance: float, will_split: bool
) -> Arrangement:
    """Return one entity for each chain, with its gaps closed."""
    if not len(contours.closed):
        raise FlattenError(_ONLY_DOTS())
    types = _chain_types(outlines, contours)
    is_in_polyline = (types == "POLYLINE").repeat(np.diff(contours.offsets))
    undivided = outlines.cut(contours.pieces)
    # Even if it is to be an ARC: a wide arc makes much of the small move that closes a gap.
    part_counts = np.where(is_in_polyline & _is_too_wide(undivided, tolerance), 2, 1)
    if will_split:
        part_counts *= _chord_counts(undivided, tolerance)
    pieces, offsets = _divided(contours.pieces, contours.offsets, part_counts)

    successors = _successors(offsets, contours.closed)
    segments, needs_bridge = close_gaps(outlines.cut(pieces), successors, tolerance)

    # A segment that needs a bridge is doubled, and the second of the two becomes that line.
    rows, ranks, offsets = _repeating(np.where(needs_bridge, 2, 1), offsets)
    is_bridge = ranks == 1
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
    is_line = is_poor_arc & (_sagittas(whole.segments) <= _FLAT_SAGITTA * tolerance)
    types = whole.types.repeat(np.diff(whole.offsets))
    types = np.where(types == "POLYLINE", np.where(is_line, "LINE", "ARC"), types)
    types = np.where(_is_too_flat(whole.segments, tolerance), "LINE", types)
    return np.where((types == "ARC") & (turns == 2 * np.pi), "CIRCLE", types)


def _sagittas(segments: Segments) -> Floats:
    """Return how far each segment is from its chord, if it turns little."""
    return segments.lengths * np.abs(segments.turns) / 8


def _is_too_flat(segments: Segments, tolerance: float) -> Flags:
    """Return whether each is an arc whose centre is so far away that an ARC would miss its ends."""
    is_imprecise = _ARC_ROUNDING * np.abs(segments.radials) > NEGLIGIBLE_FRACTION * tolerance
    return np.asarray(is_imprecise & (np.abs(segments.turns) < _FLAT_TURN))


def _chord_counts(segments: Segments, tolerance: float) -> Integers:
    """Return how many chords each arc needs that is too flat for an ARC, and 1 for the others."""
    needed = np.ceil(np.sqrt(_sagittas(segments) / (_CHORD_SAGITTA * tolerance)))
    counts = np.where(_is_too_flat(segments, tolerance), np.maximum(needed, 1), 1)
    require_few_points(counts.sum())
    return counts.astype(np.intp)


def _is_too_wide(segments: Segments, tolerance: float) -> Flags:
    """Return whether each segment turns by more than a half circle and its rounding."""
    excess = np.abs(segments.turns) - np.pi
    is_measurable = excess * np.abs(segments.radials) > NEGLIGIBLE_FRACTION * tolerance
    return np.asarray((excess > _HALF_CIRCLE_ROUNDING) | is_measurable)


def _without_large_bulges(whole: Arrangement) -> Arrangement:
    """Return the arrangement without the rounding by which polylines' arcs exceed a half circle."""
    is_in_polyline = (whole.types == "POLYLINE").repeat(np.diff(whole.offsets))
    turns = whole.segments.turns
    turns = np.where(is_in_polyline, np.clip(turns, -np.pi, np.pi), turns)
    return replace(whole, segments=replace(whole.segments, turns=turns))


def _successors(offsets: Integers, closed: Flags) -> Integers:
    """Return the segment that follows each in its chain. A closed chain goes on with its first."""
    successors = np.arange(1, offsets[-1] + 1)
    successors[offsets[1:] - 1] = np.where(closed, offsets[:-1], NO_SUCCESSOR)
    return successors


def _repeating(counts: Integers, offsets: Integers) -> tuple[Integers, Integers, Integers]:
    """Return how to repeat each item of the lists that start at `offsets`, `counts` times.

    That is the old item for each new one, its rank among the repeats, and the new offsets.
    """
    return owners_of(counts), ranges(0, counts), offsets_of(counts)[offsets]


def _divided(pieces: Pieces, offsets: Integers, counts: Integers) -> tuple[Pieces, Integers]:
    """Return the pieces each cut into so many equal parts, and the new offsets of their chains."""
    rows, ranks, offsets = _repeating(counts, offsets)
    pieces = pieces.take(rows)
    fractions = np.array([ranks, ranks + 1]) / counts[rows]
    t_start, t_end = (1 - fractions) * pieces.t_start + fractions * pieces.t_end
    return Pieces(pieces.segments, t_start, t_end), offsets
