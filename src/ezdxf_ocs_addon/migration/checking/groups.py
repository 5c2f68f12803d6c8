"""Compares the groups of one record with those of its twin.

Values are compared key by key: numbers exactly but however they are spelled, and texts by their
characters. Comments are ignored. Where the version stays, any difference is a mismatch. In a
conversion, `judging` decides.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from ezdxf.sections.tables import TABLENAMES

from ...dxf.codes import COMMENT
from ...dxf.groups import BODY, OWNER, Key, Schema, per_schema, same_value
from ...dxf.vocabulary import COMMON_CODES
from ...reading.repairs.markers import is_of_release_12
from ...reading.tags.records import Concerned
from ...support.notes import NoteKind
from ...writing.strings import can_be_cut, is_mtext
from . import judging
from .difference import Difference, TargetFacts
from .losses import group_name
from .mismatch import MismatchError
from .pairing import FileRecord

_GROUP_AT = NoteKind("{name} at {position}")
_GROUP_LOST = NoteKind("{group} would be lost")
_GROUP_ADDED = NoteKind("{group} would be added")
_GROUP_CHANGED = NoteKind("{group} would change from {old!r} to {new!r}")
_ORDER_CHANGED = NoteKind("the groups of the {keyword} at {position} would change their order")

_FLAGS = Key(BODY, 70)

#: Takes a record's values, and returns some of them.
_Picker: TypeAlias = Callable[[list[str]], Hashable]


class LostGroup(NamedTuple):
    """A group that is gone or changed without altering the drawing."""

    key: Key
    #: Whether the target's version has no place for it.
    is_expected: bool


class GroupCheck:
    """Compares records with their twins. It raises `MismatchError` for what must not differ.

    `comparable` gives a text the same characters in either file, and `describe` words the
    `start` of a record in the source.
    """

    def __init__(
        self,
        target: TargetFacts,
        is_conversion: bool,
        comparable: Callable[[str], str],
        describe: Callable[[int], str],
    ) -> None:
        self._target = target
        self._is_conversion = is_conversion
        self._comparable = comparable
        self._describe = describe
        #: What entities lose, by their two schemas and the values that only one of them has.
        self._verdicts: dict[Hashable, list[LostGroup]] = {}

    def require_only(self, concerned: Concerned, record: FileRecord, changed: FileRecord) -> None:
        """Raise if a change to a record alters more than the groups that it has declared."""
        key = next(self._differing_keys(record, changed, concerned), None)
        if key is not None:
            raise self._mismatch(record, changed, key)

    def compare(self, record: FileRecord, twin: FileRecord) -> list[LostGroup]:
        """Return the lesser losses of a record, or raise."""
        if record.schema is twin.schema and record.values == twin.values:
            return []
        if not self._is_conversion:
            return self._judge(record, twin)
        if judging.changes_its_space(record, twin, self._target):
            raise self._mismatch(record, twin, judging.PAPERSPACE_FLAG)
        if record.is_graphic and record.keyword != "BLOCK":
            return self._judge_entity(record, twin)
        return self._judge(record, twin)

    def _judge_entity(self, record: FileRecord, twin: FileRecord) -> list[LostGroup]:
        """Do what `_judge` does, but only once for all entities that differ in the same way.

        Entities are many, and most just gain or lose the same groups with the same values.
        """
        old = record.values
        new = twin.values
        pick = _value_pickers(record.schema, twin.schema)
        if pick.old_shared(old) != pick.new_shared(new):
            return self._judge(record, twin)
        case = (record.schema, twin.schema, pick.old_only(old), pick.new_only(new))
        verdict = self._verdicts.get(case)
        if verdict is None:
            verdict = self._verdicts[case] = self._judge(record, twin)
        return verdict

    def _judge(self, record: FileRecord, twin: FileRecord) -> list[LostGroup]:
        """Judge each group that differs, and then the order of the others."""
        differing = set()
        lost = []
        for key in self._differing_keys(record, twin):
            if not self._is_conversion:
                raise self._mismatch(record, twin, key)
            differing.add(key)
            difference = Difference(record, twin, key, self._target)
            if judging.is_harmless(difference) or self._is_only_cut_anew(difference):
                continue
            if judging.is_essential(difference):
                raise self._mismatch(record, twin, key)
            if difference.new or not judging.is_variable_name(key):  # its value is the loss
                lost.append(LostGroup(key, difference.is_forced_by_version))
        self._require_same_order(record, twin, differing)
        return lost

    def _require_same_order(self, record: FileRecord, twin: FileRecord, skipped: set[Key]) -> None:
        """Raise if groups have moved where that matters: a bulge belongs to the point before it."""
        if self._is_conversion:
            if _has_free_order(record.keyword):
                return
            if record.is_graphic:  # its layer and colour may move to the subclass that has them
                skipped = skipped | {Key(BODY, code) for code in COMMON_CODES}
        if _order(record.schema, skipped) != _order(twin.schema, skipped):
            position = self._describe(record.start)
            raise MismatchError(_ORDER_CHANGED(keyword=record.keyword, position=position))

    def _differing_keys(
        self, record: FileRecord, twin: FileRecord, ignored: Concerned = frozenset()
    ) -> Iterator[Key]:
        """Yield the keys whose values differ, but for `ignored` codes and header variables."""
        for key in record.schema.places | twin.schema.places:
            if key.code == COMMENT or key.code in ignored or key.part in ignored:
                continue
            old = record.values_of(key)
            new = twin.values_of(key)
            if old != new and not self._mean_the_same(key.code, old, new):
                yield key

    def _mean_the_same(self, code: int, old_values: list[str], new_values: list[str]) -> bool:
        """Tell whether two lists of a group's values differ only in their spelling."""
        if len(old_values) != len(new_values):
            return False
        plain = str.strip if code == 0 else self._comparable
        return all(
            same_value(code, old, new) or plain(old) == plain(new)
            for old, new in zip(old_values, new_values, strict=True)
        )

    def _is_only_cut_anew(self, difference: Difference) -> bool:
        """Tell whether a long text is the same, in other pieces."""
        record, twin, key, _ = difference
        if is_mtext(record.keyword, key):
            keys = [Key(key.part, 3), Key(key.part, 1)]  # group 1 has the last piece
        elif can_be_cut(record.keyword, key) and len(difference.new) > len(difference.old):
            keys = [key]
        else:
            return False
        old_text = "".join(piece for each in keys for piece in record.values_of(each))
        new_text = "".join(piece for each in keys for piece in twin.values_of(each))
        return self._comparable(old_text) == self._comparable(new_text)

    def _mismatch(self, record: FileRecord, twin: FileRecord, key: Key) -> MismatchError:
        """Return the error that says how a group differs."""
        name = group_name(record.keyword, key)
        is_variable = key.part.startswith("$")  # whose name says where it is
        group = name if is_variable else _GROUP_AT(name=name, position=self._describe(record.start))
        old_values = record.values_of(key)
        new_values = twin.values_of(key)
        if len(old_values) > len(new_values):
            return MismatchError(_GROUP_LOST(group=group))
        if len(old_values) < len(new_values):
            return MismatchError(_GROUP_ADDED(group=group))
        pairs = zip(old_values, new_values, strict=True)
        old, new = next(pair for pair in pairs if not same_value(key.code, *pair))
        return MismatchError(_GROUP_CHANGED(group=group, old=old.strip(), new=new.strip()))


