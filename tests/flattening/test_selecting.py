import math
from functools import partial

import ezdxf
import pytest
from ezdxf.xclip import XClip
from helpers import CASES, assert_close, dxf, saved

import ezdxf_ocs_addon as ocs

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
PLATE = [(0, 0), (40, 0), (40, 20), (0, 20)]


@pytest.fixture
def target(tmp_path):
    return tmp_path / "flat.dxf"


@pytest.fixture
def flatten(doc):
    return partial(ocs.flatten, doc, dry_run=True)


@pytest.fixture
def radii(tmp_path, target):
    """Cuts from circles of radius 1, 2, ..., each on one of `names`. Returns radii and doubts."""

    def call(names, tables="", **options):
        tags = " ".join(f"0 CIRCLE 8 {name} 10 0 20 0 40 {i + 1}" for i, name in enumerate(names))
        source = saved(tmp_path, dxf(tags, "AC1015", tables=tables).replace(b"_", b" "))
        report = ocs.flatten(source, target, overwrite=True, version="R2018", **options)
        return [circle.dxf.radius for circle in ezdxf.readfile(target).modelspace()], report.doubts

    return call


def test_layers_are_skipped(radii):
    names = ["CUT", "Notes", "HOLES"]
    assert radii(names, skip_layers="NOTES") == ([1, 3], ())
    assert radii(names, layers=["cut", "notes"], skip_layers=["notes"]) == ([1], ())
    found, (note,) = radii(names, skip_layers=["Nots", "HOLES"])
    assert found == [1, 2]
    assert "no layer 'Nots' to skip" in note
    with pytest.raises(ocs.FlattenError, match=r"nothing to cut.*left out: CUT, HOLES, Notes"):
        radii(names, skip_layers=names)


def test_a_skipped_layer_may_hold_what_cannot_be_cut(msp, flatten):
    msp.add_lwpolyline(SQUARE)
    msp.add_region({"layer": "3D"})
    msp.add_line((0, 0, 0), (0, 0, 9), {"layer": "3D"})
    assert flatten(skip_layers=["3D"]).size == (4, 4)


@pytest.mark.parametrize(("table", "doubts"), [("LAYER", 1), ("STYLE", 0)])
def test_a_repair_is_a_doubt_only_if_it_can_change_the_cut(table, doubts, radii):
    tables = f"0 TABLE 2 {table} 0 {table} 2 A 70 0 0 {table} 2 A 70 0 0 ENDTAB"
    assert len(radii(["A"], tables)[1]) == doubts


def test_masse_is_not_maße(radii):
    names = ["Maße", "Masse"]
    assert radii(names, layers=["MAßE"])[0] == radii(names, skip_layers=["MASSE"])[0] == [1]
    tables = "0 TABLE 2 LAYER 0 LAYER 2 Maße 70 0 62 -7 0 LAYER 2 Masse 70 0 62 7 0 ENDTAB"
    assert radii(names, tables)[0] == [2]


@pytest.mark.parametrize("name", ["Рез", "РЕЗ", r"\U+0420\U+0435\U+0437"])
def test_a_layer_in_escapes_is_named_as_it_reads_or_as_it_is_stored(name, radii):
    assert radii(["CUT", r"\U+0420\U+0435\U+0437"], layers=[name])[0] == [2]


@pytest.mark.parametrize(
    ("names", "argument", "cut", "is_noted"),
    [
        (["A", "Cut,_deep"], "cut, deep", [2], False),
        (["A", "B", "1,5_mm"], "A,1,5 mm", [1, 3], False),
        (["A", "B", "A,B"], "A,B", [1, 2], False),
        (["A", "B", "A,B"], r"A\,B", [3], False),
        (["Cut", "Cut,_deep"], r"Cut,Cut\, deep", [1, 2], False),
        (["Cut", "Cut,_deep"], "Cut, deep", [2], True),
    ],
)
def test_the_command_names_a_layer_with_a_comma(
    names, argument, cut, is_noted, radii, cli, tmp_path, target
):
    radii(names)
    call = "flatten", tmp_path / "drawing.dxf", "-o", target, "--overwrite"
    status, out, _ = cli(*call, "--layers", argument)
    assert (status, "check:" in out) == (0, is_noted)
    assert [circle.dxf.radius for circle in ezdxf.readfile(target).modelspace()] == cut


