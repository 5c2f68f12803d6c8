import csv
import io
import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import pytest
from helpers import COMMAND, EXAMPLE, ROOT, dxf, run, saved

import ezdxf_ocs_addon

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_the_text_report(cli):
    status, out, err = cli("audit", EXAMPLE)
    assert (status, err) == (0, "")
    assert re.search(r"CIRCLE +4 +\. +4 +\. +\. +2 +\. +4\n", out)
    assert "stored at (-100, 15, -12), lies at (100, 15, 12)" in out
    assert "and 2 more" in out
    assert "Model[6] DIMENSION" not in out
    assert "Model[6] DIMENSION" in cli("audit", EXAMPLE, "--entities")[1]


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--fail-on warning", 1),
        ("--fail-on info --select tilted", 0),
        ("--fail-on warning --select tilted --select flipped", 1),
        ("--fail-on warning --ignore flipped,legacy-elevation,obsolete-entity", 0),
        ("--select flopped", 2),
        ("--encoding klingon", 2),
        ("--jobs 0", 2),
        ("missing.dxf --fail-on warning", 2),
    ],
)
def test_exit_status(cli, options, status):
    assert cli("audit", EXAMPLE, *options.split())[0] == status


def test_json_is_valid_with_nan_and_an_unreadable_file(cli, tmp_path):
    saved(tmp_path, dxf("0 CIRCLE 10 0 20 0 30 nan 40 1 210 nan 220 0 230 1"), "a.dxf")
    saved(tmp_path, b"prose", "b.dxf")
    status, out, err = cli("audit", tmp_path, "--format", "json")
    good, bad = json.loads(out, parse_constant=pytest.fail)["files"]
    assert (status, good["entities"][0]["elevation"]) == (2, None)
    assert bad["error"] in err
    assert "+Z" in good["findings"][0]["remedy"]


@pytest.mark.parametrize("extension", ["json", "csv"])
def test_format_1_keeps_every_key_and_value(cli, extension, monkeypatch):
    """Users keep these reports. Keys and columns may be added, and messages reworded."""

    def parse(text):
        return json.loads(text) if extension == "json" else list(csv.DictReader(io.StringIO(text)))

    def holds(new, old):
        if isinstance(old, dict):
            return all(key == "message" or holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    monkeypatch.chdir(EXAMPLE.parent)
    stored = (ROOT / "tests" / "format_1" / f"plate.{extension}").read_text()
    assert holds(parse(cli("audit", EXAMPLE.name, "--format", extension)[1]), parse(stored))


def test_csv_holds_no_formula(cli, hostile):
    rows = list(csv.DictReader(io.StringIO(cli("audit", hostile, "--format", "csv")[1])))
    assert [row["layer"] for row in rows[::2]] == ["'=1+1", r"\x1b[31mred", "0"]
    assert (rows[0]["extrusion_z"], rows[0]["elevation"], rows[0]["findings"]) == (
        "-1.0",
        "-3.0",
        "flipped",
    )


def test_a_reference_names_its_block(cli, tmp_path):
    path = saved(tmp_path, dxf("0 INSERT 2 PUMP 10 1 20 2 0 POINT 10 1 20 2"))
    rows = csv.DictReader(io.StringIO(cli("audit", path, "--format", "csv")[1]))
    assert [row["block_name"] for row in rows] == ["PUMP", ""]
    rows = json.loads(cli("audit", path, "--format", "json")[1])["files"][0]["entities"]
    assert [row["block_name"] for row in rows] == ["PUMP", None]


def test_html_holds_no_markup_of_the_drawing(cli, hostile):
    page, tags, text = cli("audit", hostile, EXAMPLE, "--format", "html")[1], set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), text.append
    parser.feed(page)
    assert tags.isdisjoint({"script", "img", "b", "link"})
    assert {"svg", "path"} <= tags
    assert all(part in "".join(text) for part in ("<script>alert(1)", "<b>&.dxf", "Overview"))
    assert not re.search(r"https?:|\x1b", page)


