"""Reads and writes the points that ezdxf keeps outside `entity.dxf`, as stored.

A writer checks everything before it changes anything.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np
from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.lldxf.const import VTX_3D_POLYFACE_MESH_VERTEX, VTX_3D_POLYGON_MESH_VERTEX, DXFError
from ezdxf.lldxf.types import DXFVertex
from ezdxf.math import NULLVEC, Vec2, Vec3

from .axes import Floats, Integers
from .errors import GeometryError
from .parents import parent_of

#: Any ezdxf entity. The frame table, not the type checker, knows which class it is.
Entity: TypeAlias = Any

_XYZ = attrgetter("xyz")


@dataclass(frozen=True)
class Storage:
    """How to reach one named point, or list of points, as an `(n, 3)` array."""

    read: Callable[[Entity], Floats]
    write: Callable[[Entity, Floats], None]
    is_list: bool = True
    #: A faster `read` for many entities: all their points, and how many each has.
    read_many: Callable[[Sequence[Entity]], tuple[Floats, Integers]] | None = None
    #: A faster way to the first point.
    read_first: Callable[[Entity], Vec3 | None] | None = None


def attributes(entity: Entity) -> dict[str, Any]:
    """Return the DXF attributes that are set. `entity.dxf.x` is slow for those that aren't."""
    values: dict[str, Any] = entity.dxf.__dict__
    return values


def as_array(vectors: Sequence[Any]) -> Floats:
    """Return `(n, 3)` floats for ezdxf vectors or tuples."""
    try:
        numbers = np.fromiter(chain.from_iterable(map(_XYZ, vectors)), np.float64, 3 * len(vectors))
    except AttributeError:
        return as_array([Vec3(vector) for vector in vectors])
    return numbers.reshape(-1, 3)


def _at_height(points: Iterable[Any], height: float) -> Floats:
    return np.array([(point[0], point[1], height) for point in points], np.float64).reshape(-1, 3)


def _rounding_error(points: Floats) -> float:
    return 1e-9 + 1e-14 * float(np.abs(points).max(initial=0.0))


def require_height(points: Floats, height: float) -> None:
    gap = float(np.abs(points[:, 2] - height).max(initial=0.0))
    if not gap <= _rounding_error(points):
        raise GeometryError(f"a point lies {gap:g} off the entity's plane")


def _common_height(points: Floats, present: float) -> float:
    """Return the one z of `points`: the present elevation, or that of a parallel plane."""
    if len(points) == 0 or abs(points[0, 2] - present) <= _rounding_error(points):
        height = present
    else:
        height = float(points[0, 2])
    require_height(points, height)
    return height


def _require_count(points: Floats, count: int, reason: str) -> None:
    if len(points) != count:
        raise GeometryError(f"{count} points are needed, not {len(points)}: {reason}")


def _vectors(points: Floats) -> list[Vec3]:
    return [Vec3(point) for point in points.tolist()]


def elevation_z(entity: Entity) -> float:
    """Return the height in the dummy point of a POLYLINE, HATCH or MPOLYGON."""
    return float(Vec3(attributes(entity).get("elevation", NULLVEC)).z)


# LWPOLYLINE: a packed array of x, y, start width, end width, bulge


def lwpolyline_elevation(entity: Entity) -> float:
    return float(attributes(entity).get("elevation", 0.0))


def lwpolyline_rows(entity: Entity) -> Floats:
    rows: Floats = entity.lwpoints.values.reshape(-1, 5)  # emptied, it has shape (0,)
    return rows


def _read_lwpolylines(entities: Sequence[Entity]) -> tuple[Floats, Integers]:
    tables = [entity.lwpoints.values for entity in entities]
    counts = np.fromiter(map(len, tables), np.intp, len(tables))
    if not counts.all():
        tables = [lwpolyline_rows(entity) for entity in entities]
    points = np.concatenate(tables)[:, :3]
    points[:, 2] = np.repeat(list(map(lwpolyline_elevation, entities)), counts)
    return points, counts


def _read_lwpolyline(entity: Entity) -> Floats:
    points = lwpolyline_rows(entity)[:, :3].copy()
    points[:, 2] = lwpolyline_elevation(entity)
    return points


def _first_of_lwpolyline(entity: Entity) -> Vec3 | None:
    rows = entity.lwpoints.values
    return Vec3(rows.item(0), rows.item(1), lwpolyline_elevation(entity)) if len(rows) else None


def _write_lwpolyline(entity: Entity, points: Floats) -> None:
    height = _common_height(points, lwpolyline_elevation(entity))
    rows = np.zeros((len(points), 5))
    rows[:, :2] = points[:, :2]
    if (widths_and_bulges := lwpolyline_rows(entity)[:, 2:]).any():
        _require_count(points, len(widths_and_bulges), "each has its own widths and bulge")
        rows[:, 2:] = widths_and_bulges
    entity.lwpoints.values = rows
    entity.dxf.elevation = height


