"""Windows' rules for replacing a file are imitated, so that every system tests them."""

import errno
import os
import stat
from types import SimpleNamespace

import pytest
from helpers import saved

from ezdxf_ocs_addon.support import files


@pytest.fixture
def open_elsewhere(monkeypatch):
    """Add an item for each time that a replacement is to find its target open."""
    replace, times = os.replace, []

    def replace_as_windows_does(source, target):
        if not os.stat(target).st_mode & stat.S_IWUSR or (times and times.pop()):
            error = PermissionError(errno.EACCES, "Access is denied", str(source))
            error.winerror = 5
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_as_windows_does)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(files, "_WAITS", (0, 0))
    return times


def overwrite(target):
    with files.staged(target, overwrite=True) as temporary:
        temporary.write_bytes(b"new")


def state(target):
    return os.listdir(target.parent), target.read_bytes(), stat.S_IMODE(target.stat().st_mode)


@pytest.fixture
def read_only(tmp_path):
    target = saved(tmp_path, b"old", "a.dxf")
    target.chmod(0o444)
    return target


@pytest.mark.parametrize("times", [0, 2])
def test_a_read_only_target_is_replaced_and_stays_read_only(open_elsewhere, read_only, times):
    open_elsewhere += [True] * times
    overwrite(read_only)
    assert state(read_only) == (["a.dxf"], b"new", 0o444)


def test_a_target_that_stays_open_is_named_and_kept(open_elsewhere, read_only):
    open_elsewhere += [True] * 3
    with pytest.raises(PermissionError, match=r"open in another program.*a\.dxf"):
        overwrite(read_only)
    assert state(read_only) == (["a.dxf"], b"old", 0o444)
