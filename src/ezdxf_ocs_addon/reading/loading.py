"""Hands repaired records to ezdxf. Its own loop could not say which record failed."""

from __future__ import annotations

import traceback
from itertools import pairwise
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import Layer, Viewport, factory
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import (
    APP_DATA_MARKER,
    EMBEDDED_OBJ_MARKER,
    SUBCLASS_MARKER,
    XDATA_MARKER,
    DXFTag,
)
from ezdxf.render.arrows import ARROWS

from ..dxf.codes import FROZEN_LAYER_IN_R2000
from ..entity.provenance import NO_HISTORY, keep_geodata_groups, set_history
from ..entity.storage.access import Entity
from ..errors import ReadError
from .bypass import plain_ezdxf
from .repairs.header import Header
from .repairs.layers import bind
from .repairs.mtext import settle_direction
from .repairs.structure import GRAPHIC_SECTIONS
from .shortcut import built_directly
from .tags.patterns import indices_of
from .tags.records import Record
from .tags.repair_log import RepairLog

#: The sections whose records become entities, in ezdxf's order.
ENTITY_SECTIONS = ("TABLES", "CLASSES", "ENTITIES", "BLOCKS", "OBJECTS")


class _LoadedSections(dict[str, Any]):
    """ezdxf loads the records of each section that is `in` its argument. These are loaded."""

    def __contains__(self, name: object) -> bool:
        return False


class Loader:
    """Replaces each record by its entity, in place, and builds the document around them."""

    def __init__(self, sections: dict[str, list[Any]], log: RepairLog) -> None:
        self.doc = Drawing()
        #: Where each entity without a handle of its own starts, by the one that it was given.
        self.starts: dict[str, int] = {}
        self._sections, self._log = sections, log
        self._places = {
            name: [record.start for record in sections[name]]
            for name in ENTITY_SECTIONS
            if name in sections
        }

    def load(self, header: Header, version: str, free_handle: str) -> None:
        doc = self.doc
        doc.is_loading, doc._dxfversion = True, version
        doc.entitydb.handles.reset(free_handle)
        record = None
        try:
            with plain_ezdxf():
                for name in self._places:
                    section, is_graphic = self._sections[name], name in GRAPHIC_SECTIONS
                    for index, record in enumerate(section):
                        section[index] = self._entity(record, is_graphic)
                record = None
                header.set_text("$ACADVER", 1, version)
                header.set_text("$HANDSEED", 5, str(doc.entitydb.handles))
                loaded = _LoadedSections({k: v.copy() for k, v in self._sections.items()})
                loaded.pop("THUMBNAILIMAGE", None)  # as ezdxf does
                vars(doc)["create_all_arrow_blocks"] = self._create_arrow_blocks
                doc._load_section_dict(loaded)
                del vars(doc)["create_all_arrow_blocks"]
        except MemoryError:
            raise
        except Exception as error:  # ezdxf answers bad content with errors of many classes
            raise self._read_error(error, record) from error

    def places(self) -> dict[Entity, int]:
        """Return where the record of each entity starts."""
        return {
            entity: start
            for name, starts in self._places.items()
            for entity, start in zip(self._sections[name], starts, strict=True)
        }

    def _create_arrow_blocks(self) -> None:
        """For R13 and R14. ezdxf walks a set, so each process would write another file."""
        for name in sorted(ARROWS.__acad__):
            ARROWS.create_block(self.doc.blocks, name)

    def _entity(self, record: Record, is_graphic: bool) -> Entity:
        doc, keyword = self.doc, record.keyword
        if is_graphic and keyword != "SECTION":
            handle = None
            if 5 not in record.pattern.codes:
                handle = doc.entitydb.next_handle()
                record.insert(1, DXFTag(5, handle))
            elif record.repaired and 5 in record.repaired:
                handle = record.get_first_value(5)
            if handle and keyword != "VERTEX":
                self.starts[handle] = record.start
        if (entity := built_directly(record)) is None:
            entity = factory.load(_extended_tags(record), doc)
        bind(entity, doc)
        if record.history is not NO_HISTORY:
            set_history(entity, record.history)
        if keyword == "MTEXT":
            settle_direction(entity, record)
        elif keyword == "GEODATA":
            keep_geodata_groups(entity, record)
        elif isinstance(entity, Viewport) and FROZEN_LAYER_IN_R2000 in record.pattern.codes:
            # ezdxf turns the handles into names once the layers are loaded.
            handles = (tag.value for tag in record.find_all(FROZEN_LAYER_IN_R2000))
            entity.frozen_layers += [h for h in handles if isinstance(doc.entitydb.get(h), Layer)]
        return entity

    def _read_error(self, error: Exception, record: Record | None) -> ReadError:
        if record is not None:
            subject, place, fault = record.keyword, record.start, "lacks a group that it needs"
        else:
            subject, place = self._culprit(error)
            fault = "refers to a record that is missing or of another type"
        # ezdxf's own errors are worded for people; Python's say nothing about the drawing.
        detail = str(error) if isinstance(error, DXFError) else f"it {fault}, or has a wrong value"
        cause = f"this {subject} cannot be loaded: {detail.rstrip('.')}"
        return self._log.error(f"{cause}; correct or delete it", place)

    def _culprit(self, error: Exception) -> tuple[str, int]:
        """Find the record that ezdxf was working on, among the variables of its innermost call."""
        places = {id(entity): (entity.DXFTYPE, start) for entity, start in self.places().items()}
        for frame, _ in reversed(list(traceback.walk_tb(error.__traceback__))):
            if frame.f_globals["__name__"].startswith("ezdxf."):
                for value in frame.f_locals.values():
                    if id(value) in places:
                        return places[id(value)]
        name = "OBJECTS" if "OBJECTS" in self._places else next(iter(self._places), "HEADER")
        return f"{name} section", self._places.get(name, [1])[0]


def _extended_tags(record: Record) -> ExtendedTags:
    """Cut out the subclasses by slicing, which is much faster than ezdxf's parser."""
    codes = [tag._code for tag in record]
    present = set(codes)
    end = codes.index(XDATA_MARKER) if XDATA_MARKER in present else len(codes)
    cuts = [*(index for index in indices_of(SUBCLASS_MARKER, codes) if index < end), end]
    rest = record[: cuts[0]] + record[end:]
    if EMBEDDED_OBJ_MARKER in present or not _closes_app_data(rest[: cuts[0]]):
        return ExtendedTags(record)
    if APP_DATA_MARKER in present or XDATA_MARKER in present:
        tags = ExtendedTags(rest)
    else:
        tags = ExtendedTags()
        tags.subclasses.append(Tags(rest))
    tags.subclasses += [Tags(record[start:stop]) for start, stop in pairwise(cuts)]
    return tags


def _closes_app_data(tags: list[DXFTag]) -> bool:
    """A subclass marker inside application data starts no subclass."""
    braces = [tag._value for tag in tags if tag._code == APP_DATA_MARKER]
    return not braces or braces[-1] == "}"
