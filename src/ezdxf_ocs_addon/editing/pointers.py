"""Where a record keeps the handles of others, and how a handle is taken out of it.

Any record may point at others from its reactors, application data and extended data. Some types
also have members that do. `handles_in` reads all these places, and `unlink` clears the same ones.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ezdxf.entities import (
    Dictionary,
    DXFEntity,
    DXFTagStorage,
    IDBuffer,
    Leader,
    SortEntsTable,
    XRecord,
)
from ezdxf.entities.dxfgroups import DXFGroup
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.lldxf.types import DXFTag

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
    ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "VERTEX", "SPLINE", "TEXT", "INSERT", "SEQEND", "POINT")
)


def may_hold_pointers(record: DXFEntity) -> bool:
    """Tell quickly whether `handles_in` could find anything in a record."""
    has_attached_data = record.reactors or record.appdata or record.xdata
    return bool(has_attached_data) or record.DXFTYPE not in _WITHOUT_OWN_POINTERS


def handles_in(record: DXFEntity) -> set[str]:
    """Return the handles that a record points at, but for those among its DXF attributes."""
    tag_lists = [*_appdata_tags(record), *_xdata_tags(record), *_raw_tags(record)]
    handles = {tag.value for tags in tag_lists for tag in tags if tag.code in _POINTER_CODES}
    if record.reactors:
        handles.update(record.reactors.reactors)
    handles.update(_handles_in_members(record))
    return handles


def measured_handles(record: DXFEntity) -> list[str]:
    """Return the handles of the entities that a DIMASSOC ties a dimension to. Others have none."""
    if record.DXFTYPE != "DIMASSOC":
        return []
    tag_lists = [*_xdata_tags(record), *_raw_tags(record)]
    return [tag.value for tags in tag_lists for tag in tags if tag.code in _MEASURED_ENTITY_CODES]


def _handles_in_members(record: DXFEntity) -> Iterable[str]:
    """Return the handles in the members that only some types have."""
    match record:
        case DXFPolygon():
            return [handle for path in record.paths for handle in path.source_boundary_objects]
        case Leader() if "annotation_handle" in attributes(record):
            return [record.dxf.annotation_handle]
        case Dictionary():
            # An entry is an object, or its handle if ezdxf has not looked it up.
            items = [item for _, item in record.items() if isinstance(item, str) or item.is_alive]
            return [item if isinstance(item, str) else item.dxf.handle for item in items]
        case DXFGroup():
            return record.handles()
        case SortEntsTable():
            return record.table
        case IDBuffer():
            return record.handles
    return ()


def unlink(record: DXFEntity, gone: set[str]) -> None:
    """Take the handles of deleted records out of a record. A group drops such members itself."""
    if record.reactors:
        record.reactors.reactors -= gone
    for tags in _appdata_tags(record):  # such as a block's list of its references
        tags[:] = [tag for tag in tags if tag.code not in _POINTER_CODES or tag.value not in gone]
    for tags in (*_xdata_tags(record), *_raw_tags(record)):
        _set_to_null(tags, gone)
    _unlink_members(record, gone)


def _unlink_members(record: DXFEntity, gone: set[str]) -> None:
    """Take the handles that are `gone` out of the members that only some types have."""
    match record:
        case DXFPolygon() if not gone.isdisjoint(_handles_in_members(record)):
            _detach_hatch(record)
        case Leader() if attributes(record).get("annotation_handle") in gone:
            record.dxf.discard("annotation_handle")
            record.dxf.annotation_type = NO_ANNOTATION
        case Dictionary():
            for key, item in list(record.items()):
                is_gone = item in gone if isinstance(item, str) else not item.is_alive
                if is_gone:
                    record.discard(key)
        case SortEntsTable():
            for handle in record.table.keys() & gone:
                del record.table[handle]
        case IDBuffer() if not gone.isdisjoint(record.handles):
            record.handles = [handle for handle in record.handles if handle not in gone]
            if record.DXFTYPE == "FIELDLIST":
                record.dxf.flags = len(record.handles)  # ezdxf's name for the count


def _detach_hatch(hatch: DXFPolygon) -> None:
    """End a hatch's association. With a part of its boundary gone, it can follow none."""
    for handle in _handles_in_members(hatch):
        boundary = document_of(hatch).entitydb.get(handle)
        if boundary is not None and boundary.is_alive:
            boundary.discard_reactor_handle(hatch.dxf.handle)
    for path in hatch.paths:
        path.source_boundary_objects = []
    attributes(hatch).pop("associative", None)


def _appdata_tags(record: DXFEntity) -> Iterable[list[DXFTag]]:
    """Return the application data of each application."""
    return () if record.appdata is None else record.appdata.data.values()


def _xdata_tags(record: DXFEntity) -> Iterable[list[DXFTag]]:
    """Return the extended data of each application."""
    return () if record.xdata is None else record.xdata.data.values()


def _raw_tags(record: DXFEntity) -> Iterator[list[DXFTag]]:
    """Yield the content of an XRECORD, or of a type that ezdxf keeps as plain tags."""
    if isinstance(record, XRecord):
        yield record.tags
    elif isinstance(record, DXFTagStorage):
        yield from record.xtags.subclasses[1:]


def _set_to_null(tags: list[DXFTag], gone: set[str]) -> None:
    """Give pointers the null handle. They stay, as a tag's meaning may depend on its position."""
    for position, tag in enumerate(tags):
        if tag.code in _POINTER_CODES and tag.value in gone:
            tags[position] = DXFTag(tag.code, "0")
