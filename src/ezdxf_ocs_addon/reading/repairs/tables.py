"""Rebuilds the TABLES section from the entries that ezdxf can hold."""

from __future__ import annotations

from ezdxf.lldxf.types import DXFTag
from ezdxf.lldxf.validator import is_valid_block_name
from ezdxf.sections.tables import TABLENAMES

from ...entity import provenance
from ..tags.records import Record, new_record
from ..tags.repair_log import PositionUnit, RepairLog
from .entities import drop_misleading_markers

DEFINED_TWICE = "is defined twice; the last counts"


def repair_tables(
    section: list[Record], blocks: list[Record], version: str, log: RepairLog
) -> None:
    tables: dict[str, list[Record]] = {}
    ends: dict[str, Record] = {}
    names: set[tuple[str, str]] = set()
    table = ""
    for record in section[1:]:
        kind = record.keyword
        if kind == "TABLE":
            table = record.get_first_value(2, "").strip().upper()
            if table not in TABLENAMES:
                log.leave_out(record, f"the unknown table {table!r} was left out")
            elif tables.setdefault(table, [record])[0] is not record:
                log.leave_out(record, f"a second {table} table was joined to the first")
            elif table != record.get_first_value(2):
                record.update(DXFTag(2, table))
                record.declare(2)
        elif kind == "ENDTAB":
            if len(record) > 1 and (table in ends or table not in tables):
                log.leave_out(record, "groups between two tables were left out")
            elif table in tables:
                ends.setdefault(table, record)
        elif kind not in TABLENAMES:
            log.leave_out(record, f"the unknown table entry {kind} was left out")
        elif 2 not in record.pattern.codes:
            log.leave_out(record, f"a {kind} entry without a name was left out")
        else:
            drop_misleading_markers(record, version, log)
            if kind not in tables:
                if log.unit is not PositionUnit.RECORD_LINE:
                    log.note(f"the {kind} table was given its head", record.start)
                tables[kind] = [new_record("TABLE", record.start, DXFTag(2, kind))]
            name = record.get_first_value(2)
            if name and kind != "VPORT" and (kind, name.lower()) in names:
                log.note(provenance.DEFINED_TWICE(table=kind, name=name), record.start)
            names.add((kind, name.lower()))
            tables[kind].append(record)
    for block in blocks:  # ezdxf would refuse to make these entries itself
        name = block.get_first_value(2)
        if not is_valid_block_name(name) and ("BLOCK_RECORD", name.lower()) not in names:
            head = new_record("TABLE", block.start, DXFTag(2, "BLOCK_RECORD"))
            entry = new_record("BLOCK_RECORD", block.start, DXFTag(2, name))
            tables.setdefault("BLOCK_RECORD", [head]).append(entry)
    del section[1:]
    for name, records in tables.items():
        section += [*records, ends.get(name) or new_record("ENDTAB", records[-1].start)]
