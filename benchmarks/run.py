"""Measure the add-on against ezdxf, in one run, after checking that both give the same numbers.

Name parts to run fewer. `real` needs EZDXF_OCS_WIDE or EZDXF_OCS_WORK.
The tables are those of docs/reference/performance.md.
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

import cutting
import drawings
import ezdxf
import geometry
import numpy as np
import one_by_one
import real_drawings
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import OCS, Matrix44
from measuring import compare, growth, peak_bytes, race, rounds_of, row, table

import ezdxf_ocs_addon as ocs

COUNT = 100_000
FILE_COUNT = 40_000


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


def checked_race(label, theirs, ours, **options):
    require_same(theirs(), ours())
    race(label, theirs, ours, **options)


def points(folder):
    mixed = drawings.mixed_drawing(COUNT).modelspace()
    checked_race(
        "`wcs_points`, 100,000 entities",
        lambda: ezdxf_points(mixed),
        lambda: ocs.wcs_points(mixed),
    )
    references = drawings.mirrored_references(2000).modelspace()
    checked_race(
        "`wcs_points`, 2,000 mirrored references",
        lambda: ezdxf_points(recursive_decompose(references)),
        lambda: ocs.wcs_points(references, expand_blocks=True),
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
        rounds=21,
    )


def audit(folder):
    doc = drawings.mixed_drawing(COUNT)
    flipped = [e for e in doc.modelspace().query("* !LINE") if e.dxf.extrusion.z == -1]
    require_same(len(flipped), ocs.audit(doc).rule_counts["flipped"])
    race("`audit` against `doc.audit()`, 100,000 entities", doc.audit, lambda: ocs.audit(doc))


def hooked_readfile(path):
    with ocs.registered():
        return ezdxf.readfile(path)


def generated_files(folder):
    """Return an R10 and an R2018 file, having checked what the readers make of them."""
    old, new = folder / "r10.dxf", folder / "r2018.dxf"
    if not new.exists():
        heights = drawings.write_release10(old, FILE_COUNT)
        drawings.mixed_drawing(FILE_COUNT).saveas(new)
        for path in (old, new):
            expected = ezdxf_points(ezdxf.readfile(path).modelspace())
            if path == old:  # ezdxf loses some heights; a LINE has two points
                expected[:, 2] = np.repeat(heights, np.resize([2, 1, 1, 1], FILE_COUNT))
            for read in (ocs.readfile, hooked_readfile):
                require_same(expected, ezdxf_points(read(path).modelspace()))
    return {"R10": old, "R2018": new}


def file_works(path, folder):
    """Return ezdxf's read, and its read and save; then the add-on's read, audit and migration."""
    return (
        lambda: ezdxf.readfile(path),
        lambda: ezdxf.readfile(path).saveas(folder / "saved.dxf"),
        lambda: ocs.readfile(path),
        lambda: ocs.audit(path),
        lambda: ocs.migrate(path, folder / "migrated.dxf", overwrite=True),
    )


def files(folder):
    for release, path in generated_files(folder).items():
        works = (*file_works(path, folder), lambda path=path: hooked_readfile(path))
        read, save, our_read, our_audit, migration, hooked = rounds_of(works, 5)
        compare(f"`ocs.readfile`, {release}", read, our_read)
        compare(f"`ezdxf.readfile` after `register()`, {release}", read, hooked)
        compare(f"`audit(path)` against reading alone, {release}", read, our_audit)
        versions = "R10 to R12" if release == "R10" else f"{release} to {release}"
        compare(f"`migrate` against reading and saving, {versions}", save, migration)


def memory(folder):
    table("Peak memory", "ezdxf's read", "Add-on", "Share")
    for release, path in generated_files(folder).items():
        read, _, our_read, _, migration = file_works(path, folder)
        theirs = peak_bytes(read)
        for name, work in (("ocs.readfile", our_read), ("migrate", migration)):
            ours = peak_bytes(work)
            sizes = (f"{size / 1e6:.0f} MB" for size in (theirs, ours))
            row(f"`{name}`, {release}", *sizes, f"{ours / theirs:.2f}")


def scaling(folder):
    docs = [drawings.mixed_drawing(count) for count in (FILE_COUNT, FILE_COUNT // 10)]
    paths = folder / "large.dxf", folder / "small.dxf"
    for doc, path in zip(docs, paths, strict=True):
        doc.saveas(path)
    table("4,000 to 40,000 entities", "Time", "Grows", "Peak memory", "Grows")
    growth("`wcs_points`", lambda doc: ocs.wcs_points(doc.modelspace()), docs)
    growth("`audit`", ocs.audit, docs)
    del docs, doc
    growth("`readfile`", ocs.readfile, paths)
    growth("`migrate`", lambda path: ocs.migrate(path, folder / "out.dxf", overwrite=True), paths)


RACES = (
    points,
    arrays,
    geometry.curves,
    geometry.nested,
    geometry.explode,
    audit,
    files,
    one_by_one.loops,
)


def main():
    parts = {
        part.__name__: part
        for part in (real_drawings.real, *RACES, memory, scaling, geometry.holes, cutting.flatten)
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    print(
        f"Python {platform.python_version()}, ezdxf {ezdxf.__version__}, NumPy {np.__version__}, "
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    )
    first_race = next((part for part in RACES if part.__name__ in chosen), None)
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if part is first_race:
                table("Work", "ezdxf", "Add-on", "Ratio")
            if name in chosen:
                part(Path(folder))


if __name__ == "__main__":
    main()
