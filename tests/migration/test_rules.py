"""The result obeys its version's rules: the drawings in cases/forms, and their like."""

import re

import ezdxf
import pytest
from file_tags import records, values
from helpers import CASES, assert_close, dxf, saved

import ezdxf_ocs_addon as ocs

FORMS = CASES / "forms"
ENTITY = "100 AcDbEntity 8 0"


@pytest.fixture
def migrated(tmp_path):
    """Migrates bytes, a document or the name of a case. Returns the report."""

    def migrate(source, version=None):
        if isinstance(source, ezdxf.document.Drawing):
            source.saveas(tmp_path / "old.dxf")
            source = tmp_path / "old.dxf"
        elif isinstance(source, bytes):
            source = saved(tmp_path, source)
        elif isinstance(source, str):
            source = FORMS / f"{source}.dxf"
        return ocs.migrate(source, tmp_path / f"{version}.dxf", version=version, overwrite=True)

    return migrate


def tags_of(path, kind):
    return [tags for name, tags in records(path) if name == kind]


def test_names_become_legal_and_stay_distinct(migrated):
    report = migrated("names", "R12")
    assert report.renamed == {
        "Outer Cut (3.0 mm)": "Outer_Cut__3_0_mm_",
        "Outer Cut [3.0 mm]": "Outer_Cut__3_0_mm__2",
        "Engraving_on_the_front_of_the_lid_only": "Engraving_on_the_front_of_the_l",
        "Hex nut M6": "Hex_nut_M6",
    }
    *circles, insert = ezdxf.readfile(report.target).modelspace()
    assert [circle.dxf.layer for circle in circles] == list(report.renamed.values())[:3]
    assert len(insert.block()) == 1
    assert "R2000 would keep them" in str(report)
    assert migrated("names", "R2000").renamed == {}


def test_every_use_of_a_name_follows_and_no_text_does(doc, msp, migrated):
    name = "A b"
    doc.linetypes.add(name, [1, 0.5, -0.5])
    doc.layers.add(name, linetype=name)
    doc.styles.add(name, font="txt")
    doc.appids.add(name)
    doc.blocks.new(name).add_point((0, 0))
    doc.dimstyles.add(name).dxf.dimblk = name
    for variable in ("$CLAYER", "$CELTYPE", "$TEXTSTYLE", "$DIMSTYLE", "$DIMBLK"):
        doc.header[variable] = name
    text = msp.add_text(name, dxfattribs={"layer": "a B", "linetype": name, "style": name})
    text.set_xdata(name, [(1003, name), (1000, name)])
    target = migrated(doc, "R12").target
    left = [
        (kind, code) for kind, tags in records(target) for code, v in tags if v in (name, "a B")
    ]
    assert left == [("TEXT", 1), ("TEXT", 1000)]
    assert values(target, "TEXT", 8) == values(target, "TEXT", 1003) == ["A_b"]


@pytest.mark.parametrize(("layer", "written"), [(r"Ma\U+00DFe", "Maße"), (r"\U+4E2D1", "_1")])
def test_a_name_in_release_12_has_no_escapes(layer, written, migrated):
    target = migrated(dxf(f"0 POINT 8 {layer} 10 0 20 0", "AC1015"), "R12").target
    assert b"\\U+" not in target.read_bytes()
    assert ezdxf.readfile(target).modelspace()[0].dxf.layer == written


def test_a_name_from_an_external_reference_keeps_its_bar(migrated):
    data = dxf("0 POINT 8 Site|Wall 10 0 20 0", "AC1015", blocks="0 BLOCK 2 Site 70 4 0 ENDBLK")
    assert migrated(data, "R12").renamed == {}
    assert migrated(data.replace(b"70\n4", b"70\n0"), "R12").renamed == {"Site|Wall": "Site_Wall"}


