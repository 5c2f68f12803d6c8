"""Which names a version allows for layers, blocks and other table entries, and what to call others.

AutoCAD discards a whole drawing for one name that breaks these rules. Up to Release 14, a name has
at most 31 bytes, of letters, digits and `$_-`. From Release 2000 on, it has up to 255 characters,
and only some punctuation is forbidden.

An illegal name gets underscores for what is not allowed, and a number if the result is taken:

>>> legal_names({"LAYER": ["Cut lines", "Cut_lines", "Holes"]}, "AC1009")
{'LAYER': {'Cut lines': 'Cut_lines_2'}}

All names here have their escapes decoded. Letter case does not tell names apart.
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

#: Up to Release 14, the style of a dimension that has none.
UNNAMED_STYLE = "*UNNAMED"

_MOST_BYTES_UP_TO_R14 = 31
_MOST_CHARACTERS = 255
_FORBIDDEN = frozenset('<>/\\":;?*,=`')
#: The leading star of what a CAD program names itself, by table: anonymous and layout blocks, the
#: current view, the layers of its own tools and unnamed groups.
_RESERVED_STAR = {
    "BLOCK": re.compile(r"\*(?=[A-Z])", re.IGNORECASE),
    "VPORT": re.compile(r"\*(?=ACTIVE$|MULTIPLE$)", re.IGNORECASE),
    "LAYER": re.compile(r"\*(?=ADSK_)", re.IGNORECASE),
    "GROUP": re.compile(r"\*"),
}
_RENAMINGS_LISTED = 5


def is_legal_name(
    name: str, version: str, encoding: str = "utf-8", table: str = "LAYER", bars: bool = False
) -> bool:
    """Tell whether a version allows a name in a table.

    With `bars`, it may be the name of something from an external reference, such as "A|B".
    """
    if table == "DIMSTYLE" and name.upper() == UNNAMED_STYLE:
        return version < DXF2000
    if table in NAMED_OBJECTS.values() and version < DXF2000:
        return True  # Release 12 has no objects
    has_reserved_star = table in _RESERVED_STAR and _RESERVED_STAR[table].match(name)
    characters = name[1:] if has_reserved_star else name
    return (
        bool(name.strip())
        and _is_short_enough(name, version, encoding)
        and all(_is_allowed(char, version, encoding, bars) for char in characters)
    )


def is_legal_with_escapes(name: str, version: str, encoding: str, table: str, bars: bool) -> bool:
    """Tell whether a name is legal, if what the code page lacks counts as any other letter.

    Some CAD programs write such characters as escapes, in Release 12 too.
    """
    judged = "".join(char if holds(encoding, char) else "x" for char in name)
    return is_legal_name(judged, version, encoding, table, bars)


def legal_names(
    tables: Mapping[str, Iterable[str]],
    version: str,
    encoding: str = "utf-8",
    bars: bool = False,
    allows_escapes: bool = False,
) -> dict[str, dict[str, str]]:
    """Return, for each table, a new name for each of its illegal ones.

    Names that differ in more than letter case stay distinct, and a name that is illegal in
    several tables gets the same new one in all. With `allows_escapes`, a name stays if it
    `is_legal_with_escapes`.
    """
    is_legal = is_legal_with_escapes if allows_escapes else is_legal_name
    # Both go by names in lower case. A use is a table, and the name as it is spelled there.
    taken: dict[str, set[str]] = {table: set() for table in tables}
    illegal_uses: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for table, names in tables.items():
        for name in dict.fromkeys(names):
            if is_legal(name, version, encoding, table, bars):
                taken[table].add(name.lower())
            else:
                illegal_uses[name.lower()].append((table, name))

    renamed: dict[str, dict[str, str]] = {table: {} for table in tables}
    # Names with one stem go on where the last left off, or thousands would take quadratic time.
    candidates_by_stem: dict[str, Iterator[str]] = {}
    for uses in illegal_uses.values():
        _, first_spelling = uses[0]
        stem = _legal_stem(first_spelling, version, encoding, bars)
        candidates = candidates_by_stem.setdefault(stem, _numbered(stem, version, encoding))
        new_name = next(candidates)
        while any(new_name.lower() in taken[table] for table, _ in uses):
            new_name = next(candidates)
        for table, name in uses:
            taken[table].add(new_name.lower())
            renamed[table][name] = new_name
    return renamed


def renaming_note(renamed: Mapping[str, str], version: str) -> str:
    """Return a report's words on what was renamed, and on whether a later version would keep it."""
    pairs = [f"{old!r} to {new!r}" for old, new in renamed.items()]
    words = (
        f"{counted(len(renamed), 'name')} that {release_name(version)} does not allow: "
        f"{listing(pairs, most=_RENAMINGS_LISTED)}"
    )
    kept = sum(is_legal_name(old, DXF2000, bars=True) for old in renamed)
    if version >= DXF2000 or not kept:
        return words
    if kept < len(renamed):
        return f"{words}; R2000 would keep {kept:,} of them"
    return f"{words}; R2000 would keep {'them' if kept > 1 else 'it'}"


def _is_allowed(char: str, version: str, encoding: str, bars: bool) -> bool:
    """Tell whether a character may stand anywhere in a name."""
    if char == "|":
        return bars
    if version >= DXF2000:
        return char not in _FORBIDDEN and char >= " "
    if char.isascii():
        return char.isalnum() or char in "$_-"
    is_letter_or_mark = unicodedata.category(char).startswith(("L", "M"))
    return is_letter_or_mark and holds(encoding, char)


def _is_short_enough(name: str, version: str, encoding: str) -> bool:
    if version >= DXF2000:
        return len(name) <= _MOST_CHARACTERS
    return len(name.encode(encoding, "replace")) <= _MOST_BYTES_UP_TO_R14


def _legal_stem(name: str, version: str, encoding: str, bars: bool) -> str:
    """Return the legal name that is most like an illegal one.

    A letter that the code page lacks loses its accent. All else becomes an underscore.
    """

    def substitute(char: str) -> str:
        without_accent = unicodedata.normalize("NFKD", char)[0]
        for choice in (char, without_accent):
            if _is_allowed(choice, version, encoding, bars):
                return choice
        return "_"

    stem = "".join(map(substitute, name[:_MOST_CHARACTERS]))
    return _shortened(stem, "", version, encoding) if stem.strip() else "_"


def _numbered(stem: str, version: str, encoding: str) -> Iterator[str]:
    """Yield "A", "A_2", "A_3" and so on, without end."""
    yield stem
    for number in count(2):
        yield _shortened(stem, f"_{number}", version, encoding)


def _shortened(stem: str, suffix: str, version: str, encoding: str) -> str:
    """Return as much of `stem` as leaves room for `suffix`, and then the suffix."""
    while not _is_short_enough(stem + suffix, version, encoding):
        stem = stem[:-1]
    return stem + suffix
