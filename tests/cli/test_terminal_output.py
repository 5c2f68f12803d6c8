import filecmp
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import CASES, COMMAND, EXAMPLE, FLIP, dxf, load, run, saved

from ezdxf_ocs_addon.cli.arguments import parse

CLEAN = dxf("0 POINT 10 1 20 2", "AC1009")
SPLINE = "0 SPLINE 71 1 40 0 40 0 40 1 40 1 10 0 20 0 30 0 10 1 20 1 30 0"


@pytest.fixture(autouse=True)
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(5):
        saved(tmp_path, CLEAN, f"in/clean {number}.dxf")
    saved(tmp_path, EXAMPLE.read_bytes(), "in/plate.dxf")
    saved(tmp_path, dxf("0 INSERT 2 GONE 10 1 20 2"), "in/worst.dxf")
    return tmp_path / "in"


@pytest.mark.parametrize("columns", [None, 60, 132])
@pytest.mark.parametrize(
    "call", ["audit cases --entities", "audit in/plate.dxf", "migrate cases -o new --to R12"]
)
def test_output_fits_the_width(cli, call, columns, monkeypatch):
    for name in ("frames", "curves"):
        shutil.copytree(CASES / name, f"cases/{name}")
    if columns:
        monkeypatch.setenv("COLUMNS", str(columns))
    widest = max(map(len, cli(*call.split())[1].splitlines()))
    assert min(columns or 80, 100) - 20 < widest <= (columns or 80)


def test_one_file_leads_with_its_verdict(cli):
    assert cli("audit", "in/plate.dxf")[1].startswith("in/plate.dxf: 8 warnings (R10, 11 ent")
    assert cli("audit", "in/clean 0.dxf")[1].startswith("in/clean 0.dxf: no findings (R12, 1 ent")


def test_a_folder_has_one_verdict_one_table_and_the_worst_file_first(cli):
    status, out, _ = cli("audit", "in")
    assert status == 1
    assert out.startswith("7 files: 1 with errors, 1 with warnings, 5 clean\n")
    assert re.findall(r"(?m)^in.(\w+)", out) == ["worst", "plate"]
    assert re.findall(r"(?m)^(POINT|All) +(\d+)", out) == [("POINT", "5"), ("All", "17")]
    assert "flipped (warning): 2 in 1 file\n" in out


def test_a_folder_ends_with_its_bad_files(cli, archive):
    saved(archive, b"prose", "broken.dxf")
    assert cli("audit", "in")[1].replace(os.sep, "/").splitlines()[-3:] == [
        "  in/broken.dxf: unreadable",
        "  in/worst.dxf: 1 error",
        "  in/plate.dxf: 8 warnings",
    ]
    for number in range(20):
        saved(archive, EXAMPLE.read_bytes(), f"plate {number}.dxf")
    end = cli("audit", "in")[1].rpartition("\n\n")[2].splitlines()
    assert (len(end), end[-1]) == (22, "  ... and 3 more, which are listed above")


def test_resuming_shows_a_few_of_many_lines_to_check_and_how_to_see_the_rest(cli, archive):
    points = " ".join(f"0 POINT 10 1 20 2 30 3 38 {height}" for height in range(4, 20))
    source = saved(archive, dxf(points), "heights.dxf")
    call = "migrate", source, "--log", "log", "--resume"
    cli(*call, "-o", "new.dxf")
    out = cli(*call, "-o", "new.dxf")[1]
    assert (out.count("check:"), "and 6 more" in out) == (11, True)
    assert "(and 15 more like it)" in " ".join(cli(*call, "--dry-run")[1].split())


def test_totals_say_how_many_findings_each_remedy_is_for(cli, archive):
    saved(archive, dxf(f"0 SHAPE 10 1 20 2 40 1 2 S {FLIP}"), "shape.dxf")
    out = " ".join(cli("audit", "in", "--select", "flipped")[1].split())
    assert re.search(r"-> 2 of these 3: [^>]* mends it[^>]*> 1 of these 3: [^>]* leaves it", out)


def test_concise_is_a_finding_a_line(cli, hostile):
    lines = cli("audit", "in/plate.dxf", "in/clean 0.dxf", "--format", "concise")[1].splitlines()
    assert len(lines) == 8
    assert lines[3] == (
        "in/plate.dxf:245: warning [flipped] Model[3] CIRCLE on layer HOLES, line 245: "
        "stored at (-100, 15, -12), lies at (100, 15, 12)"
    )
    assert r"on layer \x1b[31mred" in cli("audit", hostile, "--format", "concise")[1]


def test_quiet_prints_only_what_is_wrong(cli, archive):
    assert cli("audit", "in/clean *", "-q") == (0, "", "")
    status, out, _ = cli("audit", "in", "--quiet")
    assert (status, "broken-block" in out, "clean" in out, "Total" in out) == (
        1,
        True,
        False,
        False,
    )
    assert cli("migrate", "in/clean *", "-o", "out", "-q") == (0, "", "")
    saved(archive, b"prose", "clean 9.dxf")
    status, out, err = cli("migrate", "in/clean *", "--dry-run", "-q")
    assert (status, out) == (2, "")
    assert "5 of 6 files would migrate, 1 refused" in err


