"""Hands mended records to ezdxf. Its own loop could not say which record failed."""

from __future__ import annotations

from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import factory
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import (
    APP_DATA_MARKER,
    EMBEDDED_OBJ_MARKER,
    SUBCLASS_MARKER,
    XDATA_MARKER,
    DXFTag,
)

from ..entity.provenance import NO_HISTORY, set_history
from .bypass import plain_ezdxf
from .repairs.header import Header
from .repairs.structure import GRAPHIC_SECTIONS
from .tags.journal import Journal
from .tags.records import Record

#: The sections whose records become entities, in ezdxf's order.
ENTITY_SECTIONS = ("TABLES", "CLASSES", "ENTITIES", "BLOCKS", "OBJECTS")

_NESTED_DATA = (EMBEDDED_OBJ_MARKER, APP_DATA_MARKER, XDATA_MARKER)


class _LoadedSections(dict[str, Any]):
    """ezdxf loads the records of each section that is `in` its argument. These are loaded."""

    def __contains__(self, name: object) -> bool:
        return False


def load_document(
    sections: dict[str, list[Any]], header: Header, journal: Journal
) -> tuple[Drawing, dict[str, int]]:
    """Replace each record by its entity, in place, and build the document around them.

    Also return where each record without a handle starts, by the handle that it was given.
    """
    doc = Drawing()
    doc.is_loading = True
    doc._dxfversion = str(header.text("$ACADVER"))
    doc.entitydb.handles.reset(str(header.text("$HANDSEED")))
    starts: dict[str, int] = {}
    record = None
    try:
        with plain_ezdxf():
            for name in ENTITY_SECTIONS:
                section = sections.get(name, [])
                for index, record in enumerate(section):
                    section[index] = _load_entity(record, doc, starts, name in GRAPHIC_SECTIONS)
            record = None
            header.set_text("$HANDSEED", 5, str(doc.entitydb.handles))
            doc._load_section_dict(_LoadedSections(sections))
    except MemoryError:
        raise
    except Exception as error:  # ezdxf answers bad content with errors of many classes
        subject, place = ("file", 1) if record is None else (record.keyword, record.start)
        cause = f"this {subject} cannot be loaded: {type(error).__name__}: {error}"
        raise journal.error(cause, place) from error
    return doc, starts


def _load_entity(record: Record, doc: Drawing, starts: dict[str, int], is_graphic: bool) -> Any:
    if is_graphic and 5 not in record.pattern.codes and record.keyword != "SECTION":
        handle = doc.entitydb.next_handle()
        record.insert(1, DXFTag(5, handle))
        if record.keyword != "VERTEX":
            starts[handle] = record.start
    entity = factory.load(_extended_tags(record), doc)
    factory.bind(entity, doc)
    if record.history is not NO_HISTORY:
        set_history(entity, record.history)
    return entity


def _extended_tags(record: Record) -> ExtendedTags:
    """Where there is nothing but subclasses, slicing is much faster than ezdxf's parser."""
    if not record.pattern.codes.isdisjoint(_NESTED_DATA):
        return ExtendedTags(record)
    tags, start = ExtendedTags(), 0
    for index, tag in enumerate(record):
        if tag._code == SUBCLASS_MARKER:
            tags.subclasses.append(Tags(record[start:index]))
            start = index
    tags.subclasses.append(Tags(record[start:]))
    return tags
