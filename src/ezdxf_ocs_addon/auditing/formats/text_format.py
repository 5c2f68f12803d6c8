"""The audit for a terminal: the verdict, then the findings, then the table of entities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...support.terminal import BLUE, BOLD, FAINT, GREEN, RED, YELLOW, Terminal
from ...support.wording import counted, number, point
from ..findings import EntityRow, Finding, Severity
from ..rules import by_rule
from .results import CLEAN, UNREADABLE, Audited, FileResult
from .totals import COUNT_TITLES, Totals

STYLES: dict[str, str] = {
    UNREADABLE: RED,
    Severity.ERROR: RED,
    Severity.WARNING: YELLOW,
    Severity.INFO: BLUE,
    CLEAN: GREEN,
}

_EXAMPLES = 3


@dataclass(frozen=True)
class TextFormat:
    terminal: Terminal
    #: How many results there will be, unless the audit is interrupted.
    files: int
    list_entities: bool
    #: Show the findings and nothing else.
    is_quiet: bool
    #: Where to find the findings that are only counted.
    see_all: str = "--entities lists all"

    @property
    def is_many(self) -> bool:
        return self.files > 1

    def render(self, results: Iterable[FileResult]) -> Iterator[str]:
        totals, files = Totals(), []
        for result in results:
            totals.add(result)
            if result.grade != CLEAN or self.list_entities or not (self.is_many or self.is_quiet):
                files.append((result.rank, "".join(self._file(result))))
        paragraphs = [text for _, text in sorted(files, key=lambda file: file[0])]
        if not self.is_quiet:
            if self.is_many and totals.files:
                left = self.files - totals.files
                words = totals.verdict + (f"; {left:,} more not reached" if left else "")
                verdict = self.terminal.wrapped(words, STYLES[totals.grade])
                # Again at the end, since a long report scrolls its first line away.
                closing = [verdict] if any(paragraphs) else []
                paragraphs = [verdict, *paragraphs, *self._rules(totals), self._table(totals)]
                paragraphs += closing
            else:
                paragraphs.append(self._table(totals))
        yield "\n".join(filter(None, paragraphs))

    def _file(self, result: FileResult) -> Iterator[str]:
        if result.report is None:  # its error has gone to standard error
            return
        wrapped = self.terminal.wrapped
        heading = f"{result.filename}: {result.verdict} ({result.description})"
        yield wrapped(heading, STYLES[result.grade], result.verdict)
        indent = "  " if self.is_many else ""
        for rule, findings in by_rule(result.report.findings):
            shown = findings if self.list_entities else findings[: 1 if self.is_many else _EXAMPLES]
            title = f"{indent}{rule.name} ({rule.severity}): {len(findings):,}"
            if self.is_many and len(findings) > len(shown):
                title += ", such as"
            yield ("" if self.is_many else "\n") + wrapped(title, STYLES[rule.severity], rule.name)
            yield from (self._finding(finding, f"{indent}  ") for finding in shown)
            if not self.is_many:
                if rest := len(findings) - len(shown):
                    yield wrapped(f"  ... and {rest:,} more; {self.see_all}", FAINT)
                yield self._remedy(rule.remedy)
        if self.list_entities and result.report.entities:
            yield "\n"
            yield from (self._placed(row, _facts(row), indent) for row in result.report.entities)

    def _finding(self, finding: Finding, indent: str) -> str:
        if finding.entity is None:
            return self.terminal.wrapped(indent + finding.message)
        return self._placed(finding.entity, finding.message, indent)

    def _placed(self, row: EntityRow, text: str, indent: str) -> str:
        wrapped = self.terminal.wrapped
        line = wrapped(f"{indent}{row.place}: {text}")
        if line.count("\n") == 1:
            return line
        return wrapped(f"{indent}{row.place}:") + wrapped(f"{indent}  {text}", hang=0)

    def _remedy(self, remedy: str) -> str:
        return self.terminal.wrapped(f"  -> {remedy}", BOLD, "->", hang=3)

    def _rules(self, totals: Totals) -> Iterator[str]:
        for rule in totals.rules:
            counts = f"{rule.findings:,} in {counted(rule.files, 'file')}"
            title = f"{rule.name} ({rule.severity}): {counts}"
            heading = self.terminal.wrapped(title, STYLES[rule.severity], rule.name)
            yield heading + "".join(map(self._remedy, rule.remedies))

    def _table(self, totals: Totals) -> str:
        return self.terminal.table(["Type", *COUNT_TITLES.values()], totals.types)


def as_text(report: Audited, filename: str | None) -> str:
    """What `print` shows of a report."""
    text = TextFormat(Terminal(), 1, False, False, see_all="the report's findings has all")
    return "".join(text.render([FileResult(filename or "The drawing", report)])).rstrip("\n")


def _facts(row: EntityRow) -> str:
    parts = [row.kind, row.orientation.lower(), f"extrusion {point(row.extrusion)}"]
    if row.elevation is not None:
        parts.append(f"elevation {number(row.elevation)}")
    if row.legacy_elevation is not None:
        parts.append(f"group 38 = {number(row.legacy_elevation)}")
    return ", ".join(parts)
