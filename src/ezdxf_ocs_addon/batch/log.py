"""The log of a batch, as JSON Lines.

Users keep these files. Keys may be added; one is renamed or removed only with a new version.
"""

from __future__ import annotations

import json
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from ..errors import OptionError
from ..support.files import identity
from ..support.wording import describe
from .jobs import NOWHERE, Job, path_key
from .tasks import Outcome, Task

SCHEMA_VERSION = 1
MIGRATED, REFUSED = "migrated", "refused"

Entry: TypeAlias = Mapping[str, Any]

#: How every line begins, and so what a kill can leave of one.
_OPENING = b'{"schema_version": %d, "source": "' % SCHEMA_VERSION


class Log:
    """A log that is open for adding to."""

    def __init__(self, file: BinaryIO, task: Task) -> None:
        self._file, self._task = file, task

    def add(self, job: Job, outcome: Outcome) -> None:
        entry = {
            "schema_version": SCHEMA_VERSION,
            "source": str(job.source.absolute()),
            "target": None if job.target == NOWHERE else str(job.target.absolute()),
            "status": MIGRATED if outcome.error is None else REFUSED,
            "error": None if outcome.error is None else describe(outcome.error),
            "source_sha256": outcome.source_sha256,
            "target_sha256": outcome.target_sha256,
            "command": self._task.command,
            "options": self._task.options,
            "dry_run": self._task.dry_run,
            "time": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        }
        if outcome.report is not None:
            for name, value in asdict(outcome.report).items():
                entry.setdefault(name, _as_json(value))
        self._file.write(json.dumps(entry).encode() + b"\n")
        self._file.flush()


@contextmanager
def open_log(path: Path, task: Task, jobs: Sequence[Job]) -> Iterator[Log]:
    _require_own_place(path, jobs)
    if path.is_file():
        _end_last_line(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        try:
            yield Log(file, task)
        finally:
            try:
                file.close()  # after a failed write, this fails again
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from error


def with_earlier_lines(path: Path, task: Task, jobs: Sequence[Job]) -> list[Job]:
    """Give each job the lines in which this command migrated its source to its target."""
    if not path.is_file():
        raise OptionError(f"{path}: the log to resume from is not an ordinary file")
    lines: defaultdict[tuple[str, str], list[Entry]] = defaultdict(list)
    for _, entry in _lines(path):
        if entry and entry["status"] == MIGRATED and entry.get("command") == task.command:
            with suppress(TypeError, ValueError):  # a damaged path matches no job
                key = path_key(entry["source"]), path_key(entry["target"] or NOWHERE)
                lines[key].append(entry)
    return [job._replace(earlier=lines[path_key(job.source), path_key(job.target)]) for job in jobs]


def stored_report(entry: Entry, task: Task, job: Job) -> Any:
    """Return the report that a line was made from, or None if the line is damaged."""
    with suppress(Exception):  # anything can stand in a damaged line
        names = {field.name for field in fields(task.report_type)} & entry.keys()
        values = {name: _from_json(entry[name]) for name in names}
        values.update(source=job.source, target=job.target, dry_run=task.dry_run)
        report = task.report_type(**values)
        str(report)
        return report
    return None


def _require_own_place(path: Path, jobs: Sequence[Job]) -> None:
    drawings = {identity(drawing) for job in jobs for drawing in (job.source, job.target)}
    if identity(path) in drawings - {identity(NOWHERE)}:
        raise OptionError(f"{path}: the log cannot be a source or a target")
    if {path.suffix.lower(), Path(path_key(path)).suffix.lower()} & {".dxf", ".dwg"}:
        raise OptionError(f"{path}: a log cannot be named like a drawing")
    as_folder = path_key(path) + os.sep
    if any(path_key(job.target).startswith(as_folder) for job in jobs):
        raise OptionError(f"{path}: the log cannot be a folder of the targets")


def _lines(path: Path) -> Iterator[tuple[bytes, Entry | None]]:
    """Yield each line with its entry, which is None if it is damaged."""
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
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return None
    is_entry = isinstance(entry, dict) and entry.keys() >= {"source", "target", "status"}
    return entry if is_entry and isinstance(entry.get("schema_version"), int) else None


def _is_cut(line: bytes) -> bool:
    start = line.rstrip(b"\0\r\n")[: len(_OPENING)]  # a power cut can leave zeros
    return bool(start) and _OPENING.startswith(start)


def _end_last_line(path: Path) -> None:
    """Drop what a kill left of a line, since it would stop every JSON reader."""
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
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _from_json(value: Any) -> Any:
    return tuple(map(_from_json, value)) if isinstance(value, list) else value
