"""Wrong counts and values out of range are mended in any version, or said to be ambiguous."""

import io

import ezdxf
import pytest
from helpers import dxf, load, messages, rules, saved

import ezdxf_ocs_addon as ocs
from ezdxf_ocs_addon.reading.repairs import counts

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
#: By the reference: the counts in each type's last subclass or, for a HELIX, in its spline.
COUNTS = {
    "LWPOLYLINE": (90,),
    "SPLINE": (72, 73, 74),
    "HELIX": (72, 73),
    "HATCH": (91, 93, 95, 96, 97, 78, 79, 98),
    "MPOLYGON": (91, 93),
    "LEADER": (76,),
    "MESH": (92, 93, 94, 95),
    "MLINE": (72, 73, 74, 75),
    "IMAGE": (91,),
    "WIPEOUT": (91,),
    "LTYPE": (73,),
    "MLINESTYLE": (71,),
}


def add_hatch(msp, source):
    hatch = msp.add_hatch()
    hatch.set_pattern_fill(
        "OWN", definition=[[0, (0, 0), (0, 1), [1, -1]], [9, (0, 0), (0, 1), []]]
    )
    hatch.associate(hatch.paths.add_polyline_path([(0, 0, 0.5), (9, 0, 0), (9, 9, 0)]), [source])
    edges = hatch.paths.add_edge_path()
    for fit_points in ([(1, 1), (2, 2), (3, 1)], None):
        edges.add_line((3, 1), (1, 1))
        edges.add_arc((2, 2), 1, 0, 90)
        edges.add_spline(fit_points, SQUARE, knot_values=[0, 0, 0, 0, 1, 1, 1, 1])
    hatch.set_seed_points([(1, 1), (2, 1)])


@pytest.fixture(scope="module")
def tags():
    """Return the tags of a drawing with every kind of count, as ezdxf writes them."""
    doc = ezdxf.new("R2010")
    doc.linetypes.add("DASHED", [3, 2, -1])
    msp = doc.modelspace()
    add_hatch(msp, msp.add_lwpolyline(SQUARE))
    msp.add_mpolygon().paths.add_polyline_path(SQUARE)
    msp.add_open_spline(SQUARE).fit_points = SQUARE[:3]
    msp.add_helix(1, 1, 1)
    msp.add_leader(SQUARE)
    msp.add_mline(SQUARE[:2])
    msp.add_wipeout(SQUARE)
    msp.add_image(doc.add_image_def("a.png", (9, 9)), (0, 0), (1, 1)).set_boundary_path(SQUARE)
    with msp.add_mesh().edit_data() as mesh:
        mesh.vertices = [(x, y, 0) for x, y in SQUARE]
        mesh.faces = [[0, 1, 2], [0, 2, 3]]
        mesh.add_edge_crease(0, 1, 1.0)
    stream = io.StringIO()
    doc.write(stream)
    return tags_of(stream.getvalue())


def tags_of(text):
    lines = text.splitlines()
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def as_bytes(tags):
    return "".join(f"{code:3}\n{value}\n" for code, value in tags).encode()


def count_places(tags, keyword):
    """Return the places of the counts in the last record of a type."""
    start = max(place for place, tag in enumerate(tags) if tag == (0, keyword))
    stop = next(place for place in range(start + 1, len(tags)) if tags[place][0] == 0)
    return [place for place in range(start, stop) if tags[place][0] in COUNTS[keyword]]


def migrated(tmp_path, data, **options):
    report = ocs.migrate(saved(tmp_path, data), tmp_path / "new.dxf", overwrite=True, **options)
    return report, tags_of(report.target.read_text())


def test_right_counts_raise_no_alarm(tags):
    assert rules(load(as_bytes(tags))).isdisjoint({"repaired", "damaged"})


@pytest.mark.parametrize("keyword", COUNTS)
@pytest.mark.parametrize(("step", "word"), [(-1, "too low"), (1, "too high"), (None, "missing")])
def test_each_wrong_count_is_mended(keyword, step, word, tags, tmp_path):
    places = count_places(tags, keyword)
    assert {tags[place][0] for place in places} == set(COUNTS[keyword])
    for place in places:
        code, value = tags[place]
        if step is None and (keyword, code) in (("MESH", 94), ("MESH", 95)):
            continue  # see the ambiguous ones
        wrong = [] if step is None else [(code, str(int(value) + step))]
        report, written = migrated(tmp_path, as_bytes([*tags[:place], *wrong, *tags[place + 1 :]]))
        assert written == tags, (code, value)
        assert f"in {keyword} (group {code}) was {word}" in "".join(report.repairs)


