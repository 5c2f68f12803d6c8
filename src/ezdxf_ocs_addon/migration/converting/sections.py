"""Gives each section the form of another version, and adds only what that version requires.

What is added comes from ezdxf's document, as `document` has prepared it: each table entry, block,
class and object that has no record yet is exported.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise

from ezdxf.document import Drawing
from ezdxf.entities import BlockRecord, Dictionary, DXFClass, DXFEntity, Polyline
from ezdxf.lldxf.const import DXF12, DXF2013
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ...dxf.codes import DICTIONARIES, FOLLOWERS
from ...dxf.groups import BODY, OWNER, XDATA, first_value, marker_places, split_xdata
from ...dxf.markers import DICTIONARY_MARKER
from ...entity.storage.access import attributes
from ...writing.references import dictionary_entries
from ..records.target_file import TargetFile
from ..records.text_record import TextRecord, exported
from ..version_choice import further_layouts
from .forms import RecordConverter

#: The classes of entities that ezdxf cannot add by itself. The flags say what a proxy allows.
_ENTITY_CLASSES = {
    "MULTILEADER": {
        "cpp_class_name": "AcDbMLeader",
        "app_name": "ACDB_MLEADER_CLASS",
        "flags": 1025,
    },
    "MESH": {"cpp_class_name": "AcDbSubDMesh", "app_name": "ObjectDBX Classes", "flags": 0},
}
_SECTIONS_AFTER_R12 = ("CLASSES", "OBJECTS", "THUMBNAILIMAGE")
#: The owner of a record that has none.
_NO_OWNER = "0"


def convert_sections(file: TargetFile, converter: RecordConverter) -> None:
    """Give all records the converter's version, and add and remove sections as it requires."""
    version = converter.version
    file.doc._dxfversion = version  # the setter logs a warning
    _convert_tables(file, converter)
    for record, owner in _graphics_with_owners(file):
        converter.convert_entity(record, owner)
    _complete_blocks(file, version)
    file.section("ENTITIES")  # which every file must have
    if version > DXF12:
        _convert_objects(file, converter)
        _convert_classes(file, converter)
    file.header.tags = converter.allowed_tags(file.header)
    if version == DXF12:
        for name in _SECTIONS_AFTER_R12:
            file.sections.pop(name, None)
    if version < DXF2013:
        file.sections.pop("ACDSDATA", None)


def form_added_records(file: TargetFile, version: str) -> None:
    """Give the records that the reader added the form of a file that keeps its later version.

    The reader adds them, such as a missing SEQEND, in the form of Release 12.
    """
    converter = RecordConverter(version, is_downgrade=False)
    for record, owner in _graphics_with_owners(file):
        if record.number is None:
            converter.convert_entity(record, owner)
    for record in chain(file.contents("TABLES"), file.contents("OBJECTS")):
        if record.number is None and record.entity is not None and record.keyword != "ENDTAB":
            record.entity.dxf.owner = record.entity.dxf.owner or _NO_OWNER
            if record.keyword in ("TABLE", "BLOCK_RECORD"):
                converter.rebuild(record)


def _graphics_with_owners(file: TargetFile) -> Iterator[tuple[TextRecord, str]]:
    """Yield each loaded entity's record with the handle of its owner, going by where it stands."""
    doc = file.doc
    block_handles = {id(each.block): each.dxf.handle for each in doc.block_records}
    modelspace = doc.modelspace().layout_key
    for section in ("BLOCKS", "ENTITIES"):
        block = None  # the handle of the BLOCK_RECORD whose block we are in
        parent = None  # that of the POLYLINE or INSERT whose followers we are among
        for record in file.contents(section):
            entity = record.entity
            if entity is None:
                continue
            keyword = record.keyword
            values = attributes(entity) if entity.is_alive else {}
            if keyword == "BLOCK":
                block = block_handles.get(id(entity))
            if keyword not in FOLLOWERS:
                parent = None
            yield record, parent or block or values.get("owner") or modelspace
            if keyword in ("POLYLINE", "INSERT"):
                parent = values.get("handle")
            elif keyword == "SEQEND":
                parent = None


# TABLES


def _convert_tables(file: TargetFile, converter: RecordConverter) -> None:
    """Rebuild the section in the order of ezdxf's export, with the source's records in it."""
    section = file.section("TABLES")
    sources = {
        _table_identity(record, record.loaded_entity.dxf.get("handle")): record
        for record in section[1:]
    }
    del section[1:]
    _section, *forms, _endsec = exported(file.doc.tables.export_dxf, converter.version)
    for form in forms:
        record = None
        if form.keyword != "ENDTAB":
            _, handle = form.tags[1]
            record = sources.get(_table_identity(form, handle))
        if record is None:
            form.tags = converter.allowed_tags(form)
            section.append(form)
        else:
            converter.rebuild(record, form)
            section.append(record)


def _table_identity(record: TextRecord, handle: str | None) -> tuple[str, str | None]:
    """Return what tells a record in TABLES: its type, and a table's name or an entry's handle."""
    if record.keyword == "TABLE":
        return record.keyword, first_value(record.tags, 2)
    return record.keyword, handle


# BLOCKS


