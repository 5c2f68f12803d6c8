"""A process pool in which a worker's death costs one file.

In `ProcessPoolExecutor` it would fail every file that is still waiting.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from .console import prepare_console

# The same on every system; forking is not safe beside threads.
_CONTEXT = multiprocessing.get_context("spawn")


class _Worker:
    def __init__(self) -> None:
        self._pipe, theirs = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        try:
            self._pipe.send((function, arguments))
            return self._pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            self._pipe.close()
            raise RuntimeError(f"it died with status {self.process.exitcode}") from None


class IsolatedPool(Executor):
    """Each thread drives one process, and replaces it if it dies."""

    def __init__(self, size: int) -> None:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # starting it later would unblock Ctrl-C
        self._threads = ThreadPoolExecutor(size, initializer=_block_ctrl_c)
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._is_closed = False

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

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            worker = self._workers.get(threading.get_ident())
            if worker is None or not worker.process.is_alive():
                worker = self._workers[threading.get_ident()] = _Worker()
        return worker.call(function, arguments)


@contextmanager
def pool(jobs: int, files: int) -> Iterator[Executor | None]:
    if min(jobs, files) < 2:
        yield None
    else:
        with IsolatedPool(min(jobs, files)) as executor:
            yield executor


def _block_ctrl_c() -> None:
    """A process inherits this, so that Ctrl-C during its start-up prints no traceback."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process stops the workers
    threading.Thread(target=_end_with_parent, daemon=True).start()
    prepare_console()
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))


def _end_with_parent() -> None:
    """Or the workers of a killed run would go on writing beside the run that resumes it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
