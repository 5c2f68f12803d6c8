"""Each case has a process of its own, since the tests' process may have other threads."""

import os
import subprocess
import sys

import pytest
from helpers import EXAMPLE

WATCHED = f"""
import gc, io, os, threading
import ezdxf_ocs_addon as ocs

def read_watching(look):
    seen = []
    class Stream(io.BytesIO):
        def read(self, *size):
            seen or seen.append(look())
            return super().read(*size)
    ocs.read(Stream(open({str(EXAMPLE)!r}, "rb").read()))
    print(seen[0], gc.isenabled())
"""


def printed(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_the_collector_is_paused_only_if_it_runs_and_there_is_no_other_thread():
    code = """
read_watching(gc.isenabled)
gc.disable()
read_watching(gc.isenabled)
gc.enable()
threading.Thread(target=threading.Event().wait, daemon=True).start()
read_watching(gc.isenabled)
"""
    assert printed(WATCHED + code) == "False True\nFalse False\nTrue True\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_that_is_forked_during_a_pause_has_the_hosts_own_setting():
    code = """
def in_child():
    if not os.fork():
        os._exit(gc.isenabled())
    return bool(os.wait()[1])
read_watching(in_child)
gc.disable()
read_watching(in_child)
"""
    assert printed(WATCHED + code) == "True True\nFalse False\n"


def test_the_commands_progress_bar_starts_no_thread():
    code = """
import threading
from ezdxf_ocs_addon.cli.console import progress
with progress(2, False):
    print(threading.active_count())
"""
    assert printed(code) == "1\n"
