"""The log of a batch, as JSON Lines.

Users keep these files. Keys may be added; one is renamed or removed only with a new version.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import OptionError
from ..support.wording import describe
from .operation import Operation, Outcome

SCHEMA_VERSION = 1
MIGRATED, REFUSED = "migrated", "refused"

Entry: TypeAlias = Mapping[str, Any]

#: How every line begins, and so what a kill can leave of one.
_OPENING = b'{"schema_version": %d, "source": "' % SCHEMA_VERSION


@contextmanager
def open_log(
    path: Path, operation: Operation, is_single_file: bool
) -> Iterator[Callable[[Outcome], None]]:
    """Open a log for appending, and yield the function that adds a line for an outcome."""
    if path.is_file():
        _end_last_line(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:

        def add(outcome: Outcome) -> None:
            file.write(json.dumps(_entry(operation, outcome, is_single_file)).encode() + b"\n")
            file.flush()

        try:
            yield add
        finally:
            try:
                file.close()  # after a failed write, this fails again
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from error


def read_log(path: Path) -> Iterator[Entry]:
    """Return the entries of a log's lines, without those that are damaged."""
    if not path.is_file():
        raise OptionError(f"{path}: the log to resume from is not an ordinary file")
    return (entry for _, entry in _lines(path) if entry)


def _entry(operation: Operation, outcome: Outcome, is_single_file: bool) -> Entry:
    """Return what the log records of an outcome: the job, its options, and the whole report."""
    entry = {
        "schema_version": SCHEMA_VERSION,
        "source": str(outcome.source),
        "target": outcome.target and str(outcome.target),
        "status": MIGRATED if outcome.error is None else REFUSED,
        "error": None if outcome.error is None else describe(outcome.error),
        "source_sha256": outcome.source_sha256,
        "target_sha256": outcome.target_sha256,
        "command": operation.command,
        "options": outcome.options or operation.options,
        "single_file": is_single_file,
        "dry_run": operation.dry_run,
        "time": datetime.now(timezone.utc).isoformat(timespec="seconds"),
    }
    if outcome.report is not None:
        for name, value in asdict(outcome.report).items():
            entry.setdefault(name, _as_json(value))
    return entry


def _lines(path: Path) -> Iterator[tuple[bytes, Entry | None]]:
    """Yield each line with its entry, which is None if it is damaged.

    Raise `OptionError` if the file is no log, so that nothing is ever added to another file.
    """
    with path.open("rb") as file:
        is_log = file.peek(1)[:1] in b"{"  # so that a huge foreign line is not read
        for number, line in enumerate(file if is_log else (), 1):
            entry = _parse(line)
            if number == 1 and not (is_log := bool(entry) or _is_cut(line)):
                break
            if entry and entry["schema_version"] > SCHEMA_VERSION:
                raise OptionError(
                    f"{path}, line {number}: a later release wrote this log; "
                    "upgrade, or name a new log"
                )
            yield line, entry
    if not is_log:
        raise OptionError(f"{path}: this file exists and is not a log, so nothing is added to it")


def _parse(line: bytes) -> Entry | None:
    """Return the entry that a line holds, or None if it is damaged."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return None
    is_entry = isinstance(entry, dict) and entry.keys() >= {"source", "target", "status"}
    return entry if is_entry and isinstance(entry.get("schema_version"), int) else None


def _is_cut(line: bytes) -> bool:
    """Tell whether a line is the beginning of an entry, as a kill leaves it."""
    start = line.rstrip(b"\0\r\n")[: len(_OPENING)]  # a power cut can leave zeros
    return bool(start) and _OPENING.startswith(start)


def _end_last_line(path: Path) -> None:
    """Make the log end with a whole line.

    What a kill left of a line is dropped, since it would stop every JSON reader.
    """
    line, entry = b"\n", None
    for line, entry in _lines(path):  # noqa: B007 (the last one is wanted)
        pass
    if not line.endswith(b"\n"):
        with path.open("rb+") as file:
            size = file.seek(0, os.SEEK_END)
            if entry is None and (_is_cut(line) or not line.strip(b"\0")):
                file.truncate(size - len(line))
            else:
                file.write(b"\n")


def _as_json(value: Any) -> Any:
    """Return a value in the types that strict JSON has. A number that is not finite is None."""
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
