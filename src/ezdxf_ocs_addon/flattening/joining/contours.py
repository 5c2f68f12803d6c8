"""What the curves form once duplicates are left out: closed contours, open ends, branches."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Flags, Integers, offsets_of, owners_of, ranges
from ...maths.planar.nearby import close_pairs
from ...maths.planar.segments import ComplexPoints, Segments
from .chaining import ALONE, CROWDED, Chains, Ends, followed, partners_among
from .duplicates import Duplicates, sparing_rings
from .outlines import NEGLIGIBLE_FRACTION, Outlines, Pieces, Stretches

#: Ends that are further apart than this share of their curves' length, or of the drawing's size,
#: are not called a gap.
_WIDEST_ADVICE = 0.1


class Contours(NamedTuple):
    #: Chain after chain, in the order in which a tool would follow them. Each chain has one layer
    #: and colour.
    pieces: Pieces
    offsets: Integers
    closed: Flags
    #: How many contours are more than a speck, with those that change their layer or colour.
    closed_count: int
    open_ends: ComplexPoints
    #: The layer and colour of each, as a number.
    operations: Integers
    #: How many of them are where a duplicate was taken out.
    at_duplicates: int
    #: Where a chain stops because there are several ways on.
    branches: ComplexPoints
    #: Where a chain stops because it goes on in another layer or colour.
    changes: ComplexPoints
    #: A gap that would close open ends, and how many; None if none would.
    advice: tuple[float, int] | None


def find_contours(
    outlines: Outlines,
    duplicates: Duplicates,
    operations: Integers,
    tolerance: float,
    gap: float | None,
) -> Contours:
    """Ends meet within `tolerance` or `gap`, whichever is less. Those left open may span `gap`.

    `gap` is None unless the chains are to be joined.
    """
    needless, is_joined = duplicates.needless, gap is not None
    if gap is None:
        needless, gap = sparing_rings(outlines, needless, tolerance), tolerance
    kept = _without(outlines, needless, tolerance)
    pieces, bounds = _pieces(outlines, kept, tolerance)
    segments, firsts, lasts = pieces.of(outlines), bounds[:-1], bounds[1:] - 1
    lengths = np.add.reduceat(segments.lengths, firsts)
    ends = Ends(
        np.column_stack([segments.starts[firsts], segments.ends[lasts]]).ravel(),
        operations[kept.curves].repeat(2),
        lengths.repeat(2),
        np.arange(2 * len(lengths)) ^ 1,
    )
    is_ring, is_at_duplicate = _end_kinds(outlines, kept)
    reach = max(
        min(gap, tolerance), NEGLIGIBLE_FRACTION**2 * tolerance, 1e-14 * np.abs(ends.points).max()
    )

    partners = _meet(ends, is_ring, reach)
    # From here on only the outer ends of chains matter, and each has its chain's length.
    ends, loose = _loose_ends(ends, partners, reach)
    # Where a duplicate was taken out there is no gap, and a line would only put it back.
    free = loose[(partners[loose] == ALONE) & ~is_at_duplicate[loose]]
    if gap > reach:
        across = partners_among(ends, free, gap, NEGLIGIBLE_FRACTION * gap)
        partners[free[across >= 0]] = across[across >= 0]
    chains = followed(partners)
    crowded = loose[partners[loose] == CROWDED]
    if is_joined:  # a loop that left a branch becomes a closed polyline, which has no ends
        partners[crowded[_is_alone(ends, crowded, reach)]] = ALONE

    # An outline may change its layer or colour, but its copy on another layer does not close it.
    alone = loose[partners[loose] == ALONE]
    own = alone[~np.isin(kept.curves[alone // 2], duplicates.shared.curves)]
    anywhere = ends._replace(operations=np.zeros_like(ends.operations))
    partners[own] = partners_among(anywhere, own, reach, reach)
    changes, still_open = own[partners[own] != ALONE], alone[partners[alone] == ALONE]
    mixed = followed(partners) if len(changes) else chains

    pieces, offsets = _along(chains, pieces, bounds)
    is_speck = chains.totals(lengths) <= reach
    is_needed = ~_is_stray(outlines, pieces, offsets, is_speck, operations, reach)
    counts = np.diff(offsets)
    free = np.intersect1d(free, alone)
    return Contours(
        pieces.take(is_needed.repeat(counts)),
        offsets_of(counts[is_needed]),
        chains.closed[is_needed],
        int((mixed.closed & (mixed.totals(lengths) > reach)).sum()),
        ends.points[still_open],
        ends.operations[still_open],
        int(is_at_duplicate[still_open].sum()),
        _places(ends, crowded, reach),
        _places(anywhere, changes, reach),
        _advice(ends, free, np.isin(free, still_open), max(gap, reach), _size(segments)),
    )


def _end_kinds(outlines: Outlines, kept: Stretches) -> tuple[Flags, Flags]:
    """Tell for each end if its curve is closed and whole, and if a duplicate was taken out there.

    Where a closed curve has lost a part, either of its ends can only be left open by that.
    """
    is_cut = np.column_stack(
        [
            kept.firsts > outlines.offsets[kept.curves],
            kept.lasts < outlines.offsets[kept.curves + 1],
        ]
    )
    is_closed, is_whole = outlines.closed[kept.curves], ~is_cut.any(axis=1)
    return (is_closed & is_whole).repeat(2), is_cut.ravel() | (is_closed & ~is_whole).repeat(2)


def _without(outlines: Outlines, needless: Stretches, tolerance: float) -> Stretches:
    """Return the rest of the curves. A scrap no longer than the tolerance goes with a duplicate."""
    curves = np.concatenate([np.arange(len(outlines.closed)), needless.curves])
    bounds = outlines.offsets.astype(np.float64)
    firsts = np.concatenate([bounds[:-1], needless.lasts])
    lasts = np.concatenate([bounds[1:], needless.firsts])
    firsts, lasts = (each[np.lexsort((each, curves))] for each in (firsts, lasts))
    curves.sort()
    rest = Stretches(curves, firsts, lasts)
    return rest.take((rest.lengths(outlines) > tolerance) | ~np.isin(curves, needless.curves))


def _pieces(outlines: Outlines, kept: Stretches, tolerance: float) -> tuple[Pieces, Integers]:
    """Return the pieces that have a length, one at least for each stretch, and their offsets."""
    pieces, counts = kept.pieces()
    shares = pieces.lasts - pieces.firsts
    least = np.where(shares < 1, NEGLIGIBLE_FRACTION, NEGLIGIBLE_FRACTION**3) * tolerance
    is_kept = shares * outlines.segments.lengths[pieces.rows] > least
    firsts = offsets_of(counts)[:-1]
    is_kept[firsts] |= ~np.logical_or.reduceat(is_kept, firsts)
    return pieces.take(is_kept), offsets_of(np.add.reduceat(is_kept.astype(np.intp), firsts))


def _meet(ends: Ends, is_ring: Flags, reach: float) -> Integers:
    """Return each end's partner. Tiny curves come second, or they would look like branches."""
    partners = np.where(is_ring, ends.opposites, ALONE)
    for shortest, margin in (
        (reach, reach),
        (NEGLIGIBLE_FRACTION * reach, NEGLIGIBLE_FRACTION * reach),
    ):
        chosen = np.flatnonzero((partners == ALONE) & (ends.lengths > shortest))
        partners[chosen] = partners_among(ends, chosen, reach, margin)
    if (partners == CROWDED).any():
        # A chain that comes back to the branch that it left is closed, whatever else ends there.
        chains = followed(partners)
        outer, lengths = chains.outer_ends, chains.totals(ends.lengths[::2])
        is_loop = (np.abs(np.diff(ends.points[outer])[:, 0]) <= reach) & (lengths > 2 * reach)
        partners[outer[is_loop]] = outer[is_loop, ::-1]
    return partners


