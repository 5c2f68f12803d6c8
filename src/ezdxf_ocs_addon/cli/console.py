"""Results go to standard output; progress and errors go to standard error."""

from __future__ import annotations

import io
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from ..support.files import staged
from ..support.terminal import RED, Terminal
from ..support.wording import describe, printable

PROGRAM = "ezdxf-ocs"

OK, FINDINGS, FAILED = 0, 1, 2
INTERRUPTED, CLOSED_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE

_SILENCE = logging.NullHandler()


def prepare_console() -> None:
    """Let the output streams take any text, and silence ezdxf's log."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # ezdxf's log would print a drawing's text raw. What matters in it is reported anyway.
    logging.getLogger("ezdxf").addHandler(_SILENCE)


def complain(problem: object, style: str = RED) -> None:
    """Print an error to standard error.

    In a file or a pipe it stays on one line, where a search finds all of it.
    """
    text = f"{PROGRAM}: {describe(problem)}"
    if sys.stderr.isatty():
        show(Terminal.of(sys.stderr).wrapped(text, style, f"{PROGRAM}:"), sys.stderr)
    else:
        show(f"{printable(text)}\n", sys.stderr)


def show(text: str, stream: TextIO | None = None) -> None:
    """Print a text as it is, clear of the progress bar."""
    tqdm.write(text, file=stream or sys.stdout, end="")


def tell(text: str, stream: TextIO) -> None:
    """Print a sentence, wrapped to the width of the stream."""
    show(Terminal.of(stream).wrapped(text, hang=0), stream)


def save(pieces: Iterable[str], path: Path) -> None:
    """Write a report or a preview, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    is_device = path.exists() and not path.is_file()  # or a pipe: it must not be replaced
    with (
        nullcontext(path) if is_device else staged(path.resolve(), overwrite=True) as written,
        written.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(pieces)


@contextmanager
def progress(total: int, is_quiet: bool) -> Iterator[Callable[[], object]]:
    """Show a progress bar on a terminal, and yield what to call as each file finishes."""
    is_shown = total > 1 and not is_quiet and sys.stderr.isatty()
    # Its monitor is a thread, beside which reading is slower: see `collector_paused`.
    tqdm.monitor_interval = 0
    with tqdm(total=total, unit="file", miniters=1, leave=False, disable=not is_shown) as bar:
        yield bar.update
