"""Parses raw values into ezdxf's tags, and respells the numbers that Python rejects or misreads.

No number is guessed: a spelling that could mean two things is refused.
"""

from __future__ import annotations

import re
from array import array
from binascii import unhexlify
from collections.abc import Callable, Container, Iterable
from typing import Any, TypeAlias

from ezdxf.lldxf.types import BINARY_DATA, POINT_CODES, TYPE_TABLE, DXFBinaryTag, DXFTag, DXFVertex

from ...support.notes import NoteKind
from ...support.wording import quoted
from .repair_log import RepairLog

_DECIMAL_COMMA = NoteKind("a decimal comma was read as a decimal point")
_BLANK_IN_EXPONENT = NoteKind("a blank in an exponent was read as a plus sign")
_NOT_A_NUMBER = NoteKind("group {code} needs a number, not {found}")
_NOT_WHOLE = NoteKind("group {code} needs a whole number, not {found}")
_NOT_HEXADECIMAL = NoteKind("group {code} needs hexadecimal digits, not {found}")
_AMBIGUOUS_COMMA = NoteKind(
    "the comma in {found} may mark decimals or thousands, and other numbers "
    "of the file have a decimal point; write it without a comma"
)

_WITH_DECIMAL_COMMA = re.compile(rb"\s*[-+]?\d*,\d+([eE][-+]?\d+)?\s*")  # 1,5
_WITH_BLANK_FOR_PLUS = re.compile(rb"\s*[-+]?[\d.]+[eE] \d+\s*")  # 1E 20
_COULD_BE_THOUSANDS = re.compile(rb"\s*[-+]?[1-9]\d{0,2},\d{3}\s*")  # 1,500
_LARGEST_INTEGER = 2**64

#: How many tags of one group code are kept for reuse.
_MAX_SHARED_TAGS = 4096

#: Makes the tag of one raw value or, for a point, of a list of them. It raises `ValueError` for a
#: value that Python cannot parse.
TagMaker: TypeAlias = Callable[[Any], DXFTag]


class TagMakers(dict[int, TagMaker]):
    """The maker for each group code, which is created when it is first asked for.

    Text that is not ASCII stays bytes until `decode`, as the file may name its encoding later.

    >>> makers = TagMakers()
    >>> makers[70](b"     1"), makers[10]([b"1.5", b"2"])
    (DXFTag(70, 1), DXFVertex(10, (1.5, 2.0)))
    """

    def __init__(self) -> None:
        self._undecoded: list[DXFTag] = []
        self._shared: dict[int, _SharedTags] = {}

    def __missing__(self, code: int) -> TagMaker:
        if code in POINT_CODES:
            self[code] = _point_maker(code)
        else:
            self._shared[code] = _SharedTags(code, self._undecoded)
            self[code] = self._shared[code].__getitem__
        return self[code]

    def has_met_only(self, code: int, values: Container[object]) -> bool:
        """Tell whether it is certain that a group has had none but some values so far."""
        tags = self._shared.get(code)
        return tags is None or (tags.has_all and all(tag.value in values for tag in tags.values()))

    def undecoded_texts(self) -> set[bytes]:
        """Return the texts met so far that are not ASCII."""
        return {tag.value for tag in self._undecoded}

    def decode(self, encoding: str) -> None:
        """Decode those texts in their tags. Invalid bytes stay, as lone surrogates."""
        for tag in self._undecoded:
            tag._value = tag.value.decode(encoding, "surrogateescape")


class _SharedTags(dict[bytes, DXFTag]):
    """The tags of one group code, by raw value. Tags are immutable, and most values recur."""

    def __init__(self, code: int, undecoded: list[DXFTag]) -> None:
        #: Whether none has been dropped to make room.
        self.has_all = True
        self._code = code
        self._number_type = TYPE_TABLE.get(code)
        self._undecoded = undecoded

    def __missing__(self, value: bytes) -> DXFTag:
        if self._number_type is not None:
            tag = DXFTag(self._code, self._number_type(value))
        elif self._code in BINARY_DATA:
            return DXFBinaryTag(self._code, unhexlify(value.strip()))
        elif value.isascii():
            tag = DXFTag(self._code, value.decode("ascii"))
        else:
            tag = DXFTag(self._code, value)
            self._undecoded.append(tag)
        if len(self) > _MAX_SHARED_TAGS:
            self.clear()
            self.has_all = False
        self[value] = tag
        return tag


