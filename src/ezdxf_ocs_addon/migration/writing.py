"""Writes a document as ASCII DXF, with all of its text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, TextIO

from ezdxf.document import Drawing

_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})")


def write(doc: Drawing, path: Path) -> None:
    encoding = doc.output_encoding
    with path.open("w", encoding=encoding, errors="surrogateescape", newline="\n") as file:
        stream: Any = file if encoding == "utf-8" else _Escaping(file)
        doc.write(stream)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "\\U+" in text else text


class _Escaping:
    r"""Writes what the code page lacks as \U+XXXX. For ö, ezdxf writes \xf6, which no one reads."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, text: str) -> None:
        try:
            self._file.write(text)
        except UnicodeEncodeError:
            self._file.write("".join(map(self._escaped, text)))

    def _escaped(self, char: str) -> str:
        try:
            char.encode(self._file.encoding, "surrogateescape")
        except UnicodeEncodeError:
            return f"\\U+{ord(char):04X}"
        return char