def test_empty_names_and_bytes_that_are_no_text(migrated):
    tables = "0 TABLE 2 LAYER 0 LAYER 2 X 6 ~ 0 ENDTAB"
    tags = "0 POINT 8 ~ 6 ~ 10 0 20 0 0 TEXT 8 a\x81b 7 ~ 10 0 20 0 1 a"
    header = "9 $DWGCODEPAGE 3 ANSI_1252"
    data = dxf(tags, "AC1014", header=header, tables=tables, encoding="latin-1")
    point, text = ezdxf.readfile(migrated(data, "R12").target).modelspace()
    assert (point.dxf.layer, point.dxf.linetype) == ("_", "BYLAYER")
    assert (text.dxf.layer, text.dxf.style) == ("a_b", "Standard")


def test_what_the_header_names_is_defined_without_a_word(doc, migrated):
    doc.header["$DIMSTYLE"] = "MINE"
    report = migrated(doc, "R2000")
    assert ("MINE" in values(report.target, "DIMSTYLE", 2), report.repairs) == (True, ())


def test_a_repeated_handle_and_an_extrusion_without_z_are_no_refusal(migrated):
    data = dxf("0 CIRCLE 5 A0 5 A0 10 1 20 2 40 1 210 1 220 0", "AC1009")
    (circle,) = ezdxf.readfile(migrated(data, "R2000").target).modelspace()
    assert (circle.dxf.handle, circle.dxf.extrusion) == ("A0", (1, 0, 0))


def test_a_layer_named_star(migrated):
    target = migrated("layer_star", "R12").target
    assert [values(target, kind, 8) for kind in ("POLYLINE", "VERTEX")] == [["_"], ["_", "_"]]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (dxf("0 POINT 8 A.1 10 0 20 0 0 POINT 8 A.2 10 0 20 0", "AC1009"), "layer 'A.1', the"),
        (dxf(f"0 TEXT 10 0 20 0 1 {'x' * 256}", "AC1009"), "too long for R12 in a TEXT"),
        (dxf("0 POLYLINE 5 A 66 1 0 SEQEND 5 B 330 1F", "AC1015"), "owner is given for the SEQEND"),
        (dxf("", "AC1015", tables="0 TABLE 2 LAYER 0 LAYER 2 A 390 F 0 ENDTAB"), "plot style"),
        (dxf("0 POINT 420 255 10 0 20 0", "AC1009"), "after R12 are stated for a POINT"),
    ],
)
def test_where_the_version_stays_a_broken_rule_is_one_line(data, words, migrated):
    report = migrated(data, "R12" if b"AC1009" in data else "R2000")
    assert (report.target.read_bytes(), report.unchanged) == (data, True)
    (line,) = str(report).splitlines()[2:]
    assert words in line
    assert line.startswith("  note:" if words == "plot style" else "  check:")


def test_a_file_without_a_version_is_converted_only_on_request(migrated):
    data = dxf("0 POINT 8 A.1 10 0 20 0", None)
    assert (migrated(data).renamed, migrated(data, "R12").renamed) == ({}, {"A.1": "A_1"})


def test_each_sequence_end_is_owned_by_its_parent(migrated):
    target = migrated("sequence_end", "R2000").target
    parents = values(target, "INSERT", 5) + values(target, "POLYLINE", 5)
    assert values(target, "SEQEND", 330) == parents


def test_a_layers_plot_style_is_one(migrated):
    tables = "0 TABLE 2 LAYER 0 LAYER 5 B 2 A 390 A0 347 FFF 0 ENDTAB"
    target = migrated(dxf("0 POINT 5 A0 10 0 20 0", "AC1015", tables=tables), "R2018").target
    assert set(values(target, "LAYER", 390)) == set(values(target, "ACDBPLACEHOLDER", 5))
    assert "FFF" not in values(target, "LAYER", 347)


def test_frozen_layers_change_their_group(doc, migrated):
    handle = doc.layers.add("ICE").dxf.handle
    doc.paperspace().add_viewport((5, 5), (4, 4), (0, 0), 9).frozen_layers = ["ICE"]
    old = migrated(doc, "R2000").target
    new = migrated(old, "R2018").target
    found = [values(path, "VIEWPORT", code) for path in (old, new) for code in (341, 331)]
    assert found == [[handle], [], [], [handle]]


