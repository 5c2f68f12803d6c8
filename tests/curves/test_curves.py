import math
import tracemalloc

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import Vec2, Vec3
from ezdxf.render.forms import cube
from ezdxf.render.mleader import ConnectionSide
from ezdxf.xclip import XClip
from geometry import conic, deviation, distances, length, random_drawing, with_midpoints
from helpers import CASES, DOWN, EXPECTED, FLIP, assert_close, cases_with, dxf, load

import ezdxf_ocs_addon as ocs

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def lines(entities, **options):
    return [curve.points for curve in ocs.wcs_curves(entities, **options)]


def corners(box):
    return [box.extmin.xyz, box.extmax.xyz]


@pytest.mark.parametrize("name", cases_with("bounds"))
def test_cases(name):
    case, msp = EXPECTED[name], ocs.readfile(CASES / name).modelspace()
    curves = ocs.wcs_curves(msp, tolerance=1e-7)
    assert_close(corners(ocs.wcs_bounds(msp)), case["bounds"])
    assert_close([curves.points.min(axis=0), curves.points.max(axis=0)], case["bounds"], 1e-7)
    assert sum(length(curve.points) for curve in curves) == pytest.approx(case["length"])
    assert [curve.layer for curve in curves] == case.get("layers", ["0"] * len(curves))
    for entity, expected in zip(msp, case.get("entities", ()), strict=False):
        for attribute, value in expected["wcs"].items():
            assert_close(getattr(ocs.wcs(entity), attribute).xyz, value)


@pytest.mark.parametrize("seed", range(60))
def test_the_tolerance_holds_both_ways_through_nested_blocks(seed):
    doc, expected = random_drawing(seed)
    tolerance = [0.3, 0.02, None][seed % 3]
    for curve, true in zip(lines(doc.modelspace(), tolerance=tolerance), expected, strict=True):
        size = np.linalg.norm(np.ptp(true, axis=0))
        assert distances(true, curve).max() <= (tolerance or 1e-4 * size)
        # The true curve is itself known by 600 chords only.
        assert deviation([curve], [true]) <= (tolerance or 1e-4 * size) + 2e-5 * size
        assert_close(curve[[0, -1]], true[[0, -1]])
    cloud = np.concatenate(expected)
    low, high = np.array(corners(ocs.wcs_bounds(doc.modelspace())))
    margins = np.concatenate([cloud.min(axis=0) - low, high - cloud.max(axis=0)])
    assert -1e-7 <= margins.min() <= margins.max() <= 2e-5 * np.linalg.norm(high - low)


@pytest.mark.parametrize("count", [2, 300])
def test_each_reference_is_sampled_for_its_own_scale(doc, msp, count):
    doc.blocks.new("B").add_circle((0, 0), 1)
    scales = [0.01, 1, 100, -100, 1] * count
    for turn, scale in enumerate(scales):
        msp.add_blockref("B", (0, 0), {"xscale": scale, "yscale": scale, "rotation": turn})
    for tolerance in (0.001, 0.1):
        for circle, scale in zip(lines(msp, tolerance=tolerance), scales, strict=True):
            miss = abs(scale) - np.linalg.norm(with_midpoints(circle), axis=1).min()
            assert tolerance / 2 < miss <= tolerance or (len(circle) < 14 and miss <= tolerance)


def test_curves_that_met_still_meet(doc, msp):
    block = doc.blocks.new("B")
    block.add_line((0.1, 0.3), (4, 0))
    block.add_arc((0, 0), 4, 0, 90)
    block.add_rational_spline([(0, 4), (-3, 1), (-1, 0), (0.1, 0.3)], [3, 1, 2, 7])
    msp.add_blockref("B", (1e6, 7), {"rotation": 17, "xscale": 1.7, "extrusion": (1, 2, 3)})
    line, arc, spline = lines(msp)
    assert [line[-1].tolist(), arc[-1].tolist(), spline[-1].tolist()] == [
        each[0].tolist() for each in (arc, spline, line)
    ]


