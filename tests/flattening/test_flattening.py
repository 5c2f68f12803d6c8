import io
import math
import os
from dataclasses import replace
from itertools import pairwise

import ezdxf
import judge
import numpy as np
import pytest
from ezdxf import path as paths
from ezdxf.xclip import XClip
from geometry import CUT_KINDS, add_part, deviation, length, random_drawing
from helpers import (
    CASES,
    EXPECTED,
    assert_close,
    cases_with,
    corpus,
    dxf,
    gdal_geometries,
    needs_gdal,
    reference_axes,
    saved,
    wide,
    work,
)

import ezdxf_ocs_addon as ocs

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "flat.dxf"


@pytest.fixture
def flatten(doc, tmp_path, target):
    """Saves `doc` and flattens it."""
    doc.units = 4

    def call(**options):
        doc.saveas(tmp_path / "part.dxf")
        return ocs.flatten(tmp_path / "part.dxf", target, overwrite=True, **options)

    return call


def plain_lines(path, precision=1e-4):
    """As ezdxf alone draws them, once the file has proved to be plain."""
    doc = ezdxf.readfile(path)
    assert not [block for block in doc.blocks if not block.is_any_layout]
    found = []
    for entity in doc.modelspace():
        assert entity.dxftype() in ("LINE", "ARC", "CIRCLE", "POLYLINE", "POINT")
        assert not entity.dxf.hasattr("extrusion")
        if entity.dxftype() == "POINT":
            continue
        for part in (
            entity.virtual_entities()
            if entity.dxftype() == "POLYLINE" and entity.has_arc
            else [entity]
        ):
            is_round = part.dxftype() in ("ARC", "CIRCLE")
            points = part.flattening(precision) if is_round else paths.make_path(part).flattening(1)
            found.append(np.array([point.xyz for point in points]))
    assert not np.concatenate(found)[:, 2].any()
    return found


@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("name", cases_with("flat", "projected"))
def test_cases(name, version, target):
    project = "projected" in EXPECTED[name]
    expected = EXPECTED[name]["projected" if project else "flat"]
    report = ocs.flatten(CASES / name, target, project=project, version=version)
    lines, doc = plain_lines(target, 1e-6), ezdxf.readfile(target)
    cloud = np.concatenate(lines)[:, :2]
    assert_close([cloud.min(axis=0), cloud.max(axis=0)], expected["bounds"], report.tolerance)
    assert_close([doc.header[corner][:2] for corner in ("$EXTMIN", "$EXTMAX")], expected["bounds"])
    assert_close(report.size, np.ptp(expected["bounds"], axis=0))
    assert sum(map(length, lines)) == pytest.approx(expected["length"], rel=1e-4)
    circles = [[*c.dxf.center.vec2, c.dxf.radius] for c in doc.modelspace().query("CIRCLE")]
    assert_close(circles, expected["circles"])
    source = ocs.readfile(CASES / name)
    assert doc.header.get("$INSUNITS") == expected.get("units", source.header.get("$INSUNITS"))
    auditor = doc.audit()
    assert not auditor.errors + auditor.fixes


