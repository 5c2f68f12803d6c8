"""How one entity stores its points."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from ezdxf.entities import DXFEntity
from ezdxf.math import OCS, Matrix44, Vec3

from ..errors import OCSWarning
from ..maths.planes import UP, Orientation, Plane
from ..support import wording
from .arguments import as_entity
from .frames import TABLE, spec_of
from .parents import parent_of
from .provenance import history_of
from .specs import Kind, Spec
from .storage.access import Entity, elevation_z

#: Heights closer than this agree. Files commonly carry six decimals.
HEIGHT_TOLERANCE = 1.5e-6


class _Frames(dict[str, Kind]):
    """Read-only, like a `MappingProxyType`, which cannot be pickled or copied."""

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
        heights = {"elevation": self.elevation, "legacy_elevation": self.legacy_elevation}
        stated = (f" {name}={wording.number(z)}" for name, z in heights.items() if z is not None)
        return (
            f"<OCSInfo kind={self.kind} orientation={self.orientation} "
            f"extrusion={wording.point(self.extrusion)}{''.join(stated)}>"
        )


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
        frames=_Frames({item.name: item.frame for item in spec.fields}),
        ocs=_ezdxf_ocs(plane) if spec.planar else OCS(),
        extrusion=Vec3(plane.normal),
        orientation=plane.orientation,
        elevation=elevation_of(entity, spec, spec.stated_heights(entity)),
        legacy_elevation=history_of(entity.origin_of_copy or entity).elevation,
    )


def checked_plane(entity: Entity, spec: Spec, stacklevel: int) -> Plane:
    """Return the entity's plane, with a warning if it is assumed."""
    plane = spec.plane(entity)
    if not plane.valid:
        doubt = f"has the invalid extrusion {wording.point(plane.stored)}"
    elif spec is TABLE["VERTEX"] and parent_of(entity) is None:
        doubt = "belongs to no POLYLINE, which would give its extrusion"
    else:
        return plane
    warnings.warn(f"{entity} {doubt}; it is read as +Z", OCSWarning, stacklevel=stacklevel)
    return plane


def disagree(heights: Sequence[float]) -> bool:
    return len(heights) > 1 and max(heights) - min(heights) > HEIGHT_TOLERANCE


def elevation_of(entity: Entity, spec: Spec, heights: Sequence[float]) -> float | None:
    if not disagree(heights):
        return heights[0] if heights else None
    return (elevation_z(entity) or None) if spec.elevation_code == 10 else None


def _ezdxf_ocs(plane: Plane) -> OCS:
    ocs = OCS()
    if plane.normal != UP:  # OCS(normal) would round a tilt below 1e-12 away
        ocs.transform, ocs.matrix = True, Matrix44.ucs(*plane.axes)
    return ocs
