import runpy

import pytest
from helpers import CASES, ROOT, dxf, saved

gate = runpy.run_path(str(ROOT / "examples/cutting_gate.py"))["main"]


@pytest.mark.parametrize(
    ("name", "status", "verdict"),
    [
        ("loose_slot", 0, "Cut the copy"),
        ("slot_with_doubles", 0, "Cut the copy"),
        ("slot_with_gap", 1, "Do not cut"),
        ("two_heights", 1, "Do not cut"),
    ],
)
def test_only_a_closed_flat_part_passes(name, status, verdict, capsys):
    assert gate(CASES / f"flatten/{name}.dxf") == status
    assert capsys.readouterr().out.splitlines()[-1].startswith(verdict)


def test_a_doubt_stops_a_closed_part(tmp_path, capsys):
    assert gate(saved(tmp_path, dxf("0 CIRCLE 8 DEFPOINTS 10 0 20 0 40 1"))) == 1
    assert capsys.readouterr().out.endswith("Ask first.\n")
