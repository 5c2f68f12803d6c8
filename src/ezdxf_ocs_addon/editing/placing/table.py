"""The placer of each type, and the steps before and after it that all types share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from ezdxf.entities import DXFEntity, DXFGraphic, Polyline
from ezdxf.math import Matrix44

from ...blocks.inheritance import inherit, walk
from ...blocks.instances import Instances
from ...blocks.matrices import composed
from ...blocks.tree import BlockTree
from ...dxf.codes import ATTRIBUTES, DIMENSIONS, MULTILEADERS
from ...entity.frames import spec_of
from ...entity.specs import Effect
from ...entity.storage.access import attributes
from ...maths.arrays import Floats
from ...maths.planes import Orientation
from ...support.notes import Note, NoteKind
from ..draw_order import shown_in_draw_order
from ..flipping import obstacle
from ..mirroring import flip
from . import conics, hatches, pictures, points, polylines, texts
from .copies import copy_of
from .placement import EntityToPlace, Placement, Sampling

INVALID_EXTRUSION = NoteKind("its invalid extrusion was read as +Z")

# Each placer takes its own class of entity, which the tables' keys guarantee.
_Placer: TypeAlias = Callable[[EntityToPlace[Any]], list[DXFGraphic]]
_PicturePlacer: TypeAlias = Callable[[EntityToPlace[Any], pictures.PlaceAll], list[DXFGraphic]]

_PLACED_BY_POINTS_ALONE = ("3DFACE", "SOLID", "TRACE", "MESH", "IMAGE", "WIPEOUT", "LIGHT")
_UNDERLAYS = ("PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY")

_PLACERS: dict[str, _Placer] = {
    "LINE": points.place_line_or_point,
    "POINT": points.place_point,
    **dict.fromkeys(_PLACED_BY_POINTS_ALONE, points.move_points),
    **dict.fromkeys(("RAY", "XLINE"), points.place_ray),
    "SPLINE": points.place_spline,
    "HELIX": points.place_helix,
    "LEADER": points.place_leader,
    "TOLERANCE": points.place_tolerance,
    "MLINE": points.place_mline,
    **dict.fromkeys(("CIRCLE", "ARC"), conics.place_arc),
    "ELLIPSE": conics.place_ellipse,
    "LWPOLYLINE": polylines.place_lwpolyline,
    "POLYLINE": polylines.place_polyline,
    **dict.fromkeys(("HATCH", "MPOLYGON"), hatches.place_polygon),
    "TEXT": texts.place_text,
    **dict.fromkeys(ATTRIBUTES, texts.place_attribute),
    "MTEXT": texts.place_mtext,
    "SHAPE": texts.place_shape,
    **dict.fromkeys(_UNDERLAYS, texts.place_underlay),
}
#: These also have to place the entities of a picture, and are given a function for that.
_PICTURE_PLACERS: dict[str, _PicturePlacer] = {
    **dict.fromkeys(DIMENSIONS, pictures.place_dimension),
    **dict.fromkeys(MULTILEADERS, pictures.place_multileader),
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


class Placed(NamedTuple):
    """The virtual entities for one entity of a block, and how they differ from what it shows."""

    entities: list[DXFGraphic]
    flaws: list[Note]


def can_place(entity: DXFEntity) -> bool:
    """Tell whether the entity's type has a placer."""
    return entity.DXFTYPE in _PLACERS or entity.DXFTYPE in _PICTURE_PLACERS


def place(
    source: DXFEntity, placement: Placement, outer: Mapping[str, Any], sampling: Sampling
) -> Placed:
    """Return the entities that show `source` at one place. It must be one that `can_place`.

    `outer` has the DXF attributes in effect of the reference that shows it, to inherit from.
    """
    dxftype = source.DXFTYPE
    spec = spec_of(source)
    plane = spec.plane(source)
    to_place: EntityToPlace[Any] = EntityToPlace(
        source, copy_of(source), placement, plane, dxftype in _MIRRORABLE, sampling
    )
    if not plane.valid:
        to_place.values.pop("extrusion", None)
        if spec.effect is not Effect.NOTHING:
            to_place.flaws.append(INVALID_EXTRUSION())

    if dxftype in _PLACERS:
        entities = _PLACERS[dxftype](to_place)
    else:
        entities = _PICTURE_PLACERS[dxftype](to_place, partial(_place_all, sampling=sampling))
    for entity in entities:
        _finish(entity, placement.matrix, outer)
    distinct_flaws = list(dict.fromkeys(to_place.flaws))
    return Placed(entities, distinct_flaws)


def face_up(entity: DXFEntity) -> None:
    """Set an entity upright if it is flipped, and if `upright` would."""
    spec = spec_of(entity)
    plane = spec.plane(entity)
    is_flipped = plane.orientation is Orientation.FLIPPED and spec.effect is Effect.PLACE
    if is_flipped and obstacle(entity, plane) is None:
        flip(entity)


def _place_all(
    entities: Iterable[DXFEntity], matrix: Floats, sampling: Sampling
) -> list[DXFGraphic]:
    """Place the entities of a picture, through their blocks, by a `(4, 3)` matrix."""
    tree = BlockTree(entities, pictures=False, hidden=True, entities_of=shown_in_draw_order)
    instances = Instances(tree)
    placed = []
    for span, instance, surroundings in walk(instances):
        placement = Placement(composed(instances.matrices[instance], matrix))
        for entity in tree.entities[span.start : span.stop]:
            placed += place(entity, placement, surroundings.attributes, sampling).entities
    return placed


def _finish(entity: DXFGraphic, matrix: Matrix44, outer: Mapping[str, Any]) -> None:
    """Move a placed entity's extended data, let it inherit, and set it upright."""
    values = attributes(entity)
    entity.proxy_graphic = None  # it would show the entity at its old place
    if entity.xdata is not None:
        entity.xdata.transform(matrix)
    inherit(values, outer, entity.doc)
    if isinstance(entity, Polyline):
        for vertex in entity.vertices:
            inherit(attributes(vertex), values, entity.doc)
    if "extrusion" in values and values["extrusion"].z < 0:
        face_up(entity)