@needs_gdal
@pytest.mark.parametrize("name", cases_with("flat"))
def test_gdal_reads_the_expected_geometry(name, target):
    ocs.flatten(CASES / name, target)
    lines, expected = gdal_geometries(target), EXPECTED[name]["flat"]
    cloud = np.concatenate(lines)
    assert_close(
        [cloud.min(axis=0), cloud.max(axis=0)], np.pad(expected["bounds"], [(0, 0), (0, 1)]), 2e-3
    )  # GDAL draws arcs in steps of four degrees
    assert sum(map(length, lines)) == pytest.approx(expected["length"], rel=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_a_projection_has_the_world_curves_as_seen_along_the_normal(seed, tmp_path, target):
    doc, curves = random_drawing(seed, CUT_KINDS)
    doc.saveas(tmp_path / "part.dxf")
    normal = [(0, 0, 1), (0, 0, -1), (1, 0, 0), (1, 2, 2)][seed // 4 % 4]
    report = ocs.flatten(tmp_path / "part.dxf", target, project=True, normal=normal, tolerance=0.02)
    seen = [curve @ reference_axes(normal).T for curve in curves]
    found = deviation(plain_lines(target), [curve * (1, 1, 0) for curve in seen])
    noise = 4e-5 * np.ptp(np.concatenate(curves), axis=0).max()  # of the expected curves' chords
    assert found - noise - 1.1e-3 <= report.max_deviation <= 0.02
    assert found <= 0.02 + noise
    assert report.spread == pytest.approx(np.ptp(np.concatenate(seen)[:, 2]), abs=noise)


@pytest.mark.parametrize("seed", range(12))
def test_a_part_on_any_plane_keeps_its_shape_and_side(seed, doc, msp, flatten, target):
    rng, block, curves = np.random.default_rng(seed), doc.blocks.new("B"), []
    for kind in ("CIRCLE", "ARC", "ELLIPSE", "LWPOLYLINE"):
        curves.append(add_part(rng, block, kind, (0, 0, 1)) * (1, 1, 0))
        block[-1].translate(0, 0, -ocs.wcs(block[-1]).points()[0, 2])
    normal, xscale = rng.normal(size=3), rng.choice([1, -1, 2])
    msp.add_blockref("B", (3, 4, 5), {"extrusion": normal, "xscale": xscale})
    report = flatten()
    assert_close(report.normal, normal / np.linalg.norm(normal))
    assert deviation(plain_lines(target), [c * (xscale, 1, 1) + (3, 4, 0) for c in curves]) <= 0.011
    assert report.written == (
        {"POLYLINE": 4} if xscale == 2 else {"CIRCLE": 1, "ARC": 1, "POLYLINE": 2}
    )


@pytest.mark.parametrize(
    ("normal", "extrusions", "side"),
    [
        ((0, 1, 0), [1, 1], 1),
        ((0, 1, 0), [1, -1], -1),
        ((0, 1, 0), [], -1),
        ((-1, 0, 0), [], -1),
        ((1, -1, 0), [], 1),
        ((1, 2, -2), [], -1),
        ((1, 2, -2), [1], 1),
        ((0, 0, -1), [1], -1),
    ],
)
def test_the_side(normal, extrusions, side, msp, flatten):
    axes = reference_axes(normal)
    msp.add_polyline3d((np.array(SQUARE) @ axes[:2] + 7 * axes[2]).round(6).tolist())
    for sign in extrusions:
        msp.add_circle((0, 0, 7 * sign), 1, {"extrusion": axes[2] * sign})
    report = flatten()
    assert_close(report.normal, axes[2] * side, 1e-6)
    other = str(report).split("--normal ")[1].split()[0].split(",")
    assert_close(flatten(normal=list(map(float, other))).normal, np.negative(report.normal))
    assert ("guess" in report.side) == (len(set(extrusions)) != 1)


def test_closed_curves_stay_closed_and_nothing_is_merged(msp, flatten, target):
    msp.add_ellipse((0, 0), (2, 0), 0.5)
    msp.add_spline(SQUARE).closed = True
    msp.add_spline(SQUARE)
    for _ in range(2):
        msp.add_lwpolyline([(0, 0, 1), (2, 0, 1)], "xyb", close=True)
    flatten()
    found = ezdxf.readfile(target).modelspace()
    assert [polyline.is_closed for polyline in found] == [True, True, False, True, True]
    assert_close([vertex.format("xyb") for vertex in found[-1]], [(0, 0, 1), (2, 0, 1)])


@pytest.mark.parametrize(
    ("units", "tolerance"), [(4, 0.01), (1, 0.01 / 25.4), (6, 1e-5), (0, 1e-3)]
)
def test_the_default_tolerance(doc, msp, flatten, units, tolerance):
    doc.units = units
    msp.add_ellipse((0, 0), (50, 0), 0.5)
    report = flatten()
    assert report.tolerance == pytest.approx(tolerance)
    assert tolerance / 2 < report.max_deviation <= tolerance


def test_layers_and_colours_carry_over(doc, msp, flatten, target):
    doc.layers.add("Größe", color=3)
    doc.blocks.new("B").add_circle((0, 0), 1, {"color": 0})
    msp.add_blockref("B", (0, 0), {"layer": "Größe", "color": 5})
    msp.add_lwpolyline(SQUARE, dxfattribs={"layer": "Резка", "true_color": 0xFE0000})
    msp.add_circle((9, 9), 1, {"true_color": 0x0000FF})
    assert "1 true colour became an index colour (#fe0000 to 1)" in str(flatten(version="R2000"))
    flat = ezdxf.readfile(target)
    found = [(ezdxf.decode_dxf_unicode(e.dxf.layer), e.dxf.color) for e in flat.modelspace()]
    colours = {ezdxf.decode_dxf_unicode(layer.dxf.name): layer.color for layer in flat.layers}
    assert (found, colours["Größe"]) == ([("Größe", 5), ("Резка", 1), ("0", 5)], 3)


@pytest.mark.parametrize(("layer", "page"), [("Резка", "1251"), ("Łuk", "1250"), ("Maße", "1252")])
def test_release_12_gets_the_code_page_of_the_layers(layer, page, msp, flatten, target):
    msp.add_circle((0, 0), 1, {"layer": layer})
    assert flatten().renamed == {}
    written = target.read_bytes()
    assert f"ANSI_{page}".encode() in written
    assert f"\n  8\n{layer}\n".encode(f"cp{page}") in written


def test_a_colour_that_comes_from_a_layer_carries_over(doc, msp, flatten, target):
    doc.layers.add("RED", color=1)
    doc.layers.add("BLUE", true_color=0x0000FF)
    doc.blocks.new("B").add_circle((0, 0), 1, {"color": 0, "layer": "BLUE"})
    msp.add_blockref("B", (0, 0), {"layer": "RED"})
    flatten()
    flat = ezdxf.readfile(target)
    assert (flat.modelspace()[0].dxf.color, flat.layers.get("BLUE").color) == (1, 5)


def test_guide_lines_that_are_cut_are_named(doc, msp, flatten):
    doc.linetypes.add("CENTER", [2, 1, -1])
    doc.layers.add("BEND", linetype="CENTER")
    doc.layers.add("HELP", plot=False)
    msp.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "BEND", "linetype": "Continuous"})
    assert flatten().doubts == ()
    for values in ({"linetype": "center"}, *({"layer": n} for n in ("BEND", "HELP", "Defpoints"))):
        msp.add_line((0, 0), (1, 1), values)
    assert [note.split(": ")[1] for note in flatten().doubts[:2]] == [
        "1 on layer 0, 1 on layer BEND; if they are not to be cut, use --skip-linetypes CENTER",
        "1 on layer HELP, 1 on layer Defpoints; if that is not to be cut, "
        "flatten this file alone and use --skip-layers Defpoints,HELP",
    ]


