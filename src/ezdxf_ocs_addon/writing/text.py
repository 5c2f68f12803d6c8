r"""A record's text on its way from one encoding to another, with no byte lost.

Bytes that are no text in the source's encoding are kept undecoded, as lone surrogates (Python's
"surrogateescape"), and are written back as they were. Characters that the target's code page
lacks are written as the format's escapes.

>>> encoded("Maß Ω", "cp1252")
b'Ma\xdf \\U+03A9'
>>> text = decoded(b"1\nMa\xdf", "utf-8")
>>> has_undecoded(text), legible(text, "cp1252")
(True, '1\nMaß')
"""

from __future__ import annotations

import codecs
import re

_UNDECODED = re.compile("[\udc80-\udcff]+")


def decoded(record: bytes, encoding: str) -> str:
    """Return a record's bytes as text. Those that are no text in `encoding` are kept undecoded."""
    try:
        return record.decode(encoding)
    except UnicodeError:
        return _decoded_by_group(record, encoding)


def _decoded_by_group(record: bytes, encoding: str) -> str:
    """Decode a record value by value, and rejoin each character that a cut has divided.

    A long text is cut into groups 3 and a last group 1, by some programs inside a character.
    """
    lines = record.split(b"\n")
    codes = [*map(int, lines[::2]), 0]  # the next record's group 0 follows the last
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
    texts = []
    for place, value in enumerate(lines[1::2]):
        is_continued = codes[place] == 3 and codes[place + 1] in (1, 3)
        texts.append(lines[2 * place].decode())
        texts.append(decoder.decode(value, final=not is_continued))
    return "\n".join(texts)


def has_undecoded(text: str) -> bool:
    """Tell whether a text holds bytes that were kept undecoded."""
    return not text.isascii() and _UNDECODED.search(text) is not None


def legible(text: str, page: str) -> str:
    """Return a text with its undecoded bytes read by a code page, or else as Latin-1."""

    def read(match: re.Match[str]) -> str:
        kept = match[0].encode("ascii", "surrogateescape")
        try:
            return kept.decode(page)
        except UnicodeError:
            return kept.decode("latin-1")

    return text if text.isascii() else _UNDECODED.sub(read, text)


def encoded(text: str, encoding: str) -> bytes:
    r"""Return a text as bytes, with \U+XXXX for what the code page lacks.

    ezdxf's own error handler would write a missing ö as \xf6, which no program reads.
    """
    if text.isascii():
        return text.encode("ascii")
    if holds(encoding, text):
        return text.encode(encoding, "surrogateescape")
    return b"".join(_encoded_character(char, encoding) for char in text)


def holds(encoding: str, text: str) -> bool:
    """Tell whether an encoding has every character of a text.

    It must come back the same, as some code pages put a look-alike in the place of one they lack.
    """
    try:
        written = text.encode(encoding, "surrogateescape")
        return written.decode(encoding, "surrogateescape") == text
    except UnicodeError:
        return False


def _encoded_character(char: str, encoding: str) -> bytes:
    """Return one character as itself, or else as an escape for each of its UTF-16 units."""
    if _UNDECODED.match(char) or holds(encoding, char):
        return char.encode(encoding, "surrogateescape")
    units = char.encode("utf-16-be").hex(" ", 2).upper().split()
    return "".join(f"\\U+{unit}" for unit in units).encode()
