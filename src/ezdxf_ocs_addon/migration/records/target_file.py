"""The file that is being written: the source's records, beside the document made from them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TypeVar

from ezdxf.entities import DXFEntity

from ...dxf.codes import COMMENT, ENTITY_SECTIONS, GRAPHIC_SECTIONS
from ...dxf.groups import Tag, keys_of, split
from ...reading.parsing import ParsedFile
from ...reading.reader import load
from ...writing.text import decoded, encoded
from .text_record import TextRecord

_EntityT = TypeVar("_EntityT", bound=DXFEntity)

_SECTION_ORDER = ("HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS")
_ALWAYS_WRITTEN = ("HEADER", "ENTITIES")
_RECORDS_PER_WRITE = 1000
#: In the header, the group code of a variable's name.
VARIABLE_NAME = 9


class TargetFile:
    """The records that will be written, and the ezdxf document that was loaded from them.

    Only the records are written, since ezdxf drops some tags on loading and others on saving.
    The document serves to understand them: to audit, to compute, and to make new records. So
    a repair must be made in both.
    """

    def __init__(self, source: ParsedFile) -> None:
        """Take over the records of a source that was parsed with `keeps_text`, and load it."""
        encoding = source.encodings.read
        structure = source.structure
        self._line_end = source.source.line_end
        #: The comments before the first record.
        self.preamble = decoded(source.source.preamble, encoding)
        #: Each section's records, from its SECTION on, without its ENDSEC.
        self.sections = {
            name: [TextRecord.of(record, encoding) for record in records]
            for name, records in structure.sections.items()
        }
        #: Each section's ENDSEC, and the "EOF".
        self._ends = {name: TextRecord.of(end, encoding) for name, end in structure.ends.items()}
        #: The numbers of the source's records that a declared change has removed.
        self.left_out = set(source.log.left_out)
        #: What the reader mended, as opposed to what ezdxf does on loading.
        self.remarks = source.log.remarks()
        #: The header's variables, and the text from which they were last read.
        self._variables: dict[str, Tag] = {}
        self._variables_text = ""

        doc, array_copies = load(source)  # which replaces the source's records by entities
        self.doc = doc
        #: The entities that the reader made for each REPEAT array, by its ENDREP.
        self.array_copies = array_copies
        for name in ENTITY_SECTIONS:
            entities = structure.sections.get(name, ())
            for record, entity in zip(self.sections.get(name, ()), entities, strict=True):
                assert isinstance(entity, DXFEntity)
                record.entity = entity

    # Finding records

    @property
    def header(self) -> TextRecord:
        """The one record that holds all header variables."""
        return self.sections["HEADER"][0]

    def records(self) -> Iterator[TextRecord]:
        """Yield the records of all sections, but no ENDSEC."""
        return chain.from_iterable(self.sections.values())

    def contents(self, section: str) -> list[TextRecord]:
        """Return a new list of the records between a SECTION and its ENDSEC, if there is one."""
        return self.sections.get(section, [])[1:]

    def graphics(self) -> Iterator[TextRecord]:
        """Yield the records of BLOCKS and ENTITIES, with each BLOCK, VERTEX, SEQEND and so on."""
        return chain(*map(self.contents, GRAPHIC_SECTIONS))

    def graphics_of_class(self, cls: type[_EntityT]) -> list[tuple[TextRecord, _EntityT]]:
        """Return each of `graphics` that was loaded as one of ezdxf's classes, with its entity."""
        return [(each, each.entity) for each in self.graphics() if isinstance(each.entity, cls)]

    def records_of(self, entities: Iterable[DXFEntity]) -> list[TextRecord]:
        """Return the records of graphic entities, in the file's order."""
        wanted = set(map(id, entities))
        if not wanted:
            return []
        return [record for record in self.graphics() if id(record.entity) in wanted]

    def without_record(self, section: str, entities: Iterable[_EntityT]) -> list[_EntityT]:
        """Return those that have no record in a section: ezdxf or a repair has added them."""
        recorded = {id(record.entity) for record in self.sections.get(section, ())}
        return [entity for entity in entities if id(entity) not in recorded]

    # Adding and removing records

    def section(self, name: str) -> list[TextRecord]:
        """Return a section's own list of records, for editing. A missing section is added."""
        return self.sections.setdefault(name, [TextRecord.new([(0, "SECTION"), (2, name)])])

    def replace(self, replacements: Mapping[TextRecord, list[TextRecord]]) -> None:
        """Put records in the place of others. One that goes is declared to be left out."""
        if not replacements:
            return
        for old, new_records in replacements.items():
            if old.number is not None and old not in new_records:
                self.left_out.add(old.number)
        for section in self.sections.values():
            section[:] = [new for old in section for new in replacements.get(old, (old,))]

    def remove(self, records: Iterable[TextRecord]) -> None:
        """Remove records, and declare them to be left out."""
        self.replace({record: [] for record in records})

    # Header variables

    def variable(self, name: str) -> Tag | None:
        """Return the last tag of a header variable, or None if the file does not state it."""
        text = self.header.text
        if text is not self._variables_text:
            schema, values = split(text)
            self._variables_text = text
            self._variables = {
                key.part: (key.code, value)
                for key, value in zip(schema.keys, values, strict=True)
                if key.code not in (VARIABLE_NAME, COMMENT)
            }
        return self._variables.get(name)

    def variable_names(self) -> list[str]:
        """Return those that the file states. ezdxf's header also has defaults for the others."""
        return [name.strip().upper() for code, name in self.header.tags if code == VARIABLE_NAME]

    def set_variable(self, name: str, code: int, value: str) -> None:
        """Set or add a header variable of one tag, and declare that unless it is so already."""
        tags = self.header.tags
        places = [
            place
            for place, key in enumerate(keys_of(tags))
            if key.part == name and key.code not in (VARIABLE_NAME, COMMENT)
        ]
        if places and all(tags[place] == (code, value) for place in places):
            return
        for place in places:
            tags[place] = (code, value)
        if not places:
            # ezdxf looks for the version first, straight after the section's own two tags.
            place = 2 if name == "$ACADVER" else len(tags)
            tags[place:place] = [(VARIABLE_NAME, name), (code, value)]
        self.header.tags = tags
        self.header.declare([name])  # `change` would compare hundreds of variables to find it

    def remove_variable(self, name: str) -> None:
        """Remove a header variable if it is stated, and declare that."""
        if self.variable(name) is not None:
            tags = self.header.tags
            keyed = zip(keys_of(tags), tags, strict=True)
            self.header.change([tag for key, tag in keyed if key.part != name])

    # Writing

    def in_order(self) -> Iterator[TextRecord]:
        """Yield all records as they will be written, with each ENDSEC and the EOF."""
        for name in self._written_sections():
            yield from self.sections[name]
            yield self._ends.get(name) or TextRecord.new([(0, "ENDSEC")])
        yield self._ends.get("EOF") or TextRecord.new([(0, "EOF")])

    def write(self, path: Path, encoding: str) -> None:
        """Write the file as ASCII DXF, with the source's line ends."""
        texts = [record.text for record in self.in_order()]
        if self.preamble:
            texts.insert(0, self.preamble)
        line_end = self._line_end.encode()
        with path.open("wb") as file:
            for start in range(0, len(texts), _RECORDS_PER_WRITE):
                batch = texts[start : start + _RECORDS_PER_WRITE]
                lines = b"\n".join([encoded(text, encoding) for text in batch]) + b"\n"
                file.write(lines.replace(b"\n", line_end))

    def release(self) -> None:
        """Free the document and the records. Its many cycles would keep it in memory."""
        for entity in list(self.doc.entitydb.values()):
            vars(entity).clear()
        vars(self.doc).clear()
        self.sections.clear()

    def _written_sections(self) -> list[str]:
        """Return the names of the sections to write. An added one that stayed empty is omitted.

        They keep the source's order, unless one was added or the header is not the first.
        """
        added = {name for name, records in self.sections.items() if records[0].number is None}
        names = [
            name
            for name, records in self.sections.items()
            if len(records) > 1 or name not in added or name in _ALWAYS_WRITTEN
        ]
        if names[0] != "HEADER" or added.intersection(names):
            unknown = [name for name in names if name not in _SECTION_ORDER]
            return [name for name in _SECTION_ORDER if name in names] + unknown
        return names
