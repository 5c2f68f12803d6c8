from itertools import pairwise

import numpy as np
import pytest
from helpers import CASES, assert_close, dxf, reference_axes, saved, work

import ezdxf_ocs_addon as ocs

PLAIN = "To project it from above, flatten this file alone and use --project$"


@pytest.fixture
def flatten(doc, tmp_path):
    doc.units = 4

    def call(source=None, **options):
        if source is None:
            doc.saveas(source := tmp_path / "part.dxf")
        return ocs.flatten(source, tmp_path / "flat.dxf", dry_run=True, **options)

    return call


def add_outline(msp, corners, as_lines):
    corners = np.array([*corners, corners[0]], float).tolist()
    if as_lines:
        for start, end in pairwise(corners):
            msp.add_line(start, end)
    else:
        msp.add_polyline3d(corners)


def test_the_case_of_a_stray_corner(flatten):
    with pytest.raises(ocs.FlattenError, match=f"Furthest off: LINE .* by 80 mm. {PLAIN}"):
        flatten(CASES / "flatten/stray_corner.dxf")


@pytest.mark.parametrize("as_lines", [False, True])
@pytest.mark.parametrize("height", [0.5, 80, -1e6])
@pytest.mark.parametrize(("others", "holes"), [([(0, 60, 0)], 0), ([(0, 60, 0)], 1), ([], 2)])
def test_one_stray_height_never_tilts_a_plan(others, holes, height, as_lines, msp, flatten):
    add_outline(msp, [(0, 0, 0), (100, 0, 0), (100, 60, height), *others], as_lines)
    for hole in range(holes):
        msp.add_circle((60 + 20 * hole, 20), 5)
    with pytest.raises(ocs.FlattenError, match=PLAIN):
        flatten()


@pytest.mark.parametrize("normal", [(0, -1, 0), (1, 0, 0), (2, -1, 2)])
def test_a_tilted_part_with_a_stray_corner_keeps_its_plane(normal, msp, flatten):
    axes = reference_axes(normal)
    add_outline(msp, np.array([(0, 0, 0), (100, 0, 0), (100, 60, 80), (0, 60, 0)]) @ axes, True)
    msp.add_circle((30, 30), 5, {"extrusion": normal})
    with pytest.raises(ocs.FlattenError, match="by 80 mm") as caught:
        flatten()
    advised = list(map(float, str(caught.value).split("--normal ")[1].split(",")))
    assert_close(flatten(project=True, normal=advised).size, (100, 60))


def test_a_small_standing_detail_does_not_tilt_a_plan(msp, flatten):
    add_outline(msp, [(0, 0, 0), (100, 0, 0), (100, 60, 0), (0, 60, 0)], False)
    add_outline(msp, [(np.cos(turn), 9, 5 + np.sin(turn)) for turn in range(6)], True)
    with pytest.raises(ocs.FlattenError, match=PLAIN):
        flatten()


@pytest.mark.parametrize("path", work("plans/survey_sample04*"))
def test_a_survey_is_projected_from_above(path, flatten):
    with pytest.raises(ocs.FlattenError, match=PLAIN):
        flatten(path)


@pytest.mark.parametrize(
    ("origin", "x_axis", "more", "x", "reason"),
    [
        (3, "0 20 -1", "", -1, "saved UCS"),
        (3, "0 20 1", "", 1, "saved UCS"),
        (0, "0 20 -1", "", 1, "guess"),  # parallel to the part, but not its plane
        (3, "-1 20 0", "", 1, "guess"),
        (3, "0 20 0", "", 1, "guess"),
        (3, "nan 20 -1", "", 1, "guess"),
        (3, "0 20 -1", "0 CIRCLE 10 9 20 9 30 3 40 1 210 1 220 0 230 0", 1, "entities face"),
    ],
)
def test_the_saved_ucs_comes_before_a_guess(origin, x_axis, more, x, reason, tmp_path, flatten):
    header = (
        f"9 $UCSORG 10 {origin} 20 0 30 0 9 $UCSXDIR 10 {x_axis} 30 0 9 $UCSYDIR 10 0 20 0 30 1"
    )
    lines = "0 LINE 10 3 20 0 30 0 11 3 21 40 31 0 0 LINE 10 3 20 0 30 0 11 3 21 0 31 30"
    report = flatten(saved(tmp_path, dxf(f"{lines} {more}", "AC1009", header=header)))
    assert report.normal == (x, 0, 0)
    assert reason in report.side