class _ValuePickers(NamedTuple):
    """Between them they pick all values on which the verdict for an entity can depend."""

    #: From the entity and from its twin, in one order: the groups that both have equally often.
    old_shared: _Picker
    new_shared: _Picker
    #: The other groups of each.
    old_only: _Picker
    new_only: _Picker


@per_schema
def _value_pickers(old: Schema, new: Schema) -> _ValuePickers:
    """Return the pickers for entities of one schema whose twins have another."""
    old_shared: list[int] = []
    new_shared: list[int] = []
    old_only: list[int] = []
    new_only: list[int] = []
    for key in old.places | new.places:
        old_places = old.places.get(key, [])
        new_places = new.places.get(key, [])
        if key.part == OWNER or judging.is_bookkeeping(old.keyword, key, bool(old_places)):
            continue
        if key == judging.MARKER:  # the schemas themselves hold their values
            continue
        if key == _FLAGS:  # even where they stay, they decide which markers are right
            new_only += new_places
        if len(old_places) == len(new_places):
            old_shared += old_places
            new_shared += new_places
        else:
            old_only += old_places
            new_only += new_places
    return _ValuePickers(*map(_picker, (old_shared, new_shared, old_only, new_only)))


def _picker(places: list[int]) -> _Picker:
    return itemgetter(*places) if places else lambda values: ()


def _has_free_order(keyword: str) -> bool:
    """Tell whether a type has no group that belongs to the one before it."""
    return keyword in (*TABLENAMES, "TABLE", "CLASS") or is_of_release_12(keyword)


def _order(schema: Schema, skipped: set[Key]) -> list[Key]:
    return [key for key in schema.keys if key not in skipped and key.code != COMMENT]