def test_a_dimensions_own_arrowhead_becomes_a_pointer(migrated):
    xdata = "1001 ACAD 1000 DSTYLE 1002 { 1070 5 1000 DOT 1002 }"
    target = migrated(dxf(f"0 DIMENSION 10 0 20 0 70 0 {xdata}", "AC1009"), "R2000").target
    assert values(target, "DIMENSION", 1070) == [342]
    (handle,) = values(target, "DIMENSION", 1005)
    assert ezdxf.readfile(target).entitydb[handle].dxf.name == "_DOT"


def test_a_backward_attribute_is_not_multi_line(migrated):
    (tags,) = tags_of(migrated("attribute_backward", "R2018").target, "ATTRIB")
    at = tags.index((100, "AcDbAttribute"))
    assert (dict(tags[:at])[71], dict(tags[at:]).get(71, 1)) == (2, 1)


def test_an_attribute_in_the_references_order(migrated):
    report = migrated("attribute_reference_order", "R2000")
    for doc in (ocs.readfile(report.source), ezdxf.readfile(report.target)):
        assert_close(ocs.wcs(doc.modelspace()[0].attribs[0]).insert, (-3, 4, 0))


@pytest.mark.parametrize("version", [None, "R2018"])
def test_a_missing_dimension_style_takes_the_headers_values(version, migrated):
    target = migrated("dimension_style_from_header", version).target
    assert [values(target, "DIMSTYLE", code) for code in (140, 41, 77)] == [[0.18], [0.18], [0]]


@pytest.mark.parametrize(
    ("header", "height"), [("", 0.18), ("9 $MEASUREMENT 70 1", 2.5), ("9 $DIMTXT 40 7", 7)]
)
@pytest.mark.parametrize("version", [None, "R2000"])
def test_a_named_dimension_style_too(header, height, version, migrated):
    data = dxf("0 DIMENSION 3 MINE 10 0 20 0 70 0", "AC1009", header=header)
    style = ezdxf.readfile(migrated(data, version).target).dimstyles.get("MINE")
    assert style.dxf.dimtxt == height


@pytest.mark.parametrize(("version", "found"), [("R12", [0]), ("R2000", [0]), ("R2018", [0, 48])])
def test_a_dimension_styles_second_group_70(version, found, migrated):
    assert values(migrated("dimension_style_second_70", version).target, "DIMSTYLE", 70) == found


def test_true_black_is_a_loss_like_any_other(migrated):
    report = migrated("true_black", "R2000")
    (note,) = report.notes
    assert note.startswith("R2000 has no true colours: an index colour is shown instead (1 entity)")
    assert [values(report.target, "LINE", code) for code in (62, 420)] == [[1], []]


def test_a_true_colour_alone_becomes_the_nearest_index(msp, migrated):
    msp.add_point((0, 0), {"true_color": 0x0000FE})
    assert values(migrated(msp.doc, "R12").target, "POINT", 62) == [5]


def test_nothing_is_added_that_nothing_uses(migrated):
    target = migrated("r14_one_line").target
    assert values(target, "BLOCK", 2) == ["*Model_Space", "*Paper_Space"]
    assert values(target, "LAYER", 2) == ["0"]


def test_a_text_that_cannot_be_cut_is_refused(migrated):
    with pytest.raises(ocs.MigrationError, match="300 characters, and R12 holds only 255"):
        migrated("long_text", "R12")


def test_long_text_is_cut_after_escaping(doc, msp, migrated):
    text = "ö" * 50 + "😀Ω中" * 60
    doc.appids.add("APP")
    msp.add_mtext(text).set_xdata("APP", [(1000, "😀" * 60)])
    report = migrated(doc, "R2000")
    lines = report.target.read_bytes().split(b"\n")
    assert max(map(len, lines)) <= 250
    assert not any(re.search(rb"\\(U(\+\w{,3})?)?$|\\U\+D83D$", line) for line in lines)
    assert (
        ocs.wcs_curves(ocs.readfile(report.target).modelspace()).__geo_interface__["features"][0][
            "properties"
        ]["text"]
        == text
    )
    assert "was cut into pieces" in report.doubts[0]


