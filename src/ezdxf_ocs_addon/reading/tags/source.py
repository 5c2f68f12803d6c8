"""Tells what kind of file a stream holds, and starts splitting it into raw records."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO, NamedTuple

from ...dxf.codes import COMMENT
from ...entity.provenance import FormRepair
from ...errors import OptionError
from ...support.notes import NoteKind
from .ascii import ascii_records
from .binary import SENTINEL, binary_records
from .lines import as_utf8, split_lines, wide_encoding
from .records import RawRecord, joined
from .release1 import is_release1, release1_records
from .repair_log import PositionUnit, RepairLog

_BYTES_PER_READ = 1 << 16
#: A file's kind is told from this many bytes or more. A pipe may deliver fewer at a time.
_HEAD_SIZE = 4096

_IS_DWG = NoteKind(
    "this is a DWG file, not DXF; convert it with the ODA File Converter or LibreDWG's dwg2dxf"
)
_IS_ZIP = NoteKind("this is a ZIP archive, not DXF; unpack it first")
_IS_GZIP = NoteKind("this is a gzip file, not DXF; unpack it first")
_IS_EMPTY = NoteKind("the file is empty")
_NO_FIRST_SECTION = NoteKind(
    "this is not a DXF file: it begins with group {code}, not with a SECTION"
)
_WIDE_ENCODING = FormRepair("the file was saved as {encoding}")
_BYTE_ORDER_MARK = FormRepair("a byte-order mark was skipped")
_GROUPS_BEFORE_SECTION = NoteKind("groups before the first SECTION were left out")
_PADDED_LINES = FormRepair("the lines were padded with blanks, which were removed")

#: The files that people take for DXF, by a regular expression for their first bytes.
_OTHER_FORMATS = {
    rb"AC1\d{3}|[AM]C\d\.\d": _IS_DWG,
    rb"PK(\x03\x04|\x05\x06)": _IS_ZIP,
    rb"\x1f\x8b": _IS_GZIP,
}


class Source(NamedTuple):
    """An opened file: its records, and how it was saved."""

    #: There is at least one. They are read from the stream as they are taken.
    records: Iterator[RawRecord]
    #: The lines of the comments before the first record, joined by line feeds.
    preamble: bytes
    #: "utf-8" if a byte-order mark or transcoding has settled how the values are encoded.
    marked_encoding: str | None
    #: Whether the file is in UTF-16 or UTF-32, and its values were turned into UTF-8.
    was_transcoded: bool
    #: What a copy should end its lines with: CRLF or LF.
    line_end: str


def open_source(stream: IO[bytes], log: RepairLog) -> Source:
    """Start to read a stream of ASCII DXF, binary DXF or Release 1, and set `log.unit` to suit.

    Raises `ReadError` if it is empty or none of these.
    """
    blocks = _blocks_of(stream)
    head = b""
    while len(head) < _HEAD_SIZE and (block := next(blocks, b"")):
        head += block
    if head.startswith(SENTINEL):
        return _open_binary(b"".join(chain([head], blocks)), log)
    for signature, refusal in _OTHER_FORMATS.items():
        if re.match(signature, head):
            raise log.error(refusal, 1)
    return _open_text(head, blocks, log)


def _blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    if isinstance(stream.read(0), str):
        raise OptionError("read() needs a binary stream: open the file with mode 'rb'")
    while block := stream.read(_BYTES_PER_READ):
        yield block


def _open_binary(data: bytes, log: RepairLog) -> Source:
    log.unit = PositionUnit.BYTE
    preamble, records = _take_preamble(binary_records(data, log), log)
    return Source(records, preamble, marked_encoding=None, was_transcoded=False, line_end="\n")


def _open_text(head: bytes, blocks: Iterator[bytes], log: RepairLog) -> Source:
    """Open ASCII DXF or Release 1. `head` is the start of the file, and `blocks` the rest."""
    marked_encoding = None
    if wide := wide_encoding(head):
        family = wide.removesuffix("-le").removesuffix("-be")
        log.note(_WIDE_ENCODING, encoding=family.upper())
        marked_encoding = "utf-8"
        blocks = as_utf8(chain([head], blocks), wide)
        head = next(blocks, b"")
    elif head.startswith(codecs.BOM_UTF8):
        log.note(_BYTE_ORDER_MARK)
        marked_encoding = "utf-8"
        head = head.removeprefix(codecs.BOM_UTF8)

    lines = split_lines(chain([head], blocks), log)
    first_lines = head.lstrip().splitlines()
    if first_lines and is_release1(first_lines[0]):
        log.unit = PositionUnit.RECORD_LINE
        records = release1_records(chain.from_iterable(lines), log)
    else:
        records = ascii_records(lines, log)

    preamble, records = _take_preamble(records, log)
    line_end = "\r\n" if head.partition(b"\n")[0].endswith(b"\r") else "\n"
    return Source(records, preamble, marked_encoding, wide is not None, line_end)


def _take_preamble(
    records: Iterator[RawRecord], log: RepairLog
) -> tuple[bytes, Iterator[RawRecord]]:
    """Return the comments before the first group 0, and the records from there on.

    Any other groups in that place are dropped if a SECTION follows. If not, this is no DXF.
    """
    preamble = b""
    first = next(records, None)
    if first is None:
        raise log.error(_IS_EMPTY, 1)
    start, codes, values, code_lines = first
    if codes[0] != 0:
        first = next(records, None)
        other_codes = [code for code in codes if code != COMMENT]
        if not other_codes:
            preamble = joined(codes, values, code_lines)
        elif first is not None and _raw_keyword(first).strip().upper() == b"SECTION":
            log.note(_GROUPS_BEFORE_SECTION, start)
        else:
            raise log.error(_NO_FIRST_SECTION, start, code=other_codes[0])
    if first is None:
        raise log.error(_IS_EMPTY, 1)
    return preamble, _unpadded(first, records, log)


def _unpadded(first: RawRecord, others: Iterator[RawRecord], log: RepairLog) -> Iterator[RawRecord]:
    """Return all the records, without the blanks of a writer that pads every line.

    A blank after a name is part of that name, unless even the file's first keyword has one.
    """
    records = chain([first], others)
    keyword = _raw_keyword(first)
    if keyword == keyword.rstrip():
        return records
    log.note(_PADDED_LINES)
    return (
        (start, codes, [value.rstrip() for value in values], None)
        for start, codes, values, _ in records
    )


def _raw_keyword(record: RawRecord) -> bytes:
    _, _, values, _ = record
    return values[0]
