"""Hands repaired records to ezdxf, and gets its document.

ezdxf's own loader has two steps: it makes an entity of each record, and then links these into
tables, blocks and layouts. The first step is done here, since ezdxf's loop could not say which
record failed. The second is left to ezdxf.
"""

from __future__ import annotations

import traceback
from collections.abc import Sequence
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Insert, Layer, Polyline, Viewport, factory
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.types import DXFTag
from ezdxf.lldxf.validator import is_valid_layer_name
from ezdxf.render.arrows import ARROWS

from ..dxf.codes import ENTITY_SECTIONS, FROZEN_LAYER_IN_R2000, GRAPHIC_SECTIONS
from ..entity.provenance import NO_HISTORY, keep_geodata_groups, set_history
from ..entity.storage.access import attributes
from ..errors import ReadError
from ..support.notes import NoteKind
from .hooks import plain_ezdxf
from .repairs.header import Header
from .repairs.texts import settle_direction
from .shortcut import built_directly
from .tags.records import Record
from .tags.repair_log import RepairLog

_REJECTED_BY_EZDXF = NoteKind("this {subject} cannot be loaded: {reason}; correct or delete it")
_INCOMPLETE_RECORD = NoteKind(
    "this {subject} cannot be loaded: it lacks a group that it needs, or has a wrong value; "
    "correct or delete it"
)
_BROKEN_REFERENCE = NoteKind(
    "this {subject} cannot be loaded: it refers to a record that is missing or of another type, "
    "or has a wrong value; correct or delete it"
)

_HANDLE = 5


class Loader:
    """Replaces each record by its entity, in place, and builds the document around them."""

    def __init__(self, sections: dict[str, list[Any]], log: RepairLog) -> None:
        self.doc = Drawing()
        #: Where each entity without a handle of its own starts, by the one that it was given.
        self.starts_by_new_handle: dict[str, int] = {}
        #: Lists of records, which become lists of entities.
        self._sections = sections
        self._log = log
        #: Where each record starts, for each of the `ENTITY_SECTIONS` that the file has.
        self._starts = {
            name: [record.start for record in sections[name]]
            for name in ENTITY_SECTIONS
            if name in sections
        }

    def load(self, header: Header, version: str, free_handle: str) -> None:
        """Fill `doc` as a drawing of `version`, or raise `ReadError`.

        Records without a handle get one from `free_handle` on.
        """
        doc = self.doc
        doc.is_loading = True
        doc._dxfversion = version
        doc.entitydb.handles.reset(free_handle)
        with plain_ezdxf():
            for name in self._starts:
                self._make_entities(self._sections[name], is_graphic=name in GRAPHIC_SECTIONS)
            header.set_text("$ACADVER", 1, version)
            header.set_text("$HANDSEED", _HANDLE, str(doc.entitydb.handles))
            self._link_entities()

    def entities_in(self, section: str) -> Sequence[DXFEntity]:
        """Return the entity of each record in a loaded section, even if ezdxf has destroyed it."""
        return self._sections.get(section, ())

    def starts_by_entity(self) -> dict[DXFEntity, int]:
        """Return where the record of each loaded entity starts."""
        return {
            entity: start
            for name, starts in self._starts.items()
            for entity, start in zip(self.entities_in(name), starts, strict=True)
        }

    def _make_entities(self, section: list[Any], is_graphic: bool) -> None:
        """Replace the records of a section by entities that are in the document's database."""
        for index, record in enumerate(section):
            try:
                if is_graphic and record.keyword != "SECTION":
                    self._provide_handle(record)
                section[index] = self._make_entity(record)
            except MemoryError:
                raise
            except Exception as error:  # ezdxf answers bad content with errors of many classes
                subject = record.keyword
                raise self._refusal(error, _INCOMPLETE_RECORD, subject, record.start) from error

    def _provide_handle(self, record: Record) -> None:
        """Give a record a handle if it has none.

        A user cannot search the file for a handle that is new or was replaced, so the record's
        line is kept instead. Vertices are not reported one by one, and need none.
        """
        if _HANDLE not in record.pattern.codes:
            handle = self.doc.entitydb.next_handle()
            record.insert(1, DXFTag(_HANDLE, handle))
        elif record.repaired and _HANDLE in record.repaired:
            handle = record.get_first_value(_HANDLE)
        else:
            return
        if record.keyword != "VERTEX":
            self.starts_by_new_handle[handle] = record.start

    def _make_entity(self, record: Record) -> DXFEntity:
        """Return a record's entity, with its history and with what ezdxf's loader would lose."""
        doc = self.doc
        entity = built_directly(record)
        if entity is None:
            entity = factory.load(ExtendedTags(record), doc)
        try:
            factory.bind(entity, doc)
        except ValueError:
            if not layer_stops_ezdxf(entity):
                raise
            _bind_despite_layer(entity, doc)

        if record.history is not NO_HISTORY:
            set_history(entity, record.history)
        keyword = record.keyword
        if keyword == "MTEXT":
            settle_direction(entity, record)
        elif keyword == "GEODATA":
            keep_geodata_groups(entity, record)
        elif keyword == "VIEWPORT" and isinstance(entity, Viewport):
            _add_frozen_layers_of_r2000(entity, record, doc)
        return entity

    def _link_entities(self) -> None:
        """Let ezdxf build the document's tables, blocks and layouts from the entities."""
        doc = self.doc
        sections = _LoadedSections({name: each.copy() for name, each in self._sections.items()})
        sections.pop("THUMBNAILIMAGE", None)  # as ezdxf does
        vars(doc)["create_all_arrow_blocks"] = self._create_arrow_blocks
        try:
            doc._load_section_dict(sections)
        except MemoryError:
            raise
        except Exception as error:  # ezdxf answers bad content with errors of many classes
            subject, start = self._culprit(error)
            raise self._refusal(error, _BROKEN_REFERENCE, subject, start) from error
        del vars(doc)["create_all_arrow_blocks"]

    def _create_arrow_blocks(self) -> None:
        """Add the arrowheads that ezdxf gives a drawing of R13 or R14, in a fixed order.

        Its own method walks a set, so that each process would write another file.
        """
        for name in sorted(ARROWS.__acad__):
            ARROWS.create_block(self.doc.blocks, name)

    def _refusal(self, error: Exception, likely: NoteKind, subject: str, start: int) -> ReadError:
        """Return the error for a record on which ezdxf failed.

        ezdxf's own errors are worded for people. Python's say nothing about the drawing, and give
        way to the `likely` cause.
        """
        if isinstance(error, DXFError):
            reason = str(error).rstrip(".")
            return self._log.error(_REJECTED_BY_EZDXF, start, subject=subject, reason=reason)
        return self._log.error(likely, start, subject=subject)

    def _culprit(self, error: Exception) -> tuple[str, int]:
        """Return the type and the start of the record that ezdxf was linking when it failed.

        That is the first entity among the local variables of its calls, from the innermost one
        outwards. Failing that, a whole section is blamed.
        """
        records = {
            id(entity): (entity.DXFTYPE, start) for entity, start in self.starts_by_entity().items()
        }
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        for frame in reversed(frames):
            if frame.f_globals["__name__"].startswith("ezdxf."):
                for value in frame.f_locals.values():
                    if id(value) in records:
                        return records[id(value)]
        name = "OBJECTS" if "OBJECTS" in self._starts else "TABLES"  # which the repairs add
        return f"{name} section", self._starts[name][0]


