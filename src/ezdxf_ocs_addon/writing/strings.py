"""How long a string may be, and how a longer one is cut. Escapes count as they are written.

>>> [len(chunk) for chunk in chunks("x" * 248 + r"\\U+00C4" + "y", "cp1252")]
[248, 8]
"""

from __future__ import annotations

import re

from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.types import BINARY_DATA

from ..dxf.codes import COMMENT
from ..dxf.groups import EMBEDDED, XDATA, Key
from .text import encoded

_MTEXT_LIMIT = 250
_XDATA_LIMIT = 255
_BINARY_LIMIT = 256  # hexadecimal digits
_R12_LIMIT = 255
_LATER_LIMIT = 2049
#: No string that is as short as this breaks a limit.
SHORTEST_LIMIT = _MTEXT_LIMIT

_XDATA_STRING = Key(XDATA, 1000)
#: What a cut must not divide.
_INDIVISIBLE = re.compile(
    r"""
      \\U\+[Dd][89ABab]..\\U\+....  # a character as two escaped surrogates
    | \\U\+....                     # an escaped character
    | \\M\+.....                    # the same, in an East Asian code page
    | \\.                           # a code of MTEXT, such as \P
    | \^.                           # a control character
    | .
    """,
    re.DOTALL | re.VERBOSE,
)


def is_mtext(keyword: str, key: Key) -> bool:
    """Tell whether a group holds multi-line text: any number of groups 3, and a last group 1."""
    return key.code in (1, 3) and (keyword == "MTEXT" or key.part == EMBEDDED)


def can_be_cut(keyword: str, key: Key) -> bool:
    """Tell whether a long value may be spread over several groups."""
    return is_mtext(keyword, key) or key == _XDATA_STRING or key.code in BINARY_DATA


def limit(version: str, keyword: str, key: Key) -> int:
    """Return the greatest length of a group's value: bytes in extended data, else characters."""
    if is_mtext(keyword, key):
        return _MTEXT_LIMIT
    if key.part == XDATA:
        return _XDATA_LIMIT
    if key.code in BINARY_DATA:
        return _BINARY_LIMIT
    return _R12_LIMIT if version == DXF12 else _LATER_LIMIT


def is_too_long(written: str, version: str, keyword: str, key: Key, encoding: str) -> bool:
    """Tell whether a value breaks its limit. `written` has the escapes that the file needs."""
    size = len(encoded(written, encoding)) if key.part == XDATA else len(written)
    return size > limit(version, keyword, key) and key.code != COMMENT


def chunks(text: str, encoding: str) -> list[str]:
    """Return a text in chunks that are legal anywhere, with no escape or character divided."""
    result = [""]
    chunk_size = 0
    for unit in _INDIVISIBLE.findall(text):
        unit_size = len(encoded(unit, encoding))
        if chunk_size + unit_size > SHORTEST_LIMIT:
            result.append("")
            chunk_size = 0
        result[-1] += unit
        chunk_size += unit_size
    return result
