"""What a migration returns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..dxf.versions import checked_version
from ..support.report_lines import Label, ReportLine, printed
from ..support.wording import counted, tally
from ..writing.names import renaming_note

_PLACE = re.compile(r".*?\[\d+\] .*?, (handle \w+|line \d+): ", re.DOTALL)
_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]\d+)?")


@dataclass(frozen=True, kw_only=True)
class MigrationReport:
    """What changed between a source and its verified target. `print()` it for a summary.

    Attributes:
        source: The file that was read.
        target: The file that was written, or None in a dry run that named none.
        source_version: The source's DXF version, such as "R10", or "unversioned".
        target_version: The target's DXF version, such as "R2018".
        entities: How many entities were compared, in all layouts and blocks.
        lifted: How many had their height moved from group 38 into z.
        converted: How many were replaced by an equal, by their type in the source.
        uprighted: How many were given the extrusion +Z.
        left: Those that `upright` left as they were, each with its place and the reason.
        repairs: What was wrong with the source, and was mended.
        doubts: What a person should check, such as a colour that the target cannot hold.
        max_deviation: The farthest that a point moved, in drawing units.
        dry_run: Whether the target was thrown away after its check.
        renamed: The new name of each layer, block or style whose name the target does not allow.
        not_carried: All that the target lacks, such as "VPORT group 61", with the number of
            records that had it. What changes the drawing's look is also in `doubts`, in words.
            None in a report from a log that did not record it.
        flipped: How many flipped entities remain that `upright` would mend. None likewise.
        unchanged: Whether the target is the source, byte for byte.
    """

    source: Path
    target: Path | None
    source_version: str
    target_version: str
    entities: int
    lifted: int
    converted: dict[str, int]
    uprighted: int
    left: tuple[str, ...]
    repairs: tuple[str, ...]
    doubts: tuple[str, ...]
    max_deviation: float
    dry_run: bool
    renamed: dict[str, str] = field(default_factory=dict)
    not_carried: dict[str, int] | None = None
    flipped: int | None = None
    unchanged: bool = False

    def __str__(self) -> str:
        return printed(self._title(), self._lines())

    def _title(self) -> str:
        """Return the first printed line, which names both files and their versions."""
        target = f"{self.target} ({self.target_version})" if self.target else self.target_version
        title = f"{self.source} ({self.source_version}) -> {target}"
        return f"{title}, dry run" if self.dry_run else title

    def _lines(self) -> Iterator[ReportLine]:
        """Yield the lines below the title: what was done, and then each kind of note."""
        yield ReportLine(self._work_done())
        if self.renamed:
            version = checked_version(self.target_version)
            yield ReportLine(str(renaming_note(self.renamed, version)), Label.RENAMED)
        for label, notes in (
            (Label.REPAIRED, self.repairs),
            (Label.CHECK, self.doubts),
            (Label.NOT_UPRIGHT, self.left),
        ):
            for text in _grouped(notes):
                yield ReportLine(text, label)
        if self.not_carried:
            kinds = counted(len(self.not_carried), "kind")
            text = f"{kinds} of data, such as screen settings (--log lists them)"
            yield ReportLine(text, Label.LEFT_OUT)

    def _gist(self) -> str | None:
        """Return the report in a few words, or None if it has notes that should be read."""
        if self.renamed or self.repairs or self.doubts or self.left or self.not_carried:
            return None
        return f"{self.source_version} -> {self.target_version}, {self._verified()}"

    def _verified(self) -> str:
        return f"{counted(self.entities, 'entity', 'entities')} verified"

    def _work_done(self) -> str:
        done = [self._verified()]
        if self.lifted:
            done.append(f"{counted(self.lifted, 'height')} moved from group 38 into z")
        if self.converted:
            done.append(f"converted {tally(self.converted)}")
        if self.uprighted:
            done.append(f"{self.uprighted:,} set upright")
        return f"{'; '.join(done)}; largest deviation {self.max_deviation:.3g}"


def _grouped(notes: tuple[str, ...]) -> Iterator[str]:
    """Of notes on entities that differ only in their places and numbers, show the first."""
    groups: dict[str, list[str]] = {}
    for note in notes:
        place = _PLACE.match(note)
        groups.setdefault(_NUMBER.sub("", note[place.end() :]) if place else note, []).append(note)
    for first, *others in groups.values():
        yield f"{first} (and {len(others):,} more like it)" if others else first
