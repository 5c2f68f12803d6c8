"""The frame table: for each entity type, its points and the frame that each is stored in.

Classification, the view, bulk points, group 38, the audit and verification all read it. So a new
entity type is one new row of `TABLE`. `specs` explains what a row can say.

>>> {field.name: str(field.frame) for field in TABLE["DIMENSION"].defining[:2]}
{'defpoint': 'WCS', 'text_midpoint': 'OCS'}

Use `spec_of` for the row of an entity: that of a POLYLINE or VERTEX depends on more than its type.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from ezdxf.entities import DXFEntity, Polyline, factory
from ezdxf.lldxf.const import VTX_3D_POLYGON_MESH_VERTEX, VTX_3D_POLYLINE_VERTEX
from ezdxf.math import UVec

from ..errors import GeometryError, OCSWarning
from ..maths.planes import Plane
from ..support import wording
from . import derived, placed_values
from .dimensions.measuring import measurement
from .parents import parent_of
from .specs import Derived, Effect, Field, Kind, Role, Spec
from .storage import hatches, other_types, polylines
from .storage.access import Storage, attributes, elevation_z

WCS = Kind.WCS
OCS = Kind.OCS

# The types of DIMENSION. The higher bits of `dimtype` are flags.
_LINEAR, _ALIGNED, _ANGLE_2_LINES, _DIAMETER, _RADIUS, _ANGLE_3_POINTS, _ORDINATE = range(7)
_DIMTYPE_BITS = 0b1111


# Names that are no stored points

_NORMAL = Derived(
    derived.plane_normal,
    placed_values.normal,
    instead="upright(entity) turns a flipped entity up and leaves it in place; "
    "for another plane, draw it anew with wcs_layout(layout)",
)
_IMAGE_NORMAL = Derived(
    derived.image_normal, placed_values.normal, instead="set u_pixel and v_pixel"
)
_CIRCLE_RADIUS = Derived(derived.radius, placed_values.radius, derived.set_radius)
_READING_DIRECTION = Derived(
    derived.world_reading_direction, placed_values.direction, derived.set_reading_direction
)
_BLOCK_DIRECTION = Derived(
    derived.block_direction,
    placed_values.direction,
    instead="set entity.dxf.rotation, an angle in its own plane, which leaves its attributes",
)
_MEASUREMENT = Derived(
    measurement,
    placed_values.unchanged,
    instead="move its points, or set entity.dxf.text to what it should read; then call render()",
)


def _arc_end(angle_name: str) -> Derived:
    advice = f"set center, radius or entity.dxf.{angle_name}, an angle in its own plane"
    return Derived(partial(derived.arc_point, angle_name), placed_values.location, instead=advice)


def _ellipse_end(parameter_name: str) -> Derived:
    advice = f"set center, major_axis or entity.dxf.{parameter_name}"
    read = partial(derived.ellipse_point, parameter_name)
    return Derived(read, placed_values.location, instead=advice)


# Shorthands for writing the rows


def _world(*fields: Field, **options: Any) -> Spec:
    """Return the row of a type that is stored in the WCS. `options` are those of `Spec`."""
    return Spec(WCS, fields, **options)


def _facing(*fields: Field, **options: Any) -> Spec:
    """Return the row of a type that is stored in the WCS, and is read from one side of a plane."""
    return Spec(WCS, fields, Effect.FACING, derived={"normal": _NORMAL}, **options)


def _planar(*fields: Field, derived: Mapping[str, Derived] | None = None, **options: Any) -> Spec:
    """Return the row of a type that is stored in its OCS. `options` are those of `Spec`."""
    names = {**(derived or {}), "normal": _NORMAL}
    return Spec(OCS, fields, Effect.PLACE, derived=names, **options)


def _dimension(*fields: Field, unsettled: bool = False) -> Spec:
    """Return the row of a dimension that has these fields besides those of all dimensions."""
    common = (
        Field("defpoint", WCS),
        Field("text_midpoint", OCS, unwritten=lambda _: None),
        Field("insert", OCS, Role.DIRECTION),  # an offset of the picture block
    )
    return Spec(
        Kind.MIXED,
        (*common, *fields),
        Effect.PLACE,
        block="geometry",
        unsettled=unsettled,
        derived={"normal": _NORMAL, "measurement": _MEASUREMENT},
    )


def _polygon(further: Field) -> Spec:
    """Return the row of HATCH or MPOLYGON, which differ in one field."""
    return _planar(
        _vertices(OCS, hatches.BOUNDARY_VERTICES),
        further,
        heights=lambda polygon: [elevation_z(polygon)],
        elevation_code=10,
    )


def _points(frame: Kind, *names: str, role: Role = Role.DEFINING) -> tuple[Field, ...]:
    return tuple(Field(name, frame, role) for name in names)


def _directions(*names: str) -> tuple[Field, ...]:
    return _points(WCS, *names, role=Role.DIRECTION)


def _vertices(frame: Kind, storage: Storage[Any], code: int | None = None) -> Field:
    return Field("vertices", frame, storage=storage, code=code)


def _corners(frame: Kind) -> tuple[Field, ...]:
    # A triangle may leave its fourth corner out; ezdxf then reports the origin.
    fourth = Field("vtx3", frame, unwritten=lambda entity: entity.dxf.vtx2)
    return (*_points(frame, "vtx0", "vtx1", "vtx2"), fourth)


def _for_dimtypes(name: str, frame: Kind, *dimtypes: int) -> Field:
    """Return a point of DIMENSION that only these types of dimension use."""

    def is_in_use(values: Mapping[str, Any]) -> bool:
        return (values.get("dimtype", 0) & _DIMTYPE_BITS) in dimtypes

    return Field(name, frame, when=is_in_use)


# What the rows have to work out


def _has_leader(values: Mapping[str, Any]) -> bool:
    return bool(values.get("has_leader"))


def _parent_extrusion(vertex: DXFEntity) -> UVec | None:
    parent = parent_of(vertex)
    return None if parent is None else attributes(parent).get("extrusion")


def _unwritten_align_point(text: DXFEntity) -> UVec | None:
    return text.dxf.insert if derived.is_justified(attributes(text)) else None


# Fields and rows that several types share

_INSERT = Field("insert", OCS)
_TEXT = _planar(
    _INSERT,
    Field("align_point", OCS, when=derived.is_justified, unwritten=_unwritten_align_point),
    derived={"text_direction": _READING_DIRECTION},
)
_SPLINE_FIELDS = (
    Field("control_points", WCS, storage=other_types.CONTROL_POINTS, code=10),
    Field("fit_points", WCS, storage=other_types.FIT_POINTS, code=11),
    *_directions("start_tangent", "end_tangent"),
)
_IMAGE = _world(
    Field("insert", WCS),
    *_directions("u_pixel", "v_pixel"),
    not_spatial=("image_size",),
    derived={"normal": _IMAGE_NORMAL},
)
_RAY = _world(Field("start", WCS), *_directions("unit_vector"))
_MULTILEADER = _world(
    _vertices(WCS, other_types.MULTILEADER_VERTICES),
    Field("insert", WCS, storage=other_types.MULTILEADER_INSERT),
    not_spatial=("block_scale_vector",),
    unsettled=True,
)
_TWIST = "reference_vector_for_controlling_twist"

#: The directions whose length means nothing. The others grow with the scale of a block.
UNSCALED = {"text_direction", "x_axis_vector", "horizontal_direction", "unit_vector", "axis_vector"}

#: The row of every type that the table lacks.
UNKNOWN = Spec(Kind.UNKNOWN, extrusion=None)
NO_POINTS = Spec(Kind.NONE, extrusion=None)

# The further forms of POLYLINE and VERTEX: 3D polylines and meshes, and the faces of a polyface.
POLYLINE_3D = _world(_vertices(WCS, polylines.POLYLINE_3D_VERTICES), extrusion=None)
VERTEX_3D = _world(Field("location", WCS), extrusion=None)
FACE_RECORD = _world(extrusion=None)

TABLE: dict[str, Spec] = {
    # Stored in the WCS
    "LINE": _world(*_points(WCS, "start", "end")),
    "POINT": _world(Field("location", WCS)),
    "3DFACE": _world(*_corners(WCS)),
    "MESH": _world(_vertices(WCS, other_types.MESH_VERTICES, 10)),
    "LEADER": _facing(
        _vertices(WCS, other_types.LEADER_VERTICES, 10),
        *_directions(
            "horizontal_direction", "leader_offset_block_ref", "leader_offset_annotation_placement"
        ),
        extrusion="normal_vector",
    ),
    "MLINE": _facing(
        _vertices(WCS, other_types.MLINE_VERTICES, 11),
        Field("start_location", WCS, Role.LOCATION, storage=other_types.MLINE_START, code=10),
    ),
    "ELLIPSE": _world(
        Field("center", WCS),
        *_directions("major_axis"),
        effect=Effect.PLACE,
        derived={
            "start_point": _ellipse_end("start_param"),
            "end_point": _ellipse_end("end_param"),
            "normal": replace(_NORMAL, read=derived.ellipse_normal),
        },
    ),
    "SPLINE": _world(*_SPLINE_FIELDS),
    "HELIX": _world(
        *_SPLINE_FIELDS,
        *_points(WCS, "axis_base_point", "start_point", role=Role.LOCATION),
        *_directions("axis_vector"),
    ),
    "MTEXT": _facing(
        Field("insert", WCS),
        Field(
            "text_direction",
            WCS,
            Role.DIRECTION,
            unwritten=lambda mtext: derived.unwritten_mtext_direction(mtext, plane_of(mtext)),
        ),
    ),
    "TOLERANCE": _facing(Field("insert", WCS), *_directions("x_axis_vector")),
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
    # Stored in the OCS
    "CIRCLE": _planar(Field("center", OCS), derived={"radius": _CIRCLE_RADIUS}),
    "ARC": _planar(
        Field("center", OCS),
        derived={
            "start_point": _arc_end("start_angle"),
            "end_point": _arc_end("end_angle"),
            "radius": _CIRCLE_RADIUS,
        },
    ),
    "SOLID": _planar(*_corners(OCS)),
    "TRACE": _planar(*_corners(OCS)),
    "TEXT": _TEXT,
    "ATTRIB": _TEXT,
    "ATTDEF": _TEXT,
    # Autodesk's overview and netDxf say OCS; Autodesk's entity page says WCS.
    "SHAPE": _planar(_INSERT, unsettled=True),
    "INSERT": _planar(_INSERT, block="name", derived={"direction": _BLOCK_DIRECTION}),
    "ACAD_TABLE": _planar(
        Field("insert", OCS, storage=other_types.TABLE_INSERT, code=10),
        extrusion=other_types.table_extrusion,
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
    "HATCH": _polygon(Field("seeds", OCS, Role.LOCATION, storage=hatches.SEEDS)),
    "MPOLYGON": _polygon(Field("offset_vector", OCS, Role.DIRECTION)),
    # Stored partly in each
    "DIMENSION": _dimension(
        *(
            _for_dimtypes(name, WCS, _LINEAR, _ALIGNED, _ANGLE_2_LINES, _ANGLE_3_POINTS, _ORDINATE)
            for name in ("defpoint2", "defpoint3")
        ),
        _for_dimtypes("defpoint4", WCS, _ANGLE_2_LINES, _DIAMETER, _RADIUS, _ANGLE_3_POINTS),
        _for_dimtypes("defpoint5", OCS, _ANGLE_2_LINES),
    ),
    "ARC_DIMENSION": _dimension(
        *_points(WCS, "defpoint2", "defpoint3", "defpoint4"),
        Field("leader_point1", WCS, when=_has_leader),
        Field("leader_point2", WCS, when=_has_leader),
        unsettled=True,
    ),
    "LARGE_RADIAL_DIMENSION": _dimension(
        *_points(WCS, "chord_point", "override_center", "jog_point")
    ),
    # Without known points
    "SEQEND": NO_POINTS,
    "ENDBLK": NO_POINTS,
    "ACAD_PROXY_ENTITY": UNKNOWN,
}


def _polyline_spec(polyline: DXFEntity) -> Spec:
    assert isinstance(polyline, Polyline)
    return TABLE["POLYLINE"] if polyline.is_2d_polyline else POLYLINE_3D


def _vertex_spec(vertex: DXFEntity) -> Spec:
    """Return the row of a VERTEX. Its polyline decides; without one, its own flags do."""
    flags = vertex.dxf.flags
    parent = parent_of(vertex)
    if polylines.is_face_record(flags) and (parent is None or parent.is_poly_face_mesh):
        return FACE_RECORD
    if parent is None:
        is_2d = not flags & (VTX_3D_POLYLINE_VERTEX | VTX_3D_POLYGON_MESH_VERTEX)
    else:
        is_2d = parent.is_2d_polyline
    return TABLE["VERTEX"] if is_2d else VERTEX_3D


#: The types whose row depends on their flags or their parent, with the function that picks it.
VARIANTS: dict[str, Callable[[DXFEntity], Spec]] = {
    "POLYLINE": _polyline_spec,
    "VERTEX": _vertex_spec,
}


def spec_of(entity: DXFEntity) -> Spec:
    """Return the row for an entity, which may be `UNKNOWN`. A deleted one is a `GeometryError`."""
    if not entity.is_alive:
        raise GeometryError(f"this {entity.DXFTYPE} has been deleted")
    pick_variant = VARIANTS.get(entity.DXFTYPE)
    return TABLE.get(entity.DXFTYPE, UNKNOWN) if pick_variant is None else pick_variant(entity)


def plane_of(entity: DXFEntity) -> Plane:
    """Return an entity's OCS. A missing or invalid extrusion is read as +Z, in silence."""
    return spec_of(entity).plane(entity)


