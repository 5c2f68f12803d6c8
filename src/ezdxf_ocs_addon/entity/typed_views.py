"""`wcs`, and what a type checker knows of its result for each class of entity.

At run time there is one class, `WCSView`, which looks its names up in the frame table. A type
checker cannot follow that, so the classes here declare the names of the common entities, and the
overloads of `wcs` pick among them. They exist only for the checker. A test holds them to the table.

ezdxf's classes are imported from the modules that define them. Strict mypy takes a name such as
`ezdxf.entities.Line` for Any, and every entity would then fit the first overload.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeAlias, TypeVar, overload

from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.hatch import Hatch
from ezdxf.entities.helix import Helix
from ezdxf.entities.insert import Insert
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.mesh import Mesh
from ezdxf.entities.mtext import MText
from ezdxf.entities.point import Point
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.solid import Face3d, Solid
from ezdxf.entities.spline import Spline
from ezdxf.entities.text import Text
from numpy.typing import ArrayLike

from ..maths.arrays import Floats
from .arguments import as_entity
from .view import WCSView

if TYPE_CHECKING:
    # mypy takes ezdxf.math.Vec3 for Any, since it may be compiled. This is its twin in Python.
    from ezdxf.math._vector import Vec2, Vec3

    Read = TypeVar("Read")
    Written = TypeVar("Written")
    PointLike: TypeAlias = Vec2 | Vec3 | ArrayLike

    class Name(Generic[Read, Written]):
        """A name of a view: it reads as one type, and can be set from another."""

        def __get__(self, view: object, owner: object = None) -> Read: ...
        def __set__(self, view: object, value: Written) -> None: ...

    #: One point or direction.
    Vector = Name[Vec3, PointLike]
    #: One that may be None. `Any` lets a script use it without a test, where it knows better.
    MaybeVector = Name[Vec3 | Any, PointLike]
    #: One that is worked out from others, and cannot be set.
    FixedVector = Name[Vec3, NoReturn]
    #: A number, and one that cannot be set.
    Number = Name[float, float]
    FixedNumber = Name[float, NoReturn]
    #: A list of points, which reads as an `(n, 3)` array.
    PointList = Name[Floats, ArrayLike | Sequence[PointLike]]

    class KnownView(WCSView):
        """A view with only the names that it declares, so that a misspelt one is an error."""

        __getattr__: None  # type: ignore[assignment, misc]
        __setattr__: None  # type: ignore[assignment, misc]

    class LineView(KnownView):
        start: Vector
        end: Vector

    class PointView(KnownView):
        location: Vector

    class PlanarView(KnownView):
        normal: FixedVector

    class ConicView(PlanarView):
        center: Vector

    class CircleView(ConicView):
        radius: Number

    class EndsView(ConicView):
        start_point: FixedVector
        end_point: FixedVector

    class ArcView(CircleView, EndsView):
        pass

    class EllipseView(EndsView):
        major_axis: Vector

    class VerticesView(KnownView):
        vertices: PointList

    class PolylineView(VerticesView, PlanarView):
        pass

    class HatchView(PolylineView):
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

    class SolidView(CornersView, PlanarView):
        pass

    class InsertedView(PlanarView):
        insert: Vector

    class InsertView(InsertedView):
        direction: FixedVector

    class MTextView(InsertedView):
        text_direction: Vector

    class TextView(MTextView):
        align_point: MaybeVector

    class DimensionView(WCSView):
        """Its points depend on the type of dimension, so any further name passes."""

        normal: FixedVector
        measurement: FixedNumber

        def render(self) -> None:
            """Draw the picture anew in its own plane, with its style and overrides."""


@overload
def wcs(entity: Line) -> LineView: ...
@overload
def wcs(entity: Point) -> PointView: ...
@overload
def wcs(entity: Arc) -> ArcView: ...
@overload
def wcs(entity: Circle) -> CircleView: ...
@overload
def wcs(entity: Ellipse) -> EllipseView: ...
@overload
def wcs(entity: LWPolyline | Polyline) -> PolylineView: ...
@overload
def wcs(entity: Mesh) -> VerticesView: ...
@overload
def wcs(entity: Hatch) -> HatchView: ...
@overload
def wcs(entity: Helix) -> HelixView: ...
@overload
def wcs(entity: Spline) -> SplineView: ...
@overload
def wcs(entity: Solid) -> SolidView: ...
@overload
def wcs(entity: Face3d) -> CornersView: ...
@overload
def wcs(entity: Insert) -> InsertView: ...
@overload
def wcs(entity: Text) -> TextView: ...
@overload
def wcs(entity: MText) -> MTextView: ...
@overload
def wcs(entity: Dimension) -> DimensionView: ...
@overload
def wcs(entity: DXFEntity) -> WCSView: ...
def wcs(entity: DXFEntity) -> WCSView:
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
