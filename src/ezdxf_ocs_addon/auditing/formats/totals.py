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
    name: str
    severity: Severity
    findings: int = 0
    files: int = 0
    by_remedy: Counter[str] = field(default_factory=Counter)

    @property
    def remedies(self) -> list[str]:
        """Where there are several, each says how many of the findings it is for."""
        if len(self.by_remedy) == 1:
            return list(self.by_remedy)
        return [
            f"{count:,} of these {self.findings:,}: {remedy}"
            for remedy, count in self.by_remedy.most_common()
        ]


class Totals:
    def __init__(self, *results: FileResult) -> None:
        self._grades: Counter[str] = Counter()
        self._rules = {name: RuleTotal(name, rule.severity) for name, rule in RULES.items()}
        self._types: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for result in results:
            self.add(result)

    def add(self, result: FileResult) -> None:
        self._grades[result.grade] += 1
        if result.report is None:
            return
        for name, counts in result.report.counts.items():
            self._types[name].update(counts)
        for name, count in Counter(f.rule for f in result.report.findings).items():
            self._rules[name].findings += count
            self._rules[name].files += 1
        for rule, findings in by_rule(result.report.findings):
            self._rules[rule.name].by_remedy[rule.remedy] += len(findings)

    @property
    def files(self) -> int:
        return self._grades.total()

    @property
    def grade(self) -> str:
        return worst(self._grades)

    @property
    def verdict(self) -> str:
        return verdict_on(self._grades)

    @property
    def rules(self) -> list[RuleTotal]:
        return [total for total in self._rules.values() if total.findings]

    @property
    def types(self) -> list[tuple[str, list[int]]]:
        """The counts of each entity type, then those of all. Empty without entities."""
        rows = sorted(self._types.items())
        if rows:
            rows.append(("All", sum(self._types.values(), Counter())))
        return [(name, [counts[key] for key in COUNT_TITLES]) for name, counts in rows]
