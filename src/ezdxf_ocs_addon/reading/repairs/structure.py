"""Sorts records into sections and blocks, and closes what a writer left open."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ezdxf.entities.subentity import LINKED_ENTITIES
from ezdxf.lldxf.const import MANAGED_SECTIONS
from ezdxf.lldxf.types import DXFTag

from ...entity.frames import TABLE
from ..tags.journal import Journal, Unit
from ..tags.records import LINE_3D, Record, new_record

_LAYOUT_BLOCKS = ("*model_space", "*paper_space", "$model_space", "$paper_space")
GRAPHIC_SECTIONS = ("BLOCKS", "ENTITIES")


@dataclass
class Block:
    head: Record
    entities: list[Record] = field(default_factory=list)
    end: Record | None = None


def split_sections(records: Iterable[Record], journal: Journal) -> dict[str, list[Record]]:
    """Return each section's records, the first being its SECTION record."""
    sections: dict[str, list[Record]] = {}
    section: list[Record] | None = None
    name, record = "", None
    for record in records:
        keyword = record.keyword
        if keyword not in ("SECTION", "ENDSEC", "EOF"):
            if section is None:
                raise journal.error(f"{keyword} stands outside any SECTION", record.start)
            if name not in GRAPHIC_SECTIONS and _is_entity(keyword) and name in MANAGED_SECTIONS:
                raise journal.error(f"{keyword} stands in the {name} section", record.start)
            section.append(record)
            continue
        if (section is None) == (keyword == "ENDSEC"):
            change = "a stray ENDSEC was skipped" if section is None else "an ENDSEC was added"
            journal.note(change, record.start)
        section = None
        if keyword == "SECTION":
            name = _section_name(record, journal)
            if name not in sections:
                sections[name] = [record]
            else:
                journal.note(f"a second {name} section was joined to the first", record.start)
                sections[name][0].extend(record[2:])
            section = sections[name]
    if record is None or not sections:
        raise journal.error("the file is empty", 1)
    if section is not None:
        cause = f"the file is cut off in or after this {record.keyword}, inside section {name}"
        raise journal.error(cause, record.start)
    if record.keyword != "EOF":
        if "ENTITIES" not in sections:
            raise journal.error("the file is cut off before its ENTITIES section", record.start)
        journal.note("the file ends without EOF", record.start)
    return sections


def _is_entity(keyword: str) -> bool:
    return keyword in TABLE or keyword == LINE_3D


def _section_name(section: Record, journal: Journal) -> str:
    if len(section) < 2 or section[1].code != 2 or not isinstance(section[1].value, str):
        raise journal.error("this SECTION has no name, or the file is cut off", section.start)
    name = section[1].value.strip().upper()
    if name != section[1].value.strip():
        journal.note("a keyword was read in upper case", section.start)
    section[1] = DXFTag(2, name)
    if name in GRAPHIC_SECTIONS and 10 in section.pattern.codes:
        raise journal.error("the first entity of this section has no type", section.start)
    return name


def split_blocks(
    sections: dict[str, list[Record]], journal: Journal
) -> tuple[list[Block], list[Record]]:
    """Take the block definitions, wherever they stand, and the other entities."""
    blocks: list[Block] = []
    entities: list[Record] = []
    for name in GRAPHIC_SECTIONS:
        open_blocks: list[Block] = []
        for record in sections.pop(name, [])[1:]:
            if record.keyword == "BLOCK":
                if name == "BLOCKS":  # among the entities, as in Release 1, definitions may nest
                    open_blocks.clear()
                elif journal.unit is not Unit.RECORD_LINE:
                    journal.note("a BLOCK was moved to the BLOCKS section", record.start)
                blocks.append(Block(record))
                open_blocks.append(blocks[-1])
            elif record.keyword == "ENDBLK" and open_blocks:
                open_blocks.pop().end = record
            elif record.keyword == "ENDBLK":
                journal.note("a stray ENDBLK was skipped", record.start)
            elif open_blocks:
                open_blocks[-1].entities.append(record)
            elif name == "ENTITIES":
                entities.append(record)
            else:
                raise journal.error(f"{record.keyword} stands outside any BLOCK", record.start)
        if open_blocks and name == "ENTITIES":
            raise journal.error("BLOCK without an ENDBLK", open_blocks[-1].head.start)
    for block in blocks:
        block.entities = list(_closed_sequences(block.entities, journal))
        if block.end is None:
            journal.note("an ENDBLK was added", block.head.start)
    _name_blocks(blocks, journal)
    return blocks, list(_closed_sequences(entities, journal))


def _name_blocks(blocks: list[Block], journal: Journal) -> None:
    """ezdxf drops a block without a name, and merges two of one name."""
    taken: set[str] = set()
    for number, block in enumerate(blocks):
        head = block.head
        written = head.get_first_value(2, "")
        name = written or head.get_first_value(3, "") or f"UNNAMED_{number}"
        if name.lower() in taken and name.lower() not in _LAYOUT_BLOCKS:
            name = f"{name}_DUPLICATE_{number}"
            journal.note(f"a second block {written!r} was renamed {name!r}", head.start)
        elif not written:
            journal.note(f"a block without a name was named {name!r}", head.start)
        if name != written:
            head.remove_tags((2, 3))
            own = max((i for i, tag in enumerate(head) if tag.code == 100), default=0)
            head.insert(own + 1, DXFTag(2, name))
        taken.add(name.lower())


def _closed_sequences(records: list[Record], journal: Journal) -> Iterator[Record]:
    """Make each run of VERTEX or ATTRIB follow its owner and end in a SEQEND."""
    expected = None
    for index, record in enumerate(records):
        keyword = record.keyword
        if expected and keyword == "SEQEND":
            expected = None
        elif keyword == "SEQEND":
            journal.note("a stray SEQEND was skipped", record.start)
            continue
        elif keyword != expected:
            if expected:
                yield _added_seqend(record, journal)
            if keyword == "VERTEX":
                raise journal.error("VERTEX stands outside any POLYLINE", record.start)
            expected = LINKED_ENTITIES.get(keyword)
            if keyword == "INSERT" and not _attribs_follow(records, index, journal):
                expected = None
        yield record
    if expected:
        yield _added_seqend(records[-1], journal)


def _attribs_follow(records: list[Record], index: int, journal: Journal) -> bool:
    insert = records[index]
    if insert.get_first_value(66, 0):
        return True
    if index + 1 == len(records) or records[index + 1].keyword != "ATTRIB":
        return False
    journal.note("an INSERT was given the ATTRIBs that follow it", insert.start)
    insert.remove_tags((66,))
    insert.insert(1, DXFTag(66, 1))
    return True


def _added_seqend(near: Record, journal: Journal) -> Record:
    journal.note("a SEQEND was added", near.start)
    return new_record("SEQEND", near.start)
