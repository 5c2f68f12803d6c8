"""The closing summary of a batch: what was done, the files to check, and the refusals by cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..batch.operation import Outcome
from ..batch.resuming import OtherTargetError
from ..errors import TargetExistsError, note_of
from ..flattening.report import FlattenReport
from ..migration.report import MigrationReport
from ..support.notes import Note, NoteKind, heading_for
from ..support.terminal import GREEN, RED, YELLOW, Terminal
from ..support.wording import counted, printable

_NAMED_FILES = 3  # for each cause
_EXISTS = NoteKind("the target exists: --overwrite replaces it, --resume skips if done")
#: For an error that has no note, such as the system's. Only equal ones count as one cause.
_AS_WORDED = NoteKind("{text}")


class _Refusal(NamedTuple):
    source: Path
    cause: Note


def what_was_done(outcomes: Sequence[Outcome], terminal: Terminal) -> Iterator[str]:
    """Yield the files to check, and then how many copies differ from their sources."""
    to_check = sorted(each.source for each in outcomes if each.report and each.report.doubts)
    if to_check:
        yield terminal.wrapped('To check (see their "check:" lines):', YELLOW, "To check")
    for source in to_check:
        yield f"  {printable(str(source))}\n"
    yield from upright_hint(outcomes, terminal)
    reports = [each.report for each in outcomes]
    if old := sum(isinstance(each, FlattenReport) and each.contours is None for each in reports):
        yield terminal.wrapped(
            f"An earlier release made {old:,} of the copies, and did "
            "not look for open ends or duplicates. To do so, use --overwrite without --resume.",
            hang=0,
        )
    done = [each.report for each in outcomes if each.report and not each.skipped]
    checks = f"{counted(len(to_check), 'file')} to check" if to_check else "nothing to check"
    if done and isinstance(done[0], MigrationReport):
        unchanged = sum(report.unchanged for report in done)
        repaired = sum(bool(report.repairs) for report in done)
        yield terminal.wrapped(
            f"{counted(unchanged, 'unchanged copy', 'unchanged copies')}, "
            f"{len(done) - unchanged:,} changed; {repaired:,} repaired, {checks}"
        )
    elif to_check or (done and not old):
        yield terminal.wrapped(checks.capitalize())


def upright_hint(outcomes: Sequence[Outcome], terminal: Terminal) -> Iterator[str]:
    """Yield a line on the flipped entities that `--upright` would mend, if there are any."""
    reports = (each.report for each in outcomes if isinstance(each.report, MigrationReport))
    if flipped := [report.flipped for report in reports if report.flipped]:
        where = f" in {counted(len(flipped), 'file')}" if len(outcomes) > 1 else ""
        yield terminal.wrapped(
            f"{counted(sum(flipped), 'flipped entity remains', 'flipped entities remain')}{where}. "
            "Some programs show these mirrored; add --upright to mend them.",
            hang=0,
        )


def totals(outcomes: Sequence[Outcome], files: int, verb: str, terminal: Terminal) -> Iterator[str]:
    """Yield how many of the files were done, skipped and refused, and then the refusals.

    After Ctrl-C there are fewer outcomes than files.
    """
    skipped = sum(each.skipped for each in outcomes)
    refused = sum(each.error is not None for each in outcomes)
    parts = [f"{len(outcomes) - skipped - refused:,} of {counted(files, 'file')} {verb}"]
    if skipped:
        parts.append(f"{skipped:,} skipped as already done")
    parts.append(f"{refused:,} refused")
    if left := files - len(outcomes):
        parts.append(f"{left:,} not reached")
    yield terminal.wrapped(", ".join(parts), RED if refused else YELLOW if left else GREEN)
    yield from _refusals(outcomes, terminal)


def _refusals(outcomes: Sequence[Outcome], terminal: Terminal) -> Iterator[str]:
    """Yield the refusals by cause, the commonest first, each with a few of its files."""
    by_kind: defaultdict[NoteKind | Note, list[_Refusal]] = defaultdict(list)
    for outcome in sorted(outcomes, key=lambda outcome: outcome.source):
        if outcome.error is not None:
            cause = _cause(outcome.error)
            kind = cause if cause.kind == _AS_WORDED else cause.kind
            by_kind[kind].append(_Refusal(outcome.source, cause))

    # Existing targets come last: there may be hundreds, and nothing is wrong with them.
    for kind in sorted(by_kind, key=lambda kind: (kind == _EXISTS, -len(by_kind[kind]))):
        group = by_kind[kind]
        heading = heading_for([each.cause for each in group])
        yield terminal.wrapped(f"  {counted(len(group), 'file')}: {heading}")
        for each in group[:_NAMED_FILES]:
            yield terminal.shortened(str(each.source), "", indent=6) + "\n"
        if len(group) > _NAMED_FILES:
            yield f"      ... and {len(group) - _NAMED_FILES:,} more\n"


def is_merely_existing(error: Exception) -> bool:
    """Tell whether a file was refused only because its target exists, whatever that holds."""
    return isinstance(error, TargetExistsError) and not isinstance(error, OtherTargetError)


def _cause(error: Exception) -> Note:
    """Return why a file was refused, without the file's name or the place in it."""
    if is_merely_existing(error):
        return _EXISTS()
    if note := note_of(error):
        return note.cause
    if isinstance(error, OSError) and error.strerror:
        return _AS_WORDED(text=error.strerror)
    return _AS_WORDED(text=str(error))
