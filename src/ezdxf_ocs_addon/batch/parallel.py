"""Runs jobs on any `concurrent.futures.Executor`. One bad file does not stop the rest."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ..errors import OCSError
from ..support.files import remove_leftovers
from ..support.notes import NoteKind
from .folders import Job

Result = TypeVar("Result")
Finished = TypeVar("Finished")

_BACKLOG = 1000  # jobs submitted ahead of the result that is being waited for

_WORKER_FAILED = NoteKind("the worker failed: {reason}")
_UNEXPECTED = NoteKind("unexpected {error_type}: {text}")


def run_jobs(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    executor: Executor | None,
    finish: Callable[[int, Result | Exception], Finished],
) -> Generator[Finished]:
    """Do `work` to each job, and yield what `finish` makes of its index and its result or error.

    `finish` is called in this thread as each job ends, even if an earlier one is still running.
    What it returns is yielded in the order of the jobs.
    """
    if executor is None:
        for index, job in enumerate(jobs):
            yield finish(index, _attempt(work, job))
        return

    ended: SimpleQueue[int] = SimpleQueue()

    def note_end(index: int, future: Future[Any]) -> None:
        # A callback also runs after Ctrl-C, when nobody collects the result any more.
        if not future.cancelled() and future.exception() is not None:
            remove_leftovers([jobs[index].target])
        ended.put(index)

    futures: dict[int, Future[Result | Exception]] = {}
    finished: dict[int, Finished] = {}
    try:
        for index in range(len(jobs)):
            submitted = index + len(futures) + len(finished)
            for ahead in range(submitted, min(len(jobs), index + _BACKLOG)):
                futures[ahead] = _submit(executor, work, jobs[ahead])
                futures[ahead].add_done_callback(partial(note_end, ahead))
            while index not in finished:
                # Only with a timeout does Ctrl-C interrupt the wait on Windows.
                with suppress(Empty):
                    done = ended.get(timeout=0.2)
                    finished[done] = finish(done, _collect(jobs[done], futures.pop(done)))
            yield finished.pop(index)
    finally:
        for future in futures.values():
            future.cancel()


def _submit(executor: Executor, work: Callable[[Job], Result], job: Job) -> Future[Any]:
    """Return the future of a job. If the executor is broken, that future has already failed."""
    try:
        return executor.submit(_attempt, work, job)
    except RuntimeError as broken:
        future: Future[Any] = Future()
        future.set_exception(broken)
        return future


def _collect(job: Job, future: Future[Result | Exception]) -> Result | Exception:
    """Return a finished job's result or error, even if its worker died."""
    try:
        return future.result()
    except Exception as error:  # `_attempt` raises nothing, so this is the executor's
        reason = str(error) or type(error).__name__
        return OCSError(_WORKER_FAILED(reason=reason).at(file=job.source))


def _attempt(work: Callable[[Job], Result], job: Job) -> Result | Exception:
    """Do one job, and return its error instead of raising it."""
    try:
        return job.error or work(job)
    except (OCSError, OSError) as error:
        # Its traceback and cause would keep the whole drawing in memory.
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)
    except Exception as error:
        note = _UNEXPECTED(error_type=type(error).__name__, text=str(error))
        return OCSError(note.at(file=job.source))
