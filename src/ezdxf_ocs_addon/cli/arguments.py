"""The parser of the command line, and its help."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Mapping, Sequence

from .. import __version__
from ..support.terminal import Terminal
from . import audit_command, flatten_command, migrate_command
from .console import PROGRAM

_COMMANDS = {"audit": audit_command, "migrate": migrate_command, "flatten": flatten_command}

_SUMMARY = (
    "Find the DXF entities that other software misplaces, migrate old files, "
    "and lay parts flat for cutting."
)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Return the options of a command line. Their `run` is the function that does the command."""
    first_examples = {
        f"{name}: {purpose}": example
        for name, module in _COMMANDS.items()
        for purpose, example in list(module.EXAMPLES.items())[:1]
    }
    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description=_filled(_SUMMARY),
        epilog=_epilog(f"'{PROGRAM} COMMAND --help' lists a command's options.", first_examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=_filled(module.SUMMARY),
            epilog=_epilog(module.NOTES, module.EXAMPLES),
            formatter_class=parser.formatter_class,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        add = command.add_argument
        add("--encoding", metavar="NAME", help="read text in this code page, such as cp850")
        jobs = "files at once (default: one for each core, as far as the memory allows)"
        add("-j", "--jobs", type=_count, metavar="N", help=jobs)
        add("-q", "--quiet", action="store_true", help="print only what is wrong")
        command.set_defaults(run=module.run)
    return parser.parse_args(_with_negative_values(arguments))


def _with_negative_values(arguments: Sequence[str]) -> list[str]:
    """Return the arguments with `--normal -1,0,0` joined into one.

    argparse would take the value for an option.
    """
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--normal"] and re.match(r"-[\d.]", argument):
            argument = f"{joined.pop()}={argument}"
        joined.append(argument)
    return joined


def _filled(text: str) -> str:
    """Return paragraphs wrapped to the terminal's width."""
    terminal = Terminal.of(sys.stdout)
    paragraphs = text.strip().split("\n\n")
    return "\n".join(terminal.wrapped(paragraph, hang=0) for paragraph in paragraphs)


def _epilog(notes: str, examples: Mapping[str, str]) -> str:
    """Return the end of a help text. `examples` has a command line for each purpose."""
    lines = [f"  # {purpose}\n  {PROGRAM} {example}\n" for purpose, example in examples.items()]
    return f"{_filled(notes)}\nexamples:\n{''.join(lines)}"


def _count(text: str) -> int:
    """Return the positive whole number that an argument states."""
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)
