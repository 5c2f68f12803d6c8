"""The drawings in `cases/`, whose right values come from arithmetic."""

import ezdxf
import pytest
from ezdxf import recover
from ezdxf.addons import iterdxf
from helpers import CASES, EXPECTED, assert_close, cases_with, gdal_geometries, needs_gdal, rules

import ezdxf_ocs_addon as ocs

pytestmark = pytest.mark.filterwarnings("ignore:.*invalid extrusion")

PLACED = [name for name in cases_with("entities", "expanded") if not name.startswith("curves/")]
ELEVATION = [name for name in EXPECTED if name.startswith("elevation/")]
ASCII_ELEVATION = [name for name in ELEVATION if "binary" not in name]


def check(name, entities):
    case = EXPECTED[name]
    if "entities" in case:
        for entity, expected in zip(entities, case["entities"], strict=True):
            assert (entity.dxftype(), ocs.classify(entity)) == (expected["type"], expected["kind"])
            for attribute, value in expected["wcs"].items():
                assert_close(getattr(ocs.wcs(entity), attribute), value, 1e-8)
            if "text" in expected:
                assert entity.dxf.text == expected["text"]
    else:
        found = ocs.wcs_points(entities, expand_blocks=True).tolist()
        assert_close(sorted(found), sorted(case["expanded"]))


@pytest.mark.parametrize("name", PLACED)
def test_readfile(name):
    check(name, ocs.readfile(CASES / name).modelspace())


@pytest.mark.parametrize("name", cases_with("findings"))
def test_findings(name):
    assert rules(CASES / name) >= set(EXPECTED[name]["findings"])


@pytest.mark.parametrize("name", [*ELEVATION, "files/3dline.dxf"])
def test_hooked_readfile_and_saving(name, tmp_path):
    with ocs.registered():
        doc = ezdxf.readfile(CASES / name)
        check(name, ocs.readfile(CASES / name).modelspace())
    check(name, doc.modelspace())
    assert rules(doc) == rules(CASES / name)
    doc.saveas(tmp_path / "saved.dxf")
    check(name, ezdxf.readfile(tmp_path / "saved.dxf").modelspace())


@pytest.mark.parametrize("name", ASCII_ELEVATION)
def test_hooked_read_and_recover(name):
    with ocs.registered(), open(CASES / name) as stream:
        check(name, ezdxf.read(stream).modelspace())
        check(name, recover.readfile(CASES / name)[0].modelspace())


@pytest.mark.parametrize(
    "name",
    [name for name in [*ASCII_ELEVATION, "files/3dline.dxf"] if "entities" in EXPECTED[name]],
)
def test_hooked_iterdxf(name):
    with ocs.registered():
        check(name, iterdxf.modelspace(CASES / name))


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize("version", [None, "R2018"])
@pytest.mark.parametrize("name", PLACED)
def test_migration_as_plain_ezdxf_reads_it(name, version, upright, tmp_path):
    ocs.migrate(CASES / name, tmp_path / "new.dxf", version=version, upright=upright)
    doc = ezdxf.readfile(tmp_path / "new.dxf")
    check(name, doc.modelspace())
    auditor = doc.audit()
    assert not auditor.errors + auditor.fixes


@needs_gdal
@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("name", ["line", "point", "circle", "contour_no_header", "vertex_only"])
def test_gdal_reads_migrated_heights(name, version, tmp_path):
    ocs.migrate(CASES / "elevation" / f"{name}.dxf", tmp_path / "new.dxf", version=version)
    (points,) = gdal_geometries(tmp_path / "new.dxf")
    assert {z for _, _, z in points} == {7}
