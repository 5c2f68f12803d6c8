"""Following a message about the source ends it, and loses nothing else."""

import re
import shlex

import pytest
from helpers import dxf, run, saved

import ezdxf_ocs_addon as ocs

AWKWARD_NAMES = ["BEND", "Bend lines", "-00", "A$0$BEND", "it's"]


@pytest.fixture
def plate(doc, msp):
    doc.units = 4
    msp.add_lwpolyline([(0, 0), (50, 0), (50, 20), (0, 20)], close=True)
    return doc


def follow_advice(doc, folder):
    """Flatten a drawing, and again with the option that was advised. Only the plate may remain."""
    doc.saveas(source := folder / "part.dxf")
    try:
        (message,) = ocs.flatten(source, dry_run=True).doubts
    except ocs.FlattenError as refusal:
        message = str(refusal)
    advice = re.search(r"--skip-.*", message)[0]
    done = run("flatten", source, "--dry-run", *shlex.split(advice), text=True)
    assert done.returncode == 0, done.stderr
    assert "check:" not in done.stdout
    assert "cut length 140 mm" in done.stdout


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_dashed_lines(plate, msp, name, tmp_path):
    plate.linetypes.add(name, [3, 2, -1])
    msp.add_circle((9, 9), 1, {"linetype": name})
    follow_advice(plate, tmp_path)


def test_layers_that_are_not_plotted(plate, msp, tmp_path):
    plate.layers.add("Help lines", plot=False)
    msp.add_circle((9, 9), 1, {"layer": "Help lines"})
    msp.add_circle((9, 9), 2, {"layer": "Defpoints"})
    follow_advice(plate, tmp_path)


def test_unknown_geometry_on_a_layer_of_its_own(plate, msp, tmp_path):
    msp.add_blockref("GONE", (0, 0), {"layer": "LOGO"})
    follow_advice(plate, tmp_path)


def test_skipping_the_outlines_layer_is_not_advised(plate, msp):
    msp.add_blockref("GONE", (0, 0))
    with pytest.raises(
        ocs.FlattenError, match=r"INSERT on layer 0 \(handle.*CAD program"
    ) as refusal:
        ocs.flatten(plate, dry_run=True)
    assert "--skip" not in str(refusal.value)


def test_skipping_all_that_there_is_is_not_advised(doc, msp):
    doc.linetypes.add("DASH", [3, 2, -1])
    msp.add_circle((0, 0), 1, {"linetype": "DASH", "layer": "Defpoints"})
    report = ocs.flatten(doc, dry_run=True)
    assert (len(report.notes), len(report.doubts)) == (1, 1)
    assert "--skip" not in str(report)


def test_only_a_repair_that_may_change_the_curves_is_to_check(tmp_path):
    circles = "0 CIRCLE 5 A 10 0 20 0 40 1 0 CIRCLE 5 A 10 0 20 0 40 2"
    assert ocs.flatten(saved(tmp_path, dxf(circles)), dry_run=True).doubts == ()
    source = saved(tmp_path, dxf("0 CIRCLE 10 0 20 0 40 1,5"))
    (doubt,) = ocs.flatten(source, dry_run=True).doubts
    assert "migrate" in doubt
    ocs.migrate(source, tmp_path / "clean.dxf")
    assert ocs.flatten(tmp_path / "clean.dxf", dry_run=True).doubts == ()


def test_curves_of_no_length(plate, msp):
    msp.add_line((9, 9), (9, 9))
    assert any("--join" in doubt for doubt in ocs.flatten(plate, dry_run=True).doubts)
    joined = ocs.flatten(plate, dry_run=True, join=True)
    assert (joined.doubts, joined.written) == ((), {"POLYLINE": 1})


@pytest.mark.parametrize(
    ("name", "is_to_check"), [("Hoels1", True), ("Holes2", False), ("DIMENSIONS", False)]
)
def test_a_layer_to_skip_may_be_absent_but_not_misspelt(plate, msp, name, is_to_check):
    msp.add_circle((9, 9), 1, {"layer": "Holes1"})
    report = ocs.flatten(plate, dry_run=True, skip_layers=[name])
    assert (len(report.doubts), len(report.notes)) == (is_to_check, not is_to_check)


@pytest.mark.parametrize("side", [1000, 10_000])
@pytest.mark.parametrize(
    "add",
    [
        lambda block: block.add_xline((0, 0), (1, 0)),
        lambda block: block.add_text("A"),
        lambda block: block.add_blockref("GONE", (0, 0)),
        lambda block: block.add_lwpolyline([]),
    ],
    ids=["xline", "text", "missing block", "empty polyline"],
)
def test_a_vast_grid_of_what_is_not_cut_is_refused(plate, msp, add, side):
    add(plate.blocks.new("B"))
    msp.add_blockref("B", (0, 0)).grid((side, side), (1, 1))
    with pytest.raises(ocs.LimitError, match="not cut"):
        ocs.flatten(plate, dry_run=True)


def test_a_modest_grid_of_what_is_not_cut_is_counted(plate, msp):
    plate.blocks.new("B").add_xline((0, 0), (1, 0))
    msp.add_blockref("B", (0, 0)).grid((30, 30), (1, 1))
    assert ocs.flatten(plate, dry_run=True).left_out == {"XLINE": 900}
