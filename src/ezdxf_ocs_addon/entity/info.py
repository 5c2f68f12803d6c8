"""`classify` and `ocs_info`: what the frame table says about one entity, for users."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from ezdxf.entities import DXFEntity
from ezdxf.math import OCS, Matrix44, Vec3

from ..maths.planes import UP, Orientation, Plane
from ..support import wording
from .arguments import as_entity
from .frames import checked_plane, spec_of
from .provenance import history_of
from .specs import Kind, Spec
from .storage.access import elevation_z

#: Heights closer than this agree. Files commonly carry six decimals.
HEIGHT_TOLERANCE = 1.5e-6


class _Frames(dict[str, Kind]):
    """A read-only dictionary from a field's name to its frame.

    A `MappingProxyType` would do, but cannot be pickled or copied.
    """

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("the frames of an OCSInfo cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _Frames, (dict(self),)


@dataclass(frozen=True, repr=False)
class OCSInfo:
    """The coordinate systems of an entity, at the time of the call.

    Attributes:
        kind: How it stores its points, whatever its extrusion.
        frames: For each stored name of its `WCSView`, whether that is in the WCS or the OCS.
        ocs: An ezdxf `OCS` that is right for its OCS points; the world's if it has none.
        extrusion: Of unit length; +Z if the entity has none, ignores it, or has an invalid one.
        orientation: Whether the extrusion is +Z, -Z or neither.
        elevation: The OCS height of its plane; None without OCS points, or if they disagree.
        legacy_elevation: The group 38 that was applied on reading, or None.
    """

    kind: Kind
    frames: Mapping[str, Kind] = field(hash=False)
    ocs: OCS = field(compare=False)
    extrusion: Vec3
    orientation: Orientation
    elevation: float | None
    legacy_elevation: float | None

    def __repr__(self) -> str:
        text = (
            f"<OCSInfo kind={self.kind} orientation={self.orientation} "
            f"extrusion={wording.point(self.extrusion)}"
        )
        if self.elevation is not None:
            text += f" elevation={wording.number(self.elevation)}"
        if self.legacy_elevation is not None:
            text += f" legacy_elevation={wording.number(self.legacy_elevation)}"
        return f"{text}>"


def classify(entity: DXFEntity) -> Kind:
    """Tell how an entity stores its points, whatever its extrusion.

    >>> import ezdxf
    >>> print(classify(ezdxf.new().modelspace().add_circle((1, 2), radius=1)))
    OCS
    """
    return spec_of(as_entity(entity)).kind


def ocs_info(entity: DXFEntity) -> OCSInfo:
    """Describe an entity's coordinate systems, plane and elevation.

    An invalid extrusion is read as +Z, with an `OCSWarning`.

    >>> import ezdxf
    >>> hole = ezdxf.new().modelspace().add_circle((1, 2, 3), 1, {"extrusion": (0, 0, -2)})
    >>> info = ocs_info(hole)
    >>> print(info.orientation, info.extrusion, info.elevation)
    FLIPPED (0.0, 0.0, -1.0) 3.0
    """
    spec = spec_of(as_entity(entity))
    plane = checked_plane(entity, spec, stacklevel=3)
    return OCSInfo(
        kind=spec.kind,
        frames=_Frames({each.name: each.frame for each in spec.fields}),
        ocs=_ezdxf_ocs(plane) if spec.planar else OCS(),
        extrusion=Vec3(plane.normal),
        orientation=plane.orientation,
        elevation=elevation_of(entity, spec, spec.stated_heights(entity)),
        legacy_elevation=history_of(entity.origin_of_copy or entity).elevation,
    )


def disagree(heights: Sequence[float]) -> bool:
    """Tell whether the heights that an entity states are too far apart to be one plane."""
    return len(heights) > 1 and max(heights) - min(heights) > HEIGHT_TOLERANCE


def elevation_of(entity: DXFEntity, spec: Spec, heights: Sequence[float]) -> float | None:
    """Return the OCS height of an entity's plane, or None if it has no one height.

    `heights` are its `Spec.stated_heights`. Where they disagree, only an elevation in a dummy
    point settles it: unless it is 0, that of a POLYLINE overrides the z of its vertices.
    """
    if not heights:
        return None
    if not disagree(heights):
        return heights[0]
    if spec.elevation_code == 10:
        return elevation_z(entity) or None
    return None


def _ezdxf_ocs(plane: Plane) -> OCS:
    """Return an ezdxf `OCS` with exactly the plane's axes."""
    ocs = OCS()
    if plane.normal != UP:  # OCS(normal) would round a tilt below 1e-12 away
        ocs.transform = True
        ocs.matrix = Matrix44.ucs(*plane.axes)
    return ocs
