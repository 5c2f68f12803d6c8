"""Fits text to a terminal's width, and colours it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TextIO
from unicodedata import combining, east_asian_width

from .wording import printable

BOLD, FAINT, RED, GREEN, YELLOW, BLUE = "1", "2", "1;31", "32", "33", "34"

_WORD = re.compile(r" *\S+")
#: What stays on one line if it can.
_PHRASE = re.compile(
    r"""(?<=;)[ ][^;]{1,30}(?:;|$)                      # a short clause
    | [ ]*(?:\w+[ ]at[ ]|\S+[ ])?\([^()]{1,60}\)\S*   # a point or aside, and what it belongs to
    | [ ]*\d+(?:,\d{3})*[ ]\S+                        # a count and its noun
    | [ ]*--[a-z]+[ ]\S+                              # an option and its value
    | [ ]*\S+""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Terminal:
    width: int = 80
    has_colour: bool = False

    @classmethod
    def of(cls, stream: TextIO) -> Terminal:
        width = 0
        with suppress(ValueError):
            width = int(os.environ.get("COLUMNS", ""))
        if width <= 0 and stream.isatty():
            with suppress(OSError, ValueError):
                width = os.get_terminal_size(stream.fileno()).columns
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        return cls(width if width > 0 else cls.width, stream.isatty() and not is_plain)

    def paint(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self.has_colour and style else text

    def wrapped(self, text: str, style: str = "", part: str = "", *, hang: int = 2) -> str:
        """Return whole lines, all but the first indented by `hang` more than `text` is.

        `style` applies to the last `part` in the text, or else to all. No word is split, so that
        a long path can still be copied.
        """
        text, part = printable(text), printable(part)
        indent = " " * (len(text) - len(text.lstrip()) + hang)
        start = text.rfind(part) if part else 0
        end = start + len(part or text) if start >= 0 else 0
        lines = []
        for first, last in self._spans(text, len(indent)):
            low, high = (min(max(edge, first), last) for edge in (start, end))
            painted = self.paint(text[low:high], style) if low < high else ""
            lines.append(text[first:low] + painted + text[high:last])
        return f"\n{indent}".join(lines) + "\n"

    def shortened(self, name: str, rest: str, indent: int = 0) -> str:
        """Return the name and the rest as one line, leaving out the name's start if need be."""
        name, room = printable(name), max(self.width - indent - _cells(rest), 12)
        if _cells(name) > room:
            while _cells(name) > room - 3:
                name = name[1:]
            name = "..." + re.sub(r"^[^/\\]+(?=[/\\])", "", name)  # and no half of a folder's name
        return " " * indent + name + rest

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        """The first row heads the columns. Those that do not fit go into a further table."""
        columns = [[printable(cell) for cell in column] for column in zip(*rows, strict=True)]
        width = max(map(_cells, columns[0]))
        names = [name + " " * (width - _cells(name)) for name in columns[0]]
        tables = [names]
        for column in columns[1:]:
            width = max(map(len, column)) + 2
            if tables[-1] is not names and _cells(tables[-1][0]) + width > self.width:
                tables.append(names)
            tables[-1] = [a + b.rjust(width) for a, b in zip(tables[-1], column, strict=True)]
        return "\n".join("\n".join([self.paint(head, BOLD), *body, ""]) for head, *body in tables)

    def _spans(self, text: str, indent: int) -> Iterator[tuple[int, int]]:
        first = used = 0
        for word in _words(text, self.width - indent):
            size = _cells(word[0])
            if word.start() and used + size > self.width:
                yield first, word.start()
                first = word.end() - len(word[0].lstrip())
                used, size = indent, size - (first - word.start())
            used += size
        yield first, len(text)


def _words(text: str, room: int) -> Iterator[re.Match[str]]:
    for phrase in _PHRASE.finditer(text):
        yield from [phrase] if _cells(phrase[0]) <= room else _WORD.finditer(text, *phrase.span())


def _cells(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)
