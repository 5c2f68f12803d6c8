"""Results go to standard output; progress and errors go to standard error."""

from __future__ import annotations

import io
import logging
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

from ..support.wording import printable

OK, FINDINGS, FAILED = 0, 1, 2
INTERRUPTED, CLOSED_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE

Item = TypeVar("Item")

_SILENCE = logging.NullHandler()


def prepare_console() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # ezdxf's log would print a drawing's text raw. What matters in it is reported anyway.
    logging.getLogger("ezdxf").addHandler(_SILENCE)


def describe(problem: object) -> str:
    if isinstance(problem, OSError) and problem.filename and problem.strerror:
        return f"{problem.filename}: {problem.strerror}"
    return str(problem)


def complain(problem: object) -> None:
    tqdm.write(f"ezdxf-ocs: {printable(describe(problem))}", file=sys.stderr)


def show(text: str) -> None:
    tqdm.write(text, file=sys.stdout, end="")


def with_progress(items: Iterable[Item], total: int) -> Iterator[Item]:
    is_shown = total > 1 and sys.stderr.isatty()
    with tqdm(total=total, unit="file", leave=False, disable=not is_shown) as bar:
        for item in items:
            bar.update()
            yield item
