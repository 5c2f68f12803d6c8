"""Finds where a file's records break the rules of its version.

A `RuleChecker` takes the records in turn, and judges at once what one record shows, such as a text
that is too long. Names, pointers and the owners of objects depend on the whole file, so it gathers
those and judges them at the end.

>>> from ..dxf.groups import split
>>> line = split("0\\nLINE\\n8\\nCut lines")
>>> for broken in broken_rules([line], DXF12, "cp1252"):
...     print(broken.note)
R12 does not allow the name of the layer 'Cut lines'
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from ezdxf.lldxf.const import DXF12, DXF2000
from ezdxf.lldxf.types import APP_DATA_MARKER, SUBCLASS_MARKER

from ..dxf.codes import VARIABLE_NAME
from ..dxf.groups import OWNER, Key, Schema, per_schema, whole_number
from ..dxf.markers import has_subclasses
from ..dxf.versions import release_name
from ..dxf.vocabulary import fits, is_default, lacks
from ..entity.plain_text import unescaped
from ..support.notes import Note, NoteKind
from ..support.wording import counted, listing
from .names import is_legal_with_escapes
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
from .strings import SHORTEST_LIMIT, can_be_cut, is_too_long

#: A record's values, in the order of its schema's groups.
Values = Sequence[str]

#: The bit of group 70 that marks an external reference, or a table entry that comes from one.
_XREF_FLAGS = {"BLOCK": 4, "LAYER": 16, "LTYPE": 16, "STYLE": 16, "DIMSTYLE": 16}
#: What a message calls an entry of each table.
_TABLE_NOUNS = {
    "LAYER": "layer",
    "LTYPE": "linetype",
    "STYLE": "text style",
    "BLOCK": "block",
    "DIMSTYLE": "dimension style",
    "APPID": "application",
    "UCS": "UCS",
    "VIEW": "view",
    "VPORT": "viewport setting",
    "GROUP": "group",
    "LAYOUT": "layout",
    "MLINESTYLE": "multiline style",
    "MLEADERSTYLE": "multileader style",
}
#: The sections whose records have owners and markers. The others are only copied.
_SECTIONS_WITH_OWNERS = ("TABLES", "BLOCKS", "ENTITIES", "OBJECTS")
#: No text with so few characters is too long, even if each takes four bytes.
_SAFE_LENGTH = SHORTEST_LIMIT // 4
_CASES_LISTED = 3


class VersionRule(Enum):
    """What a file can get wrong for its version. Each value is the kind of note that says so."""

    NAME = NoteKind("{release} does not allow the name of {cases}")
    LENGTH = NoteKind("text is too long for {release} in {cases}")
    #: The same in a group that cannot be spread over several.
    INDIVISIBLE_LENGTH = NoteKind("a line of text is too long for {release} in {cases}")
    OWNER = NoteKind("the wrong owner is given for {cases}")
    MARKERS = NoteKind("the subclass markers of {cases} are missing")
    PLOT_STYLE = NoteKind("the plot style (a print setting) of {cases} is missing")
    IMAGE = NoteKind("the file lacks the definition of {cases}, so that no picture is shown")
    FORM = NoteKind("settings that came after {release} are stated for {cases}")


#: A conversion never writes a file that breaks one of these.
ALWAYS_MENDED = (
    VersionRule.NAME,
    VersionRule.LENGTH,
    VersionRule.INDIVISIBLE_LENGTH,
    VersionRule.OWNER,
    VersionRule.MARKERS,
    VersionRule.PLOT_STYLE,
)


#: The pointer that a type of record needs: its group code, and the rule that is broken without it.
_NEEDED_POINTERS = {"LAYER": (390, VersionRule.PLOT_STYLE), "IMAGE": (340, VersionRule.IMAGE)}


class BrokenRule(NamedTuple):
    """A rule that a file of some version breaks, and all the cases of that."""

    rule: VersionRule
    version: str
    #: Each in a message's words, such as "the layer 'A B'".
    cases: list[str]

    @property
    def note(self) -> Note:
        """What to tell the user: the rule and its first few cases."""
        if self.rule is VersionRule.PLOT_STYLE and len(self.cases) > 1:
            cases = counted(len(self.cases), "layer")  # usually all, so names would not help
        else:
            cases = listing(self.cases, most=_CASES_LISTED)
        return self.rule.value(release=release_name(self.version), cases=cases)


class Names:
    """Gathers the names that records define or use, by table. Give it each record in turn."""

    def __init__(self) -> None:
        #: Each table's names as they are written: a set that keeps its order.
        self._written: defaultdict[str, dict[str, None]] = defaultdict(dict)
        #: Whether a block is an external reference, or a table entry comes from one.
        self.has_xrefs = False
        #: The table of the names in a dictionary or variable, by its handle: see `name_uses`.
        self.lists: dict[str, str] = {}

    def add(self, schema: Schema, values: Values) -> None:
        if schema.keyword == "DICTIONARY":
            for name, handle in dictionary_entries(schema, values):
                if handle and name in NAMED_OBJECTS:
                    self.lists[handle] = NAMED_OBJECTS[name]
        for place, table in name_uses(schema, values, self.lists):
            if values[place] or _needs_name(schema, place, table):
                self._written[table][values[place]] = None
        if flag := _XREF_FLAGS.get(schema.keyword):
            self.has_xrefs |= bool(whole_number(schema.value(values, 70)) & flag)

    def by_table(self) -> dict[str, list[str]]:
        """Return each table's names, with their escapes decoded."""
        return {
            table: list(map(unescaped, names))
            for table, names in self._written.items()
            if table != ARROWHEAD
        }

    def has_escapes(self) -> bool:
        """Tell whether any name is written with a backslash, as an escaped character is."""
        return any("\\" in name for names in self._written.values() for name in names)

    def allows_bars(self, version: str) -> bool:
        """Tell whether names may hold the "|" that marks those from an external reference."""
        return self.has_xrefs or version >= DXF2000


