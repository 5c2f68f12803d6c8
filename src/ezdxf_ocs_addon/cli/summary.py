"""The closing summary of a batch: the totals, then the refusals by cause."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from ..batch.operation import Outcome
from ..batch.resuming import OtherTargetError
from ..errors import TargetExistsError
from ..support.terminal import GREEN, RED, YELLOW, Terminal
from ..support.wording import counted, describe

_NAMES = 3  # for each cause
_EXISTS = "the target exists: --overwrite replaces it, --resume skips if done"

_PLACE = re.compile(r"^(, (line|byte) \d+)?: (not \w+, as )?")
#: What differs between two refusals for one cause: names, counts, types, numbers and points.
_PARTICULAR = r"""(?<!\w)(?:'[^']*'|"[^"]*"|-?\d[\w.+-]*|[A-Z][A-Z_]{2,}(?:\(#\w+\))?)(?!\w)"""
_PARTICULARS = re.compile(rf"\(?{_PARTICULAR}(?:[, (]+{_PARTICULAR})*\)?")


class Summary:
    def __init__(self, files: int, verb: str) -> None:
        self._files, self._verb = files, verb
        self._counts: Counter[str] = Counter()
        self._refusals: defaultdict[str, list[tuple[Path, str]]] = defaultdict(list)

    @property
    def refused(self) -> int:
        return self._counts["refused"]

    def add(self, outcome: Outcome) -> None:
        if outcome.error is None:
            self._counts["skipped" if outcome.skipped else "done"] += 1
        else:
            self._counts["refused"] += 1
            cause = _cause(outcome, outcome.error)
            self._refusals[_kind(cause)].append((outcome.source, cause))

    def lines(self, terminal: Terminal) -> Iterator[str]:
        counts = self._counts
        totals = [f"{counts['done']:,} of {counted(self._files, 'file')} {self._verb}"]
        if counts["skipped"]:
            totals.append(f"{counts['skipped']:,} skipped as already done")
        totals.append(f"{self.refused:,} refused")
        if left := self._files - counts.total():
            totals.append(f"{left:,} not reached")
        style = RED if self.refused else YELLOW if left else GREEN
        yield terminal.wrapped(", ".join(totals), style)
        # Existing targets come last: there may be hundreds, and nothing is wrong with them.
        groups = sorted(self._refusals.items(), key=lambda item: (-len(item[1]), item[0]))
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