def test_a_layer_that_hides_what_was_asked_for_is_named(doc, msp, flatten):
    doc.layers.add("PARTS").freeze()
    doc.blocks.new("B").add_lwpolyline(SQUARE, dxfattribs={"layer": "CUT"})
    msp.add_blockref("B", (0, 0), {"layer": "PARTS"})
    note = "layer PARTS is off or frozen, which hides 1 LWPOLYLINE"
    note += "; to cut that, turn the layer on and thaw it in a CAD program"
    with pytest.raises(ocs.FlattenError, match=f"nothing to cut.*{note}"):
        flatten()
    msp.add_circle((1, 1), 1, {"layer": "CUT"})
    assert (flatten().doubts, flatten(layers=["CUT"]).doubts) == ((), (note,))


def test_what_is_left_out_is_counted_and_does_not_decide_the_plane(doc, msp, flatten):
    doc.layers.add("OFF").off()
    doc.layers.add("FROZEN").freeze()
    block = doc.blocks.new("B")
    block.add_circle((0, 0), 1, {"layer": "CUT"})
    block.add_point((0, 0, 9))
    for layer in ("OFF", "FROZEN"):
        msp.add_blockref("B", (0, 0), {"layer": layer})
    msp.add_text("a", dxfattribs={"insert": (0, 0, 9)})
    msp.add_line((0, 0), (0, 0, 9), {"invisible": 1})
    msp.add_hatch(dxfattribs={"elevation": (0, 0, 9)}).paths.add_polyline_path(SQUARE)
    msp.add_linear_dim((0, 2), (0, 0), (3, 0)).render()
    report = flatten()
    assert report.written == {"CIRCLE": 1}
    assert report.left_out == dict(TEXT=1, HATCH=1, DIMENSION=1, LINE=1, POINT=2, CIRCLE=1)  # noqa: C408


