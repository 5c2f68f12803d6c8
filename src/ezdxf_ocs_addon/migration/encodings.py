"""Chooses how the target's text is encoded: as in the source, wherever that serves."""

from __future__ import annotations

from ezdxf.lldxf.const import DXF2007
from ezdxf.tools.codepage import tocodepage, toencoding

from ..entity.plain_text import unescaped
from ..reading.parsing import Encodings
from ..support.notes import Note, NoteKind
from ..writing.text import has_undecoded, legible
from .records.target_file import TargetFile

_INVALID_BYTES = NoteKind(
    "bytes that are not valid {encoding} were read as {fallback}; check the text, "
    "and if it is wrong, name the right code page with --encoding"
)


class Recoding:
    """The step from the source's encoding to the target's.

    From R2007 on, a file is UTF-8. An older one has a Windows code page, which `$DWGCODEPAGE`
    names: the target gets the one that holds most of the text.
    """

    def __init__(self, encodings: Encodings, version: str) -> None:
        self._is_unicode = version >= DXF2007
        self._is_ascii = encodings.is_ascii
        self._named_page = encodings.named
        #: Python's names for the two encodings.
        self.source = encodings.read
        self.target = "utf-8" if self._is_unicode else encodings.best_page
        ezdxfs_choice = "utf-8" if self._is_unicode else encodings.named
        #: Whether plain ezdxf reads the source's text as we do, given that the version stays.
        self.is_read_alike_by_ezdxf = encodings.is_ascii or self.source == ezdxfs_choice
        #: The code page for bytes that are not valid in the source's encoding.
        self._fallback = "cp1252"
        if encodings.named and encodings.named != self.source:
            self._fallback = encodings.named

    def state_code_page(self, file: TargetFile, gains_letters: bool) -> None:
        """Set `$DWGCODEPAGE`, if the text depends on it and it does not name the right one.

        `gains_letters` says that escapes in names become letters, so that ASCII will not do.
        """
        if self._is_unicode or (self._is_ascii and not gains_letters):
            return
        _, written = file.variable("$DWGCODEPAGE") or (3, "")
        # ezdxf must agree: it takes a name that it does not know, such as BIG5, for cp1252.
        if not self._named_page == toencoding(written) == self.target:
            file.set_variable("$DWGCODEPAGE", 3, tocodepage(self.target))

    def replace_invalid_bytes(self, file: TargetFile) -> list[Note]:
        """Turn bytes that are no text in the source's encoding into letters. Return what to check.

        They can stay as they are only while the file keeps its code page.
        """
        if self.source == self.target and not self._is_unicode:
            return []
        file.preamble = legible(file.preamble, self._fallback)
        invalid = [record for record in file.in_order() if has_undecoded(record.text)]
        for record in invalid:
            record.text = legible(record.text, self._fallback)
        return [_INVALID_BYTES(encoding=self.source, fallback=self._fallback)] if invalid else []

    def comparable(self, text: str) -> str:
        """Return a text's characters, which are the same in either file whatever its escapes."""
        return unescaped(legible(text, self._fallback))
