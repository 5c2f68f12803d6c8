"""What a migration returns."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..support.wording import counted, printable, tally


@dataclass(frozen=True, kw_only=True)
class MigrationReport:
    """What changed between a source and its verified target."""

    source: Path
    target: Path
    #: Release names, such as "R10" and "R2018".
    source_version: str
    target_version: str
    #: How many entities were compared, in all layouts and blocks.
    entities: int
    #: How many had their height moved from group 38 into z.
    lifted: int
    #: How many were replaced by an equal, by their type in the source.
    converted: dict[str, int]
    #: How many were re-expressed under +Z.
    uprighted: int
    #: Those that `upright` left, each with its place and the reason.
    left: tuple[str, ...]
    repairs: tuple[str, ...]
    #: What a person should check.
    doubts: tuple[str, ...]
    #: The largest distance between a point of the source and its twin, in drawing units.
    max_deviation: float
    dry_run: bool

    def __str__(self) -> str:
        done = [f"{counted(self.entities, 'entity', 'entities')} verified"]
        if self.lifted:
            done.append(f"{self.lifted:,} lifted from group 38")
        if self.converted:
            done.append(f"converted {tally(self.converted)}")
        if self.uprighted:
            done.append(f"{self.uprighted:,} set upright")
        lines = [
            f"{self.source} ({self.source_version}) -> {self.target} ({self.target_version})"
            + (", dry run" if self.dry_run else ""),
            f"  {'; '.join(done)}; largest deviation {self.max_deviation:.3g}",
        ]
        for label, notes in (("repaired", self.repairs), ("doubt", self.doubts)):
            lines += [f"  {label}: {note}" for note in notes]
        lines += [f"  left: {note}" for note in self.left]
        return "\n".join(map(printable, lines))