def test_a_layout_is_cut_in_place_of_the_modelspace(doc, msp, flatten):
    sheet = doc.layouts.new("Größe A4")
    sheet.add_lwpolyline(PLATE, close=True)
    with pytest.raises(ocs.FlattenError, match=r"nothing to cut.*'Größe A4'.*--layout"):
        flatten()
    msp.add_circle((0, 0), 1)
    report = flatten(layout="größe a4")
    assert (report.size, report.doubts, flatten(layout="model").size) == ((40, 20), (), (2, 2))
    sheet.add_viewport((0, 0), (9, 9), (0, 0), 9)
    assert "viewport" in flatten(layout="Größe A4").notes[0]
    with pytest.raises(ocs.FlattenError, match="no layout 'A3'; it has Model, Layout1, Größe A4"):
        flatten(layout="A3")
    with pytest.raises(ocs.FlattenError, match=r"'Layout1' has nothing to cut.*the modelspace"):
        flatten(layout="Layout1")


def test_nothing_to_cut_says_where_the_geometry_is(doc, msp, flatten):
    doc.blocks.new("PART").add_circle((0, 0), 1)
    with pytest.raises(ocs.FlattenError, match="blocks that are not inserted: 'PART'"):
        flatten()
    msp.add_hatch().paths.add_polyline_path(SQUARE)
    with pytest.raises(ocs.FlattenError, match=r"hatches are not cut.*boundaries"):
        flatten()
    doc.layers.add("CUT").off()
    msp.add_circle((0, 0), 1, {"layer": "CUT"})
    with pytest.raises(ocs.FlattenError, match="layer CUT is off or frozen, which hides 1 CIRCLE"):
        flatten()


@pytest.mark.parametrize("hidden", range(16))
@pytest.mark.parametrize("as_polyface", [False, True])
def test_invisible_edges_are_not_cut(hidden, as_polyface, doc, msp, flatten):
    corners, lengths = [(0, 0, 0), (8, 0, 0), (8, 1, 0), (0, 7, 0)], [8, 1, 10, 7]
    block = doc.blocks.new("B")
    if as_polyface:
        block.add_polyface().append_face(corners)
        for edge in (edge for edge in range(4) if hidden >> edge & 1):
            block[0].vertices[-1].dxf.set(f"vtx{edge}", -edge - 1)
    else:
        block.add_3dface(corners, {"invisible_edges": hidden})
    msp.add_blockref("B", (0, 0), {"xscale": -1})
    msp.add_line((20, 0), (120, 0))
    report = flatten()
    shown = sum(length for edge, length in enumerate(lengths) if not hidden >> edge & 1)
    assert (report.length, report.contours) == (pytest.approx(100 + shown), int(hidden == 0))


def test_a_triangles_third_edge_has_no_length_to_hide(msp, flatten):
    msp.add_3dface([(0, 0), (4, 0), (4, 3), (4, 3)], {"invisible_edges": 4})
    assert (flatten().length, flatten().contours) == (12, 1)


def test_the_case_of_a_spline_with_a_sliver(target):
    doubts = ocs.flatten(CASES / "forms/spline_with_sliver.dxf", target).doubts
    assert any("SPLINE on layer 0 (handle A0) may have a spike" in note for note in doubts)


@pytest.mark.parametrize(
    ("last", "width", "is_spike"),
    [
        ([(20, 0), (10, 0)], 1e-5, False),  # a straight edge
        ([(20, 40), (10, 40)], 1e-5, True),  # into the part
        ([(20, -300), (10, -300)], 1e-5, True),
        ([(20, -300), (10, -300)], 1, False),
    ],
)
def test_only_a_sliver_that_shoots_out_is_a_spike(last, width, is_spike, msp, flatten):
    points = [(0, 0), (0, 80), (30, 80), (30, 0), *last, (0, 0)]
    msp.add_open_spline(points, knots=[0] * 4 + [1] * 3 + [1 + width] * 4)
    assert any("spike" in note for note in flatten().doubts) == is_spike


