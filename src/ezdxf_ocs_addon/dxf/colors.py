"""Colours as they are shown on paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from ezdxf import colors
from ezdxf.colors import RGB, aci2rgb

#: The index colour that is whichever of the two stands out from the background.
BLACK_OR_WHITE = 7


def on_paper(index: int) -> RGB:
    """Colour 7 is black, and so is a number that names no colour, such as BYBLOCK."""
    return aci2rgb(index) if 0 < index < 256 and index != BLACK_OR_WHITE else RGB(0, 0, 0)


def hex_color(color: Sequence[int]) -> str:
    return f"#{bytes(color).hex()}"


@lru_cache(maxsize=4096)
def nearest_index(true_color: int) -> int:
    """Return the index colour, 1 to 255, that is nearest to a group 420."""
    wanted = colors.int2rgb(true_color)

    def distance(index: int) -> float:
        own = math.dist(colors.aci2rgb(index), wanted)
        return min(own, math.hypot(*wanted)) if index == BLACK_OR_WHITE else own

    return min(range(1, 256), key=distance)
