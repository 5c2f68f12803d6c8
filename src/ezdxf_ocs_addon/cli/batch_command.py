"""What `migrate` and `flatten` share: targets, the log, and what is printed."""

from __future__ import annotations

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, TextIO

from ..batch.folders import Batch, Job, find_drawings
from ..batch.operation import Operation, Outcome
from ..batch.runner import require_own_place, run_batch
from ..dxf.versions import WRITABLE, release_name
from ..errors import OptionError
from ..support.files import identity
from ..support.report_lines import Label, ReportLine
from ..support.terminal import YELLOW, Terminal
from . import summary
from .console import FAILED, OK, complain, progress, save, show, tell
from .paths import STDIN, STDOUT, STREAM, expanded, standard_input
from .workers import pool

_MOST_LINES_FROM_A_LOG = 10


class Preview(NamedTuple):
    """The picture of a run that was asked for, and where it goes."""

    path: Path
    #: Gives the file's text from the outcomes of all files, refused ones too, in their order.
    render: Callable[[Sequence[Outcome]], Iterable[str]]


def add_arguments(parser: ArgumentParser, default_version: str) -> None:
    """Add the arguments that both commands have."""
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
    add("--dry-run", action="store_true", help="verify the copies, but keep none; needs no -o")
    add("--log", type=Path, metavar="FILE", help="add a line of JSON to this log for each file")
    add("--resume", action="store_true", help="skip the files that the log shows as done")


def run(
    options: Namespace,
    operation: Operation,
    past_tense: str,
    preview: Preview | None = None,
) -> int:
    """Do the operation to all sources, print how each fared, and return the exit status."""
    if options.output is None and not options.dry_run:
        raise OptionError("name a target with -o, or only check with --dry-run")
    if options.log == Path(STREAM):
        raise OptionError("--log needs the name of a file")
    sources = expanded(options.sources)
    is_piped = STDIN in sources or options.output == STREAM
    batch = _piped_batch(sources, options) if is_piped else _batch_of_files(sources, options.output)
    if preview:
        require_own_place(preview.path, "preview", batch.jobs)
        if options.log and identity(options.log) == identity(preview.path):
            raise OptionError(f"{preview.path}: the preview cannot be the log")
    if is_piped:
        outcomes = [_run_piped(batch.jobs[0], operation, options.quiet)]
    else:
        verb = f"would {operation.command}" if operation.dry_run else past_tense
        outcomes = _run_files(batch, operation, options, verb)
    # The preview of one refused part would show nothing, but an older one must not pass for it.
    if preview and (len(outcomes) > 1 or outcomes[0].error is None or preview.path.exists()):
        save(preview.render(outcomes), preview.path)
        if not options.quiet:
            tell(f"Preview written to {preview.path}", sys.stderr)
    return FAILED if any(outcome.error for outcome in outcomes) else OK


def _run_files(batch: Batch, operation: Operation, options: Namespace, verb: str) -> list[Outcome]:
    """Do the jobs of a batch, print as they end, and return their outcomes in order."""
    jobs = batch.jobs
    is_many = len(jobs) > 1
    # After Ctrl-C, a file may be finished although one before it is not.
    finished: list[Outcome] = []
    in_order: list[Outcome] = []
    is_stopped = has_named_existing = False
    try:
        with pool(options.jobs, jobs) as executor, progress(len(jobs), options.quiet) as advance:

            def on_finish(outcome: Outcome) -> None:
                finished.append(outcome)
                advance()

            outcomes = run_batch(operation, jobs, executor, options.log, options.resume, on_finish)
            with closing(outcomes):
                for outcome in outcomes:
                    in_order.append(outcome)
                    # Hundreds of these would hide the real failures. The summary counts them.
                    exists = outcome.error is not None and summary.is_merely_existing(outcome.error)
                    if not (exists and has_named_existing):
                        _show_outcome(outcome, sys.stdout, options.quiet, is_many)
                    has_named_existing |= exists
    except KeyboardInterrupt:
        is_stopped = True
    if is_many:
        _show_summary(finished, len(jobs), verb, options.quiet, is_stopped)
    if batch.dwg_files and not options.quiet:
        tell(batch.dwg_note, sys.stdout)
    if is_stopped:
        raise KeyboardInterrupt
    return in_order


