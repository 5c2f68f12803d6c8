"""Repairs the OBJECTS section where ezdxf could not load it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ezdxf.lldxf.types import XDATA_MARKER, DXFTag

from ..tags.records import Record, new_record
from ..tags.repair_log import RepairLog

_DICTIONARIES = ("DICTIONARY", "ACDBDICTIONARYWDFLT")
_NAME, _ENTRY, _OWNED_ENTRY = 3, 350, 360


def repair_objects(section: list[Record], handles: Iterator[str], log: RepairLog) -> None:
    if len(section) < 2:
        return
    dictionaries = [record for record in section if record.keyword in _DICTIONARIES]
    if section[1].keyword != "DICTIONARY":
        root = next((each for each in dictionaries if _entry(each, "ACAD_GROUP")), None)
        if root is None:
            root = new_record("DICTIONARY", section[0].start, DXFTag(5, next(handles)))
            root += [DXFTag(330, "0"), DXFTag(100, "AcDbDictionary")]
        log.note("the root dictionary was put first among the objects", section[1].start)
        section[1:] = [root, *(record for record in section[1:] if record is not root)]
    if (owner := _entry(section[1], "ACAD_PLOTSTYLENAME")) is None:
        return
    for styles in dictionaries:
        if styles.get_first_value(5, None) == owner and _entry(styles, "Normal") is None:
            handle = next(handles)
            # The entries end at a second subclass, or at the extended data.
            stops = [i for i, tag in enumerate(styles) if tag.code in (100, XDATA_MARKER)]
            end = [*stops[bool(styles.pattern.markers) :], len(styles)][0]
            styles[end:end] = [DXFTag(_NAME, "Normal"), DXFTag(_ENTRY, handle)]
            styles.declare(_NAME, _ENTRY)
            section.append(
                new_record("ACDBPLACEHOLDER", styles.start, DXFTag(5, handle), DXFTag(330, owner))
            )
            log.note("the missing plot style Normal was added", styles.start)


def _entry(dictionary: Record, name: str) -> str | None:
    """Return the handle that a dictionary lists under `name`."""
    for key, value in pairwise(dictionary):
        if key == (_NAME, name) and value.code in (_ENTRY, _OWNED_ENTRY):
            return str(value.value)
    return None
