"""Rebuilds the BLOCKS and ENTITIES sections, and closes what a writer left open in them.

Afterwards each block definition stands in BLOCKS, has a name of its own and ends in an ENDBLK,
and each sequence of VERTEX or ATTRIB records ends in a SEQEND.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ezdxf.entities.subentity import LINKED_ENTITIES
from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag, DXFVertex

from ...dxf.codes import ATTRIBS_FOLLOW, GRAPHIC_SECTIONS, MODELSPACE, PAPERSPACE
from ...entity.provenance import FormRepair
from ...support.notes import NoteKind
from ..tags.records import Record, new_record
from ..tags.repair_log import PositionUnit, RepairLog
from .structure import Structure

_BLOCK_MOVED = NoteKind("a BLOCK was moved to the BLOCKS section")
_ENDBLK_ADDED = NoteKind("an ENDBLK was added")
_STRAY_ENDBLK = FormRepair("a stray ENDBLK was skipped")
_NO_ENDBLK = NoteKind("BLOCK without an ENDBLK")
_MISPLACED_BOUNDARY = NoteKind("a misplaced {keyword} was left out")
_STRAY_ENTITY = NoteKind(
    "{keyword} outside the ENTITIES section and any block was put into the unused block {block}"
)
_BLOCK_RENAMED = NoteKind("a second block {written!r} was renamed {name!r}")
_BLOCK_NAMED = NoteKind("a block without a name was named {name!r}")
_SEQEND_ADDED = FormRepair("a SEQEND was added")
_STRAY_SEQEND = FormRepair("a stray SEQEND was skipped")
STRAY_VERTEX = NoteKind("a VERTEX outside any POLYLINE draws nothing")
_ATTRIBS_ADOPTED = FormRepair("an INSERT was given the ATTRIBs that follow it")

#: In lower case. Release 12 has the names with a dollar sign.
_LAYOUT_BLOCKS = (MODELSPACE, PAPERSPACE, "$model_space", "$paper_space")
_BLOCK_OF_STRAYS = "STRAY_ENTITIES"

# A BLOCK states its name twice.
_NAME = 2
_SECOND_NAME = 3


@dataclass
class BlockRecords:
    """The records of one block definition: its BLOCK, what it draws, and its ENDBLK if any."""

    head: Record
    entities: list[Record] = field(default_factory=list)
    end: Record | None = None


def repair_blocks(structure: Structure, log: RepairLog) -> tuple[list[BlockRecords], list[Record]]:
    """Repair the two sections in place. Return the block definitions, and the other entities."""
    blocks, entities = _gather_blocks(structure, log)
    if structure.strays:
        blocks.append(_block_of_strays(structure.strays, log))
    _name_blocks(blocks, log)

    definitions = []
    for block in blocks:
        block.entities = list(_with_closed_sequences(block.entities, log))
        if block.end is None:
            log.note(_ENDBLK_ADDED, block.head.start)
            block.end = new_record("ENDBLK", block.head.start)
        definitions += [block.head, *block.entities, block.end]
    entities = list(_with_closed_sequences(entities, log))

    for name, records in (("BLOCKS", definitions), ("ENTITIES", entities)):
        if records or name in structure.sections:
            structure.section(name)[1:] = records
    return blocks, entities


def _gather_blocks(structure: Structure, log: RepairLog) -> tuple[list[BlockRecords], list[Record]]:
    """Return the block definitions, wherever they stand, and the rest of the ENTITIES section.

    What stands between the definitions in the BLOCKS section is added to the structure's strays.
    """
    blocks: list[BlockRecords] = []
    entities: list[Record] = []
    is_release_1 = log.unit is PositionUnit.RECORD_LINE  # which has no BLOCKS section
    for name in GRAPHIC_SECTIONS:
        outside_blocks = entities if name == "ENTITIES" else structure.strays
        open_blocks: list[BlockRecords] = []
        for record in structure.sections.get(name, [])[1:]:
            if record.keyword == "BLOCK":
                if name == "BLOCKS":  # only among the entities may definitions nest
                    open_blocks.clear()
                elif not is_release_1:
                    log.note(_BLOCK_MOVED, record.start)
                block = BlockRecords(record)
                blocks.append(block)
                open_blocks.append(block)
            elif record.keyword == "ENDBLK" and open_blocks:
                open_blocks.pop().end = record
            elif record.keyword == "ENDBLK":
                log.leave_out(record, _STRAY_ENDBLK)
            elif open_blocks:
                open_blocks[-1].entities.append(record)
            else:
                outside_blocks.append(record)
        if open_blocks and name == "ENTITIES":  # it would swallow the rest of the drawing
            raise log.error(_NO_ENDBLK, open_blocks[-1].head.start)
    return blocks, entities


def _block_of_strays(strays: list[Record], log: RepairLog) -> BlockRecords:
    """Return an unused block for the stray entities: none is lost, and as elsewhere, none drawn."""
    entities = []
    for record in strays:
        if record.keyword in ("BLOCK", "ENDBLK"):
            log.leave_out(record, _MISPLACED_BOUNDARY, keyword=record.keyword)
        else:
            log.note(_STRAY_ENTITY, record.start, keyword=record.keyword, block=_BLOCK_OF_STRAYS)
            entities.append(record)
    start = strays[0].start
    no_flags = DXFTag(70, 0)
    base_point = DXFVertex(10, (0, 0, 0))
    head = new_record("BLOCK", start, DXFTag(_NAME, _BLOCK_OF_STRAYS), no_flags, base_point)
    return BlockRecords(head, entities, new_record("ENDBLK", start))


def _name_blocks(blocks: Sequence[BlockRecords], log: RepairLog) -> None:
    """Give each block a name of its own: ezdxf drops one without, and merges two of one name."""
    taken: set[str] = set()
    for number, block in enumerate(blocks):
        head = block.head
        written = head.get_first_value(_NAME, "")
        name = written or head.get_first_value(_SECOND_NAME, "") or f"UNNAMED_{number}"
        if name.lower() in taken and name.lower() not in _LAYOUT_BLOCKS:
            name = f"{name}_DUPLICATE_{number}"
            log.note(_BLOCK_RENAMED, head.start, written=written, name=name)
        elif not written:
            log.note(_BLOCK_NAMED, head.start, name=name)
        if name != written:
            _replace_groups(head, (_NAME, _SECOND_NAME), DXFTag(_NAME, name))
        taken.add(name.lower())


def _replace_groups(record: Record, old_codes: tuple[int, ...], new: DXFTag) -> None:
    """Remove groups from a record, and put one tag at the start of its last subclass instead."""
    record.remove_tags(old_codes)
    markers = [index for index, tag in enumerate(record) if tag.code == SUBCLASS_MARKER]
    record.insert(markers[-1] + 1 if markers else 1, new)
    record.declare(*old_codes)


def _with_closed_sequences(records: Sequence[Record], log: RepairLog) -> Iterator[Record]:
    """Yield the records, with one SEQEND after the vertices or attributes of each owner."""
    follower = None  # "VERTEX" or "ATTRIB", while a sequence of them is open
    for index, record in enumerate(records):
        keyword = record.keyword
        if keyword == "SEQEND":
            if follower is None:
                log.leave_out(record, _STRAY_SEQEND)
                continue
            follower = None
        elif keyword != follower:
            if follower is not None:
                yield _added_seqend(record.start, log)
            if keyword == "VERTEX":
                log.note(STRAY_VERTEX, record.start)
            follower = LINKED_ENTITIES.get(keyword)
            if keyword == "INSERT" and not _opens_attribs(records, index, log):
                follower = None
        yield record
    if follower is not None:
        yield _added_seqend(records[-1].start, log)


def _opens_attribs(records: Sequence[Record], index: int, log: RepairLog) -> bool:
    """Tell whether the INSERT at `index` opens a sequence. If an ATTRIB follows, it is made to."""
    insert = records[index]
    if insert.get_first_value(ATTRIBS_FOLLOW, 0):
        return True
    if index + 1 == len(records) or records[index + 1].keyword != "ATTRIB":
        return False
    log.note(_ATTRIBS_ADOPTED, insert.start)
    _replace_groups(insert, (ATTRIBS_FOLLOW,), DXFTag(ATTRIBS_FOLLOW, 1))
    return True


def _added_seqend(position: int, log: RepairLog) -> Record:
    log.note(_SEQEND_ADDED, position)
    return new_record("SEQEND", position)
