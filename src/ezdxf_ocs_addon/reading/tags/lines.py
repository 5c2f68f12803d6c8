"""A text file as lines of bytes, read a block at a time, however it was saved."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator

from .repair_log import RepairLog

#: In bytes. The format allows 2049 characters.
MAX_LINE_LENGTH = 1_000_000

CTRL_Z = b"\x1a"

_WIDE_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by their mark, or UTF-16 by its zero bytes."""
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:8:2], head[1:8:2]
    if len(head) >= 8 and all(even) and not any(odd):
        return "utf-16-le"
    if len(head) >= 8 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Damage becomes U+FFFD, which is an error in a number and reported in text."""
    for text in codecs.iterdecode(blocks, encoding, errors="replace"):
        yield text.encode("utf-8")


def split_lines(blocks: Iterable[bytes], log: RepairLog) -> Iterator[list[bytes]]:
    """Yield the lines of each block, without their ends."""
    unfinished, count = b"", 0
    ends: set[bytes] = set()
    for block in blocks:
        data = unfinished + block
        complete = data.rstrip(b"\r")  # the next block may begin with the LF of a CRLF
        lines = _split(complete, ends, log)
        unfinished = lines.pop() + data[len(complete) :]
        if len(data) > MAX_LINE_LENGTH:
            for number, line in enumerate([*lines, unfinished], count + 1):
                if len(line) > MAX_LINE_LENGTH:
                    yield lines[: number - count - 1]  # the drawing may end before that line
                    raise log.error(f"the line is over {MAX_LINE_LENGTH:,} bytes long", number)
        count += len(lines)
        yield lines
    lines = _split(unfinished, ends, log)
    yield lines if lines[-1] else lines[:-1]


def _split(data: bytes, ends: set[bytes], log: RepairLog) -> list[bytes]:
    """`ends` gathers the kinds of line end met so far."""
    if not ends and data.partition(b"\n")[0].lstrip(b" \t0123456789") == b"\r\r":
        ends.add(b"\r\r\n")  # converted to CRLF twice
    if b"\r\r\n" in ends:
        data = data.replace(b"\r\r\n", b"\r\n")
    pairs = data.count(b"\r\n") if b"\r" in data else 0
    if pairs:
        ends.add(b"\r\n")
        data = data.replace(b"\r\n", b"\n")
    if data.count(b"\n") > pairs:
        ends.add(b"\n")
    if b"\r" in data:
        ends.add(b"\r")
        data = data.replace(b"\r", b"\n")
    if len(ends) > 1 or b"\r" in ends:
        log.note("CR or mixed line ends were read as ordinary ones")
    return data.split(b"\n")
