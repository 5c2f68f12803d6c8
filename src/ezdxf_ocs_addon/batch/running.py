"""Runs jobs on any `concurrent.futures.Executor`. One bad file does not stop the rest."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from ..errors import OCSError
from .jobs import Job

Result = TypeVar("Result")

_BACKLOG = 1000  # jobs submitted ahead of the result that is being waited for


def run(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    executor: Executor | None,
    on_finish: Callable[[Job, Result | Exception], object] = lambda job, outcome: None,
    after_crash: Callable[[Job], None] = lambda job: None,
) -> Generator[tuple[Job, Result | Exception]]:
    """Yield each job's result or error, in order.

    `on_finish` is called in this thread as each job ends, even if an earlier one is still running.
    """
    if executor is None:
        for job in jobs:
            outcome = _attempt(work, job)
            on_finish(job, outcome)
            yield job, outcome
        return

    finished: SimpleQueue[int] = SimpleQueue()

    def note_end(index: int, future: Future[Any]) -> None:
        # A callback also runs after Ctrl-C, when nobody collects the result any more.
        if not future.cancelled() and future.exception() is not None:
            after_crash(jobs[index])
        finished.put(index)

    futures: dict[int, Future[Result | Exception]] = {}
    outcomes: dict[int, Result | Exception] = {}
    try:
        for index, job in enumerate(jobs):
            submitted = index + len(futures) + len(outcomes)
            for ahead in range(submitted, min(len(jobs), index + _BACKLOG)):
                futures[ahead] = _submit(executor, work, jobs[ahead])
                futures[ahead].add_done_callback(partial(note_end, ahead))
            while index not in outcomes:
                ended = finished.get()
                outcomes[ended] = _collect(jobs[ended], futures.pop(ended))
                on_finish(jobs[ended], outcomes[ended])
            yield job, outcomes.pop(index)
    finally:
        for future in futures.values():
            future.cancel()


def _submit(executor: Executor, work: Callable[[Job], Result], job: Job) -> Future[Any]:
    try:
        return executor.submit(_attempt, work, job)
    except RuntimeError as broken:
        future: Future[Any] = Future()
        future.set_exception(broken)
        return future


def _collect(job: Job, future: Future[Result | Exception]) -> Result | Exception:
    try:
        return future.result()
    except Exception as error:  # `_attempt` raises nothing, so this is the executor's
        return OCSError(f"{job.source}: the worker failed: {str(error) or type(error).__name__}")


def _attempt(work: Callable[[Job], Result], job: Job) -> Result | Exception:
    try:
        return job.error or work(job)
    except (OCSError, OSError) as error:
        # Its traceback and cause would keep the whole drawing in memory.
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)
    except Exception as error:
        return OCSError(f"{job.source}: unexpected {type(error).__name__}: {error}")
