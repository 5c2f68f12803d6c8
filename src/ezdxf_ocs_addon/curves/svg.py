"""Lines as SVG: what the audit's plans, the previews and a notebook's picture share.

A `Canvas` turns lines into path data. `svg_frame` puts elements on a sheet, and `page_head` begins
an HTML page for such pictures. `plan_as_svg`, the picture in a notebook, is their simplest use.

>>> from ..maths.curves.paths import polylines
>>> corners = np.array([(0.0, 0, 0), (8, 0, 0), (8, 2, 0)])
>>> Canvas(corners).path_data(polylines(corners, np.array([3])))
['M0 1000l0 0 4000 0 0 -1000']
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from html import escape

import numpy as np

from ..maths.arrays import Floats
from ..maths.curves.paths import Paths
from ..support.wording import number, printable

#: The steps of the grid along a drawing's longer side. What is smaller than one becomes a dot.
GRID_SIZE = 4000
#: The axes of the usual view.
FROM_ABOVE = np.eye(3)

#: Around the drawing, in grid steps.
_MARGIN = 120
#: The size that a drawing counts as if it is a single point.
_LEAST_SIZE = 1e-12
#: The length of one call's lines in grid steps, which decides how long painting takes.
_MAX_INK = 20_000 * GRID_SIZE
#: Browsers paint many short paths faster than one long one.
_STROKES_PER_PATH = 500

# A notebook's picture, in pixels. The caption is below the plan.
_NOTEBOOK_WIDTH = 480
_NOTEBOOK_HEIGHT = 340
_NOTEBOOK_PLAN_HEIGHT = 320
_NOTEBOOK_BASELINE = 333
_NOTEBOOK_FONT_SIZE = 12
#: In grid steps.
_NOTEBOOK_LINE_THICKNESS = 16
#: Not quite white, so that white lines show on it. Dark lines show on it in a dark notebook.
_NOTEBOOK_PAPER = "#ececec"


class Canvas:
    """A grid of whole numbers, y down, that `(n, 3)` points fit on.

    The rows of `axes` are the view's x axis, its y axis, and the direction that it is seen from.
    Browsers compute in single precision, so map coordinates cannot go into a picture as they are.
    """

    def __init__(self, points: Floats, axes: Floats = FROM_ABOVE) -> None:
        self._projection = axes[:2].T
        seen = points @ self._projection
        #: The lowest and the highest x and y in the view, in the drawing's units.
        self.low = seen.min(axis=0)
        self.high = seen.max(axis=0)
        #: The longer side, in the drawing's units.
        self.size = max(float((self.high - self.low).max()), _LEAST_SIZE)
        #: In grid steps, without the margin.
        self.width, self.height = map(round, (self.high - self.low) * (GRID_SIZE / self.size))
        #: Set once lines were left out, as there were too many to paint.
        self.is_partial = False

    @property
    def view_box(self) -> str:
        """The SVG `viewBox` that shows all of the grid, with a margin."""
        return f"{-_MARGIN} {-_MARGIN} {self.width + 2 * _MARGIN} {self.height + 2 * _MARGIN}"

    def on_grid(self, points: Floats) -> Floats:
        """Return where `(n, 3)` points are on the grid, as `(n, 2)` and not rounded."""
        scale = GRID_SIZE / self.size
        upper_left = (self.low[0], self.high[1])
        return np.asarray((points @ self._projection - upper_left) * (scale, -scale))

    def path_data(self, lines: Paths) -> list[str]:
        """Return the `d` of a few `path` elements that draw sampled lines, equal ones only once.

        A lone point shows only with `stroke-linecap="round"`.
        """
        strokes = list(dict.fromkeys(self._strokes(lines)))
        firsts = range(0, len(strokes), _STROKES_PER_PATH)
        return ["".join(strokes[first : first + _STROKES_PER_PATH]) for first in firsts]

    def _strokes(self, lines: Paths) -> list[str]:
        """Return each line's path data, a move and relative steps, until the ink runs out."""
        grid = np.rint(self.on_grid(lines.points)).astype(np.intp)
        is_start = np.zeros(len(grid), bool)
        is_start[lines.first_nodes] = True
        steps = np.diff(grid, axis=0, prepend=grid[:1])

        ink = np.where(is_start, 0, np.abs(steps).max(axis=1))
        has_ink = np.cumsum(ink) <= _MAX_INK
        if not has_ink.all():
            self.is_partial = True
        is_written = has_ink & (is_start | steps.any(axis=1))

        pairs = np.where(is_start[:, None], grid, steps)[is_written]
        # "l0 0" makes a lone point visible, and the steps continue it. A bar parts the strokes.
        commands = [
            f"|M{x} {y}l0 0" if starts else f" {x} {y}"
            for starts, (x, y) in zip(is_start[is_written].tolist(), pairs.tolist(), strict=True)
        ]
        return "".join(commands).split("|")[1:]


