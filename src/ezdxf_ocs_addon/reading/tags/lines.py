"""A text file as lines of bytes, however it was saved.

The file is read a block at a time, so that rubbish is refused before it has filled the memory.
"""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator

from ...entity.provenance import FormRepair
from ...support.notes import NoteKind
from .repair_log import RepairLog

#: In bytes. The format allows 2049 characters.
MAX_LINE_LENGTH = 1_000_000

#: DOS ended a text file with this byte, and left the rest of the disk's sector as it was.
CTRL_Z = b"\x1a"
#: The bytes that only fill a file up after its end.
END_PADDING = CTRL_Z + b"\0"

LEFTOVERS = FormRepair("leftovers after the end of the drawing were ignored")
_LINE_TOO_LONG = NoteKind("the line is over {limit:,} bytes long")
_UNUSUAL_LINE_ENDS = FormRepair("CR or mixed line ends were read as ordinary ones")

_WIDE_MARKS = (  # UTF-32 comes first, as its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Without a mark, UTF-16 is recognised by this many bytes: four characters.
_UTF16_SAMPLE = 8

_LF = b"\n"
_CR = b"\r"
_CRLF = b"\r\n"
#: What a CRLF becomes when a file is converted for Windows a second time.
_CRCRLF = b"\r\r\n"


def wide_encoding(head: bytes) -> str | None:
    """Return the codec if a file's first bytes are UTF-16 or UTF-32, else None.

    These have a byte-order mark. Without one, UTF-16 shows by every second byte being zero.
    """
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) < _UTF16_SAMPLE:
        return None
    even = head[0:_UTF16_SAMPLE:2]
    odd = head[1:_UTF16_SAMPLE:2]
    if all(even) and not any(odd):
        return "utf-16-le"
    if all(odd) and not any(even):
        return "utf-16-be"
    return None


def as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Yield the blocks in UTF-8.

    Damage becomes U+FFFD, which is later an error in a number and is reported in text.
    """
    for text in codecs.iterdecode(blocks, encoding, errors="replace"):
        yield text.encode("utf-8")


def split_lines(blocks: Iterable[bytes], log: RepairLog) -> Iterator[list[bytes]]:
    """Yield, for each block, the lines that end in it. The line ends are taken off."""
    splitter = _LineSplitter(log)
    unfinished = b""
    lines_before = 0
    for block in blocks:
        data = unfinished + block
        settled = data.rstrip(_CR)  # the next block may begin with the LF of a CRLF
        lines = splitter.split(settled)
        unfinished = lines.pop() + data[len(settled) :]
        if len(data) > MAX_LINE_LENGTH:
            for index, line in enumerate([*lines, unfinished]):
                if len(line) > MAX_LINE_LENGTH:
                    yield lines[:index]  # the drawing may end before that line
                    raise log.error(_LINE_TOO_LONG, lines_before + index + 1, limit=MAX_LINE_LENGTH)
        lines_before += len(lines)
        yield lines
    lines = splitter.split(unfinished)
    yield lines if lines[-1] else lines[:-1]


class _LineSplitter:
    """Splits the blocks of one file at line ends of any kind, and logs unusual ones."""

    def __init__(self, log: RepairLog) -> None:
        self._log = log
        self._ends_met: set[bytes] = set()

    def split(self, data: bytes) -> list[bytes]:
        """Return the lines. The last item is what follows the last line end, and may be empty."""
        met = self._ends_met
        if not met and _starts_with_doubled_cr(data):
            met.add(_CRCRLF)
        if _CRCRLF in met:
            data = data.replace(_CRCRLF, _CRLF)

        crlf_count = data.count(_CRLF) if _CR in data else 0
        if crlf_count:
            met.add(_CRLF)
            data = data.replace(_CRLF, _LF)
        if data.count(_LF) > crlf_count:
            met.add(_LF)
        if _CR in data:
            met.add(_CR)
            data = data.replace(_CR, _LF)

        if len(met) > 1 or _CR in met:
            self._log.note(_UNUSUAL_LINE_ENDS)
        return data.split(_LF)


def _starts_with_doubled_cr(data: bytes) -> bool:
    """Tell whether the first line is a group code that ends in CR, CR and LF."""
    first_line = data.partition(_LF)[0]
    return first_line.lstrip(b" \t0123456789") == _CR + _CR
