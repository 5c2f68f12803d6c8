"""Repairs where a drawing looks things up by name: its tables and its dictionaries.

The tables, in the TABLES section, hold layers, linetypes, styles and the like. The dictionaries,
in the OBJECTS section, hold what later releases added, such as layouts and plot styles.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from ezdxf.lldxf.types import SUBCLASS_MARKER, XDATA_MARKER, DXFTag
from ezdxf.lldxf.validator import is_valid_block_name
from ezdxf.sections.tables import TABLENAMES

from ...dxf.codes import DICTIONARIES
from ...dxf.markers import DICTIONARY_MARKER
from ...entity.provenance import DEFINED_TWICE, FormRepair
from ...support.notes import NoteKind
from ..tags.records import Record, new_record
from ..tags.repair_log import PositionUnit, RepairLog
from .entities import drop_misleading_markers

_UNKNOWN_TABLE = NoteKind("the unknown table {table!r} was left out")
_SECOND_TABLE = FormRepair("a second {table} table was joined to the first")
_TABLE_HEAD_ADDED = FormRepair("the {table} table was given its head")
_GROUPS_BETWEEN_TABLES = NoteKind("groups between two tables were left out")
_UNKNOWN_ENTRY = NoteKind("the unknown table entry {keyword} was left out")
_NAMELESS_ENTRY = NoteKind("an entry without a name in the {table} table was left out")
_ROOT_PUT_FIRST = FormRepair("the root dictionary was put first among the objects")
_PLOT_STYLE_ADDED = FormRepair("the missing plot style Normal was added")

#: Of a table, an entry or a block.
_NAME = 2
_HANDLE = 5
_OWNER = 330
# A dictionary's entry is a key, and then the handle of its object in one of two groups.
_KEY = 3
_SOFT_ENTRY = 350
_HARD_ENTRY = 360


def repair_tables(
    section: list[Record], block_heads: Iterable[Record], version: str, log: RepairLog
) -> None:
    """Rebuild the TABLES section in place, from the entries that ezdxf can hold.

    Each entry goes into the table of its type, wherever it stood. `block_heads` are the file's
    BLOCK records, and `version` is the one that it will be loaded as.
    """
    tables = _TableSorter(version, log)
    for record in section[1:]:
        if record.keyword == "TABLE":
            tables.add_head(record)
        elif record.keyword == "ENDTAB":
            tables.add_end(record)
        else:
            tables.add_entry(record)
    for head in block_heads:
        tables.add_entry_for_illegal_name(head)
    section[1:] = tables.records()


class _TableSorter:
    """Takes the records of a TABLES section in their order, and sorts them into tables."""

    def __init__(self, version: str, log: RepairLog) -> None:
        self._version = version
        self._log = log
        #: Each table's TABLE record, and then its entries.
        self._tables: dict[str, list[Record]] = {}
        self._ends: dict[str, Record] = {}
        #: The table and the lower-case name of each entry.
        self._names: set[tuple[str, str]] = set()
        #: The name in the last TABLE record.
        self._open_table = ""

    def add_head(self, head: Record) -> None:
        written = head.get_first_value(_NAME, "")
        table = self._open_table = written.strip().upper()
        if table not in TABLENAMES:
            self._log.leave_out(head, _UNKNOWN_TABLE, table=table)
        elif table in self._tables:
            self._log.leave_out(head, _SECOND_TABLE, table=table)
        else:
            self._tables[table] = [head]
            if table != written:
                head.update(DXFTag(_NAME, table))
                head.declare(_NAME)

    def add_end(self, endtab: Record) -> None:
        table = self._open_table
        if table in self._tables and table not in self._ends:
            self._ends[table] = endtab
        elif len(endtab) > 1:
            self._log.leave_out(endtab, _GROUPS_BETWEEN_TABLES)

    def add_entry(self, entry: Record) -> None:
        log = self._log
        table = entry.keyword
        if table not in TABLENAMES:
            log.leave_out(entry, _UNKNOWN_ENTRY, keyword=entry.keyword)
            return
        if _NAME not in entry.pattern.codes:
            log.leave_out(entry, _NAMELESS_ENTRY, table=table)
            return
        drop_misleading_markers(entry, self._version, log)
        is_release_1 = log.unit is PositionUnit.RECORD_LINE  # which has no tables
        if table not in self._tables and not is_release_1:
            log.note(_TABLE_HEAD_ADDED, entry.start, table=table)

        name = entry.get_first_value(_NAME)
        # Shape files are styles without a name, and the tiles of one screen share theirs.
        may_repeat = not name or table == "VPORT"
        if (table, name.lower()) in self._names and not may_repeat:
            log.note(DEFINED_TWICE, entry.start, table=table, name=name)
        self._names.add((table, name.lower()))
        self._append(entry)

    def add_entry_for_illegal_name(self, block_head: Record) -> None:
        """Add a block's missing BLOCK_RECORD if ezdxf would refuse to make it, for its name."""
        name = block_head.get_first_value(_NAME)
        if not is_valid_block_name(name) and ("BLOCK_RECORD", name.lower()) not in self._names:
            self._append(new_record("BLOCK_RECORD", block_head.start, DXFTag(_NAME, name)))

    def records(self) -> Iterator[Record]:
        """Yield each table's TABLE record, its entries and its ENDTAB."""
        for table, records in self._tables.items():
            yield from records
            yield self._ends.get(table) or new_record("ENDTAB", records[-1].start)

    def _append(self, entry: Record) -> None:
        """Put an entry at the end of its table, which is begun if there is none yet."""
        table = entry.keyword
        if table not in self._tables:
            self._tables[table] = [new_record("TABLE", entry.start, DXFTag(_NAME, table))]
        self._tables[table].append(entry)


