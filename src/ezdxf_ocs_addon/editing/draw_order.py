"""The order in which CAD programs draw a layout's entities, and how exploding keeps it.

Entities are drawn by ascending handle, unless the layout has a SORTENTSTABLE. That gives some
entities a sort handle, by which they are drawn instead.

New entities get the highest handles, so the parts of an exploded reference would come out on
top. To prevent that, the layout's handles are dealt out again as sort handles. With the
reference B between A and C, and its parts D and E:

    wanted order   A  D  E  C
    sort handle    A  C  D  E
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from ezdxf.entities import BlockRecord, DXFEntity, DXFGraphic, SortEntsTable
from ezdxf.layouts import BaseLayout, BlockLayout
from ezdxf.lldxf.const import DXF2004

from ..blocks.inserts import drawn_entities


def shown_in_draw_order(block: BlockLayout) -> Sequence[DXFEntity]:
    """Return the entities that a reference to this block shows, the lowest first."""
    return _in_draw_order(drawn_entities(block), _sort_handles_of(block.block_record))


def replace_in_order(layout: BaseLayout, parts: Mapping[DXFEntity, Sequence[DXFGraphic]]) -> None:
    """Add the parts to a layout, each where its reference was in the file and in the draw order.

    The references leave the layout, but are not deleted.
    """
    before = list(layout)
    for made in parts.values():
        for entity in made:
            layout.add_entity(entity)
    layout.block_record.entity_space.entities[:] = _replaced(before, parts)

    sort_handles = _sort_handles_of(layout.block_record)
    if sort_handles or _may_gain_table(layout, before):
        wanted = _replaced(_in_draw_order(before, sort_handles), parts)
        _set_draw_order(layout, wanted, sort_handles)


def _replaced(
    entities: Iterable[DXFEntity], parts: Mapping[DXFEntity, Sequence[DXFGraphic]]
) -> list[DXFEntity]:
    return [new for old in entities for new in parts.get(old, (old,))]


def _may_gain_table(layout: BaseLayout, entities: Sequence[DXFEntity]) -> bool:
    """Tell whether a layout that has no SORTENTSTABLE should be given one.

    Before R2004, AutoCAD is known to reject the table that ezdxf writes. And if the entities are
    not listed in the order of their handles, programs already differ in how they draw them.
    """
    if layout.doc.dxfversion < DXF2004:
        return False
    ranks = [_rank(entity.dxf.handle) for entity in entities]
    return ranks == sorted(ranks)


def _set_draw_order(
    layout: BaseLayout, wanted: Sequence[DXFEntity], old_sort_handles: Mapping[str, str]
) -> None:
    """Write the table that has a layout's entities drawn in the `wanted` order."""
    handles = [entity.dxf.handle for entity in wanted]
    sort_handles = dict(old_sort_handles)
    sort_handles.update(zip(handles, sorted(handles, key=_rank), strict=True))
    needed = {handle: other for handle, other in sort_handles.items() if handle != other}
    if needed or old_sort_handles:
        layout.set_redraw_order(needed)


def _sort_handles_of(record: BlockRecord) -> Mapping[str, str]:
    """Return the sort handles in a layout's or block's SORTENTSTABLE, by entity handle."""
    if not record.has_extension_dict:
        return {}
    table = record.get_extension_dict().get("ACAD_SORTENTS")
    return table.table if isinstance(table, SortEntsTable) else {}


def _in_draw_order(
    entities: Sequence[DXFEntity], sort_handles: Mapping[str, str]
) -> Sequence[DXFEntity]:
    """Return the entities, the lowest first. Without a table they stay in the file's order."""
    if not sort_handles:
        return entities

    def rank_of(entity: DXFEntity) -> float:
        handle = entity.dxf.handle
        return _rank(sort_handles.get(handle, handle))

    return sorted(entities, key=rank_of)


def _rank(handle: str) -> float:
    """Return a handle as a number to sort by.

    AutoCAD draws the sort handle 0 last. What is no number is taken for that.
    """
    try:
        return int(handle, 16) or math.inf
    except ValueError:
        return math.inf
