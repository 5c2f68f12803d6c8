import json
import os
import shutil
from pathlib import Path

import pytest
from helpers import CASES, EXAMPLE, dxf, run, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.support.files import staged

DRAWING = EXAMPLE.read_bytes()
OTHER = EXAMPLE.with_name("contours.dxf").read_bytes()
LOG, TARGET = Path("log.jsonl"), Path("out/b.dxf")


@pytest.fixture(autouse=True)
def _archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.dxf", "b.dxf"):
        saved(tmp_path / "in", DRAWING, name)


def resume(source="in", target="out", log=LOG, **options):
    """Return what became of each file."""
    results = ocs.migrate_many(source, target, log=log, resume=True, **options)
    return [str(r.error) if r.error else "skipped" if r.skipped else "done" for r in results]


def entries():
    return [json.loads(line) for line in LOG.read_text().splitlines()]


def stamp(path):
    return path.stat().st_ino, path.stat().st_mtime_ns, path.read_bytes()


def test_what_is_done_is_skipped_and_keeps_its_report():
    first = ocs.migrate_many("in", "out", log=LOG, resume=True, upright=True)
    before = stamp(LOG), stamp(TARGET)
    again = ocs.migrate_many("in", "out", log=LOG, resume=True, upright=True, overwrite=True)
    assert [result.skipped for result in first + again] == [False, False, True, True]
    assert [result.report for result in again] == [result.report for result in first]
    assert (stamp(LOG), stamp(TARGET)) == before


def test_a_changed_source_is_done_again():
    resume()
    Path("in/b.dxf").write_bytes(OTHER)
    assert resume() == ["skipped", "done"]
    assert [entity.dxftype() for entity in ocs.readfile(TARGET).modelspace()] == ["POLYLINE"] * 3
    assert resume() == ["skipped", "skipped"]


def test_changed_options_are_applied_however_they_are_spelled():
    resume()
    assert resume(version="R2018") == ["done", "done"]
    assert b"AC1032" in TARGET.read_bytes()
    assert resume(version="2018") == ["skipped", "skipped"]
    assert resume() == ["done", "done"]  # an older line matches the options, but not the target
    assert b"AC1032" not in TARGET.read_bytes()


def test_a_deleted_target_is_written_again():
    resume()
    TARGET.unlink()
    assert resume() == ["skipped", "done"]
    assert TARGET.exists()


@pytest.mark.parametrize("options", [{}, {"upright": True}, {"dry_run": True}])
def test_an_edited_target_is_replaced_only_on_request(options):
    resume()
    TARGET.write_bytes(TARGET.read_bytes().replace(b"HOLES", b"BORES"))
    edited = stamp(TARGET)
    for _ in range(2):  # the line of the refusal gives no right to it either
        assert "has changed since it was written" in resume(**options)[1]
    assert stamp(TARGET) == edited
    assert resume(overwrite=True)[1] == "done"
    assert b"BORES" not in TARGET.read_bytes()


def test_a_target_of_other_origin_is_never_replaced(tmp_path):
    foreign = stamp(saved(tmp_path, OTHER, TARGET))
    assert "is not in the log" in resume()[1]
    assert stamp(TARGET) == foreign


def test_the_copy_of_another_source_is_never_replaced(tmp_path):
    resume()
    first = stamp(TARGET)
    assert "is not in the log" in resume(saved(tmp_path, OTHER, "elsewhere/b.dxf"))[0]
    assert stamp(TARGET) == first


def test_a_refused_file_is_tried_again_and_its_old_target_stays_ours():
    resume()
    old = stamp(TARGET)
    Path("in/b.dxf").write_bytes(b"prose")
    assert ["line 1" in resume()[1] for _ in range(2)] == [True, True]
    assert stamp(TARGET) == old
    Path("in/b.dxf").write_bytes(OTHER)
    assert resume() == ["skipped", "done"]


@pytest.mark.parametrize("kept", [0, 1, 17, 200, -2], ids="{} bytes".format)
@pytest.mark.parametrize("cut_line", [0, 1])
@pytest.mark.parametrize("padding", [b"", bytes(50)], ids=["kill", "power cut"])
def test_a_stop_between_the_target_and_the_end_of_its_line(kept, cut_line, padding):
    resume(version="R2018")
    whole, written = entries(), stamp(TARGET)
    lines = LOG.read_bytes().splitlines(keepends=True)
    start = b"".join(lines[:cut_line]) + lines[cut_line][:kept]
    LOG.write_bytes(start and start + padding)
    assert resume(version="R2018") == ["skipped" if cut_line else "done", "done"]
    assert stamp(TARGET) == written
    assert [{**entry, "time": 0} for entry in entries()] == [{**e, "time": 0} for e in whole]


