"""Where a rewritten drawing goes: which targets are refused, and how one is written safely."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import MigrationError, OptionError
from ..support.files import identity, require_absent, staged
from ..support.notes import NoteKind

NO_TARGET = NoteKind("name a target, or ask for a dry run")
TARGET_IS_SOURCE = NoteKind("the source can never be the target")
TARGET_IS_FOLDER = NoteKind("the target {target} is a folder")
TARGET_NAMES_OTHER_FORMAT = NoteKind(
    "the target {target} would hold DXF, not {format}; give it a name that ends in .dxf"
)
TARGET_IS_SPECIAL_FILE = NoteKind("the target {target} is not an ordinary file")

#: Whoever names such a target expects a conversion to that format.
_OTHER_FORMATS = (".svg", ".pdf", ".html", ".htm", ".dwg")


def require_usable_target(
    source: Path | None, target: Path | None, overwrite: bool, dry_run: bool = False
) -> None:
    """Raise, before any work is done, unless a copy of `source` may be put at `target`.

    A document in memory has no `source`, and a dry run needs no `target`.
    """
    if source is not None:
        source.stat()  # a missing source is the first thing to report
    if target is None:
        if not dry_run:
            raise OptionError(NO_TARGET().at(file=source))
        return
    if source is not None and identity(source) == identity(target):
        raise MigrationError(TARGET_IS_SOURCE().at(file=source))
    if target.is_dir():
        raise MigrationError(TARGET_IS_FOLDER(target=target).at(file=source))
    if target.suffix.lower() in _OTHER_FORMATS:
        note = TARGET_NAMES_OTHER_FORMAT(target=target, format=target.suffix[1:].upper())
        raise MigrationError(note.at(file=source))
    if not overwrite:
        require_absent(target)
    if target.exists() and not target.is_file():
        raise MigrationError(TARGET_IS_SPECIAL_FILE(target=target).at(file=source))


@contextmanager
def destination(target: Path | None, overwrite: bool, dry_run: bool) -> Iterator[Path]:
    """Yield a temporary path to write to, which becomes `target` if the block succeeds.

    A dry run writes and checks its copy all the same, in a folder that is then removed.
    """
    if dry_run or target is None:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "dry-run.dxf")
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        with staged(target, overwrite=overwrite) as temporary:
            yield temporary
