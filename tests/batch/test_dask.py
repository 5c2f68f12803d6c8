import os
from pathlib import Path

import pytest
from helpers import EXAMPLE, rules, saved

import ezdxf_ocs_addon as ocs

distributed = pytest.importorskip("distributed", reason="run by `tox -e dask`")


def test_an_archive_on_a_local_cluster_whose_workers_are_in_another_folder(tmp_path, monkeypatch):
    for number in range(6):
        saved(tmp_path / "in", EXAMPLE.read_bytes() if number else b"prose", f"{number}.dxf")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", **options) as client:
        client.run(os.chdir, tmp_path / "elsewhere")
        call = {"executor": client.get_executor(), "upright": True, "log": "log", "resume": True}
        bad, *good = ocs.migrate_many("in", "out", **call)
        existing = ocs.migrate_many("in/1.dxf", "out", executor=call["executor"])[0]
        again = ocs.migrate_many("in", "out", **call)
    assert isinstance(bad.error, ocs.ReadError)
    assert isinstance(existing.error, FileExistsError)
    assert [(result.report.lifted, rules(result.target)) for result in good] == [(5, set())] * 5
    assert (good[0].report.target, os.listdir("elsewhere")) == (Path("out/1.dxf"), [])
    assert [result.skipped for result in again] == [False] + [True] * 5
