"""What the output formats are given, one for each file."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

from ...support.wording import counted
from ..findings import EntityRow, Finding, Severity
from ..plan import Plan

UNREADABLE, CLEAN = "unreadable", "clean"
#: What a file can be, from worst to best, with the words for a number of such files.
GRADES: dict[str, str] = {
    UNREADABLE: UNREADABLE,
    Severity.ERROR: "with errors",
    Severity.WARNING: "with warnings",
    Severity.INFO: "with info only",
    CLEAN: CLEAN,
}


def worst(grades: Counter[str]) -> str:
    return next((grade for grade in GRADES if grades[grade]), CLEAN)


def verdict_on(grades: Counter[str]) -> str:
    """Such as "7 files: 1 with errors, 6 clean", from the number of files of each grade."""
    parts = (f"{grades[grade]:,} {words}" for grade, words in GRADES.items() if grades[grade])
    return f"{counted(grades.total(), 'file')}: {', '.join(parts)}"


class Audited(Protocol):
    """What the formats read of a `Report`. They cannot import it, since it prints through them."""

    @property
    def version(self) -> str: ...
    @property
    def entities(self) -> list[EntityRow]: ...
    @property
    def findings(self) -> list[Finding]: ...
    @property
    def counts(self) -> dict[str, dict[str, int]]: ...


@dataclass(frozen=True)
class FileResult:
    """Either a report or an error."""

    filename: str
    report: Audited | None = None
    error: str | None = None
    plan: Plan | None = None

    @property
    def severities(self) -> list[int]:
        """How many findings are errors, warnings and infos."""
        counts = Counter(f.severity for f in self.report.findings) if self.report else Counter()
        return [counts[severity] for severity in Severity]

    @property
    def grade(self) -> str:
        """One of `GRADES`."""
        if self.report is None:
            return UNREADABLE
        found = (level for level, count in zip(Severity, self.severities, strict=True) if count)
        return next(found, CLEAN)

    @property
    def rank(self) -> tuple[int, ...]:
        """The worst file has the lowest."""
        return self.report is not None, *(-count for count in self.severities)

    @property
    def verdict(self) -> str:
        if self.report is None:
            return UNREADABLE
        counts = zip(self.severities, Severity, strict=True)
        parts = (
            counted(n, level, "info" if level is Severity.INFO else None)
            for n, level in counts
            if n
        )
        return ", ".join(parts) or "no findings"

    @property
    def description(self) -> str:
        if self.report is None:
            return ""
        return f"{self.report.version}, {counted(len(self.report.entities), 'entity', 'entities')}"
