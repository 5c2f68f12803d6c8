import math
import random

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.addons.drawing import Frontend, RenderContext, recorder
from ezdxf.addons.drawing.config import Configuration, LinePolicy
from ezdxf.math import Matrix44, Vec3
from ezdxf.xclip import XClip
from helpers import CASES, DOWN, assert_close, wide
from shapely import affinity
from shapely.geometry import LineString, MultiLineString, Polygon, box, shape

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing.plan import draw_plan

SQUARE = [(0, 0), (10, 10)]
NOTCHED = [(0, 0), (10, 0), (10, 10), (6, 10), (6, 2), (4, 2), (4, 10), (0, 10)]


@pytest.fixture
def block(doc):
    return doc.blocks.new("B")


def clipped(layout, boundary=SQUARE, name="B", at=(0, 0), inverted=False, **attribs):
    insert = layout.add_blockref(name, at, attribs)
    XClip(insert).set_block_clipping_path(boundary)
    if inverted:
        XClip(insert).invert_clipping_path([(-1, -1), (1, 1)], ignore_acad_compatibility=True)
    return insert


def add_hatch(layout, *loops, **attribs):
    hatch = layout.add_hatch(dxfattribs={"hatch_style": 0, **attribs})
    for loop in loops:
        hatch.paths.add_polyline_path(loop)
    return hatch


