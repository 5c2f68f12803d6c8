"""Turns a plan into the pictures of the HTML report: SVG path data, and the place of each text.

There is always a view from above. A second one leaves out the naive places, if those make the
drawing itself too small to see. Further views look straight at planes that stand or slope. The
template makes the markup, so that all text from a drawing is escaped in one place.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...curves.svg import FROM_ABOVE, GRID_SIZE, Canvas
from ...maths.arrays import Floats, Integers
from ...maths.axes import arbitrary_axis
from ...maths.curves.paths import Paths
from ...support.wording import number, point
from ..labels import LINE_PITCH, PlanLabel
from ..plan import Plan, Sheet

#: If the naive places enlarge the view by more than this factor, the drawing gets its own too.
_MAX_ENLARGEMENT = 4
#: A line is parallel to a plane if its depth is at most this fraction of its size.
_PARALLEL_FRACTION = 1e-3
#: A view's extent is stated to this many significant digits of its size.
_EXTENT_DIGITS = 4

#: Between a highlighted entity and the frame that draws the eye to it, in grid steps.
_FRAME_DISTANCE = 60
#: An entity with more points is highlighted by its frame alone.
_MAX_HIGHLIGHT_POINTS = 2000

#: Text that is lower than this, in grid steps, is drawn as a box. So are lines beyond the most.
_LEAST_TEXT_HEIGHT = GRID_SIZE / 300
_MAX_TEXT_LINES = 2000
#: How high a capital is in the font that the template sets.
_CAPITAL_HEIGHT = 10
#: SVG's `text-anchor` for each alignment of a label.
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}
#: About how many characters the markup around one line of text takes.
_TEXT_MARKUP_LENGTH = 100


class TextLine(NamedTuple):
    """One line of text, with the values of its SVG attributes."""

    text: str
    #: The six numbers that take it from its own frame, at the font's size, onto the grid.
    matrix: str
    anchor: str
    #: The width to stretch it to, or "" for its natural width.
    length: str


class PictureLayer(NamedTuple):
    """What a picture shows in one colour."""

    #: "actual" for the entities with findings, "naive" for where ignoring the OCS puts them, and
    #: "context" for all others.
    name: str
    paths: list[str]
    words: list[TextLine]


class Highlight(NamedTuple):
    """The path data that pick out one entity when its finding is clicked."""

    #: The position of its handle among those asked for.
    number: int
    path: str
    frame: str


class PlanPicture(NamedTuple):
    """One view of a plan."""

    title: str
    #: The range of coordinates that it shows, in words.
    extent: str
    view_box: str
    #: From the bottom to the top.
    layers: list[PictureLayer]
    shapes: list[Highlight]
    #: Whether lines were left out, as there were too many to paint.
    is_partial: bool

    @property
    def weight(self) -> int:
        """Roughly how many characters it adds to a page."""
        weight = sum(len(highlight.path) for highlight in self.shapes)
        for layer in self.layers:
            weight += sum(map(len, layer.paths))
            weight += sum(_TEXT_MARKUP_LENGTH + len(line.text) for line in layer.words)
        return weight


class _LayerSource(NamedTuple):
    """The lines that make one `PictureLayer`: some rows of a sheet."""

    name: str
    sheet: Sheet
    rows: Integers


def pictures(plan: Plan, handles: Sequence[str] = ()) -> list[PlanPicture]:
    """Return the view from above and those that it needs beside it, or none for an empty plan.

    The entities with these `handles` get a `Highlight` in each view that shows them.
    """
    if not len(plan.actual.lines):
        return []
    views = [*_views_from_above(plan), *_views_face_on(plan)]
    return [view.picture(plan.actual, handles) for view in views]


def _views_from_above(plan: Plan) -> list[_PlanView]:
    """Return the view of everything, and one of the drawing alone if it is small in that."""
    context, actual = _split_by_findings(plan, np.arange(len(plan.actual.lines)))
    if plan.naive is None:
        return [_PlanView("From above", FROM_ABOVE, [context, actual])]
    naive = _LayerSource("naive", plan.naive, np.arange(len(plan.naive.lines)))
    everything = _PlanView("From above", FROM_ABOVE, [context, naive, actual])
    alone = _PlanView("The drawing alone", FROM_ABOVE, [context, actual])
    if everything.canvas.size <= _MAX_ENLARGEMENT * alone.canvas.size:
        return [everything]
    return [everything, alone]


def _views_face_on(plan: Plan) -> Iterator[_PlanView]:
    """Yield a view of each of the plan's sides, with only the lines that are parallel to it."""
    for normal in plan.sides:
        rows = _parallel_to(normal, plan.actual.lines)
        if len(rows):
            title = f"Face on, from the direction {point(normal.round(3))}"
            yield _PlanView(title, arbitrary_axis(normal), _split_by_findings(plan, rows))


def _split_by_findings(plan: Plan, rows: Integers) -> tuple[_LayerSource, _LayerSource]:
    """Return some of the drawing's lines as two layers: those without a finding, and with one."""
    has_finding = plan.affected[rows]
    context = _LayerSource("context", plan.actual, rows[~has_finding])
    actual = _LayerSource("actual", plan.actual, rows[has_finding])
    return context, actual


