import os
import shlex
import shutil
import subprocess

import pytest
from helpers import COMMAND, EXAMPLE, saved

from ezdxf_ocs_addon.batch.folders import Job
from ezdxf_ocs_addon.cli import machine
from ezdxf_ocs_addon.cli.workers import pool

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="describes Linux")

MB = 1_000_000


@pytest.fixture(autouse=True)
def system(tmp_path, monkeypatch):
    """A machine with 8 cores and 4,096 MB free. Call it to add files below /sys/fs/cgroup."""
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    saved(tmp_path, b"MemTotal: 9000000 kB\nMemAvailable: 4000000 kB\n", "proc/meminfo")

    def add(membership, files):
        saved(tmp_path, membership.encode(), "proc/self/cgroup")
        for name, text in files.items():
            saved(tmp_path / "sys/fs/cgroup", f"{text}\n".encode(), name)

    return add


def drawings(folder, sizes):
    paths = [saved(folder, b"", f"{number}.dxf") for number in range(len(sizes))]
    for path, size in zip(paths, sizes, strict=True):
        os.truncate(path, size)
    return paths


@pytest.mark.parametrize(
    ("sizes", "workers"),
    [
        ([MB] * 20, 8),
        ([MB] * 3, 3),
        ([5000] * 10, 1),
        ([5000] * 100, 8),
        ([MB] * 10 + [15 * MB] * 2, 6),  # 2 x 1,600 MB + 4 x 200 MB
        ([50 * MB] * 2, 1),
    ],
)
def test_one_worker_for_each_core_within_the_memory(tmp_path, sizes, workers):
    assert machine.default_workers([*drawings(tmp_path, sizes), tmp_path / "missing"]) == workers


def test_a_pipe_is_read_by_the_process_that_was_given_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    jobs = [Job(path) for path in (*drawings(tmp_path, [MB] * 2), tmp_path / "pipe")]
    for asked in (None, 2):
        with pool(asked, jobs) as executor:
            assert executor is None


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("command", ["audit", "migrate --dry-run", "flatten --dry-run --project"])
def test_drawings_from_the_shell_with_several_jobs(command):
    piped = f"<(cat {shlex.quote(str(EXAMPLE))})"
    line = f"{shlex.join(COMMAND)} {command} {piped} {piped} -j 2"
    result = subprocess.run(["bash", "-c", line], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert "2 files" in result.stdout


def test_the_limits_of_a_container_and_of_the_groups_above_it(system):
    limits = {"pod/cpu.max": "250000 100000", "pod/box/cpu.max": "max 100000"}
    limits |= {"pod/box/memory.max": "max", "pod/box/memory.current": 100 * MB}
    limits |= {"pod/memory.max": 1000 * MB, "pod/memory.current": 900 * MB}
    system("0::/pod/box\n", {**limits, "pod/memory.stat": f"anon 5\ninactive_file {600 * MB}"})
    assert (machine.cores(), machine.free_memory()) == (3, 700 * MB)


@pytest.mark.parametrize(("quota", "cores"), [(200000, 2), (-1, 8)])
def test_the_limits_of_a_container_under_the_older_control_groups(system, quota, cores):
    """There, a container sees its own group as the root."""
    limits = {"cpu,cpuacct/cpu.cfs_quota_us": quota, "cpu,cpuacct/cpu.cfs_period_us": 100000}
    limits |= {"memory/memory.limit_in_bytes": 500 * MB, "memory/memory.usage_in_bytes": 80 * MB}
    system("4:memory:/docker/f00\n2:cpu,cpuacct:/docker/f00\n0::/\n", limits)
    assert (machine.cores(), machine.free_memory()) == (cores, 420 * MB)
