"""Drawings written by other programs, from EZDXF_OCS_CORPUS."""

from collections import Counter

import ezdxf
import pytest
from helpers import assert_close, assert_same_cloud, corpus, gdal_geometries, needs_gdal

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.cli import main


def types(doc):
    return Counter(entity.dxftype() for block in doc.blocks for entity in block)


@pytest.mark.parametrize("path", corpus("modern/*"))
def test_a_modern_file_is_ezdxfs_document_and_loses_nothing(path, tmp_path, same_document):
    doc, plain = ocs.readfile(path), ezdxf.readfile(path)
    assert ocs.Kind.UNKNOWN not in {row.kind for row in ocs.audit(doc).entities}
    ocs.migrate(path, tmp_path / "new.dxf")
    assert not types(plain) - types(ezdxf.readfile(tmp_path / "new.dxf"))
    assert same_document(doc, plain)


@pytest.mark.parametrize("version", [None, "R2018"])
@pytest.mark.parametrize("path", corpus("legacy/*"))
def test_an_old_file_migrates_to_a_clean_one(path, version, tmp_path):
    ocs.migrate(path, tmp_path / "new.dxf", version=version)
    auditor = ezdxf.readfile(tmp_path / "new.dxf").audit()
    assert not auditor.errors + auditor.fixes


@pytest.mark.filterwarnings("ignore:left out")
@pytest.mark.parametrize("path", corpus("*/*"))
def test_upright_moves_nothing_and_lists_what_stays_flipped(path, tmp_path):
    left = ocs.migrate(path, tmp_path / "new.dxf", upright=True).left
    before, after = ocs.readfile(path), ocs.readfile(tmp_path / "new.dxf")
    flipped = [f for f in ocs.audit(after).findings if f.rule == "flipped"]
    assert all(any(f"handle {f.handle}:" in note for note in left) for f in flipped)
    assert_close(*(ocs.wcs_points(doc.modelspace(), expand_blocks=True) for doc in (after, before)))


@pytest.mark.parametrize("path", corpus("*/*"))
def test_every_format(path, tmp_path):
    for extension in ("txt", "json", "csv", "html"):
        assert main(["audit", str(path), "-o", str(tmp_path / f"report.{extension}")]) == 0
        assert (tmp_path / f"report.{extension}").stat().st_size


@needs_gdal
@pytest.mark.parametrize("path", corpus("modern/issue42.dxf"))
def test_gdal_reads_the_same_geometry_after_upright(path, tmp_path):
    assert ocs.migrate(path, tmp_path / "new.dxf", upright=True).uprighted == 10
    before, after = gdal_geometries(path), gdal_geometries(tmp_path / "new.dxf")
    assert len(before) > 20
    for old, new in zip(before, after, strict=True):
        assert_same_cloud(new, old)
