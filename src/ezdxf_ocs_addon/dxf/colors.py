"""Index colours (group 62) and true colours (group 420), and how they look on paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from ezdxf.colors import RGB, aci2rgb, int2rgb

#: The index colour that is black on a light background, and white on a dark one.
BLACK_OR_WHITE = 7
#: The numbers that name a colour. 0 means BYBLOCK, and 256 BYLAYER.
COLOUR_INDICES = range(1, 256)
_BLACK = RGB(0, 0, 0)
#: Red, green and blue that are no further apart, out of 255, make a grey.
_GREY_SPREAD = 32


def on_paper(index: int) -> RGB:
    """Return how an index colour looks on white. A number that names no colour is black."""
    if index == BLACK_OR_WHITE or index not in COLOUR_INDICES:
        return _BLACK
    return aci2rgb(index)


def hex_color(color: Sequence[int]) -> str:
    """Return red, green and blue as "#rrggbb"."""
    return f"#{bytes(color).hex()}"


def is_grey(true_color: int) -> bool:
    """Tell whether a group 420 is black, white or a grey between them, or nearly so."""
    rgb = int2rgb(true_color)
    return max(rgb) - min(rgb) <= _GREY_SPREAD


@lru_cache(maxsize=4096)
def nearest_index(true_color: int) -> int:
    """Return the index colour, 1 to 255, that is nearest to a group 420."""
    wanted = int2rgb(true_color)

    def distance(index: int) -> float:
        on_screen = math.dist(aci2rgb(index), wanted)
        return min(on_screen, math.dist(on_paper(index), wanted))

    return min(COLOUR_INDICES, key=distance)
