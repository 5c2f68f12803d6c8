"""Takes each section to another version, and adds what that version requires."""

from __future__ import annotations

from collections import Counter
from itertools import chain, pairwise
from typing import Any

from ezdxf.lldxf.const import DXF12, DXF2013, acad_maint_ver
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import XDATA_MARKER, DXFTag
from ezdxf.render.arrows import ARROWS
from ezdxf.sections.headervars import version_specific_group_code

from ..checking.places import Curves
from ..records.draft import Draft
from ..records.entries import Entry, exported
from ..records.groups import first_value, keys_of
from .columns import convert_columns
from .forms import Reformer
from .hatches import convert_spline_edges
from .overrides import name_arrowheads
from .polylines import replace_lwpolylines
from .viewports import convert_viewports
from .vocabulary import lacks


def convert_contents(draft: Draft, version: str, curves: Curves) -> Counter[str]:
    """Make the changes that are more than a matter of form. Count them by the source's type."""
    converted = Counter(
        VIEWPORT=convert_viewports(draft, version), MTEXT=convert_columns(draft, version)
    )
    convert_spline_edges(draft, version)
    if version == DXF12:
        converted["DIMENSION"] = name_arrowheads(draft)
        converted["LWPOLYLINE"] = replace_lwpolylines(draft, curves)
        draft.set_variable("$HANDLING", 70, "1")  # or extended data would point at nothing
    for name in ("$ACADMAINTVER", "$XCLIPFRAME"):
        if (tag := draft.variable(name)) is not None:
            code = version_specific_group_code(name, version)
            value = str(acad_maint_ver.get(version, 0)) if name == "$ACADMAINTVER" else tag[1]
            if code != 290 or float(value) <= 1:
                draft.set_variable(name, code, value)
    return +converted


def prepare_form(draft: Draft, version: str) -> None:
    """Have ezdxf make all that it would otherwise make while exporting, and use handles for."""
    doc = draft.doc
    for linetype in doc.linetypes:
        _complete_pattern(linetype, version)
    for style in doc.dimstyles:
        for name in ("dimblk", "dimblk1", "dimblk2", "dimldrblk"):
            arrow = style.dxf.get(name)
            if arrow and not ARROWS.is_acad_arrow(arrow) and arrow not in doc.blocks:
                style.dxf.discard(name)  # ezdxf would fail on it
        if version > DXF12:
            style.set_handles()  # which adds the blocks of AutoCAD's own arrowheads


def convert_form(draft: Draft, version: str) -> None:
    """Nothing here is declared: the check finds, and judges, all that it leaves out."""
    doc = draft.doc
    handles = {first_value(entry.tags, 5) for entry in draft.entries() if entry.number is not None}
    reformer = Reformer(version, version < doc.dxfversion, handles - {""})
    doc._dxfversion = version  # the setter logs a warning
    _convert_tables(draft, reformer)
    for entry in draft.graphics():
        reformer.entity(entry)
    _complete_blocks(draft, version)
    if version > DXF12:
        _convert_classes(draft, reformer)
        _convert_objects(draft, reformer)
    if reformer.is_downgrade:
        header = draft.sections["HEADER"][0]
        keyed = zip(keys_of(header.tags), header.tags, strict=True)
        header.tags = [tag for key, tag in keyed if not lacks(version, "SECTION", key)]
        newer = ["CLASSES", "OBJECTS", "THUMBNAILIMAGE"] if version == DXF12 else []
        for name in [*newer, "ACDSDATA"] if version < DXF2013 else []:
            draft.sections.pop(name, None)


def _convert_tables(draft: Draft, reformer: Reformer) -> None:
    doc, section = draft.doc, draft.section("TABLES")
    sources = {_identity(entry, entry.entity.dxf.get("handle")): entry for entry in section[1:]}
    del section[1:]
    for form in exported(doc.tables.export_dxf, reformer.version)[1:-1]:
        entry = sources.get(_identity(form, form.tags[1][1] if form.keyword != "ENDTAB" else ""))
        if entry is not None and form.keyword != "ENDTAB":
            reformer.in_ezdxfs_form(entry, form)
            section.append(entry)
        else:
            section.append(form)


def _identity(entry: Entry, handle: str | None) -> tuple[str, str | None]:
    return entry.keyword, first_value(entry.tags, 2) if entry.keyword == "TABLE" else handle


def _complete_pattern(linetype: Any, version: str) -> None:
    """ezdxf keeps an old pattern without its element types, and skips in R12 one with symbols."""
    tags = linetype.pattern_tags.tags
    if version > DXF12 and tags.has_tag(74) and tags.has_tag(40):
        return
    dashes = tags.find_all(49)
    length = tags.get_first_value(40, sum(abs(dash.value) for dash in dashes))
    pattern = [DXFTag(72, 65), DXFTag(73, len(dashes)), DXFTag(40, float(length))]
    linetype.pattern_tags.tags = Tags(chain(pattern, *((dash, DXFTag(74, 0)) for dash in dashes)))


def _complete_blocks(draft: Draft, version: str) -> None:
    """Each layout has one block. Release 12 has two layouts; the others were found empty."""
    doc, section = draft.doc, draft.section("BLOCKS")
    further = {
        layout.block_record
        for layout in doc.layouts
        if version == DXF12 and not (layout.is_modelspace or layout.is_active_paperspace)
    }
    records = {record.block: record for record in doc.block_records if record not in further}
    unwanted = {
        entry
        for head, end in pairwise(section)
        if (head.keyword, end.keyword) == ("BLOCK", "ENDBLK") and head.entity not in records
        for entry in (head, end)
    }
    section[:] = [entry for entry in section if entry not in unwanted]
    for entry in section:
        records.pop(entry.entity, None)
    section[1:1] = chain(*(exported(r.export_block_definition, version) for r in records.values()))
    draft.section("ENTITIES")


def _convert_classes(draft: Draft, reformer: Reformer) -> None:
    section, classes = draft.section("CLASSES"), draft.doc.classes
    for entry in section[1:]:
        if entry.keyword == "CLASS":
            reformer.in_ezdxfs_form(entry)
    classes.add_required_classes(reformer.version)
    _append_new(section, classes, reformer.version)


def _convert_objects(draft: Draft, reformer: Reformer) -> None:
    section = draft.section("OBJECTS")
    for entry in section[1:]:
        reformer.in_own_form(entry)
        if entry.keyword == "DICTIONARY" and entry.entity.is_alive:
            _list_new_objects(entry, reformer.handles)
    _append_new(section, draft.doc.objects, reformer.version)


def _append_new(section: list[Entry], entities: Any, version: str) -> None:
    loaded = {id(entry.entity) for entry in section}
    for entity in entities:
        if id(entity) not in loaded:
            section += exported(entity.export_dxf, version)


def _list_new_objects(dictionary: Entry, handles: set[str]) -> None:
    """ezdxf has added the layouts, styles and the like that a modern drawing cannot do without."""
    tags = dictionary.tags
    listed = {value for code, value in tags if code == 3}
    end = next((i for i, tag in enumerate(tags) if tag[0] == XDATA_MARKER), len(tags))
    for name, entity in dictionary.entity.items():
        if name not in listed and not isinstance(entity, str) and entity.dxf.handle not in handles:
            tags[end:end] = [(3, name), (350, entity.dxf.handle)]
            end += 2
    dictionary.tags = tags
