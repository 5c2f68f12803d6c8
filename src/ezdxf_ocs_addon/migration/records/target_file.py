"""The file that is being written: the source's records, as the reader mended them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from ezdxf.document import Drawing

from ...dxf.codes import COMMENT
from ...dxf.groups import Tag, keys_of, split
from ...entity.storage.access import Entity
from ...reading.loading import ENTITY_SECTIONS
from ...reading.parsing import ParsedFile
from ...reading.reader import load
from ...reading.repairs.structure import GRAPHIC_SECTIONS
from ...writing.text import decoded, encoded
from .text_record import TextRecord

_SECTION_ORDER = ("HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS")
_BATCH = 1000  # records to a write


class TargetFile:
    """It is made from a file whose records keep their text, and also loads that file."""

    def __init__(self, file: ParsedFile) -> None:
        encoding, structure = file.encodings.read, file.structure
        self.line_end = file.source.line_end
        self.preamble = decoded(file.source.preamble, encoding)
        #: Each section's records, from its SECTION on, without its ENDSEC.
        self.sections = {
            name: [TextRecord.of(record, encoding) for record in records]
            for name, records in structure.sections.items()
        }
        self._ends = {name: TextRecord.of(end, encoding) for name, end in structure.ends.items()}
        #: The source's records that a declared change has removed, by their ranks.
        self.left_out = set(file.log.left_out)
        #: What the reader mended, as opposed to what ezdxf does on loading.
        self.remarks = file.log.remarks()
        #: The header's text, and its variables as they were last looked up.
        self._variables: tuple[str, dict[str, Tag]] = "", {}
        self.doc: Drawing
        self.doc, self.copies = load(file)
        for name in ENTITY_SECTIONS:
            loaded = structure.sections.get(name, ())
            for record, entity in zip(self.sections.get(name, ()), loaded, strict=True):
                record.entity = entity

    def records(self) -> Iterator[TextRecord]:
        return chain.from_iterable(self.sections.values())

    def graphics(self) -> Iterator[TextRecord]:
        return chain(*(self.sections.get(name, ())[1:] for name in GRAPHIC_SECTIONS))

    def records_of(self, entities: Iterable[Entity]) -> list[TextRecord]:
        wanted = set(map(id, entities))
        return (
            [record for record in self.graphics() if id(record.entity) in wanted] if wanted else []
        )

    def lacking(self, section: str, entities: Iterable[Entity]) -> list[Entity]:
        """Return those without a record in a section: ezdxf or a repair has added them."""
        recorded = {id(record.entity) for record in self.sections.get(section, ())}
        return [entity for entity in entities if id(entity) not in recorded]

    def section(self, name: str) -> list[TextRecord]:
        """Add it if the source has none."""
        return self.sections.setdefault(name, [TextRecord.new([(0, "SECTION"), (2, name)])])

    def replace(self, replacements: dict[TextRecord, list[TextRecord]]) -> None:
        """A record that is not among its own replacements is declared to be left out."""
        for old, new in replacements.items():
            if old.number is not None and old not in new:
                self.left_out.add(old.number)
        for section in self.sections.values() if replacements else ():
            section[:] = [new for old in section for new in replacements.get(old, (old,))]

    def variable(self, name: str) -> Tag | None:
        header = self.sections["HEADER"][0].text
        if header is not self._variables[0]:
            schema, values = split(header)
            keyed = zip(schema.keys, values, strict=True)
            self._variables = header, {p: (c, v) for (p, c), v in keyed if c not in (9, COMMENT)}
        return self._variables[1].get(name)

    def variable_names(self) -> list[str]:
        return [name.strip().upper() for code, name in self.sections["HEADER"][0].tags if code == 9]

    def set_variable(self, name: str, code: int, value: str) -> None:
        header = self.sections["HEADER"][0]
        tags = header.tags
        places = _places(tags, name)
        if places and all(tags[place] == (code, value) for place in places):
            return
        for place in places:
            tags[place] = (code, value)
        if not places:  # ezdxf looks for the version first
            at = 2 if name == "$ACADVER" else len(tags)
            tags[at:at] = [(9, name), (code, value)]
        # `change` would compare hundreds of variables to find this one.
        header.tags, header.declared = tags, frozenset([name]).union(header.declared or ())

    def remove_variable(self, name: str) -> None:
        if self.variable(name) is not None:
            header = self.sections["HEADER"][0]
            keyed = zip(keys_of(header.tags), header.tags, strict=True)
            header.change([tag for key, tag in keyed if key.part != name])

    def release(self) -> None:
        """Free the document now, which its many cycles would otherwise keep in memory."""
        for entity in list(self.doc.entitydb.values()):
            vars(entity).clear()
        vars(self.doc).clear()
        self.sections.clear()

    def write(self, path: Path, encoding: str) -> None:
        texts = [record.text for record in self.in_order()]
        if self.preamble:
            texts.insert(0, self.preamble)
        with path.open("wb") as file:
            for start in range(0, len(texts), _BATCH):
                lines = b"\n".join(
                    [encoded(text, encoding) for text in texts[start : start + _BATCH]]
                )
                file.write((lines + b"\n").replace(b"\n", self.line_end.encode()))

    def in_order(self) -> Iterator[TextRecord]:
        sections = {
            name: records
            for name, records in self.sections.items()
            if len(records) > 1 or records[0].number is not None or name in ("HEADER", "ENTITIES")
        }
        names = list(sections)
        if names[0] != "HEADER" or any(records[0].number is None for records in sections.values()):
            names.sort(key=lambda name: (*_SECTION_ORDER, name).index(name))
        for name in names:
            yield from sections[name]
            yield self._ends.get(name) or TextRecord.new([(0, "ENDSEC")])
        yield self._ends.get("EOF") or TextRecord.new([(0, "EOF")])


def _places(header: list[Tag], name: str) -> list[int]:
    keys = keys_of(header)
    return [i for i, key in enumerate(keys) if key.part == name and key.code not in (9, COMMENT)]