def test_where_a_curve_came_from(doc, msp):
    inner, outer = doc.blocks.new("INNER"), doc.blocks.new("OUTER")
    circle, point = inner.add_circle((0, 0), 1), inner.add_point((0, 0), {"layer": "OWN"})
    nested = outer.add_blockref("INNER", (0, 0))
    top = msp.add_blockref("OUTER", (0, 0), {"layer": "PART"})
    label = top.add_attrib("T", "a", (5, 5))
    top.add_attrib("HIDDEN", "b", (6, 6)).is_invisible = True
    msp.add_blockref("OUTER", (0, 0), {"invisible": 1})
    line = msp.add_line((0, 0), (1, 0))
    curves = ocs.wcs_curves(iter(msp))
    assert [(c.entity, c.blocks, c.layer, c.closed) for c in curves] == [
        (circle, (top, nested), "PART", True),
        (point, (top, nested), "OWN", False),
        (label, (top,), "PART", False),
        (line, (), "0", False),
    ]
    assert np.diff(curves.offsets).tolist()[1:] == [1, 1, 2]
    assert (curves[-1].entity, curves[:0:-2].points.tolist()) == (
        line,
        [[0, 0, 0], [1, 0, 0], [0, 0, 0]],
    )
    with pytest.raises(IndexError):
        curves[4]


def test_nothing_to_draw():
    curves = ocs.wcs_curves([])
    assert (len(curves), curves.points.shape, curves.offsets.tolist()) == (0, (0, 3), [0])
    assert not ocs.wcs_bounds([]).has_data


@pytest.mark.parametrize("bulge", [1e-14, -1e-9, 1e-4])
def test_a_tiny_bulge_at_map_coordinates(msp, bulge):
    msp.add_lwpolyline([(5e6, 0, bulge), (5e6 + 100, 0, 0)], "xyb")
    box = ocs.wcs_bounds(msp)
    assert box.extmin.y + box.extmax.y == pytest.approx(-50 * bulge, rel=1e-6)
    assert box.size.x == 100


def test_the_bounds_of_splines(msp):
    parabola = msp.add_open_spline([(0, 0), (1, 3), (3, -1)], degree=2)  # y = 6 t - 7 t^2
    assert_close(corners(ocs.wcs_bounds([parabola])), [(0, -1, 0), (3, 9 / 7, 0)], 1e-8)
    quarter = msp.add_rational_spline([(1, 1), (0, 2), (-1, 1)], [1, math.sqrt(0.5), 1], degree=2)
    assert ocs.wcs_bounds([quarter]).extmax.y == pytest.approx(math.sqrt(2), abs=1e-8)


def test_splines_by_fit_points(msp):
    ring = conic((0, 0, 0), (9, 0, 0), (0, 9, 0), 0, math.tau)[:-1:25]
    closed, opened = msp.add_spline(ring.tolist()), msp.add_spline([*SQUARE[:2], *SQUARE[1:]])
    closed.closed = True
    loop, curve = ocs.wcs_curves(msp, tolerance=1e-4)
    assert (loop.closed, curve.closed) == (True, False)
    assert_close(np.linalg.norm(loop.points, axis=1), np.full(len(loop.points), 9), 2e-4)
    assert distances(ring, loop.points).max() < 1e-9
    opened.fit_points = SQUARE
    by_ezdxf = [point.xyz for point in opened.construction_tool().approximate(999)]
    assert deviation([curve.points], [by_ezdxf]) < 2e-4
    opened.dxf.start_tangent, opened.dxf.end_tangent = (0, 0, 5), (1, 1, 0)
    by_ezdxf = [point.xyz for point in opened.construction_tool().approximate(999)]
    assert deviation(lines([opened], tolerance=1e-4), [by_ezdxf]) < 2e-4


def test_a_periodic_spline_states_each_point_once(msp):
    spline = msp.add_spline(degree=2)
    spline.control_points, spline.knots, spline.closed = SQUARE, range(5), True
    (curve,) = ocs.wcs_curves(msp)
    assert curve.closed
    assert distances([(2, 0, 0), (4, 2, 0), (2, 4, 0), (0, 2, 0)], curve.points).max() < 1e-12


def test_a_helix(msp):
    (helix,) = lines([msp.add_helix(radius=2, pitch=3, turns=2)])
    assert_close(np.hypot(*helix[:, :2].T), np.full(len(helix), 2), 0.01)
    assert_close(helix[[0, -1]], [(2, 0, 0), (2, 0, 6)])


