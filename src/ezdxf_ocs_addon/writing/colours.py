"""True colours, which came with Release 2004."""

from __future__ import annotations

import math
from functools import lru_cache

from ezdxf import colors

from ..drawing.colors import BLACK_OR_WHITE


@lru_cache(maxsize=4096)
def nearest_index(true_color: int) -> int:
    """Return the index colour, 1 to 255, that is nearest to a group 420."""
    wanted = colors.int2rgb(true_color)

    def distance(index: int) -> float:
        own = math.dist(colors.aci2rgb(index), wanted)
        return min(own, math.hypot(*wanted)) if index == BLACK_OR_WHITE else own

    return min(range(1, 256), key=distance)
