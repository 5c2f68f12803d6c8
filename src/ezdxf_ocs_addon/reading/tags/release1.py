"""Translates the comma format of Release 1 into the raw records of later releases.

A record is a line `KEYWORD,layer`, then lines of comma-separated values.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...support.wording import quoted
from .ascii import RawRecord
from .lines import CTRL_Z
from .repair_log import RepairLog

#: Stands for the `$ACADVER` that these files lack.
VERSION = "AC1.40"

_HEAD = re.compile(rb"\s*([A-Za-z]+)\s*,\s*(\d{1,9})\s*")

# For each line of a record, the group codes of its values. Groups 1 to 3 are a whole line.
_CORNERS = ((10, 20, 11, 21), (12, 22, 13, 23))
_ENTITIES: dict[bytes, tuple[tuple[int, ...], ...]] = {
    b"POINT": ((10, 20),),
    b"LINE": ((10, 20, 11, 21),),
    b"CIRCLE": ((10, 20, 40),),
    b"ARC": ((10, 20, 40, 50, 51),),
    b"TEXT": ((10, 20, 40, 50), (1,)),
    b"TRACE": _CORNERS,
    b"SOLID": _CORNERS,
    b"BLOCK": ((10, 20), (2,)),
    b"ENDBLK": (),
    b"INSERT": ((10, 20, 41, 42, 50), (2,)),
    b"SHAPE": ((10, 20, 40, 50, 2),),
    b"REPEAT": (),
    b"ENDREP": ((70, 71, 40, 41),),
    b"LOAD": ((3,),),
}
# For each value of a header record, its variable and group code.
_HEADER: dict[bytes, tuple[tuple[bytes, int], ...]] = {
    b"EXTENTS": ((b"$EXTMIN", 10), (b"$EXTMAX", 10), (b"$EXTMIN", 20), (b"$EXTMAX", 20)),
    b"LIMITS": ((b"$LIMMIN", 10), (b"$LIMMAX", 10), (b"$LIMMIN", 20), (b"$LIMMAX", 20)),
    b"BASE": ((b"$INSBASE", 10), (b"$INSBASE", 20)),
    b"TXTSIZE": ((b"$TEXTSIZE", 40),),
    b"TRACEWID": ((b"$TRACEWID", 40),),
    b"MODEORTHO": ((b"$ORTHOMODE", 70),),
    b"MODEFILL": ((b"$FILLMODE", 70),),
    b"LAYER": ((b"$CLAYER", 8),),
}
_EDITOR_SETTINGS = (b"MODE", b"DIM", b"DWGVIEW")  # prefixes of records that draw nothing
_LAYER_COLOURS = b"LAYERC"
_UNUSED_COLOURS = (0, 255)


def is_release1(first_line: bytes) -> bool:
    head = _HEAD.fullmatch(first_line)
    keyword = head[1].upper() if head else b""
    known = keyword in _ENTITIES or keyword in _HEADER or keyword == _LAYER_COLOURS
    return known or keyword.startswith(_EDITOR_SETTINGS)


def release1_records(lines: Iterator[bytes], log: RepairLog) -> Iterator[RawRecord]:
    return _Translator(lines, log).records()


def _record(place: int, keyword: bytes, *tags: tuple[int, bytes]) -> RawRecord:
    return place, [0, *(code for code, _ in tags)], [keyword, *(value for _, value in tags)], None


class _Translator:
    def __init__(self, lines: Iterator[bytes], log: RepairLog) -> None:
        self._lines = self._until_ctrl_z(lines)
        self._log = log
        self._number = 0
        self._variables: dict[bytes, dict[int, bytes]] = {b"$ACADVER": {1: VERSION.encode()}}
        self._colours: dict[int, int] = {}
        self._shape_files: list[RawRecord] = []

    def records(self) -> Iterator[RawRecord]:
        entities = list(self._entities())
        header = [
            tag for name, tags in self._variables.items() for tag in ((9, name), *tags.items())
        ]
        layers = [
            _record(1, b"LAYER", (2, b"%d" % layer), (70, b"0"), (62, b"%d" % colour))
            for layer, colour in sorted(self._colours.items())
        ]
        for name, tags, content in (
            (b"HEADER", header, []),
            (b"TABLES", [], layers + self._shape_files),
            (b"ENTITIES", [], entities),
        ):
            yield _record(1, b"SECTION", (2, name), *tags)
            yield from content
            yield _record(self._number, b"ENDSEC")
        yield _record(self._number, b"EOF")

    def _entities(self) -> Iterator[RawRecord]:
        in_settings = False
        for line in self._lines:
            head = _HEAD.fullmatch(line)
            if not line.strip() or (in_settings and head is None):
                continue
            if head is None:
                cause = f"a line KEYWORD,number was expected, not {quoted(line)}"
                raise self._log.error(cause, self._number)
            keyword, in_settings = head[1].upper(), False
            if keyword in _ENTITIES:
                yield from self._entity(keyword, int(head[2]))
            elif keyword in _HEADER:
                values = self._values(keyword, len(_HEADER[keyword]))
                for (name, code), value in zip(_HEADER[keyword], values, strict=True):
                    self._variables.setdefault(name, {})[code] = value
            elif keyword == _LAYER_COLOURS:
                self._read_colours()
            elif not (in_settings := keyword.startswith(_EDITOR_SETTINGS)):
                raise self._log.error(f"unknown record {quoted(keyword)}", self._number)

    def _entity(self, keyword: bytes, layer: int) -> Iterator[RawRecord]:
        place = self._number
        tags: list[tuple[int, bytes]] = []
        for codes in _ENTITIES[keyword]:
            is_text = codes[0] < 10
            values = (
                [self._next(keyword).rstrip()] if is_text else self._values(keyword, len(codes))
            )
            tags.extend(zip(codes, values, strict=True))
        if keyword == b"LOAD":
            self._shape_files.append(_record(place, b"STYLE", (2, b""), (70, b"1"), *tags))
            return
        if keyword == b"SHAPE":
            self._log.note("a SHAPE is named by its number: its name is in a shape file", place)
        self._colours.setdefault(layer, 7)
        yield _record(place, keyword, (8, b"%d" % layer), *tags)

    def _read_colours(self) -> None:
        for row in range(8):
            for column, value in enumerate(self._values(_LAYER_COLOURS, 16)):
                if (colour := float(value)) not in _UNUSED_COLOURS and abs(colour) < 256:
                    self._colours[16 * row + column] = int(colour)

    def _values(self, keyword: bytes, count: int) -> list[bytes]:
        values = [value.strip() for value in self._next(keyword).split(b",")]
        if len(values) != count:
            cause = f"{keyword.decode()} needs {count} values here, not {len(values)}"
            raise self._log.error(cause, self._number)
        for value in values:
            try:
                float(value)
            except ValueError:
                cause = f"{keyword.decode()} needs a number, not {quoted(value)}"
                raise self._log.error(cause, self._number) from None
        return values

    def _next(self, keyword: bytes) -> bytes:
        line = next(self._lines, None)
        if line is None:
            raise self._log.error(f"the file ends inside {keyword.decode()}", self._number)
        return line

    def _until_ctrl_z(self, lines: Iterator[bytes]) -> Iterator[bytes]:
        for self._number, line in enumerate(lines, 1):
            text, ctrl_z, rest = line.partition(CTRL_Z)
            if text or not ctrl_z:
                yield text
            if ctrl_z:
                if rest.strip(CTRL_Z + b"\0"):
                    self._log.note("leftovers after Ctrl-Z were ignored", self._number)
                return
