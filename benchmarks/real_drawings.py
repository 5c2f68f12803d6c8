"""The part of run.py for other people's drawings. Generated ones are too regular."""

import gc
import logging
import os
import warnings
from functools import partial
from pathlib import Path

import ezdxf
import numpy as np
from measuring import compare, median_round, rounds_of, seconds, table

import ezdxf_ocs_addon as ocs

ROUNDS = 3
LARGE = 50_000


def drawings():
    roots = filter(None, map(os.environ.get, ("EZDXF_OCS_WIDE", "EZDXF_OCS_WORK")))
    paths = (path for root in roots for path in sorted(Path(root).rglob("*")))
    return [path for path in paths if path.suffix.lower() == ".dxf"]


def works(path, folder):
    migrate = partial(ocs.migrate, path, folder / "migrated.dxf", overwrite=True)
    return {
        "read": partial(ezdxf.readfile, path),
        "save": lambda: ezdxf.readfile(path).saveas(folder / "saved.dxf"),
        "readfile": partial(ocs.readfile, path),
        "audit": partial(ocs.audit, path),
        "migrate": migrate,
        "R2018": partial(migrate, version="R2018"),
        "R12": partial(migrate, version="R12"),
    }


def times_of(path, folder):
    """Return the seconds of each work that succeeds."""
    times = {}
    for name, work in works(path, folder).items():
        if name == "R12" and path.stat().st_size <= LARGE:
            continue
        try:
            times[name] = seconds(work)
        except ocs.MigrationError:  # the version cannot hold the drawing
            continue
        except Exception:  # ezdxf fails on some real files, in many ways
            if name not in ("read", "save"):
                raise
    return times


def real(folder):
    if not (paths := drawings()):
        print("\nEZDXF_OCS_WIDE and EZDXF_OCS_WORK are not set: no real drawings were measured.")
        return
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", ocs.OCSWarning)
    gc.freeze()  # or the collection before each of thousands of timings would walk all modules
    rounds = [{path: times_of(path, folder) for path in paths} for _ in range(ROUNDS)]
    gc.unfreeze()
    size = sum(path.stat().st_size for path in paths) / 1e6
    table(f"{len(paths)} real drawings, {size:.0f} MB", "ezdxf", "Add-on", "Ratio")
    for label, pair in {
        "`readfile`": ("read", "readfile"),
        "`audit(path)` against reading": ("read", "audit"),
        "`migrate` against reading and saving": ("save", "migrate"),
        "The same to R2018": ("save", "R2018"),
    }.items():
        done = [path for path in paths if rounds[0][path].keys() >= set(pair)]
        totals = [[sum(each[path][name] for path in done) for each in rounds] for name in pair]
        compare(f"{label}, {len(done)} files", *totals)
    slowest_to_r12(rounds, folder)


def slowest_to_r12(rounds, folder):
    def ratio(path):
        return np.median([each[path]["save"] / each[path]["R12"] for each in rounds])

    done = [path for path, times in rounds[0].items() if times.keys() >= {"save", "R12"}]
    if done:  # timed afresh, since the worst of many noisy figures is too low
        work = works(path := min(done, key=ratio), folder)
        theirs, ours = median_round(*rounds_of((work["save"], work["R12"]), 5))
        compare(f"The slowest of {len(done)} over 50 kB to R12, {path.name}", [theirs], [ours])
