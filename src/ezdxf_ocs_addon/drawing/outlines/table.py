"""The drawer of each entity type, and `outlines_of`, which draws any mix of entities with them.

The entities are grouped by type, and each group is drawn by one call. The paths of a type that is
stored in its OCS are then taken out of that, and all are put back into the entities' order.

>>> import ezdxf
>>> msp = ezdxf.new().modelspace()
>>> _ = msp.add_ray((0, 0), (1, 0)), msp.add_arc((5, 0), 1, 0, 90, True, {"extrusion": (0, 0, -1)})
>>> owners, paths = outlines_of(list(msp))
>>> owners.tolist(), paths.starts.tolist()  # a RAY has no drawer
([1], [[-6.0, 0.0, 0.0]])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from ezdxf.entities import DXFEntity

from ...entity.frames import spec_of
from ...entity.specs import Effect, Kind, Spec
from ...maths.arrays import Floats
from ...maths.planes import UP, axes_for
from ..caveats import Caveats
from ..point_arrays import attributes_of_each, by_spec, extrusions
from . import simple
from .entity_paths import EntityPaths, in_order
from .hatches import loops
from .mlines import mlines
from .polylines import heavy_polylines, light_polylines, meshes
from .splines import leaders, splines

#: Picks the entities to draw as software would that ignores their extrusions. None picks none.
IgnoresOCS: TypeAlias = Callable[[DXFEntity], bool] | None

#: Each takes entities of the type that is its key.
DRAWERS: dict[str, Callable[[Sequence[Any]], EntityPaths]] = {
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
    "SOLID": simple.quadrilateral(0, 1, 3, 2),  # these two store their corners in a zigzag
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
    entities: Sequence[DXFEntity],
    caveats: Caveats | None = None,
    positions: Iterable[int] | None = None,
    ignores_ocs: IgnoresOCS = None,
) -> EntityPaths:
    """Return the entities' paths, in order, in the coordinates of their layout or block.

    An entity has all of its paths or, if a number is not finite or its type has no drawer, none.

    Args:
        entities: The owners in the result are indices into these.
        caveats: Counts the extrusions that had to be read as +Z.
        positions: The indices of the entities to draw, if not all.
        ignores_ocs: Picks entities to draw as if their extrusion were +Z.
    """
    if positions is None:
        positions = range(len(entities))
    parts = []
    for spec, members in by_spec(entities, positions):
        group = [entities[position] for position in members]
        if group[0].DXFTYPE in DRAWERS:
            owners, paths = _draw_group(spec, group, caveats, ignores_ocs)
            parts.append(EntityPaths(np.array(members)[owners], paths))
    outlines = in_order(parts)
    faulty = outlines.paths.not_finite()
    return outlines.without(outlines.owners[faulty]) if faulty else outlines


def _draw_group(
    spec: Spec, group: Sequence[DXFEntity], caveats: Caveats | None, ignores_ocs: IgnoresOCS
) -> EntityPaths:
    """Return the paths of entities of one type and row, with their extrusions applied."""
    draw = DRAWERS[group[0].DXFTYPE]
    normals = normals_of(spec, group, caveats, ignores_ocs) if spec.effect is Effect.PLACE else None
    if normals is None:
        return draw(group)
    axes = axes_for(normals)
    if spec.kind is Kind.OCS:
        owners, paths = draw(group)
        return EntityPaths(owners, paths.transformed(axes[owners]))
    # Only an ELLIPSE is stored in the WCS and yet depends on its normal, for its minor axis.
    assert draw is simple.ellipses
    return simple.ellipses(group, axes[:, 2])


def should_draw(entity: DXFEntity) -> bool:
    """Tell whether an entity that got no paths has lost any. An empty polyline has not."""
    fields = spec_of(entity).defining
    return entity.DXFTYPE not in DRAWERS or any(len(field.points(entity)) for field in fields)


def normals_of(
    spec: Spec, group: Sequence[DXFEntity], caveats: Caveats | None, ignores_ocs: IgnoresOCS
) -> Floats | None:
    """Return the extrusion to draw each entity by, `(n, 3)`, or None if none of them states any.

    All have the row `spec`. An extrusion need not be of unit length. It is +Z where the entity's
    own is invalid, and where `ignores_ocs` picks the entity.
    """
    normals = extrusions(spec, group, attributes_of_each(group), caveats or Caveats())
    if ignores_ocs is not None and normals is not None:
        normals[list(map(ignores_ocs, group))] = UP
    return normals
