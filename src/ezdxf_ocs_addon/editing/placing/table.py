"""How each type is placed, and the steps that all share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ezdxf.entities import Polyline
from ezdxf.math import Matrix44

from ...blocks.inheritance import inherit, inherited_along
from ...blocks.inserts import composed
from ...blocks.instances import Instances
from ...blocks.tree import BlockTree
from ...entity.frames import spec_of
from ...entity.specs import Effect
from ...entity.storage.access import Entity, attributes
from ...maths.arrays import Floats
from ...maths.planes import Orientation
from ..draw_order import shown_in_draw_order
from ..flipping import flip, obstacle
from . import conics, hatches, pictures, points, polylines, texts
from .copies import DIMENSIONS, copy_of
from .placement import EntityToPlace, Placement, Run

_PLACERS: dict[str, Callable[[EntityToPlace], list[Entity]]] = {
    **dict.fromkeys(("LINE", "POINT"), points.place_line_or_point),
    **dict.fromkeys(
        ("3DFACE", "SOLID", "TRACE", "MESH", "IMAGE", "WIPEOUT", "LIGHT"), points.move_points
    ),
    **dict.fromkeys(("RAY", "XLINE"), points.place_ray),
    **dict.fromkeys(("SPLINE", "HELIX"), points.place_spline),
    "LEADER": points.place_leader,
    "TOLERANCE": points.place_tolerance,
    "MLINE": points.place_mline,
    **dict.fromkeys(("CIRCLE", "ARC"), conics.place_arc),
    "ELLIPSE": conics.place_ellipse,
    "LWPOLYLINE": polylines.place_light_polyline,
    "POLYLINE": polylines.place_heavy_polyline,
    **dict.fromkeys(("HATCH", "MPOLYGON"), hatches.place_polygon),
    "TEXT": texts.place_text,
    **dict.fromkeys(("ATTRIB", "ATTDEF"), texts.place_attribute),
    "MTEXT": texts.place_mtext,
    "SHAPE": texts.place_shape,
    **dict.fromkeys(
        ("PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY"), texts.place_underlay
    ),
}
_WITH_PICTURES = {
    **dict.fromkeys(DIMENSIONS, pictures.place_dimension),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), pictures.place_multileader),
}
#: Their placers handle a mirrored map. The others are placed facing down, and then set upright.
_MIRRORABLE = {
    "CIRCLE",
    "ARC",
    "ELLIPSE",
    "LWPOLYLINE",
    "POLYLINE",
    "SOLID",
    "TRACE",
    "SPLINE",
    "HELIX",
    *DIMENSIONS,
}


class Made(NamedTuple):
    """The virtual entities for one entity of a block, and how they differ from it."""

    entities: list[Entity]
    flaws: list[str]


def can_place(entity: Entity) -> bool:
    return entity.DXFTYPE in _PLACERS or entity.DXFTYPE in _WITH_PICTURES


def place(source: Entity, placement: Placement, outer: Mapping[str, Any], run: Run) -> Made:
    """`outer` holds the attributes of the reference that shows `source`."""
    plane = spec_of(source).plane(source)
    job = EntityToPlace(
        source, copy_of(source), placement, plane, source.DXFTYPE in _MIRRORABLE, run
    )
    if not plane.valid:
        job.values.pop("extrusion", None)
        if spec_of(source).effect is not Effect.NOTHING:
            job.flaws.append("its invalid extrusion was read as +Z")

    def place_all(parts: Iterable[Entity], matrix: Floats) -> list[Entity]:
        return list(_through_blocks(parts, matrix, run))

    if source.DXFTYPE in _PLACERS:
        entities = _PLACERS[source.DXFTYPE](job)
    else:
        entities = _WITH_PICTURES[source.DXFTYPE](job, place_all)
    for entity in entities:
        _finish(entity, placement.matrix, outer)
    return Made(entities, list(dict.fromkeys(job.flaws)))


def face_up(entity: Entity) -> None:
    spec = spec_of(entity)
    plane = spec.plane(entity)
    is_flipped = plane.orientation is Orientation.FLIPPED and spec.effect is Effect.PLACE
    if is_flipped and obstacle(entity, plane) is None:
        flip(entity)


def _through_blocks(entities: Iterable[Entity], matrix: Floats, run: Run) -> Iterator[Entity]:
    tree = BlockTree(entities, pictures=False, hidden=True, entities_of=shown_in_draw_order)
    instances = Instances(tree)
    for span, instance in instances.each_span():
        placement = Placement(composed(instances.matrices[instance], matrix))
        outer = inherited_along(instances.path(instance))[-1]
        for entity in tree.entities[span.start : span.stop]:
            yield from place(entity, placement, outer, run).entities


def _finish(entity: Entity, matrix: Matrix44, outer: Mapping[str, Any]) -> None:
    values = attributes(entity)
    entity.proxy_graphic = None
    if entity.xdata is not None:
        entity.xdata.transform(matrix)
    inherit(values, outer, entity.doc)
    if isinstance(entity, Polyline):
        for vertex in entity.vertices:
            inherit(attributes(vertex), values, entity.doc)
    if "extrusion" in values and values["extrusion"].z < 0:
        face_up(entity)
