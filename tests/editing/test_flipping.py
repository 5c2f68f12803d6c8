"""The curves are ezdxf's own and GDAL's, not those of the package."""

import math

import ezdxf
import numpy as np
import pytest
from ezdxf import path as paths
from ezdxf.addons.drawing import Frontend, RenderContext, recorder
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec3
from helpers import DOWN, assert_close, assert_same_cloud, gdal_geometries, needs_gdal
from hypothesis import given, settings
from hypothesis import strategies as st

import ezdxf_ocs_addon as ocs

numbers = st.integers(-400, 400).map(lambda number: number / 8)
points = st.tuples(numbers, numbers, numbers)
sweeps = st.tuples(st.integers(-360, 360), st.sampled_from([20, 90, 180, 275, 360]))
bulges = st.sampled_from([0, 0.3, -1, 2])


def curve(entity):
    """Points at even steps along each of ezdxf's paths."""
    is_polygon = entity.dxftype() in ("HATCH", "MPOLYGON")
    found = []
    for path in paths.from_hatch(entity) if is_polygon else [paths.make_path(entity)]:
        line = np.array([point.xyz for point in path.flattening(1e-4)])
        along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))])
        steps = np.linspace(0, along[-1], 500)
        found.append(np.column_stack([np.interp(steps, along, column) for column in line.T]))
    return np.concatenate(found), along[-1] / 499


def thickness(entity):
    is_thick = entity.dxf.is_supported("thickness")
    return Vec3(entity.dxf.extrusion) * (entity.dxf.thickness if is_thick else 0)


def assert_mended_in_place(entity, is_loop=False):
    (before, step), depth = curve(entity), thickness(entity)
    assert ocs.upright([entity]).changed == [entity]
    assert entity.dxf.extrusion == (0, 0, 1)
    assert_same_cloud(curve(entity)[0], before, 0.02 + step * is_loop)  # a loop may start elsewhere
    assert thickness(entity) == depth
    assert ocs.upright([entity]) == ocs.UprightReport()


@given(points, sweeps, numbers)
def test_circles_arcs_ellipses_and_solids(center, sweep, depth):
    msp, attribs = ezdxf.new().modelspace(), {**DOWN, "thickness": depth}
    start, end = sweep[0], sum(sweep)
    assert_mended_in_place(msp.add_circle(center, 3, attribs), is_loop=True)
    assert_mended_in_place(msp.add_arc(center, 3, start, end, dxfattribs=attribs), sweep[1] == 360)
    ellipse = msp.add_ellipse(center, (3, 4), 0.5, *map(math.radians, (start, end)), DOWN)
    assert_mended_in_place(ellipse, sweep[1] == 360)
    corners = [Vec3(center) + corner for corner in [(0, 0), (3, 0), (0, 2), (4, 3)]]
    assert_mended_in_place(msp.add_solid(corners, attribs))
    assert_mended_in_place(msp.add_trace(corners, attribs))


@given(points, st.lists(bulges, min_size=3, max_size=3), st.booleans())
def test_polylines(start, bulge, closed):
    msp, (x, y, z) = ezdxf.new().modelspace(), start
    rows = [(x, y, 1, 2, bulge[0]), (x + 4, y, 0, 3, bulge[1]), (x, y + 3, 4, 4, bulge[2])]
    attribs = {**DOWN, "thickness": 2}
    light = msp.add_lwpolyline(rows, close=closed, dxfattribs={**attribs, "elevation": z})
    heavy = msp.add_polyline2d(rows, "xyseb", close=closed, dxfattribs=attribs)
    heavy.dxf.elevation, heavy[0].dxf.tangent = (0, 0, z), 30
    assert_mended_in_place(light)
    assert_mended_in_place(heavy)
    assert light.get_points("se") == [v.format("se") for v in heavy] == [(1, 2), (0, 3), (4, 4)]
    assert heavy[0].dxf.tangent == 150


def add_edges(hatch, center, sweep, ccw):
    start, end = sweep[0], sum(sweep)
    hatch.paths.add_edge_path().add_arc(center[:2], 3, start, end, ccw)
    if sweep[1] == 360:  # ezdxf's paths lose other full turns of an ellipse to rounding
        start, end = 0, 360
    hatch.paths.add_edge_path().add_ellipse(center[:2], (3, 4), 0.5, start, end, ccw)


