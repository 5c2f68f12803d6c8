"""What entities draw, as polylines in world coordinates, and their box."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, overload

import numpy as np
from ezdxf.colors import RGB
from ezdxf.entities import DXFEntity, Insert
from ezdxf.math import BoundingBox, Matrix44

from ..blocks.matrices import checked_matrix, to_matrix44
from ..blocks.points import MAX_POINTS
from ..dxf.colors import hex_color
from ..entity.arguments import Entities, as_entities, indices_where
from ..entity.view import WCSView, placed_view
from ..errors import GeometryError
from ..maths.arrays import Floats, Integers
from ..maths.axes import as_points
from ..maths.curves.measures import areas, lengths
from ..maths.curves.paths import Paths, polylines
from ..support.collector import collector_paused
from ..support.wording import counted
from .features import feature_collection
from .references import Reference, References
from .sampling import close_exactly
from .scene import Scene, SourceNumbers
from .sources import CurveSource, CurveSources
from .svg import plan_as_svg

#: A notebook shows no more curves than this, so that a result never takes long to appear.
_MAX_CURVES_IN_NOTEBOOK = 50_000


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
        if not self._has_place():
            return float(lengths(self._as_path())[0])
        curves, index = self._place_in_result()
        return float(curves._lengths[index])

    @property
    def area(self) -> float | None:
        """The area inside the true curve, in its own plane. None unless it is closed and flat."""
        if self._has_place():
            curves, index = self._place_in_result()
            area = curves._areas[index]
        else:
            area = areas(self._as_path())[0]
        return None if math.isnan(area) else float(area)

    @property
    def color(self) -> RGB:
        """Red, green and blue as shown, through BYLAYER and BYBLOCK. Colour 7 is black."""
        curves, index = self._place_in_result()
        return curves._sources.color(curves._source_of(index))

    @property
    def visible(self) -> bool:
        """False if its layer is off or frozen, or a reference around it is on a frozen layer."""
        curves, index = self._place_in_result()
        return curves._sources.is_visible(curves._source_of(index))

    @property
    def text(self) -> str | None:
        """What a text says, without its formatting codes. None for any other curve.

        In a dimension or a table, each text is a curve of its own, at the place of that text.
        """
        curves, index = self._place_in_result()
        return curves._sources.text(curves._source_of(index))

    @property
    def reference(self) -> Reference | None:
        """The innermost block reference that shows it, or None outside any block."""
        curves, index = self._place_in_result()
        table = curves._sources.references
        instance = table.innermost(curves._source_numbers.instances[index])
        if instance is None:
            return None
        return References(table, np.array([instance]), curves._affine)[0]

    def wcs(self) -> WCSView:
        """Return the entity's view, read-only and placed in the world through its references.

        It has the points of the whole entity, even if a clip has left only a piece of it. Its
        `radius` is None where the references make an ellipse of a circle or an arc.

        >>> import ezdxf
        >>> doc = ezdxf.new()
        >>> _ = doc.blocks.new("HOLE").add_circle((10, 0), 1)
        >>> (hole,) = wcs_curves(doc.modelspace().add_blockref("HOLE", (100, 50), {"xscale": -1}))
        >>> hole.wcs().center
        Vec3(90.0, 50.0, 0.0)
        """
        curves, index = self._place_in_result()
        instance = curves._sources.instance_of_entity(curves._source_of(index))
        matrix = to_matrix44(curves._scene.instances.matrices[instance])
        return placed_view(self.entity, matrix @ curves._matrix)

    def __repr__(self) -> str:
        points = counted(len(self.points), "point")
        return f"<Curve of {self.entity.DXFTYPE} on layer {self.layer!r}: {points}>"

    def _has_place(self) -> bool:
        """Tell whether it came from a `Curves`, and was not made or changed by a script."""
        return "_place" in vars(self)

    def _place_in_result(self) -> tuple[Curves, int]:
        """Return the `Curves` that it came from, and its index there.

        That is kept in no field, so that `dataclasses.replace` and `asdict` leave it behind.
        """
        place: tuple[Curves, int] | None = vars(self).get("_place")
        if place is None:
            raise GeometryError("only a curve from wcs_curves() knows where its entity is shown")
        return place

    def _as_path(self) -> Paths:
        """Return its points as one path, for a curve whose true shape is not known."""
        return polylines(as_points(self.points), np.array([len(self.points)]), self.closed)


class Curves(Sequence[Curve]):
    """The result of `wcs_curves`: a sequence of `Curve`, held as arrays.

    Curve `i` has the points `points[offsets[i] : offsets[i + 1]]`, as in Shapely's ragged
    arrays. A slice is a `Curves` too. GeoPandas reads it by `__geo_interface__`, and a
    notebook shows it from above.
    """

    def __init__(
        self, lines: Paths, scene: Scene, sources: CurveSources, numbers: Integers, matrix: Matrix44
    ) -> None:
        self._lines = lines
        self._scene = scene
        self._sources = sources
        #: Which of the scene's curves these are.
        self._numbers = numbers
        #: What `transformed` has done to them.
        self._matrix = matrix

    @property
    def points(self) -> Floats:
        """The points of all curves, `(n, 3)`."""
        return self._lines.points

    @property
    def offsets(self) -> Integers:
        """Where each curve starts in `points`, and where the last ends: `(len(self) + 1,)`."""
        return self._lines.offsets

    def filter(self, predicate: Callable[[Curve], object]) -> Curves:
        """Return the curves for which `predicate` is true, in their order.

        In their features, `reference` stays an index into the unfiltered references.

        >>> import ezdxf
        >>> msp = ezdxf.new().modelspace()
        >>> _ = msp.add_line((0, 0), (3, 4)), msp.add_point((1, 2))
        >>> wcs_curves(msp).filter(lambda curve: curve.visible and curve.length > 0)
        <Curves: 1 curve, 2 points>
        """
        return self._take(indices_where(predicate, self))

    def transformed(self, matrix: Matrix44) -> Curves:
        """Return the same curves under a matrix: on a map, in a UCS or in other units.

        Lengths, areas, views, references and features follow. The curves are not sampled
        again, so the tolerance scales with them.

        >>> import ezdxf
        >>> inches = wcs_curves(ezdxf.new().modelspace().add_line((0, 0), (3, 4)))
        >>> round(inches.transformed(Matrix44.scale(25.4))[0].length, 9)
        127.0
        """
        affine = checked_matrix(matrix)
        lines = self._lines.transformed(affine[:3], affine[3])
        close_exactly(lines)
        combined = self._matrix @ to_matrix44(affine)
        return Curves(lines, self._scene, self._sources, self._numbers, combined)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a feature for each time that an entity is drawn."""
        cut_from = self._scene.cut_from[self._numbers]
        linear = self._affine[:3]
        with collector_paused():
            return feature_collection(
                self._lines, self._source_numbers, cut_from, self._sources, linear
            )

    def __len__(self) -> int:
        return len(self._lines)

    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> Curves: ...
    def __getitem__(self, index: int | slice) -> Curve | Curves:
        if isinstance(index, slice):
            return self._take(np.arange(len(self))[index])
        count = len(self._numbers)
        if not -count <= index < count:
            raise IndexError(f"there is no curve {index} among {count}")
        index %= count
        source = self._source_of(index)
        lines = self._lines
        points = lines.points[lines.offsets[index] : lines.offsets[index + 1]]
        layer = self._sources.layer_of_part(source)
        curve = Curve(points, bool(lines.closed[index]), source.entity, source.blocks, layer)
        object.__setattr__(curve, "_place", (self, index))  # the class is frozen
        return curve

    def __iter__(self) -> Iterator[Curve]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Curves: {counted(len(self), 'curve')}, {counted(len(self.points), 'point')}>"

    def _repr_svg_(self) -> str | None:
        """Return the picture that a notebook shows, or None if there are no curves."""
        shown = self[:_MAX_CURVES_IN_NOTEBOOK]
        if not shown:
            return None
        return plan_as_svg(shown._lines, [hex_color(curve.color) for curve in shown], len(self))

    @cached_property
    def _source_numbers(self) -> SourceNumbers:
        entities, instances = self._scene.sources
        return SourceNumbers(entities[self._numbers], instances[self._numbers])

    @cached_property
    def _affine(self) -> Floats:
        """`_matrix`, as a `(4, 3)` array."""
        return checked_matrix(self._matrix)

    @cached_property
    def _lengths(self) -> Floats:
        return lengths(self._true_shapes())

    @cached_property
    def _areas(self) -> Floats:
        return areas(self._true_shapes())

    def _true_shapes(self) -> Paths:
        """Return the exact curves at their true size, for measuring.

        They are not moved to their places, where map coordinates would round them.
        """
        exact = self._scene.exact(at_origin=True).take(self._numbers)
        return exact.transformed(self._affine[:3])

    def _take(self, chosen: Integers) -> Curves:
        lines = self._lines.take(chosen)
        return Curves(lines, self._scene, self._sources, self._numbers[chosen], self._matrix)

    def _source_of(self, index: int) -> CurveSource:
        entities, instances = self._source_numbers
        return self._sources.source_of(entities.item(index), instances.item(index))


def wcs_curves(
    entities: Entities, *, tolerance: float | None = None, max_points: int = MAX_POINTS
) -> Curves:
    """Return what the entities draw, in order, as polylines in the world, through all blocks.

    `tolerance` is the furthest that a chord may be from the true curve, in world units. None
    is a ten-thousandth of each curve's size. Widths, thickness and letters are not drawn, nor
    are invisible entities. Layers that are off or frozen are: filter by `Curve.visible`.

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
    caveats = scene.caveats()
    lines = scene.sampled(tolerance)
    caveats.warn()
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
    scene.caveats().warn()
    paths = scene.exact()
    return BoundingBox((paths.bounds() + 0.0).tolist() if len(paths) else None)


def checked_tolerance(tolerance: object) -> float | None:
    """Return a user's tolerance as a float, or None. Raise unless it is positive and finite."""
    if tolerance is None:
        return None
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < math.inf):
        raise GeometryError(f"the tolerance must be a positive number, not {tolerance!r}")
    return float(tolerance)
