"""What a migration returns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..support.wording import counted, printable, tally

_PLACE = re.compile(r".*?\[\d+\] .*?, (handle \w+|line \d+): ", re.DOTALL)
_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]\d+)?")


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
    #: What a person should check, and all that the target's version could not take.
    doubts: tuple[str, ...]
    #: The largest distance between a point of the source and its twin, in drawing units.
    max_deviation: float
    dry_run: bool

    def __str__(self) -> str:
        done = [f"{counted(self.entities, 'entity', 'entities')} verified"]
        if self.lifted:
            done.append(f"{counted(self.lifted, 'height')} moved from group 38 into z")
        if self.converted:
            done.append(f"converted {tally(self.converted)}")
        if self.uprighted:
            done.append(f"{self.uprighted:,} set upright")
        lines = [
            f"{self.source} ({self.source_version}) -> {self.target} ({self.target_version})"
            + (", dry run" if self.dry_run else ""),
            f"  {'; '.join(done)}; largest deviation {self.max_deviation:.3g}",
        ]
        for label, notes in (
            ("repaired", self.repairs),
            ("check", self.doubts),
            ("not set upright", self.left),
        ):
            lines += [f"  {label}: {note}" for note in _grouped(notes)]
        return "\n".join(map(printable, lines))


def _grouped(notes: tuple[str, ...]) -> Iterator[str]:
    """Of notes on entities that differ only in their places and numbers, show the first."""
    groups: dict[str, list[str]] = {}
    for note in notes:
        place = _PLACE.match(note)
        groups.setdefault(_NUMBER.sub("", note[place.end() :]) if place else note, []).append(note)
    for first, *others in groups.values():
        yield f"{first} (and {len(others):,} more like it)" if others else first
