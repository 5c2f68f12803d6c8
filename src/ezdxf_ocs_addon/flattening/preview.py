"""Pictures of flat copies: an SVG file for one part, or a page for several."""

from __future__ import annotations

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..curves.svg import SIZE, Canvas
from ..dxf.colors import hex_color
from ..maths.curves.paths import Paths
from ..maths.planes import UP
from ..support.wording import counted, point, printable, tally
from .report import FlattenReport

if TYPE_CHECKING:
    from .flattener import FlatCopy

# In the picture's own units, which are pixels when it is shown at its natural size.
_WIDTH, _BORDER, _DIMENSION = 960, 30, 70
_ROOM = (_WIDTH - 2 * _BORDER - _DIMENSION, 600)
_LETTERS, _LINE_PITCH, _LETTERS_PER_LINE = 20, 28, 76
_FEW_RINGS = 40  # more are drawn smaller, or they would hide the part

_INK, _QUIET, _RED, _AMBER, _HALO = "#1d232a", "#59636e", "#d1001f", "#8a5300", "#ffb000"
_LIGHTEST = 130  # of 255: a lighter line would hardly show on white

_STYLE = f"""
body {{ font: 15px/1.4 system-ui, sans-serif; color: {_INK}; background: #fff; max-width: 90rem;
  margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.4rem; margin: 0; }} h2 {{ font-size: 1rem; margin: 0; }}
p {{ margin: .35rem 0; }} svg {{ display: block; width: 100%; margin: .5rem 0; }}
main {{ display: grid; gap: 1rem; margin-top: 1rem;
  grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)); }}
section {{ border: 1px solid #d0d7de; border-top: 4px solid #1a6b35; padding: .7rem;
  break-inside: avoid; }}
section:only-child {{ grid-column: 1 / -1; max-width: 60rem; }}
.check {{ border-top-color: {_HALO}; }} .refused {{ border-top-color: {_RED}; }}
"""


class PartPicture(NamedTuple):
    """One copy, as a worker hands it back."""

    #: SVG that shows it with its dimensions and marks, `_WIDTH` wide.
    elements: str
    height: int
    #: Sentences, each with its colour.
    caption: list[tuple[str, str]]
    needs_checking: bool


class PreviewedPart(NamedTuple):
    name: str
    picture: PartPicture | None
    #: Why there is no picture.
    refusal: str = ""

    @property
    def state(self) -> str:
        if self.picture is None:
            return "refused"
        return "check" if self.picture.needs_checking else "clean"

    @property
    def caption(self) -> list[tuple[str, str]]:
        return self.picture.caption if self.picture else [(self.refusal, _RED)]


def picture(copy: FlatCopy) -> PartPicture:
    report, box = copy.report, copy.curves.bounds()
    canvas = Canvas(box)
    scale = min(_ROOM[0] / max(canvas.width, 1), _ROOM[1] / max(canvas.height, 1), _ROOM[0] / SIZE)
    width, height = canvas.width * scale, canvas.height * scale
    left = _BORDER + _DIMENSION + (_ROOM[0] - width) / 2
    top = _BORDER + max(0, 220 - height) / 2  # room for the height's figure

    def strokes(paths: Paths, colour: str, thickness: float, name: str) -> str:
        data = canvas.paths(paths.sampled(paths.steps(canvas.size / SIZE))) if len(paths) else []
        return _group(data, colour, thickness / scale, name)

    pens = defaultdict(list)
    for index, pen in enumerate(zip(copy.colors, (copy.curves.counts == 1).tolist(), strict=True)):
        pens[pen].append(index)
    groups = [strokes(copy.doubled, _HALO, 14, "duplicates")]
    groups += [
        strokes(copy.curves.take(np.array(rows)), _on_white(colour), 7 if is_dot else 2, "cut")
        for (colour, is_dot), rows in pens.items()
    ]
    radius = (11 if len(report.open_ends) <= _FEW_RINGS else 5) / scale
    groups.append(_group(_rings(canvas, report, radius), _RED, radius / 3, "open-ends"))
    unit = f" {report.units}" if report.units else ""
    across, up = (f"{side:.7g}{unit}" for side in report.size)
    elements = (
        f'<g transform="translate({left:.1f} {top:.1f}) scale({scale:.6f})" fill="none" '
        f'stroke-linecap="round" stroke-linejoin="round">{"".join(groups)}</g>\n'
        + _dimension(f"translate({left:.1f} {top + height + 26:.1f})", width, across, 38)
        + _dimension(f"translate({left - 26:.1f} {top + height:.1f}) rotate(-90)", height, up, -16)
    )
    bottom = round(2 * top + height + _DIMENSION - _BORDER + 10)
    if canvas.is_partial:
        elements += _text("Too many lines to show them all.", bottom + _LETTERS, _RED)
        bottom += _LINE_PITCH
    return PartPicture(
        elements, bottom, list(_caption(report)), bool(report.doubts or report.projected)
    )


