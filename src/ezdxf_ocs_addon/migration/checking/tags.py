"""Compares the tags of the source file with those of the written file."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ezdxf.lldxf.const import DXF12, DXF2013
from ezdxf.lldxf.types import SUBCLASS_MARKER
from ezdxf.sections.tables import TABLENAMES

from ...dxf.codes import COMMENT
from ...dxf.groups import BODY, OWNER, Key, Schema, per_schema, same_value, split
from ...dxf.versions import release_name
from ...dxf.vocabulary import COMMON_CODES, OPTIONAL_RECORDS
from ...reading.repairs.markers import is_of_release_12
from ...reading.tags.records import Concerned
from ...reading.tags.repair_log import RepairLog
from ...support.wording import tally
from ...writing.references import with_new_names
from ...writing.rules import ALWAYS_MENDED, BrokenRule, Inspection, Names
from ...writing.strings import can_be_cut, is_mtext
from .judging import (
    LOOKS,
    Difference,
    Target,
    changes_its_space,
    is_essential,
    is_harmless,
    is_layout_block,
    is_structure,
)
from .losses import Losses, group_name
from .pairing import FileRecord, Twins, file_records
from .places import MismatchError


class Change(NamedTuple):
    concerned: Concerned
    #: The record as it is meant to be.
    text: str


@dataclass
class Declared:
    """What the migration owns up to. The source's records are known by their ranks."""

    changes: dict[int, Change]
    left_out: set[int]
    #: Those that were given to records without one.
    handles: dict[int, str] = field(default_factory=dict)
    #: The texts of the records that the source lacks.
    added: list[str] = field(default_factory=list)
    #: The new names, by table.
    renamed: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


class File(NamedTuple):
    data: bytes
    encoding: str


