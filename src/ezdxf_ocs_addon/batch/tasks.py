"""What a batch does to each file, and how that ended."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..drawing.curves import checked_tolerance
from ..flattening.flattener import checked_normal, flatten
from ..flattening.report import FlattenReport
from ..maths.planes import Triple
from ..migration.migrator import migrate
from ..migration.report import MigrationReport
from ..reading.legacy.versions import release_name
from ..reading.tags.codepages import checked_encoding
from ..writing.versions import checked_version
from .jobs import NOWHERE, Job


class Outcome(NamedTuple):
    """Either `report` or `error` is None."""

    report: Any = None
    error: Exception | None = None
    #: The log shows that an earlier run did it, and `report` is that run's.
    skipped: bool = False
    source_sha256: str | None = None
    target_sha256: str | None = None


@dataclass(frozen=True)
class Task:
    #: Called as `migrate` is. Its name is the command's, and it returns a `report_type`.
    function: Callable[..., Any]
    report_type: type
    #: Those that decide what the target holds, in the types that JSON gives back.
    options: Mapping[str, Any]
    overwrite: bool
    dry_run: bool

    @property
    def command(self) -> str:
        return self.function.__name__

    def perform(self, job: Job) -> Any:
        if job.target == NOWHERE and self.dry_run:
            with self.perform_aside(job, dry_run=True) as (report, _):
                return report
        return self.function(
            job.source, job.target, overwrite=self.overwrite, dry_run=self.dry_run, **self.options
        )

    @contextmanager
    def perform_aside(self, job: Job, *, dry_run: bool = False) -> Iterator[tuple[Any, Path]]:
        """Leave the target alone. Yield the job's report, and a temporary file with its result."""
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy.dxf")
            report = self.function(job.source, copy, dry_run=dry_run, **self.options)
            yield replace(report, target=job.target, dry_run=self.dry_run), copy


def migration_task(
    *, version: str | None, upright: bool, encoding: str | None, overwrite: bool, dry_run: bool
) -> Task:
    options = {**_file_options(version, encoding), "upright": bool(upright)}
    return Task(migrate, MigrationReport, options, bool(overwrite), bool(dry_run))


def flattening_task(
    *,
    normal: Triple | None,
    project: bool,
    tolerance: float | None,
    layers: Iterable[str] | None,
    version: str,
    encoding: str | None,
    overwrite: bool,
    dry_run: bool,
) -> Task:
    checked_normal(normal)
    options = {
        **_file_options(version, encoding),
        "normal": None if normal is None else list(normal),
        "project": project,
        "tolerance": checked_tolerance(tolerance),
        "layers": None if layers is None else sorted(set(layers)),
    }
    return Task(flatten, FlattenReport, options, overwrite, dry_run)


def _file_options(version: str | None, encoding: str | None) -> dict[str, str | None]:
    """A wrong one is raised here once, and not for every file."""
    return {
        "version": None if version is None else release_name(checked_version(version)),
        "encoding": None if encoding is None else checked_encoding(encoding),
    }
