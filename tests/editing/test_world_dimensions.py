"""Dimensions that are drawn by world points measure, print and lie as asked."""

import math

import ezdxf
import numpy as np
import pytest
from ezdxf.layouts import VirtualLayout
from helpers import assert_close, gdal_geometries, needs_gdal, reference_axes

import ezdxf_ocs_addon as ocs

MAP = np.array([512_345.678, 6_712_345.678, 250.0])
#: A method, its points in the plane, the measurement and the text.
DIMENSIONS = [
    ("aligned", [(0, 0), (30, 40), (0, 20)], 50, "50"),
    ("linear", [(0, 0), (30, 40), (5, 50)], 30, "30"),
    ("radius", [(1, 1), (31, 41)], 50, "R50"),
    ("diameter", [(1, 1), (31, 41)], 100, "%%c100"),
    ("angular", [(0, 0), (20, 20), (20, 0), (30, 5)], 45, "45°"),
    ("angular", [(0, 0), (20, 20), (20, 0), (-30, 5)], 315, "315°"),
    ("angular", [(0, 0), (20, 0), (-20, 0), (0, -30)], 180, "180°"),
]
FLAT = [(0, 0), (4, 0), (0, 2)]


@pytest.fixture
def world(msp):
    return ocs.wcs_layout(msp)


def draw(world, method, points, origin, axes, **options):
    if method == "linear":
        options["direction"] = axes[0]
    return getattr(world, f"add_{method}_dim")(*(origin + points @ axes[:2]), **options)


def label(dimension):
    (text,) = dimension.get_geometry_block().query("TEXT MTEXT")
    return text


@pytest.mark.parametrize(("method", "points", "measurement", "text"), DIMENSIONS)
def test_in_any_plane_and_after_saving(doc, world, tmp_path, method, points, measurement, text):
    normals = [(0, 0, 1), (0, 0, -1), (1, 0, 0), (1, 2, 3), (3, -1, -2)]
    for normal in normals:
        draw(world, method, points, MAP, reference_axes(normal), normal=normal)
    doc.saveas(tmp_path / "a.dxf")
    saved = ocs.readfile(tmp_path / "a.dxf")
    assert not saved.audit().has_fixes
    for dimension, normal in zip(saved.modelspace(), normals, strict=True):
        assert ocs.wcs(dimension).measurement == pytest.approx(measurement)
        assert label(dimension).text == text
        drawn = np.concatenate([curve.points for curve in ocs.wcs_curves(dimension)])
        in_plane = (drawn - MAP) @ reference_axes(normal).T
        assert np.abs(in_plane[:, 2]).max() < 1e-7
        assert np.linalg.norm(in_plane[:, :2] - points[1], axis=1).min() < 1e-7


@needs_gdal
@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_gdal_finds_a_level_dimension_at_its_height(tmp_path, version):
    doc = ezdxf.new(version)
    ocs.wcs_layout(doc.modelspace()).add_aligned_dim((0, 0, 7), (40, 0, 7), (9, 10, 7))
    doc.saveas(tmp_path / "a.dxf")
    points = np.concatenate(gdal_geometries(tmp_path / "a.dxf"))
    assert_close(points[:, 2], np.full(len(points), 7))
    assert_close([points[:, 0].min(), points[:, 0].max()], [0, 40])


def test_a_rafter_is_dimensioned_on_its_roof(world):
    rafter = world.add_aligned_dim((0, 0, 3), (0, 4, 6), (-1, 0, 3))
    view = ocs.wcs(rafter)
    assert_close([rafter.dxf.extrusion, view.defpoint], [(0, -0.6, 0.8), (-1, 4, 6)])
    assert (view.measurement, label(rafter).text) == (pytest.approx(5), "5")
    view.defpoint3 = (0, 8, 9)
    view.render()
    assert label(rafter).text == "10"


@pytest.mark.parametrize("end", [(5, 0, 0), (0, 0, 5), (0, 3, 4), (0, -3, -4)])
def test_points_on_one_line_need_no_normal(world, end):
    start = (0, 0, 0)
    for dimension in (world.add_aligned_dim(start, end, end), world.add_radius_dim(start, end)):
        assert ocs.wcs(dimension).measurement == pytest.approx(5)


def test_the_direction_settles_the_plane_of_points_on_one_line(world):
    rise = world.add_linear_dim((0, 0, 0), (0, 4, 3), (0, 4, 3), direction=(0, 0, 1))
    assert_close([ocs.wcs(rise).measurement, *rise.dxf.extrusion], [3, 1, 0, 0])


def test_text_style_and_overrides_last(doc, world):
    doc.dimstyles.new("SITE", {"dimtxt": 7})
    dimension = world.add_aligned_dim(
        *FLAT,
        text="<>\nmax",
        dimstyle="SITE",
        override={"dimlfac": 10, "dimblk": "DOT"},
        dxfattribs={"layer": "SIZES", "text_midpoint": (9, 9)},
    )
    for _ in range(2):
        text = label(dimension)
        assert (text.text, text.dxf.char_height, text.dxf.layer) == ("40\\Pmax", 7, "SIZES")
        assert text.dxf.insert == (9, 9, 0)
        assert {each.dxf.name for each in dimension.get_geometry_block().query("INSERT")} == {
            "_DOT"
        }
        ocs.wcs(dimension).render()


