import errno
import math
import os

import ezdxf
import pytest
from ezdxf.math import Vec2
from ezdxf.render.forms import cube
from helpers import DOWN, EXAMPLE, assert_close, dxf, rules, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.migration.records.target_file import TargetFile


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "new.dxf"


@pytest.fixture
def source(doc, tmp_path):
    """Saves `doc` when called."""
    return lambda: doc.saveas(tmp_path / "old.dxf") or tmp_path / "old.dxf"


def test_the_report(target):
    report = ocs.migrate(EXAMPLE, target, upright=True)
    assert (report.source_version, report.target_version) == ("R10", "R12")
    assert (report.entities, report.lifted, report.uprighted) == (11, 5, 2)
    assert (report.converted, report.repairs, report.doubts) == ({"3DLINE": 1}, (), ())
    assert report.max_deviation < 1e-12
    assert rules(target) == set()
    assert os.listdir(target.parent) == ["new.dxf"]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "r2007", "R2010", "2013", "AC1032"])
def test_everything_carries_over(version, tmp_path, target):
    tables = (
        "0 TABLE 2 LTYPE 0 LTYPE 5 9 2 DASH 72 65 73 2 40 3 49 2 49 -1 0 ENDTAB "
        "0 TABLE 2 LAYER 0 LAYER 2 CUT 70 1 62 -3 6 DASH 0 ENDTAB "
        "0 TABLE 2 STYLE 0 STYLE 2 BIG 3 romans 0 ENDTAB "
        "0 TABLE 2 DIMSTYLE 0 DIMSTYLE 2 MM 3 mm 0 ENDTAB"
    )
    tags = (
        "0 POLYLINE 8 CUT 62 5 6 DOTS 39 2 40 0.5 1001 CAM 1000 slow 1040 1.5 "
        "0 VERTEX 10 1 20 2 42 0.5 0 SEQEND 0 TEXT 7 BIG 10 0 20 0 1 45%%d^J"
    )
    report = ocs.migrate(saved(tmp_path, dxf(tags, tables=tables)), target, version=version)
    doc = ezdxf.readfile(target)
    polyline, text = doc.modelspace()
    values, layer = polyline.dxf, doc.layers.get("CUT").dxf
    assert (values.layer, values.color, values.linetype, values.thickness) == ("CUT", 5, "DOTS", 2)
    assert (values.default_start_width, polyline[0].dxf.bulge) == (0.5, 0.5)
    assert polyline.get_xdata("CAM") == [(1000, "slow"), (1040, 1.5)]
    assert (layer.flags, layer.color, layer.linetype) == (1, -3, "DASH")
    assert (text.dxf.text, doc.styles.get(text.dxf.style).dxf.font) == ("45%%d^J", "romans")
    assert doc.dimstyles.get("MM").dxf.dimpost == "mm"
    pattern = doc.linetypes.get("DASH").pattern_tags.tags
    assert [tag.value for tag in pattern.find_all(49)] == [2, -1]
    assert version == "R12" or [tag.code for tag in pattern] == [72, 73, 40, 49, 74, 49, 74]
    assert ["'DOTS'" in report.repairs[0], "'CAM'" in report.repairs[1]] == [True, True]
    assert not doc.audit().fixes


@pytest.mark.parametrize(
    ("tags", "version", "default"),
    [
        ("0 POINT 10 0 20 0", "AC1.50", "R12"),
        ("0 POINT 10 0 20 0", "AC1014", "R2000"),
        ("0 POINT 10 0 20 0", "AC1024", "R2010"),
        ("0 LWPOLYLINE 10 0 20 0", "AC1009", "R2000"),
        ("0 POINT 420 255 10 0 20 0", None, "R2004"),
    ],
)
def test_the_default_version(tags, version, default, tmp_path, target):
    assert ocs.migrate(saved(tmp_path, dxf(tags, version)), target).target_version == default
    assert ezdxf.readfile(target).acad_release == default


def test_release_12_gets_exact_polylines(msp, source, target):
    attribs = {**DOWN, "elevation": 5, "layer": "CUT", "true_color": 255}
    msp.add_lwpolyline([(1, 2, 1, 2, 0.5), (3, 4)], close=True, dxfattribs=attribs)
    msp.add_lwpolyline([(0, 0), (1, 0)], dxfattribs={"const_width": 2})
    report = ocs.migrate(source(), target, version="R12")
    first, second = ezdxf.readfile(target).modelspace()
    assert_close(ocs.wcs(first).vertices, [(-1, 2, -5), (-3, 4, -5)])
    assert (first.is_closed, first.dxf.layer, first[0].format("seb")) == (True, "CUT", (1, 2, 0.5))
    assert second.dxf.default_end_width == 2
    assert report.converted == {"LWPOLYLINE": 2}
    assert "no true colours" in report.notes[0]


