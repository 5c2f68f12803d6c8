"""Seeded damage to a log. EZDXF_OCS_FUZZ_RUNS asks for a longer run."""

import json
import os
import random

from helpers import dxf, saved

import ezdxf_ocs_addon as ocs

RUNS = int(os.environ.get("EZDXF_OCS_FUZZ_RUNS", "120"))
VALUES = [None, True, 0, 2, -1.5, 10**400, float("nan"), "", "\0", "\ud800", "a/" * 5000, "refused"]
VALUES += [[], [[None]], {}, {"a": []}, {"version": None}]
PIECES = [b"\n", b"\r", b"\0" * 9, b"\xff\xfe", b"[" * 100_000, b"9" * 5000, b'"', b"\\", b"}"]


def damaged(log, rng):
    lines = log.splitlines(keepends=True)
    for index in rng.sample(range(len(lines)), rng.choice([0, 1, 1, 2])):
        entry = json.loads(lines[index])
        key = rng.choice(list(entry))
        entry[key] = rng.choice(VALUES)
        if rng.random() < 0.2:
            del entry[key]
        lines[index] = json.dumps(entry if rng.random() < 0.95 else [entry]).encode() + b"\n"
    data = b"".join(lines)
    for _ in range(rng.choice([0, 0, 1, 3])):
        start, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 20, len(data)])
        piece = rng.choice([*PIECES, b"", rng.randbytes(1), data[:200]])
        data = data[:start] + piece + data[start + length :]
    return data


def test_a_damaged_log_costs_no_drawing_and_hides_no_change(tmp_path):
    for name in ("done", "edited", "stale"):
        saved(tmp_path / "in", dxf("0 POINT 38 7 10 1 20 2"), f"{name}.dxf")
    log, out = tmp_path / "log.jsonl", tmp_path / "out"
    ocs.migrate_many(tmp_path / "in", out, log=log)
    whole, written = log.read_bytes(), (out / "stale.dxf").read_bytes()
    saved(out, b"my own work", "edited.dxf")
    saved(tmp_path / "in", dxf("0 POINT 38 8 10 1 20 2"), "stale.dxf")
    refused = 0
    for seed in range(RUNS):
        log.write_bytes(data := damaged(whole, random.Random(seed)))
        saved(out, written, "stale.dxf")
        try:
            done, edited, stale = ocs.migrate_many(tmp_path / "in", out, log=log, resume=True)
        except ocs.OCSError:
            assert log.read_bytes() == data, seed
            refused += 1
            continue
        assert (done.error, stale.skipped) == (None, False), seed
        assert "done.dxf" in str(done.report), seed
        assert isinstance(edited.error, FileExistsError), seed
        assert stale.error is None or isinstance(stale.error, FileExistsError), seed
        assert (out / "edited.dxf").read_bytes() == b"my own work", seed
        assert log.read_bytes().startswith(data[: data.rfind(b"\n") + 1]), seed
        assert json.loads(log.read_bytes().split(b"\n")[-2])["source"].endswith("stale.dxf"), seed
    assert 0 < refused < RUNS / 2
