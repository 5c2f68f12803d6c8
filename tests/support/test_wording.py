import pytest

from ezdxf_ocs_addon.support.terminal import RED, Terminal
from ezdxf_ocs_addon.support.wording import listing, number, point


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9.18485099361e-16, "0"),
        (-0.0, "0"),
        (100.0, "100"),
        (11.9999999999998, "12"),
        (-(50**0.5), "-7.071068"),
        (5_400_000.000002, "5400000.000002"),
        (0.01562501, "0.01562501"),
        (2.257828e-09, "2.26e-09"),
        (1e300, "1e+300"),
        (float("nan"), "nan"),
        (float("-inf"), "-inf"),
    ],
)
def test_a_number_is_rounded_for_reading(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("coordinates", "text"),
    [
        ((9.18e-16, 15, -1e-31), "(0, 15, 0)"),
        ((500_000.0001, 5_400_000.0002, 6.6e-10), "(500000.0001, 5400000.0002, 0)"),
        ((500_000, 5_400_000, 2e-6), "(500000, 5400000, 2e-06)"),
        ((1e-16, -0.0, -1), "(1e-16, 0, -1)"),
        ((float("inf"), 1e20, 3), "(inf, 1e+20, 3)"),
    ],
)
def test_a_point_loses_its_noise_and_no_real_difference(coordinates, text):
    assert point(coordinates) == text


def test_wrapping_keeps_points_counts_and_paths_whole():
    wrapped = Terminal(22).wrapped(
        "  it lies at (1, 2, 3) with all its 12 others in a/very/long/path/to.dxf"
    )
    assert wrapped == (
        "  it lies at (1, 2, 3)\n    with all its\n    12 others in\n    a/very/long/path/to.dxf\n"
    )


def test_colour_takes_no_room_and_a_wide_letter_takes_two():
    wrapped = Terminal(10, has_colour=True).wrapped("図面 is very bad", RED, "very bad")
    assert wrapped == "図面 is\n  \x1b[1;31mvery bad\x1b[0m\n"


def test_a_long_name_loses_its_first_folders():
    assert Terminal(24).shortened("archive/hall/east/a.dxf", ": ok") == ".../hall/east/a.dxf: ok"


def test_a_files_own_name_stays_whole_if_a_line_can_hold_it():
    shown = Terminal(24).shortened("parts/left_bracket.dxf", ": 40 mm, verified")
    assert shown == "parts/left_bracket.dxf:\n  40 mm, verified"


def test_a_table_that_is_too_wide_loses_what_is_empty_and_continues_below():
    titles = ["Type", "Total", "Tilted", "Group 38"]
    first = "Type  Total  Tilted\nLINE  2,000       1\nARC       3       .\n"
    assert Terminal(20).table(titles, [("LINE", [2000, 1, 0]), ("ARC", [3, 0, 0])]) == first
    assert Terminal(20).table(titles, [("LINE", [2000, 1, 0]), ("ARC", [3, 0, 3])]) == (
        f"{first}\nType  Group 38\nARC          3\n"
    )


def test_a_long_listing_has_one_conjunction():
    assert listing(list("abcd"), most=2) == "a, b, and 2 more"
    assert listing(list("abcd"), " or ", most=2) == "a or b or 2 more"
