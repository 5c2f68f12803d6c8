"""Translates the comma format of Release 1 into the raw records of later releases.

That format has no group codes and no sections. A record is a line `KEYWORD,layer`, then lines of
comma-separated values in a fixed order. Settings become header variables, the layers' colours a
table, and the rest an ENTITIES section, which also holds the block definitions.

>>> lines = iter([b"CIRCLE,2", b"5,6,0.5"])
>>> *_, circle, endsec, eof = release1_records(lines, RepairLog("part.dxf"))
>>> circle
(1, [0, 8, 10, 20, 40], [b'CIRCLE', b'2', b'5', b'6', b'0.5'], None)
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TypeAlias

from ...entity.provenance import FormRepair
from ...support.notes import NoteKind
from ...support.wording import quoted
from .lines import CTRL_Z, END_PADDING
from .records import RawRecord
from .repair_log import RepairLog

#: Stands for the `$ACADVER` that these files lack.
_VERSION = b"AC1.40"

_NO_RECORD_HEAD = NoteKind("a line KEYWORD,number was expected, not {found}")
_UNKNOWN_RECORD = NoteKind("unknown record {found}")
_WRONG_VALUE_COUNT = NoteKind("{keyword} needs {needed} values here, not {count}")
_NOT_A_NUMBER = NoteKind("{keyword} needs a number, not {found}")
_ENDS_INSIDE_RECORD = NoteKind("the file ends inside {keyword}")
_SHAPE_BY_NUMBER = FormRepair("a SHAPE is named by its number: its name is in a shape file")
_LEFTOVERS_AFTER_CTRL_Z = FormRepair("leftovers after Ctrl-Z were ignored")

#: A group code and its value.
_Group: TypeAlias = tuple[int, bytes]

#: The first line of a record: its keyword and its layer.
_RECORD_HEAD = re.compile(rb"\s*([A-Za-z]+)\s*,\s*(\d{1,9})\s*")

_CORNERS = ((10, 20, 11, 21), (12, 22, 13, 23))
#: For each further line of an entity, the group codes of its values.
_ENTITY_LINES: dict[bytes, tuple[tuple[int, ...], ...]] = {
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
#: A line that begins with one of these groups is a single text, commas and all.
_TEXT_CODES = (1, 2, 3)

#: For each value of a setting, its header variable and its group code there.
_HEADER_SETTINGS: dict[bytes, tuple[tuple[bytes, int], ...]] = {
    b"EXTENTS": ((b"$EXTMIN", 10), (b"$EXTMAX", 10), (b"$EXTMIN", 20), (b"$EXTMAX", 20)),
    b"LIMITS": ((b"$LIMMIN", 10), (b"$LIMMAX", 10), (b"$LIMMIN", 20), (b"$LIMMAX", 20)),
    b"BASE": ((b"$INSBASE", 10), (b"$INSBASE", 20)),
    b"TXTSIZE": ((b"$TEXTSIZE", 40),),
    b"TRACEWID": ((b"$TRACEWID", 40),),
    b"MODEORTHO": ((b"$ORTHOMODE", 70),),
    b"MODEFILL": ((b"$FILLMODE", 70),),
    b"LAYER": ((b"$CLAYER", 8),),
}
#: How the keywords of the other settings begin. These draw nothing, and are skipped.
_EDITOR_SETTINGS = (b"MODE", b"DIM", b"DWGVIEW")

#: This record has the colours of layers 0 to 127, in rows.
_LAYER_COLOURS = b"LAYERC"
_COLOUR_ROWS = 8
_COLOURS_PER_ROW = 16
#: What it has for a layer that is not in use.
_NO_COLOUR = (0, 255)
_COLOUR_COUNT = 256
_WHITE = 7


def is_release1(first_line: bytes) -> bool:
    """Tell whether a file's first line is the head of a record of Release 1."""
    head = _RECORD_HEAD.fullmatch(first_line)
    if head is None:
        return False
    keyword = head[1].upper()
    is_translated = keyword in (*_ENTITY_LINES, *_HEADER_SETTINGS, _LAYER_COLOURS)
    return is_translated or keyword.startswith(_EDITOR_SETTINGS)


def release1_records(lines: Iterator[bytes], log: RepairLog) -> Iterator[RawRecord]:
    """Return the records of a whole DXF file, from the HEADER section to EOF."""
    return _Release1Translator(lines, log).records()


def _raw_record(start: int, keyword: bytes, *groups: _Group) -> RawRecord:
    codes = [code for code, _ in groups]
    values = [value for _, value in groups]
    return start, [0, *codes], [keyword, *values], None


