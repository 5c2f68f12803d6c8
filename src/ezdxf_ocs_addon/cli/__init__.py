"""The command `ezdxf-ocs`: arguments, progress, exit status and worker processes."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from .. import __version__
from ..errors import OCSError
from . import audit_command, migrate_command
from .console import CLOSED_PIPE, FAILED, INTERRUPTED, complain, prepare_console


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_console()
    options = _parser().parse_args(arguments)
    try:
        with _terminate_like_ctrl_c():
            status: int = options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:
        with suppress(OSError):  # or Python's own flush at exit would complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except (OCSError, OSError) as error:
        complain(error)
        return FAILED
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ezdxf-ocs",
        description="Find the DXF entities that other software misplaces, and migrate old files.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in (("audit", audit_command), ("migrate", migrate_command)):
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=module.EXIT_STATUS,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.add_argument("--encoding", help="the code page of the input, such as cp850")
        command.add_argument(
            "-j", "--jobs", type=_count, default=1, metavar="N", help="files at a time (default: 1)"
        )
        command.set_defaults(run=module.run)
    return parser


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


@contextmanager
def _terminate_like_ctrl_c() -> Iterator[None]:
    """So that temporary files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
