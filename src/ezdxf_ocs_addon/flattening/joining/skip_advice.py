"""Finds the linetypes, layers or colours to leave out, where only their curves have open ends.

Bend, centre and dimension lines end in the open, and usually differ from the outline in one of
those three *labels*. But so does an outline with a break in it, and leaving that out would spoil
the part. So labels are advised only if all of this holds:

- Their curves are strokes. Each of their chains has an open end, and none nearly closes.
- They do not surround the rest, unless they are dashed.
- Without them no end is open, and there are contours: no fewer than before.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...maths.arrays import Flags
from .contours import Contours
from .outlines import Outlines

#: A chain nearly closes if its ends are no further apart than this fraction of its length.
_NEARLY_CLOSED = 0.25


def advise_skipping(
    outlines: Outlines,
    contours: Contours,
    labels: Sequence[str],
    is_dashed: Flags,
    contours_of: Callable[[Flags], Contours],
) -> list[str]:
    """Return the labels to leave out, or none if that is unsafe or leaves an end open.

    Args:
        labels: For each curve, such as its layer. Case does not matter, and "" cannot be skipped.
        is_dashed: For each curve.
        contours_of: Returns the contours that the chosen curves would give by themselves.
    """
    open_curves = contours.open_curves[~contours.is_at_duplicate].tolist()
    names = {labels[curve].lower(): labels[curve] for curve in open_curves}
    if "" in names:
        return []
    is_skipped = np.array([label.lower() in names for label in labels])
    if is_skipped.all() or not _are_strokes(outlines, contours, is_skipped):
        return []
    if not is_dashed[is_skipped].all() and _surround_the_rest(outlines, is_skipped):
        return []
    trial = contours_of(~is_skipped)
    is_cured = trial.is_at_duplicate.all() and trial.closed_count >= max(contours.closed_count, 1)
    return sorted(names.values()) if is_cured else []


def _are_strokes(outlines: Outlines, contours: Contours, is_chosen: Flags) -> bool:
    """Tell whether each chain with a chosen curve has an open end, and is far from closing."""
    segments = outlines.cut(contours.pieces)
    firsts = contours.offsets[:-1]
    starts = segments.starts[firsts]
    ends = segments.ends[contours.offsets[1:] - 1]
    has_open_end = np.isin(starts, contours.open_ends) | np.isin(ends, contours.open_ends)
    lengths = np.add.reduceat(segments.lengths, firsts)
    is_stroke = has_open_end & (np.abs(ends - starts) > _NEARLY_CLOSED * lengths)
    curves = outlines.owners[contours.pieces.segments]
    return bool(is_stroke[np.logical_or.reduceat(is_chosen[curves], firsts)].all())


def _surround_the_rest(outlines: Outlines, is_chosen: Flags) -> bool:
    """Tell whether the chosen curves reach beyond the others on all four sides."""
    low, high = outlines.take(is_chosen).box()
    other_low, other_high = outlines.take(~is_chosen).box()
    return bool((low < other_low).all() and (high > other_high).all())
