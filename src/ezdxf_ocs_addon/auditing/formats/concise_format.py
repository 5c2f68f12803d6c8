"""The audit as a linter prints it: a finding a line, however long."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...support.terminal import BOLD, Terminal
from ...support.wording import printable
from .results import FileResult
from .text_format import STYLES


def render(results: Iterable[FileResult], terminal: Terminal) -> Iterator[str]:
    for result in results:
        name = terminal.paint(printable(result.filename), BOLD)
        lines = []
        for finding in result.report.findings if result.report else ():
            row = finding.entity
            line = f":{row.line}" if row and row.line else ""
            severity = terminal.paint(finding.severity.value, STYLES[finding.severity])
            lines.append(f"{name}{line}: {severity} [{finding.rule}] {printable(str(finding))}\n")
        yield "".join(lines)
