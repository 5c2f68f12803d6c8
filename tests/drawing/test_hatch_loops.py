"""Boundary paths that hold several loops, or whose edges are out of order, backwards or apart."""

import math
import random

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.entities import EdgePath
from ezdxf.math import Vec2
from ezdxf.xclip import XClip

import ezdxf_ocs_addon as ocs


def line(start, end):
    return lambda path, back: path.add_line(*((end, start) if back else (start, end)))


def arc(center, radius, start, end):
    return lambda path, back: path.add_arc(center, radius, start, end, ccw=not back)


def ellipse(center, axis, ratio, start, end):
    return lambda path, back: path.add_ellipse(center, axis, ratio, start, end, ccw=not back)


def parabola(*points):
    def add(path, back):
        ordered = points[::-1] if back else points
        path.add_spline(control_points=ordered, knot_values=[0, 0, 0, 1, 1, 1], degree=2)

    return add


def sides(*corners, gap=0.0):
    """The sides of a polygon, each of which stops short by `gap`."""
    corners = Vec2.list(corners)
    pairs = zip(corners, corners[1:] + corners[:1], strict=True)
    return [line(start, end - (end - start).normalize(gap)) for start, end in pairs]


def square(x, y, size, gap=0.0):
    return sides((x, y), (x + size, y), (x + size, y + size), (x, y + size), gap=gap)


#: A plate with a side of each kind, a square hole with a round island, and a disc beside it.
PLATE = [
    line((0, 0), (20, 0)),
    arc((20, 5), 5, 270, 90),
    parabola((20, 10), (10, 16), (0, 10)),
    ellipse((0, 5), (0, 5), 0.4, 0, 180),
    *square(2, 2, 6),
    arc((5, 5), 1, 0, 360),
    arc((40, 0), 2, 0, 180),
    arc((40, 0), 2, 180, 360),
]
PLATE_AREA = 200 + 12.5 * math.pi + 40 + 5 * math.pi - 36 + math.pi + 4 * math.pi


def add_hatch(layout, edges, seed=None, **dxfattribs):
    """Add a hatch of one path. With a seed, its edges are shuffled, and some are turned round."""
    hatch = layout.add_hatch(dxfattribs={"hatch_style": 0, **dxfattribs})
    path, edges, chance = hatch.paths.add_edge_path(), list(edges), random.Random(seed)
    if seed is not None:
        chance.shuffle(edges)
    for add in edges:
        add(path, seed is not None and chance.random() < 0.5)
    return hatch


def filled(entities):
    (feature,) = ocs.wcs_curves(entities, tolerance=1e-5).__geo_interface__["features"]
    shape = shapely.geometry.shape(feature["geometry"])
    assert shape.is_valid
    return shape


@pytest.mark.parametrize("seed", [None, *range(10)])
def test_edges_of_every_kind_in_any_order(msp, seed):
    hatch = add_hatch(msp, PLATE, seed)
    assert [curve.closed for curve in ocs.wcs_curves(hatch)] == [True] * 4
    assert filled(hatch).area == pytest.approx(PLATE_AREA, rel=1e-5)


@pytest.mark.parametrize("seed", [None, 1, 2])
@pytest.mark.parametrize("gap", [1e-7, 1e-3, 0.3])
@pytest.mark.parametrize("origin", [0, 5e6])
def test_gaps_are_bridged_within_each_loop(msp, gap, seed, origin):
    edges = square(origin, 0, 10, gap) + square(origin + 4, 4, 2, gap)
    shape = filled(add_hatch(msp, edges, seed))
    assert (shape.area, shape.length) == pytest.approx((96, 48))


def test_each_hatch_and_each_path_keeps_its_own_edges(msp):
    for seed, size in enumerate((10, 1e-3, 10, 1e4)):
        add_hatch(msp, square(0, 0, size) + square(2 * size, 0, size), seed)
    msp[0].paths.paths.insert(0, EdgePath())
    msp[0].paths.add_polyline_path([(0, 20), (1, 20), (1, 21), (0, 21)])
    features = ocs.wcs_curves(msp).__geo_interface__["features"]
    areas = [shapely.geometry.shape(feature["geometry"]).area for feature in features]
    assert areas == pytest.approx([201, 2e-6, 200, 2e8])


