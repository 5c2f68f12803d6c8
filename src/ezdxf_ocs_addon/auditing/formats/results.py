"""The audit of one file as the output formats take it, and the grade that it earns."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

from ...support.wording import counted
from ..findings import EntityRow, Finding, Severity
from ..plan import Plan

# A file's grade is one of these two, or else the severity of its worst finding.
UNREADABLE = "unreadable"
CLEAN = "clean"
#: The grades, from worst to best, with the words for a number of such files.
GRADES: dict[str, str] = {
    UNREADABLE: UNREADABLE,
    Severity.ERROR: "with errors",
    Severity.WARNING: "with warnings",
    Severity.INFO: "with info only",
    CLEAN: CLEAN,
}


def worst(grades: Counter[str]) -> str:
    """Return the worst grade that any file has, given the number of files of each."""
    return next((grade for grade in GRADES if grades[grade]), CLEAN)


def verdict_on(grades: Counter[str]) -> str:
    """Return a line such as "7 files: 1 with errors, 6 clean", given the files of each grade."""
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
    """The outcome of auditing one file.

    Attributes:
        filename: The file's name, as it is to be shown.
        report: Its audit, or None if it could not be read.
        error: Why it could not be read.
        plan: Its picture, for the HTML format only.
    """

    filename: str
    report: Audited | None = None
    error: str | None = None
    plan: Plan | None = None

    @property
    def severities(self) -> dict[Severity, int]:
        """The number of findings of each severity, from the worst."""
        findings = self.report.findings if self.report else ()
        counts = Counter(finding.severity for finding in findings)
        return {severity: counts[severity] for severity in Severity}

    @property
    def grade(self) -> str:
        """One of `GRADES`."""
        if self.report is None:
            return UNREADABLE
        return next((severity for severity, count in self.severities.items() if count), CLEAN)

    @property
    def rank(self) -> tuple[int, ...]:
        """A key that sorts the worst file first: unreadable ones, then by errors, and so on."""
        is_readable = self.report is not None
        return is_readable, *(-count for count in self.severities.values())

    @property
    def verdict(self) -> str:
        """Its findings in short, such as "1 error, 2 warnings, 3 info"."""
        if self.report is None:
            return UNREADABLE
        parts = [
            counted(count, severity, plural="info" if severity is Severity.INFO else None)
            for severity, count in self.severities.items()
            if count
        ]
        return ", ".join(parts) or "no findings"

    @property
    def description(self) -> str:
        """Its version and size, such as "R12, 40 entities". Empty if it could not be read."""
        if self.report is None:
            return ""
        return f"{self.report.version}, {counted(len(self.report.entities), 'entity', 'entities')}"