@dataclass
class TagCheck:
    """Raises `MismatchError` for a difference that matters, and counts the lesser ones."""

    declared: Declared
    version: str
    #: If not, every difference that was not declared is a mismatch.
    is_conversion: bool
    is_downgrade: bool
    #: Gives a text the same characters in whichever encoding it stood.
    comparable: Callable[[str], str]
    losses: Losses

    def __post_init__(self) -> None:
        self._log = RepairLog("the source")
        self._definitions: Counter[tuple[str, str]] = Counter()
        self._names = Names()
        #: What entities lose, by their two schemas and the values that only one of them has.
        self._verdicts: dict[Hashable, list[tuple[Key, bool]]] = {}
        #: The types of the written records.
        self.keywords: set[str] = set()

    def compare(self, source: File, target: File) -> list[BrokenRule]:
        """Return the rules of its version that the target breaks, and may break."""
        written = list(file_records(*target, RepairLog("the written file")))
        inspection = Inspection(self.version, target.encoding, self.is_conversion)
        for record in written:
            inspection.add(record.schema, record.values)
            self.keywords.add(record.keyword)
        self._target = Target(self.version, self.is_downgrade, inspection.types, inspection.owners)
        self._compare_files(file_records(*source, self._log), written)
        self._require_distinct_names()
        broken = inspection.broken_rules()
        for each in broken if self.is_conversion else ():
            if each.rule in ALWAYS_MENDED:
                raise MismatchError(str(each))
        return broken

    def _compare_files(self, source: Iterable[FileRecord], written: list[FileRecord]) -> None:
        added = Counter(self._content(*split(text)) for text in self.declared.added)
        twins = Twins(self._not_added(written, added))
        single = []
        for record in self._as_declared(source):
            if record.keyword in LOOKS:
                self._definitions[record.keyword, record.name] += 1
            if (twin := twins.take(record)) is None:
                single.append(record)
            else:
                self._compare_records(record, twin)
        # A record without a handle may have been moved to a block, or its block renamed.
        rest: defaultdict[str, deque[FileRecord]] = defaultdict(deque)
        for twin in twins.rest():
            rest[twin.keyword].append(twin)
        for record in single:
            if not record.handle and not self.is_conversion and rest[record.keyword]:
                self._compare_records(record, rest[record.keyword].popleft())
            else:
                self._judge_loss(record)
        if surplus := {keyword: len(records) for keyword, records in rest.items() if records}:
            raise MismatchError(f"{tally(surplus)} would be added")
        for keyword, *_ in +added:
            raise MismatchError(f"a new {keyword} would not be written as it was made")

    def _not_added(
        self, records: Iterable[FileRecord], added: Counter[tuple[str, tuple[int, ...], str]]
    ) -> Iterator[FileRecord]:
        """Count the declared additions off as they come."""
        keywords = {keyword for keyword, *_ in added}
        for record in records:
            if record.keyword in keywords:
                content = self._content(record.schema, record.values)
                if added.get(content):
                    added[content] -= 1
                    continue
            yield record

    def _content(self, schema: Schema, values: list[str]) -> tuple[str, tuple[int, ...], str]:
        return schema.keyword, schema.codes, self.comparable("\n".join(values))

    def _as_declared(self, records: Iterable[FileRecord]) -> Iterator[FileRecord]:
        """Yield what each record is meant to become, having checked that no more was changed."""
        declared = self.declared
        for record in records:
            if record.number in declared.left_out:
                continue
            meant = record
            if (change := declared.changes.get(record.number)) is not None:
                meant = record.changed_to(change.text)
                for key in self._differing(record, meant, change.concerned):
                    raise self._mismatch(record, meant, key)
            if not meant.handle and record.number in declared.handles:
                meant = meant._replace(handle=declared.handles[record.number])
            if declared.renamed:
                values = list(map(self.comparable, meant.values))
                self._names.add(meant.schema, values)
                meant = meant._replace(
                    values=with_new_names(meant.schema, values, declared.renamed, self._names.lists)
                )
            yield meant

    def _require_distinct_names(self) -> None:
        for table, names in self._names.by_table().items():
            renamed = self.declared.renamed.get(table, {})
            owners: dict[str, str] = {}
            for name in names:
                if (
                    other := owners.setdefault(renamed.get(name, name).lower(), name)
                ).lower() != name.lower():
                    raise MismatchError(f"{other!r} and {name!r} would get one name")

    def _compare_records(self, record: FileRecord, twin: FileRecord) -> None:
        if record.schema is twin.schema and record.values == twin.values:
            return
        if self.is_conversion and changes_its_space(record, twin, self._target):
            raise self._mismatch(record, twin, Key(BODY, 67))
        if not (self.is_conversion and record.is_graphic and record.keyword != "BLOCK"):
            lost = self._judged(record, twin)
        else:  # entities are many, and most differ from their twins in the same way
            old, new = record.values, twin.values
            shared, old_only, new_only = _matched(record.schema, twin.schema)
            if any(old[one] != new[other] for one, other in shared):
                lost = self._judged(record, twin)
            else:
                own = [old[at] for at in old_only] + [new[at] for at in new_only]
                if (case := (record.schema, twin.schema, *own)) not in self._verdicts:
                    self._verdicts[case] = self._judged(record, twin)
                lost = self._verdicts[case]
        for key, is_expected in lost:
            self.losses.add_group(record.keyword, key, record.is_graphic, is_expected)

    def _judged(self, record: FileRecord, twin: FileRecord) -> list[tuple[Key, bool]]:
        """Return the groups that are lost or changed, and for each whether it had to be."""
        differing, lost = set(), []
        for key in self._differing(record, twin):
            differing.add(key)
            difference = Difference(record, twin, key, self._target)
            if self.is_conversion and (is_harmless(difference) or self._is_cut(difference)):
                continue
            if not self.is_conversion or is_essential(difference):
                raise self._mismatch(record, twin, key)
            if not (key.part.startswith("$") and key.code == 9 and not difference.new):
                lost.append((key, difference.is_lacking))
        if self.is_conversion and record.is_graphic:
            differing.update(Key(BODY, code) for code in COMMON_CODES)
        is_free = self.is_conversion and _has_free_order(record.keyword)
        if not is_free and _order(record.schema, differing) != _order(twin.schema, differing):
            raise MismatchError(f"the groups of {self._place(record)} would change their order")
        return lost

    def _differing(
        self, record: FileRecord, twin: FileRecord, concerned: Concerned = frozenset()
    ) -> Iterator[Key]:
        for key in record.schema.places | twin.schema.places:
            if key.code == COMMENT or not concerned.isdisjoint(key):
                continue
            old, new = record.values_of(key), twin.values_of(key)
            if old != new and (
                len(old) != len(new)
                or not all(
                    same_value(key.code, one, other) or self._same_text(key, one, other)
                    for one, other in zip(old, new, strict=True)
                )
            ):
                yield key

    def _same_text(self, key: Key, one: str, other: str) -> bool:
        if key.code == 0:
            return one.strip() == other.strip()
        return self.comparable(one) == self.comparable(other)

    def _is_cut(self, d: Difference) -> bool:
        """Tell whether a long text is the same, in other pieces."""
        if is_mtext(d.keyword, d.key):
            keys = [Key(d.key.part, 3), Key(d.key.part, 1)]
        elif can_be_cut(d.keyword, d.key) and len(d.new) > len(d.old):
            keys = [d.key]
        else:
            return False
        old, new = ("".join(v for key in keys for v in each.values_of(key)) for each in d[:2])
        return self.comparable(old) == self.comparable(new)

    def _judge_loss(self, record: FileRecord) -> None:
        keyword, subject = record.keyword, self._place(record)
        if self.is_conversion:
            is_frame = keyword in ("SECTION", "TABLE") and record.name != "THUMBNAILIMAGE"
            if is_frame or is_layout_block(keyword, record.name):
                return
            if keyword == "SPATIAL_FILTER":
                lack = f"{release_name(self.version)} cannot clip an INSERT"
                raise MismatchError(f"{lack}: what {subject} hides would be shown")
            if not record.is_graphic and (keyword not in LOOKS or self._is_redefined(record)):
                name = record.name if keyword == "SECTION" else keyword
                self.losses.add_record(name, self._has_no_place(record))
                return
        raise MismatchError(f"{subject} would be lost")

    def _has_no_place(self, record: FileRecord) -> bool:
        if record.section == "ACDSDATA":
            return self.version < DXF2013
        if record.keyword in OPTIONAL_RECORDS or record.keyword in TABLENAMES:
            return True  # of two entries with one name, the reader has reported the first
        owner = record.schema.owner(record.values)
        return self.version == DXF12 or (owner != "" and owner not in self._target.types)

    def _is_redefined(self, record: FileRecord) -> bool:
        return self._definitions[record.keyword, record.name] > 1

    def _mismatch(self, record: FileRecord, twin: FileRecord, key: Key) -> Exception:
        old, new = record.values_of(key), twin.values_of(key)
        subject = group_name(record.keyword, key)
        if not key.part.startswith("$"):
            subject += f" at {self._log.describe(record.start)}"
        if len(old) > len(new):
            return MismatchError(f"{subject} would be lost")
        if len(old) < len(new):
            return MismatchError(f"{subject} would be added")
        one, other = next(
            pair for pair in zip(old, new, strict=True) if not same_value(key.code, *pair)
        )
        return MismatchError(f"{subject} would change from {one.strip()!r} to {other.strip()!r}")

    def _place(self, record: FileRecord) -> str:
        return f"the {record.keyword} at {self._log.describe(record.start)}"


@per_schema
def _matched(old: Schema, new: Schema) -> tuple[list[tuple[int, int]], list[int], list[int]]:
    """Return the places of the values that both have, and of those that either has alone."""
    shared: list[tuple[int, int]] = []
    old_only: list[int] = []
    new_only: list[int] = []
    for key in old.places | new.places:
        ours, theirs = old.places.get(key, []), new.places.get(key, [])
        if key.part == OWNER or is_structure(old.keyword, key, bool(ours)):
            continue
        if key == (BODY, 70):  # which decides on the markers
            new_only += theirs
        if key == (BODY, SUBCLASS_MARKER):  # the schemas hold them
            continue
        if len(ours) == len(theirs):
            shared += zip(ours, theirs, strict=True)
        else:
            old_only += ours
            new_only += theirs
    return shared, old_only, new_only


def _has_free_order(keyword: str) -> bool:
    """In these, no group belongs to the one before it."""
    return keyword in (*TABLENAMES, "TABLE", "CLASS") or is_of_release_12(keyword)


def _order(schema: Schema, skipped: set[Key]) -> list[Key]:
    return [key for key in schema.keys if key not in skipped and key.code != COMMENT]
