"""The picture of some curves that a notebook shows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..maths.curves.paths import Paths
from ..support.wording import number
from .svg import SIZE, Canvas


def plan_as_svg(lines: Paths, colors: Sequence[str], total: int) -> str:
    """Draw the lines from above, each in its colour. They are the first of `total`."""
    canvas = Canvas(lines.points)
    names, color_of = np.unique(colors, return_inverse=True)
    rows = np.split(np.argsort(color_of, kind="stable"), np.cumsum(np.bincount(color_of))[:-1])
    paths = "".join(
        f'<path stroke="{name}" d="{data}"/>'
        for name, each in zip(names, rows, strict=True)
        for data in canvas.paths(lines.take(each))
    )
    caption = " x ".join(map(number, canvas.high - canvas.low)) + ", seen from above"
    if canvas.is_partial or len(lines) < total:
        caption += "; too many curves to show them all"
    # The paper is not quite white, so that white lines show on it and in a dark notebook.
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="480" height="340">'
        '<rect width="480" height="340" fill="#ececec"/>'
        f'<svg width="480" height="320" viewBox="{canvas.view_box}" fill="none" '
        f'stroke-width="{SIZE // 250}" stroke-linecap="round" stroke-linejoin="round">{paths}</svg>'
        '<text x="240" y="333" text-anchor="middle" font-family="sans-serif" font-size="12">'
        f"{caption}</text></svg>"
    )
