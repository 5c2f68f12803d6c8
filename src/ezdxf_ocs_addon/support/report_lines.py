"""The lines of a printed report, so that the command can pick and colour them unread."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from .wording import printable


class Label(Enum):
    """What a line is about. The value is what stands before its colon."""

    #: Something that the user should do. It makes the file one to check.
    CHECK = "check"
    #: Something worth knowing, which needs no action.
    NOTE = "note"
    REPAIRED = "repaired"
    RENAMED = "renamed"
    LEFT_OUT = "left out"
    PROJECTED = "projected"
    NOT_UPRIGHT = "not set upright"


class ReportLine(NamedTuple):
    """One line below a report's title. Those that only say what was done have no label."""

    text: str
    label: Label | None = None

    def __str__(self) -> str:
        return f"{self.label.value}: {self.text}" if self.label else self.text


def printed(title: str, lines: Iterable[ReportLine]) -> str:
    """Return a report's text: its title, and then its lines, indented."""
    return "\n".join(map(printable, [title, *(f"  {line}" for line in lines)]))
