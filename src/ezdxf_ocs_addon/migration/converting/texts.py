"""Makes names legal, and cuts strings that are too long for the target."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ezdxf.lldxf.const import DXF12, DXF2007

from ...dxf.groups import XDATA, Key, Schema, Tag
from ...dxf.versions import release_name
from ...entity.plain_text import unescaped
from ...support.notes import Note, NoteKind
from ...writing.names import legal_names
from ...writing.references import with_new_names
from ...writing.rules import Names, subject
from ...writing.strings import SHORTEST_LIMIT, can_be_cut, chunks, is_mtext, is_too_long, limit
from ...writing.text import encoded
from ..checking.mismatch import MismatchError
from ..records.target_file import TargetFile

_XDATA_CUT = NoteKind(
    "long text in the extended data of {records:counted record} was cut into pieces; "
    "check that the program which reads that data joins them"
)
TEXT_TOO_LONG = NoteKind(
    "{record} has a text of {length:,} characters{escapes}, and {release} holds only {limit:,}; "
    "shorten it{alternative}"
)
_WITH_ESCAPES = NoteKind(" with its escapes")
_OR_LATER_VERSION = NoteKind(", or choose a later version")

#: A run of escapes. Those below U+00A0 stay: such a character may have a meaning in the text.
_ESCAPED_LETTERS = re.compile(r"(?<!\\)(?:\\U\+(?!00[0-9])[0-9A-Fa-f]{4})+")
_XDATA_TEXT = Key(XDATA, 1000)
#: An MTEXT's text is any number of groups 3, and a last group 1.
_PIECE, _LAST_PIECE = 3, 1


def make_names_legal(
    file: TargetFile, names: Names, version: str, encoding: str, keeps_version: bool
) -> Mapping[str, Mapping[str, str]]:
    """Rename what the version does not allow, in all its uses. Return the new names by table.

    Escapes in a name become letters, which does not count as renaming. A file that
    `keeps_version` also keeps those that its code page has no letter for.
    """
    bars = names.allows_bars(version)
    by_table = legal_names(names.by_table(), version, encoding, bars, keeps_version)
    renamed = {table: new_names for table, new_names in by_table.items() if new_names}
    if renamed or names.has_escapes():
        for record in file.in_order():
            schema, values = record.split()
            new_values = with_new_names(schema, values, renamed, names.lists)
            if new_values != values:
                record.set_values(new_values)
    return renamed


def cut_long_strings(file: TargetFile, version: str, encoding: str) -> list[Note]:
    """Cut each string that is too long into several. Return what to check.

    Raise `MismatchError` for one in a group that cannot be repeated.
    """
    with_cut_xdata = 0
    for record in file.in_order():
        if _is_surely_short(record.text):
            continue
        schema, values = record.split()
        if version >= DXF2007 and "\\U+" in record.text:  # these versions hold any letter
            for place in _too_long_places(schema, values, version, encoding):
                values[place] = _ESCAPED_LETTERS.sub(lambda run: unescaped(run[0]), values[place])
            record.set_values(values)
        places = _too_long_places(schema, values, version, encoding)
        if not places:
            continue
        for place in places:
            if not can_be_cut(schema.keyword, schema.keys[place]):
                raise MismatchError(_too_long_note(schema, values, place, version, encoding))
        record.tags = _cut_tags(schema, values, places, encoding)
        if any(schema.keys[place] == _XDATA_TEXT for place in places):
            with_cut_xdata += 1
    return [_XDATA_CUT(records=with_cut_xdata)] if with_cut_xdata else []


def _is_surely_short(text: str) -> bool:
    """Tell quickly whether a record's text breaks no limit. Only ASCII cannot grow on writing."""
    if not text.isascii():
        return False
    return len(text) <= SHORTEST_LIMIT or max(map(len, text.split("\n"))) <= SHORTEST_LIMIT


def _too_long_places(schema: Schema, values: list[str], version: str, encoding: str) -> list[int]:
    return [
        place
        for place, (key, value) in enumerate(zip(schema.keys, values, strict=True))
        if is_too_long(_as_written(value, encoding), version, schema.keyword, key, encoding)
    ]


def _as_written(value: str, encoding: str) -> str:
    """Return a value with an escape for each character that the encoding lacks."""
    return encoded(value, encoding).decode(encoding, "surrogateescape")


def _too_long_note(
    schema: Schema, values: list[str], place: int, version: str, encoding: str
) -> Note:
    """Return the refusal of a value that is too long and cannot be cut."""
    written = _as_written(values[place], encoding)
    has_escapes = written != unescaped(written)
    later_version_helps = version == DXF12 or (has_escapes and version < DXF2007)
    return TEXT_TOO_LONG(
        record=subject(schema, values),
        length=len(written),
        escapes=_WITH_ESCAPES() if has_escapes else "",
        release=release_name(version),
        limit=limit(version, schema.keyword, schema.keys[place]),
        alternative=_OR_LATER_VERSION() if later_version_helps else "",
    )


def _cut_tags(schema: Schema, values: list[str], too_long: list[int], encoding: str) -> list[Tag]:
    """Return a record's tags with each value that is too long in pieces.

    An MTEXT's pieces are joined and cut anew, if any of them is too long.
    """
    codes = schema.codes
    replacements = [[tag] for tag in zip(codes, values, strict=True)]  # for each of the tags
    mtext_places = [at for at, key in enumerate(schema.keys) if is_mtext(schema.keyword, key)]
    for place in too_long:
        if place not in mtext_places:
            pieces = chunks(values[place], encoding)
            replacements[place] = [(codes[place], piece) for piece in pieces]
    if any(place in mtext_places for place in too_long):
        in_reading_order = sorted(mtext_places, key=lambda place: codes[place] == _LAST_PIECE)
        *pieces, last = chunks("".join(values[place] for place in in_reading_order), encoding)
        for place in mtext_places:
            replacements[place] = []
        replacements[mtext_places[0]] = [*((_PIECE, each) for each in pieces), (_LAST_PIECE, last)]
    return [tag for tags in replacements for tag in tags]
