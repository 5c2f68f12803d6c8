"""`wcs`, and what a type checker knows of its result for each class of entity.

At run time there is one class, `WCSView`, which looks its names up in the frame table. A type
checker cannot follow that, so the classes here declare the names of the common entities, and the
overloads of `wcs` pick among them. They exist only for the checker. A test holds them to the table.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeAlias, TypeVar, overload

from ezdxf import entities as dxf
from numpy.typing import ArrayLike

from ..maths.arrays import Floats
from .arguments import as_entity
from .view import WCSView

if TYPE_CHECKING:
    # mypy takes ezdxf.math.Vec3 for Any, since it may be compiled. This is its twin in Python.
    from ezdxf.math._vector import Vec2, Vec3

    Read = TypeVar("Read")
    Written = TypeVar("Written")
    Point: TypeAlias = Vec2 | Vec3 | ArrayLike

    class Name(Generic[Read, Written]):
        """A name of a view: it reads as one type, and can be set from another."""

        def __get__(self, view: object, owner: object = None) -> Read: ...
        def __set__(self, view: object, value: Written) -> None: ...

    #: One point or direction.
    Vector = Name[Vec3, Point]
    #: One that may be None. `Any` lets a script use it without a test, where it knows better.
    MaybeVector = Name[Vec3 | Any, Point]
    #: One that is worked out from others, and cannot be set.
    Derived = Name[Vec3, NoReturn]
    #: A list of points, which reads as an `(n, 3)` array.
    PointList = Name[Floats, ArrayLike | Sequence[Point]]

    class KnownView(WCSView):
        """A view with only the names that it declares, so that a misspelt one is an error."""

        __getattr__: None  # type: ignore[assignment, misc]
        __setattr__: None  # type: ignore[assignment, misc]

    class LineView(KnownView):
        start: Vector
        end: Vector

    class PointView(KnownView):
        location: Vector

    class CircleView(KnownView):
        center: Vector

    class ArcView(CircleView):
        start_point: Derived
        end_point: Derived

    class EllipseView(ArcView):
        major_axis: Vector

    class VerticesView(KnownView):
        vertices: PointList

    class HatchView(VerticesView):
        seeds: PointList

    class SplineView(KnownView):
        control_points: PointList
        fit_points: PointList
        start_tangent: MaybeVector
        end_tangent: MaybeVector

    class HelixView(SplineView):
        axis_base_point: Vector
        start_point: Vector
        axis_vector: Vector

    class CornersView(KnownView):
        vtx0: Vector
        vtx1: Vector
        vtx2: Vector
        vtx3: Vector

    class InsertView(KnownView):
        insert: Vector

    class TextView(InsertView):
        align_point: MaybeVector
        text_direction: Derived

    class MTextView(InsertView):
        text_direction: Vector


@overload
def wcs(entity: dxf.Line) -> LineView: ...
@overload
def wcs(entity: dxf.Point) -> PointView: ...
@overload
def wcs(entity: dxf.Arc) -> ArcView: ...
@overload
def wcs(entity: dxf.Circle) -> CircleView: ...
@overload
def wcs(entity: dxf.Ellipse) -> EllipseView: ...
@overload
def wcs(entity: dxf.LWPolyline | dxf.Polyline | dxf.Mesh) -> VerticesView: ...
@overload
def wcs(entity: dxf.Hatch) -> HatchView: ...
@overload
def wcs(entity: dxf.Helix) -> HelixView: ...
@overload
def wcs(entity: dxf.Spline) -> SplineView: ...
@overload
def wcs(entity: dxf.Solid | dxf.Face3d) -> CornersView: ...
@overload
def wcs(entity: dxf.Insert) -> InsertView: ...
@overload
def wcs(entity: dxf.Text) -> TextView: ...
@overload
def wcs(entity: dxf.MText) -> MTextView: ...
@overload
def wcs(entity: dxf.DXFEntity) -> WCSView: ...
def wcs(entity: dxf.DXFEntity) -> WCSView:
    """Return a live view of an entity in world coordinates.

    >>> import ezdxf
    >>> hole = ezdxf.new().modelspace().add_circle((1, 2, 3), 1, {"extrusion": (0, 0, -1)})
    >>> wcs(hole).center
    Vec3(-1.0, 2.0, -3.0)
    >>> wcs(hole).center = (10, 0, 0)
    >>> hole.dxf.center
    Vec3(-10.0, 0.0, 0.0)
    """
    return WCSView(as_entity(entity))
