"""How long a string may be, and how a longer one is cut. Escapes count as they are written."""

from __future__ import annotations

import re

from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import BINARY_DATA

from ..dxf.codes import COMMENT
from ..dxf.groups import EMBEDDED, XDATA, Key
from .text import encoded

#: No string that is as short as this breaks a limit.
SHORTEST_LIMIT = 250
_UNCUT = re.compile(r"\\U\+[Dd][89ABab]..\\U\+....|\\U\+....|\\M\+.....|\\.|\^.|.", re.DOTALL)


def is_mtext(keyword: str, key: Key) -> bool:
    """Its text is any number of groups 3, and a last group 1."""
    return key.code in (1, 3) and (keyword == "MTEXT" or key.part == EMBEDDED)


def can_be_cut(keyword: str, key: Key) -> bool:
    return is_mtext(keyword, key) or key == (XDATA, 1000) or key.code in BINARY_DATA


def limit(version: str, keyword: str, key: Key) -> int:
    if is_mtext(keyword, key):
        return SHORTEST_LIMIT
    if key.part == XDATA:
        return 255
    if key.code in BINARY_DATA:
        return 256
    return 255 if version == DXF12 else 2049


def is_too_long(written: str, version: str, keyword: str, key: Key, encoding: str) -> bool:
    """`written` has the escapes that the file needs. Extended data is measured in bytes."""
    size = len(encoded(written, encoding)) if key.part == XDATA else len(written)
    return size > limit(version, keyword, key) and key.code != COMMENT


def chunks(text: str, encoding: str) -> list[str]:
    """Cut a text into pieces that are legal anywhere, with no escape or character divided."""
    pieces, size = [""], 0
    for unit in _UNCUT.findall(text):
        own = len(encoded(unit, encoding))
        if size + own > SHORTEST_LIMIT:
            pieces.append("")
            size = 0
        pieces[-1] += unit
        size += own
    return pieces
