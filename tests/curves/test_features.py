"""The `__geo_interface__`, as Shapely and GeoPandas read it."""

import json

import ezdxf
import geopandas
import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44
from helpers import CASES, DOWN, EXPECTED, cases_with
from shapely.geometry import shape

import ezdxf_ocs_addon as ocs


def features(entities):
    return json.loads(json.dumps(ocs.wcs_curves(entities).__geo_interface__))["features"]


def square(low, high):
    return [(low, low), (high, low), (high, high), (low, high)]


@pytest.mark.parametrize("name", cases_with("area"))
def test_cases(name):
    (polygon,) = (shape(f["geometry"]) for f in features(ocs.readfile(CASES / name).modelspace()))
    assert (polygon.area, polygon.is_valid) == (EXPECTED[name]["area"], True)


@pytest.mark.parametrize(("style", "area"), [(0, 100 - 64 + 36 - 4), (1, 100 - 64), (2, 100)])
def test_islands_nest_whatever_their_order(msp, style, area):
    hatch = msp.add_hatch(dxfattribs={"hatch_style": style})
    for low, high in ((4, 6), (1, 9), (20, 21), (0, 10), (2, 8)):
        hatch.paths.add_polyline_path(square(low, high))
    filled = shape(features(msp)[0]["geometry"])
    assert (filled.geom_type, filled.area, filled.is_valid) == ("MultiPolygon", area + 1, True)


def test_loops_that_touch_and_a_loop_in_anothers_bay(msp):
    hatch = msp.add_hatch(dxfattribs={"hatch_style": 0, "extrusion": (1, 0, 0)})
    hatch.paths.add_polyline_path([(0, 0), (9, 0), (9, 2), (2, 2), (2, 9), (0, 9)])
    hatch.paths.add_polyline_path(square(2, 5))
    hatch.paths.add_polyline_path([(0, 0), (1, 0), (1, 1)])
    assert list(map(len, features(msp)[0]["geometry"]["coordinates"])) == [2, 1]


@pytest.fixture
def site(doc, msp):
    doc.blocks.new("TREE").add_circle((0, 0), 1)
    msp.add_blockref("TREE", (0, 0), {"layer": "PARK"}).grid((1, 2), (0, 5))
    msp.add_text("45%%d \\U+00F6", dxfattribs={"insert": (1, 2, 3)})
    msp.add_mtext("{\\C1;a}\\Pb")
    msp.add_solid([(0, 0), (2, 0), (0, 2)])
    msp.add_linear_dim((0, 2), (0, 0), (3, 0), text="wide", dxfattribs={"layer": "DIMS"}).render()
    return msp


def test_a_feature_for_each_drawn_entity(doc, site):
    found = features(site)
    assert [
        (f["geometry"]["type"], *map(f["properties"].get, ("type", "layer", "blocks", "text")))
        for f in found
    ] == [
        ("LineString", "CIRCLE", "PARK", ["TREE"], None),
        ("LineString", "CIRCLE", "PARK", ["TREE"], None),
        ("Point", "TEXT", "0", [], "45° ö"),
        ("Point", "MTEXT", "0", [], "a\nb"),
        ("Polygon", "SOLID", "0", [], None),
        ("GeometryCollection", "DIMENSION", "DIMS", [], "wide"),
    ]
    assert found[0]["properties"]["handle"] == doc.blocks["TREE"][0].dxf.handle


def test_geopandas(site):
    frame = geopandas.GeoDataFrame.from_features(ocs.wcs_curves(site))
    assert frame.area.tolist()[:5] == [0, 0, 0, 0, 2]
    assert frame[frame.layer == "PARK"].total_bounds.tolist() == [-1, -1, 6, 1]
    assert frame.geometry[2].z == 3


def test_the_arrays_are_shapelys(msp):
    msp.add_line((0, 0), (3, 4))
    msp.add_lwpolyline(square(0, 2), close=True)
    curves = ocs.wcs_curves(msp)
    lines = shapely.from_ragged_array(
        shapely.GeometryType.LINESTRING, curves.points, (curves.offsets,)
    )
    np.testing.assert_array_equal(shapely.length(lines), [5, 8])


def test_curves_outlive_their_entities(site):
    site[0].add_attrib("T", "oak")
    site.add_mtext_static_columns(["a", "b"], 10, 1, 20)
    curves = ocs.wcs_curves(site)
    unread = ocs.wcs_curves(site)

    def told(curves):
        facts = [(repr(c), c.blocks, c.length, c.color, c.reference) for c in curves]
        return facts, curves.__geo_interface__

    before = told(curves)
    site.delete_all_entities()
    assert told(unread) == before


