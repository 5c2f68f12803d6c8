"""What is drawn by world points lies where it was asked for, as GDAL and arithmetic read it."""

import math
import re

import ezdxf
import numpy as np
import pytest
from ezdxf.layouts import VirtualLayout
from ezdxf.math import Vec2, Vec3
from helpers import assert_close, extrusions, gdal_geometries, needs_gdal, points, reference_axes
from hypothesis import given
from hypothesis import strategies as st

import ezdxf_ocs_addon as ocs

MAP = np.array([512_345.678, 6_712_345.678, 250.0])
SQUARE = np.array([(0, 0), (8, 0), (8, 8), (0, 8)])
HOLE = np.array([(2, 2), (3, 2), (3, 5)])


@pytest.fixture
def world(msp):
    return ocs.wcs_layout(msp)


def planes():
    """Yield an origin and axes that owe nothing to the OCS: x, y and the normal, as rows."""
    random = np.random.default_rng(64)
    normals = [*np.eye(3), *-np.eye(3), (0, 1e-8, -1), (1e-7, 0, 1), *random.normal(size=(20, 3))]
    for step in (0, 2e-18, -2e-18, 1e-17, -1e-17, 1e-13, -1e-13, 1e-9, -1e-9):
        for other in (0, 0.01, -1 / 64):
            x, y = random.permutation([(1 / 64 + step) * random.choice([-1, 1]), other])
            normals.append((x, y, math.sqrt(1 - x * x - y * y) * random.choice([-1, 1])))
    for index, normal in enumerate(np.array(normals, float)):
        x_axis = np.cross(normal, random.normal(size=3))
        axes = np.array([x_axis, np.cross(normal, x_axis), normal])
        origin = random.uniform(-1000, 1000, 3) + MAP * (index % 2)
        yield origin, axes / np.linalg.norm(axes, axis=1)[:, None]


def read_back(version, folder, draw):
    """Draw on each plane, and yield each shape as GDAL reads it, in that plane's own axes."""
    doc = ezdxf.new(version)
    doc.blocks.new("PIN", base_point=(1, 1, 0)).add_line((3, 1, 0), (1, 4, 5))
    world, all_planes = ocs.wcs_layout(doc.modelspace()), list(planes())
    for origin, axes in all_planes:
        draw(world, lambda flat, o=origin, a=axes: o + np.asarray(flat) @ a[:2], axes)
    doc.saveas(folder / "drawn.dxf")
    features = gdal_geometries(folder / "drawn.dxf")
    for (origin, axes), feature in zip(all_planes, features, strict=True):
        yield (np.array(feature) - origin) @ axes.T


def assert_lies_at(shape, flat):
    assert_close(shape, np.column_stack([flat, np.zeros(len(flat))]), 1e-6)


def assert_on_circle(shape, center, radius):
    assert len(shape) > 10
    assert_close(shape[:, 2], np.zeros(len(shape)), 1e-6)
    assert_close(np.hypot(*(shape[:, :2] - center).T), np.full(len(shape), radius), 1e-6)