def corners(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def geometries(entities, tolerance=1e-5):
    features = ocs.wcs_curves(entities, tolerance=tolerance).__geo_interface__["features"]
    return [shape(feature["geometry"]) for feature in features]


def assert_curves(entities, expected):
    found = [curve.points[:, :2] for curve in ocs.wcs_curves(entities)]
    for points, wanted in zip(found, expected, strict=True):
        assert_close(points, wanted, 1e-12)


def test_a_concave_boundary_cuts_a_line_in_two(msp, block):
    block.add_line((-5, 5), (15, 5))
    assert_curves(clipped(msp, NOTCHED), [[(0, 5), (4, 5)], [(6, 5), (10, 5)]])


def test_an_inverted_boundary_has_no_outer_limit(msp, block):
    block.add_line((-500, 5), (15, 5))
    assert_curves(clipped(msp, inverted=True), [[(-500, 5), (0, 5)], [(10, 5), (15, 5)]])


def test_a_clip_that_is_switched_off_cuts_nothing(msp, block):
    block.add_line((-5, 5), (15, 5))
    XClip(clipped(msp)).disable_clipping()
    assert_curves(msp, [[(-5, 5), (15, 5)]])


def test_a_deleted_clip_cuts_nothing(msp, block):
    block.add_line((-5, 5), (15, 5))
    XClip(clipped(msp)).get_spatial_filter().destroy()
    assert_curves(msp, [[(-5, 5), (15, 5)]])


def test_the_boundary_is_mirrored_with_the_block(msp, block):
    block.add_line((-5, 5), (15, 5))
    clipped(msp, at=(100, 0), xscale=-2)
    clipped(msp, **DOWN)
    assert_curves(msp, [[(100, 5), (80, 5)], [(0, 5), (-10, 5)]])


def test_a_grid_has_one_boundary_for_all_cells(msp, block):
    block.add_line((0, 1), (4, 1))
    # It shows x from 100 down to 80, and y from 0 to 5. The third row is above that.
    clipped(msp, at=(100, 0), xscale=-2, yscale=0.5).grid((3, 2), (3, -15))
    row = np.array([[(100, 0.5), (92, 0.5)], [(85, 0.5), (80, 0.5)]])
    with pytest.warns(ocs.OCSWarning, match="one boundary for the whole grid.*: 1 B"):
        assert_curves(msp, [*row, *np.add(row, (0, 3))])


def test_a_vast_boundary_cuts_a_small_part_sharply(msp, block):
    block.add_line((-0.5, 0), (-0.5, 9))
    add_hatch(block, corners(-1, -1, 1, 1))
    (half,) = geometries(clipped(msp, [(0, -1e9), (1e9, 1e9)]))
    assert half.bounds == pytest.approx((0, -1, 1, 1), abs=1e-6)


def test_a_solid_whose_halves_cancel_out_is_not_lost(msp, block):
    block.add_solid([(2, 2), (14, 2), (14, 8), (2, 8)])  # an hourglass, with its waist at (8, 5)
    (cut,) = geometries(clipped(msp))
    assert shapely.make_valid(cut).area == pytest.approx(2 * (18 - 4))


def test_a_closed_curve_is_opened_at_the_boundary_not_at_its_start(msp, block):
    block.add_lwpolyline([(2, 2), (12, 2), (12, 4), (2, 4)], close=True)
    assert_curves(clipped(msp), [[(10, 4), (2, 4), (2, 2), (10, 2)]])


@pytest.mark.parametrize("center", [(0, 5), (10, 5), (5, 0), (5, 10)])
def test_half_a_circle_is_exact(msp, block, center):
    block.add_circle(center, 2)
    (half,) = ocs.wcs_curves(clipped(msp), tolerance=1)
    assert (half.closed, half.area) == (False, None)
    assert half.length == pytest.approx(2 * math.pi, rel=1e-12)
    assert sorted(ocs.wcs_bounds(msp).size) == pytest.approx([0, 2, 4], abs=1e-12)


def test_what_lies_on_the_boundary_stays_and_what_only_touches_it_goes(msp, block):
    block.add_lwpolyline(corners(0, 0, 10, 10), close=True)
    block.add_circle((5, 5), 5)
    block.add_point((10, 10))
    block.add_line((10, 5, 0), (10, 5, 3))
    for center in [(-3, 5), (13, 5), (5, 13), (13, 14)]:
        block.add_circle(center, 3 if 5 in center else 5)
    block.add_line((10, 5), (20, 5))
    block.add_line((9, 11), (11, 9))
    curves = ocs.wcs_curves(clipped(msp, at=(0.1, 0.7), rotation=17))
    assert [each.entity for each in curves] == list(block)[:4]
    assert [each.closed for each in curves] == [True, True, False, False]


def test_a_text_goes_by_its_anchor_and_only_outer_clips_hide_an_attrib(doc, msp, block):
    block.add_text("in", dxfattribs={"insert": (9, 9)})
    block.add_text("out", dxfattribs={"insert": (11, 9)})
    inner = clipped(doc.blocks.new("OUTER"))
    inner.add_attrib("A", "near", (15, 5))
    inner.add_attrib("B", "far", (25, 5))
    clipped(msp, [(0, 0), (20, 20)], "OUTER")
    assert [curve.entity.dxf.text for curve in ocs.wcs_curves(msp)] == ["in", "near"]


def test_the_boundary_may_have_been_drawn_in_another_place_and_plane(msp, block):
    block.add_line((0, 0, -20), (0, 0, 20))
    spatial = XClip(clipped(msp, [(90, 2), (110, 6)])).get_spatial_filter()
    # The block then stood at x = 100, twice as large, and was clipped from the front.
    spatial.set_inverse_insert_matrix(Matrix44.translate(-100, 0, 0) * Matrix44.scale(0.5))
    spatial.set_transform_matrix(Matrix44.x_rotate(-math.pi / 2))
    spatial.dxf.extrusion = (0, -1, 0)
    assert_close(ocs.wcs_curves(msp).points, [(0, 0, 1), (0, 0, 3)])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda spatial: spatial.dxf.set("has_front_clipping_plane", 1),
        lambda spatial: spatial.dxf.set("has_back_clipping_plane", 1),
        lambda spatial: spatial.dxf.set("extrusion", (0, 0, -1)),
        lambda spatial: spatial.dxf.set("origin", (5, 0, 0)),
        lambda spatial: spatial.set_boundary_vertices([(1, 1), (1, 9)]),
        lambda spatial: spatial.set_boundary_vertices([(1, 1), (9, 9), (1, 1)]),
        lambda spatial: spatial.set_boundary_vertices([(0, -1e20), (1e20, 1e20)]),
        lambda spatial: spatial.set_boundary_vertices([(1, 1), (math.nan, 9)]),
        lambda spatial: spatial.set_inverse_insert_matrix(Matrix44.scale(0)),
        lambda spatial: spatial.set_transform_matrix(Matrix44.scale(math.inf)),
    ],
)
def test_a_clip_that_cannot_be_applied_gives_a_warning(msp, block, spoil):
    block.add_line((-5, 5), (15, 5))
    spoil(XClip(clipped(msp)).get_spatial_filter())
    with pytest.warns(ocs.OCSWarning, match="drawn whole, though clipped: 1 INSERT"):
        assert_curves(msp, [[(-5, 5), (15, 5)]])