class _PendingPointer(NamedTuple):
    """A needed pointer, which can be judged only when all handles are known."""

    pointer: Pointer
    handle: str
    #: What is broken, and by which record, if it leads to nothing that fits.
    rule: VersionRule
    case: str


class RuleChecker:
    """Finds the rules that a file breaks. Give it each record in turn, then ask `broken_rules`.

    Many programs leave out or misstate owners. So owners and markers are judged only in a file
    that `is_converted`, and so is our own work. In any other, only an owner that a SEQEND states
    counts, as other programs are known to stumble over a wrong one.
    """

    def __init__(self, version: str, encoding: str, is_converted: bool = False) -> None:
        self._version = version
        self._encoding = encoding
        self._is_converted = is_converted
        self.owners = Owners()
        #: The type of each record, by its handle.
        self.types: dict[str, str] = {}
        #: The cases of each broken rule: a set that keeps its order.
        self._cases: defaultdict[VersionRule, dict[str, None]] = defaultdict(dict)
        # What is judged at the end
        self._names = Names()
        self._objects: list[tuple[Schema, Values]] = []
        self._pointers: list[_PendingPointer] = []

    def add(self, schema: Schema, values: Values) -> None:
        """Take the next record, as `split` returns it."""
        handle = schema.handle(values)
        if handle and schema.keyword != "SECTION":
            self.types[handle] = schema.keyword
        self._names.add(schema, values)
        if max(map(len, values)) > _SAFE_LENGTH:
            self._check_lengths(schema, values)
        for place in _places_too_new(schema, self._version):
            self._check_newer_group(schema, values, place)
        if self._version > DXF12:
            self._check_structure(schema, values, handle)
            if schema.keyword in _NEEDED_POINTERS:
                self._check_needed_pointer(schema, values)
            elif schema.keyword == "VISUALSTYLE" and not fits(schema, self._version):
                self._add_case(VersionRule.FORM, "the visual styles")

    def broken_rules(self) -> list[BrokenRule]:
        """Return what the file breaks, in the order of `VersionRule`."""
        self._check_names()
        self._check_owners_of_objects()
        for pending in self._pointers:
            if not pending.pointer.holds(pending.handle, self.types):
                self._add_case(pending.rule, pending.case)
        return [
            BrokenRule(rule, self._version, list(self._cases[rule]))
            for rule in VersionRule
            if rule in self._cases
        ]

    def _check_lengths(self, schema: Schema, values: Values) -> None:
        for key, value in zip(schema.keys, values, strict=True):
            may_be_long = len(value) > _SAFE_LENGTH
            if may_be_long and is_too_long(
                value, self._version, schema.keyword, key, self._encoding
            ):
                is_divisible = can_be_cut(schema.keyword, key)
                rule = VersionRule.LENGTH if is_divisible else VersionRule.INDIVISIBLE_LENGTH
                self._add_case(rule, subject(schema, values))

    def _check_newer_group(self, schema: Schema, values: Values, place: int) -> None:
        """Object to a group that the version lacks, unless it says no more than its default."""
        if not is_default(schema.keyword, schema.keys[place], values[place]):
            self._add_case(VersionRule.FORM, subject(schema, values))

    def _check_structure(self, schema: Schema, values: Values, handle: str) -> None:
        """Check a record's owner, as far as its position tells, and that it has markers."""
        rightful_owners = self.owners.add(schema, values, handle)
        section = self.owners.section
        if section not in _SECTIONS_WITH_OWNERS:
            return
        if rightful_owners:
            self._check_owner(schema, values, rightful_owners)
        elif section == "OBJECTS" and self._is_converted:
            self._objects.append((schema, values))
        if self._is_converted and _lacks_markers(schema):
            self._add_case(VersionRule.MARKERS, subject(schema, values))

    def _check_owner(self, schema: Schema, values: Values, rightful: Collection[str]) -> None:
        is_judged = self._is_converted or (schema.keyword == "SEQEND" and schema.owner(values))
        if is_judged and schema.owner(values) not in rightful:
            self._add_case(VersionRule.OWNER, subject(schema, values))

    def _check_needed_pointer(self, schema: Schema, values: Values) -> None:
        """Object if the pointer is missing, and else keep it to be judged at the end."""
        code, rule = _NEEDED_POINTERS[schema.keyword]
        case = subject(schema, values)
        # A record without markers is in the form of Release 12, which has no such pointers.
        if code not in schema.codes and SUBCLASS_MARKER in schema.codes:
            self._add_case(rule, case)
        for pointer in pointers(schema):
            if pointer.key.code == code:
                self._pointers.append(_PendingPointer(pointer, values[pointer.place], rule, case))

    def _check_names(self) -> None:
        bars = self._names.allows_bars(self._version)
        for table, names in self._names.by_table().items():
            for name in names:
                if not is_legal_with_escapes(name, self._version, self._encoding, table, bars):
                    self._add_case(VersionRule.NAME, f"the {_TABLE_NOUNS[table]} {name!r}")

    def _check_owners_of_objects(self) -> None:
        for schema, values in self._objects:
            handle = schema.handle(values)
            if handle and (listers := self.owners.listers.get(handle)):
                self._check_owner(schema, values, listers)

    def _add_case(self, rule: VersionRule, case: str) -> None:
        self._cases[rule][case] = None


