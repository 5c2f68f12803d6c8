"""Results go to standard output; progress and errors go to standard error."""

from __future__ import annotations

import io
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from tqdm import tqdm

from ..support.terminal import RED, Terminal
from ..support.wording import counted, describe, printable

PROGRAM = "ezdxf-ocs"

OK, FINDINGS, FAILED = 0, 1, 2
INTERRUPTED, CLOSED_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE

_SILENCE = logging.NullHandler()


def prepare_console() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # ezdxf's log would print a drawing's text raw. What matters in it is reported anyway.
    logging.getLogger("ezdxf").addHandler(_SILENCE)


def complain(problem: object) -> None:
    """In a file or a pipe an error stays on one line, where a search finds all of it."""
    text = f"{PROGRAM}: {describe(problem)}"
    if sys.stderr.isatty():
        show(Terminal.of(sys.stderr).wrapped(text, RED, f"{PROGRAM}:"), sys.stderr)
    else:
        show(f"{printable(text)}\n", sys.stderr)


def show(text: str, stream: TextIO | None = None) -> None:
    tqdm.write(text, file=stream or sys.stdout, end="")


def mention_dwg_files(count: int, stream: TextIO) -> None:
    if count:
        note = (
            f"{counted(count, 'DWG file')} not read: convert DWG to DXF first, "
            "with the ODA File Converter or LibreDWG's dwg2dxf."
        )
        show(Terminal.of(stream).wrapped(note, hang=0), stream)


@contextmanager
def progress(total: int, is_quiet: bool) -> Iterator[Callable[[], object]]:
    """Yield what to call as each file finishes."""
    is_shown = total > 1 and not is_quiet and sys.stderr.isatty()
    with tqdm(total=total, unit="file", leave=False, disable=not is_shown) as bar:
        yield bar.update
