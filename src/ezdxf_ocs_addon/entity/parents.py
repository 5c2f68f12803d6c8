"""Finds the POLYLINE of a VERTEX, which gives the vertex its extrusion and elevation.

ezdxf keeps no reference from a vertex to its polyline. So `parent_of` tries, in this order:

1. what an earlier search found, if it is still true;
2. the vertex's owner handle, which names its polyline or its layout;
3. all objects that the garbage collector knows. A virtual or streamed polyline has no handle,
   and nothing else lists it.

A search remembers every vertex of every polyline that it meets, so that a loop over vertices
does not search for each. It does so by weak references, which keep no entity alive.
"""

from __future__ import annotations

import gc
import weakref
from collections.abc import Iterable, Iterator

from ezdxf.entities import BlockRecord, DXFEntity, Polyline

_GC_GENERATIONS = 3

#: For each vertex that a search has met: its polyline, and its index in that.
_parents: weakref.WeakKeyDictionary[DXFEntity, tuple[weakref.ref[Polyline], int]]
_parents = weakref.WeakKeyDictionary()
#: The vertices that stand in a layout by themselves, with the handle of that layout.
_strays: weakref.WeakKeyDictionary[DXFEntity, str] = weakref.WeakKeyDictionary()


def parent_of(vertex: DXFEntity) -> Polyline | None:
    """Return the polyline that holds `vertex`, or None if none does."""
    if (parent := _recall(vertex)) is not None:
        return parent
    if _is_stray(vertex):
        return None
    for candidates in _candidates(vertex):
        _remember_polylines(candidates)
        if (parent := _recall(vertex)) is not None:
            return parent
    return None


def _is_stray(vertex: DXFEntity) -> bool:
    """Tell whether a vertex stands in a layout by itself, outside any polyline.

    Only a search of the whole process could otherwise show that it has none. The polylines of
    the layout are remembered on the way.
    """
    handle: str = vertex.dxf.owner
    owner = vertex.doc.entitydb.get(handle) if vertex.doc is not None else None
    if not isinstance(owner, BlockRecord):
        return False
    if _strays.get(vertex) != handle:
        _remember_polylines(owner.entity_space)
        for entity in owner.entity_space:
            if entity.DXFTYPE == "VERTEX":
                _strays[entity] = handle
    return _strays.get(vertex) == handle


def _candidates(vertex: DXFEntity) -> Iterator[Iterable[object]]:
    """Yield groups of objects that may include the vertex's polyline, the cheapest first."""
    if vertex.doc is not None and vertex.dxf.owner is not None:
        yield [vertex.doc.entitydb.get(vertex.dxf.owner)]
    # A polyline without a handle is usually young, and the young generations are small.
    for generation in range(_GC_GENERATIONS):
        yield gc.get_objects(generation)


def _remember_polylines(candidates: Iterable[object]) -> None:
    """Record the parent of each vertex of each polyline among `candidates`."""
    for candidate in candidates:
        # isinstance() would wake the lazy proxies of other libraries.
        if issubclass(type(candidate), Polyline):
            assert isinstance(candidate, Polyline)
            reference = weakref.ref(candidate)
            vertices = getattr(candidate, "vertices", ())  # a deleted polyline has none
            for index, vertex in enumerate(vertices):
                _parents[vertex] = (reference, index)


def _recall(vertex: DXFEntity) -> Polyline | None:
    """Return the polyline that was recorded for a vertex, if it still holds it at that index."""
    if vertex not in _parents:
        return None
    reference, index = _parents[vertex]
    parent = reference()
    if parent is None or not parent.is_alive:
        return None
    is_still_there = index < len(parent.vertices) and parent.vertices[index] is vertex
    return parent if is_still_there else None
