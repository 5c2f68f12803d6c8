"""`FlattenReport`, which `flatten` returns, and the words in which it is shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..dxf.versions import checked_version
from ..maths.planes import UP, Triple
from ..support.notes import NoteKind
from ..support.report_lines import Label, ReportLine, printed
from ..support.wording import counted, number, tally
from ..writing.names import renaming_note

#: A size below this fraction of the tolerance is rounding noise, such as a line's height.
_NOISE_FRACTION = 1e-3


class PlainNoteKind(NoteKind):
    """A kind of note that needs no action. It goes into a report's `notes`, not its `doubts`."""


@dataclass(frozen=True, kw_only=True)
class FlattenReport:
    """How a verified flat copy was made. Lengths and places are in the copy's units.

    Attributes:
        source: The drawing's file; None for a document that has none.
        target: The copy's file; None in a dry run without one.
        normal: The side that the part is seen from, as a unit vector.
        side: Why that side was taken.
        size: The copy's width and height.
        units: The copy's units, such as "mm" or "in"; None if the source's are not known.
        written: How many entities the copy has, by type.
        left_out: How many of the source's were left out, by type.
        projected: Whether geometry off the plane was accepted.
        spread: How far the geometry reaches along the normal.
        tolerance: What was allowed for flatness, for curves and between ends that meet.
        max_deviation: The largest distance between the copy and the source's curves, as seen
            along the normal, apart from the gaps that were closed and the duplicates that were
            dropped.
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
        notes: What is worth knowing but needs no action: the command's `note:` lines.
        units_assumed: Whether the source states no units, so that `default_units` was taken.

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
    notes: tuple[str, ...] = ()
    units_assumed: bool = False

    def __str__(self) -> str:
        return printed(self._title(), self._lines())

    def _title(self) -> str:
        """Return the first line of the printed report, which names the files."""
        target = f" -> {self.target}" if self.target else ""
        dry_run = ", dry run" if self.dry_run else ""
        return f"{self.source or 'the drawing'}{target}{dry_run}"

    def _lines(self) -> Iterator[ReportLine]:
        """Yield the lines of the printed report below its title."""
        phrases = Phrases(self)
        yield ReportLine(f"{phrases.size()}: {tally(self.written)}")
        if self.length is not None and self.contours is not None:
            yield ReportLine(f"{phrases.contours()}; {phrases.cut_length()}")
        if self.source_units:
            yield ReportLine(f"scaled from {self.source_units} to {self.units}")
        if self.widest_gap is not None:
            yield ReportLine(phrases.joining())
        yield ReportLine(f"verified; largest deviation {phrases.roughly(self.max_deviation, 2)}")
        yield ReportLine(phrases.side())
        if self.projected:
            spread = f"the geometry spreads {phrases.length(self.spread)} along that direction"
            yield ReportLine(spread, Label.PROJECTED)
        if self.left_out:
            yield ReportLine(tally(self.left_out), Label.LEFT_OUT)
        if self.renamed and self.version:
            renaming = renaming_note(self.renamed, checked_version(self.version))
            yield ReportLine(str(renaming), Label.RENAMED)
        for note in self.notes:
            yield ReportLine(note, Label.NOTE)
        for doubt in self.doubts:
            yield ReportLine(doubt, Label.CHECK)

    def _gist(self) -> str | None:
        """Return the report in one line, or None if a person should read all of it.

        A part that is not seen from above is worth a look, since the wrong side mirrors it.
        """
        if self.doubts or self.projected or self.normal != UP:
            return None
        parts = [Phrases(self).size(without_units="(no units)")]
        if self.contours is not None:
            parts += [counted(self.contours, "contour"), f"length {self.length:.5g}"]
        parts.append("verified")
        if left_out := sum(self.left_out.values()):
            parts.append(f"{left_out:,} left out")
        if self.notes:
            parts.append(counted(len(self.notes), "note"))
        return ", ".join(parts)


@dataclass(frozen=True)
class Phrases:
    """A report's facts in words. Its printed form, its gist and the preview are built of these."""

    report: FlattenReport

    def length(self, length: float) -> str:
        """Return a length in the copy's units, such as "12.5 mm"."""
        return self._with_units(self._figure(length))

    def roughly(self, length: float, digits: int) -> str:
        """Return a small length to so many significant digits, such as "0.0042 mm"."""
        return self._with_units(_rounded(length, digits))

    def size(self, without_units: str = "(the file states no units)") -> str:
        """Return the copy's width and height, such as "80 x 12.5 mm"."""
        width, height = map(self._figure, self.report.size)
        assumed = " (units assumed)" if self.report.units_assumed else ""
        return f"{width} x {height} {self.report.units or without_units}{assumed}"

    def contours(self) -> str:
        return counted(self.report.contours or 0, "closed contour")

    def cut_length(self) -> str:
        return f"cut length {self.length(self.report.length or 0)}"

    def duplicates(self) -> str:
        return counted(self.report.duplicates or 0, "duplicate")

    def joining(self) -> str:
        """Return what joining did: the widest gap that it closed, and what it dropped."""
        gap = _rounded(self.report.widest_gap or 0, 3)
        closed = "no gap to close" if gap == "0" else f"widest gap closed {self._with_units(gap)}"
        dropped = f"; {self.duplicates()} dropped" if self.report.duplicates else ""
        return f"joined; {closed}{dropped}"

    def side(self) -> str:
        """Return the side that the part is seen from, why, and how to ask for the other."""
        opposite = [-part for part in self.report.normal]
        return (
            f"seen from {_direction_name(self.report.normal)} ({self.report.side}); "
            f"for the other side, use --normal {normal_option(opposite)}"
        )

    def _figure(self, length: float) -> str:
        return "0" if length < _NOISE_FRACTION * self.report.tolerance else f"{length:.7g}"

    def _with_units(self, figure: str) -> str:
        return f"{figure} {self.report.units}" if self.report.units else figure


def normal_option(normal: Sequence[float]) -> str:
    """Return a normal as the value of `--normal`, with enough digits to find the same plane."""
    return ",".join(f"{round(part, 12) + 0.0:.12g}" for part in normal)  # + 0.0 makes -0 a 0


def _direction_name(normal: Triple) -> str:
    """Return "above", an axis such as "-Y", or else the vector to four decimals."""
    if normal == UP:
        return "above"
    for axis, part in zip("XYZ", normal, strict=True):
        if abs(part) == 1:
            sign = "+" if part > 0 else "-"
            return f"{sign}{axis}"
    parts = [f"{round(part, 4) + 0.0:g}" for part in normal]
    return f"({', '.join(parts)})"


def _rounded(length: float, digits: int) -> str:
    """Return a length to so many significant digits. Rounding noise reads "0"."""
    return number(float(f"{length:.{digits}g}"))
