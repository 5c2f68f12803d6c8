"""Colours as they are shown on paper."""

from __future__ import annotations

from collections.abc import Sequence

from ezdxf.colors import RGB, aci2rgb

#: The index colour that is whichever of the two stands out from the background.
BLACK_OR_WHITE = 7


def on_paper(index: int) -> RGB:
    """Colour 7 is black, and so is a number that names no colour, such as BYBLOCK."""
    return aci2rgb(index) if 0 < index < 256 and index != BLACK_OR_WHITE else RGB(0, 0, 0)


def hex_color(color: Sequence[int]) -> str:
    return f"#{bytes(color).hex()}"