def properties(curves, *names):
    found = curves.__geo_interface__["features"]
    return [tuple(each["properties"][name] for name in names) for each in found]


@pytest.mark.parametrize("name", cases_with("texts"))
def test_cases_of_text(name):
    curves = ocs.wcs_curves(ocs.readfile(CASES / name).modelspace())
    assert [text for (text,) in properties(curves, "text")] == EXPECTED[name]["texts"]


def test_names_are_decoded_and_a_curves_layer_is_the_tables(doc, msp):
    doc.blocks.new("Ö").add_point((0, 0))
    doc.blocks.rename_block("Ö", r"\U+00D6")
    reference = msp.add_blockref("Ö", (0, 0))
    reference.dxf.unprotected_set("name", r"\U+00D6")
    reference.dxf.unprotected_set("layer", r"\M+5D6D0")
    curves = ocs.wcs_curves(msp)
    assert properties(curves, "layer", "blocks") == [("中", ["Ö"])]
    assert curves[0].layer == r"\M+5D6D0"


@pytest.mark.parametrize("version", ["R2010", "R2018"])
def test_all_columns_of_a_text_are_one_feature(version, tmp_path):
    doc = ezdxf.new(version)
    doc.modelspace().add_mtext_static_columns(["one", "two", "three"], 10, 1, 20)
    doc.saveas(tmp_path / "columns.dxf")
    (feature,) = features(ocs.readfile(tmp_path / "columns.dxf").modelspace())
    assert feature["properties"]["text"].split() == ["one", "two", "three"]


def test_a_circle_joins_to_its_attributes(doc, msp):
    doc.blocks.new("EMPTY")
    doc.blocks.new("TREE").add_circle((0, 0), 1, {"color": 3})
    msp.add_line((0, 0), (1, 0))
    msp.add_blockref("EMPTY", (0, 0))
    for species in ("Oak", "Ash"):
        msp.add_blockref("TREE", (0, 0)).add_attrib("SPECIES", species)
    curves = ocs.wcs_curves(msp)
    assert properties(curves, "reference", "tag", "color") == [
        (None, None, "#000000"),
        *((1, None, "#00ff00"), (1, "SPECIES", "#000000")),
        *((2, None, "#00ff00"), (2, "SPECIES", "#000000")),
    ]
    assert properties(curves[3:4], "reference", "height", "rotation") == [(2, None, None)]
    assert ocs.wcs_references(msp)[2].attribs == {"SPECIES": "Ash"}


@pytest.mark.parametrize(
    ("own", "placing", "expected"),
    [
        ({"rotation": 30}, {}, (2, 30)),
        ({"rotation": 30, **DOWN}, {}, (2, 150)),
        ({}, {"xscale": 5, "yscale": 3, "rotation": -90}, (6, 270)),
        ({"rotation": 45}, {"xscale": 4, "yscale": 3}, (2 * 12 / (5 / 2**0.5), 36.86989765)),
        ({"rotation": 90, "extrusion": (1, 0, 0)}, {}, (2, None)),
    ],
)
def test_a_texts_height_and_rotation(doc, msp, own, placing, expected):
    note = doc.blocks.new("NOTE")
    note.add_text("a", height=2, dxfattribs=own)
    note.add_mtext("a", {**own, "char_height": 2})
    curves = ocs.wcs_curves(msp.add_blockref("NOTE", (0, 0), placing))
    assert properties(curves, "height", "rotation") == [pytest.approx(expected)] * 2
    heights = properties(curves.transformed(Matrix44.scale(10)), "height")
    assert heights == [pytest.approx((10 * expected[0],))] * 2


@pytest.mark.parametrize("mirror", [1, -1])
def test_rings_wind_as_geojson_asks(msp, mirror):
    hatch = msp.add_hatch(dxfattribs={"hatch_style": 0})
    for ring in (square(0, 9), square(1, 2), square(3, 4)[::-1]):
        hatch.paths.add_polyline_path(ring)
    msp.add_solid([(0, 0), (2, 0), (0, 2)])
    curves = ocs.wcs_curves(msp).transformed(Matrix44.scale(mirror, 1, 1))
    polygons = [shape(each["geometry"]) for each in curves.__geo_interface__["features"]]
    found = [[ring.is_ccw for ring in shapely.get_rings(polygon)] for polygon in polygons]
    assert found == [[True, False, False], [True]]
