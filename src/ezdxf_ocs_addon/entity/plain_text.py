r"""A drawing's names and texts as they read: escapes decoded, formatting codes taken out.

>>> plain_line(r"%%c12 \U+00B1 0.1")
'Ø12 ± 0.1'
>>> plain_mtext(r"{\H2x;Plate}\P1\S1#2; in")
'Plate\n1 1/2 in'

Each kind of text has one pattern for all its codes, and each match is replaced by its `_meaning`.
The name of the group that matched says which code it is. A code that only formats has no group.

One pass does it all. So a decoded brace or percent sign is never taken for a code, and an escape
is never taken for a code that ends at the next semicolon.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ezdxf.entities import DXFEntity, MText, Text

from .storage.access import attributes

_HEX = "[0-9A-Fa-f]"
#: A character that the code page lacks: \U+ and its code point, or \M+ and its bytes in an Asian
#: code page. Beyond U+FFFF, AutoCAD writes a surrogate pair and ezdxf writes eight digits.
_ESCAPE = rf"""(?P<escape>
      \\[Uu]\+[Dd][89ABab]{_HEX}{{2}} \\[Uu]\+[Dd][C-Fc-f]{_HEX}{{2}}
    | \\U\+000[12]{_HEX}{{4}}
    | \\[Uu]\+{_HEX}{{4}}
    | \\[Mm]\+[1-5]{_HEX}{{4}} )"""
#: One of `_SYMBOLS`, or a character by its decimal number.
_SYMBOL = r"%%(?P<symbol> [CcDdPp%] | [0-9]{3} )"
#: A control character, such as ^I for a tab. A caret and a space stand for the caret itself.
_CARET = r"\^(?P<caret> [ A-Z\[\]_] )"
#: A backslash or a brace that is meant as itself.
_LITERAL = r"\\(?P<literal> [\\{}] )"

_NAME_CODES = re.compile(_ESCAPE, re.VERBOSE)
#: %%K, %%O and %%U switch a line through, over or under the text. ^J and ^M are line breaks.
_LINE_CODES = re.compile(rf"{_ESCAPE} | {_SYMBOL} | %%[KkOoUu] | \^[JM] | {_CARET}", re.VERBOSE)
#: The codes within a stack, which is a fraction or a pair of tolerances. # is a slanted bar.
_STACK_CODES = re.compile(
    rf"{_ESCAPE} | {_SYMBOL} | \\(?P<literal>.) | (?P<slash>\#) | (?<=\^)[ ]", re.VERBOSE
)
_MTEXT_CODES = re.compile(
    rf"""{_ESCAPE} | {_SYMBOL} | {_CARET} | {_LITERAL}
    | \\(?P<space> [PNX~] )                                     # a break, or a hard space
    | \\S(?P<stack> (?:[^\\;] | \\.){{0,255}} );
    | \\[Ffp][^;]{{0,1023}};                                    # font, paragraph
    | \\[ACcHQTW] (?: [-+0-9.,Ee]*[Xx]?; | -?[0-9.]+x? )        # a number; the ; may be missing
    | \\[KkLlOo] | [{{}}]                                       # line switches, and groups
    """,
    re.VERBOSE,
)
#: Marks both ends of a stack. Beside a digit it needs a space, or 1½ would read as 11/2.
_STACK_END = "\0"
_ENDS_BETWEEN_DIGITS = re.compile(rf"(?<=\d){_STACK_END}+(?=\d)")
_SURROGATE = re.compile("[\ud800-\udfff]")

#: ^A is the character 1, ^B is 2, and so on.
_CARET_OFFSET = ord("A") - 1
_SYMBOLS = {"c": "Ø", "d": "°", "p": "±", "%": "%"}
#: By the digit after \M+.
_CODE_PAGES = {"1": "cp932", "2": "cp950", "3": "cp949", "4": "johab", "5": "gbk"}


def unescaped(text: str) -> str:
    r"""Decode \U+XXXX and \M+nXXXX. An escape that names no character stays as it is."""
    return _NAME_CODES.sub(_meaning, text) if "\\" in text else text


def plain_name(name: str) -> str:
    """Return the name of a layer or block, or an attribute's tag, as it reads."""
    return _encodable(unescaped(name))


def plain_line(text: str) -> str:
    """Return the content of a TEXT, ATTRIB or ATTDEF as it reads."""
    return _encodable(_LINE_CODES.sub(_meaning, text))


def plain_mtext(text: str) -> str:
    """Return the content of an MTEXT as it reads, with a line for each paragraph."""
    plain = _ENDS_BETWEEN_DIGITS.sub(" ", _MTEXT_CODES.sub(_meaning, text))
    return _encodable(plain.replace(_STACK_END, ""))


def text_of(entity: DXFEntity, values: Mapping[str, Any] | None = None) -> str | None:
    """Return what an entity says, or None if it is no text.

    `values` stand in for the attributes of an entity that has been deleted.
    """
    if values is None:
        values = attributes(entity)
    if isinstance(entity, MText):
        return _text_of_all_columns(entity)
    if isinstance(entity, Text):
        mtext = getattr(entity, "_embedded_mtext", None)  # that of a multi-line attribute
        return plain_line(values.get("text", "")) if mtext is None else plain_mtext(mtext.text)
    # A TOLERANCE's codes are its symbols and frames, so they stay.
    return plain_name(values["content"]) if "content" in values else None


def _text_of_all_columns(mtext: MText) -> str:
    """Return the text of an MTEXT, with that of its further columns.

    Before Release 2018, each further column is an MTEXT that ezdxf keeps out of the layout.
    """
    text = plain_mtext(mtext.text)
    further_columns = mtext.columns.linked_columns if mtext.columns else []
    for column in further_columns:
        more = plain_mtext(column.text)
        words_would_touch = text[-1:].strip() and more[:1].strip()
        text += f"\n{more}" if words_would_touch else more
    return text


def _meaning(code: re.Match[str]) -> str:
    """Return the text that stands for one matched code."""
    group = code.lastgroup
    if group is None:
        return ""
    value = code[group]
    if group == "escape":
        return _escaped_character(value) or value
    if group == "symbol":
        return _SYMBOLS.get(value.lower()) or _numbered_character(int(value)) or code[0]
    if group == "caret":
        return "^" if value == " " else chr(ord(value) - _CARET_OFFSET)
    if group == "space":
        return " " if value == "~" else "\n"
    if group == "stack":
        return _STACK_END + _STACK_CODES.sub(_meaning, value) + _STACK_END
    if group == "slash":
        return "/"
    return value  # a literal


def _escaped_character(escape: str) -> str:
    """Return the character that a match of `_ESCAPE` names, or "" if it names none."""
    _, digits, *second_of_pair = escape.split("+")
    if escape[1] in "Mm":
        encoding = _CODE_PAGES[digits[0]]
        digits = digits[1:]
    elif second_of_pair:
        encoding = "utf-16-be"
        digits = digits[:4] + second_of_pair[0]
    else:
        encoding = "utf-32-be"
        digits = digits.zfill(8)
    try:
        return bytes.fromhex(digits).decode(encoding).strip("\0")
    except UnicodeError:
        return ""


def _numbered_character(number: int) -> str:
    """Return the character of %%nnn, or "" where it depends on the font.

    It does not for the printable characters of ASCII and Latin-1.
    """
    return chr(number) if 32 <= number < 127 or 160 <= number < 256 else ""


def _encodable(text: str) -> str:
    """Return the text with U+FFFD for each surrogate, so that it can be written as UTF-8.

    Bytes that were no text in the file's code page are read as surrogates.
    """
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)
