"""Chooses how the target's text is encoded: as in the source, wherever that serves."""

from __future__ import annotations

from ezdxf.lldxf.const import DXF2007
from ezdxf.tools.codepage import tocodepage, toencoding

from ..entity.plain_text import unescaped
from ..reading.parsing import Encodings
from ..writing.text import has_undecoded, legible
from .records.target_file import TargetFile


class Recoding:
    def __init__(self, encodings: Encodings, version: str) -> None:
        self.source, best_page, named, is_ascii = encodings
        self._is_unicode = version >= DXF2007
        self.target = "utf-8" if self._is_unicode else best_page
        self._is_ascii, self._named = is_ascii, named
        #: Whether plain ezdxf reads the source's text in the same way.
        self.is_plain = is_ascii or self.source == ("utf-8" if self._is_unicode else named)
        #: By which bytes are read that are not valid in the source's encoding.
        self._last_resort = named if named and named != self.source else "cp1252"

    def name_page(self, file: TargetFile, gains_letters: bool) -> None:
        """ezdxf takes a name that it does not know, such as BIG5, for cp1252."""
        needs_page = not self._is_unicode and (gains_letters or not self._is_ascii)
        _, written = file.variable("$DWGCODEPAGE") or (3, "")
        if needs_page and not self._named == toencoding(written) == self.target:
            file.set_variable("$DWGCODEPAGE", 3, tocodepage(self.target))

    def make_valid(self, file: TargetFile) -> list[str]:
        """Bytes that are no text can stay only in their own code page. Return what to check."""
        if self.source == self.target and not self._is_unicode:
            return []
        file.preamble = legible(file.preamble, self._last_resort)
        invalid = [record for record in file.in_order() if has_undecoded(record.text)]
        for record in invalid:
            record.text = legible(record.text, self._last_resort)
        note = f"bytes that are not valid {self.source} were read as {self._last_resort}"
        return [f"{note}; check the text"] if invalid else []

    def comparable(self, text: str) -> str:
        return unescaped(legible(text, self._last_resort))