def _point_maker(code: int) -> TagMaker:
    def make(coordinates: Iterable[bytes]) -> DXFTag:
        point = DXFVertex.__new__(DXFVertex)  # its two constructors cost more than the parsing
        point._code = code
        point._value = array("d", [*map(float, coordinates)])
        return point

    return make


class Respeller:
    """Respells the values of one file that the tag makers cannot parse, or refuses them.

    "1,500" is 1.5 to one writer and 1500 to another. It is read as 1.5, unless the file has
    decimal points and no comma that can only be decimal. That is known once the file has ended.
    """

    def __init__(self, log: RepairLog) -> None:
        #: Whether any number of the file has one. The caller sets this, as it sees all records.
        self.saw_decimal_point = False
        self._log = log
        self._saw_certain_decimal_comma = False
        #: The first value whose comma may mark thousands, and its position.
        self._ambiguous: tuple[bytes, int] | None = None

    def respell(self, start: int, codes: list[int], values: list[bytes]) -> set[int]:
        """Respell the values of a raw record in place, so that the tag makers can parse them.

        Return the codes of those that other programs could not read as they were written.
        """
        misspelled = set()
        for index, (code, value) in enumerate(zip(codes, values, strict=True)):
            position = self._log.position_of_value(start, index)
            if code in TYPE_TABLE:
                values[index] = self._plain_number(value, code, position)
                if b"," in value or b" " in value.strip():
                    misspelled.add(code)
            elif code in BINARY_DATA:
                self._require_hexadecimal(value, code, position)
        return misspelled

    def refuse_ambiguous_comma(self) -> None:
        """Raise the error for a comma that may mark thousands. Call this after the last record."""
        if self._ambiguous and self.saw_decimal_point and not self._saw_certain_decimal_comma:
            value, position = self._ambiguous
            raise self._log.error(_AMBIGUOUS_COMMA, position, found=quoted(value))

    def _plain_number(self, value: bytes, code: int, position: int) -> bytes:
        """Return a number so spelled that `int` or `float`, whichever its code needs, reads it."""
        text = self._with_usual_signs(value, position)
        try:
            number = float(text.replace(b"_", b"?"))  # Python would read 1_0 as 10
        except ValueError:
            raise self._log.error(_NOT_A_NUMBER, position, code=code, found=quoted(value)) from None
        if TYPE_TABLE[code] is float:
            return text
        if not (number.is_integer() and abs(number) <= _LARGEST_INTEGER):
            raise self._log.error(_NOT_WHOLE, position, code=code, found=quoted(value))
        # Digits stay as they are, since a float would round a long integer.
        is_only_digits = text.strip().lstrip(b"+-").isdigit()
        return text if is_only_digits else b"%d" % number

    def _with_usual_signs(self, value: bytes, position: int) -> bytes:
        """Return a value with a point for a decimal comma, or a plus for an exponent's blank."""
        if _WITH_DECIMAL_COMMA.fullmatch(value):
            self._log.note(_DECIMAL_COMMA, position)
            if not _COULD_BE_THOUSANDS.fullmatch(value):
                self._saw_certain_decimal_comma = True
            elif self._ambiguous is None:
                self._ambiguous = (value, position)
            return value.replace(b",", b".")
        if _WITH_BLANK_FOR_PLUS.fullmatch(value):
            self._log.note(_BLANK_IN_EXPONENT, position)
            return value.strip().replace(b" ", b"+")
        return value

    def _require_hexadecimal(self, value: bytes, code: int, position: int) -> None:
        try:
            unhexlify(value.strip())
        except ValueError:
            found = quoted(value)
            raise self._log.error(_NOT_HEXADECIMAL, position, code=code, found=found) from None
