"""Index colours (group 62) and true colours (group 420), and how they look on paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from ezdxf.colors import RGB, aci2rgb, int2rgb

#: The index colour that is black on a light background, and white on a dark one.
BLACK_OR_WHITE = 7
#: The numbers that name a colour. 0 means BYBLOCK, and 256 BYLAYER.
_COLOUR_INDICES = range(1, 256)
_BLACK = RGB(0, 0, 0)


def on_paper(index: int) -> RGB:
    """Return how an index colour looks on white. A number that names no colour is black."""
    if index == BLACK_OR_WHITE or index not in _COLOUR_INDICES:
        return _BLACK
    return aci2rgb(index)


def hex_color(color: Sequence[int]) -> str:
    """Return red, green and blue as "#rrggbb"."""
    return f"#{bytes(color).hex()}"


@lru_cache(maxsize=4096)
def nearest_index(true_color: int) -> int:
    """Return the index colour, 1 to 255, that is nearest to a group 420."""
    wanted = int2rgb(true_color)

    def distance(index: int) -> float:
        on_screen = math.dist(aci2rgb(index), wanted)
        return min(on_screen, math.dist(on_paper(index), wanted))

    return min(_COLOUR_INDICES, key=distance)
