"""A drawing's names and texts as they read: escapes decoded, formatting codes taken out.

One pass does both. So a decoded brace or percent sign is never taken for a code, and an escape
is never taken for a code that ends at the next semicolon.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ezdxf.entities import MText, Text

from .storage.access import Entity, attributes

_HEX = "[0-9A-Fa-f]"
#: What the code page lacks. Beyond U+FFFF, AutoCAD writes a pair and ezdxf writes eight digits.
_ESCAPE = rf"""(?P<escape>
      \\[Uu]\+[Dd][89ABab]{_HEX}{{2}} \\[Uu]\+[Dd][C-Fc-f]{_HEX}{{2}}
    | \\U\+000[12]{_HEX}{{4}}
    | \\[Uu]\+{_HEX}{{4}}
    | \\[Mm]\+[1-5]{_HEX}{{4}} )"""
_SYMBOL = r"%%(?P<symbol> [CcDdPp%] | [0-9]{3} )"
_CARET = r"\^(?P<caret> [ A-Z\[\]_] )"
_LITERAL = r"\\(?P<literal> [\\{}] )"

_NAME_CODES = re.compile(_ESCAPE, re.VERBOSE)
_LINE_CODES = re.compile(rf"{_ESCAPE} | {_SYMBOL} | %%[KkOoUu] | \^[JM] | {_CARET}", re.VERBOSE)
_STACK_CODES = re.compile(
    rf"{_ESCAPE} | {_SYMBOL} | \\(?P<literal>.) | (?P<slash>\#) | (?<=\^)[ ]", re.VERBOSE
)
_MTEXT_CODES = re.compile(
    rf"""{_ESCAPE} | {_SYMBOL} | {_CARET} | {_LITERAL}
    | \\(?P<space> [PNX~] )
    | \\S(?P<stack> (?:[^\\;] | \\.){{0,255}} );
    | \\[Ffp][^;]{{0,1023}};                                    # font, paragraph
    | \\[ACcHQTW] (?: [-+0-9.,Ee]*[Xx]?; | -?[0-9.]+x? )        # a number; the ; may be missing
    | \\[KkLlOo] | [{{}}]""",
    re.VERBOSE,
)
#: Marks both ends of a stack. Beside a digit it needs a space, or 1½ would read as 11/2.
_STACK_END = "\0"
_ENDS_BETWEEN_DIGITS = re.compile(rf"(?<=\d){_STACK_END}+(?=\d)")
_SURROGATE = re.compile("[\ud800-\udfff]")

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


def text_of(entity: Entity, values: Mapping[str, Any] | None = None) -> str | None:
    """Return what an entity says, or None. `values` stand in for a deleted one's attributes."""
    if values is None:
        values = attributes(entity)
    if isinstance(entity, MText):
        return _all_columns(entity)
    if isinstance(entity, Text):
        mtext = getattr(entity, "_embedded_mtext", None)
        return plain_line(values.get("text", "")) if mtext is None else plain_mtext(mtext.text)
    # A TOLERANCE's codes are its symbols and frames, so they stay.
    return plain_name(values["content"]) if "content" in values else None


def _all_columns(mtext: MText) -> str:
    """Before Release 2018, each further column is an MTEXT that ezdxf keeps out of the layout."""
    text = plain_mtext(mtext.text)
    for column in mtext.columns.linked_columns if mtext.columns else ():
        more = plain_mtext(column.text)
        text += f"\n{more}" if text[-1:].strip() and more[:1].strip() else more
    return text


def _meaning(code: re.Match[str]) -> str:
    kind = code.lastgroup
    if kind is None:
        return ""
    value = code[kind]
    if kind == "escape":
        return _escaped_character(value) or value
    if kind == "symbol":
        return _SYMBOLS.get(value.lower()) or _numbered_character(int(value)) or code[0]
    if kind == "caret":
        return "^" if value == " " else chr(ord(value) - 64)
    if kind == "space":
        return " " if value == "~" else "\n"
    if kind == "stack":
        return _STACK_END + _STACK_CODES.sub(_meaning, value) + _STACK_END
    return "/" if kind == "slash" else value


def _escaped_character(escape: str) -> str:
    try:
        if escape[1] in "Mm":
            character = bytes.fromhex(escape[4:]).decode(_CODE_PAGES[escape[3]])
        elif escape.count("+") == 2:
            character = bytes.fromhex(escape[3:7] + escape[10:]).decode("utf-16-be")
        else:
            character = bytes.fromhex(escape[3:].zfill(8)).decode("utf-32-be")
    except UnicodeError:
        return ""
    return character.strip("\0")


def _numbered_character(number: int) -> str:
    """Outside these ranges, what %%nnn shows depends on the font."""
    return chr(number) if 32 <= number < 127 or 160 <= number < 256 else ""


def _encodable(text: str) -> str:
    """Bytes that were no text in the file's code page are read as surrogates, which UTF-8 lacks."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)
