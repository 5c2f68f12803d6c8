"""`ezdxf-ocs audit`"""

from __future__ import annotations

import io
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ..auditing.auditor import audit
from ..auditing.findings import Severity
from ..auditing.formats import concise_format, csv_format, json_format
from ..auditing.formats.results import GRADES, UNREADABLE, FileResult, verdict_on, worst
from ..auditing.formats.text_format import STYLES, TextFormat
from ..auditing.plan import draw_plan
from ..auditing.rules import RULES
from ..batch.folders import Job, find_drawings
from ..batch.parallel import run_jobs
from ..batch.runner import require_own_place
from ..errors import OptionError
from ..reading.reader import read, readfile
from ..reading.tags.codepages import checked_encoding
from ..support.terminal import Terminal
from ..support.wording import describe
from .console import FAILED, FINDINGS, OK, complain, progress, save, show, tell
from .paths import STDIN, STREAM, expanded, standard_input
from .workers import pool

SUMMARY = "Show which entities other software will misplace, and why."
NOTES = f"""Rules: {", ".join(RULES)}.

Exit status: 0 if all is well, 1 for a finding at the level of --fail-on or above, 2 for an \
unreadable file or a wrong call.
"""
EXAMPLES = {
    "one file": "audit part.dxf",
    "a page with a plan of each drawing": "audit archive -o report.html",
    "a check in a script": 'audit "parts/*.dxf" --format concise --fail-on warning',
}

_FORMATS = ("text", "concise", "json", "csv", "html")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a file, a folder, or - for standard input")
    formats = f"{', '.join(_FORMATS)} (default: the extension of -o, else text)"
    add("--format", choices=_FORMATS, metavar="FORMAT", help=formats)
    add("-o", "--output", metavar="FILE", help="write the report there; - is standard output")
    add("--entities", action="store_true", help="in text, list every entity and finding")
    for flag, purpose in (("--select", "report only"), ("--ignore", "leave out")):
        help_text = f"{purpose} these rules, separated by commas"
        add(flag, type=_rule_names, action="extend", metavar="RULES", help=help_text)
    add(
        "--fail-on",
        choices=[severity.value for severity in Severity],
        default=Severity.ERROR.value,
        metavar="SEVERITY",
        help="the least severity that gives exit status 1: error (default), warning or info",
    )


def run(options: Namespace) -> int:
    """Audit the files, write the report, and return the exit status."""
    output = None if options.output in (None, STREAM) else Path(options.output)
    suffix = output.suffix[1:].lower() if output else ""
    format_name = options.format or (suffix if suffix in _FORMATS else "text")
    if options.encoding is not None:
        checked_encoding(options.encoding)
    paths = expanded(options.paths)
    batch = find_drawings(paths)
    jobs = batch.jobs
    terminal = Terminal() if output else Terminal.of(sys.stdout)
    render = _renderer(
        format_name, TextFormat(terminal, len(jobs), options.entities, options.quiet)
    )
    if output:
        require_own_place(output, "report", jobs)

    work = partial(
        _audit_job,
        rules=set(options.select or RULES) - set(options.ignore or ()),
        encoding=options.encoding,
        draws=format_name == "html",
        is_alone=len(jobs) == 1,
        piped=standard_input() if STDIN in paths else b"",
    )
    is_read_by_a_person = format_name == "text" and output is None
    scores = _Scoreboard(may_stop_early=is_read_by_a_person)
    with closing(scores.counting(_audit_all(work, jobs, options))) as results:
        _write(render(results), output, format_name)

    # A script that stores JSON or CSV may take anything on standard error for a failure.
    if output and (format_name == "html" or sys.stderr.isatty()) and not options.quiet:
        verdict = verdict_on(scores.grades) if len(jobs) > 1 else scores.last_verdict
        show(Terminal.of(sys.stderr).wrapped(verdict, STYLES[worst(scores.grades)]), sys.stderr)
        tell(f"Report written to {output}", sys.stderr)
    if batch.dwg_files and not options.quiet:
        tell(batch.dwg_note, sys.stdout if is_read_by_a_person else sys.stderr)
    if scores.is_stopped:
        raise KeyboardInterrupt
    return scores.exit_status(options.fail_on)


