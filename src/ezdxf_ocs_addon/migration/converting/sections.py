"""Takes each section to another version, and adds only what that version requires."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

from ezdxf.entities import DXFClass, Polyline
from ezdxf.lldxf.const import DXF12, DXF2000, DXF2007, DXF2013
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import SUBCLASS_MARKER, DXFTag
from ezdxf.render.arrows import ARROWS

from ...dxf.groups import BODY, OWNER, XDATA, first_value, marker_places, split_xdata
from ...entity.storage.access import Entity, attributes
from ...writing.owners import FOLLOWERS
from ...writing.references import DICTIONARIES, dictionary_entries
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord, exported
from ..version_choice import further_layouts
from .forms import RecordConverter
from .overrides import arrowhead_block

_PATTERN_CODES = (9, 40, 44, 45, 46, 49, 50, 72, 73, 74, 75, 340)
#: The classes that ezdxf lacks: the C++ class, the application and the proxy flags.
_ENTITY_CLASSES = {
    "MULTILEADER": ("AcDbMLeader", "ACDB_MLEADER_CLASS", 1025),
    "MESH": ("AcDbSubDMesh", "ObjectDBX Classes", 0),
}


def prepare_document(file: TargetFile, version: str, used: dict[str, list[str]]) -> None:
    """Have ezdxf make all that it would otherwise make while exporting, and use handles for."""
    doc = file.doc
    _drop_spare_defaults(file, version, used)
    for linetype in doc.linetypes:
        _complete_pattern(linetype, version)
    if version == DXF12:
        return
    for style in doc.dimstyles:
        values = attributes(style)
        for name in values.keys() & {"dimblk", "dimblk1", "dimblk2", "dimldrblk"}:
            block = arrowhead_block(values[name], doc)
            if block is None or not ARROWS.is_acad_arrow(values[name]):
                values[name] = block or ""
        style.set_handles()
    if getattr(doc.plotstyles.get("Normal"), "DXFTYPE", None) != "ACDBPLACEHOLDER":
        doc.plotstyles["Normal"] = doc.objects.add_placeholder(doc.plotstyles.dxf.handle)


def standard_handles(file: TargetFile) -> dict[str, str]:
    """Return, by type, the record that stands in for a missing one."""
    doc = file.doc
    standards: Any = (
        doc.plotstyles.get("Normal"),
        doc.styles.get("Standard"),
        doc.linetypes.get("ByBlock") if "ByBlock" in doc.linetypes else None,
        doc.mline_styles.get("Standard"),
        doc.mleader_styles.get("Standard"),
    )
    return {each.DXFTYPE: each.dxf.handle for each in standards if hasattr(each, "dxf")}


def convert_sections(file: TargetFile, converter: RecordConverter) -> None:
    version = converter.version
    file.doc._dxfversion = version  # the setter logs a warning
    _convert_tables(file, converter)
    for record, owner in _with_owners(file):
        converter.entity(record, owner)
    _complete_blocks(file, version)
    if version > DXF12:
        _convert_objects(file, converter)
        _convert_classes(file, converter)
    header = file.sections["HEADER"][0]
    header.tags = converter.without_newer(header)
    newer = ["CLASSES", "OBJECTS", "THUMBNAILIMAGE"] if version == DXF12 else []
    for name in [*newer, "ACDSDATA"] if version < DXF2013 else []:
        file.sections.pop(name, None)


def form_added_records(file: TargetFile, version: str) -> None:
    """The reader adds its records, such as a missing SEQEND, in the form of Release 12."""
    converter = RecordConverter(version, False)
    for record, owner in _with_owners(file):
        if record.number is None:
            converter.entity(record, owner)
    for record in chain(*(file.sections.get(name, ())[1:] for name in ("TABLES", "OBJECTS"))):
        if record.number is None and record.entity is not None and record.keyword != "ENDTAB":
            record.entity.dxf.owner = record.entity.dxf.owner or "0"
            if record.keyword in ("TABLE", "BLOCK_RECORD"):
                converter.in_ezdxfs_form(record)


def _drop_spare_defaults(file: TargetFile, version: str, used: dict[str, list[str]]) -> None:
    """On loading, ezdxf adds more than the files of CAD programs have."""
    doc = file.doc
    keywords = {record.keyword for record in file.graphics()}
    is_used = "defpoints" in map(str.lower, used.get("LAYER", ()))
    if not is_used and file.lacking("TABLES", [doc.layers.get("Defpoints")]):
        doc.layers.discard("Defpoints")
    for name in ("ByLayer", "ByBlock") if version == DXF12 else ():
        if file.lacking("TABLES", [doc.linetypes.get(name)]):
            doc.linetypes.discard(name)
    collections: list[Any] = [doc.materials] if version < DXF2007 else []
    if version == DXF2000 and keywords.isdisjoint(("MULTILEADER", "MLEADER")):
        collections.append(doc.mleader_styles)
    for collection in collections:
        for name, entry in list(collection.object_dict.items()):
            if not isinstance(entry, str) and file.lacking("OBJECTS", [entry]):
                collection.object_dict.discard(name)
                doc.objects.delete_entity(entry)


def _with_owners(file: TargetFile) -> Iterator[tuple[TextRecord, str]]:
    """Yield each loaded entity's record with the handle of its owner, going by where it stands."""
    doc = file.doc
    blocks = {id(each.block): each.dxf.handle for each in doc.block_records}
    model = doc.modelspace().layout_key
    for name in ("BLOCKS", "ENTITIES"):
        block = parent = None
        for record in file.sections.get(name, ())[1:]:
            entity, keyword = record.entity, record.keyword
            if entity is None:
                continue
            values = attributes(entity) if entity.is_alive else {}
            if keyword == "BLOCK":
                block = blocks.get(id(entity))
            if keyword not in FOLLOWERS:
                parent = None
            yield record, parent or block or values.get("owner") or model
            if keyword in ("POLYLINE", "INSERT", "SEQEND"):
                parent = None if keyword == "SEQEND" else values.get("handle")


