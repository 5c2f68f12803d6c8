"""Which entities cover an area, rather than only draw their outlines.

`values` are an entity's attributes. They are passed apart, since it may have been deleted.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ezdxf.entities import DXFEntity, Face3d, Hatch, Mesh, MPolygon, Polyline, Solid
from ezdxf.lldxf import const

_MESH_FLAGS = Polyline.POLYMESH | Polyline.POLYFACE
_ISLAND_DEPTHS = {const.HATCH_STYLE_OUTERMOST: 1, const.HATCH_STYLE_IGNORE: 0}


def is_hatch(entity: DXFEntity) -> bool:
    """Tell whether all paths of an entity together bound one area, which may have holes."""
    return isinstance(entity, Hatch | MPolygon)


def has_faces(entity: DXFEntity, values: Mapping[str, Any]) -> bool:
    """Tell whether each path of an entity bounds an area of its own."""
    if isinstance(entity, Polyline):
        return bool(values.get("flags", 0) & _MESH_FLAGS)
    return isinstance(entity, Solid | Face3d | Mesh)


def island_depth(values: Mapping[str, Any]) -> int | None:
    """Return the deepest loop that a hatch's style honours, or None if it honours all.

    An outer loop has the depth 0, a hole in it 1, an island in that hole 2, and so on.
    """
    return _ISLAND_DEPTHS.get(values.get("hatch_style", const.HATCH_STYLE_NESTED))