def as_markup(text: str) -> str:
    """Return any text so that it stays text in SVG or HTML."""
    return escape(printable(text))


def svg_frame(
    elements: str,
    width: int,
    height: int,
    *,
    paper: str,
    font_size: int,
    title: str | None = None,
    is_fixed_size: bool = False,
) -> str:
    """Return a whole SVG picture: `elements` on a sheet of the colour `paper`.

    It fills the room that it is given, unless `is_fixed_size` makes its units pixels.
    """
    size = f'width="{width}" height="{height}"'
    fixed_size = f" {size}" if is_fixed_size else ""
    title_element = "" if title is None else f"<title>{as_markup(title)}</title>\n"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg"{fixed_size} viewBox="0 0 {width} {height}" '
        f'role="img" font-family="sans-serif" font-size="{font_size}">\n'
        f'{title_element}<rect {size} fill="{paper}"/>\n{elements}</svg>\n'
    )


def page_head(title_markup: str, style_sheet: str) -> str:
    """Return an HTML page up to its `body`. It forbids the page to run or load anything."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n'
        '<meta charset="utf-8">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title_markup}</title>\n"
        f"<style>{style_sheet}</style>\n"
        "</head>"
    )


def plan_as_svg(lines: Paths, colors: Sequence[str], total: int) -> str:
    """Return a notebook's picture of sampled lines from above, each in its "#rrggbb" colour.

    They are the first of `total` curves, and the caption says so if that is more.
    """
    canvas = Canvas(lines.points)
    rows_by_color = defaultdict(list)
    for row, color in enumerate(colors):
        rows_by_color[color].append(row)
    paths = "".join(
        f'<path stroke="{color}" d="{data}"/>'
        for color, rows in sorted(rows_by_color.items())
        for data in canvas.path_data(lines.take(np.array(rows)))
    )
    plan = (
        f'<svg width="{_NOTEBOOK_WIDTH}" height="{_NOTEBOOK_PLAN_HEIGHT}" '
        f'viewBox="{canvas.view_box}" fill="none" stroke-width="{_NOTEBOOK_LINE_THICKNESS}" '
        f'stroke-linecap="round" stroke-linejoin="round">{paths}</svg>'
    )

    width, height = map(number, canvas.high - canvas.low)
    caption = f"{width} x {height}, seen from above"
    if canvas.is_partial or len(lines) < total:
        caption += "; too many curves to show them all"
    middle = _NOTEBOOK_WIDTH // 2
    text = f'<text x="{middle}" y="{_NOTEBOOK_BASELINE}" text-anchor="middle">{caption}</text>'
    return svg_frame(
        plan + text,
        _NOTEBOOK_WIDTH,
        _NOTEBOOK_HEIGHT,
        paper=_NOTEBOOK_PAPER,
        font_size=_NOTEBOOK_FONT_SIZE,
        is_fixed_size=True,
    )