@pytest.mark.parametrize("version", [None, "R2018"])
def test_an_image_without_its_definition(version, migrated):
    report = migrated("image_without_definition", version)
    assert len(ocs.readfile(report.source).modelspace().query("LINE")) == 1
    assert len(tags_of(report.target, "IMAGE")) == 1
    assert ["IMAGE" in note for note in report.doubts] == [True]
    with pytest.raises(ocs.MigrationError, match="R12 cannot hold 1 IMAGE"):
        migrated("image_without_definition", "R12")


def test_a_second_layout_with_only_its_own_viewport(doc, migrated):
    second = doc.layouts.new("Second")
    second.page_setup()
    assert len(second) == 1
    assert not tags_of(migrated(doc, "R12").target, "VIEWPORT")
    second.add_viewport((5, 5), (4, 4), (0, 0), 9)
    with pytest.raises(ocs.MigrationError, match="2 entities in the further layout 'Second'"):
        migrated(doc, "R12")


def test_a_refusal_says_that_an_mtext_is_a_dimensions_label(msp, migrated):
    msp.add_linear_dim((0, 2), (0, 0), (3, 0)).render()
    with pytest.raises(ocs.MigrationError, match=r"hold 1 MTEXT in dimension labels; .*flatten"):
        migrated(msp.doc, "R12")


def test_a_visual_style_of_another_form_goes_with_its_pointers(migrated):
    data = dxf(
        "",
        "AC1024",
        header="9 $INTERFEREOBJVS 345 E",
        tables="0 TABLE 2 VPORT 0 VPORT 5 B 2 *Active 348 E 0 ENDTAB",
        objects="0 DICTIONARY 5 C 100 AcDbDictionary 3 ACAD_VISUALSTYLE 350 D "
        "0 DICTIONARY 5 D 330 C 100 AcDbDictionary 3 Flat 350 E "
        "0 VISUALSTYLE 5 E 330 D 100 AcDbVisualStyle 2 Flat 70 0 177 2 291 0 71 0 176 1 "
        "0 XRECORD 5 F 330 E 100 AcDbXrecord",
    )
    report = migrated(data, "R2007")
    assert (report.not_carried, report.doubts) == ({"VISUALSTYLE": 1, "XRECORD": 1}, ())
    assert not [tag for _, tags in records(report.target) for tag in tags if tag[1] == "E"]


def test_a_multileader_keeps_the_groups_that_share_a_code_with_newer_ones(migrated):
    context = "300 CONTEXT_DATA{ 40 1 290 1 304 x 45 1.5 295 1 296 0 301 }"
    data = dxf(f"0 MULTILEADER {ENTITY} 100 AcDbMLeader 270 2 {context} 45 2 295 0", "AC1032")
    old = migrated(data, "R2000").target
    assert [values(old, "MULTILEADER", code) for code in (270, 45, 295)] == [[], [1.5, 2], [1]]
    assert values(migrated(old, "R2010").target, "MULTILEADER", 270) == [2]


def test_a_spline_edge_of_fit_points_alone_gets_control_points(migrated):
    edge = "72 4 94 3 73 0 74 0 95 0 96 0 97 3 11 0 21 0 11 1 21 2 11 4 21 0"
    tags = f"0 HATCH {ENTITY} 100 AcDbHatch 2 SOLID 70 1 91 1 92 1 93 1 {edge} 97 0 75 0"
    report = migrated(dxf(tags, "AC1024"), "R2000")
    assert ["GDAL" in note for note in report.doubts] == [True]
    (edge,) = ezdxf.readfile(report.target).modelspace()[0].paths[0].edges
    assert not edge.fit_points
    points = list(edge.construction_tool().approximate(2000))
    for fit_point in ((0, 0), (1, 2), (4, 0)):
        assert min(point.distance(fit_point) for point in points) < 0.01


def test_a_document_is_no_source(doc):
    with pytest.raises(TypeError, match="needs a path"):
        ocs.migrate(doc, dry_run=True)


def test_a_missing_plot_style_is_one_short_line(migrated):
    layers = " ".join(f"0 LAYER 2 {name} 390 F" for name in "ABCD")
    (line,) = migrated(dxf("", "AC1015", tables=f"0 TABLE 2 LAYER {layers} 0 ENDTAB")).notes
    assert line.startswith("the plot style (a print setting) of 4 layers is missing")


