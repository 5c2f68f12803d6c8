"""Tells what kind of file a stream holds, and starts the reader for it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO, NamedTuple

from ...dxf.codes import COMMENT
from ...errors import OptionError
from .ascii import RawRecord, ascii_records
from .binary import SENTINEL, binary_records
from .lines import as_utf8, split_lines, wide_encoding
from .records import joined
from .release1 import is_release1, release1_records
from .repair_log import PositionUnit, RepairLog

_BLOCK_SIZE = 1 << 16
_NOT_DXF = {
    rb"AC1\d{3}|[AM]C\d\.\d": (
        "a DWG file, not DXF; convert it with the ODA File Converter or LibreDWG's dwg2dxf"
    ),
    rb"PK(\x03\x04|\x05\x06)": "a ZIP archive, not DXF; unpack it first",
    rb"\x1f\x8b": "a gzip file, not DXF; unpack it first",
}


class Source(NamedTuple):
    records: Iterator[RawRecord]
    #: The comments before the first record, as lines.
    preamble: bytes
    #: "utf-8" if a byte-order mark or UTF-16 has settled how the values are encoded.
    marked_encoding: str | None
    was_transcoded: bool
    line_end: str


def open_source(stream: IO[bytes], log: RepairLog) -> Source:
    blocks = _blocks(stream)
    head = b""
    while len(head) < 4096 and (block := next(blocks, b"")):
        head += block
    if head.startswith(SENTINEL):
        log.unit = PositionUnit.BYTE
        records = binary_records(b"".join(chain([head], blocks)), log)
        return Source(*_opened(records, log), None, False, "\n")
    for signature, kind in _NOT_DXF.items():
        if re.match(signature, head):
            raise log.error(f"this is {kind}", 1)

    marked = None
    if wide := wide_encoding(head):
        log.note(f"the file was saved as {wide[:6].upper()}")
        blocks, marked = as_utf8(chain([head], blocks), wide), "utf-8"
        head = next(blocks, b"")
    elif head.startswith(codecs.BOM_UTF8):
        log.note("a byte-order mark was skipped")
        head, marked = head.removeprefix(codecs.BOM_UTF8), "utf-8"
    lines = split_lines(chain([head], blocks), log)
    if is_release1(next(iter(head.lstrip().splitlines()), b"")):
        log.unit = PositionUnit.RECORD_LINE
        records = release1_records(chain.from_iterable(lines), log)
    else:
        records = ascii_records(lines, log)
    line_end = "\r\n" if head.partition(b"\n")[0].endswith(b"\r") else "\n"
    return Source(*_opened(records, log), marked, bool(wide), line_end)


def _opened(records: Iterator[RawRecord], log: RepairLog) -> tuple[Iterator[RawRecord], bytes]:
    """Take off what stands before the first record."""
    first, preamble = next(records, None), b""
    if first is not None and first[1][0] != 0:
        (start, codes, values, labels), first = first, next(records, None)
        others = [code for code in codes if code != COMMENT]
        if not others:
            preamble = joined(codes, values, labels)
        elif first is None or first[2][0].strip().upper() != b"SECTION":
            cause = f"this is not a DXF file: it begins with group {others[0]}, not with a SECTION"
            raise log.error(cause, start)
        else:
            log.note("groups before the first SECTION were left out", start)
    if first is None:
        raise log.error("the file is empty", 1)
    records, keyword = chain([first], records), first[2][0]
    # A space after a name is part of it, unless even the first keyword has one.
    if keyword != keyword.rstrip():
        log.note("the lines were padded with blanks, which were removed")
        records = (
            (start, codes, [value.rstrip() for value in values], None)
            for start, codes, values, _ in records
        )
    return records, preamble


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    if isinstance(stream.read(0), str):
        raise OptionError("read() needs a binary stream: open the file with mode 'rb'")
    while block := stream.read(_BLOCK_SIZE):
        yield block