@settings(max_examples=25)
@given(points, sweeps, st.booleans(), bulges)
def test_hatches(center, sweep, ccw, bulge):
    msp, attribs = ezdxf.new().modelspace(), {**DOWN, "elevation": (0, 0, center[2])}
    hatch, polygon = msp.add_hatch(dxfattribs=attribs), msp.add_mpolygon(dxfattribs=attribs)
    edges = hatch.paths.add_edge_path()
    edges.add_line((0, 0), (4, 0))
    edges.add_spline(control_points=[(4, 0), (5, 2), (2, 5), (0, 0)])
    add_edges(hatch, center, sweep, ccw)
    polygon.paths.add_polyline_path([(1, 0, bulge), (4, 0), (4, 3)])
    assert_mended_in_place(hatch, is_loop=True)
    assert_mended_in_place(polygon)


def test_a_hatchs_seeds_pattern_and_gradient(msp):
    hatch, shaded = msp.add_hatch(dxfattribs=DOWN), msp.add_hatch(dxfattribs=DOWN)
    hatch.set_pattern_fill("OWN", definition=[(30, (1, 2), (3, 4), [1, -1])])
    hatch.set_seed_points([(4, 2)])
    shaded.set_gradient(rotation=30)
    ocs.upright(msp)
    assert hatch.seeds == [(-4, 2)]
    assert hatch.pattern.lines[0].as_list() == [150, (-1, 2), (-3, 4), [1, -1]]
    assert shaded.gradient.rotation == 150


@needs_gdal
@pytest.mark.parametrize("ccw", [True, False])
@pytest.mark.parametrize("sweep", [(0, 90), (30, 200), (300, 100), (0, 360)])
def test_gdal_reads_the_same_hatches(sweep, ccw, doc, msp, tmp_path):
    for kind, arguments in (("add_arc", [3]), ("add_ellipse", [(3, 4), 0.5])):
        edges = msp.add_hatch(dxfattribs={**DOWN, "elevation": (0, 0, 2)}).paths.add_edge_path()
        edge = getattr(edges, kind)((5, 1), *arguments, sweep[0], sum(sweep) % 360 or 360, ccw)
        if sweep[1] < 360:
            tool = edge.construction_tool()
            edges.add_line(*[tool.end_point, tool.start_point][:: 1 if ccw else -1])
    doc.saveas(tmp_path / "before.dxf")
    assert ocs.migrate(tmp_path / "before.dxf", tmp_path / "after.dxf", upright=True).uprighted == 2
    before, after = (gdal_geometries(tmp_path / f"{name}.dxf") for name in ("before", "after"))
    assert len(before) == 2
    for old, new in zip(before, after, strict=True):
        assert_same_cloud(new, old, 0.2)  # GDAL's vertices are 4 degrees apart


@given(points, numbers, st.tuples(*[st.sampled_from([1, -2, 0.5])] * 3))
def test_block_references_and_grids(insert, rotation, scales):
    doc = ezdxf.new()
    doc.blocks.new("B", base_point=(1, 1, 1)).add_line((1, 0, 0), (2, 3, 4))
    attribs = dict(zip(("xscale", "yscale", "zscale"), scales, strict=True), rotation=rotation)
    reference = (
        doc.modelspace().add_blockref("B", insert, {**DOWN, **attribs}).grid((2, 3), (7, 10))
    )

    def drawn():
        ends = [(1, 0, 0), (2, 3, 4)]
        return [cell.matrix44().transform(end) for cell in reference.multi_insert() for end in ends]

    before = drawn()
    assert ocs.upright([reference]).changed == [reference]
    assert_close(drawn(), before)


def rendered(doc):
    backend = recorder.Recorder()
    Frontend(RenderContext(doc), backend).draw_entities(doc.modelspace())
    records = [record for record, _ in backend.player().recordings()]
    return [point for record in records for path in record.paths for point in path.np_vertices()]


@pytest.mark.parametrize("flags", [0, 2, 4, 6])
@pytest.mark.parametrize("align", TextEntityAlignment)
def test_text_is_rendered_the_same(align, flags, doc, msp):
    attribs = {**DOWN, "rotation": 25, "oblique": 15, "width": 0.8, "text_generation_flag": flags}
    msp.add_text("Fg1", dxfattribs=attribs).set_placement((3, 4, 5), (9, 6, 5), align)
    before = rendered(doc)
    report = ocs.upright(msp)
    assert bool(report.left) == (align.name in ("ALIGNED", "FIT")) != bool(report.changed)
    assert_same_cloud(rendered(doc), before)


