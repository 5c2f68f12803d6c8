"""What entities draw, as polylines in world coordinates, and their box."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, overload

import numpy as np
from ezdxf.colors import RGB
from ezdxf.entities import DXFEntity, Insert
from ezdxf.math import BoundingBox, Matrix44

from ..blocks.inserts import as_affine, as_matrix44
from ..blocks.points import MAX_POINTS
from ..dxf.colors import hex_color
from ..entity.arguments import Entities, as_entities
from ..entity.view import WCSView, placed_view
from ..errors import GeometryError
from ..maths.arrays import Floats, Integers
from ..maths.axes import as_points
from ..maths.curves.measures import areas, lengths
from ..maths.curves.paths import Paths, polylines
from ..support.collector import collector_paused
from ..support.wording import counted
from .features import feature_collection
from .notebooks import plan_as_svg
from .references import Reference
from .scene import Scene, Sources
from .sources import CurveSource, CurveSources

#: A notebook shows no more, so that a result never takes long to appear.
_MAX_SHOWN = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """One polyline in world coordinates, and where it came from.

    Attributes:
        points: `(n, 3)`. A closed curve repeats its first point; a POINT or a text has just one.
        closed: Whether the curve is a loop. A polyline is one only if it is marked as closed.
        entity: As it stands in its layout or block, so its own coordinates may be the block's;
            `wcs()` gives the world's. For a part of a dimension's picture, the dimension.
        blocks: The INSERT entities that lead to it, outermost first.
        layer: As the layer table spells it. Layer 0 takes the layer of its reference.
    """

    points: Floats
    closed: bool
    entity: DXFEntity
    blocks: tuple[Insert, ...]
    layer: str

    @property
    def length(self) -> float:
        """The length of the true curve, whatever the tolerance."""
        if "_place" not in vars(self):
            return float(lengths(self._as_path())[0])
        curves, index = self._among()
        return float(curves._lengths[index])

    @property
    def area(self) -> float | None:
        """The area inside the true curve, in its own plane. None unless it is closed and flat."""
        if "_place" not in vars(self):
            area = areas(self._as_path())[0]
        else:
            curves, index = self._among()
            area = curves._areas[index]
        return None if math.isnan(area) else float(area)

    @property
    def color(self) -> RGB:
        """Red, green and blue as shown, through BYLAYER and BYBLOCK. Colour 7 is black."""
        curves, index = self._among()
        return curves._origins.color(curves._origin(index))

    @property
    def reference(self) -> Reference | None:
        """The innermost block reference that shows it, or None outside any block."""
        curves, index = self._among()
        instance = int(curves._sources.instances[index])
        return curves._origins.references.reference(instance, curves._affine)

    def wcs(self) -> WCSView:
        """Return the entity's view, read-only and placed in the world through its references.

        It has the points of the whole entity, even if a clip has left only a piece of it.

        >>> import ezdxf
        >>> doc = ezdxf.new()
        >>> _ = doc.blocks.new("HOLE").add_circle((10, 0), 1)
        >>> (hole,) = wcs_curves(doc.modelspace().add_blockref("HOLE", (100, 50), {"xscale": -1}))
        >>> hole.wcs().center
        Vec3(90.0, 50.0, 0.0)
        """
        curves, index = self._among()
        instances, depth = curves._origins.instances, curves._origin(index).depth_in_entity
        instance = instances.ancestor(int(curves._sources.instances[index]), depth)
        matrix = as_matrix44(instances.matrices[instance])
        return placed_view(self.entity, matrix @ curves._matrix)

    def __repr__(self) -> str:
        points = counted(len(self.points), "point")
        return f"<Curve of {self.entity.DXFTYPE} on layer {self.layer!r}: {points}>"

    def _among(self) -> tuple[Curves, int]:
        """Its place is no field, so that `dataclasses.replace` and `asdict` leave it behind."""
        place: tuple[Curves, int] | None = vars(self).get("_place")
        if place is None:
            raise GeometryError("only a curve from wcs_curves() knows where its entity is shown")
        return place

    def _as_path(self) -> Paths:
        return polylines(as_points(self.points), np.array([len(self.points)]), self.closed)


class Curves(Sequence[Curve]):
    """The result of `wcs_curves`: a sequence of `Curve`, held as arrays.

    Curve `i` has the points `points[offsets[i] : offsets[i + 1]]`, as in Shapely's ragged
    arrays. A slice is a `Curves` too. GeoPandas reads it by `__geo_interface__`, and a
    notebook shows it from above.
    """

    def __init__(
        self, lines: Paths, scene: Scene, origins: CurveSources, rows: Integers, matrix: Matrix44
    ) -> None:
        self._lines, self._scene, self._origins = lines, scene, origins
        #: Which of the scene's curves these are, and what `transformed` has done to them.
        self._rows, self._matrix = rows, matrix

    @property
    def points(self) -> Floats:
        """The points of all curves, `(n, 3)`."""
        return self._lines.points

    @property
    def offsets(self) -> Integers:
        """Where each curve starts in `points`, and where the last ends: `(len(self) + 1,)`."""
        return self._lines.offsets

    def transformed(self, matrix: Matrix44) -> Curves:
        """Return the same curves under a matrix: on a map, in a UCS or in other units.

        Lengths, areas, views, references and features follow. The curves are not sampled
        again, so the tolerance scales with them.

        >>> import ezdxf
        >>> inches = wcs_curves(ezdxf.new().modelspace().add_line((0, 0), (3, 4)))
        >>> round(inches.transformed(Matrix44.scale(25.4))[0].length, 9)
        127.0
        """
        affine = as_affine(matrix)
        lines = self._lines.transformed(affine[:3], affine[3])
        lines.points[lines.offsets[1:][lines.closed] - 1] = lines.starts[lines.closed]
        combined = self._matrix @ as_matrix44(affine)
        return Curves(lines, self._scene, self._origins, self._rows, combined)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a feature for each time that an entity is drawn."""
        cut_from, linear = self._scene.cut_from[self._rows], self._affine[:3]
        with collector_paused():
            return feature_collection(self._lines, self._sources, cut_from, self._origins, linear)

    def __len__(self) -> int:
        return len(self._lines)

    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> Curves: ...
    def __getitem__(self, index: int | slice) -> Curve | Curves:
        if isinstance(index, slice):
            chosen = np.arange(len(self))[index]
            lines, rows = self._lines.take(chosen), self._rows[chosen]
            return Curves(lines, self._scene, self._origins, rows, self._matrix)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no curve {index} among {len(self)}")
        index %= len(self)
        part, entity, blocks, path = self._origin(index)
        points = self.points[self.offsets[index] : self.offsets[index + 1]]
        layer = self._origins.layer(part, path)
        curve = Curve(points, bool(self._lines.closed[index]), entity, blocks, layer)
        object.__setattr__(curve, "_place", (self, index))
        return curve

    def __iter__(self) -> Iterator[Curve]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Curves: {counted(len(self), 'curve')}, {counted(len(self.points), 'point')}>"

    def _repr_svg_(self) -> str | None:
        if not (shown := self[:_MAX_SHOWN]):
            return None
        return plan_as_svg(shown._lines, [hex_color(curve.color) for curve in shown], len(self))

    @cached_property
    def _sources(self) -> Sources:
        return Sources(*(each[self._rows] for each in self._scene.sources))

    @cached_property
    def _affine(self) -> Floats:
        return as_affine(self._matrix)

    @cached_property
    def _lengths(self) -> Floats:
        return lengths(self._true_shapes())

    @cached_property
    def _areas(self) -> Floats:
        return areas(self._true_shapes())

    def _true_shapes(self) -> Paths:
        """They are not moved to their places, where map coordinates would round them."""
        return self._scene.exact(at_origin=True).take(self._rows).transformed(self._affine[:3])

    def _origin(self, index: int) -> CurveSource:
        return self._origins.of(self._sources.entities[index], self._sources.instances[index])


