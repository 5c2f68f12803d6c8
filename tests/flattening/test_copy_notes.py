"""The notes on a copy: which advice is given, and that following it helps."""

import re
from itertools import pairwise

import pytest
from ezdxf.units import conversion_factor
from helpers import CASES

import ezdxf_ocs_addon as ocs

BY_HAND = "lines that are meant to be open can stay. --preview shows all the ends"


@pytest.fixture(autouse=True)
def _in_millimetres(doc):
    doc.units = 4
    doc.linetypes.add("BEND", [3, 2, -1])


def add_plate(msp, gap=0.0, size=200, left=0, **attribs):
    """Add a square of loose lines, with `gap` missing from the middle of its lower edge."""
    corners = [(size / 2 + gap, 0), (size, 0), (size, size), (0, size), (0, 0), (size / 2, 0)]
    for start, end in pairwise((left + x, y) for x, y in corners):
        msp.add_line(start, end, attribs)


def open_ends_line(source, **options):
    doubts = ocs.flatten(source, dry_run=True, **options).doubts
    return next((doubt for doubt in doubts if "open end" in doubt), "")


def advised_gap(source, **options):
    match = re.search(r"--gap (\S+)", open_ends_line(source, **options))
    return match and float(match[1])


def test_a_gap_that_closes_the_outline_is_advised_and_cures(doc, msp):
    add_plate(msp, 0.3)
    line = open_ends_line(doc)
    assert line == "2 open ends, at (100.3, 0), (100, 0); --gap 0.31 (mm) closes them"
    report = ocs.flatten(doc, dry_run=True, gap=0.31)
    assert (report.contours, report.doubts) == (1, ())


@pytest.mark.parametrize(
    ("units", "size", "gap", "advice"),
    [
        (4, 200, 0.985, 0.99),
        (4, 200, 1.01, None),
        (4, 20, 0.185, 0.19),
        (4, 20, 0.21, None),
        (1, 20, 0.0385, 0.039),
        (1, 20, 0.04, None),
        (0, 20, 0.185, 0.19),
        (0, 20, 0.21, None),
        (0, 5000, 1.01, None),
    ],
)
def test_a_gap_is_small_in_itself_and_for_the_part(units, size, gap, advice, doc, msp):
    doc.units = units
    add_plate(msp, gap, size)
    assert advised_gap(doc) == advice


@pytest.mark.parametrize(("size", "depends_on_units"), [(100, True), (400, False)])
def test_without_units_a_wide_gap_is_advised_only_for_millimetres(size, depends_on_units, doc, msp):
    doc.units = 0
    add_plate(msp, 0.3, size)
    line = open_ends_line(doc)
    assert "--gap 0.31 closes them" in line
    assert ("if the drawing is in millimetres" in line) == depends_on_units
    assert ocs.flatten(doc, dry_run=True, gap=0.31).contours == 1
    assert advised_gap(doc, default_units="in") is None


def test_the_gap_is_in_the_units_of_the_copy(doc, msp):
    add_plate(msp, 0.3)
    assert advised_gap(doc, units="in") == pytest.approx(0.3 * conversion_factor(4, 1), abs=0.001)


def test_following_the_advice_brings_no_second_gap(doc, msp):
    for number, gap in enumerate([0.02, 0.1, 0.7, 3]):
        add_plate(msp, gap, left=300 * number)
    assert open_ends_line(doc).endswith("0.71 (mm) closes 6 of them, and with that 3 contours")
    assert advised_gap(doc, gap=0.05) == 0.71
    assert open_ends_line(doc, gap=0.71).endswith(BY_HAND)


def test_a_gap_that_closes_no_contour_is_not_advised(doc, msp):
    msp.add_line((0, 0), (100, 0))
    msp.add_line((100.5, 0), (200, 0))
    assert open_ends_line(doc).endswith(BY_HAND)
    add_plate(msp, 0.1, left=300)
    assert advised_gap(doc) == 0.11


@pytest.mark.parametrize(
    ("lines", "attribs"),
    [
        ([[(20, 50), (90, 50)], [(90.2, 50), (180, 50)]], {"linetype": "BEND"}),
        ([[(20, 50), (21, 50)], [(21.2, 50), (22.2, 50)]], {}),
        ([[(0, 50), (200, 50)], [(0, 50.2), (200, 50.2)]], {}),
    ],
    ids=["dashed", "drawn dashes", "side by side"],
)
def test_no_gap_is_advised_that_would_join_other_lines(lines, attribs, doc, msp):
    add_plate(msp, 0.3)
    for start, end in lines:
        msp.add_line(start, end, attribs)
    assert advised_gap(doc) is None
    add_plate(msp, 0.1, left=300)
    assert advised_gap(doc) == 0.11


