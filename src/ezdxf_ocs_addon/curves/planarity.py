"""The one plane that a part lies in, and the side that it is seen from.

A plane is found by trying normals in turn, until the points' spread along one is within the
tolerance. Exact directions come before a fitted one, which carries the rounding of the file.

The side matters, as a part seen from behind is cut as its mirror image. It is decided by the
first of these that applies: a level part is seen from above; its entities all face one way; the
saved UCS lies in its plane; otherwise it is a guess.

>>> wall = np.array([(0.0, 5, 0), (4, 5, 0), (4, 5, 3)])
>>> facing = find_plane(wall, extrusions=np.array([(0.0, 1, 0)]), tolerance=0.01)
>>> facing.normal.tolist(), str(facing.why)
([0.0, 1.0, 0.0], 'its entities face that way')
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ezdxf.entities import DXFEntity
from ezdxf.layouts import Layout

from ..dxf.codes import ATTRIBUTES, DIMENSIONS, MULTILEADERS
from ..entity.frames import spec_of
from ..entity.specs import Effect
from ..entity.storage.access import attributes
from ..maths.arrays import Floats, Integers
from ..maths.axes import is_direction
from ..maths.plane_fitting import principal_axes
from ..maths.planes import NOISE_LIMIT, UP
from ..support.notes import Note, NoteKind
from .scene import Scene

#: The types whose curves are the outline of a part.
GEOMETRY = {
    *("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "HELIX", "LWPOLYLINE", "POLYLINE", "POINT"),
    *("SOLID", "TRACE", "3DFACE", "MESH", "MLINE"),
}
#: The types that only describe a part. Those in neither set may hold geometry that we cannot know.
ANNOTATION = {
    *("TEXT", "MTEXT", *ATTRIBUTES, "SHAPE", "TOLERANCE", "ACAD_TABLE", "HATCH", "MPOLYGON"),
    *(*DIMENSIONS, "LEADER", *MULTILEADERS),
    *("IMAGE", "WIPEOUT", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY", "OLE2FRAME"),
    *("RAY", "XLINE", "VIEWPORT", "LIGHT", "SECTIONOBJECT"),
}

#: Where a file states no units, a part is flat within this fraction of its size.
FLATNESS = 1e-5

LEVEL_IS_SEEN_FROM_ABOVE = NoteKind("a horizontal drawing is always seen from above")
ENTITIES_FACE_THAT_WAY = NoteKind("its entities face that way")
UCS_FACES_THAT_WAY = NoteKind("the saved UCS faces that way")
GUESSED_AS_ENTITIES_DIFFER = NoteKind("a guess, as its entities face both ways")
GUESSED_AS_NOTHING_TELLS = NoteKind("a guess, as its entities do not say which way they face")

#: The sine of the angle within which an extrusion or a UCS counts as that of a plane.
_PARALLEL_SINE = 1e-3
#: Only so many of the commonest extrusions are tried as the normal.
_TRIED_EXTRUSIONS = 8
#: Unit extrusions that agree to so many decimals count as one.
_EXTRUSION_DECIMALS = 9


class Facing(NamedTuple):
    """The side that a flat part is seen from."""

    #: `(3,)`: the unit normal of its plane, towards the viewer.
    normal: Floats
    #: Why this side, and not the other.
    why: Note
    #: Whether nothing in the drawing tells the side.
    is_guess: bool = False


class SavedUCS(NamedTuple):
    """The xy plane of the user coordinate system that was current when a drawing was saved."""

    origin: Floats
    normal: Floats


def saved_ucs(layout: Layout) -> SavedUCS | None:
    """Return a layout's saved UCS, or None if there is no usable one.

    The header has the modelspace's. Paper is always seen from above.
    """
    header = layout.doc.header
    stated = [header.get("$UCSORG") or (0, 0, 0), header.get("$UCSXDIR"), header.get("$UCSYDIR")]
    if not layout.is_modelspace or any(np.shape(vector) != (3,) for vector in stated):
        return None
    origin, x_axis, y_axis = np.array(stated, float)
    with np.errstate(all="ignore"):
        normal = np.cross(x_axis, y_axis)
        normal /= np.linalg.norm(normal)
    is_usable = is_direction(normal[None])[0] and np.isfinite(origin).all()
    return SavedUCS(origin, normal) if is_usable else None


def world_extrusions(scene: Scene, curves: Integers) -> Floats:
    """Return `(e, 3)`: the distinct world normals of some curves' entities, commonest first."""
    normals = scene.normals(curves, has_plane=_tells_its_side)
    rounded = normals.round(_EXTRUSION_DECIMALS) + 0.0  # no negative zeros
    _, firsts, counts = np.unique(rounded, axis=0, return_index=True, return_counts=True)
    commonest_first = np.argsort(-counts, kind="stable")
    return np.asarray(normals[firsts[commonest_first]])


