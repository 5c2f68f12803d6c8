"""The lines to check that concern the copy itself: open ends, duplicates, branches, colours."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from ezdxf.colors import aci2rgb

from ..dxf.colors import hex_color
from ..maths.planar.segments import ComplexPoints
from ..support.wording import counted, listing, number
from .joining.contours import Contours
from .joining.duplicates import Duplicates
from .joining.outlines import Outlines, Stretches
from .styles import Styles

_LISTED = 4


def contour_notes(
    outlines: Outlines, contours: Contours, styles: Styles, tolerance: float, unit: str
) -> Iterator[str]:
    if count := len(ends := contours.open_ends):
        note = f"{counted(count, 'open end')}, at {_places(ends, tolerance)}"
        if contours.advice:
            gap, closed = contours.advice
            which = f"{closed:,} of them" if closed < count else "them"
            note += f"; --gap {gap:g}{f' ({unit})' if unit else ''} closes {which}"
        if contours.at_duplicates:
            note += (
                f"; {contours.at_duplicates:,} of them where an edge is shared with another curve"
            )
        if not (contours.advice or contours.at_duplicates):
            subject = "it has no" if count == 1 else "none has one"
            note += f"; {subject} clear partner nearby for --gap to join"
            if marks := _layers_without_contours(outlines, contours, styles):
                names = listing(marks, " or ", _LISTED)
                note += f"; if layer {names} is not to be cut, use --skip-layers"
        yield note
    if count := len(contours.branches):
        yield (
            f"curves branch or run into one another in {counted(count, 'place')}, so no contour "
            f"is followed there: {_places(contours.branches, tolerance)}"
        )
    if count := len(contours.changes):
        yield (
            f"curves of different layers or colours meet end to end in {counted(count, 'place')}, "
            f"where they are never joined: {_places(contours.changes, tolerance)}"
        )


def _layers_without_contours(outlines: Outlines, contours: Contours, styles: Styles) -> list[str]:
    """Where other layers have contours, these may hold marks or construction lines."""
    curves = outlines.owners[contours.pieces.rows[contours.offsets[:-1]]]
    names = np.array([style.layer for style in styles.distinct], object)[styles.numbers[curves]]
    closed = {name.lower() for name in names[contours.closed]}
    is_open = np.isin(styles.operations[curves], contours.operations)
    return sorted({name for name in names[is_open] if closed and name.lower() not in closed})


def duplicate_notes(
    outlines: Outlines, duplicates: Duplicates, is_joined: bool, tolerance: float
) -> Iterator[str]:
    def lie(stretches: Stretches, where: str) -> str:
        middles = _middles(outlines, stretches)
        verb = "lies" if len(middles) == 1 else "lie"
        return (
            f"{counted(len(middles), 'curve')} {verb} wholly or partly on {where}, "
            f"at {_places(middles, tolerance)}"
        )

    if len(duplicates.repeated.curves) and not is_joined:
        yield f"{lie(duplicates.repeated, 'another')}; --join drops such duplicates"
    if len(duplicates.shared.curves):
        yield (
            f"{lie(duplicates.shared, 'one of another layer or colour')}; "
            "both are cut, unless --skip-layers leaves one out"
        )


def colour_notes(styles: Styles, version: str) -> Iterator[str]:
    shown = dict.fromkeys(style.shown for style in styles.distinct)
    written = {colour: colour.in_version(version) for colour in shown}
    changes = [
        f"{hex_color(old.rgb)} to {new.aci}"
        for old, new in written.items()
        if new != old and aci2rgb(new.aci or 0) != old.rgb
    ]
    if changes:
        merged = len(set(written.values())) < len(shown)
        yield (
            f"{counted(len(changes), 'true colour')} became the nearest index colour "
            f"({listing(changes, most=_LISTED)})"
            + (", so some colours can no longer be told apart" if merged else "")
            + "; R2004 and later keep true colours"
        )


def _middles(outlines: Outlines, stretches: Stretches) -> ComplexPoints:
    """Return a point on the first stretch of each curve."""
    _, firsts = np.unique(stretches.curves, return_index=True)
    middles = (stretches.firsts[firsts] + stretches.lasts[firsts]) / 2
    rows = middles.astype(np.intp)
    return outlines.segments.take(rows).at(middles - rows)


def _places(points: ComplexPoints, tolerance: float) -> str:
    """Give as many decimals as the tolerance needs."""
    decimals = int(np.clip(1 - np.floor(np.log10(tolerance)), 0, 12))
    shown = (np.round(points[:_LISTED], decimals) + 0j).tolist()
    more = [f"and {len(points) - _LISTED:,} more"] if len(points) > _LISTED else []
    return ", ".join([*(f"({number(each.real)}, {number(each.imag)})" for each in shown), *more])
