"""Makes names legal, and cuts strings that are too long for the target."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ezdxf.lldxf.const import DXF12, DXF2007

from ...dxf.groups import XDATA, Schema, Tag
from ...dxf.versions import release_name
from ...entity.plain_text import unescaped
from ...support.wording import counted
from ...writing.names import legal_names
from ...writing.references import with_new_names
from ...writing.rules import Names, subject
from ...writing.strings import SHORTEST_LIMIT, can_be_cut, chunks, is_mtext, is_too_long, limit
from ...writing.text import encoded
from ..checking.places import MismatchError
from ..records.target_file import TargetFile

_ESCAPED_LETTERS = re.compile(r"(?<!\\)(?:\\U\+(?!00[0-9])[0-9A-Fa-f]{4})+")


def rename(
    file: TargetFile, names: Names, version: str, encoding: str
) -> Mapping[str, Mapping[str, str]]:
    """Return the new names by table."""
    tables = legal_names(names.by_table(), version, encoding, names.allows_bars(version))
    renamed = {table: new for table, new in tables.items() if new}
    if renamed or names.has_escapes():
        for record in file.in_order():
            schema, values = record.split()
            if (new := with_new_names(schema, values, renamed, names.lists)) != values:
                record.set_values(new)
    return renamed


def cut_long_strings(file: TargetFile, version: str, encoding: str) -> list[str]:
    """Return what to check. Raise for a string that cannot be cut."""
    with_cut_xdata = 0
    for record in file.in_order():
        text = record.text
        if text.isascii() and (
            len(text) <= SHORTEST_LIMIT or max(map(len, text.split("\n"))) <= SHORTEST_LIMIT
        ):
            continue
        schema, values = record.split()
        if version >= DXF2007 and "\\U+" in text:  # these versions hold the letters themselves
            for at in _too_long(schema, values, version, encoding):
                values[at] = _ESCAPED_LETTERS.sub(lambda match: unescaped(match[0]), values[at])
            record.set_values(values)
        if long := _too_long(schema, values, version, encoding):
            for at in sorted(long):
                _require_cuttable(schema, values, at, version, encoding)
            record.tags = _cut(schema, values, long, encoding)
            with_cut_xdata += any(schema.keys[at] == (XDATA, 1000) for at in long)
    note = (
        f"long text in the extended data of {counted(with_cut_xdata, 'record')} was cut into "
        "pieces; the program that reads it must join them"
    )
    return [note] if with_cut_xdata else []


def _too_long(schema: Schema, values: list[str], version: str, encoding: str) -> set[int]:
    return {
        at
        for at, (key, value) in enumerate(zip(schema.keys, values, strict=True))
        if is_too_long(_as_written(value, encoding), version, schema.keyword, key, encoding)
    }


def _as_written(value: str, encoding: str) -> str:
    return encoded(value, encoding).decode(encoding, "surrogateescape")


def _require_cuttable(
    schema: Schema, values: list[str], at: int, version: str, encoding: str
) -> None:
    key, written = schema.keys[at], _as_written(values[at], encoding)
    if not can_be_cut(schema.keyword, key):
        escapes = " with its escapes" if written != unescaped(written) else ""
        is_remedy = version == DXF12 or (escapes and version < DXF2007)
        raise MismatchError(
            f"{subject(schema, values)} has a text of {len(written):,} characters{escapes}, "
            f"and {release_name(version)} holds only {limit(version, schema.keyword, key):,}; "
            f"shorten it{', or choose a later version' if is_remedy else ''}"
        )


def _cut(schema: Schema, values: list[str], long: set[int], encoding: str) -> list[Tag]:
    rows = [[tag] for tag in zip(schema.codes, values, strict=True)]
    mtext = [at for at, key in enumerate(schema.keys) if is_mtext(schema.keyword, key)]
    for at in long.difference(mtext):
        rows[at] = [(schema.codes[at], piece) for piece in chunks(values[at], encoding)]
    if long.intersection(mtext):
        in_order = sorted(mtext, key=lambda at: schema.codes[at] == 1)
        *pieces, last = chunks("".join(values[at] for at in in_order), encoding)
        for at in mtext:
            rows[at] = []
        rows[mtext[0]] = [*((3, piece) for piece in pieces), (1, last)]
    return [tag for row in rows for tag in row]
