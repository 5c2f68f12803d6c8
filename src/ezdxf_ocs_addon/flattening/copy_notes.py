"""The notes on the copy itself: open ends, branches, duplicates, dots and colours.

A line to check says what to do. An option is named only once it is known to help.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.colors import aci2rgb

from ..dxf.colors import hex_color
from ..entity.plain_text import plain_name
from ..maths.arrays import Flags
from ..maths.planar.segments import ComplexPoints
from ..support.notes import Note, NoteKind
from .joining.contours import Contours, find_contours
from .joining.duplicates import Duplicates, find_duplicates
from .joining.gap_advice import advise_gap, is_small_in_any_units, widest_safe_gap
from .joining.outlines import Outlines, Stretches
from .joining.skip_advice import advise_skipping
from .options import as_typed
from .report import PlainNoteKind
from .styles import Styles
from .units import Unit

_OPEN_ENDS = NoteKind("{count:counted open end}, at {places:listing}; {advice}")
_GAP_CLOSES_ALL = NoteKind("--gap {gap:g}{units} closes them")
_GAP_CLOSES_SOME = NoteKind(
    "--gap {gap:g}{units} closes {count:,} of them, and with that {contours:counted contour}"
)
_IF_IN_MILLIMETRES = NoteKind(
    "if the drawing is in millimetres, {advice}; if not, name its units with --default-units"
)
_SKIP_THESE = NoteKind(
    "if {what} {names:listing or } is not to be cut, flatten this file alone and use {option}"
)
_CLOSE_BY_HAND = NoteKind(
    "if an outline should be closed there, mend it in a CAD program, and delete any stray lines; "
    "lines that are meant to be open can stay. --preview shows all the ends"
)
_ENDS_AT_SHARED_EDGES = PlainNoteKind(
    "{count:counted open end is/open ends are} only where a curve runs onto another, "
    "at {places:listing}"
)
_BRANCHES = NoteKind(
    "curves branch or run into one another in {count:counted place}, so no contour is followed "
    "there: {places:listing}; if one should be, delete the extra curves in a CAD program"
)
_OPERATIONS_MEET = NoteKind(
    "curves of different layers or colours meet end to end in {count:counted place}, where they "
    "are never joined: {places:listing}; if they are one cut, give them one layer and colour in a "
    "CAD program"
)
_DUPLICATES = NoteKind(
    "{count:counted curve lies/curves lie} wholly or partly on another, at {places:listing}; "
    "--join drops such duplicates"
)
_ON_OTHER_OPERATION = NoteKind(
    "{count:counted curve lies/curves lie} wholly or partly on one of another layer or colour, "
    "at {places:listing}; if only one is to be cut, skip the other's layer or colour, or delete "
    "it in a CAD program"
)
_DOTS_DROPPED = PlainNoteKind(
    "joining dropped {count:counted curve} of no length, at {places:listing}"
)
_COLOURS_CHANGED = PlainNoteKind(
    "{count:counted true colour} became an index colour ({changes:listing}); "
    "R2004 and later keep true colours"
)
_COLOURS_MERGED = NoteKind(
    "{count:counted true colour} became an index colour ({changes:listing}), so some "
    "colours can no longer be told apart; --to R2004 keeps true colours"
)
_COLOURS_SPLIT = NoteKind(
    "{count:counted true colour} became an index colour ({changes:listing}), so curves of one "
    "colour have come to differ; --to R2004 keeps true colours"
)

# The items of those notes' lists.
_POINT = NoteKind("({x:number}, {y:number})")
_COLOUR_CHANGE = NoteKind("{true} to {aci}")
_AND_MORE = NoteKind("and {count:,} more")

#: How many places or colours one note names.
_MAX_LISTED = 4
_MAX_DECIMALS = 12


class CopyFacts(NamedTuple):
    """The curves of a copy, what was found among them, and the options that led to it."""

    outlines: Outlines
    styles: Styles
    duplicates: Duplicates
    contours: Contours
    tolerance: float
    #: The widest gap to close; None unless curves are joined.
    gap: float | None
    #: The copy's units, if it has any, and its `$ACADVER`.
    unit: Unit | None
    version: str


def notes_on(facts: CopyFacts) -> Iterator[Note]:
    """Yield all notes on a copy."""
    yield from _contour_notes(facts)
    yield from _duplicate_notes(facts)
    yield from _dot_notes(facts)
    yield from _colour_notes(facts.styles, facts.version)


def _contour_notes(facts: CopyFacts) -> Iterator[Note]:
    """Yield notes on where chains stop without closing: at open ends, branches, other layers."""
    contours = facts.contours
    open_ends = contours.open_ends[~contours.is_at_duplicate]
    if len(open_ends):
        advice = _gap_advice(facts, len(open_ends)) or _skip_advice(facts) or _CLOSE_BY_HAND()
        places = _places(open_ends, facts.tolerance)
        yield _OPEN_ENDS(count=len(open_ends), places=places, advice=advice)
    for kind, points in (
        (_ENDS_AT_SHARED_EDGES, contours.open_ends[contours.is_at_duplicate]),
        (_BRANCHES, contours.branches),
        (_OPERATIONS_MEET, contours.changes),
    ):
        if len(points):
            yield kind(count=len(points), places=_places(points, facts.tolerance))


def _gap_advice(facts: CopyFacts, open_count: int) -> Note | None:
    """Return the advice to close a gap, if one is safe and closes a contour."""
    outlines, styles, tolerance, unit = facts.outlines, facts.styles, facts.tolerance, facts.unit

    def joined_across(gap: float) -> Contours:
        if gap == facts.gap:
            return facts.contours
        return find_contours(outlines, facts.duplicates, styles.operations, tolerance, gap)

    limit = widest_safe_gap(outlines, unit.millimetres if unit else 1.0)
    advice = advise_gap(facts.contours, joined_across, styles.is_dashed, tolerance, limit)
    if advice is None:
        return None
    kind = _GAP_CLOSES_SOME if advice.closed_ends < open_count else _GAP_CLOSES_ALL
    units = f" ({unit.name})" if unit else ""
    note = kind(
        gap=advice.gap, units=units, count=advice.closed_ends, contours=advice.closed_contours
    )
    if unit or is_small_in_any_units(advice.gap, outlines):
        return note
    return _IF_IN_MILLIMETRES(advice=note)


def _skip_advice(facts: CopyFacts) -> Note | None:
    """Return the advice to leave curves out, if that is safe and leaves no end open."""
    styles = facts.styles

    def contours_of(is_chosen: Flags) -> Contours:
        outlines = facts.outlines.take(is_chosen)
        operations = styles.operations[is_chosen]
        duplicates = find_duplicates(outlines, operations, facts.tolerance)
        return find_contours(outlines, duplicates, operations, facts.tolerance, facts.gap)

    layers = np.array([style.layer for style in styles.distinct], object)
    colours = np.array([style.shown.name for style in styles.distinct], object)
    for what, flag, labels in (
        ("linetype", "--skip-linetypes", styles.dashed_linetypes),
        ("layer", "--skip-layers", layers[styles.numbers].tolist()),
        ("colour", "--skip-colors", colours[styles.numbers].tolist()),
    ):
        names = advise_skipping(
            facts.outlines, facts.contours, labels, styles.is_dashed, contours_of
        )
        if names:
            readable = tuple(map(plain_name, names))
            return _SKIP_THESE(what=what, names=readable, option=as_typed(flag, readable))
    return None


def _duplicate_notes(facts: CopyFacts) -> Iterator[Note]:
    """Yield notes on what the copy cuts twice. Joining drops the duplicates of one operation."""
    duplicates = facts.duplicates
    if len(duplicates.repeated.curves) and facts.gap is None:
        points = _one_point_per_curve(facts.outlines, duplicates.repeated)
        yield _DUPLICATES(count=len(points), places=_places(points, facts.tolerance))
    if len(duplicates.shared.curves):
        points = _one_point_per_curve(facts.outlines, duplicates.shared)
        yield _ON_OTHER_OPERATION(count=len(points), places=_places(points, facts.tolerance))


def _one_point_per_curve(outlines: Outlines, stretches: Stretches) -> ComplexPoints:
    """Return a point in the middle of each curve's first stretch."""
    _, firsts = np.unique(stretches.curves, return_index=True)
    # A position on the outlines is a segment's number plus the parameter on that segment.
    positions = (stretches.starts[firsts] + stretches.stops[firsts]) / 2
    segments = positions.astype(np.intp)
    return outlines.segments.take(segments).at(positions - segments)


