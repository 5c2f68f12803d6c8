"""Reads the numbers that Python's own parsing rejects or misreads. None is guessed."""

from __future__ import annotations

import re

from ...support.wording import quoted
from .repair_log import RepairLog

_DECIMAL_COMMA = re.compile(rb"\s*[-+]?\d*,\d+([eE][-+]?\d+)?\s*")
_BLANK_FOR_PLUS = re.compile(rb"\s*[-+]?[\d.]+[eE] \d+\s*")
_COULD_BE_THOUSANDS = re.compile(rb"\s*[-+]?[1-9]\d{0,2},\d{3}\s*")


class Numerals:
    def __init__(self, log: RepairLog) -> None:
        self._log = log
        self.saw_decimal_point = False
        self._saw_plain_decimal_comma = False
        self._ambiguous: tuple[bytes, int] | None = None

    def plain(self, value: bytes, code: int, kind: type, place: int) -> bytes:
        """Return `value` as `kind` (int or float) parses it, or raise the file's error."""
        text = value
        if _DECIMAL_COMMA.fullmatch(value):
            self._log.note("a decimal comma was read as a decimal point", place)
            text = value.replace(b",", b".")
            if not _COULD_BE_THOUSANDS.fullmatch(value):
                self._saw_plain_decimal_comma = True
            elif self._ambiguous is None:
                self._ambiguous = (value, place)
        elif _BLANK_FOR_PLUS.fullmatch(value):
            self._log.note("a blank in an exponent was read as a plus sign", place)
            text = value.strip().replace(b" ", b"+")
        try:
            number = float(text.replace(b"_", b"?"))  # Python would read 1_0 as 10
        except ValueError:
            cause = f"group {code} needs a number, not {quoted(value)}"
            raise self._log.error(cause, place) from None
        if kind is float:
            return text
        if not (number.is_integer() and abs(number) <= 2**64):
            cause = f"group {code} needs a whole number, not {quoted(value)}"
            raise self._log.error(cause, place)
        return text if text.strip().lstrip(b"+-").isdigit() else b"%d" % number

    def finish(self) -> None:
        if self._ambiguous and self.saw_decimal_point and not self._saw_plain_decimal_comma:
            value, place = self._ambiguous
            raise self._log.error(
                f"the comma in {quoted(value)} may mark decimals or thousands, and other numbers "
                "of the file have a decimal point; write it without a comma",
                place,
            )
