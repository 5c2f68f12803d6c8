"""What a curve knows beyond its points."""

import dataclasses
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from ezdxf.math import Matrix44
from helpers import CASES, DOWN, EXPECTED, assert_close, cases_with

import ezdxf_ocs_addon as ocs

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
BYBLOCK = {"color": 0}


def exactly(value):
    return pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("name", [name for name in cases_with("length") if "curves/" in name])
def test_cases(name):
    curves = ocs.wcs_curves(ocs.readfile(CASES / name).modelspace(), tolerance=0.5)
    assert sum(curve.length for curve in curves) == pytest.approx(EXPECTED[name]["length"], 1e-9)


def test_a_small_symbol_at_map_coordinates(doc, msp):
    mark = doc.blocks.new("MARK")
    mark.add_lwpolyline([(0, 0), (0.003, 0), (0.003, 0.004)], close=True)
    mark.add_circle((0, 0), 0.001, {"extrusion": (1, 0, 1)})
    mark.add_arc((0, 0), 0.001, 0, 90)
    msp.add_blockref("MARK", (32_500_000.1, 5_700_000.7), {"rotation": 17}).set_scale(2)
    curves = ocs.wcs_curves(msp, tolerance=1)
    assert [each.length for each in curves] == exactly([0.024, 0.004 * math.pi, 0.001 * math.pi])
    assert [each.area for each in curves[:2]] == exactly([24e-6, 4e-6 * math.pi])
    assert curves[2].area is None


def test_everything_follows_a_transform(doc, msp):
    doc.blocks.new("HOLE").add_circle((1, 0), 2)
    msp.add_line((0, 0), (1, 0))
    msp.add_blockref("HOLE", (10, 0))
    curves = ocs.wcs_curves(msp)
    before = curves.points.copy()
    moved = curves.transformed(Matrix44.scale(-3, 1, 1))[1:]
    (hole,) = moved.transformed(Matrix44.translate(0, 5, 7))
    assert_close(hole.points, curves[1].points * (-3, 1, 1) + (0, 5, 7))
    assert hole.area == exactly(12 * math.pi)
    assert (hole.wcs().center, hole.reference.insert) == ((-33, 5, 7), (-30, 5, 7))
    assert hole.reference.mirrored
    assert np.array_equal(curves.points, before)
    assert len(curves[:0].transformed(Matrix44.scale(2))) == 0


def test_views_and_references_in_a_grid(doc, msp):
    doc.blocks.new("HOLE").add_circle((1, 2), 1, DOWN)
    plate = doc.blocks.new("PLATE")
    plate.add_blockref("HOLE", (10, 0)).add_attrib("SIZE", "M6", (10, 3))
    size = plate.add_linear_dim((0, 2), (0, 0), (3, 0)).render().dimension
    size.dxf.insert = (0, 50)  # it moves the picture, but not the points that are measured
    msp.add_blockref("PLATE", (100, 0, 5)).grid((2, 1), (20, 0))
    msp.add_point((0, 0))
    curves = list(ocs.wcs_curves(msp))
    hole, label, dimension, point = (
        [curve for curve in curves if curve.entity.dxftype() == name][-1]
        for name in ("CIRCLE", "ATTRIB", "DIMENSION", "POINT")
    )
    assert (hole.wcs().center, label.wcs().insert) == ((109, 22, 5), (110, 23, 5))
    assert dimension.wcs().defpoint3 == (103, 20, 5)
    *_, second_plate, its_hole = ocs.wcs_references(msp)
    found = [each.reference for each in (hole, label, dimension, point)]
    assert found == [its_hole, its_hole, second_plate, None]
    with pytest.raises(ocs.OCSError):
        hole.wcs().center = (0, 0, 0)


@pytest.mark.parametrize(
    ("own", "inner", "outer", "shown"),
    [
        ({}, {}, {}, BLACK),
        ({"color": 1}, {"color": 3}, {}, RED),
        ({"color": 0, "true_color": 0xFFFFFF}, {"color": 3}, {}, (255, 255, 255)),
        ({"layer": "off"}, {"color": 1}, {}, GREEN),
        ({"layer": "TRUE"}, {}, {}, (1, 2, 3)),
        ({"layer": "UNDEFINED"}, {}, {}, BLACK),
        ({}, {"color": 1}, {"layer": "BLUE"}, BLUE),
        (BYBLOCK, {"color": 1}, {"color": 3}, RED),
        (BYBLOCK, BYBLOCK, {"true_color": 0x102030}, (16, 32, 48)),
        ({**BYBLOCK, "layer": "OFF"}, {}, {"layer": "BLUE", "color": 1}, BLUE),
        ({**BYBLOCK, "layer": "OFF"}, BYBLOCK, BYBLOCK, BLACK),
    ],
)
def test_colors(doc, msp, own, inner, outer, shown):
    doc.layers.add("BLUE", color=5)
    doc.layers.add("OFF", color=3).off()
    doc.layers.add("TRUE", color=1, true_color=0x010203)
    doc.blocks.new("INNER").add_point((0, 0), own)
    doc.blocks.new("OUTER").add_blockref("INNER", (0, 0), inner)
    (curve,) = ocs.wcs_curves(msp.add_blockref("OUTER", (0, 0), outer))
    assert curve.color == shown


def test_a_curve_with_other_points_measures_those(msp):
    (circle,) = ocs.wcs_curves(msp.add_circle((0, 0), 1))
    points = np.array([(0, 0, 0), (3, 0, 0), (3, 4, 0), (0, 0, 0)], float)
    triangle = dataclasses.replace(circle, points=points)
    assert (triangle.length, triangle.area) == (12, 6)
    with pytest.raises(ocs.GeometryError, match="wcs_curves"):
        triangle.wcs()


def test_a_notebook_shows_the_plan(msp):
    assert ocs.wcs_curves(msp)._repr_svg_() is None
    msp.add_line((5e5, 5e6), (5e5 + 40, 5e6), {"color": 1})
    msp.add_line((5e5, 5e6), (5e5, 5e6 + 10))
    svg = ElementTree.fromstring(ocs.wcs_curves(msp)._repr_svg_())
    strokes = {path.get("stroke"): path.get("d") for path in svg.findall(".//{*}path")}
    assert strokes == {"#ff0000": "M0 1000l0 0 4000 0", "#000000": "M0 1000l0 0 0 -1000"}
    assert svg.findtext("{*}text") == "40 x 10, seen from above"
