"""Deletes entities with all that they own, and leaves nothing pointing at them.

ezdxf deletes the entity alone: its fields and dynamic states stay, and so does every pointer to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ezdxf.document import Drawing
from ezdxf.entities import (
    Dictionary,
    DXFTagStorage,
    IDBuffer,
    Leader,
    SortEntsTable,
    XRecord,
)
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.lldxf.types import DXFTag

from ..drawing.spaces import live_attribs
from ..entity.storage.access import Entity, attributes

_POINTER_CODES = {*range(330, 370), *range(390, 400), 480, 481, 1005}
_NO_ANNOTATION = 3
#: The types that keep pointers in members of their own.
_LINKED = (DXFPolygon, Leader, Dictionary, SortEntsTable, IDBuffer)
#: The commonest of the types that keep none, for speed.
_BARE = {"LINE", "ARC", "CIRCLE", "LWPOLYLINE", "VERTEX", "SPLINE", "TEXT", "INSERT", "POINT"}


def delete_references(doc: Drawing, references: Sequence[Entity]) -> None:
    members = [
        each
        for reference in references
        for each in (reference, *live_attribs(reference), reference.seqend)
        if each is not None and each.is_alive
    ]
    doomed = _with_dependants(doc, members)
    for entity in doomed.values():
        if entity.is_alive:  # or else it went with its owner
            doc.entitydb.delete_entity(entity)
    gone = set(doomed)
    for entity in doc.entitydb.values():
        if entity.reactors or entity.appdata or entity.xdata or entity.DXFTYPE not in _BARE:
            _unlink(entity, gone)


def _with_dependants(doc: Drawing, entities: Sequence[Entity]) -> dict[str, Entity]:
    """Add the objects that they own, and those that tie a dimension to them. By handle."""
    dependants = defaultdict(list)
    for item in doc.objects:
        dependants[item.dxf.owner].append(item)
        if item.DXFTYPE == "DIMASSOC":
            for tags in _tag_lists(item):
                for code, handle in tags:
                    if code in (331, 332):
                        dependants[handle].append(item)
    found = list(entities)
    for each in found:  # it grows meanwhile
        found += dependants.pop(each.dxf.handle, ())
    return {each.dxf.handle: each for each in found if each.dxf.handle}


def _unlink(entity: Entity, gone: set[str]) -> None:
    if entity.reactors:
        entity.reactors.reactors -= gone
    if entity.appdata is not None:  # such as a block's list of its references
        for tags in entity.appdata.data.values():
            tags[:] = [tag for tag in tags if not _leads_to(tag, gone)]
    if entity.xdata is not None or isinstance(entity, DXFTagStorage | XRecord):
        for tags in _tag_lists(entity):  # their meaning may depend on their position
            tags[:] = [DXFTag(tag.code, "0") if _leads_to(tag, gone) else tag for tag in tags]
    if isinstance(entity, _LINKED):
        _unlink_members(entity, gone)


def _unlink_members(entity: Entity, gone: set[str]) -> None:
    if isinstance(entity, DXFPolygon):
        _detach_hatch(entity, gone)
    elif isinstance(entity, Leader):
        if attributes(entity).get("annotation_handle") in gone:
            entity.dxf.discard("annotation_handle")
            entity.dxf.annotation_type = _NO_ANNOTATION
    elif isinstance(entity, Dictionary):
        for key, item in list(entity.items()):
            if item in gone if isinstance(item, str) else not item.is_alive:
                entity.discard(key)
    elif isinstance(entity, SortEntsTable):
        entity.set_handles([entry for entry in entity.table.items() if entry[0] not in gone])
    elif not gone.isdisjoint(entity.handles):
        entity.handles = [handle for handle in entity.handles if handle not in gone]
        if entity.DXFTYPE == "FIELDLIST":
            entity.dxf.flags = len(entity.handles)  # ezdxf's name for the count


def _detach_hatch(hatch: Entity, gone: set[str]) -> None:
    """With a part of its boundary gone, it can follow none of it."""
    sources = {handle for path in hatch.paths for handle in path.source_boundary_objects}
    if sources.isdisjoint(gone):
        return
    for source in map(hatch.doc.entitydb.get, sources):
        if source is not None and source.is_alive:
            source.discard_reactor_handle(hatch.dxf.handle)
    for path in hatch.paths:
        path.source_boundary_objects = []
    attributes(hatch).pop("associative", None)


def _tag_lists(entity: Entity) -> Iterator[list[DXFTag]]:
    """Yield what ezdxf keeps as plain tags."""
    if entity.xdata is not None:
        yield from entity.xdata.data.values()
    if isinstance(entity, XRecord):
        yield entity.tags
    elif isinstance(entity, DXFTagStorage):
        yield from entity.xtags.subclasses[1:]


def _leads_to(tag: DXFTag, handles: set[str]) -> bool:
    return tag.code in _POINTER_CODES and tag.value in handles
