"""Replaces blank, invalid and repeated handles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count

from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag

from ...dxf.codes import handle_code
from ..tags.records import Record
from ..tags.repair_log import RepairLog
from .markers import is_of_release_12

_HANDLE = re.compile(r"[0-9A-Fa-f]{1,32}")


def handle_number(text: str) -> int:
    """Return 0 for what is no handle."""
    return int(text, 16) if _HANDLE.fullmatch(text) else 0


def repair_handles(records: Iterable[Record], seed: str, log: RepairLog) -> Iterator[str]:
    """Of records that share a handle, the first keeps it. Return the handles still free."""
    seen: set[int] = set()
    faulty: list[tuple[Record, int]] = []
    for record in records:
        code = handle_code(record.keyword)
        if code not in record.pattern.codes:
            continue
        if record[1]._code != code and is_of_release_12(record.keyword):
            _bring_forward(record)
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
                log.note(f"a {fault} handle was replaced", record.start)
                faulty.append((record, index))
            break
    free = map("{:X}".format, count(max(handle_number(seed), max(seen, default=0) + 1)))
    for record, index in faulty:
        record[index] = DXFTag(record[index].code, next(free))
        record.declare(record[index].code)
    return free


def _bring_forward(record: Record) -> None:
    """Leica writes the handle after a subclass marker, where ezdxf does not look for it."""
    codes = [tag._code for tag in record]
    if SUBCLASS_MARKER in codes[: (index := codes.index(5))]:
        record.insert(1, record.pop(index))
