"""Which entities cover an area, rather than only draw their outlines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ezdxf import entities as dxf
from ezdxf.lldxf import const

from ...entity.storage.access import Entity

_MESH_FLAGS = dxf.Polyline.POLYMESH | dxf.Polyline.POLYFACE
_ISLAND_DEPTHS = {const.HATCH_STYLE_OUTERMOST: 1, const.HATCH_STYLE_IGNORE: 0}


def is_hatch(entity: Entity) -> bool:
    """All loops of a hatch together bound its area."""
    return isinstance(entity, dxf.Hatch | dxf.MPolygon)


def has_faces(entity: Entity, values: Mapping[str, Any]) -> bool:
    """Each face is an area of its own."""
    if isinstance(entity, dxf.Polyline):
        return bool(values.get("flags", 0) & _MESH_FLAGS)
    return isinstance(entity, dxf.Solid | dxf.Face3d | dxf.Mesh)


def island_depth(values: Mapping[str, Any]) -> int | None:
    """Return the deepest loop that a hatch's style honours, counted from 0; None for all."""
    return _ISLAND_DEPTHS.get(values.get("hatch_style", 0))
