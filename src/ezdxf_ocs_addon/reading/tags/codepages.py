"""Decides how a file's text is encoded, and says so where that is a guess."""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection
from enum import Enum, auto

from ezdxf.lldxf import const
from ezdxf.tools.codepage import codepage_to_encoding

from ...dxf.versions import is_before_r11, is_r12_or_older
from ...entity.provenance import GUESSED
from ...errors import OptionError
from .repair_log import RepairLog

_HOW_TO_CHANGE = "if that is wrong, pass encoding= (--encoding on the command line)"
_EAST_ASIAN = ("cp932", "gbk", "cp949", "cp950")
_NAMED = {
    "ascii": None,  # names nothing for the other bytes
    "macroman": "mac-roman",
    "macintosh": "mac-roman",
    "mac": "mac-roman",
    "big5": "cp950",
    "ksc5601": "cp949",
    "gb2312": "gbk",
}


class Era(Enum):
    """What the programs that wrote a version ran on, and so how they encoded text."""

    DOS = auto()
    DOS_OR_WINDOWS = auto()
    WINDOWS = auto()
    UNICODE = auto()


def checked_encoding(name: str) -> str:
    """Return Python's own name for the encoding that a user gave."""
    try:
        b"a".decode(name, "replace")  # rejects codecs that are not for text
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise OptionError(f"unknown encoding {name!r}; try cp437, cp850 or cp1252") from None


def is_ascii_compatible(encoding: str) -> bool:
    return b"SECTION".decode(encoding, "replace") == "SECTION"


def choose_encoding(
    texts: Collection[bytes], era: Era, codepage: str | None, log: RepairLog
) -> str:
    """`texts` are the file's values that are not ASCII."""
    if era is Era.UNICODE:
        return "utf-8"
    named = codepage_encoding(codepage) if codepage else None
    if not texts:
        return named or "cp1252"
    if named:
        if named != "utf-8" and not _undecodable(texts, "utf-8"):
            message = f"text was read as {named}, as the file says, but it looks like UTF-8"
            log.note(f"{message}; {_HOW_TO_CHANGE}", rule=GUESSED)
        return named
    guess = _guess(texts, era)
    reason = f"the unusable code page {codepage!r}" if codepage else "no code page"
    log.note(f"the file names {reason}: text was read as {guess}; {_HOW_TO_CHANGE}", rule=GUESSED)
    return guess


def note_undecodable(texts: Collection[bytes], encoding: str, log: RepairLog) -> None:
    if _undecodable(texts, encoding):
        message = f"some text is not valid {encoding}, so some of its characters are unknown"
        log.note(f"{message}; {_HOW_TO_CHANGE}", rule=GUESSED)
    elif encoding == "utf-8" and any("\ufffd".encode() in text for text in texts):
        log.note("some text holds U+FFFD, the sign of a lost character", rule=GUESSED)


def codepage_encoding(codepage: str) -> str | None:
    """Return the codec for a `$DWGCODEPAGE`, such as dos850, iso8859-2 or ANSI_1251."""
    name = re.sub(r"[^a-z0-9]", "", codepage.lower())
    if name in _NAMED:
        return _NAMED[name]
    if match := re.fullmatch(r"(?:iso)?8859(\d+)", name):
        name = f"iso8859-{match[1]}"
    elif match := re.fullmatch(r"(?:ansi|dos|cp|ibm|oem|windows)?(\d+)", name):
        name = codepage_to_encoding.get(match[1], f"cp{match[1]}")
    elif name.startswith("mac"):
        name = f"mac-{name[3:]}"
    elif name not in ("utf8", "johab"):
        return None
    try:
        return codecs.lookup(name).name
    except LookupError:
        return None


def best_page(texts: Collection[bytes], encoding: str, own: str | None) -> str:
    """Return the code page that ezdxf can save with and that holds most of the text."""
    supported = list(codepage_to_encoding.values())
    if encoding in supported:
        return encoding
    # The first of equals wins. The East Asian pages also hold Cyrillic and Greek.
    supported.sort(key=lambda name: (name != own, name != "cp1252", name in _EAST_ASIAN))
    letters = "".join({char for text in texts for char in text.decode(encoding, "ignore")})
    return max(supported, key=lambda name: len(letters.encode(name, "ignore").decode(name)))


def _guess(texts: Collection[bytes], era: Era) -> str:
    if not _undecodable(texts, "utf-8"):
        return "utf-8"
    if era is Era.DOS:
        return "cp437"
    # Release 11 ran on DOS, but most files with its version come from Windows programs.
    # Bytes 80 to 9F are the common accented letters of DOS, and rare under Windows.
    if era is Era.DOS_OR_WINDOWS and any(re.search(rb"[\x80-\x9f]", text) for text in texts):
        return "cp437"
    return "cp1252"


def _undecodable(texts: Collection[bytes], encoding: str) -> bool:
    try:
        for text in texts:
            text.decode(encoding)
    except UnicodeError:
        return True
    return False


def text_era(version: str | None) -> Era:
    if version is None or is_r12_or_older(version):
        return Era.DOS if is_before_r11(version) else Era.DOS_OR_WINDOWS
    return Era.UNICODE if version >= const.DXF2007 else Era.WINDOWS