def _complete_blocks(file: TargetFile, version: str) -> None:
    """Leave the section with one definition for each block of the document that the version has.

    Each layout has a block too. Release 12 has two layouts; the others were found to be empty.
    """
    doc = file.doc
    section = file.section("BLOCKS")
    dropped = {layout.block_record for layout in further_layouts(doc) if version == DXF12}
    wanted = [each for each in doc.block_records if each not in dropped]

    wanted_heads = {each.block for each in wanted}
    unwanted: set[TextRecord] = set()
    for head, following in pairwise(section):
        is_empty_block = head.keyword == "BLOCK" and following.keyword == "ENDBLK"
        if is_empty_block and head.entity not in wanted_heads:
            unwanted.update((head, following))
    section[:] = [record for record in section if record not in unwanted]

    recorded = {record.entity for record in section}
    missing = [each for each in wanted if each.block not in recorded]
    section[1:1] = [record for each in missing for record in _block_records(each, doc, version)]


def _block_records(block: BlockRecord, doc: Drawing, version: str) -> list[TextRecord]:
    """Return the records of a block that ezdxf made, such as an arrowhead, from BLOCK to ENDBLK."""
    for entity in doc.blocks[block.dxf.name]:
        if isinstance(entity, Polyline):
            for vertex in entity.vertices:  # which ezdxf gives to the block
                vertex.dxf.owner = entity.dxf.handle
    return exported(block.export_block_definition, version)


# CLASSES and OBJECTS


def _convert_classes(file: TargetFile, converter: RecordConverter) -> None:
    """Convert the source's classes, and add one for each type of record that needs one."""
    classes = file.doc.classes
    for record in file.section("CLASSES")[1:]:
        if record.keyword == "CLASS":
            converter.rebuild(record)
    stated = {each.dxf.name for each in classes}
    for keyword in sorted({record.keyword for record in file.records()} - stated):
        if keyword in _ENTITY_CLASSES:
            values = {**_ENTITY_CLASSES[keyword], "name": keyword, "is_an_entity": 1}
            classes.register(DXFClass.new(doc=file.doc, dxfattribs=values))
        else:
            classes.add_class(keyword)  # which does nothing for a type that needs none
    _append_unrecorded(file, "CLASSES", classes, converter.version)


def _convert_objects(file: TargetFile, converter: RecordConverter) -> None:
    """Add the objects that a modern drawing needs, list them, and give every object its owner."""
    added = _append_unrecorded(file, "OBJECTS", file.doc.objects, converter.version)
    added_ids = set(map(id, added))
    objects = file.contents("OBJECTS")
    listers = defaultdict(list)  # the handles of the dictionaries that list an object
    for record in objects:
        if record.keyword not in DICTIONARIES:
            continue
        if isinstance(dictionary := record.live_entity, Dictionary):
            converter.adjust(record)  # for a handle, if it has none
            _add_dictionary_marker(record)
            _list_added_objects(record, dictionary, added_ids)
        schema, values = record.split()
        for _, handle in dictionary_entries(schema, values):
            listers[handle].append(schema.handle(values))
    for record in objects:
        converter.adjust(record, _new_owner(record, listers))


def _new_owner(record: TextRecord, listers: Mapping[str, list[str]]) -> str | None:
    """Return the owner that an object must get, or None if the one that it states will do.

    An object belongs to one of the dictionaries that list it. Any other keeps its owner, or gets
    the one that ezdxf found for it.
    """
    schema, values = record.split()
    if dictionaries := listers.get(schema.handle(values)):
        return None if schema.owner(values) in dictionaries else dictionaries[0] or _NO_OWNER
    if schema.first(330, OWNER) is not None or record.keyword == "ENDTAB":
        return None
    entity = record.live_entity
    return _NO_OWNER if entity is None else entity.dxf.owner or _NO_OWNER


def _append_unrecorded(
    file: TargetFile, section: str, entities: Iterable[DXFEntity], version: str
) -> list[DXFEntity]:
    """Export to the end of a section those entities that have no record in it, and return them."""
    unrecorded = file.without_record(section, entities)
    records = file.section(section)
    for entity in unrecorded:
        records += exported(entity.export_dxf, version)
    return unrecorded


def _add_dictionary_marker(record: TextRecord) -> None:
    """Give a dictionary its subclass marker if it has none: OpenSCAD writes the bare word."""
    schema = record.schema
    if SUBCLASS_MARKER in schema.codes:
        return
    tags = record.tags
    content_places = (
        place
        for place, key in enumerate(schema.keys)
        if key.part in (BODY, XDATA) and key.code not in (0, 5)
    )
    tags.insert(next(content_places, len(tags)), (SUBCLASS_MARKER, DICTIONARY_MARKER))
    record.tags = tags


def _list_added_objects(record: TextRecord, dictionary: Dictionary, added_ids: set[int]) -> None:
    """Give a dictionary's record the entries that ezdxf added, such as layouts and styles."""
    entries = [
        (name, each.dxf.handle) for name, each in dictionary.items() if id(each) in added_ids
    ]
    if not entries:
        return
    tags = record.tags
    markers = marker_places(tags)
    body, _ = split_xdata(tags)
    end = markers[1] if len(markers) > 1 else len(body)  # one with a default has a second subclass
    for name, handle in entries:
        if (3, name) in tags[: end - 1]:  # and it led nowhere
            pointer_place = tags.index((3, name)) + 1
            pointer_code, _ = tags[pointer_place]
            tags[pointer_place] = (pointer_code, handle)
        else:
            tags[end:end] = [(3, name), (350, handle)]
            end += 2
    record.tags = tags
