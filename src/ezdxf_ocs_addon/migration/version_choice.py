"""Chooses the version to write, and refuses one that would drop an entity.

Versions are `$ACADVER` strings such as "AC1015", which sort from old to new.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import (
    AttDef,
    Attrib,
    Body,
    DXFEntity,
    DXFGraphic,
    DXFTagStorage,
    Hatch,
    MPolygon,
    MultiLeader,
)
from ezdxf.layouts import Layout
from ezdxf.lldxf import const
from ezdxf.lldxf.validator import is_valid_block_name

from ..drawing.spaces import all_entities
from ..dxf.versions import WRITABLE, release_name
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from ..errors import VersionError
from ..support.notes import Note, NoteKind
from ..support.wording import listing, tally
from .records.target_file import TargetFile

_CANNOT_HOLD = NoteKind("{release} cannot hold {misfits:tally}{features}{solids}{advice}")
_SOLIDS_STAY = NoteKind(
    "the add-on cannot convert the data of {solids:tally} between the form up to R2010 "
    "and that from R2013 on{advice}"
)
_CHOOSE = NoteKind("; choose --to {release}{alternative}")
_OR_FLATTEN = NoteKind(
    ". To cut a flat part, 'ezdxf-ocs flatten' makes an R12 copy of its lines and curves"
)

#: Attributes that change how an entity or layer looks, and that older versions lack.
_APPEARANCE = ("lineweight", "ltscale", "invisible", "true_color", "color_name", "transparency")


class _Feature(NamedTuple):
    """Something that an entity may use, and that came later than the entity's type."""

    #: What a user calls it. The entities follow, as in "the gradient of 4 HATCH".
    noun: str
    since: str
    is_used_by: Callable[[DXFEntity], object]


def _has_clipping_outline(entity: DXFEntity) -> bool:
    """Tell whether it is a viewport that another entity gives its shape."""
    handle = attributes(entity).get("clipping_boundary_handle")
    return handle is not None and entity.doc is not None and handle in entity.doc.entitydb


#: A drawing that uses one of these is given a version that has it.
_DECIDING_FEATURES = (
    _Feature(
        "the colour gradient of",
        const.DXF2004,
        lambda each: isinstance(each, Hatch | MPolygon) and each.gradient and each.gradient.kind,
    ),
    _Feature(
        "the block attributes of",
        const.DXF2007,
        lambda each: isinstance(each, MultiLeader) and each.block_attribs,
    ),
)
_FEATURES = (
    *_DECIDING_FEATURES,
    _Feature("the invisibility of", const.DXF2000, lambda each: attributes(each).get("invisible")),
    _Feature(
        "the inverted clipping of", const.DXF2010, lambda each: attributes(each).get("clip_mode")
    ),
    _Feature(
        "the top or bottom attachment of",
        const.DXF2010,
        lambda each: attributes(each).get("text_attachment_direction"),
    ),
    _Feature(
        "the outline of",
        const.DXF2000,
        _has_clipping_outline,
    ),
    _Feature(
        "the multi-line text of",
        const.DXF2018,
        lambda each: isinstance(each, Attrib | AttDef) and each.has_embedded_mtext_entity,
    ),
)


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
    misfits = _misfits(file, version)
    features = _missing_features(file.doc, version)
    solids = _solids_in_other_form(file.doc, version)
    if not (misfits or features or solids):
        return
    advice = _advice(file, version)
    if misfits or features:
        refusal = _CANNOT_HOLD(
            release=release_name(version),
            misfits=dict(misfits),
            features=", ".join(["", *features] if misfits else features),
            solids=f"; also, {_SOLIDS_STAY(solids=solids, advice='')}" if solids else "",
            advice=advice,
        )
    else:
        refusal = _SOLIDS_STAY(solids=solids, advice=advice)
    raise VersionError(refusal.at(file=file.doc.filename))


def _advice(file: TargetFile, refused: str) -> Note | str:
    """Return the advice to choose a version that has room: the default, or else a later one."""
    default = default_version(file.doc)
    for version in WRITABLE:
        if version < default or _misfits(file, version) or _missing_features(file.doc, version):
            continue
        if not _solids_in_other_form(file.doc, version):
            alternative = _OR_FLATTEN() if refused == const.DXF12 else ""
            return _CHOOSE(release=release_name(version), alternative=alternative)
    return ""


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


def _misfits(file: TargetFile, version: str) -> Counter[str]:
    """Count what the version cannot hold at all, by what a user would call it."""
    doc = file.doc
    too_new = [each for each in all_entities(doc) if not _has_type(version, each, doc.dxfversion)]
    counts = _counts_by_name(too_new, doc)
    return counts + _other_misfits_in_r12(file) if version == const.DXF12 else counts


def _missing_features(doc: Drawing, version: str) -> list[str]:
    """Return a phrase for each feature that the version lacks, though it has its users' types."""
    phrases = []
    entities = list(all_entities(doc))
    for feature in _FEATURES:
        if version < feature.since:
            users = filter(feature.is_used_by, entities)
            held = (each for each in users if _has_type(version, each, doc.dxfversion))
            if types := Counter(each.DXFTYPE for each in held):
                phrases.append(f"{feature.noun} {tally(types)}")
    return phrases


def _counts_by_name(entities: list[DXFGraphic], doc: Drawing) -> Counter[str]:
    """Count entities by what a user would call them.

    The picture of a dimension or a table is a block, and a user may not know that it has an MTEXT.
    """
    if not entities:
        return Counter()
    names_in_pictures = {}  # by the handle of the block
    for entity in all_entities(doc):
        if (name := attributes(entity).get("geometry")) and name in doc.blocks:
            where = "tables" if entity.DXFTYPE == "ACAD_TABLE" else "dimension labels"
            names_in_pictures[doc.blocks[name].block_record_handle] = f"MTEXT in {where}"
    return Counter(
        names_in_pictures.get(each.dxf.owner, "MTEXT") if each.DXFTYPE == "MTEXT" else each.DXFTYPE
        for each in entities
    )


def _solids_in_other_form(doc: Drawing, version: str) -> dict[str, int]:
    """Count by type the entities with ACIS data, which is text before R2013 and binary since."""
    if version == const.DXF12 or (doc.dxfversion < const.DXF2013) == (version < const.DXF2013):
        return {}
    return dict(Counter(each.DXFTYPE for each in all_entities(doc) if isinstance(each, Body)))


def _other_misfits_in_r12(file: TargetFile) -> Counter[str]:
    """Count what Release 12 cannot hold and the types of the entities do not show."""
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
    """Return the first version that has the entity's type and its deciding features."""
    version = str(entity.MIN_DXF_VERSION_FOR_EXPORT)
    if isinstance(entity, Hatch | MPolygon | MultiLeader):  # for speed: no other type has one
        used = (each.since for each in _DECIDING_FEATURES if each.is_used_by(entity))
        return max([version, *used])
    return version


def _has_type(version: str, entity: DXFEntity, source_version: str) -> bool:
    """Tell whether `version` has an entity's type, or an equal that the conversion makes of it."""
    if isinstance(entity, DXFTagStorage):  # an unknown type, which is copied as it is
        return version > const.DXF12 or source_version == const.DXF12
    return entity.DXFTYPE == "LWPOLYLINE" or version >= entity.MIN_DXF_VERSION_FOR_EXPORT
