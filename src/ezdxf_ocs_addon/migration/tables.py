"""Defines the table entries that a drawing uses and lacks. Other programs reject such names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import DimStyle, DXFEntity, Layer, Linetype, factory
from ezdxf.lldxf.const import DXF12
from ezdxf.sections.table import Table

from ..dxf.groups import first_value
from ..entity.dimensions.styles import INCH_STYLE
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from ..support.notes import Note, NoteKind
from .records.target_file import TargetFile
from .records.text_record import TextRecord, exported

_DEFINITION_ADDED = NoteKind("a default definition was added for the {table} {names}")

#: A DIMSTYLE's attributes that name an arrowhead.
ARROWHEAD_ATTRIBUTES = ("dimblk", "dimblk1", "dimblk2", "dimldrblk")
_TABLES_BY_ATTRIBUTE = {"linetype": "LTYPE", "style": "STYLE", "dimstyle": "DIMSTYLE"}
# Values of $INSUNITS: millimetres to kilometres, and ångströms to gigametres.
_METRIC_UNITS = (4, 5, 6, 7, *range(11, 18))
_INCHES = 1
#: In a TABLE, the group that says how many entries it may hold.
_CAPACITY = 70


class AddedEntries(NamedTuple):
    """The table entries that were added to a document, and a note for each table."""

    entries: list[DXFEntity]
    repairs: list[Note]


def names_in_entities(file: TargetFile) -> dict[str, set[str]]:
    """Return the linetypes, styles and applications that entities and layers use, by table."""
    used = defaultdict(set)
    graphics = (record.entity for record in file.graphics())
    for entity in chain(graphics, file.doc.layers):
        if entity is None or not entity.is_alive:
            continue
        values = attributes(entity)
        for name in values.keys() & _TABLES_BY_ATTRIBUTE.keys():
            if isinstance(values[name], str):
                used[_TABLES_BY_ATTRIBUTE[name]].add(values[name])
        if entity.xdata:
            used["APPID"].update(entity.xdata.data)
    return used


def define_missing_entries(doc: Drawing, used: Mapping[str, Iterable[str]]) -> AddedEntries:
    """Give the document a default entry for each name in `used`, by table, that has none.

    Names count as the same whatever their case and escapes. No record is written for them yet.
    """
    tables: dict[str, Table[Any]] = {
        "layer": doc.layers,
        "linetype": doc.linetypes,
        "text style": doc.styles,
        "dimension style": doc.dimstyles,
        "application": doc.appids,
    }
    added = AddedEntries([], [])
    for noun, table in tables.items():
        known = {"", *(unescaped(entry.dxf.name).lower() for entry in table)}
        missing = []
        for name in sorted(used.get(table.TABLE_TYPE, ())):
            plain_name = unescaped(name).lower()
            if plain_name not in known:
                known.add(plain_name)
                missing.append(name)
        if missing:
            added.entries.extend(new_table_entry(table, name) for name in missing)
            added.repairs.append(_DEFINITION_ADDED(table=noun, names=", ".join(map(repr, missing))))
    return added


def new_table_entry(table: Table[Any], name: str) -> DXFEntity:
    """Add an entry with default values to one of the document's tables, and return it."""
    assert table.doc is not None
    entry = factory.create_db_entry(table.TABLE_TYPE, {}, table.doc)
    attributes(entry)["name"] = name  # as it is used, whatever ezdxf thinks of it
    if isinstance(entry, Linetype):
        entry.setup_pattern([0.0])  # continuous
    elif isinstance(entry, Layer):
        entry.set_required_attributes()
    table.add_entry(entry)
    return entry


def fill_dimension_styles(file: TargetFile) -> None:
    """Give each dimension style that the source lacks the values that its dimensions went by.

    Those are the header's `$DIM...` variables, and else the defaults for the drawing's units.
    """
    styles = file.without_record("TABLES", file.doc.dimstyles)
    if not styles:
        return
    header = {name: file.doc.header.get(name) for name in file.variable_names()}
    values: dict[str, object] = {} if _is_metric(header) else dict(INCH_STYLE)
    for variable, value in header.items():
        attribute = variable.removeprefix("$").lower()
        if variable.startswith("$DIM") and _suits_dimension_style(attribute, value, file.doc):
            values[attribute] = value
    for style in styles:
        attributes(style).update(values)


def _is_metric(header: Mapping[str, object]) -> bool:
    """Tell whether the header's variables say so. `$INSUNITS` of inches has the last word."""
    units = header.get("$INSUNITS")
    return units != _INCHES and (header.get("$MEASUREMENT") == 1 or units in _METRIC_UNITS)


def _suits_dimension_style(attribute: str, value: object, doc: Drawing) -> bool:
    """Tell whether a DIMSTYLE has the attribute, and the value is of its type and is defined."""
    definition = DimStyle.DXFATTRIBS.get(attribute)
    if definition is None or value is None:
        return False
    wants_text = definition.code < 10
    if not isinstance(value, str):
        return not wants_text
    if attribute == "dimtxsty":
        return wants_text and value in doc.styles
    if attribute.startswith(("dimltype", "dimltex")):
        return wants_text and value in doc.linetypes
    return wants_text


def write_table_entries(file: TargetFile, entries: Iterable[DXFEntity], with_handles: bool) -> None:
    """Add the records of new entries to tables that otherwise stay as they are."""
    section = file.section("TABLES")
    for entry in entries:
        head = _table_head(file, entry.DXFTYPE)
        start = section.index(head)
        end = next(at for at in range(start, len(section)) if section[at].keyword == "ENDTAB")
        section.insert(end, _entry_record(entry, file.doc.dxfversion, with_handles))
        count = end - start
        if float(first_value(head.tags, _CAPACITY, "inf")) < count:
            tags = [(code, str(count) if code == _CAPACITY else value) for code, value in head.tags]
            head.change(tags)


def _table_head(file: TargetFile, table_name: str) -> TextRecord:
    """Return the TABLE record that opens a table. If the file has none, an empty one is added."""
    section = file.section("TABLES")
    for record in section:
        if record.keyword == "TABLE" and first_value(record.tags, 2) == table_name:
            return record
    table = next(each for each in file.doc.tables.tables() if table_name == each.TABLE_TYPE)
    table.head.dxf.owner = "0"
    table.head.dxf.count = 0
    (head,) = exported(table.head.export_dxf, file.doc.dxfversion)
    section[1:1] = [head, TextRecord.new([(0, "ENDTAB")])]  # first: linetypes must precede layers
    return head


def _entry_record(entry: DXFEntity, version: str, with_handle: bool) -> TextRecord:
    """Return the record of a new table entry."""
    if entry.DXFTYPE == "DIMSTYLE" and version > DXF12:
        for name in (*ARROWHEAD_ATTRIBUTES, "dimtxsty"):  # ezdxf would add blocks for arrowheads
            entry.dxf.discard(name)
    (record,) = exported(entry.export_dxf, version, with_defaults=False)
    if not with_handle:
        keyword, _handle, *rest = record.tags
        record.tags = [keyword, *rest]
    return record
