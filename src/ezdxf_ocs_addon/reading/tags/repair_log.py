"""Collects what the reader repairs in one file, and makes the errors that refuse it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from ...entity.provenance import REPAIRED, Remark
from ...errors import ReadError
from ...support.notes import Note, NoteKind
from .records import Record

_MET_ONCE = NoteKind("{cause} ({position})")
_MET_REPEATEDLY = NoteKind("{cause} ({times} times, first at {position})")


class PositionUnit(Enum):
    """What a position in the file counts."""

    #: Lines, two to a group: ASCII DXF.
    TAG_LINE = auto()
    #: Lines, of which only a record's first is known: Release 1.
    RECORD_LINE = auto()
    #: Bytes: binary DXF.
    BYTE = auto()


@dataclass(slots=True)
class _LogEntry:
    """One repair, however often it was made."""

    rule: str
    note: Note
    first_position: int | None
    times: int = 0


class RepairLog:
    """The repairs and guesses made in one file, in the order in which each was first met.

    Its methods take a kind of note, a position, and the note's values by name.

    >>> log = RepairLog("part.dxf")
    >>> SKIPPED = NoteKind("a stray {keyword} was skipped")
    >>> for line in (11, 57):
    ...     log.note(SKIPPED, line, keyword="SEQEND")
    >>> [remark.message for remark in log.remarks()]
    ['a stray SEQEND was skipped (2 times, first at line 11)']
    """

    def __init__(self, filename: str) -> None:
        self.filename = filename
        self.unit = PositionUnit.TAG_LINE
        #: The `Written.number` of each record that was left out.
        self.left_out: set[int] = set()
        self._entries: dict[tuple[object, ...], _LogEntry] = {}

    def note(
        self, kind: NoteKind, position: int | None = None, *, rule: str = REPAIRED, **values: object
    ) -> None:
        """Log a repair, or a remark under another audit rule. Repetitions are only counted."""
        key = (rule, kind, *values.values())
        if (entry := self._entries.get(key)) is None:
            entry = self._entries[key] = _LogEntry(rule, kind(**values), position)
        entry.times += 1

    def leave_out(self, record: Record, kind: NoteKind, **values: object) -> None:
        """Log that a record is dropped, so that a migration does not take it for lost."""
        self.note(kind, record.start, rule=REPAIRED, **values)
        if record.written is not None:
            self.left_out.add(record.written.number)

    def error(self, kind: NoteKind, position: int, **values: object) -> ReadError:
        """Return the error to raise. It names the file and the position."""
        return ReadError(kind(**values).at(file=self.filename, position=self.describe(position)))

    def remarks(self) -> list[Remark]:
        """Return a remark for each repair so far, which says where it was made, and how often."""
        return [Remark(entry.rule, self._with_position(entry)) for entry in self._entries.values()]

    def position_of_value(self, record_start: int, index: int) -> int:
        """Return the line of a raw record's value, or the record's start if that is all we know."""
        if self.unit is PositionUnit.TAG_LINE:
            return record_start + 2 * index + 1
        return record_start

    def describe(self, position: int) -> str:
        """Return a position with its unit, such as "line 12"."""
        return f"byte {position}" if self.unit is PositionUnit.BYTE else f"line {position}"

    def _with_position(self, entry: _LogEntry) -> Note:
        if entry.first_position is None:
            return entry.note
        kind = _MET_REPEATEDLY if entry.times > 1 else _MET_ONCE
        position = self.describe(entry.first_position)
        return kind(cause=entry.note, times=entry.times, position=position)