def test_a_stale_inversion_is_not_guessed_at(msp, block):
    block.add_line((-5, 5), (15, 5))
    spatial = XClip(clipped(msp, inverted=True)).get_spatial_filter()
    spatial.set_boundary_vertices([(1, 1), (2, 9)])
    with pytest.warns(ocs.OCSWarning, match="though clipped"):
        assert_curves(msp, [[(-5, 5), (15, 5)]])


@pytest.mark.parametrize(
    ("loops", "style", "inverted", "expected"),
    [
        ([(-9, -9, 20, 20)], 0, False, box(0, 0, 10, 10)),
        ([(-9, -9, 20, 20)], 2, True, box(-9, -9, 20, 20) - box(0, 0, 10, 10)),
        ([(-9, -9, 20, 20), (2, 2, 4, 4)], 0, False, box(0, 0, 10, 10) - box(2, 2, 4, 4)),
        ([(-9, -9, 20, 20), (8, 2, 12, 4)], 0, False, box(0, 0, 10, 10) - box(8, 2, 12, 4)),
        ([(-9, -9, 20, 20), (8, 2, 12, 4)], 2, False, box(0, 0, 10, 10)),
        ([(-9, -9, 20, 20), (-1, -1, 11, 11), (2, 2, 4, 4)], 0, False, box(2, 2, 4, 4)),
        ([(-9, -9, 20, 20), (-1, -1, 11, 11), (2, 2, 4, 4)], 1, False, None),
        ([(0, 0, 10, 10)], 0, False, box(0, 0, 10, 10)),
        ([(0, 0, 10, 10)], 0, True, None),
        ([(10, 0, 20, 10)], 0, False, None),
    ],
)
def test_a_hatch_stays_a_polygon(msp, block, loops, style, inverted, expected):
    add_hatch(block, *(corners(*loop) for loop in loops), hatch_style=style)
    found = geometries(clipped(msp, inverted=inverted))
    assert [each.equals(expected) for each in found] == [True] * (expected is not None)


def test_a_hatch_whose_pieces_do_not_close_is_drawn_whole_with_a_warning(msp, block):
    add_hatch(block, corners(1, 5, 20, 8))
    slit = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 5), (9, 5), (0, 5)]  # along the hatch's edge
    with pytest.warns(ocs.OCSWarning, match="though clipped"):
        assert geometries(clipped(msp, slit))[0].equals(box(1, 5, 20, 8))


def test_a_round_hatch_on_a_slope_keeps_its_plane_and_has_an_exact_area(msp, block):
    add_hatch(block, [(-4, 0, 1), (4, 0, 1)], extrusion=(0, -3, 4), elevation=(0, 0, 2))
    (half,) = ocs.wcs_curves(clipped(msp, [(0, -9), (9, 9)]))
    assert (half.area, half.length) == pytest.approx((8 * math.pi, 4 * math.pi + 8), rel=1e-12)
    assert_close(half.points @ (0, -0.6, 0.8), np.full(len(half.points), 2))


def test_faces_are_cut_one_by_one_and_one_on_edge_as_its_outline(msp, block):
    block.add_solid([(-5, -5), (15, -5), (-5, 15), (15, 15)])
    block.add_3dface([(5, 5, 0), (15, 5, 0), (15, 5, 3), (5, 5, 3)])
    solid, wall = geometries(clipped(msp, inverted=True))
    assert solid.equals(box(-5, -5, 15, 15) - box(0, 0, 10, 10))
    assert_close(wall.coords, [(10, 5, 0), (15, 5, 0), (15, 5, 3), (10, 5, 3)])


