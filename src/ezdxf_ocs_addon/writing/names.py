"""Which names a version allows for layers, blocks and other table entries.

AutoCAD discards a whole drawing for one name that breaks these rules.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from ezdxf.lldxf.const import DXF2000

from ..dxf.versions import release_name
from ..support.wording import counted, listing
from .references import NAMED_OBJECTS
from .text import holds

_LONGEST_UP_TO_R14, _LONGEST = 31, 255
_FORBIDDEN = frozenset('<>/\\":;?*,=`')
#: What a CAD program names itself, with a star: anonymous and layout blocks, the current view,
#: the layers of its own tools and unnamed groups.
_RESERVED = {
    "BLOCK": re.compile(r"\*(?=[A-Z])", re.IGNORECASE),
    "VPORT": re.compile(r"\*(?=ACTIVE$|MULTIPLE$)", re.IGNORECASE),
    "LAYER": re.compile(r"\*(?=ADSK_)", re.IGNORECASE),
    "GROUP": re.compile(r"\*"),
}
#: Up to Release 14, the style of a dimension that has none.
UNNAMED_STYLE = "*UNNAMED"


def is_legal_name(
    name: str, version: str, encoding: str = "utf-8", table: str = "LAYER", bars: bool = False
) -> bool:
    """`name` has its escapes decoded. With `bars`, it may be from an external reference: "A|B"."""
    if table == "DIMSTYLE" and name.upper() == UNNAMED_STYLE:
        return version < DXF2000
    if table in NAMED_OBJECTS.values() and version < DXF2000:
        return True  # Release 12 has no objects
    is_reserved = table in _RESERVED and _RESERVED[table].match(name) is not None
    return (
        bool(name.strip())
        and _fits(name, version, encoding)
        and all(_is_allowed(char, version, encoding, bars) for char in name[is_reserved:])
    )


def legal_names(
    tables: Mapping[str, Iterable[str]], version: str, encoding: str = "utf-8", bars: bool = False
) -> dict[str, dict[str, str]]:
    """Return, for each table, a new name for each of its illegal ones.

    Names that differ in more than letter case stay distinct, and a name that is illegal in
    several tables gets the same new one in all.
    """
    taken: dict[str, set[str]] = {table: set() for table in tables}
    illegal: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for table, names in tables.items():
        for name in dict.fromkeys(names):
            if is_legal_name(name, version, encoding, table, bars):
                taken[table].add(name.lower())
            else:
                illegal[name.lower()].append((table, name))
    renamed: dict[str, dict[str, str]] = {table: {} for table in tables}
    candidates: dict[str, Iterator[str]] = {}
    for uses in illegal.values():
        stem = _stem(uses[0][1], version, encoding, bars)
        new = next(
            name
            for name in candidates.setdefault(stem, _numbered(stem, version, encoding))
            if all(name.lower() not in taken[table] for table, _ in uses)
        )
        for table, name in uses:
            taken[table].add(new.lower())
            renamed[table][name] = new
    return renamed


def renaming_note(renamed: Mapping[str, str], version: str) -> str:
    """Say for a report what was renamed, and whether a later version would keep the names."""
    pairs = listing([f"{old!r} to {new!r}" for old, new in renamed.items()], most=5)
    kept = (
        sum(is_legal_name(old, DXF2000, bars=True) for old in renamed) if version < DXF2000 else 0
    )
    which = f"{kept:,} of them" if kept < len(renamed) else "them" if kept > 1 else "it"
    advice = f"; R2000 would keep {which}" if kept else ""
    names = counted(len(renamed), "name")
    return f"{names} that {release_name(version)} does not allow: {pairs}{advice}"


def _is_allowed(char: str, version: str, encoding: str, bars: bool) -> bool:
    if char == "|":
        return bars
    if version >= DXF2000:
        return char not in _FORBIDDEN and char >= " "
    if char.isascii():
        return char.isalnum() or char in "$_-"
    return unicodedata.category(char)[0] in "LM" and holds(encoding, char)


def _fits(name: str, version: str, encoding: str) -> bool:
    if version >= DXF2000:
        return len(name) <= _LONGEST
    return len(name.encode(encoding, "replace")) <= _LONGEST_UP_TO_R14


def _stem(name: str, version: str, encoding: str, bars: bool) -> str:
    """A letter that the code page lacks loses its accent. All else becomes an underscore."""

    def legal(char: str) -> str:
        choices = (char, unicodedata.normalize("NFKD", char)[0])
        return next((each for each in choices if _is_allowed(each, version, encoding, bars)), "_")

    stem = "".join(map(legal, name[:_LONGEST]))
    return _cut(stem, "", version, encoding) if stem.strip() else "_"


def _numbered(stem: str, version: str, encoding: str) -> Iterator[str]:
    yield stem
    for number in count(2):
        yield _cut(stem, f"_{number}", version, encoding)


def _cut(stem: str, suffix: str, version: str, encoding: str) -> str:
    while not _fits(stem + suffix, version, encoding):
        stem = stem[:-1]
    return stem + suffix
