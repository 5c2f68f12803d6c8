"""Deletes block references with all that they own, and leaves nothing pointing at them.

ezdxf deletes the entity alone: its fields and dynamic states stay, and so does every pointer to
it. So the objects that depend on the references are deleted too, and the whole document is then
searched once for pointers to what has gone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ezdxf.document import Drawing
from ezdxf.entities import (
    Dictionary,
    DXFEntity,
    DXFTagStorage,
    IDBuffer,
    Insert,
    Leader,
    SortEntsTable,
    XRecord,
)
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.lldxf.types import DXFTag

from ..drawing.spaces import live_attribs
from ..entity.storage.access import attributes, document_of

#: The group codes whose value is another record's handle.
_POINTER_CODES = {*range(330, 370), *range(390, 400), 480, 481, 1005}
#: In a DIMASSOC, the group codes of the entities that a dimension is tied to.
_MEASURED_ENTITY_CODES = (331, 332)
#: A LEADER's `annotation_type` when it leads to nothing.
NO_ANNOTATION = 3
#: The commonest of the types that keep no pointers in members of their own. Passing over them
#: spares most of a large drawing the search.
_WITHOUT_OWN_POINTERS = frozenset(
    ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "VERTEX", "SPLINE", "TEXT", "INSERT", "POINT")
)


def delete_references(doc: Drawing, references: Sequence[Insert]) -> None:
    """Delete references that have already left their layout, and every pointer to them."""
    records = [record for reference in references for record in _records_of(reference)]
    to_delete = _with_dependants(doc, records)
    for entity in to_delete.values():
        if entity.is_alive:  # or else it went with its owner
            doc.entitydb.delete_entity(entity)
    gone = set(to_delete)
    for entity in doc.entitydb.values():
        if entity.reactors or entity.appdata or entity.xdata:
            _unlink_attached_data(entity, gone)
        if entity.DXFTYPE not in _WITHOUT_OWN_POINTERS:
            _unlink_members(entity, gone)


def _records_of(reference: Insert) -> list[DXFEntity]:
    """Return a reference, its ATTRIBs and its SEQEND."""
    records = (reference, *live_attribs(reference), reference.seqend)
    return [record for record in records if record is not None and record.is_alive]


def _with_dependants(doc: Drawing, entities: Sequence[DXFEntity]) -> dict[str, DXFEntity]:
    """Return, by handle, the entities and all objects that depend on them, at any depth.

    An object depends on its owner. A DIMASSOC also depends on what it ties a dimension to.
    """
    dependants: defaultdict[str, list[DXFEntity]] = defaultdict(list)
    for item in doc.objects:
        dependants[item.dxf.owner].append(item)
        if item.DXFTYPE == "DIMASSOC":
            for handle in _measured_handles(item):
                dependants[handle].append(item)
    found = list(entities)
    for entity in found:  # the list grows meanwhile, so the dependants' own are found too
        found += dependants.pop(entity.dxf.handle, ())
    return {entity.dxf.handle: entity for entity in found if entity.dxf.handle}


def _measured_handles(association: DXFEntity) -> list[str]:
    """Return the handles of the entities that a DIMASSOC ties its dimension to."""
    tag_lists = [*_xdata_tags(association), *_raw_tags(association)]
    return [tag.value for tags in tag_lists for tag in tags if tag.code in _MEASURED_ENTITY_CODES]


def _unlink_attached_data(entity: DXFEntity, gone: set[str]) -> None:
    """Take the handles that are `gone` out of reactors, application data and extended data."""
    if entity.reactors:
        entity.reactors.reactors -= gone
    if entity.appdata is not None:  # such as a block's list of its references
        for tags in entity.appdata.data.values():
            tags[:] = [tag for tag in tags if not _points_to(tag, gone)]
    for xdata in _xdata_tags(entity):
        _set_to_null(xdata, gone)


def _unlink_members(entity: DXFEntity, gone: set[str]) -> None:
    """Take the handles that are `gone` out of the members that only some types have."""
    if isinstance(entity, DXFTagStorage | XRecord):
        for tags in _raw_tags(entity):
            _set_to_null(tags, gone)
    elif isinstance(entity, DXFPolygon):
        _detach_hatch(entity, gone)
    elif isinstance(entity, Leader):
        if attributes(entity).get("annotation_handle") in gone:
            entity.dxf.discard("annotation_handle")
            entity.dxf.annotation_type = NO_ANNOTATION
    elif isinstance(entity, Dictionary):
        for key, item in list(entity.items()):
            # An entry is an object, or its handle if ezdxf has not looked it up.
            is_gone = item in gone if isinstance(item, str) else not item.is_alive
            if is_gone:
                entity.discard(key)
    elif isinstance(entity, SortEntsTable):
        kept = [(handle, rank) for handle, rank in entity.table.items() if handle not in gone]
        entity.set_handles(kept)
    elif isinstance(entity, IDBuffer) and not gone.isdisjoint(entity.handles):
        entity.handles = [handle for handle in entity.handles if handle not in gone]
        if entity.DXFTYPE == "FIELDLIST":
            entity.dxf.flags = len(entity.handles)  # ezdxf's name for the count


def _detach_hatch(hatch: DXFPolygon, gone: set[str]) -> None:
    """End a hatch's association if a part of its boundary is gone: it can then follow none."""
    handles = {handle for path in hatch.paths for handle in path.source_boundary_objects}
    if handles.isdisjoint(gone):
        return
    for handle in handles:
        boundary = document_of(hatch).entitydb.get(handle)
        if boundary is not None and boundary.is_alive:
            boundary.discard_reactor_handle(hatch.dxf.handle)
    for path in hatch.paths:
        path.source_boundary_objects = []
    attributes(hatch).pop("associative", None)


def _xdata_tags(entity: DXFEntity) -> Iterator[list[DXFTag]]:
    """Yield the extended data of each application."""
    if entity.xdata is not None:
        yield from entity.xdata.data.values()


def _raw_tags(entity: DXFEntity) -> Iterator[list[DXFTag]]:
    """Yield the content of an XRECORD, or of a type that ezdxf keeps as plain tags."""
    if isinstance(entity, XRecord):
        yield entity.tags
    elif isinstance(entity, DXFTagStorage):
        yield from entity.xtags.subclasses[1:]


def _set_to_null(tags: list[DXFTag], gone: set[str]) -> None:
    """Give pointers the null handle. They stay, as a tag's meaning may depend on its position."""
    tags[:] = [DXFTag(tag.code, "0") if _points_to(tag, gone) else tag for tag in tags]


def _points_to(tag: DXFTag, handles: set[str]) -> bool:
    return tag.code in _POINTER_CODES and tag.value in handles
