"""Collects what the reader repairs, and words its errors."""

from __future__ import annotations

from collections import Counter
from enum import Enum, auto

from ...entity.provenance import REPAIRED, Remark
from ...errors import ReadError
from ...support.notes import Note, NoteKind
from ...support.wording import printable
from .records import Record

_ONCE = NoteKind("{cause} ({position})")
_REPEATED = NoteKind("{cause} ({times} times, first at {position})")


class PositionUnit(Enum):
    """What a place in the file counts."""

    TAG_LINE = auto()  # lines, two to a tag
    RECORD_LINE = auto()  # lines, of which only a record's first is known
    BYTE = auto()


class RepairLog:
    def __init__(self, filename: str) -> None:
        self.filename = filename
        self.unit = PositionUnit.TAG_LINE
        self._first: dict[Remark, int | None] = {}
        self._times: Counter[Remark] = Counter()
        #: The ranks in the file of the records that were left out, each with a note.
        self.left_out: set[int] = set()

    def place_of_value(self, record_start: int, index: int) -> int:
        return record_start + 2 * index + 1 if self.unit is PositionUnit.TAG_LINE else record_start

    def note(self, message: Note | str, place: int | None = None, rule: str = REPAIRED) -> None:
        """Record a repair. Repetitions are counted, not listed."""
        remark = Remark(rule, message)
        self._first.setdefault(remark, place)
        self._times[remark] += 1

    def leave_out(self, record: Record, message: Note | str) -> None:
        self.note(message, record.start)
        if record.written is not None:
            self.left_out.add(record.written.number)

    def error(self, cause: str, place: int) -> ReadError:
        return ReadError(printable(f"{self.filename}, {self.describe(place)}: {cause}"))

    def remarks(self) -> list[Remark]:
        found = []
        for remark, place in self._first.items():
            times = self._times[remark]
            if place is None:
                found.append(remark)
                continue
            kind = _REPEATED if times > 1 else _ONCE
            note = kind(cause=remark.note, times=times, position=self.describe(place))
            found.append(Remark(remark.rule, note))
        return found

    def describe(self, place: int) -> str:
        return f"byte {place}" if self.unit is PositionUnit.BYTE else f"line {place}"