def test_a_line_that_lacks_only_its_end_counts():
    resume()
    LOG.write_bytes(LOG.read_bytes()[:-1])
    Path("in/c.dxf").write_bytes(OTHER)
    assert resume() == ["skipped", "skipped", "done"]
    assert len(entries()) == 3


@pytest.mark.parametrize("version", [[], ["--to", "R2018"]], ids=["default", "R2018"])
def test_another_process_knows_a_target_that_has_no_line(version):
    """Each saving by ezdxf has its own times and names, and each process its order of classes."""
    old = saved(Path(), dxf("0 POINT 10 1 20 2", "AC1014"), "r14.dxf")
    call = "migrate", CASES / "curves", CASES / "files", old, "-o", "out", *version
    assert run(*call, env={**os.environ, "PYTHONHASHSEED": "1"}).returncode == 0
    result = run(*call, "--log", LOG, "--resume", env={**os.environ, "PYTHONHASHSEED": "2"})
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_dry_run_stands_only_for_a_dry_run():
    assert resume(dry_run=True) == ["done", "done"]
    assert [(e["dry_run"], e["target_sha256"]) for e in entries()] == [(True, None)] * 2
    assert resume(dry_run=True) == ["skipped", "skipped"]
    assert not Path("out").exists()
    assert resume() == ["done", "done"]
    written = stamp(TARGET)
    assert resume(dry_run=True, upright=True) == ["done", "done"]
    assert stamp(TARGET) == written
    assert resume() == ["skipped", "skipped"]


def test_paths_are_known_from_another_folder(tmp_path, monkeypatch):
    resume()
    (tmp_path / "link").symlink_to("out")
    monkeypatch.chdir("in")
    assert resume(".", "../link", ".." / LOG) == ["skipped", "skipped"]


def test_the_same_relative_paths_elsewhere_are_other_files(tmp_path, monkeypatch):
    resume()
    saved(tmp_path, OTHER, "second/in/b.dxf")
    shutil.copytree("out", "second/out")
    monkeypatch.chdir("second")
    assert "is not in the log" in resume(log=".." / LOG)[0]


def test_an_archive_that_moved_is_checked_and_then_known():
    resume()
    os.rename("in", "in 2"), os.rename("out", "out 2")
    assert [resume("in 2", "out 2") for _ in range(2)] == [["done"] * 2, ["skipped"] * 2]


def test_only_the_batchs_own_temporary_files_are_removed():
    Path("out").mkdir()
    unfinished = [staged(path, overwrite=False) for path in (TARGET, Path("out/z.dxf"))]
    own, foreign = (writing.__enter__() for writing in unfinished)
    resume(dry_run=True)
    assert own.exists()
    resume()
    assert (own.exists(), foreign.exists()) == (False, True)


def test_a_folder_keeps_the_code_page_that_one_file_was_given():
    source = saved(Path("in"), dxf("0 TEXT 10 0 20 0 1 ø", encoding="cp850"), "b.dxf")

    def text():
        return ocs.readfile(TARGET).modelspace()[0].dxf.text

    assert (resume(), text()) == (["done", "done"], "¢")  # its byte in cp437
    assert resume(source, encoding="cp850") == ["done"]
    assert (resume(), text()) == (["skipped", "skipped"], "ø")
    assert (resume(version="R2018"), text()) == (["done", "done"], "ø")
    assert [each["options"]["encoding"] for each in entries()[-2:]] == [None, "cp850"]
    assert (resume(encoding="cp1252"), text()) == (["done", "done"], "›")
    assert resume(source) == ["done"]
    assert (resume(), text()) == (["skipped", "skipped"], "¢")


def test_a_folder_keeps_one_files_repair_until_its_source_changes():
    source = saved(Path("in"), dxf("0 POINT 8 A:B 10 0 20 0"), "b.dxf")
    resume()
    resume(source, repair=True)
    assert (resume(), b"A:B" in TARGET.read_bytes()) == (["skipped", "skipped"], False)
    source.write_bytes(OTHER)
    assert (resume(), "repair" in entries()[-1]["options"]) == (["skipped", "done"], False)


def test_an_option_for_the_whole_folder_can_be_taken_back():
    resume(encoding="cp850", repair=True)
    assert resume() == ["done", "done"]
    assert entries()[-1]["options"] == {"version": None, "encoding": None, "upright": False}