def _tells_its_side(entity: DXFEntity) -> bool:
    """Tell whether an entity's extrusion shows which side it was drawn from.

    A spline's normal has no side, and the default of a line, which needs none, says nothing.
    """
    spec = spec_of(entity)
    is_stated = "extrusion" in attributes(entity) and not spec.is_spline
    return bool(spec.extrusion) and (is_stated or spec.effect is not Effect.NOTHING)


def spread(points: Floats, normal: Floats) -> float:
    """Return the distance from the lowest to the highest of `(n, 3)` points along a unit vector."""
    return float(np.ptp((points - points[0]) @ normal))


def is_one_line(points: Floats, tolerance: float) -> bool:
    """Tell whether points lie along a straight line, so that they define no plane."""
    across = principal_axes(points)[:2]
    return all(spread(points, axis) <= 2 * tolerance for axis in across)


def find_plane(
    points: Floats, extrusions: Floats, tolerance: float, ucs: SavedUCS | None = None
) -> Facing | None:
    """Return the facing of a plane that no point is further from than `tolerance`, or None.

    `points` is `(n, 3)`, and `extrusions` is as `world_extrusions` returns it.
    """
    for normal in likely_normals(points, extrusions, tolerance):
        if spread(points, normal) <= 2 * tolerance:
            return side_of(normal, points, extrusions, tolerance, ucs)
    return None


def likely_normals(points: Floats, extrusions: Floats, tolerance: float) -> Iterator[Floats]:
    """Yield the unit normals that the points' plane may have, the simplest and most exact first."""
    yield np.array(UP)
    yield from extrusions[:_TRIED_EXTRUSIONS]
    fitted_normal, _, along = principal_axes(points)
    is_vertical = abs(along[2]) >= 1 - NOISE_LIMIT
    if is_one_line(points, tolerance) and not is_vertical:
        least_steep = np.cross(along, np.cross(UP, along))  # of the planes that hold the line
        yield least_steep / np.linalg.norm(least_steep)
    yield np.array([0.0, 1.0, 0.0])
    yield np.array([1.0, 0.0, 0.0])
    across_in_plan = principal_axes(points[:, :2])[0]
    yield np.append(across_in_plan, 0.0)  # the upright plane that fits best
    yield fitted_normal


def side_of(
    normal: Floats, points: Floats, extrusions: Floats, tolerance: float, ucs: SavedUCS | None
) -> Facing:
    """Return `normal` or its opposite, whichever a part with `points` in that plane faces."""
    if np.hypot(*normal[:2]) == 0:
        return Facing(np.array(UP), LEVEL_IS_SEEN_FROM_ABOVE())
    is_parallel = np.linalg.norm(np.cross(extrusions, normal), axis=1) <= _PARALLEL_SINE
    signs = set(np.sign(extrusions[is_parallel] @ normal).tolist())
    if len(signs) == 1:
        return Facing(normal * signs.pop() + 0.0, ENTITIES_FACE_THAT_WAY())
    if ucs is not None and _lies_in(ucs, normal, points, tolerance):
        return Facing(normal * np.sign(ucs.normal @ normal) + 0.0, UCS_FACES_THAT_WAY())
    why = GUESSED_AS_ENTITIES_DIFFER() if signs else GUESSED_AS_NOTHING_TELLS()
    return Facing(usual_side(normal), why, is_guess=True)


def _lies_in(ucs: SavedUCS, normal: Floats, points: Floats, tolerance: float) -> bool:
    """Tell whether a part lies in the xy plane of a UCS, and so was probably drawn in it."""
    is_parallel = np.linalg.norm(np.cross(ucs.normal, normal)) <= _PARALLEL_SINE
    return bool(is_parallel and np.abs((points - ucs.origin) @ ucs.normal).max() <= 2 * tolerance)


def usual_side(normal: Floats) -> Floats:
    """Return the one of a unit normal and its opposite that faces up, else -Y, else +X."""
    x, y, z = normal
    deciding = next(part for part in (z, -y, x) if abs(part) > NOISE_LIMIT)
    return np.asarray(normal * np.sign(deciding) + 0.0)
