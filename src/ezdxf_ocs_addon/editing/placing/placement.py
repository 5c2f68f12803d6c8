"""The transform of one instance of a block, and what it does to an entity's plane.

Most entities are stored in their own plane (OCS). A transform takes that plane to another, the
image plane, which has an OCS of its own. A `PlaneMap` leads straight from the one OCS to the
other, so that a placer only has a 2D problem. For a block that is mirrored and doubled in size:

>>> placement = Placement(np.array([(-2.0, 0, 0), (0, 2, 0), (0, 0, 2), (10, 0, 0)]))
>>> plane_map = placement.of_plane(plane_for(UP), face_up=True)
>>> plane_map.is_similar, plane_map.is_mirrored, plane_map.scale
(True, True, 2.0)
>>> plane_map.matrix.transform((1, 1, 0))
Vec3(8.0, 2.0, 0.0)
"""

from __future__ import annotations

import math
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from ezdxf.entities import DXFEntity, DXFGraphic
from ezdxf.entities.dxfgfx import acdb_entity
from ezdxf.math import NULLVEC, X_AXIS, Z_AXIS, Matrix44, Vec3

from ...entity.storage.access import attributes
from ...maths.angles import unit_vector
from ...maths.arrays import Floats
from ...maths.curves.paths import Paths
from ...maths.planes import DOWN, UP, Plane, plane_for
from ...maths.unit_squares import is_square, spanned_normal
from ...support.notes import Note, NoteKind

#: Lengths and angles that differ by this fraction differ by rounding only.
MATRIX_NOISE = 1e-12
#: The least ratio of an ellipse that CAD programs accept.
LEAST_RATIO = 1e-6
#: A unit normal with less than this in x and y is vertical.
_VERTICAL_NOISE = 1e-15
#: What must remain of a unit vector, at right angles to a line, to give a sound normal.
_LEAST_REMAINDER = 0.1

THICKNESS_LOST = NoteKind("{type} has no thickness")
THICKNESS_LEANS = NoteKind("its thickness cannot lean")

_Source_co = TypeVar("_Source_co", bound=DXFGraphic, covariant=True)
_Substitute = TypeVar("_Substitute", bound=DXFGraphic)


class PlaneMap:
    """The map from an entity's OCS into the OCS of its image.

    The image is seen from the side where what ran anticlockwise still does. With `face_up`, a
    horizontal image is seen from above instead, and so may be mirrored.

    Attributes:
        plane: The plane of the image.
        matrix: The map for points and directions.
        x, y, z: The images of the old OCS's axes, in the new OCS. `x` and `y` lie in its plane.
        is_squashed: Whether the plane has shrunk to a line or a point, or nearly so.
        is_similar: Whether shapes keep their proportions, so that circles stay circles.
        is_mirrored: Whether what ran anticlockwise now runs clockwise.
        scale: The factor for lengths in the plane: exact if it `is_similar`, and else a mean.
        rotation: The angle of `x`, in degrees.
    """

    def __init__(self, plane: Plane, matrix: Matrix44, *, face_up: bool = False) -> None:
        world_x, world_y, world_z = matrix.transform_directions(plane.axes)
        self.plane = _image_plane(world_x, world_y, world_z, face_up)
        x = self._in_new_ocs(world_x)
        y = self._in_new_ocs(world_y)
        origin = self._in_new_ocs(matrix.origin) + NULLVEC  # no negative zeros
        self.x = Vec3(x.x, x.y)
        self.y = Vec3(y.x, y.y)
        self.z = self._in_new_ocs(world_z)
        self.matrix = Matrix44.ucs(self.x, self.y, self.z, origin)

        # What becomes of a unit square.
        area = abs(x.x * y.y - x.y * y.x)
        self.is_squashed = area <= LEAST_RATIO * (x.magnitude_square + y.magnitude_square)
        self.is_similar = not self.is_squashed and is_square(x, y, MATRIX_NOISE)
        self.is_mirrored = x.x * y.y < x.y * y.x
        is_exact_square = x.magnitude == y.magnitude and not x.dot(y)
        self.scale = x.magnitude if is_exact_square else math.sqrt(area)
        self.rotation = self.x.angle_deg

    def _in_new_ocs(self, vector: Vec3) -> Vec3:
        return Vec3([vector.dot(axis) for axis in self.plane.axes])

    def angle(self, degrees: float) -> float:
        """Return the new angle of a direction in the plane, from 0 to 360 degrees."""
        return float(self.matrix.transform_direction(unit_vector(degrees)).angle_deg % 360)

    def at_height(self, height: float) -> Matrix44:
        """Return the map for the 2D points of an entity with this elevation."""
        return Matrix44.translate(0, 0, height) @ self.matrix


def _image_plane(x: Vec3, y: Vec3, z: Vec3, face_up: bool) -> Plane:
    """Return the plane of `x` and `y`, which with `z` are the world images of an OCS's axes."""
    normal = spanned_normal(x, y)
    if normal is None:
        normal = _normal_to_line(x if x.magnitude > y.magnitude else y, preferred=z)
    if math.hypot(normal.x, normal.y) < _VERTICAL_NOISE:
        return plane_for(UP if normal.z > 0 or face_up else DOWN)
    return plane_for(normal.xyz)


