"""The one plane that a part lies in, and the side that it is seen from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ezdxf.layouts import Layout

from ..entity.frames import spec_of
from ..entity.specs import Effect
from ..entity.storage.access import attributes
from ..maths.arrays import Floats, Integers
from ..maths.axes import is_direction
from ..maths.planes import NOISE_LIMIT, UP
from .scene import Scene

#: The types whose curves are the outline of a part.
GEOMETRY = {
    *("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "HELIX", "LWPOLYLINE", "POLYLINE", "POINT"),
    *("SOLID", "TRACE", "3DFACE", "MESH", "MLINE"),
}
#: The types that only describe a part. Those in neither set may hold geometry that we cannot know.
ANNOTATION = {
    *("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "SHAPE", "TOLERANCE", "ACAD_TABLE", "HATCH", "MPOLYGON"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
    *("IMAGE", "WIPEOUT", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY", "OLE2FRAME"),
    *("RAY", "XLINE", "VIEWPORT", "LIGHT", "SECTIONOBJECT"),
}

#: Where a file states no units, a part is flat within this share of its size.
FLATNESS = 1e-5

_SAME_PLANE = 1e-3  # the sine of the angle within which an extrusion speaks for a plane
_TRIED_EXTRUSIONS = 8


class Facing(NamedTuple):
    normal: Floats
    #: Why this side, and not the other.
    reason: str
    is_guess: bool = False


class SavedUCS(NamedTuple):
    """The xy plane of the UCS that was current when a drawing was saved."""

    origin: Floats
    normal: Floats


def saved_ucs(layout: Layout) -> SavedUCS | None:
    """The header has the modelspace's. Paper is seen from above."""
    header = layout.doc.header
    stated = [header.get(name) for name in ("$UCSORG", "$UCSXDIR", "$UCSYDIR")]
    stated[0] = stated[0] or (0, 0, 0)
    if not layout.is_modelspace or any(np.shape(vector) != (3,) for vector in stated):
        return None
    origin, x_axis, y_axis = np.array(stated, float)
    with np.errstate(all="ignore"):
        normal = np.cross(x_axis, y_axis)
        normal /= np.linalg.norm(normal)
    is_sound = is_direction(normal[None])[0] and np.isfinite(origin).all()
    return SavedUCS(origin, normal) if is_sound else None


def spread(points: Floats, normal: Floats) -> float:
    return float(np.ptp((points - points[0]) @ normal))


def world_extrusions(scene: Scene, curves: Integers) -> Floats:
    """Return the distinct unit extrusions of the entities of some curves, through their blocks."""
    numbers, instances = (each[curves] for each in scene.sources)
    distinct, which = np.unique(numbers, return_inverse=True)
    axes = np.zeros((len(distinct), 3, 3))
    for row, number in enumerate(distinct.tolist()):
        entity = scene.tree.entities[number]
        spec = spec_of(entity)
        # A spline's normal has no side, and a line's default says nothing.
        is_stated = "extrusion" in attributes(entity) and not spec.is_spline
        if spec.extrusion and (is_stated or spec.effect is not Effect.NOTHING):
            axes[row] = spec.plane(entity).matrix
    x, y, z = (axes[which] @ scene.instances.matrices[instances, :3]).swapaxes(0, 1)
    normals = np.cross(x, y)
    normals[(normals * z).sum(axis=1) < 0] *= -1  # a mirror in the plane does not change its side
    lengths = np.linalg.norm(normals, axis=1)
    normals = normals[lengths > 0] / lengths[lengths > 0, None]
    _, firsts, counts = np.unique(
        normals.round(9) + 0.0, axis=0, return_index=True, return_counts=True
    )
    return np.asarray(normals[firsts[np.argsort(-counts, kind="stable")]])


def likely_normals(points: Floats, extrusions: Floats, tolerance: float) -> Iterator[Floats]:
    """Yield exact directions before fitted ones, which carry the rounding of the file."""
    yield np.array(UP)
    yield from extrusions[:_TRIED_EXTRUSIONS]
    directions = principal_axes(points)
    along = directions[2]
    if is_one_line(points, tolerance) and abs(along[2]) < 1 - NOISE_LIMIT:
        level = np.cross(along, np.cross(UP, along))  # of its planes, the least steep one
        yield level / np.linalg.norm(level)
    yield from np.eye(3)[[1, 0]]
    yield np.append(principal_axes(points[:, :2])[0], 0.0)  # upright
    yield directions[0]


def principal_axes(points: Floats) -> Floats:
    """Return them as rows, from the one along which the points spread least."""
    centred = points - points.mean(axis=0)
    return np.asarray(np.linalg.eigh(centred.T @ centred)[1].T)


def is_one_line(points: Floats, tolerance: float) -> bool:
    return all(spread(points, axis) <= 2 * tolerance for axis in principal_axes(points)[:2])


def find_plane(
    points: Floats, extrusions: Floats, tolerance: float, ucs: SavedUCS | None = None
) -> Facing | None:
    """Return the plane that no point is further from than `tolerance`, if there is one."""
    normals = likely_normals(points, extrusions, tolerance)
    normal = next((each for each in normals if spread(points, each) <= 2 * tolerance), None)
    return None if normal is None else side_of(normal, points, extrusions, tolerance, ucs)


def side_of(
    normal: Floats, points: Floats, extrusions: Floats, tolerance: float, ucs: SavedUCS | None
) -> Facing:
    """Choose between `normal` and its opposite, for a part with `points` in that plane."""
    if np.hypot(*normal[:2]) == 0:
        return Facing(np.array(UP), "a horizontal drawing is always seen from above")
    in_plane = np.linalg.norm(np.cross(extrusions, normal), axis=1) <= _SAME_PLANE
    sides = set(np.sign(extrusions[in_plane] @ normal).tolist())
    if len(sides) == 1:
        return Facing(normal * sides.pop() + 0.0, "its entities face that way")
    if (
        ucs is not None
        and np.linalg.norm(np.cross(ucs.normal, normal)) <= _SAME_PLANE
        and np.abs((points - ucs.origin) @ ucs.normal).max() <= 2 * tolerance
    ):
        return Facing(normal * np.sign(ucs.normal @ normal) + 0.0, "the saved UCS faces that way")
    cause = (
        "its entities face both ways" if sides else "its entities do not say which way they face"
    )
    return Facing(usual_side(normal), f"a guess, as {cause}", is_guess=True)


def usual_side(normal: Floats) -> Floats:
    """Return the one of a unit normal and its opposite that faces up, else -Y, else +X."""
    lead = next(part for part in (normal[2], -normal[1], normal[0]) if abs(part) > NOISE_LIMIT)
    return np.asarray(normal * np.sign(lead) + 0.0)