LWPOLYLINE_VERTICES = Storage(
    _read_lwpolyline,
    _write_lwpolyline,
    read_many=_read_lwpolylines,
    read_first=_first_of_lwpolyline,
)


# POLYLINE and VERTEX


def is_face_record(vertex_flags: int) -> bool:
    """Tell whether a VERTEX lists the corners of a polyface's face, and is no point."""
    both = VTX_3D_POLYFACE_MESH_VERTEX | VTX_3D_POLYGON_MESH_VERTEX
    return vertex_flags & both == VTX_3D_POLYFACE_MESH_VERTEX


def located_vertices(polyline: Entity) -> list[Entity]:
    living = [vertex for vertex in polyline.vertices if vertex.is_alive]
    if not polyline.is_poly_face_mesh:
        return living
    return [vertex for vertex in living if not is_face_record(vertex.dxf.flags)]


def vertex_locations(vertices: Iterable[Entity]) -> Floats:
    return as_array([attributes(vertex).get("location", NULLVEC) for vertex in vertices])


def _on_plane_of(polyline: Entity, points: Floats) -> Floats:
    """A 2D polyline's non-zero elevation wins; otherwise each vertex keeps its z."""
    if polyline is not None and (height := elevation_z(polyline)):
        points[:, 2] = height
    return points


def _read_polyline_3d(polyline: Entity) -> Floats:
    return vertex_locations(located_vertices(polyline))


def _read_polyline_2d(polyline: Entity) -> Floats:
    return _on_plane_of(polyline, _read_polyline_3d(polyline))


def _is_flat(polyline: Entity) -> bool:
    points = _read_polyline_2d(polyline)
    return len(points) == 0 or bool(np.ptp(points[:, 2]) <= _rounding_error(points))


def polyline_heights(polyline: Entity) -> list[float]:
    """Return every height that a 2D polyline states. Under an elevation, z = 0 states none."""
    heights: list[float] = _read_polyline_3d(polyline)[:, 2].tolist()
    elevation = elevation_z(polyline)
    return [elevation, *filter(None, heights)] if elevation or not heights else heights


def _write_polyline_3d(polyline: Entity, points: Floats) -> None:
    vertices = located_vertices(polyline)
    _require_count(points, len(vertices), "each is a VERTEX with data of its own")
    for vertex, point in zip(vertices, _vectors(points), strict=True):
        vertex.dxf.location = point


def _write_polyline_2d(polyline: Entity, points: Floats) -> None:
    if not _is_flat(polyline):  # already off its plane: each vertex keeps its z
        _write_polyline_3d(polyline, points)
        return
    height = _common_height(points, elevation_z(polyline))
    _write_polyline_3d(polyline, _at_height(points, height))
    polyline.dxf.elevation = (0, 0, height)


def _read_vertex_2d(vertex: Entity) -> Floats:
    return _on_plane_of(parent_of(vertex), vertex_locations([vertex]))


def _write_vertex_2d(vertex: Entity, points: Floats) -> None:
    height = float(_read_vertex_2d(vertex)[0, 2])
    try:
        require_height(points, height)
        points = _at_height(points, height)
    except GeometryError:
        if (parent := parent_of(vertex)) is not None and _is_flat(parent):
            raise
    vertex.dxf.location = _vectors(points)[0]


POLYLINE_3D_VERTICES = Storage(_read_polyline_3d, _write_polyline_3d)
POLYLINE_2D_VERTICES = Storage(_read_polyline_2d, _write_polyline_2d)
VERTEX_2D_LOCATION = Storage(_read_vertex_2d, _write_vertex_2d, is_list=False)


# HATCH and MPOLYGON


def _boundary_slots(polygon: Entity) -> Iterator[tuple[Any, Any]]:
    """Yield (container, key) for each point of the boundary, in file order."""
    for path in polygon.paths:
        if isinstance(path, PolylinePath):
            yield from ((path.vertices, index) for index in range(len(path.vertices)))
            continue
        for edge in path.edges:
            if isinstance(edge, LineEdge):
                yield from ((vars(edge), "start"), (vars(edge), "end"))
            elif isinstance(edge, ArcEdge | EllipseEdge):
                yield vars(edge), "center"
            else:
                for points in (edge.control_points, edge.fit_points):
                    yield from ((points, index) for index in range(len(points)))


def _read_boundary(polygon: Entity) -> Floats:
    points = (container[key] for container, key in _boundary_slots(polygon))
    return _at_height(points, elevation_z(polygon))


def _write_boundary(polygon: Entity, points: Floats) -> None:
    slots = list(_boundary_slots(polygon))
    _require_count(points, len(slots), "each belongs to a boundary path")
    height = _common_height(points, elevation_z(polygon))
    with_bulges = {id(path.vertices) for path in polygon.paths if isinstance(path, PolylinePath)}
    for (container, key), (x, y, _) in zip(slots, points.tolist(), strict=True):
        container[key] = (x, y, container[key][2]) if id(container) in with_bulges else Vec2(x, y)
    polygon.dxf.elevation = (0, 0, height)


