"""What a migration keeps, tag by tag."""

import os
import stat

import ezdxf
import pytest
from file_tags import lost, records, values
from helpers import CASES, EXPECTED, FLIP, as_binary, assert_close, dxf, rules, saved

import ezdxf_ocs_addon as ocs

ENTITY = "100 AcDbEntity 8 0"
MTEXT = f"0 MTEXT {ENTITY} 100 AcDbMText 10 0 20 0 30 0 40 1"
MODERN = ["R2000", "R2010", "R2018"]


@pytest.fixture
def migrated(tmp_path):
    """Migrates bytes, or a file. Returns the report."""

    def migrate(source, **options):
        source = saved(tmp_path, source) if isinstance(source, bytes) else source
        return ocs.migrate(source, tmp_path / "new.dxf", overwrite=True, **options)

    return migrate


def tags_of(path, kind):
    return [tags for name, tags in records(path) if name == kind]


@pytest.mark.parametrize(
    ("name", "version"),
    [(name, version) for name, case in EXPECTED.items() for version in case.get("kept", ())],
)
def test_the_cases(name, version, migrated):
    report = migrated(CASES / name, version=None if version == "default" else version)
    for kind, code, expected in EXPECTED[name]["kept"][version]:
        found = [
            str(value).strip().removesuffix(".0") for value in values(report.target, kind, code)
        ]
        assert found == list(map(str, expected))
    assert ezdxf.readfile(report.target).acad_release == report.target_version
    assert not report.doubts


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("version", ["AC1009", "AC1015", "AC1032"])
def test_a_clean_file_keeps_its_bytes(version, line_end, migrated):
    data = b"999\nby hand\n" + dxf(
        "0 CIRCLE 999 hole 62 1.0 10 1.50 20 2E0 38 0 40 1 250 7 0 GADGET 1 Größe",
        version,
        header="9 $DWGCODEPAGE 3 ANSI_1252 9 $OURS 70 1",
        encoding="utf-8" if version == "AC1032" else "cp1252",
    ).replace(b"\n40\n", b"\n 40\n")
    extra = (
        "0 SECTION 2 THUMBNAILIMAGE 90 1 310 ab 0 ENDSEC 999 x 0 SECTION 2 OURS 0 A 0 ENDSEC 0 EOF"
    )
    data = data.replace(b"0\nEOF", extra.replace(" ", "\n").encode()).replace(b"\n", line_end)
    report = migrated(data)
    assert report.target.read_bytes() == data
    assert not report.repairs


def test_the_lines_of_a_solid_keep_their_last_blank(migrated):
    target = migrated(CASES / "keeping/acis_trailing_space.dxf", version="R2007").target
    assert values(target, "3DSOLID", 1) == ["hoo o n o ", "Z1;r09r;>+> "]


def test_groups_between_sections_are_kept_or_named(migrated):
    again = "0 ENDSEC 9 $ONE 70 1 0 SECTION 2 ENTITIES 0 ENDSEC 9 $TWO 70 2 0 SECTION 2 ENTITIES"
    report = migrated(dxf(again, "AC1009"))
    assert values(report.target, "$ONE", 70) == [1]
    assert "groups between two sections were left out (line 25)" in report.repairs


def test_one_missing_seqend_among_others(migrated):
    polyline = "0 POLYLINE 66 1 0 VERTEX 10 1 20 2"
    target = migrated(dxf(f"{polyline} {polyline} 0 SEQEND 8 CUT", "AC1009")).target
    assert tags_of(target, "SEQEND") == [[], [(8, "CUT")]]


def test_a_point_that_a_dimension_does_not_use_is_kept_whole_or_not_at_all(migrated):
    tags = "0 DIMENSION 10 1 20 2 20 2 70 0 13 0 23 0 14 1 24 0 15 7 25 0 16 0 26 0"
    target = migrated(dxf(tags, "AC1009"), version="R2018").target
    assert [values(target, "DIMENSION", code) for code in (15, 25, 16)] == [[7], [0], []]


def test_a_mended_record_changes_only_in_the_tags_concerned(migrated):
    tags = "0 LINE 250 7 38 5 10 1.50 20 2 11 3,5 21 4 39 0.00 1001 ACAD 1040 1E0"
    mended = "0 LINE 250 7 10 1.50 20 2 30 5.0 11 3.5 21 4 31 5.0 39 0.00 1001 ACAD 1040 1E0"
    written = migrated(dxf(tags, "AC1009")).target.read_bytes()
    assert written.split() == dxf(mended, "AC1009").split()


