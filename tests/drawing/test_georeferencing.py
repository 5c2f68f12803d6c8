"""From the world to the map."""

import math
import pickle

import ezdxf
import pyproj
import pytest
from ezdxf.entities.geodata import EPSG_3395
from helpers import CASES, assert_close, messages, rules, wide

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.drawing.georeferencing.geodata import NOT_UPRIGHT
from ezdxf_ocs_addon.errors import note_of

UTM = pyproj.CRS("EPSG:25832").to_wkt("WKT1_GDAL")
WEST, NORTH_EAST = (-1, 0), (3, 4)
SAN_FRANCISCO = "<georss:point>37.7950 -122.3940</georss:point>"


def located(definition=EPSG_3395, **settings):
    """A drawing in millimetres, whose (1000, 2000, 500) lies at (500000, 6000000, 40)."""
    doc = ezdxf.new(units=ezdxf.units.MM)
    geodata = doc.modelspace().new_geodata()
    geodata.setup_local_grid(
        design_point=(1000, 2000, 500), reference_point=(500_000, 6_000_000, 40), crs=definition
    )
    for name, value in settings.items():
        geodata.dxf.unprotected_set(name, value)
    return doc


def step(doc):
    """Return how far on the map a step of 10, 0 and 1 metres leads from the known point."""
    return ocs.georeference(doc).matrix.transform((11_000, 2000, 1500)) - (500_000, 6_000_000, 40)


def old_form(folder, groups="", header=0.0, later=(), system=UTM):
    """The same place as in `located`, in a Release 2007 file."""
    doc = located(UTM)
    doc.header["$NORTHDIRECTION"] = math.radians(header)
    if later:
        owned = doc.modelspace().get_geodata().new_extension_dict()
        owned.add_xrecord("ACAD_XREC_ROUNDTRIP").reset(later)
    doc.saveas(path := folder / "old.dxf")
    before, rest = path.read_text("utf-8").replace("AC1027", "AC1021").split("\n100\nAcDbGeoData\n")
    tags = f"100 AcDbGeoData 90 1 70 0 40 6000000 41 500000 42 40 10 1000 20 2000 30 500 {groups}"
    lines = [
        before,
        *tags.split(),
        "301",
        system,
        rest[rest.index("  0\n", rest.index("\n 96\n")) :],
    ]
    path.write_text("\n".join(lines), "utf-8")
    return path


def test_a_drawing_without_a_location(doc):
    assert (ocs.georeference(doc), rules(doc)) == (None, set())
    with pytest.raises(TypeError, match="a document is needed"):
        ocs.georeference(doc.modelspace())


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (10, 0, 1)),
        ({"north_direction": WEST}, (0, -10, 1)),
        ({"north_direction": NORTH_EAST}, (8, 6, 1)),
        ({"vertical_unit_scale": 0.01}, (10, 0, 10)),
        ({"scale_estimation_method": 2, "user_scale_factor": 0.9996}, (9.996, 0, 1)),
        ({"user_scale_factor": 0.9996, "sea_level_elevation": 900}, (10, 0, 1)),
    ],
)
def test_a_local_grid(settings, expected):
    assert_close(step(located(**settings)), expected, 1e-8)


@pytest.mark.parametrize(
    ("definition", "crs", "metres"),
    [
        (EPSG_3395, "EPSG:3395", 1),
        (EPSG_3395.replace('Alias id="3395" type="CoordinateSystem"', "Alias"), None, 1),
        (EPSG_3395.replace('<Axis uom="Meter"', '<Axis uom="FOOT"'), "EPSG:3395", 1200 / 3937),
        (EPSG_3395.replace('<Axis uom="Meter"', '<Axis uom="IFOOT"'), "EPSG:3395", 0.3048),
        (UTM, "EPSG:25832", 1),
        (UTM[: UTM.index(",AXIS")] + "]", None, 1),
        (pyproj.CRS("EPSG:2263").to_wkt("WKT1_GDAL", pretty=True), "EPSG:2263", 1200 / 3937),
        ("", None, 1),
    ],
    ids=range(8),
)
def test_the_maps_code_and_unit(definition, crs, metres):
    doc = located(definition)
    assert pickle.loads(pickle.dumps(ocs.georeference(doc))).crs == crs
    assert_close(step(doc), (10 / metres, 0, 1 / metres), 1e-8)


