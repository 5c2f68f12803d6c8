"""What entities draw, as polylines in world coordinates, and their box."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, overload

import numpy as np
from ezdxf.entities import DXFEntity, Insert
from ezdxf.math import BoundingBox

from ..errors import GeometryError
from ..maths.axes import Floats, Integers
from ..maths.paths import Paths
from ..support.collector import collector_paused
from .features import feature_collection
from .origins import Origins
from .points import MAX_POINTS
from .scene import Scene, Sources


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """One polyline in world coordinates, and where it came from."""

    #: `(n, 3)`. A closed curve repeats its first point; a POINT or a text has just one.
    points: Floats
    closed: bool
    #: As it stands in its layout or block. For a part of a dimension's picture, the dimension.
    entity: DXFEntity
    #: The references that lead to it, outermost first.
    blocks: tuple[Insert, ...]
    #: Layer 0 takes the layer of its reference.
    layer: str

    def __repr__(self) -> str:
        return (
            f"<Curve of {self.entity.DXFTYPE} on layer {self.layer!r}: {len(self.points)} points>"
        )


class Curves(Sequence[Curve]):
    """The result of `wcs_curves`: a sequence of `Curve`, held as arrays.

    Curve `i` has the points `points[offsets[i] : offsets[i + 1]]`, as in Shapely's ragged
    arrays. A slice is a `Curves` too. GeoPandas and Shapely read it by `__geo_interface__`.
    """

    def __init__(self, lines: Paths, sources: Sources, origins: Origins) -> None:
        self._lines, self._sources, self._origins = lines, sources, origins

    @property
    def points(self) -> Floats:
        """The points of all curves, `(n, 3)`."""
        return self._lines.points

    @property
    def offsets(self) -> Integers:
        """Where each curve starts in `points`, and where the last ends: `(len(self) + 1,)`."""
        return self._lines.offsets

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a feature for each time that an entity is drawn."""
        return feature_collection(self._lines, self._sources, self._origins)

    def __len__(self) -> int:
        return len(self._lines)

    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> Curves: ...
    def __getitem__(self, index: int | slice) -> Curve | Curves:
        if isinstance(index, slice):
            chosen = np.arange(len(self))[index]
            sources = Sources(*(part[chosen] for part in self._sources))
            return Curves(self._lines.take(chosen), sources, self._origins)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no curve {index} among {len(self)}")
        index %= len(self)
        part, entity, blocks, path = self._origins.of(*(each[index] for each in self._sources))
        points = self.points[self.offsets[index] : self.offsets[index + 1]]
        return Curve(
            points,
            bool(self._lines.closed[index]),
            entity,
            blocks,
            self._origins.layer(part, path),
        )

    def __iter__(self) -> Iterator[Curve]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Curves: {len(self):,} curves, {len(self.points):,} points>"


def wcs_curves(
    entities: Iterable[DXFEntity], *, tolerance: float | None = None, max_points: int = MAX_POINTS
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
        scene = Scene(entities, max_points)
    doubts = scene.doubts()
    lines = scene.sampled(tolerance)
    doubts.warn()
    return Curves(lines, scene.sources, Origins(scene.instances))


def wcs_bounds(entities: Iterable[DXFEntity]) -> BoundingBox:
    """Return the box of the true curves that `wcs_curves` samples. It warns and raises alike.

    If nothing is drawn, the box's `has_data` is false.

    >>> import ezdxf
    >>> msp = ezdxf.new().modelspace()
    >>> _ = msp.add_circle((0, 0), 2, {"extrusion": (1, 0, 0)})
    >>> wcs_bounds(msp).size
    Vec3(0.0, 4.0, 4.0)
    """
    with collector_paused():
        scene = Scene(entities)
    scene.doubts().warn()
    paths = scene.exact()
    return BoundingBox((paths.bounds() + 0.0).tolist() if len(paths) else None)


def checked_tolerance(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < math.inf):
        raise GeometryError(f"the tolerance must be a positive number, not {tolerance!r}")
    return float(tolerance)
