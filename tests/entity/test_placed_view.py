"""The view of an entity where a block reference shows it."""

import copy

import pytest
from ezdxf.math import Matrix44
from helpers import DOWN, assert_close

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.entity.view import placed_view

#: Takes (x, y, z) to (100 - 3y, 200 + 2x, 5 + z).
MATRIX = Matrix44([0, 2, 0, 0, -3, 0, 0, 0, 0, 0, 1, 0, 100, 200, 5, 1])


def test_stored_and_derived_points_are_placed(msp):
    view = placed_view(msp.add_arc((1, 2, 3), 1, 0, 90, dxfattribs=DOWN), MATRIX)
    assert (view.center, view.start_point) == ((94, 198, 2), (94, 196, 2))
    assert view.points().tolist() == [[94, 198, 2]]
    assert "center=(94, 198, 2)" in repr(view)
    assert isinstance(view, ocs.WCSView)
    assert copy.copy(view).end_point == (91, 198, 2)


def test_a_list_is_placed_and_read_only(msp):
    vertices = placed_view(msp.add_lwpolyline([(1, 0), (0, 1)], dxfattribs=DOWN), MATRIX).vertices
    assert vertices.tolist() == [[100, 198, 5], [97, 200, 5]]
    assert not vertices.flags.writeable


def test_a_direction_turns_and_an_axis_grows_too(msp):
    assert placed_view(msp.add_ellipse((0, 0), (4, 0), 0.5), MATRIX).major_axis == (0, 8, 0)
    for text in (msp.add_text("A"), msp.add_mtext("A")):
        assert_close(placed_view(text, MATRIX).text_direction, (0, 1, 0))
        assert placed_view(text, Matrix44.scale(0, 1, 1)).text_direction == (0, 0, 0)
    assert placed_view(msp.add_text("A"), MATRIX).align_point is None


def test_an_assignment_is_refused(msp):
    circle = msp.add_circle((1, 2), 1)
    with pytest.raises(AttributeError, match="read-only"):
        placed_view(circle, MATRIX).center = (0, 0, 0)
    assert circle.dxf.center == (1, 2, 0)
