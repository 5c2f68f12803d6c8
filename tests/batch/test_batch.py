import copy
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import pandas
import pytest
from helpers import EXAMPLE, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.batch import parallel
from ezdxf_ocs_addon.batch.folders import Job
from ezdxf_ocs_addon.cli.workers import IsolatedPool
from ezdxf_ocs_addon.support.files import staged

DRAWING = EXAMPLE.read_bytes()


def tree(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


@pytest.mark.parametrize(
    "make_executor",
    [
        nullcontext,
        ThreadPoolExecutor,
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
    ids=["serial", "threads", "spawn"],
)
def test_a_folder_keeps_its_tree_and_a_bad_file_stops_nothing(make_executor, tmp_path):
    for name in ("a.dxf", "zoë's plans/B 1.DXF", "notes.txt"):
        saved(tmp_path / "in", DRAWING, name)
    saved(tmp_path / "in", b"prose", "bad.dxf")
    with make_executor() as executor:
        results = ocs.migrate_many(tmp_path / "in", tmp_path / "out", executor=executor)
    assert [type(result.error) for result in results] == [type(None), ocs.ReadError, type(None)]
    assert results[0].report.lifted == 5
    assert tree(tmp_path / "out") == ["a.dxf", "zoë's plans/B 1.DXF"]


def test_a_worker_in_another_folder_uses_the_callers_paths(tmp_path, monkeypatch):
    saved(tmp_path, DRAWING, "here/in/a.dxf")
    saved(tmp_path, b"prose", "here/in/b.dxf")
    saved(tmp_path, b"another file", "there/in/a.dxf")
    monkeypatch.chdir(tmp_path / "here")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, os.chdir, [tmp_path / "there"]) as executor:
        good, bad, missing = ocs.migrate_many(["in", "c.dxf"], "out", executor=executor, log="log")
    assert (tree(tmp_path / "there"), tree(Path("out"))) == (["in/a.dxf"], ["a.dxf"])
    paths = Path("in/a.dxf"), Path("out/a.dxf")
    assert (good.source, good.target) == (good.report.source, good.report.target) == paths
    assert str(bad.error).startswith(f"{Path('in/b.dxf')}, line 1")
    assert (type(missing.error), missing.error.filename) == (FileNotFoundError, "c.dxf")


def test_results_can_be_pickled_copied_and_tabulated(tmp_path):
    for name, data in {"in/a": DRAWING, "in/b": b"prose", "in/c": DRAWING, "out/c": b""}.items():
        saved(tmp_path, data, f"{name}.dxf")
    results = ocs.migrate_many([tmp_path / "in", tmp_path / "missing.dxf"], tmp_path / "out")
    for copies in (pickle.loads(pickle.dumps(results)), copy.deepcopy(results)):
        assert copies[0] == results[0]
        assert [repr(each) for each in copies] == [repr(each) for each in results]
    frame = pandas.DataFrame(results)
    assert list(frame) == ["source", "target", "report", "error", "skipped"]
    assert frame.error.isna().tolist() == [True, False, False, False]


def test_the_companions_that_macos_writes_are_no_drawings(tmp_path):
    attributes = b"\0\5\26\7\0\2\0\0Mac OS X"
    files = {"a.dxf": DRAWING, "._a.dxf": b"", "._own.dxf": DRAWING}
    files |= {"__MACOSX/._a.dxf": attributes, "._b.dwg": attributes}
    for name, data in files.items():
        saved(tmp_path / "in", data, name)
    results = ocs.migrate_many(tmp_path / "in", tmp_path / "out")
    assert [(r.source.name, r.error) for r in results] == [("._own.dxf", None), ("a.dxf", None)]


def test_dwg_files_give_one_warning(tmp_path):
    for name in ("a.dxf", "b.dwg", "sub/c.DWG"):
        saved(tmp_path / "in", DRAWING, name)
    with pytest.warns(ocs.OCSWarning, match="2 DWG files not read") as caught:
        [result] = ocs.migrate_many(tmp_path / "in", tmp_path / "out")
    ours = [warning.filename for warning in caught if warning.category is ocs.OCSWarning]
    assert (ours, result.error) == ([__file__], None)


def test_two_sources_for_one_target_are_refused(tmp_path):
    sources = [saved(tmp_path, DRAWING, name) for name in ("x/a.dxf", "y/a.dxf", "y/b.dxf")]
    results = ocs.migrate_many([*sources, sources[2]], tmp_path / "out", overwrite=True)
    assert ["same target" in str(result.error) for result in results] == [True, True, False]
    assert tree(tmp_path / "out") == ["b.dxf"]


def test_a_target_inside_the_source_is_not_read_again(tmp_path):
    saved(tmp_path, DRAWING, "a.dxf")
    for _ in range(2):
        assert len(ocs.migrate_many(tmp_path, tmp_path / "out", overwrite=True)) == 1
    assert tree(tmp_path) == ["a.dxf", "out/a.dxf"]


def test_one_source_never_replaces_another(tmp_path):
    for name in ("in/a.dxf", "in/in/a.dxf"):
        saved(tmp_path, DRAWING, name)
    results = ocs.migrate_many(tmp_path / "in", tmp_path, overwrite=True)
    assert "is a source" in str(results[1].error)
    assert (tmp_path / "in/a.dxf").read_bytes() == DRAWING


def test_what_is_not_searched_is_reported(tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "in").mkdir()
    (tmp_path / "in/link").symlink_to(tmp_path)
    results = ocs.migrate_many([tmp_path / "empty", tmp_path / "in"], tmp_path / "out")
    assert ["no .dxf file" in str(results[0].error), "link" in str(results[1].error)] == [True] * 2


def die_while_writing(job):
    with staged(job.target, overwrite=False):
        if job.source.name == "fatal":
            os._exit(9)
    return "done"


def test_a_worker_that_dies_costs_one_file_and_leaves_nothing(tmp_path):
    jobs = [Job(tmp_path / name, tmp_path / name) for name in ("a", "fatal", "b")]
    with IsolatedPool(1) as pool:
        outcomes = list(parallel.run_jobs(die_while_writing, jobs, pool, lambda _, result: result))
    assert outcomes[::2] == ["done", "done"]
    assert "fatal: the worker failed: it died with status 9" in str(outcomes[1])
    assert tree(tmp_path) == ["a", "b"]


def test_a_file_is_announced_as_it_finishes_and_yielded_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "_BACKLOG", 3)
    jobs, announced = [Job(tmp_path / name, tmp_path) for name in "abcdefg"], []
    overtaken = threading.Event()

    def work(job):
        return job.source.name != "a" or overtaken.wait(30)

    def finish(index, result):
        announced.append(jobs[index].source.name)
        if announced[-1] == "c":
            overtaken.set()
        return jobs[index], result

    with ThreadPoolExecutor(2) as executor:
        assert list(parallel.run_jobs(work, jobs, executor, finish)) == [(j, True) for j in jobs]
    assert (announced[:3], sorted(announced)) == (list("bca"), list("abcdefg"))


def test_a_dry_run_needs_no_target(tmp_path):
    source = saved(tmp_path, EXAMPLE.read_bytes(), "old/a.dxf")
    [result] = ocs.migrate_many(source.parent, dry_run=True)
    assert (result.target, result.error, result.report.entities) == (None, None, 11)
    assert list(tmp_path.rglob("*.*")) == [source]
    with pytest.raises(ocs.OCSError, match="name a target folder"):
        ocs.migrate_many(source.parent)
