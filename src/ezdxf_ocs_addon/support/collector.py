"""Spares a large load Python's cyclic garbage collector.

The collector walks all new objects over and over. That would take a quarter of the time of a
large load, and make it grow faster than the file.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_is_paused = False


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector for a block, unless the process has other threads.

    The collector serves the whole process, so it is not ours to stop beside another thread.
    """
    global _is_paused
    # Unlike `threading.active_count`, this also sees threads that C code or `_thread` started.
    if not gc.isenabled() or len(sys._current_frames()) > 1:
        yield
        return
    try:
        _is_paused = True
        gc.disable()
        yield
    finally:
        _resume()


def _resume() -> None:
    """Turn the collector back on, if it was we who paused it."""
    global _is_paused
    if _is_paused:
        gc.enable()
        _is_paused = False


# The caller's stream or iterator may fork during a pause, and the child never ends that pause.
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_resume)
