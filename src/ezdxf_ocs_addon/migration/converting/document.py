"""Readies ezdxf's document as the source of the records that a conversion adds.

On loading, ezdxf gives a document all that a modern drawing needs, and somewhat more. `sections`
exports whatever has no record yet. So the surplus is removed here, and what ezdxf would make only
while exporting is made beforehand, as `$HANDSEED` must lie beyond its handles.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import DimStyle, DXFEntity, Linetype
from ezdxf.entities.objectcollection import ObjectCollection
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2007
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag
from ezdxf.render.arrows import ARROWS

from ...dxf.codes import MULTILEADERS
from ...entity.storage.access import attributes
from ..records.target_file import TargetFile
from ..tables import ARROWHEAD_ATTRIBUTES
from .settings import arrowhead_block

# The groups of a linetype's pattern
_PATTERN_LENGTH = 40
_DASH_LENGTH = 49
_ALIGNMENT = 72
_DASH_COUNT = 73
_DASH_TYPE = 74
#: Those of a dash that is a text or a shape.
_SYMBOL_CODES = (9, 44, 45, 46, 50, 75, 340)
_PATTERN_CODES = (
    _PATTERN_LENGTH,
    _DASH_LENGTH,
    _ALIGNMENT,
    _DASH_COUNT,
    _DASH_TYPE,
    *_SYMBOL_CODES,
)
_ONLY_ALIGNMENT = ord("A")


def drop_unused_arrowheads(file: TargetFile, used_blocks: Iterable[str]) -> None:
    """Remove the blocks that ezdxf added, unless they are used or stand for a layout.

    On loading Release 13 or 14 it adds all arrowheads. One that is needed later is made again.
    """
    blocks = file.doc.blocks
    used = {name.lower() for name in used_blocks}
    recorded = {id(record.entity) for record in file.contents("BLOCKS")}
    added = [block for block in blocks if id(block.block) not in recorded]
    for block in added:
        if not block.is_any_layout and block.name.lower() not in used:
            blocks.delete_block(block.name, safe=False)


def prepare_document(file: TargetFile, version: str, used_layers: Iterable[str]) -> None:
    """Leave the document with just the tables and objects that the target will have."""
    doc = file.doc
    _drop_spare_table_entries(file, version, used_layers)
    _drop_spare_objects(file, version)
    for linetype in doc.linetypes:
        _complete_pattern(linetype, version)
    if version == DXF12:
        return
    for style in doc.dimstyles:
        _link_arrowheads(style, doc)
    plot_style = doc.plotstyles.get("Normal")
    if getattr(plot_style, "DXFTYPE", None) != "ACDBPLACEHOLDER":
        doc.plotstyles["Normal"] = doc.objects.add_placeholder(doc.plotstyles.dxf.handle)


def standard_handles(doc: Drawing) -> dict[str, str]:
    """Return, by type, the handle of the record that stands in for a missing one."""
    standards = (
        doc.plotstyles.get("Normal"),
        doc.materials.get("Global"),
        doc.styles.get("Standard"),
        doc.linetypes.get("ByBlock") if "ByBlock" in doc.linetypes else None,
        doc.mline_styles.get("Standard"),
        doc.mleader_styles.get("Standard"),
    )
    return {
        each.DXFTYPE: each.dxf.handle
        for each in standards
        if isinstance(each, DXFEntity) and each.is_alive
    }


def _drop_spare_table_entries(file: TargetFile, version: str, used_layers: Iterable[str]) -> None:
    """Remove the layer and linetypes that ezdxf added, and that CAD programs' files do without."""
    doc = file.doc
    uses_defpoints = "defpoints" in map(str.lower, used_layers)
    if not uses_defpoints and file.without_record("TABLES", [doc.layers.get("Defpoints")]):
        doc.layers.discard("Defpoints")
    if version == DXF12:
        for name in ("ByLayer", "ByBlock"):
            if file.without_record("TABLES", [doc.linetypes.get(name)]):
                doc.linetypes.discard(name)


def _drop_spare_objects(file: TargetFile, version: str) -> None:
    """Remove the materials and multileader styles that ezdxf added, in versions before them."""
    doc = file.doc
    collections: list[ObjectCollection[Any]] = []
    if version < DXF2007:
        collections.append(doc.materials)
    if version == DXF2000 and not any(each.keyword in MULTILEADERS for each in file.graphics()):
        collections.append(doc.mleader_styles)
    for collection in collections:
        for name, entry in list(collection.object_dict.items()):
            is_object = not isinstance(entry, str)  # an entry that leads nowhere stays a handle
            if is_object and file.without_record("OBJECTS", [entry]):
                collection.object_dict.discard(name)
                doc.objects.delete_entity(entry)


def _complete_pattern(linetype: Linetype, version: str) -> None:
    """Give a linetype's pattern the groups that ezdxf needs to export it rightly.

    ezdxf keeps an old pattern without the types of its dashes, and in Release 12 it skips one with
    symbols. Both become a pattern of plain dashes.
    """
    tags = linetype.pattern_tags.tags
    if version > DXF12 and tags.has_tag(_DASH_TYPE) and tags.has_tag(_PATTERN_LENGTH):
        # Without markers, it takes the record's other groups for the pattern's.
        tags[:] = [tag for tag in tags if tag.code in _PATTERN_CODES]
        return
    dashes = tags.find_all(_DASH_LENGTH)
    length = tags.get_first_value(_PATTERN_LENGTH, sum(abs(dash.value) for dash in dashes))
    pattern = [
        DXFTag(_ALIGNMENT, _ONLY_ALIGNMENT),
        DXFTag(_DASH_COUNT, len(dashes)),
        DXFTag(_PATTERN_LENGTH, float(length)),
    ]
    for dash in dashes:
        pattern += [dash, DXFTag(_DASH_TYPE, 0)]
    linetype.pattern_tags.tags = Tags(pattern)


def _link_arrowheads(style: DimStyle, doc: Drawing) -> None:
    """Set a dimension style's pointers from its names. A missing arrowhead becomes the default."""
    values = attributes(style)
    for attribute in ARROWHEAD_ATTRIBUTES:
        if attribute not in values:
            continue
        block = arrowhead_block(values[attribute], doc)
        if block is None:
            values[attribute] = ""
        elif not ARROWS.is_acad_arrow(values[attribute]):  # those ezdxf finds by their own names
            values[attribute] = block
    style.set_handles()