@pytest.mark.parametrize(
    ("definition", "place", "on_globe"),
    [
        ("", (100, 200), ""),
        (EPSG_3395, (100, 50), ""),
        (EPSG_3395, (100, 50), "<georss:point>0.0005 0.0009</georss:point>"),
        (EPSG_3395, (0, 0), "<georss:point>0.0000 0.0000</georss:point>"),
    ],
    ids=range(4),
)
def test_a_place_near_the_maps_origin_is_not_taken_for_degrees(definition, place, on_globe):
    doc = located(definition, reference_point=place, geo_rss_tag=on_globe)
    assert_close(ocs.georeference(doc).matrix.transform((1000, 2000, 500)).vec2, place)


def test_civil_3d_draws_on_the_grid_and_states_its_place_in_degrees():
    doc = ocs.readfile(CASES / "faults/geodata_on_the_grid.dxf")
    geo = ocs.georeference(doc)
    assert (geo.crs, rules(doc)) == ("EPSG:3045", set())
    known = geo.matrix.transform(doc.modelspace().get_geodata().dxf.design_point)
    assert known == (380754.528, 5678086.127, 0)
    to_degrees = pyproj.Transformer.from_crs(geo.crs, "EPSG:4258", always_xy=True)
    assert_close(to_degrees.transform(known.x, known.y), (13.291667, 51.241667), 1e-5)


def test_a_system_that_lists_north_first_still_gives_the_easting_as_x():
    north_first = UTM.replace(
        'AXIS["Easting",EAST],AXIS["Northing",NORTH]', 'AXIS["Northing",NORTH],AXIS["Easting",EAST]'
    )
    assert north_first != UTM
    assert_close(step(located(north_first)), (10, 0, 1), 1e-8)


def test_on_the_grid_a_small_place_that_is_not_the_one_on_the_globe_is_refused():
    doc = located(coordinate_type=2, reference_point=(100, 50), geo_rss_tag=SAN_FRANCISCO)
    with pytest.raises(ocs.GeometryError, match="but also"):
        ocs.georeference(doc)


def test_the_old_form_of_a_map_in_feet(tmp_path):
    feet = pyproj.CRS("EPSG:2263").to_wkt("WKT1_GDAL")
    doc = ocs.readfile(old_form(tmp_path, "46 0.001", system=feet))
    assert ocs.georeference(doc).crs == "EPSG:2263"
    assert_close(step(doc), (10 * 3937 / 1200, 0, 3937 / 1200), 1e-8)


def test_the_old_form_on_the_grid(tmp_path):
    groups, later = "46 1 52 1.3 40 51.24 41 13.29", [(102, "COORDINATE_TYPE"), (90, 2)]
    geo = ocs.georeference(ocs.readfile(old_form(tmp_path, groups, later=later)))
    assert geo.matrix.transform((1, 2, 3)) == (1, 2, 3)


def test_a_drawing_that_is_on_the_maps_grid():
    place = {"coordinate_type": 2, "design_point": (5e8, 6e9, 0)}
    in_millimetres = located(**place)
    assert_close(ocs.georeference(in_millimetres).matrix.transform((4e8, 5e9, 0)), (4e5, 5e6, 0))
    place.update(design_point=(5e5, 6e6, 0), horizontal_unit_scale=1, vertical_unit_scale=1)
    assert_close(ocs.georeference(located(**place)).matrix.transform((1, 2, 3)), (1, 2, 3))
    assert (rules(in_millimetres), rules(located(**place))) == ({"georeferenced"}, set())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"definition": "", "reference_point": (-122.4, 37.8)}, "longitude"),
        ({"reference_point": (-122.39403, 37.795), "geo_rss_tag": SAN_FRANCISCO}, "longitude"),
        ({"reference_point": (37.795, -122.394), "geo_rss_tag": SAN_FRANCISCO}, "longitude"),
        ({"definition": EPSG_3395.replace("ProjectedCoord", "GeographicCoord")}, "degrees"),
        ({"definition": pyproj.CRS("EPSG:4326").to_wkt("WKT1_GDAL")}, "degrees"),
        ({"definition": EPSG_3395[:300]}, "cannot be read"),
        ({"definition": EPSG_3395.replace(">East<", ">West<")}, "West and North"),
        ({"definition": UTM.replace("EAST]", "WEST]")}, "WEST and NORTH"),
        ({"definition": EPSG_3395.replace('Axis uom="Meter"', 'Axis uom="Chain"')}, "'Chain'"),
        ({"coordinate_type": 0}, "unknown coordinates"),
        ({"coordinate_type": 2}, "but also"),
        ({"coordinate_type": 3}, "degrees"),
        ({"scale_estimation_method": 3}, "projection"),
        ({"scale_estimation_method": 4}, "projection"),
        ({"sea_level_correction": 1, "sea_level_elevation": 900}, "sea level"),
        ({"horizontal_unit_scale": 0}, "unit"),
        ({"north_direction": (0, 0)}, "north"),
        ({"up_direction": (0, 0, -1)}, "up direction"),
        ({"design_point": (math.nan, 0)}, "not a number"),
    ],
)
def test_what_would_be_a_guess_is_refused(settings, cause):
    doc = located(**settings)
    with pytest.raises(ocs.GeometryError, match=f"cannot be applied: .*{cause}"):
        ocs.georeference(doc)
    assert cause in messages(doc, "georeferenced")