def test_a_narrow_console_gets_no_control_sequence_and_no_crash(hostile):
    result = run("audit", hostile, "--entities", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (result.returncode, result.stderr) == (0, b"")
    assert b"\x1b" not in result.stdout
    assert rb"\u041d" in result.stdout


@pytest.mark.parametrize("command", ["audit", "migrate --dry-run", "flatten --dry-run --project"])
def test_a_western_windows_stream_gets_its_own_letters_and_escapes_for_others(command, tmp_path):
    """Workers are spawned on every system, as they must be on Windows."""
    for name in ("Größe.dxf", "Насос.dxf"):
        saved(tmp_path, EXAMPLE.read_bytes(), name)
    saved(tmp_path, b"prose", "図面.dxf")
    jobs = 2 if command.startswith("migrate") else 1
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    result = run(*command.split(), ".", "-j", jobs, env=environment, cwd=tmp_path)
    assert (result.returncode, result.stderr.count(b"\n")) == (2, 1)
    assert result.stderr.startswith(rb"ezdxf-ocs: \u56f3\u9762.dxf, line 1")
    assert b"Gr\xf6\xdfe.dxf" in result.stdout
    assert rb"\u041d\u0430" in result.stdout


def test_html_without_its_extra_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    monkeypatch.delitem(sys.modules, "ezdxf_ocs_addon.auditing.formats.html_format", raising=False)
    monkeypatch.delattr(ezdxf_ocs_addon.auditing.formats, "html_format", raising=False)
    status, out, err = cli("audit", EXAMPLE, "--format", "html")
    assert (status, out) == (2, "")
    assert "[html]" in err


def test_a_report_never_overwrites_an_input(cli, tmp_path):
    source = saved(tmp_path, EXAMPLE.read_bytes(), "a.txt")
    os.link(source, tmp_path / "b.txt")
    assert cli("audit", source, "-o", tmp_path / "b.txt")[0] == 2
    assert cli("audit", source, "-o", tmp_path / "report.json") == (0, "", "")
    assert json.loads((tmp_path / "report.json").read_text())["schema_version"] == 1
    assert source.read_bytes() == EXAMPLE.read_bytes()


def test_migrate(cli, tmp_path):
    target = tmp_path / "größe 1" / "new.dxf"
    assert cli("migrate", EXAMPLE, "-o", target, "--dry-run")[0] == 0
    assert not os.listdir(tmp_path)
    status, out, _ = cli("migrate", EXAMPLE, "-o", target, "--to", "R2018", "--upright")
    assert status == 0
    assert all(
        part in out for part in ("(R10)", "(R2018)", "5 heights", "1 3DLINE", "2 set upright")
    )
    assert cli("migrate", EXAMPLE, "-o", target)[0] == 2
    assert cli("migrate", EXAMPLE, "-o", target, "--overwrite")[0] == 0
    assert cli("migrate", EXAMPLE, "-o", tmp_path / "x", "--to", "R9")[0] == 2
    assert cli("migrate", EXAMPLE.parent, "-o", target)[0] == 2


def test_an_unwritable_target_is_no_traceback(cli, tmp_path):
    blocker = saved(tmp_path, b"a file, not a folder", "blocker")
    for command in ("migrate", "audit"):
        status, _, err = cli(command, EXAMPLE, "-o", blocker / "new.out")
        assert (status, err.count("\n")) == (2, 1)
        assert "blocker" in err


def test_jobs(tmp_path):
    for number in range(4):
        saved(tmp_path / "in", EXAMPLE.read_bytes() if number else b"", f"{number}.dxf")
    result = run("migrate", tmp_path / "in", "-o", tmp_path / "out", "--jobs", 2, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "\n3 of 4 files migrated, 1 refused\n" in result.stdout
    result = run("audit", tmp_path / "out", "--jobs", 2, "--format", "html", text=True)
    assert (result.returncode, result.stdout.count("<svg")) == (0, 3)


@posix_only
def test_a_closed_pipe_is_no_crash():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND, "audit", EXAMPLE], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@posix_only
def test_a_terminal_gets_a_progress_bar():
    import termios

    screen, terminal = os.openpty()
    if hasattr(termios, "tcsetwinsize"):
        termios.tcsetwinsize(terminal, (24, 80))
    environment = {**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    command = [*COMMAND, "audit", EXAMPLE.parent]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment, check=True)
    os.close(terminal)
    assert re.search(rb" 0/\d+ ", os.read(screen, 10_000))
    os.close(screen)