def checked_plane(entity: DXFEntity, spec: Spec, stacklevel: int) -> Plane:
    """Return an entity's OCS, with an `OCSWarning` where +Z had to be assumed.

    `stacklevel` is that of `warnings.warn`, counted from here to the user's script.
    """
    plane = spec.plane(entity)
    if not plane.valid:
        fault = f"has the invalid extrusion {wording.point(plane.stored)}"
    elif spec is TABLE["VERTEX"] and parent_of(entity) is None:
        fault = "belongs to no POLYLINE, which would give its extrusion"
    else:
        return plane
    warnings.warn(f"{entity} {fault}; it is read as +Z", OCSWarning, stacklevel=stacklevel)
    return plane


@lru_cache(maxsize=256)
def location_codes(dxftype: str) -> frozenset[int]:
    """Return the group codes of a type's locations: the points that take a height from group 38.

    Each is the code of the x coordinate. Directions are left out.
    """
    if dxftype not in TABLE:
        return frozenset()
    definitions = factory.cls(dxftype).DXFATTRIBS
    codes = set()
    for field in TABLE[dxftype].fields:
        definition = definitions.get(field.name) if field.storage is None else None
        code = definition.code if definition else field.code
        if code is not None and field.role is not Role.DIRECTION:
            codes.add(code)
    return frozenset(codes)
