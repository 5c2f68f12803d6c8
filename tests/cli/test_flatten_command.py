import json
import os
from pathlib import Path

import ezdxf
import pytest
from helpers import FLIP, ROOT, dxf, load, run, saved

#: A hole at y = 30, z = 20, beside a line, in the plane x = 5.
STANDING = dxf(
    "0 CIRCLE 8 HOLES 10 30 20 20 30 5 40 2 210 1 220 0 230 0 "
    "0 LINE 8 CUT 10 5 20 0 30 0 11 5 21 50 31 0"
)
LYING = dxf(f"0 CIRCLE 10 3 20 4 40 2 {FLIP} 0 TEXT 10 0 20 0 40 1 1 note")
STEPPED = "0 CIRCLE 10 0 20 0 30 0 40 1 0 CIRCLE 10 5 20 0 30 {} 40 1"


@pytest.fixture(autouse=True)
def _parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, STANDING, "in/standing.dxf")
    saved(tmp_path, LYING, "in/lying.dxf")
    for height in (3, 4):
        saved(tmp_path, dxf(STEPPED.format(height)), f"in/step {height}.dxf")


def centers(path):
    return [circle.dxf.center for circle in ezdxf.readfile(path).modelspace().query("CIRCLE")]


@pytest.mark.parametrize(
    ("options", "x"),
    [("", 30), ("--normal 2,0,0", 30), ("--normal -1,0,0", -30), ("--normal -.5,0,0 -q", -30)],
)
def test_the_normal_chooses_the_side(cli, options, x):
    assert cli("flatten", *options.split(), "in/standing.dxf", "-o", "cut.dxf")[0] == 0
    assert centers("cut.dxf") == [(x, 20, 0)]


def test_the_other_options_reach_the_copy(cli):
    call = "flatten", "in/standing.dxf", "-o", "cut.dxf", "--overwrite"
    for layers, count in (("holes", 1), ("HOLES, CUT", 2)):
        assert cli(*call, "--layers", layers, "--to", "R2018")[0] == 0
        doc = ezdxf.readfile("cut.dxf")
        assert (len(doc.modelspace()), doc.acad_release) == (count, "R2018")
    statuses = [
        cli("flatten", "in/step 3.dxf", "--dry-run", *options)[0]
        for options in ([], ["--project"], ["--tolerance", "2"])
    ]
    assert statuses == [2, 0, 0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--normal 1,0", "three numbers"),
        ("--normal 0,0,0", "not all zero"),
        ("--normal nan,0,1", "finite"),
        ("--normal --project", "expected one argument"),
        ("--tolerance -1", "tolerance"),
        ("--tolerance nan", "tolerance"),
        ("--layers A,,B", "empty name"),
        ("--to R9", "R9"),
    ],
)
def test_a_wrong_option_is_one_error_before_any_work(cli, options, cause):
    status, out, err = cli("flatten", "in", "-o", "out", "--log", "log", *options.split())
    assert (status, out, os.listdir()) == (2, "", ["in"])
    assert cause in err.splitlines()[-1]


def test_a_folder_names_every_side_that_was_chosen(cli):
    status, out, _ = cli("flatten", "in", "-o", "out", "-j", 2)
    lines = out.replace(os.sep, "/").splitlines()
    gist = "in/lying.dxf: 4 x 4 (no units), 1 contour, length 12.566, verified, 1 left out"
    assert (status, lines[0]) == (2, gist)
    assert "--normal -1,0,0" in out
    assert lines[-4] == "2 of 4 files flattened, 2 refused"
    assert lines[-3].startswith("  2 files: it is not in one plane")
    assert centers("out/lying.dxf") == [(-3, 4, 0)]


def test_flat_copies_are_resumed_and_never_replace_a_migration(cli):
    rest = "in/standing.dxf", "in/lying.dxf", "--log", "log", "--resume"
    call = "flatten", *rest, "-o", "out", "--project", "--normal"
    assert "2 of 2 files flattened" in cli(*call, "1,0,0")[1]
    assert "2 skipped" in cli(*call, "1,0,0")[1]
    assert "2 of 2 files flattened" in cli(*call, "-1,0,0")[1]
    assert centers("out/standing.dxf") == [(-30, 20, 0)]
    status, _, err = cli("migrate", *rest, "-o", "out")
    assert (status, err.count("is not in the log")) == (2, 2)


def test_format_1_of_the_log_keeps_every_key_and_value(cli):
    options = "--layers", "HOLES,CUT", "--normal", "-1,0,0", "--tolerance", "0.5"
    cli("flatten", "in/standing.dxf", "-o", "cut.dxf", "--log", "log", *options)
    new = json.loads(Path("log").read_text())
    old = json.loads((ROOT / "tests" / "format_1" / "flatten_log.jsonl").read_text())
    assert {key: type(new[key]) for key in old} == {key: type(value) for key, value in old.items()}
    for key in ("status", "command", "options", "source_sha256", "normal", "size", "written"):
        assert new[key] == old[key]
    assert (new["normal"], new["size"]) == ([-1, 0, 0], [50, 22])


def test_it_works_in_a_pipe():
    result = run("flatten", "-", "-o", "-", input=STANDING)
    assert load(result.stdout).modelspace()[0].dxf.center == (30, 20, 0)
    assert result.stderr.startswith(b"<stdin> -> <stdout>")


def test_a_folder_says_which_parts_got_the_default_units(cli):
    out = cli("flatten", "in", "--dry-run", "--default-units", "mm")[1]
    assert "lying.dxf: 4 x 4 mm (units assumed)," in " ".join(out.split())