@pytest.mark.parametrize("end", ["6.283185", "6.2832", "6.283185307179586"])
def test_an_ellipse_is_whole_however_two_pi_is_rounded(end):
    msp = load(dxf(f"0 ELLIPSE 10 0 20 0 11 2 21 0 40 0.5 41 0 42 {end}")).modelspace()
    assert ocs.wcs_curves(msp)[0].closed
    assert ocs.wcs_bounds(msp).size == (4, 2, 0)


def test_quadrilaterals_and_faces(msp):
    msp.add_solid([(0, 0), (2, 0), (0, 1), (2, 1)], DOWN)
    msp.add_3dface([(0, 0, 1), (2, 0, 1), (0, 1, 1)])
    msp.add_polyface().append_face(SQUARE)
    solid, triangle, face = lines(msp)
    assert solid[:, :2].tolist() == [[0, 0], [-2, 0], [-2, 1], [0, 1], [0, 0]]
    assert (len(triangle), length(face)) == (4, 16)
    assert [length(each) for each in lines([cube().render_mesh(msp)])] == [4] * 6
    grid = msp.add_polymesh((2, 3))
    for row, column in np.ndindex(2, 3):
        grid.set_mesh_vertex((row, column), (column, 2 * row))
    assert [length(each) for each in lines([grid])] == [6, 6]
    grid.close(m_close=False, n_close=True)
    assert [length(each) for each in lines([grid])] == [6, 6, 8]


def test_a_3d_polyline_has_no_bulges_and_no_ocs():
    tags = f"0 POLYLINE 70 9 {FLIP} 0 VERTEX 10 1 20 0 42 1 0 VERTEX 10 2 20 0 30 5 0 SEQEND"
    assert lines(load(dxf(tags)).modelspace())[0].tolist() == [[1, 0, 0], [2, 0, 5], [1, 0, 0]]


def test_a_hatchs_edges_are_joined_even_if_one_runs_backwards(msp):
    edges = msp.add_hatch().paths.add_edge_path()
    edges.add_line((4, 0), (0, 0))
    edges.add_arc((4, 2), 2, 270, 90, ccw=False)
    edges.add_spline(control_points=[(4, 4), (3, 4), (1, 4), (0, 4)])
    (loop,) = ocs.wcs_curves(msp, tolerance=1e-6)
    assert loop.closed
    assert length(loop.points) == pytest.approx(12 + 2 * math.pi)


def test_anchors_frames_and_leaders(doc, msp):
    msp.add_text("a", dxfattribs={"insert": (1, 1), "align_point": (2, 2), "halign": 1, **DOWN})
    msp.add_mtext("a", {"insert": (3, 3), **DOWN})
    msp.add_image(doc.add_image_def("a.png", (64, 32)), (1, 1), (4, 2), rotation=90)
    msp.add_wipeout([(0, 0), (4, 0), (0, 3)])
    msp.add_leader(SQUARE)
    text, mtext, image, wipeout, leader = lines(msp)
    assert (text.tolist(), mtext.tolist()) == ([[-2, 2, 0]], [[3, 3, 0]])
    assert_close([image.min(axis=0), image.max(axis=0)], [(-1, 1, 0), (1, 5, 0)])
    assert deviation([wipeout], [[(0, 0, 0), (4, 0, 0), (0, 3, 0), (0, 0, 0)]]) < 1e-12
    assert length(leader) == 12


def test_an_mline_and_its_caps(doc, msp):
    style = doc.mline_styles.new("CAPPED")
    style.elements.append(1)
    style.elements.append(-1)
    style.dxf.flags = style.START_SQUARE | style.END_ROUND
    msp.add_mline([(0, 0), (10, 0)], dxfattribs={"style_name": "CAPPED", "justification": 1})
    assert_close(list(map(length, lines(msp, tolerance=1e-7))), [10, 10, 2, math.pi], 1e-6)
    assert_close(corners(ocs.wcs_bounds(msp)), [(0, -1, 0), (11, 1, 0)])


@pytest.mark.parametrize("is_in_ocs", [True, False])
def test_a_dimensions_picture_goes_where_its_points_are(doc, msp, is_in_ocs):
    ends = [(1, 2, 5), (4, 2, 5)]
    picture = doc.blocks.new("*D9")
    picture.add_line(*([(2, 5), (2, 8)] if is_in_ocs else [(1, 2, 5), (1, 2, 8)]))
    attribs = {"geometry": "*D9", "defpoint": ends[0], "extrusion": (1, 0, 0), "layer": "DIMS"}
    dimension = msp.new_entity("DIMENSION", attribs)
    (curve,) = ocs.wcs_curves(msp)
    assert (curve.entity, curve.blocks, curve.layer) == (dimension, (), "DIMS")
    assert curve.points.tolist() == [[1, 2, 5], [1, 2, 8]]