def _loose_ends(ends: Ends, partners: Integers, reach: float) -> tuple[Ends, Integers]:
    """Return the ends with each chain as one curve, and the outer ones of real open chains."""
    chains = followed(partners)
    outer, totals = chains.outer_ends, chains.totals(ends.lengths[::2])
    lengths, opposites = ends.lengths.copy(), ends.opposites.copy()
    lengths[outer], opposites[outer] = totals[:, None], outer[:, ::-1]
    loose = outer[(totals > reach) & ~chains.closed].ravel()
    return ends._replace(lengths=lengths, opposites=opposites), loose


def _is_alone(ends: Ends, chosen: Integers, reach: float) -> Flags:
    pairs = close_pairs(ends.points[chosen], ends.operations[chosen], reach)
    return ~np.isin(np.arange(len(chosen)), pairs)


def _places(ends: Ends, chosen: Integers, reach: float) -> ComplexPoints:
    """Return one point for each place where the chosen ends lie."""
    points = ends.points[chosen]
    repeats = np.maximum(*close_pairs(points, ends.operations[chosen], reach))
    return np.delete(points, repeats)


def _along(chains: Chains, pieces: Pieces, bounds: Integers) -> tuple[Pieces, Integers]:
    """Put the pieces of each stretch, which start at `bounds`, in the order of the chains."""
    stretches, is_backward = chains.entries >> 1, chains.entries % 2 == 1
    counts = np.diff(bounds)[stretches]
    steps, first = ranges(0, counts), bounds[stretches].repeat(counts)
    is_backward = is_backward.repeat(counts)
    rows, firsts, lasts = pieces.take(
        first + np.where(is_backward, counts.repeat(counts) - 1 - steps, steps)
    )
    turned = np.where(is_backward, [lasts, firsts], [firsts, lasts])
    return Pieces(rows, *turned), offsets_of(counts)[chains.offsets]