def test_a_drawing_in_two_planes_is_refused_with_the_culprit(msp, flatten, target):
    msp.add_lwpolyline(SQUARE)
    msp.add_circle((1, 1), 1)
    stray = msp.add_circle((1, 1, 5), 1, {"layer": "STRAY"})
    with pytest.raises(
        ocs.FlattenError,
        match=rf"part.dxf.*CIRCLE on layer STRAY .handle {stray.dxf.handle}. by 5 mm\.",
    ):
        flatten()
    with pytest.raises(ocs.FlattenError, match="normal asked for"):
        flatten(layers=["0"], normal=(1, 0, 0))
    assert not os.listdir(target.parent)
    assert (flatten(project=True).spread, flatten(layers="stray").size) == (5, (2, 2))
    assert "edge on" in flatten(layers=["0"], project=True, normal=(1, 0, 0)).doubts[0]


@pytest.mark.parametrize("as_lines", [False, True])
@pytest.mark.parametrize("normal", [(0, 0, 1), (0, -1, 0), (1, 0, 0), (2, -1, 2)])
def test_a_stray_is_blamed_and_the_advice_keeps_the_parts_shape(
    normal, as_lines, msp, flatten, target
):
    axes = reference_axes(normal)
    corners = np.array([(0, 0, 30), (100, 0, 30), (0, 50, 30), (0, 0, 30)])
    if as_lines:
        for start, end in pairwise((corners @ axes).tolist()):
            msp.add_line(start, end)
    else:
        msp.add_lwpolyline(corners[:, :2], dxfattribs={"extrusion": normal, "elevation": 30})
    msp.add_point((0, 0, 0))
    with pytest.raises(ocs.FlattenError, match=r"Furthest off: POINT [^;]* by 30 mm\.") as caught:
        flatten()
    advice = str(caught.value).partition("--normal ")[2] or "0,0,1"
    assert ("guess" in advice) == (as_lines and normal != (0, 0, 1))
    report = flatten(project=True, normal=list(map(float, advice.split()[0].split(","))))
    assert deviation(plain_lines(target), [corners * (1, 1, 0)]) < 1e-6
    assert report.doubts == ()


def test_a_projection_names_the_curve_that_it_distorts_most(msp, flatten):
    msp.add_circle((0, 0), 9)
    msp.add_line((0, 0, 0), (5, 0, 1))
    outline = msp.add_lwpolyline(SQUARE, dxfattribs={"extrusion": (0, -1, 0)})
    note = flatten(project=True).doubts[0]
    assert note.partition(";")[0].endswith(
        f"2 curves, most of all the LWPOLYLINE on layer 0 (handle {outline.dxf.handle})"
    )


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ("0 REGION 8 X", "1 REGION on layer X"),
        ("0 GADGET 8 X", "1 GADGET on layer X"),
        ("0 INSERT 8 X 2 SOLID 10 0 20 0", "1 3DSOLID on layer X"),
        ("0 INSERT 8 X 2 SITE 10 0 20 0", "'SITE' is an external reference"),
        ("0 INSERT 8 X 2 GONE 10 0 20 0", "'GONE' is missing"),
        ("0 INSERT 8 X 2 LOOP 10 0 20 0", "'LOOP' contains itself"),
        ("0 INSERT 8 X 2 DOT 10 nan 20 0", "not finite"),
        ("0 CIRCLE 8 X 10 0 20 0 40 inf", "CIRCLE on layer X, whose numbers define no curve"),
    ],
)
def test_unknown_geometry_is_refused_unless_its_layer_is_left_out(tags, cause, tmp_path, target):
    blocks = (
        "0 BLOCK 2 SOLID 0 3DSOLID 0 ENDBLK 0 BLOCK 2 SITE 70 4 1 a.dwg 0 ENDBLK "
        "0 BLOCK 2 LOOP 0 INSERT 2 LOOP 10 0 20 0 0 ENDBLK 0 BLOCK 2 DOT 0 POINT 10 0 20 0 0 ENDBLK"
    )
    source = saved(tmp_path, dxf(f"{tags} 0 CIRCLE 8 CUT 10 0 20 0 40 1", "AC1015", blocks=blocks))
    with pytest.raises(ocs.FlattenError, match=cause):
        ocs.flatten(source, target)
    assert ocs.flatten(source, target, layers=["CUT"]).size == (2, 2)


