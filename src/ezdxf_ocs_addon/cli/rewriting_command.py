"""What the commands that write drawings share: targets, the log, and what is printed."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO, TypeAlias

from ..batch.jobs import NOWHERE, Batch, Job, find_drawings, plan_targets
from ..batch.rewriting import rewrite
from ..batch.tasks import Outcome, Task
from ..errors import OCSError, OptionError
from ..reading.legacy.versions import WRITABLE, release_name
from ..support.terminal import YELLOW, Terminal
from ..support.wording import describe
from .console import FAILED, OK, complain, mention_dwg_files, progress, show
from .paths import STDIN, STDOUT, STREAM, expanded, standard_input
from .summary import Summary, is_merely_existing
from .workers import pool

#: A report in a few words, or None if it holds something that a person should read.
Gist: TypeAlias = Callable[[Any], str | None]


def add_arguments(parser: ArgumentParser, default_version: str) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a file, a folder, or - for standard input")
    add(
        "-o",
        "--output",
        metavar="TARGET",
        help="a folder or, for one source, a file name with an extension or - for standard output",
    )
    versions = ", ".join(map(release_name, WRITABLE))
    add("--to", metavar="VERSION", help=f"{versions} (default: {default_version})")
    add("--overwrite", action="store_true", help="replace targets that exist")
    add("--dry-run", action="store_true", help="convert and verify, but keep nothing; needs no -o")
    add("--log", type=Path, metavar="FILE", help="add a line of JSON to it as each file finishes")
    add("--resume", action="store_true", help="skip the files that the log shows as done")


def run(options: Namespace, task: Task, past_tense: str, gist: Gist) -> int:
    if options.output is None and not options.dry_run:
        raise OptionError("name a target with -o, or only check with --dry-run")
    if options.log == Path(STREAM):
        raise OptionError("--log needs the name of a file")
    sources = expanded(options.sources)
    if STDIN in sources or options.output == STREAM:
        return _run_piped(options, task, sources)
    batch = _batch(sources, options.output)
    is_many = len(batch.jobs) > 1
    summary = Summary(len(batch.jobs), f"would {task.command}" if task.dry_run else past_tense)
    is_stopped = has_named_existing = False
    try:
        with (
            pool(options.jobs, len(batch.jobs)) as executor,
            progress(len(batch.jobs), options.quiet) as advance,
        ):

            def on_finish(job: Job, outcome: Outcome) -> None:
                summary.add(job, outcome)
                advance()

            outcomes = rewrite(task, batch.jobs, executor, options.log, options.resume, on_finish)
            with closing(outcomes):
                for job, outcome in outcomes:
                    if outcome.error is not None:
                        # Hundreds of these would hide the real failures. The summary counts them.
                        if not (has_named_existing and is_merely_existing(outcome.error)):
                            complain(outcome.error)
                        has_named_existing |= is_merely_existing(outcome.error)
                    elif not options.quiet:
                        _show_outcome(job, outcome, gist if is_many else None)
    except KeyboardInterrupt:
        is_stopped = True
    if is_many and (summary.refused or is_stopped or not options.quiet):
        stream = sys.stderr if options.quiet else sys.stdout
        show("".join(summary.lines(Terminal.of(stream))), stream)
    if not options.quiet:
        mention_dwg_files(batch.dwg_files, sys.stdout)
    if is_stopped:
        raise KeyboardInterrupt
    return FAILED if summary.refused else OK


def _batch(sources: list[Path], output: str | None) -> Batch:
    if output is None:
        found = find_drawings(sources)
        return found._replace(jobs=[job._replace(target=NOWHERE) for job in found.jobs])
    if len(sources) == 1 and not sources[0].is_dir() and _names_a_file(output):
        return Batch([Job(sources[0], Path(output))])
    target = Path(output)
    if _names_a_file(output) and (target.exists() or target.suffix.lower() == ".dxf"):
        raise OptionError(f"{target}: the target of several files, or of a folder, is a folder")
    return plan_targets(sources, target)


def _names_a_file(output: str) -> bool:
    target = Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep))
    return not is_folder and bool(target.suffix or target.exists())


def _run_piped(options: Namespace, task: Task, sources: list[Path]) -> int:
    """Through temporary files, so that not a byte leaves before the drawing is verified."""
    source, output = sources[0], options.output
    if len(sources) > 1 or source.is_dir():
        raise OptionError(f"'{STREAM}' stands for one drawing, so it takes one source file")
    if options.log or options.resume:
        raise OptionError(f"a log records files, so --log and --resume cannot go with '{STREAM}'")
    if output not in (None, STREAM) and not _names_a_file(output):
        raise OptionError(f"{output}: standard input has no name, so the target must be a file")
    target = NOWHERE if output is None else STDOUT if output == STREAM else Path(output)
    with tempfile.TemporaryDirectory() as folder:
        spools = {STDIN: Path(folder, "in.dxf"), STDOUT: Path(folder, "out.dxf")}
        if source == STDIN:
            spools[STDIN].write_bytes(standard_input())
        job = Job(spools.get(source, source), spools.get(target, target))
        [(_, outcome)] = rewrite(task, [job], None, None, resume=False)
        if outcome.error is not None:
            raise OCSError(describe(outcome.error).replace(str(job.source), str(source)))
        if target == STDOUT and not task.dry_run:
            sys.stdout.buffer.write(job.target.read_bytes())
    if not options.quiet:
        report = replace(outcome.report, source=source, target=target)
        _show_report(report, sys.stderr if target == STDOUT else sys.stdout)
    return OK


def _show_outcome(job: Job, outcome: Outcome, gist: Gist | None) -> None:
    """Among many files, which have a `gist`, one that needs no attention takes a line at most."""
    terminal = Terminal.of(sys.stdout)
    if outcome.skipped:
        if gist is None:
            show(terminal.wrapped(f"{job.source}: skipped as already done"))
    elif gist is not None and (words := gist(outcome.report)) is not None:
        show(terminal.shortened(str(job.source), f": {words}") + "\n")
    else:
        _show_report(outcome.report, sys.stdout)


def _show_report(report: Any, stream: TextIO) -> None:
    if report.target == NOWHERE:
        report = replace(report, target=Path("no file"))
    terminal, lines = Terminal.of(stream), []
    for line in str(report).splitlines():
        label = re.match(r" +[a-z ]+:", line)
        lines.append(terminal.wrapped(line, YELLOW if label else "", label[0] if label else ""))
    show("".join(lines), stream)
