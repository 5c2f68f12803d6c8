"""Where a rewritten drawing goes."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import MigrationError, OptionError
from ..support.files import identity, require_absent, staged

_OTHER_FORMATS = (".svg", ".pdf", ".html", ".htm", ".dwg")


def require_usable_target(
    source: Path | None, target: Path | None, overwrite: bool, dry_run: bool = False
) -> None:
    """Raise, before any work is done, unless a copy of `source` may be put at `target`.

    A document in memory has no `source`, and a dry run needs no `target`.
    """
    subject = "" if source is None else f"{source}: "
    if source is not None:
        source.stat()  # a missing source is the first thing to report
    if target is None:
        if not dry_run:
            raise OptionError(f"{subject}name a target, or ask for a dry run")
        return
    if source is not None and identity(source) == identity(target):
        raise MigrationError(f"{subject}the source can never be the target")
    if target.is_dir():
        raise MigrationError(f"{subject}the target {target} is a folder")
    if (suffix := target.suffix.lower()) in _OTHER_FORMATS:
        raise MigrationError(
            f"{subject}the target {target} would hold DXF, not {suffix[1:].upper()}; "
            "give it a name that ends in .dxf"
        )
    if not overwrite:
        require_absent(target)
    if target.exists() and not target.is_file():
        raise MigrationError(f"{subject}the target {target} is not an ordinary file")


@contextmanager
def destination(target: Path | None, overwrite: bool, dry_run: bool) -> Iterator[Path]:
    """A path to write to, which becomes `target` if the block ends well and this is no dry run."""
    if dry_run or target is None:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "dry-run.dxf")
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        with staged(target, overwrite=overwrite) as temporary:
            yield temporary
