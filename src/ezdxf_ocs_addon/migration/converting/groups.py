"""Adds or respells single groups that the target's version wants and the source's did not."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ezdxf.lldxf.const import DXF2010, DXF2018
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.groups import (
    BODY,
    FORM_NUMBER,
    Key,
    Tag,
    first_value,
    marker_places,
    split_xdata,
    whole_number,
)
from ...dxf.markers import SOLID_3D_MARKER, VIEW_STYLE_MARKER
from ...dxf.vocabulary import lacks
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord
from .forms import SOLID_HISTORY

_PATTERN_NAME = Key(BODY, 2)
_DISPLAY_NAME = Key(VIEW_STYLE_MARKER, 300)
#: For each group with the size of a proxy's data, the one that has it before Release 2010.
_OLD_PROXY_SIZES = {160: 92, 161: 93, 162: 96}


class _Addition(NamedTuple):
    """Tags that a record must gain if it lacks `key`. Their values are those of CAD programs."""

    key: Key
    #: They go behind each group with this code, or behind the last subclass marker.
    behind: int
    tags: list[Tag]


_ADDITIONS = {
    "MULTILEADER": [_Addition(Key(BODY, 270), SUBCLASS_MARKER, [(270, "2")])],
    "MLEADERSTYLE": [_Addition(Key(BODY, 179), SUBCLASS_MARKER, [(179, "2")])],
    "TABLESTYLE": [
        _Addition(Key(FORM_NUMBER, 280), SUBCLASS_MARKER, [(280, "0")]),
        _Addition(Key(BODY, 90), 283, [(90, "512"), (91, "0"), (1, "")]),  # for each cell style
    ],
}


def add_required_groups(file: TargetFile, version: str) -> None:
    """Give records the groups without which a CAD program would not read them in this version."""

    def is_missing(record: TextRecord, key: Key) -> bool:
        is_in_version = not lacks(version, record.keyword, key, is_downgrade=False)
        return is_in_version and key not in record.schema.places

    for record in file.records():
        for addition in _ADDITIONS.get(record.keyword, ()):
            if is_missing(record, addition.key):
                _add(record, addition)
        if record.keyword == "3DSOLID" and is_missing(record, SOLID_HISTORY):
            _add_empty_history(record)
        elif record.keyword == "HATCH" and is_missing(record, _PATTERN_NAME):
            _add_pattern_name(record)
        elif record.keyword.endswith("VIEWSTYLE") and is_missing(record, _DISPLAY_NAME):
            _add_display_name(record)


def _add(record: TextRecord, addition: _Addition) -> None:
    tags = record.tags
    places = record.schema.places.get(Key(BODY, addition.behind), [])
    if addition.behind == SUBCLASS_MARKER:
        places = places[-1:]
    for place in reversed(places):
        tags[place + 1 : place + 1] = addition.tags
    record.change(tags)


def _add_empty_history(solid: TextRecord) -> None:
    body, xdata = split_xdata(solid.tags)
    marker = (SUBCLASS_MARKER, SOLID_3D_MARKER)
    if marker not in body:
        body.append(marker)
    solid.change([*body, (SOLID_HISTORY.code, "0"), *xdata])


def _add_pattern_name(hatch: TextRecord) -> None:
    """Name a hatch's pattern, just before group 70: AutoCAD reads its groups in a fixed order."""
    place = hatch.schema.first(70)
    if place is not None:
        name = "SOLID" if hatch.loaded_entity.dxf.solid_fill else "_USER"
        tags = hatch.tags
        tags.insert(place, (_PATTERN_NAME.code, name))
        hatch.change(tags)


def _add_display_name(style: TextRecord) -> None:
    """End a view style's first subclass with a name to show, its group 3, and with no flags."""
    tags = style.tags
    markers = marker_places(tags)
    if len(markers) == 2 and tags[markers[0]] == (SUBCLASS_MARKER, VIEW_STYLE_MARKER):
        end = markers[1]
        tags[end:end] = [(_DISPLAY_NAME.code, first_value(tags, 3)), (90, "0")]
        style.change(tags)


def convert_proxies(file: TargetFile, version: str) -> None:
    """Respell the groups around a proxy's data, which is another program's and stays as it is."""
    if version >= DXF2018:
        return
    for record in file.records():
        if not record.keyword.startswith("ACAD_PROXY_"):
            continue
        tags = record.tags
        for start, end in pairwise([*marker_places(tags), len(tags)]):
            _, marker = tags[start]
            if marker.startswith("AcDbProxy"):
                tags[start:end] = _older_proxy_subclass(tags[start:end], version)
                record.change(tags)
                break


def _older_proxy_subclass(tags: list[Tag], version: str) -> list[Tag]:
    """Return a proxy's own subclass, from its marker on, for a version before Release 2018."""
    if version < DXF2010:
        tags = [(_OLD_PROXY_SIZES.get(code, code), value) for code, value in tags]
    # After the marker and two class numbers, Release 2018 has the data's version and its revision.
    # Earlier ones have both in one number, with the revision in the high 16 bits.
    if [code for code, _ in tags[3:5]] == [71, 97]:
        data_version = whole_number(first_value(tags, 71))
        revision = whole_number(first_value(tags, 97))
        return [*tags[:3], (95, str(revision << 16 | data_version)), *tags[5:]]
    return tags
