"""The lines to check that concern the copy itself: open ends, duplicates, branches, colours."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from ezdxf.colors import aci2rgb

from ..dxf.colors import hex_color
from ..maths.planar.segments import ComplexPoints
from ..support.notes import Note, NoteKind
from .joining.contours import Contours
from .joining.duplicates import Duplicates
from .joining.outlines import Outlines, Stretches
from .styles import Styles

_OPEN_ENDS = NoteKind("{count:counted open end}, at {places:listing}; {advice:listing; }")
_GAP_CLOSES_ALL = NoteKind("--gap {gap:g}{units} closes them")
_GAP_CLOSES_SOME = NoteKind("--gap {gap:g}{units} closes {count:,} of them")
_AT_SHARED_EDGES = NoteKind("{count:,} of them where an edge is shared with another curve")
_HAS_NO_PARTNER = NoteKind("it has no clear partner nearby for --gap to join")
_HAVE_NO_PARTNERS = NoteKind("none has one clear partner nearby for --gap to join")
_SKIP_THESE = NoteKind("if layer {layers:listing or } is not to be cut, use --skip-layers")
_BRANCHES = NoteKind(
    "curves branch or run into one another in {count:counted place}, so no contour is followed "
    "there: {places:listing}"
)
_OPERATIONS_MEET = NoteKind(
    "curves of different layers or colours meet end to end in {count:counted place}, where they "
    "are never joined: {places:listing}"
)
_DUPLICATES = NoteKind(
    "{count:counted curve lies/curves lie} wholly or partly on another, at {places:listing}; "
    "--join drops such duplicates"
)
_ON_OTHER_OPERATION = NoteKind(
    "{count:counted curve lies/curves lie} wholly or partly on one of another layer or colour, "
    "at {places:listing}; both are cut, unless --skip-layers leaves one out"
)
_COLOURS_CHANGED = NoteKind(
    "{count:counted true colour} became the nearest index colour ({changes:listing}); "
    "R2004 and later keep true colours"
)
_COLOURS_MERGED = NoteKind(
    "{count:counted true colour} became the nearest index colour ({changes:listing}), so some "
    "colours can no longer be told apart; R2004 and later keep true colours"
)

# The items of those notes' lists.
_POINT = NoteKind("({x:number}, {y:number})")
_COLOUR_CHANGE = NoteKind("{true} to {aci}")
_AND_MORE = NoteKind("and {count:,} more")

#: How many places, layers or colours one note names.
_MAX_LISTED = 4
_MAX_DECIMALS = 12


def contour_notes(
    outlines: Outlines, contours: Contours, styles: Styles, tolerance: float, units: str | None
) -> Iterator[Note]:
    """Yield notes on where chains stop without closing: at open ends, branches, other layers."""
    if len(contours.open_ends):
        yield _OPEN_ENDS(
            count=len(contours.open_ends),
            places=_places(contours.open_ends, tolerance),
            advice=tuple(_open_end_advice(outlines, contours, styles, units)),
        )
    for kind, points in ((_BRANCHES, contours.branches), (_OPERATIONS_MEET, contours.changes)):
        if len(points):
            yield kind(count=len(points), places=_places(points, tolerance))


def _open_end_advice(
    outlines: Outlines, contours: Contours, styles: Styles, units: str | None
) -> Iterator[Note]:
    """Yield what would close the open ends, or why they are open. There is always something."""
    open_count = len(contours.open_ends)
    if contours.advice:
        gap, closed_count = contours.advice
        kind = _GAP_CLOSES_SOME if closed_count < open_count else _GAP_CLOSES_ALL
        yield kind(gap=gap, units=f" ({units})" if units else "", count=closed_count)
    if contours.at_duplicates:
        yield _AT_SHARED_EDGES(count=contours.at_duplicates)
    if not (contours.advice or contours.at_duplicates):
        yield _HAS_NO_PARTNER() if open_count == 1 else _HAVE_NO_PARTNERS()
        if layers := _layers_without_contours(outlines, contours, styles):
            yield _SKIP_THESE(layers=_first_few(layers, len(layers)))


def _layers_without_contours(outlines: Outlines, contours: Contours, styles: Styles) -> list[str]:
    """Return the layers that have open ends and no contour, provided that another has one.

    Such layers may hold marks or construction lines.
    """
    first_segments = contours.pieces.segments[contours.offsets[:-1]]
    curve_of_chain = outlines.owners[first_segments]
    layer_of_style = np.array([style.layer for style in styles.distinct], object)
    layer_of_chain = layer_of_style[styles.numbers[curve_of_chain]]

    with_contours = {layer.lower() for layer in layer_of_chain[contours.closed]}
    if not with_contours:
        return []
    has_open_ends = np.isin(styles.operations[curve_of_chain], contours.operations)
    with_open_ends = set(layer_of_chain[has_open_ends])
    return sorted(layer for layer in with_open_ends if layer.lower() not in with_contours)


def duplicate_notes(
    outlines: Outlines, duplicates: Duplicates, is_joined: bool, tolerance: float
) -> Iterator[Note]:
    """Yield notes on what the copy cuts twice. Joining drops the duplicates of one operation."""
    if len(duplicates.repeated.curves) and not is_joined:
        points = _one_point_per_curve(outlines, duplicates.repeated)
        yield _DUPLICATES(count=len(points), places=_places(points, tolerance))
    if len(duplicates.shared.curves):
        points = _one_point_per_curve(outlines, duplicates.shared)
        yield _ON_OTHER_OPERATION(count=len(points), places=_places(points, tolerance))


def _one_point_per_curve(outlines: Outlines, stretches: Stretches) -> ComplexPoints:
    """Return a point in the middle of each curve's first stretch."""
    _, firsts = np.unique(stretches.curves, return_index=True)
    # A position on the outlines is a segment's number plus the parameter on that segment.
    positions = (stretches.starts[firsts] + stretches.stops[firsts]) / 2
    segments = positions.astype(np.intp)
    return outlines.segments.take(segments).at(positions - segments)


def colour_notes(styles: Styles, version: str) -> Iterator[Note]:
    """Yield a note on the true colours that look different as the version can hold them."""
    in_copy = {style.shown: style.shown.in_version(version) for style in styles.distinct}
    changes = [
        _COLOUR_CHANGE(true=hex_color(old.rgb), aci=new.aci)
        for old, new in in_copy.items()
        if new != old and aci2rgb(new.aci or 0) != old.rgb
    ]
    if changes:
        are_merged = len(set(in_copy.values())) < len(in_copy)
        kind = _COLOURS_MERGED if are_merged else _COLOURS_CHANGED
        yield kind(count=len(changes), changes=_first_few(changes, len(changes)))


def _places(points: ComplexPoints, tolerance: float) -> tuple[Note | str, ...]:
    """Return the first few points for a note, to one decimal more than the tolerance needs."""
    decimals = min(max(1 - math.floor(math.log10(tolerance)), 0), _MAX_DECIMALS)
    rounded = np.round(points[:_MAX_LISTED], decimals).tolist()
    return _first_few([_POINT(x=point.real, y=point.imag) for point in rounded], len(points))


def _first_few(items: Sequence[Note | str], total: int) -> tuple[Note | str, ...]:
    """Return the first few items, and then how many more there are to make up `total`."""
    if total <= _MAX_LISTED:
        return tuple(items)
    return (*items[:_MAX_LISTED], _AND_MORE(count=total - _MAX_LISTED))
