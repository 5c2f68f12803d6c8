"""Skips what the log shows as done, going by the checksums of source and target."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..errors import TargetExistsError
from ..flattening.report import FlattenReport
from ..migration.report import MigrationReport
from ..support.files import path_key
from ..support.notes import NoteKind
from ..writing.destination import destination, require_usable_target
from .folders import Job
from .log import MIGRATED, Entry, read_log
from .operation import Operation, Outcome

#: What ezdxf writes differently on each saving: times, random names and its own dated signature.
_STAMP = re.compile(
    rb"^(\$TDU?(?:CREATE|UPDATE)|\$(?:VERSION|FINGERPRINT)GUID)\r?\n.*\n.*$"
    rb"|^\d[\w.]* @ \d{4}-\d\d-\d\dT[\d:.+]*\r?$",
    re.MULTILINE,
)
#: It also lists the classes in no fixed order.
_CLASS = re.compile(rb"^  0\r?\nCLASS\r?\n(?:(?!  0\r?\n).*\n.*\n)*", re.MULTILINE)

#: The options of `migrate` that cure one file, and that would spoil or needlessly change others.
_CURES = ("encoding", "repair")

_CHANGED_TARGET = NoteKind(
    "{target} exists and has changed since it was written; "
    "use overwrite (--overwrite) to replace it"
)
_UNLOGGED_TARGET = NoteKind(
    "{target} exists and is not in the log; use overwrite (--overwrite) to replace it"
)


class OtherTargetError(TargetExistsError):
    """The target exists, and resuming has found that it holds something else."""


def with_earlier_lines(log: Path, operation: Operation, jobs: Sequence[Job]) -> list[Job]:
    """Return the jobs, each with the log's lines in which this command made its target."""

    def key(source: Path | str, target: Path | str | None) -> tuple[str, str | None]:
        return path_key(source), path_key(target) if target else None

    lines: defaultdict[object, list[Entry]] = defaultdict(list)
    for entry in read_log(log):
        if entry["status"] == MIGRATED and entry.get("command") == operation.command:
            with suppress(TypeError, ValueError):  # a damaged path matches no job
                lines[key(entry["source"], entry["target"])].append(entry)
    return [job._replace(earlier=lines[key(job.source, job.target)]) for job in jobs]


def with_checksums(operation: Operation, is_single_file: bool, job: Job) -> Outcome:
    """Do a job unless its earlier lines show it done, and note what its own line needs."""
    source_sha256 = sha256(job.source)
    if operation.command == "migrate" and not is_single_file:
        operation = _with_own_cures(operation, job, source_sha256)
    target_sha256 = None if job.earlier is None else sha256(job.target)
    for entry in reversed(job.earlier or ()):
        if _shows_done(entry, operation, job, source_sha256, target_sha256):
            with suppress(Exception):  # anything can stand in a damaged line
                report = _stored_report(entry, operation, job)
                picture = None
                if operation.draw:  # the log holds no pictures
                    dry_run = replace(operation, dry_run=True)
                    picture = dry_run(Job(job.source)).picture
                return Outcome(job.source, job.target, report, skipped=True, picture=picture)
    if job.target is None or target_sha256 is None or operation.overwrite:
        outcome = operation(job)
    else:
        outcome = _redo(operation, job, job.target)
    target_sha256 = None if operation.dry_run else sha256(job.target)
    return outcome._replace(
        source_sha256=source_sha256, target_sha256=target_sha256, options=operation.options
    )


def _with_own_cures(operation: Operation, job: Job, source: str | None) -> Operation:
    """Return the operation with the `_CURES` that it lacks, from the last run on this file alone.

    Otherwise resuming a folder would undo them. They end when the source's checksum changes.
    """
    for entry in reversed(job.earlier or ()):
        is_own_run = entry.get("single_file") and not entry.get("dry_run")
        own = entry.get("options")
        if is_own_run and entry.get("source_sha256") == source and isinstance(own, dict):
            lacking = (name for name in _CURES if not operation.options.get(name))
            cures = {name: own[name] for name in lacking if own.get(name)}
            return replace(operation, options={**operation.options, **cures})
    return operation


def sha256(path: Path | None) -> str | None:
    """Return a file's checksum, or None for what is not a readable, ordinary file.

    Reading a pipe would use it up.
    """
    try:
        if path is None or not path.is_file():
            return None
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()


def _shows_done(
    entry: Entry, operation: Operation, job: Job, source: str | None, target: str | None
) -> bool:
    """Tell whether a line has these options, and these checksums of source and target."""
    logged = entry.get("source_sha256"), entry.get("options")
    if not source or logged != (source, operation.options):
        return False
    if entry.get("dry_run"):
        return operation.dry_run and not (job.target and os.path.lexists(job.target))
    return target is not None and entry.get("target_sha256") == target


def _stored_report(entry: Entry, operation: Operation, job: Job) -> Any:
    """Rebuild the report that a line was made from. A damaged line raises.

    The fields that an older release did not record keep their defaults, which claim no figure.
    """
    report_type = MigrationReport if operation.command == "migrate" else FlattenReport
    names = {field.name for field in fields(report_type)} & entry.keys()
    values = {name: _with_tuples(entry[name]) for name in names}
    values.update(source=job.source, target=job.target, dry_run=operation.dry_run)
    report = report_type(**values)
    str(report)  # it raises if a field has the wrong type
    return report


def _with_tuples(value: Any) -> Any:
    """Return a value from JSON with tuples for its lists, as reports have them."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def _redo(operation: Operation, job: Job, target: Path) -> Outcome:
    """Do a job whose target exists, though no line shows that it is up to date.

    If the target already holds the result, a run was stopped before it could write the line.
    Otherwise it is replaced only if it is still, byte for byte, what a line says was written.
    """
    require_usable_target(job.source, target, overwrite=True)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.dxf")
        outcome = replace(operation, dry_run=False)(Job(job.source, copy))
        report = replace(outcome.report, target=target, dry_run=operation.dry_run)
        outcome = outcome._replace(target=target, report=report)
        if _without_stamps(copy) == _without_stamps(target):
            return outcome
        written = [entry.get("target_sha256") for entry in job.earlier or ()]
        if (current := sha256(target)) is None or current not in written:
            kind = _CHANGED_TARGET if any(written) else _UNLOGGED_TARGET
            raise OtherTargetError(kind(target=target))
        if not operation.dry_run:
            with destination(target, overwrite=True, dry_run=False) as temporary:
                shutil.copyfile(copy, temporary)
    return outcome


def _without_stamps(path: Path) -> tuple[bytes, list[bytes]]:
    """Return what two savings of one drawing have in common: its text, and its sorted classes."""
    data = _STAMP.sub(rb"\1", path.read_bytes())
    return _CLASS.sub(b"", data), sorted(_CLASS.findall(data))
