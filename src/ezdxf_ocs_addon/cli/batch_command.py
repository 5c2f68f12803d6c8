"""What `migrate` and `flatten` share: targets, the log, and what is printed."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TextIO, TypeAlias

from ..batch.folders import Batch, Job, find_drawings
from ..batch.operation import Operation, Outcome
from ..batch.runner import require_own_place, run_batch
from ..dxf.versions import WRITABLE, release_name
from ..errors import OptionError
from ..support.files import identity
from ..support.terminal import YELLOW, Terminal
from . import summary
from .console import FAILED, OK, complain, progress, save, show, tell
from .paths import STDIN, STDOUT, STREAM, expanded, standard_input
from .workers import pool

#: A report in a few words, or None if it holds something that a person should read.
Gist: TypeAlias = Callable[[Any], str | None]


class Preview(NamedTuple):
    path: Path
    #: Gives the file's text from the outcomes of all files, refused ones too, in their order.
    render: Callable[[Sequence[Outcome]], Iterable[str]]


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
    add("--dry-run", action="store_true", help="verify the copies, but keep none; needs no -o")
    add("--log", type=Path, metavar="FILE", help="add a line of JSON to this log for each file")
    add("--resume", action="store_true", help="skip the files that the log shows as done")


def run(
    options: Namespace,
    operation: Operation,
    past_tense: str,
    gist: Gist,
    preview: Preview | None = None,
) -> int:
    if options.output is None and not options.dry_run:
        raise OptionError("name a target with -o, or only check with --dry-run")
    if options.log == Path(STREAM):
        raise OptionError("--log needs the name of a file")
    sources = expanded(options.sources)
    is_piped = STDIN in sources or options.output == STREAM
    batch = _piped(sources, options) if is_piped else _batch(sources, options.output)
    if preview:
        require_own_place(preview.path, "preview", batch.jobs)
        if options.log and identity(options.log) == identity(preview.path):
            raise OptionError(f"{preview.path}: the preview cannot be the log")
    if is_piped:
        outcomes = [_run_piped(batch.jobs[0], operation, options.quiet)]
    else:
        verb = f"would {operation.command}" if operation.dry_run else past_tense
        outcomes = _run_files(batch, operation, options, verb, gist)
    # The preview of one refused part would show nothing, but an older one must not pass for it.
    if preview and (len(outcomes) > 1 or outcomes[0].error is None or preview.path.exists()):
        save(preview.render(outcomes), preview.path)
        if not options.quiet:
            tell(f"Preview written to {preview.path}", sys.stderr)
    return FAILED if any(outcome.error for outcome in outcomes) else OK


def _run_files(
    batch: Batch, operation: Operation, options: Namespace, verb: str, gist: Gist
) -> list[Outcome]:
    jobs, is_many = batch.jobs, len(batch.jobs) > 1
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
                        _show_outcome(outcome, sys.stdout, options.quiet, gist if is_many else None)
                    has_named_existing |= exists
    except KeyboardInterrupt:
        is_stopped = True
    stream = sys.stderr if options.quiet else sys.stdout
    terminal = Terminal.of(stream)
    if is_many and not options.quiet:
        done = "".join(summary.what_was_done(finished, terminal))
        show(f"\n{done}" if done and not all(each.skipped for each in finished) else done)
    if is_many and (is_stopped or not options.quiet or any(each.error for each in finished)):
        show("".join(summary.totals(finished, len(jobs), verb, terminal)), stream)
    if batch.dwg_files and not options.quiet:
        tell(batch.dwg_note, stream)
    if is_stopped:
        raise KeyboardInterrupt
    return in_order


def _batch(sources: list[Path], output: str | None) -> Batch:
    if output is None:
        return find_drawings(sources)
    if len(sources) == 1 and not sources[0].is_dir() and _names_a_file(output):
        return Batch([Job(sources[0], Path(output))])
    target = Path(output)
    if _names_a_file(output) and (target.exists() or target.suffix.lower() == ".dxf"):
        raise OptionError(f"{target}: the target of several files, or of a folder, is a folder")
    return find_drawings(sources, target)


def _names_a_file(output: str) -> bool:
    target = Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep))
    return not is_folder and bool(target.suffix or target.exists())


def _piped(sources: list[Path], options: Namespace) -> Batch:
    source, output = sources[0], options.output
    if len(sources) > 1 or source.is_dir():
        raise OptionError(f"'{STREAM}' stands for one drawing, so it takes one source file")
    if options.log or options.resume:
        raise OptionError(f"a log records files, so --log and --resume cannot go with '{STREAM}'")
    if output not in (None, STREAM) and not _names_a_file(output):
        raise OptionError(f"{output}: standard input has no name, so the target must be a file")
    return Batch([Job(source, output and (STDOUT if output == STREAM else Path(output)))])


def _run_piped(job: Job, operation: Operation, is_quiet: bool) -> Outcome:
    """Through temporary files, so that not a byte leaves before the drawing is verified."""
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


def _show_outcome(
    outcome: Outcome, stream: TextIO, is_quiet: bool, gist: Gist | None = None
) -> None:
    """Among many files, which have a `gist`, one that needs no attention takes a line at most."""
    terminal = Terminal.of(stream)
    if outcome.error is not None:
        complain(outcome.error)
    elif outcome.skipped:
        if gist is None and not is_quiet:
            show(terminal.wrapped(f"{outcome.source}: skipped as already done"), stream)
    elif is_quiet:
        for line in str(outcome.report).splitlines():
            if line.startswith("  check: "):
                complain(f"{outcome.source}: {line.lstrip()}", YELLOW)
    elif gist is not None and (words := gist(outcome.report)) is not None:
        show(terminal.shortened(str(outcome.source), f": {words}") + "\n", stream)
    else:
        lines = [_labelled(line, terminal) for line in str(outcome.report).splitlines()]
        lines += summary.upright_hint([outcome], terminal) if gist is None else ()
        show("".join(lines), stream)


def _labelled(line: str, terminal: Terminal) -> str:
    label = re.match(r" +[a-z ]+:", line)
    return terminal.wrapped(line, YELLOW, label[0]) if label else terminal.wrapped(line)
