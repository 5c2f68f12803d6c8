"""`ezdxf-ocs migrate`"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..batch.operation import migration
from . import batch_command

SUMMARY = "Rewrite DXF files of any version for today's software, and verify the result."
NOTES = "Exit status: 0 if all files migrated, 2 if any was refused or the call was wrong."
EXAMPLES = {
    "one file, with its flipped entities mended": "migrate old.dxf -o new.dxf --upright",
    "a file that AutoCAD rejects": "migrate bad.dxf -o good.dxf --repair",
    "see what would be refused": "migrate archive --dry-run --quiet",
    "a folder; run it again after a stop": "migrate archive -o new --log new.jsonl --resume",
}


def add_arguments(parser: ArgumentParser) -> None:
    batch_command.add_arguments(parser, default_version="the oldest that holds the drawing")
    add = parser.add_argument
    add("--upright", action="store_true", help="turn flipped entities face up, without moving them")
    add(
        "--repair",
        action="store_true",
        help="mend what AutoCAD may reject, such as illegal names and empty leaders, "
        "though the version stays",
    )


def run(options: Namespace) -> int:
    """Migrate the files, and return the exit status."""
    operation = migration(
        version=options.to,
        upright=options.upright,
        repair=options.repair,
        encoding=options.encoding,
        overwrite=options.overwrite,
        dry_run=options.dry_run,
    )
    return batch_command.run(options, operation, "migrated")