@pytest.mark.parametrize(
    ("points", "knots", "weights"),
    [
        ([(0, 0), (30, 0), (300, 9), (30, 9)], [0, 0, 1, 1.0001, 1.0002, 1.0002], []),
        ([(0, 0), (9, 9), (30, 0), (300, 0)], [0] * 4 + [1] * 4, [1, 1, 1, 1e-5]),
        ([*((x, x % 2) for x in range(31)), (300, 0)], [0, *range(31), 30.3, 30.3], []),
    ],
    ids=["out and back", "by a weight", "among many spans"],
)
def test_other_forms_of_a_spike(points, knots, weights, msp, flatten):
    msp.add_open_spline(points, len(knots) - len(points) - 1, knots).weights = weights
    assert any("spike" in note for note in flatten().doubts)


def test_a_block_on_a_skipped_layer_is_named_if_some_of_it_is_cut(doc, msp, flatten):
    frame = doc.blocks.new("FRAME")
    frame.add_circle((0, 0), 9)
    frame.add_circle((0, 0), 5, {"layer": "LOGO"})
    msp.add_blockref("FRAME", (0, 0), {"layer": "Title"})
    report = flatten(skip_layers="TITLE")
    assert report.size == (10, 10)
    assert report.doubts == (
        "layer Title is skipped, but blocks that stand on it have geometry on other layers, "
        "which is cut: LOGO; to leave these blocks out whole, freeze layer Title in a CAD program",
    )
    assert flatten(skip_layers="LOGO").doubts == ()
    doc.layers.add("Title").freeze()
    msp.add_circle((0, 0), 1)
    assert flatten(skip_layers="TITLE").doubts == ()


def test_an_outline_that_is_mostly_slivers_has_no_spike(msp, flatten):
    corners = [(0, 0), (1, 0), (90, 0), (90, 50), (0, 50), (0, 0)]
    msp.add_open_spline(corners, degree=1, knots=[0, 0, 1, 1.0001, 1.0002, 1.0003, 1.0004, 1.0004])
    assert flatten().doubts == ()


def test_a_clipped_reference_is_cut_as_it_is_shown(doc, msp, flatten):
    doc.blocks.new("B").add_circle((0, 0), 5)
    XClip(msp.add_blockref("B", (100, 0))).set_block_clipping_path([(0, 0), (9, 9)])
    report = flatten()
    assert_close(sorted(report.open_ends), [(100, 5), (105, 0)])
    assert (report.written, report.length) == ({"ARC": 1}, pytest.approx(2.5 * math.pi))
    assert "clipping hides a part of some curves, such as the CIRCLE" in report.notes[0]


def test_a_clip_that_hides_everything_is_named(doc, msp, flatten):
    doc.blocks.new("B").add_circle((50, 0), 1)
    XClip(msp.add_blockref("B", (0, 0))).set_block_clipping_path([(0, 0), (9, 9)])
    with pytest.raises(ocs.FlattenError, match=r"nothing to cut.*clipping hides 1 CIRCLE"):
        flatten()


def test_a_clipped_grid_is_ambiguous(doc, msp, flatten):
    doc.blocks.new("B").add_circle((0, 0), 1)
    grid = msp.add_blockref("B", (0, 0)).grid((1, 3), (1, 10))
    XClip(grid).set_block_clipping_path([(-5, -5), (15, 5)])
    report = flatten()
    assert report.written == {"CIRCLE": 2}
    assert "some programs clip each cell" in report.doubts[0]


def test_a_clip_adds_no_edge_to_a_face_and_what_it_hides_is_counted(doc, msp, flatten):
    block = doc.blocks.new("B")
    block.add_3dface(SQUARE)
    block.add_circle((50, 0), 1)
    clip = XClip(msp.add_blockref("B", (0, 0)))
    clip.set_block_clipping_path([(-9, -9), (1, 9)])
    assert (flatten().length, flatten().left_out) == (pytest.approx(6), {"CIRCLE": 1})
    clip.get_spatial_filter().dxf.has_back_clipping_plane = 1
    with pytest.raises(ocs.FlattenError, match="cannot be known: block 'B' is clipped"):
        flatten()
