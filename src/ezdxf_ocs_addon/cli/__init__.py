"""The command `ezdxf-ocs`: arguments, progress, exit status and worker processes."""

from __future__ import annotations

import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from ..errors import OCSError
from .arguments import parse
from .console import CLOSED_PIPE, FAILED, INTERRUPTED, complain, prepare_console


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on these arguments, or else the process's own, and return its exit status."""
    prepare_console()
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        with _terminate_like_ctrl_c():
            status: int = options.run(options)
            sys.stdout.flush()
    except (OCSError, OSError) as error:
        if not _is_closed_pipe(error):
            complain(error)
            return FAILED
        with suppress(OSError):  # or Python's own flush at exit would complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except KeyboardInterrupt:
        with suppress(OSError):  # Ctrl-C also ends the reader of a pipe
            sys.stdout.flush()
        complain("interrupted")
        return INTERRUPTED
    return status


def _is_closed_pipe(error: Exception) -> bool:
    """Tell whether an error means that the reader of our output has gone.

    Windows calls that an invalid argument, and names no file.
    """
    is_invalid = isinstance(error, OSError) and (error.errno, error.filename) == (
        errno.EINVAL,
        None,
    )
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


@contextmanager
def _terminate_like_ctrl_c() -> Iterator[None]:
    """Treat a request to terminate as Ctrl-C, so that temporary files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    stop = getattr(signal, "SIGBREAK", signal.SIGTERM)  # Windows has Ctrl-Break instead
    previous = signal.signal(stop, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(stop, previous)
