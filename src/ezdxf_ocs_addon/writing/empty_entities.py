"""Which entities draw nothing, and yet make AutoCAD discard the whole drawing.

Only those are listed for which that is publicly reported. LibreCAD writes leaders without
vertices, and AutoCAD answers "Leader entity with no vertices"; libdxfrw and netDxf take one with a
single vertex for no better. ezdxf reports the same of a MESH, for AutoCAD and BricsCAD. Other
empty entities stay: AutoCAD itself writes an LWPOLYLINE of one vertex.
"""

from __future__ import annotations

from ezdxf.entities import DXFEntity, Leader, Mesh

from ..support.notes import Note, NoteKind

#: No entity of another type has an `emptiness`.
MAY_BE_EMPTY = ("LEADER", "MESH")

_NO_VERTICES = NoteKind("it has no vertices")
_ONE_VERTEX = NoteKind("it has only one vertex")
_NO_FACES = NoteKind("it has neither faces nor edges")


def emptiness(entity: DXFEntity) -> Note | None:
    """Return what an entity lacks, if it is empty in a way that AutoCAD rejects, or else None.

    >>> print(emptiness(Leader()))
    it has no vertices
    """
    if not isinstance(entity, Leader | Mesh):
        return None
    if not len(entity.vertices):
        return _NO_VERTICES()
    if isinstance(entity, Leader):
        return _ONE_VERTEX() if len(entity.vertices) == 1 else None
    return None if len(entity.faces) or len(entity.edges) else _NO_FACES()
