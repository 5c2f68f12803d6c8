"""The audit as a linter prints it: a finding a line, however long."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...support.terminal import BOLD, Terminal
from ...support.wording import printable
from ..findings import Finding
from .results import FileResult
from .text_format import STYLES


def render(results: Iterable[FileResult], terminal: Terminal) -> Iterator[str]:
    """Yield the lines of each file. One that could not be read has none."""
    for result in results:
        filename = terminal.paint(printable(result.filename), BOLD)
        findings = result.report.findings if result.report else ()
        yield "".join(_line(filename, finding, terminal) for finding in findings)


def _line(filename: str, finding: Finding, terminal: Terminal) -> str:
    """Return a line such as "part.dxf:12: warning [flipped] ...", which editors can jump to."""
    row = finding.entity
    place = f"{filename}:{row.line}" if row and row.line else filename
    severity = terminal.paint(finding.severity.value, STYLES[finding.severity])
    return f"{place}: {severity} [{finding.rule}] {printable(str(finding))}\n"
