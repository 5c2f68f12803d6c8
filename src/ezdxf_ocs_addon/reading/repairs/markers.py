"""Subclass markers: ezdxf needs all of an entity's, or, for the types of Release 12, none."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.entities.dxfns import BASE_CLASS_CODES, GRAPHIC_ATTRIBUTES_TO_RECOVER
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import SUBCLASS_MARKER, XDATA_MARKER, DXFTag

from ...entity.frames import TABLE

#: The newer types that have a single subclass of their own, so that markers can be restored.
SUBCLASSES = {
    "LWPOLYLINE": "AcDbPolyline",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
    "MTEXT": "AcDbMText",
    "HATCH": "AcDbHatch",
    "MPOLYGON": "AcDbMPolygon",
    "LEADER": "AcDbLeader",
    "MLINE": "AcDbMline",
    "RAY": "AcDbRay",
    "XLINE": "AcDbXline",
    "TOLERANCE": "AcDbFcf",
    "IMAGE": "AcDbRasterImage",
    "WIPEOUT": "AcDbWipeout",
    "MESH": "AcDbSubDMesh",
    "3DSOLID": "AcDbModelerGeometry",
    "REGION": "AcDbModelerGeometry",
    "BODY": "AcDbModelerGeometry",
}


def oldest_version(dxftype: str) -> str:
    """Return the oldest version in which ezdxf saves a type."""
    return str(factory.cls(dxftype).MIN_DXF_VERSION_FOR_EXPORT)


@lru_cache(maxsize=256)
def can_do_without_markers(dxftype: str) -> bool:
    """Tell whether a type is one of the entities of Release 12."""
    is_parsed = not issubclass(factory.ENTITY_CLASSES.get(dxftype, DXFTagStorage), DXFTagStorage)
    return dxftype in TABLE and is_parsed and oldest_version(dxftype) == DXF12


def needed_markers(dxftype: str) -> int:
    """Return how many markers ezdxf needs to find all attributes, once there is one."""
    if dxftype == "SEQEND":
        return 1
    return 3 if dxftype in ("ATTRIB", "ATTDEF", "DIMENSION") else 2


def without_markers(tags: Iterable[DXFTag]) -> list[DXFTag]:
    return [tag for tag in tags if tag.code != SUBCLASS_MARKER]


def with_markers(dxftype: str, tags: Iterable[DXFTag]) -> list[DXFTag]:
    """Sort an entity's tags into its subclasses."""
    base: list[DXFTag] = []
    common = [DXFTag(SUBCLASS_MARKER, "AcDbEntity")]
    own = [DXFTag(SUBCLASS_MARKER, SUBCLASSES[dxftype])]
    in_application_data = in_extended_data = past_first_point = False
    for tag in without_markers(tags):
        in_extended_data = in_extended_data or tag.code == XDATA_MARKER
        past_first_point = past_first_point or tag.code == 10
        if in_extended_data or (tag.code == 330 and past_first_point):  # a hatch's boundary objects
            own.append(tag)
        elif in_application_data or tag.code in BASE_CLASS_CODES:
            base.append(tag)
            if tag.code == 102:
                in_application_data = tag.value.startswith("{")
        else:
            (common if tag.code in GRAPHIC_ATTRIBUTES_TO_RECOVER else own).append(tag)
    return base + common + own


def keep_unmarked_tags(unknown: DXFTagStorage) -> None:
    """Of a type that it doesn't know, ezdxf saves only what follows the first marker."""
    base = unknown.xtags.subclasses[0]
    if len(unknown.xtags.subclasses) == 1 and unknown.DXFTYPE != "SECTION":
        unknown.xtags.subclasses = [
            Tags(tag for tag in base if tag.code in BASE_CLASS_CODES),
            Tags(tag for tag in base if tag.code not in BASE_CLASS_CODES),
        ]