@needs_gdal
@pytest.mark.parametrize("version", ["R12", "R2018"])
class TestInGDAL:
    def test_a_circle(self, version, tmp_path):
        def draw(world, at, axes):
            world.add_circle(at((1, 2)), 3, normal=axes[2] * 7)

        for shape in read_back(version, tmp_path, draw):
            assert_on_circle(shape, (1, 2), 3)

    @pytest.mark.parametrize(("through", "top"), [((3, 4), 5), ((-3, -4), 0)])
    def test_an_arc(self, version, tmp_path, through, top):
        def draw(world, at, axes):
            world.add_arc(*at([(5, 0), through, (-5, 0)]))

        for shape in read_back(version, tmp_path, draw):
            assert_on_circle(shape, (0, 0), 5)
            assert_lies_at(np.array(sorted(shape[[0, -1]].tolist())), [(-5, 0), (5, 0)])
            assert shape[:, 1].max() == pytest.approx(top, abs=0.01)

    def test_a_polyline(self, version, tmp_path):
        def draw(world, at, axes):
            world.add_polyline(at(SQUARE), close=True)

        for shape in read_back(version, tmp_path, draw):
            assert_lies_at(shape, [*SQUARE, SQUARE[0]])

    def test_a_bulge_is_as_seen_from_the_normal(self, version, tmp_path):
        def draw(world, at, axes):
            world.add_polyline(at([(0, 0), (10, 0)]), bulges=[1], normal=axes[2])

        for shape in read_back(version, tmp_path, draw):
            assert_on_circle(shape, (5, 0), 5)
            assert shape[:, 1].min() == pytest.approx(-5, abs=0.01)

    def test_a_text(self, version, tmp_path):
        def draw(world, at, axes):
            world.add_text("A", at((1, 2)), direction=axes[0], normal=axes[2])

        for shape in read_back(version, tmp_path, draw):
            assert_lies_at(shape, [(1, 2)])

    def test_a_block_reference(self, version, tmp_path):
        def draw(world, at, axes):
            world.add_blockref("PIN", at((10, 20)), direction=axes[0] * 3, normal=axes[2])

        for shape in read_back(version, tmp_path, draw):
            assert_close(shape, [(12, 20, 0), (10, 23, 5)], 1e-6)


@needs_gdal
def test_a_hatch_in_gdal(tmp_path):
    def draw(world, at, axes):
        world.add_hatch([at(SQUARE), at(HOLE)])

    for shape in read_back("R2018", tmp_path, draw):
        corners = np.unique(shape.round(5) + 0.0, axis=0)
        assert_lies_at(corners, np.unique([*SQUARE, *HOLE], axis=0))


def test_a_reader_that_rounds_the_normal_finds_the_same_axes():
    world = ocs.wcs_layout(VirtualLayout())
    for origin, axes in planes():
        circle = world.add_circle(origin, 1, normal=axes[2]).dxf
        for digits in (14, 16, 20):
            normal = [round(part, digits) for part in circle.extrusion]
            assert_close(np.array(circle.center.xyz) @ reference_axes(normal), origin, 1e-6)


@given(points, extrusions, st.floats(0, math.tau))
def test_a_text_runs_along_its_direction(insert, normal, angle):
    direction = np.array([math.cos(angle), math.sin(angle), 0]) @ reference_axes(normal)
    text = (
        ocs.wcs_layout(VirtualLayout())
        .add_text("A", insert, direction=direction, normal=normal)
        .dxf
    )
    axes = reference_axes(text.extrusion.xyz)
    assert_close(axes[2], reference_axes(normal)[2])
    assert_close(np.array(Vec3.from_deg_angle(text.rotation).xyz) @ axes, direction)
    assert_close(np.array(text.insert.xyz) @ axes, insert)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("corners", "normal"),
    [
        ([(0, 0, 7), (4, 0, 7), (4, 3, 7)], (0, 0, 1)),
        ([(0, 2, 0), (4, 2, 0), (4, 2, 3)], (0, -1, 0)),
        ([(2, 0, 0), (2, 4, 0), (2, 4, 3)], (1, 0, 0)),
        ([(0, 0, 0), (4, 0, 3), (4, 9, 3)], (-0.6, 0, 0.8)),
    ],
)
def test_a_found_normal_faces_up_or_to_the_front_or_right(world, corners, normal, order):
    corners = corners[::order]
    for made in (world.add_polyline(corners), world.add_hatch(corners), world.add_arc(*corners)):
        assert_close(made.dxf.extrusion, normal)


