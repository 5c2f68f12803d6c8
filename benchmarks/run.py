"""Measure the add-on against ezdxf, in one run, after checking that both give the same numbers.

python benchmarks/run.py [points] [arrays] [audit] [reading] [scaling]
"""

import argparse
import gc
import os
import platform
import tempfile
import time
import tracemalloc
from pathlib import Path

import drawings
import ezdxf
import numpy as np
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import OCS, Matrix44

import ezdxf_ocs_addon as ocs

COUNT = 100_000


def seconds(work):
    gc.collect()
    start = time.perf_counter()
    result = work()  # freeing it is not timed
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def peak_bytes(work):
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def race(label, theirs, ours, must, aim=None, rounds=5):
    """Take the best of several alternating rounds."""
    times = [(seconds(theirs), seconds(ours)) for _ in range(rounds)]
    slow, fast = map(min, zip(*times, strict=True))
    ratio = slow / fast
    verdict = "MISSED" if ratio < must else "aim met" if aim and ratio >= aim else "met"
    targets = f"{must}x" + (f", aim {aim}x" if aim else "")
    print(f"| {label} | {slow:.3g} s | {fast:.3g} s | {ratio:.3g}x | {targets} | {verdict} |")


def require_same(theirs, ours):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def ezdxf_points(entities):
    points = []
    for entity in entities:
        dxftype = entity.dxftype()
        if dxftype == "LINE":
            points += (entity.dxf.start, entity.dxf.end)
        elif dxftype == "POINT":
            points.append(entity.dxf.location)
        elif dxftype == "LWPOLYLINE":
            points.extend(entity.vertices_in_wcs())
        else:
            stored = entity.dxf.center if dxftype == "CIRCLE" else entity.dxf.insert
            points.append(entity.ocs().to_wcs(stored))
    return np.array([point.xyz for point in points])


def checked_race(label, theirs, ours, *targets, **options):
    require_same(theirs(), ours())
    race(label, theirs, ours, *targets, **options)


def points(folder):
    mixed = drawings.mixed_drawing(COUNT).modelspace()
    checked_race(
        "`wcs_points`, 100,000 entities",
        lambda: ezdxf_points(mixed),
        lambda: ocs.wcs_points(mixed),
        5,
        10,
    )
    references = drawings.mirrored_references(2000).modelspace()
    checked_race(
        "`wcs_points`, 2,000 mirrored references",
        lambda: ezdxf_points(recursive_decompose(references)),
        lambda: ocs.wcs_points(references, expand_blocks=True),
        100,
        500,
        rounds=3,
    )


def arrays(folder):
    rng = np.random.default_rng(3)
    some, normals = rng.uniform(-1000, 1000, (COUNT, 3)), rng.normal(size=(COUNT, 3))
    pairs = list(zip(some.tolist(), normals.tolist(), strict=True))

    def one_by_one():
        return [OCS(normal).to_wcs(point) for point, normal in pairs]

    require_same([point.xyz for point in one_by_one()], ocs.to_wcs(some, normals))
    race(
        "`to_wcs`, 100,000 points, an extrusion each",
        one_by_one,
        lambda: ocs.to_wcs(some, normals),
        20,
        50,
    )
    many, normal = rng.uniform(-1000, 1000, (10 * COUNT, 3)), (0.6, 0, 0.8)

    def in_place():
        frame, copy = OCS(normal), many.copy()
        Matrix44.ucs(frame.ux, frame.uy, frame.uz).transform_array_inplace(copy, 3)
        return copy

    checked_race(
        "`to_wcs`, 1,000,000 points, one extrusion",
        in_place,
        lambda: ocs.to_wcs(many, normal),
        0.9,
        1.5,
        rounds=20,
    )


def audit(folder):
    doc = drawings.mixed_drawing(COUNT)
    flipped = [e for e in doc.modelspace().query("* !LINE") if e.dxf.extrusion.z == -1]
    require_same(len(flipped), ocs.audit(doc).rule_counts["flipped"])
    race("`audit` against `doc.audit()`, 100,000 entities", doc.audit, lambda: ocs.audit(doc), 0.5)


def hooked_readfile(path):
    with ocs.registered():
        return ezdxf.readfile(path)


def reading(folder):
    old, new = folder / "r10.dxf", folder / "r2018.dxf"
    heights = drawings.write_release10(old, COUNT)
    drawings.mixed_drawing(COUNT).saveas(new)
    for release, path in (("R10", old), ("R2018", new)):
        expected = ezdxf_points(ezdxf.readfile(path).modelspace())
        if path == old:  # ezdxf loses some heights; a LINE has two points
            expected[:, 2] = np.repeat(heights, np.resize([2, 1, 1, 1], COUNT))
        for label, read, targets in (
            ("`ocs.readfile`", ocs.readfile, (1.0, 1.5)),
            ("`ezdxf.readfile` after `register()`", hooked_readfile, (0.95, 1.0)),
        ):
            require_same(expected, ezdxf_points(read(path).modelspace()))
            race(
                f"{label}, {release}",
                lambda path=path: ezdxf.readfile(path),
                lambda path=path, read=read: read(path),
                *targets,
            )
        theirs, ours = (
            peak_bytes(lambda path=path, read=read: read(path))
            for read in (ezdxf.readfile, ocs.readfile)
        )
        print(
            f"| Peak memory of `ocs.readfile`, {release} | {theirs / 1e6:.0f} MB "
            f"| {ours / 1e6:.0f} MB | {ours / theirs:.2f} of it | at most 1.3 "
            f"| {'met' if ours <= 1.3 * theirs else 'MISSED'} |"
        )


def costs(folder, count):
    """Return time and peak memory by function. Only its own input is in memory meanwhile."""
    path, doc = folder / f"{count}.dxf", drawings.mixed_drawing(count)
    doc.saveas(path)

    def measure(work, rounds):
        return min(seconds(work) for _ in range(rounds)), peak_bytes(work)

    found = {
        "wcs_points": measure(lambda doc=doc: ocs.wcs_points(doc.modelspace()), 7),
        "audit": measure(lambda doc=doc: ocs.audit(doc), 5),
    }
    del doc
    found["readfile"] = measure(lambda: ocs.readfile(path), 3)
    found["migrate"] = measure(lambda: ocs.migrate(path, folder / "out.dxf", overwrite=True), 2)
    return found


def scaling(folder):
    small, large = costs(folder, COUNT // 10), costs(folder, COUNT)
    print("\n| 10,000 to 100,000 entities | Time | Grows | Peak memory | Grows | At most 12x |")
    print("|---|---|---|---|---|---|")
    for name, (elapsed, peak) in large.items():
        slower, larger = elapsed / small[name][0], peak / small[name][1]
        print(
            f"| `{name}` | {elapsed:.3g} s | {slower:.1f}x | {peak / 1e6:.0f} MB | {larger:.1f}x "
            f"| {'met' if max(slower, larger) <= 12 else 'MISSED'} |"
        )


def main():
    parts = {part.__name__: part for part in (points, arrays, audit, reading, scaling)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    print(
        f"Python {platform.python_version()}, ezdxf {ezdxf.__version__}, NumPy {np.__version__}, "
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores\n"
    )
    print("| Work | ezdxf | Add-on | Ratio | Target | |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
