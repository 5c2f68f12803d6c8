"""Sorts a file's records into its sections, and refuses a file that is cut off."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ezdxf.lldxf.const import MANAGED_SECTIONS
from ezdxf.lldxf.types import MAX_GROUP_CODE, DXFTag

from ...dxf.codes import GRAPHIC_SECTIONS, LINE_3D
from ...entity.frames import TABLE
from ...entity.provenance import DAMAGED, OUTSIDE_ANY_SECTION, UNKNOWN_SECTION, FormRepair
from ...support.notes import NoteKind
from ..tags.compiler import LOWER_CASE_KEYWORD
from ..tags.records import Record, new_record
from ..tags.repair_log import RepairLog

_ENDSEC_ADDED = FormRepair("an ENDSEC was added")
_STRAY_ENDSEC = FormRepair("a stray ENDSEC was skipped")
_GROUPS_BETWEEN_SECTIONS = NoteKind("groups between two sections were left out")
_EMPTY_SECTION = FormRepair("a SECTION without a name was left out")
_SECOND_SECTION = NoteKind("a second {section} section was joined to the first")
_NO_EOF = FormRepair("the file ends without EOF")

_NO_SECTION = NoteKind("the file is empty: it has no SECTION")
_NO_SECTION_START = NoteKind("{keyword} stands outside any SECTION: the section's start is missing")
_NO_SECTION_NAME = NoteKind("this SECTION has no name, or the file is cut off")
_NO_FIRST_KEYWORD = NoteKind("the first entity of this section has no type")
_CUT_OFF = NoteKind("the file is cut off in or after this {keyword}")
_CUT_OFF_IN_SECTION = NoteKind(_CUT_OFF.wording + ", inside section {section}")
_CUT_OFF_BEFORE_ENTITIES = NoteKind("the file is cut off before its ENTITIES section")

#: Those that ezdxf parses, and in which it expects nothing that is drawn.
_SECTIONS_WITHOUT_GRAPHICS = set(MANAGED_SECTIONS).difference(GRAPHIC_SECTIONS)


@dataclass
class Structure:
    """A file's records, by section. The repairs change it in place."""

    #: Each section's records, from its SECTION record on, without its ENDSEC.
    sections: dict[str, list[Record]] = field(default_factory=dict)
    #: The ENDSEC of each section, and the file's EOF under that name, where it has them.
    ends: dict[str, Record] = field(default_factory=dict)
    #: The entities that stand where no program looks for any.
    strays: list[Record] = field(default_factory=list)

    def section(self, name: str) -> list[Record]:
        """Return a section's records. The section is added if the file has none."""
        return self.sections.setdefault(name, [new_record("SECTION", 1, DXFTag(2, name))])


def split_sections(records: Iterable[Record], log: RepairLog) -> Structure:
    """Return the sections that a file's records make. There must be at least one record."""
    splitter = _SectionSplitter(log)
    for record in records:
        if record.keyword in ("SECTION", "ENDSEC", "EOF"):
            splitter.add_boundary(record)
        else:
            splitter.add_content(record)
    splitter.require_whole_file(last=record)
    for name, section in splitter.structure.sections.items():
        if name not in MANAGED_SECTIONS and any(map(_is_entity, section)):
            log.note(UNKNOWN_SECTION, section[0].start, rule=DAMAGED, section=name)
    return splitter.structure


class _SectionSplitter:
    """Takes a file's records in their order, and keeps track of the section that is open."""

    def __init__(self, log: RepairLog) -> None:
        self.structure = Structure()
        self._log = log
        #: The records of the open section, and its name. None between sections.
        self._section: list[Record] | None = None
        self._name = ""
        #: The first record since the last boundary, if no section is open.
        self._first_outside: Record | None = None
        #: Whether the last boundary was a SECTION without a name.
        self._is_after_empty_section = False

    def add_content(self, record: Record) -> None:
        """Take any record but SECTION, ENDSEC and EOF."""
        if self._section is None:
            self._add_outside(record)
        elif self._name in _SECTIONS_WITHOUT_GRAPHICS and _is_entity(record):
            self.structure.strays.append(record)
        else:
            self._section.append(record)

    def add_boundary(self, record: Record) -> None:
        """Take a SECTION, ENDSEC or EOF. Each of them ends the open section."""
        if record.keyword == "ENDSEC":
            self._add_endsec(record)
        elif self._section is not None:
            self._log.note(_ENDSEC_ADDED, record.start)
        self._section = None
        self._first_outside = None
        self._is_after_empty_section = False
        if record.keyword == "EOF":
            self.structure.ends["EOF"] = record
        elif record.keyword == "SECTION":
            self._open_section(record)

    def require_whole_file(self, last: Record) -> None:
        """Refuse a file that ends too soon. Only its EOF may be missing, after the entities."""
        log = self._log
        if not self.structure.sections:
            raise log.error(_NO_SECTION, last.start)
        if last.keyword == "EOF":
            return
        if self._section is not None:
            raise log.error(
                _CUT_OFF_IN_SECTION, last.start, keyword=last.keyword, section=self._name
            )
        if self._first_outside is not None or self._is_after_empty_section:
            raise log.error(_CUT_OFF, last.start, keyword=last.keyword)
        if "ENTITIES" not in self.structure.sections:
            raise log.error(_CUT_OFF_BEFORE_ENTITIES, last.start)
        log.note(_NO_EOF, last.start)

    def _add_outside(self, record: Record) -> None:
        if _is_entity(record):
            self.structure.strays.append(record)
        else:
            self._log.leave_out(record, OUTSIDE_ANY_SECTION, keyword=record.keyword)
        if self._first_outside is None:
            self._first_outside = record

    def _add_endsec(self, endsec: Record) -> None:
        if self._section is not None:
            first_endsec = self.structure.ends.setdefault(self._name, endsec)
            if endsec is not first_endsec and len(endsec) > 1:
                self._log.leave_out(endsec, _GROUPS_BETWEEN_SECTIONS)
        elif (outside := self._first_outside) is not None:
            raise self._log.error(_NO_SECTION_START, outside.start, keyword=outside.keyword)
        else:
            self._log.leave_out(endsec, _STRAY_ENDSEC)

    def _open_section(self, head: Record) -> None:
        sections = self.structure.sections
        if len(head) == 1 and "ENTITIES" in sections:
            self._log.leave_out(head, _EMPTY_SECTION)
            self._is_after_empty_section = True
            return
        self._name = _settled_name(head, self._log)
        self._section = sections.setdefault(self._name, [head])
        first_head = self._section[0]
        if head is not first_head:
            self._log.leave_out(head, _SECOND_SECTION, section=self._name)
            if groups := head[2:]:  # such as the variables of a second HEADER
                first_head.extend(groups)
                first_head.declare(*range(MAX_GROUP_CODE + 1))


def _is_entity(record: Record) -> bool:
    return record.keyword in TABLE or record.keyword == LINE_3D


def _settled_name(head: Record, log: RepairLog) -> str:
    """Return the name in a SECTION record, which is trimmed and put in upper case there too."""
    if len(head) < 2 or head[1].code != 2 or not isinstance(head[1].value, str):
        raise log.error(_NO_SECTION_NAME, head.start)
    written = head[1].value
    name = written.strip().upper()
    if name != written.strip():
        log.note(LOWER_CASE_KEYWORD, head.start)
    if name != written:
        head[1] = DXFTag(2, name)
        head.declare(2)
    if name in GRAPHIC_SECTIONS and 10 in head.pattern.codes:  # a point before any group 0
        raise log.error(_NO_FIRST_KEYWORD, head.start)
    return name
