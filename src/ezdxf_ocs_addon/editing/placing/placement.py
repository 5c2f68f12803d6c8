"""One composed matrix, and what it does to the plane of an entity."""

from __future__ import annotations

import math
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ezdxf.entities import factory
from ezdxf.entities.dxfgfx import acdb_entity
from ezdxf.math import X_AXIS, Z_AXIS, Matrix44, Vec3

from ...entity.storage.access import Entity, attributes
from ...maths.angles import unit_vector
from ...maths.arrays import Floats
from ...maths.curves.paths import Paths
from ...maths.planes import DOWN, UP, Plane, plane_for

#: Lengths and angles that differ by this share differ by rounding only.
MATRIX_NOISE = 1e-12
#: The least ratio of an ellipse that CAD programs accept.
LEAST_RATIO = 1e-6


class PlaneMap:
    """From an entity's OCS into that of its image, which is seen from the side that keeps turns.

    With `face_up`, a horizontal image is seen from above, and so may be mirrored.
    """

    def __init__(self, plane: Plane, matrix: Matrix44, *, face_up: bool = False) -> None:
        x, y, z = matrix.transform_directions(plane.axes)
        normal = _normal(x, y, z)
        if math.hypot(normal.x, normal.y) < 1e-15:
            self.plane = plane_for(UP if normal.z > 0 or face_up else DOWN)
        else:
            self.plane = plane_for(normal.xyz)
        x, y, z, origin = (
            Vec3([v.dot(a) for a in self.plane.axes]) for v in (x, y, z, matrix.origin)
        )
        self.x, self.y, self.z = Vec3(x.x, x.y), Vec3(y.x, y.y), z
        self.matrix = Matrix44.ucs(self.x, self.y, z, origin + Vec3())  # no negative zeros
        area, squares = abs(x.x * y.y - x.y * y.x), x.magnitude_square + y.magnitude_square
        #: Exact if it `is_similar`, and a mean otherwise.
        self.scale = x.magnitude if x.magnitude == y.magnitude and not x.dot(y) else math.sqrt(area)
        self.is_squashed = area <= LEAST_RATIO * squares
        unevenness = abs(x.magnitude_square - y.magnitude_square) + abs(x.dot(y))
        #: Whether circles stay circles.
        self.is_similar = not self.is_squashed and unevenness <= MATRIX_NOISE * squares
        self.turn = self.x.angle_deg
        self.is_mirrored = x.x * y.y < x.y * y.x

    def angle(self, degrees: float) -> float:
        return float(self.matrix.transform_direction(unit_vector(degrees)).angle_deg % 360)

    def at_height(self, height: float) -> Matrix44:
        """Return the map for 2D points of this height."""
        return Matrix44.translate(0, 0, height) @ self.matrix


class Placement:
    def __init__(self, array: Floats) -> None:
        #: `(4, 3)`: three axes and an origin.
        self.array = array
        self.matrix = Matrix44.ucs(*Vec3.list((array + 0.0).tolist()))
        self._maps: dict[tuple[Plane, bool], PlaneMap] = {}

    def of_plane(self, plane: Plane, *, face_up: bool = False) -> PlaneMap:
        if (found := self._maps.get((plane, face_up))) is None:
            found = self._maps[plane, face_up] = PlaneMap(plane, self.matrix, face_up=face_up)
        return found


@dataclass
class Run:
    """What all placings of one call share."""

    tolerance: float | None
    #: The paths of entities in their own blocks, once they have been needed.
    outlines: dict[Entity, Paths] = field(default_factory=dict)
    #: How many vertices have been made by turning curves into lines.
    sampled: float = 0


@dataclass
class EntityToPlace:
    """The placing of one entity. `copy` is changed in place, unless other entities replace it."""

    source: Entity
    copy: Entity
    placement: Placement
    plane: Plane
    faces_up: bool
    run: Run
    #: How the result differs from what the reference shows.
    flaws: list[str] = field(default_factory=list)

    @cached_property
    def map(self) -> PlaneMap:
        return self.placement.of_plane(self.plane, face_up=self.faces_up)

    @property
    def values(self) -> dict[str, Any]:
        return attributes(self.copy)

    def face(self, entity: Entity, name: str = "extrusion") -> None:
        """Give an entity the new plane's extrusion."""
        if self.map.plane.normal == UP:
            attributes(entity).pop(name, None)
        else:
            attributes(entity)[name] = self.map.plane.axes[2]

    def set_plane(self, entity: Entity) -> None:
        """Do what `face` does, and carry the thickness over."""
        self.face(entity)
        if not (thickness := attributes(self.source).get("thickness")):
            return
        if not entity.dxf.is_supported("thickness"):
            self.flaws.append(f"{entity.DXFTYPE} has no thickness")
            return
        attributes(entity)["thickness"] = thickness * self.map.z.z
        if self.map.z.magnitude_xy > MATRIX_NOISE * self.map.z.magnitude:
            self.flaws.append("its thickness cannot lean")

    def substitute(self, dxftype: str, **values: Any) -> Entity:
        """Return a new entity with the layer, colour and extended data of the copy."""
        entity: Entity = factory.ENTITY_CLASSES[dxftype]()
        entity.doc = self.copy.doc
        own = self.values
        attributes(entity).update(
            {name: own[name] for name in own if name in acdb_entity.attribs}, **values
        )
        if self.source.xdata:
            entity.xdata = deepcopy(self.source.xdata)
        entity.set_source_of_copy(self.source)
        return entity


def _normal(x: Vec3, y: Vec3, z: Vec3) -> Vec3:
    """A plane that is squashed to a line keeps as much of its direction as it can."""
    normal = x.cross(y)
    if normal.magnitude > MATRIX_NOISE * (x.magnitude_square + y.magnitude_square):
        return normal.normalize()
    line = unit(x if x.magnitude > y.magnitude else y, Vec3())
    rests = (each - line * line.dot(each) for each in (unit(z, Z_AXIS), Z_AXIS, X_AXIS))
    return next(rest for rest in rests if rest.magnitude > 0.1).normalize()


def unit(vector: Vec3, otherwise: Vec3) -> Vec3:
    return vector / vector.magnitude if vector.magnitude else otherwise
