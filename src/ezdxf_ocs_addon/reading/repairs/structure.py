"""Sorts records into sections and blocks, and closes what a writer left open."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ezdxf.entities.subentity import LINKED_ENTITIES
from ezdxf.lldxf.const import MANAGED_SECTIONS
from ezdxf.lldxf.types import MAX_GROUP_CODE, DXFTag, DXFVertex

from ...dxf.codes import LINE_3D
from ...entity.frames import TABLE
from ...entity.provenance import OUTSIDE_ANY_SECTION
from ..tags.records import Record, new_record
from ..tags.repair_log import PositionUnit, RepairLog

_LAYOUT_BLOCKS = ("*model_space", "*paper_space", "$model_space", "$paper_space")
GRAPHIC_SECTIONS = ("BLOCKS", "ENTITIES")
_NOT_GRAPHIC = set(MANAGED_SECTIONS).difference(GRAPHIC_SECTIONS)
_STRAYS = "STRAY_ENTITIES"


@dataclass
class Block:
    head: Record
    entities: list[Record] = field(default_factory=list)
    end: Record | None = None


@dataclass
class Structure:
    #: Each section's records, from its SECTION record on, without its ENDSEC.
    sections: dict[str, list[Record]] = field(default_factory=dict)
    #: The ENDSEC of each section, and the file's EOF under that name, where it has them.
    ends: dict[str, Record] = field(default_factory=dict)
    #: The entities that stand where no program looks for any.
    strays: list[Record] = field(default_factory=list)

    def section(self, name: str) -> list[Record]:
        """Add it if the file has none."""
        return self.sections.setdefault(name, [new_record("SECTION", 1, DXFTag(2, name))])


def split_sections(records: Iterable[Record], log: RepairLog) -> Structure:
    found = Structure()
    section: list[Record] | None = None
    name, outside = "", None
    for record in records:
        keyword = record.keyword
        if keyword not in ("SECTION", "ENDSEC", "EOF"):
            if section is not None and (name not in _NOT_GRAPHIC or not _is_entity(keyword)):
                section.append(record)
            elif _is_entity(keyword):
                found.strays.append(record)
            else:
                log.leave_out(record, OUTSIDE_ANY_SECTION(keyword=keyword))
            if section is None:
                outside = outside if outside and outside.keyword != "SECTION" else record
            continue
        if keyword == "ENDSEC" and section is not None:
            if found.ends.setdefault(name, record) is not record and len(record) > 1:
                log.leave_out(record, "groups between two sections were left out")
        elif keyword == "ENDSEC" and outside and outside.keyword != "SECTION":
            cause = f"{outside.keyword} stands outside any SECTION: the section's start is missing"
            raise log.error(cause, outside.start)
        elif keyword == "ENDSEC":
            log.leave_out(record, "a stray ENDSEC was skipped")
        elif section is not None:
            log.note("an ENDSEC was added", record.start)
        section = outside = None
        if keyword == "EOF":
            found.ends[keyword] = record
        elif keyword == "SECTION" and len(record) == 1 and "ENTITIES" in found.sections:
            log.leave_out(record, "a SECTION without a name was left out")
            outside = record
        elif keyword == "SECTION":
            name = _section_name(record, log)
            section = found.sections.setdefault(name, [record])
            if section[0] is not record:
                log.leave_out(record, f"a second {name} section was joined to the first")
                if len(record) > 2:
                    section[0].extend(record[2:])
                    section[0].declare(*range(MAX_GROUP_CODE + 1))
    if not found.sections:
        raise log.error("the file is empty: it has no SECTION", record.start)
    if section is not None or (outside and record.keyword != "EOF"):
        cause = f"the file is cut off in or after this {record.keyword}"
        raise log.error(cause + (f", inside section {name}" if section else ""), record.start)
    if record.keyword != "EOF":
        if "ENTITIES" not in found.sections:
            raise log.error("the file is cut off before its ENTITIES section", record.start)
        log.note("the file ends without EOF", record.start)
    return found


def _is_entity(keyword: str) -> bool:
    return keyword in TABLE or keyword == LINE_3D


def _section_name(section: Record, log: RepairLog) -> str:
    if len(section) < 2 or section[1].code != 2 or not isinstance(section[1].value, str):
        raise log.error("this SECTION has no name, or the file is cut off", section.start)
    name = section[1].value.strip().upper()
    if name != section[1].value.strip():
        log.note("a keyword was read in upper case", section.start)
    if name != section[1].value:
        section[1] = DXFTag(2, name)
        section.declare(2)
    if name in GRAPHIC_SECTIONS and 10 in section.pattern.codes:
        raise log.error("the first entity of this section has no type", section.start)
    return name


def repair_blocks(structure: Structure, log: RepairLog) -> tuple[list[Block], list[Record]]:
    """Gather the block definitions, wherever they stand. Return them, and the other entities."""
    blocks: list[Block] = []
    entities: list[Record] = []
    for name in GRAPHIC_SECTIONS:
        open_blocks: list[Block] = []
        for record in structure.sections.get(name, [])[1:]:
            if record.keyword == "BLOCK":
                if name == "BLOCKS":  # among the entities, as in Release 1, definitions may nest
                    open_blocks.clear()
                elif log.unit is not PositionUnit.RECORD_LINE:
                    log.note("a BLOCK was moved to the BLOCKS section", record.start)
                blocks.append(Block(record))
                open_blocks.append(blocks[-1])
            elif record.keyword == "ENDBLK" and open_blocks:
                open_blocks.pop().end = record
            elif record.keyword == "ENDBLK":
                log.leave_out(record, "a stray ENDBLK was skipped")
            elif open_blocks:
                open_blocks[-1].entities.append(record)
            elif name == "ENTITIES":
                entities.append(record)
            else:
                structure.strays.append(record)
        if open_blocks and name == "ENTITIES":
            raise log.error("BLOCK without an ENDBLK", open_blocks[-1].head.start)
    if structure.strays:
        blocks.append(_block_of_strays(structure.strays, log))
    _name_blocks(blocks, log)
    definitions = []
    for block in blocks:
        block.entities = list(_closed_sequences(block.entities, log))
        if block.end is None:
            log.note("an ENDBLK was added", block.head.start)
        end = block.end or new_record("ENDBLK", block.head.start)
        definitions += [block.head, *block.entities, end]
    entities = list(_closed_sequences(entities, log))
    for name, records in zip(GRAPHIC_SECTIONS, (definitions, entities), strict=True):
        if records or name in structure.sections:
            structure.section(name)[1:] = records
    return blocks, entities


def _block_of_strays(strays: list[Record], log: RepairLog) -> Block:
    """Other programs draw none of them, so they are kept where nothing draws them."""
    entities = []
    for record in strays:
        if record.keyword in ("BLOCK", "ENDBLK"):
            log.leave_out(record, f"a misplaced {record.keyword} was left out")
        else:
            stray = f"{record.keyword} outside the ENTITIES section and any block"
            log.note(f"{stray} was put into the unused block {_STRAYS}", record.start)
            entities.append(record)
    start = strays[0].start
    head = new_record("BLOCK", start, DXFTag(2, _STRAYS), DXFTag(70, 0), DXFVertex(10, (0, 0, 0)))
    return Block(head, entities, new_record("ENDBLK", start))


def _name_blocks(blocks: list[Block], log: RepairLog) -> None:
    """ezdxf drops a block without a name, and merges two of one name."""
    taken: set[str] = set()
    for number, block in enumerate(blocks):
        head = block.head
        written = head.get_first_value(2, "")
        name = written or head.get_first_value(3, "") or f"UNNAMED_{number}"
        if name.lower() in taken and name.lower() not in _LAYOUT_BLOCKS:
            name = f"{name}_DUPLICATE_{number}"
            log.note(f"a second block {written!r} was renamed {name!r}", head.start)
        elif not written:
            log.note(f"a block without a name was named {name!r}", head.start)
        if name != written:
            head.remove_tags((2, 3))
            own = max((i for i, tag in enumerate(head) if tag.code == 100), default=0)
            head.insert(own + 1, DXFTag(2, name))
            head.declare(2, 3)
        taken.add(name.lower())


def _closed_sequences(records: list[Record], log: RepairLog) -> Iterator[Record]:
    """Make each run of VERTEX or ATTRIB follow its owner and end in a SEQEND."""
    expected = None
    for index, record in enumerate(records):
        keyword = record.keyword
        if expected and keyword == "SEQEND":
            expected = None
        elif keyword == "SEQEND":
            log.leave_out(record, "a stray SEQEND was skipped")
            continue
        elif keyword != expected:
            if expected:
                yield _added_seqend(record, log)
            if keyword == "VERTEX":
                log.note("a VERTEX outside any POLYLINE draws nothing", record.start)
            expected = LINKED_ENTITIES.get(keyword)
            if keyword == "INSERT" and not _attribs_follow(records, index, log):
                expected = None
        yield record
    if expected:
        yield _added_seqend(records[-1], log)


def _attribs_follow(records: list[Record], index: int, log: RepairLog) -> bool:
    insert = records[index]
    if insert.get_first_value(66, 0):
        return True
    if index + 1 == len(records) or records[index + 1].keyword != "ATTRIB":
        return False
    log.note("an INSERT was given the ATTRIBs that follow it", insert.start)
    insert.remove_tags((66,))
    own = max((i for i, tag in enumerate(insert) if tag.code == 100), default=0)
    insert.insert(own + 1, DXFTag(66, 1))
    insert.declare(66)
    return True


def _added_seqend(near: Record, log: RepairLog) -> Record:
    log.note("a SEQEND was added", near.start)
    return new_record("SEQEND", near.start)
