"""examples/to_geopackage.py, with its result read back."""

import runpy
import subprocess

import geopandas
import pytest
from helpers import CASES, ROOT, needs_gdal

import ezdxf_ocs_addon as ocs

SITE = ROOT / "examples/site.dxf"
main = runpy.run_path(str(ROOT / "examples/to_geopackage.py"))["main"]


@needs_gdal
def test_a_circle_joins_to_its_tree_on_the_map(tmp_path):
    main(SITE, target := tmp_path / "site.gpkg")
    query = """SELECT SPECIES, r.HEIGHT, ST_MinX(r.geom) AS x, ST_MinY(r.geom) AS y
        FROM LineString AS line JOIN "references" AS r USING (reference) WHERE SPECIES = 'Oak'"""
    command = ["ogrinfo", "-ro", "-q", str(target), "-sql", query]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    species, height, x, y = (line.split(" = ")[1] for line in lines if " = " in line)
    assert (species, height) == ("Oak", "18")
    # 10 m along both axes of a drawing that is turned by 30 degrees.
    assert (float(x), float(y)) == pytest.approx((539_003.660, 177_163.660), abs=1e-3)
    assert geopandas.read_file(target, layer="Polygon").crs == "EPSG:27700"


def test_an_earlier_file_is_replaced_whole_or_not_at_all(tmp_path):
    main(SITE, target := tmp_path / "site.gpkg")
    with pytest.raises(SystemExit, match="EPSG:27700, not in EPSG:25832"):
        main(SITE, target, "EPSG:25832")
    assert len(geopandas.list_layers(target)) == 4
    main(CASES / "curves/hatch_with_hole.dxf", target, "EPSG:25832")
    assert geopandas.list_layers(target)["name"].tolist() == ["Polygon"]
    assert list(tmp_path.iterdir()) == [target]


def test_a_drawing_without_a_coordinate_system_is_written_with_one_remark(tmp_path, capsys):
    main(CASES / "curves/hatch_with_hole.dxf", target := tmp_path / "plain.gpkg")
    assert capsys.readouterr().err.count("no EPSG code") == 1
    assert geopandas.read_file(target).crs is None


def test_tags_that_are_the_names_of_columns(tmp_path):
    doc = ocs.readfile(SITE)
    for tag in ("NAME", "FID", "Species"):
        doc.modelspace().query("INSERT").first.add_attrib(tag, f"my {tag}")
    doc.saveas(tmp_path / "tags.dxf")
    main(tmp_path / "tags.dxf", target := tmp_path / "tags.gpkg")
    oak = geopandas.read_file(target, layer="references").iloc[0]
    found = oak[["name", "NAME_", "FID_", "SPECIES", "Species_"]].tolist()
    assert found == ["TREE", "my NAME", "my FID", "Oak", "my Species"]
