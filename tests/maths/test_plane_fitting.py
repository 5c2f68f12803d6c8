import numpy as np
import pytest

from ezdxf_ocs_addon.maths.plane_fitting import fit_planes, principal_axes

ALONG, ACROSS, NORMAL = np.array([(1, 2, 2), (2, 1, -2), (2, -2, 1)]) / 3


def rectangle(length, width):
    return np.array([(0, 0), (length, 0), (length, width), (0, width)]) @ [ALONG, ACROSS]


def test_a_thin_shape_keeps_its_plane():
    normal, _, longest = principal_axes(rectangle(1000, 1e-5))
    assert np.linalg.norm(np.cross(normal, NORMAL)) < 1e-7
    assert np.linalg.norm(np.cross(longest, ALONG)) < 1e-7


def test_sets_of_different_sizes_each_get_their_own_plane():
    level = [(0, 0, 7), (1, 0, 7), (0, 1, 7)]
    wall = [(0.1, 3, 0.7), (4, 3, 0.2), (4.3, 3, 5), (2, 3, 6.1), (0.3, 3, 5)]
    points = np.concatenate([level, rectangle(4, 3), wall, [(1, 2, 3)]])
    planes = fit_planes(points, np.array([3, 4, 5, 1]))
    assert planes.is_flat.all()
    assert planes.origins.tolist() == points[[0, 3, 7, 12]].tolist()
    assert np.abs(planes.normals[:3]) == pytest.approx(np.abs([(0, 0, 1), NORMAL, (0, 1, 0)]))
    assert planes.normals[2, [0, 2]].tolist() == [0, 0]


@pytest.mark.parametrize("origin", [0, 5e6])
@pytest.mark.parametrize(("lift", "is_flat"), [(0, True), (1e-6, True), (1e-4, False)])
def test_a_set_is_flat_within_a_millionth_of_its_size(origin, lift, is_flat):
    points = rectangle(4, 3) + origin
    points[2] += lift * NORMAL
    assert fit_planes(points, np.array([4])).is_flat.tolist() == [is_flat]
