"""What ezdxf needs of subclass markers (group 100), and how to give it that.

From Release 13 on, markers divide a record into subclasses, and ezdxf looks for each attribute in
its own subclass. So it needs all of an entity's markers. Only for the types that Release 12
already had can it also do with none.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ezdxf.entities import DXFTagStorage, factory
from ezdxf.entities.dxfns import BASE_CLASS_CODES, GRAPHIC_ATTRIBUTES_TO_RECOVER
from ezdxf.lldxf.const import DXF12, DXF2000
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import APP_DATA_MARKER, SUBCLASS_MARKER, XDATA_MARKER, DXFTag

from ...dxf.codes import ATTRIBUTES
from ...dxf.markers import ENTITY_MARKER, SUBCLASSES
from ...dxf.versions import loadable
from ...entity.frames import TABLE

#: The types of Release 12 that ezdxf misreads if they have markers there, or too few anywhere.
_MISLED_BY_MARKERS = (*ATTRIBUTES, "DIMENSION", "VIEWPORT", "LTYPE", "VPORT", "APPID", "DIMSTYLE")

#: An entity's owner. After a hatch's first point, it is one of its boundary's objects instead.
_OWNER = 330
_XDATA_TEXT = 1000


def version_to_load(declared: str | None, entities: Iterable[Sequence[DXFTag]]) -> str:
    """Return the version to tell ezdxf, given the one that a file declares and its entities' tags.

    A file of Release 12 or older is raised to the oldest version in which ezdxf loads and saves
    all of its entities. One entity of each type stands for the others.
    """
    version = loadable(declared)
    if version != DXF12:
        return version
    samples = {tags[0]._value: tags for tags in entities}
    needed = {version, *map(_oldest_version, samples)}
    if "VIEWPORT" in samples and _is_newer_viewport(samples["VIEWPORT"]):
        needed.add(DXF2000)
    if declared is None and any(map(_has_markers, samples.values())):
        needed.add(DXF2000)
    return max(needed)


@lru_cache(maxsize=256)
def is_of_release_12(dxftype: str) -> bool:
    """Tell whether ezdxf can load and save an entity of this type in Release 12."""
    is_parsed = not issubclass(factory.ENTITY_CLASSES.get(dxftype, DXFTagStorage), DXFTagStorage)
    return dxftype in TABLE and is_parsed and _oldest_version(dxftype) == DXF12


@lru_cache(maxsize=256)
def needed_markers(dxftype: str) -> int:
    """Return how many markers ezdxf needs to find all attributes, once there is one."""
    if dxftype in ("SEQEND", "TABLE"):
        return 1
    return 3 if dxftype in ATTRIBUTES or dxftype == "DIMENSION" else 2


def lacks_markers(dxftype: str, marker_count: int, tags: Iterable[DXFTag]) -> bool:
    """Tell whether ezdxf can load an entity only once its markers have been restored."""
    if marker_count >= needed_markers(dxftype):
        return False
    return _is_newer_viewport(tags) if dxftype == "VIEWPORT" else not is_of_release_12(dxftype)


def misled_by_markers(dxftype: str, marker_count: int, version: str) -> bool:
    """Tell whether ezdxf would misread a record with the markers it has, but not without any."""
    if marker_count == 0 or dxftype not in _MISLED_BY_MARKERS:
        return False
    return version == DXF12 or marker_count < needed_markers(dxftype)


def without_markers(tags: Iterable[DXFTag]) -> list[DXFTag]:
    return [tag for tag in tags if tag.code != SUBCLASS_MARKER]


def with_markers(dxftype: str, tags: Iterable[DXFTag]) -> list[DXFTag]:
    """Return an entity's tags sorted into its subclasses. Its type must be in `SUBCLASSES`.

    >>> tags = [DXFTag(0, "MTEXT"), DXFTag(1, "hello"), DXFTag(8, "NOTES"), DXFTag(5, "2F")]
    >>> [tag.value for tag in with_markers("MTEXT", tags)]
    ['MTEXT', '2F', 'AcDbEntity', 'NOTES', 'AcDbMText', 'hello']
    """
    base: list[DXFTag] = []
    common = [DXFTag(SUBCLASS_MARKER, ENTITY_MARKER)]
    own = [DXFTag(SUBCLASS_MARKER, SUBCLASSES[dxftype])]
    in_application_data = False
    in_extended_data = False
    past_first_point = False
    for tag in without_markers(tags):
        in_extended_data = in_extended_data or tag.code == XDATA_MARKER
        past_first_point = past_first_point or tag.code == 10
        if in_extended_data or (tag.code == _OWNER and past_first_point):
            own.append(tag)
        elif in_application_data or tag.code in BASE_CLASS_CODES:
            base.append(tag)
            if tag.code == APP_DATA_MARKER:
                in_application_data = tag.value.startswith("{")
        elif tag.code in GRAPHIC_ATTRIBUTES_TO_RECOVER:
            common.append(tag)
        else:
            own.append(tag)
    return base + common + own


def keep_unmarked_tags(unknown: DXFTagStorage) -> None:
    """Make ezdxf save all tags of a loaded entity that has no markers and whose type is unknown.

    Of such a type it saves only the subclasses after the first, so the tags are moved into one.
    """
    subclasses = unknown.xtags.subclasses
    if len(subclasses) == 1 and unknown.DXFTYPE != "SECTION":
        tags = subclasses[0]
        unknown.xtags.subclasses = [
            Tags(tag for tag in tags if tag.code in BASE_CLASS_CODES),
            Tags(tag for tag in tags if tag.code not in BASE_CLASS_CODES),
        ]


def _oldest_version(dxftype: str) -> str:
    """Return the oldest version in which ezdxf saves a type."""
    return str(factory.cls(dxftype).MIN_DXF_VERSION_FOR_EXPORT)


def _has_markers(tags: Iterable[DXFTag]) -> bool:
    return any(tag._code == SUBCLASS_MARKER for tag in tags)


def _is_newer_viewport(tags: Iterable[DXFTag]) -> bool:
    """Tell whether a VIEWPORT has the form of Release 2000. Before, its view is extended data."""
    return not any(tag._code == _XDATA_TEXT and tag._value == "MVIEW" for tag in tags)
