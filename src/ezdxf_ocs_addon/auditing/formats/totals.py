"""Adds up the audits of files, for the formats that people read."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ..findings import Severity
from ..rules import RULES, by_rule
from .results import FileResult, verdict_on, worst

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


@dataclass
class RuleTotal:
    """How often one rule found something.

    Attributes:
        name, severity: The rule's.
        findings: The number of its findings.
        files: The number of files that have any.
        by_remedy: The number of findings that each remedy is for.
    """

    name: str
    severity: Severity
    findings: int = 0
    files: int = 0
    by_remedy: Counter[str] = field(default_factory=Counter)

    @property
    def remedies(self) -> list[str]:
        """The remedies, commonest first. Of several, each says how many findings it is for."""
        if len(self.by_remedy) == 1:
            return list(self.by_remedy)
        return [
            f"{count:,} of these {self.findings:,}: {remedy}"
            for remedy, count in self.by_remedy.most_common()
        ]


class Totals:
    """Running totals of audited files. It keeps no report, so it stays small for any number."""

    def __init__(self, *results: FileResult) -> None:
        self._grades: Counter[str] = Counter()
        self._rules = {name: RuleTotal(name, rule.severity) for name, rule in RULES.items()}
        self._types: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for result in results:
            self.add(result)

    def add(self, result: FileResult) -> None:
        """Count one more file."""
        self._grades[result.grade] += 1
        if result.report is None:
            return
        for name, counts in result.report.counts.items():
            self._types[name].update(counts)
        rule_counts = Counter(finding.rule for finding in result.report.findings)
        for name, count in rule_counts.items():
            self._rules[name].findings += count
            self._rules[name].files += 1
        for rule, findings in by_rule(result.report.findings):
            self._rules[rule.name].by_remedy[rule.remedy] += len(findings)

    @property
    def files(self) -> int:
        """The number of files, readable or not."""
        return self._grades.total()

    @property
    def grade(self) -> str:
        """The grade of the worst file."""
        return worst(self._grades)

    @property
    def verdict(self) -> str:
        """The files by grade, such as "7 files: 1 with errors, 6 clean"."""
        return verdict_on(self._grades)

    @property
    def rules(self) -> list[RuleTotal]:
        """The rules that found something, in the order of a report."""
        return [total for total in self._rules.values() if total.findings]

    @property
    def types(self) -> list[tuple[str, list[int]]]:
        """A table under `COUNT_TITLES`: a row for each entity type, and one for all, if any."""
        rows = sorted(self._types.items())
        if rows:
            rows.append(("All", sum(self._types.values(), Counter())))
        return [(name, [counts[key] for key in COUNT_TITLES]) for name, counts in rows]
