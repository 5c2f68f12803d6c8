"""Clips with many corners: what they leave, by Shapely, and what they cost."""

import math
import random
import tracemalloc

import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip
from shapely.geometry import LineString, Point, Polygon, shape

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.curves.scene import Scene
from ezdxf_ocs_addon.maths.clipping import cutting


def disc(corners):
    angles = np.linspace(0, 2 * math.pi, corners, endpoint=False)
    return (100 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()


def comb(teeth):
    zigzag = [(-100 + 100 * k / teeth, 90 * (-1) ** (k + 1)) for k in range(2 * teeth + 1)]
    return [*zigzag, (100, -99), (-100, -99)]


def slit_comb(teeth):
    """A comb whose boundary also runs across all teeth and back, which encloses nothing."""
    return [*comb(teeth), (-120, 7), (120, 9), (-120, 7), (-100, -99)]


def clip(layout, boundary, at=(0, 0)):
    insert = layout.add_blockref("B", at)
    XClip(insert).set_block_clipping_path(boundary)
    return insert


@pytest.fixture
def block(doc):
    return doc.blocks.new("B")


@pytest.fixture(params=[40, 100_000], ids=["in batches", "at once"])
def batch_size(request, monkeypatch):
    monkeypatch.setattr(cutting, "_PIECES_AT_ONCE", request.param)


BOUNDARIES = pytest.mark.parametrize(
    ("boundary", "shown"),
    [(disc(200), disc(200)), (comb(30), comb(30)), (slit_comb(30), comb(30))],
    ids=["disc", "comb", "slit"],
)


def by_entity(layout):
    features = ocs.wcs_curves(layout, tolerance=1e-4).__geo_interface__["features"]
    return {each["properties"]["handle"]: shape(each["geometry"]) for each in features}


@BOUNDARIES
def test_lines_and_circles_keep_what_is_inside(msp, block, batch_size, boundary, shown):
    rng = random.Random(1)
    expected = {}
    for _ in range(6):
        ends = [(-150, rng.uniform(-80, 80)), (150, rng.uniform(-80, 80))]
        expected[block.add_line(*ends).dxf.handle] = LineString(ends)
        center, radius = (rng.uniform(-40, 40), rng.uniform(-40, 40)), rng.uniform(50, 90)
        ring = Point(center).buffer(radius, quad_segs=1000).exterior
        expected[block.add_circle(center, radius).dxf.handle] = ring
    for ends in ([(-150, 90), (150, 90)], [(-150, -99), (150, -99)], [(-150, 0), (150, 0)]):
        expected[block.add_line(*ends).dxf.handle] = LineString(ends)  # by corners, along an edge
    clip(msp, boundary)
    found = by_entity(msp)
    for handle, whole in expected.items():
        inside = whole.intersection(Polygon(shown))
        length = found[handle].length if handle in found else 0
        assert length == pytest.approx(inside.length, abs=0.02)
        if length:
            assert shapely.dwithin(
                shapely.points(shapely.get_coordinates(found[handle])), inside, 0.01
            ).all()


@BOUNDARIES
def test_fills_keep_what_is_inside(msp, block, batch_size, boundary, shown):
    rng = random.Random(2)
    expected = {}
    for _ in range(12):
        left, right = rng.uniform(-80, 60), rng.uniform(-80, 60)
        outer = [(-150, left), (150, right), (150, right + 9), (-150, left + 9)]
        hole = [(-140, left + 5), (140, right + 5), (0, (left + right) / 2 + 1)]
        hole = [(x, y + (right - left) / 30 * -np.sign(x)) for x, y in hole]
        hatch = block.add_hatch()
        for loop in (outer, hole):
            hatch.paths.add_polyline_path(loop)
        expected[hatch.dxf.handle] = Polygon(outer, [hole])
    cover = [(-500, -400), (600, -500), (0, 900)]
    expected[block.add_solid(cover).dxf.handle] = Polygon(cover)
    clip(msp, boundary)
    found = by_entity(msp)
    for handle, whole in expected.items():
        inside = whole.intersection(Polygon(shown))
        assert shapely.make_valid(found[handle]).symmetric_difference(inside).area < 1e-6


def test_a_batch_never_divides_a_region(monkeypatch):
    monkeypatch.setattr(cutting, "_PIECES_AT_ONCE", 1)
    regions = np.array([-1, -1, 1, -1, 1, -1, 2, 2, 3, -1])
    batches = [rows.tolist() for rows in cutting._batches(np.ones(10, int), regions)]
    assert batches == [[0], [1], [2, 3, 4], [5], [6, 7], [8], [9]]


@pytest.mark.parametrize("is_filled", [False, True])
def test_long_shapes_take_no_memory_for_the_edges_that_they_miss(msp, block, is_filled):
    for y in np.linspace(-40, 40, 1000):
        ends = [(-200, y - 200), (200, y + 200)]
        block.add_solid([*ends, (200, y + 200.01)]) if is_filled else block.add_line(*ends)
    clip(msp, disc(1000))
    tracemalloc.start()
    try:
        assert len(ocs.wcs_curves(msp)) == 1000
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 30e6  # a million pairs of a line and an edge would take 250 MB


def test_too_many_pieces_are_refused_before_they_are_made(msp, block, monkeypatch):
    for y in np.linspace(-80, 80, 500):
        block.add_line((-150, y), (150, y))
    clip(msp, comb(200))
    monkeypatch.delattr(cutting, "clip_lines")
    with pytest.raises(ocs.LimitError, match="points or more; the limit is max_points=5,000"):
        ocs.wcs_curves(msp, max_points=5000)


def test_the_limit_counts_pieces_each_time_that_they_are_shown(msp, block):
    block.add_line((-150, 0), (150, 0))
    for number in range(10):
        clip(msp, comb(20), at=(0, 300 * number))
    assert len(Scene(msp, max_points=400).exact().points) == 400
    with pytest.raises(ocs.LimitError, match="take 400 points;"):
        Scene(msp, max_points=399).exact()


def test_a_picture_leaves_out_a_reference_of_too_many_pieces(msp, block):
    block.add_line((-150, 0), (150, 0))
    clip(msp, comb(20))
    msp.add_blockref("B", (0, 5))
    scene = Scene(msp, max_points=30)
    assert scene.leave_out_excess()
    assert scene.exact().points.tolist() == [[-150, 5, 0], [150, 5, 0]]


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 1, 0), (1, 1, 0), (3, 1, 2), (0.1, 0.7, -5)])
@pytest.mark.parametrize("origin", [(0, 0, 0), (500_000.1, 5_000_000.3, 7)])
def test_a_fill_on_one_line_is_clipped_as_lines(msp, block, direction, origin):
    step = np.array(direction) / max(direction[:2])  # it leaves the square after 5 steps
    block.add_3dface([tuple(origin + count * step) for count in (-10, 1, 10)])
    x, y, _ = origin
    clip(msp, [(x - 5, y - 5), (x + 5, y + 5)])
    there_and_back = [curve.length for curve in ocs.wcs_curves(msp)]
    assert there_and_back == pytest.approx([10 * np.linalg.norm(step)] * 2)
