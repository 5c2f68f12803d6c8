"""What a batch does to each file, and how that ended."""

from __future__ import annotations

import re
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
from ..writing.destination import require_usable_target
from ..writing.versions import checked_version
from .folders import Job


class Outcome(NamedTuple):
    """How one job ended."""

    source: Path
    target: Path | None
    #: None after an error, and for a skipped flat copy whose line lacks some of today's figures.
    report: Any = None
    error: Exception | None = None
    #: The log shows that an earlier run did it, and `report` is that run's.
    skipped: bool = False
    #: What the operation's `draw` returned.
    picture: Any = None
    source_sha256: str | None = None
    target_sha256: str | None = None

    def with_paths(self, source: Path, target: Path | None) -> Outcome:
        """Call the two files by other paths, in the report and in the error's text too."""
        names = {str(self.source): str(source)}
        if self.target:
            names[str(self.target)] = str(target)
        pattern = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))

        def rename(text: str) -> str:
            return re.sub(pattern, lambda match: names[match[0]], text)

        if isinstance(error := self.error, OSError) and isinstance(error.filename, str):
            error.filename = rename(error.filename)
        elif error is not None:
            error.args = tuple(rename(arg) if isinstance(arg, str) else arg for arg in error.args)
        report = self.report and replace(self.report, source=source, target=target)
        return self._replace(source=source, target=target, report=report)


@dataclass(frozen=True)
class Operation:
    """`migrate` or `flatten` with its options. It is sent to the workers, so it must pickle."""

    function: Callable[..., Any]
    report_type: type
    #: Those that decide what the target holds, in the types that JSON gives back.
    options: Mapping[str, Any]
    overwrite: bool
    dry_run: bool
    #: Makes a preview from a report and the written copy, in the worker.
    draw: Callable[[Any, Path], Any] | None = None

    @property
    def command(self) -> str:
        return self.function.__name__

    def __call__(self, job: Job) -> Outcome:
        source, target = job.source, job.target
        if target is None or (self.dry_run and self.draw):
            if target is not None:
                require_usable_target(source, target, self.overwrite)
            with self.trial(job) as (outcome, _):
                return outcome
        report = self.function(
            source, target, overwrite=self.overwrite, dry_run=self.dry_run, **self.options
        )
        return Outcome(source, target, report, picture=self.draw and self.draw(report, target))

    @contextmanager
    def trial(self, job: Job) -> Iterator[tuple[Outcome, Path]]:
        """Leave the target alone. Yield the job's outcome, and a temporary file with its result."""
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy.dxf")
            report = self.function(job.source, copy, **self.options)
            report = replace(report, target=job.target, dry_run=self.dry_run)
            picture = self.draw and self.draw(report, copy)
            yield Outcome(job.source, job.target, report, picture=picture), copy


def migration(
    *, version: str | None, upright: bool, encoding: str | None, overwrite: bool, dry_run: bool
) -> Operation:
    options = {**_file_options(version, encoding), "upright": bool(upright)}
    return Operation(migrate, MigrationReport, options, bool(overwrite), bool(dry_run))


def flattening(
    *,
    normal: Triple | None,
    project: bool,
    tolerance: float | None,
    layers: Iterable[str] | None,
    version: str,
    encoding: str | None,
    overwrite: bool,
    dry_run: bool,
    join: bool = False,
    gap: float | None = None,
    segments: bool = False,
    units: str | None = None,
    source_units: str | None = None,
    skip_layers: Iterable[str] | None = None,
    layout: str | None = None,
    draw: Callable[[FlattenReport, Path], Any] | None = None,
) -> Operation:
    checked_normal(normal)
    options = {
        **_file_options(version, encoding),
        "normal": None if normal is None else list(normal),
        "project": project,
        "tolerance": checked_tolerance(tolerance),
        "layers": None if layers is None else sorted(set(layers)),
    }
    # These are logged only if they are asked for, so that a log from before them still matches.
    on_request = {
        "join": join or gap is not None or None,
        "gap": gap,
        "segments": segments or None,
        "units": units,
        "source_units": source_units,
        "skip_layers": sorted(set(skip_layers or ())) or None,
        "layout": layout,
    }
    options.update({name: value for name, value in on_request.items() if value is not None})
    return Operation(flatten, FlattenReport, options, overwrite, dry_run, draw)


def _file_options(version: str | None, encoding: str | None) -> dict[str, str | None]:
    """A wrong one is raised here once, and not for every file."""
    return {
        "version": None if version is None else release_name(checked_version(version)),
        "encoding": None if encoding is None else checked_encoding(encoding),
    }