def _is_stray(
    outlines: Outlines,
    pieces: Pieces,
    offsets: Integers,
    is_speck: Flags,
    operations: Integers,
    reach: float,
) -> Flags:
    """Tell which chains are specks at a node of a real one. A POINT is meant, and never is."""
    is_stray = np.zeros(len(is_speck), bool)
    if is_speck.any():
        segments, curves = pieces.of(outlines), outlines.owners[pieces.rows]
        points = np.concatenate([segments.starts, segments.ends])
        kinds = np.tile(2 * operations[curves] + (outlines.types[curves] == "POINT"), 2)
        pairs = np.tile(owners_of(np.diff(offsets)), 2)[np.array(close_pairs(points, kinds, reach))]
        is_stray[pairs[is_speck[pairs] & ~is_speck[pairs[::-1]]]] = True
    return is_stray


def _advice(
    ends: Ends, free: Integers, is_open: Flags, gap: float, size: float
) -> tuple[float, int] | None:
    """Widen the gap step by step, and return the least that closes most of the open ends.

    Those are the `free` ends for which `is_open` holds.
    """

    def closed_by(width: float) -> tuple[Integers, Integers]:
        partners = partners_among(ends, free, width, NEGLIGIBLE_FRACTION * width)
        return partners, np.flatnonzero((partners >= 0) & is_open)

    if not is_open.any():
        return None
    limit = _WIDEST_ADVICE * min(size, float(ends.lengths[free].max()))
    best = (gap, 0)
    while gap < limit:
        partners, closed = closed_by(gap := min(4 * gap, limit))
        pairs = np.array([free[closed], partners[closed]])
        widths = np.abs(ends.points[pairs[0]] - ends.points[pairs[1]])
        widths = widths[widths <= _WIDEST_ADVICE * ends.lengths[pairs].mean(axis=0)]
        if len(widths) > best[1]:
            width = _rounded_up(float(widths.max()))
            best = max(best, (width, len(closed_by(width)[1])), key=lambda each: each[1])
        if not (partners == ALONE).any() or (partners == CROWDED).mean() > 0.25:
            break
    return best if best[1] else None


def _size(segments: Segments) -> float:
    points = segments.at(np.array([[0.0], [0.5], [1.0]]))
    return math.hypot(np.ptp(points.real), np.ptp(points.imag))


def _rounded_up(width: float) -> float:
    """Two digits, and clear of the width's own rounding."""
    digits = 1 - math.floor(math.log10(width))
    return round((math.floor(width * 10.0**digits * (1 + 1e-6)) + 1) / 10.0**digits, digits)
