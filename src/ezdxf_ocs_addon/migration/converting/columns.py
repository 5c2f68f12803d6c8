"""Converts MTEXT in columns, which Release 2018 stores in another way than the versions before.

Up to Release 2013 each column is an MTEXT. The first holds the settings in its extended data, and
links the others. In Release 2018 one MTEXT has all the text, and the settings are in an embedded
object at the end of its groups.
"""

from __future__ import annotations

from collections.abc import Iterator

from ezdxf.entities import MText
from ezdxf.entities.mtext import MTextColumns
from ezdxf.lldxf.const import DXF2018
from ezdxf.math import X_AXIS, Vec3

from ...dxf.groups import BODY, EMBEDDED, Key, Tag, keys_of, split_xdata
from ...entity.frames import TABLE
from ...support.notes import Note, NoteKind
from ..records.merging import with_values
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord, exported, value_tags
from ..records.xdata import ACAD_MARKER, with_acad_data, without_marker_if_empty

_COLUMN_JOINED = NoteKind(
    "column {number} of the MTEXT with handle {handle} was joined to it, and lost its own {lost}; "
    "if that matters, choose a version before R2018"
)

_COLUMN_BREAK = "\\N"
_TEXT_KEYS = {Key(BODY, 1), Key(BODY, 3)}
_DIRECTION = 11
_DIRECTION_KEYS = {Key(BODY, code) for code in (11, 21, 31)}
#: The parts of the extended data that are about columns, each between its _BEGIN and its _END.
_XDATA_PARTS = ("ACAD_MTEXT_COLUMN_INFO", "ACAD_MTEXT_COLUMNS", "ACAD_MTEXT_DEFINED_HEIGHT")
#: How far a column may be from its regular place, as a part of the distance between columns.
_POSITION_TOLERANCE = 1e-4
#: The attributes in which a linked column may differ from the first, and what a user calls them.
_APPEARANCE_NOUNS = {
    "layer": "layer",
    "color": "colour",
    "true_color": "true colour",
    "style": "text style",
    "char_height": "text height",
    "invisible": "visibility",
}


def convert_columns(file: TargetFile, version: str) -> int:
    """Restate all columns if the conversion crosses Release 2018. Return how many MTEXT change."""
    if (file.doc.dxfversion < DXF2018) == (version < DXF2018):
        return 0
    in_columns = _in_columns(file)
    if version < DXF2018:
        return sum(_move_settings_into_xdata(record, mtext) for record, mtext in in_columns)
    firsts = [(record, mtext) for record, mtext in in_columns if _columns(mtext).linked_columns]
    linked = file.records_of(each for _, mtext in firsts for each in _columns(mtext).linked_columns)
    file.remove(linked)
    for record, mtext in firsts:
        _join_columns(record, mtext)
    return len(firsts) + len(linked)


def column_losses(file: TargetFile, version: str) -> Iterator[Note]:
    """Yield a note for each column that will be joined, and has a place or look of its own."""
    if not file.doc.dxfversion < DXF2018 <= version:
        return
    for _, first in _in_columns(file):
        for index, column in enumerate(_columns(first).linked_columns, start=1):
            if lost := ", ".join(_own_properties(first, column, index)):
                yield _COLUMN_JOINED(number=index + 1, handle=first.dxf.handle, lost=lost)


def _in_columns(file: TargetFile) -> list[tuple[TextRecord, MText]]:
    """Return each MTEXT that has column settings, with its record."""
    return [(record, mtext) for record, mtext in file.graphics_of_class(MText) if mtext.has_columns]


def _columns(mtext: MText) -> MTextColumns:
    """Return a copy of the settings of an MTEXT that has them."""
    columns = mtext.columns
    assert columns is not None
    return columns


def _text_direction(mtext: MText) -> Vec3 | None:
    """Return an MTEXT's direction in the world, whether it states that or a rotation."""
    return TABLE["MTEXT"].by_name["text_direction"].vector(mtext)


def _own_properties(first: MText, column: MText, index: int) -> Iterator[str]:
    """Yield what one MTEXT cannot hold of a linked column. The first column has `index` 0."""
    settings = _columns(first)
    pitch = settings.width + settings.gutter_width
    if settings.reversed_column_flow:
        pitch = -pitch
    along = _text_direction(first) or X_AXIS
    regular_place = first.dxf.insert + along.normalize(index * pitch)
    if not regular_place.distance(column.dxf.insert) <= _POSITION_TOLERANCE * abs(pitch):
        yield "position"
    for name, noun in _APPEARANCE_NOUNS.items():
        if first.dxf.get_default(name) != column.dxf.get_default(name):
            yield noun
    first_xdata = first.xdata.data if first.xdata else {}
    own_xdata = column.xdata.data if column.xdata else {}
    if any(name != "ACAD" and tags != first_xdata.get(name) for name, tags in own_xdata.items()):
        yield "extended data"


def _join_columns(record: TextRecord, mtext: MText) -> None:
    """Give a first column the text of all, with column breaks, and its settings as in R2018."""
    assert mtext._columns is not None
    linked = mtext._columns.linked_columns  # not the public copy, as the list is to be emptied
    for column in linked:
        mtext.text = mtext.text.removesuffix(_COLUMN_BREAK) + _COLUMN_BREAK + column.text
    linked.clear()
    mtext.dxf.text_direction = _text_direction(mtext)  # the embedded object has no rotation
    export = exported(mtext.export_dxf, DXF2018)[0].tags
    body, xdata = split_xdata(with_values(record.tags, export, _TEXT_KEYS))
    keyed = zip(keys_of(export), export, strict=True)
    embedded = [tag for key, tag in keyed if key.part == EMBEDDED]
    record.change([*body, *embedded, *_without_column_settings(xdata)])


def _move_settings_into_xdata(record: TextRecord, mtext: MText) -> bool:
    """Restate the settings of an MTEXT from Release 2018. Return False if it has none.

    The text stays in one entity, as only a CAD program can deal it out to the columns.
    """
    columns = _columns(mtext)
    keys = record.schema.keys
    if not columns.column_type or all(key.part != EMBEDDED for key in keys):
        return False
    body, xdata = split_xdata(record.tags)
    settings = [*columns.acad_mtext_column_info_xdata()]
    if not columns.has_dynamic_manual_height:
        settings += columns.acad_mtext_defined_height_xdata()
    setting_tags = [(code, str(value)) for code, value in settings]
    xdata = with_acad_data(_without_column_settings(xdata), setting_tags)

    # With several columns the embedded object is dropped undeclared, so the check reports a loss.
    if columns.count <= 1:
        body = [tag for key, tag in zip(keys, body, strict=False) if key.part != EMBEDDED]
    direction = mtext.dxf.get("text_direction")
    if direction is not None and Key(BODY, _DIRECTION) not in keys:  # only the object had it
        guide = [body[0], *value_tags(_DIRECTION, direction)]
        body = with_values(body, guide, _DIRECTION_KEYS)
    record.change([*body, *xdata])
    return True


def _without_column_settings(xdata: list[Tag]) -> list[Tag]:
    """Return extended data without its parts about columns."""
    for name in _XDATA_PARTS:
        begin = (1000, f"{name}_BEGIN")
        end = (1000, f"{name}_END")
        if begin in xdata and end in xdata:
            xdata = xdata[: xdata.index(begin)] + xdata[xdata.index(end) + 1 :]
    if ACAD_MARKER in xdata:
        xdata = without_marker_if_empty(xdata, xdata.index(ACAD_MARKER))
    return xdata
