"""What `flatten` returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..dxf.versions import checked_version
from ..maths.planes import UP, Triple
from ..support.wording import counted, number, printable, tally
from ..writing.names import renaming_note


@dataclass(frozen=True, kw_only=True)
class FlattenReport:
    """How a verified flat copy was made. Lengths and places are in the copy's units.

    Attributes:
        source: The drawing's file; None for a document that has none.
        target: The copy's file; None in a dry run without one.
        normal: The side that the part is seen from, as a unit vector.
        side: Why that side was taken.
        size: The copy's width and height.
        units: The copy's units, such as "mm" or "in"; None if the source states none.
        written: How many entities the copy has, by type.
        left_out: How many of the source's were left out, by type.
        projected: Whether geometry off the plane was accepted.
        spread: How far the geometry reaches along the normal.
        tolerance: What was allowed for flatness, for curves and between ends that meet.
        max_deviation: The largest distance between the copy and the source's curves, as seen
            along the normal, apart from the gaps that were closed.
        doubts: What a person should check, a sentence each: the command's `check:` lines.
        dry_run: Whether the copy was only tried, and no file kept.
        length: The length of all that the copy cuts.
        contours: How many closed contours the copy has, without duplicates.
        open_ends: The x and y of each end that meets no other.
        duplicates: How many of the source's curves lie wholly or partly on an earlier one of
            their layer and colour.
        widest_gap: The widest gap that joining closed; None if nothing was to be joined.
        source_units: The units that the source was scaled from; None if it was not scaled.
        renamed: The new name of each layer whose name the version does not allow.
        version: The copy's DXF version, such as "R12".

    `length`, `contours`, `duplicates` and `version` are None only in a report from a log that
    does not record them.
    """

    source: Path | None
    target: Path | None
    normal: Triple
    side: str
    size: tuple[float, float]
    units: str | None
    written: dict[str, int]
    left_out: dict[str, int]
    projected: bool
    spread: float
    tolerance: float
    max_deviation: float
    doubts: tuple[str, ...]
    dry_run: bool
    length: float | None = None
    contours: int | None = None
    open_ends: tuple[tuple[float, float], ...] = ()
    duplicates: int | None = None
    widest_gap: float | None = None
    source_units: str | None = None
    renamed: dict[str, str] = field(default_factory=dict)
    version: str | None = None

    def __str__(self) -> str:
        target = f" -> {self.target}" if self.target else ""
        title = f"{self.source or 'the drawing'}{target}" + (", dry run" if self.dry_run else "")
        return "\n".join(map(printable, [title, *(f"  {line}" for line in self._lines())]))

    def _lines(self) -> Iterator[str]:
        unit = f" {self.units}" if self.units else ""
        width, height = (f"{side:.7g}" for side in self.size)
        yield f"{width} x {height}{unit or ' (the file states no units)'}: {tally(self.written)}"
        if self.length is not None and self.contours is not None:
            yield f"{counted(self.contours, 'closed contour')}; cut length {self.length:.7g}{unit}"
        if self.source_units:
            yield f"scaled from {self.source_units} to {self.units}"
        if self.widest_gap is not None:
            gap = _roughly(self.widest_gap, 3)
            widest = "no gap to close" if gap == "0" else f"widest gap closed {gap}{unit}"
            dropped = (
                f"; {counted(self.duplicates, 'duplicate')} dropped" if self.duplicates else ""
            )
            yield f"joined; {widest}{dropped}"
        yield f"verified; largest deviation {_roughly(self.max_deviation, 2)}{unit}"
        yield (
            f"seen from {_direction(self.normal)} ({self.side}); for the other side, "
            f"use --normal {normal_option([-part for part in self.normal])}"
        )
        if self.projected:
            yield f"projected: the geometry spreads {self.spread:.7g}{unit} along that direction"
        if self.left_out:
            yield f"left out: {tally(self.left_out)}"
        if self.renamed and self.version:
            yield f"renamed: {renaming_note(self.renamed, checked_version(self.version))}"
        yield from (f"check: {note}" for note in self.doubts)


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


def _roughly(length: float, digits: int) -> str:
    return number(float(f"{length:.{digits}g}"))
