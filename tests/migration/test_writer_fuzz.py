"""Seeded damage to whole records and tags, which mostly leaves a file readable.

EZDXF_OCS_FUZZ_RUNS asks for a longer run.
"""

import os
import random

import ezdxf
import numpy as np
import pytest
from file_tags import lost, records
from helpers import CASES, EXAMPLE, saved

import ezdxf_ocs_addon as ocs

RUNS = int(os.environ.get("EZDXF_OCS_FUZZ_RUNS", "600")) // 3
PATHS = [EXAMPLE] * 9 + sorted(CASES.glob("*/*.dxf"))
SAMPLES = [
    data
    for path in PATHS
    if path.parent.name != "files" and b"\0" not in (data := path.read_bytes())
]
CODES = [b"6", b"7", b"38", b"39", b"48", b"62", b"67", b"250", b"370", b"420", b"999", b"1001"]
CODES += [b"8", b"330", b"390", b"1003", b"1005", b"1010"]
VALUES = [b"0", b"1", b"-1", b"2.50", b"", b"nan", b"1e308", b"\xe4\xf6", b"\\U+00F6", b"{"]
VALUES += [b"a b", b"*", b"A0", b"x" * 300]
VERSIONS = [b"AC1006", b"AC1009", b"AC1014", b"AC1015", b"AC1021", b"AC1032"]


def damaged(rng):
    lines, found = rng.choice(SAMPLES).splitlines(), []
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        if code.strip() == b"0" or not found:
            found.append([])
        found[-1].append((code, rng.choice(VERSIONS) if value in VERSIONS else value))
    for _ in range(rng.randrange(3)):
        record = rng.choice(found)
        at, kind = rng.randrange(1, len(record) + 1), rng.randrange(8)
        if kind == 0:
            found.remove(record)
        elif kind == 1:
            found.insert(rng.randrange(len(found)), list(record))
        elif kind == 2:
            record[at : at + 1] = record[at : at + 1] * rng.choice([0, 2])
        elif kind == 3:
            record[at : at + 1] = [(code, rng.choice(VALUES)) for code, _ in record[at : at + 1]]
        elif kind == 4:
            record[:] = [tag for tag in record if tag[0].strip() != rng.choice([b"5", b"100"])]
        elif kind == 5:
            record += [(b"210", b"0"), (b"220", b"0"), (b"230", b"-1")]
        else:
            record.append((rng.choice(CODES), rng.choice(VALUES)))
    return b"".join(code + b"\n" + value + b"\n" for record in found for code, value in record)


def exercise(rng, folder):
    """Return whether it migrated. Any error but the package's own fails the test."""
    source, target = saved(folder, damaged(rng)), folder / "new.dxf"
    target.unlink(missing_ok=True)
    version, upright = rng.choice([None, None, "R12", "R2000", "R2018"]), rng.random() < 0.5
    try:
        report = ocs.migrate(source, target, version=version, upright=upright)
    except ocs.OCSError:
        assert os.listdir(folder) == [source.name]
        return False
    plain = ezdxf.readfile(target)
    if report.unchanged:  # such a file may not have been read a second time
        found = (ocs.wcs_points(doc.modelspace()) for doc in (plain, ocs.readfile(source)))
        np.testing.assert_array_equal(*found)
    if plain.dxfversion >= "AC1021":
        target.read_bytes().decode("utf-8")
    is_changed = report.repairs or report.doubts or report.converted or report.uprighted
    if report.source_version == report.target_version and not (is_changed or report.lifted):
        assert {code for _, code in lost(source, target)} <= {38}
    again = ocs.migrate(target, folder / "again.dxf")
    if again.target_version == report.target_version:  # nothing is left to mend
        assert repr(records(again.target)) == repr(records(target))
    again.target.unlink()
    return True


@pytest.mark.filterwarnings("ignore::ezdxf_ocs_addon.OCSWarning")
def test_a_damaged_file_migrates_whole_or_not_at_all(tmp_path):
    migrated = 0
    for seed in range(RUNS):
        try:
            migrated += exercise(random.Random(seed), tmp_path)
        except Exception as error:
            raise AssertionError(f"seed {seed} fails") from error
    assert RUNS / 2 < migrated < RUNS
