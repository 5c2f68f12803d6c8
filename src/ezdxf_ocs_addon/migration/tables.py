"""Defines the table entries that a drawing uses and lacks. Other programs reject such names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from ezdxf.entities import factory
from ezdxf.lldxf.const import DXF12

from ..dxf.groups import first_value
from ..entity.plain_text import unescaped
from ..entity.storage.access import Entity, attributes
from .records.target_file import TargetFile
from .records.text_record import TextRecord, exported

_TABLES_BY_ATTRIBUTE = {"linetype": "LTYPE", "style": "STYLE", "dimstyle": "DIMSTYLE"}
#: Where a CAD program's defaults for a drawing in inches differ from ezdxf's, which are metric.
_INCH_STYLE = {
    **{"dimtxt": 0.18, "dimasz": 0.18, "dimexo": 0.0625, "dimexe": 0.18, "dimdli": 0.38},
    **{"dimcen": 0.09, "dimgap": 0.09, "dimaltf": 25.4, "dimaltd": 2, "dimtih": 1, "dimtoh": 1},
    **{"dimtad": 0, "dimzin": 0, "dimtofl": 0, "dimdec": 4, "dimtdec": 4, "dimdsep": 46},
}
_METRIC_UNITS = (4, 5, 6, 7, *range(11, 18))  # of $INSUNITS


def names_in_entities(file: TargetFile) -> dict[str, set[str]]:
    """Return, by table, the names that entities and layers use."""
    used = defaultdict(set)
    for entity in chain((record.entity for record in file.graphics()), file.doc.layers):
        if entity.is_alive:
            values = attributes(entity)
            for name in values.keys() & _TABLES_BY_ATTRIBUTE.keys():
                if isinstance(values[name], str):
                    used[_TABLES_BY_ATTRIBUTE[name]].add(values[name])
            if entity.xdata:
                used["APPID"].update(entity.xdata.data)
    return used


def define_missing_entries(
    file: TargetFile, used: Mapping[str, Iterable[str]]
) -> tuple[list[Entity], list[str]]:
    """Add them to the document. Return the entries and the repairs."""
    doc, defined, repairs = file.doc, [], []
    table: Any
    for label, table in (
        ("layer", doc.layers),
        ("linetype", doc.linetypes),
        ("text style", doc.styles),
        ("dimension style", doc.dimstyles),
        ("application", doc.appids),
    ):
        known = {"", *(unescaped(entry.dxf.name).lower() for entry in table)}
        missing = []
        for name in sorted(used.get(table.TABLE_TYPE, ())):
            if unescaped(name).lower() not in known:
                known.add(unescaped(name).lower())
                defined.append(new_table_entry(table, name))
                missing.append(repr(name))
        if missing:
            repairs.append(f"a default definition was added for the {label} {', '.join(missing)}")
    return defined, repairs


def fill_dimension_styles(file: TargetFile) -> None:
    """A style that the source lacks takes the header's values, as its dimensions did."""
    if not (styles := file.lacking("TABLES", file.doc.dimstyles)):
        return
    stated = {name: file.doc.header.get(name) for name in file.variable_names()}
    is_metric = stated.get("$MEASUREMENT") == 1 or stated.get("$INSUNITS") in _METRIC_UNITS
    values: dict[str, Any] = {} if is_metric and stated.get("$INSUNITS") != 1 else {**_INCH_STYLE}
    for variable, value in stated.items():
        definition = styles[0].DXFATTRIBS.get(name := variable[1:].lower())
        if variable.startswith("$DIM") and definition is not None and value is not None:
            is_text = definition.code < 10
            if is_text == isinstance(value, str) and _is_defined(name, value, file):
                values[name] = value
    for style in styles:
        attributes(style).update(values)


def _is_defined(name: str, value: Any, file: TargetFile) -> bool:
    if name == "dimtxsty":
        return value in file.doc.styles
    return not name.startswith(("dimltype", "dimltex")) or value in file.doc.linetypes


def new_table_entry(table: Any, name: str) -> Entity:
    entry: Entity = factory.create_db_entry(table.TABLE_TYPE, {}, table.doc)
    attributes(entry)["name"] = name  # as it is used, whatever ezdxf thinks of it
    if entry.DXFTYPE == "LTYPE":
        entry.setup_pattern([0.0])  # continuous
    elif entry.DXFTYPE == "LAYER":
        entry.set_required_attributes()
    table.add_entry(entry)
    return entry


def write_table_entries(file: TargetFile, entities: list[Entity], with_handles: bool) -> None:
    """Add them to tables that otherwise stay as they are."""
    section, version = file.section("TABLES"), file.doc.dxfversion
    for entity in entities:
        kind = entity.DXFTYPE
        heads = (e for e in section if e.keyword == "TABLE" and first_value(e.tags, 2) == kind)
        if (head := next(heads, None)) is None:
            table = next(each for each in file.doc.tables.tables() if kind == each.TABLE_TYPE)
            table.head.dxf.owner, table.head.dxf.count = "0", 0
            (head,) = exported(table.head.export_dxf, version)
            section[1:1] = [head, TextRecord.new([(0, "ENDTAB")])]  # linetypes must precede layers
        start = section.index(head)
        end = next(i for i in range(start, len(section)) if section[i].keyword == "ENDTAB")
        if kind == "DIMSTYLE" and version > DXF12:  # ezdxf would add blocks for the arrowheads
            for name in ("dimblk", "dimblk1", "dimblk2", "dimldrblk", "dimtxsty"):
                entity.dxf.discard(name)
        (entry,) = exported(entity.export_dxf, version, zeros=False)
        if not with_handles:
            entry.tags = entry.tags[:1] + entry.tags[2:]
        section.insert(end, entry)
        if float(first_value(head.tags, 70, "inf")) < end - start:  # the most that it may hold
            head.change([(c, str(end - start) if c == 70 else value) for c, value in head.tags])
