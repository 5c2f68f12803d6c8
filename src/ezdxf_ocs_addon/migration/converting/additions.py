"""Groups that a record needs in the target's version, and did not need in the source's."""

from __future__ import annotations

from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.colors import nearest_index
from ...dxf.groups import (
    BODY,
    FORM_NUMBER,
    Key,
    Tag,
    first_value,
    keys_of,
    marker_places,
    split_xdata,
)
from ...dxf.vocabulary import lacks
from ...entity.storage.access import attributes
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord

_VIEW_STYLE = "AcDbModelDocViewStyle"
#: By record type: the group that must be there, the group that it follows, and the new tags.
#: A marker stands for the record's last. The values are those that CAD programs write.
_REQUIRED: dict[str, list[tuple[Key, int, list[Tag]]]] = {
    "MULTILEADER": [(Key(BODY, 270), SUBCLASS_MARKER, [(270, "2")])],
    "MLEADERSTYLE": [(Key(BODY, 179), SUBCLASS_MARKER, [(179, "2")])],
    "TABLESTYLE": [
        (Key(FORM_NUMBER, 280), SUBCLASS_MARKER, [(280, "0")]),
        (Key(BODY, 90), 283, [(90, "512"), (91, "0"), (1, "")]),
    ],
}


def add_required_groups(file: TargetFile, version: str) -> None:
    def is_missing(record: TextRecord, key: Key) -> bool:
        is_known = not lacks(version, record.keyword, key, is_downgrade=False)
        return is_known and key not in record.split()[0].places

    for record in file.records():
        for key, after, new in _REQUIRED.get(record.keyword, ()):
            if is_missing(record, key):
                tags = record.tags
                places = [at for at, each in enumerate(keys_of(tags)) if each == (BODY, after)]
                for at in places[-1:] if after == SUBCLASS_MARKER else reversed(places):
                    tags[at + 1 : at + 1] = new
                record.change(tags)
        if record.keyword == "3DSOLID" and is_missing(record, Key(BODY, 350)):
            body, xdata = split_xdata(record.tags)
            marker = (SUBCLASS_MARKER, "AcDb3dSolid")
            record.change([*body, *([] if marker in body else [marker]), (350, "0"), *xdata])
        elif record.keyword == "HATCH" and is_missing(record, Key(BODY, 2)):
            _add_pattern_name(record)
        elif record.keyword.endswith("VIEWSTYLE") and is_missing(record, Key(_VIEW_STYLE, 300)):
            _add_display_name(record)


def add_index_colours(file: TargetFile, version: str) -> None:
    """Without one, what loses its true colour would take that of its layer, or white."""
    if not lacks(version, "LAYER", Key(BODY, 420), is_downgrade=False):
        return
    for record in (*file.graphics(), *file.sections.get("TABLES", ())):
        if record.entity is None or not record.entity.is_alive:
            continue
        if (colour := attributes(record.entity).get("true_color")) is not None:
            schema, tags = record.split()[0], record.tags
            if schema.first(62) is None and (at := schema.first(420)) is not None:
                record.entity.dxf.color = nearest_index(colour & 0xFFFFFF)
                tags.insert(at, (62, str(record.entity.dxf.color)))
                record.change(tags)


def _add_pattern_name(hatch: TextRecord) -> None:
    """AutoCAD reads a hatch's groups in a fixed order."""
    tags = hatch.tags
    if (at := hatch.split()[0].first(70)) is not None:
        tags.insert(at, (2, "SOLID" if hatch.entity.dxf.solid_fill else "_USER"))
        hatch.change(tags)


def _add_display_name(record: TextRecord) -> None:
    tags = record.tags
    markers = marker_places(tags)
    if len(markers) == 2 and tags[markers[0]][1] == _VIEW_STYLE:
        tags[markers[1] : markers[1]] = [(300, first_value(tags, 3)), (90, "0")]
        record.change(tags)
