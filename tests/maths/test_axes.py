import math

import ezdxf
import numpy as np
import pytest
from ezdxf.math import OCS
from helpers import assert_close, extrusions, points, reference_axes
from hypothesis import given
from hypothesis import strategies as st

import ezdxf_ocs_addon as ocs


@given(extrusions)
def test_axes_are_orthonormal_and_right_handed(extrusion):
    axes = ocs.arbitrary_axis(extrusion)
    assert_close(axes @ axes.T, np.eye(3), 1e-14)
    assert_close(np.cross(axes[0], axes[1]), axes[2], 1e-14)
    assert_close(axes, reference_axes(extrusion), 1e-13)


@given(st.floats(1e-12, 1e-3), st.floats(-1 / 65, 1 / 65), st.booleans(), points)
def test_agrees_with_ezdxf_on_both_sides_of_the_limit(gap, other, swap, point):
    for near in (1 / 64 - gap, 1 / 64 + gap, gap - 1 / 64, -gap - 1 / 64):
        x, y = (other, near) if swap else (near, other)
        for z in np.array([1, -1]) * math.sqrt(1 - x * x - y * y):
            assert_close(ocs.to_wcs(point, (x, y, z)), OCS((x, y, z)).to_wcs(point))


@given(st.lists(st.tuples(points, extrusions), min_size=1))
def test_an_extrusion_per_point(pairs):
    stored, normals = zip(*pairs, strict=True)
    world = ocs.to_wcs(stored, normals)
    assert_close(world, [point @ reference_axes(normal) for point, normal in pairs])
    assert_close(ocs.to_ocs(world, normals), stored)


def test_many_points_and_broadcasting():
    normals = np.tile([(0, 0, -1), (1, 0, 0)], (10_000, 1))
    assert_close(ocs.to_wcs((1, 2), normals), np.tile([(-1, 2, 0), (0, 1, 2)], (10_000, 1)))
    assert ocs.to_wcs(np.ones((4, 1, 3)), normals[:2]).shape == (4, 2, 3)
    assert ocs.arbitrary_axis(np.ones((4, 5, 3))).shape == (4, 5, 3, 3)
    assert ocs.to_ocs([], (0, 0, 1)).shape == (0, 3)


@pytest.mark.parametrize("length", [1e-300, 49, 1e300])
def test_any_length_is_normalised(length):
    assert ocs.to_wcs((1, 2, 3), (0, 0, -length)).tolist() == [-1, 2, -3]


def test_noise_is_not_rounded_away():
    assert ocs.to_wcs((0, 5e6, 0), (0, 1e-8, 1))[2] == pytest.approx(-0.05)


@pytest.mark.parametrize(
    ("given_points", "extrusion", "cause"),
    [
        ((1, 2, 3), (0, 0, 0), "not zero"),
        ((1, 2, 3), [(0, 0, 1), (0, math.nan, 1)], "finite"),
        ((1, 2, 3), (math.inf, 0, 1), "finite"),
        ((1, 2, 3), (0, 1), "shape"),
        ((1, 2, 3, 4), (0, 0, 1), "shape"),
        (np.ones((2, 3)), np.ones((3, 3)), "do not match"),
        ([(1, 2), (1, 2, 3)], (0, 0, 1), "regular array"),
    ],
)
def test_bad_input(given_points, extrusion, cause):
    with pytest.raises(ocs.GeometryError, match=cause) as caught:
        ocs.to_wcs(given_points, extrusion)
    assert isinstance(caught.value, ezdxf.DXFValueError)
