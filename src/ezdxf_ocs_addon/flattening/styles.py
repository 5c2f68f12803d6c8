"""The layers and colours of the copy. Cutters choose their operation by these two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.lldxf import const
from ezdxf.tools.codepage import tocodepage, toencoding

from ..dxf.colors import BLACK_OR_WHITE, nearest_index, on_paper
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes
from ..maths.arrays import Integers
from ..reading.tags.codepages import best_page
from ..writing.names import legal_names
from ..writing.text import has_undecoded, legible
from .selecting import ShownEntity, layer_key


class Colour(NamedTuple):
    """Groups 62 and 420, or None for one that is not written."""

    aci: int | None
    true: int | None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Colour:
        return cls(values.get("color"), values.get("true_color"))

    def in_version(self, version: str) -> Colour:
        """A true colour never falls back on the layer's."""
        if self.true is None or version >= const.DXF2004:
            return self
        return Colour(nearest_index(self.true), None)

    @property
    def rgb(self) -> tuple[int, int, int]:
        """As on paper."""
        if self.true is not None:
            return colors.int2rgb(self.true)
        return on_paper(self.aci or 0)


class Style(NamedTuple):
    """As in the source, with the name's escapes decoded."""

    layer: str
    colour: Colour
    layer_colour: Colour

    @property
    def shown(self) -> Colour:
        aci, true = self.colour
        if true is None and aci in (None, const.BYLAYER):
            aci, true = self.layer_colour
        return Colour(aci or BLACK_OR_WHITE, None) if true is None else Colour(None, true)


class Styles(NamedTuple):
    distinct: list[Style]
    #: For each curve: its style, and a number that all of its layer and shown colour share.
    numbers: Integers
    operations: Integers
    #: The names that the version does not allow, and what they become.
    renamed: dict[str, str]

    def name(self, style: Style) -> str:
        return self.renamed.get(style.layer, style.layer)


def code_page_for(doc: Drawing, cuts: Sequence[ShownEntity], version: str) -> str:
    """The source's own, unless another lets Release 12 keep more letters of the layers' names."""
    own = toencoding(tocodepage(doc.encoding))  # one that a header can name
    names = unescaped("".join({cut.layer for cut in cuts}))
    if version > const.DXF12 or has_undecoded(names):
        return own
    best = best_page([names.encode(errors="ignore")], "utf-8", own)
    legal, kept = (set(names.encode(page, "ignore").decode(page)) for page in (own, best))
    return best if legal <= kept else own  # a legal name never changes


def styles_of(
    doc: Drawing, cuts: Sequence[ShownEntity], version: str, code_page: str, encoding: str
) -> Styles:
    table = {layer_key(layer.dxf.name): attributes(layer) for layer in doc.layers}
    found: dict[tuple[str, int | None, int | None], int] = {}
    keys = ((cut.layer, cut.colour.get("color"), cut.colour.get("true_color")) for cut in cuts)
    numbers = np.array([found.setdefault(key, len(found)) for key in keys])
    styles = []
    for layer, own, own_true in found:
        colour = Colour(
            abs(own) if own is not None and abs(own) <= const.BYOBJECT else None, own_true
        )
        aci, true = Colour.of(table.get(layer_key(layer), {}))
        aci = abs(aci) if aci and abs(aci) < const.BYLAYER else BLACK_OR_WHITE
        styles.append(Style(unescaped(layer), colour, Colour(aci, true)))
    alike: dict[tuple[str, Colour], int] = {}
    operations = [alike.setdefault((each.layer.lower(), each.shown), len(alike)) for each in styles]
    renamed = _renamed([style.layer for style in styles], version, code_page, encoding)
    return Styles(styles, numbers, np.array(operations)[numbers], renamed)


def _renamed(names: list[str], version: str, code_page: str, encoding: str) -> dict[str, str]:
    """Bytes that were no text in the source are read by the code page first."""
    readings = {name.lower(): name for name in names if not has_undecoded(name)}
    taken = set(readings)
    for name in (name for name in names if name.lower() not in readings):
        reading = legible(name, code_page)
        while reading.lower() in taken:
            reading += "_"
        taken.add(reading.lower())
        readings[name.lower()] = reading
    read = {name: readings[name.lower()] if has_undecoded(name) else name for name in names}
    legal = legal_names({"LAYER": read.values()}, version, encoding)["LAYER"]
    return {old: new for old in read if (new := legal.get(read[old], read[old])) != old}
