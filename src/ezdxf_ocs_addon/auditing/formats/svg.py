"""Turns a plan into pictures: SVG path data, and the place of each text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...curves.svg import FROM_ABOVE, SIZE, Canvas
from ...maths.arrays import Floats, Integers
from ...maths.axes import arbitrary_axis
from ...maths.curves.paths import Paths
from ...support.wording import number, point
from ..labels import LINE_PITCH, Label
from ..plan import Plan, Sheet

_FRAME = 60  # between a highlighted shape and the frame that draws the eye to it
_LEGIBLE = SIZE / 300  # the least height of text that is not drawn as a box
_MAX_TEXTS = 2000
_MAX_SHAPE_POINTS = 2000  # a larger shape is highlighted by its frame alone


class Words(NamedTuple):
    """One line of text. In its own frame a capital is 10 high."""

    text: str
    matrix: str
    anchor: str
    #: The width to stretch it to, if any.
    length: str


class Layer(NamedTuple):
    name: str
    paths: list[str]
    words: list[Words]


class Shape(NamedTuple):
    #: The position of its handle among those asked for.
    number: int
    path: str
    frame: str


class PlanPicture(NamedTuple):
    title: str
    extent: str
    view_box: str
    layers: list[Layer]
    shapes: list[Shape]
    is_partial: bool

    @property
    def weight(self) -> int:
        """Roughly how many characters it adds to a page."""
        texts = (100 + len(words.text) for layer in self.layers for words in layer.words)
        paths = (len(path) for layer in self.layers for path in layer.paths)
        return sum(texts) + sum(paths) + sum(len(shape.path) for shape in self.shapes)


class _Part(NamedTuple):
    layer: str
    sheet: Sheet
    rows: Integers


def pictures(plan: Plan, handles: Sequence[str] = ()) -> list[PlanPicture]:
    """Return the view from above, and those that it needs beside it.

    The entities with these `handles` get a shape each, by which they can be highlighted.
    """
    if not len(plan.actual.lines):
        return []
    drawing = _parts(plan, np.arange(len(plan.actual.lines)))
    whole = drawing
    if plan.naive:
        whole = [
            drawing[0],
            _Part("naive", plan.naive, np.arange(len(plan.naive.lines))),
            drawing[1],
        ]
    views = [
        _View("From above", FROM_ABOVE, whole),
        _View("The drawing alone", FROM_ABOVE, drawing),
    ]
    if views[0].canvas.size <= 4 * views[1].canvas.size:
        views.pop()
    for normal in plan.sides:
        title = f"Face on, from the direction {point(normal.round(3))}"
        parts = _parts(plan, _parallel_to(normal, plan.actual.lines))
        if any(len(part.rows) for part in parts):
            views.append(_View(title, arbitrary_axis(normal), parts))
    return [view.picture(plan.actual, handles) for view in views]


def _parts(plan: Plan, rows: Integers) -> list[_Part]:
    marked = plan.affected[rows]
    return [
        _Part("context", plan.actual, rows[~marked]),
        _Part("actual", plan.actual, rows[marked]),
    ]


def _parallel_to(normal: Floats, lines: Paths) -> Integers:
    heights, starts = lines.points @ normal, lines.offsets[:-1]
    spread = np.maximum.reduceat(heights, starts) - np.minimum.reduceat(heights, starts)
    return np.flatnonzero(spread <= 1e-3 * lines.sizes())


class _View:
    def __init__(self, title: str, axes: Floats, parts: Sequence[_Part]) -> None:
        self._title, self._parts = title, parts
        self.canvas = Canvas(
            np.concatenate([p.sheet.lines.take(p.rows).points for p in parts]), axes
        )

    def picture(self, sheet: Sheet, handles: Sequence[str]) -> PlanPicture:
        canvas = self.canvas
        bounds = np.round([canvas.low, canvas.high], 3 - int(np.floor(np.log10(canvas.size))))
        x_range, y_range = (f"{number(low)} to {number(high)}" for low, high in bounds.T)
        layers = [self._layer(part) for part in self._parts if len(part.rows)]
        return PlanPicture(
            self._title,
            f"x {x_range}, y {y_range}",
            canvas.view_box,
            layers,
            list(self._shapes(sheet, handles)),
            canvas.is_partial,
        )

    def _layer(self, part: _Part) -> Layer:
        lines, labels = part.sheet.lines, part.sheet.labels
        words: list[Words] = []
        written = []
        for row in part.rows[np.isin(part.rows, list(labels))].tolist():
            box = self.canvas.on_grid(lines.points[lines.offsets[row] : lines.offsets[row + 1]])
            if len(words) < _MAX_TEXTS and (found := list(_words(labels[row], box))):
                words += found
                written.append(row)
        paths = self.canvas.paths(lines.take(part.rows[~np.isin(part.rows, written)]))
        return Layer(part.layer, paths, words)

    def _shapes(self, sheet: Sheet, handles: Sequence[str]) -> Iterator[Shape]:
        is_shown = np.zeros(len(sheet.lines), bool)
        for part in self._parts:
            is_shown[part.rows if part.sheet is sheet else []] = True
        for index, handle in enumerate(handles):
            rows = np.array(sheet.shapes.get(handle, []), np.intp)
            if len(rows := rows[is_shown[rows]]):
                lines = sheet.lines.take(rows)
                grid = self.canvas.on_grid(lines.points)
                (x, y), (across, down) = (
                    grid.min(axis=0) - _FRAME,
                    np.ptp(grid, axis=0) + 2 * _FRAME,
                )
                frame = f"M{x:.0f} {y:.0f}h{across:.0f}v{down:.0f}h{-across:.0f}z"
                strokes = self.canvas.paths(lines) if len(grid) <= _MAX_SHAPE_POINTS else []
                yield Shape(index, "".join(strokes), frame)


def _words(label: Label, box: Floats) -> Iterator[Words]:
    """Yield nothing if the text would be too small, or too much edge on, to be read."""
    width, height = label.size
    along, down = (box[1] - box[0]) / width, (box[0] - box[3]) / height
    area = abs(along[0] * down[1] - along[1] * down[0])
    if area <= _LEGIBLE * max(np.hypot(*along), np.hypot(*down)):
        return
    anchor = {0: "start", 0.5: "middle", 1: "end"}[label.alignment]
    length = f"{10 * width:g}" if label.is_stretched else ""
    for row, text in enumerate(label.lines):
        origin = box[3] + along * width * label.alignment + down * (1 + LINE_PITCH * row)
        matrix = " ".join(f"{value:.4g}" for value in np.r_[along / 10, down / 10, origin] + 0.0)
        yield Words(text, matrix, anchor, length)
