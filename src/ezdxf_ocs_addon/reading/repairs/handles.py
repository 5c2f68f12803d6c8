"""Replaces blank, invalid and repeated handles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count

from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag

from ..tags.journal import Journal
from ..tags.records import Record, handle_code

_HANDLE = re.compile(r"[0-9A-Fa-f]{1,32}")


def handle_number(text: str) -> int:
    """Return 0 for what is no handle."""
    return int(text, 16) if _HANDLE.fullmatch(text) else 0


def mend_handles(records: Iterable[Record], seed: str, journal: Journal) -> Iterator[str]:
    """Of records that share a handle, the first keeps it. Return the handles still free."""
    seen: set[int] = set()
    faulty: list[tuple[Record, int]] = []
    for record in records:
        code = handle_code(record.keyword)
        if code not in record.pattern.codes:
            continue
        for index, tag in enumerate(record):
            if tag._code == SUBCLASS_MARKER:
                break
            if tag._code != code:
                continue
            text = tag._value.strip()
            number = handle_number(text)
            if number and number not in seen:
                seen.add(number)
                if text != tag._value:
                    record[index] = DXFTag(code, text)
                    record.declare(code)
            else:
                fault = "repeated" if number else "blank or invalid"
                journal.note(f"a {fault} handle was replaced", record.start)
                faulty.append((record, index))
            break
    free = map("{:X}".format, count(max(handle_number(seed), max(seen, default=0) + 1)))
    for record, index in faulty:
        record[index] = DXFTag(record[index].code, next(free))
        record.declare(record[index].code)
    return free
