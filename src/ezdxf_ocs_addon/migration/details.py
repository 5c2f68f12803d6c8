"""What an entity holds besides its points and its `dxf` attributes, as plain values."""

from __future__ import annotations

from functools import singledispatch
from typing import Any, TypeAlias

from ezdxf import entities as dxf
from ezdxf.entities.dxfns import BASE_CLASS_CODES
from ezdxf.entities.image import ImageBase
from ezdxf.math import Vec2

from ..entity.storage.access import Entity
from ..entity.storage.polylines import lwpolyline_rows

Details: TypeAlias = dict[str, Any]

_VERTEX_VALUES = ("flags", "bulge", "start_width", "end_width", "vtx0", "vtx1", "vtx2", "vtx3")
_EDGE_VALUES = ("radius", "ratio", "start_angle", "end_angle", "ccw", "degree")


def details(entity: Entity) -> Details:
    found = _details(entity)
    if entity.xdata and (data := entity.xdata.data):
        found["extended data"] = [_pairs(tags) for tags in data.values()]
    return found


def _pairs(tags: Any) -> list[tuple[int, Any]]:
    return [(tag.code, tag.value) for tag in tags]


@singledispatch
def _details(entity: Entity) -> Details:
    return {}


@_details.register
def _lwpolyline(polyline: dxf.LWPolyline) -> Details:
    return {"widths and bulges": lwpolyline_rows(polyline)[:, 2:].ravel().tolist()}


@_details.register
def _polyline(polyline: dxf.Polyline) -> Details:
    vertices = [vertex.dxf for vertex in polyline.vertices]
    return {
        "vertex data": [[v.get_default(name) for name in _VERTEX_VALUES] for v in vertices],
        "vertex tangents": [v.get("tangent") for v in vertices],
        "vertex extended data": [details(vertex) or None for vertex in polyline.vertices],
    }


@_details.register
def _spline(spline: dxf.Spline) -> Details:
    return {"knots": list(spline.knots), "weights": list(spline.weights)}


@_details.register
def _mesh(mesh: dxf.Mesh) -> Details:
    return {"faces": [list(face) for face in mesh.faces]}


@_details.register
def _mtext(mtext: dxf.MText) -> Details:
    return {"text": mtext.text}


@_details.register(dxf.Attrib)
@_details.register(dxf.AttDef)
def _attribute(attribute: Entity) -> Details:
    return (
        {"multi-line text": attribute.plain_mtext()} if attribute.has_embedded_mtext_entity else {}
    )


@_details.register
def _multileader(mleader: dxf.MultiLeader) -> Details:
    mtext = mleader.context.mtext
    attributes = [attribute.text for attribute in mleader.block_attribs]
    return {"text": [mtext.default_content if mtext else None, *attributes]}


@_details.register
def _mline(mline: dxf.MLine) -> Details:
    return {"line offsets": [[list(line) for line in v.line_params] for v in mline.vertices]}


@_details.register
def _image(image: ImageBase) -> Details:
    # On saving, ezdxf closes the boundary, or states the whole image's if there is none.
    corners = {tuple(corner) for corner in image.boundary_path}
    return {"boundary": sorted(corners)} if len(corners) > 2 else {}


@_details.register
def _body(body: dxf.Body) -> Details:
    return {"ACIS data": body.sab if body.has_binary_data else list(body.sat)}


@_details.register
def _unknown(entity: dxf.DXFTagStorage) -> Details:
    tags = (tag for subclass in entity.xtags.subclasses for tag in subclass)
    return {"tags": _pairs(tag for tag in tags if tag.code not in BASE_CLASS_CODES)}


@_details.register
def _linetype(linetype: dxf.Linetype) -> Details:
    return {"dashes": [tag.value for tag in linetype.pattern_tags.tags.find_all(49)]}


@_details.register(dxf.Hatch)
@_details.register(dxf.MPolygon)
def _polygon(polygon: Entity) -> Details:
    lines = polygon.pattern.lines if polygon.pattern else []
    gradient = polygon.gradient
    return {
        "boundary": [_path(path) for path in polygon.paths],
        "seeds": [seed[:2] for seed in polygon.seeds],
        "pattern": [
            (line.angle, *line.base_point, *line.offset, *line.dash_length_items) for line in lines
        ],
        "gradient": (gradient.name, gradient.rotation, *gradient.color1, *gradient.color2)
        if gradient and gradient.kind
        else None,
    }


def _path(path: Any) -> list[Any]:
    if isinstance(path, dxf.PolylinePath):
        return [bool(path.is_closed), *(vertex[2] for vertex in path.vertices)]
    return [
        [
            *(getattr(edge, name, None) for name in _EDGE_VALUES),
            *Vec2(getattr(edge, "major_axis", (0, 0))),
            *getattr(edge, "knot_values", ()),
            *getattr(edge, "weights", ()),
        ]
        for edge in path.edges
    ]
