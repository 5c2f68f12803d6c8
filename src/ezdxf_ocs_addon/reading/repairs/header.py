"""The variables of the HEADER section, before ezdxf loads them."""

from __future__ import annotations

from itertools import pairwise

from ezdxf.lldxf.types import DXFTag

from ..legacy.versions import is_version
from ..tags.journal import Journal
from ..tags.records import Record, new_record


class Header:
    def __init__(self, section: list[Record] | None, journal: Journal) -> None:
        self.record = section[0] if section else new_record("SECTION", 1, DXFTag(2, "HEADER"))
        self._journal = journal
        for stray in (section or [])[1:]:
            journal.note(f"{stray.keyword} in the HEADER section was left out", stray.start)
        # ezdxf takes each variable to have exactly one value.
        tags, self.record[2:] = self.record[2:], []
        used = 0
        for name, value in pairwise(tags):
            if name.code == 9 and value.code != 9 and str(name.value).lstrip().startswith("$"):
                upper = name.value.strip().upper()
                if upper != name.value.strip():
                    journal.note("a keyword was read in upper case", self.record.start)
                self.record += [DXFTag(9, upper), value]
                used += 2
        if used < len(tags):
            journal.note("a malformed header variable was left out", self.record.start)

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
        self._journal.note(f"the unknown version {written!r} was ignored")
        return None

    def _index(self, name: str) -> int | None:
        """Of a repeated variable, the last counts."""
        names = range(len(self.record) - 2, 1, -2)
        return next((index + 1 for index in names if self.record[index].value == name), None)