def as_svg(part: PreviewedPart) -> str:
    elements, y = part.picture[:2] if part.picture else ("", _BORDER)
    for words, colour in [(part.name, _INK), *part.caption]:
        for line in textwrap.wrap(printable(words), _LETTERS_PER_LINE):
            elements += _text(line, y := y + _LINE_PITCH, colour)
    return _svg(part.name, elements, y + _BORDER)


def as_page(parts: Sequence[PreviewedPart]) -> str:
    states = Counter(part.state for part in parts)
    title = f"Flat copies: {counted(len(parts), 'file')}"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        f"<p>{states['check']:,} to check, {states['refused']:,} refused, "
        f"{states['clean']:,} with nothing to check. Each picture has its own scale.</p>\n"
        f"<main>\n{''.join(map(_card, parts))}</main>\n</body>\n</html>\n"
    )


def _card(part: PreviewedPart) -> str:
    drawing = _svg(part.name, *part.picture[:2]) if part.picture else ""
    lines = (f'<p style="color: {colour}">{_safe(words)}</p>\n' for words, colour in part.caption)
    return (
        f'<section class="{part.state}">\n<h2>{_safe(part.name)}</h2>\n'
        f"{drawing}{''.join(lines)}</section>\n"
    )


def _caption(report: FlattenReport) -> Iterator[tuple[str, str]]:
    unit = f" {report.units}" if report.units else ""
    width, height = report.size
    yield (
        (
            f"{width:.7g} x {height:.7g}{unit or ' (the file states no units)'}, "
            f"{counted(report.contours or 0, 'closed contour')}, "
            f"cut length {report.length or 0:.7g}{unit}"
        ),
        _INK,
    )
    if report.open_ends:
        yield f"Red rings: {counted(len(report.open_ends), 'open end')}", _RED
    if report.duplicates:
        fate = "" if report.widest_gap is None else ", dropped from the copy"
        yield f"Orange bands: {counted(report.duplicates, 'duplicate')}{fate}", _AMBER
    if report.normal != UP:  # the wrong side mirrors a part
        yield f"Seen from {point(np.round(report.normal, 4))}: {report.side}", _AMBER
    if report.projected:
        yield f"Projected from a depth of {report.spread:.7g}{unit}", _QUIET
    if report.left_out:
        yield f"Left out: {tally(report.left_out)}", _QUIET
    for note in report.doubts:
        yield f"check: {note}", _QUIET


def _rings(canvas: Canvas, report: FlattenReport, radius: float) -> list[str]:
    """Return the path data of a ring around each open end. Ends that look like one share a ring."""
    ends = np.array([(x, y, 0.0) for x, y in report.open_ends]).reshape(-1, 3)
    places = canvas.on_grid(ends)
    _, firsts = np.unique(np.rint(places / (radius / 2)), axis=0, return_index=True)
    r = round(radius)
    arcs = f"m{-r} 0a{r} {r} 0 0 0 {2 * r} 0a{r} {r} 0 0 0 {-2 * r} 0"
    return [f"M{x:.0f} {y:.0f}{arcs}" for x, y in places[firsts].tolist()]


def _group(data: Sequence[str], colour: str, thickness: float, name: str) -> str:
    paths = "".join(f'<path d="{each}"/>' for each in data)
    return (
        paths and f'<g class="{name}" stroke="{colour}" stroke-width="{thickness:.1f}">{paths}</g>'
    )


def _dimension(transform: str, length: float, figure: str, offset: int) -> str:
    return (
        f'<g transform="{transform}"><path d="M0 -8v16m0 -8h{length:.1f}m0 -8v16" fill="none" '
        f'stroke="#9aa4af" stroke-width="1.5"/><text x="{length / 2:.1f}" y="{offset}" '
        f'font-size="32" text-anchor="middle" fill="{_QUIET}">{_safe(figure)}</text></g>\n'
    )


def _text(line: str, y: int, colour: str) -> str:
    return f'<text x="{_BORDER}" y="{y}" fill="{colour}">{_safe(line)}</text>\n'


def _svg(name: str, elements: str, height: int) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'font-family="sans-serif" font-size="{_LETTERS}">\n<title>{_safe(name)}</title>\n'
        f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>\n{elements}</svg>\n'
    )


def _on_white(colour: tuple[int, int, int]) -> str:
    red, green, blue = colour
    dimming = min(1, _LIGHTEST / max(0.299 * red + 0.587 * green + 0.114 * blue, 1))
    return hex_color([round(part * dimming) for part in colour])


def _safe(text: str) -> str:
    return escape(printable(text))