def _convert_tables(file: TargetFile, converter: RecordConverter) -> None:
    doc, section = file.doc, file.section("TABLES")
    sources = {_identity(record, record.entity.dxf.get("handle")): record for record in section[1:]}
    del section[1:]
    for form in exported(doc.tables.export_dxf, converter.version)[1:-1]:
        record = sources.get(_identity(form, form.tags[1][1] if form.keyword != "ENDTAB" else ""))
        if record is not None and form.keyword != "ENDTAB":
            converter.in_ezdxfs_form(record, form)
            section.append(record)
        else:
            form.tags = converter.without_newer(form)
            section.append(form)


def _identity(record: TextRecord, handle: str | None) -> tuple[str, str | None]:
    return record.keyword, first_value(record.tags, 2) if record.keyword == "TABLE" else handle


def _complete_pattern(linetype: Any, version: str) -> None:
    """ezdxf keeps an old pattern without its element types, and skips in R12 one with symbols."""
    tags = linetype.pattern_tags.tags
    if version > DXF12 and tags.has_tag(74) and tags.has_tag(40):
        # Without markers, it takes other groups for the pattern's.
        tags[:] = [tag for tag in tags if tag.code in _PATTERN_CODES]
        return
    dashes = tags.find_all(49)
    length = tags.get_first_value(40, sum(abs(dash.value) for dash in dashes))
    pattern = [DXFTag(72, 65), DXFTag(73, len(dashes)), DXFTag(40, float(length))]
    linetype.pattern_tags.tags = Tags(chain(pattern, *((dash, DXFTag(74, 0)) for dash in dashes)))


