"""Compares the tags of the source file with those of the written file.

Both are read anew from their bytes. All that the check takes from the migration is its
`Declarations`: a list of what it meant to change.

1. The written records are held against the rules of their version.
2. Those that were declared as added are set aside. Each must be there.
3. Each of the source's records takes on its declared change, which may alter no other group.
   A count that it alters must match the written items.
4. It is paired with its twin among the written records, and `GroupCheck` compares the two.
5. A source's record without a twin is a loss or a mismatch. A written one is a mismatch.

So if a repair declares that it sets a LINE's group 30 to 7, the written LINE must have that z, and
in all else the source's values.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from ezdxf.lldxf.const import DXF12, DXF2007, DXF2013
from ezdxf.sections.tables import TABLENAMES
from ezdxf.tools.codepage import toencoding

from ...dxf.groups import Key, Schema, split
from ...dxf.versions import release_name
from ...dxf.vocabulary import OPTIONAL_RECORDS
from ...reading.tags.records import Concerned
from ...reading.tags.repair_log import RepairLog
from ...support.notes import NoteKind
from ...writing.references import with_new_names
from ...writing.rules import ALWAYS_MENDED, BrokenRule, Names, RuleChecker
from .counts import changed_counts, new_wrong_count
from .difference import TargetFacts
from .groups import GroupCheck
from .judging import APPEARANCE_TABLES, is_layout_block
from .losses import Losses
from .mismatch import MismatchError
from .pairing import FileRecord, Twins, file_records

_RECORD_LOST = NoteKind("the {keyword} at {position} would be lost")
_RECORDS_ADDED = NoteKind("{types:tally} would be added")
_ADDITION_ALTERED = NoteKind("a new {keyword} would not be written as it was made")
_WRONG_COUNT = NoteKind(
    "group {code} of the {keyword} at {position} would count {stated}, where there are {found}"
)
_WRONG_CODE_PAGE = NoteKind("its text would be written in {written}, but be read as {stated}")
_NAMES_MERGE = NoteKind("{one!r} and {other!r} would get one name")
_CLIPPING_LOST = NoteKind(
    "{release} cannot clip an INSERT: what the SPATIAL_FILTER at {position} hides would be shown"
)


class DeclaredChange(NamedTuple):
    """What a migration says that it did to one record."""

    #: The group codes, or the header variables, that it touched.
    concerned: Concerned
    #: The record as it is meant to be.
    text: str


@dataclass
class Declarations:
    """All that a migration says it did. The source's records are known by their numbers."""

    changes: dict[int, DeclaredChange]
    left_out: set[int]
    #: The handle that each record is to have if the source gives it none.
    handles: dict[int, str] = field(default_factory=dict)
    #: The texts of the records that the source lacks.
    added: list[str] = field(default_factory=list)
    #: By table, the new name for each old one.
    renamed: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


class EncodedFile(NamedTuple):
    """A file's bytes, and Python's name for their encoding."""

    data: bytes
    encoding: str


class TagCheckResult(NamedTuple):
    """What the check found in a file that passed it."""

    #: The rules of its version that the target breaks, and may break.
    broken_rules: list[BrokenRule]
    #: The types of the target's records.
    written_types: set[str]


#: What identifies an added record in whichever encoding: its type, group codes and values.
_Content: TypeAlias = tuple[str, tuple[int, ...], str]


