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

_NONE = "."  # a count of 0, in a table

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

    def shortened(self, path: str, rest: str, indent: int = 0) -> str:
        """Return the path and the rest as one line, leaving out the first folders if need be.

        The file's own name is cut only if it is longer than a line. Before that, the rest wraps.
        """
        path, room = printable(path), max(self.width - indent - _cells(rest), 12)
        if _cells(path) <= room:
            return " " * indent + path + rest
        starts = [separator.start() for separator in re.finditer(r"[/\\]", path)]
        if fitting := [start for start in starts if _cells(path[start:]) <= room - 3]:
            return " " * indent + f"...{path[fitting[0] :]}{rest}"
        for whole in (path, *(f"...{path[start:]}" for start in starts)):
            if indent + _cells(whole) < self.width:
                return self.wrapped(" " * indent + whole + rest).rstrip("\n")
        while _cells(path) > room - 3:
            path = path[1:]
        return " " * indent + f"...{path}{rest}"

    def table(self, titles: Sequence[str], rows: Sequence[tuple[str, Sequence[int]]]) -> str:
        """Lay out names and their counts.

        If that is too wide, empty columns are left out. Those that still do not fit go into a
        further table, which has only the rows that count something there.
        """
        if not rows:
            return ""
        names = [titles[0], *(printable(name) for name, _ in rows)]
        first = max(map(_cells, names))
        columns = []
        for title, *counts in zip(titles[1:], *(counts for _, counts in rows), strict=True):
            cells = [title, *(f"{count:,}" if count else _NONE for count in counts)]
            columns.append([cell.rjust(max(map(len, cells)) + 2) for cell in cells])
        if first + sum(len(column[0]) for column in columns) > self.width:
            columns = [column for column in columns if _has_count(column[1:])]
        tables: list[list[list[str]]] = [[]]
        for column in columns:
            if tables[-1] and first + sum(len(c[0]) for c in (*tables[-1], column)) > self.width:
                tables.append([])
            tables[-1].append(column)
        texts = []
        for table in tables:
            head, *body = (
                name + " " * (first - _cells(name)) + "".join(cells)
                for name, *cells in zip(names, *table, strict=True)
                if _has_count(cells)
            )
            texts.append("\n".join([self.paint(head, BOLD), *body, ""]))
        return "\n".join(texts)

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


def _has_count(cells: Sequence[str]) -> bool:
    return any(cell.strip() != _NONE for cell in cells)


def _words(text: str, room: int) -> Iterator[re.Match[str]]:
    for phrase in _PHRASE.finditer(text):
        yield from [phrase] if _cells(phrase[0]) <= room else _WORD.finditer(text, *phrase.span())


def _cells(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)
