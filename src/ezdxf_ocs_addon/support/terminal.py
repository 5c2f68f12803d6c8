"""Fits text to a terminal's width, and colours it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TextIO, TypeAlias
from unicodedata import combining, east_asian_width

from .wording import printable

BOLD, FAINT, RED, GREEN, YELLOW, BLUE = "1", "2", "1;31", "32", "33", "34"

_NONE = "."  # a count of 0, in a table
_LEAST_ROOM_FOR_A_PATH = 12

_Column: TypeAlias = list[str]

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
    """The width of an output stream in characters, and whether it shows colours."""

    width: int = 80
    has_colour: bool = False

    @classmethod
    def of(cls, stream: TextIO) -> Terminal:
        """Return the terminal of a stream, as `COLUMNS`, `NO_COLOR` and `TERM` may override it."""
        width = 0
        with suppress(ValueError):
            width = int(os.environ.get("COLUMNS", ""))
        if width <= 0 and stream.isatty():
            with suppress(OSError, ValueError):
                width = os.get_terminal_size(stream.fileno()).columns
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        return cls(width if width > 0 else cls.width, stream.isatty() and not is_plain)

    def paint(self, text: str, style: str) -> str:
        """Return the text in one of the styles above, if the terminal shows colours."""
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
        path = printable(path)
        room = max(self.width - indent - _cells(rest), _LEAST_ROOM_FOR_A_PATH)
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
        """Return a table of names and their counts. The first title stands above the names.

        If that is too wide, empty columns are left out. Those that still do not fit go into a
        further table, which has only the rows that count something there.
        """
        if not rows:
            return ""
        names = [titles[0], *(printable(name) for name, _ in rows)]
        name_width = max(map(_cells, names))
        padded_names = [name + " " * (name_width - _cells(name)) for name in names]
        columns = [
            _column(title, [counts[index] for _, counts in rows])
            for index, title in enumerate(titles[1:])
        ]
        texts = []
        for group in _groups_that_fit(columns, self.width - name_width):
            head, *body = (
                name + "".join(cells)
                for name, *cells in zip(padded_names, *group, strict=True)
                if _has_count(cells)
            )
            texts.append("\n".join([self.paint(head, BOLD), *body, ""]))
        return "\n".join(texts)

    def _spans(self, text: str, indent: int) -> Iterator[tuple[int, int]]:
        """Yield where each wrapped line starts and ends in the text."""
        first = used = 0
        for word in _words(text, self.width - indent):
            size = _cells(word[0])
            if word.start() and used + size > self.width:
                yield first, word.start()
                first = word.end() - len(word[0].lstrip())
                used, size = indent, size - (first - word.start())
            used += size
        yield first, len(text)


def _column(title: str, counts: Sequence[int]) -> _Column:
    """Return the cells of a table's column, title first, all of one width."""
    cells = [title, *(f"{count:,}" if count else _NONE for count in counts)]
    width = max(map(len, cells)) + 2
    return [cell.rjust(width) for cell in cells]


def _groups_that_fit(columns: list[_Column], room: int) -> list[list[_Column]]:
    """Split columns into groups no wider than `room`. If they need it, empty ones go first."""

    def width(group: Sequence[_Column]) -> int:
        return sum(len(column[0]) for column in group)

    if width(columns) > room:
        columns = [column for column in columns if _has_count(column[1:])]
    groups: list[list[_Column]] = [[]]
    for column in columns:
        if groups[-1] and width([*groups[-1], column]) > room:
            groups.append([])
        groups[-1].append(column)
    return groups


def _has_count(cells: Sequence[str]) -> bool:
    """Tell whether any of a table's cells counts something."""
    return any(cell.strip() != _NONE for cell in cells)


def _words(text: str, room: int) -> Iterator[re.Match[str]]:
    """Yield the pieces between which a line may break: phrases that fit `room`, else words."""
    for phrase in _PHRASE.finditer(text):
        yield from [phrase] if _cells(phrase[0]) <= room else _WORD.finditer(text, *phrase.span())


def _cells(text: str) -> int:
    """Return the width of a text in a terminal, where an East Asian letter takes two cells."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)
