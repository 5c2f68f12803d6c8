"""Where the units of a source come from: its header, a sheet's page setup, or an option."""

import ezdxf
import pytest
from helpers import run

import ezdxf_ocs_addon as ocs

RECTANGLE = [(0, 0), (100, 0), (100, 40), (0, 40)]


def part(units):
    doc = ezdxf.new(units=units)
    doc.modelspace().add_lwpolyline(RECTANGLE, close=True)
    return doc


def sheet(version="R2018", **setup):
    """A model in metres, with a rectangle on a sheet of 1:1 in millimetres."""
    doc = ezdxf.new(version, units=6)
    layout = doc.layout("Layout1")
    layout.add_polyline2d(RECTANGLE, close=True)
    layout.page_setup(size=(420, 297), units="mm")
    layout.dxf.update(setup)
    return doc


def flat(source, **options):
    return ocs.flatten(source, dry_run=True, **options)


@pytest.mark.parametrize(
    ("setup", "units", "width"),
    [
        ({}, "mm", 100),
        ({"plot_paper_units": 0}, "in", 100),
        ({"scale_denominator": 2}, "mm", 50),
        ({"scale_numerator": 1000}, "mm", 100_000),
        ({"plot_paper_units": 0, "scale_denominator": 25.4}, "in", 100 / 25.4),
        ({"plot_layout_flags": 16, "standard_scale_type": 17, "scale_denominator": 2}, "mm", 50),
    ],
)
def test_a_sheet_has_the_units_and_the_scale_of_its_page_setup(setup, units, width, tmp_path):
    sheet(**setup).saveas(source := tmp_path / "sheet.dxf")
    report = ocs.flatten(source, tmp_path / "copy.dxf", layout="Layout1")
    assert (report.units, report.size[0], report.doubts) == (units, pytest.approx(width), ())
    assert report.source_units is None
    assert bool(report.notes) == (width != 100)
    assert ezdxf.readfile(report.target).header["$INSUNITS"] == {"mm": 4, "in": 1}[units]
    in_mm = flat(source, layout="Layout1", units="mm", default_units="ft")
    assert in_mm.size[0] == pytest.approx(width * {"mm": 1, "in": 25.4}[units])


@pytest.mark.parametrize(
    "setup",
    [
        {"version": "R12"},
        {"plot_paper_units": 2},  # pixels
        {"standard_scale_type": 0},  # scaled to fit
        {"paper_width": 0, "paper_height": 0, "plot_paper_units": 0},  # never set up
        {"scale_denominator": 0},
        {"scale_numerator": -1},
        {"plot_layout_flags": 16, "scale_denominator": 2},  # 1:1 and 1:2 at once
    ],
)
def test_a_sheet_whose_setup_does_not_tell_has_no_units(setup, tmp_path):
    sheet(**setup).saveas(source := tmp_path / "sheet.dxf")
    report = ocs.flatten(source, tmp_path / "copy.dxf", layout="Layout1")
    assert (report.units, report.size) == (None, (100, 40))
    assert b"$INSUNITS" not in report.target.read_bytes()
    with pytest.raises(ocs.FlattenError, match=r"page setup.*--default-units"):
        flat(source, layout="Layout1", units="mm")
    assert flat(source, layout="Layout1", units="mm", default_units="cm").size == (1000, 400)


def test_source_units_replace_a_sheets_scale():
    doc = sheet(scale_numerator=10)
    agreeing = flat(doc, layout="Layout1", units="mm", source_units="cm")
    assert (agreeing.size, agreeing.doubts) == ((1000, 400), ())
    contradicting = flat(doc, layout="Layout1", source_units="mm")
    assert contradicting.size == (100, 40)
    assert "0.1 times as large" in contradicting.doubts[0]


def test_default_units_count_only_where_none_are_stated(tmp_path):
    stated = flat(part(4), units="mm", default_units="in")
    assert (stated.size, stated.doubts, stated.notes) == ((100, 40), (), ())
    unstated = flat(part(0), units="mm", default_units="inches")
    assert (unstated.size, unstated.source_units, unstated.doubts) == ((2540, 1016), "in", ())
    ocs.flatten(part(0), tmp_path / "copy.dxf", default_units="in")
    header = ezdxf.readfile(tmp_path / "copy.dxf").header
    assert (header["$INSUNITS"], header["$MEASUREMENT"]) == (1, 0)
    with pytest.raises(ocs.OCSError, match="unknown units"):
        flat(part(4), default_units="cubit")


@pytest.mark.parametrize(("stated", "count"), [(0, 0), (1, 0), (4, 1)])
def test_source_units_that_contradict_the_file_are_to_check(stated, count):
    doubts = flat(part(stated), units="mm", source_units="in").doubts
    assert len(doubts) == count
    assert all("25.4 times" in doubt and "--default-units" in doubt for doubt in doubts)


def test_the_advice_for_a_folder_spoils_no_file_that_states_units(tmp_path):
    (parts := tmp_path / "parts").mkdir()
    part(0).saveas(parts / "bare.dxf")
    part(4).saveas(parts / "panel.dxf")
    refused = run("flatten", parts, "--dry-run", "--units", "mm", text=True)
    assert "--default-units" in refused.stderr
    assert "--source-units" not in refused.stderr
    run("flatten", parts, "-o", tmp_path / "cut", "--units", "mm", "--default-units", "in")
    for name, width in [("bare.dxf", 2540), ("panel.dxf", 100)]:
        assert ezdxf.readfile(tmp_path / "cut" / name).header["$EXTMAX"][0] == width


def test_a_refusal_gives_the_size_as_a_clue_to_the_units():
    with pytest.raises(ocs.FlattenError, match=r"separately\. It is about 100 units across"):
        flat(part(0), units="mm")


def test_a_size_that_is_rounding_noise_prints_as_0():
    doc = ezdxf.new(units=4)
    doc.modelspace().add_line((0, 0), (5, 6.66e-16))
    assert "5 x 0 mm" in str(flat(doc))
    doc.modelspace().add_line((0, 0), (5, 0.001))
    assert "5 x 0.001 mm" in str(flat(doc))
