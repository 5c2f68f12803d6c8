"""Leaves out the empty entities that AutoCAD rejects, when a repair is asked for.

`writing/empty_entities.py` says which those are. The conversion that follows drops the objects
that they own, and mends the pointers to them, but for those in the two kinds of list below.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ezdxf.entities import DXFGraphic, Leader, Mesh

from ..dxf.groups import BODY, Key, plain_handle
from ..support.notes import Note
from ..writing.empty_entities import MAY_BE_EMPTY, emptiness
from .records.target_file import TargetFile
from .records.text_record import TextRecord

_VERTEX = Key(BODY, 10)
#: In a MESH: the items of its faces and edges, and at last the number of its overrides.
_MESH_ITEM = Key(BODY, 90)
#: For each object that lists entities, the group codes of one item. The first is the pointer.
_LIST_ITEMS = {"GROUP": (340,), "SORTENTSTABLE": (331, 5)}


def empty_records(file: TargetFile) -> dict[TextRecord, Note]:
    """Return the record of each such entity, with what the entity lacks."""
    found = {}
    for record in file.graphics():
        entity = record.live_entity if record.keyword in MAY_BE_EMPTY else None
        if entity is not None and (lack := emptiness(entity)) and _is_loaded_whole(record):
            found[record] = lack
    return found


def leave_out(file: TargetFile, empty: Mapping[TextRecord, Note]) -> None:
    """Remove the entities of `empty_records` from the file, its document and its lists."""
    file.remove(empty)
    handles = set()
    for record in empty:
        entity = record.loaded_entity
        handles.add(plain_handle(entity.dxf.handle))
        if isinstance(entity, DXFGraphic) and (layout := entity.get_layout()) is not None:
            layout.unlink_entity(entity)
    for record in file.contents("OBJECTS"):
        if record.keyword in _LIST_ITEMS:
            _drop_items(record, handles)


def _is_loaded_whole(record: TextRecord) -> bool:
    """Tell whether a record holds no vertex, face or edge that its empty entity lacks.

    ezdxf goes by the counts that a record states, and a wrong one must not cost an entity.
    """
    entity = record.loaded_entity
    assert isinstance(entity, Leader | Mesh)
    places = record.schema.places
    if len(places.get(_VERTEX, ())) > len(entity.vertices):
        return False
    return not len(entity.vertices) or len(places.get(_MESH_ITEM, ())) <= 1


def _drop_items(record: TextRecord, handles: Collection[str]) -> None:
    """Remove from a group, or from a draw order, the items that point at one of `handles`."""
    item_codes = _LIST_ITEMS[record.keyword]
    schema, values = record.split()
    dropped: set[int] = set()
    for start in schema.places.get(Key(BODY, item_codes[0]), ()):
        end = start + len(item_codes)
        if plain_handle(values[start]) in handles and schema.codes[start:end] == item_codes:
            dropped.update(range(start, end))
    record.change([tag for place, tag in enumerate(record.tags) if place not in dropped])
