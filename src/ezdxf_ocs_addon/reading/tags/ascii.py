"""Splits ASCII DXF into raw records."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from ezdxf.lldxf.types import MAX_GROUP_CODE

from ...errors import ReadError
from ...support.wording import quoted
from .journal import Journal
from .lines import CTRL_Z

#: A record's place in the file, its group codes (the first is 0), and their values as written.
RawRecord: TypeAlias = tuple[int, list[int], list[bytes]]

COMMENT = 999


def ascii_records(lines: Iterator[bytes], journal: Journal) -> Iterator[RawRecord]:
    """Yield each record up to EOF, Ctrl-Z or the end of the file."""
    known: dict[bytes, int] = {}
    codes: list[int] = []
    values: list[bytes] = []
    start, blanks = 1, 0
    for line in lines:
        code = known.get(line)
        if code is None:
            place = start + 2 * len(codes) + blanks
            if not line.strip():
                journal.note("a blank line was skipped", place)
                if _is_record(codes):
                    blanks += 1
                else:
                    start += 1
                continue
            if line.lstrip().startswith(CTRL_Z):
                _note_leftovers(line, lines, journal, place)
                break
            code = known[line] = _group_code(line, place, journal, opening=not _is_record(codes))
        value = next(lines, None)
        if value is None:
            if code not in (0, COMMENT):
                place = start + 2 * len(codes) + blanks
                raise journal.error(f"the file is cut off after the group code {code}", place)
            break
        if code:
            codes.append(code)
            values.append(value)
            continue
        if _is_record(codes):
            yield start, codes, values
        else:
            _require_comments(start, codes, journal)
        start, blanks = start + 2 * len(codes) + blanks, 0
        keyword, ctrl_z, rest = value.partition(CTRL_Z)
        codes, values = [0], [keyword]
        if ctrl_z or keyword.strip().upper() == b"EOF":
            _note_leftovers(rest, lines, journal, start + 2)
            break
    if _is_record(codes):
        yield start, codes, values
    else:
        _require_comments(start, codes, journal)


def _is_record(codes: list[int]) -> bool:
    return bool(codes) and codes[0] == 0


def _group_code(line: bytes, place: int, journal: Journal, *, opening: bool) -> int:
    digits = line.strip()
    if digits.isdigit() and len(digits) < 10 and int(digits) <= MAX_GROUP_CODE:
        return int(digits)
    verdict = "this is not a DXF file: " if opening else ""
    raise journal.error(f"{verdict}a group code was expected, not {quoted(line)}", place)


def _require_comments(start: int, codes: list[int], journal: Journal) -> None:
    for index, code in enumerate(codes):
        if code != COMMENT:
            cause = f"this is not a DXF file: it begins with group {code}, not with a SECTION"
            raise journal.error(cause, start + 2 * index)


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