def test_a_horizontal_shape_keeps_its_numbers(world):
    corners = [(0.1, 0.2), Vec2(0.7, 0.2), Vec3(0.7, 0.9, 0)]
    polyline = world.add_polyline(iter(corners), bulges=iter([0, 0.5, 0]), close=True)
    assert polyline.get_points("xyb") == [(0.1, 0.2, 0), (0.7, 0.2, 0.5), (0.7, 0.9, 0)]
    assert (polyline.closed, polyline.dxf.hasattr("extrusion")) == (True, False)
    arc = world.add_arc((0, 5), (3, 4), (5, 0)).dxf
    assert (arc.center, arc.radius, arc.start_angle, arc.end_angle) == ((0, 0, 0), 5, 0, 90)


@pytest.mark.parametrize("rise", [1e-2, 1e-4, 1e-5])
def test_a_nearly_straight_arc_keeps_its_ends(world, rise):
    axes = reference_axes((1, 2, 3))[:2]
    ends = np.array([(-50, 0), (50, 0)]) @ axes
    view = ocs.wcs(world.add_arc(ends[0], (0, -rise) @ axes, ends[1]))
    assert_close([view.start_point, view.end_point], ends, 1e-12 / rise)


def test_so_does_one_that_rounding_lifts_off_a_level_plane(world):
    view = ocs.wcs(world.add_arc((-50, 0, 0), (0, -1e-4, 1e-9), (50, 0, 0)))
    assert_close([view.start_point, view.end_point], [(-50, 0, 0), (50, 0, 0)], 1e-7)


def test_a_thin_triangle_has_its_plane(world):
    sliver = world.add_polyline([(0, 0, 0), (1e5, 1e5, 1e5), (5e4, 5e4 + 1e-3, 5e4)])
    assert_close(sliver.dxf.extrusion, (-(0.5**0.5), 0, 0.5**0.5), 1e-6)


def test_points_with_six_decimals_are_in_their_plane(world):
    corners = (np.concatenate([SQUARE, HOLE]) @ reference_axes((1, 2, 3))[:2]).round(6)
    assert_close(ocs.wcs(world.add_polyline(corners)).vertices, corners, 1.1e-6)


@pytest.mark.parametrize("method", ["add_polyline", "add_hatch"])
@pytest.mark.parametrize("gives_normal", [False, True])
def test_the_tolerance_that_a_refusal_names_cures_it(world, method, gives_normal):
    random = np.random.default_rng(4)
    add = getattr(world, method)
    for _ in range(20):
        axes = reference_axes(random.normal(size=3))
        outline = [Vec2.from_deg_angle(angle, 20).vec3.xyz for angle in range(0, 360, 40)]
        surveyed = (MAP + outline @ axes).round(4)
        normal = axes[2] if gives_normal else None
        with pytest.raises(ocs.GeometryError, match="tolerance=") as refusal:
            add(surveyed, normal=normal)
        tolerance = float(re.search(r"tolerance=(\S+)", str(refusal.value))[1])
        drawn = ocs.wcs(add(surveyed, normal=normal, tolerance=tolerance)).vertices
        assert np.linalg.norm(drawn - surveyed, axis=1).max() <= tolerance < 2e-4


def test_points_within_the_tolerance_of_a_level_plane_are_moved_onto_it(world):
    polyline = world.add_polyline([(0, 0, 7), (9, 0, 7.002), (9, 9, 7), (0, 9, 7)], tolerance=0.01)
    assert_close(ocs.wcs(polyline).vertices, [(x, y, 7.001) for x, y in SQUARE * 9 / 8])


@pytest.mark.parametrize(
    ("style", "sides"),
    [(0, [10, 8, 6, 4]), (1, [10, 8]), (2, [10])],
    ids=["all", "outer", "ignore"],
)
def test_a_hatch_has_the_loops_that_its_style_asks_for(world, style, sides):
    axes = reference_axes((1, 2, 3))[:2]
    hatch = world.add_hatch([((SQUARE / 8 - 0.5) * side) @ axes for side in (6, 10, 4, 8)])
    hatch.set_pattern_fill("ANSI31", style=style)
    drawn = [np.array(path.vertices) for path in hatch.paths.rendering_paths(style)]
    assert sorted((round(np.ptp(loop[:, 0])) for loop in drawn), reverse=True) == sides


