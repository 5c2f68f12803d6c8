"""The variables of the HEADER section, before ezdxf loads them."""

from __future__ import annotations

from collections.abc import Iterable

from ezdxf.lldxf.types import DXFTag

from ...dxf.versions import is_version
from ...entity.provenance import RECORD_IN_HEADER, FormRepair
from ...support.notes import NoteKind
from ..tags.records import Record
from ..tags.repair_log import RepairLog

_NAME_TIDIED = FormRepair("a header variable's name was trimmed and read in upper case")
_SECOND_VALUE = NoteKind("a second value of the header variable {name!r} was left out")
_MALFORMED_VARIABLE = NoteKind("the malformed header variable {name!r} was left out")
_UNKNOWN_VERSION = NoteKind("the unknown version {version!r} was ignored")

#: The group of a variable's name.
_NAME = 9
#: The variables follow the record's first two tags, (0, SECTION) and (2, HEADER).
_FIRST_VARIABLE = 2


class Header:
    """Reads and sets the variables in a HEADER section, which it first repairs in place.

    The whole section is one record. After the repair, its tags are pairs of a name and one value,
    as ezdxf takes them to be.
    """

    def __init__(self, section: list[Record], log: RepairLog) -> None:
        self._record = section[0]
        self._log = log
        for stray in section[1:]:
            log.leave_out(stray, RECORD_IN_HEADER, keyword=stray.keyword)
        del section[1:]

        variables = _split_variables(self._record[_FIRST_VARIABLE:])
        del self._record[_FIRST_VARIABLE:]
        for written_name, values in variables:
            self._add_repaired(written_name, values)

    def text(self, name: str) -> str | None:
        """Return a variable's value as trimmed text, or None if the file lacks it."""
        index = self._index_of_value(name)
        return None if index is None else str(self._record[index].value).strip()

    def set_text(self, name: str, code: int, value: str) -> None:
        """Set or add a variable, for ezdxf to load. This is no repair, and is not declared."""
        index = self._index_of_value(name)
        if index is None:
            self._record += [DXFTag(_NAME, name), DXFTag(code, value)]
        else:
            self._record[index] = DXFTag(code, value)

    def version(self) -> str | None:
        """Return the file's `$ACADVER`, or None. One that is no version is logged and ignored."""
        written = self.text("$ACADVER")
        if written is None:
            return None
        if not is_version(written.upper()):
            self._log.note(_UNKNOWN_VERSION, version=written)
            return None
        return written.upper()

    def _add_repaired(self, written_name: str, values: list[DXFTag]) -> None:
        """Put a variable back with its first value, unless it is malformed."""
        record = self._record
        name = written_name.strip().upper()
        if values and name.startswith("$"):
            record += [DXFTag(_NAME, name), values[0]]
            if name != written_name:
                self._log.note(_NAME_TIDIED, record.start)
                record.declare(name)
            if len(values) > 1:
                self._log.note(_SECOND_VALUE, record.start, name=name)
                record.declare(name)
        elif written_name or values:
            self._log.note(_MALFORMED_VARIABLE, record.start, name=name)
            record.declare(name, _NAME, *(tag.code for tag in values))

    def _index_of_value(self, name: str) -> int | None:
        """Return where a variable's value is in the record. Of a repeated one, the last counts."""
        for index in reversed(range(_FIRST_VARIABLE, len(self._record), 2)):
            if self._record[index].value == name:
                return index + 1
        return None


def _split_variables(tags: Iterable[DXFTag]) -> list[tuple[str, list[DXFTag]]]:
    """Return each name with the tags after it. Those before the first name have an empty one."""
    values: list[DXFTag] = []
    variables = [("", values)]
    for tag in tags:
        if tag.code == _NAME:
            values = []
            variables.append((str(tag.value), values))
        else:
            values.append(tag)
    return variables
