"""What a migration returns, and how it is printed."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass, field
from numbers import Real
from pathlib import Path

from ..dxf.versions import checked_version
from ..support.notes import Note
from ..support.report_lines import Label, ReportLine, printed
from ..support.wording import counted, tally
from ..writing.names import renaming_note

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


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
        doubts: What a person should check or do, such as two colours that the target makes one.
        max_deviation: The farthest that a point moved, in drawing units.
        dry_run: Whether the target was thrown away after its check.
        renamed: The new name of each layer, block or style whose name the target does not allow.
        not_carried: All that the target lacks, such as "VPORT group 61", with the number of
            records that had it. What changes the drawing's look is also put into words, in
            `doubts` or `notes`. None in a report from a log that did not record it.
        flipped: How many flipped entities remain that `upright` would mend. None likewise.
        unchanged: Whether the target is the source, byte for byte.
        notes: What is worth knowing and needs no action, such as a missing plot style.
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
    notes: tuple[str, ...] = field(default=(), repr=False)
    #: See `NoteWording.groups`. An `InitVar` is no field, so `asdict` and the log leave it out,
    #: while `dataclasses.replace` passes it on. A report from a log or an old pickle has none.
    _note_groups: InitVar[Mapping[str, int] | None] = None

    def __post_init__(self, _note_groups: Mapping[str, int] | None) -> None:
        object.__setattr__(self, "_note_groups", _note_groups)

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
        groups = vars(self).get("_note_groups") or {}
        for label, notes in (
            (Label.REPAIRED, self.repairs),
            (Label.CHECK, self.doubts),
            (Label.NOT_UPRIGHT, self.left),
            (Label.NOTE, self.notes),
        ):
            for text in _first_of_each_group(notes, groups):
                yield ReportLine(text, label)
        if self.not_carried:
            kinds = counted(len(self.not_carried), "kind")
            text = f"{kinds} of data, such as screen settings (--log lists them)"
            yield ReportLine(text, Label.LEFT_OUT)

    def _gist(self) -> str | None:
        """Return the report in a few words, or None if a person should read all of it.

        Plain notes are only counted, or they would bury the `check:` lines of other files.
        """
        if self.repairs or self.doubts or self.left or self.renamed or self.not_carried:
            return None
        notes = f", {counted(len(self.notes), 'note')}" if self.notes else ""
        return f"{self.source_version} -> {self.target_version}, {self._verified()}{notes}"

    def _verified(self) -> str:
        return f"{counted(self.entities, 'entity', 'entities')} verified"

    def _work_done(self) -> str:
        """Return the line with the counts and the largest deviation."""
        done = [self._verified()]
        if self.lifted:
            done.append(f"{counted(self.lifted, 'height')} moved from group 38 into z")
        if self.converted:
            done.append(f"converted {tally(self.converted)}")
        if self.uprighted:
            done.append(f"{self.uprighted:,} set upright")
        return f"{'; '.join(done)}; largest deviation {self.max_deviation:.3g}"


@dataclass
class SortedNotes:
    """Notes on their way into a report's `repairs`, `doubts` and `notes`. `+=` adds more."""

    repairs: list[Note] = field(default_factory=list)
    doubts: list[Note] = field(default_factory=list)
    plain: list[Note] = field(default_factory=list)

    def __iadd__(self, other: SortedNotes) -> SortedNotes:
        self.repairs += other.repairs
        self.doubts += other.doubts
        self.plain += other.plain
        return self


class NoteWording:
    """Puts notes into words for a report, and remembers which of them are alike.

    Notes are alike if each is about an entity, and they differ only in their places and numbers.

    >>> from ezdxf_ocs_addon.support.notes import NoteKind
    >>> TOO_HIGH = NoteKind("it lies {height:number} too high")
    >>> wording = NoteWording()
    >>> texts = wording.texts([TOO_HIGH(height=z).at(position=f"Model[{z}]") for z in (1, 2)])
    >>> wording.groups
    {'Model[1]: it lies 1 too high': 0, 'Model[2]: it lies 2 too high': 0}
    """

    def __init__(self) -> None:
        #: For the text of each note on an entity, a number that it shares with those like it.
        self.groups: dict[str, int] = {}
        self._numbers: dict[Hashable, int] = {}

    def texts(self, notes: Iterable[Note]) -> tuple[str, ...]:
        """Return the notes in words, and add them to `groups`."""
        texts = []
        for note in notes:
            text = str(note)
            texts.append(text)
            if note.place.position is not None:
                self.groups[text] = self._numbers.setdefault(_likeness(note), len(self._numbers))
        return tuple(texts)


def _likeness(value: object) -> Hashable:
    """Return a note, or one of its values, without its numbers.

    The digits in a name count as a number, as in the blocks *D1 and *D2. NaN and infinity do not.
    """
    if isinstance(value, Note):
        return value.kind, tuple(map(_likeness, value.values.values()))
    if isinstance(value, str):
        return value.translate(_WITHOUT_DIGITS)
    if isinstance(value, Real):
        return None if math.isfinite(value) else str(value)
    if isinstance(value, Iterable):  # such as a point
        return tuple(map(_likeness, value))
    return str(value)


def _first_of_each_group(texts: Iterable[str], groups: Mapping[str, int]) -> Iterator[str]:
    """Yield the first of the texts that are alike or equal, with the count of the others."""
    alike: dict[int | str, list[str]] = {}
    for text in texts:
        alike.setdefault(groups.get(text, text), []).append(text)
    for first, *others in alike.values():
        yield f"{first} (and {len(others):,} more like it)" if others else first
