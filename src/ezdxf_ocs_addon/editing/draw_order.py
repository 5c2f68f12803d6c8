"""The order in which CAD programs draw: by handle, or by the one that a SORTENTSTABLE gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ezdxf import reorder
from ezdxf.entities import SortEntsTable
from ezdxf.layouts import BlockLayout
from ezdxf.lldxf.const import DXF2004

from ..drawing.blocks import drawn_entities
from ..entity.storage.access import Entity


def shown_in_draw_order(block: BlockLayout) -> list[Entity]:
    return _sorted(drawn_entities(block), block.block_record)


def replace_in_order(layout: Entity, parts: Mapping[Entity, Sequence[Entity]]) -> None:
    """Add the parts to a layout, each where its reference was in the file and in the draw order."""
    record, listed = layout.block_record, list(layout)
    drawn = _sorted(listed, record)
    for made in parts.values():
        for entity in made:
            layout.add_entity(entity)
    record.entity_space.entities[:] = [each for old in listed for each in parts.get(old, (old,))]

    # The parts' new handles would put them on top. A layout whose order is not that of its
    # handles gets no table, since programs then differ already. Before R2004, AutoCAD is known to
    # reject the table that ezdxf writes.
    table = _table_of(record)
    if not table and (layout.doc.dxfversion < DXF2004 or not _ascend(drawn)):
        return
    handles = [each.dxf.handle for old in drawn for each in parts.get(old, (old,))]
    table.update(zip(handles, sorted(handles, key=_number), strict=True))
    moved = {handle: rank for handle, rank in table.items() if handle != rank}
    if moved or _table_of(record):
        layout.set_redraw_order(moved)


def _table_of(record: Entity) -> dict[str, str]:
    if not record.has_extension_dict:
        return {}
    found = record.extension_dict.get("ACAD_SORTENTS")
    if not isinstance(found, SortEntsTable):
        return {}
    return {handle: rank for handle, rank in found.table.items() if _number(rank) >= 0}


def _sorted(entities: list[Entity], record: Entity) -> list[Entity]:
    table = _table_of(record)
    return list(reorder.ascending(entities, table)) if table else entities


def _ascend(entities: Sequence[Entity]) -> bool:
    numbers = [_number(entity.dxf.handle) for entity in entities]
    return numbers == sorted(numbers)


def _number(handle: str) -> int:
    try:
        return int(handle, 16)
    except ValueError:
        return -1
