"""The rule for an MTEXT's direction, for `readfile` and for the hook in ezdxf's loaders."""

from __future__ import annotations

from collections.abc import Iterable

from ezdxf.lldxf.types import EMBEDDED_OBJ_MARKER, DXFTag

from ...entity.storage.access import Entity, attributes

_DIRECTION, _ROTATION, _COLUMN_TYPE = 11, 50, 75


def settle_direction(mtext: Entity, tags: Iterable[DXFTag]) -> None:
    """Of groups 11 and 50, keep only the last written: ezdxf saves them in an order of its own."""
    last, in_column_data = None, False
    for tag in tags:
        code = tag._code
        if code == EMBEDDED_OBJ_MARKER:
            break
        in_column_data = in_column_data or code == _COLUMN_TYPE
        if code == _DIRECTION or (code == _ROTATION and not in_column_data):  # there, a height
            last = tag
    values = attributes(mtext)
    values.pop("rotation", None)
    if last is not None and last.code == _ROTATION:
        values.pop("text_direction", None)
        values["rotation"] = last.value
