"""Which drawer each type has, and the step from its stored frame into the world."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ...entity.frames import spec_of
from ...entity.specs import Effect, Kind, Spec
from ...entity.storage.access import Entity
from ...maths.arrays import Floats
from ...maths.axes import arbitrary_axis
from ...maths.planes import UP
from ..caveats import Caveats
from ..point_arrays import by_spec, extrusions
from . import simple
from .entity_paths import Drawer, EntityPaths, in_order
from .hatches import loops
from .mlines import mlines
from .polylines import heavy_polylines, light_polylines, meshes
from .splines import leaders, splines

#: Picks the entities to draw as software would that ignores their extrusions.
IgnoresOCS: TypeAlias = Callable[[Entity], bool] | None

DRAWERS: dict[str, Drawer] = {
    "LINE": simple.through("start", "end"),
    "POINT": simple.through("location"),
    "CIRCLE": simple.arcs,
    "ARC": simple.arcs,
    "ELLIPSE": simple.ellipses,
    "SPLINE": splines,
    "HELIX": splines,
    "LWPOLYLINE": light_polylines,
    "POLYLINE": heavy_polylines,
    "MESH": meshes,
    "SOLID": simple.quadrilateral(0, 1, 3, 2),
    "TRACE": simple.quadrilateral(0, 1, 3, 2),
    "3DFACE": simple.quadrilateral(0, 1, 2, 3),
    "HATCH": loops,
    "MPOLYGON": loops,
    "LEADER": leaders,
    "MLINE": mlines,
    "IMAGE": simple.image_frames,
    "WIPEOUT": simple.image_frames,
    **dict.fromkeys(("TEXT", "ATTRIB", "ATTDEF"), simple.text_anchors),
    **dict.fromkeys(("MTEXT", "TOLERANCE", "SHAPE"), simple.through("insert")),
}


@np.errstate(all="ignore")
def outlines_of(
    entities: Sequence[Entity],
    doubts: Caveats | None = None,
    positions: Iterable[int] | None = None,
    ignores_ocs: IgnoresOCS = None,
) -> EntityPaths:
    """Return the paths of the entities at `positions`, in order, in their layout or block.

    An entity has all of its paths or, if a number is not finite or its type has no drawer, none.
    """
    parts = []
    for spec, members in by_spec(
        entities, range(len(entities)) if positions is None else positions
    ):
        group = [entities[position] for position in members]
        if (draw := DRAWERS.get(group[0].DXFTYPE)) is None:
            continue
        normals = (
            normals_of(spec, group, doubts, ignores_ocs) if spec.effect is Effect.PLACE else None
        )
        if draw is simple.ellipses and normals is not None:
            owners, paths = simple.ellipses(group, arbitrary_axis(normals)[:, 2])
        else:
            owners, paths = draw(group)
        if spec.kind is Kind.OCS and normals is not None:
            paths = paths.transformed(arbitrary_axis(normals)[owners])
        parts.append(EntityPaths(np.array(members)[owners], paths))
    owners, paths = in_order(parts)
    sound = np.flatnonzero(~np.isin(owners, owners[~paths.are_finite()]))
    return EntityPaths(owners[sound], paths.take(sound))


def should_draw(entity: Entity) -> bool:
    """Tell whether an entity without paths has lost any: an empty polyline has not."""
    fields = spec_of(entity).defining
    return entity.DXFTYPE not in DRAWERS or any(len(each.points(entity)) for each in fields)


def normals_of(
    spec: Spec, group: Sequence[Entity], doubts: Caveats | None, ignores_ocs: IgnoresOCS
) -> Floats | None:
    normals = extrusions(spec, group, [each.dxf.__dict__ for each in group], doubts or Caveats())
    if ignores_ocs is not None and normals is not None:
        normals[list(map(ignores_ocs, group))] = UP
    return normals
