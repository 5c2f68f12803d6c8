"""ACadSharp and GDAL find the source's entities in a migrated file, and a flat copy's in it."""

import re
from contextlib import suppress
from functools import cache
from importlib.util import find_spec

import judge
import numpy as np
import other_readers as readers
import pytest
from helpers import CASES, needs_gdal, wide, work

import ezdxf_ocs_addon as ocs

OWN = [pytest.param(p, id=p.relative_to(CASES).as_posix()) for p in sorted(CASES.glob("*/*.dxf"))]
VERSIONS = ("R12", "R2000", "R2018")
#: GDAL draws a curve in steps of 4 degrees, so an extent may be short by this share.
CHORDS = 1e-3


@pytest.fixture(scope="module", params=[*OWN, *wide("*/*"), *work("*/*")])
def results(request, tmp_path_factory):
    """Return the reports of a drawing's conversions and of its flat copy, but for refusals."""
    source, folder = request.param, tmp_path_factory.mktemp("results")
    migrations, copies = [], []
    for version in VERSIONS:
        with suppress(ocs.OCSError):  # test_conversions.py asks for the reason
            report = ocs.migrate(source, folder / f"{version}.dxf", version=version)
            migrations += [report] * (report.target.read_bytes() != source.read_bytes())
    with suppress(ocs.FlattenError, ocs.ReadError):
        version = VERSIONS[source.stat().st_size % 3]  # one of them, to save time
        copies.append(ocs.flatten(source, folder / "flat.dxf", version=version, project=True))
    return migrations, copies


@cache
def is_damaged(source):
    """Tell whether only a reader that repairs can say what the file holds."""
    return any(
        fault.rule in ("unreadable", "numbers", "shapes")
        or (fault.rule == "sections" and not re.search("has no [A-Z]+ section", fault.what))
        for fault in judge.faults(source)
    )


@pytest.mark.skipif(not find_spec("acadsharp"), reason="ACadSharp is missing")
def test_acadsharp(results):
    migrations, copies = results
    for report in migrations:
        if report.source.name == "unknown_group.dxf":
            pytest.skip("its group 250 must be kept, and ACadSharp takes no such code")
        is_recast = report.converted.keys() & {"MTEXT", "REPEAT"}  # merged, or repeated
        origin = report.target if is_recast or is_damaged(report.source) else report.source
        stated = readers.stated_entities(origin, report.target_version)
        found = readers.acadsharp_entities(report.target, report.target_version)
        assert found == stated, report.target_version
    for report in copies:
        found = readers.acadsharp_entities(report.target, report.version)
        assert found == readers.stated_entities(report.target, report.version)
        assert len(found) == sum(report.written.values())


def as_gdal_reads_the_source(report):
    """Return None if GDAL cannot: it repairs nothing, and knows nothing older than R12."""
    is_obsolete = report.lifted or report.converted.keys() & {"3DLINE", "REPEAT"}
    if is_obsolete or is_damaged(report.source):
        return None
    with suppress(RuntimeError):
        return readers.gdal_extents(report.source)


@needs_gdal
def test_gdal(results):
    migrations, copies = results
    for report in copies:
        extents = readers.gdal_extents(report.target)
        assert len(extents) == sum(report.written.values())
        size = extents[:, 2:].max(0) - extents[:, :2].min(0)
        np.testing.assert_allclose(size, report.size, atol=CHORDS * max(report.size))
    before = as_gdal_reads_the_source(migrations[0]) if migrations else None
    for report in migrations:
        if report.target_version == "R2000" and readers.has_spline_edges(report.target):
            continue  # GDAL expects R2010's form in every version, and reads into the next entity
        after = readers.gdal_extents(report.target)
        before = after if before is None else before  # then the versions must agree
        if "MTEXT" in report.converted:  # linked columns became one text
            assert set(map(tuple, after)) <= set(map(tuple, before))
            continue
        assert len(after) == len(before), report.target_version
        allowed = 1e-6 + CHORDS * (before[:, 2:] - before[:, :2]).max(1, keepdims=True)
        assert (np.abs(after - before) <= allowed).all(), report.target_version