def _write_seeds(hatch: Entity, points: Floats) -> None:
    require_height(points, elevation_z(hatch))
    hatch.seeds = [(x, y) for x, y, _ in points.tolist()]
    hatch.dxf.n_seed_points = len(points)


BOUNDARY_VERTICES = Storage(_read_boundary, _write_boundary)
SEEDS = Storage(lambda hatch: _at_height(hatch.seeds, elevation_z(hatch)), _write_seeds)


# Plain lists


def _packed(name: str, counted_by: Callable[[Entity], object] | None = None) -> Storage:
    """A packed list of points. `counted_by` gives other data that goes by their number."""

    def read(entity: Entity) -> Floats:
        return np.array(getattr(entity, name).values, np.float64).reshape(-1, 3)

    def write(entity: Entity, points: Floats) -> None:
        if counted_by is not None and counted_by(entity):
            _require_count(points, len(read(entity)), "other data of the entity goes by them")
        setattr(entity, name, points.tolist())

    return Storage(read, write)


def _write_leader(leader: Entity, points: Floats) -> None:
    if len(points) < 2:
        raise GeometryError("a leader needs two points")
    leader.set_vertices(_vectors(points))


CONTROL_POINTS = _packed("control_points", lambda spline: len(spline.knots) + len(spline.weights))
FIT_POINTS = _packed("fit_points")
MESH_VERTICES = _packed("vertices", lambda mesh: len(mesh.faces) + len(mesh.edges))
LEADER_VERTICES = Storage(lambda leader: as_array(leader.vertices), _write_leader)


# MLINE: each vertex also stores the directions and offsets of the parallel lines


def _read_mline(mline: Entity) -> Floats:
    return as_array(mline.get_locations())


def _write_mline(mline: Entity, points: Floats) -> None:
    present = _read_mline(mline)
    _require_count(points, len(present), "each has line parameters of its own")
    shifts = points - present
    if np.abs(shifts - shifts[:1]).max(initial=0.0) > _rounding_error(points):
        trial = mline.copy()
        try:
            trial.generate_geometry(_vectors(points))
        except (ArithmeticError, AssertionError, DXFError) as error:
            raise GeometryError(f"ezdxf cannot lay out its lines: {error!r}") from None
        laid_out = _read_mline(trial)
        if len(laid_out) != len(points) or abs(laid_out - points).max() > _rounding_error(points):
            raise GeometryError("the points must be distinct and lie in the entity's plane")
        mline.vertices = trial.vertices
    for vertex, point in zip(mline.vertices, _vectors(points), strict=True):
        vertex.location = point


MLINE_VERTICES = Storage(_read_mline, _write_mline)
MLINE_START = Storage(
    lambda mline: _read_mline(mline)[:1],
    lambda mline, start: _write_mline(mline, np.concatenate([start, _read_mline(mline)[1:]])),
    is_list=False,
)


# MULTILEADER: everything is in `context`


def _leader_lines(mleader: Entity) -> list[Any]:
    return [line for leader in mleader.context.leaders for line in leader.lines]


def _read_leader_lines(mleader: Entity) -> Floats:
    return as_array([vertex for line in _leader_lines(mleader) for vertex in line.vertices])


def _write_leader_lines(mleader: Entity, points: Floats) -> None:
    _require_count(points, len(_read_leader_lines(mleader)), "each belongs to a leader line")
    vectors = iter(_vectors(points))
    for line in _leader_lines(mleader):
        line.vertices = [next(vectors) for _ in line.vertices]


def _contents(mleader: Entity) -> list[Any]:
    return [data for data in (mleader.context.mtext, mleader.context.block) if data][:1]


def _write_content_insert(mleader: Entity, points: Floats) -> None:
    if not _contents(mleader):
        raise GeometryError("it has no content")
    _contents(mleader)[0].insert = _vectors(points)[0]


MULTILEADER_VERTICES = Storage(_read_leader_lines, _write_leader_lines)
MULTILEADER_INSERT = Storage(
    lambda mleader: as_array([content.insert for content in _contents(mleader)]),
    _write_content_insert,
    is_list=False,
)


# ACAD_TABLE: ezdxf saves the tags that it loaded, whatever `dxf` says


def table_extrusion(table: Entity) -> Any:
    return next((tag.value for tag in table.xtags if tag.code == 210), None)


def _write_table_insert(table: Entity, points: Floats) -> None:
    table.dxf.insert = _vectors(points)[0]
    for block_reference in table.xtags.subclasses[2:3]:
        block_reference.set_first(DXFVertex(10, points[0].tolist()))


TABLE_INSERT = Storage(
    lambda table: as_array([table.dxf.insert]), _write_table_insert, is_list=False
)