def test_the_case_of_bend_lines():
    path = CASES / "faults/bend_lines.dxf"
    line = open_ends_line(path)
    assert "--gap" not in line
    (linetype,) = re.findall(r"--skip-linetypes (\S+)", line)
    assert ocs.flatten(path, dry_run=True, skip_linetypes=[linetype]).doubts == ()


@pytest.mark.parametrize(
    ("attribs", "advice", "options"),
    [
        ({"linetype": "BEND"}, "--skip-linetypes BEND", {"skip_linetypes": ["BEND"]}),
        ({"layer": "MARKS"}, "--skip-layers MARKS", {"skip_layers": ["MARKS"]}),
        ({"color": 1}, "--skip-colors 1", {"skip_colors": [1]}),
        ({"true_color": 0x123456}, "#123456", {"skip_colors": ["#123456"]}),
    ],
)
def test_skipping_is_advised_where_it_cures(attribs, advice, options, doc, msp):
    add_plate(msp)
    msp.add_line((0, 50), (200, 50), attribs)
    assert advice in open_ends_line(doc)
    report = ocs.flatten(doc, dry_run=True, **options)
    assert (report.contours, report.doubts) == (1, ())
    msp.add_circle((100, 100), 5, attribs)  # it would take this hole with it
    assert open_ends_line(doc).endswith(BY_HAND)


def test_a_broken_outline_or_hole_is_never_to_be_skipped(doc, msp):
    msp.add_circle((100, 100), 50)
    hole = msp.add_arc((100, 100), 20, 10, 350, dxfattribs={"layer": "HOLES"})
    assert open_ends_line(doc).endswith(BY_HAND)
    msp.delete_entity(hole)
    for start in (5, 185):
        msp.add_arc((100, 100), 90, start, start + 170, dxfattribs={"layer": "OUTLINE"})
    assert open_ends_line(doc).endswith(BY_HAND)


@pytest.mark.parametrize("segments", [False, True])
def test_joining_drops_curves_of_no_length_and_says_so(segments, doc, msp):
    msp.add_circle((0, 0), 50)
    msp.add_lwpolyline([(1, 1)])
    msp.add_point((1, 1))
    msp.add_line((2, 2), (2, 2))
    msp.add_lwpolyline([(3, 3)] * 3, close=True)
    msp.add_line((50, 0), (50, 0))
    report = ocs.flatten(doc, dry_run=True, join=True, segments=segments)
    assert (report.written, report.doubts) == ({"CIRCLE": 1, "POINT": 1}, ())
    assert report.notes == (
        "joining dropped 4 curves of no length, at (1, 1), (2, 2), (3, 3), (50, 0)",
    )


def test_curves_of_no_length_alone_cannot_be_joined(doc, msp):
    msp.add_line((2, 2), (2, 2))
    with pytest.raises(ocs.FlattenError, match="none of its curves has a length"):
        ocs.flatten(doc, dry_run=True, join=True)


def test_a_true_colour_is_one_to_check_only_if_colours_merge(doc, msp):
    msp.add_circle((0, 0), 1, {"true_color": 0xFE0101})
    msp.add_circle((0, 0), 2, {"color": 3})
    report = ocs.flatten(doc, dry_run=True)
    assert report.doubts == ()
    assert "#fe0101 to 1" in report.notes[0]
    msp.add_circle((0, 0), 3, {"color": 1})
    (doubt,) = ocs.flatten(doc, dry_run=True).doubts
    assert "no longer be told apart; --to R2004" in doubt
    report = ocs.flatten(doc, dry_run=True, version="R2004")
    assert report.doubts == report.notes == ()


def test_a_true_colour_that_becomes_two_is_one_to_check(doc, msp):
    for index in (1, 10):
        msp.add_circle((0, 0), index, {"true_color": 0xFE0101, "color": index})
    (doubt,) = ocs.flatten(doc, dry_run=True).doubts
    assert "curves of one colour have come to differ" in doubt
