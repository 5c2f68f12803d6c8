"""The groups that say how many vertices, knots, dashes and so on a record has.

ezdxf ignores most of them, and takes the items that it finds. Other programs read as many as the
count says, and after a wrong one they drop the entity, or the rest of the file.
"""

from __future__ import annotations

from typing import NamedTuple


class Counted(NamedTuple):
    """A kind of item, and the group that counts it."""

    #: What a message calls the items.
    name: str
    count_code: int
    #: The group that stands for an item.
    item_code: int
    #: The other groups that come after the count. A missing one is put before the first of all.
    later_codes: tuple[int, ...] = ()
    #: Whether the count must be written even if it is 0.
    is_required: bool = False
    groups_per_item: int = 1


#: A spline's tolerances, end tangents, knots, weights, control points and fit points.
_SPLINE_DATA = (42, 43, 44, 12, 13, 40, 41, 10, 11)
KNOTS = Counted("knots", 72, 40, (73, 74, *_SPLINE_DATA))
CONTROL_POINTS = Counted("control points", 73, 10, (74, *_SPLINE_DATA))
_SPLINE = (KNOTS, CONTROL_POINTS, Counted("fit points", 74, 11, _SPLINE_DATA))
_IMAGE = (Counted("clipping vertices", 91, 14),)

#: The types in which each count stands once, and is of all such items in the record.
SIMPLE_COUNTS: dict[str, tuple[Counted, ...]] = {
    "LWPOLYLINE": (Counted("vertices", 90, 10, (70, 43)),),
    "SPLINE": _SPLINE,
    "HELIX": _SPLINE,  # in its first own subclass only
    "LEADER": (Counted("vertices", 76, 10),),
    "IMAGE": _IMAGE,
    "WIPEOUT": _IMAGE,
    "LTYPE": (Counted("dashes", 73, 49, (40,)),),
    "MLINESTYLE": (Counted("lines", 71, 49),),
    "SPATIAL_FILTER": (Counted("clipping vertices", 70, 10),),
}

# A HATCH or MPOLYGON has paths. Each is a polyline or a list of edges, which may be splines.
PATHS = Counted("boundary paths", 91, 92, is_required=True)
PATH_VERTICES = Counted("boundary vertices", 93, 10, is_required=True)
PATH_EDGES = Counted("boundary edges", 93, 72, is_required=True)
EDGE_KNOTS = Counted("knots", 95, 40, (96, 10, 97, 11), is_required=True)
EDGE_CONTROL_POINTS = Counted("control points", 96, 10, (40, 97, 11), is_required=True)
EDGE_FIT_POINTS = Counted("fit points", 97, 11, (12, 13))
PATH_SOURCES = Counted("source objects", 97, 330, is_required=True)
PATTERN_LINES = Counted("pattern lines", 78, 53)
PATTERN_DASHES = Counted("pattern dashes", 79, 49, is_required=True)
SEEDS = Counted("seed points", 98, 10, (450,), is_required=True)

# A MESH has these four lists. That of the faces has, for each, its size and then its corners.
MESH_VERTICES = Counted("vertices", 92, 10, is_required=True)
MESH_FACES = Counted("face entries", 93, 90, is_required=True)
MESH_EDGES = Counted("edges", 94, 90, is_required=True, groups_per_item=2)
MESH_CREASES = Counted("creases", 95, 140, is_required=True)

# At each vertex of an MLINE, each of its parallel lines has two lists of parameters.
MLINE_VERTICES = Counted("vertices", 72, 11, (73, 10, 210))
MLINE_LINES = Counted("lines", 73, 74, (10, 210, 11))
LINE_PARAMETERS = Counted("line parameters", 74, 41, (75, 42), is_required=True)
FILL_PARAMETERS = Counted("fill parameters", 75, 42, is_required=True)

#: A POLYLINE that is a mesh counts the VERTEX records after it in these two groups: a polyface
#: its vertices and faces, and a polygon mesh its rows and columns.
M_COUNT = 71
N_COUNT = 72
