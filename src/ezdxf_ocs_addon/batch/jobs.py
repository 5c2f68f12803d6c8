"""Finds the drawings in folders, and gives each its target."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import MigrationError, OptionError
from ..support.files import identity

#: The target of a dry run that was given none.
NOWHERE = Path(os.devnull)


class Job(NamedTuple):
    source: Path
    #: The source's path below the folder that it was found in, or where to write it.
    target: Path
    #: Set if the job is refused before it starts.
    error: Exception | None = None
    #: On resuming, the log's lines for this source and target.
    earlier: Sequence[Mapping[str, Any]] | None = None


class Batch(NamedTuple):
    jobs: list[Job]
    #: How many DWG files the folders hold. They have no job.
    dwg_files: int = 0


def find_drawings(paths: Iterable[Path], skipped: Path | None = None) -> Batch:
    """Return each file once: those named, and each `.dxf` below the folders but not `skipped`."""
    jobs: dict[tuple[str, Path], Job] = {}
    dwg_files: set[str] = set()
    for path in paths:
        found = [Job(path, Path(path.name))]
        if os.path.isdir(path):
            empty = OptionError(f"{path}: the folder has no .dxf file")
            found = list(_below(path, skipped, dwg_files)) or [Job(path, Path(), empty)]
        for job in found:
            jobs.setdefault((os.path.abspath(job.source), job.target), job)
    return Batch(list(jobs.values()), len(dwg_files))


def plan_targets(sources: Iterable[Path], folder: Path) -> Batch:
    found = find_drawings(sources, folder)
    jobs = [job._replace(target=folder / job.target) for job in found.jobs]
    claims = Counter(path_key(job.target) for job in jobs if job.error is None)
    inputs = {identity(job.source) for job in jobs}
    for index, (source, target, error, _) in enumerate(jobs):
        if error is None and claims[path_key(target)] > 1:
            error = MigrationError(f"{source}: another source has the same target, {target}")
        elif error is None and identity(target) in inputs:
            error = MigrationError(
                f"{source}: its target {target} is a source, and is never replaced"
            )
        jobs[index] = Job(source, target, error)
    return found._replace(jobs=jobs)


def path_key(path: Path | str) -> str:
    """Return what is equal for all spellings of a path, whether or not its file exists."""
    real = os.path.realpath(path)
    return real.casefold() if sys.platform in ("darwin", "win32") else real


def _below(folder: Path, skipped: Path | None, dwg_files: set[str]) -> Iterator[Job]:
    errors: list[OSError] = []
    skipped_identity = None if skipped is None else identity(skipped)
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        here = Path(parent)
        folders[:] = sorted(name for name in folders if identity(here / name) != skipped_identity)
        for name in folders:
            if (here / name).is_symlink():  # it may lead in a circle, or out of the archive
                cause = f"{here / name}: a link to a folder is not followed; name it as a source"
                yield Job(here / name, Path(), OptionError(cause))
        for name in sorted(names):
            if name.lower().endswith(".dxf"):
                yield Job(here / name, (here / name).relative_to(folder))
            elif name.lower().endswith(".dwg"):
                dwg_files.add(os.path.abspath(here / name))
    yield from (Job(Path(error.filename), Path(), error) for error in errors)
