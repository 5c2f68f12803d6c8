"""A process pool in which a worker's death costs one file.

In `ProcessPoolExecutor` it would fail every file that is still waiting.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from ..batch.folders import Job
from .console import prepare_console
from .machine import default_workers, is_opened_by_the_shell

# The same on every system; forking is not safe beside threads.
_CONTEXT = multiprocessing.get_context("spawn")
_KILLED = -9  # as Linux ends a process when the memory runs out


class _Worker:
    """A process that runs the functions sent to it, one at a time."""

    def __init__(self, scratch: str) -> None:
        self._pipe, theirs = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_serve, args=(theirs, scratch), daemon=True)
        self.process.start()
        theirs.close()

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Return `function(*arguments)` from the process. Raise `RuntimeError` if that dies."""
        try:
            self._pipe.send((function, arguments))
            return self._pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            self._pipe.close()
            hint = ", perhaps for lack of memory" if self.process.exitcode == _KILLED else ""
            raise RuntimeError(f"it died with status {self.process.exitcode}{hint}") from None


class IsolatedPool(Executor):
    """An executor in which each thread drives one process, and replaces it if it dies."""

    def __init__(self, size: int) -> None:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # starting it later would unblock Ctrl-C
        self._threads = ThreadPoolExecutor(size, initializer=_block_ctrl_c)
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._is_closed = False
        # For the workers' temporary files, since one that is stopped cannot remove its own.
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, fn, args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once, whatever the arguments say: the caller has all that it wants."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.process.kill()
        self._threads.shutdown()
        for worker in self._workers.values():
            worker.process.join()
        self._scratch.cleanup()

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Run a function in this thread's process, which is started first if need be."""
        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            worker = self._workers.get(threading.get_ident())
            if worker is None or not worker.process.is_alive():
                worker = self._workers[threading.get_ident()] = _Worker(self._scratch.name)
        return worker.call(function, arguments)


@contextmanager
def pool(asked: int | None, jobs: Sequence[Job]) -> Iterator[Executor | None]:
    """Yield an executor with the workers asked for, or None if this process should do the jobs."""
    sources = [job.source for job in jobs]
    size = min(asked or default_workers(sources), len(jobs))
    if size < 2 or any(map(is_opened_by_the_shell, sources)):
        yield None
    else:
        # Or NumPy would start a thread for each core in every worker.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with IsolatedPool(size) as executor:
            yield executor


def _block_ctrl_c() -> None:
    """Block Ctrl-C in this thread.

    A process inherits that, so Ctrl-C during its start-up prints no traceback.
    """
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(pipe: Connection, scratch: str) -> None:
    """Answer the calls that come through the pipe. This is a worker's main function."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process stops the workers
    threading.Thread(target=_end_with_parent, daemon=True).start()
    prepare_console()
    tempfile.tempdir = scratch
    # This process is ours alone, so garbage can wait until a file is done.
    gc.disable()
    gc.freeze()
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))
            gc.collect()


def _end_with_parent() -> None:
    """End this worker as soon as the main process has ended.

    Otherwise the workers of a killed run would go on writing beside the run that resumes it.
    """
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
