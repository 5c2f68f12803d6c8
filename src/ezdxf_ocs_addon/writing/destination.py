"""Where a rewritten drawing goes."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import MigrationError
from ..support.files import identity, require_absent, staged


def require_usable_target(source: Path, target: Path, overwrite: bool) -> None:
    """Raise, before any work is done, unless a copy of `source` may be put at `target`."""
    source.stat()  # a missing source is the first thing to report
    if identity(source) == identity(target):
        raise MigrationError(f"{source}: the source can never be the target")
    if target.is_dir():
        raise MigrationError(f"{source}: the target {target} is a folder")
    if not overwrite:
        require_absent(target)
    if target.exists() and not target.is_file():
        raise MigrationError(f"{source}: the target {target} is not an ordinary file")


@contextmanager
def destination(target: Path, overwrite: bool, dry_run: bool) -> Iterator[Path]:
    """A path to write to, which becomes `target` if the block ends well and this is no dry run."""
    if dry_run:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "dry-run.dxf")
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        with staged(target, overwrite=overwrite) as temporary:
            yield temporary
