"""Finds the records that point at a record, without searching the drawing each time.

DXF has no way back along most pointers, so they can only be found by reading every record. A
script that explodes one reference at a time would do that over and over. So the result is kept
with the document, and a later call reads only the records that were made since.

What this cannot see is a pointer that was written in between into a record that is older. Where
such a pointer has a reactor, as those of groups and associative hatches do, it is found by that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFObject, DXFTagStorage

from ..entity.storage.access import document_of
from .pointers import handles_in, may_hold_pointers

#: Reading so many records takes about as long as exploding one reference. A call that can afford
#: to read them all does so, and then misses nothing.
_RECORDS_PER_REFERENCE = 200


class PointerIndex:
    """The records of a document that point at each handle, or that are objects owned by it.

    It holds handles only, so that it does not keep its document alive.
    """

    def __init__(self, doc: Drawing) -> None:
        self._holders: defaultdict[str, list[str]] = defaultdict(list)
        #: Records with a handle from this number on have not been read.
        self._unread_from = _next_handle(doc)
        self._read(doc.entitydb.values())

    def catch_up(self, doc: Drawing) -> bool:
        """Read the new records. Return False if their handles don't tell which they are."""
        start = self._unread_from
        stop = _next_handle(doc)
        if not 0 <= stop - start <= len(doc.entitydb):
            return False
        self._read(_living(doc, (f"{number:X}" for number in range(start, stop))))
        self._unread_from = stop
        return True

    def holders_of(self, record: DXFEntity) -> list[DXFEntity]:
        """Return the records that may point at this one, or be objects that it owns."""
        handles = [*self._holders.get(record.dxf.handle, ()), *record.get_reactors()]
        return _living(document_of(record), dict.fromkeys(handles))

    def _read(self, records: Iterable[DXFEntity]) -> None:
        for record in filter(may_hold_pointers, records):
            own_handle = record.dxf.handle
            handles = handles_in(record)
            if is_object(record):
                handles.add(record.dxf.owner)
            for handle in handles:
                self._holders[handle].append(own_handle)


_INDEXES: WeakKeyDictionary[Drawing, PointerIndex] = WeakKeyDictionary()


def pointer_index(doc: Drawing, reference_count: int) -> PointerIndex:
    """Return the index of a document, for a call that deletes so many references."""
    index = _INDEXES.get(doc)
    can_read_all = len(doc.entitydb) <= _RECORDS_PER_REFERENCE * reference_count
    if index is None or can_read_all or not index.catch_up(doc):
        index = _INDEXES[doc] = PointerIndex(doc)
    return index


def is_object(record: DXFEntity) -> bool:
    """Tell whether a record is an object, such as a dictionary, and no entity or table entry."""
    if isinstance(record, DXFTagStorage):
        return not record.is_graphic_entity
    return isinstance(record, DXFObject)


def _living(doc: Drawing, handles: Iterable[str]) -> list[DXFEntity]:
    """Return the records with these handles, as far as they exist."""
    records = map(doc.entitydb.get, handles)
    return [record for record in records if record is not None and record.is_alive]


def _next_handle(doc: Drawing) -> int:
    """Return the number of the handle that the next new record gets."""
    return int(str(doc.entitydb.handles), 16)
