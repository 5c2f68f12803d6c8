"""Moves a VIEWPORT's view: it is extended data up to Release 14, and groups of its own since.

The extended data is a list of values that are known only by their order, which `_VIEW` has:

    1000 MVIEW, 1002 {, 1070 16, the view's values, 1002 {, 1003 frozen layers, 1002 }, 1002 }

As groups, each value has a code of its own, but the switches are packed into one group of flags,
and the frozen layers are handles instead of names.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import const

from ...dxf.groups import Tag, first_value, split_xdata
from ...dxf.vocabulary import frozen_layer_code
from ...support.notes import NoteKind
from ..checking.mismatch import MismatchError
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord
from ..records.xdata import with_acad_data, without_marker_if_empty
from ..tables import new_table_entry

_VIEW_INCOMPLETE = NoteKind("the view of {viewport} is incomplete, and would be lost")

# A VIEWPORT's groups
_VIEW_HEIGHT = 45
_STATUS = 68
_CIRCLE_ZOOM = 72
_FLAGS = 90
_FROZEN_HANDLE = frozen_layer_code(const.DXF2018)
_FROZEN_HANDLE_CODES = (_FROZEN_HANDLE, frozen_layer_code(const.DXF2000))

# Its extended data
_BRACE = 1002
_FROZEN_NAME = 1003
_MVIEW = (1000, "MVIEW")
_OPENING = [_MVIEW, (_BRACE, "{"), (1070, "16")]  # 16 is the version of this layout


class _ViewValue(NamedTuple):
    """Where one value of the view stands, in the extended data and among the groups."""

    xdata_code: int
    code: int
    #: What a missing group stands for.
    default: str = "0"
    #: For a value that is packed into the flags, its bits there.
    mask: int = 0

    @property
    def lowest_bit(self) -> int:
        """What a packed value of 1 adds to the flags."""
        return self.mask & -self.mask


def _packed(mask: int) -> _ViewValue:
    return _ViewValue(1070, _FLAGS, mask=mask)


#: In the order of the extended data.
_VIEW = (
    *(_ViewValue(1010, 17), _ViewValue(1020, 27), _ViewValue(1030, 37)),  # target
    *(_ViewValue(1010, 16), _ViewValue(1020, 26), _ViewValue(1030, 36, "1")),  # direction
    _ViewValue(1040, 51),  # twist
    _ViewValue(1040, _VIEW_HEIGHT, "1"),
    *(_ViewValue(1040, 12), _ViewValue(1040, 22)),  # centre
    _ViewValue(1040, 42, "50"),  # lens
    *(_ViewValue(1040, 43), _ViewValue(1040, 44)),  # clipping planes
    _packed(0x1F),  # $VIEWMODE
    _ViewValue(1070, _CIRCLE_ZOOM, "100"),
    _packed(const.VSF_FAST_ZOOM),
    _packed(0x60),  # $UCSICON
    _packed(const.VSF_SNAP_MODE),
    _packed(const.VSF_GRID_MODE),
    _packed(const.VSF_ISOMETRIC_SNAP_STYLE),
    _packed(0x3000),  # $SNAPISOPAIR
    _ViewValue(1040, 50),  # snap angle
    *(_ViewValue(1040, 13), _ViewValue(1040, 23)),  # snap base
    *(_ViewValue(1040, 14, "10"), _ViewValue(1040, 24, "10")),  # snap spacing
    *(_ViewValue(1040, 15, "10"), _ViewValue(1040, 25, "10")),  # grid spacing
    _packed(const.VSF_HIDE_PLOT_MODE),
)


def convert_viewports(file: TargetFile, version: str) -> int:
    """Give each VIEWPORT its view in the version's way. Return how many had it in the other."""
    viewports = [record for record in file.graphics() if record.keyword == "VIEWPORT"]
    if version == const.DXF12:
        return sum(_move_into_xdata(record, file.doc) for record in viewports)
    moved = sum(_move_into_groups(record, file.doc) for record in viewports)
    frozen = frozen_layer_code(version)
    for record in viewports:
        tags = [(frozen if code in _FROZEN_HANDLE_CODES else code, v) for code, v in record.tags]
        record.change(tags)
    return moved


def _move_into_groups(record: TextRecord, doc: Drawing) -> bool:
    """Restate a view in extended data as groups. Return False if there is nothing to do."""
    body, xdata = split_xdata(record.tags)
    if _MVIEW not in xdata or first_value(body, _VIEW_HEIGHT):
        return False
    start = xdata.index(_MVIEW)
    view_start = start + len(_OPENING)
    view_end = view_start + len(_VIEW)
    view = xdata[view_start:view_end]
    if [code for code, _ in view] != [item.xdata_code for item in _VIEW]:
        raise MismatchError(_VIEW_INCOMPLETE(viewport=str(record.entity)))

    flags = const.VSF_CURRENTLY_ALWAYS_ENABLED
    for item, (_, value) in zip(_VIEW, view, strict=True):
        if item.mask:
            flags |= (int(float(value)) * item.lowest_bit) & item.mask
        else:
            body.append((item.code, value))
    body.sort(key=lambda tag: tag[0] == _CIRCLE_ZOOM)  # it comes last, before the frozen layers

    end = view_end
    while end < len(xdata) and xdata[end][0] in (_BRACE, _FROZEN_NAME):
        end += 1
    frozen_names = [name for code, name in xdata[view_end:end] if code == _FROZEN_NAME]
    frozen = [(_FROZEN_HANDLE, _layer_handle(name, doc)) for name in frozen_names]

    del xdata[start:end]
    xdata = without_marker_if_empty(xdata, start - 1)
    record.change([*body, *frozen, (_FLAGS, str(flags)), *xdata])
    return True


def _layer_handle(name: str, doc: Drawing) -> str:
    """Return a layer's handle. A layer need not be defined, but has no handle until it is."""
    layer = doc.layers.get(name) if name in doc.layers else new_table_entry(doc.layers, name)
    return str(layer.dxf.handle)


def _move_into_xdata(record: TextRecord, doc: Drawing) -> bool:
    """Restate a view in groups as extended data. Return False if there is nothing to do."""
    body, xdata = split_xdata(record.tags)
    if _MVIEW in xdata:
        return False
    flags = int(float(first_value(body, _FLAGS, "0")))
    view: list[Tag] = [*_OPENING]
    for item in _VIEW:
        if item.mask:
            value = str((flags & item.mask) // item.lowest_bit)
        else:
            value = first_value(body, item.code, item.default)
        view.append((item.xdata_code, value))
    view.append((_BRACE, "{"))
    view += [(_FROZEN_NAME, name) for name in _frozen_layer_names(body, doc)]
    view += [(_BRACE, "}"), (_BRACE, "}")]

    moved_codes = {item.code for item in _VIEW}
    body = [(code, value) for code, value in body if code not in moved_codes]
    if flags & const.VSF_TURN_VIEWPORT_OFF:  # which Release 12 says by a status of 0
        body = [(code, value) for code, value in body if code != _STATUS]
        body.append((_STATUS, "0"))
    record.change(body + with_acad_data(xdata, view))
    return True


def _frozen_layer_names(body: Iterable[Tag], doc: Drawing) -> list[str]:
    """Return the names of the layers that a viewport's groups freeze, if they are defined."""
    names = {layer.dxf.handle: layer.dxf.name for layer in doc.layers}
    handles = (value for code, value in body if code in _FROZEN_HANDLE_CODES)
    return [names[handle] for handle in handles if handle in names]
