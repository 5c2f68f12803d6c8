"""The manual's code and the examples run, and print what they claim."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, rules

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.auditing.rules import RULES
from ezdxf_ocs_addon.cli import main

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_sessions(page):
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page.name, "", 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands(page, capsys):
    for step in re.split(r"(?m)^\$ ezdxf-ocs ", "".join(blocks(page, "console")))[1:]:
        command, _, expected = step.partition("\n")
        assert main(shlex.split(command)) == 0
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


def test_the_entity_table_is_current():
    generated = runpy.run_path(str(ROOT / "docs/entity_table.py"))["current_page"]()
    assert "| LINE | WCS |" in generated
    assert (ROOT / "docs/coordinates.md").read_text("utf-8") == generated


def test_every_rule_and_public_name_is_in_the_manual():
    listed = re.findall(
        r"(?m)^\| `([a-z-]+)` \| (error|warning|info) ", (ROOT / "docs/audit.md").read_text("utf-8")
    )
    assert listed == [(rule.name, rule.severity) for rule in RULES.values()]
    api = (ROOT / "docs/api.md").read_text("utf-8")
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


def test_the_gate_opens_once_the_archive_is_migrated():
    assert example("cutting_gate", "examples/plate_r10.dxf")[1][-1] == "Do not cut."
    assert example("migrate_archive", "examples", "migrated")[0] == 0
    assert example("cutting_gate", "migrated/plate_r10.dxf")[0] == 0
    assert rules("migrated/contours.dxf") == set()


def test_contours():
    status, lines = example("contours_to_csv", "examples/contours.dxf")
    assert (status, len(lines), lines[1], lines[13]) == (
        0,
        19,
        "0,560.0,300.0,100.0",
        "2,521.0,300.0,110.0",
    )
