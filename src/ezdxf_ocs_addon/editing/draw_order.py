"""The order in which CAD programs draw a layout's entities, and how exploding keeps it.

Entities are drawn by ascending handle, unless the layout has a SORTENTSTABLE. That gives some
entities a sort handle, by which they are drawn instead. Without a table, or with an empty one,
some programs draw in the order of the file.

New entities get the highest handles, so the parts of an exploded reference would come out on
top. To prevent that, they take its place in the file, and all get its sort handle. With the
reference B between A and C, and its parts D and E:

    in the file    A  D  E  C
    sort handle    A  B  B  C

Among themselves the parts are in order both in the file and by handle, however a program settles
the tie. No other entity's sort handle changes, so the work does not grow with the layout.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias
from weakref import WeakKeyDictionary

from ezdxf.entities import BlockRecord, DXFEntity, DXFGraphic, MText, SortEntsTable
from ezdxf.layouts import BaseLayout, BlockLayout
from ezdxf.lldxf.const import DXF2004

from ..blocks.inserts import drawn_entities

#: The entities that take the place of each reference, in draw order.
Parts: TypeAlias = Mapping[DXFEntity, Sequence[DXFGraphic]]

_TABLE_KEY = "ACAD_SORTENTS"
#: Where in each layout or group a reference was last found. A script's next one is mostly near it.
_LAST_POSITIONS: WeakKeyDictionary[DXFEntity, int] = WeakKeyDictionary()


def shown_in_draw_order(block: BlockLayout) -> Sequence[DXFEntity]:
    """Return the entities that a reference to this block shows, the lowest first.

    Without a table they stay in the file's order.
    """
    entities = drawn_entities(block)
    sort_handles = _sort_handles_of(block.block_record)
    if not sort_handles:
        return entities

    def rank_of(entity: DXFEntity) -> float:
        handle = entity.dxf.handle
        return _rank(sort_handles.get(handle, handle))

    return sorted(entities, key=rank_of)


def replace_in_order(layout: BaseLayout, parts: Parts) -> None:
    """Add the parts to a layout, each where its reference was in the file and in the draw order.

    The references leave the layout, but are not deleted.
    """
    record = layout.block_record
    entities = record.entity_space.entities
    last_position = _LAST_POSITIONS.get(record, 0)
    stretch = stretch_with(parts, entities, owner=record)
    needs_table = bool(_sort_handles_of(record)) or (
        _would_rise(parts, entities) and _may_gain_table(layout, near=last_position)
    )

    count = len(entities)
    for made in parts.values():
        for entity in made:
            layout.add_entity(entity)
    del entities[count:]
    record.entity_space.entities = with_parts(entities, stretch, parts)

    if needs_table:
        _hand_down_sort_handles(layout, parts)


def with_parts(entities: list[DXFEntity], stretch: slice, parts: Parts) -> list[DXFEntity]:
    """Return a layout's or group's entities, with its parts in the stead of each reference.

    The references are all within `stretch`. The list is changed in place, unless a reference has
    no parts: then a script that is looping over it would miss the next entity.
    """
    if not all(parts.values()):
        entities = entities.copy()
    entities[stretch] = [new for old in entities[stretch] for new in parts.get(old, (old,))]
    return entities


def stretch_with(parts: Parts, entities: list[DXFEntity], owner: DXFEntity) -> slice:
    """Return a stretch of a layout's or group's entities that has all of its references in it."""
    if len(parts) == 1:
        (reference,) = parts
        for start, stop in _widening_stretches(_LAST_POSITIONS.get(owner, 0), len(entities)):
            with suppress(ValueError):
                position = _LAST_POSITIONS[owner] = entities.index(reference, start, stop)
                return slice(position, position + 1)
    return slice(len(entities))


def _widening_stretches(middle: int, count: int) -> Iterator[tuple[int, int]]:
    """Yield ever wider stretches of a list around a position. The last is the whole list."""
    reach = 16
    while reach < count:
        yield max(middle - reach, 0), middle + reach
        reach *= 4
    yield 0, count


def _would_rise(parts: Parts, entities: Sequence[DXFEntity]) -> bool:
    """Tell whether new handles may lift any parts: not if the references come last, in order."""
    return any(parts.values()) and list(parts) != entities[-len(parts) :]


def _may_gain_table(layout: BaseLayout, near: int) -> bool:
    """Tell whether a layout that has no sort handles should be given some.

    Before R2004, AutoCAD is known to reject the table that ezdxf writes. And if the entities are
    not listed in the order of their handles, programs already differ in how they draw them. That
    shows soonest `near` the parts of an earlier call.
    """
    record = layout.block_record
    if layout.doc.dxfversion < DXF2004 or not isinstance(_table_of(record), SortEntsTable | None):
        return False
    entities = record.entity_space.entities
    for start, stop in _widening_stretches(near, len(entities)):
        ranks = [_rank(entity.dxf.handle) for entity in entities[start:stop] if entity.is_alive]
        if ranks != sorted(ranks):
            return False
    return True


def _hand_down_sort_handles(layout: BaseLayout, parts: Parts) -> None:
    """Give the parts the sort handles of their references, which leave the table."""
    table = layout.get_sortents_table().table
    had_entries = bool(table)
    for reference, made in parts.items():
        handle = reference.dxf.handle
        sort_handle = table.pop(handle, handle)
        for entity in made:
            columns = entity.columns if isinstance(entity, MText) else None
            for each in (entity, *(columns.linked_columns if columns else ())):
                table[each.dxf.handle] = sort_handle
    if had_entries and not table and (first := next(iter(layout), None)) is not None:
        table[first.dxf.handle] = first.dxf.handle  # an empty table would mean the file's order


def _table_of(record: BlockRecord) -> DXFEntity | None:
    """Return what a layout or block has as its SORTENTSTABLE: if damaged, any other object."""
    return record.get_extension_dict().get(_TABLE_KEY) if record.has_extension_dict else None


def _sort_handles_of(record: BlockRecord) -> Mapping[str, str]:
    """Return the sort handles in a layout's or block's SORTENTSTABLE, by entity handle."""
    table = _table_of(record)
    return table.table if isinstance(table, SortEntsTable) else {}


def _rank(handle: str) -> float:
    """Return a handle as a number to sort by.

    AutoCAD draws the sort handle 0 last. What is no number is taken for that.
    """
    try:
        return int(handle, 16) or math.inf
    except ValueError:
        return math.inf