@pytest.mark.parametrize("version", [None, "R12", "R2018"])
def test_upright_changes_only_the_tags_concerned(version, migrated):
    tags = (
        f"0 POLYLINE 66 1 40 2 41 2 {FLIP} 0 VERTEX 10 1 20 2 41 0 42 0.5 1001 ACAD 1070 7 "
        "0 VERTEX 10 3 20 4 42 0 0 SEQEND"
    )
    target = migrated(dxf(tags, "AC1015"), upright=True, version=version).target
    found = [values(target, "VERTEX", code) for code in (10, 20, 41, 42, 1070)]
    assert found == [[-1, -3], [2, 4], [0], [-0.5, 0], [7]]
    assert not values(target, "POLYLINE", 230)


def test_upright_writes_a_tangent_that_was_left_unwritten(migrated):
    tags = f"0 POLYLINE 66 1 {FLIP} 0 VERTEX 10 1 20 2 70 2 0 VERTEX 10 3 20 4 0 SEQEND"
    assert values(migrated(dxf(tags, "AC1009"), upright=True).target, "VERTEX", 50) == [180]


def test_upright_adds_nothing_of_release_2018_to_an_attribute(migrated):
    text = f"100 AcDbText 10 1 20 2 40 1 1 a 72 1 11 3 21 2 {FLIP}"
    tags = f"0 ATTDEF {ENTITY} {text} 100 AcDbAttributeDefinition 3 ? 2 T 70 0"
    target = migrated(dxf(tags, "AC1032"), upright=True).target
    assert [values(target, "ATTDEF", code) for code in (11, 71, 72)] == [[-3], [2], [1]]


def test_upright_keeps_the_zeros_and_vertex_numbers_of_an_lwpolyline(migrated):
    head = f"0 LWPOLYLINE {ENTITY} 100 AcDbPolyline 90 2 70 0"
    tags = f"{head} 38 3 10 1 20 2 91 7 42 0 10 3 20 4 91 8 42 0.5 {FLIP}"
    mended = f"{head} 38 -3.0 10 -1.0 20 2 91 7 42 0 10 -3.0 20 4 91 8 42 -0.5"
    written = migrated(dxf(tags, "AC1024"), upright=True).target.read_bytes()
    assert written == dxf(mended, "AC1024")


@pytest.mark.parametrize("version", MODERN)
def test_a_newer_version_takes_all_that_ezdxf_would_drop(version, migrated):
    source = dxf(
        f"0 LINE {ENTITY} 100 AcDbLine 10 0 20 0 11 1 21 1 250 2 0 LWPOLYLINE {ENTITY} "
        f"100 AcDbPolyline 90 0 {MTEXT} 1 a 50 90 11 1 21 0 31 0",
        "AC1014",
        header="9 $EXTMAX 10 9 20 8 9 $DRAGMODE 70 2 9 $OURS 1 x 9 $TDCREATE 40 2450000.5",
        tables="0 TABLE 2 LAYER 0 LAYER 2 CUT 62 1 251 3 1001 ACAD 1000 a 0 ENDTAB",
    )
    report = migrated(source, version=version)
    assert lost(report.source, report.target) == {("$ACADVER", 1)}
    (mtext,) = tags_of(report.target, "MTEXT")
    assert [code for code, _ in mtext if code in (11, 50)] == [50, 11]
    assert len(str(report).splitlines()) == 2


def test_what_an_older_version_lacks_is_named(doc, msp, migrated, tmp_path):
    msp.add_line((0, 0), (1, 1), {"lineweight": 50})
    doc.groups.new("G").extend(msp)
    doc.header["$PROJECTNAME"] = "mill"
    doc.saveas(tmp_path / "old.dxf")
    report = migrated(tmp_path / "old.dxf", version="R12")
    assert report.doubts == (
        "R12 has no lineweights: lines have the default width (1 entity); "
        "if that matters, choose --to R2000",
        "R12 has no groups: their entities stay, but are no longer selected together; "
        "if that matters, choose --to R2000",
    )
    assert report.not_carried.keys() > {"LINE.lineweight (group 370)", "GROUP", "$PROJECTNAME"}
    assert "$PROJECTNAME" not in str(report)
    assert str(report).splitlines()[-1].startswith(f"  left out: {len(report.not_carried)} kinds")


