"""Counts what exploding would make, so that a huge result is refused before it fills the memory."""

from __future__ import annotations

from collections.abc import Callable

from ezdxf.entities import PolylinePath, SplineEdge

from ...blocks.tree import BlockTree, Contents, Holds
from ...drawing.caveats import too_many
from ...entity.storage.access import Entity

#: How many entities and vertices one call may make. As entities, they take some 3 GB.
MAX_SIZE = 3_000_000


def require_room(count: float) -> None:
    if count > MAX_SIZE:
        raise too_many(count, "entities and vertices", f"{MAX_SIZE:,}")


def size_of(tree: BlockTree) -> int:
    """Count each entity, and each item of the lists that it holds."""
    totals: dict[Contents, int] = {}
    for contents in tree.contents:
        total = 0
        for item in contents.items:
            if isinstance(item, range):
                total += sum(map(_size, tree.entities[item.start : item.stop]))
            else:
                own = _size(item.entity) if item.holds is Holds.PICTURE else 0
                total += own + item.cells * totals[item.contents]
        totals[contents] = total
    return totals[tree.top]


def _size(entity: Entity) -> int:
    count = _LISTS.get(entity.DXFTYPE)
    extended = 0 if entity.xdata is None else sum(map(len, entity.xdata.data.values()))
    return 1 + extended + (count(entity) if count else 0)


def _spline(spline: Entity) -> int:
    return len(spline.control_points) + len(spline.fit_points)


def _hatch(hatch: Entity) -> int:
    count = len(hatch.seeds) + (len(hatch.pattern.lines) if hatch.pattern else 0)
    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            count += len(path.vertices)
        else:
            count += sum(_spline(e) if isinstance(e, SplineEdge) else 1 for e in path.edges)
    return count


def _multileader(entity: Entity) -> int:
    return sum(len(line.vertices) for leader in entity.context.leaders for line in leader.lines)


_LISTS: dict[str, Callable[[Entity], int]] = {
    "LWPOLYLINE": len,
    **dict.fromkeys(("POLYLINE", "LEADER", "MLINE"), lambda entity: len(entity.vertices)),
    **dict.fromkeys(("SPLINE", "HELIX"), _spline),
    **dict.fromkeys(("HATCH", "MPOLYGON"), _hatch),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), _multileader),
    **dict.fromkeys(
        ("IMAGE", "WIPEOUT", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY"),
        lambda entity: len(entity.boundary_path),
    ),
    "MESH": lambda mesh: len(mesh.vertices) + len(mesh.faces) + len(mesh.edges),
    "MTEXT": lambda mtext: len(mtext.columns.linked_columns) if mtext.has_columns else 0,
}