@pytest.mark.parametrize(
    ("edges", "loops", "area"),
    [
        pytest.param(square(0, 0, 2) + sides((0, 0), (0, -1), (-1, 0)), 2, 4.5, id="touching"),
        pytest.param([arc((0, 0), r, 0, 360) for r in (100, 99.9)], 2, 19.99 * math.pi, id="thin"),
        pytest.param(
            [line((0, 0), (0, 0)), *square(0, 0, 2), line((0, 0), (0, 0))], 1, 4, id="dots"
        ),
        pytest.param([line((0, 0), (1, 0)), line((1, 9), (0, 9))], 1, 9, id="wide gaps"),
        pytest.param([square(0, 0, 3)[side] for side in (0, 2, 1)], 1, 9, id="a side is missing"),
        pytest.param(
            [
                line((4, 0), (4.01, 0)),
                *sides((4.1, 0), (8, 0), (8, 8), (0, 8), (0, 0), (3.9, 0))[:5],
                *square(2, 2, 1),
            ],
            2,
            63,
            id="a short edge in a gap",
        ),
    ],
)
def test_hard_paths(msp, edges, loops, area):
    hatch = add_hatch(msp, edges)
    assert len(ocs.wcs_curves(hatch)) == loops
    assert filled(hatch).area == pytest.approx(area, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_loops_that_touch_in_any_order(msp, seed):
    edges = square(0, 0, 2) + square(2, 2, 3) + square(5, 5, 1) + sides((5, 2), (4, 3), (4, 2.5))
    assert filled(add_hatch(msp, edges, seed)).area == pytest.approx(4 + 9 + 1 - 0.25)


def test_a_long_path_in_any_order(msp):
    corners = [Vec2.from_angle(math.tau * step / 3000, 10) for step in range(3000)]
    area = 1500 * 100 * math.sin(math.tau / 3000)
    assert filled(add_hatch(msp, sides(*corners, gap=1e-4), 0)).area == pytest.approx(area)


def test_a_clip_cuts_each_loop(doc, msp):
    add_hatch(doc.blocks.new("B"), square(0, 0, 10) + square(4, 4, 2) + square(0, 20, 6), 0)
    XClip(msp.add_blockref("B", (0, 0))).set_block_clipping_path([(-1, -1), (5, 30)])
    assert filled(msp).area == pytest.approx(50 - 2 + 30)


@pytest.mark.parametrize("scales", [(-1, 1), (2, 3), (-2, 0.5)])
def test_exploding_keeps_each_loop(doc, msp, scales):
    add_hatch(doc.blocks.new("B"), PLATE, 3)
    msp.add_blockref("B", (5, 5), {"xscale": scales[0], "yscale": scales[1], "rotation": 20})
    ocs.explode(msp)
    assert filled(msp).area == pytest.approx(PLATE_AREA * abs(math.prod(scales)), rel=1e-5)


def test_loops_that_become_polylines_keep_the_flags_of_their_paths(doc, msp):
    hatch = add_hatch(doc.blocks.new("B"), square(0, 0, 10) + square(20, 0, 5), 0)
    hatch.paths.add_polyline_path([(1, 1), (2, 1), (2, 2)], flags=16)
    msp.add_blockref("B", (0, 0), {"yscale": 1e-8})
    (squashed,) = ocs.explode(msp).created
    assert [path.path_type_flags for path in squashed.paths] == [3, 3, 18]
    widths = [np.ptp([x for x, _, _ in path.vertices]) for path in squashed.paths]
    assert sorted(widths) == pytest.approx([1, 5, 10])


@pytest.mark.parametrize("seed", [None, *range(4)])
def test_a_flipped_hatch_is_set_upright_and_verified(seed, tmp_path):
    doc = ezdxf.new()
    before = filled(add_hatch(doc.modelspace(), PLATE, seed, extrusion=(0, 0, -1)))
    doc.saveas(tmp_path / "flipped.dxf")
    ocs.migrate(tmp_path / "flipped.dxf", tmp_path / "upright.dxf", upright=True)
    (hatch,) = ezdxf.readfile(tmp_path / "upright.dxf").modelspace()
    assert hatch.dxf.extrusion == (0, 0, 1)
    assert filled(hatch).symmetric_difference(before).area < 1e-2