def test_a_hatch_keeps_its_holes_under_a_pattern(world):
    beside = np.array([20, 0])
    hatch = world.add_hatch([SQUARE, HOLE, HOLE + beside, SQUARE + beside])
    hatch.set_pattern_fill("ANSI31")
    assert len(list(hatch.paths.rendering_paths(hatch.dxf.hatch_style))) == 4


@pytest.mark.parametrize("degrees", [0, 37, 90, 180, 270])
@pytest.mark.parametrize("rise", [1, -1, 0.01])
def test_a_long_flat_arc_is_drawn(world, rise, degrees):
    start, through, end = (Vec3(p).rotate_deg(degrees) for p in [(0, 0), (5e4, rise), (1e5, 0)])
    arc = world.add_arc(start, through, end)
    assert arc.dxf.radius == pytest.approx((5e4**2 + rise**2) / abs(2 * rise))
    assert_close([arc.start_point, arc.end_point], [end, start] if rise > 0 else [start, end], 2e-4)


def test_a_text_has_the_height_given(world):
    assert world.add_text("A", (0, 0), height=3, dxfattribs={"height": 1}).dxf.height == 3
    assert world.add_text("A", (0, 0), dxfattribs={"height": 1}).dxf.height == 1


def test_a_straight_polyline_needs_no_normal(world):
    for ends in ([(1, 2, 3), (4, 6, 8)], [(1, 2, 3), (1, 2, 8)], [(1, 2, 3), (1, 2, 3)]):
        assert_close(ocs.wcs(world.add_polyline(ends)).vertices, ends)


def test_r12_gets_a_2d_polyline_with_its_width():
    world = ocs.wcs_layout(ezdxf.new("R12").modelspace())
    polyline = world.add_polyline([(0, 0, 4), (1, 0, 4)], dxfattribs={"const_width": 2})
    assert polyline.is_2d_polyline
    assert (polyline.dxf.elevation, polyline.dxf.default_end_width) == ((0, 0, 4), 2)
    with pytest.raises(ezdxf.DXFVersionError, match="R12 has no HATCH"):
        world.add_hatch([SQUARE])


def test_a_hatch_keeps_its_colour_and_marks_its_outer_loops(world):
    attribs = {"color": 1}
    hatch = world.add_hatch([HOLE, [*SQUARE, SQUARE[0]]], dxfattribs=attribs)
    assert (hatch.dxf.color, attribs) == (1, {"color": 1})
    assert [(len(p.vertices), p.path_type_flags & 1) for p in hatch.paths] == [(3, 0), (4, 1)]


def test_a_justified_text_stands_at_its_point(world):
    centred = world.add_text("A", (1, 2, 3), normal=(1, 0, 0), dxfattribs={"halign": 1})
    assert centred.dxf.align_point == (2, 3, 1)
    attribs = {"halign": 5, "align_point": (1, 8, 3)}
    fitted = world.add_text("A", (1, 2, 3), normal=(1, 0, 0), dxfattribs=attribs)
    assert (fitted.dxf.insert, fitted.dxf.align_point) == ((2, 3, 1), (8, 3, 1))


BENT = [(0, 0, 0), (9, 0, 0), (9, 9, 0), (0, 9, 1e-4)]
LINE = [(0, 0, 0), (1, 1, 1), (2, 2, 2)]


