"""The stored points of SPLINE, MESH, LEADER, MLINE, MULTILEADER and ACAD_TABLE."""

from __future__ import annotations

import numpy as np
from ezdxf.entities import DXFEntity, DXFTagStorage, Leader, Mesh, MLine, MultiLeader, Spline
from ezdxf.entities.mleader import BlockData, LeaderLine, MTextData
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.packedtags import VertexArray
from ezdxf.lldxf.types import DXFVertex
from ezdxf.math import UVec

from ...errors import GeometryError
from ...maths.arrays import Floats
from ...support.notes import NoteKind
from .access import Storage, as_array, as_vectors, require_count, rounding_error

# Why the number of points cannot change.
_HAS_DEPENDENT_DATA = NoteKind("other data of the entity goes by them")
_HAS_LINE_PARAMETERS = NoteKind("each has line parameters of its own")
_HAS_LEADER_LINES = NoteKind("each belongs to a leader line")


# SPLINE and MESH keep their points in packed arrays.


def _unpacked(packed: object) -> Floats:
    assert isinstance(packed, VertexArray)  # ezdxf annotates those of a SPLINE as lists
    return np.array(packed.values, np.float64).reshape(-1, 3)


def _read_control_points(spline: Spline) -> Floats:
    return _unpacked(spline.control_points)


def _write_control_points(spline: Spline, points: Floats) -> None:
    if len(spline.knots) or len(spline.weights):
        require_count(points, len(spline.control_points), _HAS_DEPENDENT_DATA)
    spline.control_points = points.tolist()


def _read_fit_points(spline: Spline) -> Floats:
    return _unpacked(spline.fit_points)


def _write_fit_points(spline: Spline, points: Floats) -> None:
    spline.fit_points = points.tolist()


def _read_mesh(mesh: Mesh) -> Floats:
    return _unpacked(mesh.vertices)


def _write_mesh(mesh: Mesh, points: Floats) -> None:
    if len(mesh.faces) or len(mesh.edges):
        require_count(points, len(mesh.vertices), _HAS_DEPENDENT_DATA)
    mesh.vertices = points.tolist()


CONTROL_POINTS = Storage(_read_control_points, _write_control_points)
FIT_POINTS = Storage(_read_fit_points, _write_fit_points)
MESH_VERTICES = Storage(_read_mesh, _write_mesh)


# LEADER


def _read_leader(leader: Leader) -> Floats:
    return as_array(leader.vertices)


def _write_leader(leader: Leader, points: Floats) -> None:
    if len(points) < 2:
        raise GeometryError("a leader needs two points")
    leader.set_vertices(as_vectors(points))


LEADER_VERTICES = Storage(_read_leader, _write_leader)


# MLINE: each vertex also stores the directions and offsets of the parallel lines.


def _read_mline(mline: MLine) -> Floats:
    return as_array(mline.get_locations())


def _write_mline(mline: MLine, points: Floats) -> None:
    """Move the vertices. The parallel lines are laid out anew, unless all move alike."""
    present = _read_mline(mline)
    require_count(points, len(present), _HAS_LINE_PARAMETERS)
    shifts = points - present
    change_of_shape = np.abs(shifts - shifts[:1]).max(initial=0.0)
    if change_of_shape > rounding_error(points):
        mline.vertices = _laid_out_copy(mline, points).vertices
    for vertex, point in zip(mline.vertices, as_vectors(points), strict=True):
        vertex.location = point


def _laid_out_copy(mline: MLine, points: Floats) -> MLine:
    """Return a copy that runs through `points`, or raise `GeometryError`.

    ezdxf drops repeated points and moves others into the plane, so its result is checked.
    """
    trial = mline.copy()
    try:
        trial.generate_geometry(as_vectors(points))
    except (ArithmeticError, AssertionError, DXFError) as error:
        raise GeometryError(f"ezdxf cannot lay out its lines: {error!r}") from None
    laid_out = _read_mline(trial)
    if len(laid_out) != len(points) or abs(laid_out - points).max() > rounding_error(points):
        raise GeometryError("the points must be distinct and lie in the entity's plane")
    return trial


def _read_mline_start(mline: MLine) -> Floats:
    return _read_mline(mline)[:1]


def _write_mline_start(mline: MLine, start: Floats) -> None:
    further_points = _read_mline(mline)[1:]
    _write_mline(mline, np.concatenate([start, further_points]))


MLINE_VERTICES = Storage(_read_mline, _write_mline)
MLINE_START = Storage(_read_mline_start, _write_mline_start, is_list=False)


# MULTILEADER keeps all its geometry in `context`.


def _leader_lines(multileader: MultiLeader) -> list[LeaderLine]:
    return [line for leader in multileader.context.leaders for line in leader.lines]


def _read_leader_lines(multileader: MultiLeader) -> Floats:
    return as_array([vertex for line in _leader_lines(multileader) for vertex in line.vertices])


def _write_leader_lines(multileader: MultiLeader, points: Floats) -> None:
    require_count(points, len(_read_leader_lines(multileader)), _HAS_LEADER_LINES)
    vectors = iter(as_vectors(points))
    for line in _leader_lines(multileader):
        line.vertices = [next(vectors) for _ in line.vertices]


def _content_of(multileader: MultiLeader) -> MTextData | BlockData | None:
    """Return the text or the block at which the leaders end, if there is one."""
    return multileader.context.mtext or multileader.context.block


def _read_content_insert(multileader: MultiLeader) -> Floats:
    content = _content_of(multileader)
    return as_array([] if content is None else [content.insert])


def _write_content_insert(multileader: MultiLeader, points: Floats) -> None:
    content = _content_of(multileader)
    if content is None:
        raise GeometryError("it has no content")
    content.insert = as_vectors(points)[0]


MULTILEADER_VERTICES = Storage(_read_leader_lines, _write_leader_lines)
MULTILEADER_INSERT = Storage(_read_content_insert, _write_content_insert, is_list=False)


# ACAD_TABLE: ezdxf saves the tags that it loaded, whatever `dxf` says.

#: The position of AcDbBlockReference among the subclasses of a table's tags.
_BLOCK_REFERENCE_SUBCLASS = 2


def table_extrusion(table: DXFEntity) -> UVec | None:
    """Return the extrusion in a table's tags, group 210, or None. ezdxf does not load it."""
    assert isinstance(table, DXFTagStorage)
    return next((tag.value for tag in table.xtags if tag.code == 210), None)


def _read_table_insert(table: DXFTagStorage) -> Floats:
    return as_array([table.dxf.insert])


def _write_table_insert(table: DXFTagStorage, points: Floats) -> None:
    table.dxf.insert = as_vectors(points)[0]
    subclasses = table.xtags.subclasses
    if len(subclasses) > _BLOCK_REFERENCE_SUBCLASS:
        subclasses[_BLOCK_REFERENCE_SUBCLASS].set_first(DXFVertex(10, points[0].tolist()))


TABLE_INSERT = Storage(_read_table_insert, _write_table_insert, is_list=False)
