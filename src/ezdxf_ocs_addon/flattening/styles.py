"""The layers and colours of the copy. Cutters choose their operation by these two.

Each curve keeps the layer and colour that it has in the source, and BYLAYER stays BYLAYER. Only
what the copy's version cannot hold changes: a true colour, or a layer's name.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf import const
from ezdxf.tools.codepage import tocodepage, toencoding

from ..entity.plain_text import unescaped
from ..maths.arrays import Flags, Integers
from ..reading.tags.codepages import best_page
from ..writing.names import legal_names
from ..writing.text import has_undecoded, legible
from .looks import Colour, Style, has_dashes
from .selecting import ShownEntity


class Styles(NamedTuple):
    """The styles of all curves to cut."""

    distinct: list[Style]
    #: For each curve, the position of its style in `distinct`.
    numbers: Integers
    #: For each curve, a number that all curves of its layer and shown colour share.
    operations: Integers
    #: The layer names that the copy's version does not allow, and what they become.
    renamed: dict[str, str]
    #: For each curve, the linetype in effect if that has gaps, or else "". The copy has none.
    dashed_linetypes: list[str]

    @property
    def is_dashed(self) -> Flags:
        """For each curve, whether the linetype in effect has gaps."""
        return np.array(list(map(bool, self.dashed_linetypes)))

    def name(self, style: Style) -> str:
        """Return the name that a style's layer has in the copy."""
        return self.renamed.get(style.layer, style.layer)


def code_page_for(doc: Drawing, shown: Sequence[ShownEntity], version: str) -> str:
    """Return the copy's code page, such as "cp1252".

    It is the source's own, unless another lets Release 12 keep more letters of the layers' names.
    Later versions can write any letter as an escape.
    """
    own = toencoding(tocodepage(doc.encoding))  # one that a header can name
    letters = unescaped("".join({each.layer for each in shown}))
    if version > const.DXF12 or has_undecoded(letters):
        return own
    best = best_page([letters.encode(errors="ignore")], "utf-8", own)
    # A name that is legal in the source's own code page must not change.
    return best if _letters_in(own, letters) <= _letters_in(best, letters) else own


def _letters_in(code_page: str, letters: str) -> set[str]:
    """Return those of the letters that a code page has."""
    return set(letters.encode(code_page, "ignore").decode(code_page))


def styles_of(
    doc: Drawing, shown: Sequence[ShownEntity], version: str, code_page: str, encoding: str
) -> Styles:
    """Return the styles of some curves, given the entity of each.

    The last three arguments are the copy's, as in `CopyHeader`.
    """
    number_of_style: dict[Style, int] = {}
    numbers = np.array(
        [number_of_style.setdefault(each.style, len(number_of_style)) for each in shown]
    )
    distinct = list(number_of_style)

    number_of_operation: dict[tuple[str, Colour], int] = {}
    operation_of_style = [
        number_of_operation.setdefault((style.layer.lower(), style.shown), len(number_of_operation))
        for style in distinct
    ]
    renamed = _new_names([style.layer for style in distinct], version, code_page, encoding)
    dashed = {name for name in {each.linetype for each in shown} if has_dashes(doc, name)}
    linetypes = [each.linetype if each.linetype in dashed else "" for each in shown]
    return Styles(distinct, numbers, np.array(operation_of_style)[numbers], renamed, linetypes)


def _new_names(names: list[str], version: str, code_page: str, encoding: str) -> dict[str, str]:
    """Return the new name of each layer that cannot keep its own in the copy."""
    as_text = _as_text(names, code_page)
    legal = legal_names({"LAYER": as_text.values()}, version, encoding)["LAYER"]
    in_copy = {name: legal.get(text, text) for name, text in as_text.items()}
    return {old: new for old, new in in_copy.items() if new != old}


def _as_text(names: list[str], code_page: str) -> dict[str, str]:
    """Return each name as text: bytes that the source could not decode are read by the code page.

    If such a reading is another layer's name, it gains underscores, so that the two stay apart.
    """
    taken = {name.lower() for name in names if not has_undecoded(name)}
    readings: dict[str, str] = {}  # by the name in lower case, for all its spellings
    for name in filter(has_undecoded, names):
        if name.lower() not in readings:
            reading = legible(name, code_page)
            while reading.lower() in taken:
                reading += "_"
            taken.add(reading.lower())
            readings[name.lower()] = reading
    return {name: readings.get(name.lower(), name) for name in names}
