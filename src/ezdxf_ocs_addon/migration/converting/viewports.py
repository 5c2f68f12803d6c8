"""A VIEWPORT's view: extended data up to Release 14, and groups of its own since."""

from __future__ import annotations

from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import const
from ezdxf.lldxf.types import XDATA_MARKER

from ...dxf.groups import Tag, first_value, split_xdata
from ...dxf.vocabulary import frozen_layer_code
from ..checking.places import MismatchError
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord
from ..tables import new_table_entry

_FLAGS, _FROZEN_HANDLE, _FROZEN_NAME = 90, 331, 1003
_FROZEN_HANDLES = (_FROZEN_HANDLE, frozen_layer_code(const.DXF2000))
_OPENING = [(1000, "MVIEW"), (1002, "{"), (1070, "16")]


class _Value(NamedTuple):
    xdata_code: int
    code: int
    default: str = "0"
    #: Of a value within the flags: its bits there.
    mask: int = 0


def _flag(mask: int) -> _Value:
    return _Value(1070, _FLAGS, mask=mask)


#: In the order of the extended data. The frozen layers follow.
_VIEW = (
    *(_Value(1010, 17), _Value(1020, 27), _Value(1030, 37)),  # target
    *(_Value(1010, 16), _Value(1020, 26), _Value(1030, 36, "1")),  # direction
    *(_Value(1040, 51), _Value(1040, 45, "1")),  # twist and height
    *(_Value(1040, 12), _Value(1040, 22)),  # centre
    *(_Value(1040, 42, "50"), _Value(1040, 43), _Value(1040, 44)),  # lens and clipping planes
    _flag(0x1F),  # $VIEWMODE
    _Value(1070, 72, "100"),  # circle zoom
    _flag(const.VSF_FAST_ZOOM),
    _flag(0x60),  # $UCSICON
    *map(_flag, (const.VSF_SNAP_MODE, const.VSF_GRID_MODE, const.VSF_ISOMETRIC_SNAP_STYLE)),
    _flag(0x3000),  # $SNAPISOPAIR
    *(_Value(1040, 50), _Value(1040, 13), _Value(1040, 23)),  # snap angle and base
    *(_Value(1040, code, "10") for code in (14, 24, 15, 25)),  # snap and grid spacing
    _flag(const.VSF_HIDE_PLOT_MODE),
)


def convert_viewports(file: TargetFile, version: str) -> int:
    """Return how many were converted."""
    convert = _into_xdata if version == const.DXF12 else _into_groups
    viewports = [record for record in file.graphics() if record.keyword == "VIEWPORT"]
    converted = sum(convert(record, file.doc) for record in viewports)
    frozen = frozen_layer_code(version)
    for record in viewports if version > const.DXF12 else ():
        record.change([(frozen if c in _FROZEN_HANDLES else c, value) for c, value in record.tags])
    return converted


def _into_groups(record: TextRecord, doc: Drawing) -> bool:
    body, xdata = split_xdata(record.tags)
    if _OPENING[0] not in xdata or first_value(body, 45):
        return False
    start = xdata.index(_OPENING[0])
    view = xdata[start + len(_OPENING) :][: len(_VIEW)]
    if [code for code, _ in view] != [item.xdata_code for item in _VIEW]:
        raise MismatchError(f"the view of {record.entity} is incomplete, and would be lost")
    end = start + len(_OPENING) + len(view)
    flags = const.VSF_CURRENTLY_ALWAYS_ENABLED
    for item, (_, value) in zip(_VIEW, view, strict=True):
        if item.mask:
            flags |= int(float(value)) * _lowest_bit(item.mask) & item.mask
        else:
            body.append((item.code, value))
    frozen: list[Tag] = []
    while end < len(xdata) and xdata[end][0] in (1002, _FROZEN_NAME):
        code, name = xdata[end]
        if code == _FROZEN_NAME:  # a layer need not be defined, but has no handle until it is
            layer = (
                doc.layers.get(name) if name in doc.layers else new_table_entry(doc.layers, name)
            )
            frozen.append((_FROZEN_HANDLE, layer.dxf.handle))
        end += 1
    is_all = xdata[start - 1][0] == XDATA_MARKER and all(
        c == XDATA_MARKER for c, _ in xdata[end:][:1]
    )
    del xdata[start - is_all : end]
    body.sort(key=lambda tag: tag[0] == 72)  # the frozen layers follow the circle zoom
    record.change([*body, *frozen, (_FLAGS, str(flags)), *xdata])
    return True


def _into_xdata(record: TextRecord, doc: Drawing) -> bool:
    body, xdata = split_xdata(record.tags)
    if _OPENING[0] in xdata:
        return False
    flags = int(float(first_value(body, _FLAGS, "0")))
    view: list[Tag] = [*_OPENING]
    for xdata_code, code, default, mask in _VIEW:
        value = (
            str((flags & mask) // _lowest_bit(mask)) if mask else first_value(body, code, default)
        )
        view.append((xdata_code, value))
    names = {layer.dxf.handle: layer.dxf.name for layer in doc.layers}
    frozen = [names[value] for code, value in body if code in _FROZEN_HANDLES and value in names]
    view += [(1002, "{"), *((_FROZEN_NAME, name) for name in frozen), (1002, "}"), (1002, "}")]
    if (XDATA_MARKER, "ACAD") not in xdata:
        xdata.insert(0, (XDATA_MARKER, "ACAD"))
    at = xdata.index((XDATA_MARKER, "ACAD")) + 1
    moved = {item.code for item in _VIEW}
    body = [(code, value) for code, value in body if code not in moved]
    if flags & const.VSF_TURN_VIEWPORT_OFF:
        body = [*(tag for tag in body if tag[0] != 68), (68, "0")]
    record.change([*body, *xdata[:at], *view, *xdata[at:]])
    return True


def _lowest_bit(mask: int) -> int:
    return mask & -mask
