"""Turns raw records into ezdxf's tags."""

from __future__ import annotations

from array import array
from binascii import unhexlify
from collections.abc import Callable, Iterable, Iterator
from itertools import compress
from typing import Any, NamedTuple

from ezdxf.entities.factory import ENTITY_CLASSES
from ezdxf.lldxf.types import BINARY_DATA, POINT_CODES, TYPE_TABLE, DXFBinaryTag, DXFTag, DXFVertex

from ...dxf.codes import ENDREP, LINE_3D, REPEAT
from ...entity.frames import location_codes
from ...support.wording import quoted
from .ascii import RawRecord
from .numerals import Numerals
from .patterns import LONG_RECORD, Pattern, UnpairedError, pattern_of
from .records import Record, Written, joined
from .repair_log import RepairLog

_STRUCTURE = {"SECTION", "ENDSEC", "ENDTAB", "EOF", LINE_3D, REPEAT, ENDREP}
_CACHE_SIZE = 4096
_UNDERSCORE = ord("_")


class _SharedTags(dict[bytes, DXFTag]):
    """The tags of one group code by raw value. Tags are immutable, and most values recur."""

    def __init__(self, code: int, undecoded: list[DXFTag]) -> None:
        self._code, self._undecoded = code, undecoded
        self._kind = TYPE_TABLE.get(code)

    def __missing__(self, value: bytes) -> DXFTag:
        if self._kind is not None:
            tag = DXFTag(self._code, self._kind(value))
        elif self._code in BINARY_DATA:
            return DXFBinaryTag(self._code, unhexlify(value.strip()))
        elif value.isascii():
            tag = DXFTag(self._code, value.decode("ascii"))
        else:
            tag = DXFTag(self._code, value)
            self._undecoded.append(tag)
        if len(self) > _CACHE_SIZE:
            self.clear()
        self[value] = tag
        return tag


def _point_maker(code: int) -> Callable[[Iterable[bytes]], DXFTag]:
    def make(coordinates: Iterable[bytes]) -> DXFTag:
        point = DXFVertex.__new__(DXFVertex)  # its two constructors cost more than the parsing
        point._code, point._value = code, array("d", [*map(float, coordinates)])
        return point

    return make


def _join_text_chunks(codes: list[int], values: list[bytes]) -> None:
    """A long MTEXT is cut into groups 3 and a last group 1, even inside a character."""
    chunks = [index for index, code in enumerate(codes) if code == 3]
    if codes.count(1) == 1:
        last = codes.index(1)
        values[last] = b"".join(values[index] for index in [*chunks, last])
        for index in chunks:
            values[index] = b""


def _record(pattern: Pattern, steps: list[Any], values: list[bytes]) -> Record:
    if pattern.order is not None:
        values = [values[index] for index in pattern.order]
    return Record([make(values[place]) for make, place in steps])


class _Makers(dict[int, Callable[[Any], DXFTag]]):
    """By group code, what makes a tag of a value, or of a point's values."""

    def __init__(self, undecoded: list[DXFTag]) -> None:
        self._undecoded = undecoded

    def __missing__(self, code: int) -> Callable[[Any], DXFTag]:
        is_point = code in POINT_CODES
        self[code] = (
            _point_maker(code) if is_point else _SharedTags(code, self._undecoded).__getitem__
        )
        return self[code]


class _Plan(NamedTuple):
    keyword: str
    was_lower_case: bool
    pattern: Pattern
    steps: list[tuple[Callable[[Any], DXFTag], Any]]


class Compiler:
    """Text that is not ASCII stays bytes until `decode`: its encoding may be stated later."""

    def __init__(self, log: RepairLog, keeps_text: bool) -> None:
        self._log, self._keeps_text = log, keeps_text
        self._numerals = Numerals(log)
        self._undecoded: list[DXFTag] = []
        self._makers = _Makers(self._undecoded)
        self._plans: dict[tuple[Any, ...], _Plan] = {}

    def records(self, raw_records: Iterable[RawRecord]) -> Iterator[Record]:
        numerals, plans = self._numerals, self._plans
        for number, (start, codes, values, labels) in enumerate(raw_records):
            key = (values[0], *codes)
            keyword, was_lower_case, pattern, steps = plans.get(key) or self._plan(
                key, start, codes
            )
            text = joined(codes, values, labels) if self._keeps_text else b""
            if keyword == "MTEXT" and 3 in pattern.codes:
                _join_text_chunks(codes, values)
            numbers = b"".join(compress(values, pattern.is_number))
            if not numerals.saw_decimal_point:
                numerals.saw_decimal_point = b"." in numbers
            try:
                if _UNDERSCORE in numbers:  # which Python would skip
                    raise ValueError
                record, misspelled = _record(pattern, steps, values), None
            except ValueError:
                misspelled = self._repair_values(start, codes, values)
                record = _record(pattern, steps, values)
            record.describe(keyword, pattern, start)
            if misspelled:
                record.declare(*misspelled)
            if text:
                record.written = Written(number, text)
            if was_lower_case:
                self._log.note("a keyword was read in upper case", start)
                record.declare(0)
            if pattern.reordered:
                self._log.note("coordinates were put in the order x, y, z", start)
                record.declare()
            yield record
        numerals.finish()

    def undecoded_texts(self) -> set[bytes]:
        return {tag.value for tag in self._undecoded}

    def decode(self, encoding: str) -> None:
        for tag in self._undecoded:
            tag._value = tag.value.decode(encoding, "surrogateescape")

    def _plan(self, key: tuple[Any, ...], start: int, codes: list[int]) -> _Plan:
        written = key[0].strip().decode("latin-1")
        upper = written.upper()
        keyword = upper if upper in ENTITY_CLASSES or upper in _STRUCTURE else written
        if not (keyword and keyword.isascii() and keyword.isprintable()):
            cause = f"a record's type was expected, not {quoted(key[0])}"
            raise self._log.error(cause, self._log.place_of_value(start, 0))
        try:
            is_entity = keyword == LINE_3D or bool(location_codes(keyword))
            pattern = pattern_of(codes, gather_strays=is_entity or keyword == "POLYLINE")
        except UnpairedError as unpaired:
            cause = f"group {codes[unpaired.index]} of {keyword} lacks the rest of its point"
            place = self._log.place_of_value(start, unpaired.index)
            raise self._log.error(cause, place) from None
        head = DXFTag(0, keyword)
        steps = list(
            zip(map(self._makers.__getitem__, pattern.tag_codes), pattern.places, strict=True)
        )
        steps[0] = (lambda _: head, 0)
        plan = _Plan(keyword, keyword != written, pattern, steps)
        if len(self._plans) > _CACHE_SIZE:
            self._plans.clear()
        if len(codes) < LONG_RECORD:
            self._plans[key] = plan
        return plan

    def _repair_values(self, start: int, codes: list[int], values: list[bytes]) -> set[int]:
        """Return the codes of the numbers that other programs could not read as written."""
        misspelled = set()
        for index, (code, value) in enumerate(zip(codes, values, strict=True)):
            place = self._log.place_of_value(start, index)
            if code in TYPE_TABLE:
                values[index] = self._numerals.plain(value, code, TYPE_TABLE[code], place)
                if b"," in value or b" " in value.strip():
                    misspelled.add(code)
            elif code in BINARY_DATA:
                try:
                    unhexlify(value.strip())
                except ValueError:
                    cause = f"group {code} needs hexadecimal digits, not {quoted(value)}"
                    raise self._log.error(cause, place) from None
        return misspelled
