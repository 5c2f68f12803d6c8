"""The entities that show a picture made of others: dimensions, tables, multileaders, proxies.

A dimension or table keeps its picture in an anonymous block. A proxy, and often a multileader,
stores it as a proxy graphic. A multileader without a true one is drawn by ezdxf. Reading a
picture never changes the document.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, DXFGraphic, Insert, MultiLeader
from ezdxf.layouts import BlockLayout
from ezdxf.math import NULLVEC, X_AXIS, Vec3
from ezdxf.proxygraphic import ProxyGraphic
from ezdxf.render.arrows import ARROWS
from ezdxf.render.mleader import RenderEngine

from ..entity.frames import TABLE, UNKNOWN, spec_of
from ..entity.specs import Kind
from ..entity.storage.access import as_array, attributes, document_of
from ..maths.arrays import Floats
from ..maths.planes import UP, Plane
from .inserts import find_block
from .matrices import IDENTITY

_MULTILEADER_CLASS = "AcDbMLeader"
_PLACEHOLDER_TYPES = ("TEXT", "LINE", "POLYLINE", "LWPOLYLINE")

#: All threads add their arrowheads to the one `_arrow_library`.
_arrow_library_lock = threading.Lock()


class Picture(NamedTuple):
    """What an entity shows."""

    parts: BlockLayout | Sequence[DXFEntity]
    #: `(4, 3)`: from the parts into the block or layout that the entity stands in.
    placement: Floats = IDENTITY


def may_have_picture(dxftype: str) -> bool:
    """Tell whether a type can have a picture. Any unknown type can have a proxy graphic."""
    spec = TABLE.get(dxftype, UNKNOWN)
    return spec.block == "geometry" or spec.kind is Kind.UNKNOWN or spec is TABLE["MULTILEADER"]


def picture_of(entity: DXFEntity) -> Picture | None:
    """Return an entity's picture, or None if it has none that can be read."""
    if (picture := _block_picture(entity)) is not None:
        return picture
    parts = _parts_or_nothing(lambda: _proxy_parts(entity))
    if not parts and isinstance(entity, MultiLeader):
        parts = multileader_parts(entity)
    return Picture(parts) if parts else None


def multileader_parts(multileader: MultiLeader) -> list[DXFGraphic]:
    """Return the virtual entities that ezdxf draws for a multileader: none if it is broken."""
    return _parts_or_nothing(lambda: _LeaderRenderer(multileader, document_of(multileader)).run())


@np.errstate(all="ignore")
def _block_picture(entity: DXFEntity) -> Picture | None:
    """Return the picture that a dimension or table has in a block, or None."""
    spec = spec_of(entity)
    if spec.block != "geometry":
        return None
    # A copy of a dimension carries its parts with it, until it is added to a layout.
    parts = getattr(entity, "virtual_block_content", None)
    parts = parts or find_block(entity, attributes(entity).get("geometry"))
    if not parts:
        return None
    is_dimension = spec.kind is Kind.MIXED
    if is_dimension:
        return Picture(parts, _dimension_placement(entity, parts, spec.plane(entity)))
    return Picture(parts, _table_placement(entity, spec.plane(entity)))


def _dimension_placement(dimension: DXFEntity, parts: Iterable[DXFEntity], plane: Plane) -> Floats:
    """Return the matrix that places a dimension's picture.

    Programs disagree. They draw the picture in the world, or in the dimension's OCS, or in the
    OCS but without its elevation. The right matrix is the one that brings the picture into the
    dimension's plane, and one of its marks onto the dimension's definition point.
    """
    values = attributes(dimension)
    shift = plane.point_to_wcs(Vec3(values.get("insert", NULLVEC))).xyz
    defpoint = np.array(Vec3(values.get("defpoint", NULLVEC)).xyz)
    elevation = (defpoint - shift) @ plane.normal
    from_world = np.vstack([np.eye(3), shift])
    if plane.normal == UP and not elevation:  # all three are the same
        return from_world
    from_ocs = np.vstack([plane.matrix, shift])
    from_flat_ocs = np.vstack([plane.matrix, shift + elevation * plane.matrix[2]])
    marks = _marks_of(parts)
    if not len(marks):
        return from_ocs

    def misfit(placement: Floats) -> float:
        from_defpoint = marks @ placement[:3] + placement[3] - defpoint
        nearest = np.linalg.norm(from_defpoint, axis=1).min()
        off_plane = np.abs(from_defpoint @ plane.normal).max()
        return float(nearest + off_plane)

    return min((from_ocs, from_flat_ocs, from_world), key=misfit)


