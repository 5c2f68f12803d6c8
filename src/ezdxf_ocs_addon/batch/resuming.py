"""Does a job for the log: notes both files' checksums, and skips what earlier lines show done."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
from pathlib import Path
from typing import Any

from ..errors import TargetExistsError
from ..writing.destination import destination, require_usable_target
from .jobs import NOWHERE, Job
from .log import Entry, stored_report
from .tasks import Outcome, Task

#: What ezdxf writes differently on each saving: times, random names and its own dated signature.
_STAMP = re.compile(
    rb"^(\$TDU?(?:CREATE|UPDATE)|\$(?:VERSION|FINGERPRINT)GUID)\r?\n.*\n.*$"
    rb"|^\d[\w.]* @ \d{4}-\d\d-\d\dT[\d:.+]*\r?$",
    re.MULTILINE,
)
#: It also lists the classes in no fixed order.
_CLASS = re.compile(rb"^  0\r?\nCLASS\r?\n(?:(?!  0\r?\n).*\n.*\n)*", re.MULTILINE)


class OtherTargetError(TargetExistsError):
    """The target exists, and resuming has found that it holds something else."""


def logged_work(task: Task, job: Job) -> Outcome:
    source_sha256 = sha256(job.source)
    if job.earlier is None:
        report = task.perform(job)
    else:
        target_sha256 = sha256(job.target)
        for entry in reversed(job.earlier):
            is_done = _shows_done(entry, task, job, source_sha256, target_sha256)
            if is_done and (report := stored_report(entry, task, job)):
                return Outcome(report, skipped=True)
        is_free = target_sha256 is None or task.overwrite
        report = task.perform(job) if is_free else _redo(task, job)
    return Outcome(report, None, False, source_sha256, None if task.dry_run else sha256(job.target))


def sha256(path: Path) -> str | None:
    """None for what is not a readable file. Reading a pipe would use it up."""
    try:
        if not path.is_file():
            return None
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()


def _shows_done(entry: Entry, task: Task, job: Job, source: str | None, target: str | None) -> bool:
    if not source or (entry.get("source_sha256"), entry.get("options")) != (source, task.options):
        return False
    if entry.get("dry_run"):
        return task.dry_run and (job.target == NOWHERE or not os.path.lexists(job.target))
    return target is not None and entry.get("target_sha256") == target


def _redo(task: Task, job: Job) -> Any:
    """The target exists, and no line shows that it is up to date.

    If it already holds the result, a run was stopped before it could write the line. Otherwise it
    is replaced only if it is still, byte for byte, what a line says was written.
    """
    require_usable_target(job.source, job.target, overwrite=True)
    with task.perform_aside(job) as (report, copy):
        if _content(copy) == _content(job.target):
            return report
        written = [entry.get("target_sha256") for entry in job.earlier or ()]
        if (current := sha256(job.target)) is None or current not in written:
            cause = "has changed since it was written" if any(written) else "is not in the log"
            raise OtherTargetError(
                f"{job.target} exists and {cause}; use overwrite (--overwrite) to replace it"
            )
        if not task.dry_run:
            with destination(job.target, overwrite=True, dry_run=False) as temporary:
                shutil.copyfile(copy, temporary)
    return report


def _content(path: Path) -> tuple[bytes, list[bytes]]:
    data = _STAMP.sub(rb"\1", path.read_bytes())
    return _CLASS.sub(b"", data), sorted(_CLASS.findall(data))
