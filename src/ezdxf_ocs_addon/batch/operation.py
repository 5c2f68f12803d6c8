"""What a batch does to each file, and how that ended."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..dxf.versions import checked_version, release_name
from ..errors import note_of
from ..flattening.flattener import FlatCopy, flat_copy
from ..flattening.options import Options
from ..migration.migrator import migrate
from ..reading.tags.codepages import checked_encoding
from .folders import Job

#: The options of `flatten` that every log has. Each other one is logged only where it is used,
#: so that a log from before it still matches.
_ALWAYS_LOGGED = ("normal", "project", "tolerance", "layers", "version", "encoding")


class Outcome(NamedTuple):
    """How one job ended."""

    source: Path
    target: Path | None
    #: Either this or `error` is None.
    report: Any = None
    error: Exception | None = None
    #: The log shows that an earlier run did it, and `report` is that run's.
    skipped: bool = False
    #: What the operation's `draw` returned.
    picture: Any = None
    source_sha256: str | None = None
    target_sha256: str | None = None
    #: The options that it was done with, which on resuming may be more than the batch's.
    options: Mapping[str, Any] | None = None

    def with_paths(self, source: Path, target: Path | None) -> Outcome:
        """Return the outcome with other paths for its two files, in its report or error too."""
        new_names = {str(self.source): str(source)}
        if self.target:
            new_names[str(self.target)] = str(target)
        error = self.error and _with_new_names(self.error, new_names)
        report = self.report and replace(self.report, source=source, target=target)
        return self._replace(source=source, target=target, report=report, error=error)


def _with_new_names(error: Exception, new_names: Mapping[str, str]) -> Exception:
    """Return an error that calls its files by their new names."""
    if note := note_of(error):
        return type(error)(note.with_paths(new_names))
    if isinstance(error, OSError) and isinstance(error.filename, str):
        error.filename = new_names.get(error.filename, error.filename)
    return error


@dataclass(frozen=True)
class Operation:
    """`migrate` or `flatten` with its options. It is sent to the workers, so it must pickle."""

    command: Literal["migrate", "flatten"]
    #: Those that decide what the target holds, in the types that JSON gives back.
    options: Mapping[str, Any]
    overwrite: bool
    dry_run: bool
    #: Makes a flat copy's preview, in the worker.
    draw: Callable[[FlatCopy], Any] | None = None

    def __call__(self, job: Job) -> Outcome:
        """Do the job. A refusal is raised."""
        keywords = {**self.options, "overwrite": self.overwrite, "dry_run": self.dry_run}
        if self.command == "migrate":
            return Outcome(job.source, job.target, migrate(job.source, job.target, **keywords))
        copy = flat_copy(job.source, job.target, **keywords)
        return Outcome(job.source, job.target, copy.report, picture=self.draw and self.draw(copy))


def migration(
    *,
    version: str | None,
    upright: bool,
    encoding: str | None,
    overwrite: bool,
    dry_run: bool,
    repair: bool = False,
) -> Operation:
    """Return the operation that migrates with these options, once they are checked."""
    options = {**_file_options(version, encoding), "upright": bool(upright)}
    if repair:  # only where it is used, so that a log from before it still matches
        options["repair"] = True
    return Operation("migrate", options, bool(overwrite), bool(dry_run))


def flattening(*, draw: Callable[[FlatCopy], Any] | None = None, **keywords: Any) -> Operation:
    """Return the operation that flattens with the keywords of `flatten`, once they are checked."""
    default = Options()
    asked = Options(**keywords).checked()
    # In the form that JSON gives back, so that they can be compared with a log's.
    asked = asked._replace(
        normal=None if asked.normal is None else list(keywords["normal"]),
        layers=None if asked.layers is None else sorted(set(asked.layers)),
        skip_layers=sorted(set(asked.skip_layers or ())) or None,
    )
    options = {
        name: value
        for name, value in asked._asdict().items()
        if name in _ALWAYS_LOGGED or value != getattr(default, name)
    }
    options.update(_file_options(asked.version, asked.encoding))
    overwrite = options.pop("overwrite", False)
    dry_run = options.pop("dry_run", False)
    return Operation("flatten", options, overwrite, dry_run, draw)


def _file_options(version: str | None, encoding: str | None) -> dict[str, str | None]:
    """Return the version and the encoding in their usual spellings.

    A wrong one is raised here once, and not for every file.
    """
    return {
        "version": None if version is None else release_name(checked_version(version)),
        "encoding": None if encoding is None else checked_encoding(encoding),
    }
