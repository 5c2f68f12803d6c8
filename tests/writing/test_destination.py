"""What both writers accept as a target."""

import copy
import pickle
from dataclasses import fields

import pytest
from helpers import EXAMPLE

import ezdxf_ocs_addon as ocs


@pytest.mark.parametrize("write", [ocs.migrate, ocs.flatten])
@pytest.mark.parametrize("name", ["a.svg", "a.PDF", "a.html", "a.dwg"])
def test_a_name_of_another_format_is_refused(write, name, tmp_path):
    with pytest.raises(ocs.MigrationError, match="would hold DXF"):
        write(EXAMPLE, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_only_a_dry_run_needs_no_target():
    report = ocs.migrate(EXAMPLE, dry_run=True)
    assert report.target is None
    assert "(R10) -> R12, dry run" in str(report)
    assert pickle.loads(pickle.dumps(report)) == copy.deepcopy(report) == report
    assert all(f"{field.name}: " in report.__doc__ for field in fields(report))
    with pytest.raises(ocs.OCSError, match="name a target"):
        ocs.migrate(EXAMPLE)
