"""Which ends of strands make one corner."""

from itertools import permutations

import numpy as np

from ezdxf_ocs_addon.maths.clipping.closing import _corners


def test_ends_in_adjacent_cells_make_one_corner_in_any_order():
    for xs in permutations([0.5, 1.5, 2.5, 3.5, 9.5]):
        points = np.array([(x, 0, 0) for x in xs])
        corners = _corners(points, regions=np.zeros(5, int), reach=np.ones(1))
        apart = xs.index(9.5)
        first = 1 if apart == 0 else 0
        assert corners.tolist() == [apart if x == 9.5 else first for x in xs]
