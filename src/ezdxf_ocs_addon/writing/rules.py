"""Finds where a file's records break the rules of its version."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from ezdxf.lldxf.const import DXF12, DXF2000
from ezdxf.lldxf.types import SUBCLASS_MARKER

from ..dxf.groups import OWNER, Schema, per_schema, whole_number
from ..dxf.markers import has_subclasses
from ..dxf.versions import release_name
from ..dxf.vocabulary import first_version, fits, is_default
from ..entity.plain_text import unescaped
from ..support.notes import Note, NoteKind
from ..support.wording import counted, listing
from .names import is_legal_name
from .owners import Owners
from .references import (
    ARROWHEAD,
    DEFINITIONS,
    NAMED_OBJECTS,
    Pointer,
    dictionary_entries,
    is_pointer,
    name_uses,
    pointers,
)
from .strings import SHORTEST_LIMIT, is_too_long
from .text import holds

Values = Sequence[str]

_XREF_FLAGS = {"BLOCK": 4, "LAYER": 16, "LTYPE": 16, "STYLE": 16, "DIMSTYLE": 16}
_WORDS = {
    **{"LAYER": "layer", "LTYPE": "linetype", "STYLE": "text style", "BLOCK": "block"},
    **{"DIMSTYLE": "dimension style", "APPID": "application", "UCS": "UCS", "VIEW": "view"},
    **{"VPORT": "viewport setting", "GROUP": "group", "LAYOUT": "layout"},
    **{"MLINESTYLE": "multiline style", "MLEADERSTYLE": "multileader style"},
}


class VersionRule(Enum):
    """What a file can get wrong for its version. Each value is the kind of note that says so."""

    NAME = NoteKind("{release} does not allow the name of {cases}")
    LENGTH = NoteKind("text is too long for {release} in {cases}")
    OWNER = NoteKind("the wrong owner is given for {cases}")
    MARKERS = NoteKind("the subclass markers of {cases} are missing")
    PLOT_STYLE = NoteKind("the plot style (a print setting) of {cases} is missing")
    IMAGE = NoteKind("the file lacks the definition of {cases}, so that no picture is shown")
    FORM = NoteKind("{release} has no place for {cases}")


#: A conversion never writes a file that breaks one of these.
ALWAYS_MENDED = (
    VersionRule.NAME,
    VersionRule.LENGTH,
    VersionRule.OWNER,
    VersionRule.MARKERS,
    VersionRule.PLOT_STYLE,
)


class BrokenRule(NamedTuple):
    rule: VersionRule
    version: str
    #: Such as "the layer 'A B'".
    cases: list[str]

    def __str__(self) -> str:
        return str(self.note)

    @property
    def note(self) -> Note:
        """What to tell the user: the rule and its first few cases."""
        cases = listing(self.cases, most=3)
        if self.rule is VersionRule.PLOT_STYLE and len(self.cases) > 1:
            cases = counted(len(self.cases), "layer")
        return self.rule.value(release=release_name(self.version), cases=cases)


class Names:
    """Gathers the names that records define or use, by table."""

    def __init__(self) -> None:
        self._written: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self.has_xrefs = False
        #: The table of the names in a dictionary or variable, by its handle.
        self.lists: dict[str, str] = {}

    def add(self, schema: Schema, values: Values) -> None:
        if schema.keyword == "DICTIONARY":
            entries = dictionary_entries(schema, values)
            self.lists |= {at: NAMED_OBJECTS[n] for n, at in entries if at and n in NAMED_OBJECTS}
        for place, table in name_uses(schema, values, self.lists):
            # An empty name asks for the default, or is that of a style that loads shapes.
            if values[place] or _needs_name(schema, place, table):
                self._written[table][values[place]] = None
        if flag := _XREF_FLAGS.get(schema.keyword):
            self.has_xrefs |= bool(whole_number(schema.value(values, 70)) & flag)

    def by_table(self) -> dict[str, list[str]]:
        """Return them with their escapes decoded."""
        tables = self._written.items()
        return {table: list(map(unescaped, names)) for table, names in tables if table != ARROWHEAD}

    def has_escapes(self) -> bool:
        return any("\\" in name for names in self._written.values() for name in names)

    def allows_bars(self, version: str) -> bool:
        return self.has_xrefs or version >= DXF2000


class Inspection:
    """Give it each record of a file in turn, as `split` returns it.

    Many programs leave out or misstate owners. So unless the file `is_converted`, only a SEQEND's
    stated one counts, which other programs are known to stumble over.
    """

    def __init__(self, version: str, encoding: str, is_converted: bool = False) -> None:
        self._version, self._encoding, self._is_converted = version, encoding, is_converted
        self._cases: defaultdict[VersionRule, dict[str, None]] = defaultdict(dict)
        self._names = Names()
        self.owners = Owners()
        self._objects: list[tuple[Schema, Values]] = []
        self._pointers: list[tuple[VersionRule, str, Pointer, str]] = []
        #: The type of each record, by its handle.
        self.types: dict[str, str] = {}

    def add(self, schema: Schema, values: Values) -> None:
        keyword, handle = schema.keyword, schema.handle(values)
        if handle and keyword != "SECTION":
            self.types[handle] = keyword
        self._names.add(schema, values)
        if max(map(len, values)) > SHORTEST_LIMIT // 4:  # a character may take four bytes
            self._check_lengths(schema, values)
        for place in _newer_places(schema, self._version):
            part, code = key = schema.keys[place]
            if not is_default(keyword, key, values[place]):
                self._note(
                    VersionRule.FORM, part if part[:1] == "$" else f"group {code} of {keyword}"
                )
        if self._version > DXF12:
            self._check_structure(schema, values, handle)
            self._check_links(schema, values)

    def broken_rules(self) -> list[BrokenRule]:
        bars = self._names.allows_bars(self._version)
        for table, names in self._names.by_table().items():
            for name in names:
                # Some CAD programs write letters that the code page lacks as escapes, in R12 too.
                held = "".join(c if holds(self._encoding, c) else "x" for c in name)
                if not is_legal_name(held, self._version, self._encoding, table, bars):
                    self._note(VersionRule.NAME, f"the {_WORDS[table]} {name!r}")
        for schema, values in self._objects:
            if (handle := schema.handle(values)) and (listers := self.owners.listers.get(handle)):
                self._check_owner(schema, values, listers)
        for rule, case, pointer, handle in self._pointers:
            if not pointer.holds(handle, self.types):
                self._note(rule, case)
        cases = self._cases
        return [
            BrokenRule(rule, self._version, [*cases[rule]]) for rule in VersionRule if rule in cases
        ]

    def _check_lengths(self, schema: Schema, values: Values) -> None:
        for key, value in zip(schema.keys, values, strict=True):
            if len(value) > SHORTEST_LIMIT // 4 and is_too_long(
                value, self._version, schema.keyword, key, self._encoding
            ):
                self._note(VersionRule.LENGTH, subject(schema, values))

    def _check_structure(self, schema: Schema, values: Values, handle: str) -> None:
        wanted, section = self.owners.add(schema, values, handle), self.owners.section
        if section not in ("TABLES", "BLOCKS", "ENTITIES", "OBJECTS"):  # others are only copied
            return
        if wanted:
            self._check_owner(schema, values, wanted)
        elif section == "OBJECTS" and self._is_converted:
            self._objects.append((schema, values))
        if self._is_converted and _lacks_markers(schema):
            self._note(VersionRule.MARKERS, subject(schema, values))

    def _check_owner(self, schema: Schema, values: Values, wanted: Collection[str]) -> None:
        if self._is_converted or schema.keyword == "SEQEND":
            owner = schema.owner(values)
            if owner not in wanted and (owner or self._is_converted):
                self._note(VersionRule.OWNER, subject(schema, values))

    def _check_links(self, schema: Schema, values: Values) -> None:
        keyword = schema.keyword
        if keyword in ("LAYER", "IMAGE"):
            rule, code = (
                (VersionRule.PLOT_STYLE, 390) if keyword == "LAYER" else (VersionRule.IMAGE, 340)
            )
            if code not in schema.codes and SUBCLASS_MARKER in schema.codes:
                self._note(rule, subject(schema, values))
            for pointer in (each for each in pointers(schema) if each.key.code == code):
                case = subject(schema, values)
                self._pointers.append((rule, case, pointer, values[pointer.place]))
        elif keyword == "VISUALSTYLE" and not fits(schema, self._version):
            self._note(VersionRule.FORM, "the visual styles of another version")

    def _note(self, rule: VersionRule, case: str) -> None:
        self._cases[rule][case] = None


def broken_rules(
    records: Iterable[tuple[Schema, Values]], version: str, encoding: str
) -> list[BrokenRule]:
    inspection = Inspection(version, encoding)
    for schema, values in records:
        inspection.add(schema, values)
    return inspection.broken_rules()


def _needs_name(schema: Schema, place: int, table: str) -> bool:
    is_definition = schema.keyword in DEFINITIONS and place == schema.first(2)
    return table != "STYLE" if is_definition else schema.codes[place] == 8


def subject(schema: Schema, values: Values) -> str:
    if schema.keyword == "SECTION":
        return "the header"
    if schema.keyword in DEFINITIONS:
        return f"the {_WORDS[DEFINITIONS[schema.keyword]]} {unescaped(schema.value(values, 2))!r}"
    handle = schema.handle(values)
    article = "an" if schema.keyword.startswith(tuple("AEIO")) else "a"
    return f"the {schema.keyword} with handle {handle}" if handle else f"{article} {schema.keyword}"


@per_schema
def _lacks_markers(schema: Schema) -> bool:
    return SUBCLASS_MARKER not in schema.codes and has_subclasses(schema.keyword)


@per_schema
def _newer_places(schema: Schema, version: str) -> list[int]:
    """Pointers and markers that are too new are common, and do no harm."""
    return [
        place
        for key, places in schema.places.items()
        if version < (first_version(schema.keyword, key) or version)
        and not (is_pointer(key) or key.part == OWNER or key.code in (9, 100, 102))
        for place in places
    ]