def test_other_refusals(doc, msp, flatten):
    msp.add_text("a")
    with pytest.raises(ocs.FlattenError, match="nothing to cut; left out: 1 TEXT"):
        flatten()
    doc.blocks.new("B").add_ellipse((0, 0), ratio=0.5)
    reference = msp.add_blockref("B", (0, 0))
    for options, cause in (
        ({"layers": ["0", "CUTT"]}, "no layer 'CUTT'; its entities are on 0$"),
        ({"normal": (0, 0, 0)}, "the normal must"),
        ({"tolerance": 0}, "positive"),
        ({"tolerance": 1e-20}, "points at this tolerance"),
        ({"version": "R9"}, "choose one of"),
        ({"gap": -1}, "the gap must"),
        ({"units": "ell"}, "unknown units 'ell'; choose one of mm"),
    ):
        with pytest.raises(ocs.OCSError, match=cause):
            flatten(**options)
    XClip(reference).set_block_clipping_path([(0, 0), (6, 6)])
    XClip(reference).get_spatial_filter().dxf.has_back_clipping_plane = 1
    with pytest.raises(ocs.FlattenError, match="'B' is clipped"):
        flatten()


def test_an_ambiguous_source_is_said_to_be(tmp_path, target):
    tags = "0 CIRCLE 10 1 20 2 40 1 210 0 220 0 230 0 0 LWPOLYLINE 43 1 10 0 20 0 10 1 20 0"
    report = ocs.flatten(saved(tmp_path, dxf(tags, "AC1015")), target)
    assert "with a width" in report.notes[0]
    assert "(1, 2, 0). Check that the entity is meant to lie flat" in report.doubts[0]


def test_the_target_is_as_safe_as_a_migrations(target):
    source = CASES / "flatten/front_plane.dxf"
    assert "40 x 25 in" in str(ocs.flatten(source, target, dry_run=True))
    assert not os.listdir(target.parent)
    ocs.flatten(source, target)
    with pytest.raises(FileExistsError):
        ocs.flatten(source, target)
    with pytest.raises(ocs.OCSError, match="never be the target"):
        ocs.flatten(target, target, overwrite=True)


def test_a_document_is_flattened_as_its_file_is_and_stays_unchanged(doc, msp, flatten, monkeypatch):
    def text():
        doc.write(stream := io.StringIO())
        return stream.getvalue()

    monkeypatch.setattr(ezdxf.options, "write_fixed_meta_data_for_testing", True)
    doc.blocks.new("B").add_arc((1, 0), 1, 0, 90, dxfattribs={"layer": "a b", "color": 0})
    msp.add_blockref("B", (5, 0), {"xscale": -1})
    before, report = text(), ocs.flatten(doc, dry_run=True, join=True, units="in")
    assert (text(), report.source, report.target) == (before, None, None)
    assert str(report).startswith("the drawing, dry run\n")
    from_file = flatten(join=True, units="in")
    assert replace(from_file, source=None, target=None, dry_run=True) == report
    with pytest.raises(ocs.OCSError, match="never be the target"):
        ocs.flatten(doc, doc.filename, overwrite=True)
    with pytest.raises(ocs.OCSError, match="name a target"):
        ocs.flatten(doc)
    with pytest.raises(ocs.OCSError, match="Modelspace"):
        ocs.flatten(msp, dry_run=True)


@pytest.mark.parametrize(
    ("stated", "options", "factor", "header"),
    [
        (1, {"units": "mm"}, 25.4, (4, 1)),
        (4, {"units": "Inch"}, 1 / 25.4, (1, 0)),
        (0, {"units": "mm", "source_units": "cm"}, 10, (4, 1)),
        (6, {"units": "mm", "source_units": "mm"}, 1, (4, 1)),
        (6, {"source_units": "in"}, 1, (1, 0)),
    ],
)
def test_units(stated, options, factor, header, doc, msp, flatten, target):
    doc.units = stated
    msp.add_circle((1, 2), 3)
    msp.add_lwpolyline([(0.1, 0), *SQUARE[1:], (0, 0)])
    report = flatten(gap=0.09 * factor, **options)
    copy = ezdxf.readfile(target)
    circle = copy.modelspace()[0].dxf
    assert_close([*circle.center, circle.radius], np.multiply([1, 2, 0, 3], factor))
    assert (copy.header["$INSUNITS"], copy.header["$MEASUREMENT"]) == header
    assert_close(report.open_ends, [(0.1 * factor, 0), (0, 0)])
    assert report.length == pytest.approx((6 * math.pi + 15.9) * factor)
    assert report.tolerance == pytest.approx(0.01 if report.units == "mm" else 0.01 / 25.4)
    assert flatten(gap=0.11 * factor, **options).contours == 2