def test_a_bare_root_dictionary_gets_its_marker_and_owns_its_entries(migrated):
    objects = b"0\nSECTION\n2\nOBJECTS\n0\nDICTIONARY\n0\nENDSEC\n0\nEOF"  # as OpenSCAD writes it
    data = dxf("0 POINT 10 0 20 0", None).replace(b"0\nEOF", objects)
    root, *others = tags_of(migrated(data, "R2000").target, "DICTIONARY")
    assert [code for code, _ in root if code][:4] == [5, 330, 100, 3]
    assert {dict(tags)[330] for tags in others} == {dict(root)[5]}


def test_a_styles_arrowheads_go_to_release_12_without_a_doubt(doc, migrated):
    doc.dimstyles.add("TICKS").set_arrows(blk="ARCHTICK", blk1="DOT", blk2="OPEN")
    report = migrated(doc, "R12")
    (style,) = (tags for tags in tags_of(report.target, "DIMSTYLE") if (2, "TICKS") in tags)
    assert [value for code, value in style if code in (5, 6, 7)] == ["_ARCHTICK", "_DOT", "_OPEN"]
    assert report.doubts == ()


@pytest.mark.parametrize("is_on", [0, 1])
def test_a_newer_dimension_setting_is_a_loss_only_if_it_is_on(is_on, doc, msp, migrated):
    doc.dimstyles.get("Standard").dxf.dimfxlon = is_on
    msp.add_linear_dim((0, 2), (0, 0), (3, 0), dimstyle="Standard").render()
    assert len(migrated(doc, "R2000").doubts) == is_on


def test_a_layer_gets_a_valid_colour(migrated):
    layers = "0 LAYER 2 A 62 0 0 LAYER 2 B 62 -256 0 LAYER 2 C 62 -255"
    report = migrated(dxf("", "AC1009", tables=f"0 TABLE 2 LAYER {layers} 0 ENDTAB"), "R2000")
    assert [int(dict(tags)[62]) for tags in tags_of(report.target, "LAYER")[:3]] == [7, -7, -255]
    assert report.repairs == ("the invalid colour of 2 layers became 7, black or white",)


def test_the_header_names_no_undefined_ucs(migrated):
    data = dxf("", "AC1009", header="9 $UCSNAME 2 GONE 9 $UCSORG 10 5 20 6 30 7")
    header = ezdxf.readfile(migrated(data, "R2000").target).header
    assert (header["$UCSNAME"], header["$UCSORG"]) == ("", (5, 6, 7))


def test_layouts_and_multileader_styles_get_the_pointers_that_they_lack(doc, migrated, tmp_path):
    doc.saveas(tmp_path / "whole.dxf")
    data = (tmp_path / "whole.dxf").read_bytes().replace(b"\r", b"")
    data = re.sub(rb"(?s)(\nAcDbLayout\n.*?\n)330\n\w+\n", rb"\1", data)
    data = re.sub(rb"(?s)(\nAcDbMLeaderStyle\n.*?\n342\n)\w+", rb"\1FFFF", data)
    target = migrated(data, "R2004").target
    blocks = [dict(tags)[330] for tags in tags_of(target, "LAYOUT")]
    assert blocks == values(target, "BLOCK_RECORD", 5)
    assert values(target, "MLEADERSTYLE", 342) == values(target, "STYLE", 5)


def test_what_the_copy_still_has_is_not_called_repaired(migrated):
    tables = "0 TABLE 2 STYLE 0 STYLE 2 A 0 STYLE 2 a 0 ENDTAB"
    for version, counts in (("AC1009", (0, 1)), (None, (0, 1)), ("AC1014", (1, 0))):
        report = migrated(dxf("", version, tables=tables))
        assert (len(report.repairs), len(report.doubts)) == counts
        assert "'a' is defined twice" in str(report)
    report = migrated(dxf("0 POINT 10 0 20 0 30 0 30 1", "AC1009"))
    assert (report.unchanged, report.repairs, len(report.doubts)) == (True, (), 1)


