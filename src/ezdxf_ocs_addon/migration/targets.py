"""Chooses the version to write, and refuses one that would drop an entity."""

from __future__ import annotations

from collections import Counter
from itertools import chain

from ezdxf.document import Drawing
from ezdxf.entities import Body, DXFTagStorage, Hatch, MPolygon, MultiLeader
from ezdxf.lldxf import const
from ezdxf.lldxf.validator import is_valid_block_name

from ..drawing.spaces import all_entities, spaces
from ..entity.storage.access import Entity, attributes
from ..errors import VersionError
from ..reading.legacy.versions import WRITABLE, release_name
from ..support.wording import tally

#: Attributes that change how an entity or layer looks, and that older versions lack.
_LOOKS = ("lineweight", "ltscale", "invisible", "true_color", "color_name", "transparency")


def default_version(doc: Drawing) -> str:
    """Return the oldest version, not older than the document, that holds all of it."""
    needed = {doc.dxfversion}
    if not all(is_valid_block_name(block.name) for block in doc.blocks):
        needed.add(const.DXF2000)  # ezdxf could not reopen them as Release 12
    for entity in chain(all_entities(doc), doc.layers):
        needed.add(_oldest_version(entity))
        values = attributes(entity)
        for name in values.keys() & _LOOKS:
            definition = entity.DXFATTRIBS.get(name)
            assert definition is not None
            if values[name] != definition.default and (name, values[name]) != ("lineweight", -1):
                needed.add(definition.dxfversion)
    return min(version for version in WRITABLE if version >= max(needed))


def require_room(doc: Drawing, version: str) -> None:
    misfits = Counter(
        entity.DXFTYPE for entity in all_entities(doc) if not _fits(entity, doc.dxfversion, version)
    )
    if version == const.DXF12:  # it has one paperspace
        for name, is_block, block in spaces(doc):
            if not (is_block or block.is_modelspace or block.is_active_paperspace) and len(block):
                misfits[f"in the layout {name!r}"] = len(block)
        misfits.update(f"linetype with symbols, {name!r}" for name in _complex_linetypes(doc))
    if misfits:
        raise VersionError(
            f"{doc.filename}: {release_name(version)} cannot hold {tally(misfits)}; "
            f"the default for this drawing is {release_name(default_version(doc))}"
        )


def _complex_linetypes(doc: Drawing) -> set[str]:
    """Name those in use that hold text or shapes."""
    used = {attributes(each).get("linetype") for each in chain(all_entities(doc), doc.layers)}
    defined = (doc.linetypes.get(name) for name in used if name and name in doc.linetypes)
    return {each.dxf.name for each in defined if each.pattern_tags.is_complex_type()}


def _oldest_version(entity: Entity) -> str:
    if isinstance(entity, Hatch | MPolygon) and entity.gradient and entity.gradient.kind:
        return const.DXF2004
    if isinstance(entity, MultiLeader) and entity.block_attribs:
        return const.DXF2007
    return str(entity.MIN_DXF_VERSION_FOR_EXPORT)


def _fits(entity: Entity, loaded: str, version: str) -> bool:
    if isinstance(entity, Body) and (loaded < const.DXF2013) != (version < const.DXF2013):
        return False  # its ACIS data is text before R2013 and binary since
    if isinstance(entity, DXFTagStorage):
        return version > const.DXF12 or loaded == const.DXF12
    return entity.DXFTYPE == "LWPOLYLINE" or _oldest_version(entity) <= version