def wcs_curves(
    entities: Entities, *, tolerance: float | None = None, max_points: int = MAX_POINTS
) -> Curves:
    """Return what the entities draw, in order, as polylines in the world, through all blocks.

    `tolerance` is the furthest that a chord may be from the true curve, in world units. None
    is a ten-thousandth of each curve's size. Widths, thickness and letters are not drawn, nor
    are invisible entities. Layers that are off or frozen are.

    What cannot be drawn gives one `OCSWarning`. A block that contains itself raises
    `BlockError`; more than `max_points` raise `LimitError` before any is made.

    >>> import ezdxf
    >>> msp = ezdxf.new().modelspace()
    >>> _ = msp.add_arc((10, 0), 4, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
    >>> (arc,) = wcs_curves(msp, tolerance=0.01)
    >>> arc.points[[0, -1]].tolist(), len(arc.points)
    ([[-14.0, 0.0, 0.0], [-10.0, 4.0, 0.0]], 13)
    """
    tolerance = checked_tolerance(tolerance)
    with collector_paused():
        scene = Scene(as_entities(entities), max_points)
    doubts = scene.doubts()
    lines = scene.sampled(tolerance)
    doubts.warn()
    return Curves(lines, scene, CurveSources(scene), np.arange(len(lines)), Matrix44())


def wcs_bounds(entities: Entities) -> BoundingBox:
    """Return the box of the true curves that `wcs_curves` samples. It warns and raises alike.

    If nothing is drawn, the box's `has_data` is false.

    >>> import ezdxf
    >>> msp = ezdxf.new().modelspace()
    >>> _ = msp.add_circle((0, 0), 2, {"extrusion": (1, 0, 0)})
    >>> wcs_bounds(msp).size
    Vec3(0.0, 4.0, 4.0)
    """
    with collector_paused():
        scene = Scene(as_entities(entities))
    scene.doubts().warn()
    paths = scene.exact()
    return BoundingBox((paths.bounds() + 0.0).tolist() if len(paths) else None)


def checked_tolerance(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < math.inf):
        raise GeometryError(f"the tolerance must be a positive number, not {tolerance!r}")
    return float(tolerance)
