"""`ezdxf-ocs migrate`"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..batch import Job, plan_migration, run_migration
from ..errors import OptionError
from ..reading.legacy.versions import WRITABLE, release_name
from .console import FAILED, OK, complain, show, with_progress
from .workers import pool

SUMMARY = "Rewrite DXF files of any release for today's software, and verify the result."
EXIT_STATUS = "Exit status: 0 if all files migrated, 2 if any was refused or the call was wrong."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", type=Path, metavar="SOURCE", help="a file, or a folder to search")
    add(
        "-o",
        "--output",
        required=True,
        metavar="TARGET",
        help="a folder or, for one source file, a file name with an extension",
    )
    add(
        "--to",
        metavar="VERSION",
        help=f"{', '.join(map(release_name, WRITABLE))} (default: the oldest that holds it all)",
    )
    add("--upright", action="store_true", help="also re-express flipped entities under +Z")
    add("--overwrite", action="store_true", help="replace targets that exist")
    add("--dry-run", action="store_true", help="convert and verify, but keep nothing")


def run(options: Namespace) -> int:
    jobs = _jobs(options.sources, options.output)
    refused = 0
    with pool(options.jobs, len(jobs)) as executor:
        results = run_migration(
            jobs,
            executor,
            version=options.to,
            upright=options.upright,
            encoding=options.encoding,
            overwrite=options.overwrite,
            dry_run=options.dry_run,
        )
        for result in with_progress(results, len(jobs)):
            if result.report is None:
                complain(result.error)
                refused += 1
            else:
                show(f"{result.report}\n")
    if len(jobs) > 1:
        verb = "would migrate" if options.dry_run else "migrated"
        show(f"{len(jobs) - refused} of {len(jobs)} files {verb}, {refused} refused\n")
    return FAILED if refused else OK


def _jobs(sources: list[Path], output: str) -> list[Job]:
    target = Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep))
    is_one_file = len(sources) == 1 and not sources[0].is_dir()
    if is_one_file and not is_folder and (target.suffix or target.exists()):
        return [Job(sources[0], target)]
    if not is_folder and (target.exists() or target.suffix.lower() == ".dxf"):
        raise OptionError(f"{target}: the target of several files, or of a folder, is a folder")
    return plan_migration(sources, target)
