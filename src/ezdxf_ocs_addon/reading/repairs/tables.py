"""Rebuilds the TABLES section from the entries that ezdxf can hold."""

from __future__ import annotations

from ezdxf.lldxf.types import DXFTag
from ezdxf.lldxf.validator import is_valid_block_name
from ezdxf.sections.tables import TABLENAMES

from ..tags.journal import Journal, Unit
from ..tags.records import Record, new_record
from .markers import without_markers


def mend_tables(
    section: list[Record], blocks: list[Record], is_old_file: bool, journal: Journal
) -> list[Record]:
    tables: dict[str, list[Record]] = {}
    names: set[tuple[str, str]] = set()
    for record in section[1:]:
        kind = record.keyword
        if kind == "TABLE":
            name = record.get_first_value(2, "").strip().upper()
            if name in TABLENAMES:
                record.update(DXFTag(2, name))
                tables.setdefault(name, [record])
            else:
                journal.note(f"the unknown table {name!r} was left out", record.start)
        elif kind in TABLENAMES and _has_name(record, journal):
            if is_old_file or record.pattern.markers == 1:
                record[:] = without_markers(record)
            if kind not in tables:
                if journal.unit is not Unit.RECORD_LINE:
                    journal.note(f"the {kind} table was given its head", record.start)
                tables[kind] = [new_record("TABLE", record.start, DXFTag(2, kind))]
            name = record.get_first_value(2)
            if name and kind != "VPORT" and (kind, name.lower()) in names:
                journal.note(f"{kind} {name!r} is defined twice; the last counts", record.start)
            names.add((kind, name.lower()))
            tables[kind].append(record)
        elif kind != "ENDTAB" and kind not in TABLENAMES:
            journal.note(f"the unknown table entry {kind} was left out", record.start)
    for block in blocks:  # ezdxf would refuse to make these entries itself
        name = block.get_first_value(2)
        if not is_valid_block_name(name) and ("BLOCK_RECORD", name.lower()) not in names:
            head = new_record("TABLE", block.start, DXFTag(2, "BLOCK_RECORD"))
            entry = new_record("BLOCK_RECORD", block.start, DXFTag(2, name))
            tables.setdefault("BLOCK_RECORD", [head]).append(entry)
    mended = section[:1]
    for table in tables.values():
        mended += [*table, new_record("ENDTAB", table[-1].start)]
    return mended


def _has_name(entry: Record, journal: Journal) -> bool:
    if 2 not in entry.pattern.codes:
        journal.note(f"a {entry.keyword} entry without a name was left out", entry.start)
    return 2 in entry.pattern.codes