@dataclass
class TagCheck:
    """Raises `MismatchError` for a difference that matters, and adds the others to `losses`."""

    declared: Declarations
    #: The target's.
    version: str
    #: If not, every difference that was not declared is a mismatch.
    is_conversion: bool
    is_downgrade: bool
    #: Gives a text the same characters in whichever encoding it stood.
    comparable: Callable[[str], str]
    losses: Losses

    def __post_init__(self) -> None:
        self._source_log = RepairLog("the source")
        #: How often the source defines each layer, linetype and text style, by table and name.
        self._definitions: Counter[tuple[str, str]] = Counter()
        #: The source's names. They are gathered only if some are renamed.
        self._names = Names()
        #: By number, each source record in which counts were changed, and the codes of these.
        self._recounted: dict[int, tuple[FileRecord, list[int]]] = {}

    def compare(self, source: EncodedFile, target: EncodedFile) -> TagCheckResult:
        """Run the whole check. It can be run once."""
        written = list(file_records(target.data, target.encoding, RepairLog("the written file")))
        self._written = written
        _require_stated_encoding(target, written)
        inspection = RuleChecker(self.version, target.encoding, self.is_conversion)
        for record in written:
            inspection.add(record.schema, record.values)
        self._target = TargetFacts(
            self.version, self.is_downgrade, inspection.types, inspection.owners
        )
        self._groups = GroupCheck(
            self._target, self.is_conversion, self.comparable, self._source_log.describe
        )

        self._compare_records(file_records(source.data, source.encoding, self._source_log), written)
        self._require_distinct_names()
        broken_rules = inspection.broken_rules()
        for broken in broken_rules:
            if self.is_conversion and broken.rule in ALWAYS_MENDED:
                raise MismatchError(broken.note)
        return TagCheckResult(broken_rules, {record.keyword for record in written})

    def _compare_records(self, source: Iterable[FileRecord], written: list[FileRecord]) -> None:
        """Account for every record of both files."""
        awaited = Counter(self._content(*split(text)) for text in self.declared.added)
        twins = Twins(self._without_additions(written, awaited))
        unpaired = []
        for record in self._as_declared(source):
            if record.keyword in APPEARANCE_TABLES:
                self._definitions[record.keyword, record.name] += 1
            twin = twins.take(record)
            if twin is None:
                unpaired.append(record)
            else:
                self._compare_twins(record, twin)
        self._settle_unpaired(unpaired, twins.rest())
        for (keyword, _, _), count in awaited.items():
            if count > 0:
                raise MismatchError(_ADDITION_ALTERED(keyword=keyword))

    def _compare_twins(self, record: FileRecord, twin: FileRecord) -> None:
        for key, is_expected in self._groups.compare(record, twin):
            self.losses.add_group(record.keyword, key, record.is_graphic, is_expected)
        if record.number in self._recounted:
            self._require_right_counts(*self._recounted.pop(record.number), twin)

    def _require_right_counts(self, source: FileRecord, codes: list[int], twin: FileRecord) -> None:
        """Raise unless the counts that were declared as changed match the written items."""
        written = self._written
        after_twin = bisect_right(written, twin.number, key=attrgetter("number"))
        following = map(written.__getitem__, range(after_twin, len(written)))
        if (wrong := new_wrong_count(source, twin, codes, following)) is not None:
            position = self._source_log.describe(source.start)
            note = _WRONG_COUNT(keyword=source.keyword, position=position, **wrong._asdict())
            raise MismatchError(note)

    def _settle_unpaired(self, source: list[FileRecord], written: list[FileRecord]) -> None:
        """Judge the records of either file that found no twin.

        Where the version stays, those without a handle get a second chance, by type and order:
        the reader may have moved one into a block, or renamed its block.
        """
        spare: defaultdict[str, deque[FileRecord]] = defaultdict(deque)
        for twin in written:
            spare[twin.keyword].append(twin)
        for record in source:
            if not record.handle and not self.is_conversion and spare[record.keyword]:
                self._compare_twins(record, spare[record.keyword].popleft())
            else:
                self._judge_lost_record(record)
        if surplus := {keyword: len(records) for keyword, records in spare.items() if records}:
            raise MismatchError(_RECORDS_ADDED(types=surplus))

    def _without_additions(
        self, written: Iterable[FileRecord], awaited: Counter[_Content]
    ) -> Iterator[FileRecord]:
        """Yield the written records but for the declared additions, which are counted off."""
        added_types = {keyword for keyword, _, _ in awaited}
        for record in written:
            if record.keyword in added_types:
                content = self._content(record.schema, record.values)
                if awaited.get(content):
                    awaited[content] -= 1
                    continue
            yield record

    def _content(self, schema: Schema, values: list[str]) -> _Content:
        return schema.keyword, schema.codes, self.comparable("\n".join(values))

    def _as_declared(self, source: Iterable[FileRecord]) -> Iterator[FileRecord]:
        """Yield what each record is meant to become, having checked that no more was changed."""
        declared = self.declared
        for record in source:
            if record.number in declared.left_out:
                continue
            meant = record
            if (change := declared.changes.get(record.number)) is not None:
                meant = record.changed_to(change.text)
                self._groups.require_only(change.concerned, record, meant)
                if meant.keyword == record.keyword and (codes := changed_counts(record, meant)):
                    self._recounted[record.number] = (record, codes)
            if not meant.handle and record.number in declared.handles:
                meant = meant._replace(handle=declared.handles[record.number])
            if declared.renamed:
                meant = self._with_new_names(meant)
            yield meant

    def _with_new_names(self, record: FileRecord) -> FileRecord:
        """Return a record with the declared new names, and gather its old ones."""
        values = list(map(self.comparable, record.values))
        self._names.add(record.schema, values)
        renamed = with_new_names(record.schema, values, self.declared.renamed, self._names.lists)
        return record._replace(values=renamed)

    def _require_distinct_names(self) -> None:
        """Raise if renaming would make one of two layers, blocks or styles."""
        for table, old_names in self._names.by_table().items():
            renamed = self.declared.renamed.get(table, {})
            first_claims: dict[str, str] = {}  # the old name, by the new one in lower case
            for name in old_names:
                new_name = renamed.get(name, name)
                claimant = first_claims.setdefault(new_name.lower(), name)
                if claimant.lower() != name.lower():
                    raise MismatchError(_NAMES_MERGE(one=claimant, other=name))

    def _judge_lost_record(self, record: FileRecord) -> None:
        """Count the loss of a record that a conversion may leave out. Raise for any other."""
        keyword = record.keyword
        position = self._source_log.describe(record.start)
        if self.is_conversion:
            # What these hold is judged by itself. A thumbnail is all in its SECTION record.
            is_container = keyword in ("SECTION", "TABLE") and record.name != "THUMBNAILIMAGE"
            if is_container or is_layout_block(keyword, record.name):
                return
            if keyword == "SPATIAL_FILTER":
                release = release_name(self.version)
                raise MismatchError(_CLIPPING_LOST(release=release, position=position))
            is_redefined = self._definitions[keyword, record.name] > 1
            decides_appearance = keyword in APPEARANCE_TABLES and not is_redefined
            if not record.is_graphic and not decides_appearance:
                name = record.name if keyword == "SECTION" else keyword
                self.losses.add_record(name, self._is_expected_loss(record))
                return
        raise MismatchError(_RECORD_LOST(keyword=keyword, position=position))

    def _is_expected_loss(self, record: FileRecord) -> bool:
        """Tell whether the target has no place for a record, or lacks its owner."""
        if record.section == "ACDSDATA":
            return self.version < DXF2013
        if record.keyword in OPTIONAL_RECORDS or record.keyword in TABLENAMES:
            return True  # of two entries with one name, the reader has reported the first
        owner = record.schema.owner(record.values)
        return self.version == DXF12 or (owner != "" and owner not in self._target.types)


def _require_stated_encoding(target: EncodedFile, written: list[FileRecord]) -> None:
    """Raise unless the target's own header names the encoding in which its text is compared."""
    if target.data.isascii():
        return
    headers = [each for each in written if (each.keyword, each.name) == ("SECTION", "HEADER")]

    def variable(name: str, code: int) -> str:
        values = [value for header in headers for value in header.values_of(Key(name, code))]
        return values[-1].strip() if values else ""

    is_unicode = variable("$ACADVER", 1) >= DXF2007
    stated = "utf-8" if is_unicode else toencoding(variable("$DWGCODEPAGE", 3))
    if stated != target.encoding:
        raise MismatchError(_WRONG_CODE_PAGE(written=target.encoding, stated=stated))