def _parallel_to(normal: Floats, lines: Paths) -> Integers:
    """Return the rows of the lines that lie in some plane with this normal."""
    heights = lines.points @ normal
    highest = np.maximum.reduceat(heights, lines.first_nodes)
    lowest = np.minimum.reduceat(heights, lines.first_nodes)
    return np.flatnonzero(highest - lowest <= _PARALLEL_FRACTION * lines.sizes())


class _PlanView:
    """Some layers on a canvas that fits them, seen along the last of `axes`."""

    def __init__(self, title: str, axes: Floats, sources: Sequence[_LayerSource]) -> None:
        self._title = title
        self._sources = sources
        points = [source.sheet.lines.take(source.rows).points for source in sources]
        self.canvas = Canvas(np.concatenate(points), axes)

    def picture(self, sheet: Sheet, handles: Sequence[str]) -> PlanPicture:
        """Draw the view, with highlights for the entities of `sheet` that have these handles."""
        layers = [self._layer(source) for source in self._sources if len(source.rows)]
        highlights = list(self._highlights(sheet, handles))
        canvas = self.canvas
        return PlanPicture(
            self._title, self._extent(), canvas.view_box, layers, highlights, canvas.is_partial
        )

    def _extent(self) -> str:
        """Return the view's range, such as "x 0 to 120, y -5 to 40"."""
        decimals = _EXTENT_DIGITS - 1 - math.floor(math.log10(self.canvas.size))
        left, bottom = map(number, np.round(self.canvas.low, decimals))
        right, top = map(number, np.round(self.canvas.high, decimals))
        return f"x {left} to {right}, y {bottom} to {top}"

    def _layer(self, source: _LayerSource) -> PictureLayer:
        """Draw one layer. A text's line is its box, which is drawn unless its words are."""
        lines = source.sheet.lines
        labels = source.sheet.labels
        text_lines: list[TextLine] = []
        rows_in_words = []
        for row in source.rows[np.isin(source.rows, list(labels))].tolist():
            if len(text_lines) >= _MAX_TEXT_LINES:
                break
            box = self.canvas.on_grid(lines.points[lines.offsets[row] : lines.offsets[row + 1]])
            if legible := list(_text_lines(labels[row], box)):
                text_lines += legible
                rows_in_words.append(row)
        other_rows = source.rows[~np.isin(source.rows, rows_in_words)]
        return PictureLayer(source.name, self.canvas.path_data(lines.take(other_rows)), text_lines)

    def _highlights(self, sheet: Sheet, handles: Sequence[str]) -> Iterator[Highlight]:
        """Yield a highlight for each handle that has lines in this view."""
        is_in_view = np.zeros(len(sheet.lines), bool)
        for source in self._sources:
            if source.sheet is sheet:
                is_in_view[source.rows] = True
        for position, handle in enumerate(handles):
            rows = np.array(sheet.shapes.get(handle, []), np.intp)
            rows = rows[is_in_view[rows]]
            if not len(rows):
                continue
            lines = sheet.lines.take(rows)
            on_grid = self.canvas.on_grid(lines.points)
            strokes = self.canvas.path_data(lines) if len(on_grid) <= _MAX_HIGHLIGHT_POINTS else []
            yield Highlight(position, "".join(strokes), _frame_around(on_grid))


def _frame_around(points: Floats) -> str:
    """Return the path data of a rectangle around `(n, 2)` points of the grid."""
    left, top = points.min(axis=0) - _FRAME_DISTANCE
    width, height = np.ptp(points, axis=0) + 2 * _FRAME_DISTANCE
    return f"M{left:.0f} {top:.0f}h{width:.0f}v{height:.0f}h{-width:.0f}z"


def _text_lines(label: PlanLabel, box: Floats) -> Iterator[TextLine]:
    """Yield a label's lines, or none if they would be too small or too much edge on to be read.

    `box` holds its corners on the grid, anticlockwise from the lower left as the text reads.
    """
    lower_left, lower_right, _, upper_left = box[:4]
    width, height = label.size
    # The ways along a line and down the lines, each as long as a capital is high.
    along = (lower_right - lower_left) / width
    down = (lower_left - upper_left) / height
    # Those two span a parallelogram. The text is legible if that is not too thin either way.
    area = abs(along[0] * down[1] - along[1] * down[0])
    longer_side = max(np.hypot(*along), np.hypot(*down))
    if area <= _LEAST_TEXT_HEIGHT * longer_side:
        return

    length = f"{_CAPITAL_HEIGHT * width:g}" if label.is_stretched else ""
    top_anchor = upper_left + along * width * label.alignment
    for row, text in enumerate(label.lines):
        on_baseline = top_anchor + down * (1 + LINE_PITCH * row)
        numbers = [*(along / _CAPITAL_HEIGHT), *(down / _CAPITAL_HEIGHT), *on_baseline]
        matrix = " ".join(f"{value + 0.0:.4g}" for value in numbers)  # + 0.0 makes -0 a 0
        yield TextLine(text, matrix, _ANCHORS[label.alignment], length)