def test_a_version_that_would_drop_an_entity_is_refused(doc, msp, source, target):
    msp.add_ellipse((0, 0))
    doc.layouts.new("Second").add_point((0, 0))
    with pytest.raises(ocs.MigrationError, match="hold 1 ELLIPSE, 1 entity in the further layout"):
        ocs.migrate(source(), target, version="R12")
    with pytest.raises(ezdxf.DXFVersionError, match="choose one of R12"):
        ocs.migrate(source(), target, version="R10")
    assert not os.listdir(target.parent)


def test_an_unknown_entity_is_kept_and_reported(tmp_path, target):
    report = ocs.migrate(saved(tmp_path, dxf("0 GADGET 8 G 10 1.5 20 2.5")), target)
    assert list(ezdxf.readfile(target).modelspace()[0].xtags)[-2:] == [(8, "G"), (10, (1.5, 2.5))]
    assert "GADGET" in report.notes[0]
    assert not report.doubts


def test_mtext_columns_are_counted(tmp_path, target):
    doc = ezdxf.new("R2010")
    doc.modelspace().add_mtext_static_columns(["one", "two"], width=9, gutter_width=1, height=9)
    doc.saveas(tmp_path / "old.dxf")
    assert ocs.migrate(tmp_path / "old.dxf", target).entities == 2


def test_upright_treats_every_type_in_blocks_too(doc, msp, source, target):
    block = doc.blocks.new("B")
    block.add_ellipse((1, 2), (3, 1), 0.5, 1, 2, DOWN)
    block.add_ellipse((1, 2), (3, 1), 0.5, dxfattribs={"extrusion": (1e-9, 0, -1)})
    block.add_attdef("T", (1, 2), dxfattribs={**DOWN, "oblique": 10, "rotation": 5, "halign": 2})
    block.add_polyline2d([(0, 0, 0.4), (2, 1, -1)], "xyb", close=True, dxfattribs=DOWN)
    hatch = block.add_hatch(dxfattribs=DOWN)
    hatch.set_pattern_fill("ANSI33", angle=10)
    hatch.paths.add_edge_path().add_spline(control_points=[(4, 0), (5, 2), (2, 5), (4, 0)])
    msp.add_blockref("B", (1, 2), {**DOWN, "rotation": 30}).grid((2, 2), (3, 4))
    msp.add_mtext("a", DOWN)
    report = ocs.migrate(source(), target, upright=True)
    assert report.uprighted == 6
    assert [note.split(" on ")[0] for note in report.left] == ["Model[1] MTEXT"]
    assert "flipped" not in rules(target)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "disk full")])
def test_a_failure_leaves_no_partial_file(failure, target, monkeypatch):
    def fail(file, path, encoding):
        path.write_text("0\nSECTION\n" * 10_000)
        raise failure

    monkeypatch.setattr(TargetFile, "write", fail)
    with pytest.raises(type(failure)):
        ocs.migrate(EXAMPLE, target)
    assert not os.listdir(target.parent)


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_the_source_can_never_be_the_target(link, tmp_path, target):
    source = saved(tmp_path, EXAMPLE.read_bytes())
    if link:
        link(source, target)
    with pytest.raises(ocs.MigrationError, match="never be the target"):
        ocs.migrate(source, target if link else source, overwrite=True)
    assert source.read_bytes() == EXAMPLE.read_bytes()


def test_an_existing_target_needs_overwrite_even_if_it_appears_meanwhile(target, monkeypatch):
    write = TargetFile.write
    monkeypatch.setattr(TargetFile, "write", lambda *a: (target.write_text("theirs"), write(*a)))
    for _ in range(2):
        with pytest.raises(FileExistsError, match="overwrite"):
            ocs.migrate(EXAMPLE, target)
        assert target.read_text() == "theirs"
    ocs.migrate(EXAMPLE, target, overwrite=True)
    assert len(ezdxf.readfile(target).modelspace()) == 7


def test_a_block_name_that_ezdxf_calls_invalid(tmp_path, target):
    data = dxf("0 INSERT 2 M6/20 10 5 20 0", blocks="0 BLOCK 2 M6/20 0 POINT 10 1 20 0 0 ENDBLK")
    assert ocs.migrate(saved(tmp_path, data), target).target_version == "R2000"
    msp = ezdxf.readfile(target).modelspace()
    assert_close(ocs.wcs_points(msp, expand_blocks=True), [(6, 0, 0)])


