"""Single values: numbers, points, the length of text, and extended data."""

import math
import re

from .parsing import FORMATS, R2000, R2007

_BITS = {"h": 16, "i": 32, "q": 64}
_REAL = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")
_INTEGER = re.compile(r"\s*[-+]?\d+\s*")
_HEX = re.compile(r"([0-9A-Fa-f]{2})*")
_X_CODES = {*range(10, 19), 110, 111, 112, 210, 1010, 1011, 1012, 1013}
LINEWEIGHTS = {-3, -2, -1, 0, 5, 9, 13, 15, 18, 20, 25, 30, 35, 40, 50, 53, 60, 70, 80, 90}
LINEWEIGHTS |= {100, 106, 120, 140, 158, 200, 211}


def _is_legal_number(letter, value):
    if letter == "d":
        return _REAL.fullmatch(value) and math.isfinite(float(value))
    if not _INTEGER.fullmatch(value):
        return False
    bits = _BITS.get(letter, 8)
    return -(2 ** (bits - 1)) <= int(value) < 2**bits


def numbers(file):
    known = set()
    for record in file.records:
        for tag in record.tags:
            if tag[0] in FORMATS and tag not in known:
                if _is_legal_number(FORMATS[tag[0]], tag[1]):
                    known.add(tag)
                else:
                    yield record, f"group {tag[0]} holds {tag[1]!r}"


def points(file):
    for record in file.records:
        codes = [code for code, _ in record.tags]
        for code, following in zip(codes, [*codes[1:], None], strict=False):
            if code in _X_CODES and following != code + 10:
                yield record, f"group {code} is not followed by {code + 10}"


def ranges(file):
    for record in file.entities + file.of_type("LAYER"):
        subclass = "AcDbEntity" if record.type != "LAYER" and record.get(100) else None
        colour = record.number(62, 7, subclass)
        if not (1 <= abs(colour) <= 255 if record.type == "LAYER" else 0 <= colour <= 257):
            yield record, f"has the colour {colour:g}"
        if record.number(370, 0, subclass) not in LINEWEIGHTS:
            yield record, f"has the lineweight {record.number(370):g}"


def long_text(file):
    """From R2000 on, the reference allows 2049 bytes in most groups."""
    for record in file.records:
        for code, value in record.tags:
            if len(value) <= 250:
                continue
            if 310 <= code < 320 or code == 1004:
                length, limit = len(value), 256
            elif code == 1000:
                length, limit = len(value), 255
            elif record.type == "MTEXT" and code in (1, 3):
                length, limit = len(file.decoded(value)), 250
            else:
                length, limit = len(value), 2049 if file.version >= R2000 else 255
            if length > limit:
                yield record, f"group {code} is longer than {limit}"


def encoding(file):
    for record in file.records:
        for code, value in record.tags:
            if not value.isascii() and "\ufffd" in file.decoded(value):
                if "\xef\xbf\xbd" not in value:  # the character itself, in UTF-8
                    yield record, f"group {code} is not {file.encoding}"
            elif "\r" in value or "\0" in value:
                yield record, f"group {code} holds a control character"
            elif (310 <= code < 320 or code == 1004) and not _HEX.fullmatch(value.strip()):
                yield record, f"group {code} is not hexadecimal"


def split_escapes(file):
    """An escape that is cut between two chunks is shown as its letters."""
    if file.version >= R2007:
        return
    for record in file.of_type("MTEXT"):
        for chunk in record.all(3, "AcDbMText"):
            if re.search(r"(?<!\\)(\\\\)*\\U(\+[0-9A-F]{0,3})?$", chunk):
                yield record, "has a chunk that ends inside an escape"


def extended_data(file):
    for record in file.records:
        if record.section in ("OBJECTS", "ACDSDATA", "HEADER"):
            pass  # some objects use these codes for their own values
        elif any(code >= 1000 for _, code, _ in record.body):
            yield record, "has extended data of no application"
        depth, applications = 0, []
        for code, value in [*record.extended, (1001, None)] if record.extended else []:
            if code < 1000:
                yield record, f"has group {code} after its extended data"
            elif code == 1002:
                depth += {"{": 1, "}": -1}.get(value.strip(), -99)
            if depth < 0 or (code == 1001 and depth):
                yield record, "has unmatched braces in its extended data"
                depth = 0
            if code == 1001 and value:
                if file.key(value) in applications:
                    yield record, f"has extended data of {value} twice"
                applications.append(file.key(value))


RULES = [numbers, points, ranges, long_text, encoding, split_escapes, extended_data]