def _show_summary(
    finished: Sequence[Outcome], files: int, verb: str, is_quiet: bool, is_stopped: bool
) -> None:
    """Print the end of a run on several files. A quiet one only speaks if some are not done."""
    stream = sys.stderr if is_quiet else sys.stdout
    terminal = Terminal.of(stream)
    if not is_quiet:
        done = "".join(summary.what_was_done(finished, terminal))
        follows_reports = not all(each.skipped for each in finished)
        show(f"\n{done}" if done and follows_reports else done)
    if not is_quiet or is_stopped or any(each.error for each in finished):
        show("".join(summary.totals(finished, files, verb, terminal)), stream)


def _batch_of_files(sources: list[Path], output: str | None) -> Batch:
    """Return the jobs for files and folders. `output` is a file only for one source file."""
    if output is None:
        return find_drawings(sources)
    if len(sources) == 1 and not sources[0].is_dir() and _names_a_file(output):
        return Batch([Job(sources[0], Path(output))])
    target = Path(output)
    if _names_a_file(output) and (target.exists() or target.suffix.lower() == ".dxf"):
        raise OptionError(f"{target}: the target of several files, or of a folder, is a folder")
    return find_drawings(sources, target)


def _names_a_file(output: str) -> bool:
    """Tell whether the argument of `-o` means a file, and not a folder."""
    target = Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep))
    return not is_folder and bool(target.suffix or target.exists())


def _piped_batch(sources: list[Path], options: Namespace) -> Batch:
    """Return the one job of a run that reads standard input or writes standard output."""
    source = sources[0]
    output = options.output
    if len(sources) > 1 or source.is_dir():
        raise OptionError(f"'{STREAM}' stands for one drawing, so it takes one source file")
    if options.log or options.resume:
        raise OptionError(f"a log records files, so --log and --resume cannot go with '{STREAM}'")
    if output not in (None, STREAM) and not _names_a_file(output):
        raise OptionError(f"{output}: standard input has no name, so the target must be a file")
    return Batch([Job(source, output and (STDOUT if output == STREAM else Path(output)))])


def _run_piped(job: Job, operation: Operation, is_quiet: bool) -> Outcome:
    """Do a job that reads or writes a pipe, and print how it fared.

    It goes through temporary files, so that not a byte leaves before the drawing is verified.
    """
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.dxf") if job.source == STDIN else job.source
        spool = Path(folder, "out.dxf")
        if job.source == STDIN:
            source.write_bytes(standard_input())
        [outcome] = run_batch(
            operation, [Job(source, spool if job.target == STDOUT else job.target)]
        )
        if spool.exists():
            sys.stdout.buffer.write(spool.read_bytes())
    outcome = outcome.with_paths(job.source, job.target)
    _show_outcome(outcome, sys.stderr if job.target == STDOUT else sys.stdout, is_quiet)
    return outcome


def _show_outcome(outcome: Outcome, stream: TextIO, is_quiet: bool, is_many: bool = False) -> None:
    """Print how one file fared. Among many, one that needs no attention takes a line at most."""
    terminal = Terminal.of(stream)
    report = outcome.report
    if outcome.error is not None:
        complain(outcome.error)
    elif is_quiet:
        for line in _lines_to_check(outcome):
            complain(f"{outcome.source}: {line}", YELLOW)
    elif outcome.skipped:
        lines = _lines_to_check(outcome)
        if lines or not is_many:
            title = terminal.wrapped(f"{outcome.source}: skipped as already done")
            show(title + "".join(_indented(line, terminal) for line in lines), stream)
    elif is_many and (gist := report._gist()) is not None:
        show(terminal.shortened(str(outcome.source), f": {gist}") + "\n", stream)
    else:
        texts = [terminal.wrapped(report._title())]
        texts += (_indented(line, terminal) for line in report._lines())
        if not is_many:
            texts += summary.upright_hint([outcome], terminal)
        show("".join(texts), stream)


def _lines_to_check(outcome: Outcome) -> list[ReportLine]:
    """Return a report's `check:` lines. One from a log has them ungrouped, and shows a few."""
    lines = [line for line in outcome.report._lines() if line.label is Label.CHECK]
    if outcome.skipped and len(lines) > _MOST_LINES_FROM_A_LOG:
        more = len(lines) - _MOST_LINES_FROM_A_LOG
        advice = f"and {more:,} more; to see them, do this file again with --dry-run in place of -o"
        lines[_MOST_LINES_FROM_A_LOG:] = [ReportLine(advice, Label.CHECK)]
    return lines


def _indented(line: ReportLine, terminal: Terminal) -> str:
    """Return a line of a report as it is printed, with its label in colour."""
    if line.label is None:
        return terminal.wrapped(f"  {line}")
    return terminal.wrapped(f"  {line}", YELLOW, f"  {line.label.value}:")