def add_one_of_each(doc):
    msp, square = doc.modelspace(), [(0, 0), (4, 0), (4, 4), (0, 4)]
    block = doc.blocks.new("B", base_point=(1, 2, 3))
    block.add_attdef("T", (0, 0), "default", dxfattribs={"prompt": "?"})
    block.add_shape("PUMP", (1, 1))
    msp.add_blockref("B", (1, 1)).add_auto_attribs({"T": "value"}).grid((2, 2), (5, 5))
    msp.add_polyface().append_face(square)
    msp.add_polymesh((2, 3))
    msp.add_3dface(square[:3])
    msp.add_linear_dim((0, 2), (0, 0), (3, 0), override={"dimblk": "DOT"}).render()
    msp.add_radius_dim((0, 0), radius=2, angle=30).render()
    msp.add_ordinate_x_dim((1, 1), (2, 3)).render()
    doc.paperspace().add_viewport((5, 5), (4, 4), (0, 0), 9).frozen_layers = ["0"]
    if doc.dxfversion == "AC1009":
        return
    msp.add_angular_dim_2l((3, 3), ((0, 0), (4, 0)), ((0, 0), (0, 4))).render()
    msp.add_arc_dim_cra((0, 0), 3, 0, 90, 1).render()
    msp.add_image(doc.add_image_def("a.png", (64, 64)), (0, 0), (2, 2)).set_boundary_path(square)
    msp.add_image(doc.add_image_def("b.png", (64, 64)), (0, 0), (2, 2))
    msp.add_wipeout(square)
    msp.add_underlay(doc.add_underlay_def("a.pdf", "pdf"), (1, 1))
    cube().render_mesh(msp)
    msp.add_helix(1, 1, 2)
    msp.add_mline(square, close=True)
    msp.add_leader(square)
    msp.add_ray((0, 0), (1, 0))
    msp.add_rational_spline(square, [1, 2, 2, 1])
    msp.add_mtext("long ^ text\\P" * 60, {"rotation": 10}).set_bg_color(3)
    msp.add_mpolygon(fill_color=2).paths.add_polyline_path(square)
    msp.add_hatch().paths.add_edge_path().add_spline(fit_points=square, control_points=square)
    leader = msp.add_multileader_block()
    leader.set_content("B")
    leader.set_attribute("T", "value")
    leader.build(Vec2(9, 9))
    doc.groups.new("G").extend(msp.query("RAY"))


@pytest.mark.parametrize("version", [None, "R2007", "R2010", "R2018"])
@pytest.mark.parametrize("release", ["R12", "R2000", "R2010", "R2018"])
def test_a_sound_drawing_of_every_type_is_not_refused(release, version, tmp_path, target):
    doc = ezdxf.new(release, setup=True)
    add_one_of_each(doc)
    doc.saveas(tmp_path / "old.dxf")
    report = ocs.migrate(tmp_path / "old.dxf", target, version=version)
    written = ezdxf.readfile(target)
    assert [e.dxftype() for e in written.entities] == [e.dxftype() for e in doc.entities]
    assert (report.max_deviation, report.repairs) == (0, ())
    source = ezdxf.readfile(tmp_path / "old.dxf")  # ezdxf 1.3 faults one of its own entities
    assert [fix.code for fix in written.audit().fixes] == [fix.code for fix in source.audit().fixes]


def test_entities_that_ezdxf_would_skip_or_reject(tmp_path, target):
    tags = "0 LWPOLYLINE 90 0 0 ELLIPSE 10 0 20 0 11 1 21 0 40 2 41 0 42 1"
    report = ocs.migrate(saved(tmp_path, dxf(tags, "AC1015")), target)
    empty, ellipse = ezdxf.readfile(target).modelspace()
    ends = [ellipse.start_point, ellipse.end_point]
    assert_close(ends, [(1, 0, 0), (math.cos(1), 2 * math.sin(1), 0)])
    assert (len(empty), ellipse.dxf.ratio) == (0, 0.5)
    assert "axes swapped" in report.repairs[-1]


@pytest.mark.parametrize(
    "tags",
    [
        "0 CIRCLE 100 AcDbEntity 8 0 100 AcDbCircle 10 1 20 2 30 3 40 1 {}",
        "0 LEADER 100 AcDbEntity 8 0 100 AcDbLeader 76 2 10 1 20 2 30 3 10 4 20 5 30 3 {}",
        "0 ACAD_TABLE 100 AcDbEntity 8 0 100 AcDbBlockReference 2 T 10 1 20 2 30 3 {} "
        "100 AcDbTable 11 1 21 0 31 0",
    ],
    ids=["CIRCLE", "LEADER", "ACAD_TABLE"],
)
def test_an_invalid_extrusion_becomes_up_as_the_audit_promises(tags, tmp_path, target):
    data = dxf(tags.format("210 0 220 0 230 0"), "AC1032", blocks="0 BLOCK 2 T 0 ENDBLK")
    assert "invalid-extrusion" in rules(source := saved(tmp_path, data))
    assert "an invalid extrusion became +Z (1 time)" in ocs.migrate(source, target).repairs
    lines = target.read_text().split("\nENTITIES\n")[1].split()
    assert [float(lines[lines.index(code) + 1]) for code in ("210", "220", "230")] == [0, 0, 1]
    assert "invalid-extrusion" not in rules(target)
