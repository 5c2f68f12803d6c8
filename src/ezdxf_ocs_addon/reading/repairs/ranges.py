"""Resets the colours and lineweights that are outside their range, which some programs reject."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ezdxf.lldxf import const
from ezdxf.lldxf.types import DXFTag

from ...dxf.codes import GRAPHIC_SECTIONS
from ...dxf.colors import BLACK_OR_WHITE
from ...entity.provenance import FormRepair
from ..tags.records import Record, own_places
from ..tags.repair_log import RepairLog
from ..tags.values import TagMakers

_RESET = FormRepair("the invalid {name} {value} in {place} became {meaning}")


class _Setting(NamedTuple):
    """A group that takes only some numbers, and what stands in for any other."""

    name: str
    code: int
    valid: range
    by_layer: int
    #: What a layer itself gets, and what a message calls that.
    default: int
    default_name: str


#: A negative colour turns a layer off. 256 is BYLAYER, and 257 BYOBJECT.
_COLOUR = _Setting("colour", 62, range(-256, 258), const.BYLAYER, BLACK_OR_WHITE, "black or white")
_LINEWEIGHT = _Setting(
    "lineweight",
    370,
    range(const.LINEWEIGHT_DEFAULT, const.MAX_VALID_LINEWEIGHT + 1),
    const.LINEWEIGHT_BYLAYER,
    const.LINEWEIGHT_DEFAULT,
    "the default",
)
#: The only object that has such settings. In others, the same groups may hold anything.
_MLINESTYLE = "MLINESTYLE"


def repair_ranges(sections: dict[str, list[Record]], met: TagMakers, log: RepairLog) -> None:
    """Reset the invalid values in a file. `met` spares most files the search for them."""
    for setting in (_COLOUR, _LINEWEIGHT):
        if met.has_met_only(setting.code, setting.valid):
            continue
        for record in _records_with_settings(sections):
            if setting.code in record.pattern.codes:
                _reset(record, setting, log)


def _records_with_settings(sections: dict[str, list[Record]]) -> Iterable[Record]:
    for name in ("HEADER", "TABLES", *GRAPHIC_SECTIONS):
        yield from sections.get(name, ())
    yield from (each for each in sections.get("OBJECTS", ()) if each.keyword == _MLINESTYLE)


def _reset(record: Record, setting: _Setting, log: RepairLog) -> None:
    for index in own_places(record, setting.code):
        tag = record[index]
        if tag.value in setting.valid:
            continue
        value, meaning = setting.by_layer, "BYLAYER"
        if record.keyword == "LAYER":
            is_off = setting is _COLOUR and tag.value < 0
            value, meaning = -setting.default if is_off else setting.default, setting.default_name
        record[index] = DXFTag(setting.code, value)
        record.declare(setting.code)
        place = "the header" if record.keyword == "SECTION" else record.keyword
        log.note(
            _RESET, record.start, name=setting.name, value=tag.value, place=place, meaning=meaning
        )