def test_the_error_for_a_location_or_a_code_in_place_of_the_matrix():
    geo, curves = ocs.georeference(located()), ocs.wcs_curves([])
    with pytest.raises(TypeError, match=r"not a Georeference: use its \.matrix"):
        curves.transformed(geo)
    with pytest.raises(TypeError, match=r"not an object of type str$"):
        curves.transformed(geo.crs)


def test_the_audits_note():
    assert messages(located(), "georeferenced").endswith("(499999, 5999998, 39.5) in EPSG:3395")


def test_the_old_form(tmp_path):
    path = old_form(tmp_path, "46 0.001 52 -90", -90, [(102, "COORDINATE_TYPE"), (90, 1)])
    assert_close(step(ocs.readfile(path)), (0, -10, 1), 1e-8)
    with pytest.raises(ocs.GeometryError, match=r"old\.dxf: .*readfile"):
        ocs.georeference(ezdxf.readfile(path))


@pytest.mark.parametrize(
    ("groups", "later", "cause"),
    [
        ("", (), "unit"),
        ("46 1 52 30", (), "north"),
        ("46 1 40 55.844 41 -4.231", (), "longitude"),
        ("46 1 43 2", (), "scale factors"),
        ("46 1", [(102, "COORDINATE_TYPE"), (90, 3)], "degrees"),
        ("46 1", [(102, "SCALE"), (40, 2)], "later release"),
    ],
)
def test_an_old_form_in_doubt(tmp_path, groups, later, cause):
    with pytest.raises(ocs.GeometryError, match=cause):
        ocs.georeference(ocs.readfile(old_form(tmp_path, groups, later=later)))


@pytest.mark.parametrize("path", wide("ezdxf/houses_of_parliament_georeferenced.dxf"))
def test_westminster(path):
    doc = ocs.readfile(path)
    geo = ocs.georeference(doc)
    middle = geo.matrix.transform(ocs.wcs_bounds(doc.modelspace()).center)
    assert geo.crs == "EPSG:27700"
    assert_close(middle.vec2, (530258, 179502), 1)


@pytest.mark.parametrize("path", wide("acadsharp/geoloc*.dxf"))
def test_both_forms_of_one_drawing_lie_in_glasgow(path):
    geo = ocs.georeference(ocs.readfile(path))
    to_degrees = pyproj.Proj("+proj=lcc +lat_0=10 +lat_1=-25 +lat_2=45 +datum=WGS84")
    known = geo.matrix.transform((11.24751811939982, 17.27339827573371))
    assert_close(to_degrees(known.x, known.y, inverse=True), (-4.231, 55.844), 1e-6)
    assert (geo.crs, known.z) == (None, 50)
    assert_close(geo.matrix.transform_direction((1, 2, 3)), (0.0254, 0.0508, 0.0762))


@pytest.mark.parametrize("path", wide("libredwg/gh209_1.dxf"))
def test_a_place_in_degrees(path):
    with pytest.raises(ocs.GeometryError, match="longitude"):
        ocs.georeference(ocs.readfile(path))


def test_a_refusal_keeps_its_file_and_its_cause_as_data():
    doc = located(up_direction=(0, 1, 0))
    doc.filename = "site.dxf"
    with pytest.raises(ocs.GeometryError, match=r"^site\.dxf: .* is \(0, 1, 0\), not") as caught:
        ocs.georeference(doc)
    note = note_of(pickle.loads(pickle.dumps(caught.value)))
    assert (note.place.file, note.cause) == ("site.dxf", NOT_UPRIGHT(up=(0, 1, 0)))
