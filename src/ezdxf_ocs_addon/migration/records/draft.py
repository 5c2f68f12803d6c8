"""The file that is being written: the source's records, as the reader mended them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from ezdxf.document import Drawing

from ...entity.storage.access import Entity
from ...reading.loading import ENTITY_SECTIONS
from ...reading.mending import MendedFile
from ...reading.reader import load
from ...reading.repairs.structure import GRAPHIC_SECTIONS
from ...writing.text import decoded, encoded
from .entries import Entry
from .groups import Tag, keys_of

_SECTION_ORDER = ("HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS")
_BATCH = 1000  # records to a write


class Draft:
    """It is made from a file whose records keep their text, and also loads that file."""

    def __init__(self, file: MendedFile) -> None:
        encoding, structure = file.encodings.read, file.structure
        self.line_end = file.source.line_end
        self.preamble = decoded(file.source.preamble, encoding)
        #: Each section's entries, from its SECTION on, without its ENDSEC.
        self.sections = {
            name: [Entry.of(record, encoding) for record in records]
            for name, records in structure.sections.items()
        }
        self._ends = {name: Entry.of(end, encoding) for name, end in structure.ends.items()}
        #: The source's records that a declared change has removed, by their ranks.
        self.left_out = set(file.journal.left_out)
        #: What the reader mended, as opposed to what ezdxf does on loading.
        self.remarks = file.journal.remarks()
        self.doc: Drawing
        self.doc, self.copies = load(file)
        for name in ENTITY_SECTIONS:
            loaded = structure.sections.get(name, ())
            for entry, entity in zip(self.sections.get(name, ()), loaded, strict=True):
                entry.entity = entity

    def entries(self) -> Iterator[Entry]:
        return chain.from_iterable(self.sections.values())

    def graphics(self) -> Iterator[Entry]:
        return chain(*(self.sections.get(name, ())[1:] for name in GRAPHIC_SECTIONS))

    def entries_of(self, entities: Iterable[Entity]) -> list[Entry]:
        wanted = set(map(id, entities))
        return [entry for entry in self.graphics() if id(entry.entity) in wanted] if wanted else []

    def section(self, name: str) -> list[Entry]:
        """Add it if the source has none."""
        return self.sections.setdefault(name, [Entry.new([(0, "SECTION"), (2, name)])])

    def replace(self, replacements: dict[Entry, list[Entry]]) -> None:
        """An entry that is not among its own replacements is declared to be left out."""
        for old, new in replacements.items():
            if old.number is not None and old not in new:
                self.left_out.add(old.number)
        for section in self.sections.values() if replacements else ():
            section[:] = [new for old in section for new in replacements.get(old, (old,))]

    def variable(self, name: str) -> Tag | None:
        tags = self.sections["HEADER"][0].tags
        places = _places(tags, name)
        return tags[places[-1]] if places else None

    def set_variable(self, name: str, code: int, value: str) -> None:
        header = self.sections["HEADER"][0]
        tags = header.tags
        for place in (places := _places(tags, name)):
            tags[place] = (code, value)
        if not places:  # ezdxf looks for the version first
            at = 2 if name == "$ACADVER" else len(tags)
            tags[at:at] = [(9, name), (code, value)]
        header.change(tags)

    def release(self) -> None:
        """Free the document now, which its many cycles would otherwise keep in memory."""
        for entity in list(self.doc.entitydb.values()):
            vars(entity).clear()
        vars(self.doc).clear()
        self.sections.clear()

    def write(self, path: Path, encoding: str) -> None:
        texts = [entry.text for entry in self.in_order()]
        if self.preamble:
            texts.insert(0, self.preamble)
        with path.open("wb") as file:
            for start in range(0, len(texts), _BATCH):
                lines = b"\n".join(
                    [encoded(text, encoding) for text in texts[start : start + _BATCH]]
                )
                file.write((lines + b"\n").replace(b"\n", self.line_end.encode()))

    def in_order(self) -> Iterator[Entry]:
        sections = {
            name: entries
            for name, entries in self.sections.items()
            if len(entries) > 1 or entries[0].number is not None or name in ("HEADER", "ENTITIES")
        }
        names = list(sections)
        if names[0] != "HEADER" or any(entries[0].number is None for entries in sections.values()):
            names.sort(key=lambda name: (*_SECTION_ORDER, name).index(name))
        for name in names:
            yield from sections[name]
            yield self._ends.get(name) or Entry.new([(0, "ENDSEC")])
        yield self._ends.get("EOF") or Entry.new([(0, "EOF")])


def _places(header: list[Tag], name: str) -> list[int]:
    keys = keys_of(header)
    return [i for i, key in enumerate(keys) if key.part == name and key.code not in (9, 999)]
