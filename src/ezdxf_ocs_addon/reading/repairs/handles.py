"""Replaces blank, invalid and repeated handles. A record that has none is left without."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count

from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag

from ...dxf.codes import handle_code
from ...entity.provenance import FormRepair
from ..tags.records import Record
from ..tags.repair_log import RepairLog
from .markers import is_of_release_12

_REPEATED_HANDLE = FormRepair("a repeated handle was replaced")
_INVALID_HANDLE = FormRepair("a blank or invalid handle was replaced")

_HEXADECIMAL = re.compile(r"[0-9A-Fa-f]{1,32}")


def repair_handles(records: Iterable[Record], seed: str, log: RepairLog) -> Iterator[str]:
    """Repair the handles in place, and return an endless supply of those that are still free.

    Of records that share a handle, the first keeps it. `seed` is the file's `$HANDSEED`, which
    should be above all of its handles, but is not trusted to be.
    """
    taken: set[int] = set()
    faulty: list[tuple[Record, int]] = []
    for record in records:
        index = _locate_handle(record)
        if index is None:
            continue
        tag = record[index]
        text = tag._value.strip()
        number = _handle_number(text)
        if number and number not in taken:
            taken.add(number)
            if text != tag._value:
                _set_handle(record, index, text)
        else:
            log.note(_REPEATED_HANDLE if number else _INVALID_HANDLE, record.start)
            faulty.append((record, index))

    first_free = max(_handle_number(seed), max(taken, default=0) + 1)
    free_handles = (f"{number:X}" for number in count(first_free))
    for record, index in faulty:
        _set_handle(record, index, next(free_handles))
    return free_handles


def _handle_number(text: str) -> int:
    """Return the number that a handle spells, or 0 for what is no handle."""
    return int(text, 16) if _HEXADECIMAL.fullmatch(text) else 0


def _locate_handle(record: Record) -> int | None:
    """Return the index of a record's own handle, or None. It stands before the first subclass.

    Leica writes an entity's handle after a subclass marker, where ezdxf does not look for it.
    Such a one is moved to the front first.
    """
    code = handle_code(record.keyword)
    if code not in record.pattern.codes:
        return None
    if record[1]._code == code:
        return 1
    is_in_subclass = False
    for index, tag in enumerate(record):
        if tag._code == SUBCLASS_MARKER:
            is_in_subclass = True
        elif tag._code == code:
            if not is_in_subclass:
                return index
            if not is_of_release_12(record.keyword):
                return None  # in other types, a subclass may have its own use for the group
            record.insert(1, record.pop(index))
            return 1
    return None


def _set_handle(record: Record, index: int, handle: str) -> None:
    code = record[index].code
    record[index] = DXFTag(code, handle)
    record.declare(code)
