"""Compares the tags of the source file with those of the written file."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ezdxf.sections.tables import TABLENAMES

from ...reading.legacy.versions import release_name
from ...reading.repairs.markers import is_of_release_12
from ...reading.tags.journal import Journal
from ...reading.tags.patterns import COMMENT
from ...reading.tags.records import Concerned
from ...support.wording import tally
from ..records.groups import BODY, Key, Tag, keys_of, parsed, same_value, values_by_key
from .judging import LOOKS, Difference, group_name, is_essential, is_harmless, is_layout_block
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


class File(NamedTuple):
    data: bytes
    encoding: str


@dataclass
class TagCheck:
    """Raises `MismatchError` for a difference that matters, and gathers the lesser ones."""

    declared: Declared
    version: str
    #: If not, every difference that was not declared is a mismatch.
    is_conversion: bool
    is_downgrade: bool
    #: Gives a text the same characters in whichever encoding it stood.
    comparable: Callable[[str], str]
    _journal: Journal = field(default_factory=lambda: Journal("the source"))
    _definitions: Counter[tuple[str, str]] = field(default_factory=Counter)
    _lost_records: Counter[str] = field(default_factory=Counter)
    #: Those of entities and layers by name, and the others as codes by record type.
    _lost_groups: set[str] = field(default_factory=set)
    _lost_codes: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    _lost_variables: dict[str, None] = field(default_factory=dict)

    def compare(self, source: File, target: File) -> None:
        if source == target:
            return
        added = Counter(map(self._content, self.declared.added))
        twins = Twins(self._not_added(file_records(*target, Journal("the written file")), added))
        single = []
        for record in self._as_declared(file_records(*source, self._journal)):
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
        for tags in +added:
            raise MismatchError(f"a new {tags[0][1]} would not be written as it was made")

    def notes(self) -> Iterator[str]:
        """Name all that is not in the target as it is in the source."""
        release = release_name(self.version)
        groups = sorted(self._lost_groups)
        for keyword, codes in sorted(self._lost_codes.items()):
            groups.append(f"{keyword} group {', '.join(map(str, sorted(codes)))}")
        if groups:
            yield f"not carried over to {release}: {'; '.join(groups)}"
        if self._lost_records:
            yield f"records not carried over to {release}: {tally(self._lost_records)}"
        if variables := self._lost_variables:
            yield f"header variables not carried over to {release}: {', '.join(variables)}"

    def _not_added(
        self, records: Iterable[FileRecord], added: Counter[tuple[Tag, ...]]
    ) -> Iterator[FileRecord]:
        """Count the declared additions off as they come."""
        keywords = {tags[0][1].upper() for tags in added}
        for record in records:
            if record.keyword in keywords and added[tags := self._content(record.text)]:
                added[tags] -= 1
            else:
                yield record

    def _content(self, text: str) -> tuple[Tag, ...]:
        return tuple((code, self.comparable(value)) for code, value in parsed(text))

    def _as_declared(self, records: Iterable[FileRecord]) -> Iterator[FileRecord]:
        """Yield what each record is meant to become, having checked that no more was changed."""
        for record in records:
            if record.number in self.declared.left_out:
                continue
            meant = record
            if (change := self.declared.changes.get(record.number)) is not None:
                meant = record.changed_to(change.text)
                old, new = values_by_key(record.tags), values_by_key(meant.tags)
                for key in self._differing(old, new):
                    if change.concerned.isdisjoint(key):
                        raise self._mismatch(record, key, old.get(key, []), new.get(key, []))
            if not meant.handle and record.number in self.declared.handles:
                meant = meant._replace(handle=self.declared.handles[record.number])
            yield meant

    def _compare_records(self, record: FileRecord, twin: FileRecord) -> None:
        if record.text == twin.text:
            return
        before, after = record.tags, twin.tags
        old, new = values_by_key(before), values_by_key(after)
        differing = list(self._differing(old, new))
        for key in differing:
            difference = Difference(
                record.keyword,
                record.is_graphic,
                key,
                old.get(key, []),
                new.get(key, []),
                new,
                self.version,
                self.is_downgrade,
            )
            if self.is_conversion and is_harmless(difference):
                continue
            if not self.is_conversion or is_essential(difference):
                raise self._mismatch(record, key, difference.old, difference.new)
            if key.part.startswith("$"):
                self._lost_variables[key.part] = None
            elif key.part == BODY and (record.is_graphic or record.keyword == "LAYER"):
                self._lost_groups.add(group_name(record.keyword, key))
            else:
                self._lost_codes[record.keyword].add(key.code)
        is_free = self.is_conversion and _has_free_order(record.keyword)
        if not is_free and _order(before, differing) != _order(after, differing):
            raise MismatchError(f"the groups of {self._place(record)} would change their order")

    def _differing(self, old: dict[Key, list[str]], new: dict[Key, list[str]]) -> Iterator[Key]:
        for key in old | new:
            was, becomes = old.get(key, []), new.get(key, [])
            if was == becomes or key.code == COMMENT:
                continue
            if len(was) != len(becomes) or not all(
                same_value(key.code, one, other) or self._same_text(key, one, other)
                for one, other in zip(was, becomes, strict=True)
            ):
                yield key

    def _same_text(self, key: Key, one: str, other: str) -> bool:
        if key.code == 0:
            return one.strip() == other.strip()
        return self.comparable(one) == self.comparable(other)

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
                self._lost_records[record.name if keyword == "SECTION" else keyword] += 1
                return
        raise MismatchError(f"{subject} would be lost")

    def _is_redefined(self, record: FileRecord) -> bool:
        return self._definitions[record.keyword, record.name] > 1

    def _mismatch(self, record: FileRecord, key: Key, old: list[str], new: list[str]) -> Exception:
        subject = group_name(record.keyword, key)
        if not key.part.startswith("$"):
            subject += f" at {self._journal.describe(record.start)}"
        if len(old) > len(new):
            return MismatchError(f"{subject} would be lost")
        if len(old) < len(new):
            return MismatchError(f"{subject} would be added")
        one, other = next(
            pair for pair in zip(old, new, strict=True) if not same_value(key.code, *pair)
        )
        return MismatchError(f"{subject} would change from {one.strip()!r} to {other.strip()!r}")

    def _place(self, record: FileRecord) -> str:
        return f"the {record.keyword} at {self._journal.describe(record.start)}"


def _has_free_order(keyword: str) -> bool:
    """In these, no group belongs to the one before it."""
    return keyword in (*TABLENAMES, "TABLE", "CLASS") or is_of_release_12(keyword)


def _order(tags: list[Tag], skipped: list[Key]) -> list[Key]:
    return [key for key in keys_of(tags) if key not in skipped and key.code != COMMENT]
