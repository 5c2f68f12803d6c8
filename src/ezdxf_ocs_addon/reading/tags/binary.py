"""Splits binary DXF into the raw records that the same drawing has in ASCII."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from ezdxf.lldxf import types

from .ascii import RawRecord
from .lines import CTRL_Z, MAX_LINE_LENGTH
from .repair_log import RepairLog

SENTINEL = b"AutoCAD Binary DXF\r\n\x1a\x00"

_NUMBERS = {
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
_WIDE_CODE = struct.Struct("<H")


def binary_records(data: bytes, log: RepairLog) -> Iterator[RawRecord]:
    offset = start = len(SENTINEL)
    # Up to Release 12 a group code is one byte. The first tag, (0, SECTION), shows which.
    wide = data[offset : offset + 2] in (b"\0\0", _WIDE_CODE.pack(999))
    codes: list[int] = []
    values: list[bytes] = []
    while offset < len(data):
        place = offset
        try:
            code, offset = _read_code(data, offset, wide)
            value, offset = _read_value(data, offset, code)
        except (IndexError, ValueError, struct.error):
            raise log.error("the file is cut off or damaged inside a tag", place) from None
        if code == 0:
            if codes:
                yield start, codes, values, None
            start, codes, values = place, [], []
        codes.append(code)
        values.append(value)
        if code == 0 and value.upper() == b"EOF":
            if data[offset:].strip(CTRL_Z + b"\0"):
                log.note("leftovers after the end of the drawing were ignored", offset)
            break
    if codes:
        yield start, codes, values, None


def _read_code(data: bytes, offset: int, wide: bool) -> tuple[int, int]:
    if not wide:
        if data[offset] != 255:  # which announces a two-byte code
            return data[offset], offset + 1
        offset += 1
    return _WIDE_CODE.unpack_from(data, offset)[0], offset + 2


def _read_value(data: bytes, offset: int, code: int) -> tuple[bytes, int]:
    if (number := _NUMBERS.get(code)) is not None:
        return b"%r" % number.unpack_from(data, offset), offset + number.size
    if code in types.BINARY_DATA:
        end = offset + 1 + data[offset]
        if end > len(data):
            raise IndexError(end)
        return data[offset + 1 : end].hex().upper().encode(), end
    end = data.index(b"\0", offset, offset + MAX_LINE_LENGTH)
    # A line cannot hold a line break. ASCII DXF writes control characters with a caret.
    return data[offset:end].replace(b"\n", b"^J").replace(b"\r", b"^M"), end + 1
