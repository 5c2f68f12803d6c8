"""The audit for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator

from ...support.wording import counted, number, point, printable
from ..report import EntityRow, Report
from ..rules import by_rule
from .results import COUNT_TITLES, FileResult, summary_rows

_EXAMPLES = 3


def render(results: Iterable[FileResult], *, list_entities: bool = False) -> Iterator[str]:
    files = with_findings = unreadable = 0
    for result in results:
        files += 1
        if result.report is None:
            unreadable += 1
            continue
        with_findings += bool(result.report.findings)
        if files - unreadable > 1:
            yield "\n"
        for line in _lines(result.filename, result.report, list_entities):
            yield printable(line) + "\n"
    if files > 1:
        yield f"\n{files} files: {with_findings} with findings, {unreadable} unreadable\n"


def _lines(filename: str, report: Report, list_entities: bool) -> Iterator[str]:
    entities = counted(len(report.entities), "entity", "entities")
    yield f"{filename}: {report.version}, {entities}, {counted(len(report.findings), 'finding')}"
    yield ""
    rows = summary_rows(report)
    width = max(4, *(len(name) for name, _ in rows))
    for name, cells in [("Type", COUNT_TITLES.values()), *rows]:
        yield f"{name:<{width}}" + "".join(f"{cell or '.':>9}" for cell in cells)
    if list_entities:
        yield ""
        yield from map(_entity_line, report.entities)
    for rule, findings in by_rule(report.findings):
        shown = findings if list_entities else findings[:_EXAMPLES]
        yield ""
        yield f"{rule.name} ({rule.severity}): {len(findings):,}"
        yield from (f"  {finding}" for finding in shown)
        if len(findings) > len(shown):
            yield f"  ... and {len(findings) - len(shown):,} more; --entities lists all"
        yield from textwrap.wrap(
            rule.remedy,
            96,
            initial_indent="  -> ",
            subsequent_indent="     ",
            break_on_hyphens=False,
        )


def _entity_line(row: EntityRow) -> str:
    parts = [row.kind, row.orientation.lower(), f"extrusion {point(row.extrusion)}"]
    if row.elevation is not None:
        parts.append(f"elevation {number(row.elevation)}")
    if row.legacy_elevation is not None:
        parts.append(f"group 38 = {number(row.legacy_elevation)}")
    return f"{row.place}: {', '.join(parts)}"