def test_a_clean_file_among_many_takes_one_line(cli, archive):
    saved(archive, CLEAN, f"{'long name ' * 9}end.dxf")
    saved(archive, dxf("0 CIRCLE 10 1 20 2 40 1 210 0 220 0 230 0"), "odd.dxf")
    lines = cli("migrate", "in", "-o", "out")[1].splitlines()
    assert lines[4] == f"in{os.sep}clean 4.dxf: R12 -> R12, 1 entity verified"
    assert re.fullmatch(r"\.\.\..* name end\.dxf: R12 -> R12, 1 entity verified", lines[5])
    assert len(lines[5]) == 80
    assert "extrusion (0, 0, 0)" in " ".join(" ".join(lines[6:]).split())


def test_the_summary_groups_refusals_by_cause_with_existing_targets_last(cli, archive):
    for path in ("in/plate.dxf", "in/worst.dxf"):
        os.remove(path)
    cli("migrate", "in", "-o", "out")
    for count in (1, 2):
        saved(archive, dxf(f"{SPLINE} " * count, "AC1015"), f"spline {count}.dxf")
    saved(archive, b"AC1032", "sub/drawing.DWG")
    status, out, err = cli("migrate", "in", "missing.dxf", "-o", "out", "--to", "R12")
    assert (status, err.count("\n"), err.count("exists")) == (2, 4, 1)
    assert out.replace(os.sep, "/").startswith(
        """0 of 8 files migrated, 8 refused
  2 files: R12 cannot hold ...
      in/spline 1.dxf
      in/spline 2.dxf
  1 file: No such file or directory
      missing.dxf
  5 files: the target exists: --overwrite replaces it, --resume skips if done
      in/clean 0.dxf
      in/clean 1.dxf
      in/clean 2.dxf
      ... and 2 more
1 DWG file not read: convert"""
    )


def test_the_summary_counts_what_was_done_and_names_the_files_to_check(cli, archive):
    saved(archive, CLEAN.removesuffix(b"0\nEOF\n"), "unfinished.dxf")
    saved(archive, dxf(f"0 CIRCLE 10 1 20 2 40 1 {FLIP}", "AC1009"), "flipped.dxf")
    os.remove("in/worst.dxf")
    saved(archive, dxf("0 POINT 10 1 20 2 30 3 38 4"), "two heights.dxf")
    call = "migrate", "in", "-o", "out", "--log", "log", "--resume"
    to_check = """To check (see their "check:" lines):\n  in/two heights.dxf"""
    hint = """3 flipped entities remain in 2 files. Some programs show these mirrored; add
--upright to mend them."""
    assert cli(*call)[1].replace(os.sep, "/").rpartition("\n\n")[2].split() == (
        f"""{to_check} {hint}
        6 unchanged copies, 3 changed; 1 repaired, 1 file to check
        9 of 9 files migrated, 0 refused""".split()
    )
    same = [path for path in archive.iterdir() if filecmp.cmp(path, f"out/{path.name}", False)]
    assert len(same) == 6
    resumed = cli(*call)[1].replace(os.sep, "/")
    assert resumed.startswith("in/two heights.dxf: skipped as already done\n  check: ")
    assert "group 38" in resumed
    assert to_check in resumed
    assert "--upright" not in cli(*call, "--upright")[1]
    assert cli("migrate", "in/plate.dxf", "--dry-run")[1].count("--upright") == 1


def test_quiet_does_not_hide_a_second_drawing_in_a_file(cli, archive):
    saved(archive, CLEAN * 2, "clean twice.dxf")
    status, out, err = cli("migrate", "in/clean *", "-o", "out", "--quiet")
    assert (status, out) == (0, "")
    assert re.fullmatch(r"ezdxf-ocs: in.clean twice\.dxf: check: .*after the end.*\n", err)


def test_a_stored_page_is_named_with_its_verdict(cli):
    verdict = "7 files: 1 with errors, 1 with warnings, 5 clean"
    assert cli("audit", "in", "-o", "a.html") == (1, "", f"{verdict}\nReport written to a.html\n")
    assert "plate.dxf: 8 warnings\n" in cli("audit", "in/plate.dxf", "-o", "a.html")[2]
    assert cli("audit", "in", "-o", "new/a.html", "-q") == (1, "", "")
    assert os.listdir("new") == ["a.html"]


