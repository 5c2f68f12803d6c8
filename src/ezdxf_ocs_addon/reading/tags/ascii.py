"""Splits ASCII DXF into raw records."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, TypeAlias

from ...dxf.codes import COMMENT
from ...entity import provenance
from ...errors import ReadError
from ...support.wording import quoted
from .lines import CTRL_Z
from .patterns import indices_of
from .repair_log import RepairLog

SECOND_DRAWING = "a second drawing (a further ENTITIES section) follows this one, and was not read"
#: A record's place in the file, its group codes, their values as written, and the lines of the
#: codes, if it has such. The first code is 0, except in what stands before a file's first record.
RawRecord: TypeAlias = tuple[int, list[int], list[bytes], list[bytes] | None]

_GROUP_CODE = re.compile(rb"\s*[-+]?\d{1,9}\s*")


def ascii_records(blocks: Iterator[list[bytes]], log: RepairLog) -> Iterator[RawRecord]:
    """Take lines, a block at a time. Yield each record up to EOF, Ctrl-Z or the end of the file."""
    runs = _Runs(blocks, log)
    start = 1
    codes: list[int] = []
    values: list[bytes] = []
    labels: list[bytes] = []
    for place, run_codes, run_values, run_labels in runs:
        if not codes:
            start = place
        first = 0
        for head in indices_of(0, run_codes):
            if codes:  # it began in an earlier run
                codes += run_codes[first:head]
                yield start, codes, values + run_values[first:head], labels + run_labels[first:head]
                codes, values, labels = [], [], []
            elif head > first:
                yield start, run_codes[first:head], run_values[first:head], run_labels[first:head]
            start, first = place + 2 * head, head
            if run_values[head] not in runs.keywords:
                keyword, ctrl_z, rest = run_values[head].partition(CTRL_Z)
                if ctrl_z or keyword.strip().upper() == b"EOF":
                    _note_leftovers(rest, runs.lines_from(start + 2), log, start + 2)
                    yield start, [0], [keyword], [run_labels[head]]
                    return
                runs.keywords.add(keyword)
        codes += run_codes[first:]
        values += run_values[first:]
        labels += run_labels[first:]
    if codes:
        yield start, codes, values, labels


class _Runs:
    """Splits lines into runs of tags. Nothing is noted or raised until its turn has come."""

    def __init__(self, blocks: Iterator[list[bytes]], log: RepairLog) -> None:
        self._blocks, self._log = blocks, log
        self._lines: list[bytes] = []
        #: The number of the first of these lines.
        self._number = 1
        self._codes: dict[bytes, Any] = {}
        #: Those met so far, none of which ends the drawing.
        self.keywords: set[bytes] = set()

    def __iter__(self) -> Iterator[tuple[int, list[int], list[bytes], list[bytes]]]:
        for block in self._blocks:
            self._lines += block
            lines, at, reach = self._lines, 0, len(self._lines)
            while at < len(lines):
                labels = lines[at : min(at + reach, len(lines) - 1) : 2]
                if codes := self._leading_codes(labels):
                    end = at + 2 * len(codes)
                    yield self._number + at, codes, lines[at + 1 : end : 2], labels[: len(codes)]
                    at, reach = end, 4 * len(codes)  # or each blank line would cost a whole block
                elif self._leading_codes(lines[at : at + 1]):
                    break  # its value is in the next block
                elif self._ends_drawing(lines[at], self._number + at):
                    return
                else:
                    at, reach = at + 1, 2
            self._lines, self._number = lines[at:], self._number + at
        if self._lines and (code := self._codes[self._lines[0]]) not in (0, COMMENT):
            cause = f"the file is cut off after the group code {code}"
            raise self._log.error(cause, self._number)

    def lines_from(self, number: int) -> Iterator[bytes]:
        return chain(self._lines[number - self._number :], chain.from_iterable(self._blocks))

    def _leading_codes(self, labels: list[bytes]) -> list[int]:
        """Return the group codes up to the first line that is none."""
        with suppress(KeyError):
            return list(map(self._codes.__getitem__, labels))
        for label in set(labels).difference(self._codes):
            if _GROUP_CODE.fullmatch(label):
                self._codes[label] = int(label)
        codes: list[Any] = [*map(self._codes.get, labels), None]
        return codes[: codes.index(None)]

    def _ends_drawing(self, line: bytes, place: int) -> bool:
        """Deal with a line that is no group code."""
        if line.lstrip().startswith(CTRL_Z):
            _note_leftovers(line, self.lines_from(place + 1), self._log, place)
            return True
        if line.strip():
            verdict = "" if self.keywords else "this is not a DXF file: "
            cause = f"{verdict}a group code was expected, not {quoted(line)}"
            raise self._log.error(cause, place)
        self._log.note("a blank line was skipped", place)
        return False


def _note_leftovers(rest: bytes, lines: Iterator[bytes], log: RepairLog, place: int) -> None:
    padding = CTRL_Z + b"\0 \t"
    found, has_sections = bool(rest.strip(padding)), False
    try:
        for line in lines:
            found = found or bool(line.strip(padding))
            if has_sections := line.strip() == b"ENTITIES":
                break
    except ReadError:  # an endless line of rubbish
        found = True
    if has_sections:
        log.note(provenance.SECOND_DRAWING(), place)
    elif found:
        log.note("leftovers after the end of the drawing were ignored", place)
