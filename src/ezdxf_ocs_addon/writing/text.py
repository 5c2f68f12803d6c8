"""A record's text on its way from one encoding to another."""

from __future__ import annotations

import codecs
import re

_UNDECODED = re.compile("[\udc80-\udcff]+")


def decoded(record: bytes, encoding: str) -> str:
    """Bytes that are no text in `encoding` are kept, as surrogates."""
    try:
        return record.decode(encoding)
    except UnicodeError:
        pass
    # A long text is cut into groups 3 and a last group 1, even inside a character.
    lines = record.split(b"\n")
    codes = [*map(int, lines[::2]), 0]
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
    texts = []
    for index, value in enumerate(lines[1::2]):
        goes_on = codes[index] == 3 and codes[index + 1] in (1, 3)
        texts += [lines[2 * index].decode(), decoder.decode(value, final=not goes_on)]
    return "\n".join(texts)


def has_undecoded(text: str) -> bool:
    return not text.isascii() and _UNDECODED.search(text) is not None


def legible(text: str, page: str) -> str:
    """Read the bytes that were kept undecoded by a code page, or else as Latin-1."""

    def read(match: re.Match[str]) -> str:
        kept = match[0].encode("ascii", "surrogateescape")
        try:
            return kept.decode(page)
        except UnicodeError:
            return kept.decode("latin-1")

    return text if text.isascii() else _UNDECODED.sub(read, text)


def encoded(text: str, encoding: str) -> bytes:
    r"""Write what the code page lacks as \U+XXXX. For ö, ezdxf writes \xf6, which no one reads."""
    if text.isascii():
        return text.encode("ascii")
    if holds(encoding, text):
        return text.encode(encoding, "surrogateescape")
    return b"".join(_escaped(char, encoding) for char in text)


def holds(encoding: str, text: str) -> bool:
    """Some code pages put a look-alike in the place of a character that they lack."""
    try:
        return text.encode(encoding, "surrogateescape").decode(encoding, "surrogateescape") == text
    except UnicodeError:
        return False


def _escaped(char: str, encoding: str) -> bytes:
    if _UNDECODED.match(char) or holds(encoding, char):
        return char.encode(encoding, "surrogateescape")
    return b"\\U+" + char.encode("utf-16-be").hex(" ", 2).upper().replace(" ", "\\U+").encode()
