import hashlib
import json
import os
import shutil
from dataclasses import fields
from datetime import datetime, timedelta, timezone

import pytest
from helpers import EXAMPLE, ROOT, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.batch.folders import Job
from ezdxf_ocs_addon.batch.operation import flattening
from ezdxf_ocs_addon.batch.runner import run_batch
from ezdxf_ocs_addon.cli.summary import what_was_done
from ezdxf_ocs_addon.support.terminal import Terminal

DRAWING = EXAMPLE.read_bytes()
STORED = ROOT / "tests" / "format_1"


def lines(log):
    return [json.loads(line, parse_constant=pytest.fail) for line in log.read_text().splitlines()]


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, b"prose", "in/letter.dxf")
    saved(tmp_path, DRAWING, "in/plate.dxf")
    return tmp_path


def stored_log(archive):
    """The sample was written in the folder /archive."""
    entries = lines(STORED / "log.jsonl")
    for entry in entries:
        for key in ("source", "target"):
            entry[key] = str(archive / entry[key].removeprefix("/archive/"))
    return entries


def test_a_line_holds_both_checksums_the_options_and_the_report(archive):
    log = archive / "new" / "folder" / "log.jsonl"
    _, result = ocs.migrate_many("in", "out", log=log, version="ac1032", encoding="IBM850")
    refused, migrated = lines(log)
    assert refused["source_sha256"] == hashlib.sha256(b"prose").hexdigest()
    assert (refused["status"], refused["target_sha256"]) == ("refused", None)
    assert "letter.dxf, line 1" in refused["error"]
    assert migrated["source_sha256"] == hashlib.sha256(DRAWING).hexdigest()
    assert migrated["target_sha256"] == hashlib.sha256(result.target.read_bytes()).hexdigest()
    assert migrated["options"] == {"version": "R2018", "encoding": "cp850", "upright": False}
    age = datetime.now(timezone.utc) - datetime.fromisoformat(migrated["time"])
    assert timedelta(0) <= age < timedelta(minutes=5)
    report_keys = {field.name for field in fields(result.report)}
    assert report_keys <= migrated.keys()
    assert report_keys & refused.keys() == {"source", "target", "dry_run"}


def test_format_1_keeps_every_key_and_value(archive):
    """Users keep these logs. Keys may be added, and messages reworded."""
    ocs.migrate_many("in", "out", log="log.jsonl", upright=True)
    for new, old in zip(lines(archive / "log.jsonl"), stored_log(archive), strict=True):
        for key, value in old.items():
            assert type(new[key]) is type(value), key
            if key not in ("error", "time", "target_sha256", "max_deviation"):
                assert new[key] == value, key


def test_a_log_of_format_1_can_be_resumed(archive):
    log = archive / "log.jsonl"
    log.write_text("".join(json.dumps(entry) + "\n" for entry in stored_log(archive)))
    (archive / "out").mkdir()
    shutil.copy(STORED / "plate_migrated.dxf", archive / "out" / "plate.dxf")
    letter, plate = ocs.migrate_many("in", "out", log=log, upright=True, resume=True)
    assert isinstance(letter.error, ocs.ReadError)
    assert (plate.skipped, plate.report.lifted, plate.report.uprighted) == (True, 5, 2)
    assert (plate.report.flipped, plate.report.not_carried) == (None, None)


@pytest.fixture
def old_flat_copy(archive):
    """Set up what release 0.1 left behind, and return the call that made it."""
    shutil.copy(STORED / "standing.dxf", "in")
    shutil.copy(STORED / "standing_flat.dxf", "cut.dxf")
    [entry] = lines(STORED / "standing_log.jsonl")
    entry.update(source=str(archive / "in/standing.dxf"), target=str(archive / "cut.dxf"))
    (archive / "log").write_text(json.dumps(entry) + "\n")
    options = "--layers HOLES,CUT --normal -1,0,0 --tolerance 0.5 --log log --resume"
    return "flatten", "in/standing.dxf", "-o", "cut.dxf", *options.split()


