import pytest
from helpers import EXAMPLE, rules, saved

import ezdxf_ocs_addon as ocs

distributed = pytest.importorskip("distributed", reason="run by `tox -e dask`")


def test_an_archive_on_a_local_cluster(tmp_path):
    for number in range(6):
        saved(tmp_path / "in", EXAMPLE.read_bytes() if number else b"prose", f"{number}.dxf")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", **options) as client:
        executor = client.get_executor()
        bad, *good = ocs.migrate_many(
            tmp_path / "in", tmp_path / "out", executor=executor, upright=True
        )
    assert isinstance(bad.error, ocs.ReadError)
    assert [(result.report.lifted, rules(result.target)) for result in good] == [(5, set())] * 5