def broken_rules(
    records: Iterable[tuple[Schema, Values]], version: str, encoding: str
) -> list[BrokenRule]:
    """Return the rules that a file's records break, without a conversion's stricter ones."""
    inspection = RuleChecker(version, encoding)
    for schema, values in records:
        inspection.add(schema, values)
    return inspection.broken_rules()


def subject(schema: Schema, values: Values) -> str:
    """Return what a message calls a record: "the layer 'A'", or "the ARC with handle 2F"."""
    keyword = schema.keyword
    if keyword == "SECTION":
        return "the header"
    if keyword in DEFINITIONS:
        name = unescaped(schema.value(values, 2))
        return f"the {_TABLE_NOUNS[DEFINITIONS[keyword]]} {name!r}"
    if handle := schema.handle(values):
        return f"the {keyword} with handle {handle}"
    article = "an" if keyword.startswith(("A", "E", "I", "O")) else "a"
    return f"{article} {keyword}"


def _needs_name(schema: Schema, place: int, table: str) -> bool:
    """Tell whether an empty name at a place is a fault: in a definition, or as a layer.

    Elsewhere it asks for the default. A text style that only loads shapes has no name either.
    """
    is_definition = schema.keyword in DEFINITIONS and place == schema.first(2)
    return table != "STYLE" if is_definition else schema.codes[place] == 8


@per_schema
def _lacks_markers(schema: Schema) -> bool:
    return SUBCLASS_MARKER not in schema.codes and has_subclasses(schema.keyword)


@per_schema
def _places_too_new(schema: Schema, version: str) -> list[int]:
    """Return the places of the groups that a version does not have yet, and that may do harm."""
    return [
        place
        for key, places in schema.places.items()
        if lacks(version, schema.keyword, key, is_downgrade=False) and not _is_harmless(key)
        for place in places
    ]


def _is_harmless(key: Key) -> bool:
    """Tell whether a group is a pointer or only names a part. Such are commonly too new."""
    names_part = key.code in (VARIABLE_NAME, SUBCLASS_MARKER, APP_DATA_MARKER)
    return names_part or is_pointer(key) or key.part == OWNER
