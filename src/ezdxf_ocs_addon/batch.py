"""Many files, on any `concurrent.futures.Executor`. One bad file does not stop the rest."""

from __future__ import annotations

import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

from .errors import MigrationError, OCSError, OptionError
from .migration.migrator import migrate
from .migration.report import MigrationReport
from .migration.targets import checked_version
from .reading.tags.codepages import checked_encoding
from .support.files import identity, remove_leftovers

AnyPath: TypeAlias = str | os.PathLike[str]
Result = TypeVar("Result")

_BACKLOG = 1000  # jobs submitted ahead of the result that is being waited for


@dataclass(frozen=True)
class BatchResult:
    """The outcome for one file of `migrate_many`: either `report` or `error` is None."""

    source: Path
    target: Path
    report: MigrationReport | None
    error: Exception | None


class Job(NamedTuple):
    source: Path
    #: The source's path below the folder that it was found in, or where to write it.
    target: Path
    #: Set if the job is refused before it starts.
    error: Exception | None = None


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
) -> list[BatchResult]:
    """Migrate files and folders into the folder `target`, keeping each folder's tree.

    Each file is one task on `executor`, or runs in this thread without one. The other options
    are those of `migrate`. A file that fails has its error in its result; the rest go on.
    """
    paths = [sources] if isinstance(sources, str | os.PathLike) else sources
    jobs = plan_migration([Path(path) for path in paths], Path(target))
    options = {"version": version, "upright": upright, "encoding": encoding}
    return list(run_migration(jobs, executor, overwrite=overwrite, dry_run=dry_run, **options))


def find_drawings(paths: Iterable[Path], skipped: Path | None = None) -> list[Job]:
    """Return each file once: those named, and each `.dxf` below the folders but not `skipped`."""
    jobs: dict[tuple[str, Path], Job] = {}
    for path in paths:
        found = list(_below(path, skipped)) if os.path.isdir(path) else [Job(path, Path(path.name))]
        for job in found or [
            Job(path, Path(), OptionError(f"{path}: the folder has no .dxf file"))
        ]:
            jobs.setdefault((os.path.abspath(job.source), job.target), job)
    return list(jobs.values())


def plan_migration(sources: Sequence[Path], folder: Path) -> list[Job]:
    jobs = [job._replace(target=folder / job.target) for job in find_drawings(sources, folder)]
    claims = Counter(_target_key(job.target) for job in jobs if job.error is None)
    inputs = {identity(job.source) for job in jobs}
    for index, (source, target, error) in enumerate(jobs):
        if error is None and claims[_target_key(target)] > 1:
            error = MigrationError(f"{source}: another source has the same target, {target}")
        elif error is None and identity(target) in inputs:
            error = MigrationError(
                f"{source}: its target {target} is a source, and is never replaced"
            )
        jobs[index] = Job(source, target, error)
    return jobs


def run_migration(
    jobs: Sequence[Job], executor: Executor | None, **options: Any
) -> Iterator[BatchResult]:
    if options["version"] is not None:
        checked_version(options["version"])
    if options["encoding"] is not None:
        checked_encoding(options["encoding"])
    for job, outcome in run(partial(_migrate_job, **options), jobs, executor, _clean_up):
        if isinstance(outcome, Exception):
            yield BatchResult(job.source, job.target, None, outcome)
        else:
            yield BatchResult(job.source, job.target, outcome, None)


def run(
    work: Callable[[Job], Result],
    jobs: Iterable[Job],
    executor: Executor | None,
    after_crash: Callable[[Job], None] = lambda job: None,
) -> Iterator[tuple[Job, Result | Exception]]:
    """Yield each job's result or error, in order."""
    if executor is None:
        yield from ((job, _attempt(work, job)) for job in jobs)
        return

    def note_crash(job: Job, future: Future[Any]) -> None:
        if not future.cancelled() and future.exception() is not None:
            after_crash(job)

    pending: deque[tuple[Job, Future[Result | Exception]]] = deque()
    try:
        for job in jobs:
            pending.append((job, _submit(executor, work, job)))
            # A callback also runs after Ctrl-C, when nobody collects the result any more.
            pending[-1][1].add_done_callback(partial(note_crash, job))
            if len(pending) > _BACKLOG:
                yield _collect(*pending.popleft(), after_crash)
        while pending:
            yield _collect(*pending.popleft(), after_crash)
    finally:
        for _, future in pending:
            future.cancel()


def _submit(executor: Executor, work: Callable[[Job], Result], job: Job) -> Future[Any]:
    try:
        return executor.submit(_attempt, work, job)
    except RuntimeError as broken:
        future: Future[Any] = Future()
        future.set_exception(broken)
        return future


def _collect(
    job: Job, future: Future[Result | Exception], after_crash: Callable[[Job], None]
) -> tuple[Job, Result | Exception]:
    try:
        return job, future.result()
    except Exception as error:  # `_attempt` raises nothing, so this is the executor's
        after_crash(job)
        cause = str(error) or type(error).__name__
        return job, OCSError(f"{job.source}: the worker failed: {cause}")


def _attempt(work: Callable[[Job], Result], job: Job) -> Result | Exception:
    try:
        return job.error or work(job)
    except (OCSError, OSError) as error:
        # Its traceback and cause would keep the whole drawing in memory.
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)
    except Exception as error:
        return OCSError(f"{job.source}: unexpected {type(error).__name__}: {error}")


def _migrate_job(job: Job, **options: Any) -> MigrationReport:
    return migrate(job.source, job.target, **options)


def _clean_up(job: Job) -> None:
    remove_leftovers(job.target)


def _below(folder: Path, skipped: Path | None) -> Iterator[Job]:
    errors: list[OSError] = []
    skipped_identity = None if skipped is None else identity(skipped)
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        here = Path(parent)
        folders[:] = sorted(name for name in folders if identity(here / name) != skipped_identity)
        for name in folders:
            if (here / name).is_symlink():  # it may lead in a circle, or out of the archive
                cause = f"{here / name}: a link to a folder is not followed; name it as a source"
                yield Job(here / name, Path(), OptionError(cause))
        for name in sorted(names):
            if name.lower().endswith(".dxf"):
                yield Job(here / name, (here / name).relative_to(folder))
    yield from (Job(Path(error.filename), Path(), error) for error in errors)


def _target_key(target: Path) -> str:
    path = os.path.realpath(target)
    return path.casefold() if sys.platform in ("darwin", "win32") else path