APP_DATA = "102 {APP 90 77 10 1 20 2 30 3 40 1 70 8 71 9 72 9 76 5 91 8 62 999 102 }"


def with_app_data(tags):
    """Return the tags with an application's data, in the codes of counts, in each entity."""
    words = APP_DATA.split()
    data = list(zip(map(int, words[::2]), words[1::2], strict=True))
    start = tags.index((2, "ENTITIES"))
    stop = tags.index((0, "ENDSEC"), start)
    entities = [
        each for tag in tags[start:stop] for each in ([tag, *data] if tag[0] == 5 else [tag])
    ]
    return [*tags[:start], *entities, *tags[stop:]]


def test_an_applications_data_is_neither_counted_nor_changed(tags, tmp_path):
    sound = with_app_data(tags)
    report, written = migrated(tmp_path, as_bytes(sound))
    assert (written, report.repairs, report.doubts) == (sound, (), ())
    places = {place for keyword in COUNTS for place in count_places(tags, keyword)}
    wrong = [(code, "77" if at in places else value) for at, (code, value) in enumerate(tags)]
    report, written = migrated(tmp_path, as_bytes(with_app_data(wrong)))
    assert written == sound
    assert "lowered to those that are there: some may be lost" in "".join(report.repairs)


@pytest.mark.parametrize("version", ["R2007", "R2018"])
def test_all_counts_at_once_in_a_conversion(version, tags, tmp_path):
    places = {place for keyword in COUNTS for place in count_places(tags, keyword)}
    wrong = [(code, "77" if at in places else value) for at, (code, value) in enumerate(tags)]
    _, expected = migrated(tmp_path, as_bytes(tags), version=version)
    assert migrated(tmp_path, as_bytes(wrong), version=version)[1] == expected


def vertices(count, flags):
    return f"0 VERTEX 10 1 20 2 30 3 70 {flags} " * count


def polyface(sizes, last_corner=3):
    face = f"0 VERTEX 10 0 20 0 70 128 71 1 72 -2 73 {last_corner}"
    return f"0 POLYLINE 66 1 70 64 {sizes} {vertices(3, 192)} {face} 0 SEQEND"


def polygon_mesh(sizes, fitted=0):
    return f"0 POLYLINE 66 1 70 16 {sizes} {vertices(6, 64)} {vertices(fitted, 72)} 0 SEQEND"


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (polyface("71 2 72 1"), polyface("71 3 72 1")),
        (polyface("71 9 72 9"), polyface("71 3 72 1")),
        (polyface(""), polyface("")),  # the reference allows that
        (polygon_mesh("71 2"), polygon_mesh("71 2 72 3")),
        (polygon_mesh("71 0 72 3"), polygon_mesh("71 2 72 3")),
        (polygon_mesh("71 2 72 3", fitted=4), polygon_mesh("71 2 72 3", fitted=4)),
    ],
)
def test_the_sizes_of_old_meshes(wrong, right, tmp_path):
    report, written = migrated(tmp_path, dxf(wrong, "AC1009"))
    assert written == tags_of(dxf(right, "AC1009").decode())
    assert (bool(report.repairs), report.doubts) == (wrong != right, ())


@pytest.mark.parametrize(
    ("mesh", "wrong", "right"),
    [(polyface, "71 2 72 1", "71 3 72 1"), (polygon_mesh, "71 2", "71 2 72 3")],
)
def test_an_applications_data_is_not_a_meshs_size(mesh, wrong, right, tmp_path):
    _, written = migrated(tmp_path, dxf(mesh(f"{APP_DATA} {wrong}"), "AC1009"))
    assert written == tags_of(dxf(mesh(f"{APP_DATA} {right}"), "AC1009").decode())


ENTITY = "100 AcDbEntity 8 0"
HATCH = f"0 HATCH {ENTITY} 100 AcDbHatch 10 0 20 0 2 SOLID 70 1 71 0"
MESH = f"0 MESH {ENTITY} 100 AcDbSubDMesh 71 2 72 0 91 0"
POINTS = "10 0 20 0 30 0 10 1 20 0 30 0 10 1 20 1 30 0"
EDGE = "10 0 20 0 11 1 21 1"
KNOTS = "40 0 40 0 40 0 40 0 40 1 40 1 40 1 40 1"