def _complete_blocks(file: TargetFile, version: str) -> None:
    """Each layout has one block. Release 12 has two layouts; the others were found empty."""
    doc, section = file.doc, file.section("BLOCKS")
    further = {layout.block_record for layout in further_layouts(doc) if version == DXF12}
    blocks = {each.block: each for each in doc.block_records if each not in further}
    unwanted = {
        record
        for head, end in pairwise(section)
        if (head.keyword, end.keyword) == ("BLOCK", "ENDBLK") and head.entity not in blocks
        for record in (head, end)
    }
    section[:] = [record for record in section if record not in unwanted]
    for record in section:
        blocks.pop(record.entity, None)
    entities = chain(*(doc.blocks[record.dxf.name] for record in blocks.values()))
    for polyline in (entity for entity in entities if isinstance(entity, Polyline)):
        for vertex in polyline.vertices:  # which ezdxf gives to the block
            vertex.dxf.owner = polyline.dxf.handle
    section[1:1] = chain(*(exported(r.export_block_definition, version) for r in blocks.values()))
    file.section("ENTITIES")


def _convert_classes(file: TargetFile, converter: RecordConverter) -> None:
    section, classes = file.section("CLASSES"), file.doc.classes
    for record in section[1:]:
        if record.keyword == "CLASS":
            converter.in_ezdxfs_form(record)
    stated = {each.dxf.name for each in classes}
    for keyword in sorted({record.keyword for record in file.records()} - stated):
        if keyword in _ENTITY_CLASSES:
            names = ("cpp_class_name", "app_name", "flags")
            values = dict(zip(names, _ENTITY_CLASSES[keyword], strict=True), name=keyword)
            classes.register(DXFClass.new(doc=file.doc, dxfattribs=values | {"is_an_entity": 1}))
        else:
            classes.add_class(keyword)  # if it needs one
    _append_new(file, "CLASSES", classes, converter.version)


def _convert_objects(file: TargetFile, converter: RecordConverter) -> None:
    section = file.section("OBJECTS")
    new = set(map(id, _append_new(file, "OBJECTS", file.doc.objects, converter.version)))
    listers: dict[str, list[str]] = {}
    for record in section[1:]:
        if record.keyword in DICTIONARIES:
            if record.entity is not None and record.entity.is_alive:
                converter.in_own_form(record)  # for a handle, if it has none
                _mark_dictionary(record)
                _list_new_objects(record, new)
            schema, values = record.split()
            for _, handle in dictionary_entries(schema, values):
                listers.setdefault(handle, []).append(schema.handle(values))
    for record in section[1:]:
        schema, values = record.split()
        owners = listers.get(schema.handle(values))
        if not owners and schema.first(330, OWNER) is None and record.keyword != "ENDTAB":
            is_loaded = record.entity is not None and record.entity.is_alive
            owners = [(is_loaded and record.entity.dxf.owner) or "0"]
        is_owned = not owners or schema.owner(values) in owners
        converter.in_own_form(record, None if is_owned or not owners else owners[0] or "0")


def _append_new(file: TargetFile, section: str, entities: Any, version: str) -> list[Entity]:
    new = file.lacking(section, entities)
    file.section(section).extend(chain(*(exported(each.export_dxf, version) for each in new)))
    return new


def _mark_dictionary(record: TextRecord) -> None:
    """OpenSCAD writes its root dictionary as the bare word."""
    schema, tags = record.split()[0], record.tags
    if SUBCLASS_MARKER not in schema.codes:
        own = (at for at, key in enumerate(schema.keys) if key.part in (BODY, XDATA))
        at = next((at for at in own if schema.codes[at] not in (0, 5)), len(tags))
        record.tags = [*tags[:at], (SUBCLASS_MARKER, "AcDbDictionary"), *tags[at:]]


def _list_new_objects(dictionary: TextRecord, new: set[int]) -> None:
    """ezdxf has added the layouts, styles and the like that a modern drawing cannot do without."""
    entries = [
        (name, each.dxf.handle) for name, each in dictionary.entity.items() if id(each) in new
    ]
    if not entries:
        return
    tags = dictionary.tags
    # A dictionary with a default has a second subclass.
    markers = marker_places(tags)
    end = markers[1] if len(markers) > 1 else len(split_xdata(tags)[0])
    for name, handle in entries:
        if (3, name) in tags[: end - 1]:  # and it led nowhere
            at = tags.index((3, name)) + 1
            tags[at] = (tags[at][0], handle)
        else:
            tags[end:end] = [(3, name), (350, handle)]
            end += 2
    dictionary.tags = tags
