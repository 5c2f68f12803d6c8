"""MTEXT in columns: an entity for each up to Release 2013, and one for all in Release 2018."""

from __future__ import annotations

from collections.abc import Iterator

from ezdxf.lldxf.const import DXF2018
from ezdxf.lldxf.types import XDATA_MARKER
from ezdxf.math import X_AXIS

from ...dxf.groups import BODY, EMBEDDED, Key, Tag, keys_of, split_xdata
from ...entity.frames import TABLE
from ...entity.storage.access import Entity
from ..records.merging import with_values
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord, exported, spelled

_COLUMN_BREAK = "\\N"
_DIRECTION = {Key(BODY, code) for code in (11, 21, 31)}
_SECTIONS = ("ACAD_MTEXT_COLUMN_INFO", "ACAD_MTEXT_COLUMNS", "ACAD_MTEXT_DEFINED_HEIGHT")
_PLACE_ROUNDING = 1e-4  # of the distance from one column to the next
_LOOKS = {
    "layer": "layer",
    "color": "colour",
    "true_color": "true colour",
    "style": "text style",
    "char_height": "text height",
    "invisible": "visibility",
}


def convert_columns(file: TargetFile, version: str) -> int:
    """Return how many MTEXT were converted."""
    if (file.doc.dxfversion < DXF2018) == (version < DXF2018):
        return 0
    mtexts = _in_columns(file)
    if version < DXF2018:
        return sum(map(_into_xdata, mtexts))
    leading = [record for record in mtexts if record.entity.columns.linked_columns]
    linked = file.records_of(each for e in leading for each in e.entity.columns.linked_columns)
    file.replace({record: [] for record in linked})
    for record in leading:
        _join(record)
    return len(leading) + len(linked)


def column_losses(file: TargetFile, version: str) -> Iterator[str]:
    """Name what a linked column has of its own, which one MTEXT cannot hold."""
    if not file.doc.dxfversion < DXF2018 <= version:
        return
    for first in (record.entity for record in _in_columns(file)):
        for rank, column in enumerate(first.columns.linked_columns, 1):
            if own := list(_own_values(first, column, rank)):
                subject = f"column {rank + 1} of the MTEXT with handle {first.dxf.handle}"
                yield f"{subject} was joined to it, and lost its own {', '.join(own)}"


def _in_columns(file: TargetFile) -> list[TextRecord]:
    return [e for e in file.graphics() if e.keyword == "MTEXT" and e.entity.has_columns]


def _own_values(first: Entity, column: Entity, rank: int) -> Iterator[str]:
    settings = first.columns
    pitch = (settings.width + settings.gutter_width) * (-1 if settings.reversed_column_flow else 1)
    along = TABLE["MTEXT"].by_name["text_direction"].vector(first) or X_AXIS
    place = first.dxf.insert + along.normalize(rank * pitch)
    if not place.distance(column.dxf.insert) <= _PLACE_ROUNDING * abs(pitch):
        yield "position"
    for name, label in _LOOKS.items():
        if first.dxf.get_default(name) != column.dxf.get_default(name):
            yield label
    shared = first.xdata.data if first.xdata else {}
    own = column.xdata.data if column.xdata else {}
    if any(name != "ACAD" and tags != shared.get(name) for name, tags in own.items()):
        yield "extended data"


def _join(record: TextRecord) -> None:
    mtext = record.entity
    for column in mtext.columns.linked_columns:
        mtext.text = mtext.text.removesuffix(_COLUMN_BREAK) + _COLUMN_BREAK + column.text
    mtext._columns.linked_columns.clear()  # `columns` is a copy
    mtext.dxf.text_direction = TABLE["MTEXT"].by_name["text_direction"].vector(mtext)
    joined = exported(mtext.export_dxf, DXF2018)[0].tags
    body, xdata = split_xdata(with_values(record.tags, joined, {Key(BODY, 1), Key(BODY, 3)}))
    embedded = [
        tag for key, tag in zip(keys_of(joined), joined, strict=True) if key.part == EMBEDDED
    ]
    record.change([*body, *embedded, *_without_columns(xdata)])


def _into_xdata(record: TextRecord) -> bool:
    """The settings are carried over. Only a CAD program can deal the text out to the columns."""
    tags, columns = record.tags, record.entity.columns
    keys = keys_of(tags)
    if not columns.column_type or all(key.part != EMBEDDED for key in keys):
        return False
    xdata = _without_columns(split_xdata(tags)[1])
    settings = [*columns.acad_mtext_column_info_xdata()]
    if not columns.has_dynamic_manual_height:
        settings += columns.acad_mtext_defined_height_xdata()
    if (XDATA_MARKER, "ACAD") not in xdata:
        xdata.insert(0, (XDATA_MARKER, "ACAD"))
    at = xdata.index((XDATA_MARKER, "ACAD")) + 1
    xdata[at:at] = [(code, str(value)) for code, value in settings]
    body = split_xdata(tags)[0]
    if columns.count <= 1:  # of several, the check reports the loss
        body = [tag for key, tag in zip(keys, body, strict=False) if key.part != EMBEDDED]
    direction = record.entity.dxf.get("text_direction")
    if direction is not None and Key(BODY, 11) not in keys:  # only the embedded object had it
        body = with_values(body, [body[0], *spelled(11, direction)], _DIRECTION)
    record.change([*body, *xdata])
    return True


def _without_columns(xdata: list[Tag]) -> list[Tag]:
    for name in _SECTIONS:
        begin, end = (1000, f"{name}_BEGIN"), (1000, f"{name}_END")
        if begin in xdata and end in xdata:
            xdata = xdata[: xdata.index(begin)] + xdata[xdata.index(end) + 1 :]
    if (acad := (XDATA_MARKER, "ACAD")) in xdata:
        at = xdata.index(acad)
        if all(code == XDATA_MARKER for code, _ in xdata[at + 1 : at + 2]):
            xdata = xdata[:at] + xdata[at + 1 :]
    return xdata
