"""A view's array refuses changes with advice, and is otherwise a plain array."""

import copy
import pickle

import numpy as np
import pytest

import ezdxf_ocs_addon as ocs

CORNERS = [[3.0, 4.0, 0.0], [1.0, 2.0, 0.0]]


@pytest.fixture
def view(msp):
    return ocs.wcs(msp.add_polyline3d(CORNERS))


@pytest.mark.parametrize(
    "change",
    [
        "view.vertices += 1",
        "view.vertices *= 2",
        "view.vertices[:, 2] -= 1",
        "view.vertices[0] = (1, 1, 1)",
        "view.vertices[0][1] = 5",
        "for row in view.vertices: row += 1",
        "view.vertices.fill(0)",
        "view.vertices.sort(axis=0)",
        "np.add(CORNERS, 1, out=view.vertices)",
        "np.add.at(view.vertices, 0, 1)",
    ],
)
def test_a_change_in_place_says_what_to_do(view, change):
    with pytest.raises(ocs.GeometryError, match=r"view.vertices = view.vertices \+ shift"):
        exec(change, {"view": view, "np": np, "CORNERS": CORNERS})
    assert view.vertices.tolist() == CORNERS


def test_the_advice_cures(view):
    view.vertices = view.vertices + 1
    changed = view.vertices.copy()
    changed[:, 2] = 7
    view.vertices = changed
    assert view.vertices.tolist() == [[4, 5, 7], [2, 3, 7]]


def test_a_curves_view_points_to_its_entity(view, msp):
    with pytest.raises(ValueError, match=r"wcs\(curve.entity\)"):
        ocs.wcs_curves(msp)[0].wcs().vertices[0] = 0


def test_copies_can_be_changed(view):
    points = view.vertices
    for each in (points[[0, 1]], points.astype(float), copy.deepcopy(points), np.array(points)):
        each += 1
        each[0] = 0
        assert each.tolist() == [[0, 0, 0], [2, 3, 1]]


def test_it_computes_prints_and_pickles_as_a_plain_array(view):
    points, plain = view.vertices, np.array(CORNERS)
    assert (repr(points), str(points)) == (repr(plain), str(plain))
    assert b"ezdxf" not in pickle.dumps(points)
    for result in (points + 1, points @ np.eye(3), points.mean(axis=0), np.vstack([points, plain])):
        assert type(result) is np.ndarray
    assert type(points.max()) is np.float64
