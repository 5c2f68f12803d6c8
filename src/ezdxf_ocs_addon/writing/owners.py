"""Which record owns which, from Release 2000 on. Programs sort records by their owners."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

from ..dxf.groups import Schema
from ..entity.plain_text import unescaped
from .references import DICTIONARIES, dictionary_entries

#: These belong to the POLYLINE or INSERT that they follow.
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
MODELSPACE, PAPERSPACE = "*model_space", "*paper_space"


class Owners:
    """Give it each record of a file in turn. It goes by where they stand and what lists them."""

    def __init__(self) -> None:
        self.section = self._parent = ""
        self._home: Collection[str] = ()
        #: The handles of the BLOCK_RECORDs, by name in lower case.
        self.blocks: defaultdict[str, list[str]] = defaultdict(list)
        #: The dictionaries that list an object, by its handle.
        self.listers: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, schema: Schema, values: Sequence[str], handle: str) -> Collection[str]:
        """Return the handles that may own it; none if its place does not tell, as for an object."""
        keyword = schema.keyword
        if keyword in FOLLOWERS:
            parent = self._parent
            self._parent = "" if keyword == "SEQEND" else parent
            return (parent,) if parent else ()
        self._parent = handle if keyword in ("POLYLINE", "INSERT") else ""
        if keyword in ("ENDTAB", "ENDSEC", "EOF"):
            self._home = ()
        elif keyword == "SECTION":
            self.section = schema.value(values, 2).strip().upper()
            spaces = (MODELSPACE, PAPERSPACE) if self.section == "ENTITIES" else ()
            self._home = [record for name in spaces for record in self.blocks[name]]
            return ()
        elif keyword == "TABLE" and self.section == "TABLES":
            self._home = (handle,)
            return ("",)
        elif keyword == "BLOCK_RECORD":
            self.blocks[_name(schema, values)].append(handle)
        elif keyword == "BLOCK" and self.section == "BLOCKS":
            self._home = self.blocks[_name(schema, values)] or ("no block record",)
        elif keyword in DICTIONARIES and self.section == "OBJECTS":
            for _, entry in dictionary_entries(schema, values):
                self.listers[entry].append(handle)
        return self._home


def _name(schema: Schema, values: Sequence[str]) -> str:
    return unescaped(schema.value(values, 2)).lower()
