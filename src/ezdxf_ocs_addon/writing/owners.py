"""Which record owns which, from Release 2000 on. Programs sort records by their owners.

A record states its owner's handle in group 330, but the right one follows from where it stands:

| Record                   | Its owner                                            |
|--------------------------|------------------------------------------------------|
| TABLE                    | none                                                 |
| table entry              | its TABLE                                            |
| BLOCK, and what it holds | the BLOCK_RECORD with the block's name               |
| entity in ENTITIES       | the BLOCK_RECORD of the modelspace or the paperspace |
| VERTEX, ATTRIB, SEQEND   | the POLYLINE or INSERT that it follows               |
| object                   | a dictionary that lists it, if there is one          |
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

from ..dxf.codes import DICTIONARIES, FOLLOWERS, MODELSPACE, PAPERSPACE
from ..dxf.groups import Schema
from ..entity.plain_text import unescaped
from .references import dictionary_entries

#: The handle 0, as `plain_handle` spells it.
_NO_OWNER = ""
#: No handle equals this, so every owner is wrong in a block that has no BLOCK_RECORD.
_MISSING_BLOCK_RECORD = "no block record"


class Owners:
    """Works out each record's rightful owner. Give it all the records of a file in turn."""

    def __init__(self) -> None:
        #: The name of the section that the latest record is in.
        self.section = ""
        #: The handles of the BLOCK_RECORDs, by name in lower case.
        self.blocks: defaultdict[str, list[str]] = defaultdict(list)
        #: The handles of the dictionaries that list an object, by its handle.
        self.listers: defaultdict[str, list[str]] = defaultdict(list)
        #: The handle of the POLYLINE or INSERT whose followers come next, or "".
        self._parent = ""
        #: The handles that may own the records of the current table, block or section.
        self._containers: Collection[str] = ()

    def add(self, schema: Schema, values: Sequence[str], handle: str) -> Collection[str]:
        """Take the next record, and return the handles that may own it.

        There are none if its position does not tell. For an object, ask `listers` at the end.
        """
        keyword = schema.keyword
        if keyword in FOLLOWERS:
            owners = (self._parent,) if self._parent else ()
            if keyword == "SEQEND":
                self._parent = ""
            return owners

        self._parent = handle if keyword in ("POLYLINE", "INSERT") else ""
        if keyword in ("ENDTAB", "ENDSEC", "EOF"):
            self._containers = ()
        elif keyword == "SECTION":
            self._enter_section(schema.value(values, 2).strip().upper())
            return ()
        elif keyword == "TABLE" and self.section == "TABLES":
            self._containers = (handle,)
            return (_NO_OWNER,)
        elif keyword == "BLOCK_RECORD":
            self.blocks[_block_name(schema, values)].append(handle)
        elif keyword == "BLOCK" and self.section == "BLOCKS":
            self._containers = self.blocks[_block_name(schema, values)] or (_MISSING_BLOCK_RECORD,)
        elif keyword in DICTIONARIES and self.section == "OBJECTS":
            for _, entry in dictionary_entries(schema, values):
                self.listers[entry].append(handle)
        return self._containers

    def _enter_section(self, name: str) -> None:
        self.section = name
        if name == "ENTITIES":
            self._containers = [*self.blocks[MODELSPACE], *self.blocks[PAPERSPACE]]
        else:
            self._containers = ()


def _block_name(schema: Schema, values: Sequence[str]) -> str:
    """Return the name of a BLOCK or BLOCK_RECORD, in the form in which names are compared."""
    return unescaped(schema.value(values, 2)).lower()
