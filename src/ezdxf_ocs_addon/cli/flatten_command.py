"""`ezdxf-ocs flatten`"""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..batch.folders import find_drawings
from ..batch.operation import Outcome, flattening
from ..errors import OptionError, note_of
from ..flattening import preview
from ..flattening.units import COMMON_UNITS
from ..maths.planes import Triple
from . import batch_command
from .paths import expanded

SUMMARY = "Write a plain 2D copy of a flat part for cutting, and verify it."
NOTES = "Exit status: 0 if all files were flattened, 2 if any was refused or the call was wrong."
EXAMPLES = {
    "a part in any plane, laid flat": "flatten bracket.dxf -o bracket_to_cut.dxf",
    "closed outlines in mm": "flatten part.dxf -o cut.dxf --join --gap 0.1 --units mm",
    "lines and arcs only, for OpenSCAD": "flatten part.dxf -o cut.dxf --segments",
    "two layers, seen from -X": "flatten part.dxf -o cut.dxf --layers CUT,HOLES --normal -1,0,0",
    "without bend lines": "flatten part.dxf -o cut.dxf --skip-linetypes DASHED --skip-colors 1",
    "look at a folder before cutting": "flatten parts --dry-run --preview parts.html",
}


def add_arguments(parser: ArgumentParser) -> None:
    batch_command.add_arguments(parser, default_version="R12")
    parser.add_argument(
        "--preview",
        type=_preview_path,
        metavar="FILE",
        help="draw the copy with its size, open ends, branches and duplicates, also in a dry "
        "run: FILE.svg for one part, FILE.html for any number",
    )
    _add_selection(parser.add_argument_group("what to cut").add_argument)
    _add_plane(parser.add_argument_group("the plane").add_argument)
    _add_form(parser.add_argument_group("the copy").add_argument)


def _add_selection(add: Callable[..., object]) -> None:
    names = {"type": _names, "action": "extend", "metavar": "NAMES"}
    add(
        "--layers",
        **names,
        help=r"cut only these layers, separated by commas; \, is a comma within a name",
    )
    add("--skip-layers", **names, help="leave these layers out")
    add(
        "--skip-colors",
        **{**names, "metavar": "COLORS"},
        help='leave out what is shown in these colours, such as "1,#00ff00"',
    )
    add("--skip-linetypes", **names, help="leave out what is shown in these linetypes")
    add(
        "--layout",
        metavar="NAME",
        help="cut this paperspace layout instead of the modelspace, in its page setup's units",
    )


def _add_plane(add: Callable[..., object]) -> None:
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
        help="for flatness, curves and ends that meet, in the copy's units (default: 0.01 mm, "
        "or 1e-5 of the size if the file states no units)",
    )


def _add_form(add: Callable[..., object]) -> None:
    add(
        "--join",
        action="store_true",
        help="drop duplicates, and join pieces of one layer and colour into polylines, "
        "closed where they close",
    )
    add(
        "--gap",
        type=float,
        metavar="DISTANCE",
        help="join, and close gaps up to this width, in the copy's units (default: the tolerance)",
    )
    add(
        "--segments",
        action="store_true",
        help="write single lines and arcs, for programs that skip polylines",
    )
    add("--units", metavar="UNIT", help=f"scale the copy to these units: {', '.join(COMMON_UNITS)}")
    add("--default-units", metavar="UNIT", help="the units of each source that states none")
    add(
        "--source-units",
        metavar="UNIT",
        help="the units of every source, whatever it states: for a file that states wrong ones",
    )


def run(options: Namespace) -> int:
    """Flatten the files, and return the exit status."""
    path = options.preview
    if path and _is_svg(path) and len(find_drawings(expanded(options.sources)).jobs) > 1:
        raise OptionError(
            f"{path}: an SVG shows one part; for several, use --preview {path.with_suffix('.html')}"
        )
    operation = flattening(
        normal=options.normal,
        project=options.project,
        tolerance=options.tolerance,
        layers=options.layers,
        skip_layers=options.skip_layers,
        skip_colors=options.skip_colors,
        skip_linetypes=options.skip_linetypes,
        layout=options.layout,
        join=options.join,
        gap=options.gap,
        segments=options.segments,
        units=options.units,
        default_units=options.default_units,
        source_units=options.source_units,
        version="R12" if options.to is None else options.to,
        encoding=options.encoding,
        overwrite=options.overwrite,
        dry_run=options.dry_run,
        draw=preview.picture if path else None,
    )
    shown = batch_command.Preview(path, partial(_rendered, path)) if path else None
    return batch_command.run(options, operation, "flattened", shown)


def _preview_path(text: str) -> Path:
    """Return the path of a preview, if its extension names a format."""
    if Path(text).suffix.lower() not in (".svg", ".html", ".htm"):
        raise ArgumentTypeError(f"{text!r} must end in .svg (one part) or .html (any number)")
    return Path(text)


def _is_svg(path: Path) -> bool:
    return path.suffix.lower() == ".svg"


def _rendered(path: Path, outcomes: Sequence[Outcome]) -> list[str]:
    """Return a preview's text. Parts are named by their paths below the folder that they share."""
    paths = [os.path.abspath(each.source) for each in outcomes]
    try:
        folder = os.path.commonpath(list(map(os.path.dirname, paths)))
        names = [os.path.relpath(each, folder) for each in paths]
    except ValueError:  # they are on several drives
        names = paths
    parts = [
        preview.PreviewedPart(name, each.picture, _refusal(each.error) if each.error else "")
        for name, each in zip(names, outcomes, strict=True)
    ]
    return [preview.as_svg(parts[0]) if _is_svg(path) else preview.as_page(parts)]


def _refusal(error: Exception) -> str:
    """Return why a part was refused, without its file: the preview's title names that."""
    if note := note_of(error):
        return str(replace(note, place=note.place._replace(file=None)))
    return getattr(error, "strerror", None) or str(error)


def _direction(text: str) -> Triple:
    """Return the vector that an argument such as 0,-1,0 states."""
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not three numbers, such as 0,-1,0") from None
    return x, y, z


def _names(text: str) -> list[str]:
    """Return the names in an argument: separated by commas, unless a backslash comes before."""
    names = [name.strip().replace(r"\,", ",") for name in re.split(r"(?<!\\),", text)]
    if not all(names):
        raise ArgumentTypeError(f"{text!r} has an empty name")
    return names
