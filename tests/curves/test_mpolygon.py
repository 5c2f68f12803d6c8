"""An MPOLYGON's loops are relative to its offset, whatever asks for them."""

import pytest
from helpers import DOWN, assert_close, assert_same_cloud

import ezdxf_ocs_addon as ocs

CORNERS = [(-500, 40, -2), (-510, 40, -2), (-510, 45, -2)]


def triangle(layout, bulge=0):
    polygon = layout.add_mpolygon(dxfattribs={**DOWN, "offset_vector": (500, 40)})
    polygon.dxf.elevation = (0, 0, 2)
    polygon.paths.add_polyline_path([(0, 0), (10, 0, bulge), (10, 5)])
    return polygon


def test_points_curves_and_upright(msp):
    polygon = triangle(msp)
    for _ in ("flipped", "upright"):
        assert_close(ocs.wcs(polygon).vertices, CORNERS)
        assert_close(ocs.wcs_points(msp), CORNERS)
        assert_same_cloud(ocs.wcs_curves(msp).points, CORNERS)
        ocs.upright(msp)
    assert polygon.dxf.extrusion == (0, 0, 1)


def test_assigned_vertices_land_where_they_were_put(msp):
    ocs.wcs(triangle(msp)).vertices = moved = [(x, y + 1, z) for x, y, z in CORNERS]
    assert_same_cloud(ocs.wcs_curves(msp).points, moved)


@pytest.mark.parametrize(("bulge", "xscale"), [(0, 1), (0, 2), (1, 1), (1, 2)])
def test_exploding(doc, msp, bulge, xscale):
    triangle(doc.blocks.new("PLOT"), bulge)
    msp.add_blockref("PLOT", (0, 7), {"xscale": xscale, "rotation": 180})
    ocs.explode(msp, tolerance=1e-4)
    box = ocs.wcs_bounds(msp)
    expected = [(500 * xscale, -38, -2), ((510 + 2.5 * bulge) * xscale, -33, -2)]
    assert_close([box.extmin, box.extmax], expected, 1e-4)
