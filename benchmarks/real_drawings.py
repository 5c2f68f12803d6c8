"""The part of run.py for other people's drawings. Generated ones are too regular."""

import gc
import logging
import os
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import ezdxf
import numpy as np
from measuring import compare, ratio, rounds_of, seconds, table

import ezdxf_ocs_addon as ocs

ROUNDS = 3
LARGE = 50_000


def drawings():
    roots = filter(None, map(os.environ.get, ("EZDXF_OCS_WIDE", "EZDXF_OCS_WORK")))
    paths = (path for root in roots for path in sorted(Path(root).rglob("*")))
    return [path for path in paths if path.suffix.lower() == ".dxf"]


def read_and_save(path, folder):
    ezdxf.readfile(path).saveas(folder / "saved.dxf")


def migrate(path, folder, version=None):
    ocs.migrate(path, folder / "migrated.dxf", version=version, overwrite=True)


def times_by_file(paths, theirs, ours):
    """Time both on each file in turn. Leave out what ezdxf cannot do or the version cannot hold."""
    times = {}
    for path in paths:
        try:
            their_time = seconds(partial(theirs, path))
        except Exception:  # ezdxf fails on some real files, in many ways
            continue
        with suppress(ocs.MigrationError):
            times[path] = their_time, seconds(partial(ours, path))
    return times


def race_totals(label, paths, theirs, ours):
    rounds = [times_by_file(paths, theirs, ours) for _ in range(ROUNDS)]
    totals = np.array([np.sum(list(times.values()), axis=0) for times in rounds])
    compare(f"{label}, {len(rounds[0])} files", *totals.T)


def race_slowest(label, paths, theirs, ours):
    """The three slowest are timed again, since the worst of many single timings is too low."""
    times = times_by_file(paths, theirs, ours)
    suspects = sorted(times, key=lambda path: times[path][0] / times[path][1])[:3]
    again = {each: rounds_of((partial(theirs, each), partial(ours, each)), 5) for each in suspects}
    if again:
        path = min(again, key=lambda each: ratio(*again[each]))
        compare(f"{label}, of {len(times)}: {path.name}", *again[path])


def real(folder):
    if not (paths := drawings()):
        print("\nEZDXF_OCS_WIDE and EZDXF_OCS_WORK are not set: no real drawings were measured.")
        return
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", ocs.OCSWarning)
    save, to = partial(read_and_save, folder=folder), partial(migrate, folder=folder)
    sizes = {path: path.stat().st_size for path in paths}
    table(f"{len(paths)} drawings, {sum(sizes.values()) / 1e6:.0f} MB", "ezdxf", "Add-on", "Ratio")
    gc.freeze()  # or the collection before each of thousands of timings would walk all modules
    race_totals("`readfile`", paths, ezdxf.readfile, ocs.readfile)
    race_totals("`audit(path)` against reading", paths, ezdxf.readfile, ocs.audit)
    race_totals("`migrate` against reading and saving", paths, save, to)
    race_totals("The same to R2018", paths, save, partial(to, version="R2018"))
    large = [path for path in paths if sizes[path] > LARGE]
    race_slowest("The slowest file over 50 kB to R12", large, save, partial(to, version="R12"))
    gc.unfreeze()
