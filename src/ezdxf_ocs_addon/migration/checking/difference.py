"""One group in which a record and its twin differ, with what is needed to judge it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ezdxf.lldxf.const import DXF12

from ...dxf.groups import BODY, Key, same_value
from ...dxf.vocabulary import lacks
from ...writing.owners import Owners
from .pairing import FileRecord

#: A VIEWPORT's own groups in Release 12: its layer, centre, size, status and number.
_VIEWPORT_GROUPS_IN_R12 = (8, 10, 20, 30, 40, 41, 68, 69)


class TargetFacts(NamedTuple):
    """What is known of the written file as a whole."""

    version: str
    #: Whether its version is older than the source's.
    is_downgrade: bool
    #: The type of each of its records, by handle.
    types: Mapping[str, str]
    owners: Owners


class Difference(NamedTuple):
    """A group that a source's `record` and its `twin` in the target do not have alike."""

    record: FileRecord
    twin: FileRecord
    key: Key
    target: TargetFacts

    @property
    def keyword(self) -> str:
        """The record's type."""
        return self.record.keyword

    @property
    def old(self) -> list[str]:
        """The group's values in the source: none if it was added."""
        return self.record.values_of(self.key)

    @property
    def new(self) -> list[str]:
        """The group's values in the target: none if it is gone."""
        return self.twin.values_of(self.key)

    @property
    def is_only_lost(self) -> bool:
        """Whether values are gone, and those that are left are the source's, in their order."""
        old = iter(self.old)
        code = self.key.code
        are_kept = all(any(same_value(code, each, value) for each in old) for value in self.new)
        return are_kept and len(self.new) < len(self.old)

    @property
    def was_zero(self) -> bool:
        """Whether the source had no other value than 0."""
        return all(same_value(self.key.code, value, "0") for value in self.old)

    @property
    def is_forced_by_version(self) -> bool:
        """Whether the group is gone because the target's version has no place for it."""
        if self.new:
            return False
        version = self.target.version
        is_r12_viewport = version == DXF12 and self.keyword == "VIEWPORT" and self.key.part == BODY
        if is_r12_viewport and self.key.code not in _VIEWPORT_GROUPS_IN_R12:
            return True
        return lacks(version, self.keyword, self.key, self.target.is_downgrade)
