"""The boxes of splines, against many points that ezdxf evaluates."""

import numpy as np
import pytest
from ezdxf.math import BSpline, open_uniform_knot_vector

from ezdxf_ocs_addon.maths.curves.beziers import Nurbs
from ezdxf_ocs_addon.maths.curves.paths import spline_paths


@pytest.mark.parametrize("degree", [1, 2, 3, 5, 9])
@pytest.mark.parametrize("heaviest", [1, 20])
def test_the_box_touches_the_curve_on_all_sides(degree, heaviest):
    rng = np.random.default_rng(degree)
    count = degree + 4
    points = rng.uniform(-9, 9, (count, 3))
    weights = rng.uniform(1, heaviest, count).tolist()
    knots = open_uniform_knot_vector(count, degree + 1, normalize=True)
    curve = BSpline(points.tolist(), degree + 1, knots, weights)
    samples = np.array([point.xyz for point in curve.approximate(4000)])
    low, high = spline_paths([Nurbs(points, weights, knots, degree)]).bounds()
    beyond_samples = np.concatenate([samples.min(axis=0) - low, high - samples.max(axis=0)])
    assert beyond_samples.min() > -1e-7
    assert beyond_samples.max() < 1e-3


def test_the_highest_of_many_arches_is_found():
    heights = 1 + np.random.default_rng(0).permutation(1500) / 1e4
    knots = [0.0] * 4 + [1.0] * 4
    arches = [
        Nurbs(np.array([(0, 0, 7), (1, height, 7), (2, 0, 7), (3, 0, 7)]), [1.0] * 4, knots, 3)
        for height in heights
    ]
    low, high = spline_paths(arches).bounds()
    assert low.tolist() == [0, 0, 7]
    assert high == pytest.approx([3, heights.max() * 4 / 9, 7], abs=1e-8)  # at t = 1/3