def test_a_dimension_style_gains_no_values(migrated):
    tables = "0 TABLE 2 DIMSTYLE 0 DIMSTYLE 2 INCH 70 0 5 DOT 40 2 0 ENDTAB"
    report = migrated(dxf("", "AC1009", tables=tables), version="R2018")
    (style,) = (dict(tags) for tags in tags_of(report.target, "DIMSTYLE") if (2, "INCH") in tags)
    assert style.keys() == {105, 330, 100, 2, 70, 40, 342}
    assert ezdxf.readfile(report.target).entitydb[style[342]].dxf.name == "_DOT"
    assert not report.doubts


def hide(doc):
    doc.modelspace().add_point((0, 0), {"invisible": 1})


def clip_an_insert(doc):
    doc.blocks.new("B").add_circle((0, 0), 5)
    filters = doc.modelspace().add_blockref("B", (0, 0)).new_extension_dict().dictionary
    spatial = doc.objects.new_entity("SPATIAL_FILTER", {})
    spatial.set_boundary_vertices([(0, 0), (1, 1)])
    filters.add_new_dict("ACAD_FILTER").add("SPATIAL", spatial)


def clip_a_viewport(doc):
    viewport = doc.paperspace().add_viewport((5, 5), (4, 4), (0, 0), 9)
    viewport.dxf.clipping_boundary_handle = doc.paperspace().add_circle((5, 5), 2).dxf.handle


def cut_a_hole_in_an_image(doc):
    image = doc.modelspace().add_image(doc.add_image_def("a.png", (8, 8)), (0, 0), (1, 1))
    image.dxf.clip_mode = 1


def write_two_lines(doc):
    attdef = doc.modelspace().add_attdef("T", (0, 0))
    attdef.embed_mtext(doc.modelspace().add_mtext("one\\Ptwo"))


def use_symbols(doc):
    doc.linetypes.add("GAS", 'A,.5,-.2,["GAS",STANDARD,S=.1,U=0.0,X=-0.1,Y=-.05],-.25', length=1)
    doc.modelspace().add_line((0, 0), (1, 1), {"linetype": "GAS"})


@pytest.mark.parametrize(
    ("draw", "version", "cause"),
    [
        (hide, "R12", r"POINT.invisible \(group 60\) at line \d+ would be lost"),
        (clip_an_insert, "R12", "cannot clip an INSERT"),
        (clip_a_viewport, "R12", "VIEWPORT.clipping_boundary_handle"),
        (cut_a_hole_in_an_image, "R2007", "IMAGE.clip_mode"),
        (write_two_lines, "R2010", "ATTDEF group 101"),
        (use_symbols, "R12", "linetype with symbols .'GAS'"),
    ],
)
def test_a_change_in_what_is_visible_is_refused(
    draw, version, cause, doc, migrated, tmp_path, monkeypatch
):
    draw(doc)
    doc.saveas(tmp_path / "old.dxf")
    with pytest.raises(ocs.MigrationError, match=r"cannot (hold|clip) .*--to R2018") as refusal:
        migrated(tmp_path / "old.dxf", version=version)
    assert "group" not in str(refusal.value)

    # The check refuses it too, if nothing has done so before.
    monkeypatch.setattr("ezdxf_ocs_addon.migration.version_choice._FEATURES", ())
    with pytest.raises(ocs.MigrationError, match=cause):
        migrated(tmp_path / "old.dxf", version=version)


def test_a_viewport_keeps_its_view_there_and_back(migrated, tmp_path):
    source = CASES / "keeping/viewport_r12.dxf"
    report = migrated(source, version="R2018")
    (viewport,) = ezdxf.readfile(report.target).paperspace().query("VIEWPORT")
    view = viewport.dxf
    assert (view.view_height, view.view_center_point, viewport.frozen_layers) == (
        400,
        (250, 150),
        ["0"],
    )
    assert view.flags == 0x8000 | 0x80 | 0x20  # always set, fast zoom, UCS icon
    assert report.converted == {"VIEWPORT": 1}
    back = migrated(report.target.rename(tmp_path / "2018.dxf"), version="R12").target
    for code in (1003, 1010, 1040, 1070):
        assert values(back, "VIEWPORT", code) == values(source, "VIEWPORT", code)