def _marks_of(parts: Iterable[DXFEntity]) -> Floats:
    """Return `(n, 3)`: a picture's POINTs, which mark definition points, or else its line ends."""
    marks = [part.dxf.location for part in parts if part.DXFTYPE == "POINT"]
    if not marks:
        lines = [part for part in parts if part.DXFTYPE == "LINE"]
        marks = [end for line in lines for end in (line.dxf.start, line.dxf.end)]
    return as_array(marks)


def _table_placement(table: DXFEntity, plane: Plane) -> Floats:
    """Return the matrix that puts a table's picture at its insertion point, along its direction."""
    values = attributes(table)
    normal = plane.axes[2]
    y_axis = normal.cross(values.get("horizontal_direction", X_AXIS))
    y_axis = plane.axes[1] if y_axis.is_null else y_axis.normalize()
    origin = plane.point_to_wcs(Vec3(values.get("insert", NULLVEC)))
    return as_array([y_axis.cross(normal), y_axis, normal, origin])


def _parts_or_nothing(render: Callable[[], list[DXFGraphic]]) -> list[DXFGraphic]:
    """Return what `render` draws, or no parts if it fails."""
    try:
        return render()
    except MemoryError:
        raise
    except Exception:  # ezdxf answers bad content with errors of many classes
        return []


def _proxy_parts(entity: DXFEntity) -> list[DXFGraphic]:
    """Return the virtual entities of an entity's proxy graphic, if that shows the entity."""
    if not entity.proxy_graphic:
        return []
    graphic = ProxyGraphic(entity.proxy_graphic)  # given the document, it would add text styles
    if doc := entity.doc:
        graphic.dxfversion = doc.dxfversion
        graphic.encoding = doc.encoding
        graphic.layers = [layer.dxf.name for layer in doc.layers]
    parts = list(graphic.virtual_entities())
    return [] if _is_placeholder(parts, entity) else parts


def _is_placeholder(parts: Sequence[DXFEntity], entity: DXFEntity) -> bool:
    """Tell whether a proxy graphic is only a box with the name of a class in it.

    CAD programs store that in place of the picture when they are told to save none.
    """
    if not all(part.DXFTYPE in _PLACEHOLDER_TYPES for part in parts):
        return False
    first_words = {
        word for part in parts if part.DXFTYPE == "TEXT" for word in part.dxf.text.split()[:1]
    }
    if not first_words:
        return False
    classes = entity.doc.classes if entity.doc else ()
    class_names = {_MULTILEADER_CLASS, *(each.dxf.cpp_class_name for each in classes)}
    return not first_words.isdisjoint(class_names)


@cache
def _arrow_library() -> Drawing:
    """Return the private document that holds the blocks of standard arrowheads."""
    return ezdxf.new()


class _LeaderRenderer(RenderEngine):
    """ezdxf's renderer of multileaders, kept from adding arrowheads to the user's document."""

    def create_arrow_block(self, name: str) -> str:
        """Return the name of an arrowhead's block: the user's own, or one in the library."""
        if name in self.doc.blocks:
            return name
        arrow = ARROWS.arrow_name(name)
        if arrow not in ARROWS:
            arrow = ARROWS.closed_filled
        with _arrow_library_lock:
            return str(ARROWS.create_block(_arrow_library().blocks, arrow))

    def run(self) -> list[DXFGraphic]:
        """Return the parts. Each reference belongs to the document that has its block."""
        parts = list(super().run())
        for part in parts:
            if isinstance(part, Insert) and part.dxf.name not in self.doc.blocks:
                part.doc = _arrow_library()
        return parts
