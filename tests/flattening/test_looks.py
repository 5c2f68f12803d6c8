"""Colours and linetypes in effect: skipping by them, and the index for a true colour."""

import ezdxf
import pytest
from helpers import run

import ezdxf_ocs_addon as ocs


@pytest.fixture
def circles():
    """Each circle's radius names it. Those up to 6 are red and dashed, each in its own way."""
    doc = ezdxf.new(units=4, setup=["linetypes"])
    marked = {"color": 1, "linetype": "DASHED"}
    by_block = {"color": 0, "linetype": "BYBLOCK"}
    doc.layers.add("BEND", **marked)
    doc.layers.add("CUT", color=3)
    msp = doc.modelspace()

    def nested(radius, own, *references):
        layout = doc.blocks.new(f"B{radius}")
        layout.add_circle((0, 0), radius, own)
        for depth, attributes in enumerate(references, 1):
            outer = msp if depth == len(references) else doc.blocks.new(f"B{radius}_{depth}")
            outer.add_blockref(layout.name, (0, 0), attributes)
            layout = outer

    msp.add_circle((0, 0), 1, {"layer": "CUT", **marked})
    msp.add_circle((0, 0), 2, {"layer": "bend"})
    nested(3, {"layer": "CUT", **by_block}, marked)
    nested(4, {}, {"layer": "BEND"})
    nested(5, {"layer": "CUT", **by_block}, {"layer": "BEND"})
    nested(6, by_block, by_block, marked)
    nested(7, {"layer": "CUT"}, {"layer": "BEND", **marked})
    msp.add_circle((0, 0), 8, {"layer": "BEND", **by_block})
    msp.add_circle((0, 0), 9, {"color": 1, "true_color": 0x123456})
    return doc


@pytest.fixture
def radii(tmp_path):
    def call(doc, **options):
        report = ocs.flatten(doc, tmp_path / "copy.dxf", overwrite=True, **options)
        return [circle.dxf.radius for circle in ezdxf.readfile(report.target).modelspace()]

    return call


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"skip_colors": [1]}, [7, 8, 9]),
        ({"skip_colors": 1}, [7, 8, 9]),
        ({"skip_colors": "#FF0000"}, [7, 8, 9]),
        ({"skip_colors": iter(["1", "#123456"])}, [7, 8]),
        ({"skip_colors": [3, 7]}, [1, 2, 3, 4, 5, 6, 9]),
        ({"skip_colors": [10]}, [1, 2, 3, 4, 5, 6, 7, 8, 9]),  # another index of the same red
        ({"skip_linetypes": "dashed"}, [7, 8, 9]),
        ({"skip_linetypes": ["CONTINUOUS"]}, [1, 2, 3, 4, 5, 6]),
        ({"skip_linetypes": ["DASHED"], "skip_colors": [3]}, [8, 9]),
    ],
)
def test_skipping_goes_by_what_is_in_effect(circles, radii, options, kept):
    assert radii(circles, **options) == kept


def test_what_is_skipped_is_reported_and_needs_no_action(circles):
    report = ocs.flatten(
        circles, dry_run=True, skip_colors=[1, 5], skip_linetypes=["DOT"], version="R2004"
    )
    assert (report.left_out, report.doubts) == ({"CIRCLE": 6}, ())
    assert report.notes[:3] == (
        "--skip-colors left out 6 entities of colour 1",
        "--skip-colors found nothing of colour 5; what is cut has colour 3 or 7 or #123456",
        "--skip-linetypes found nothing of linetype DOT; what is cut has linetype Continuous",
    )
    assert "\n  note: --skip-colors left out" in str(report)


def test_skipping_everything_is_refused_with_its_cause(circles):
    with pytest.raises(ocs.FlattenError, match=r"nothing to cut.*--skip-linetypes left out 6"):
        ocs.flatten(circles, dry_run=True, skip_linetypes=["DASHED", "Continuous"])


def test_a_missing_block_is_not_skipped_by_its_references_colour(circles):
    circles.modelspace().add_blockref("GONE", (0, 0), {"color": 1})
    with pytest.raises(ocs.FlattenError, match="'GONE' is missing"):
        ocs.flatten(circles, dry_run=True, skip_colors=[1])


@pytest.mark.parametrize("colour", [0, 256, -1, True, 1.5, "red", "#f00", "1_0", None, b"1"])
def test_what_is_no_colour_is_refused(circles, colour):
    with pytest.raises(ocs.OCSError, match="1 to 255 or #rrggbb"):
        ocs.flatten(circles, dry_run=True, skip_colors=[colour])


@pytest.mark.parametrize("name", ["ByLayer", "BYBLOCK", "", 1])
def test_what_is_no_linetype_is_refused(circles, name):
    with pytest.raises(ocs.OCSError, match="linetype to skip"):
        ocs.flatten(circles, dry_run=True, skip_linetypes=[name])


def test_the_command_skips_and_resumes(circles, tmp_path):
    circles.saveas(source := tmp_path / "part.dxf")
    files = ["flatten", source, "-o", tmp_path / "cut.dxf", "--log", tmp_path / "log.jsonl"]
    done = run(*files, "--skip-colors", "#123456,3", "--skip-linetypes", "DASHED")
    assert done.returncode == 0, done.stderr
    assert [each.dxf.radius for each in ezdxf.readfile(tmp_path / "cut.dxf").modelspace()] == [8]
    again = run(
        *files, "--resume", "--skip-linetypes", "DASHED", "--skip-colors", "3,#123456", text=True
    )
    assert "already done" in again.stdout + again.stderr


NEAR_BLACK = {"true_color": 0x231F20, "color": 250}


@pytest.mark.parametrize("version", ["R12", "R2000"])
def test_the_index_beside_a_true_colour_is_used(doc, msp, version, tmp_path):
    doc.layers.add("INK", **NEAR_BLACK)
    doc.layers.add("BLACK", color=7, true_color=0x231F20)
    doc.layers.add("BLUE", true_color=0x0000FF)  # ezdxf puts a 7 beside it
    doc.blocks.new("B").add_circle((0, 0), 1, {"color": 0, "layer": "OTHER"})
    msp.add_circle((0, 0), 1, NEAR_BLACK)
    msp.add_blockref("B", (5, 0), NEAR_BLACK)
    msp.add_blockref("B", (10, 0), {"layer": "INK"})
    msp.add_circle((15, 0), 1, {"true_color": 0x00FF00, "color": 256, "layer": "BLUE"})
    msp.add_circle((20, 0), 1, {"true_color": 0x00FF00, "color": 0, "layer": "BLACK"})
    msp.add_circle((25, 0), 1, {"layer": "INK"})
    ocs.flatten(doc, tmp_path / "copy.dxf", version=version)
    copy = ezdxf.readfile(tmp_path / "copy.dxf")
    assert [each.dxf.color for each in copy.modelspace()] == [250, 250, 250, 3, 3, 256]
    assert [copy.layers.get(name).color for name in ("INK", "BLACK", "BLUE")] == [250, 7, 5]
