"""Counts what exploding would make, so that a huge result is refused before it fills the memory."""

from __future__ import annotations

from ezdxf.entities import (
    DXFEntity,
    EdgePath,
    Leader,
    LWPolyline,
    Mesh,
    MLine,
    MText,
    MultiLeader,
    Polyline,
    PolylinePath,
    Spline,
    SplineEdge,
    Underlay,
)
from ezdxf.entities.image import ImageBase
from ezdxf.entities.polygon import DXFPolygon

from ...blocks.sizes import Sizes
from ...blocks.tree import BlockTree, Container, Holds
from ...drawing.caveats import too_many

#: How many entities and vertices one call may make. As entities, they take some 3 GB.
MAX_SIZE = 3_000_000


def require_room(count: float) -> None:
    """Raise `LimitError` if so many entities and vertices are more than one call may make."""
    if count > MAX_SIZE:
        raise too_many(count, "entities and vertices", f"{MAX_SIZE:,}")


def size_of(tree: BlockTree) -> int:
    """Return how many entities, and items in their lists, exploding a tree would make."""

    def size_of_span(span: range) -> int:
        return sum(map(_size_of_entity, tree.entities[span.start : span.stop]))

    def size_of_cell(container: Container, inside: int) -> int:
        # A reference gives way to its contents, but a dimension is copied along with its picture.
        is_copied = container.holds is Holds.PICTURE
        return inside + _size_of_entity(container.entity) if is_copied else inside

    return Sizes(tree, size_of_span, size_of_cell).total


def _size_of_entity(entity: DXFEntity) -> int:
    xdata_tags = 0 if entity.xdata is None else sum(map(len, entity.xdata.data.values()))
    return 1 + xdata_tags + _count_items(entity)


def _count_items(entity: DXFEntity) -> int:
    """Return how many vertices and the like an entity holds in lists."""
    match entity:
        case LWPolyline():
            return len(entity)
        case Polyline() | Leader() | MLine():
            return len(entity.vertices)
        case Spline():
            return _count_spline_points(entity)
        case DXFPolygon():
            return _count_hatch_items(entity)
        case MultiLeader():
            leaders = entity.context.leaders
            return sum(len(line.vertices) for leader in leaders for line in leader.lines)
        case ImageBase() | Underlay():
            return len(entity.boundary_path)
        case Mesh():
            return len(entity.vertices) + len(entity.faces) + len(entity.edges)
        case MText() if entity.columns is not None:
            return len(entity.columns.linked_columns)
    return 0


def _count_spline_points(spline: Spline | SplineEdge) -> int:
    return len(spline.control_points) + len(spline.fit_points)


def _count_hatch_items(hatch: DXFPolygon) -> int:
    count = len(hatch.seeds)
    if hatch.pattern:
        count += len(hatch.pattern.lines)
    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            count += len(path.vertices)
        elif isinstance(path, EdgePath):
            for edge in path.edges:
                count += _count_spline_points(edge) if isinstance(edge, SplineEdge) else 1
    return count