def test_a_frozen_layer_that_no_table_defines(migrated):
    data = (CASES / "keeping/viewport_r12.dxf").read_bytes().replace(b"1003\r\n0", b"1003\r\nX")
    doc = ezdxf.readfile(migrated(data, version="R2004").target)
    assert doc.paperspace()[0].frozen_layers == ["X"]


def test_a_direction_that_only_the_embedded_object_states(migrated):
    data = dxf(f"{MTEXT} 41 9 1 a 101 Embedded_Object 10 0 20 1 30 0 71 2 72 1 44 9", "AC1032")
    target = migrated(data.replace(b"_", b" "), version="R2010").target
    assert ezdxf.readfile(target).modelspace()[0].dxf.text_direction == (0, 1, 0)


def test_linked_columns_become_one_mtext_with_all_the_text(migrated, tmp_path):
    report = migrated(CASES / "keeping/mtext_linked_columns.dxf", version="R2018")
    (mtext,) = ezdxf.readfile(report.target).modelspace()
    assert (mtext.text, mtext.columns.count, mtext.columns.width) == ("one\\Ntwo", 2, 10)
    assert report.converted == {"MTEXT": 2}
    back = migrated(report.target.rename(tmp_path / "2018.dxf"), version="R2010")
    assert ezdxf.readfile(back.target).modelspace()[0].columns.count == 2
    assert "no columns within one MTEXT" in back.doubts[0]


def test_an_insert_without_its_announced_attributes(migrated):
    blocks = "0 BLOCK 2 B 10 0 20 0 0 ENDBLK"
    data = dxf("0 INSERT 66 1 2 B 10 0 20 0 0 SEQEND", "AC1015", blocks=blocks)
    assert len(ezdxf.readfile(migrated(data, version="R12").target).modelspace()) == 1


@pytest.mark.parametrize("version", [None, "R2018"])
def test_a_binary_file(version, migrated):
    data = dxf("0 CIRCLE 10 0.1 20 1e-300 40 1 250 2", "AC1009", header="9 $INSUNITS 70 1")
    report = migrated(as_binary(data), version=version)
    assert lost(report.source, report.target) <= {("$ACADVER", 1)}


def test_text_is_valid_utf8_from_2007_on(migrated):
    data = dxf(
        f"{MTEXT} 3 Gr| 1 ^e 999 # 0 TEXT 10 0 20 0 1 #",
        "AC1021",
        header="9 $DWGCODEPAGE 3 ANSI_1251",
    )
    for old, new in ((b"|", b"\xc3"), (b"^", b"\xb6\xc3\x9f"), (b"#", "Я".encode("cp1251"))):
        data = data.replace(old, new)
    report = migrated(data)
    report.target.read_bytes().decode("utf-8")
    mtext, text = ezdxf.readfile(report.target).modelspace()
    assert (mtext.text, text.dxf.text) == ("Größe", "Я")
    assert "were read as cp1251" in report.doubts[-1]


@pytest.mark.parametrize(
    ("text", "version", "page", "written"),
    [
        ("Ωμέγα", None, "ANSI_1252", "Ωμέγα".encode()),
        ("Ωμέγα", "R2000", "ANSI_1253", "Ωμέγα".encode("cp1253")),
        ("Насос", "R12", "ANSI_1251", "Насос".encode("cp1251")),
        ("ö😀", "R2000", "ANSI_1252", b"\xf6\\U+D83D\\U+DE00"),
        ("図面¢", "R2000", "ANSI_932", "図面".encode("cp932") + b"\\U+00A2"),
    ],
)
def test_the_code_page(text, version, page, written, migrated):
    header = "9 $DWGCODEPAGE 3 ANSI_1252"
    data = dxf(f"0 TEXT 10 0 20 0 1 {text}", "AC1032", header=header, encoding="utf-8")
    report = migrated(data, version=version)
    assert ocs.readfile(report.source).encoding == "cp1252"
    assert values(report.target, "$DWGCODEPAGE", 3) == [page]
    assert written in report.target.read_bytes().splitlines()