def test_a_table_turns_its_picture():
    table = "100 AcDbBlockReference 2 T 10 5 20 5 30 0 100 AcDbTable 11 0 21 1 31 0"
    blocks = "0 BLOCK 2 T 0 LINE 10 0 20 0 11 3 21 -1 0 ENDBLK"
    doc = load(dxf(f"0 ACAD_TABLE 100 AcDbEntity 8 0 {table}", "AC1032", blocks=blocks))
    assert lines(doc.modelspace())[0].tolist() == [[5, 5, 0], [6, 8, 0]]


def test_a_multileader_is_drawn_without_changing_the_document(doc, msp):
    builder = msp.add_multileader_mtext("Standard")
    builder.set_content("note")
    builder.add_leader_line(ConnectionSide.left, [Vec2(-40, -30)])
    builder.build(insert=Vec2(9, 9))
    before = len(doc.entitydb)
    assert min(math.dist(point, (-40, -30, 0)) for point in ocs.wcs_curves(msp).points) < 1e-9
    assert len(doc.entitydb) == before


def test_one_warning_counts_what_is_not_drawn():
    blocks = "0 BLOCK 2 SITE 70 4 1 site.dwg 0 ENDBLK 0 BLOCK 2 B 0 POINT 10 1 20 1 0 ENDBLK"
    tags = (
        "0 GADGET 0 REGION 0 RAY 10 0 20 0 11 1 21 0 0 CIRCLE 10 0 20 0 40 nan "
        "0 SPLINE 71 3 40 1 10 0 20 0 10 1 20 1 0 INSERT 2 B 10 inf 20 0 "
        "0 INSERT 2 SITE 10 0 20 0 0 INSERT 2 GONE 10 0 20 0 0 INSERT 2 B 10 0 20 0"
    )
    msp = load(dxf(tags, blocks=blocks)).modelspace()
    XClip(msp[-1]).set_block_clipping_path([(5, 5), (6, 6)])
    XClip(msp[-1]).get_spatial_filter().dxf.has_back_clipping_plane = 1
    pattern = (
        "1 CIRCLE, 1 GADGET, 1 POINT, 1 RAY, 1 REGION, 1 SPLINE.*1 SITE.*1 GONE.*clipped: 1 INS"
    )
    for call in (ocs.wcs_curves, ocs.wcs_bounds):
        with pytest.warns(ocs.OCSWarning, match=pattern) as caught:
            found = call(msp)
        assert [warning.filename for warning in caught] == [__file__]
    assert found.extmin == found.extmax == Vec3(1, 1)


def test_degenerate_entities_never_raise():
    tags = (
        "0 CIRCLE 10 1 20 1 40 0 0 ARC 10 0 20 1 40 1 50 0 51 0 0 LINE 10 1 20 1 11 1 21 1 "
        "0 ELLIPSE 10 1 20 1 11 0 21 0 40 0 0 LWPOLYLINE 70 1 10 1 20 1 42 1 10 1 20 1 42 1 "
        "0 LWPOLYLINE 90 0 0 POLYLINE 0 SEQEND 0 SPLINE 71 3 0 SPLINE 11 1 21 1 11 1 21 1 "
        "0 SOLID 10 1 20 1 11 1 21 1 12 1 22 1 0 HATCH 91 0 0 LEADER 10 1 20 1 0 MLINE"
    )
    msp = load(dxf(tags, "AC1032")).modelspace()
    msp.add_mesh()
    for tolerance in (None, 1):
        curves = ocs.wcs_curves(msp, tolerance=tolerance)
        assert np.unique(curves.points, axis=0).tolist() == [[1, 1, 0]]
    assert len(curves.__geo_interface__["features"]) == len(curves) == 8


@pytest.mark.parametrize("tolerance", [0, -1, math.nan, math.inf, "1"])
def test_a_tolerance_must_be_positive(tolerance):
    with pytest.raises(ocs.GeometryError, match="positive"):
        ocs.wcs_curves([], tolerance=tolerance)


