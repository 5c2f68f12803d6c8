"""A record: the tags of one entity, table entry or structural keyword."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from ...entity.provenance import NO_HISTORY, History
from .patterns import Pattern, pattern_of

#: What a change may touch: group codes and, in the header, variables by name.
Concerned: TypeAlias = frozenset[int | str]


class Written(NamedTuple):
    """A record as its file has it."""

    #: Its rank among the file's records.
    number: int
    #: Its lines, joined by line feeds.
    text: bytes


class Record(Tags):
    """The tags from one group 0 to the next. `pattern` describes them as the file had them."""

    __slots__ = ("history", "keyword", "pattern", "repaired", "start", "written")
    history: History
    #: None for a record that the reader added, or where the caller has no use for it.
    written: Written | None
    #: None until a repair changes the record.
    repaired: Concerned | None

    def describe(self, keyword: str, pattern: Pattern, start: int) -> None:
        """The constructor stays that of a list, which is much faster."""
        self.keyword, self.pattern, self.start = keyword, pattern, start
        self.history, self.written, self.repaired = NO_HISTORY, None, None

    def declare(self, *concerned: int | str) -> None:
        """Own up to a change. A migration refuses any other difference from the file."""
        self.repaired = _united(self.repaired, concerned)

    def rename(self, keyword: str) -> None:
        self.keyword, self[0] = keyword, DXFTag(0, keyword)
        self.declare(0)


@lru_cache(maxsize=256)  # an old file may have the same repair in every record
def _united(known: Concerned | None, more: tuple[int | str, ...]) -> Concerned:
    return frozenset(more).union(known or ())


def new_record(keyword: str, start: int, *tags: DXFTag) -> Record:
    record = Record([DXFTag(0, keyword), *tags])
    codes = map(int, "".join(tag.dxfstr() for tag in record).split("\n")[:-1:2])
    record.describe(keyword, pattern_of(list(codes), gather_strays=False), start)
    return record


@lru_cache(maxsize=2048)
def label(code: int) -> str:
    """Return a group code's line, as AutoCAD writes it."""
    return f"{code:3}"


def joined(codes: Sequence[int], values: Sequence[bytes], labels: Sequence[bytes] | None) -> bytes:
    lines = [b""] * (2 * len(codes))
    lines[::2], lines[1::2] = labels or [label(code).encode() for code in codes], values
    return b"\n".join(lines)
