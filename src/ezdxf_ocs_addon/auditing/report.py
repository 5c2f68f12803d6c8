"""`Report`, the result of an audit."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

from ..entity.specs import Kind
from ..maths.planes import Orientation
from .findings import EntityRow, Finding, Severity
from .formats.results import FileResult

# A pickled report from 0.1.0 looks for all four classes here.
__all__ = ["EntityRow", "Finding", "Report", "Severity"]


@dataclass(frozen=True, repr=False)
class Report:
    """The result of `audit`. Printed, it is the report that the command shows.

    Attributes:
        filename: The drawing's file, or None if it has none.
        version: Such as "R10" or "R2018", as the file declared it.
        entities: A row for each entity, in layouts and in blocks.
        findings: What the rules found.
    """

    filename: str | None
    version: str
    entities: list[EntityRow]
    findings: list[Finding]

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        """By entity type: total, wcs, ocs, mixed, other, flipped, tilted, legacy_elevation."""
        rows_by_type: defaultdict[str, list[EntityRow]] = defaultdict(list)
        for row in self.entities:
            rows_by_type[row.type].append(row)
        return {name: _count(rows_by_type[name]) for name in sorted(rows_by_type)}

    @property
    def rule_counts(self) -> Counter[str]:
        """The number of findings by rule."""
        return Counter(finding.rule for finding in self.findings)

    def __str__(self) -> str:
        from .formats.text_format import as_text

        return as_text(self, self.filename)

    def __repr__(self) -> str:
        result = FileResult("", self)
        name = "" if self.filename is None else f" of {self.filename!r}"
        return f"<Report{name}: {result.verdict} ({result.description})>"


def _count(rows: list[EntityRow]) -> dict[str, int]:
    """Return the entry of `Report.counts` for the rows of one type."""
    kinds = Counter(row.kind for row in rows)
    orientations = Counter(row.orientation for row in rows)
    return {
        "total": len(rows),
        "wcs": kinds[Kind.WCS],
        "ocs": kinds[Kind.OCS],
        "mixed": kinds[Kind.MIXED],
        "other": kinds[Kind.NONE] + kinds[Kind.UNKNOWN],
        "flipped": orientations[Orientation.FLIPPED],
        "tilted": orientations[Orientation.TILTED],
        "legacy_elevation": sum(row.legacy_elevation is not None for row in rows),
    }
