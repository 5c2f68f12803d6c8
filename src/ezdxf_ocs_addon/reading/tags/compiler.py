"""Turns raw records into records of ezdxf's tags.

Records of one type with the same group codes share a *template*, which has for each tag the
function that makes it and the index of its value. Compiling a record is then one pass over its
template. Only if that fails are its values looked at one by one, to respell or refuse them.

>>> raw = (1, [0, 8, 10, 20], [b"POINT", b"CUT", b"1,5", b"2"], None)
>>> log = RepairLog("part.dxf")
>>> list(Compiler(log, keeps_text=False).records([raw]))
[[DXFTag(0, 'POINT'), DXFTag(8, 'CUT'), DXFVertex(10, (1.5, 2.0))]]
>>> log.remarks()[0].message
'a decimal comma was read as a decimal point (line 6)'
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

from ezdxf.entities.factory import ENTITY_CLASSES
from ezdxf.lldxf.types import DXFTag

from ...dxf.codes import ENDREP, LINE_3D, REPEAT
from ...entity.frames import location_codes
from ...entity.provenance import FormRepair
from ...support.notes import NoteKind
from ...support.wording import quoted
from .patterns import LONG_RECORD, Pattern, UnpairedError, pattern_of
from .records import RawRecord, Record, Written, joined
from .repair_log import RepairLog
from .values import Respeller, TagMaker, TagMakers

LOWER_CASE_KEYWORD = FormRepair("a keyword was read in upper case")
_SCATTERED_COORDINATES = FormRepair("coordinates were put in the order x, y, z")
_NO_KEYWORD = NoteKind("a record's type was expected, not {found}")
_INCOMPLETE_POINT = NoteKind("group {code} of {keyword} lacks the rest of its point")

#: The keywords that the reader knows, and that ezdxf has no class for.
_OTHER_KEYWORDS = {"SECTION", "ENDSEC", "ENDTAB", "EOF", LINE_3D, REPEAT, ENDREP}
_MAX_TEMPLATES = 4096
_UNDERSCORE = ord("_")

# A long MTEXT is cut into chunks, of which the last has a group code of its own.
_CHUNK = 3
_LAST_CHUNK = 1


class _RecordTemplate(NamedTuple):
    """How to compile the records that have one keyword and one sequence of group codes."""

    #: In upper case, if it is a known one.
    keyword: str
    was_lower_case: bool
    pattern: Pattern
    #: For each tag: what makes it, and the index or slice of its values in `pattern.order`.
    steps: list[tuple[TagMaker, int | slice]]

    def filled(self, values: list[bytes]) -> Record:
        """Return the tags of a record's values. Raises `ValueError` if one cannot be parsed."""
        if self.pattern.order is not None:
            values = [values[index] for index in self.pattern.order]
        return Record([make(values[where]) for make, where in self.steps])


class Compiler:
    """Compiles the records of one file. With `keeps_text`, each also gets its `written` text."""

    def __init__(self, log: RepairLog, keeps_text: bool) -> None:
        #: These also hold the text that waits to be decoded.
        self.tag_makers = TagMakers()
        self._log = log
        self._keeps_text = keeps_text
        self._respeller = Respeller(log)
        #: By the raw keyword, followed by the group codes.
        self._templates: dict[tuple[bytes | int, ...], _RecordTemplate] = {}

    def records(self, raw_records: Iterable[RawRecord]) -> Iterator[Record]:
        """Yield a record for each raw one, whose values may be changed on the way."""
        for number, (start, codes, values, code_lines) in enumerate(raw_records):
            text = joined(codes, values, code_lines) if self._keeps_text else None
            record = self._compile(start, codes, values)
            if text is not None:
                record.written = Written(number, text)
            yield record
        self._respeller.refuse_ambiguous_comma()

    def _compile(self, start: int, codes: list[int], values: list[bytes]) -> Record:
        template = self._templates.get((values[0], *codes))
        if template is None:
            template = self._new_template(start, codes, values[0])
        keyword, was_lower_case, pattern, _ = template
        if keyword == "MTEXT" and _CHUNK in pattern.codes:
            _join_text_chunks(codes, values)

        respeller = self._respeller
        numbers = b"".join(compress(values, pattern.is_number))
        if not respeller.saw_decimal_point:
            respeller.saw_decimal_point = b"." in numbers
        misspelled = None
        if _UNDERSCORE in numbers:  # Python would skip it, and not fail
            misspelled = respeller.respell(start, codes, values)
        try:
            record = template.filled(values)
        except ValueError:
            misspelled = respeller.respell(start, codes, values)
            record = template.filled(values)

        record.describe(keyword, pattern, start)
        if misspelled:
            record.declare(*misspelled)
        if was_lower_case:
            self._log.note(LOWER_CASE_KEYWORD, start)
            record.declare(0)
        if pattern.reordered:
            self._log.note(_SCATTERED_COORDINATES, start)
            record.declare()
        return record

    def _new_template(self, start: int, codes: list[int], raw_keyword: bytes) -> _RecordTemplate:
        """Return the template for a record that is the first of its kind, and remember it."""
        written = raw_keyword.strip().decode("latin-1")
        upper = written.upper()
        keyword = upper if upper in ENTITY_CLASSES or upper in _OTHER_KEYWORDS else written
        if not (keyword and keyword.isascii() and keyword.isprintable()):
            position = self._log.position_of_value(start, 0)
            raise self._log.error(_NO_KEYWORD, position, found=quoted(raw_keyword))
        pattern = self._pattern(start, keyword, codes)

        makers = map(self.tag_makers.__getitem__, pattern.tag_codes)
        steps = list(zip(makers, pattern.value_indices, strict=True))
        keyword_tag = DXFTag(0, keyword)
        steps[0] = (lambda _: keyword_tag, 0)
        template = _RecordTemplate(keyword, keyword != written, pattern, steps)

        if len(self._templates) > _MAX_TEMPLATES:
            self._templates.clear()
        if len(codes) < LONG_RECORD:
            self._templates[(raw_keyword, *codes)] = template
        return template

    def _pattern(self, start: int, keyword: str, codes: list[int]) -> Pattern:
        """Return a record's pattern. A stray z is gathered only in an entity that has points."""
        has_points = keyword in (LINE_3D, "POLYLINE") or bool(location_codes(keyword))
        try:
            return pattern_of(codes, gather_strays=has_points)
        except UnpairedError as unpaired:
            position = self._log.position_of_value(start, unpaired.index)
            code = codes[unpaired.index]
            raise self._log.error(_INCOMPLETE_POINT, position, code=code, keyword=keyword) from None


def _join_text_chunks(codes: list[int], values: list[bytes]) -> None:
    """Move all of an MTEXT's text into its last chunk: a writer may cut inside a character."""
    if codes.count(_LAST_CHUNK) != 1:
        return
    chunks = [index for index, code in enumerate(codes) if code == _CHUNK]
    last = codes.index(_LAST_CHUNK)
    values[last] = b"".join(values[index] for index in [*chunks, last])
    for index in chunks:
        values[index] = b""
