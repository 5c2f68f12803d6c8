"""Deletes block references with all that they own, and leaves nothing pointing at them.

ezdxf deletes the entity alone: its fields and dynamic states stay, and so does every pointer to
it. So the objects that depend on the references are deleted too, and each record that points at
what has gone is unlinked. Only a group gets the reference's parts in its stead.
"""

from __future__ import annotations

from collections.abc import Sequence

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Insert
from ezdxf.entities.dxfgroups import DXFGroup

from ..drawing.spaces import live_attribs
from .draw_order import Parts, stretch_with, with_parts
from .pointer_index import PointerIndex, is_object, pointer_index
from .pointers import measured_handles, unlink


def delete_references(doc: Drawing, parts: Parts) -> None:
    """Delete references that have left their layout to their parts, and every pointer to them."""
    index = pointer_index(doc, len(parts))
    records = [record for reference in parts for record in _records_of(reference)]
    to_delete, holders = _dependants_and_holders(records, index)

    groups = [holder for holder in holders if isinstance(holder, DXFGroup)]
    emptied = [group for group in groups if _hand_over(group, parts)]
    emptied_too, more_holders = _dependants_and_holders(emptied, index)

    _delete(doc, to_delete | emptied_too, holders | more_holders)


def _records_of(reference: DXFEntity) -> list[DXFEntity]:
    """Return a reference, its ATTRIBs and its SEQEND."""
    assert isinstance(reference, Insert)
    records = (reference, *live_attribs(reference), reference.seqend)
    return [record for record in records if record is not None and record.is_alive]


def _dependants_and_holders(
    records: Sequence[DXFEntity], index: PointerIndex
) -> tuple[set[DXFEntity], set[DXFEntity]]:
    """Return the records with all that depend on them, and the records that point at any of those.

    An object depends on its owner. A DIMASSOC also depends on what it ties a dimension to.
    """
    found = set(records)
    holders: set[DXFEntity] = set()
    pending = [record for record in records if record.dxf.handle]
    while pending:
        record = pending.pop()
        for holder in index.holders_of(record):
            holders.add(holder)
            if holder not in found and _depends_on(holder, record.dxf.handle):
                found.add(holder)
                pending.append(holder)
    return found, holders


def _depends_on(record: DXFEntity, handle: str) -> bool:
    return is_object(record) and (record.dxf.owner == handle or handle in measured_handles(record))


def _hand_over(group: DXFGroup, parts: Parts) -> bool:
    """Make the parts members of a group in their references' stead. Tell whether that emptied it.

    Parts in a block do not join: ezdxf saves no member that is in one.
    """
    # `set_data` would refuse a group of which any member has been moved to another layout or block.
    members = group._data
    stretch = stretch_with(parts, members, owner=group)
    joining = {
        member: parts[member] if _is_in_layout(member) else ()
        for member in members[stretch]
        if member in parts
    }
    for entities in joining.values():
        for entity in entities:
            entity.append_reactor_handle(group.dxf.handle)
    group._data = with_parts(members, stretch, joining)
    return bool(joining) and not any(member.is_alive for member in group._data)


def _is_in_layout(entity: DXFEntity) -> bool:
    """Tell whether an entity is in the modelspace or a paperspace, and so not in a block."""
    assert isinstance(entity, Insert)
    layout = entity.get_layout()
    return layout is not None and layout.is_any_layout


def _delete(doc: Drawing, records: set[DXFEntity], holders: set[DXFEntity]) -> None:
    """Delete some records, and unlink the holders of pointers to them."""
    gone = {record.dxf.handle for record in records}
    for record in records:
        # It may have gone with its owner. In a damaged drawing, its handle may be another's.
        if record.is_alive and doc.entitydb.get(record.dxf.handle) is record:
            doc.entitydb.delete_entity(record)
        record.destroy()
    for holder in holders:
        if holder.is_alive:
            unlink(holder, gone)