class _LoadedSections(dict[str, Any]):
    """Sections that hold entities already.

    ezdxf makes entities of each section that is `in` its argument. So this claims to have none,
    while it still hands them out for linking.
    """

    def __contains__(self, name: object) -> bool:
        return False


def layer_stops_ezdxf(entity: DXFEntity) -> bool:
    """Tell whether plain ezdxf cannot load an entity, as its layer's name is illegal.

    It takes any name from a file, even "MILL: -3". But it checks that of the SEQEND which it
    makes for a POLYLINE or INSERT, on the same layer.
    """
    return isinstance(entity, Polyline | Insert) and not is_valid_layer_name(entity.dxf.layer)


def _bind_despite_layer(entity: DXFEntity, doc: Drawing) -> None:
    """Add such an entity to a document without its layer, and then give it and its SEQEND that."""
    assert isinstance(entity, Polyline | Insert)
    layer = attributes(entity).pop("layer")
    factory.bind(entity, doc)
    attributes(entity)["layer"] = layer
    if entity.seqend is not None:
        attributes(entity.seqend)["layer"] = layer


def _add_frozen_layers_of_r2000(viewport: Viewport, record: Record, doc: Drawing) -> None:
    """Add the layers that a viewport freezes by the group that ezdxf does not know.

    They are added as handles, which ezdxf turns into names when it links the entities.
    """
    for tag in record.find_all(FROZEN_LAYER_IN_R2000):
        if isinstance(doc.entitydb.get(tag.value), Layer):
            viewport.frozen_layers = [*viewport.frozen_layers, tag.value]
