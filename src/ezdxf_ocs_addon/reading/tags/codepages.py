"""Decides how a file's text is encoded, and says so where that is a guess.

Text is UTF-8 from Release 2007 on. Before that, the header's `$DWGCODEPAGE` names a code page,
or the page has to be guessed from the bytes and from what programs of that release ran on.

Throughout, `texts` are the raw values of a file that are not ASCII.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection

from ezdxf.lldxf.const import DXF2007
from ezdxf.tools.codepage import codepage_to_encoding

from ...dxf.versions import is_before_r11, is_r12_or_older, loadable
from ...entity.provenance import GUESSED
from ...errors import OptionError
from ...support.notes import NoteKind
from .repair_log import RepairLog

_ADVICE = "; if that is wrong, pass encoding= (--encoding on the command line) for this file alone"
_LOOKS_LIKE_UTF8 = NoteKind(
    "text was read as {encoding}, as the file says, but it looks like UTF-8" + _ADVICE
)
_NO_CODE_PAGE = NoteKind(
    "the file names no code page: text was read as {encoding}, as in {sample!r}" + _ADVICE
)
_UNUSABLE_CODE_PAGE = NoteKind(
    "the file names the unusable code page {codepage!r}: "
    "text was read as {encoding}, as in {sample!r}" + _ADVICE
)
_INVALID_TEXT = NoteKind(
    "some text is not valid {encoding}, so some of its characters are unknown" + _ADVICE
)
LOST_CHARACTER = NoteKind("some text holds U+FFFD, the sign of a lost character")

_AROUND_A_FOREIGN_LETTER = re.compile(r".{0,15}[^\x00-\x7f].{0,15}")

_WESTERN_WINDOWS = "cp1252"
_WESTERN_DOS = "cp437"
_EAST_ASIAN = ("cp932", "gbk", "cp949", "cp950")
#: The common accented letters of DOS. Under Windows, these bytes are rare.
_DOS_LETTER = re.compile(rb"[\x80-\x9f]")

#: The codec for each `$DWGCODEPAGE` that is a name, and not a number.
_CODECS_BY_NAME = {
    "ascii": None,  # says nothing about the other bytes
    "macroman": "mac-roman",
    "macintosh": "mac-roman",
    "mac": "mac-roman",
    "big5": "cp950",
    "ksc5601": "cp949",
    "gb2312": "gbk",
}


def checked_encoding(name: str) -> str:
    """Return Python's own name for the encoding that a user gave, or raise `OptionError`."""
    try:
        b"a".decode(name, "replace")  # rejects codecs that are not for text
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise OptionError(f"unknown encoding {name!r}; try cp437, cp850 or cp1252") from None


def is_ascii_compatible(encoding: str) -> bool:
    """Tell whether an encoding writes keywords as ASCII does. UTF-16 does not."""
    return b"SECTION".decode(encoding, "replace") == "SECTION"


def choose_encoding(
    texts: Collection[bytes], version: str | None, codepage: str | None, log: RepairLog
) -> str:
    """Return the encoding of a file by its `$ACADVER` and `$DWGCODEPAGE`, or else by a guess.

    A code page that the file names is trusted. A guess, or a doubt about that page, is logged.
    """
    if loadable(version) >= DXF2007:
        return "utf-8"
    named = codepage_encoding(codepage) if codepage else None
    if not texts:
        return named or _WESTERN_WINDOWS
    if named:
        if named != "utf-8" and _are_valid(texts, "utf-8"):
            log.note(_LOOKS_LIKE_UTF8, rule=GUESSED, encoding=named)
        return named
    guess = _guess_encoding(texts, version)
    sample = _sample(texts, guess)
    if codepage:
        log.note(
            _UNUSABLE_CODE_PAGE, rule=GUESSED, codepage=codepage, encoding=guess, sample=sample
        )
    else:
        log.note(_NO_CODE_PAGE, rule=GUESSED, encoding=guess, sample=sample)
    return guess


def _sample(texts: Collection[bytes], encoding: str) -> str:
    """Return a few words around a letter that is not ASCII, by which a user can judge a guess."""
    text = min(texts).decode(encoding, "replace")
    found = _AROUND_A_FOREIGN_LETTER.search(text)
    return found[0].strip() if found else text


def note_lost_characters(texts: Collection[bytes], encoding: str, log: RepairLog) -> None:
    """Log text that cannot be decoded, or in which an earlier program has lost a character."""
    if not _are_valid(texts, encoding):
        log.note(_INVALID_TEXT, rule=GUESSED, encoding=encoding)
    elif encoding == "utf-8" and any("\ufffd".encode() in text for text in texts):
        log.note(LOST_CHARACTER, rule=GUESSED)


def codepage_encoding(codepage: str) -> str | None:
    """Return the codec for a `$DWGCODEPAGE`, or None if there is none.

    >>> [codepage_encoding(name) for name in ("dos850", "iso8859_2", "ANSI_1251", "klingon")]
    ['cp850', 'iso8859-2', 'cp1251', None]
    """
    name = re.sub(r"[^a-z0-9]", "", codepage.lower())
    if name in _CODECS_BY_NAME:
        return _CODECS_BY_NAME[name]
    if match := re.fullmatch(r"(?:iso)?8859(\d+)", name):
        name = f"iso8859-{match[1]}"
    elif match := re.fullmatch(r"(?:ansi|dos|cp|ibm|oem|windows)?(\d+)", name):
        name = codepage_to_encoding.get(match[1], f"cp{match[1]}")
    elif name.startswith("mac"):
        name = f"mac-{name.removeprefix('mac')}"
    elif name not in ("utf8", "johab"):
        return None
    try:
        return codecs.lookup(name).name
    except LookupError:
        return None


def best_page(texts: Collection[bytes], encoding: str, named: str | None) -> str:
    """Return the code page that ezdxf can save with and that holds most of the text.

    `encoding` is that of `texts`. Of pages that hold as much, the one `named` by the file wins,
    then the western one. The East Asian pages come last, as they also hold Cyrillic and Greek.
    """
    pages = list(codepage_to_encoding.values())
    if encoding in pages:
        return encoding
    letters = "".join({char for text in texts for char in text.decode(encoding, "ignore")})

    def merit(page: str) -> tuple[int, bool, bool, bool]:
        held = letters.encode(page, "ignore").decode(page)
        return len(held), page == named, page == _WESTERN_WINDOWS, page not in _EAST_ASIAN

    return max(pages, key=merit)


def _guess_encoding(texts: Collection[bytes], version: str | None) -> str:
    """Return the likeliest encoding of a file that names none."""
    if _are_valid(texts, "utf-8"):
        return "utf-8"
    if is_before_r11(version):
        return _WESTERN_DOS
    # Release 11 ran on DOS too, but most files with its version come from Windows programs.
    if is_r12_or_older(version) and any(_DOS_LETTER.search(text) for text in texts):
        return _WESTERN_DOS
    return _WESTERN_WINDOWS


def _are_valid(texts: Collection[bytes], encoding: str) -> bool:
    try:
        for text in texts:
            text.decode(encoding)
    except UnicodeError:
        return False
    return True
