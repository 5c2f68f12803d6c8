"""Turns a plan into SVG path data. Only numbers go in, so no text of a drawing can."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...maths.axes import Floats
from ...support.wording import number
from ..plan import Sketch

_SIZE = 4000  # grid steps along the longer side; what is smaller than one becomes a dot
_MARGIN = 80
_MAX_INK = 20_000 * _SIZE  # the length of a layer's lines, which decides how long painting takes
_STROKES_PER_PATH = 500  # browsers paint many short paths faster than one long one


class Picture(NamedTuple):
    view_box: str
    extent: str
    #: Path data by the name of the sketch's layer.
    paths: dict[str, list[str]]
    is_partial: bool


def pictures(sketch: Sketch) -> list[Picture]:
    """Return the whole plan and, if the misplaced copies dwarf it, the drawing on its own."""
    alone = sketch._replace(naive=np.empty((0, 3)))
    whole, drawing = _bounds(sketch), _bounds(alone)
    if whole is None:
        return []
    found = [_picture(sketch, whole)]
    if drawing is not None and _longer_side(whole) > 4 * _longer_side(drawing):
        found.append(_picture(alone, drawing))
    return found


def _is_drawable(points: Floats) -> NDArray[np.bool_]:
    return np.asarray((np.abs(points[:, :2]) < 1e100).all(axis=1))


def _bounds(sketch: Sketch) -> Floats | None:
    points = np.concatenate([layer[_is_drawable(layer), :2] for layer in sketch])
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else None


def _longer_side(bounds: Floats) -> float:
    return max(float((bounds[1] - bounds[0]).max()), 1e-12)


def _picture(sketch: Sketch, bounds: Floats) -> Picture:
    scale = _SIZE / _longer_side(bounds)
    (left, bottom), (right, top) = bounds.tolist()
    width, height = (round(side * scale) + 2 * _MARGIN for side in (right - left, top - bottom))
    paths, is_partial = {}, False
    for name, layer in zip(Sketch._fields, sketch, strict=True):
        drawable = _is_drawable(layer)
        starts = np.concatenate([[True], ~drawable])[:-1][drawable]
        grid = np.rint((layer[drawable, :2] - (left, top)) * (scale, -scale)).astype(np.intp)
        steps = np.diff(grid, axis=0, prepend=grid[:1])
        shown = np.cumsum(np.abs(steps).max(axis=1) * ~starts) <= _MAX_INK
        is_partial = is_partial or not shown.all()
        paths[name] = _path_data(np.where(starts[:, None], grid, steps)[shown], starts[shown])
    x_range, y_range = (f"{number(low)} to {number(high)}" for low, high in _rounded(bounds).T)
    return Picture(
        f"{-_MARGIN} {-_MARGIN} {width} {height}", f"x {x_range}, y {y_range}", paths, is_partial
    )


def _rounded(bounds: Floats) -> Floats:
    return np.round(bounds, 3 - int(np.floor(np.log10(_longer_side(bounds)))))


def _path_data(steps: NDArray[np.intp], starts: NDArray[np.bool_]) -> list[str]:
    """At the start of a line, a step is measured from the origin."""
    kept = starts | steps.any(axis=1)
    # "l0 0" makes a lone point visible, and the steps that follow continue it.
    commands = [
        f"|M{x} {y}l0 0" if start else f" {x} {y}"
        for start, (x, y) in zip(starts[kept].tolist(), steps[kept].tolist(), strict=True)
    ]
    strokes = list(dict.fromkeys("".join(commands).split("|")[1:]))
    firsts = range(0, len(strokes), _STROKES_PER_PATH)
    return ["".join(strokes[first : first + _STROKES_PER_PATH]) for first in firsts]