def test_attributes_are_mended_with_their_reference(doc, msp):
    doc.blocks.new("B")
    attrib = msp.add_blockref("B", (0, 0)).add_attrib("T", "a", (1, 2, 3), DOWN)
    assert ocs.upright(msp).changed == [attrib]
    assert (attrib.dxf.insert, attrib.is_backward) == ((-1, 2, -3), True)


def test_an_exploded_mirrored_block_gives_plain_coordinates(doc, msp):
    doc.blocks.new("B").add_circle((1, 2), 1)
    parts = list(msp.add_blockref("B", (10, 0), {"xscale": -1}).virtual_entities())
    ocs.upright(parts)
    assert parts[0].dxf.center.isclose((9, 2, 0))


def test_what_cannot_be_mended_is_untouched_and_listed(msp):
    shaded = msp.add_hatch(dxfattribs=DOWN)
    shaded.set_gradient(name="CURVED")
    reasons = {
        shaded: "gradient",
        msp.add_circle((1, 2), 1, {"extrusion": (1, 0, 0)}): "tilted",
        msp.add_mtext("a", DOWN): "MTEXT might look different",
        msp.new_entity("DIMENSION", DOWN): "DIMENSION might look different",
        msp.add_circle((0, 5e6), 1, {"extrusion": (0, 1e-8, -1)}): "move it by 0.05",
        msp.add_arc((1, 2), 1, 0, math.inf, dxfattribs=DOWN): "not finite",
    }
    msp.add_line((0, 0), (1, 1), DOWN)
    before = [entity.dxfattribs() for entity in msp]
    report = ocs.upright(msp)
    assert [entity for entity, _ in report.left] == list(reasons)
    assert all(reasons[entity] in reason for entity, reason in report.left)
    assert [entity.dxfattribs() for entity in msp] == before


def test_noise_is_removed_only_within_the_tolerance(doc, msp):
    noisy = {"extrusion": (0, 1e-9, -1)}
    doc.blocks.new("FAR").add_point((0, 1e6))
    near, far = msp.add_circle((1, 2), 1, noisy), msp.add_blockref("FAR", (0, 0), noisy)
    assert ocs.upright(msp).changed == [near]
    assert ocs.upright(msp, tolerance=0.01).changed == [far]


def test_a_curve_fit_tangent_of_zero_may_be_unwritten(msp):
    polyline = msp.add_polyline2d([(0, 0), (1, 1)], dxfattribs=DOWN)
    polyline[0].dxf.flags = 2
    ocs.upright(msp)
    assert [vertex.dxf.get("tangent") for vertex in polyline] == [180, None]


def test_a_huge_angle_is_mirrored_as_what_is_left_of_it(msp):
    huge = 2.0**70
    rest = 2**70 % 360
    arc = msp.add_arc((0, 0), 1, huge, 10, dxfattribs=DOWN)
    ocs.upright(arc)
    assert (arc.dxf.start_angle, arc.dxf.end_angle) == (170, (180 - rest) % 360)


def _edges(msp):
    return msp.add_hatch(dxfattribs=DOWN).paths.add_edge_path()


BROKEN_LISTS = {
    "lwpolyline": lambda msp, bad: msp.add_lwpolyline([(1, 0), (bad, 1)], dxfattribs=DOWN),
    "bulge": lambda msp, bad: msp.add_lwpolyline([(1, 0, bad), (2, 1, 0)], "xyb", dxfattribs=DOWN),
    "polyline": lambda msp, bad: msp.add_polyline2d([(1, 0), (2, bad)], dxfattribs=DOWN),
    "polyline path": lambda msp, bad: msp.add_hatch(dxfattribs=DOWN).paths.add_polyline_path(
        [(1, 0), (2, 0), (2, bad)]
    ),
    "line edge": lambda msp, bad: _edges(msp).add_line((1, 0), (bad, 0)),
    "arc edge": lambda msp, bad: _edges(msp).add_arc((1, 0), bad),
    "spline edge": lambda msp, bad: _edges(msp).add_spline(
        control_points=[(1, 0), (2, 0), (3, bad), (4, 0)]
    ),
    "too few points": lambda msp, bad: _edges(msp).add_spline(
        control_points=[(1, 0), (2, 0)], knot_values=[0, 1]
    ),
}


@pytest.mark.parametrize("bad", [math.nan, -math.inf, 1e60])
@pytest.mark.parametrize("kind", BROKEN_LISTS)
def test_a_broken_list_is_left(kind, bad, msp):
    BROKEN_LISTS[kind](msp, bad)
    ((entity, reason),) = ocs.upright(msp).left
    assert "broken curve" in reason
    assert entity.dxf.extrusion == (0, 0, -1)
