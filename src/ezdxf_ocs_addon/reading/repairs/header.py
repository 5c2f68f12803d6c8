"""The variables of the HEADER section, before ezdxf loads them."""

from __future__ import annotations

from ezdxf.lldxf.types import DXFTag

from ...dxf.versions import is_version
from ...entity.provenance import RECORD_IN_HEADER
from ..tags.records import Record
from ..tags.repair_log import RepairLog


class Header:
    def __init__(self, section: list[Record], log: RepairLog) -> None:
        self.record = section[0]
        self._log = log
        for stray in section[1:]:
            log.leave_out(stray, RECORD_IN_HEADER(keyword=stray.keyword))
        del section[1:]
        # ezdxf takes each variable to have exactly one value.
        variables: list[list[DXFTag]] = [[DXFTag(9, "")]]
        for tag in self.record[2:]:
            if tag.code == 9:
                variables.append([])
            variables[-1].append(tag)
        del self.record[2:]
        for name, *values in variables:
            written = str(name.value)
            upper = written.strip().upper()
            is_variable = values and upper.startswith("$")
            if is_variable:
                self.record += [DXFTag(9, upper), values[0]]
            if is_variable and upper != written:
                self._repair(upper, "a header variable's name was trimmed and read in upper case")
            if len(values) > 1 if is_variable else written or values:
                part = "a second value of the" if is_variable else "the malformed"
                self._repair(upper, f"{part} header variable {upper!r} was left out")
                if not is_variable:
                    self.record.declare(9, *(tag.code for tag in values))

    def text(self, name: str) -> str | None:
        index = self._index(name)
        return None if index is None else str(self.record[index].value).strip()

    def set_text(self, name: str, code: int, value: str) -> None:
        if (index := self._index(name)) is None:
            self.record += [DXFTag(9, name), DXFTag(code, value)]
        else:
            self.record[index] = DXFTag(code, value)

    def version(self) -> str | None:
        written = self.text("$ACADVER")
        if written is None or is_version(written.upper()):
            return written and written.upper()
        self._log.note(f"the unknown version {written!r} was ignored")
        return None

    def _repair(self, name: str, message: str) -> None:
        self._log.note(message, self.record.start)
        self.record.declare(name)

    def _index(self, name: str) -> int | None:
        """Of a repeated variable, the last counts."""
        names = range(len(self.record) - 2, 1, -2)
        return next((index + 1 for index in names if self.record[index].value == name), None)