def _normal_to_line(line: Vec3, preferred: Vec3) -> Vec3:
    """Return a normal for a plane that is squashed to a line, as near to `preferred` as can be."""
    along = unit(line, otherwise=NULLVEC)
    candidates = (unit(preferred, otherwise=Z_AXIS), Z_AXIS, X_AXIS)
    remainders = (candidate - along * along.dot(candidate) for candidate in candidates)
    return next(each for each in remainders if each.magnitude > _LEAST_REMAINDER).normalize()


def unit(vector: Vec3, otherwise: Vec3) -> Vec3:
    """Return a vector scaled to length 1, or `otherwise` if it has no length."""
    return vector / vector.magnitude if vector.magnitude else otherwise


class Placement:
    """The transform from a block into the world, through all the references around it.

    Attributes:
        array: `(4, 3)`: the images of the block's three axes, and of its origin.
        matrix: The same for ezdxf.
    """

    def __init__(self, array: Floats) -> None:
        self.array = array
        rows = (array + 0.0).tolist()  # no negative zeros
        self.matrix = Matrix44.ucs(*Vec3.list(rows))
        self._plane_maps: dict[tuple[Plane, bool], PlaneMap] = {}

    def to_world(self, points: Floats) -> Floats:
        """Return the world positions of a block's `(n, 3)` points."""
        return np.asarray(points @ self.array[:3] + self.array[3])

    def of_plane(self, plane: Plane, *, face_up: bool = False) -> PlaneMap:
        """Return the map for one plane of the block. All its entities in that plane share it."""
        key = (plane, face_up)
        plane_map = self._plane_maps.get(key)
        if plane_map is None:
            plane_map = self._plane_maps[key] = PlaneMap(plane, self.matrix, face_up=face_up)
        return plane_map


@dataclass
class Sampling:
    """What one call of `explode` keeps for the curves that it must restate or turn into lines."""

    #: How far a polyline may stray from its curve, or None for the default of `wcs_curves`.
    tolerance: float | None
    #: The paths of entities in their own blocks, once they have been needed.
    paths: dict[DXFEntity, Paths] = field(default_factory=dict)
    #: How many vertices have been made so far. They count against the limit on a result's size.
    vertex_count: float = 0


@dataclass
class EntityToPlace(Generic[_Source_co]):
    """One entity of a block, on its way to one place in the world.

    Attributes:
        source: The entity in its block, which is not changed.
        copy: A virtual copy, which the placer changes unless other entities replace it.
        placement: The transform into the world.
        plane: The source's plane, in its block.
        face_up: Whether the placer can handle a mirrored map: see `PlaneMap`.
        sampling: Shared with all other entities of the same call.
        flaws: How the result differs from what the reference shows.
    """

    source: _Source_co
    copy: _Source_co
    placement: Placement
    plane: Plane
    face_up: bool
    sampling: Sampling
    flaws: list[Note] = field(default_factory=list)

    @cached_property
    def plane_map(self) -> PlaneMap:
        """The map from the source's OCS into the result's."""
        return self.placement.of_plane(self.plane, face_up=self.face_up)

    @property
    def values(self) -> dict[str, Any]:
        """The DXF attributes of the copy. Writing here bypasses ezdxf's slow validation."""
        return attributes(self.copy)

    def set_extrusion(self, result: DXFEntity, name: str = "extrusion") -> None:
        """Give a new entity the normal of the image plane. +Z is left unwritten."""
        plane = self.plane_map.plane
        if plane.normal == UP:
            attributes(result).pop(name, None)
        else:
            attributes(result)[name] = plane.axes[2]

    def set_extrusion_and_thickness(self, result: DXFEntity) -> None:
        """Do what `set_extrusion` does, and carry the source's thickness over."""
        self.set_extrusion(result)
        thickness = attributes(self.source).get("thickness")
        if not thickness:
            return
        if not result.dxf.is_supported("thickness"):
            self.flaws.append(THICKNESS_LOST(type=result.DXFTYPE))
            return
        depth = self.plane_map.z
        attributes(result)["thickness"] = thickness * depth.z
        if not is_along_z(depth):
            self.flaws.append(THICKNESS_LEANS())

    def substitute(self, entity_class: type[_Substitute], **values: object) -> _Substitute:
        """Return a new virtual entity with these DXF attributes, to stand in for the source.

        It has the source's layer, colour and other common properties, and its extended data.
        """
        entity = entity_class()
        entity.doc = self.copy.doc
        common = {name: value for name, value in self.values.items() if name in acdb_entity.attribs}
        attributes(entity).update(common, **values)
        if self.source.xdata:
            entity.xdata = deepcopy(self.source.xdata)
        entity.set_source_of_copy(self.source)
        return entity

    def continued_with(
        self, substitute: _Substitute, plane: Plane | None = None
    ) -> EntityToPlace[_Substitute]:
        """Return the same task for a substitute that is still at the source's place in its block.

        It is its own source, in the same plane unless one is given. Its flaws count for this one.
        """
        return EntityToPlace(
            source=substitute,
            copy=substitute,
            placement=self.placement,
            plane=plane or self.plane,
            face_up=self.face_up,
            sampling=self.sampling,
            flaws=self.flaws,
        )


def is_along_z(vector: Vec3) -> bool:
    """Tell whether a vector is parallel to the z axis, but for rounding."""
    return bool(vector.magnitude_xy <= MATRIX_NOISE * vector.magnitude)
