"""Splits the lines of ASCII DXF into raw records.

The lines alternate between a group code and its value. So a slice of every second line gives
the codes of a whole block at once, and no Python loop visits each line. Such a stretch of groups
is a *run*. It ends with its block, or at a line that should be a code and is not, such as a blank
one. The runs are then cut into records at each group 0.

>>> blocks = iter([[b"0", b"POINT", b"10", b"1"], [b"20", b"2", b"0", b"EOF"]])
>>> for start, codes, values, _ in ascii_records(blocks, RepairLog("part.dxf")):
...     print(start, codes, values)
1 [0, 10, 20] [b'POINT', b'1', b'2']
7 [0] [b'EOF']
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ...dxf.codes import COMMENT
from ...entity.provenance import SECOND_DRAWING, FormRepair
from ...errors import ReadError
from ...support.notes import NoteKind
from ...support.wording import quoted
from .lines import CTRL_Z, END_PADDING, LEFTOVERS
from .records import RawRecord
from .repair_log import RepairLog

_BLANK_LINE = FormRepair("a blank line was skipped")
_CUT_OFF_AFTER_CODE = NoteKind("the file is cut off after the group code {code}")
_NO_GROUP_CODE = NoteKind("a group code was expected, not {found}")
_NO_GROUP_CODE_AT_START = NoteKind("this is not a DXF file: a group code was expected, not {found}")

_GROUP_CODE = re.compile(rb"\s*[-+]?\d{1,9}\s*")


def ascii_records(blocks: Iterator[list[bytes]], log: RepairLog) -> Iterator[RawRecord]:
    """Yield each record up to EOF, Ctrl-Z or the file's end. `blocks` are lists of lines."""
    splitter = _RunSplitter(blocks, log)
    start = 1
    # The groups of a record that began in an earlier run.
    open_codes: list[int] = []
    open_values: list[bytes] = []
    open_lines: list[bytes] = []
    for first_line, codes, values, code_lines in splitter.runs():
        if not open_codes:
            start = first_line
        done = 0  # how many groups of this run have been yielded
        for head in _indices_of_zeros(codes):
            if open_codes:
                open_codes += codes[:head]
                yield start, open_codes, open_values + values[:head], open_lines + code_lines[:head]
                open_codes, open_values, open_lines = [], [], []
            elif head > done:
                yield start, codes[done:head], values[done:head], code_lines[done:head]
            start = first_line + 2 * head
            done = head

            if values[head] not in splitter.keywords:
                keyword, ctrl_z, rest = values[head].partition(CTRL_Z)
                if ctrl_z or keyword.strip().upper() == b"EOF":
                    splitter.note_leftovers(rest, next_line=start + 2, position=start + 2)
                    yield start, [0], [keyword], [code_lines[head]]
                    return
                splitter.keywords.add(keyword)
        open_codes += codes[done:]
        open_values += values[done:]
        open_lines += code_lines[done:]
    if open_codes:
        yield start, open_codes, open_values, open_lines


def _indices_of_zeros(codes: list[int]) -> list[int]:
    """Return where the records begin. `list.index` skips the groups between them quickly."""
    indices = []
    index = -1
    for _ in range(codes.count(0)):
        index = codes.index(0, index + 1)
        indices.append(index)
    return indices


class _GroupRun(NamedTuple):
    """Groups that follow each other without a gap. The three lists have one length."""

    #: The number of the first code's line.
    first_line: int
    codes: list[int]
    values: list[bytes]
    code_lines: list[bytes]


class _RunSplitter:
    """Splits blocks of lines into runs of groups.

    A bad line is logged or refused only once the runs before it have been taken, because the
    drawing may end in one of those.
    """

    def __init__(self, blocks: Iterator[list[bytes]], log: RepairLog) -> None:
        #: The values of group 0 met so far, none of which ends the drawing. The caller adds them.
        self.keywords: set[bytes] = set()
        self._blocks = blocks
        self._log = log
        #: The present block, after what was left over of the one before.
        self._lines: list[bytes] = []
        #: The number of the first of these lines in the file.
        self._first_line = 1
        self._code_of_line: dict[bytes, int] = {}

    def runs(self) -> Iterator[_GroupRun]:
        """Yield the runs up to a Ctrl-Z in the place of a code, or up to the file's end."""
        for block in self._blocks:
            lines = self._lines = self._lines + block
            at = 0
            # How many lines to try for the next run. It is kept near the length of the last one,
            # or each blank line would cost a pass over the whole block.
            window = len(lines)
            while at < len(lines):
                stop = min(at + window, len(lines) - 1)  # a code needs a value after it
                code_lines = lines[at:stop:2]
                if codes := self._leading_codes(code_lines):
                    end = at + 2 * len(codes)
                    values = lines[at + 1 : end : 2]
                    yield _GroupRun(self._first_line + at, codes, values, code_lines[: len(codes)])
                    window = 2 * (end - at)
                    at = end
                elif self._leading_codes([lines[at]]):
                    break  # its value is in the next block
                elif lines[at].lstrip().startswith(CTRL_Z):
                    number = self._first_line + at
                    self.note_leftovers(lines[at], next_line=number + 1, position=number)
                    return
                else:
                    self._skip_blank_line(lines[at], self._first_line + at)
                    window = 2
                    at += 1
            self._lines = lines[at:]
            self._first_line += at
        if self._lines and (code := self._code_of_line[self._lines[0]]) not in (0, COMMENT):
            raise self._log.error(_CUT_OFF_AFTER_CODE, self._first_line, code=code)

    def note_leftovers(self, rest_of_line: bytes, *, next_line: int, position: int) -> None:
        """Read on after the drawing's end, and log at `position` anything but padding."""
        padding = END_PADDING + b" \t"
        has_leftovers = bool(rest_of_line.strip(padding))
        rest_of_block = self._lines[next_line - self._first_line :]
        try:
            for line in chain(rest_of_block, chain.from_iterable(self._blocks)):
                if line.strip() == b"ENTITIES":
                    self._log.note(SECOND_DRAWING, position)
                    return
                has_leftovers = has_leftovers or bool(line.strip(padding))
        except ReadError:  # an endless line of rubbish
            has_leftovers = True
        if has_leftovers:
            self._log.note(LEFTOVERS, position)

    def _leading_codes(self, code_lines: list[bytes]) -> list[int]:
        """Return the group codes on these lines, up to the first line that has none."""
        known = self._code_of_line
        with suppress(KeyError):
            return list(map(known.__getitem__, code_lines))
        no_codes = set()
        for line in set(code_lines).difference(known):
            if _GROUP_CODE.fullmatch(line):
                known[line] = int(line)
            else:
                no_codes.add(line)
        if no_codes:
            end = next(index for index, line in enumerate(code_lines) if line in no_codes)
            code_lines = code_lines[:end]
        return list(map(known.__getitem__, code_lines))

    def _skip_blank_line(self, line: bytes, number: int) -> None:
        """Log a line that stands in the place of a group code. Refuse it unless it is blank."""
        if line.strip():
            kind = _NO_GROUP_CODE if self.keywords else _NO_GROUP_CODE_AT_START
            raise self._log.error(kind, number, found=quoted(line))
        self._log.note(_BLANK_LINE, number)