def test_a_huge_count_is_refused_before_anything_is_allocated(doc, msp):
    doc.blocks.new("B").add_circle((0, 0), 1)
    doc.blocks.new("EMPTY")
    grid = msp.add_blockref("B", (0, 0)).grid((10**5, 10**5), (1, 1))
    one, circle = msp.add_blockref("B", (0, 0)), msp.add_circle((0, 0), 1)
    tracemalloc.start()
    for entity, tolerance in ((grid, 1), (one, 1e-18), (circle, 1e-300)):
        with pytest.raises(ocs.LimitError, match="max_points=50,000,000"):
            ocs.wcs_curves([entity], tolerance=tolerance)
    assert not ocs.wcs_curves([msp.add_blockref("EMPTY", (0, 0)).grid((10**9, 10**9), (1, 1))])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000
    assert len(ocs.wcs_curves([one, circle], tolerance=1, max_points=10).points) == 10
    with pytest.raises(ocs.LimitError):
        ocs.wcs_curves([one, circle], tolerance=1, max_points=9)


def test_any_depth_but_no_endless_one():
    doc = ezdxf.new()
    doc.blocks.new("B0").add_point((0, 0))
    for level in range(1, 1201):
        doc.blocks.new(f"B{level}").add_blockref(f"B{level - 1}", (1, 0))
    (curve,) = ocs.wcs_curves(doc.blocks["B1200"])
    assert (curve.points.tolist(), len(curve.blocks)) == ([[1200, 0, 0]], 1200)
    doc.blocks["B0"].add_blockref("B1", (0, 0))
    with pytest.raises(ocs.BlockError, match="'B1' contains itself"):
        ocs.wcs_curves(doc.blocks["B2"])


def test_a_break_in_an_mline(msp):
    mline = msp.add_mline([(0, 0), (10, 0), (20, 0)])
    mline.vertices[1].line_params[0] = (0, 0, 2, 5)
    assert_close([line[[0, -1], 0] for line in lines(msp)], [[0, 12], [15, 20], [0, 20]])


def test_a_closed_spline_without_knots_starts_at_its_repeated_point(msp):
    spline = msp.add_spline()
    spline.control_points, spline.closed = [*SQUARE, SQUARE[0]], True
    assert lines(msp)[0][[0, -1]].tolist() == [[0, 0, 0]] * 2


def test_an_angle_of_very_many_turns_is_exact(msp):
    assert int(1e20) % 360 == 280
    (curve,) = ocs.wcs_curves([msp.add_arc((0, 0), 1, 10, 1e20)], tolerance=1e-6)
    angles = np.degrees(np.unwrap(np.arctan2(curve.points[:, 1], curve.points[:, 0])))
    assert_close(angles, np.linspace(10, 280, len(angles)))


@pytest.mark.parametrize("start", range(1, 360, 23))
def test_edges_that_meet_but_for_rounding_give_a_valid_polygon(start, msp):
    end, edges = start + 100, msp.add_hatch().paths.add_edge_path()
    corners = [Vec2.from_deg_angle(a, r).round(6) for a in (end, start) for r in (10, 5)]
    edges.add_arc((0, 0), 10, start, end)
    edges.add_line(*corners[:2])
    edges.add_arc((0, 0), 5, start, end, ccw=False)
    edges.add_line(*corners[:1:-1])
    (feature,) = ocs.wcs_curves(msp).__geo_interface__["features"]
    sector = shapely.geometry.shape(feature["geometry"])
    assert sector.is_valid
    assert sector.area == pytest.approx(math.pi * 75 * 100 / 360, rel=1e-3)


def test_a_features_names_are_decoded():
    blocks = r"0 BLOCK 2 \U+0416 0 POINT 8 \U+03A9x 10 0 20 0 0 ENDBLK"
    doc = load(dxf(r"0 INSERT 2 \U+0416 10 0 20 0", "AC1015", blocks=blocks))
    (feature,) = ocs.wcs_curves(doc.modelspace()).__geo_interface__["features"]
    assert (feature["properties"]["layer"], feature["properties"]["blocks"]) == ("Ωx", ["Ж"])


def test_an_mline_whose_style_is_another_kind_of_record(doc, msp):
    mline = msp.add_mline([(0, 0), (1, 0)])
    mline.dxf.style_handle = doc.materials.get("ByLayer").dxf.handle
    assert len(ocs.wcs_curves(msp)) == 2