def repair_dictionaries(section: list[Record], free_handles: Iterator[str], log: RepairLog) -> None:
    """Repair the OBJECTS section in place, where ezdxf could not load it.

    ezdxf takes the first object for the root dictionary, and needs the plot style Normal.
    """
    if len(section) < 2:
        return
    dictionaries = [record for record in section if record.keyword in DICTIONARIES]
    if section[1].keyword != "DICTIONARY":
        log.note(_ROOT_PUT_FIRST, section[1].start)
        root = _root_among(dictionaries) or _new_root(section[0].start, next(free_handles))
        section[1:] = [root, *(record for record in section[1:] if record is not root)]

    styles_handle = _handle_under(section[1], "ACAD_PLOTSTYLENAME")
    if styles_handle is None:
        return
    for dictionary in dictionaries:
        has_plot_styles = dictionary.get_first_value(_HANDLE, None) == styles_handle
        if has_plot_styles and _handle_under(dictionary, "Normal") is None:
            handle = next(free_handles)
            _add_to_dictionary(dictionary, "Normal", handle)
            tags = (DXFTag(_HANDLE, handle), DXFTag(_OWNER, styles_handle))
            section.append(new_record("ACDBPLACEHOLDER", dictionary.start, *tags))
            log.note(_PLOT_STYLE_ADDED, dictionary.start)


def _root_among(dictionaries: Iterable[Record]) -> Record | None:
    """Return the root dictionary, which is known by its entry for the drawing's groups."""
    return next((each for each in dictionaries if _handle_under(each, "ACAD_GROUP")), None)


def _new_root(start: int, handle: str) -> Record:
    root = new_record("DICTIONARY", start, DXFTag(_HANDLE, handle))
    root += [DXFTag(_OWNER, "0"), DXFTag(SUBCLASS_MARKER, DICTIONARY_MARKER)]
    return root


def _handle_under(dictionary: Record, key: str) -> str | None:
    """Return the handle that a dictionary lists under a key, or None."""
    for tag, next_tag in pairwise(dictionary):
        if tag == (_KEY, key) and next_tag.code in (_SOFT_ENTRY, _HARD_ENTRY):
            return str(next_tag.value)
    return None


def _add_to_dictionary(dictionary: Record, key: str, handle: str) -> None:
    """Add an entry after the others: before a second subclass, or before the extended data."""
    part_starts = [
        index for index, tag in enumerate(dictionary) if tag.code in (SUBCLASS_MARKER, XDATA_MARKER)
    ]
    if dictionary.pattern.markers:
        del part_starts[0]  # the subclass that holds the entries
    end = part_starts[0] if part_starts else len(dictionary)
    dictionary[end:end] = [DXFTag(_KEY, key), DXFTag(_SOFT_ENTRY, handle)]
    dictionary.declare(_KEY, _SOFT_ENTRY)
