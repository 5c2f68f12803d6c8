"""Finds the drawings in folders, and gives each its target."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import MigrationError, OptionError
from ..support.files import identity, path_key
from ..support.notes import NoteKind
from ..support.wording import counted

#: How a file begins in which macOS keeps another file's attributes.
_APPLE_DOUBLE = b"\x00\x05\x16\x07"

_NO_DRAWINGS = NoteKind("the folder has no .dxf file")
_LINKED_FOLDER = NoteKind("a link to a folder is not followed; name it as a source")
_SHARED_TARGET = NoteKind("another source has the same target, {target}")
_TARGET_IS_A_SOURCE = NoteKind("its target {target} is a source, and is never replaced")


class Job(NamedTuple):
    """One file of a batch."""

    source: Path
    #: None in an audit, and in a dry run that was given none.
    target: Path | None = None
    #: Set if the job is refused before it starts.
    error: Exception | None = None
    #: On resuming, the log's lines for this source and target.
    earlier: Sequence[Mapping[str, Any]] | None = None


class Batch(NamedTuple):
    """The jobs that some files and folders give."""

    jobs: list[Job]
    #: How many DWG files the folders hold. They have no job.
    dwg_files: int = 0

    @property
    def dwg_note(self) -> str:
        """What to tell the user about the DWG files."""
        return (
            f"{counted(self.dwg_files, 'DWG file')} not read: convert DWG to DXF first, "
            "with the ODA File Converter or LibreDWG's dwg2dxf."
        )


def find_drawings(paths: Iterable[Path], target_folder: Path | None = None) -> Batch:
    """Make a job of each file that is named, and of each `.dxf` below the folders.

    The targets repeat each folder's tree in `target_folder`, which is itself not searched.
    """
    jobs: dict[tuple[str, Path], Job] = {}
    dwg_files: set[str] = set()

    def add(source: Path, name: Path, error: Exception | None = None) -> None:
        """Add a job, unless the same source already has this name among the targets."""
        target = target_folder and target_folder / name
        jobs.setdefault((os.path.abspath(source), name), Job(source, target, error))

    for path in paths:
        if not os.path.isdir(path):
            add(path, Path(path.name))
        elif found := list(_drawings_below(path, target_folder, dwg_files)):
            for source, error in found:
                add(source, Path() if error else source.relative_to(path), error)
        else:
            add(path, Path(), OptionError(_NO_DRAWINGS().at(file=path)))
    return Batch(list(_refusing_clashes(list(jobs.values()))), len(dwg_files))


def _drawings_below(
    folder: Path, skipped: Path | None, dwg_files: set[str]
) -> Iterator[tuple[Path, Exception | None]]:
    """Yield each drawing below a folder, and with its error each folder that cannot be searched.

    The folder `skipped` is passed over. The DWG files that are met are added to `dwg_files`.
    """
    errors: list[OSError] = []
    skipped_identity = None if skipped is None else identity(skipped)
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        here = Path(parent)
        folders[:] = sorted(name for name in folders if identity(here / name) != skipped_identity)
        for name in folders:
            if (here / name).is_symlink():  # it may lead in a circle, or out of the archive
                yield here / name, OptionError(_LINKED_FOLDER().at(file=here / name))
        for name in sorted(names):
            extension = name[-4:].lower()
            if extension == ".dxf" and not _is_apple_double(here / name):
                yield here / name, None
            elif extension == ".dwg" and not _is_apple_double(here / name):
                dwg_files.add(os.path.abspath(here / name))
    yield from ((Path(error.filename), error) for error in errors)


def _is_apple_double(path: Path) -> bool:
    """Tell whether a file only holds the attributes of another, and is no drawing.

    On a foreign disk and in a zip file, macOS keeps those of `a.dxf` in `._a.dxf`.
    """
    if not path.name.startswith("._") or not os.path.isfile(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        if file.read(len(_APPLE_DOUBLE)) == _APPLE_DOUBLE:
            return True
    return os.path.exists(path.with_name(path.name[2:]))


def _refusing_clashes(jobs: Sequence[Job]) -> Iterator[Job]:
    """Yield the jobs, with an error on each whose target is another's target or a source."""
    claims = Counter(path_key(job.target) for job in jobs if job.target and not job.error)
    sources = {identity(job.source) for job in jobs} if claims else set()
    for source, target, error, _ in jobs:
        if target and not error:
            if claims[path_key(target)] > 1:
                error = MigrationError(_SHARED_TARGET(target=target).at(file=source))
            elif identity(target) in sources:
                error = MigrationError(_TARGET_IS_A_SOURCE(target=target).at(file=source))
        yield Job(source, target, error)
