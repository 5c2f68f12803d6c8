"""The manual's code and the examples run, and print what they claim."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import geopandas
import pytest
from helpers import CASES, EXAMPLE, ROOT, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing.rules import RULES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(pycon|console)\n(.*?)^```", page.read_text("utf-8"))


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", list(filter(blocks, PAGES)), ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_a_page_runs_from_top_to_bottom(page, cli):
    """A command must succeed, unless `echo $?` follows it to show another exit status."""
    names = {}
    for language, block in blocks(page):
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, "", 0)
            failed = doctest.DocTestRunner().run(test, out=pytest.fail, clear_globs=False).failed
            assert failed == 0
            names = test.globs
            continue
        for step in re.split(r"(?m)^\$ ezdxf-ocs ", block)[1:]:
            step, _, shown_status = step.partition("$ echo $?\n")
            command, _, expected = step.partition("\n")
            status, out, err = cli(*shlex.split(command))
            assert status == int(shown_status or 0), err
            shown = err + out
            assert doctest.OutputChecker().check_output(expected, shown, doctest.ELLIPSIS), shown


def test_the_readme_can_be_followed_twice(cli):
    for _ in range(2):
        test_a_page_runs_from_top_to_bottom(ROOT / "README.md", cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


@pytest.mark.parametrize("command", ["audit", "migrate", "flatten"])
def test_every_option_is_in_the_manual(command, cli):
    manual = "".join(
        (ROOT / "docs/reference" / name).read_text("utf-8") for name in ("command.md", "audit.md")
    )
    options = set(re.findall(r"--[a-z-]+", cli(command, "--help")[1])) - {"--output"}
    assert [option for option in options if f"`{option}" not in manual] == []


def test_the_entity_table_is_current():
    generated = runpy.run_path(str(ROOT / "docs/entity_table.py"))["current_page"]()
    assert "| LINE | WCS |" in generated
    assert (ROOT / "docs/reference/coordinates.md").read_text("utf-8") == generated


def test_every_rule_and_public_name_is_in_the_manual():
    listed = re.findall(
        r"(?m)^\| `([a-z-]+)` \| (error|warning|info) ",
        (ROOT / "docs/reference/audit.md").read_text("utf-8"),
    )
    assert listed == [(rule.name, rule.severity) for rule in RULES.values()]
    api = (ROOT / "docs/reference/api.md").read_text("utf-8")
    assert [name for name in ocs.__all__ if not re.search(rf"`{name}[`(]", api)] == []


def example(name, *arguments):
    command = [sys.executable, f"examples/{name}.py", *arguments]
    result = subprocess.run(command, capture_output=True, text=True)
    return result.returncode, result.stdout.splitlines()


def test_accessors():
    status, lines = example("accessors", "examples/plate_r10.dxf")
    assert (status, lines[2]) == (
        0,
        "FLIPPED: stored (-100.0, 15.0, -12.0), world (100.0, 15.0, 12.0)",
    )


def test_the_gate():
    assert example("cutting_gate", "examples/plate_r10.dxf")[1][-1] == "Do not cut."
    assert example("cutting_gate", "examples/plate_r10.dxf", "HOLES")[0] == 0
    status, lines = example("cutting_gate", CASES / "flatten/front_plane.dxf")
    assert (status, lines[0]) == (0, "40 x 25 in; its entities face that way")


def test_the_geopackage():
    status, lines = example(
        "to_geopackage", CASES / "curves/hatch_with_hole.dxf", "a.gpkg", "EPSG:25832"
    )
    frame = geopandas.read_file("a.gpkg")
    assert (status, lines, frame.area.tolist(), frame["type"].tolist()) == (
        0,
        ["1 Polygon"],
        [96],
        ["HATCH"],
    )


def test_the_archive_example_does_only_what_is_left(tmp_path):
    saved(tmp_path, EXAMPLE.read_bytes(), "old/a.dxf")
    assert example("migrate_archive", "old", "new") == (0, ["1 migrated, 0 done before, 0 refused"])
    saved(tmp_path, b"prose", "old/b.dxf")
    status, (refusal, totals) = example("migrate_archive", "old", "new")
    assert (status, totals) == (2, "0 migrated, 1 done before, 1 refused")
    assert re.match(r"REFUSED old.b\.dxf, line 1", refusal)


def test_contours():
    status, lines = example("contours_to_csv", "examples/contours.dxf")
    assert (status, len(lines), lines[1], lines[15]) == (
        0,
        22,
        "0,560.0,300.0,100.0",
        "2,521.0,300.0,110.0",
    )
    smoothed = example("contours_to_csv", CASES / "curves/smoothed_contour.dxf")[1]
    assert smoothed[1:] == ["0,0.0,0.0,0.0", "0,4.0,3.0,0.0", "0,8.0,0.0,0.0"]