def test_the_plan_is_clipped_and_points_are_not(doc, msp, block):
    block.add_line((-50, 5), (150, 5))
    clipped(msp)
    assert_close(draw_plan(doc, ()).actual.lines.points, [(0, 5, 0), (10, 5, 0)])
    assert ocs.wcs_points(msp, expand_blocks=True)[:, 0].tolist() == [-50, 150]


def test_a_reference_that_is_clipped_away_is_not_listed_or_counted(doc, msp, block):
    doc.blocks.new("EMPTY")
    tree = doc.blocks.new("TREE")
    tree.add_circle((0, 0), 1)
    tree.add_blockref("EMPTY", (0, 0))
    block.add_blockref("TREE", (50, 5))
    block.add_blockref("TREE", (10.5, 5)).grid((1, 2), (0, 5))  # the first reaches in
    block.add_blockref("TREE", (60, 5)).add_attrib("SPECIES", "Oak", (5, 5))
    block.add_blockref("EMPTY", (70, 5))
    clipped(msp)
    clipped(msp, name="TREE", at=(80, 0), boundary=[(5, 5), (6, 6)])
    msp.add_blockref("TREE", (90, 0))
    references = ocs.wcs_references(msp)
    assert [(each.name, each.insert.x) for each in references] == [
        ("B", 0),
        *((name, x) for x in (10.5, 60) for name in ("TREE", "EMPTY")),
        ("EMPTY", 70),
        *((name, x) for x in (80, 90) for name in ("TREE", "EMPTY")),
    ]
    features = ocs.wcs_curves(msp).__geo_interface__["features"]
    assert [each["properties"]["reference"] for each in features] == [1, 3, 8]


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_a_flat_copy_has_the_pieces_and_half_a_circle_as_an_arc(version, tmp_path):
    source, target = CASES / "curves/clipped_block.dxf", tmp_path / "flat.dxf"
    report = ocs.flatten(source, target, version=version)
    assert (report.written, report.length) == ({"LINE": 1, "ARC": 1}, pytest.approx(10 + math.tau))
    (arc,) = ezdxf.readfile(target).modelspace().query("ARC")
    assert (arc.dxf.radius, (arc.dxf.end_angle - arc.dxf.start_angle) % 360) == (2, 180)


def test_a_flat_copy_of_a_random_part_is_as_long_as_its_pieces(doc, msp, block, tmp_path):
    add_random_part(block, random.Random(1), on_grid=False)
    clipped(msp, NOTCHED, xscale=-1, rotation=20)
    doc.saveas(tmp_path / "part.dxf")
    shown, lines = Polygon(NOTCHED), geometries(block.query("* !HATCH"))
    report = ocs.flatten(tmp_path / "part.dxf", tmp_path / "flat.dxf", tolerance=1e-4)
    assert report.length == pytest.approx(sum((each & shown).length for each in lines), abs=0.01)


def star(rng, on_grid, radius=8):
    """On a grid, corners and edges often coincide with those of another."""
    while True:
        angles = sorted(rng.uniform(0, math.tau) for _ in range(rng.randint(3, 12)))
        points = [Vec3.from_angle(angle, rng.uniform(0.2, 1) * radius).vec2 for angle in angles]
        points = [(round(x / 2) * 2, round(y / 2) * 2) if on_grid else (x, y) for x, y in points]
        if Polygon(points).is_valid and Polygon(points).area:
            return points


