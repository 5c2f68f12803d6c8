"""The closing summary of a batch: what was done, the files to check, and the refusals by cause."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..batch.operation import Outcome
from ..batch.resuming import OtherTargetError
from ..errors import TargetExistsError
from ..flattening.report import FlattenReport
from ..migration.report import MigrationReport
from ..support.terminal import GREEN, RED, YELLOW, Terminal
from ..support.wording import counted, describe, printable

_NAMES = 3  # for each cause
_EXISTS = "the target exists: --overwrite replaces it, --resume skips if done"

_PLACE = re.compile(r"^(, (line|byte) \d+)?: (not \w+, as )?")
#: What differs between two refusals for one cause: names, counts, types, numbers and points.
_PARTICULAR = r"""(?<!\w)(?:'[^']*'|"[^"]*"|-?\d[\w.+-]*|[A-Z][A-Z_]{2,}(?:\(#\w+\))?)(?!\w)"""
_PARTICULARS = re.compile(rf"\(?{_PARTICULAR}(?:[, (]+{_PARTICULAR})*\)?")


def what_was_done(outcomes: Sequence[Outcome], terminal: Terminal) -> Iterator[str]:
    """Name the files to check, and count the copies by how they differ from their sources."""
    to_check = sorted(
        (each.source, each.skipped) for each in outcomes if each.report and each.report.doubts
    )
    if to_check:
        yield terminal.wrapped('To check (see their "check:" lines):', YELLOW, "To check")
    for source, is_skipped in to_check:
        where = ' (done earlier: see "doubts" in the log)' if is_skipped else ""
        yield f"  {printable(str(source))}{where}\n"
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
    reports = (each.report for each in outcomes if isinstance(each.report, MigrationReport))
    if flipped := [report.flipped for report in reports if report.flipped]:
        where = f" in {counted(len(flipped), 'file')}" if len(outcomes) > 1 else ""
        yield terminal.wrapped(
            f"{counted(sum(flipped), 'flipped entity remains', 'flipped entities remain')}{where}. "
            "Some programs show these mirrored; add --upright to mend them.",
            hang=0,
        )


def totals(outcomes: Sequence[Outcome], files: int, verb: str, terminal: Terminal) -> Iterator[str]:
    """After Ctrl-C there are fewer outcomes than files."""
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
    by_kind: defaultdict[str, list[tuple[Path, str]]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.error is not None:
            cause = _cause(outcome, outcome.error)
            by_kind[_kind(cause)].append((outcome.source, cause))
    groups = sorted(by_kind.items(), key=lambda item: (-len(item[1]), item[0]))
    # Existing targets come last: there may be hundreds, and nothing is wrong with them.
    for kind, group in sorted(groups, key=lambda item: item[1][0][1] == _EXISTS):
        causes = {cause for _, cause in group}
        cause = kind if len(causes) > 1 else min(causes)
        yield terminal.wrapped(f"  {counted(len(group), 'file')}: {cause}")
        for source, _ in sorted(group)[:_NAMES]:
            yield terminal.shortened(str(source), "", indent=6) + "\n"
        if len(group) > _NAMES:
            yield f"      ... and {len(group) - _NAMES:,} more\n"


def is_merely_existing(error: Exception) -> bool:
    return isinstance(error, TargetExistsError) and not isinstance(error, OtherTargetError)


def _cause(outcome: Outcome, error: Exception) -> str:
    if is_merely_existing(error):
        return _EXISTS
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    text = describe(error)
    if isinstance(error, OtherTargetError):
        return "the target" + text.removeprefix(str(outcome.target))
    text = _PLACE.sub("", text.removeprefix(str(outcome.source)))
    return re.sub(rf",? {re.escape(str(outcome.target))}(?!\S)", "", text)


def _kind(cause: str) -> str:
    """Return its first clause without particulars, up to the first that ends a phrase."""
    general = _PARTICULARS.sub("...", re.split("[;:.] ", cause)[0])
    return re.sub(r"(\w \w+ \.\.\.).*", r"\1", general)
