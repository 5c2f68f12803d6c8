"""`ezdxf-ocs flatten`"""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ..batch.operation import flattening
from ..flattening.report import FlattenReport
from ..maths.planes import UP, Triple
from . import batch_command

SUMMARY = "Write a plain 2D copy of a flat part for cutting, and verify it."
NOTES = "Exit status: 0 if all files were flattened, 2 if any was refused or the call was wrong."
EXAMPLES = {
    "a part in any plane, laid flat": "flatten bracket.dxf -o bracket_to_cut.dxf",
    "two layers, seen from -X": "flatten part.dxf -o cut.dxf --layers CUT,HOLES --normal -1,0,0",
    "check a folder before cutting": "flatten parts --dry-run",
}


def add_arguments(parser: ArgumentParser) -> None:
    batch_command.add_arguments(parser, default_version="R12")
    add = parser.add_argument
    add(
        "--normal",
        type=_direction,
        metavar="X,Y,Z",
        help="the side to see the part from (default: found from the drawing)",
    )
    add("--project", action="store_true", help="accept a drawing that is not in one plane")
    add(
        "--tolerance",
        type=float,
        metavar="DISTANCE",
        help="for flatness and curves, in drawing units (default: 0.01 mm, "
        "or 1e-5 of the size if the file states no units)",
    )
    add(
        "--layers",
        type=_names,
        action="extend",
        metavar="NAMES",
        help="cut only these layers, separated by commas",
    )


def run(options: Namespace) -> int:
    operation = flattening(
        normal=options.normal,
        project=options.project,
        tolerance=options.tolerance,
        layers=options.layers,
        version="R12" if options.to is None else options.to,
        encoding=options.encoding,
        overwrite=options.overwrite,
        dry_run=options.dry_run,
    )
    return batch_command.run(options, operation, "flattened", _gist)


def _direction(text: str) -> Triple:
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not three numbers, such as 0,-1,0") from None
    return x, y, z


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names):
        raise ArgumentTypeError(f"{text!r} has an empty layer name")
    return names


def _gist(report: FlattenReport) -> str | None:
    if report.doubts or report.projected or report.normal != UP:  # the wrong side mirrors a part
        return None
    width, height = report.size
    size = f"{width:.7g} x {height:.7g} {report.units or '(no units)'}"
    left_out = sum(report.left_out.values())
    return f"{size}, verified" + (f", {left_out:,} left out" if left_out else "")
