"""Finds the POLYLINE of a VERTEX, to which ezdxf keeps no reference."""

from __future__ import annotations

import gc
import weakref
from collections.abc import Iterable, Iterator

from ezdxf.entities import BlockRecord, DXFEntity, Polyline

_known: weakref.WeakKeyDictionary[DXFEntity, tuple[weakref.ref[Polyline], int]]
_known = weakref.WeakKeyDictionary()
#: The vertices that stand in a layout by themselves, with the handle of that layout.
_strays: weakref.WeakKeyDictionary[DXFEntity, str] = weakref.WeakKeyDictionary()


def parent_of(vertex: DXFEntity) -> Polyline | None:
    """Return the polyline that holds `vertex`. A search also learns all its siblings."""
    if (parent := _recall(vertex)) is not None:
        return parent
    if _is_stray(vertex):
        return None
    for candidates in _candidates(vertex):
        _learn(candidates)
        if (parent := _recall(vertex)) is not None:
            return parent
    return None


def _is_stray(vertex: DXFEntity) -> bool:
    """Only a search of the whole process could otherwise show that it has no polyline."""
    handle: str = vertex.dxf.owner
    owner = vertex.doc.entitydb.get(handle) if vertex.doc is not None else None
    if not isinstance(owner, BlockRecord):
        return False
    if _strays.get(vertex) != handle:
        _learn(owner.entity_space)
        _strays.update((each, handle) for each in owner.entity_space if each.DXFTYPE == "VERTEX")
    return _strays.get(vertex) == handle


def _candidates(vertex: DXFEntity) -> Iterator[Iterable[object]]:
    if vertex.doc is not None and vertex.dxf.owner is not None:
        yield [vertex.doc.entitydb.get(vertex.dxf.owner)]
    # A virtual or streamed polyline has no handle, and nothing but the garbage collector
    # lists it. It is usually young, and the young generations are small.
    for generation in range(3):
        yield gc.get_objects(generation)


def _learn(candidates: Iterable[object]) -> None:
    for candidate in candidates:
        # isinstance() would wake the lazy proxies of other libraries.
        if issubclass(type(candidate), Polyline):
            assert isinstance(candidate, Polyline)
            reference = weakref.ref(candidate)
            for position, vertex in enumerate(getattr(candidate, "vertices", ())):
                _known[vertex] = (reference, position)


def _recall(vertex: DXFEntity) -> Polyline | None:
    if vertex not in _known:
        return None
    reference, position = _known[vertex]
    parent = reference()
    if parent is None or not parent.is_alive:
        return None
    return parent if parent.vertices[position : position + 1] == [vertex] else None