def test_the_default_style_prints_the_measurement_in_a_document_that_is_set_up():
    world = ocs.wcs_layout(ezdxf.new(setup=True).modelspace())
    assert label(world.add_aligned_dim(*FLAT)).text == "4"


def test_a_sheet_has_the_factor_that_is_for_sheets(doc):
    sheet = ocs.wcs_layout(doc.paperspace())
    assert label(sheet.add_aligned_dim(*FLAT, override={"dimlfac": -10})).text == "40"


def test_in_a_block(doc, msp):
    ocs.wcs_layout(doc.blocks.new("WALL")).add_aligned_dim((0, 0, 0), (40, 0, 0), (0, 0, 9))
    msp.add_blockref("WALL", (0, 5, 0))
    drawn = np.concatenate([curve.points for curve in ocs.wcs_curves(msp)])
    assert_close([drawn.min(0)[:2], drawn.max(0)[:2]], [(0, 5), (40, 5)])


@pytest.mark.parametrize(
    ("method", "arguments", "options", "message"),
    [
        ("aligned", [(1, 1), (1, 1), (0, 2)], {}, "p1 and p2 must be different"),
        ("aligned", [(0, 0), (4, 0), 2], {}, "base must be two or three numbers"),
        ("aligned", [(0, 0), (math.inf, 0), (0, 2)], {}, "p2 must be finite"),
        ("aligned", FLAT, {"normal": (1, 0, 0)}, "not in a plane"),
        ("aligned", FLAT, {"dimstyle": "TYPO"}, "no dimension style 'TYPO'.* has Standard"),
        ("aligned", FLAT, {"override": {"dimtext": 1}}, "'dimtext', which is no setting"),
        ("aligned", FLAT, {"override": {"dimtxt": "big"}}, "not a valid value"),
        ("aligned", FLAT, {"override": {"dimtxt": math.nan}}, "not a valid value"),
        ("aligned", FLAT, {"override": {"dimblk": "TYPO"}}, "the document lacks"),
        ("aligned", FLAT, {"override": {"dimtxsty": "TYPO"}}, "the document lacks"),
        ("aligned", FLAT, {"override": {"dimltype": "TYPO"}}, "the document lacks"),
        ("aligned", FLAT, {"override": {"dimblk": "DOT", "dimdec": -3}}, "ezdxf cannot draw"),
        ("aligned", FLAT, {"override": 3}, "must be a dict"),
        ("aligned", FLAT, {"dxfattribs": {"geometry": "B"}}, "'geometry'"),
        ("aligned", FLAT, {"dxfattribs": {"defpoint2": (0, 0)}}, "'defpoint2'"),
        ("aligned", FLAT, {"dxfattribs": {"text_midpoint": (1, 1, 1)}}, "not in a plane"),
        ("aligned", FLAT, {"dxfattribs": {"colour": 1}}, "colour"),
        ("linear", FLAT, {"direction": (1, 0, 1)}, "45 degrees off"),
        ("linear", [(0, 0), (4, 0), (2, 0)], {"direction": (0, 0)}, "direction must not"),
        ("radius", [(1, 1), (1, 1)], {}, "must be different"),
        ("diameter", [(0, 0), (1, 1, 1)], {"normal": (0, 0, 1)}, "not in a plane"),
        ("angular", [(0, 0), (1, 0), (2, 0), (1, 1)], {}, "make no angle"),
        ("angular", [(0, 0), (1, 0), (0, 1), (2, 0)], {}, "between the sides"),
        ("angular", [(0, 0), (1, 0), (0, 1), (0, 0)], {}, "the center and base"),
        ("angular", [(0, 0), (1, 0), (0, 1), (1, 1, 1)], {}, "not in one plane"),
    ],
)
def test_nothing_is_added_on_an_error(doc, msp, world, method, arguments, options, message):
    before = len(doc.entitydb)
    with pytest.raises(ezdxf.DXFError, match=message):
        getattr(world, f"add_{method}_dim")(*arguments, **options)
    assert (len(msp), len(doc.entitydb)) == (0, before)


def test_r12_takes_no_dimension_that_it_would_save_in_another_plane():
    msp = ezdxf.new("R12").modelspace()
    with pytest.raises(ezdxf.DXFVersionError, match="R2000 or later"):
        ocs.wcs_layout(msp).add_aligned_dim(*FLAT, normal=(0, 0, -1))
    assert len(msp) == 0


def test_a_virtual_layout_has_no_styles():
    with pytest.raises(ocs.OCSError, match="of a document"):
        ocs.wcs_layout(VirtualLayout()).add_aligned_dim(*FLAT)


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_a_line_break_does_not_break_the_file(doc, world, tmp_path, line_break):
    world.add_aligned_dim(*FLAT, text=f"<>{line_break}max")
    world.add_aligned_dim(*FLAT, override={"dimpost": f"<>{line_break}max"})
    doc.saveas(tmp_path / "a.dxf")
    saved = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    assert [label(dimension).plain_text() for dimension in saved] == ["4\nmax"] * 2


def test_no_text_means_the_number(world):
    assert label(world.add_aligned_dim(*FLAT, text=None)).text == "4"
