"""Records: the groups of one entity, table entry or structural keyword, from its group 0 on.

A raw record has the file's group codes and values as bytes. A `Record` has ezdxf's tags, in
which numbers are parsed and the coordinates of a point make one tag.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import APP_DATA_MARKER, DXFTag

from ...dxf.codes import code_line
from ...entity.provenance import NO_HISTORY, History
from .patterns import Pattern, pattern_of

#: A record as split from its file. It is a plain tuple for speed:
#:
#: 0. where it starts: a line or, in a binary file, a byte;
#: 1. its group codes. The first is 0, except in what stands before a file's first record;
#: 2. their values, as written;
#: 3. the lines of the codes, such as b"  8", or None if there are none to keep.
RawRecord: TypeAlias = tuple[int, list[int], list[bytes], list[bytes] | None]

#: What a change may touch: group codes and, in the header, variables by name.
Concerned: TypeAlias = frozenset[int | str]


class Written(NamedTuple):
    """A record as its file has it, for a migration to copy."""

    #: How many records come before it in the file.
    number: int
    #: Its lines, joined by line feeds.
    text: bytes


class Record(Tags):
    """A list of the tags from one group 0 to the next, and what the reader knows about them.

    Make one with `Record(tags)`, and then call `describe`. It has no constructor of its own,
    since that of a list is much faster.
    """

    __slots__ = ("history", "keyword", "pattern", "repaired", "start", "written")

    #: Its type, such as "LINE" or "ENDSEC".
    keyword: str
    #: Its group codes as the file had them. Repairs do not update this.
    pattern: Pattern
    #: The line of its group 0 or, in a binary file, the byte.
    start: int
    #: What its entity's history will be, once ezdxf has loaded it.
    history: History
    #: None for a record that the reader added, or where the caller has no use for it.
    written: Written | None
    #: What repairs have changed in it. None until there is one; empty if it only reordered tags.
    repaired: Concerned | None

    def describe(self, keyword: str, pattern: Pattern, start: int) -> None:
        """Set the fields of a new record."""
        self.keyword = keyword
        self.pattern = pattern
        self.start = start
        self.history = NO_HISTORY
        self.written = None
        self.repaired = None

    def declare(self, *concerned: int | str) -> None:
        """Note that a repair has changed these group codes or header variables.

        Every repair must do so: a migration refuses any other difference from the file.
        """
        self.repaired = _shared_union(self.repaired, concerned)

    def rename(self, keyword: str) -> None:
        """Change the record's type, and declare that."""
        self.keyword = keyword
        self[0] = DXFTag(0, keyword)
        self.declare(0)


@lru_cache(maxsize=256)
def _shared_union(known: Concerned | None, more: tuple[int | str, ...]) -> Concerned:
    """Return the union. Records share it, as an old file may have one repair in all of them."""
    return frozenset(more).union(known or ())


def own_codes(codes: Sequence[int]) -> Sequence[int]:
    """Return a record's group codes, with 102 for each that is an application's data.

    Such data stands between two groups 102, and may use any code for any purpose.

    >>> own_codes([0, 102, 90, 10, 102, 90, 10])
    [0, 102, 102, 102, 102, 90, 10]
    """
    if APP_DATA_MARKER not in codes:
        return codes
    braces = [index for index, code in enumerate(codes) if code == APP_DATA_MARKER]
    own = list(codes)
    for opening, closing in zip(braces[::2], braces[1::2], strict=False):
        own[opening:closing] = [APP_DATA_MARKER] * (closing - opening)
    return own


def own_places(tags: Sequence[DXFTag], code: int) -> list[int]:
    """Return the indices of the tags with a code, but for those in an application's data."""
    codes = own_codes([tag.code for tag in tags])
    return [index for index, each in enumerate(codes) if each == code]


def new_record(keyword: str, start: int, *tags: DXFTag) -> Record:
    """Return a record that the file lacks. Messages will place it at `start`."""
    record = Record([DXFTag(0, keyword), *tags])
    # Writing the tags out gives a point one group code for each of its coordinates.
    lines = "".join(tag.dxfstr() for tag in record).split("\n")
    codes = [int(line) for line in lines[:-1:2]]
    record.describe(keyword, pattern_of(codes, gather_strays=False), start)
    return record


def joined(
    codes: Sequence[int], values: Sequence[bytes], code_lines: Sequence[bytes] | None
) -> bytes:
    r"""Return the text of a raw record: its lines, joined by line feeds.

    >>> joined([0, 8], [b"LINE", b"CUT"], None)
    b'  0\nLINE\n  8\nCUT'
    """
    lines = [b""] * (2 * len(codes))
    lines[::2] = code_lines or [code_line(code).encode() for code in codes]
    lines[1::2] = values
    return b"\n".join(lines)
