"""Chooses how the target's text is encoded: as in the source, wherever that serves."""

from __future__ import annotations

from ezdxf.lldxf.const import DXF2007
from ezdxf.tools.codepage import tocodepage, toencoding

from ..reading.mending import Encodings
from ..writing.text import has_undecoded, legible, unescaped
from .records.draft import Draft


class Recoding:
    def __init__(self, encodings: Encodings, version: str) -> None:
        self.source, best_page, named, is_ascii = encodings
        self._is_unicode = version >= DXF2007
        self.target = "utf-8" if self._is_unicode else self.source if is_ascii else best_page
        self._needs_page, self._named = not (self._is_unicode or is_ascii), named
        #: By which bytes are read that are not valid in the source's encoding.
        self._last_resort = named if named and named != self.source else "cp1252"

    def name_page(self, draft: Draft) -> None:
        """ezdxf takes a name that it does not know, such as BIG5, for cp1252."""
        _, written = draft.variable("$DWGCODEPAGE") or (3, "")
        if self._needs_page and not self._named == toencoding(written) == self.target:
            draft.set_variable("$DWGCODEPAGE", 3, tocodepage(self.target))

    def make_valid(self, draft: Draft) -> list[str]:
        """Bytes that are no text can stay only in their own code page. Return what to check."""
        if self.source == self.target and not self._is_unicode:
            return []
        draft.preamble = legible(draft.preamble, self._last_resort)
        invalid = [entry for entry in draft.in_order() if has_undecoded(entry.text)]
        for entry in invalid:
            entry.text = legible(entry.text, self._last_resort)
        note = f"bytes that are not valid {self.source} were read as {self._last_resort}"
        return [f"{note}; check the text"] if invalid else []

    def comparable(self, text: str) -> str:
        return unescaped(legible(text, self._last_resort))