def _dot_notes(facts: CopyFacts) -> Iterator[Note]:
    """Yield a note on the curves of no length that joining has left out."""
    if facts.gap is None:
        return
    outlines = facts.outlines
    is_dropped = outlines.is_dot(facts.tolerance)
    is_dropped[outlines.owners[facts.contours.pieces.segments]] = False
    points = outlines.segments.starts[outlines.offsets[:-1][is_dropped]]
    if len(points):
        yield _DOTS_DROPPED(count=len(points), places=_places(points, facts.tolerance))


def _colour_notes(styles: Styles, version: str) -> Iterator[Note]:
    """Yield a note on the true colours that the version cannot hold.

    It is one to check if the copy's colours do not tell the same curves apart as the source's.
    """
    pairs = list(dict.fromkeys((style.shown, style.shown_in(version)) for style in styles.distinct))
    if len({new for _, new in pairs}) < len(pairs):
        kind = _COLOURS_MERGED
    elif len({old for old, _ in pairs}) < len(pairs):
        kind = _COLOURS_SPLIT
    else:
        kind = _COLOURS_CHANGED
    changes = [
        _COLOUR_CHANGE(true=hex_color(old.rgb), aci=new.aci)
        for old, new in pairs
        if new != old and aci2rgb(new.aci or 0) != old.rgb
    ]
    if changes:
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