class _Release1Translator:
    """Reads a file to its end, and only then knows what its header and tables hold."""

    def __init__(self, lines: Iterator[bytes], log: RepairLog) -> None:
        self._log = log
        self._lines = self._until_ctrl_z(lines)
        #: That of the line that was read last.
        self._line_number = 0
        #: The values of each header variable, by group code.
        self._variables: dict[bytes, dict[int, bytes]] = {b"$ACADVER": {1: _VERSION}}
        self._colours_by_layer: dict[int, int] = {}
        #: Entries of the STYLE table, where later releases name their shape files.
        self._shape_files: list[RawRecord] = []
        self._entities: list[RawRecord] = []

    def records(self) -> Iterator[RawRecord]:
        """Yield the three sections, and EOF."""
        self._read_file()
        yield from self._section(b"HEADER", self._header_groups(), [])
        yield from self._section(b"TABLES", [], self._layers() + self._shape_files)
        yield from self._section(b"ENTITIES", [], self._entities)
        yield _raw_record(self._line_number, b"EOF")

    def _section(
        self, name: bytes, groups: list[_Group], records: list[RawRecord]
    ) -> list[RawRecord]:
        head = _raw_record(1, b"SECTION", (2, name), *groups)
        return [head, *records, _raw_record(self._line_number, b"ENDSEC")]

    def _header_groups(self) -> list[_Group]:
        groups = []
        for name, values in self._variables.items():
            groups += [(9, name), *values.items()]
        return groups

    def _layers(self) -> list[RawRecord]:
        return [
            _raw_record(1, b"LAYER", (2, b"%d" % layer), (70, b"0"), (62, b"%d" % colour))
            for layer, colour in sorted(self._colours_by_layer.items())
        ]

    def _read_file(self) -> None:
        is_skipping = False  # the values of an editor's setting, however many lines they take
        for line in self._lines:
            head = _RECORD_HEAD.fullmatch(line)
            if head is None:
                if line.strip() and not is_skipping:
                    raise self._log.error(_NO_RECORD_HEAD, self._line_number, found=quoted(line))
                continue
            keyword = head[1].upper()
            is_skipping = False
            if keyword in _ENTITY_LINES:
                self._read_entity(keyword, layer=int(head[2]))
            elif keyword in _HEADER_SETTINGS:
                self._read_setting(keyword)
            elif keyword == _LAYER_COLOURS:
                self._read_colours()
            elif keyword.startswith(_EDITOR_SETTINGS):
                is_skipping = True
            else:
                raise self._log.error(_UNKNOWN_RECORD, self._line_number, found=quoted(keyword))

    def _read_entity(self, keyword: bytes, layer: int) -> None:
        start = self._line_number
        groups: list[_Group] = []
        for codes in _ENTITY_LINES[keyword]:
            if codes[0] in _TEXT_CODES:
                values = [self._next_line(keyword).rstrip()]
            else:
                values = self._next_numbers(keyword, len(codes))
            groups.extend(zip(codes, values, strict=True))
        if keyword == b"LOAD":  # a style without a name, and with the flag for shapes
            self._shape_files.append(_raw_record(start, b"STYLE", (2, b""), (70, b"1"), *groups))
            return
        if keyword == b"SHAPE":
            self._log.note(_SHAPE_BY_NUMBER, start)
        self._colours_by_layer.setdefault(layer, _WHITE)
        self._entities.append(_raw_record(start, keyword, (8, b"%d" % layer), *groups))

    def _read_setting(self, keyword: bytes) -> None:
        destinations = _HEADER_SETTINGS[keyword]
        values = self._next_numbers(keyword, len(destinations))
        for (name, code), value in zip(destinations, values, strict=True):
            self._variables.setdefault(name, {})[code] = value

    def _read_colours(self) -> None:
        values = []
        for _ in range(_COLOUR_ROWS):
            values += self._next_numbers(_LAYER_COLOURS, _COLOURS_PER_ROW)
        for layer, colour in enumerate(map(float, values)):
            if colour not in _NO_COLOUR and abs(colour) < _COLOUR_COUNT:
                self._colours_by_layer[layer] = int(colour)

    def _next_numbers(self, keyword: bytes, count: int) -> list[bytes]:
        """Return the values of the next line as written. They must be `count` numbers."""
        values = [value.strip() for value in self._next_line(keyword).split(b",")]
        if len(values) != count:
            raise self._log.error(
                _WRONG_VALUE_COUNT,
                self._line_number,
                keyword=keyword.decode(),
                needed=count,
                count=len(values),
            )
        for value in values:
            try:
                float(value)
            except ValueError:
                raise self._log.error(
                    _NOT_A_NUMBER, self._line_number, keyword=keyword.decode(), found=quoted(value)
                ) from None
        return values

    def _next_line(self, keyword: bytes) -> bytes:
        """Return the next line, which the record of `keyword` cannot do without."""
        line = next(self._lines, None)
        if line is None:
            raise self._log.error(_ENDS_INSIDE_RECORD, self._line_number, keyword=keyword.decode())
        return line

    def _until_ctrl_z(self, lines: Iterator[bytes]) -> Iterator[bytes]:
        """Yield and count the lines, up to the byte with which DOS ends a file."""
        for line in lines:
            self._line_number += 1
            text, ctrl_z, rest = line.partition(CTRL_Z)
            if text or not ctrl_z:
                yield text
            if ctrl_z:
                if rest.strip(END_PADDING):
                    self._log.note(_LEFTOVERS_AFTER_CTRL_Z, self._line_number)
                return
