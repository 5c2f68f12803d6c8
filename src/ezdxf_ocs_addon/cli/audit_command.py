"""`ezdxf-ocs audit`"""

from __future__ import annotations

import io
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import batch
from ..auditing.auditor import audit
from ..auditing.formats import csv_format, json_format, text_format
from ..auditing.formats.results import FileResult
from ..auditing.plan import draw_plan
from ..auditing.report import Severity
from ..auditing.rules import RULES
from ..errors import OptionError
from ..reading.reader import readfile
from ..reading.tags.codepages import checked_encoding
from ..support.files import identity, staged
from .console import FAILED, FINDINGS, OK, complain, describe, show, with_progress
from .workers import pool

SUMMARY = "Show which entities other software will misplace, and why."
EXIT_STATUS = (
    "Exit status: 0, 1 for findings at the level of --fail-on, "
    f"2 for an unreadable file or a wrong call. Rules: {', '.join(RULES)}."
)

_FORMATS = ("text", "json", "csv", "html")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="a file, or a folder to search")
    add("--format", choices=_FORMATS, help="default: the extension of -o, else text")
    add("-o", "--output", type=Path, metavar="FILE", help="write the report to a file")
    add("--entities", action="store_true", help="in text, list every entity and finding")
    for flag, purpose in (("--select", "report only"), ("--ignore", "leave out")):
        help_text = f"{purpose} these rules, separated by commas"
        add(flag, type=_rule_names, action="extend", metavar="RULES", help=help_text)
    add(
        "--fail-on",
        choices=[severity.value for severity in Severity],
        default=Severity.ERROR.value,
        help="the least severity that gives exit status 1 (default: error)",
    )


def run(options: Namespace) -> int:
    suffix = options.output.suffix[1:].lower() if options.output else ""
    format_name = options.format or (suffix if suffix in _FORMATS else "text")
    render = _renderer(format_name, options.entities)
    if options.encoding is not None:
        checked_encoding(options.encoding)
    jobs = batch.find_drawings(options.paths)
    if options.output and identity(options.output) in {identity(job.source) for job in jobs}:
        raise OptionError(f"{options.output} is an input, and is never overwritten")
    if options.output and suffix == "dxf":  # as in `-o *.dxf`
        raise OptionError(f"{options.output}: a report cannot be named like a drawing")

    rules = set(options.select or RULES) - set(options.ignore or ())
    work = partial(_audit_job, rules=rules, encoding=options.encoding, draws=format_name == "html")
    levels = list(Severity)
    failing = levels[: levels.index(Severity(options.fail_on)) + 1]
    status = OK

    def results(
        outcomes: Iterable[tuple[batch.Job, FileResult | Exception]],
    ) -> Iterator[FileResult]:
        nonlocal status
        for job, outcome in with_progress(outcomes, len(jobs)):
            if isinstance(outcome, Exception):
                complain(outcome)
                status, outcome = FAILED, FileResult(str(job.source), error=describe(outcome))
            elif outcome.report and any(f.severity in failing for f in outcome.report.findings):
                status = max(status, FINDINGS)
            yield outcome

    with pool(options.jobs, len(jobs)) as executor:
        _write(render(results(batch.run(work, jobs, executor))), options.output, format_name)
    return status


def _rule_names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in RULES:
            raise ArgumentTypeError(f"unknown rule {name!r}; the rules are {', '.join(RULES)}")
    return names


def _renderer(name: str, list_entities: bool) -> Callable[[Iterable[FileResult]], Iterator[str]]:
    if name == "text":
        return partial(text_format.render, list_entities=list_entities)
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


def _audit_job(job: batch.Job, rules: set[str], encoding: str | None, draws: bool) -> FileResult:
    doc = readfile(job.source, encoding=encoding)
    report = audit(doc)
    report = replace(report, findings=[f for f in report.findings if f.rule in rules])
    plan = draw_plan(doc, {finding.handle for finding in report.findings}) if draws else None
    return FileResult(str(job.source), report, plan=plan)


def _write(pieces: Iterator[str], output: Path | None, format_name: str) -> None:
    if output is None:
        if format_name != "text" and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # data, whatever the console can show
        for piece in pieces:
            show(piece)
    elif output.exists() and not output.is_file():  # a device or a pipe must not be replaced
        _save(pieces, output)
    else:
        with staged(output.resolve(), overwrite=True) as temporary:
            _save(pieces, temporary)


def _save(pieces: Iterator[str], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(pieces)
