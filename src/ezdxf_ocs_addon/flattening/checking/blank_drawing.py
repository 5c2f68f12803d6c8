"""Checks that, apart from its entities, the copy says only what a blank drawing does.

A base point, a UCS, a layer's linetype or its plot flag can each change what a program cuts. No
list of such things would be complete, so each tag must be one that ezdxf writes into a blank
drawing of the version, in a record of that type or for that header variable. Only the groups in
the two tables here may differ.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from functools import cache

from ezdxf.document import Drawing
from ezdxf.lldxf.types import HEX_HANDLE_CODES

from ...errors import FlattenError
from ...support.notes import NoteKind
from .plain_reader import RawRecord

_UNEXPECTED = NoteKind("the copy's {subject} would have an unexpected {value!r} in group {code}")

#: The header variables that `verifying` checks, and those that differ from one save to the next.
_OWN_VARIABLES = {
    *(b"$DWGCODEPAGE", b"$INSUNITS", b"$MEASUREMENT", b"$DIMSTYLE", b"$HANDSEED"),
    *(b"$EXTMIN", b"$EXTMAX", b"$LIMMIN", b"$LIMMAX"),
    *(b"$TDCREATE", b"$TDUPDATE", b"$TDUCREATE", b"$TDUUPDATE"),
    *(b"$FINGERPRINTGUID", b"$VERSIONGUID"),
}
#: The groups of each record type that the copy sets itself.
_OWN_GROUPS = {
    b"LAYER": (2, 62, 420),  # its name and its colour, which `verifying` checks
    b"TABLE": (70,),  # the number of entries
    b"VPORT": (12, 22, 40),  # the centre and the height of the first view
    b"LAYOUT": (10, 20, 11, 21, 14, 24, 34, 15, 25, 35),  # the limits and the extents
    b"BLOCK": (1000,),  # when ezdxf wrote the file, in Release 12
    b"DICTIONARYVAR": (1,),  # the same in later versions
}


def require_blank(records: Iterable[RawRecord], version: str) -> None:
    """Raise `FlattenError` at the first tag of these records that a blank drawing lacks."""
    expected = _blank_tags(version)
    for record in records:
        for subject, code, value in _tags_with_subjects(record):
            is_own = subject in _OWN_VARIABLES or code in _OWN_GROUPS.get(subject, ())
            if not (is_own or (subject, code, value) in expected):
                text = value.decode("latin-1")
                note = _UNEXPECTED(subject=subject.decode("latin-1"), value=text, code=code)
                raise FlattenError(note)


@cache
def _blank_tags(version: str) -> frozenset[tuple[bytes, int, bytes]]:
    """Return the tags of a drawing that ezdxf has just made, each with its subject."""
    doc = Drawing.new(version)
    doc.set_modelspace_vport(1)
    stream = io.StringIO()
    doc.write(stream)
    lines = stream.getvalue().encode().splitlines()
    return frozenset(_tags_with_subjects(zip(map(int, lines[::2]), lines[1::2], strict=True)))


def _tags_with_subjects(tags: Iterable[tuple[int, bytes]]) -> Iterator[tuple[bytes, int, bytes]]:
    """Yield each tag after its subject: the type of its record, or the name of its variable.

    Handles differ from one drawing to the next, so their values are left out.
    """
    subject = b""
    for code, value in tags:
        if code in (0, 9):
            subject = value
        yield subject, code, b"" if code in HEX_HANDLE_CODES else value
