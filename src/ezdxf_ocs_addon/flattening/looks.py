"""How an entity of the source looks: its colour and its linetype, with those of its layer."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.lldxf import const

from ..blocks.inheritance import layer_key, looks_of_layer
from ..dxf.colors import BLACK_OR_WHITE, COLOUR_INDICES, hex_color, is_grey, nearest_index, on_paper
from ..entity.plain_text import unescaped
from ..entity.storage.access import attributes

#: The group code of an element of a linetype's pattern. It is negative for a gap.
_DASH_LENGTH_CODE = 49
#: What BYBLOCK means outside any block.
_SOLID = "Continuous"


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
    def name(self) -> str:
        """How `--skip-colors` takes it: "#rrggbb" for a true colour, or else its index."""
        return str(self.aci) if self.true is None else hex_color(self.rgb)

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


class Looks:
    """Gives the style and the linetype of a document's entities.

    Both methods take an entity's DXF attributes with what it inherits from block references.
    """

    def __init__(self, doc: Drawing) -> None:
        self._doc = doc
        self._layers = {layer_key(layer.dxf.name): attributes(layer) for layer in doc.layers}
        # Millions of entities share a few looks.
        self._style = cache(self._new_style)
        self._linetype = cache(self._find_linetype)

    def style(self, values: Mapping[str, Any]) -> Style:
        """Return an entity's layer and colour."""
        return self._style(values["layer"], values.get("color"), values.get("true_color"))

    def linetype(self, values: Mapping[str, Any]) -> str:
        """Return the name of the linetype in effect, which is neither BYLAYER nor BYBLOCK."""
        return self._linetype(values["layer"], values.get("linetype") or "BYLAYER")

    def _find_linetype(self, layer: str, name: str) -> str:
        """Return a linetype's name as the document's table spells it, if it is there."""
        if name.upper() == "BYLAYER":
            name = looks_of_layer(self._doc, layer)["linetype"]
        if name.upper() in ("BYLAYER", "BYBLOCK", ""):
            name = _SOLID
        table = self._doc.linetypes
        return str(table.get(name).dxf.name) if name in table else name

    def _new_style(self, layer: str, aci: int | None, true: int | None) -> Style:
        layer_colour = _layer_colour(self._layers.get(layer_key(layer), {}))
        return Style(unescaped(layer), _entity_colour(aci, true), layer_colour)


def has_dashes(doc: Drawing, linetype: str) -> bool:
    """Tell whether a linetype has gaps. One that the document does not define is solid."""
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
