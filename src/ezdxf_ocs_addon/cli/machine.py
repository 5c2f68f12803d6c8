"""How many files to work on at once: one for each core, within the memory there is."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

#: A worker's memory: an idle one takes 60 MB, and flattening terse lines 100 times the file's size.
_WORKER_BYTES, _BYTES_PER_BYTE = 100_000_000, 100
#: Starting a worker takes about as long as this many bytes of drawing do.
_WORTH_WORKERS = 500_000
#: Even an empty drawing takes as long as this many.
_BYTES_PER_FILE = 10_000

_ROOT = Path("/")
#: For both versions of Linux's control groups: a limit, what is used, and the cache in that.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def default_workers(sources: Sequence[Path]) -> int:
    """Return how many workers to start for these files: 1 if more would not pay.

    The largest files may happen to run together, so it is they that must fit in the memory.
    """
    sizes = []
    for source in sources:
        with suppress(OSError):  # its job will say so
            sizes.append(source.stat().st_size)
    if sum(sizes) + _BYTES_PER_FILE * len(sizes) < _WORTH_WORKERS:
        return 1
    largest, memory = sorted(sizes, reverse=True)[: cores()], free_memory()
    needs = accumulate(_WORKER_BYTES + _BYTES_PER_BYTE * size for size in largest)
    return max(1, sum(need <= memory for need in needs))


def is_opened_by_the_shell(source: Path) -> bool:
    """Tell whether a source is a pipe or a descriptor, as `<(unzip -p a.zip)` gives.

    A worker does not inherit those.
    """
    is_descriptor = any(map(source.is_relative_to, ("/dev/fd", "/dev/stdin", "/proc/self/fd")))
    with suppress(OSError):
        return is_descriptor or source.is_fifo()
    return False


def cores() -> int:
    """Return how many cores this process may use: in a container, fewer than the machine's."""
    counts = [os.cpu_count() or 1]
    if sys.platform == "linux":
        counts.append(len(os.sched_getaffinity(0)))
    for group in _control_groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no such limit, or "max"
                words = " ".join((group / name).read_text("ascii") for name in names).split()
                quota, period = map(int, words)
                if quota > 0:
                    counts.append(math.ceil(quota / period))
    return min(counts)


def free_memory() -> float:
    """Return the bytes that this process may still use; infinite if the system does not say."""
    amounts = [_machines_free_memory()]
    for group in _control_groups("memory"):
        for limit, used, cache in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                room = int((group / limit).read_bytes()) - int((group / used).read_bytes())
                amounts.append(room + _table(group / "memory.stat").get(cache, 0))
    return min(amounts)


def _machines_free_memory() -> float:
    """Return the whole machine's free bytes, whatever a container allows."""
    if sys.platform == "win32":
        import ctypes

        # MEMORYSTATUSEX: its own size and the load, then the total and the free physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        return status[2] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    else:
        with suppress(KeyError):
            return _table(_ROOT / "proc/meminfo")["MemAvailable:"] * 1024
        with suppress(OSError, ValueError):  # macOS tells only the total
            return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
        return math.inf


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders that may limit this process: its own group's, and all above that."""
    with suppress(OSError, ValueError):
        for line in (_ROOT / "proc/self/cgroup").read_text("utf-8").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                for group in (own, *own.parents):
                    yield _ROOT / "sys/fs/cgroup" / controllers / group


def _table(path: Path) -> dict[str, int]:
    """Return the numbers of a file that has a name and a number on each line, if it can be read."""
    with suppress(OSError, ValueError):
        rows = map(str.split, path.read_text("ascii").splitlines())
        return {name: int(value) for name, value, *_ in rows}
    return {}