@dataclass
class _Scoreboard:
    """How the files fared, counted as their results pass on their way to the report."""

    #: Whether the report is still finished after Ctrl-C. A stored one would pass for whole.
    may_stop_early: bool
    #: How many files have each grade.
    grades: Counter[str] = field(default_factory=Counter)
    last_verdict: str = ""
    is_stopped: bool = False

    def counting(self, results: Generator[FileResult]) -> Generator[FileResult]:
        """Yield the results, and count each."""
        try:
            with closing(results):
                for result in results:
                    self.grades[result.grade] += 1
                    self.last_verdict = f"{result.filename}: {result.verdict}"
                    yield result
        except KeyboardInterrupt:
            if not self.may_stop_early:
                raise
            self.is_stopped = True

    def exit_status(self, fail_on: str) -> int:
        """Return the status for all files. `fail_on` is the least severity that counts."""
        if self.grades[UNREADABLE]:
            return FAILED
        worst_first = list(GRADES)
        is_failure = worst_first.index(worst(self.grades)) <= worst_first.index(fail_on)
        return FINDINGS if is_failure else OK


def _audit_all(
    work: Callable[[Job], FileResult], jobs: Sequence[Job], options: Namespace
) -> Generator[FileResult]:
    """Yield each file's result in order, and name the unreadable files on standard error."""
    with pool(options.jobs, jobs) as executor, progress(len(jobs), options.quiet) as advance:

        def finish(index: int, result: FileResult | Exception) -> FileResult:
            advance()
            if isinstance(result, Exception):
                return FileResult(str(jobs[index].source), error=describe(result))
            return result

        for result in run_jobs(work, jobs, executor, finish):
            if result.error is not None:
                complain(result.error)
            yield result


def _rule_names(text: str) -> list[str]:
    """Return the rules that an argument lists, separated by commas."""
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in RULES:
            raise ArgumentTypeError(f"unknown rule {name!r}; the rules are {', '.join(RULES)}")
    return names


def _renderer(name: str, text: TextFormat) -> Callable[[Iterable[FileResult]], Iterator[str]]:
    """Return the function that turns the files' results into the text of a format."""
    if name == "text":
        return text.render
    if name == "concise":
        return partial(concise_format.render, terminal=text.terminal)
    if name != "html":
        return json_format.render if name == "json" else csv_format.render
    try:
        from ..auditing.formats import html_format
    except ImportError:
        raise OptionError(
            "HTML reports need Jinja2, from the extra 'html': run `pip install jinja2`, "
            'or `pip install ".[html]"` in a clone'
        ) from None
    return html_format.render


def _audit_job(
    job: Job, rules: set[str], encoding: str | None, draws: bool, is_alone: bool, piped: bytes
) -> FileResult:
    """Read and audit one file, in a worker. Only the findings of `rules` are kept.

    With `draws`, the result has a plan if the file has findings or is the only one.
    """
    if job.source == STDIN:
        stream = io.BytesIO(piped)
        stream.name = str(STDIN)
        doc = read(stream, encoding=encoding)
    else:
        doc = readfile(job.source, encoding=encoding)
    report = audit(doc)
    report = replace(report, findings=[f for f in report.findings if f.rule in rules])
    plan = None
    if draws and (report.findings or is_alone):
        plan = draw_plan(doc, {finding.handle for finding in report.findings})
    return FileResult(str(job.source), report, plan=plan)


def _write(pieces: Iterator[str], output: Path | None, format_name: str) -> None:
    """Write the pieces of a report to a file, or else to standard output as they come."""
    if output is None:
        if format_name not in ("text", "concise") and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # data, whatever the console can show
        for piece in pieces:
            show(piece)
    else:
        save(pieces, output)
