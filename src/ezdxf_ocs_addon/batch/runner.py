"""Migrates or flattens many files, with a log if one is wanted."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias, cast

from ..errors import OCSWarning, OptionError
from ..migration.migrator import checked_path
from ..migration.report import MigrationReport
from ..support.files import identity, path_key, remove_leftovers
from .folders import Job, find_drawings
from .log import open_log
from .operation import Operation, Outcome, migration
from .parallel import run_jobs
from .resuming import sha256, with_checksums, with_earlier_lines

AnyPath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class BatchResult:
    """What became of one file in `migrate_many`. Either `report` or `error` is None.

    Attributes:
        source: The drawing, by the path that was given or that it was found under.
        target: Where its copy is, or would have been; None in a dry run that named no target.
        report: The `MigrationReport`, if it was migrated.
        error: Why it was refused, as the exception that `migrate` raises.
        skipped: True if `resume` found it done. The report is then the one in the log.
    """

    source: Path
    target: Path | None
    report: MigrationReport | None
    error: Exception | None
    skipped: bool = False


def migrate_many(
    sources: AnyPath | Iterable[AnyPath],
    target: AnyPath | None = None,
    *,
    executor: Executor | None = None,
    version: str | None = None,
    upright: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    log: AnyPath | None = None,
    resume: bool = False,
    repair: bool = False,
) -> list[BatchResult]:
    """Migrate files and folders into the folder `target`, keeping each folder's tree.

    Each file is one task on `executor`, or runs in this thread without one. A file that fails
    has its error in its result; the rest go on. DWG files are not read, and give one `OCSWarning`.

    A line of JSON is added to the file `log` as each drawing finishes. `resume` skips those whose
    source, target and options still match their line. A file that was done alone with `encoding`
    or `repair` keeps these when it is resumed among others. The other options are those of
    `migrate`.
    """
    operation = migration(
        version=version,
        upright=upright,
        encoding=encoding,
        overwrite=overwrite,
        dry_run=dry_run,
        repair=repair,
    )
    is_many = isinstance(sources, Iterable) and not isinstance(sources, str | bytes)
    paths = cast(Iterable[object], sources if is_many else [sources])
    if target is None and not dry_run:
        raise OptionError("name a target folder, or ask for a dry run")
    target_folder = None if target is None else checked_path(target)
    batch = find_drawings(map(checked_path, paths), target_folder)
    if batch.dwg_files:
        warnings.warn(batch.dwg_note, OCSWarning, stacklevel=2)
    outcomes = run_batch(
        operation, batch.jobs, executor, None if log is None else Path(log), resume
    )
    return [
        BatchResult(each.source, each.target, each.report, each.error, each.skipped)
        for each in outcomes
    ]


def run_batch(
    operation: Operation,
    jobs: Sequence[Job],
    executor: Executor | None = None,
    log: Path | None = None,
    resume: bool = False,
    on_finish: Callable[[Outcome], object] = lambda outcome: None,
) -> Generator[Outcome]:
    """Yield the outcomes in the order of the jobs. `on_finish` gets each as soon as it is known."""
    if log is not None:
        require_own_place(log, "log", jobs)
    elif resume:
        raise OptionError("resume (--resume) needs the log of the earlier run (--log FILE)")
    # A worker may be in another folder. The outcomes get the caller's own paths back.
    sent = [
        Job(source.absolute(), target and target.absolute(), error)
        for source, target, error, _ in jobs
    ]
    is_single_file = len(jobs) == 1
    with nullcontext() if log is None else open_log(log, operation, is_single_file) as add_line:
        if resume and log is not None:
            sent = with_earlier_lines(log, operation, sent)
            if not operation.dry_run:
                remove_leftovers(job.target for job in sent)

        def finish(index: int, result: Outcome | Exception) -> Outcome:
            """Log how a job ended, and return that as an outcome with the caller's paths."""
            source, target, *_ = sent[index]
            if isinstance(result, Exception):
                checksum = sha256(source) if log else None
                result = Outcome(source, target, error=result, source_sha256=checksum)
            outcome = result.with_paths(jobs[index].source, jobs[index].target)
            if add_line and not outcome.skipped:
                add_line(outcome._replace(source=source, target=target))
            on_finish(outcome)
            return outcome

        work = operation if log is None else partial(with_checksums, operation, is_single_file)
        yield from run_jobs(work, sent, executor, finish)


def require_own_place(path: Path, what: str, jobs: Sequence[Job]) -> None:
    """Raise if a log or a report at `path` would take the place of a drawing."""
    targets = [job.target for job in jobs if job.target]
    if identity(path) in map(identity, [*(job.source for job in jobs), *targets]):
        raise OptionError(f"{path}: the {what} cannot be a source or a target")
    if {path.suffix.lower(), Path(path_key(path)).suffix.lower()} & {".dxf", ".dwg"}:
        raise OptionError(f"{path}: a {what} cannot be named like a drawing")
    as_folder = path_key(path) + os.sep
    if any(path_key(target).startswith(as_folder) for target in targets):
        raise OptionError(f"{path}: the {what} cannot be a folder of the targets")
