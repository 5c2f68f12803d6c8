"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import TargetExistsError


def identity(path: Path) -> tuple[int, int] | str:
    """Return what is equal for all names of one file: links and letter case included."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def path_key(path: Path | str) -> str:
    """Return what is equal for all spellings of a path, whether or not its file exists."""
    real = os.path.realpath(path)
    return real.casefold() if sys.platform in ("darwin", "win32") else real


def require_absent(target: Path) -> None:
    if os.path.lexists(target):
        raise TargetExistsError(f"{target} exists; use overwrite (--overwrite) to replace it")


@contextmanager
def staged(target: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a path beside `target`, which becomes `target` if the block succeeds.

    A target that is replaced keeps its permissions.
    """
    temporary = target.with_name(f"{_prefix(target)}{secrets.token_hex(4)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        if target.exists():  # before any content, which may be private
            temporary.chmod(stat.S_IMODE(target.stat().st_mode) | stat.S_IRUSR | stat.S_IWUSR)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if overwrite:
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        else:
            _publish_new(temporary, target)
    except OSError as error:
        if error.errno and error.filename in (None, temporary, str(temporary)):
            raise OSError(error.errno, error.strerror, str(target)) from error
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_leftovers(targets: Iterable[Path | None]) -> None:
    """Clean up after a process that was killed inside `staged`."""
    stems = {target.parent / _prefix(target) for target in targets if target}
    for folder in {stem.parent for stem in stems}:
        with suppress(OSError):
            for leftover in folder.glob(".*.tmp"):
                if folder / f"{leftover.name.rpartition('-')[0]}-" in stems:
                    leftover.unlink()


def _prefix(target: Path) -> str:
    # Not the name itself, which may already be as long as a name can be.
    return f".ezdxf-ocs-{zlib.crc32(os.fsencode(target.name)):08x}-"


def _publish_new(temporary: Path, target: Path) -> None:
    try:
        os.link(temporary, target)  # unlike a rename, it fails if the target has appeared since
    except OSError:  # or the file system has no links
        require_absent(target)
        os.replace(temporary, target)
