"""The layers and colours of the copy. Cutters choose their operation by these two.

Each curve keeps the layer and colour that it has in the source, and BYLAYER stays BYLAYER. Only
what the copy's version cannot hold changes: a true colour, or a layer's name.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.lldxf import const
from ezdxf.tools.codepage import tocodepage, toencoding

from ..blocks.inheritance import layer_key, looks_of_layer
from ..dxf.colors import BLACK_OR_WHITE, COLOUR_INDICES, is_grey, nearest_index, on_paper
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from ..maths.arrays import Flags, Integers
from ..reading.tags.codepages import best_page
from ..writing.names import legal_names
from ..writing.text import has_undecoded, legible
from .selecting import ShownEntity

#: The group code of an element of a linetype's pattern. It is negative for a gap.
_DASH_LENGTH_CODE = 49


class Colour(NamedTuple):
    """A colour as DXF states it. Either part is None if it is not written."""

    #: Group 62, the colour index.
    aci: int | None
    #: Group 420, as 0xRRGGBB. It overrides the index.
    true: int | None

    def in_version(self, version: str) -> Colour:
        """Return the colour as a version can hold it.

        Before R2004, a true colour becomes the index that is stated beside it. If that is
        missing, BYLAYER or BYBLOCK, it becomes the nearest index.
        """
        if self.true is None or version >= const.DXF2004:
            return self
        return Colour(self.aci if self.aci in COLOUR_INDICES else nearest_index(self.true), None)

    @property
    def rgb(self) -> tuple[int, int, int]:
        """Its red, green and blue on white paper."""
        if self.true is not None:
            return colors.int2rgb(self.true)
        return on_paper(self.aci or 0)


class Style(NamedTuple):
    """A curve's layer and colour in the source."""

    #: The layer's name, with its escapes decoded.
    layer: str
    colour: Colour
    layer_colour: Colour

    @property
    def shown(self) -> Colour:
        """The colour that the curve appears in: an index or a true colour, never both."""
        return self.shown_in(const.LATEST_DXF_VERSION)

    def shown_in(self, version: str) -> Colour:
        """Return the colour that the curve appears in, in a copy of this version."""
        is_by_layer = self.colour.true is None and self.colour.aci in (None, const.BYLAYER)
        colour = (self.layer_colour if is_by_layer else self.colour).in_version(version)
        if colour.true is not None:
            return Colour(None, colour.true)
        return Colour(colour.aci or BLACK_OR_WHITE, None)  # 0 is BYBLOCK, outside any block


class Styles(NamedTuple):
    """The styles of all curves to cut."""

    distinct: list[Style]
    #: For each curve, the position of its style in `distinct`.
    numbers: Integers
    #: For each curve, a number that all curves of its layer and shown colour share.
    operations: Integers
    #: The layer names that the copy's version does not allow, and what they become.
    renamed: dict[str, str]
    #: For each curve, whether the linetype in effect has gaps. The copy has no linetypes.
    is_dashed: Flags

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
    number_of_look: dict[tuple[str, int | None, int | None], int] = {}
    looks = ((each.layer, each.color, each.true_color) for each in shown)
    numbers = np.array([number_of_look.setdefault(look, len(number_of_look)) for look in looks])

    layer_table = {layer_key(layer.dxf.name): attributes(layer) for layer in doc.layers}
    distinct = []
    for layer, aci, true in number_of_look:
        layer_colour = _layer_colour(layer_table.get(layer_key(layer), {}))
        distinct.append(Style(unescaped(layer), _entity_colour(aci, true), layer_colour))

    number_of_operation: dict[tuple[str, Colour], int] = {}
    operation_of_style = [
        number_of_operation.setdefault((style.layer.lower(), style.shown), len(number_of_operation))
        for style in distinct
    ]
    renamed = _new_names([style.layer for style in distinct], version, code_page, encoding)
    linetypes = [(each.layer, each.linetype) for each in shown]
    dashed = {pair for pair in set(linetypes) if has_dashes(doc, *pair)}
    is_dashed = np.array([pair in dashed for pair in linetypes])
    return Styles(distinct, numbers, np.array(operation_of_style)[numbers], renamed, is_dashed)


def has_dashes(doc: Drawing, layer: str, linetype: str) -> bool:
    """Tell whether a linetype, which may be BYLAYER, has gaps on this layer."""
    if linetype.upper() == "BYLAYER":
        linetype = looks_of_layer(doc, layer)["linetype"]
    if linetype not in doc.linetypes:
        return False
    pattern = doc.linetypes.get(linetype).pattern_tags.tags
    return any(element.value < 0 for element in pattern.find_all(_DASH_LENGTH_CODE))


def _entity_colour(aci: int | None, true: int | None) -> Colour:
    """Return an entity's colour, without the sign of its index or an index that is out of range."""
    if aci is None or abs(aci) > const.BYOBJECT:
        return Colour(None, true)
    return Colour(abs(aci), true)


def _layer_colour(entry: Mapping[str, Any]) -> Colour:
    """Return a layer's colour, given its attributes. It always has an index from 1 to 255.

    A layer cannot be without an index, so ezdxf writes 7 beside any true colour. That is not
    taken for a choice unless the true colour is a grey.
    """
    aci = abs(entry.get("color") or 0)  # it is negative while the layer is off
    true = entry.get("true_color")
    is_placeholder = aci == BLACK_OR_WHITE and true is not None and not is_grey(true)
    if is_placeholder or aci not in COLOUR_INDICES:
        aci = BLACK_OR_WHITE if true is None else nearest_index(true)
    return Colour(aci, true)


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
