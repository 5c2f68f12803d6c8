"""The audit for a terminal: the verdict, the findings, and a table of the entities by type."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from ...support.terminal import BLUE, BOLD, FAINT, GREEN, RED, YELLOW, Terminal
from ...support.wording import counted, number, point
from ..findings import EntityRow, Finding, Severity
from ..rules import Rule, by_rule
from .results import CLEAN, UNREADABLE, Audited, FileResult
from .totals import COUNT_TITLES, Totals

#: The colour for each grade and severity.
STYLES: dict[str, str] = {
    UNREADABLE: RED,
    Severity.ERROR: RED,
    Severity.WARNING: YELLOW,
    Severity.INFO: BLUE,
    CLEAN: GREEN,
}

#: How many findings of a rule are shown: for one file, and for each of many.
_EXAMPLES = 3
_EXAMPLES_AMONG_MANY = 1
_FILES_AT_THE_END = 20


class _ShownFile(NamedTuple):
    """What is kept of one file's audit until all are done."""

    rank: tuple[int, ...]
    grade: str
    #: Its findings, and its entry in the list at the end.
    paragraph: str
    line: str


@dataclass(frozen=True)
class TextFormat:
    """Writes the report that the command shows.

    One file gets a few examples and the remedy under each rule. Many files are listed worst
    first, with one example for each rule, and the remedies follow once for all of them. The
    report then ends with the names of the worst.

    Attributes:
        terminal: It wraps and colours the lines.
        files: How many results there will be, unless the audit is interrupted.
        list_entities: Whether to show every finding, and every entity.
        is_quiet: Whether to show the findings and nothing else.
        see_all: Where to find the findings that are only counted.
    """

    terminal: Terminal
    files: int
    list_entities: bool
    is_quiet: bool
    see_all: str = "--entities lists all"

    @property
    def is_many(self) -> bool:
        """Whether the report is of more than one file."""
        return self.files > 1

    def render(self, results: Iterable[FileResult]) -> Iterator[str]:
        """Yield the report in one piece, as its first line depends on all the files."""
        totals = Totals()
        shown = []
        shows_clean_files = self.list_entities or not (self.is_many or self.is_quiet)
        for result in results:
            totals.add(result)
            if result.grade != CLEAN or shows_clean_files:
                paragraph = "".join(self._file(result))
                shown.append(_ShownFile(result.rank, result.grade, paragraph, self._line(result)))
        shown.sort(key=attrgetter("rank"))
        paragraphs = [file.paragraph for file in shown]
        if not self.is_quiet:
            paragraphs = self._with_totals(shown, totals)
        yield "\n".join(filter(None, paragraphs))

    def _with_totals(self, files: list[_ShownFile], totals: Totals) -> list[str]:
        """Return the files' paragraphs, with those that sum them up."""
        details = [file.paragraph for file in files]
        table = self.terminal.table(["Type", *COUNT_TITLES.values()], totals.types)
        if not (self.is_many and totals.files):
            return [*details, table]
        words = totals.verdict
        if not_reached := self.files - totals.files:
            words += f"; {not_reached:,} more not reached"
        verdict = self.terminal.wrapped(words, STYLES[totals.grade])
        paragraphs = [verdict, table, *details, *self._rule_totals(totals)]
        if files:  # again, since a long report scrolls its first line away
            paragraphs.append(verdict + self._worst_files(files))
        return paragraphs

    def _worst_files(self, files: list[_ShownFile]) -> str:
        """Return a line for each file that needs attention, as far as they fit on a screen."""
        lines = [file.line for file in files if file.grade not in (Severity.INFO, CLEAN)]
        if (rest := len(lines) - _FILES_AT_THE_END) > 0:
            lines[_FILES_AT_THE_END:] = [f"  ... and {rest:,} more, which are listed above\n"]
        return "".join(lines)

    def _line(self, result: FileResult) -> str:
        """Return a file's name and verdict."""
        return self.terminal.shortened(result.filename, f": {result.verdict}", indent=2) + "\n"

    def _file(self, result: FileResult) -> Iterator[str]:
        """Yield the lines of one file: its heading, its findings, and perhaps its entities."""
        if result.report is None:  # its error has gone to standard error
            return
        heading = f"{result.filename}: {result.verdict} ({result.description})"
        yield self.terminal.wrapped(heading, STYLES[result.grade], result.verdict)
        for rule, findings in by_rule(result.report.findings):
            if self.is_many:
                yield from self._rule_in_short(rule, findings)
            else:
                yield from self._rule_with_remedy(rule, findings)
        if self.list_entities and result.report.entities:
            yield "\n"
            indent = "  " if self.is_many else ""
            for row in result.report.entities:
                yield self._about_entity(row, _facts(row), indent)

    def _rule_in_short(self, rule: Rule, findings: list[Finding]) -> Iterator[str]:
        """Yield the lines for one rule's findings in one of many files."""
        shown = findings if self.list_entities else findings[:_EXAMPLES_AMONG_MANY]
        title = f"  {rule.name} ({rule.severity}): {len(findings):,}"
        if len(findings) > len(shown):
            title += ", such as"
        yield self.terminal.wrapped(title, STYLES[rule.severity], rule.name)
        for finding in shown:
            yield self._finding(finding, indent="    ")

    def _rule_with_remedy(self, rule: Rule, findings: list[Finding]) -> Iterator[str]:
        """Yield the lines for one rule's findings in the only file."""
        shown = findings if self.list_entities else findings[:_EXAMPLES]
        title = f"{rule.name} ({rule.severity}): {len(findings):,}"
        yield "\n" + self.terminal.wrapped(title, STYLES[rule.severity], rule.name)
        for finding in shown:
            yield self._finding(finding, indent="  ")
        if rest := len(findings) - len(shown):
            yield self.terminal.wrapped(f"  ... and {rest:,} more; {self.see_all}", FAINT)
        yield self._remedy(rule.remedy)

    def _finding(self, finding: Finding, indent: str) -> str:
        if finding.entity is None:
            return self.terminal.wrapped(indent + finding.message)
        return self._about_entity(finding.entity, finding.message, indent)

    def _about_entity(self, row: EntityRow, text: str, indent: str) -> str:
        """Return an entity's place and a text: on one line if they fit, or else the text below."""
        wrapped = self.terminal.wrapped
        together = wrapped(f"{indent}{row.place}: {text}")
        if together.count("\n") == 1:
            return together
        return wrapped(f"{indent}{row.place}:") + wrapped(f"{indent}  {text}", hang=0)

    def _remedy(self, remedy: str) -> str:
        return self.terminal.wrapped(f"  -> {remedy}", BOLD, "->", hang=len("-> "))

    def _rule_totals(self, totals: Totals) -> Iterator[str]:
        """Yield a paragraph for each rule: its findings in all files, and its remedies."""
        for rule in totals.rules:
            counts = f"{rule.findings:,} in {counted(rule.files, 'file')}"
            title = f"{rule.name} ({rule.severity}): {counts}"
            heading = self.terminal.wrapped(title, STYLES[rule.severity], rule.name)
            yield heading + "".join(map(self._remedy, rule.remedies))


def as_text(report: Audited, filename: str | None) -> str:
    """Return what `print` shows of a report."""
    text_format = TextFormat(
        Terminal(),
        files=1,
        list_entities=False,
        is_quiet=False,
        see_all="the report's findings has all",
    )
    result = FileResult(filename or "The drawing", report)
    return "".join(text_format.render([result])).rstrip("\n")


def _facts(row: EntityRow) -> str:
    """Return how an entity is stored, such as "OCS, flipped, extrusion (0, 0, -1)"."""
    parts = [row.kind, row.orientation.lower(), f"extrusion {point(row.extrusion)}"]
    if row.elevation is not None:
        parts.append(f"elevation {number(row.elevation)}")
    if row.legacy_elevation is not None:
        parts.append(f"group 38 = {number(row.legacy_elevation)}")
    return ", ".join(parts)