def test_dwg_files_are_mentioned_but_never_in_a_report(cli, archive):
    for name in ("a.dwg", "b.DWG"):
        saved(archive, b"AC1032", f"sub/{name}")
    assert "2 DWG files not read" in cli("audit", "in", "in/sub/..")[1]
    _, out, err = cli("audit", "in", "--format", "json")
    assert (len(json.loads(out)["files"]), "2 DWG files not read" in err) == (7, True)
    status, out, err = cli("migrate", "in/sub", "-o", "out")
    assert (status, "2 DWG files not read" in out, "no .dxf file" in err) == (2, True, True)


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX terminal")
@pytest.mark.parametrize(
    ("variables", "has_colour"),
    [({}, True), ({"NO_COLOR": ""}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)],
)
def test_a_terminal_gets_colour_and_its_own_width(variables, has_colour):
    import fcntl
    import struct
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 50, 0, 0))
    command = [*COMMAND, "audit", "in/plate.dxf", "--select", "flipped"]
    subprocess.run(command, stdout=terminal, env={**os.environ, **variables}, check=True)
    shown = ""
    while shown.count("All ") < 2:  # the table takes two parts
        shown += os.read(screen, 10_000).decode()
    os.close(terminal), os.close(screen)
    assert ("\x1b[33m2 warnings\x1b[0m" in shown) == ("\x1b" in shown) == has_colour
    assert max(map(len, re.sub(r"\x1b.*?m", "", shown).splitlines())) <= 50


def test_audit_reads_standard_input_beside_files():
    call = "audit", "-", "in/plate.dxf", "--format", "json", "-o", "-", "-j", 2
    piped, named = json.loads(run(*call, input=EXAMPLE.read_bytes()).stdout)["files"]
    assert piped == {**named, "file": "<stdin>"}
    assert run("audit", "-", input=b"prose").stderr.startswith(b"ezdxf-ocs: <stdin>, line 1")
    assert os.listdir() == ["in"]


def test_migrate_works_in_a_pipe():
    drawing = dxf(f"0 CIRCLE 8 Größe 10 1 20 2 38 3 40 1 {FLIP}")
    result = run("migrate", "-", "-o", "-", "--upright", "--encoding", "cp1252", input=drawing)
    circle = load(result.stdout).modelspace()[0].dxf
    assert (circle.center, circle.layer) == ((-1, 2, -3), "Größe")
    assert result.stderr.startswith(b"<stdin> (R10) -> <stdout> (R12)")
    refused = run("migrate", "-", "-o", "-", input=b"prose")
    assert (refused.returncode, refused.stdout) == (2, b"")
    assert refused.stderr.startswith(b"ezdxf-ocs: <stdin>, line 1")
    assert os.listdir() == ["in"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("migrate in", "name a target"),
        ("migrate in -o -", "one source file"),
        ("migrate in/plate.dxf -o - --log log", "a log records files"),
        ("migrate - -o out", "must be a file"),
        ("migrate in -o out --resume", "needs the log"),
        ("migrate in -o out --log -", "name of a file"),
        ("migrate in -o out --log in", "log cannot be a folder|in: .*(directory|denied)"),
        ("audit in/*.xyz", r"\*\.xyz: "),
        ("audit in -o plan.dwg", "named like a drawing"),
    ],
)
def test_a_wrong_call_says_why_and_writes_nothing(cli, call, cause):
    status, _, err = cli(*call.split())
    assert (status, os.listdir()) == (2, ["in"])
    assert re.search(cause, err)


def test_wildcards(cli, archive):
    def found(pattern):
        files = json.loads(cli("audit", pattern, "--format", "json")[1])["files"]
        return [Path(file["file"]).stem for file in files if not file["error"]]

    saved(archive, CLEAN, "old [1]/deep/a.dxf")
    saved(archive, CLEAN, "clean [0].dxf")
    assert found("in/?????.dxf") == ["plate", "worst"]
    assert found("in/clean [12].dxf") == ["clean 1", "clean 2"]
    assert found("in/clean [0].dxf") == ["clean [0]"]
    assert found("in/old [1]/*/*.dxf") == found("**/a.dxf") == ["a"]


def test_a_dry_run_needs_no_target_and_can_be_resumed(cli, archive):
    saved(archive, CLEAN, "sub/plate.dxf")
    call = "migrate", "in/plate.dxf", "in/sub/plate.dxf", "--dry-run", "--log", "log", "--resume"
    assert cli(*call)[1].endswith("2 of 2 files would migrate, 0 refused\n")
    assert "2 skipped" in cli(*call)[1]
    lines = [json.loads(line) for line in Path("log").read_text().splitlines()]
    assert [(line["target"], line["entities"]) for line in lines] == [(None, 11), (None, 1)]
    assert "-> R12, dry run" in cli("migrate", "in/plate.dxf", "--dry-run")[1]
    assert sorted(os.listdir()) == ["in", "log"]


@pytest.mark.parametrize("command", [[], ["audit"], ["migrate"], ["flatten"]], ids=str)
def test_help_fits_and_ends_in_examples_that_parse(cli, command):
    status, out, _ = cli(*command, "--help")
    assert status == 0
    assert max(map(len, out.splitlines())) <= 80
    examples = out.partition("\nexamples:\n")[2].splitlines()[1::2]
    assert len(examples) > 1
    assert all(parse(shlex.split(example)[1:]).run for example in examples)
