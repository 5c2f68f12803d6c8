"""Arcs that a copy cannot hold as they are: those wider than a half circle, and the flattest."""

import math

import ezdxf
import pytest
from helpers import CASES

import ezdxf_ocs_addon as ocs


def bulges_in(path):
    polylines = ezdxf.readfile(path).modelspace().query("POLYLINE")
    return [abs(vertex.dxf.bulge) for polyline in polylines for vertex in polyline]


def arc_length(chord, bulge):
    turn = 4 * math.atan(abs(bulge))
    return turn * chord / 2 / math.sin(turn / 2)


@pytest.mark.parametrize("join", [False, True])
def test_the_case_of_a_large_bulge(join, tmp_path):
    ocs.flatten(CASES / "faults/large_bulge.dxf", tmp_path / "flat.dxf", join=join)
    assert 0 < max(bulges_in(tmp_path / "flat.dxf")) <= 1


@pytest.mark.parametrize("join", [False, True])
@pytest.mark.parametrize("bulge", [1, 1 + 2e-15, -1 - 1e-10, 1 + 1e-7, 2.5, -40, 1e4])
def test_no_bulge_is_over_1(bulge, join, doc, msp, tmp_path):
    doc.blocks.new("B").add_lwpolyline([(0, 0, bulge), (7, 0, 0)], "xyb", close=True)
    for number in range(12):
        attribs = {"rotation": 31 * number, "xscale": (-1) ** number}
        msp.add_blockref("B", (100 * number * abs(bulge), 0), attribs)
    report = ocs.flatten(doc, tmp_path / "flat.dxf", join=join, tolerance=0.01)
    assert max(bulges_in(tmp_path / "flat.dxf")) <= 1
    assert report.length == pytest.approx(12 * (7 + arc_length(7, bulge)))


def test_joined_half_circles_stay_whole(doc, msp, tmp_path):
    for number in range(100):
        start = 3.7 * number
        msp.add_arc((10 * number, 0), 3, start, start + 180)
        msp.add_arc((10 * number, 0), 3, start + 180, start)
    ocs.flatten(doc, tmp_path / "flat.dxf", join=True)
    bulges = bulges_in(tmp_path / "flat.dxf")
    assert bulges == pytest.approx([1] * 200)
    assert max(bulges) <= 1


def test_a_wide_arc_stays_whole_as_an_arc(doc, msp):
    msp.add_lwpolyline([(0, 0, 3), (7, 0, 0)], "xyb")
    assert ocs.flatten(doc, dry_run=True, segments=True).written == {"ARC": 1}


@pytest.mark.parametrize("join", [False, True])
@pytest.mark.parametrize("bulge", [1e-12, 1e-9, 1e-8, 1e-7, -1e-7, 1e-6, 1e-5, 1e-4])
def test_a_long_and_nearly_straight_edge_becomes_segments(bulge, join, doc, msp, tmp_path):
    doc.units = 4
    corners = [(0, 0, bulge), (180_000, 240_000, 0), (0, 240_000, 0)]
    msp.add_lwpolyline(corners, "xyb", close=True)
    report = ocs.flatten(doc, tmp_path / "flat.dxf", segments=True, join=join)
    assert report.length == pytest.approx(420_000 + arc_length(300_000, bulge), abs=0.01)
    again = ocs.flatten(tmp_path / "flat.dxf", dry_run=True)
    assert (again.contours, again.open_ends) == (1, ())
