"""What the curves form once duplicates are left out: closed contours, open ends and branches.

Taking the duplicates out leaves stretches of the curves. Stretch n has the ends 2n and 2n + 1,
and these are paired in three rounds, each among the ends that are still alone:

1. Ends of one operation that lie together.
2. Ends of one operation across a gap, if one was asked for.
3. Ends of different operations that lie together. These are never joined, but they are not open
   either, and the outline that they complete counts as a contour.

The pairs of the first two rounds are followed into chains. So four loose lines round a square
become one closed chain. With a diagonal as well, three ends lie together in two of the corners.
Those are branches, and the result is three open chains.

A *speck* is a stretch or a chain that is no longer than the distance within which ends meet.
The chains leave out a speck that lies on a real chain, and any curve of no length but a POINT.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...maths.arrays import COORDINATE_ROUNDING, Flags, Integers, offsets_of, owners_of, ranges
from ...maths.curves.pieces import Pieces
from ...maths.planar.chains import Chains, follow_chains
from ...maths.planar.nearby import close_pairs
from ...maths.planar.segments import ComplexPoints, Segments
from .duplicates import Duplicates, sparing_rings
from .ends import ALONE, CROWDED, Ends, partners_across, partners_among
from .outlines import NEGLIGIBLE_FRACTION, Outlines, Stretches

#: Even with a gap of 0, ends meet within this fraction of the tolerance.
_LEAST_REACH = NEGLIGIBLE_FRACTION**2
#: A whole segment is kept down to this fraction of the tolerance, which is far below the least
#: reach, so leaving one out opens no contour.
_LEAST_WHOLE_SEGMENT = NEGLIGIBLE_FRACTION**3


class Contacts(NamedTuple):
    """The stretches after round 1, before any gap is closed."""

    #: Their ends. The length and the opposite of a chain's outer end are those of the chain.
    ends: Ends
    #: For each end: the one that it meets, or ALONE, or CROWDED.
    partners: Integers
    #: The ends that a gap could join.
    free: Integers
    #: For each end: the direction in which its curve points out of it.
    headings: ComplexPoints
    #: For each stretch: its curve.
    curves: Integers


class Contours(NamedTuple):
    """The chains that the curves form, and the places where they stop."""

    #: Chain after chain, in the order and direction in which a tool would follow them. Each
    #: chain has one operation.
    pieces: Pieces
    #: Where each chain's pieces start, and then where the last one's stop.
    offsets: Integers
    #: For each chain: whether it is closed.
    closed: Flags
    #: How many closed contours are more than a speck, with those that change their operation.
    closed_count: int
    #: The ends that meet nothing.
    open_ends: ComplexPoints
    #: For each open end: its curve, and whether it is where a duplicate was taken out.
    open_curves: Integers
    is_at_duplicate: Flags
    #: Where a chain stops because there are several ways on.
    branches: ComplexPoints
    #: Where a chain stops because it goes on in another operation.
    changes: ComplexPoints
    #: What another gap would start from.
    contacts: Contacts


class _Remainder(NamedTuple):
    """What is left of the curves without their duplicates."""

    stretches: Stretches
    #: The pieces of all stretches, their geometry, and where each stretch's pieces start.
    pieces: Pieces
    segments: Segments
    offsets: Integers
    #: The two ends of each stretch.
    ends: Ends
    #: For each end: whether its stretch is the whole of a closed curve.
    is_closed: Flags
    #: For each end: whether it is an end only because a duplicate was taken out.
    is_at_duplicate: Flags


def find_contours(
    outlines: Outlines,
    duplicates: Duplicates,
    operations: Integers,
    tolerance: float,
    gap: float | None,
) -> Contours:
    """Return the chains that the outlines form without their duplicates.

    Args:
        operations: A number for each curve, which is the same for one layer and colour.
        tolerance: Ends lie together within this, or within `gap` if that is less.
        gap: The widest gap to close. It is None unless the chains are to be joined.
    """
    is_joined = gap is not None
    needless = duplicates.needless
    if gap is None:
        needless = sparing_rings(outlines, needless, tolerance)
        gap = tolerance
    rest = _remainder(outlines, needless, operations, tolerance)
    lengths = rest.ends.lengths[::2]
    rounding = COORDINATE_ROUNDING * np.abs(rest.ends.points).max()
    reach = max(min(gap, tolerance), _LEAST_REACH * tolerance, rounding)

    # Round 1. After it, only the outer ends of the open chains matter.
    partners = _partners_in_contact(rest.ends, rest.is_closed, reach)
    ends, loose = _ends_of_chains(rest.ends, follow_chains(partners), reach)

    # Round 2. Where a duplicate was taken out there is no gap: a line would only put it back.
    free = loose[(partners[loose] == ALONE) & ~rest.is_at_duplicate[loose]]
    contacts = Contacts(ends, partners.copy(), free, _outward(rest), rest.stretches.curves)
    if gap > reach:
        across = partners_across(ends, free, gap)
        partners[free[across >= 0]] = across[across >= 0]
    chains = follow_chains(partners)

    crowded = loose[partners[loose] == CROWDED]
    if is_joined:
        # A loop at a branch becomes a closed polyline, which has no ends. That can leave an end
        # by itself, and so open.
        partners[crowded[_is_by_itself(ends, crowded, reach)]] = ALONE

    # Round 3. An outline may change its operation, but its copy in another does not close it.
    alone = loose[partners[loose] == ALONE]
    unshared = alone[~np.isin(rest.stretches.curves[alone // 2], duplicates.shared.curves)]
    any_operation = ends._replace(operations=np.zeros_like(ends.operations))
    partners[unshared] = partners_among(any_operation, unshared, reach, margin=reach)
    changes = unshared[partners[unshared] != ALONE]
    open_ends = alone[partners[alone] == ALONE]
    mixed_chains = follow_chains(partners) if len(changes) else chains
    is_contour = mixed_chains.closed & (mixed_chains.lengths(lengths) > reach)

    pieces, counts = _pieces_along(chains, rest)
    is_speck = chains.lengths(lengths) <= reach
    curves = rest.stretches.curves[chains.entries // 2]
    is_dot = np.logical_and.reduceat(outlines.is_dot(tolerance)[curves], chains.offsets[:-1])
    is_kept = ~(is_speck & is_dot)
    is_kept &= ~_is_stray(outlines, pieces, counts, is_speck, operations, reach)
    return Contours(
        pieces=pieces.take(is_kept.repeat(counts)),
        offsets=offsets_of(counts[is_kept]),
        closed=chains.closed[is_kept],
        closed_count=int(is_contour.sum()),
        open_ends=ends.points[open_ends],
        open_curves=rest.stretches.curves[open_ends // 2],
        is_at_duplicate=rest.is_at_duplicate[open_ends],
        branches=_distinct_places(ends, crowded, reach),
        changes=_distinct_places(any_operation, changes, reach),
        contacts=contacts,
    )


def _remainder(
    outlines: Outlines, needless: Stretches, operations: Integers, tolerance: float
) -> _Remainder:
    """Return what is left of the outlines without the needless stretches."""
    stretches = _stretches_between(outlines, needless, tolerance)
    pieces, offsets = _pieces_with_length(outlines, stretches, tolerance)
    segments = outlines.cut(pieces)
    firsts = offsets[:-1]
    lasts = offsets[1:] - 1
    ends = Ends(
        points=np.column_stack([segments.starts[firsts], segments.ends[lasts]]).ravel(),
        operations=operations[stretches.curves].repeat(2),
        lengths=np.add.reduceat(segments.lengths, firsts).repeat(2),
        opposites=np.arange(2 * len(firsts)) ^ 1,
    )

    is_start_cut = stretches.starts > outlines.offsets[stretches.curves]
    is_stop_cut = stretches.stops < outlines.offsets[stretches.curves + 1]
    is_whole = ~is_start_cut & ~is_stop_cut
    was_closed = outlines.closed[stretches.curves]
    # Where a closed curve has lost a part, either of its ends can only be left open by that.
    is_opened = was_closed & ~is_whole
    is_at_duplicate = np.column_stack([is_start_cut | is_opened, is_stop_cut | is_opened]).ravel()
    is_closed = (was_closed & is_whole).repeat(2)
    return _Remainder(stretches, pieces, segments, offsets, ends, is_closed, is_at_duplicate)


def _stretches_between(outlines: Outlines, needless: Stretches, tolerance: float) -> Stretches:
    """Return the rest of the curves. A scrap no longer than the tolerance goes with a duplicate."""
    # A stretch starts with each curve and after each duplicate. It stops at the next of either.
    curves = np.concatenate([np.arange(len(outlines.closed)), needless.curves])
    curve_bounds = outlines.offsets.astype(np.float64)
    starts = np.concatenate([curve_bounds[:-1], needless.stops])
    stops = np.concatenate([curve_bounds[1:], needless.starts])
    rest = Stretches(
        np.sort(curves), starts[np.lexsort((starts, curves))], stops[np.lexsort((stops, curves))]
    )
    is_untouched = ~np.isin(rest.curves, needless.curves)
    return rest.take(is_untouched | (rest.lengths(outlines) > tolerance))


def _pieces_with_length(
    outlines: Outlines, stretches: Stretches, tolerance: float
) -> tuple[Pieces, Integers]:
    """Return the pieces that have a length, one at least for each stretch, and their offsets."""
    pieces, counts = stretches.pieces()
    fractions = pieces.t_end - pieces.t_start
    least_lengths = np.where(fractions < 1, NEGLIGIBLE_FRACTION, _LEAST_WHOLE_SEGMENT) * tolerance
    is_kept = fractions * outlines.segments.lengths[pieces.segments] > least_lengths
    firsts = offsets_of(counts)[:-1]
    has_none = ~np.logical_or.reduceat(is_kept, firsts)
    is_kept[firsts[has_none]] = True
    kept_counts = np.add.reduceat(is_kept.astype(np.intp), firsts)
    return pieces.take(is_kept), offsets_of(kept_counts)


def _partners_in_contact(ends: Ends, is_closed: Flags, reach: float) -> Integers:
    """Return for each end the one that it meets within `reach`, or ALONE, or CROWDED."""
    partners = np.where(is_closed, ends.opposites, ALONE)
    # Specks wait for a second turn. Both ends of one are in reach, and would look like a branch.
    for fineness in (reach, NEGLIGIBLE_FRACTION * reach):
        chosen = np.flatnonzero((partners == ALONE) & (ends.lengths > fineness))
        partners[chosen] = partners_among(ends, chosen, reach, margin=fineness)

    # A chain that comes back to the branch that it left is closed, whatever else ends there.
    if (partners == CROWDED).any():
        chains = follow_chains(partners)
        first, last = chains.outer_ends.T
        comes_back = np.abs(ends.points[last] - ends.points[first]) <= reach
        is_loop = comes_back & (chains.lengths(ends.lengths[::2]) > 2 * reach)
        partners[first[is_loop]] = last[is_loop]
        partners[last[is_loop]] = first[is_loop]
    return partners


def _ends_of_chains(ends: Ends, chains: Chains, reach: float) -> tuple[Ends, Integers]:
    """Return the ends as if each chain were one curve, and which of them are loose.

    Those are the outer ends of the open chains that are more than specks.
    """
    outer = chains.outer_ends
    chain_lengths = chains.lengths(ends.lengths[::2])
    lengths = ends.lengths.copy()
    lengths[outer] = chain_lengths[:, None]
    opposites = ends.opposites.copy()
    opposites[outer] = outer[:, ::-1]
    loose = outer[(chain_lengths > reach) & ~chains.closed].ravel()
    return ends._replace(lengths=lengths, opposites=opposites), loose


def _outward(rest: _Remainder) -> ComplexPoints:
    """Return the direction in which each end points out of its stretch."""
    at_starts = -rest.segments.tangents[rest.offsets[:-1]]
    lasts = rest.segments.take(rest.offsets[1:] - 1)
    return np.column_stack([at_starts, lasts.headings(np.ones(len(lasts)))]).ravel()


def _is_by_itself(ends: Ends, chosen: Integers, reach: float) -> Flags:
    """Return whether each chosen end has no other chosen end of its operation in reach."""
    pairs = close_pairs(ends.points[chosen], ends.operations[chosen], reach)
    return ~np.isin(np.arange(len(chosen)), pairs)


def _distinct_places(ends: Ends, chosen: Integers, reach: float) -> ComplexPoints:
    """Return one point for each place where chosen ends of one operation lie together."""
    points = ends.points[chosen]
    first, second = close_pairs(points, ends.operations[chosen], reach)
    return np.delete(points, np.maximum(first, second))


def _pieces_along(chains: Chains, rest: _Remainder) -> tuple[Pieces, Integers]:
    """Return the pieces in the order and direction of the chains, and how many each chain has."""
    stretches = chains.entries // 2
    counts = np.diff(rest.offsets)[stretches]
    is_backward = (chains.entries % 2 == 1).repeat(counts)
    steps = ranges(0, counts)
    from_first = rest.offsets[stretches].repeat(counts) + steps
    from_last = (rest.offsets[stretches + 1] - 1).repeat(counts) - steps
    pieces = rest.pieces.take(np.where(is_backward, from_last, from_first))
    directed = Pieces(
        pieces.segments,
        np.where(is_backward, pieces.t_end, pieces.t_start),
        np.where(is_backward, pieces.t_start, pieces.t_end),
    )
    return directed, np.add.reduceat(counts, chains.offsets[:-1])


def _is_stray(
    outlines: Outlines,
    pieces: Pieces,
    counts: Integers,
    is_speck: Flags,
    operations: Integers,
    reach: float,
) -> Flags:
    """Return whether each chain is a speck at a node of a real chain, and so can be left out.

    A POINT is meant, and never is. `counts` has the number of pieces in each chain.
    """
    is_stray = np.zeros(len(is_speck), bool)
    if not is_speck.any():
        return is_stray
    segments = outlines.cut(pieces)
    nodes = np.concatenate([segments.starts, segments.ends])
    kinds = outlines.stand_ins(operations)[outlines.owners[pieces.segments]]
    chain_of_node = np.tile(owners_of(counts), 2)
    first, second = close_pairs(nodes, np.tile(kinds, 2), reach)
    chain = chain_of_node[np.append(first, second)]
    neighbour = chain_of_node[np.append(second, first)]
    is_stray[chain[is_speck[chain] & ~is_speck[neighbour]]] = True
    return is_stray
