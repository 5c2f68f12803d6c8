"""The paths on a command line: wildcards, and "-" for standard input or output."""

from __future__ import annotations

import glob
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import OptionError

STREAM = "-"
#: What messages and reports call them.
STDIN, STDOUT = Path("<stdin>"), Path("<stdout>")


def expanded(arguments: Iterable[str]) -> list[Path]:
    """Return the paths that arguments name, with their wildcards expanded.

    The shells of Windows leave that to the program.
    """
    paths: list[Path] = []
    for argument in arguments:
        paths += [STDIN] if argument == STREAM else map(Path, _matches(argument))
    return paths


def standard_input() -> bytes:
    """Return all bytes that are piped in."""
    if sys.stdin is None or sys.stdin.isatty():
        raise OptionError(f"'{STREAM}' reads a drawing from standard input, but none is piped in")
    return sys.stdin.buffer.read()


def _matches(argument: str) -> list[str]:
    """Return the paths that match an argument, or the argument itself if it exists or none does."""
    if not os.path.lexists(argument):
        # Brackets are more often part of a name, as in "plans [old]/*.dxf", than a choice.
        for pattern in (argument.replace("[", "[[]"), argument):
            if found := glob.glob(pattern, recursive=True):
                return sorted(found)
    return [argument]
