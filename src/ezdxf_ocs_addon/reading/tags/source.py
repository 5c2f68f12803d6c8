"""Tells what kind of file a stream holds, and starts the reader for it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO, NamedTuple

from ...errors import OptionError
from .ascii import RawRecord, ascii_records
from .binary import SENTINEL, binary_records
from .journal import Journal, Unit
from .lines import as_utf8, split_lines, wide_encoding
from .release1 import is_release1, release1_records

_BLOCK_SIZE = 1 << 16
_DWG = re.compile(rb"(AC1\d{3}|[AM]C\d\.\d)")


class Source(NamedTuple):
    records: Iterator[RawRecord]
    #: "utf-8" if a byte-order mark or UTF-16 has settled how the values are encoded.
    marked_encoding: str | None = None
    was_transcoded: bool = False


def open_source(stream: IO[bytes], journal: Journal) -> Source:
    blocks = _blocks(stream)
    head = b""
    while len(head) < 4096 and (block := next(blocks, b"")):
        head += block
    if head.startswith(SENTINEL):
        journal.unit = Unit.BYTE
        return Source(binary_records(b"".join(chain([head], blocks)), journal))
    if _DWG.match(head):
        raise journal.error(
            "this is a DWG file, not DXF; convert it with the ODA File Converter "
            "or LibreDWG's dwg2dxf",
            1,
        )

    marked = None
    if wide := wide_encoding(head):
        journal.note(f"the file was saved as {wide[:6].upper()}")
        blocks, marked = as_utf8(chain([head], blocks), wide), "utf-8"
        head = next(blocks, b"")
    elif head.startswith(codecs.BOM_UTF8):
        journal.note("a byte-order mark was skipped")
        head, marked = head.removeprefix(codecs.BOM_UTF8), "utf-8"
    lines = chain.from_iterable(split_lines(chain([head], blocks), journal))
    if is_release1(next(iter(head.lstrip().splitlines()), b"")):
        journal.unit = Unit.RECORD_LINE
        return Source(release1_records(lines, journal), marked, bool(wide))
    return Source(ascii_records(lines, journal), marked, bool(wide))


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    if isinstance(stream.read(0), str):
        raise OptionError("read() needs a binary stream: open the file with mode 'rb'")
    while block := stream.read(_BLOCK_SIZE):
        yield block