@pytest.mark.parametrize("version", [None, "R2018"])
def test_pointers_reach_the_object_that_shared_a_handle(version, migrated, tmp_path):
    doc = ezdxf.new("R2010")
    picture = doc.add_image_def("a.png", (8, 8))
    doc.modelspace().add_image(picture, (0, 0), (1, 1))
    doc.layouts.new("Second")
    for victim in (picture, doc.rootdict["ACAD_LAYOUT"]):
        doc.modelspace().add_line((0, 0), (1, 1)).dxf.handle = victim.dxf.handle
    doc.saveas(tmp_path / "old.dxf")
    target = migrated(tmp_path / "old.dxf", version=version).target
    for found in (ocs.readfile(tmp_path / "old.dxf"), ezdxf.readfile(target)):
        assert "Second" in found.layouts
        assert found.modelspace()[0].image_def.dxf.filename == "a.png"
        assert len(found.modelspace().query("LINE")) == 2
    assert rules(target) == set()


def test_what_a_repair_adds_to_a_modern_file_has_its_form(migrated):
    vertex = f"0 VERTEX 5 B {ENTITY} 100 AcDbVertex 100 AcDb2dVertex 10 1 20 2"
    tags = f"0 POLYLINE 5 A {ENTITY} 6 DOTS 100 AcDb2dPolyline 66 1 {vertex}"
    target = migrated(dxf(tags, "AC1015", header="9 $HANDSEED 5 C")).target
    assert values(target, "SEQEND", 100) == ["AcDbEntity"]
    assert values(target, "LTYPE", 2) == ["DOTS"]
    handles = [int(dict(tags)[5], 16) for _, tags in records(target) if 5 in dict(tags)]
    assert len(set(handles)) == len(handles) == 6
    assert max(handles) == int(values(target, "$HANDSEED", 5)[0], 16)


@pytest.mark.parametrize("version", [None, "R2018"])
def test_strays_are_kept_and_not_drawn(version, migrated):
    data = dxf("0 VERTEX 10 1 20 2", "AC1009", blocks="0 POINT 10 3 20 4")
    doc = ezdxf.readfile(migrated(data, version=version).target)
    assert [entity.dxftype() for entity in doc.modelspace()] == ["VERTEX"]
    assert_close(ocs.wcs_points(doc.blocks["STRAY_ENTITIES"]), [(3, 4, 0)])


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
@pytest.mark.parametrize("mode", [0o600, 0o444, 0o664])
def test_an_overwritten_target_keeps_its_permissions(mode, migrated, tmp_path):
    saved(tmp_path, b"old", "new.dxf").chmod(mode)
    assert stat.S_IMODE(migrated(dxf("")).target.stat().st_mode) == mode


def test_like_notes_are_printed_once(migrated):
    tags = "".join(f"{MTEXT} 1 a {FLIP} 0 POINT 10 {x} 20 nan " for x in range(30))
    report = migrated(dxf(tags, "AC1015"), upright=True)
    assert (len(report.left), len(report.doubts)) == (30, 30)
    assert [line.endswith("(and 29 more like it)") for line in str(report).splitlines()] == [
        0,
        0,
        1,
        1,
    ]


@pytest.mark.parametrize("version", ["R2000", "R2018"])
def test_objects_in_a_release_12_file_are_carried_over(version, migrated):
    """As dxflib writes it: the layouts point at handles that their blocks don't have."""
    layout = "0 LAYOUT 5 {} 100 AcDbPlotSettings 44 {} 100 AcDbLayout 1 {} 330 {} "
    data = dxf(
        "0 POINT 10 1 20 2",
        "AC1009",
        tables="0 TABLE 2 BLOCK_RECORD 0 BLOCK_RECORD 2 *Model_Space 340 22 "
        "0 BLOCK_RECORD 2 *Paper_Space 340 1E 0 ENDTAB",
        objects="0 DICTIONARY 5 C 100 AcDbDictionary 3 ACAD_LAYOUT 350 1A "
        "0 DICTIONARY 5 1A 100 AcDbDictionary 3 Sheet 350 1E 3 Model 350 22 "
        + layout.format("1E", 841, "Sheet", "1B")
        + layout.format("22", 0, "Model", "1F"),
    )
    assert migrated(data).target.read_bytes() == data
    report = migrated(data, version=version)
    assert "layout 'Sheet' was linked to its block" in report.repairs
    blocks = {dict(tags)[2]: dict(tags)[5] for tags in tags_of(report.target, "BLOCK_RECORD")}
    layouts = [dict(tags) for tags in tags_of(report.target, "LAYOUT")]
    assert [(tags[1], tags[44], tags[330]) for tags in layouts] == [
        ("Sheet", 841, blocks["*Paper_Space"]),
        ("Model", 0, blocks["*Model_Space"]),
    ]
