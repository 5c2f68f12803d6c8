"""The order in which CAD programs draw: by handle, or by the one that a SORTENTSTABLE gives."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ezdxf.entities import SortEntsTable
from ezdxf.layouts import BlockLayout
from ezdxf.lldxf.const import DXF2004

from ..blocks.inserts import drawn_entities
from ..entity.storage.access import Entity


def shown_in_draw_order(block: BlockLayout) -> list[Entity]:
    return _sorted(drawn_entities(block), _table_of(block.block_record))


def replace_in_order(layout: Entity, parts: Mapping[Entity, Sequence[Entity]]) -> None:
    """Add the parts to a layout, each where its reference was in the file and in the draw order."""
    record, listed = layout.block_record, list(layout)
    for made in parts.values():
        for entity in made:
            layout.add_entity(entity)
    record.entity_space.entities[:] = [each for old in listed for each in parts.get(old, (old,))]

    # The parts' new handles would put them on top. A layout whose order is not that of its
    # handles gets no table, since programs then differ already. Before R2004, AutoCAD is known to
    # reject the table that ezdxf writes.
    table = _table_of(record)
    if not table and (layout.doc.dxfversion < DXF2004 or not _ascend(listed)):
        return
    drawn = _sorted(listed, table)
    handles = [each.dxf.handle for old in drawn for each in parts.get(old, (old,))]
    ranks = {**table, **dict(zip(handles, sorted(handles, key=_rank), strict=True))}
    moved = {handle: rank for handle, rank in ranks.items() if handle != rank}
    if moved or table:
        layout.set_redraw_order(moved)


def _table_of(record: Entity) -> Mapping[str, str]:
    found = record.extension_dict.get("ACAD_SORTENTS") if record.has_extension_dict else None
    return found.table if isinstance(found, SortEntsTable) else {}


def _sorted(entities: list[Entity], table: Mapping[str, str]) -> list[Entity]:
    if not table:
        return entities
    return sorted(entities, key=lambda each: _rank(table.get(handle := each.dxf.handle, handle)))


def _ascend(entities: Sequence[Entity]) -> bool:
    ranks = [_rank(entity.dxf.handle) for entity in entities]
    return ranks == sorted(ranks)


def _rank(handle: str) -> float:
    """AutoCAD draws the sort handle 0 last. What is no number is taken for that."""
    try:
        return int(handle, 16) or math.inf
    except ValueError:
        return math.inf
