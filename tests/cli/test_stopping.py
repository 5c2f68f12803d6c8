"""Real processes, stopped by real signals."""

import hashlib
import json
import os
import re
import signal
import subprocess
import time

import ezdxf
import pytest
from helpers import COMMAND, dxf, run, saved

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

FILES = 12


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in")
    for number in range(FILES):
        drawing = dxf(f"0 POINT 38 {number} 10 1 20 2 " * 1500) if number else b"prose"
        saved(folder, drawing, f"{number:02}.dxf")
    return folder


def arguments(archive, folder):
    return "migrate", archive, "-o", folder / "out", "--log", folder / "log.jsonl"


def start(*arguments):
    return subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A background shell turns Ctrl-C off.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def result(folder):
    """Every file of the target, and the last line on each source."""
    lines = {}
    for line in map(json.loads, (folder / "log.jsonl").read_text().splitlines()):
        target = folder / "out" / os.path.basename(line.pop("target"))
        checksum = hashlib.sha256(target.read_bytes()).hexdigest() if target.exists() else None
        assert line.pop("target_sha256") == checksum
        lines[line["source"]] = {**line, "time": None}
    drawings = {
        path.name: [point.dxf.location for point in ezdxf.readfile(path).modelspace()]
        for path in (folder / "out").iterdir()
    }
    return lines, drawings


@pytest.fixture(scope="module")
def unbroken(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    assert run(*arguments(archive, folder)).returncode == 2
    return result(folder)


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_batch_resumes_to_the_same_result(archive, unbroken, stop, jobs, tmp_path):
    process = start(*arguments(archive, tmp_path), "-j", jobs)
    while process.poll() is None and not (
        len(list(tmp_path.glob("out/*.dxf"))) > 2 and list(tmp_path.glob("out/.*.tmp"))
    ):
        time.sleep(0.002)
    # Ctrl-C reaches the workers too. A kill does not, and they hold the pipes until they end.
    (os.killpg if stop == "SIGINT" else os.kill)(process.pid, getattr(signal, stop))
    out, err = process.communicate(timeout=60)
    logged = (tmp_path / "log.jsonl").read_text().count('"migrated"')
    assert 0 < logged < FILES - 1
    if stop == "SIGINT":
        assert (process.returncode, err.splitlines()[1:]) == (130, ["ezdxf-ocs: interrupted"])
        left = FILES - 1 - logged
        totals = f"{logged} of {FILES} files migrated, 1 refused, {left} not reached"
        assert re.search(rf"(?s)\n{totals}\n  1 file: .*00\.dxf\n$", out)
        assert not list(tmp_path.glob("out/.*"))

    resumed = run(*arguments(archive, tmp_path), "--resume", "-j", jobs, text=True)
    assert (resumed.returncode, resumed.stderr.count("\n")) == (2, 1)
    assert f"{logged} skipped as already done, 1 refused\n" in resumed.stdout
    assert result(tmp_path) == unbroken
    assert len(unbroken[1]) == FILES - 1


@pytest.mark.parametrize("output", ["-", "report.json"])
def test_a_stopped_audit_shows_its_part_but_stores_none(archive, output, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("never written")
    process = start("audit", archive / "01.dxf", archive / "00.dxf", "never written", "-o", output)
    with open("never written", "wb"):  # it opens once the audit has come this far
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=60)
    assert (process.returncode, os.listdir()) == (130, ["never written"])
    verdict = "2 files: 1 unreadable, 1 with warnings; 1 more not reached"
    assert out.partition("\n")[0] == (verdict if output == "-" else "")
