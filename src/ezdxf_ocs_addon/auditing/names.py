"""Finds the names of layers, blocks and other table entries that a drawing's version forbids."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12

from ..dxf.groups import schema_of
from ..dxf.versions import is_r12_or_older
from ..support.notes import Note
from ..writing.names import is_legal_name
from ..writing.rules import VersionRule, broken_rules


class _Entry(NamedTuple):
    table: str
    name: str
    #: Its group 70, which tells whether it comes from an external reference.
    flags: int


def illegal_names(doc: Drawing, version: str, used_layers: Iterable[str]) -> list[Note]:
    """Return a note for each illegal name, by the rules that a migration holds its copy to.

    `version` is the one that the file states. A layer can be used without being defined.
    """
    if is_r12_or_older(version):
        version = DXF12
    entries = [*_table_entries(doc), *(_Entry("LAYER", name, 0) for name in sorted(used_layers))]
    # The rules also know of escapes and external references, but take longer.
    if all(is_legal_name(name, version, doc.encoding, table) for table, name, _ in entries):
        return []
    records = (
        (schema_of([(0, table), (2, name), (70, "")]), [table, name, str(flags)])
        for table, name, flags in entries
    )
    return [
        broken._replace(cases=[case]).note
        for broken in broken_rules(records, version, doc.encoding)
        if broken.rule is VersionRule.NAME
        for case in broken.cases
    ]


def _table_entries(doc: Drawing) -> Iterator[_Entry]:
    tables = (doc.layers, doc.linetypes, doc.styles, doc.dimstyles, doc.appids, doc.ucs, doc.views)
    for table in (*tables, doc.viewports):
        for entry in table:
            yield _Entry(entry.DXFTYPE, entry.dxf.get("name", ""), entry.dxf.get("flags", 0))
    for block in doc.blocks:
        yield _Entry("BLOCK", block.name, block.block.dxf.get("flags", 0) if block.block else 0)