@pytest.mark.parametrize(
    ("method", "arguments", "options", "message"),
    [
        ("polyline", [BENT], {}, "not in one plane"),
        ("polyline", [BENT], {"normal": (0, 0, 1)}, r"\(0, 9, 0.0001\) is 0.0001 off"),
        ("polyline", [BENT], {"tolerance": 1e-5}, r"tolerance=2\.\de-05 would"),
        ("polyline", [BENT], {"tolerance": -1}, "tolerance must be"),
        ("hatch", [BENT], {"tolerance": math.nan}, "tolerance must be"),
        ("text", ["A", (0, 0)], {"height": 0}, "height must be"),
        ("polyline", [[(0, 0)]], {}, "at least 2 points"),
        ("polyline", [None], {}, "a list of points"),
        ("polyline", [[(0, 0, 0, 0, 1)] * 2], {}, "two or three numbers"),
        ("polyline", [[(0, 0), (math.nan, 0)]], {}, "finite"),
        ("polyline", [SQUARE], {"bulges": [1, 0, 0], "close": True}, "need 4 bulges"),
        ("polyline", [SQUARE], {"bulges": [math.inf] * 4}, "finite"),
        ("polyline", [SQUARE], {"bulges": 1}, "a list of numbers"),
        ("polyline", [LINE], {"bulges": [1, 0]}, "give a normal"),
        ("hatch", [[SQUARE, [(2, 2, 1), (3, 2, 1), (3, 5, 1)]]], {}, "not in one plane"),
        ("hatch", [[SQUARE, LINE]], {}, "encloses nothing"),
        ("hatch", [[]], {}, "at least one loop"),
        ("hatch", [3], {}, "a list of loops"),
        ("arc", LINE, {}, "not on one line"),
        ("arc", [(0, 0), (1, 1), (0, 0)], {}, "three different points"),
        ("arc", [(0, 0), (50, 1e-8), (100, 0)], {}, "not on one line"),
        ("arc", MAP + np.outer([0, 0.1, 0.3], (1, 3, 0)), {}, "not on one line"),
        ("circle", [(0, 0), 0], {}, "radius"),
        ("circle", [(0, 0), 1], {"normal": (0, 0, 0)}, "normal must not"),
        ("circle", [(0, 0), 1], {"dxfattribs": {"extrusion": (0, 0, -1)}}, "'extrusion'"),
        ("text", ["A", (0, 0)], {"direction": (1, 0, 1)}, "45 degrees off"),
        ("text", ["A", (0, 0)], {"direction": (100, 0, -1)}, "0.573 degrees off; give the normal"),
        ("text", ["A", (0, 0)], {"direction": (0, 0)}, "direction must not"),
        ("text", ["A", (0, 0)], {"direction": (1, 0), "dxfattribs": {"rotation": 9}}, "rotation"),
        ("text", ["A", (0, 0)], {"dxfattribs": {"halign": 5}}, "needs an align_point"),
        ("text", ["A", (0, 0)], {"dxfattribs": {"align_point": (1, 0, 1)}}, "not in a plane"),
        ("blockref", ["TYPO", (0, 0)], {}, "no block 'TYPO'"),
    ],
)
def test_nothing_is_added_on_an_error(doc, msp, world, method, arguments, options, message):
    before = len(doc.entitydb)
    with pytest.raises(ocs.OCSError, match=message):
        getattr(world, f"add_{method}")(*arguments, **options)
    assert (len(msp), len(doc.entitydb)) == (0, before)


def test_a_direction_typed_with_three_decimals(world):
    text = world.add_text("A", (0, 0), direction=(0.707, 0.5, 0.5), normal=(-0.707, 0.5, 0.5))
    assert_close(ocs.wcs(text).text_direction, (0.5**0.5, 0.5, 0.5), 1e-3)


@pytest.mark.parametrize("attribs", [{"colour": 1}, {"layer": "a<b"}])
def test_nor_when_ezdxf_refuses_an_attribute(doc, msp, world, attribs):
    before = len(doc.entitydb)
    for add in (world.add_polyline, world.add_hatch):
        with pytest.raises(ezdxf.DXFError):
            add(SQUARE, dxfattribs=attribs)
    assert (len(msp), len(doc.entitydb)) == (0, before)


def test_a_document_is_no_layout(doc):
    with pytest.raises(TypeError, match=r"modelspace\(\)"):
        ocs.wcs_layout(doc)
