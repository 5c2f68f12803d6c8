"""The `__geo_interface__`, as Shapely and GeoPandas read it."""

import json

import geopandas
import numpy as np
import pytest
import shapely
from helpers import CASES, EXPECTED, cases_with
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
    curves = ocs.wcs_curves(site)
    before = ([(repr(curve), curve.blocks) for curve in curves], curves.__geo_interface__)
    site.delete_all_entities()
    assert ([(repr(curve), curve.blocks) for curve in curves], curves.__geo_interface__) == before
