"""Lines as SVG path data: what the audit's plans, previews and notebook views share."""

from __future__ import annotations

import numpy as np

from ..maths.arrays import Floats
from ..maths.curves.paths import Paths

SIZE = 4000  # grid steps along the longer side; what is smaller than one becomes a dot
MARGIN = 120
_MAX_INK = 20_000 * SIZE  # the length of one call's lines, which decides how long painting takes
_STROKES_PER_PATH = 500  # browsers paint many short paths faster than one long one

FROM_ABOVE = np.eye(3)


class Canvas:
    """A grid of whole numbers, y down, that `points` fit on when seen along the last of `axes`.

    Browsers compute in single precision, so map coordinates cannot go into a picture as they are.
    """

    def __init__(self, points: Floats, axes: Floats = FROM_ABOVE) -> None:
        self._axes = axes[:2].T
        seen = points @ self._axes
        self.low, self.high = seen.min(axis=0), seen.max(axis=0)
        #: The longer side, in the drawing's units.
        self.size = max(float((self.high - self.low).max()), 1e-12)
        #: In grid steps, without the margin.
        self.width, self.height = map(round, (self.high - self.low) * (SIZE / self.size))
        #: Set once lines were left out, as there were too many to paint.
        self.is_partial = False

    @property
    def view_box(self) -> str:
        return f"{-MARGIN} {-MARGIN} {self.width + 2 * MARGIN} {self.height + 2 * MARGIN}"

    def on_grid(self, points: Floats) -> Floats:
        scale = SIZE / self.size
        return np.asarray((points @ self._axes - (self.low[0], self.high[1])) * (scale, -scale))

    def paths(self, lines: Paths) -> list[str]:
        """Return the `d` of a few `path` elements that draw sampled lines, equal ones only once.

        A lone point shows only with `stroke-linecap="round"`.
        """
        grid = np.rint(self.on_grid(lines.points)).astype(np.intp)
        starts = np.zeros(len(grid), bool)
        starts[lines.offsets[:-1]] = True
        steps = np.diff(grid, axis=0, prepend=grid[:1])
        has_ink = np.cumsum(np.abs(steps).max(axis=1) * ~starts) <= _MAX_INK
        self.is_partial |= not has_ink.all()
        steps[starts] = grid[starts]
        kept = has_ink & (starts | steps.any(axis=1))
        # "l0 0" makes a lone point visible, and the steps that follow continue it.
        commands = [
            f"|M{x} {y}l0 0" if start else f" {x} {y}"
            for start, (x, y) in zip(starts[kept].tolist(), steps[kept].tolist(), strict=True)
        ]
        strokes = list(dict.fromkeys("".join(commands).split("|")[1:]))
        firsts = range(0, len(strokes), _STROKES_PER_PATH)
        return ["".join(strokes[first : first + _STROKES_PER_PATH]) for first in firsts]
