"""The entities that show a picture made of others: dimensions, tables, multileaders, proxies."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import Insert, MultiLeader
from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC, X_AXIS, Vec3
from ezdxf.proxygraphic import ProxyGraphic
from ezdxf.render.arrows import ARROWS
from ezdxf.render.mleader import RenderEngine

from ..entity.frames import TABLE, UNKNOWN, spec_of
from ..entity.specs import Kind
from ..entity.storage.access import Entity, as_array, attributes
from ..maths.arrays import Floats
from ..maths.planes import UP, Plane
from .inserts import IDENTITY, find_block

_arrows_lock = threading.Lock()


class Picture(NamedTuple):
    parts: BlockLayout | Sequence[Entity]
    placement: Floats = IDENTITY


def may_have_picture(dxftype: str) -> bool:
    spec = TABLE.get(dxftype, UNKNOWN)
    return spec.block == "geometry" or spec.kind is Kind.UNKNOWN or spec is TABLE["MULTILEADER"]


def picture_of(entity: Entity) -> Picture | None:
    """Return None if it has none, or one that cannot be read. The document is not changed."""
    spec = spec_of(entity)
    if spec.block == "geometry":
        parts = getattr(entity, "virtual_block_content", None)
        if parts := parts or find_block(entity, attributes(entity).get("geometry")):
            place = _dimension_placement if spec.kind is Kind.MIXED else _table_placement
            with np.errstate(all="ignore"):
                return Picture(parts, place(entity, parts, spec.plane(entity)))
    parts = _attempt(_proxy_parts, entity) if entity.proxy_graphic else []
    if not parts and isinstance(entity, MultiLeader):
        parts = multileader_parts(entity)
    return Picture(parts) if parts else None


def multileader_parts(multileader: MultiLeader) -> list[Entity]:
    return _attempt(lambda entity: _LeaderRenderer(entity, entity.doc).run(), multileader)


def _dimension_placement(dimension: Entity, parts: Iterable[Entity], plane: Plane) -> Floats:
    """Programs draw the picture in the world, or in the OCS. Its definition points tell which."""
    values = attributes(dimension)
    shift = plane.point_to_wcs(Vec3(values.get("insert", NULLVEC))).xyz
    defpoint = np.array(Vec3(values.get("defpoint", NULLVEC)).xyz)
    height = (defpoint - shift) @ plane.normal
    in_world = np.vstack([np.eye(3), shift])
    if plane.normal == UP and not height:
        return in_world
    in_ocs = np.vstack([plane.matrix, shift])
    on_plane = np.vstack([plane.matrix, shift + height * plane.matrix[2]])
    marks = [part.dxf.location for part in parts if part.DXFTYPE == "POINT"] or [
        end for part in parts if part.DXFTYPE == "LINE" for end in (part.dxf.start, part.dxf.end)
    ]

    def misfit(placement: Floats) -> float:
        away = as_array(marks) @ placement[:3] + placement[3] - defpoint
        return float(np.linalg.norm(away, axis=1).min() + np.abs(away @ plane.normal).max())

    return min((in_ocs, on_plane, in_world), key=misfit) if marks else in_ocs


def _table_placement(table: Entity, parts: Iterable[Entity], plane: Plane) -> Floats:
    normal = plane.axes[2]
    y_axis = normal.cross(attributes(table).get("horizontal_direction", X_AXIS))
    y_axis = plane.axes[1] if y_axis.is_null else y_axis.normalize()
    origin = plane.point_to_wcs(Vec3(attributes(table).get("insert", NULLVEC)))
    return as_array([y_axis.cross(normal), y_axis, normal, origin])


def _attempt(render: Callable[[Entity], list[Entity]], entity: Entity) -> list[Entity]:
    try:
        return render(entity)
    except MemoryError:
        raise
    except Exception:  # ezdxf answers bad content with errors of many classes
        return []


def _proxy_parts(entity: Entity) -> list[Entity]:
    graphic = ProxyGraphic(entity.proxy_graphic)  # given the document, it would add text styles
    if doc := entity.doc:
        graphic.dxfversion, graphic.encoding = doc.dxfversion, doc.encoding
        graphic.layers = [layer.dxf.name for layer in doc.layers]
    return list(graphic.virtual_entities())


@cache
def _arrow_library() -> Drawing:
    return ezdxf.new()


class _LeaderRenderer(RenderEngine):
    """Takes standard arrowheads from a document of its own. ezdxf would add them to the user's."""

    def create_arrow_block(self, name: str) -> str:
        if name in self.doc.blocks:
            return name
        arrow = ARROWS.arrow_name(name)
        with _arrows_lock:
            known = arrow if arrow in ARROWS else ARROWS.closed_filled
            return str(ARROWS.create_block(_arrow_library().blocks, known))

    def run(self) -> list[Entity]:
        parts = list(super().run())
        for part in parts:
            if isinstance(part, Insert) and part.dxf.name not in self.doc.blocks:
                part.doc = _arrow_library()
        return parts