def test_units_are_not_guessed(doc, msp, flatten):
    doc.units = 0
    msp.add_circle((1, 2), 3)
    with pytest.raises(ocs.FlattenError, match=r"states no units.*--default-units"):
        flatten(units="mm")


@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "R2007", "R2010", "R2018"])
def test_a_copy_has_only_what_its_version_allows(version, doc, msp, flatten, target):
    names = ["Outer Cut", "Outer_Cut", "Outer.Cut", "Größe", "Резка", "Метка", "x" * 40]
    for number, name in enumerate(names):
        doc.layers.add(name, color=number + 1)
        msp.add_lwpolyline(np.add(SQUARE, 9 * number), close=True, dxfattribs={"layer": name})
    report = flatten(version=version)
    assert judge.faults(target) == []
    copy = ezdxf.readfile(target)
    assert [copy.layers.get(each.dxf.layer).color for each in copy.modelspace()] == [*range(1, 8)]
    written = [ezdxf.decode_dxf_unicode(each.dxf.layer) for each in copy.modelspace()]
    assert written == [report.renamed.get(name, name) for name in names]
    assert len(report.renamed) == (5 if version == "R12" else 0)
    assert ("R2000 would keep them" in str(report)) == (version == "R12")
    assert b"\n  0\nMLEADERSTYLE" not in target.read_bytes()


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_what_is_broken_in_the_source_is_not_passed_on(version, tmp_path, target):
    circles = "0 CIRCLE 8 L@ 62 300 10 0 20 0 40 1 0 CIRCLE 8 Lö 62 -3 10 5 20 0 40 1"
    data = dxf(circles, "AC1032", encoding="utf-8").replace(b"@", b"\xf6")
    ocs.flatten(saved(tmp_path, data), target, version=version)
    assert judge.faults(target) == []
    first, second = ezdxf.readfile(target).modelspace()
    assert (first.dxf.layer != second.dxf.layer, first.dxf.color, second.dxf.color) == (
        True,
        256,
        3,
    )


def test_curves_at_the_limits_of_their_type(msp, flatten):
    msp.add_arc((0, 0), 1, 10, 10 - 1e-9)
    msp.add_arc((5e6, 5e6), 0.01, 90, 90 + 1e-7)
    msp.add_circle((9, 0), 0)
    msp.add_lwpolyline([*SQUARE, (0, 0), (0, 0)], close=True)
    for options in ({}, {"join": True}, {"segments": True}):
        assert flatten(**options).length == pytest.approx(16 + 2 * math.pi)


def test_the_cases_of_forms(target):
    report = ocs.flatten(CASES / "forms/names.dxf", target)
    assert (len(set(report.renamed.values())), judge.faults(target)) == (3, [])
    for version, is_lost in (("R2000", True), ("R2004", False)):
        report = ocs.flatten(CASES / "forms/true_black.dxf", dry_run=True, version=version)
        assert ("(#000000 to 1)" in str(report)) == is_lost


@pytest.mark.parametrize("path", [*corpus("*/*"), *wide("*/*"), *work("*/*")])
def test_other_programs_drawings_flatten_or_are_refused_for_their_content(path, target):
    try:
        report = ocs.flatten(path, target)
    except ocs.FlattenError as refusal:
        causes = ("not in one plane", "cannot be known", "nothing to cut")
        assert any(cause in str(refusal) for cause in causes)  # noqa: PT017
    else:
        box = ocs.wcs_bounds(ezdxf.readfile(target).modelspace())
        assert math.dist(box.size.vec2, report.size) <= 3 * report.tolerance
        assert judge.faults(target) == []
        for segments in (False, True):
            joined = ocs.flatten(path, dry_run=True, join=True, segments=segments)
            assert joined.duplicates or joined.length == pytest.approx(report.length, rel=1e-3)