def add_random_part(block, rng, on_grid):
    block.add_lwpolyline(star(rng, on_grid), close=rng.random() < 0.5)
    block.add_lwpolyline([(*each, rng.uniform(-1, 1)) for each in star(rng, on_grid)], "xyb")
    block.add_circle(star(rng, on_grid)[0], rng.randint(1, 6))
    block.add_ellipse(star(rng, on_grid)[0], (4, rng.randint(0, 4)), 0.5, 1, rng.uniform(2, 7))
    points = star(rng, on_grid) + star(rng, on_grid)
    block.add_rational_spline(points, [rng.uniform(0.3, 3) for _ in points])
    filled = Polygon(star(rng, on_grid, 12)) - Polygon(star(rng, on_grid, 4))
    if not filled.is_empty:
        add_hatch(
            block, *(ring.coords[:-1] for ring in shapely.get_rings(shapely.get_parts(filled)))
        )
    add_hatch(block, [(-8, 0, 1), (8, 0, 1)], [(-2, 0, 1), (4, 0, 1)])


def placed(geometry, insert):
    (a, d, *_), (b, e, *_), _, (x, y, *_) = insert.matrix44().rows()
    return affinity.affine_transform(geometry, [a, b, d, e, x, y])


@pytest.mark.parametrize("seed", [*range(12), 115, 139, 161])
def test_random_parts_agree_with_shapely(doc, block, seed):
    rng, on_grid = random.Random(seed), seed % 2
    add_random_part(block, rng, on_grid)
    expected, name = [shapely.force_2d(each) for each in geometries(block)], "B"
    for depth in range(rng.randint(1, 2)):
        outer, boundary, inverted = (
            doc.blocks.new(f"B{depth}"),
            star(rng, on_grid),
            rng.random() < 0.3,
        )
        attribs = {
            "xscale": rng.choice([1, -1, -2]),
            "rotation": 0 if on_grid else rng.random() * 360,
        }
        insert, name = clipped(outer, boundary, name, (2, 0), inverted, **attribs), outer.name
        # What lies on the boundary stays, and Shapely would decide that by rounding.
        shown = box(-99, -99, 99, 99) - Polygon(boundary) if inverted else Polygon(boundary)
        shown = shown.buffer(1e-11, join_style="mitre")
        expected = [placed(each & shown, insert) for each in expected]
    curves = ocs.wcs_curves(outer, tolerance=1e-5)
    features = curves.__geo_interface__["features"]
    found = {each["properties"]["handle"]: shape(each["geometry"]) for each in features}
    for entity, wanted in zip(block, expected, strict=True):
        if entity.dxftype() == "HATCH":
            actual = found.get(entity.dxf.handle, Polygon())
            assert actual.is_valid
            assert (actual ^ wanted.buffer(0)).area < 3e-3
            assert actual.area == pytest.approx(wanted.area, abs=3e-3)
        else:
            actual = found.get(entity.dxf.handle, LineString())
            length = sum(curve.length for curve in curves if curve.entity is entity)
            assert length == pytest.approx(wanted.length, abs=0.03)
            assert (
                actual.is_empty or wanted.distance(actual.interpolate(0.3, normalized=True)) < 1e-4
            )


@pytest.mark.parametrize("path", [*wide("ezdxf/BlockClipped*"), *wide("*/sample_AC1027_binary.*")])
def test_real_drawings_agree_with_ezdxfs_renderer(path):
    doc = ocs.readfile(path)
    doc.header["$XCLIPFRAME"] = 0
    inserts = [each for each in doc.modelspace().query("INSERT") if XClip(each).has_clipping_path]
    assert inserts
    config = Configuration(line_policy=LinePolicy.SOLID, max_flattening_distance=1e-4)
    for insert in inserts:
        backend, lines = recorder.Recorder(), []
        Frontend(RenderContext(doc), backend, config).draw_entities([insert])
        for record, _ in backend.player().recordings():
            if isinstance(record, recorder.PathRecord):
                lines += [list(each.flattening(1e-4)) for each in record.path.sub_paths()]
            else:
                lines.append(record.points.vertices())
        theirs = MultiLineString([[tuple(point) for point in line] for line in lines])
        ours = MultiLineString([curve.points[:, :2] for curve in ocs.wcs_curves(insert)])
        assert shapely.hausdorff_distance(ours, theirs, 0.25) < 5e-3
        # ezdxf drops a little of a circle where it grazes the boundary.
        assert ours.length == pytest.approx(theirs.length, rel=1e-2)
