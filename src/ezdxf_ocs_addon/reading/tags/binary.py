"""Splits binary DXF into the raw records that the same drawing has in ASCII.

Each value is spelled out as an ASCII file would have it, so that all later steps, a migration's
copying and checking included, need to know only one form.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator

from ezdxf.lldxf import types

from ...dxf.codes import COMMENT
from ...support.notes import NoteKind
from .lines import END_PADDING, LEFTOVERS, MAX_LINE_LENGTH
from .records import RawRecord
from .repair_log import RepairLog

#: What every binary DXF file begins with.
SENTINEL = b"AutoCAD Binary DXF\r\n\x1a\x00"

_DAMAGED_TAG = NoteKind("the file is cut off or damaged inside a tag")

#: How the number is stored, for each group code that has one.
_NUMBER_FORMATS = {
    code: struct.Struct(layout)
    for codes, layout in (
        (types.BYTES, "<B"),
        (types.INT16, "<h"),
        (types.INT32, "<i"),
        (types.INT64, "<q"),
        (types.DOUBLE, "<d"),
    )
    for code in codes
}
_TWO_BYTE_CODE = struct.Struct("<H")
#: Among codes of one byte, this one announces a code of two.
_ESCAPE = 255


def binary_records(data: bytes, log: RepairLog) -> Iterator[RawRecord]:
    """Yield each record up to EOF or the file's end. `data` is the whole file."""
    offset = start = len(SENTINEL)
    has_two_byte_codes = _has_two_byte_codes(data)
    codes: list[int] = []
    values: list[bytes] = []
    while offset < len(data):
        tag_start = offset
        try:
            code, offset = _read_code(data, offset, has_two_byte_codes)
            value, offset = _read_value(data, offset, code)
        except (IndexError, ValueError, struct.error):
            raise log.error(_DAMAGED_TAG, tag_start) from None
        if code == 0:
            if codes:
                yield start, codes, values, None
            start = tag_start
            codes = []
            values = []
        codes.append(code)
        values.append(value)
        if code == 0 and value.upper() == b"EOF":
            if data[offset:].strip(END_PADDING):
                log.note(LEFTOVERS, offset)
            break
    if codes:
        yield start, codes, values, None


def _has_two_byte_codes(data: bytes) -> bool:
    """Tell whether group codes take two bytes. Up to Release 12, they take one.

    The first group shows which, since it is a SECTION's group 0, or else a comment.
    """
    first_codes = (_TWO_BYTE_CODE.pack(0), _TWO_BYTE_CODE.pack(COMMENT))
    return data.startswith(first_codes, len(SENTINEL))


def _read_code(data: bytes, offset: int, has_two_byte_codes: bool) -> tuple[int, int]:
    """Return the group code at `offset`, and the offset after it."""
    if not has_two_byte_codes:
        if data[offset] != _ESCAPE:
            return data[offset], offset + 1
        offset += 1
    return _TWO_BYTE_CODE.unpack_from(data, offset)[0], offset + 2


def _read_value(data: bytes, offset: int, code: int) -> tuple[bytes, int]:
    """Return the value at `offset` as an ASCII file would spell it, and the offset after it."""
    if (number := _NUMBER_FORMATS.get(code)) is not None:
        return b"%r" % number.unpack_from(data, offset), offset + number.size
    if code in types.BINARY_DATA:
        length = data[offset]
        end = offset + 1 + length
        if end > len(data):
            raise IndexError(end)
        return data[offset + 1 : end].hex().upper().encode(), end
    end = data.index(b"\0", offset, offset + MAX_LINE_LENGTH)
    # A line cannot hold a line break. ASCII DXF writes control characters with a caret.
    text = data[offset:end].replace(b"\n", b"^J").replace(b"\r", b"^M")
    return text, end + 1
