"""Removes blank, invalid and repeated handles, so that ezdxf gives out fresh ones."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag

from ..tags.journal import Journal
from ..tags.records import Record

_HANDLE = re.compile(r"[0-9A-Fa-f]{1,32}")


def handle_number(text: str) -> int:
    """Return 0 for what is no handle."""
    return int(text, 16) if _HANDLE.fullmatch(text) else 0


def mend_handles(records: Iterable[Record], journal: Journal) -> int:
    """Return the highest handle in use."""
    seen: set[int] = set()
    for record in records:
        code = 105 if record.keyword == "DIMSTYLE" else 5
        if code not in record.pattern.codes:
            continue
        for index, tag in enumerate(record):
            if tag.code == SUBCLASS_MARKER:
                break
            if tag.code != code:
                continue
            text = tag.value.strip()
            number = handle_number(text)
            if number and number not in seen:
                seen.add(number)
                if text != tag.value:
                    record[index] = DXFTag(code, text)
            else:
                fault = "repeated" if number else "blank or invalid"
                journal.note(f"a {fault} handle was replaced", record.start)
                del record[index]
            break
    return max(seen, default=0)
