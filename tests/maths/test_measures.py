"""Lengths and areas, against closed forms."""

import math
from itertools import pairwise

import numpy as np
import pytest
from helpers import reference_axes

from ezdxf_ocs_addon.maths.curves.beziers import Nurbs
from ezdxf_ocs_addon.maths.curves.measures import area_vectors, areas, lengths
from ezdxf_ocs_addon.maths.curves.paths import (
    NO_PATHS,
    concatenated,
    conic_arcs,
    polylines,
    spline_paths,
)

PLACES = pytest.mark.parametrize("place", [(0, 0, 0), (32_500_000, 5_700_000, 300)])


def exactly(value, share=1e-14):
    return pytest.approx(value, rel=share, abs=0)


def chain(points, bulges=None, closed=True):
    bulges = None if bulges is None else np.array(bulges, float)
    return polylines(np.array(points, float), np.array([len(points)]), closed, bulges)


def ellipse(center, a, b, start=0.0, end=360.0):
    axes = np.array([[(a, 0, 0), (0, b, 0)]], float)
    return conic_arcs(np.array([center], float), axes, np.array([start]), np.array([end]))


def bezier(points, weights=None):
    count = len(points)
    knots = [0.0] * count + [1.0] * count
    return spline_paths([Nurbs(np.array(points, float), weights or [1] * count, knots, count - 1)])


def perimeter(a, b):
    """By the arithmetic-geometric mean."""
    total, power = (a * a + b * b) / 2, 1
    for _ in range(12):
        a, b, total = (a + b) / 2, math.sqrt(a * b), total - power * ((a - b) / 2) ** 2
        power *= 2
    return 2 * math.pi * total / a


@PLACES
def test_a_slot_and_a_bitten_square(place):
    slot = chain(np.add(place, [(0, 0, 0), (10, 0, 0), (10, 4, 0), (0, 4, 0)]), [0, 1, 0, 1])
    bitten = chain(np.add(place, [(0, 0, 0), (0, 2, 0), (2, 2, 0), (2, 0, 0)]), [1, 0, 0, 0])
    both = concatenated([slot, bitten])
    assert lengths(both) == exactly([20 + 4 * math.pi, 6 + math.pi])
    assert areas(both) == exactly([40 + 4 * math.pi, 4 - math.pi / 2])
    assert np.sign(area_vectors(both)[:, 2]).tolist() == [1, -1]


@pytest.mark.parametrize("bulge", [1e-12, 1e-7])
def test_a_slight_bulge_is_a_parabola(bulge):
    lens = chain([(0, 0, 0), (6, 0, 0)], [bulge, 0])
    assert lengths(lens) == exactly([12], 1e-13)
    assert areas(lens) == pytest.approx([2 / 3 * 6 * 3 * bulge], rel=1e-12, abs=1e-26)


@PLACES
@pytest.mark.parametrize("ratio", [1, 1 - 1e-9, 0.5, 1e-2, 1e-4, 1e-7])
def test_ellipses(place, ratio):
    whole = ellipse(place, 0.3, 0.3 * ratio, 0.01, 360.01)
    assert lengths(whole) == exactly([perimeter(0.3, 0.3 * ratio)], 1e-10)
    assert areas(whole) == exactly([math.pi * 0.09 * ratio], 1e-10)


def test_curves_that_turn_back_just_before_their_end():
    assert lengths(ellipse((0, 0, 0), 1, 0, 0, 180.1)) == exactly(
        [3 - math.cos(math.radians(0.1))], 1e-10
    )
    # x = 2t - 1.001 t^2 gets as far as 1 / 1.001.
    there_and_back = bezier([(0, 0, 0), (1, 0, 0), (0.999, 0, 0)])
    assert lengths(there_and_back) == exactly([2 / 1.001 - 0.999], 1e-10)


@PLACES
def test_a_parabola_in_several_spans(place):
    """The control points of y = x^2 are the products of neighbouring knots."""
    knots = [0, 0, 0, 1 / 64, 1 / 16, 7 / 64, 1 / 8, 1 / 8, 1 / 8]
    points = [((a + b) / 2, a * b, 0) for a, b in pairwise(knots[1:-1])]
    arch = spline_paths([Nurbs(np.add(place, points), [1] * 6, knots, 2)])
    assert lengths(arch) == exactly([(math.hypot(1, 0.25) / 4 + math.asinh(0.25)) / 4], 1e-11)
    assert areas(arch.closed_up(np.ones(1, bool))) == exactly([1 / 8**3 / 6], 1e-11)


def test_rational_pieces():
    corner = [(1, 0, 0), (1, 1, 0), (0, 1, 0)]
    quarter = bezier(corner, [1, math.sqrt(0.5), 1]).closed_up(np.ones(1, bool))
    assert lengths(quarter) == exactly([math.pi / 2 + math.sqrt(2)], 1e-11)
    assert areas(quarter) == exactly([math.pi / 4 - 0.5], 1e-11)
    assert lengths(bezier(corner, [1, 1e12, 1])) == exactly([2], 1e-6)


def test_only_what_is_closed_and_flat_has_an_area():
    square = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)]
    tilted = chain(square).transformed(reference_axes((1, 2, 3)), np.array([5e5, 5e6, 0]))
    folded = chain([*square[:3], (0, 2, 0.001)])
    twisted = bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)])
    crossed = chain([square[index] for index in (0, 1, 3, 2)])
    paths = [chain(square, closed=False), tilted, folded, twisted.closed_up(np.ones(1, bool))]
    found = areas(concatenated([*paths, crossed]))
    assert found == pytest.approx([math.nan, 4, math.nan, math.nan, 0], nan_ok=True)


def test_nothing_and_a_point():
    assert (len(lengths(NO_PATHS)), len(areas(NO_PATHS))) == (0, 0)
    assert lengths(chain([(1, 2, 3)], closed=False)).tolist() == [0]
