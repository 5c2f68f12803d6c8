"""The table: for each entity type, its points and the frame that each is stored in.

Classification, the view, bulk points, group 38, the audit and verification all read it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ezdxf.entities import factory
from ezdxf.lldxf.const import VTX_3D_POLYGON_MESH_VERTEX, VTX_3D_POLYLINE_VERTEX

from ..errors import GeometryError
from ..maths.planes import Plane
from . import derived
from .parents import parent_of
from .specs import Effect, Field, Kind, Role, Spec
from .storage import hatches, lists, mlines, multileaders, polylines, tables
from .storage.access import Entity, Storage, attributes, elevation_z
from .texts import is_justified, unwritten_mtext_direction

WCS, OCS = Kind.WCS, Kind.OCS


def _points(frame: Kind, *names: str, role: Role = Role.DEFINING) -> tuple[Field, ...]:
    return tuple(Field(name, frame, role) for name in names)


def _directions(*names: str) -> tuple[Field, ...]:
    return _points(WCS, *names, role=Role.DIRECTION)


def _vertices(frame: Kind, storage: Storage, code: int | None = None) -> Field:
    return Field("vertices", frame, storage=storage, code=code)


def _world(*fields: Field, **options: Any) -> Spec:
    return Spec(WCS, fields, **options)


def _planar(*fields: Field, **options: Any) -> Spec:
    return Spec(OCS, fields, Effect.PLACE, **options)


def _corners(frame: Kind) -> tuple[Field, ...]:
    # A triangle may leave its fourth corner out; ezdxf then reports the origin.
    fourth = Field("vtx3", frame, unwritten=lambda entity: entity.dxf.vtx2)
    return (*_points(frame, "vtx0", "vtx1", "vtx2"), fourth)


def _for_dimtypes(name: str, frame: Kind, *dimtypes: int) -> Field:
    return Field(name, frame, when=lambda values: values.get("dimtype", 0) & 15 in dimtypes)


def _dimension(*fields: Field, **options: Any) -> Spec:
    common = (
        Field("defpoint", WCS),
        Field("text_midpoint", OCS, unwritten=lambda _: None),
        Field("insert", OCS, Role.DIRECTION),  # an offset of the picture block
    )
    return Spec(Kind.MIXED, (*common, *fields), Effect.PLACE, block="geometry", **options)


def _parent_extrusion(vertex: Entity) -> Any:
    parent = parent_of(vertex)
    return None if parent is None else attributes(parent).get("extrusion")


_INSERT = Field("insert", OCS)
_TEXT = _planar(
    _INSERT,
    Field(
        "align_point",
        OCS,
        when=is_justified,
        unwritten=lambda text: text.dxf.insert if is_justified(attributes(text)) else None,
    ),
    derived=derived.OF_TEXT,
)
_SPLINE_FIELDS = (
    Field("control_points", WCS, storage=lists.CONTROL_POINTS, code=10),
    Field("fit_points", WCS, storage=lists.FIT_POINTS, code=11),
    *_directions("start_tangent", "end_tangent"),
)
_BOUNDARY = _vertices(OCS, hatches.BOUNDARY_VERTICES)
_POLYGON: dict[str, Any] = {
    "heights": lambda polygon: [elevation_z(polygon)],
    "elevation_code": 10,
}
_IMAGE = _world(
    Field("insert", WCS), *_directions("u_pixel", "v_pixel"), not_spatial=("image_size",)
)
_RAY = _world(Field("start", WCS), *_directions("unit_vector"))
_MULTILEADER = _world(
    _vertices(WCS, multileaders.MULTILEADER_VERTICES),
    Field("insert", WCS, storage=multileaders.MULTILEADER_INSERT),
    not_spatial=("block_scale_vector",),
    unsettled=True,
)
_TWIST = "reference_vector_for_controlling_twist"

#: The directions whose length means nothing. The others grow with the scale of a block.
UNSCALED = {"text_direction", "x_axis_vector", "horizontal_direction", "unit_vector", "axis_vector"}

UNKNOWN = Spec(Kind.UNKNOWN, extrusion=None)
NO_POINTS = Spec(Kind.NONE, extrusion=None)
POLYLINE_3D = _world(_vertices(WCS, polylines.POLYLINE_3D_VERTICES), extrusion=None)
VERTEX_3D = _world(Field("location", WCS), extrusion=None)
FACE_RECORD = _world(extrusion=None)

TABLE: dict[str, Spec] = {
    "LINE": _world(*_points(WCS, "start", "end")),
    "POINT": _world(Field("location", WCS)),
    "3DFACE": _world(*_corners(WCS)),
    "MESH": _world(_vertices(WCS, lists.MESH_VERTICES, 10)),
    "LEADER": _world(
        _vertices(WCS, lists.LEADER_VERTICES, 10),
        *_directions(
            "horizontal_direction", "leader_offset_block_ref", "leader_offset_annotation_placement"
        ),
        effect=Effect.FACING,
        extrusion="normal_vector",
    ),
    "MLINE": _world(
        _vertices(WCS, mlines.MLINE_VERTICES, 11),
        Field("start_location", WCS, Role.LOCATION, storage=mlines.MLINE_START, code=10),
        effect=Effect.FACING,
    ),
    "ELLIPSE": _world(
        Field("center", WCS),
        *_directions("major_axis"),
        effect=Effect.PLACE,
        derived=derived.OF_ELLIPSE,
    ),
    "SPLINE": _world(*_SPLINE_FIELDS),
    "HELIX": _world(
        *_SPLINE_FIELDS,
        *_points(WCS, "axis_base_point", "start_point", role=Role.LOCATION),
        *_directions("axis_vector"),
    ),
    "MTEXT": _world(
        Field("insert", WCS),
        Field(
            "text_direction",
            WCS,
            Role.DIRECTION,
            unwritten=lambda mtext: unwritten_mtext_direction(mtext, plane_of(mtext)),
        ),
        effect=Effect.FACING,
    ),
    "TOLERANCE": _world(Field("insert", WCS), *_directions("x_axis_vector"), effect=Effect.FACING),
    # Autodesk's OCS overview lists IMAGE as planar, but it has no extrusion.
    "IMAGE": _IMAGE,
    "WIPEOUT": _IMAGE,
    "RAY": _RAY,
    "XLINE": _RAY,
    "VIEWPORT": _world(
        Field("center", WCS),  # in paper space; the rest is in model space
        *_points(WCS, "view_target_point", "ucs_origin", role=Role.LOCATION),
        *_directions("view_direction_vector", "ucs_x_axis", "ucs_y_axis"),
        not_spatial=("view_center_point", "snap_base_point", "snap_spacing", "grid_spacing"),
    ),
    "MULTILEADER": _MULTILEADER,
    "MLEADER": _MULTILEADER,
    "LIGHT": _world(*_points(WCS, "location", "target"), unsettled=True),
    # The geometry of these is an embedded payload.
    **dict.fromkeys(
        ("3DSOLID", "BODY", "REGION", "SURFACE", "PLANESURFACE", "LOFTEDSURFACE", "OLE2FRAME"),
        _world(),
    ),
    "EXTRUDEDSURFACE": _world(*_directions("sweep_vector", _TWIST)),
    "SWEPTSURFACE": _world(*_directions(_TWIST)),
    "REVOLVEDSURFACE": _world(Field("axis_point", WCS, Role.LOCATION), *_directions("axis_vector")),
    "BLOCK": _world(Field("base_point", WCS)),
    "CIRCLE": _planar(Field("center", OCS)),
    "ARC": _planar(Field("center", OCS), derived=derived.OF_ARC),
    "SOLID": _planar(*_corners(OCS)),
    "TRACE": _planar(*_corners(OCS)),
    "TEXT": _TEXT,
    "ATTRIB": _TEXT,
    "ATTDEF": _TEXT,
    # Autodesk's overview and netDxf say OCS; Autodesk's entity page says WCS.
    "SHAPE": _planar(_INSERT, unsettled=True),
    "INSERT": _planar(_INSERT, block="name"),
    "ACAD_TABLE": _planar(
        Field("insert", OCS, storage=tables.TABLE_INSERT, code=10),
        extrusion=tables.table_extrusion,
        block="geometry",
        not_spatial=("horizontal_direction",),  # no source gives its frame
        unsettled=True,
    ),
    **dict.fromkeys(
        ("PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY"), _planar(_INSERT)
    ),
    "LWPOLYLINE": _planar(
        _vertices(OCS, polylines.LWPOLYLINE_VERTICES),
        heights=lambda polyline: [polylines.lwpolyline_elevation(polyline)],
        elevation_code=38,
    ),
    # These two rows are the 2D forms; see VARIANTS.
    "POLYLINE": _planar(
        _vertices(OCS, polylines.POLYLINE_2D_VERTICES),
        heights=polylines.polyline_heights,
        elevation_code=10,
    ),
    "VERTEX": _planar(
        Field("location", OCS, storage=polylines.VERTEX_2D_LOCATION, code=10),
        extrusion=_parent_extrusion,
    ),
    "HATCH": _planar(
        _BOUNDARY, Field("seeds", OCS, Role.LOCATION, storage=hatches.SEEDS), **_POLYGON
    ),
    "MPOLYGON": _planar(_BOUNDARY, Field("offset_vector", OCS, Role.DIRECTION), **_POLYGON),
    # Types: 0 linear, 1 aligned, 2 two-line angle, 3 diameter, 4 radius, 5 three-point angle,
    # 6 ordinate.
    "DIMENSION": _dimension(
        _for_dimtypes("defpoint2", WCS, 0, 1, 2, 5, 6),
        _for_dimtypes("defpoint3", WCS, 0, 1, 2, 5, 6),
        _for_dimtypes("defpoint4", WCS, 2, 3, 4, 5),
        _for_dimtypes("defpoint5", OCS, 2),
    ),
    "ARC_DIMENSION": _dimension(
        *_points(WCS, "defpoint2", "defpoint3", "defpoint4"),
        *(
            Field(name, WCS, when=lambda values: values.get("has_leader"))
            for name in ("leader_point1", "leader_point2")
        ),
        unsettled=True,
    ),
    "LARGE_RADIAL_DIMENSION": _dimension(
        *_points(WCS, "chord_point", "override_center", "jog_point")
    ),
    "SEQEND": NO_POINTS,
    "ENDBLK": NO_POINTS,
    "ACAD_PROXY_ENTITY": UNKNOWN,
}


def _polyline_spec(polyline: Entity) -> Spec:
    return TABLE["POLYLINE"] if polyline.is_2d_polyline else POLYLINE_3D


def _vertex_spec(vertex: Entity) -> Spec:
    flags, parent = vertex.dxf.flags, parent_of(vertex)
    if polylines.is_face_record(flags) and (parent is None or parent.is_poly_face_mesh):
        return FACE_RECORD
    if parent is None:
        is_2d = not flags & (VTX_3D_POLYLINE_VERTEX | VTX_3D_POLYGON_MESH_VERTEX)
    else:
        is_2d = parent.is_2d_polyline
    return TABLE["VERTEX"] if is_2d else VERTEX_3D


#: Types whose row depends on their flags or their parent.
VARIANTS: dict[str, Callable[[Entity], Spec]] = {"POLYLINE": _polyline_spec, "VERTEX": _vertex_spec}


def spec_of(entity: Entity) -> Spec:
    if not entity.is_alive:
        raise GeometryError(f"this {entity.DXFTYPE} has been deleted")
    variant = VARIANTS.get(entity.DXFTYPE)
    return TABLE.get(entity.DXFTYPE, UNKNOWN) if variant is None else variant(entity)


def plane_of(entity: Entity) -> Plane:
    return spec_of(entity).plane(entity)


@lru_cache(maxsize=256)
def location_codes(dxftype: str) -> frozenset[int]:
    """Return the group codes of the points that take a height."""
    if dxftype not in TABLE:
        return frozenset()
    definitions = factory.cls(dxftype).DXFATTRIBS
    codes = set()
    for field in TABLE[dxftype].fields:
        definition = definitions.get(field.name) if field.storage is None else None
        if field.role is not Role.DIRECTION:
            codes.add(definition.code if definition else field.code)
    return frozenset(code for code in codes if code is not None)
