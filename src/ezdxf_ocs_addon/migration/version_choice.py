"""Chooses the version to write, and refuses one that would drop an entity."""

from __future__ import annotations

from collections import Counter
from itertools import chain

from ezdxf.document import Drawing
from ezdxf.entities import Body, DXFTagStorage, Hatch, MPolygon, MultiLeader
from ezdxf.layouts import Layout
from ezdxf.lldxf import const
from ezdxf.lldxf.validator import is_valid_block_name

from ..drawing.spaces import all_entities
from ..dxf.versions import WRITABLE, release_name
from ..entity.plain_text import unescaped
from ..entity.storage.access import Entity, attributes
from ..errors import VersionError
from ..support.wording import listing, tally
from .records.target_file import TargetFile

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


def require_room(file: TargetFile, version: str) -> None:
    doc = file.doc
    unfit = [entity for entity in all_entities(doc) if not _fits(entity, doc.dxfversion, version)]
    pictures = {attributes(each).get("geometry") for each in all_entities(doc)} if unfit else ()
    in_pictures = {each.block_record_handle for each in doc.blocks if each.name in pictures}
    misfits = Counter(
        "MTEXT in dimension labels"
        if entity.DXFTYPE == "MTEXT" and entity.dxf.owner in in_pictures
        else entity.DXFTYPE
        for entity in unfit
    )
    if version == const.DXF12:  # it has one paperspace
        for layout in further_layouts(doc):
            if len(layout) and not _is_bare(layout):
                noun = "entity" if len(layout) == 1 else "entities"
                misfits[f"{noun} in the further layout {unescaped(layout.name)!r}"] = len(layout)
        if names := sorted(map(repr, _complex_linetypes(doc))):
            noun = "linetype" if len(names) == 1 else "linetypes"
            misfits[f"{noun} with symbols ({listing(names, most=3)})"] = len(names)
        images = (record.entity for record in file.graphics() if record.keyword == "IMAGE")
        misfits.update("IMAGE" for image in images if not image.is_alive)  # it has no definition
    if misfits:
        advice = ", and flatten makes an R12 copy of its lines and curves for cutting"
        raise VersionError(
            f"{doc.filename}: {release_name(version)} cannot hold {tally(misfits)}; "
            f"the default for this drawing is {release_name(default_version(doc))}"
            + (advice if version == const.DXF12 else "")
        )


def bare_viewports(doc: Drawing) -> list[Entity]:
    """Return the viewport of each further paperspace layout that holds nothing else."""
    return [layout[0] for layout in further_layouts(doc) if _is_bare(layout)]


def further_layouts(doc: Drawing) -> list[Layout]:
    return [each for each in doc.layouts if not (each.is_modelspace or each.is_active_paperspace)]


def _is_bare(layout: Layout) -> bool:
    """A layout's own viewport, number 1, only says which part of the sheet is on the screen."""
    if len(layout) != 1 or layout[0].DXFTYPE != "VIEWPORT":
        return False
    return bool(attributes(layout[0]).get("id", 1) <= 1)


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