@pytest.mark.parametrize("function", [ocs.migrate, ocs.migrate_many])
def test_what_is_no_path_is_named(function, doc, tmp_path):
    for arguments in ((doc, tmp_path), (FORMS / "names.dxf", doc)):
        with pytest.raises(ocs.OCSError, match="needs a path, not a Drawing"):
            function(*arguments)


@pytest.mark.parametrize("version", [None, "R2018"])
def test_a_polyline_or_insert_on_an_illegal_layer_is_read_and_renamed(version, migrated):
    polyline = "0 POLYLINE 8 MILL:-3 66 1 0 VERTEX 8 MILL:-3 10 1 20 2 0 SEQEND 8 MILL:-3"
    insert = "0 INSERT 8 MILL:-3 2 B 10 3 20 4"
    report = migrated(dxf(f"{polyline} {insert}", "AC1009", blocks="0 BLOCK 2 B 0 ENDBLK"), version)
    assert [each.dxf.layer for each in ocs.readfile(report.source).modelspace()] == ["MILL:-3"] * 2
    assert [each.dxf.layer for each in ezdxf.readfile(report.target).modelspace()] == [
        "MILL_-3"
    ] * 2
    assert report.renamed == {"MILL:-3": "MILL_-3"}


def test_a_text_that_is_too_long_only_with_its_escapes_loses_them(migrated):
    data = dxf("0 TEXT 10 0 20 0 1 " + r"\U+4E2D" * 400 + r"\U+000A", "AC1015")
    (text,) = ezdxf.readfile(migrated(data, "R2007").target).modelspace()
    assert text.dxf.text == "中" * 400 + r"\U+000A"
    with pytest.raises(ocs.MigrationError, match=r"2,807 characters with its escapes.* later"):
        migrated(data, "R2004")


def test_a_multileader_style_may_have_no_linetype(doc, migrated):
    doc.mleader_styles.get("Standard").dxf.leader_linetype_handle = "0"
    assert values(migrated(doc, "R2004").target, "MLEADERSTYLE", 340) == ["0"]


def test_the_names_of_objects_become_legal_too(doc, msp, migrated, tmp_path):
    doc.layouts.new("A-b").add_point((0, 0))
    doc.layouts.new("A_b")
    doc.groups.new("A-b").extend([msp.add_point((0, 0))])
    doc.groups.new()
    doc.mline_styles.new("A-b").elements.append(0.5)
    doc.header["$CMLSTYLE"] = "A-b"
    msp.add_mline([(0, 0), (1, 0)], dxfattribs={"style_name": "A-b"})
    doc.mleader_styles.duplicate_entry("Standard", "A-b").dxf.name = "a description"
    doc.rootdict.add_new_dict("AcDbVariableDictionary").add_dict_var("CMLEADERSTYLE", "A-b")
    doc.rootdict.add_new_dict("MINE").add_dict_var("A-b", "A-b")
    doc.saveas(tmp_path / "legal.dxf")
    report = migrated((tmp_path / "legal.dxf").read_bytes().replace(b"A-b", b"A/b"), "R2004")
    assert report.renamed == {"A/b": "A_b_2"}
    new = ezdxf.readfile(report.target)
    assert [len(new.layout(name)) for name in ("A_b", "A_b_2")] == [0, 1]
    assert [name for name, _ in new.groups] == ["A_b_2", "*A1"]
    assert new.modelspace()[1].style.dxf.name == new.header["$CMLSTYLE"] == "A_b_2"
    left = [(kind, c) for kind, tags in records(report.target) for c, v in tags if v == "A/b"]
    assert sorted(left) == [("DICTIONARY", 3), ("DICTIONARYVAR", 1)]  # those of MINE


def test_release_12_renames_no_layout_and_no_attributes_tag(doc, migrated):
    doc.layouts.rename("Layout1", "Sheet 1")
    doc.blocks.new("B").add_attdef("PART NO.", (0, 0))
    report = migrated(doc, "R12")
    assert (report.renamed, values(report.target, "ATTDEF", 2)) == ({}, ["PART NO."])