@pytest.mark.parametrize(
    ("entity", "items"),
    [
        (f"0 SPLINE {ENTITY} 100 AcDbSpline 71 3 72 8 73 4 {KNOTS} {POINTS}", "control points"),
        (f"0 SPLINE {ENTITY} 100 AcDbSpline 71 2 72 6 73 3 {POINTS}", "knots"),
        (f"{MESH} 92 4 {POINTS} 93 4 90 3 90 0 90 1 90 3 94 0 95 0", "vertices"),
        (f"{MESH} 92 3 {POINTS} 93 4 90 3 90 0 90 1 94 0 95 0", "face entries"),
        (f"{HATCH} 91 1 92 0 93 2 72 1 {EDGE} {EDGE} 97 0 75 0 76 1 98 0", "boundary edges"),
        (polyface("71 4 72 1", last_corner=4), "vertices"),
        (polygon_mesh("71 2 72 4"), "rows and columns"),
    ],
)
def test_an_ambiguous_count_stays_and_is_reported(entity, items, tmp_path):
    data = dxf(entity, "AC1024")
    report, _ = migrated(tmp_path, data)
    assert (report.target.read_bytes(), report.repairs) == (data, ())
    assert f"the count of {items} in" in messages(report.source, "damaged")
    assert "ambiguous" in "".join(report.doubts)


def test_a_mesh_whose_faces_run_into_its_edges_is_refused():
    with pytest.raises(ocs.ReadError, match="MESH"):
        load(dxf(f"{MESH} 92 3 {POINTS} 93 4 90 3 90 0 90 1 90 2 90 1 90 2 95 0", "AC1024"))


def test_a_proxy_picture_is_not_taken_for_a_path():
    hatch = HATCH.replace(" 8 0 ", " 8 0 92 1 310 00 ")
    data = dxf(f"{hatch} 91 1 92 0 93 1 72 1 {EDGE} 97 0 75 0 76 1 98 0", "AC1015")
    assert rules(load(data)) == set()


@pytest.mark.parametrize("keyword", COUNTS)
def test_a_count_that_is_mended_wrongly_is_refused(keyword, tags, tmp_path, monkeypatch):
    monkeypatch.setattr(counts, "DXFTag", lambda code, n: ezdxf.lldxf.types.DXFTag(code, n + 1))
    for place in count_places(tags, keyword)[:8]:
        wrong = [*tags[:place], (tags[place][0], "77"), *tags[place + 1 :]]
        with pytest.raises(ocs.MigrationError, match=f"of the {keyword} at line .* would count"):
            migrated(tmp_path, as_bytes(wrong))


@pytest.mark.parametrize("entity", [polyface("71 9 72 1"), polygon_mesh("71 2")])
def test_a_mesh_size_that_is_mended_wrongly_is_refused(entity, tmp_path, monkeypatch):
    monkeypatch.setattr(counts, "DXFTag", lambda code, n: ezdxf.lldxf.types.DXFTag(code, n + 1))
    with pytest.raises(ocs.MigrationError, match="would count 4, where there are 3"):
        migrated(tmp_path, dxf(entity, "AC1009"))


@pytest.mark.parametrize("version", [None, "R2018"])
def test_values_outside_their_range(version, tmp_path):
    data = dxf(
        f"0 POINT {ENTITY} 62 38912 370 999 100 AcDbPoint 10 0 20 0 "
        f"0 POINT {ENTITY} 62 257 370 211 100 AcDbPoint 10 0 20 0",
        "AC1015",
        header="9 $CECOLOR 62 300",
        tables="0 TABLE 2 LAYER 0 LAYER 2 OFF 62 -300 370 -9 0 ENDTAB",
    )
    report, _ = migrated(tmp_path, data, version=version)
    doc = ezdxf.readfile(report.target)
    styled = [*doc.modelspace(), doc.layers.get("OFF")]
    found = [(each.dxf.color, each.dxf.lineweight) for each in styled]
    assert (found, doc.header["$CECOLOR"]) == ([(256, -1), (257, 211), (-7, -3)], 256)
    assert "the invalid colour 38912 in POINT became BYLAYER" in "".join(report.repairs)
    assert "38912" in messages(report.source, "repaired")
