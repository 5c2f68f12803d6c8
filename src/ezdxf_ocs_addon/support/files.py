"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import stat
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import TargetExistsError
from .notes import NoteKind

TARGET_EXISTS = NoteKind("{target} exists; use overwrite (--overwrite) to replace it")

#: Windows' "access is denied" and "being used by another process".
_IN_USE = (5, 32)
#: Seconds to wait for a virus scanner or an indexer to let go of a new file.
_WAITS = (0.05, 0.2, 0.75)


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
    """Raise `TargetExistsError` if there is a file or a link at `target`."""
    if os.path.lexists(target):
        raise TargetExistsError(TARGET_EXISTS(target=target))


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
            _replace(temporary, target)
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
    """Delete the temporary files that a process left when it was killed inside `staged`."""
    stems = {target.parent / _prefix(target) for target in targets if target}
    for folder in {stem.parent for stem in stems}:
        with suppress(OSError):
            for leftover in folder.glob(".*.tmp"):
                if folder / f"{leftover.name.rpartition('-')[0]}-" in stems:
                    leftover.unlink()


def _prefix(target: Path) -> str:
    """Return how the names of a target's temporary files begin."""
    # Not the name itself, which may already be as long as a name can be.
    return f".ezdxf-ocs-{zlib.crc32(os.fsencode(target.name)):08x}-"


def _replace(temporary: Path, target: Path) -> None:
    """Put the temporary file in the place of the target, with the permissions that it had."""
    try:
        mode = stat.S_IMODE(target.stat().st_mode)
    except FileNotFoundError:
        return _rename(temporary, target)
    # Windows neither replaces nor deletes a read-only file, so the new one becomes that last.
    is_locked = sys.platform == "win32" and not mode & stat.S_IWUSR
    if is_locked:
        target.chmod(mode | stat.S_IWUSR)
    try:
        _rename(temporary, target)
    except BaseException:
        if is_locked:
            target.chmod(mode)
        raise
    target.chmod(mode)


def _rename(temporary: Path, target: Path) -> None:
    """Rename over the target. Windows refuses while either file is open, so wait a little."""
    for wait in (*_WAITS, None):
        try:
            return os.replace(temporary, target)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            if wait is None:
                cause = "it cannot be replaced; is it open in another program?"
                raise PermissionError(error.errno, cause, str(target)) from error
            time.sleep(wait)


def _publish_new(temporary: Path, target: Path) -> None:
    """Give the temporary file the name of the target, unless one has appeared meanwhile."""
    try:
        # Both fail if the target has appeared since, which elsewhere a rename does not.
        (os.rename if sys.platform == "win32" else os.link)(temporary, target)
    except OSError:  # or the file system has no links
        require_absent(target)
        _rename(temporary, target)
