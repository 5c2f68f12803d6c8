"""Splits ASCII DXF into raw records."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TypeAlias

from ...errors import ReadError
from ...support.wording import quoted
from .journal import Journal
from .lines import CTRL_Z
from .patterns import COMMENT

#: A record's place in the file, its group codes, their values as written, and the lines of the
#: codes, if it has such. The first code is 0, except in what stands before a file's first record.
RawRecord: TypeAlias = tuple[int, list[int], list[bytes], list[bytes] | None]

_GROUP_CODE = re.compile(rb"\s*[-+]?\d{1,9}\s*")


def ascii_records(lines: Iterator[bytes], journal: Journal) -> Iterator[RawRecord]:
    """Yield each record up to EOF, Ctrl-Z or the end of the file."""
    known: dict[bytes, int] = {}
    codes: list[int] = []
    values: list[bytes] = []
    labels: list[bytes] = []
    start, blanks = 1, 0
    for line in lines:
        code = known.get(line)
        if code is None:
            place = start + 2 * len(codes) + blanks
            if not line.strip():
                journal.note("a blank line was skipped", place)
                if codes:
                    blanks += 1
                else:
                    start += 1
                continue
            if line.lstrip().startswith(CTRL_Z):
                _note_leftovers(line, lines, journal, place)
                break
            if not _GROUP_CODE.fullmatch(line):
                verdict = "" if codes[:1] == [0] else "this is not a DXF file: "
                cause = f"{verdict}a group code was expected, not {quoted(line)}"
                raise journal.error(cause, place)
            code = known[line] = int(line)
        value = next(lines, None)
        if value is None:
            if code not in (0, COMMENT):
                place = start + 2 * len(codes) + blanks
                raise journal.error(f"the file is cut off after the group code {code}", place)
            break
        if code:
            codes.append(code)
            values.append(value)
            labels.append(line)
            continue
        if codes:
            yield start, codes, values, labels
        start, blanks = start + 2 * len(codes) + blanks, 0
        keyword, ctrl_z, rest = value.partition(CTRL_Z)
        codes, values, labels = [0], [keyword], [line]
        if ctrl_z or keyword.strip().upper() == b"EOF":
            _note_leftovers(rest, lines, journal, start + 2)
            break
    if codes:
        yield start, codes, values, labels


def _note_leftovers(rest: bytes, lines: Iterator[bytes], journal: Journal, place: int) -> None:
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
        journal.note("a further ENTITIES section after the end of the drawing was not read", place)
    elif found:
        journal.note("leftovers after the end of the drawing were ignored", place)