def test_a_flat_copy_in_a_log_of_format_1_is_skipped_without_new_figures(
    archive, old_flat_copy, cli
):
    assert "skipped as already done" in cli(*old_flat_copy)[1]
    assert (archive / "cut.dxf").read_bytes() == (STORED / "standing_flat.dxf").read_bytes()
    operation = flattening(normal=(-1, 0, 0), tolerance=0.5, layers=["CUT", "HOLES"])
    job = Job(archive / "in/standing.dxf", archive / "cut.dxf")
    [outcome] = run_batch(operation, [job], log=archive / "log", resume=True)
    report = outcome.report
    assert (outcome.skipped, report.size) == (True, (50, 22))
    assert (report.length, report.contours, report.duplicates) == (None, None, None)
    summary = "".join(what_was_done([outcome], Terminal(200)))
    assert "1 of the copies, and did not look for open ends" in summary


@pytest.mark.parametrize(
    "asked",
    [
        {"join": True},
        {"join": True, "gap": 0.0},
        {"segments": True},
        {"units": "mm", "source_units": "in"},
        {"skip_layers": ["CUT"]},
        {"layout": "Model"},
    ],
    ids=str,
)
def test_a_new_option_is_logged_and_makes_an_old_copy_out_of_date(archive, old_flat_copy, asked):
    operation = flattening(normal=(-1, 0, 0), tolerance=0.5, layers=["CUT", "HOLES"], **asked)
    job = Job(archive / "in/standing.dxf", archive / "cut.dxf")
    [first], [again] = (run_batch(operation, [job], None, archive / "log", True) for _ in range(2))
    old, new = lines(archive / "log")
    assert (first.error, first.skipped, again.skipped) == (None, False, True)
    assert new["options"] == {**old["options"], **asked}
    assert (new["contours"], new["duplicates"], new["renamed"]) == (1, 0, {})
    assert len(new["open_ends"]) == (0 if "skip_layers" in asked else 2)
    assert again.report == first.report


def test_an_earlier_log_is_added_to(archive):
    log = archive / "log.jsonl"
    ocs.migrate_many("in", "out", log=log)
    first = log.read_bytes()
    ocs.migrate_many("in", "other", log=log)
    assert log.read_bytes().startswith(first)
    assert len(lines(log)) == 4


@pytest.mark.parametrize(
    "content",
    [
        DRAWING,
        b"my notes\n",
        b"\n\nmy notes",
        b'{"a": 1}\n',
        b"{\\rtf1 notes}",
        bytes(100),
        (STORED / "plate.json").read_bytes(),
    ],
    ids=["drawing", "text", "blank", "json", "brace", "zeros", "audit"],
)
@pytest.mark.parametrize("resume", [False, True])
def test_a_file_that_is_no_log_is_left_alone(archive, content, resume):
    other = saved(archive, content, "other.txt")
    with pytest.raises(ocs.OCSError, match=r"other\.txt: .* is not a log"):
        ocs.migrate_many("in", "out", log=other, resume=resume, overwrite=True)
    assert other.read_bytes() == content
    assert not (archive / "out").exists()


@pytest.mark.parametrize(
    "log", ["in/plate.dxf", "out/plate.dxf", "new.DXF", "new.dwg", "out", "empty", "out/empty"]
)
def test_a_log_never_takes_the_place_of_a_drawing(archive, log):
    empty = saved(archive, b"", "empty")
    with pytest.raises(ocs.OCSError, match="log cannot be"):
        ocs.migrate_many(["in", "empty"], "out", log=log)
    assert sorted(os.listdir()) == ["empty", "in"]
    assert (empty.read_bytes(), (archive / "in/plate.dxf").read_bytes()) == (b"", DRAWING)


def test_a_log_of_a_later_format_is_refused(archive):
    log = saved(
        archive, b'{"schema_version": 2, "source": 1, "target": 1, "status": 1}\n', "log.jsonl"
    )
    with pytest.raises(ocs.OCSError, match="line 1: a later release"):
        ocs.migrate_many("in", "out", log=log, resume=True)


def test_a_wrong_call_makes_no_log(archive):
    with pytest.raises(ocs.OCSError, match="R9"):
        ocs.migrate_many("in", "out", log="log.jsonl", version="R9")
    with pytest.raises(ocs.OCSError, match="needs the log"):
        ocs.migrate_many("in", "out", resume=True)
    assert os.listdir() == ["in"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_log_that_cannot_be_written_stops_the_batch(archive):
    with pytest.raises(OSError, match="/dev/full"):
        ocs.migrate_many("in", "out", log="/dev/full")
    assert not (archive / "out").exists()
