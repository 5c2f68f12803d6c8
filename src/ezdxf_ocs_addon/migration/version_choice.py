"""Chooses the version to write, and refuses one that would drop an entity.

Versions are `$ACADVER` strings such as "AC1015", which sort from old to new.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from ezdxf.document import Drawing
from ezdxf.entities import Body, DXFEntity, DXFGraphic, DXFTagStorage, Hatch, MPolygon, MultiLeader
from ezdxf.layouts import Layout
from ezdxf.lldxf import const
from ezdxf.lldxf.validator import is_valid_block_name

from ..drawing.spaces import all_entities
from ..dxf.versions import WRITABLE, release_name
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from ..errors import VersionError
from ..support.notes import NoteKind
from ..support.wording import listing
from .records.target_file import TargetFile

_CANNOT_HOLD = NoteKind(
    "{release} cannot hold {misfits:tally}; the default for this drawing is {default}{advice}"
)
_TRY_FLATTEN = NoteKind(", and flatten makes an R12 copy of its lines and curves for cutting")

#: Attributes that change how an entity or layer looks, and that older versions lack.
_APPEARANCE = ("lineweight", "ltscale", "invisible", "true_color", "color_name", "transparency")


def default_version(doc: Drawing) -> str:
    """Return the oldest writable version, not older than the document, that holds all of it."""
    needed = {doc.dxfversion}
    if not all(is_valid_block_name(block.name) for block in doc.blocks):
        needed.add(const.DXF2000)  # ezdxf could not reopen them as Release 12
    for entity in _entities_and_layers(doc):
        needed.add(_oldest_version(entity))
        values = attributes(entity)
        for name in values.keys() & _APPEARANCE:
            definition = entity.DXFATTRIBS.get(name)
            assert definition is not None
            is_by_layer = name == "lineweight" and values[name] == const.LINEWEIGHT_BYLAYER
            if values[name] != definition.default and not is_by_layer:
                needed.add(definition.dxfversion)
    return min(version for version in WRITABLE if version >= max(needed))


def require_room(file: TargetFile, version: str) -> None:
    """Raise `VersionError` if the version has no place for something that the drawing shows."""
    misfits = _misfit_entities(file.doc, version)
    if version == const.DXF12:
        misfits += _other_misfits_in_r12(file)
    if misfits:
        refusal = _CANNOT_HOLD(
            release=release_name(version),
            misfits=dict(misfits),
            default=release_name(default_version(file.doc)),
            advice=_TRY_FLATTEN() if version == const.DXF12 else "",
        )
        raise VersionError(refusal.at(file=file.doc.filename))


def further_layouts(doc: Drawing) -> list[Layout]:
    """Return the paperspace layouts but the active one, which is all that Release 12 has."""
    return [each for each in doc.layouts if not (each.is_modelspace or each.is_active_paperspace)]


def bare_viewports(doc: Drawing) -> list[DXFGraphic]:
    """Return the viewport of each further layout that holds nothing else."""
    return [layout[0] for layout in further_layouts(doc) if _is_bare(layout)]


def _is_bare(layout: Layout) -> bool:
    """Tell whether a layout holds only its own viewport.

    That one, number 1, draws nothing: it says which part of the sheet is on the screen.
    """
    if len(layout) != 1 or layout[0].DXFTYPE != "VIEWPORT":
        return False
    return bool(attributes(layout[0]).get("id", 1) <= 1)


def _entities_and_layers(doc: Drawing) -> Iterator[DXFEntity]:
    return chain(all_entities(doc), doc.layers)


def _misfit_entities(doc: Drawing, version: str) -> Counter[str]:
    """Count the entities that the version cannot hold, by what a user would call them."""
    misfits = [each for each in all_entities(doc) if not _fits(each, doc.dxfversion, version)]
    if not misfits:
        return Counter()
    # A dimension's picture is a block, and a user may not know that its label is an MTEXT.
    picture_names = {attributes(each).get("geometry") for each in all_entities(doc)}
    pictures = {block.block_record_handle for block in doc.blocks if block.name in picture_names}
    counts: Counter[str] = Counter()
    for entity in misfits:
        is_label = entity.DXFTYPE == "MTEXT" and entity.dxf.owner in pictures
        counts["MTEXT in dimension labels" if is_label else entity.DXFTYPE] += 1
    return counts


def _other_misfits_in_r12(file: TargetFile) -> Counter[str]:
    """Count what Release 12 cannot hold and `_misfit_entities` does not see."""
    counts: Counter[str] = Counter()
    for layout in further_layouts(file.doc):
        if len(layout) and not _is_bare(layout):
            noun = "entity" if len(layout) == 1 else "entities"
            counts[f"{noun} in the further layout {unescaped(layout.name)!r}"] = len(layout)
    if names := sorted(map(repr, _complex_linetypes(file.doc))):
        noun = "linetype" if len(names) == 1 else "linetypes"
        counts[f"{noun} with symbols ({listing(names, most=3)})"] = len(names)
    for record in file.graphics():
        if record.keyword == "IMAGE" and record.live_entity is None:
            counts["IMAGE"] += 1  # ezdxf has dropped it, as it has no definition
    return counts


def _complex_linetypes(doc: Drawing) -> set[str]:
    """Return the names of the linetypes in use that hold text or shapes."""
    used = {attributes(each).get("linetype") for each in _entities_and_layers(doc)}
    defined = (doc.linetypes.get(name) for name in used if name and name in doc.linetypes)
    return {each.dxf.name for each in defined if each.pattern_tags.is_complex_type()}


def _oldest_version(entity: DXFEntity) -> str:
    """Return the first version that has the entity's type and the features that it uses."""
    if isinstance(entity, Hatch | MPolygon) and entity.gradient and entity.gradient.kind:
        return const.DXF2004
    if isinstance(entity, MultiLeader) and entity.block_attribs:
        return const.DXF2007
    return str(entity.MIN_DXF_VERSION_FOR_EXPORT)


def _fits(entity: DXFEntity, source_version: str, version: str) -> bool:
    """Tell whether `version` can hold an entity, or an equal that the conversion makes of it."""
    if isinstance(entity, Body) and (source_version < const.DXF2013) != (version < const.DXF2013):
        return False  # its ACIS data is text before R2013 and binary since
    if isinstance(entity, DXFTagStorage):  # an unknown type, which is copied as it is
        return version > const.DXF12 or source_version == const.DXF12
    return entity.DXFTYPE == "LWPOLYLINE" or _oldest_version(entity) <= version
