"""Spares a large load the cyclic garbage collector, which would walk it over and over."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_is_paused = False


@contextmanager
def collector_paused() -> Iterator[None]:
    """The collector serves the whole process, so it is left alone if there are other threads."""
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
    global _is_paused
    if _is_paused:
        gc.enable()
        _is_paused = False


# The caller's stream or iterator may fork during a pause, and the child never ends that pause.
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_resume)
