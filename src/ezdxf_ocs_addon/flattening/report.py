"""What `flatten` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..maths.planes import UP, Triple
from ..support.wording import number, printable, tally


@dataclass(frozen=True, kw_only=True)
class FlattenReport:
    """How a verified flat copy was made. Lengths are in drawing units."""

    source: Path
    target: Path
    #: The side that the part is seen from, as a unit vector, and why that one.
    normal: Triple
    side: str
    #: Width and height.
    size: tuple[float, float]
    #: Such as "mm" or "in"; None if the source states none.
    units: str | None
    #: How many entities the copy has, by type.
    written: dict[str, int]
    #: How many of the source's were left out, by type.
    left_out: dict[str, int]
    projected: bool
    #: How far the geometry reaches along the normal.
    spread: float
    tolerance: float
    #: The largest distance between the copy and the source's curves, as seen along the normal.
    max_deviation: float
    #: What a person should check.
    doubts: tuple[str, ...]
    dry_run: bool

    def __str__(self) -> str:
        unit = f" {self.units}" if self.units else ""
        width, height = (f"{side:.7g}" for side in self.size)
        lines = [
            f"{self.source} -> {self.target}" + (", dry run" if self.dry_run else ""),
            f"  {width} x {height}{unit or ' (the file states no units)'}: {tally(self.written)}",
            f"  verified; largest deviation {number(float(f'{self.max_deviation:.2g}'))}{unit}",
            f"  seen from {_direction(self.normal)} ({self.side}); for the other side, "
            f"use --normal {normal_option([-part for part in self.normal])}",
        ]
        if self.projected:
            lines.append(
                f"  projected: the geometry spreads {self.spread:.7g}{unit} along that direction"
            )
        if self.left_out:
            lines.append(f"  left out: {tally(self.left_out)}")
        return "\n".join(map(printable, lines + [f"  check: {note}" for note in self.doubts]))


def normal_option(normal: Sequence[float]) -> str:
    """Enough digits that the same plane is found again."""
    return ",".join(f"{round(part, 12) + 0.0:.12g}" for part in normal)


def _direction(normal: Triple) -> str:
    if normal == UP:
        return "above"
    for axis, part in zip("XYZ", normal, strict=True):
        if abs(part) == 1:
            return f"{'+' if part > 0 else '-'}{axis}"
    return f"({', '.join(f'{round(part, 4) + 0.0:g}' for part in normal)})"
