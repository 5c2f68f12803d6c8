"""What the output formats are given, one for each file."""

from __future__ import annotations

from dataclasses import dataclass

from ..plan import Plan
from ..report import Report

#: The columns of `Report.counts`, as people read them.
COUNT_TITLES = {
    "total": "Total",
    "wcs": "WCS",
    "ocs": "OCS",
    "mixed": "Mixed",
    "other": "Other",
    "flipped": "Flipped",
    "tilted": "Tilted",
    "legacy_elevation": "Group 38",
}


@dataclass(frozen=True)
class FileResult:
    """Either a report or an error."""

    filename: str
    report: Report | None = None
    error: str | None = None
    plan: Plan | None = None


def summary_rows(report: Report) -> list[tuple[str, list[int]]]:
    """Return the counts of each type, then their totals."""
    rows = [(name, [row[key] for key in COUNT_TITLES]) for name, row in report.counts.items()]
    return [*rows, ("All", [sum(row[i] for _, row in rows) for i in range(len(COUNT_TITLES))])]
