"""Subclass markers: ezdxf needs all of an entity's, or, for the types of Release 12, none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.entities.dxfns import BASE_CLASS_CODES, GRAPHIC_ATTRIBUTES_TO_RECOVER
from ezdxf.lldxf.const import DXF12, DXF2000
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import SUBCLASS_MARKER, XDATA_MARKER, DXFTag

from ...dxf.markers import SUBCLASSES
from ...dxf.versions import loadable
from ...entity.frames import TABLE

#: The types of Release 12 that ezdxf misreads if they have markers there, or too few anywhere.
_MISLED_BY_MARKERS = (
    "ATTRIB",
    "ATTDEF",
    "DIMENSION",
    "VIEWPORT",
    "LTYPE",
    "VPORT",
    "APPID",
    "DIMSTYLE",
)


def version_to_load(declared: str | None, entities: Iterable[Sequence[DXFTag]]) -> str:
    """An old file is raised to the oldest version in which ezdxf loads and saves its entities."""
    version = loadable(declared)
    if version != DXF12:
        return version
    samples = {tags[0]._value: tags for tags in entities}
    needed = {version, *map(oldest_version, samples)}
    if "VIEWPORT" in samples and is_newer_viewport(samples["VIEWPORT"]):
        needed.add(DXF2000)
    if declared is None and any(has_markers(tags) for tags in samples.values()):
        needed.add(DXF2000)
    return max(needed)


def has_markers(tags: Iterable[DXFTag]) -> bool:
    return any(tag._code == SUBCLASS_MARKER for tag in tags)


def is_newer_viewport(tags: Iterable[DXFTag]) -> bool:
    """Up to Release 14, the view is in extended data."""
    return not any(tag._code == 1000 and tag._value == "MVIEW" for tag in tags)


def misled_by_markers(dxftype: str, markers: int, version: str) -> bool:
    is_at_risk = markers > 0 and dxftype in _MISLED_BY_MARKERS
    return is_at_risk and (version == DXF12 or markers < needed_markers(dxftype))


def oldest_version(dxftype: str) -> str:
    """Return the oldest version in which ezdxf saves a type."""
    return str(factory.cls(dxftype).MIN_DXF_VERSION_FOR_EXPORT)


@lru_cache(maxsize=256)
def is_of_release_12(dxftype: str) -> bool:
    is_parsed = not issubclass(factory.ENTITY_CLASSES.get(dxftype, DXFTagStorage), DXFTagStorage)
    return dxftype in TABLE and is_parsed and oldest_version(dxftype) == DXF12


def lacks_markers(dxftype: str, markers: int, tags: Iterable[DXFTag]) -> bool:
    if markers >= needed_markers(dxftype):
        return False
    return is_newer_viewport(tags) if dxftype == "VIEWPORT" else not is_of_release_12(dxftype)


def needed_markers(dxftype: str) -> int:
    """Return how many markers ezdxf needs to find all attributes, once there is one."""
    if dxftype in ("SEQEND", "TABLE"):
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
