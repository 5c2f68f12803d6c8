"""Rewrites many files, with a log if one is wanted."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from ..errors import OptionError
from ..migration.report import MigrationReport
from ..support.files import remove_leftovers
from .jobs import Job, plan_targets
from .log import open_log, with_earlier_lines
from .resuming import logged_work, sha256
from .running import run
from .tasks import Outcome, Task, migration_task

AnyPath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class BatchResult:
    """The outcome for one file of `migrate_many`: either `report` or `error` is None."""

    source: Path
    target: Path
    report: MigrationReport | None
    error: Exception | None
    #: Set if `resume` found it done. The report is then the one in the log.
    skipped: bool = False


def migrate_many(
    sources: AnyPath | Iterable[AnyPath],
    target: AnyPath,
    *,
    executor: Executor | None = None,
    version: str | None = None,
    upright: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    log: AnyPath | None = None,
    resume: bool = False,
) -> list[BatchResult]:
    """Migrate files and folders into the folder `target`, keeping each folder's tree.

    Each file is one task on `executor`, or runs in this thread without one. A file that fails
    has its error in its result; the rest go on.

    A line of JSON is added to the file `log` as each drawing finishes. `resume` skips those whose
    source, target and options still match their line. The other options are those of `migrate`.
    """
    task = migration_task(
        version=version, upright=upright, encoding=encoding, overwrite=overwrite, dry_run=dry_run
    )
    paths = [sources] if isinstance(sources, str | os.PathLike) else sources
    jobs = plan_targets(map(Path, paths), Path(target)).jobs
    outcomes = rewrite(task, jobs, executor, None if log is None else Path(log), resume)
    return [
        BatchResult(job.source, job.target, outcome.report, outcome.error, outcome.skipped)
        for job, outcome in outcomes
    ]


def rewrite(
    task: Task,
    jobs: Sequence[Job],
    executor: Executor | None,
    log_path: Path | None,
    resume: bool,
    on_finish: Callable[[Job, Outcome], None] = lambda job, outcome: None,
) -> Generator[tuple[Job, Outcome]]:
    """Yield the outcomes in the order of the jobs. `on_finish` gets each as soon as it is known."""
    if resume and log_path is None:
        raise OptionError("resume (--resume) needs the log of the earlier run (--log FILE)")
    with nullcontext() if log_path is None else open_log(log_path, task, jobs) as log:
        if resume and log_path is not None:
            jobs = with_earlier_lines(log_path, task, jobs)
            if not task.dry_run:
                remove_leftovers(job.target for job in jobs)

        def record(job: Job, result: Outcome | Exception) -> None:
            outcome = _as_outcome(result)
            if log is not None and not outcome.skipped:
                if outcome.error is not None:
                    outcome = outcome._replace(source_sha256=sha256(job.source))
                log.add(job, outcome)
            on_finish(job, outcome)

        work = partial(_plain_work if log is None else logged_work, task)
        with closing(run(work, jobs, executor, record, _clean_up)) as results:
            for job, result in results:
                yield job, _as_outcome(result)


def _plain_work(task: Task, job: Job) -> Outcome:
    return Outcome(task.perform(job))


def _as_outcome(result: Outcome | Exception) -> Outcome:
    return Outcome(error=result) if isinstance(result, Exception) else result


def _clean_up(job: Job) -> None:
    remove_leftovers([job.target])
