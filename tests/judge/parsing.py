"""A file's bytes as sections, records and tags. Nothing is repaired."""

import codecs
import re
import struct
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

R12, R13, R14, R2000, R2004, R2007, R2010, R2013, R2018 = 9, 12, 14, 15, 18, 21, 24, 27, 32
BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"

#: The reference's ranges of group codes, by `struct` format. The others hold text.
_RANGES = {
    "d": "10-59 110-149 210-239 460-469 1010-1059",
    "h": "60-79 170-179 270-289 370-389 400-409 1060-1070",
    "i": "90-99 420-429 440-459 1071-1071",
    "q": "160-169",
    "B": "290-299",
}
FORMATS = {
    code: letter
    for letter, ranges in _RANGES.items()
    for low, high in re.findall(r"(\d+)-(\d+)", ranges)
    for code in range(int(low), int(high) + 1)
}


@dataclass(eq=False)
class Record:
    """What starts with group 0, or a header variable. Text is one character a byte."""

    type: str
    section: str
    line: int
    tags: list = field(default_factory=list)

    @cached_property
    def body(self):
        """(subclass, code, value), without extended data and applications' {groups}."""
        found, subclass, braced = [], "", False
        for code, value in self.tags:
            if code == 1001:
                break
            if code == 102 and subclass != "AcDbXrecord" and value[:1] in ("{", "}"):
                braced = value != "}"
                continue
            if code == 100 or (code == 101 and value == "Embedded Object"):
                subclass = value
            if not braced:
                found.append((subclass, code, value))
        return found

    @cached_property
    def extended(self):
        """The tags from the first application name on."""
        start = next((i for i, tag in enumerate(self.tags) if tag[0] == 1001), None)
        return [] if start is None else self.tags[start:]

    def braced(self, name):
        """The tags of an application's group, such as {ACAD_REACTORS."""
        if (102, "{" + name) not in self.tags:
            return []
        rest = self.tags[self.tags.index((102, "{" + name)) + 1 :]
        return list(takewhile(lambda tag: tag[0] != 102, rest))

    def all(self, code, subclass=None):
        return [v for s, c, v in self.body if c == code and subclass in (None, s)]

    def get(self, code, default=None, subclass=None):
        return next((v for s, c, v in self.body if c == code and subclass in (None, s)), default)

    def number(self, code, default=0, subclass=None):
        try:
            return float(self.get(code, default, subclass))
        except ValueError:
            return default

    def flags(self, code=70, subclass=None):
        number = self.number(code, 0, subclass)
        return int(number) if abs(number) < 2**32 else 0

    @cached_property
    def handle(self):
        if self.section in ("HEADER", "CLASSES", "ACDSDATA", "THUMBNAILIMAGE"):
            return None
        value = self.get(105 if self.type == "DIMSTYLE" else 5)
        return value and as_handle(value)

    @cached_property
    def owner(self):
        value = self.get(330, None, "")
        return value and as_handle(value)


def as_handle(text):
    return text.strip().upper().lstrip("0") or "0"


def ascii_tags(data):
    lines = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1").replace("\r\n", "\n").split("\n")
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        yield int(code), value


def binary_tags(data):
    at, is_wide = len(BINARY), data[len(BINARY) + 1] == 0
    while at < len(data):
        if not is_wide and data[at] != 255:
            code, at = data[at], at + 1
        else:
            at += not is_wide
            code, at = int.from_bytes(data[at : at + 2], "little"), at + 2
        if code in FORMATS:
            value = str(struct.unpack_from("<" + FORMATS[code], data, at)[0])
            at += struct.calcsize("<" + FORMATS[code])
        elif 310 <= code < 320 or code == 1004:
            value, at = data[at + 1 : at + 1 + data[at]].hex(), at + 1 + data[at]
        else:
            end = data.index(0, at)
            value, at = data[at:end].decode("latin-1"), end + 1
        yield code, value


def parse(data):
    """Return the records up to EOF. Raises ValueError if a group code is no number."""
    records, section = [], ""
    tags = binary_tags(data) if data.startswith(BINARY) else ascii_tags(data)
    for index, (code, value) in enumerate(tags):
        if code == 0 or (code == 9 and section == "HEADER"):
            if code == 0 and value.strip() in ("SECTION", "ENDSEC", "EOF"):
                section = ""
            records.append(Record(value.strip(), section, 2 * index + 1))
            if records[-1].type == "EOF":
                break
        elif code != 999 and records:
            if code == 2 and records[-1].type == "SECTION" and not records[-1].tags:
                section = value.strip()
            records[-1].tags.append((code, value))
    return records


class File:
    """The records of a file, and the look-ups that several rules need."""

    def __init__(self, data):
        self.records = parse(data)
        self.header = {each.type: each for each in self.within("HEADER")}
        stated = re.fullmatch(r"AC10(\d\d)", self.variable("$ACADVER", 1, "").strip())
        self.version = max(int(stated[1]), R12) if stated else R12
        self.by_handle = {each.handle: each for each in reversed(self.records) if each.handle}
        self.entries = [
            each for each in self.within("TABLES") if each.type not in ("TABLE", "ENDTAB")
        ]
        self.entities = self.within("BLOCKS", "ENTITIES")
        self.named = {
            (each.type, self.key(each.get(2, ""))): each
            for each in self.entries + self.of_type("BLOCK")
        }

    def within(self, *sections):
        return [each for each in self.records if each.section in sections]

    def of_type(self, *types):
        return [each for each in self.records if each.type in types]

    def variable(self, name, code, default=None):
        return self.header[name].get(code, default) if name in self.header else default

    def target(self, pointer):
        return self.by_handle.get(as_handle(pointer or ""))

    @cached_property
    def encoding(self):
        if self.version >= R2007:
            return "utf-8"
        page = re.search(r"\d+", self.variable("$DWGCODEPAGE", 3, ""))
        try:
            return codecs.lookup(f"cp{page[0]}").name if page else "cp1252"
        except LookupError:
            return "cp1252"

    def decoded(self, value):
        """The characters that a value's bytes stand for. Escapes stay as they are."""
        return (
            value if value.isascii() else value.encode("latin-1").decode(self.encoding, "replace")
        )

    def key(self, name):
        """What two spellings of one name have in common."""
        return re.sub(r"\\U\+([0-9A-Fa-f]{4})", _character, self.decoded(name)).lower()


def _character(escape):
    return chr(int(escape[1], 16))
